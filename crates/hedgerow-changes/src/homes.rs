//! Puts each edit under its definition. Edits that are one change seen in several places become one claim.

use std::iter::successors;

use hedgerow_grammar::{ExprId, FileId, Name, OrderedMap, Role, Span};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::edit::{Edit, Sites};
use crate::items::{is_value, named_type};
use crate::pair::{Pair, SIDES};
use crate::versions::{Versions, first_line, place, role, type_name};
use crate::words::{self, Words};
use crate::{Change, ChangeKind, Effect};

/// A change that is yet to be shown.
pub(crate) struct Claim {
    pub change: Change,
    /// Any of these edits can show it. Each comes with its site.
    pub edits: Vec<(usize, Edit)>,
    /// On which sides it is to be tried.
    pub is_open: Pair<bool>,
    /// Whether it may be the mere consequence of a new or a dropped declaration.
    pub is_implied: bool,
}

struct Homes<'a> {
    versions: &'a Versions<'a>,
    sites: &'a Sites,
}

/// Where a change is listed, with the element inside that definition that it is about.
#[derive(Clone)]
struct Home {
    definition: String,
    element: Option<String>,
    places: Pair<Span>,
}

impl Homes<'_> {
    fn pair(&self, site: usize) -> Pair {
        self.sites.get_index(site).map_or([ExprId::NOT_ALLOWED; 2], |entry| *entry.0)
    }

    /// The type of a site and those that it derives from.
    fn lineage(&self, site: usize) -> Vec<&Name> {
        match role(&self.versions.grammar, self.pair(site)[1]) {
            Some(Role::Type(name, _)) => self.versions.lineage.ancestry(name).collect(),
            _ => Vec::new(),
        }
    }

    /// The nearest definition around a site. A base type holds what its derived types only repeat.
    fn definition(&self, site: usize) -> String {
        let first_user = |&site: &usize| {
            let users = self.sites[site].users.iter().copied().filter(|&user| user != site);
            users.min_by_key(|&user| self.lineage(user).len())
        };
        let mut around = successors(Some(site), first_user).take(self.sites.len());
        around.find_map(|site| words::title(&self.versions.grammar, self.pair(site)[1])).unwrap_or("start".into())
    }

    fn of_site(&self, site: usize) -> Home {
        let grammar = &self.versions.grammar;
        let pair = if site == 0 { self.versions.starts } else { self.pair(site) };
        let local = grammar.rule_of(pair[1]).filter(|&rule| site > 0 && !grammar[rule].declared);
        Home {
            definition: self.definition(site),
            element: local.map(|rule| grammar.label(rule).to_string()),
            places: SIDES.map(|side| place(grammar, pair[side]).or(first_line(side))),
        }
    }

    fn of_definition(&self, id: ExprId, otherwise: Home) -> Home {
        let definition = words::title(&self.versions.grammar, id).unwrap_or(otherwise.definition);
        let places = SIDES.map(|side| self.versions.place_in(side, id).unwrap_or(otherwise.places[side]));
        Home { definition, element: None, places }
    }

    /// A claim about the roots. Where each declaration is one, it is about that.
    fn of_root(&self, home: Home, edit: &Edit, side: usize) -> (Home, Words) {
        let part = edit.parts[side];
        let words = edit.words.clone();
        let is_implied = self.versions.has_implied_roots(side);
        let is_declared_once = is_implied && self.versions.place_in(1 - side, part).is_none();
        let kind = [ChangeKind::RootRemoved, ChangeKind::RootAdded][side];
        let words = if is_declared_once { words } else { (kind, format!("{} as a root", words.1)) };
        (if is_implied { self.of_definition(part, home) } else { home }, words)
    }

    fn claim(&self, home: Home, edits: Vec<(usize, Edit)>) -> Claim {
        let (site, first) = &edits[0];
        let sides = [ChangeKind::ElementRemoved, ChangeKind::ElementAdded];
        let as_root = sides.iter().position(|&kind| *site == 0 && kind == first.words.0);
        let (home, (kind, message)) = match as_root {
            Some(side) => self.of_root(home, first, side),
            None => (home, first.words.clone()),
        };
        let message = home.element.map(|name| format!("element `{name}`: {message}")).unwrap_or(message);
        let is_implied = as_root.is_some_and(|side| self.versions.has_implied_roots(side))
            || first.is_fallout
            || matches!(kind, ChangeKind::TypeAdded | ChangeKind::TypeRemoved);
        let change =
            Change { kind, definition: home.definition, message, places: home.places, effects: Pair::default() };
        Claim { change, edits, is_open: [true; 2], is_implied }
    }

    /// The edit of a type that explains why `xsi:type` can name this one in other places than before.
    fn behind_named_type<'n>(&'n self, name: &'n Name) -> Option<(&'n Name, Words)> {
        let lineage = &self.versions.lineage;
        let [old, new] = lineage.names(name);
        if old != new {
            return Some((new, (ChangeKind::TypeRenamed, format!("renamed from `{}`", old.local))));
        }
        lineage.both(name)?;
        lineage.ancestry(name).find_map(|name| Some((name, words::other_base(lineage.other_base(name)?))))
    }

    /// The type at a site, if the edit is that of its base.
    fn with_other_base(&self, site: usize, edit: &Edit) -> Option<(&Name, Words)> {
        let grammar = &self.versions.grammar;
        let name = *self.lineage(site).first()?;
        let bases = self.versions.lineage.other_base(name)?;
        let is_base =
            |side: usize| bases[side].is_some() && type_name(grammar, edit.parts[side]).as_ref() == bases[side];
        let is_retyped = edit.words.0 == ChangeKind::TypeChanged && is_value(grammar, self.pair(site)[1]);
        (is_retyped || SIDES.into_iter().any(is_base)).then(|| (name, words::other_base(bases)))
    }
}

