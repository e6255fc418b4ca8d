//! Rewrites within one pattern. Each keeps the language, and none makes the pattern larger.
//!
//! ```text
//! a, (b, empty)        a, b                 a, a*                a+
//! a | notAllowed       a                    (a? | b)*            (a | b)*
//! a | empty            a?                   (a, b) | (a, c)      a, (b | c)
//! "a" | token          token                element e { a } | element e { b }      element e { a | b }
//! ```
//!
//! A pattern with annotations is never taken apart. If only one part of it is left, that part gets the annotations.

use hedgerow_grammar::schema::Operator;
use hedgerow_grammar::{Occurs, OrderedMap};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::facts::{Facts, possible};
use super::inclusion::Inclusion;
use super::leaves::NotesId;
use super::model::{DefinitionId, Kind, Memo, Model, Node, PatternId};
use super::usage::Usage;

struct Tidier<'a> {
    model: &'a mut Model,
    inclusion: &'a mut Inclusion,
    facts: Facts,
    is_possible: Vec<bool>,
    memo: Memo,
    /// The definitions whose pattern must stay of its kind, since an annotation's meaning depends on that.
    bound: FxHashSet<DefinitionId>,
    /// Those that have turned out to be empty, and so need no reference.
    emptied: FxHashSet<DefinitionId>,
}

/// Tidies every definition in use.
pub fn tidy(model: &mut Model, inclusion: &mut Inclusion) {
    let usage = Usage::of(model);
    let (is_possible, bound) = (possible(model, &usage), bound_definitions(model, &usage));
    let (facts, memo, emptied) = Default::default();
    let mut tidier = Tidier { model, inclusion, facts, is_possible, memo, bound, emptied };
    inner_first(tidier.model, &usage).into_iter().for_each(|definition| tidier.definition(definition));
}

/// The definitions in use, each after those that it refers to outside any element, and with elements last. So one that
/// becomes empty is known to be before the references to it are met.
fn inner_first(model: &Model, usage: &Usage) -> Vec<DefinitionId> {
    fn visit(model: &Model, id: PatternId, seen: &mut FxHashSet<PatternId>, order: &mut Vec<DefinitionId>) {
        match model[id].kind {
            _ if !seen.insert(id) => {}
            Kind::Element(..) => {}
            Kind::Ref(definition) => {
                visit(model, model[definition].body, seen, order);
                order.push(definition);
            }
            _ => model.parts(id).iter().for_each(|&part| visit(model, part, seen, order)),
        }
    }
    let (mut seen, mut order) = Default::default();
    usage.patterns.iter().for_each(|&id| visit(model, id, &mut seen, &mut order));
    order.push(DefinitionId::START);
    order.into_iter().unique().sorted_by_key(|&definition| model.is_element(model[definition].body)).collect()
}

fn bound_definitions(model: &Model, usage: &Usage) -> FxHashSet<DefinitionId> {
    let is_bound = |notes| model.leaves.are_bound_to_place(notes);
    let target = |id: PatternId| if let Kind::Ref(definition) = model[id].kind { Some(definition) } else { None };
    let referred = usage.patterns.iter().filter(|&&id| is_bound(model[id].notes)).filter_map(|&id| target(id));
    let annotated = usage.definitions.iter().copied().filter(|&definition| is_bound(model[definition].notes));
    let through_aliases = |first| std::iter::successors(Some(first), |&alias: &DefinitionId| target(model[alias].body));
    referred.chain(annotated).flat_map(through_aliases).collect()
}

