//! The validator's messages: what was found, and what was expected.

use hedgerow_automata::TermId;
use hedgerow_datatypes::{Strings, Whitespace};
use hedgerow_grammar::{Name, NameSet, closest};
use hedgerow_xml::parser::{Scope, Tag, TagAttribute};
use itertools::Itertools;

use super::automaton::{Automaton, Candidate, StateId};
use super::spelled::NameOf;
use crate::engine::{AttributePhase, Engine, TEXT};

/// The start of a text, in quotes and on one line.
pub(super) fn excerpt(text: &str) -> String {
    let text = Whitespace::Replace.apply(text);
    format!(
        "\"{}{}\"",
        text.chars().take(40).collect::<String>(),
        if text.chars().nth(40).is_some() { "..." } else { "" }
    )
}

/// `a, b or c`, with a long list cut short.
fn listing(items: Vec<String>, conjunction: &str) -> String {
    const MOST: usize = 12;
    match &items[..] {
        [] => "nothing".into(),
        [only] => only.clone(),
        _ if items.len() > MOST => format!("{} {conjunction} {} more", items[..MOST].join(", "), items.len() - MOST),
        [others @ .., last] => format!("{} {conjunction} {last}", others.join(", ")),
    }
}

/// The name as the document would have to write it here, or else as `{namespace}name`.
fn spelled(name: &Name, scope: &Scope, of: NameOf) -> String {
    let Name { namespace, local } = name;
    let unprefixed = if of == NameOf::Element { scope.namespace("").unwrap_or_default() } else { "" };
    let prefixes = scope.bindings().iter().rev().map(|binding| &*binding.0).chain(["xml"]);
    match prefixes.filter(|prefix| !prefix.is_empty()).find(|prefix| scope.namespace(prefix) == Some(namespace)) {
        _ if **namespace == *unprefixed => local.to_string(),
        Some(prefix) => format!("{prefix}:{local}"),
        None => format!("{{{namespace}}}{local}"),
    }
}

/// Points out an allowed name that differs in its namespace or by a slip.
fn hint(allowed: &NameSet, local: &str) -> String {
    match allowed.listed().find(|name| *name.local == *local) {
        Some(name) if name.namespace.is_empty() => " (it would be in no namespace)".into(),
        Some(name) => format!(" (it would be in the namespace {})", name.namespace),
        None => closest(local, allowed.listed().map(|name| &*name.local))
            .map_or(String::new(), |near| format!(" (did you mean `{near}`?)")),
    }
}

pub(super) fn wrong_value(holder: &str, text: &str, candidates: &[Candidate]) -> String {
    let expected = Strings::union(candidates.iter().map(|candidate| candidate.strings.clone()));
    format!("{holder} has the value {}; expected {expected}", excerpt(text))
}

