//! Lists each edit under its definition. Edits that are one change, seen in several places, become one candidate.

use std::iter::successors;

use hedgerow_grammar::{ExprId, FileId, Name, NameSet, OrderedMap, Role, Span};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::edit::{Description, Edit, Pairings, Proposal, START, described_by};
use crate::items::{is_value, named_type};
use crate::pair::{Pair, SIDES};
use crate::proposals::rearrangement;
use crate::sentence::Sentence;
use crate::versions::{Versions, XSD, first_line, identity, place, role, title, type_name};
use crate::{Aside, Change, ChangeKind, Effect};

/// In so many elements it is tried whether `xsi:type` can name their type, where only one version knows it.
const MOST_TYPED_ELEMENTS: usize = 8;

/// A change that is yet to be shown.
#[derive(Clone)]
pub(crate) struct Candidate {
    pub change: Change,
    /// Any of these edits can show it. There is at least one, and each comes with the index of its pairing. The
    /// first stands in the definition that it is listed under.
    pub edits: Vec<(usize, Edit)>,
    /// On which sides it is to be tried.
    pub is_open: Pair<bool>,
    /// Whether it may be the mere consequence of a new or a dropped declaration.
    pub is_implied: bool,
    /// For each side on which only `xsi:type` shows it, the index of the edit that does.
    pub typed: Pair<Option<usize>>,
}

/// Finds the heading for an edit.
struct Headings<'a> {
    versions: &'a Versions<'a>,
    pairings: &'a Pairings,
}

/// Where a change is listed, with the element inside that definition that it is about.
#[derive(Clone)]
struct Heading {
    definition: String,
    element: Option<String>,
    places: Pair<Span>,
}

impl Headings<'_> {
    /// The type of a pairing and those that it derives from. It is empty for what is no type.
    fn lineage(&self, pairing: usize) -> Vec<&Name> {
        match role(&self.versions.grammar, self.pairings.pair(pairing)[1]) {
            Some(Role::Type(name, _)) => self.versions.lineage.ancestry(name).collect(),
            _ => Vec::new(),
        }
    }

    /// The name of the nearest definition around a pairing. Of several users the least derived is taken, as a base type
    /// holds what its derived types only repeat.
    fn definition(&self, pairing: usize) -> String {
        let first_user = |&pairing: &usize| {
            let users = self.pairings[pairing].users.iter().copied().filter(|&user| user != pairing);
            users.min_by_key(|&user| self.lineage(user).len())
        };
        // The bound ends a circle of local elements.
        let mut around = successors(Some(pairing), first_user).take(self.pairings.len());
        around
            .find_map(|pairing| title(&self.versions.grammar, self.pairings.pair(pairing)[1]))
            .unwrap_or("start".into())
    }

    fn of_pairing(&self, pairing: usize) -> Heading {
        let grammar = &self.versions.grammar;
        let pair = if pairing == START { self.versions.starts } else { self.pairings.pair(pairing) };
        let local = grammar.rule_of(pair[1]).filter(|&rule| pairing != START && !grammar[rule].declared);
        Heading {
            definition: self.definition(pairing),
            element: local.map(|rule| grammar.label(rule).to_string()),
            places: SIDES.map(|side| place(grammar, pair[side]).or(first_line(side))),
        }
    }

    fn of_definition(&self, id: ExprId, otherwise: Heading) -> Heading {
        let definition = title(&self.versions.grammar, id).unwrap_or(otherwise.definition);
        let places = SIDES.map(|side| self.versions.place_in(side, id).unwrap_or(otherwise.places[side]));
        Heading { definition, element: None, places }
    }

    fn candidate(&self, mut heading: Heading, mut edits: Vec<(usize, Edit)>) -> Candidate {
        if edits[0].1.kind == ChangeKind::BaseChanged {
            let own = edits.iter().filter(|edit| edit.0 == edits[0].0);
            edits[0].1.proposal.items = own.flat_map(|edit| edit.1.proposal.items.clone()).unique().collect();
        }
        let (pairing, first) = &edits[0];
        let mut kind = first.kind;
        let is_of_type = matches!(kind, ChangeKind::TypeAdded | ChangeKind::TypeRemoved) && !first.is_about_all_types();
        let mut is_implied = first.is_side_effect || is_of_type;
        let sides = [ChangeKind::ElementRemoved, ChangeKind::ElementAdded];
        if let Some(side) = sides.iter().position(|&own| *pairing == START && own == kind) {
            // A root came or went. Where every declaration is a root, the change is that of the declaration.
            let part = first.parts[side];
            let are_implied = self.versions.has_implied_roots(side);
            let is_kept =
                identity(&self.versions.grammar, part).is_some_and(|own| self.versions.defines(1 - side, &own));
            if !are_implied || is_kept || self.versions.place_in(1 - side, part).is_some() {
                kind = [ChangeKind::RootRemoved, ChangeKind::RootAdded][side];
            }
            heading = if are_implied { self.of_definition(part, heading) } else { heading };
            is_implied |= are_implied;
        }
        let Heading { definition, element, places } = heading;
        let aside = kind.is_beside_language().then_some(Aside::DefaultsAndKeys);
        let (phrases, effects, example) = Default::default();
        let change = Change { kind, definition, element, places, aside, phrases, effects, example };
        Candidate { change, edits, is_open: [true; 2], is_implied, typed: Pair::default() }
    }

    /// The edit of a type that explains why `xsi:type` can name this one in other places than before.
    fn behind_named_type<'n>(&'n self, name: &'n Name) -> Option<(&'n Name, Description)> {
        let lineage = &self.versions.lineage;
        let [old, new] = lineage.names(name);
        if old != new {
            return Some((new, described_by(Sentence::Renamed { names: [old.clone(), new.clone()] })));
        }
        lineage.both(name)?;
        lineage.ancestry(name).find_map(|name| Some((name, other_base(name, lineage.other_base(name)?))))
    }

    /// The type at a pairing with the words for its new base, if the edit is only a sign of that.
    fn with_other_base(&self, pairing: usize, edit: &Edit) -> Option<(&Name, Description)> {
        let grammar = &self.versions.grammar;
        let name = *self.lineage(pairing).first()?;
        let bases = self.versions.lineage.other_base(name)?;
        let is_base =
            |side: usize| bases[side].is_some() && type_name(grammar, edit.parts[side]).as_ref() == bases[side];
        let is_retyped = edit.kind == ChangeKind::TypeChanged && is_value(grammar, self.pairings.pair(pairing)[1]);
        (is_retyped || SIDES.into_iter().any(is_base)).then(|| {
            // The names of the bases alone would not tell a reader what differs.
            let (kind, proposal) = other_base(name, bases);
            let items = rearrangement(grammar, edit.parts).1.items.into_iter().filter(|item| item.thing().is_some());
            (name, (kind, Proposal { items: items.collect(), ..proposal }))
        })
    }
}

