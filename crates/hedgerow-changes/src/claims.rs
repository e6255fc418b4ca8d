//! Lists each edit under its definition. Edits that are one change, seen in several places, become one claim.

use std::iter::successors;

use hedgerow_grammar::{ExprId, FileId, Name, OrderedMap, Role, Span};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::edit::{Edit, Pairings, START};
use crate::items::{is_value, named_type};
use crate::pair::{Pair, SIDES};
use crate::versions::{Versions, first_line, place, role, type_name};
use crate::words::{self, Description};
use crate::{Change, ChangeKind, Effect};

/// A change that is yet to be shown.
pub(crate) struct Claim {
    pub change: Change,
    /// Any of these edits can show it. There is at least one, and each comes with the index of its pairing.
    pub edits: Vec<(usize, Edit)>,
    /// On which sides it is to be tried.
    pub is_open: Pair<bool>,
    /// Whether it may be the mere consequence of a new or a dropped declaration.
    pub is_implied: bool,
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
    fn pair(&self, pairing: usize) -> Pair {
        *self.pairings.get_index(pairing).expect("an index is taken from these very pairings").0
    }

    /// The type of a pairing and those that it derives from. It is empty for what is no type.
    fn lineage(&self, pairing: usize) -> Vec<&Name> {
        match role(&self.versions.grammar, self.pair(pairing)[1]) {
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
        around.find_map(|pairing| words::title(&self.versions.grammar, self.pair(pairing)[1])).unwrap_or("start".into())
    }

    fn of_pairing(&self, pairing: usize) -> Heading {
        let grammar = &self.versions.grammar;
        let pair = if pairing == START { self.versions.starts } else { self.pair(pairing) };
        let local = grammar.rule_of(pair[1]).filter(|&rule| pairing != START && !grammar[rule].declared);
        Heading {
            definition: self.definition(pairing),
            element: local.map(|rule| grammar.label(rule).to_string()),
            places: SIDES.map(|side| place(grammar, pair[side]).or(first_line(side))),
        }
    }

    fn of_definition(&self, id: ExprId, otherwise: Heading) -> Heading {
        let definition = words::title(&self.versions.grammar, id).unwrap_or(otherwise.definition);
        let places = SIDES.map(|side| self.versions.place_in(side, id).unwrap_or(otherwise.places[side]));
        Heading { definition, element: None, places }
    }

    /// The heading and the words for a root that came or went. Where every declaration is a root, the change is that of
    /// the declaration.
    fn of_root(&self, heading: Heading, edit: &Edit, side: usize) -> (Heading, Description) {
        let part = edit.parts[side];
        let words = edit.description();
        let is_implied = self.versions.has_implied_roots(side);
        let is_declared_once = is_implied && self.versions.place_in(1 - side, part).is_none();
        let kind = [ChangeKind::RootRemoved, ChangeKind::RootAdded][side];
        let words = if is_declared_once { words } else { (kind, format!("{} as a root", words.1)) };
        (if is_implied { self.of_definition(part, heading) } else { heading }, words)
    }

    fn claim(&self, heading: Heading, edits: Vec<(usize, Edit)>) -> Claim {
        let (pairing, first) = &edits[0];
        let sides = [ChangeKind::ElementRemoved, ChangeKind::ElementAdded];
        let as_root = sides.iter().position(|&kind| *pairing == START && kind == first.kind);
        let (heading, (kind, message)) = match as_root {
            Some(side) => self.of_root(heading, first, side),
            None => (heading, first.description()),
        };
        let message = heading.element.map(|name| format!("element `{name}`: {message}")).unwrap_or(message);
        let is_implied = as_root.is_some_and(|side| self.versions.has_implied_roots(side))
            || first.is_side_effect
            || matches!(kind, ChangeKind::TypeAdded | ChangeKind::TypeRemoved);
        let change =
            Change { kind, definition: heading.definition, message, places: heading.places, effects: Pair::default() };
        Claim { change, edits, is_open: [true; 2], is_implied }
    }

    /// The edit of a type that explains why `xsi:type` can name this one in other places than before.
    fn behind_named_type<'n>(&'n self, name: &'n Name) -> Option<(&'n Name, Description)> {
        let lineage = &self.versions.lineage;
        let [old, new] = lineage.names(name);
        if old != new {
            return Some((new, (ChangeKind::TypeRenamed, format!("renamed from `{}`", old.local))));
        }
        lineage.both(name)?;
        lineage.ancestry(name).find_map(|name| Some((name, words::other_base(lineage.other_base(name)?))))
    }

    /// The type at a pairing with the words for its new base, if the edit is only a sign of that.
    fn with_other_base(&self, pairing: usize, edit: &Edit) -> Option<(&Name, Description)> {
        let grammar = &self.versions.grammar;
        let name = *self.lineage(pairing).first()?;
        let bases = self.versions.lineage.other_base(name)?;
        let is_base =
            |side: usize| bases[side].is_some() && type_name(grammar, edit.parts[side]).as_ref() == bases[side];
        let is_retyped = edit.kind == ChangeKind::TypeChanged && is_value(grammar, self.pair(pairing)[1]);
        (is_retyped || SIDES.into_iter().any(is_base)).then(|| (name, words::other_base(bases)))
    }
}

