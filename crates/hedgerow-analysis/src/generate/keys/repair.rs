//! Chooses a cure for each breach, round after round, until none is left.
//!
//! Let `item/@sku` be a key and `sale/@of` refer to it. From `<item/> <item sku="x"/> <sale of="y"/>`, the first round
//! gives the first item a `sku`, say `x`. The second gives one of the two `x` another value. References wait until the
//! keys stand, so the third points `of` at one of them. Had there been no item, it would have added one for the next
//! rounds to complete. What resists for several rounds is dropped.

use std::rc::Rc;

use fastrand::Rng;
use hedgerow_datatypes::{Comparable, Detached, Strings};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, KeyKind, KeyPath, RuleId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::editor::{Descendant, DraftEditor};
use super::fresh::{renumbered, variants};
use super::round::Round;
use crate::generate::generator::Generator;
use crate::generate::tree::Tree;
use crate::keys::checker::Checker;
use crate::keys::index::Index;
use crate::keys::row::{Breach, Fault, FieldNode, Found, Part, Row};

/// A document that still has breaches after this many rounds is given up.
const MOST_ROUNDS: usize = 200;
/// In how many rounds one row may be at fault before it is dropped.
const PATIENCE: u32 = 8;
/// How many keys one reference is tried against in a round.
const MOST_TARGETS: usize = 100;
/// Up to which number a value is numbered to make it distinct.
const MOST_NUMBERED: u32 = 100;

/// How many unused keys are tried with their own values changed, where a reference can take none as it stands.
const MOST_CHANGED_TARGETS: usize = 3;

/// Whether a reference may point at a key that another reference points at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sharing {
    Allowed,
    Forbidden,
}

/// Whose values may change to make a reference and a key agree.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Changing {
    Reference,
    Both,
}

/// Repairs the documents of one grammar.
pub(crate) struct Repairer<'a> {
    grammar: &'a Grammar,
    index: Index<'a>,
    editor: DraftEditor<'a>,
}

/// The repair of one document.
struct Repair<'r, 'a> {
    grammar: &'a Grammar,
    editor: &'r mut DraftEditor<'a>,
    generator: &'r mut Generator<'a>,
    rng: &'r mut Rng,
    round: Round,
}

impl<'a> Repairer<'a> {
    /// A repairer, unless the grammar has no keys.
    pub fn new(grammar: &'a Grammar) -> Option<Self> {
        Some(Self { grammar, index: Index::new(&grammar.origin.keys)?, editor: DraftEditor::new(grammar) })
    }

    /// The document with its keys satisfied, if that can be managed.
    pub fn repair(&mut self, tree: Tree, generator: &mut Generator<'a>, rng: &mut Rng) -> Option<Tree> {
        self.editor.begin(tree)?;
        let mut rounds_at_fault = FxHashMap::<_, u32>::default();
        for _ in 0..MOST_ROUNDS {
            let mut checker = Checker::new(&self.index);
            checker.log = Some(Vec::new());
            self.editor.draft.check(0, &mut checker);
            let mut breaches = checker.take_breaches();
            if breaches.is_empty() {
                return Some(self.editor.draft.tree(0));
            }
            // Each round is paid for, which ends a repair that only ever adds.
            generator.spend(self.editor.draft.nodes.len() / 8)?;
            let is_of_key = |breach: &Breach| matches!(breach.fault, Fault::Field(_) | Fault::Duplicate { .. });
            // References wait until the keys stand, since their targets may still change.
            if breaches.iter().any(is_of_key) {
                breaches.retain(is_of_key);
            }
            let round = Round::new(checker.log.unwrap_or_default());
            let mut repair = Repair { grammar: self.grammar, editor: &mut self.editor, generator, rng, round };
            for Breach { row, fault } in breaches {
                let nodes = &repair.editor.draft.nodes;
                // An earlier cure of this round has touched the row. The next round will see how it stands.
                if repair.round.is_stale(&row)
                    || row.matched().any(|field| nodes[field.0.element].is_dropped)
                    || nodes[row.element].is_dropped
                {
                    continue;
                }
                let rounds = rounds_at_fault.entry((row.constraint, row.element)).or_default();
                *rounds += 1;
                if *rounds > PATIENCE + row.fields.len() as u32 || repair.cure(&row, fault, *rounds).is_none() {
                    repair.give_up(&row)?;
                }
            }
        }
        None
    }

