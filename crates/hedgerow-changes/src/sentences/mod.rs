//! From edits to sentences that are true.
//!
//! An edit only *proposes* sentences. When `(cash? | card?)` becomes `(cash | card)`, it proposes that the counts of
//! `cash` and `card` changed. Neither holds: each was optional, and still is. So `explain` asks for content that only the
//! old version allows, finds that it is empty, and proposes "may no longer be empty", which holds.
//!
//! Only a `Proved` sentence has words, and only `Scope::prove` makes one. That function and the oracle in `tests` both
//! match on every `Sentence`, so a new one does not compile until it has a claim and a check by enumeration.

mod demands;
mod explain;
mod explanation;
mod further;
mod leaves;
mod model;
mod proof;
mod reasons;
mod shortest;
mod site;
mod terms;
#[cfg(test)]
mod tests;
mod wording;

pub(crate) use explain::explained;
