//! xmlschema 4.3.2 runs out of memory on a large schema with many assertions.
//!
//! For each assertion of each type, it keeps a node for every child of every element of the schema. This has no entry
//! in the tables, since it shows only with gigabytes.

use std::cmp::Reverse;

use hedgerow_conditions::{Condition, Dialect, LengthLimiter};
use hedgerow_grammar::{Grammar, OrderedMap, RuleId};

/// This many nodes take 2 GB.
pub(crate) const MOST_NODES: usize = 10_000_000;

/// The comment on a schema whose assertions have been joined.
pub(crate) const WHY_JOINED: &str =
    "The conditions of a type are joined with `and`, since xmlschema would run out of memory on so many assertions.";

/// Joins the assertions of each rule into as few as can be, if they would otherwise take too much memory. Says
/// whether it did.
pub(crate) fn join_if_many(of_rule: &mut OrderedMap<RuleId, Vec<Condition>>, grammar: &Grammar) -> bool {
    let count: usize = of_rule.values().map(Vec::len).sum();
    let nodes = || grammar.reachable().into_iter().map(|rule| grammar.children(grammar[rule].content).len());
    let has_one_each = count == of_rule.len();
    if has_one_each || count * nodes().sum::<usize>() <= MOST_NODES {
        return false;
    }
    let mut users = OrderedMap::<Condition, usize>::default();
    of_rule.values().flatten().for_each(|condition| *users.entry(condition.clone()).or_default() += 1);
    let mut ruler = LengthLimiter::new(grammar, Dialect::XPath2);
    for conditions in of_rule.values_mut() {
        // The commonest go first, so that many types come to the same, and can share it.
        conditions.sort_by_cached_key(|one| (Reverse(users[one]), users.get_index_of(one)));
        *conditions = ruler.join(conditions.drain(..));
    }
    true
}