impl Tidier<'_> {
    fn definition(&mut self, id: DefinitionId) {
        let old = self.model[id].body;
        let new = if self.bound.contains(&id) { self.parts(old) } else { self.pattern(old) };
        self.model[id].body = new;
        let notes = &self.model.leaves[self.model[id].notes];
        // What an author says of an `empty` is most often how to extend it, and stays. What is said of things that have
        // gone goes with them.
        let is_idle = notes.is_empty() || (new != old && !self.bound.contains(&id));
        if is_idle && self.model.if_bare(new) == Some(&Kind::Empty) {
            self.emptied.insert(id);
        }
    }

    /// The pattern with its parts tidied, unless it is impossible.
    fn parts(&mut self, id: PatternId) -> PatternId {
        if !self.is_possible[id.0] {
            return self.model.bare(Kind::NotAllowed);
        }
        let parts = self.model.parts(id).to_vec();
        let mut tidied = parts.into_iter().map(|part| self.pattern(part)).collect_vec().into_iter();
        self.model.map_parts(id, |_, _| tidied.next().expect("there is one for each part"))
    }

    fn pattern(&mut self, id: PatternId) -> PatternId {
        if let Some(&known) = self.memo.get(&id) {
            return known;
        }
        let with_parts = self.parts(id);
        let Node { kind, notes } = self.model[with_parts].clone();
        let is = |part, kind| self.model.if_bare(part) == Some(&kind);
        let tidied = match kind {
            _ if self.model.leaves.are_bound_to_place(notes) => None,
            Kind::Ref(definition) if self.emptied.contains(&definition) && notes == NotesId::NONE => {
                Some(self.model.bare(Kind::Empty))
            }
            Kind::Except([base, except]) if is(except, Kind::NotAllowed) => Some(base),
            Kind::Mixed(body) if is(body, Kind::Empty) => Some(self.model.bare(Kind::Text)),
            Kind::Repeat(body, occurs) => Some(self.repeat(body, occurs)),
            Kind::Join(Operator::Choice, members) => Some(self.choice(members.to_vec())),
            Kind::Join(operator, members) => Some(self.group(operator, members.to_vec())),
            _ => None,
        };
        let result = match tidied {
            // All that the annotations were about has gone.
            Some(nothing) if with_parts != id && self.model.if_bare(nothing) == Some(&Kind::Empty) => nothing,
            Some(tidied) => self.model.annotated(tidied, notes),
            None => with_parts,
        };
        *self.memo.entry(id).or_insert(result)
    }

    /// The members of a pattern under this operator. A pattern of another kind is its only member.
    fn members(&self, operator: Operator, id: PatternId) -> Vec<PatternId> {
        match self.model.if_bare(id) {
            Some(Kind::Join(own, members)) if *own == operator => members.to_vec(),
            _ => vec![id],
        }
    }

    /// What a pattern repeats, and how often.
    fn counted(&self, id: PatternId) -> (PatternId, Occurs) {
        if let Some(&Kind::Repeat(body, occurs)) = self.model.if_bare(id) { (body, occurs) } else { (id, Occurs::ONCE) }
    }

    fn repeat(&mut self, body: PatternId, occurs: Occurs) -> PatternId {
        let is_nullable = self.facts.of(self.model, body).is_nullable;
        match self.model.if_bare(body).cloned() {
            _ if occurs == Occurs::ONCE || (occurs == Occurs::OPTIONAL && is_nullable) => return body,
            Some(Kind::NotAllowed) if occurs.min == 0 => return self.model.bare(Kind::Empty),
            Some(Kind::Empty | Kind::Text) if occurs.max != Some(0) => return body,
            Some(Kind::Repeat(inner, own)) => {
                if let Some(both) = own.nested_in(occurs) {
                    return self.repeat(inner, both);
                }
            }
            // Under `*` or `+`, an alternative need not repeat itself.
            Some(Kind::Join(Operator::Choice, members)) if occurs.repeats() && !occurs.is_counter() => {
                let once =
                    |&member| Some(self.counted(member)).filter(|it| !it.1.is_counter()).map_or(member, |it| it.0);
                let plain = members.iter().map(once).collect_vec();
                if plain[..] != members[..] {
                    let choice = self.choice(plain);
                    return self.repeat(choice, if is_nullable { Occurs::STAR } else { occurs });
                }
            }
            _ => {}
        }
        self.model.bare(Kind::Repeat(body, occurs))
    }

    /// A group or an interleave.
    fn group(&mut self, operator: Operator, members: Vec<PatternId>) -> PatternId {
        let flat = members.into_iter().flat_map(|member| self.members(operator, member));
        let flat = flat.filter(|&member| self.model.if_bare(member) != Some(&Kind::Empty)).collect_vec();
        let mut joined: Vec<PatternId> = Vec::new();
        for member in flat {
            let (body, occurs) = self.counted(member);
            let both = joined.last().map(|&last| self.counted(last)).filter(|last| last.0 == body);
            match both.map(|last| last.1.plus(occurs)).filter(|both| operator == Operator::Group && !both.is_counter())
            {
                Some(both) if !self.facts.of(self.model, body).has_attributes => {
                    joined.pop();
                    joined.push(self.repeat(body, both));
                }
                _ => joined.push(member),
            }
        }
        self.model.join(operator, joined)
    }

    fn choice(&mut self, members: Vec<PatternId>) -> PatternId {
        let flat = members.into_iter().flat_map(|member| self.members(Operator::Choice, member));
        let mut members = flat.unique().collect_vec();
        members.retain(|&member| self.model.if_bare(member) != Some(&Kind::NotAllowed));
        let empty = members.iter().position(|&member| self.model.if_bare(member) == Some(&Kind::Empty));
        if let Some(index) = empty {
            members.remove(index);
        }
        members = self.inclusion.without_included(self.model, &mut self.facts, members);
        members = self.factored(members, End::First);
        members = self.factored(members, End::Last);
        members = self.with_namesakes_merged(members);
        let choice = self.model.join(Operator::Choice, members);
        if empty.is_some() { self.repeat(choice, Occurs::OPTIONAL) } else { choice }
    }

    /// Alternatives that agree at one end become one, which has what they share only once.
    fn factored(&mut self, members: Vec<PatternId>, end: End) -> Vec<PatternId> {
        let parts = members.iter().map(|&member| end.inwards(self.members(Operator::Group, member))).collect_vec();
        let by_end = parts.iter().into_group_map_by(|parts| parts[0]);
        let mut joined = OrderedMap::<PatternId, Option<PatternId>>::default();
        let one = |(&member, own): (&PatternId, &Vec<PatternId>)| {
            let alike = &by_end[&own[0]];
            let join = || self.common_end(alike, end, alike.len() == members.len());
            joined.entry(own[0]).or_insert_with(join).unwrap_or(member)
        };
        members.iter().zip(&parts).map(one).unique().collect()
    }

    /// One pattern for alternatives whose parts begin alike, unless its operators would outnumber the patterns that it
    /// saves. `is_whole_choice` says that there are no other alternatives.
    fn common_end(&mut self, alike: &[&Vec<PatternId>], end: End, is_whole_choice: bool) -> Option<PatternId> {
        let (first, others) = alike.split_first().filter(|(_, others)| !others.is_empty())?;
        let is_shared = |index: &usize| others.iter().all(|other| other.get(*index) == Some(&first[*index]));
        let shared = &first[..(0..first.len()).take_while(is_shared).count()];
        let longer_than = |length| alike.iter().filter(|parts| parts.len() > length).count();
        let size: usize = shared.iter().map(|&part| 1 + self.model.parts(part).len()).sum();
        let saved = size * others.len() + longer_than(1) + usize::from(is_whole_choice);
        // A group for the whole and for each long rest, a choice of the rests, and `?` if one is empty.
        let rests = longer_than(shared.len());
        let added = 1 + longer_than(shared.len() + 1) + usize::from(rests > 1) + usize::from(rests < alike.len());
        if added > saved {
            return None;
        }
        let rest = |parts: &&Vec<_>| self.model.join(Operator::Group, end.inwards(parts[shared.len()..].to_vec()));
        let rests = alike.iter().map(rest).collect();
        let parts = [shared, &[self.choice(rests)]].concat();
        Some(self.group(Operator::Group, end.inwards(parts)))
    }

    /// Elements of one name that are written side by side become one.
    fn with_namesakes_merged(&mut self, members: Vec<PatternId>) -> Vec<PatternId> {
        let mut by_label = OrderedMap::<_, Vec<PatternId>>::default();
        for member in members {
            match self.model.if_bare(member) {
                Some(&Kind::Element(label, content)) => by_label.entry(Ok(label)).or_default().push(content),
                _ => _ = by_label.insert(Err(member), Vec::new()),
            }
        }
        let one = |(key, contents): (_, Vec<_>)| match key {
            Ok(label) => {
                let content = if let [only] = contents[..] { only } else { self.choice(contents) };
                self.model.bare(Kind::Element(label, content))
            }
            Err(other) => other,
        };
        by_label.into_iter().map(one).collect()
    }
}

/// An end of a group.
#[derive(Clone, Copy)]
enum End {
    First,
    Last,
}

impl End {
    /// The parts as they are met from this end. Doing that twice gives the first order again.
    fn inwards(self, mut parts: Vec<PatternId>) -> Vec<PatternId> {
        if let End::Last = self {
            parts.reverse();
        }
        parts
    }
}
