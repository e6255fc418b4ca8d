//! Attributes such as `xml:lang` and `xlink:href` are references to global declarations, and nothing else is asked of
//! their namespaces.
//!
//! A validator reads only the first schema that it meets for a namespace. If that is the usual `xml.xsd`, ours is passed
//! over, and a group or a type in it would be missing. But a global attribute has one type, wherever it is used:
//!
//! ```text
//! element p { attribute xml:space { "default" | "preserve" } }     <xs:attribute ref="xml:space"/>
//! element pre { attribute xml:space { "preserve" } }               <xs:attribute ref="xml:space" fixed="preserve"/>
//! element q { attribute xml:note { text } }                        <xs:anyAttribute namespace="...XML/1998/namespace"/>
//! ```
//!
//! So the global one takes the values of all uses. A use with fewer is `fixed` if it has just one, and is widened
//! otherwise. A name that the usual schema lacks is left to a wildcard. Conditions then take back what they can.
//! If a widened use is then the only loss, the grammar is fitted again with groups of our own, and a warning says so.

mod usual;
mod values;

use hedgerow_conditions::Dialect;
use hedgerow_datatypes::{Builtin, Datatype};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Memo, Name, OrderedMap, OrderedSet, RuleId};
use hedgerow_rewrite::separate::{Shape, attribute_uses_where};
use hedgerow_rewrite::{Rewriting, Suspect};
use hedgerow_xml::XML;
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub(crate) use usual::names as usual_names;
pub(super) use usual::{has_usual_schema, shown};

use crate::model::Version;
use values::{Comparer, datatypes, is_one_token, is_testable, takes_any_text};

/// Whether a validator checks the attributes of undeclared elements against the global ones, as a lax wildcard makes it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lookup {
    Never,
    BelowWildcards,
}

/// How the attributes of the XML and XLink namespaces are written.
#[derive(Default)]
pub(crate) struct StandardAttributes {
    /// Those of the two namespaces that the grammar mentions, and that have no elements in it.
    namespaces: Vec<&'static str>,
    /// The attributes that are left to a wildcard wherever they take any text.
    loose: Vec<Name>,
    version: Version,
    /// The value of each global attribute that is used.
    pub globals: OrderedMap<Name, ExprId>,
    /// The attributes that have been given more values in some element, as messages show them.
    pub widened: OrderedSet<String>,
}

/// The uses that differ from their global attribute.
#[derive(Default)]
struct Differing {
    /// For each name and value, the text for `fixed` if that says it.
    fixed: FxHashMap<(Name, ExprId), Option<String>>,
    /// For each expression, whether it is such a use or has one. Most parts of a list of attributes have none.
    is_held_by: Vec<bool>,
}

impl Differing {
    fn find_holders(&mut self, grammar: &Grammar) {
        for (id, expr) in grammar.exprs() {
            let holds = match *expr {
                Expr::Attribute(names, value) => {
                    grammar[names].single().is_some_and(|name| self.fixed.contains_key(&(name.clone(), value)))
                }
                _ => grammar.operands(id).iter().any(|part| self.is_held_by[part.index()]),
            };
            self.is_held_by.push(holds);
        }
    }
}

/// The message for a use that gets the values of its global attribute.
pub(crate) fn one_type_loss(shown: &str) -> String {
    format!("attribute `{shown}` is declared once for all elements, so it has one type")
}

impl StandardAttributes {
    /// `conditions` is the dialect of those that will be written, if any.
    pub(super) fn of(work: &mut Rewriting, version: Version, conditions: Option<Dialect>) -> Self {
        let grammar = &work.grammar;
        let is_mentioned = |namespace: &&str| {
            grammar.name_sets().any(|set| {
                set.mentioned()
                    .iter()
                    .map(|name| &name.namespace)
                    .chain(set.namespaces())
                    .any(|own| **own == **namespace)
            })
        };
        let mut namespaces = usual::NAMESPACES.into_iter().filter(is_mentioned).collect_vec();
        let labels = (0..grammar.rule_count() as u32).map(|rule| grammar.label(RuleId(rule)));
        for name in labels.flat_map(|label| label.listed()) {
            let Some(index) = namespaces.iter().position(|own| **own == *name.namespace) else { continue };
            let namespace = namespaces.remove(index);
            work.notes.insert(format!(
                "`{namespace}` has elements here, so the usual schema for that namespace cannot take the place of ours"
            ));
        }
        let mut standard = Self { namespaces, version, ..Self::default() };
        if let Some(dialect) = conditions.filter(|_| !standard.namespaces.is_empty()) {
            standard.loose = standard.loose_attributes(grammar, dialect);
        }
        standard
    }

