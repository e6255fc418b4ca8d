//! The names that a version has in each namespace.

use std::sync::Arc;

use hedgerow_grammar::{Expr, ExprId, Grammar, Name, OrderedMap, OrderedSet};

/// What a name is the name of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum NameKind {
    Element,
    Attribute,
    /// A value, such as that of `xsi:type`.
    Value,
}

/// A name without its namespace.
pub(super) type Word = (NameKind, Arc<str>);

/// The names in a version's valid documents, but for those that only a wildcard matches.
pub(super) struct Vocabulary {
    /// The words of each namespace, each with an expression that has it: an element or an attribute if there is one.
    pub words: OrderedMap<Arc<str>, OrderedMap<Word, ExprId>>,
    /// The namespaces that a wildcard mentions.
    pub in_wildcards: OrderedSet<Arc<str>>,
    pub roots: OrderedSet<Name>,
}

impl Vocabulary {
    pub fn of(grammar: &Grammar) -> Self {
        let roots = grammar.children(grammar.start).into_iter().flat_map(|rule| grammar.label(rule).listed().cloned());
        let mut vocabulary =
            Self { words: Default::default(), in_wildcards: Default::default(), roots: roots.collect() };
        let mut loose_values = Vec::new();
        for id in grammar.exprs_in_use() {
            let (kind, names) = match &grammar[id] {
                Expr::Element(rule) => (NameKind::Element, grammar.label(*rule)),
                Expr::Attribute(names, value) => {
                    values_in(grammar, grammar.peel(*value))
                        .for_each(|name| vocabulary.add(NameKind::Value, &name, id));
                    (NameKind::Attribute, &grammar[*names])
                }
                _ => {
                    loose_values.extend(values_in(grammar, id).map(|name| (name, id)));
                    continue;
                }
            };
            names.listed().for_each(|name| vocabulary.add(kind, name, id));
            vocabulary.in_wildcards.extend(names.namespaces().iter().cloned());
        }
        loose_values.iter().for_each(|(name, id)| vocabulary.add(NameKind::Value, name, *id));
        vocabulary
    }

    fn add(&mut self, kind: NameKind, name: &Name, id: ExprId) {
        self.words.entry(name.namespace.clone()).or_default().entry((kind, name.local.clone())).or_insert(id);
    }

    pub fn has(&self, namespace: &str, word: &Word) -> bool {
        self.words.get(namespace).is_some_and(|words| words.contains_key(word))
    }

    pub fn words_in(&self, namespace: &str) -> impl Iterator<Item = &Word> {
        self.words.get(namespace).into_iter().flat_map(OrderedMap::keys)
    }

    /// Every namespace that the version mentions.
    pub fn namespaces(&self) -> OrderedSet<Arc<str>> {
        self.words.keys().chain(&self.in_wildcards).cloned().collect()
    }
}

/// The qualified name that the expression is, if it is one.
pub(super) fn values_in(grammar: &Grammar, id: ExprId) -> impl Iterator<Item = Name> {
    let literal = if let Expr::Data(datatype) = &grammar[id] { datatype.literal() } else { None };
    literal.and_then(|literal| literal.qualified()).map(|(namespace, local)| Name::new(namespace, local)).into_iter()
}
