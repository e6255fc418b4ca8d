//! What each sentence claims, decided from the lists of all short contents. It shares nothing with the proof.

use std::collections::BTreeSet;

use hedgerow_analysis::validate::Validator;
use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Occurs};
use itertools::Itertools;

use super::letters::{Limit, name_of};
use super::spec::{STRINGS, Spec, Values};
use crate::ChangeKind;
use crate::declared::IdRole;
use crate::items::Thing;
use crate::pair::{Pair, SIDES};
use crate::sentence::{Part, Sentence};
use crate::versions::Versions;

pub struct Oracle<'a> {
    specs: Pair<&'a Spec>,
    words: Pair<BTreeSet<String>>,
    /// For each version, the letters that it has without its wildcard.
    named: Pair<BTreeSet<char>>,
}

fn letter(thing: &Thing) -> char {
    "abcCxyzs".chars().find(|&letter| name_of(letter) == thing.name).unwrap_or('w')
}

fn only(side: usize, test: impl Fn(usize) -> bool) -> bool {
    test(side) && !test(1 - side)
}

impl<'a> Oracle<'a> {
    pub fn new(specs: Pair<&'a Spec>) -> Self {
        let letters = |spec: &Spec| {
            [&spec.attributes, &spec.inherited(), &spec.children]
                .into_iter()
                .flat_map(|model| model.words(Limit::Short))
                .join("")
        };
        Self {
            specs,
            words: specs.map(|spec| spec.words(Limit::Short)),
            named: specs.map(|spec| letters(spec).chars().collect()),
        }
    }

    fn some(&self, side: usize, test: impl Fn(&str) -> bool) -> bool {
        self.words[side].iter().any(|word| test(word))
    }

    fn is_named(&self, side: usize, thing: &Thing) -> bool {
        self.named[side].contains(&letter(thing))
    }

    fn are_kept(&self, things: &[Thing]) -> bool {
        things.iter().all(|thing| self.is_named(0, thing) && self.is_named(1, thing))
    }

    fn may_lack(&self, side: usize, things: &[Thing]) -> bool {
        self.some(side, |word| things.iter().all(|thing| !word.contains(letter(thing))))
    }

    fn may_precede(&self, side: usize, first: &Thing, second: &Thing) -> bool {
        self.some(side, |word| word.find(letter(first)).zip(word.rfind(letter(second))).is_some_and(|(a, b)| a < b))
    }

    fn may_meet(&self, side: usize, [first, second]: Pair<&Thing>) -> bool {
        self.some(side, |word| word.contains(letter(first)) && word.contains(letter(second)))
    }

    fn has_count(&self, side: usize, thing: &Thing, count: Occurs) -> bool {
        let counts = self.words[side].iter().map(|word| word.matches(letter(thing)).count() as u64);
        let (least, most) = counts.minmax().into_option().unwrap();
        // The list has room for two rounds of any repetition, and not always for more.
        least == count.min
            && match count.max {
                Some(max) => most <= max && most >= max.min(2),
                None => most >= 2 && self.specs[side].children.is_unbounded(),
            }
    }

    fn has_x(&self) -> bool {
        self.named.iter().all(|letters| letters.contains(&'x'))
    }

    /// Whether the values of `x` are written with this part.
    fn uses(&self, grammar: &Grammar, side: usize, part: &Part) -> bool {
        let values = self.specs[side].values;
        let is_own = |leaf: ExprId| matches!(&grammar[leaf], Expr::Data(own) if values.datatypes().contains(own));
        match part {
            Part::Definition(identity) if identity.title() == "Digit" => values == Values::Digit,
            Part::Definition(identity) => self.specs[side].named.is_some_and(|own| own.0 == identity.title()),
            Part::Values(id) => grammar.leaves(*id, Has::DATA).into_iter().all(is_own),
        }
    }

    fn is_replaced(&self, grammar: &Grammar, [old, new]: &Pair<Part>) -> bool {
        only(0, |side| self.uses(grammar, side, old)) && self.uses(grammar, 1, new)
    }

