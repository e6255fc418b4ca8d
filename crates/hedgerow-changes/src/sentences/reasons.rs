//! Sentences that may be true: those that an edit proposes, and those that would explain why some content is ruled out.
//! All of them are yet to be proved.

use hedgerow_datatypes::Difference;
use hedgerow_grammar::{ExprId, Has, Name, Occurs};
use itertools::Itertools;

use super::proof::Scope;
use super::shortest::OwnContent;
use crate::edit::Proposal;
use crate::items::{Item, Sort, Thing, named_type};
use crate::pair::{Pair, SIDES};
use crate::sentence::Sentence;
use crate::versions::Identity;

/// A reason is sought among this many different children and attributes of some content.
const MOST_THINGS: usize = 8;
/// A longer list of children, or of alternatives of which one is required, is no help to a reader.
const LONGEST_LIST: usize = 12;

impl Scope<'_> {
    /// That only one version names it, or else that its count differs. `None` if neither is worth a proof.
    fn presence_or_count(&self, thing: &Thing) -> Option<Sentence> {
        let is_named = self.models.each_ref().map(|model| model.named.contains(thing));
        let (side, thing) = (usize::from(is_named[1]), thing.clone());
        Some(match is_named {
            _ if self.is_exhausted() => return None,
            [false, false] => return None,
            [true, true] => Sentence::Count { counts: self.models.each_ref().map(|model| model.count(&thing)), thing },
            _ if self.site.pair.is_none() => {
                Sentence::Root { is_declaration: self.versions.is_declared_only_in(side, &thing.name), thing, side }
            }
            _ => Sentence::Presence {
                required: Vec::from_iter(
                    self.models[side].requires_one_of(std::slice::from_ref(&thing)).then(|| thing.clone()),
                ),
                has_wildcard: self.models[1 - side].allows(&thing),
                thing,
                side,
            },
        })
    }

    fn named_type(&self, name: &Name, side: usize) -> Sentence {
        let is_declaration = !self.versions.defines(1 - side, &Identity::Type(name.clone()));
        Sentence::NamedType { name: name.clone(), side, is_declaration }
    }

    fn about_wildcards(&self, sort: Sort) -> Vec<Sentence> {
        let checking = self.modes(sort).map(|modes| Sentence::Checking { sort, modes });
        [Sentence::Wildcard { sort, names: self.wildcards(sort) }].into_iter().chain(checking).collect()
    }

    fn about_item(&self, item: &Item) -> Vec<Sentence> {
        match item {
            Item::Element(_) | Item::Attribute(_) => {
                Vec::from_iter(item.thing().and_then(|one| self.presence_or_count(&one)))
            }
            Item::AnyElement => self.about_wildcards(Sort::Element),
            Item::AnyAttribute => self.about_wildcards(Sort::Attribute),
            Item::Text | Item::Datatype if self.attribute.is_none() => SIDES.map(|side| Sentence::Text { side }).into(),
            Item::Value(value) => SIDES.map(|side| Sentence::Value { value: *value, side }).into(),
            Item::NamedType(name) => SIDES.map(|side| self.named_type(name, side)).into(),
            Item::Text | Item::Datatype | Item::Definition(_) => Vec::new(),
        }
    }

    /// What an edit proposes. A count is left out unless it changed in a direction in which the edit `has_effect`.
    pub fn proposed(&self, proposal: &Proposal, has_effect: Pair<bool>) -> Vec<Sentence> {
        let counts = proposal.counted.iter().filter_map(|thing| self.presence_or_count(thing));
        let counts = counts.filter(|sentence| matches!(sentence, Sentence::Count { .. }));
        let about_items = proposal.items.iter().flat_map(|item| self.about_item(item));
        let is_apt = |sentence: &Sentence| {
            !matches!(sentence, Sentence::Count { .. } | Sentence::Value { .. })
                || SIDES.into_iter().any(|side| has_effect[side] && sentence.explains()[side])
        };
        let mut sentences =
            proposal.sentences.iter().cloned().chain(about_items).chain(counts).filter(is_apt).collect_vec();
        self.require_one_of_the_new(&mut sentences);
        sentences
    }

    /// Of several new things none may be required, and yet one of them.
    fn require_one_of_the_new(&self, sentences: &mut [Sentence]) {
        let mut added = Vec::new();
        for sentence in sentences {
            match sentence {
                Sentence::Presence { side: 1, required, .. } if !required.is_empty() => return,
                Sentence::Presence { side: 1, thing, required, .. } => added.push((thing.clone(), required)),
                _ => {}
            }
        }
        let fewest = self.fewest_required(added.iter().map(|one| one.0.clone()).collect(), 1).unwrap_or_default();
        added.into_iter().filter(|one| fewest.contains(&one.0)).for_each(|one| one.1.clone_from(&fewest));
    }

    /// Why only one side may allow this part with an `xsi:type`.
    pub fn reasons_for_types(&self, part: ExprId, side: usize) -> Vec<Sentence> {
        let grammar = self.grammar();
        let attributes = grammar.leaves(part, Has::ATTRIBUTES).into_iter();
        attributes.filter_map(|leaf| named_type(grammar, leaf)).map(|name| self.named_type(&name, side)).collect()
    }

    /// A value that only one side has.
    pub fn reason_for_values(&self, side: usize) -> Option<Sentence> {
        let values = self.values();
        let Difference::Example(example) = values[side].difference(&values[1 - side]) else { return None };
        Some(Sentence::ValuesLike { example, side })
    }

    /// Why only one side may allow this content, the plainest reason first.
    pub fn reasons_for_content(&self, content: &OwnContent, side: usize) -> impl Iterator<Item = Sentence> {
        let stricter = &self.models[1 - side];
        let present = content.things.iter().unique().take(MOST_THINGS).cloned().collect_vec();
        let absent = stricter.named.iter().filter(|thing| !content.things.contains(thing)).cloned().collect_vec();
        let breaks_count = move |thing: &Thing| {
            let times = content.things.iter().filter(|own| *own == thing).count() as u64;
            if times == 0 {
                return stricter.requires_one_of(std::slice::from_ref(thing));
            }
            !stricter.count(thing).includes(Occurs::new(times, Some(times)))
        };
        let counts = [present.clone(), absent.clone()].concat().into_iter();
        let counts = counts.filter(move |thing| !self.is_exhausted() && breaks_count(thing));
        let counts = counts.filter_map(|thing| self.presence_or_count(&thing));

        let is_empty = !content.has_text && present.iter().all(|thing| thing.sort == Sort::Attribute);
        let whole = [is_empty.then_some(Sentence::Empty { side }), content.has_text.then_some(Sentence::Text { side })];
        let mut pairs = Vec::new();
        for [first, second] in present.iter().cloned().array_combinations() {
            let things = vec![first.clone(), second.clone()];
            if side == 0 {
                pairs.push(Sentence::Exclusive { things });
                pairs.extend(Sentence::fixed_order(vec![second, first]));
            } else {
                pairs.extend([
                    Sentence::Combinable { things: things.clone() },
                    Sentence::FreeOrder { things: things.clone() },
                ]);
                pairs.extend(Sentence::fixed_order(things));
            }
        }
        let needs = present.into_iter().cartesian_product(absent.clone());
        let needs = needs.map(move |things| Sentence::Needs { things: things.into(), side });
        let one_of = std::iter::once(absent).filter_map(move |absent| self.fewest_required(absent, 1 - side));
        let one_of = one_of.filter(|things| (2..=LONGEST_LIST).contains(&things.len()));
        let one_of = one_of.map(move |things| Sentence::OneOf { things, side });
        let is_named = |thing| self.models[side].named.contains(thing);
        let is_plain = !content.has_text && content.things.iter().all(is_named);
        let exactly = (is_plain && (1..=LONGEST_LIST).contains(&content.things.len()))
            .then(|| Sentence::Content { things: content.things.clone(), side });
        counts.chain(whole.into_iter().flatten()).chain(pairs).chain(one_of).chain(needs).chain(exactly)
    }

    /// As few of these things as will do, of which all content on this side has one.
    fn fewest_required(&self, mut things: Vec<Thing>, side: usize) -> Option<Vec<Thing>> {
        let stricter = &self.models[side];
        stricter.requires_one_of(&things).then_some(())?;
        for at in (0..things.len()).rev().take_while(|_| !self.is_exhausted()) {
            let thing = things.remove(at);
            if !stricter.requires_one_of(&things) {
                things.insert(at, thing);
            }
        }
        Some(things)
    }
}