/// What makes edits one change.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// The definition with its file, the element inside it, and the message.
    At(String, FileId, Option<String>, String),
    /// A member of a substitution group, or a derived type, is one of each group or type above it too.
    Inherited(Pair),
    NamedType(Name),
}

pub(crate) fn claims(versions: &Versions<'_>, sites: &Sites) -> Vec<Claim> {
    let homes = Homes { versions, sites };
    let grammar = &versions.grammar;
    let edits =
        || sites.values().enumerate().flat_map(|(site, entry)| entry.edits.iter().map(move |edit| (site, edit)));
    let of_types: FxHashMap<(&Name, &String), usize> =
        edits().filter_map(|(site, edit)| Some(((*homes.lineage(site).first()?, &edit.words.1), site))).collect();
    let mut claims = OrderedMap::<Key, (usize, Home, Vec<(usize, Edit)>)>::default();
    for (site, edit) in edits() {
        let base = homes.lineage(site).into_iter().rev().find_map(|name| of_types.get(&(name, &edit.words.1)));
        let mut home = homes.of_site(base.copied().unwrap_or(site));
        let owner = edit.home.unwrap_or(homes.pair(site)[1]);
        if let Some(definition) = edit.home {
            home = homes.of_definition(definition, home);
        }
        let named = edit.parts.iter().find_map(|&part| Some((named_type(grammar, part)?, part)));
        let of_type = match &named {
            Some(_) if !versions.have_types => continue,
            Some((name, _)) => homes.behind_named_type(name),
            None => homes.with_other_base(site, edit),
        };
        let mut edit = edit.clone();
        if let Some((pair, words)) = of_type.and_then(|(name, words)| Some((versions.lineage.both(name)?, words))) {
            let places = pair.map(|id| place(grammar, id));
            home = Home { places, ..homes.of_definition(pair[1], home) };
            edit.words = words;
        }
        let is_of_type = matches!(edit.words.0, ChangeKind::BaseChanged | ChangeKind::TypeRenamed);
        let key = match (named.filter(|_| !is_of_type), role(grammar, owner)) {
            (Some((name, part)), _) => {
                home = homes.of_definition(grammar.operands(part).last().copied().unwrap_or(part), home);
                home.definition = name.local.to_string();
                Key::NamedType(name)
            }
            (_, Some(Role::SubstitutesFor(_))) if edit.parts.contains(&ExprId::NOT_ALLOWED) => {
                Key::Inherited(edit.parts)
            }
            _ => Key::At(home.definition.clone(), home.places[1].file, home.element.clone(), edit.words.1.clone()),
        };
        let size = grammar.size(owner);
        let entry = claims.entry(key).or_insert_with(|| (size, home.clone(), Vec::new()));
        if size < entry.0 {
            (entry.0, entry.1) = (size, home);
        }
        entry.2.push((site, edit));
    }
    claims.into_values().map(|(_, home, edits)| homes.claim(home, edits)).collect()
}

/// A claim for all the edits of a site together, where none has shown alone. Two can hide each other, and a new attribute
/// can take a name from a wildcard.
pub(crate) fn unexplained(versions: &Versions<'_>, sites: &Sites, claims: &[Claim]) -> Vec<Claim> {
    let homes = Homes { versions, sites };
    let mut explained = FxHashSet::default();
    let mut edited = OrderedMap::<usize, Vec<&Claim>>::default();
    for claim in claims.iter() {
        for site in claim.edits.iter().map(|edit| edit.0).unique() {
            edited.entry(site).or_default().push(claim);
            let sides = SIDES.into_iter().filter(|&side| claim.change.effects[side] != Effect::None);
            explained.extend(sides.map(|side| (site, side)));
        }
    }
    let together = |(site, own): (usize, Vec<&Claim>)| {
        let is_list =
            matches!(role(&versions.grammar, homes.pair(site)[1]), Some(Role::TypesFor(_) | Role::SubstitutesFor(_)));
        let bodies =
            sites[site].bodies.filter(|_| site > 0 && !is_list && own.iter().all(|claim| claim.edits.len() == 1))?;
        let edit = Edit {
            parts: [ExprId::EMPTY; 2],
            ..Edit::replacing(words::rearrangement(&versions.grammar, bodies[1]), bodies)
        };
        let mut claim = homes.claim(homes.of_site(site), vec![(site, edit)]);
        if let [only] = own[..] {
            claim.change = Change { effects: Pair::default(), ..only.change.clone() };
        }
        Some(Claim { is_open: SIDES.map(|side| !explained.contains(&(site, side))), ..claim })
    };
    edited.into_iter().filter_map(together).collect()
}

/// Adds what those further claims have shown. One that speaks for a single edit adds to that.
pub(crate) fn settle(claims: &mut Vec<Claim>, further: Vec<Claim>) {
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