    /// The attributes that take any text in some places, and elsewhere a datatype that no condition can test. The global
    /// attribute then keeps that datatype, as a condition can well say which names a wildcard is for.
    fn loose_attributes(&self, grammar: &Grammar, dialect: Dialect) -> Vec<Name> {
        let is_testable = |&value: &ExprId| takes_any_text(grammar, value) || is_testable(grammar, value, dialect);
        let is_loose = |values: &OrderedSet<ExprId>| {
            values.iter().any(|&value| takes_any_text(grammar, value)) && !values.iter().all(is_testable)
        };
        let contents = grammar.reachable().into_iter().map(|rule| grammar[rule].content);
        self.uses(grammar, contents).into_iter().filter(|entry| is_loose(&entry.1)).map(|entry| entry.0).collect()
    }

    /// Whether a lax wildcard costs nothing. Each global attribute must then take any text, so the conditions, which
    /// are in this dialect if there are any, must be able to test the type of each use.
    pub(super) fn allow_lax_wildcards(&self, grammar: &Grammar, conditions: Option<Dialect>) -> bool {
        let is_kept = |&value: &ExprId| {
            takes_any_text(grammar, value) || conditions.is_some_and(|dialect| is_testable(grammar, value, dialect))
        };
        let contents = grammar.reachable().into_iter().map(|rule| grammar[rule].content);
        self.namespaces.is_empty() || self.uses(grammar, contents).values().flatten().all(is_kept)
    }

    /// The values with which these models use each attribute of the namespaces.
    fn uses(&self, grammar: &Grammar, models: impl Iterator<Item = ExprId>) -> OrderedMap<Name, OrderedSet<ExprId>> {
        let mut uses = OrderedMap::<Name, OrderedSet<ExprId>>::default();
        // The models share most of their parts, so each expression is visited once.
        let mut seen = vec![false; grammar.expr_count()];
        let mut pending = models.collect_vec();
        pending.reverse();
        while let Some(id) = pending.pop() {
            match grammar[id] {
                _ if std::mem::replace(&mut seen[id.index()], true) || !grammar.has(id, Has::ATTRIBUTES) => {}
                Expr::Attribute(names, value) => {
                    if let Some(name) = grammar[names].single().filter(|name| self.covers(&name.namespace)) {
                        uses.entry(name.clone()).or_default().insert(value);
                    }
                }
                _ => pending.extend(grammar.operands(id).iter().rev()),
            }
        }
        uses
    }

