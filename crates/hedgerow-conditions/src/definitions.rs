//! Finds the source's own name for a long list, so that a test or a message can say `db.all.blocks` and not its 60
//! members.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::sync::Arc;

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::condition::NodeKind;

/// The most definitions that one list is made of.
const MAX_DEFINITIONS: usize = 3;
/// The most members in which a list may differ from its definitions. It may never differ in more than a quarter.
const MAX_DIFFERENCES: usize = 5;
/// A definition is named only if that saves listing this many members.
const MIN_SAVED: usize = 4;
/// A definition with more leaves than this is a whole model, and nobody would take it for a list.
const MAX_LEAVES: usize = 2_000;

/// What a list lists. A value is kept as a name without a namespace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Members {
    Elements,
    Attributes,
    Values,
}

impl From<NodeKind> for Members {
    fn from(kind: NodeKind) -> Self {
        if kind == NodeKind::Attribute { Members::Attributes } else { Members::Elements }
    }
}

/// A list as the members of some definitions, with a few more and a few less.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Description {
    pub definitions: Vec<Arc<str>>,
    pub more: Vec<Name>,
    pub less: Vec<Name>,
}

/// The definitions that have one sort of members.
#[derive(Default)]
struct Index {
    definitions: Vec<(Arc<str>, Vec<Name>)>,
    /// For each member, the positions of the definitions that have it.
    holders: FxHashMap<Name, Vec<usize>>,
}

/// The named patterns of a source. They are indexed only once a long list turns up.
#[derive(Default)]
pub struct Definitions<'g> {
    source: Option<&'g Grammar>,
    indices: [OnceCell<Index>; 3],
    main_namespace: OnceCell<Arc<str>>,
}

/// The members of one sort that a pattern mentions. A list of values must have nothing else.
fn members_of(grammar: &Grammar, pattern: ExprId, members: Members) -> Option<Vec<Name>> {
    let kinds = match members {
        Members::Elements => Has::ELEMENTS,
        Members::Attributes => Has::ATTRIBUTES,
        Members::Values => Some(Has::DATA).filter(|_| grammar.is_one_value(pattern))?,
    };
    let mut names = Vec::new();
    for leaf in grammar.leaves(pattern, kinds) {
        match &grammar[leaf] {
            Expr::Element(rule) => names.extend(grammar.label(*rule).listed().cloned()),
            Expr::Attribute(own, _) => names.extend(grammar[*own].listed().cloned()),
            Expr::Data(datatype) => names.push(Name::new("", datatype.literal()?.text())),
            _ => return None,
        }
    }
    Some(names.into_iter().unique().collect())
}

impl Index {
    fn of(grammar: &Grammar, members: Members) -> Self {
        let mut index = Self::default();
        for (id, expr) in grammar.exprs() {
            if let Expr::Noted(note, pattern) = *expr
                && let Some(name) = &grammar[note].name
                && (MIN_SAVED..=MAX_LEAVES).contains(&grammar.size(id))
                && let Some(names) = members_of(grammar, pattern, members).filter(|names| names.len() >= MIN_SAVED)
            {
                let position = index.definitions.len();
                names.iter().for_each(|one| index.holders.entry(one.clone()).or_default().push(position));
                index.definitions.push((name.clone(), names));
            }
        }
        index
    }
}

impl<'g> Definitions<'g> {
    /// Those of this grammar.
    pub fn of(source: &'g Grammar) -> Self {
        Self { source: Some(source), ..Self::default() }
    }

    /// The namespace of most of the source's elements.
    pub(crate) fn main_namespace(&self) -> Arc<str> {
        self.main_namespace.get_or_init(|| self.source.map(Grammar::main_namespace).unwrap_or_default()).clone()
    }

    /// The list in terms of definitions, if a few of them come close to it. They are chosen greedily.
    pub(crate) fn describe(&self, list: &[Name], members: Members) -> Option<Description> {
        let source = self.source?;
        let index = self.indices[members as usize].get_or_init(|| Index::of(source, members));
        let wanted: FxHashSet<&Name> = list.iter().collect();
        let holders = |name: &Name| index.holders.get(name).into_iter().flatten().copied();
        let shared = list.iter().flat_map(holders).counts();
        let surplus = |position: usize| index.definitions[position].1.len() - shared[&position];
        let mut description = Description { more: list.to_vec(), ..Description::default() };
        for _ in 0..MAX_DEFINITIONS {
            let covered = description.more.iter().flat_map(holders).counts().into_iter();
            let close = covered.filter(|&(position, _)| surplus(position) <= MAX_DIFFERENCES);
            let saved = close.map(|(position, count)| (count.saturating_sub(surplus(position)), Reverse(position)));
            // Of equal definitions the first wins, which is the innermost.
            let Some((MIN_SAVED.., Reverse(best))) = saved.max() else { break };
            let (name, own) = &index.definitions[best];
            description.definitions.push(name.clone());
            description.more.retain(|one| !own.contains(one));
            description.less.extend(own.iter().filter(|one| !wanted.contains(one)).cloned());
        }
        description.less = description.less.into_iter().sorted().dedup().collect();
        let differences = description.more.len() + description.less.len();
        Some(description)
            .filter(|own| !own.definitions.is_empty() && differences <= MAX_DIFFERENCES.min(list.len() / 4))
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::{Rule, Span};

    use super::*;

    fn names(letters: &str) -> Vec<Name> {
        letters.chars().map(|letter| Name::new("", letter.to_string())).collect()
    }

    #[test]
    fn a_list_is_described_by_the_definitions_that_come_close() {
        let mut grammar = Grammar::default();
        for (definition, letters) in [("blocks", "abcdefg"), ("inlines", "mnopq"), ("all", "abcdefgmnopqrstuvw")] {
            let rule = |name: Name| {
                let label = grammar.names(name.into());
                grammar.add_rule(Rule::new("", label, ExprId::EMPTY))
            };
            let rules = names(letters).into_iter().map(rule).collect_vec();
            let any = grammar.any_of(rules);
            grammar.define(definition, Span::NONE, any);
        }
        let describe = |letters| Definitions::of(&grammar).describe(&names(letters), Members::Elements);
        let expected =
            Description { definitions: vec!["blocks".into(), "inlines".into()], more: names("z"), less: names("g") };
        assert_eq!(describe("abcdefmnopqz"), Some(expected));
        assert_eq!(describe("abmnxyz"), None);
    }
}