/// What makes edits one change.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// Edits that read the same under one heading: the definition with its file, the element inside it, and the
    /// message.
    At(String, FileId, Option<String>, String),
    /// A member of a substitution group is one of each group above it too, and comes or goes in all at once.
    Inherited(Pair),
    /// A type that `xsi:type` can name comes or goes at all elements at once.
    NamedType(Name),
}

/// Groups the edits of all pairings into claims.
pub(crate) fn claims(versions: &Versions<'_>, pairings: &Pairings) -> Vec<Claim> {
    let headings = Headings { versions, pairings };
    let grammar = &versions.grammar;
    let edits = || {
        pairings.values().enumerate().flat_map(|(pairing, entry)| entry.edits.iter().map(move |edit| (pairing, edit)))
    };
    // Which pairing has each message of each type.
    let of_types: FxHashMap<(&Name, &String), usize> = edits()
        .filter_map(|(pairing, edit)| Some(((*headings.lineage(pairing).first()?, &edit.message), pairing)))
        .collect();
    let mut claims = OrderedMap::<Key, (usize, Heading, Vec<(usize, Edit)>)>::default();
    for (pairing, edit) in edits() {
        // A derived type repeats the edits of its bases. They are listed under the topmost type that has them.
        let base = headings.lineage(pairing).into_iter().rev().find_map(|name| of_types.get(&(name, &edit.message)));
        let mut heading = headings.of_pairing(base.copied().unwrap_or(pairing));
        let owner = edit.definition.unwrap_or(headings.pair(pairing)[1]);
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
            (edit.kind, edit.message) = words;
        }
        let is_of_type = matches!(edit.kind, ChangeKind::BaseChanged | ChangeKind::TypeRenamed);
        let key = match (named.filter(|_| !is_of_type), role(grammar, owner)) {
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
                edit.message.clone(),
            ),
        };
        // Of several headings for one claim, that of the smallest definition is the most specific.
        let size = grammar.size(owner);
        let entry = claims.entry(key).or_insert_with(|| (size, heading.clone(), Vec::new()));
        if size < entry.0 {
            (entry.0, entry.1) = (size, heading);
        }
        entry.2.push((pairing, edit));
    }
    claims.into_values().map(|(_, heading, edits)| headings.claim(heading, edits)).collect()
}

/// A claim for all the edits of a pairing together, on the sides where none has shown alone. Two edits can hide each
/// other, and a new attribute can take a name from a wildcard.
pub(crate) fn unexplained(versions: &Versions<'_>, pairings: &Pairings, claims: &[Claim]) -> Vec<Claim> {
    let headings = Headings { versions, pairings };
    let mut explained = FxHashSet::default();
    let mut edited = OrderedMap::<usize, Vec<&Claim>>::default();
    for claim in claims.iter() {
        for pairing in claim.edits.iter().map(|edit| edit.0).unique() {
            edited.entry(pairing).or_default().push(claim);
            let sides = SIDES.into_iter().filter(|&side| claim.change.effects[side] != Effect::None);
            explained.extend(sides.map(|side| (pairing, side)));
        }
    }
    let together = |(pairing, own): (usize, Vec<&Claim>)| {
        let is_list = matches!(
            role(&versions.grammar, headings.pair(pairing)[1]),
            Some(Role::TypesFor(_) | Role::SubstitutesFor(_))
        );
        let bodies = pairings[pairing]
            .bodies
            .filter(|_| pairing != START && !is_list && own.iter().all(|claim| claim.edits.len() == 1))?;
        let edit = Edit {
            parts: [ExprId::EMPTY; 2],
            ..Edit::replacing(words::rearrangement(&versions.grammar, bodies[1]), bodies)
        };
        let mut claim = headings.claim(headings.of_pairing(pairing), vec![(pairing, edit)]);
        // A pairing with a single claim keeps its words.
        if let [only] = own[..] {
            claim.change = Change { effects: Pair::default(), ..only.change.clone() };
        }
        Some(Claim { is_open: SIDES.map(|side| !explained.contains(&(pairing, side))), ..claim })
    };
    edited.into_iter().filter_map(together).collect()
}

/// Adds what the claims of [`unexplained`] have shown. One that has the words of a known claim adds its effects to
/// that.
pub(crate) fn add_shown(claims: &mut Vec<Claim>, further: Vec<Claim>) {
    let key = |claim: &Claim| (claim.change.places, claim.change.message.clone());
    let known: FxHashMap<_, usize> = claims.iter().map(key).zip(0..).collect();
    for claim in further.into_iter().filter(|claim| claim.change.effects.iter().any(Effect::is_shown)) {
        match known.get(&key(&claim)) {
            Some(&at) => {
                let effects = claims[at].change.effects.iter_mut().zip(claim.change.effects);
                effects.filter(|pair| pair.1.is_shown()).for_each(|(known, shown)| *known = shown);
            }
            None => claims.push(claim),
        }
    }
}