    /// Those in whose documents nothing but global attributes may stand.
    pub(super) fn namespaces(&self) -> impl Iterator<Item = &'static str> {
        self.namespaces.iter().copied()
    }

    /// Whether nothing but global attributes may stand in the document for this namespace.
    pub fn covers(&self, namespace: &str) -> bool {
        self.namespaces.contains(&namespace)
    }

    /// Whether this use of an attribute cannot be a reference.
    pub(super) fn needs_wildcard(&self, grammar: &Grammar, name: &Name, value: ExprId) -> bool {
        self.covers(&name.namespace)
            && (!usual::declares(name) || self.loose.contains(name) && takes_any_text(grammar, value))
    }

    /// Whether the attribute is an ID in the usual schema, whatever it is in ours.
    pub(super) fn is_usual_id(&self, name: &Name) -> bool {
        name.is(XML, "id") && self.covers(XML)
    }

    /// Whether the schema still loads after the usual one if the attribute has this default.
    pub fn allows_default(&self, name: &Name, text: &str) -> bool {
        !self.covers(&name.namespace) || usual::takes_as_constraint(name, text)
    }

    /// The text for `fixed`, if that narrows the global attribute to just this value.
    ///
    /// XSD 1.1 has an assertion instead, since a fixed value is also a default, which other assertions would notice.
    pub fn fixed(&self, grammar: &Grammar, name: &Name, value: ExprId) -> Option<String> {
        let global = *self.globals.get(name).filter(|&&global| global != value && self.version == Version::Xsd10)?;
        let [only] = &datatypes(grammar, value)?[..] else { return None };
        let text = only.literal()?.text();
        let members = datatypes(grammar, global)?;
        // The global type decides whether blanks count, so it must do that as the value does.
        let is_alike = |member: &Datatype| match only.builtin() {
            Builtin::String => member.builtin() == Builtin::String,
            other => other.derives_from(Builtin::Token) && member.builtin().derives_from(Builtin::Token),
        };
        let has_others = members.iter().any(|member| member.literal().is_none_or(|own| own.text() != text));
        (has_others && members.iter().all(is_alike) && usual::takes_as_constraint(name, text)).then(|| text.into())
    }

    /// Gives each attribute its one type, and widens the uses that a reference cannot say.
    pub(super) fn unify(&mut self, work: &mut Rewriting, shapes: &mut OrderedMap<RuleId, Shape>, lookup: Lookup) {
        if self.namespaces.is_empty() {
            return;
        }
        let comparer = &mut Comparer::default();
        let grammar = &mut work.grammar;
        let mut differing = Differing::default();
        for (name, values) in self.uses(grammar, shapes.values().map(|shape| shape.attributes)) {
            // Below a wildcard of the source, the attribute may have any value.
            let mut global = if lookup == Lookup::Never { comparer.union(grammar, &values) } else { ExprId::TEXT };
            // A `token` takes any text too, and lets a use be fixed to a token, whatever blanks are around that.
            let has_tokens = values.iter().any(|&value| is_one_token(grammar, value));
            if has_tokens
                && usual::is_enumerated(&name)
                && self.version == Version::Xsd10
                && takes_any_text(grammar, global)
            {
                global = grammar.data(Builtin::Token.into());
            }
            let others = values.into_iter().filter(|&value| !comparer.are_alike(grammar, global, value));
            let others = others.collect_vec();
            self.globals.insert(name.clone(), global);
            differing
                .fixed
                .extend(others.into_iter().map(|value| ((name.clone(), value), self.fixed(grammar, &name, value))));
        }
        if !differing.fixed.is_empty() {
            differing.find_holders(grammar);
            let memo = &mut Memo::default();
            shapes.iter_mut().for_each(|(&rule, shape)| self.widen(work, rule, shape, &differing, memo));
        }
    }

    /// Gives the `differing` uses in one rule the value of their global attribute, unless they can be fixed.
    fn widen(&mut self, work: &mut Rewriting, rule: RuleId, shape: &mut Shape, differing: &Differing, memo: &mut Memo) {
        let grammar = &mut work.grammar;
        let mut suspects = Vec::new();
        for attribute in attribute_uses_where(grammar, shape.attributes, |part| differing.is_held_by[part.index()]) {
            let Some(name) = grammar[attribute.names].single().cloned() else { continue };
            let shown = usual::shown(&name);
            if let Some(text) = &differing.fixed[&(name.clone(), attribute.value)] {
                if !attribute.is_required && attribute.default_value(grammar).is_none() {
                    work.notes.insert(format!(
                        "attribute `{shown}` is fixed to `{text}` in some elements, so a validator supplies that value where it is absent"
                    ));
                }
                continue;
            }
            if Comparer::default().role(grammar, attribute.value).is_some() {
                work.notes.insert(format!(
                    "attribute `{shown}` has one type for all elements, so it is no longer an ID or a reference"
                ));
            }
            let [before, after] =
                [attribute.value, self.globals[&name]].map(|value| grammar.attribute(attribute.names, value));
            memo.insert(before, after);
            suspects.push(Suspect::of_part(LossKind::Datatype, grammar, before, after, one_type_loss(&shown)));
            self.widened.insert(shown.to_string());
        }
        if !suspects.is_empty() {
            shape.attributes = grammar.map_leaves(shape.attributes, Has::ATTRIBUTES, memo, &mut |_, leaf| leaf);
            shape.commit(work, Some(rule), suspects);
        }
    }
}
