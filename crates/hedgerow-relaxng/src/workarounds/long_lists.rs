//! Jing 20220510 makes a chain of the members of a choice or a group, and recurses along it until its stack overflows:
//! `relaxng/long-choice` and `relaxng/recursive-choice`. Nested, as in `(a | b) | (c | d)`, a long list takes little stack.

use hedgerow_grammar::schema::{Module, NameClassKind, Node, PatternKind, Visit};
use itertools::Itertools;

use super::jing_depth;

/// Java's default stack holds 4,000 to 6,000 of Jing's calls, depending on how much of it is compiled.
pub(super) const MOST_CALLS: usize = 3000;

/// Lists longer than `longest_flat` are cut into nests of `members`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Nesting {
    longest_flat: usize,
    members: usize,
}

impl Nesting {
    /// No list that a person wrote is likely to be touched.
    pub const SLIGHT: Self = Self { longest_flat: 250, members: 25 };
    /// Leaves every list as it is.
    pub(super) const NONE: Self = Self { longest_flat: usize::MAX, members: usize::MAX };
    /// Even the finest nesting leaves a list of this length flat.
    pub(super) const LONGEST_NEVER_NESTED: usize = 15;
    /// What is tried next, in this order.
    const FINER: [Self; 2] =
        [Self { longest_flat: 50, members: 10 }, Self { longest_flat: Self::LONGEST_NEVER_NESTED, members: 5 }];

    /// The least with which Jing gets through `whole`. Nests are harder to read, so finer ones must save a quarter.
    pub fn needed_by(whole: &mut Module) -> Self {
        let mut best = Self::SLIGHT;
        let mut calls = best.calls(whole);
        for finer in Self::FINER {
            if calls <= MOST_CALLS {
                break;
            }
            let fewer = finer.calls(whole);
            if fewer < calls - calls / 4 {
                (best, calls) = (finer, fewer);
            }
        }
        best
    }

    /// Nests each list of the module that is too long.
    pub fn apply(self, module: &mut Module) {
        Visit::Pattern(&mut module.body).walk(&mut |visit| match visit {
            Visit::Pattern(Node { kind: PatternKind::Join(operator, members), .. }) => {
                self.nest_list(members, |nest| PatternKind::Join(*operator, nest));
            }
            Visit::NameClass(Node { kind: NameClassKind::Choice(members), .. }) => {
                self.nest_list(members, NameClassKind::Choice)
            }
            _ => {}
        });
    }

    fn nest_list<K>(self, members: &mut Vec<Node<K>>, join: impl Fn(Vec<Node<K>>) -> K) {
        while members.len() > self.longest_flat {
            let nests = std::mem::take(members).into_iter().chunks(self.members);
            let joined = |mut nest: Vec<_>| if nest.len() == 1 { nest.remove(0) } else { Node::from(join(nest)) };
            *members = nests.into_iter().map(|nest| joined(nest.collect())).collect();
        }
    }

    /// How deep Jing goes, once the module is nested.
    pub(super) fn calls(self, whole: &mut Module) -> usize {
        jing_depth::calls(whole, |place, count| self.links_to_member(place, count))
    }

    /// How many links of chains lie between a list of `count` members and the one at `place`. The first is the deepest.
    fn links_to_member(self, place: usize, count: usize) -> usize {
        if count <= self.longest_flat {
            return count - place;
        }
        self.members - place % self.members + self.links_to_member(place / self.members, count.div_ceil(self.members))
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::Span;
    use hedgerow_grammar::schema::{ComponentKind, Definition, Operator, Pattern};

    use super::*;

    fn inline() -> Pattern {
        PatternKind::Ref("inline".into()).into()
    }

    /// `start = inline`, and `inline` is a choice of these.
    fn choice_of(members: impl IntoIterator<Item = Pattern>) -> Module {
        let define = |name, body| Node::from(ComponentKind::Define(Definition { name, combine: None, body }));
        let choice = Pattern::join(Operator::Choice, members.into_iter().collect(), Span::NONE);
        Module::new(
            hedgerow_grammar::FileId::MAIN,
            PatternKind::Grammar(vec![define(None, inline()), define(Some("inline".into()), choice)]).into(),
        )
    }

    fn elements(count: usize, content: Pattern) -> Module {
        let element = PatternKind::Element(Box::new(NameClassKind::Any(None).into()), Box::new(content));
        choice_of(std::iter::repeat_n(element.into(), count))
    }

    #[test]
    fn lists_are_nested_only_as_far_as_their_sum_demands() {
        assert_eq!(Nesting::needed_by(&mut elements(60, inline())), Nesting::SLIGHT);
        assert_eq!(Nesting::needed_by(&mut elements(100, inline())), Nesting::FINER[0]);
        assert_eq!(Nesting::needed_by(&mut elements(220, inline())), Nesting::FINER[1]);
        assert_eq!(Nesting::needed_by(&mut elements(220, PatternKind::Text.into())), Nesting::SLIGHT);
    }

    #[test]
    fn the_estimate_is_that_of_the_nested_module() {
        let mut module = elements(100, inline());
        let estimate = Nesting::FINER[0].calls(&mut module);
        Nesting::FINER[0].apply(&mut module);
        assert_eq!(Nesting::SLIGHT.calls(&mut module), estimate);
    }

    #[test]
    fn a_definition_that_names_itself_ends_the_walk() {
        assert!(Nesting::SLIGHT.calls(&mut choice_of([inline()])) >= jing_depth::ENDLESS_CALLS);
    }
}