    /// The elements and attributes of the grammar that the last document still has.
    pub fn survivors(&self, generator: &Generator<'_>) -> FxHashSet<ExprId> {
        let grammar = self.grammar;
        let nodes = self.editor.draft.descendants(0).into_iter().map(|element| &self.editor.draft.nodes[element]);
        let mut survivors = FxHashSet::default();
        for (rule, nodes) in nodes.map(|node| (node.rule, node)).into_group_map() {
            let names =
                nodes.iter().flat_map(|node| &node.attributes).map(|attribute| &attribute.0).unique().collect_vec();
            let is_present = |&leaf: &ExprId| match grammar[leaf] {
                Expr::Attribute(own, _) => names.iter().any(|name| grammar[own].contains(name)),
                _ => false,
            };
            survivors.extend(grammar.leaves(grammar[rule].content, Has::ATTRIBUTES).into_iter().filter(is_present));
            survivors.extend(generator.element_of(rule));
        }
        survivors
    }
}

impl<'a> Repair<'_, 'a> {
    /// Tries to cure one fault of a row, which has been at fault in so many `rounds`.
    fn cure(&mut self, row: &Row, fault: Fault, rounds: u32) -> Option<()> {
        let constraints = &self.grammar.origin.keys.constraints;
        let key = &constraints[row.constraint];
        match (fault, key.kind) {
            (Fault::Field(at), _) => match &row.fields[at] {
                None => self.graft(row.element, &key.fields[at], Descendant::OldOrNew),
                Some((place, Found::Complex)) => {
                    self.round.changed.insert(place.element);
                    self.editor.make_simple(place.element, self.generator).or_else(|| self.drop_field(row, place))
                }
                Some((place, _)) => self.drop_field(row, place),
            },
            (Fault::Dangling { scope } | Fault::Ambiguous { scope }, KeyKind::Reference(target)) => {
                // A reference that is at fault again may have to be unique too, and so needs a key of its own.
                let sharing = if rounds == 1 { Sharing::Allowed } else { Sharing::Forbidden };
                self.point(row, target, scope, sharing)
                    .or_else(|| self.make_target(target, scope, sharing))
                    .or_else(|| self.point(row, target, scope, Sharing::Allowed))
            }
            _ => self.make_distinct(row),
        }
    }

    /// Makes one of the path's routes lead from the element to a node.
    fn graft(&mut self, element: usize, path: &'a KeyPath, wanted: Descendant) -> Option<()> {
        let first = self.rng.u32(..path.routes.len().max(1) as u32) as usize;
        let mut routes = path.routes.iter().cycle().skip(first).take(path.routes.len());
        self.round.changed.insert(element);
        routes.find_map(|route| self.editor.graft(element, route, wanted, self.generator))
    }

    /// Takes out the attribute or the child that a field matched.
    fn drop_field(&mut self, row: &Row, place: &FieldNode) -> Option<()> {
        self.round.changed.extend([row.element, place.element]);
        match place.part {
            Part::Attribute(at) => self.editor.drop_attribute(place.element, at),
            Part::Content if place.element != row.element => self.editor.drop_element(place.element, self.generator),
            _ => None,
        }
    }

    /// Takes a field from the row, after which only a key would object to it; or else takes the row away.
    fn give_up(&mut self, row: &Row) -> Option<()> {
        let is_key = self.grammar.origin.keys.constraints[row.constraint].kind == KeyKind::Key;
        let lightened = row.matched().filter(|_| !is_key).find_map(|field| self.drop_field(row, &field.0));
        lightened.or_else(|| self.editor.drop_around(row.element, self.generator))
    }

    /// The strings that may stand at the place. An attribute that the schema supplied there is written out.
    fn domain(&mut self, place: &FieldNode) -> Option<Strings> {
        if let Part::Supplied(name) = &place.part
            && self.editor.draft.value(place).is_none()
        {
            self.editor.add_attribute(place.element, &name.clone().into(), self.generator)?;
            self.round.changed.insert(place.element);
        }
        self.editor.draft.value(place).map(|value| value.from.clone())
    }

    fn write(&mut self, place: &FieldNode, text: String) {
        self.round.changed.insert(place.element);
        if let Some(value) = self.editor.draft.value(place) {
            value.text = text;
        }
    }

    /// Gives the row values that no other row in its scopes has.
    fn make_distinct(&mut self, row: &Row) -> Option<()> {
        let places = row.matched().map(|field| &field.0).collect_vec();
        let mut values = row.matched().filter_map(|field| field.1.value().cloned()).collect_vec();
        let mut texts = vec![None; places.len()];
        // One field is changed if that will do. The last value of one that did not is kept, for the next to vary.
        for _ in 0..(3 * places.len()).saturating_sub(2) {
            let untried = texts.iter().positions(Option::is_none).collect_vec();
            let choices = if untried.is_empty() { (0..places.len()).collect() } else { untried };
            let at = choices[self.rng.u32(..choices.len() as u32) as usize];
            let Some(from) = self.domain(places[at]) else { continue };
            // In a plain sample, `Name2` reads better beside `Name` than a string made at random.
            let old = self.editor.draft.value(places[at]).map(|value| value.text.clone()).unwrap_or_default();
            let numbered = (2..if self.generator.is_plain { MOST_NUMBERED } else { 0 }).map(|n| renumbered(&old, n));
            let numbered = numbered.filter(|text| from.contains(text, &Detached));
            for text in numbered.chain(variants(&from, self.rng.fork())).filter(|text| !text.is_empty()) {
                let Some(value) = from.comparable(&text, &Detached) else { continue };
                values[at] = value;
                texts[at] = Some(text);
                let whole = Comparable::sequence(&values);
                if self.round.uses(row, &whole) == 0 {
                    self.round.take(row, &whole);
                    for (place, text) in places.iter().zip(texts) {
                        text.into_iter().for_each(|text| self.write(place, text));
                    }
                    return Some(());
                }
            }
        }
        None
    }

    /// The rows of the key that a reference in `scope` can point at, each with how many references do so. The least
    /// used come first.
    fn targets(&mut self, row: &Row, key: usize, scope: usize) -> Vec<(Rc<Row>, usize)> {
        let draft = &self.editor.draft;
        let mut targets = Vec::new();
        for target in self.round.rows.get(&key).into_iter().flatten().rev() {
            let Some(values) = target.values().filter(|_| !draft.nodes[target.element].is_dropped) else { continue };
            if target.scopes.iter().any(|own| draft.lineage(own.element).contains(&scope)) {
                targets.push((target.clone(), values));
            }
        }
        let counts = targets.iter().map(|target| target.1.clone()).counts();
        let is_own = |target: &Row| target.scopes.iter().any(|own| own.element == scope);
        // Of the scopes below, Xerces keeps only the last.
        let last_scopes = targets.first().map(|last| last.0.scopes.clone());
        let ranked = targets.into_iter().map(|(target, values)| {
            let is_lost = !is_own(&target) && (counts[&values] > 1 || Some(&target.scopes) != last_scopes.as_ref());
            (is_lost, self.round.uses(row, &values), self.rng.u32(..), target)
        });
        let ranked = ranked.filter(|rank| !rank.0).sorted_by_key(|rank| (rank.1, rank.2));
        ranked.take(MOST_TARGETS).map(|rank| (rank.3, rank.1)).collect()
    }

    /// Makes the reference agree with a row of the key: one as it stands, or else one that is changed to suit.
    fn point(&mut self, row: &Row, key: usize, scope: usize, sharing: Sharing) -> Option<()> {
        let mut targets = self.targets(row, key, scope);
        targets.retain(|(target, uses)| !self.round.is_stale(target) && (sharing == Sharing::Allowed || *uses == 0));
        let unused = targets
            .iter()
            .filter(|target| target.1 == 0)
            .take(MOST_CHANGED_TARGETS)
            .map(|target| (&target.0, Changing::Both));
        let mut attempts = targets.iter().map(|target| (&target.0, Changing::Reference)).chain(unused);
        attempts.find_map(|(target, changing)| self.agree(row, target, changing))
    }

    /// Gives each field of the reference the value of the key's. Nothing is written unless all fields can agree.
    fn agree(&mut self, row: &Row, target: &Row, changing: Changing) -> Option<()> {
        let mut writes = Vec::new();
        let mut values = Vec::new();
        for ((place, found), (key_place, key_found)) in row.matched().zip(target.matched()) {
            let wanted = key_found.value()?;
            if found.value() == Some(wanted) {
                values.push(wanted.clone());
                continue;
            }
            let from = self.domain(place)?;
            if from.comparable(key_found.text(), &Detached).as_ref() == Some(wanted) {
                writes.push((place, key_found.text().to_owned()));
                values.push(wanted.clone());
                continue;
            }
            // The reference's type cannot take the key's value, so look for one that both types have.
            let key_from = (changing == Changing::Both).then(|| self.domain(key_place))??;
            let ours = variants(&from, self.rng.fork());
            let (text, value) = ours.interleave(variants(&key_from, self.rng.fork())).find_map(|text| {
                let value = from.comparable(&text, &Detached)?;
                (key_from.comparable(&text, &Detached)? == value).then_some((text, value))
            })?;
            writes.extend([(place, text.clone()), (key_place, text)]);
            values.push(value);
        }
        self.round.take(row, &Comparable::sequence(&values));
        writes.into_iter().for_each(|(place, text)| self.write(place, text));
        Some(())
    }

    /// Brings the key nearer to having a new row in the table of `scope`.
    fn make_target(&mut self, key: usize, scope: usize, sharing: Sharing) -> Option<()> {
        if sharing == Sharing::Allowed && self.round.grown.contains(&(key, scope)) {
            return Some(());
        }
        let keys = &self.grammar.origin.keys;
        let draft = &self.editor.draft;
        let is_inside = |element: usize| !draft.nodes[element].is_dropped && draft.lineage(element).contains(&scope);
        let declares = |rule: RuleId| keys.declarations.get(&rule.0).is_some_and(|own| own.constraints.contains(&key));
        let rows = self.round.rows.get(&key).into_iter().flatten().filter(|row| !self.round.is_stale(row));
        let lacking = rows.rev().find(|row| is_inside(row.element) && row.fields.iter().any(Option::is_none)).cloned();
        let last_owner = draft.descendants(scope).into_iter().rfind(|&inner| declares(draft.nodes[inner].rule));
        let owner = if declares(draft.nodes[scope].rule) { Some(scope) } else { last_owner };
        let constraint = &keys.constraints[key];
        // It takes least to complete a row that lacks a field, then to add a row, and then to add a scope of the key.
        let completed = lacking.and_then(|row| {
            let mut missing = row.fields.iter().positions(Option::is_none);
            missing.try_for_each(|at| self.graft(row.element, &constraint.fields[at], Descendant::OldOrNew))
        });
        completed.or_else(|| match owner {
            Some(owner) => self.graft(owner, &constraint.selector, Descendant::New),
            None => self.editor.graft_rule(scope, &declares, self.generator),
        })?;
        self.round.grown.insert((key, scope));
        Some(())
    }
}
