//! Finds the alternatives of a choice that another includes, as `token` does `"a"`, and `inline*` does `bold`.
//!
//! The test goes by the shape of the two patterns. It may miss an inclusion, but never finds a false one. A pattern that
//! has annotations is included only by itself, since they would be lost with it: a list of suggested values, each with
//! its documentation, stays beside the `token` that allows any other.

use hedgerow_datatypes::{Builtin, Strings};
use hedgerow_grammar::schema::Operator;
use hedgerow_grammar::{Budget, Name, Occurs, budgets};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::leaves::{LabelId, NotesId, ValueId};
use super::model::{Kind, Model, PatternId};

/// How many patterns deep two are compared, through references and elements.
const DEEPEST: usize = 200;

/// What is known of pairs of patterns. It holds for as long as no pattern changes its language.
pub struct Inclusion {
    known: FxHashMap<(PatternId, PatternId), bool>,
    budget: Budget,
}

impl Default for Inclusion {
    fn default() -> Self {
        Self { known: FxHashMap::default(), budget: Budget::new(budgets::INCLUDED_ALTERNATIVES) }
    }
}

/// The one name or string of a pattern that has no other. Such a pattern is compared only with its like.
#[derive(PartialEq, Eq, Hash)]
enum Narrow<'a> {
    Name(&'a Name),
    Literal(&'a str),
}

fn narrow(model: &Model, id: PatternId) -> Option<Narrow<'_>> {
    match model[model.resolved(id)].kind {
        Kind::Element(label, _) | Kind::Attribute(label, _) => model.leaves[label].names.single().map(Narrow::Name),
        Kind::Value(value) => Some(Narrow::Literal(model.leaves[value].datatype.as_ref()?.literal()?.text().trim())),
        _ => None,
    }
}

impl Inclusion {
    /// The alternatives that no other includes. Of two that include each other, the first stays.
    pub fn without_included(&mut self, model: &Model, facts: &mut Facts, members: Vec<PatternId>) -> Vec<PatternId> {
        let alike = (0..members.len()).into_group_map_by(|&index| narrow(model, members[index]));
        let mut is_kept = vec![true; members.len()];
        let mut comparison = Comparison { model, facts, inclusion: self, depth: 0 };
        for (index, &member) in members.iter().enumerate().rev() {
            let own = narrow(model, member).and_then(|key| alike.get(&Some(key)));
            let mut rivals = alike.get(&None).into_iter().chain(own).flatten();
            let budget = &comparison.inclusion.budget;
            is_kept[index] = budget.left() == 0
                || !rivals
                    .any(|&other| other != index && is_kept[other] && comparison.includes(members[other], member));
        }
        members.into_iter().zip(is_kept).filter_map(|(member, is_kept)| is_kept.then_some(member)).collect()
    }
}

struct Comparison<'a> {
    model: &'a Model,
    facts: &'a mut Facts,
    inclusion: &'a mut Inclusion,
    depth: usize,
}

