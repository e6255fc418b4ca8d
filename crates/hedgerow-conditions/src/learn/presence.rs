//! A quick answer to the commonest question about a model: whether a word has some items, and lacks others.

use hedgerow_grammar::{Expr, ExprId, Grammar, OrderedMap};

use super::facts::Fact;
use super::puzzle::{Alphabet, Items, Sort, item_named};

/// So many demands fit the sets of them into the bits of [`Outcomes`].
const MOST_DEMANDS: usize = 6;

/// A set of sets of demands. Bit `n` says that a word meets just the demands that are the bits of `n`.
type Outcomes = u64;
const NONE_MET: Outcomes = 1;

fn members(outcomes: Outcomes) -> impl Iterator<Item = u32> {
    let rests = std::iter::successors(Some(outcomes), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(u64::trailing_zeros)
}

fn together(ours: Outcomes, theirs: Outcomes) -> Outcomes {
    members(ours).flat_map(|one| members(theirs).map(move |other| 1 << (one | other))).fold(0, |all, one| all | one)
}

/// Parts are given by their places among the nodes.
enum Node {
    Item(usize),
    Any(Vec<usize>),
    All(Vec<usize>),
    /// Whether it can be left out, and how often it can be there as far as that matters.
    Repeat(usize, bool, u64),
}

/// A model of a puzzle without its order. Each node comes after its parts.
pub(super) struct Presence(OrderedMap<ExprId, Node>);

impl Presence {
    pub fn of(alphabet: &Alphabet, grammar: &Grammar, model: ExprId) -> Self {
        let mut presence = Self(OrderedMap::default());
        presence.add(grammar, model, alphabet.of_sort(Sort::Text).minimum());
        presence
    }

    fn add(&mut self, grammar: &Grammar, model: ExprId, text: Option<usize>) -> usize {
        if let Some(known) = self.0.get_index_of(&model) {
            return known;
        }
        let operands = if model == ExprId::TEXT { &[ExprId::CHARS] } else { grammar.operands(model) };
        let parts: Vec<usize> = operands.iter().map(|&part| self.add(grammar, part, text)).collect();
        let item = |item: Option<usize>| item.map_or(Node::All(Vec::new()), Node::Item);
        let node = match grammar[model] {
            Expr::Attribute(names, _) => item(item_named(&grammar[names])),
            Expr::Element(rule) => item(item_named(grammar.label(rule))),
            Expr::Chars => item(text),
            Expr::Text => Node::Repeat(parts[0], true, 1),
            Expr::Repeat(_, occurs) => {
                Node::Repeat(parts[0], occurs.min == 0, occurs.max.unwrap_or(u64::MAX).min(MOST_DEMANDS as u64))
            }
            Expr::Choice(_) | Expr::NotAllowed => Node::Any(parts),
            _ => Node::All(parts),
        };
        self.0.insert_full(model, node).0
    }

    /// About how many steps one question takes.
    pub fn cost(&self) -> usize {
        self.0.len() / 16
    }

    /// Whether a word has all these facts. `None` if they are about more than presence.
    pub fn has(&self, facts: &[Fact]) -> Option<bool> {
        let mut demanded = Vec::<&Items>::new();
        let mut refused = Vec::<&Items>::new();
        for fact in facts {
            match fact {
                Fact::AtLeast(items, 1) if demanded.len() < MOST_DEMANDS => demanded.push(items),
                Fact::AtMost(items, 0) => refused.push(items),
                _ => return None,
            }
        }
        let mut found = Vec::<Outcomes>::with_capacity(self.0.len());
        for node in self.0.values() {
            found.push(match *node {
                Node::Item(item) if refused.iter().any(|items| items[item]) => 0,
                Node::Item(item) => 1 << demanded.iter().rev().fold(0, |met, items| met << 1 | u32::from(items[item])),
                Node::Any(ref parts) => parts.iter().fold(0, |all, &part| all | found[part]),
                Node::All(ref parts) => parts.iter().fold(NONE_MET, |all, &part| together(all, found[part])),
                Node::Repeat(part, is_optional, most) => {
                    (1..most).fold(found[part], |all, _| together(all, found[part])) | Outcomes::from(is_optional)
                }
            });
        }
        Some(found.last()? >> ((1 << demanded.len()) - 1) & 1 == 1)
    }
}
