//! What changed between two versions of a grammar, in a maintainer's words.
//!
//! ```text
//! old:  note = element note { common, text }    common = attribute id { text }?
//! new:  note = element note { common, text }    common = attribute id { text }
//! ```
//!
//! Both versions are walked side by side from their roots, which pairs their definitions (`diff`). Each pair is
//! compared once, with the pairs inside it taken for equal. So `note` is unchanged, and `common` has one *edit*:
//! attribute `id` has another count. Edits that say the same are grouped into a *candidate* (`candidates`). A candidate
//! becomes a *change* when a document shows it (`trials`), here `<note/>`. So a grammar that was merely rearranged has no
//! changes. Each change then gets the sentences that can be proved of it (`sentences`), here "attribute `id` now required".
//! Last, the changes of one kind in one definition become one *entry* (`entries`).

mod candidates;
mod change;
mod consequences;
mod constraint;
mod declared;
mod diff;
mod edit;
mod entries;
mod items;
mod kind;
mod lineage;
mod pair;
mod phrase;
mod proposals;
mod sentence;
mod sentences;
mod stated;
mod trials;
mod versions;

use hedgerow_grammar::Grammar;

pub use change::{Aside, Change, Effect, Example, Log, Subject};
pub use entries::entries;
pub use kind::ChangeKind;

use trials::WitnessSearch;
use versions::Versions;

/// The changes from the first grammar to the second. For each of the two, `may_have_more` says whether it may accept a
/// document that the other rejects.
pub fn changes(grammars: [&Grammar; 2], may_have_more: [bool; 2]) -> Log {
    let mut versions = Versions::new(grammars);
    let (pairings, is_complete) = diff::pairings(&mut versions);
    let candidates = candidates::candidates(&versions, &pairings, may_have_more);
    if candidates.is_empty() {
        return Log { changes: Vec::new(), is_complete };
    }
    let mut search = WitnessSearch::new(versions, &pairings, may_have_more);
    let shown = consequences::with_effects(&mut search, &pairings, candidates);
    let changes = sentences::explained(&mut search, &pairings, shown).into_iter();
    Log { changes: changes.map(|change| search.versions.placed(change)).collect(), is_complete }
}