impl Comparison<'_> {
    fn includes(&mut self, wide: PatternId, narrow: PatternId) -> bool {
        if wide == narrow {
            return true;
        }
        if self.depth > DEEPEST || self.inclusion.budget.spend(1).is_err() {
            return false;
        }
        // Most pairs are elements of different names, which are not worth remembering.
        if let (Some(a), Some(b)) = (self::narrow(self.model, wide), self::narrow(self.model, narrow))
            && a != b
        {
            return false;
        }
        if self.has_effects(wide) {
            return false;
        }
        if let Some(&known) = self.inclusion.known.get(&(wide, narrow)) {
            return known;
        }
        // A pair that is met again inside itself counts as not included.
        self.inclusion.known.insert((wide, narrow), false);
        self.depth += 1;
        let answer = self.by_a_part_of_wide(wide, narrow) || self.by_the_parts_of_narrow(wide, narrow);
        self.depth -= 1;
        self.inclusion.known.insert((wide, narrow), answer);
        answer
    }

    /// Whether the pattern has a rule or a default value, which would come to apply to what it takes over.
    fn has_effects(&self, id: PatternId) -> bool {
        let model = self.model;
        let of_definition = if let Kind::Ref(target) = model[id].kind { model[target].notes } else { NotesId::NONE };
        [model[id].notes, of_definition].iter().any(|&notes| model.leaves.are_bound_to_place(notes))
    }

    fn is_nullable(&mut self, id: PatternId) -> bool {
        self.facts.of(self.model, id).is_nullable
    }

    fn by_a_part_of_wide(&mut self, wide: PatternId, narrow: PatternId) -> bool {
        let model = self.model;
        match model[wide].kind {
            Kind::Ref(definition) => self.includes(model[definition].body, narrow),
            Kind::Join(Operator::Choice, ref members) => members.iter().any(|&member| self.includes(member, narrow)),
            Kind::Join(_, ref members) => self.includes_in_order(members, &[narrow]),
            Kind::Repeat(body, occurs) => occurs.includes(Occurs::ONCE) && self.includes(body, narrow),
            Kind::Mixed(body) => self.includes(body, narrow),
            _ => false,
        }
    }

    fn by_the_parts_of_narrow(&mut self, wide: PatternId, narrow: PatternId) -> bool {
        let model = self.model;
        let Some(kind) = model.if_bare(narrow) else { return false };
        // Whether any number of its matches in a row is a match too.
        let is_closed = matches!(model[wide].kind, Kind::Repeat(_, Occurs::STAR | Occurs::PLUS) | Kind::Text);
        match (&model[wide].kind, kind) {
            (_, &Kind::Ref(definition)) => {
                model[definition].notes == NotesId::NONE && self.includes(wide, model[definition].body)
            }
            (_, Kind::Empty) => self.is_nullable(wide),
            (_, Kind::Join(Operator::Choice, members)) => members.iter().all(|&member| self.includes(wide, member)),
            (_, Kind::Join(Operator::Group, members)) if is_closed => {
                members.iter().all(|&member| self.includes(wide, member))
            }
            (_, &Kind::Repeat(body, occurs)) if is_closed || !occurs.repeats() => {
                (occurs.min > 0 || self.is_nullable(wide)) && self.includes(wide, body)
            }
            (&Kind::Repeat(a, more), &Kind::Repeat(b, fewer)) => more.includes(fewer) && self.includes(a, b),
            (Kind::Join(outer, all), Kind::Join(inner, some)) => {
                (outer == inner || *outer == Operator::Interleave) && self.includes_in_order(all, some)
            }
            (&Kind::Element(a, more), &Kind::Element(b, less))
            | (&Kind::Attribute(a, more), &Kind::Attribute(b, less)) => {
                self.includes_names(a, b) && self.includes(more, less)
            }
            (&Kind::Mixed(a), &Kind::Mixed(b)) | (&Kind::List(a), &Kind::List(b)) => self.includes(a, b),
            (&Kind::Mixed(body), Kind::Text) => self.is_nullable(body),
            (Kind::Text, &Kind::Value(value)) => self.strings(value).is_some(),
            (&Kind::Value(a), &Kind::Value(b)) => {
                let Some((more, fewer)) = self.strings(a).zip(self.strings(b)) else { return false };
                self.inclusion.budget.share(budgets::INCLUDED_VALUES, |budget| more.includes_within(&fewer, budget))
            }
            _ => false,
        }
    }

    /// Whether each of `some` is included in a member of `all`, in order, and the other members can be left out.
    fn includes_in_order(&mut self, all: &[PatternId], some: &[PatternId]) -> bool {
        let mut some = some.iter().peekable();
        let mut fits =
            |&member| some.next_if(|&&next| self.includes(member, next)).is_some() || self.is_nullable(member);
        all.iter().all(&mut fits) && some.peek().is_none()
    }

    fn includes_names(&self, wide: LabelId, narrow: LabelId) -> bool {
        let [a, b] = [wide, narrow].map(|label| &self.model.leaves[label]);
        wide == narrow || (!b.has_notes && b.names.minus(&a.names).is_empty())
    }

    /// The strings of a value, unless there is more to it: an annotation, an unknown library, or a demand such as an ID's.
    fn strings(&self, value: ValueId) -> Option<Strings> {
        use Builtin::{Entities, Entity, Id, IdRef, IdRefs, Notation, QName};
        let value = &self.model.leaves[value];
        let datatype = value.datatype.clone().filter(|_| !value.has_notes)?;
        (![Id, IdRef, IdRefs, Entity, Entities, QName, Notation].contains(&datatype.builtin())).then(|| datatype.into())
    }
}
