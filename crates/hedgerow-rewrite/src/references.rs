//! References need their targets. Where a step turns an ID into a plain name, a valid document may refer to it, so the
//! references must become plain names too.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, ExprMap, Grammar, Has, Memo, Name, NamesId, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::ids::{holds_id, ids_and_references_as_names};

/// The note with which a report says that references became plain names.
pub const NOTE: &str = "references became plain names, as some of the IDs that they may point to did";

fn is_reference(grammar: &Grammar, id: ExprId) -> bool {
    matches!(&grammar[id], Expr::Data(datatype) if matches!(datatype.builtin(), Builtin::IdRef | Builtin::IdRefs))
}

/// Whether the values at one place are IDs.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum AreIds {
    All,
    Some,
    None,
}

/// What holds a value in an element: the attribute with these names, or for `None` its text.
type Holder = Option<NamesId>;

/// The places of a grammar's values, each an element with a holder, and whether they have IDs.
pub struct Targets(FxHashSet<(Name, Holder, AreIds)>);

fn are_ids(grammar: &Grammar, value: ExprId) -> AreIds {
    if grammar.has(value, Has::TEXT) || !holds_id(grammar, value) {
        AreIds::None
    } else if grammar.leaves(value, Has::DATA).into_iter().all(|member| holds_id(grammar, member)) {
        AreIds::All
    } else {
        AreIds::Some
    }
}

/// The holders of values in each model. Most attributes are an ID nowhere, and need no record.
struct Holders<'a> {
    grammar: &'a Grammar,
    may_be_ids: FxHashSet<NamesId>,
    known: ExprMap<Vec<(Holder, AreIds)>>,
}

impl<'a> Holders<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let may_be_ids = grammar.exprs().filter_map(|(_, expr)| match *expr {
            Expr::Attribute(names, value) if holds_id(grammar, value) => Some(names),
            _ => None,
        });
        Self { grammar, may_be_ids: may_be_ids.collect(), known: ExprMap::default() }
    }

    /// Each holder in a model that is its text or may be an ID somewhere, and whether it is one here.
    fn of(&mut self, id: ExprId) -> Vec<(Holder, AreIds)> {
        let mut found = Vec::new();
        self.add(id, &mut found);
        found
    }

    fn add(&mut self, id: ExprId, found: &mut Vec<(Holder, AreIds)>) {
        let grammar = self.grammar;
        if let Some(known) = self.known.get(id) {
            return found.extend_from_slice(known);
        }
        match &grammar[id] {
            Expr::Attribute(names, value) if self.may_be_ids.contains(names) => {
                found.push((Some(*names), are_ids(grammar, *value)));
            }
            Expr::Attribute(..) => {}
            _ if !grammar.has(id, Has::ATTRIBUTES | Has::DATA) => {}
            _ if grammar.is_one_value(id) => found.push((None, are_ids(grammar, id))),
            _ => {
                let mut own = Vec::new();
                grammar.operands(id).iter().for_each(|&part| self.add(part, &mut own));
                own.sort_unstable();
                own.dedup();
                found.extend_from_slice(self.known.insert(id, own));
            }
        }
    }
}

/// Whether a rule stands for several, of which one had IDs where it takes other names too.
fn has_merged_ids(grammar: &Grammar, rules: &[RuleId]) -> bool {
    let mut holders = Holders::new(grammar);
    rules.iter().filter(|&&rule| !grammar[rule].merged_from.is_empty()).any(|&rule| {
        let own = holders.of(grammar[rule].content);
        let of_members = grammar[rule].merged_from.iter().flat_map(|&member| holders.of(grammar[member].content));
        let mut had_ids = of_members.filter(|entry| entry.1 == AreIds::All);
        had_ids.any(|(holder, _)| own.iter().any(|entry| entry.0 == holder && entry.1 != AreIds::All))
    })
}

impl Targets {
    /// The places of the grammar's values. They are left out if it has no reference, since no ID then matters.
    pub fn of(grammar: &Grammar) -> Self {
        let mut places = FxHashSet::default();
        if grammar.exprs().any(|(id, _)| is_reference(grammar, id)) {
            let mut holders = Holders::new(grammar);
            for rule in grammar.reachable() {
                let found = holders.of(grammar[rule].content);
                let all = grammar.label(rule).listed().cartesian_product(found);
                places.extend(all.map(|(name, (holder, are_ids))| (name.clone(), holder, are_ids)));
            }
        }
        Self(places)
    }

    fn has(&self, name: &Name, holder: Holder, are_ids: AreIds) -> bool {
        self.0.contains(&(name.clone(), holder, are_ids))
    }

    /// Whether, at a place that had IDs, the grammar has come to take other names.
    pub fn are_lost_in(&self, grammar: &Grammar) -> bool {
        let mut had_ids = self.0.iter().filter(|place| place.2 != AreIds::None).peekable();
        if had_ids.peek().is_none() {
            return false;
        }
        let now = Self::of(grammar);
        let rules = grammar.reachable();
        let elements: FxHashSet<_> = rules.iter().flat_map(|&rule| grammar.label(rule).listed()).collect();
        // An element that is gone has no IDs to lose, unless a wildcard has taken its place.
        let has_wildcard = rules.iter().any(|&rule| grammar.label(rule).is_wildcard());
        has_merged_ids(grammar, &rules)
            || had_ids.any(|(name, holder, _)| {
                // A place that took other names before may still do so.
                let is_new = |are_ids| now.has(name, *holder, are_ids) && !self.has(name, *holder, are_ids);
                let is_all_plain = !now.has(name, *holder, AreIds::All) && !now.has(name, *holder, AreIds::Some);
                is_new(AreIds::Some)
                    || is_new(AreIds::None)
                    || (is_all_plain && (has_wildcard || elements.contains(name)))
            })
    }

    /// Whether an element of one of these rules, or one below it, may have an ID that something can refer to.
    pub fn may_lie_below(&self, grammar: &Grammar, rules: &[RuleId]) -> bool {
        if self.0.is_empty() || rules.is_empty() {
            return false;
        }
        let mut holders = Holders::new(grammar);
        let below = grammar.rules_below(rules.iter().map(|&rule| grammar[rule].content), |_| true);
        rules
            .iter()
            .chain(&below)
            .any(|&rule| holders.of(grammar[rule].content).iter().any(|entry| entry.1 != AreIds::None))
    }

    /// Makes the grammar's references plain names if any of these IDs are lost in it, and says whether it did.
    pub fn release(&self, grammar: &mut Grammar) -> bool {
        let are_lost = self.are_lost_in(grammar);
        if are_lost {
            let memo = &mut Memo::default();
            grammar.map_models(|grammar, model| plain(grammar, model, memo));
        }
        are_lost
    }
}

/// The expression with plain names for its references.
pub fn plain(grammar: &mut Grammar, id: ExprId, memo: &mut Memo) -> ExprId {
    grammar.rewrite(id, memo, &mut |grammar, id| {
        is_reference(grammar, id).then(|| ids_and_references_as_names(grammar, id))
    })
}