fn other_base(name: &Name, bases: Pair<Option<&Name>>) -> Description {
    described_by(Sentence::Base { name: name.clone(), bases: bases.map(Option::<&Name>::cloned) })
}

/// What makes edits one change.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// Edits that read the same under one heading: the definition with its file, the element inside it, and the
    /// description.
    At(String, FileId, Option<String>, ChangeKind, Option<NameSet>, Proposal),
    /// A member of a substitution group is one of each group above it too, and comes or goes in all at once.
    Inherited(Pair),
    /// A type that `xsi:type` can name comes or goes at all elements at once.
    NamedType(Name),
    /// So does `xsi:type` itself.
    AllTypes,
}

/// Groups the edits of all pairings into candidates. If neither version `may_have_more`, only those outside a verdict
/// count.
pub(crate) fn candidates(versions: &Versions<'_>, pairings: &Pairings, may_have_more: Pair<bool>) -> Vec<Candidate> {
    let headings = Headings { versions, pairings };
    let grammar = &versions.grammar;
    let edits = || {
        let all = pairings.values().enumerate();
        let all = all.flat_map(|(pairing, entry)| entry.edits.iter().map(move |edit| (pairing, edit)));
        all.filter(|edit| may_have_more != [false; 2] || edit.1.kind.is_beside_language())
    };
    // Which pairing has each edit of each type.
    let of_types: FxHashMap<(&Name, _), usize> = edits()
        .filter_map(|(pairing, edit)| Some(((*headings.lineage(pairing).first()?, edit.description()), pairing)))
        .collect();
    let mut candidates = OrderedMap::<Key, ((bool, usize), Heading, Vec<(usize, Edit)>)>::default();
    for (pairing, edit) in edits() {
        // A derived type repeats the edits of its bases. They are listed under the topmost type that has them.
        let base =
            headings.lineage(pairing).into_iter().rev().find_map(|name| of_types.get(&(name, edit.description())));
        let mut heading = headings.of_pairing(base.copied().unwrap_or(pairing));
        let owner = edit.definition.unwrap_or(pairings.pair(pairing)[1]);
        if let Some(definition) = edit.definition {
            heading = headings.of_definition(definition, heading);
        }
        // An edit that comes of a type's new name or base is reworded, and listed under that type.
        let named = edit.parts.iter().find_map(|&part| Some((named_type(grammar, part)?, part)));
        let of_type = match &named {
            Some(_) if !versions.have_types => continue,
            Some((name, _)) => headings.behind_named_type(name),
            None => headings.with_other_base(pairing, edit),
        };
        let mut edit = edit.clone();
        if let Some((pair, words)) = of_type.and_then(|(name, words)| Some((versions.lineage.both(name)?, words))) {
            let places = pair.map(|id| place(grammar, id));
            heading = Heading { places, ..headings.of_definition(pair[1], heading) };
            (edit.kind, edit.proposal) = words;
            edit.attribute = None;
        }
        let is_of_type = matches!(edit.kind, ChangeKind::BaseChanged | ChangeKind::TypeRenamed);
        // A built-in type has no definition to be listed under.
        let key = match (named.filter(|(name, _)| !is_of_type && *name.namespace != *XSD), role(grammar, owner)) {
            _ if edit.is_about_all_types() => {
                heading = headings.of_pairing(START);
                Key::AllTypes
            }
            (Some((name, part)), _) => {
                heading = headings.of_definition(grammar.operands(part).last().copied().unwrap_or(part), heading);
                heading.definition = name.local.to_string();
                Key::NamedType(name)
            }
            (_, Some(Role::SubstitutesFor(_))) if edit.parts.contains(&ExprId::NOT_ALLOWED) => {
                Key::Inherited(edit.parts)
            }
            _ => Key::At(
                heading.definition.clone(),
                heading.places[1].file,
                heading.element.clone(),
                edit.kind,
                edit.attribute.clone(),
                // The edits that come of one new base differ in what they bring or take.
                Proposal {
                    items: if is_of_type { Vec::new() } else { edit.proposal.items.clone() },
                    ..edit.proposal.clone()
                },
            ),
        };
        // Of several headings for one candidate, that of a base type, and then that of the smallest definition, is the most specific.
        let size = (
            base.is_some_and(|&base| base != pairing) || is_of_type && edit.proposal.items.is_empty(),
            grammar.size(owner),
        );
        // A few elements are enough to show that.
        if key == Key::AllTypes && candidates.get(&key).is_some_and(|entry| entry.2.len() >= MOST_TYPED_ELEMENTS) {
            continue;
        }
        let entry = candidates.entry(key).or_insert_with(|| (size, heading.clone(), Vec::new()));
        if size < entry.0 {
            (entry.0, entry.1) = (size, heading);
            entry.2.insert(0, (pairing, edit));
        } else {
            entry.2.push((pairing, edit));
        }
    }
    candidates.into_values().map(|(_, heading, edits)| headings.candidate(heading, edits)).collect()
}