impl Automaton<'_> {
    fn quoted(&self, names: &NameSet, scope: &Scope, of: NameOf) -> Vec<String> {
        let unbound = Scope::default();
        let scope = if self.grammar.origin.is_as_spelled() { &unbound } else { scope };
        let listed = names.listed().map(|name| format!("`{}`", spelled(name, scope, of)));
        listed.chain(names.is_wildcard().then(|| "a name that a wildcard allows".into())).collect()
    }

    /// The part of a name that the grammar has as a local name.
    fn known_as<'n>(&self, written: &'n str, local: &'n str) -> &'n str {
        if self.grammar.origin.is_as_spelled() { written } else { local }
    }

    fn next_elements(&self, state: StateId) -> NameSet {
        let rules = self.engine.terms.first_symbols(&self.terms(state)).into_iter().filter_map(Engine::rule);
        let names = NameSet::union_all(rules.clone().map(|rule| self.grammar.label(rule).clone()));
        // That an XSD takes any root which names its type is no help to someone with the wrong root.
        let is_root_of_xsd =
            self.grammar.origin.interprets_xsi && self.threads(state).iter().all(|thread| thread.0.is_none());
        if is_root_of_xsd { rules.flat_map(|rule| self.grammar.label(rule).listed()).cloned().collect() } else { names }
    }

    /// What may come next. The end tag of `parent` is listed if that is given and may end here.
    fn expected(&self, state: StateId, parent: Option<&str>, scope: &Scope) -> String {
        let terms = self.terms(state);
        let mut items = self.quoted(&self.next_elements(state), scope, NameOf::Element);
        items.extend(self.engine.terms.first_symbols(&terms).contains(&TEXT).then(|| "text".into()));
        items.extend(self.engine.has_values(&terms).then(|| "a value".into()));
        items.extend(
            parent
                .filter(|_| terms.iter().any(|&term| self.engine.terms.nullable(term)))
                .map(|name| format!("`</{name}>`")),
        );
        listing(items, "or")
    }

    fn attribute_names(&self, symbols: impl IntoIterator<Item = u32>) -> NameSet {
        let atoms = symbols.into_iter().flat_map(|symbol| self.engine.attribute_atoms(symbol)).copied();
        self.engine.alphabet.set(&atoms.sorted().dedup().collect_vec())
    }

    pub fn stray_element(&self, state: StateId, tag: &Tag<'_>, parent: &str) -> String {
        let place = if parent.is_empty() { "as the root" } else { "here" };
        let hint = hint(&self.next_elements(state), self.known_as(tag.written, tag.local));
        format!(
            "element `{}` is not allowed {place}{hint}; expected {}",
            tag.written,
            self.expected(state, Some(parent), tag.scope)
        )
    }

    pub fn stray_text(&self, state: StateId, text: &str, parent: &str, scope: &Scope) -> String {
        format!(
            "the text {} is not allowed here; expected {}",
            excerpt(text.trim()),
            self.expected(state, Some(parent), scope)
        )
    }

    pub fn incomplete(&self, state: StateId, name: &str, scope: &Scope) -> String {
        format!("element `{name}` ends too early; expected {}", self.expected(state, None, scope))
    }

    pub fn stray_attribute(
        &self,
        state: StateId,
        attribute: &TagAttribute<'_>,
        element: &str,
        scope: &Scope,
    ) -> String {
        let allowed = self.attribute_names(self.engine.terms.unordered_symbols(&self.terms(state)));
        let hint = hint(&allowed, self.known_as(attribute.written, attribute.local));
        let expected = if allowed.is_empty() {
            "no more attributes".into()
        } else {
            listing(self.quoted(&allowed, scope, NameOf::Attribute), "or")
        };
        format!("attribute `{}` is not allowed on this `{element}`{hint}; expected {expected}", attribute.written)
    }

    pub fn missing_attributes(&mut self, state: StateId, element: &str, scope: &Scope) -> String {
        let whole = self.engine.terms.choice(self.terms(state));
        let phases = self.engine.attribute_phases(&[whole]);
        // An attribute is needed if nothing is left once it is forbidden.
        let mut is_needed = |phase: &AttributePhase| {
            let letter = self.engine.terms.one_of(phase.symbols.iter().copied());
            self.engine.terms.forbid(whole, letter) == TermId::FAIL
        };
        let needed =
            phases.iter().filter(|phase| is_needed(phase)).flat_map(|phase| phase.symbols.clone()).collect_vec();
        if !needed.is_empty() {
            return format!(
                "element `{element}` lacks the attribute {}",
                listing(self.quoted(&self.attribute_names(needed), scope, NameOf::Attribute), "and")
            );
        }
        // No single attribute is needed, but one out of several is.
        let terms = &mut self.engine.terms;
        let factors = terms.alternatives(whole).into_iter().flat_map(|term| terms.factors(term)).collect_vec();
        let unmet = factors.into_iter().filter(|&factor| terms.close(factor) == TermId::FAIL).collect_vec();
        let names = self.attribute_names(self.engine.terms.unordered_symbols(&unmet));
        format!(
            "element `{element}` lacks an attribute; expected {}",
            listing(self.quoted(&names, scope, NameOf::Attribute), "or")
        )
    }
}
