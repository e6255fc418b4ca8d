//! References need their targets. Where a step turns an ID into a plain name, a valid document may refer to it, so the
//! references must become plain names too.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, Name, NamesId, OrderedSet, RuleId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ids::{holds_id, without_ids};

/// What a report says of it.
pub const NOTE: &str = "references became plain names, as some of the IDs that they may point to did";

fn is_reference(grammar: &Grammar, id: ExprId) -> bool {
    matches!(&grammar[id], Expr::Data(datatype) if matches!(datatype.builtin(), Builtin::IdRef | Builtin::IdRefs))
}

/// Whether the values at one place are IDs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum AreIds {
    All,
    Some,
    None,
}

/// An attribute, or else the text.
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

type Known = FxHashMap<ExprId, Vec<(Holder, AreIds)>>;

fn holders(grammar: &Grammar, id: ExprId, known: &mut Known) -> Vec<(Holder, AreIds)> {
    if let Some(found) = known.get(&id) {
        return found.clone();
    }
    let found = match &grammar[id] {
        Expr::Attribute(names, value) => vec![(Some(*names), are_ids(grammar, *value))],
        _ if !grammar.has(id, Has::ATTRIBUTES | Has::DATA) => Vec::new(),
        _ if grammar.is_one_value(id) => vec![(None, are_ids(grammar, id))],
        _ => grammar.operands(id).iter().flat_map(|&part| holders(grammar, part, known)).unique().collect(),
    };
    known.entry(id).or_insert(found).clone()
}

/// Whether a rule stands for several, of which one had IDs where it takes other names too.
fn has_merged_ids(grammar: &Grammar, rules: &[RuleId]) -> bool {
    let known = &mut Known::default();
    rules.iter().filter(|&&rule| !grammar[rule].merged_from.is_empty()).any(|&rule| {
        let own = holders(grammar, grammar[rule].content, known);
        let of_members =
            grammar[rule].merged_from.iter().flat_map(|&member| holders(grammar, grammar[member].content, known));
        let mut had_ids = of_members.filter(|entry| entry.1 == AreIds::All);
        had_ids.any(|(holder, _)| own.iter().any(|entry| entry.0 == holder && entry.1 != AreIds::All))
    })
}

impl Targets {
    /// None if nothing can refer to them.
    pub fn of(grammar: &Grammar) -> Self {
        let mut places = FxHashSet::default();
        if grammar.exprs().any(|(id, _)| is_reference(grammar, id)) {
            // Most attributes are an ID nowhere, and need no record.
            let may_be_ids = grammar.exprs().filter_map(|(_, expr)| match *expr {
                Expr::Attribute(names, value) if holds_id(grammar, value) => Some(names),
                _ => None,
            });
            let may_be_ids: FxHashSet<_> = may_be_ids.collect();
            let known = &mut Known::default();
            for rule in grammar.reachable() {
                let mut found = holders(grammar, grammar[rule].content, known);
                found.retain(|entry| entry.0.is_none_or(|names| may_be_ids.contains(&names)));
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
                let is_new = |are_ids| now.has(name, *holder, are_ids) && !self.has(name, *holder, are_ids);
                let is_all_plain = !now.has(name, *holder, AreIds::All) && !now.has(name, *holder, AreIds::Some);
                is_new(AreIds::Some)
                    || is_new(AreIds::None)
                    || (is_all_plain && (has_wildcard || elements.contains(name)))
            })
    }

    /// Whether an element of one of these rules, or one below it, may have an ID that something can refer to.
    pub fn may_lie_below(&self, grammar: &Grammar, rules: &[RuleId]) -> bool {
        let mut below: OrderedSet<RuleId> = rules.iter().copied().filter(|_| !self.0.is_empty()).collect();
        let known = &mut Known::default();
        for next in 0.. {
            let Some(&rule) = below.get_index(next) else { break };
            if holders(grammar, grammar[rule].content, known).iter().any(|entry| entry.1 != AreIds::None) {
                return true;
            }
            below.extend(grammar.children(grammar[rule].content));
        }
        false
    }

    /// Makes the grammar's references plain names if any of these are lost in it, and says whether they were.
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
    grammar.rewrite(id, memo, &mut |grammar, id| is_reference(grammar, id).then(|| without_ids(grammar, id, true)))
}