/// A candidate for all the edits of a pairing together, on the sides where none has shown alone. Two edits can hide each
/// other, and a new attribute can take a name from a wildcard.
pub(crate) fn unexplained(versions: &Versions<'_>, pairings: &Pairings, candidates: &[Candidate]) -> Vec<Candidate> {
    let headings = Headings { versions, pairings };
    let mut explained = FxHashSet::default();
    let mut edited = OrderedMap::<usize, Vec<&Candidate>>::default();
    // `xsi:type` for an element's own type says nothing about the edits of its content.
    for candidate in candidates.iter().filter(|one| !one.edits[0].1.is_about_all_types()) {
        for pairing in candidate.edits.iter().map(|edit| edit.0).unique() {
            edited.entry(pairing).or_default().push(candidate);
            let sides = SIDES.into_iter().filter(|&side| candidate.change.effects[side] != Effect::None);
            explained.extend(sides.map(|side| (pairing, side)));
        }
    }
    let together = |(pairing, own): (usize, Vec<&Candidate>)| {
        let is_list = matches!(
            role(&versions.grammar, pairings.pair(pairing)[1]),
            Some(Role::TypesFor(_) | Role::SubstitutesFor(_))
        );
        let bodies = pairings[pairing]
            .bodies
            .filter(|_| pairing != START && !is_list && own.iter().all(|candidate| candidate.edits.len() == 1))?;
        let edit =
            Edit { parts: [ExprId::EMPTY; 2], ..Edit::replacing(rearrangement(&versions.grammar, bodies), bodies) };
        let mut candidate = headings.candidate(headings.of_pairing(pairing), vec![(pairing, edit)]);
        // A pairing with a single candidate keeps its description.
        if let [only] = own[..] {
            candidate.change = Change { effects: Pair::default(), ..only.change.clone() };
            let Edit { kind, proposal, attribute, scope, .. } = only.edits[0].1.clone();
            candidate.edits[0].1 = Edit { kind, proposal, attribute, scope, ..candidate.edits[0].1.clone() };
        }
        Some(Candidate { is_open: SIDES.map(|side| !explained.contains(&(pairing, side))), ..candidate })
    };
    edited.into_iter().filter_map(together).collect()
}

/// Adds what the candidates of [`unexplained`] have shown. One that has the description of a known candidate adds its
/// effects to that.
pub(crate) fn add_shown(candidates: &mut Vec<Candidate>, further: Vec<Candidate>) {
    let key = |one: &Candidate| (one.edits[0].0, one.edits[0].1.kind, one.edits[0].1.proposal.clone());
    let known: FxHashMap<_, usize> = candidates.iter().map(key).zip(0..).collect();
    for candidate in further.into_iter().filter(|one| one.change.effects.iter().any(Effect::is_shown)) {
        let Some(known) = known.get(&key(&candidate)).map(|&at| &mut candidates[at]) else {
            candidates.push(candidate);
            continue;
        };
        for (side, effect) in candidate.change.effects.into_iter().enumerate().filter(|entry| entry.1.is_shown()) {
            known.change.effects[side] = effect;
            known.typed[side] = candidate.typed[side].map(|_| known.edits.len());
        }
        known.edits.extend(candidate.edits);
    }
}