    /// Whether the sentence is true of the root `r`. One about values is about its attribute `x`.
    pub fn holds(&self, versions: &Versions<'_>, sentence: &Sentence) -> bool {
        let (specs, grammar) = (self.specs, &versions.grammar);
        let has_only = |side, text: &str| self.has_x() && only(side, |side| specs[side].values.has(text));
        let includes = |side: usize| STRINGS.iter().all(|text| !has_only(1 - side, text));
        let pairs = |things: &'_ [Thing]| things.iter().cloned().array_combinations::<2>().collect_vec();
        let type_name = |side: usize| specs[side].named.map(|named| named.0);
        match sentence {
            Sentence::Presence { thing, side, required, has_wildcard } => {
                required.iter().chain([thing]).all(|thing| only(*side, |side| self.is_named(side, thing)))
                    && (required.is_empty() || required.contains(thing) && !self.may_lack(*side, required))
                    && *has_wildcard == self.some(1 - side, |word| word.contains(letter(thing)))
            }
            Sentence::Root { thing, side, is_declaration } => {
                letter(thing) == 's' && only(*side, |side| specs[side].has_second_root) && !is_declaration
            }
            Sentence::Moved { thing, namespace } => {
                let moved = if namespace.is_empty() { 'c' } else { 'C' };
                only(0, |side| self.is_named(side, thing)) && only(1, |side| self.named[side].contains(&moved))
            }
            Sentence::Count { thing, counts } => {
                self.are_kept(sentence.things())
                    && counts[0] != counts[1]
                    && SIDES.into_iter().all(|side| self.has_count(side, thing, counts[side]))
            }
            Sentence::Empty { side } => {
                only(*side, |side| self.some(side, |word| word.chars().all(|one| "xyz".contains(one))))
            }
            Sentence::OneOf { things, side } => only(*side, |side| self.may_lack(side, things)),
            Sentence::Needs { things: things @ [present, absent], side } => {
                let lacks_it = |word: &str| word.contains(letter(present)) && !word.contains(letter(absent));
                self.are_kept(things) && only(*side, |side| self.some(side, lacks_it))
            }
            Sentence::Exclusive { things } => {
                self.are_kept(things)
                    && only(0, |side| pairs(things).iter().any(|pair| self.may_meet(side, pair.each_ref())))
            }
            Sentence::Combinable { things } => {
                self.are_kept(things)
                    && only(1, |side| pairs(things).iter().all(|pair| self.may_meet(side, pair.each_ref())))
            }
            Sentence::FixedOrder { things, is_new } => {
                self.are_kept(things)
                    && pairs(things).iter().all(|[a, b]| !self.may_precede(1, b, a))
                    && pairs(things).iter().any(|[a, b]| self.may_precede(0, b, a) && self.may_precede(1, a, b))
                    && *is_new == pairs(things).iter().any(|[a, b]| only(1, |side| self.may_precede(side, a, b)))
            }
            Sentence::FreeOrder { things } => {
                self.are_kept(things)
                    && pairs(things).iter().all(|[a, b]| self.may_precede(1, a, b) && self.may_precede(1, b, a))
                    && pairs(things).iter().any(|[a, b]| self.may_precede(0, a, b) != self.may_precede(0, b, a))
            }
            Sentence::Content { things, side } => {
                // Attributes come first in a listed content, in the order of the alphabet.
                let word: String =
                    things.iter().map(letter).sorted_by_key(|one| "xyz".find(*one).unwrap_or(3)).collect();
                only(*side, |side| specs[side].words(Limit::Within(&word)).contains(&word))
            }
            Sentence::Text { side } => only(*side, |side| self.named[side].contains(&'T')),
            Sentence::Value { value, side } => {
                matches!(&grammar[*value], Expr::Data(own) if own.literal().is_some_and(|own| has_only(*side, own.text())))
            }
            Sentence::ValuesLike { example, side } => has_only(*side, example),
            Sentence::Facets { datatypes, kind } => {
                self.is_replaced(grammar, &datatypes.map(Part::Values))
                    && (*kind != ChangeKind::RangeNarrowed || only(0, includes))
                    && (*kind != ChangeKind::RangeWidened || only(1, includes))
            }
            Sentence::Fixed { values } => {
                let is_right = |side: usize| {
                    let own = if let Values::Listed(_, [only]) = specs[side].values { Some(*only) } else { None };
                    own == values[side].as_deref()
                };
                values[0] != values[1] && self.has_x() && SIDES.into_iter().all(is_right)
            }
            Sentence::Replaced { parts, .. } => self.is_replaced(grammar, parts),
            Sentence::Wildcard { names, .. } => {
                let is_right = |side: usize| {
                    "abcCvw"
                        .chars()
                        .all(|one| names[side].contains(&name_of(one)) == specs[side].wildcard.contains(one))
                };
                specs[0].wildcard != specs[1].wildcard && SIDES.into_iter().all(is_right)
            }
            Sentence::Checking { modes, .. } => {
                modes[0] != modes[1]
                    && SIDES
                        .into_iter()
                        .all(|side| !specs[side].wildcard.is_empty() && *modes[side] == *specs[side].mode)
            }
            Sentence::Nil { side } => only(*side, |side| specs[side].is_nillable),
            Sentence::NamedType { name, side, is_declaration } => {
                only(*side, |side| type_name(side) == Some(&*name.local)) && *is_declaration
            }
            Sentence::KnowsTypes { side } => {
                only(*side, |side| specs[side].knows_types()) && type_name(*side).is_some()
            }
            Sentence::Renamed { names } => {
                names[0] != names[1] && SIDES.map(type_name) == names.each_ref().map(|name| Some(&*name.local))
            }
            Sentence::Base { bases, .. } => {
                let claimed = bases.each_ref().map(|base| base.as_ref().map(|base| &*base.local));
                bases[0] != bases[1] && specs.map(|spec| spec.named.map(|named| named.1)) == claimed
            }
            Sentence::Default { values } => {
                let may_be_absent = |side| self.some(side, |word| !word.contains('x'));
                values[0] != values[1]
                    && self.has_x()
                    && SIDES
                        .into_iter()
                        .all(|side| may_be_absent(side) && specs[side].default == values[side].as_deref())
            }
            Sentence::Id { roles } => {
                let role = |spec: &Spec| (spec.values == Values::Any(Builtin::Id)).then_some(IdRole::Id);
                roles[0] != roles[1] && self.has_x() && specs.map(role) == *roles
            }
            Sentence::Key { constraints } => {
                let fields = constraints.each_ref().map(|key| key.as_ref().map(|key| &key.fields[0][1..]));
                specs[0].key != specs[1].key && specs.map(|spec| spec.key) == fields
            }
            Sentence::Objection { document, objection, side } => {
                let said = versions.originals.map(|grammar| Validator::new(grammar).objection(document));
                said[*side].is_none() && said[1 - side].as_ref() == Some(objection)
            }
            Sentence::Edited => specs[0] != specs[1],
        }
    }
}
