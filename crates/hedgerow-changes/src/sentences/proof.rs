//! Decides whether a sentence is true. [`Sentence`] says what each claims.

use std::cell::{Cell, OnceCell};

use hedgerow_datatypes::{Detached, Strings};
use hedgerow_grammar::{Grammar, Has, Name, NameSet, budgets};
use itertools::Itertools;

use super::model::{MOST_ORDERED, Model};
use super::site::Site;
use crate::ChangeKind;
use crate::declared::declarations;
use crate::items::{Sort, Thing};
use crate::pair::{Pair, SIDES};
use crate::sentence::{Part, Sentence};
use crate::versions::{Identity, Versions, type_name};

/// What sentences are about.
pub(super) struct Scope<'a> {
    pub versions: &'a Versions<'a>,
    pub site: Site,
    pub models: Pair<Model<'a>>,
    /// The attribute whose values are meant. `None` for the text.
    pub attribute: Option<NameSet>,
    pub values: OnceCell<Pair<Strings>>,
    pub steps: &'a Cell<u64>,
}

/// What only a search or a validator can establish.
#[derive(Default)]
pub(super) struct Evidence {
    /// For each version, content that a search has shown only it to allow.
    pub contents: Pair<Vec<Vec<Thing>>>,
    /// For each version, a document that only it accepts, with what the other says of it.
    pub objections: Pair<Option<(String, String)>>,
}

/// A sentence that is true.
#[derive(Clone, Debug)]
pub(super) struct Proved {
    sentence: Sentence,
    attribute: Option<NameSet>,
}

impl Proved {
    pub fn sentence(&self) -> &Sentence {
        &self.sentence
    }

    /// The attribute whose values it is about.
    pub fn attribute(&self) -> Option<&NameSet> {
        self.attribute.as_ref()
    }
}

/// Whether the test holds for that side, and not for the other.
pub(super) fn only(side: usize, test: impl Fn(usize) -> bool) -> bool {
    test(side) && !test(1 - side)
}

/// Every pair of positions in a list, the lower first.
fn pairs(things: &[Thing]) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..things.len()).array_combinations().map(|[first, second]| (first, second))
}

fn has_bit(masks: &[u64], row: usize, column: usize) -> bool {
    masks[row] >> column & 1 == 1
}

impl<'a> Scope<'a> {
    pub fn new(versions: &'a Versions<'a>, site: Site, steps: &'a Cell<u64>) -> Self {
        let models = site.content.map(|id| Model::new(&versions.grammar, id, steps));
        Self { versions, site, models, attribute: None, values: OnceCell::new(), steps }
    }

