//! Moves a grammar's names to other namespaces.
//!
//! ```text
//! map:     urn:v1 -> urn:v2
//! before:  element v1:card { element * - v1:* { text } }
//! after:   element v2:card { element * - v2:* { text } }
//! ```
//!
//! The result accepts a document if the source accepts one that becomes it when its names are moved. Several
//! namespaces may move to one, and then a name there has several *sources*.

use std::sync::Arc;

use hedgerow_datatypes::{Context, Datatype};
use hedgerow_xml::Bindings;
use itertools::Itertools;

use crate::{Expr, Grammar, Memo, Name, NameMatching, NameSet, OrderedMap, OrderedSet};

/// Which namespaces move, and where to. A namespace can move to none, which is `""`, but none cannot move.
#[derive(Clone, Debug, Default)]
pub struct NamespaceMap {
    /// The target of each namespace that moves.
    pub targets: OrderedMap<Arc<str>, Arc<str>>,
    /// The namespaces in which the grammar has names of its own. If one of them is a target, those names stay there.
    pub inhabited: OrderedSet<Arc<str>>,
}

/// The context in which every prefix stands for one namespace.
struct Within<'a>(&'a str);

impl Context for Within<'_> {
    fn namespace(&self, _prefix: &str) -> Option<&str> {
        Some(self.0)
    }
}

impl NamespaceMap {
    /// Where the names of a namespace are afterwards.
    pub fn namespace(&self, namespace: &Arc<str>) -> Arc<str> {
        self.targets.get(namespace).unwrap_or(namespace).clone()
    }

    /// The name afterwards.
    pub fn name(&self, name: &Name) -> Name {
        Name::new(self.namespace(&name.namespace), name.local.clone())
    }

    /// The same prefixes, for the namespaces afterwards.
    pub fn bindings(&self, bindings: &[(Arc<str>, Arc<str>)]) -> Bindings {
        bindings.iter().map(|(prefix, namespace)| (prefix.clone(), self.namespace(namespace))).collect()
    }

    /// The prefixes to write documents with afterwards. No prefix can stand for no namespace there.
    pub fn prefixes(&self, prefixes: &[(Arc<str>, Arc<str>)]) -> Vec<(Arc<str>, Arc<str>)> {
        self.bindings(prefixes)
            .iter()
            .filter(|binding| binding.0.is_empty() || !binding.1.is_empty())
            .cloned()
            .collect()
    }

    /// The namespaces whose names are in this one afterwards: those that move there, and then itself if it stays.
    pub fn sources<'a>(&'a self, namespace: &'a Arc<str>) -> impl Iterator<Item = &'a Arc<str>> {
        let arriving = self.targets.iter().filter(move |entry| entry.1 == namespace).map(|entry| entry.0);
        arriving.chain((!self.targets.contains_key(namespace)).then_some(namespace))
    }

    /// An XPath expression afterwards. Its prefixes move with their [`bindings`](Self::bindings), so only a string that
    /// is held against `namespace-uri()` must change.
    pub fn xpath(&self, text: &str) -> String {
        if !text.contains("namespace-uri") {
            return text.into();
        }
        let (mut moved, mut rest) = (String::new(), text);
        while let Some(start) = rest.find(['\'', '"']) {
            let quote = &rest[start..=start];
            let Some((string, after)) = rest[start + 1..].split_once(quote) else { break };
            moved.extend([&rest[..=start], self.targets.get(string).map_or(string, |target| target), quote]);
            rest = after;
        }
        moved + rest
    }

