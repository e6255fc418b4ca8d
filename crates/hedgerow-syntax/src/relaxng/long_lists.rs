//! Jing makes a chain of the members of a choice or a group, and recurses along it. Nested, a long list takes little stack.
//!
//! It also recurses into each element where it first meets it. With `inline = b | i | … 98 more`, where each member holds
//! `inline*`, it is 100 calls deep at `b`, 199 at `i`, and 5,050 at the last. So lists of a modest length add up.

use std::sync::Arc;

use hedgerow_grammar::schema::{ComponentKind, Module, NameClassKind, Node, Operator, PatternKind, Visit};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Java's default stack holds 4,000 to 6,000 of Jing's calls, depending on how much of it is compiled.
const MOST_CALLS: usize = 3000;
/// Ends the walk, also where a definition refers to itself outside any element.
const ENDLESS_CALLS: usize = 1_000_000;

/// Lists longer than `longest_flat` are cut into nests of `members`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Nesting {
    longest_flat: usize,
    members: usize,
}

impl Nesting {
    /// No list that a person wrote is likely to be touched.
    pub const SLIGHT: Self = Self { longest_flat: 250, members: 25 };
    const FINER: [Self; 2] = [Self { longest_flat: 50, members: 10 }, Self { longest_flat: 15, members: 5 }];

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
    fn calls(self, whole: &mut Module) -> usize {
        let mut ways = Ways::default();
        let start = ways.definition(None);
        ways.gather(self, Visit::Pattern(&mut whole.body), start, 0);
        ways.depth_from(start)
    }

    /// The first member of a chain is the deepest.
    fn links_to_member(self, place: usize, count: usize) -> usize {
        if count <= self.longest_flat {
            return count - place;
        }
        self.members - place % self.members + self.links_to_member(place / self.members, count.div_ceil(self.members))
    }
}

/// From each definition and element, the ways to those that it holds or names.
#[derive(Default)]
struct Ways {
    stops: Vec<Stop>,
    /// `None` is the start.
    definitions: FxHashMap<Option<Arc<str>>, usize>,
}

#[derive(Default)]
struct Stop {
    is_element: bool,
    /// The stops below, in order, and the calls that it takes to get there.
    below: Vec<(usize, usize)>,
    /// How many of them have no element left to meet.
    done: usize,
}

impl Ways {
    fn definition(&mut self, name: Option<Arc<str>>) -> usize {
        *self.definitions.entry(name).or_insert_with(|| {
            self.stops.push(Stop::default());
            self.stops.len() - 1
        })
    }

    fn gather(&mut self, nesting: Nesting, mut visit: Visit<'_>, mut from: usize, mut calls: usize) {
        let mut calls_per_link = 1;
        match &visit {
            Visit::Component(Node { kind: ComponentKind::Define(definition), .. }) => {
                (from, calls) = (self.definition(definition.name.clone()), 0);
            }
            Visit::Pattern(Node { kind: PatternKind::Ref(name), .. }) => {
                let to = self.definition(Some(name.clone()));
                self.stops[from].below.push((to, calls));
            }
            Visit::Pattern(Node { kind: PatternKind::Element(..), .. }) => {
                let to = self.stops.len();
                self.stops.push(Stop { is_element: true, ..Stop::default() });
                self.stops[from].below.push((to, calls));
                (from, calls) = (to, 0);
            }
            Visit::Pattern(Node { kind: PatternKind::Join(Operator::Group | Operator::Interleave, _), .. }) => {
                calls_per_link = 2;
            }
            _ => {}
        }
        let children = visit.children();
        let count = children.len();
        for (place, child) in children.into_iter().enumerate() {
            self.gather(nesting, child, from, calls + calls_per_link * nesting.links_to_member(place, count));
        }
    }

    /// An element is entered once, and a definition for as long as it leads to a new element.
    fn depth_from(mut self, start: usize) -> usize {
        let mut deepest = 0;
        let mut path = vec![(start, 0)];
        while let Some(&(here, calls)) = path.last().filter(|_| deepest < ENDLESS_CALLS) {
            deepest = deepest.max(calls);
            let Some(&(next, more)) = self.stops[here].below.get(self.stops[here].done) else {
                path.pop();
                continue;
            };
            let Stop { is_element, ref below, done } = self.stops[next];
            let has_more = done < below.len();
            if has_more {
                path.push((next, calls + more));
            }
            if is_element || !has_more {
                self.stops[here].done += 1;
            }
        }
        deepest
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::Span;
    use hedgerow_grammar::schema::{Definition, Pattern};

    use super::*;

    fn inline() -> Pattern {
        PatternKind::Ref("inline".into()).into()
    }

    /// `start = inline`, and `inline` is a choice of these.
    fn choice_of(members: impl IntoIterator<Item = Pattern>) -> Module {
        let define = |name, body| Node::from(ComponentKind::Define(Definition { name, combine: None, body }));
        let choice = Pattern::join(Operator::Choice, members.into_iter().collect(), Span::NONE);
        Module::new(0, PatternKind::Grammar(vec![define(None, inline()), define(Some("inline".into()), choice)]).into())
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
        assert!(Nesting::SLIGHT.calls(&mut choice_of([inline()])) >= ENDLESS_CALLS);
    }
}