    pub fn grammar(&self) -> &'a Grammar {
        &self.versions.grammar
    }

    /// Makes further sentences about the values of this attribute, or about the text.
    pub fn turn_to(&mut self, attribute: Option<NameSet>) {
        self.attribute = attribute;
        self.values = OnceCell::new();
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps.get() > budgets::CHANGE_SENTENCES
    }

    pub fn prove(&self, sentence: Sentence, evidence: &Evidence) -> Option<Proved> {
        let is_free = matches!(sentence, Sentence::Objection { .. } | Sentence::Edited);
        let is_true = (is_free || !self.is_exhausted()) && self.holds(&sentence, evidence);
        is_true.then(|| Proved { sentence, attribute: self.attribute.clone() })
    }

    fn holds(&self, sentence: &Sentence, evidence: &Evidence) -> bool {
        let Self { models, site, versions, .. } = self;
        let is_named = |thing: &Thing, side: usize| models[side].named.contains(thing);
        let are_kept = |things: &[Thing]| {
            things.len() <= MOST_ORDERED
                && things.iter().all_unique()
                && things.iter().cartesian_product(SIDES).all(|(thing, side)| is_named(thing, side))
        };
        let are_children = |things: &[Thing]| are_kept(things) && things.iter().all(|one| one.sort == Sort::Element);
        match sentence {
            Sentence::Presence { thing, side, required, has_wildcard } => {
                let is_required = || required.contains(thing) && models[*side].requires_one_of(required);
                required.iter().chain([thing]).all(|thing| only(*side, |side| is_named(thing, side)))
                    && (required.is_empty() || is_required())
                    && *has_wildcard == models[1 - side].allows(thing)
            }
            Sentence::Root { thing, side, is_declaration } => {
                site.pair.is_none()
                    && only(*side, |side| is_named(thing, side))
                    && *is_declaration == versions.is_declared_only_in(*side, &thing.name)
            }
            Sentence::Moved { thing, namespace } => {
                let moved = Thing { name: Name::new(namespace.clone(), thing.name.local.clone()), ..*thing };
                only(0, |side| is_named(thing, side)) && only(1, |side| is_named(&moved, side))
            }
            Sentence::Count { thing, counts } => {
                counts[0] != counts[1]
                    && SIDES.into_iter().all(|side| is_named(thing, side) && models[side].count(thing) == counts[side])
            }
            Sentence::Empty { side } => site.pair.is_some() && only(*side, |side| models[side].may_be_empty()),
            Sentence::OneOf { things, side } => only(1 - side, |side| models[side].requires_one_of(things)),
            Sentence::Needs { things: things @ [present, absent], side } => {
                are_kept(things) && only(*side, |side| models[side].allows_without(present, absent))
            }
            Sentence::Exclusive { things } | Sentence::Combinable { things } if !are_kept(things) => false,
            Sentence::FixedOrder { things, .. } | Sentence::FreeOrder { things } if !are_children(things) => false,
            Sentence::Exclusive { things } => only(0, |side| {
                let companions = models[side].companions(things);
                pairs(things).any(|(a, b)| has_bit(&companions, a, b))
            }),
            Sentence::Combinable { things } => only(1, |side| {
                let companions = models[side].companions(things);
                pairs(things).all(|(a, b)| has_bit(&companions, a, b))
            }),
            Sentence::FixedOrder { things, is_new } => {
                let [old, new] = models.each_ref().map(|model| model.followers(things));
                pairs(things).all(|(a, b)| !has_bit(&new, b, a))
                    && pairs(things).any(|(a, b)| has_bit(&old, b, a) && has_bit(&new, a, b))
                    && *is_new == pairs(things).any(|(a, b)| has_bit(&new, a, b) && !has_bit(&old, a, b))
            }
            Sentence::FreeOrder { things } => {
                let [old, new] = models.each_ref().map(|model| model.followers(things));
                pairs(things).all(|(a, b)| has_bit(&new, a, b) && has_bit(&new, b, a))
                    && pairs(things).any(|(a, b)| has_bit(&old, a, b) != has_bit(&old, b, a))
            }
            Sentence::Content { things, side } => evidence.contents[*side].contains(things),
            Sentence::Text { side } => only(*side, |side| models[side].has(Has::TEXT | Has::DATA)),
            Sentence::Value { value, side } => self.has_values() && self.has_value_only_in(*side, *value),
            Sentence::ValuesLike { example, side } => {
                self.has_values() && only(*side, |side| self.values()[side].contains(example, &Detached))
            }
            Sentence::Facets { datatypes, kind } => {
                let [old, new] = self.values();
                self.is_replaced(&datatypes.map(Part::Values))
                    && (*kind != ChangeKind::RangeNarrowed || old.includes(new))
                    && (*kind != ChangeKind::RangeWidened || new.includes(old))
            }
            Sentence::Replaced { parts, .. } => self.is_replaced(parts),
            Sentence::Wildcard { sort, names } => {
                let all = self.wildcards(*sort);
                let has_one =
                    |side: usize| models[side].wildcards(*sort).iter().any(|own| own.wildcard_hull() == names[side]);
                names[0] != names[1] && (*names == all || all[0] == all[1] && SIDES.into_iter().all(has_one))
            }
            Sentence::Checking { sort, modes } => {
                modes[0] != modes[1]
                    && SIDES.into_iter().all(|side| self.all_modes(*sort, side).contains(&&*modes[side]))
            }
            Sentence::Fixed { values } => {
                let fixed = |pair: Pair| SIDES.map(|side| versions.fixed(side, pair[side], self.attribute.as_ref()));
                values[0] != values[1] && self.has_values() && site.pair.map(fixed).as_ref() == Some(values)
            }
            Sentence::Nil { side } => only(*side, |side| self.may_be_nil(side)),
            Sentence::NamedType { name, side, is_declaration } => {
                only(*side, |side| self.can_name(side, name))
                    && *is_declaration != versions.defines(1 - side, &Identity::Type(name.clone()))
            }
            Sentence::KnowsTypes { side } => {
                let name = type_name(self.grammar(), site.whole[*side]);
                only(*side, |side| versions.originals[side].knows_types())
                    && name.is_some_and(|name| self.can_name(*side, &name))
            }
            Sentence::Renamed { names } => {
                let is_own = |own: usize| only(own, |side| versions.defines(side, &Identity::Type(names[own].clone())));
                versions.lineage.names(&names[0]) == names.each_ref() && SIDES.into_iter().all(is_own)
            }
            Sentence::Base { name, bases } => {
                versions.lineage.other_base(name) == Some(bases.each_ref().map(Option::as_ref))
            }
            Sentence::Default { values } => values[0] != values[1] && self.defaults().as_ref() == Some(values),
            Sentence::Id { roles } => {
                let role = |id| declarations(self.grammar(), id, |_| false).get(&self.attribute).map(|own| own.role);
                roles[0] != roles[1] && site.whole.map(role) == roles.map(Some)
            }
            Sentence::Key { constraints } => site.pair.is_some_and(|pair| {
                let all = SIDES.map(|side| versions.constraints_of(side, pair[side]));
                let mut claimed = constraints.iter().zip(SIDES).filter_map(|(one, side)| Some((one.as_ref()?, side)));
                claimed.all(|(one, side)| {
                    all[side].contains(one) && all[1 - side].iter().all(|other| other.demand != one.demand)
                })
            }),
            Sentence::Objection { document, objection, side } => {
                evidence.objections[*side].as_ref().is_some_and(|known| (&known.0, &known.1) == (document, objection))
            }
            Sentence::Edited => site.whole[0] != site.whole[1],
        }
    }
}