    /// The names of a set afterwards.
    pub fn names(&self, set: &NameSet) -> NameSet {
        if !set.is_wildcard() {
            return set.listed().map(|name| self.name(name)).collect();
        }
        // A wildcard for other namespaces than `urn:v1` happens to match `urn:v2`. That must not count, or it would
        // match the schema's own names afterwards.
        let is_by_chance = |namespace: &Arc<str>| {
            let is_target = self.targets.values().contains(namespace);
            set.is_open() && is_target && !namespace.is_empty() && !self.inhabited.contains(namespace)
        };
        // A namespace that is left empty is then like any that the set does not mention.
        let holds = |namespace: &Arc<str>, test: &dyn Fn(&Arc<str>) -> bool| {
            let counts = |source: &&Arc<str>| *source != namespace || !is_by_chance(source);
            self.sources(namespace).filter(counts).map(test).reduce(|a, b| a || b).unwrap_or(set.is_open())
        };
        let exceptions = set.namespaces().iter().map(|namespace| self.namespace(namespace));
        let exceptions = exceptions.filter(|namespace| holds(namespace, &|source| set.covers(source)) != set.is_open());
        let exceptions = NameSet::union_all(exceptions.map(NameSet::namespace));
        let whole = if set.is_open() { NameSet::any().minus(&exceptions) } else { exceptions };
        let is_held = |name: &Name| {
            holds(&name.namespace, &|source| set.contains(&Name::new(source.clone(), name.local.clone())))
        };
        let (held, lacking): (Vec<_>, Vec<_>) = set.mentioned().iter().map(|name| self.name(name)).partition(is_held);
        whole.union(&held.into_iter().collect()).minus(&lacking.into_iter().collect())
    }

    /// The value afterwards, if the datatype is one qualified name that moves.
    fn value(&self, datatype: &Datatype) -> Option<Datatype> {
        let (namespace, local) = datatype.literal()?.qualified()?;
        Datatype::value(datatype.builtin(), local, &Within(self.targets.get(namespace)?)).ok()
    }

    /// The grammar afterwards. It must have neither keys nor tests: a syntax that has those moves its own model.
    pub fn grammar(&self, source: &Grammar) -> Grammar {
        let mut grammar = source.clone();
        let memo = &mut Memo::default();
        grammar.map_models(|grammar, model| {
            grammar.rewrite_up(model, memo, &mut |grammar, part| {
                let moved = match grammar[part].clone() {
                    Expr::Attribute(names, value) => {
                        let names = grammar.names(self.names(&grammar[names]));
                        grammar.attribute(names, value)
                    }
                    Expr::Data(datatype) => self.value(&datatype).map_or(part, |value| grammar.data(value)),
                    _ => part,
                };
                grammar.at(moved, grammar.span(part))
            })
        });
        for rule in grammar.reachable() {
            grammar[rule].label = grammar.names(self.names(grammar.label(rule)));
        }
        let origin = Arc::make_mut(&mut grammar.origin);
        origin.prefixes = self.prefixes(&origin.prefixes);
        // What a DTD says of prefixes and their declarations is about the namespaces as they were.
        origin.names = NameMatching::ByNamespace;
        origin.doctype.outline = None;
        grammar
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn map(pairs: &[(&str, &str)], inhabited: &[&str]) -> NamespaceMap {
        let targets = pairs.iter().map(|&(from, to)| (from.into(), to.into())).collect();
        NamespaceMap { targets, inhabited: inhabited.iter().map(|&namespace| namespace.into()).collect() }
    }

    fn all_but(namespaces: &[&str]) -> NameSet {
        namespaces.iter().fold(NameSet::any(), |set, &namespace| set.minus(&NameSet::namespace(namespace.into())))
    }

    #[test]
    fn other_namespaces_stay_other_namespaces() {
        assert_eq!(map(&[("a", "b")], &["a"]).names(&all_but(&["a", ""])), all_but(&["b", ""]));
        assert_eq!(map(&[("a", "")], &["a"]).names(&all_but(&["a", ""])), all_but(&[""]));
        assert_eq!(map(&[("a", "b"), ("b", "c")], &["a", "b"]).names(&all_but(&["a"])), all_but(&["b"]));
    }

    #[test]
    fn a_wildcard_keeps_the_names_that_are_in_the_target_already() {
        assert_eq!(map(&[("a", "b")], &["a", "b"]).names(&all_but(&["a"])), NameSet::any());
    }

    #[test]
    fn an_exception_moves_with_its_namespace() {
        let without = |namespace: &str| NameSet::namespace(namespace.into()).minus(&Name::new(namespace, "x").into());
        assert_eq!(map(&[("a", "b")], &["a"]).names(&without("a")), without("b"));
    }

    #[test]
    fn a_string_moves_only_beside_namespace_uri() {
        let map = map(&[("a", "b")], &["a"]);
        assert_eq!(map.xpath(r#"namespace-uri() = ('a', "a", "'a'")"#), r#"namespace-uri() = ('b', "b", "'a'")"#);
        assert_eq!(map.xpath("@scheme = 'a'"), "@scheme = 'a'");
    }
}
