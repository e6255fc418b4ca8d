//! What changed between two versions of a grammar, in a maintainer's words.
//!
//! ```text
//! old:  note = element note { common, text }    common = attribute id { text }?
//! new:  note = element note { common, text }    common = attribute id { text }
//! ```
//!
//! Both versions are walked side by side from their roots, which pairs their definitions (`diff`). Each pair is
//! compared once, with the pairs inside it taken for equal. So `note` is unchanged, and `common` has one *edit*:
//! attribute `id` is now required. Edits that say the same are grouped into a *claim* (`claims`). A claim becomes a
//! *change* when a document shows it (`trials`), here `<note/>`. So a grammar that was merely rearranged has no
//! changes.

mod change;
mod claims;
mod consequences;
mod diff;
mod edit;
mod items;
mod lineage;
mod pair;
mod trials;
mod versions;
mod words;

use hedgerow_grammar::Grammar;
use itertools::Itertools;

pub use change::{Change, ChangeKind, Effect, Log};

use trials::WitnessSearch;
use versions::Versions;

/// The changes from the first grammar to the second. For each of the two, `may_have_more` says whether it may accept a
/// document that the other rejects.
pub fn changes(grammars: [&Grammar; 2], may_have_more: [bool; 2]) -> Log {
    let mut versions = Versions::new(grammars);
    let (pairings, is_complete) = diff::pairings(&mut versions);
    let (mut implied, mut claims): (Vec<_>, Vec<_>) =
        claims::claims(&versions, &pairings).into_iter().partition(|claim| claim.is_implied);
    let mut search = WitnessSearch::new(versions, &pairings, may_have_more);
    search.try_all(&mut claims);
    // What no edit shows alone, the edits of one definition may show together.
    let mut further = claims::unexplained(&search.versions, &pairings, &claims);
    search.try_all(&mut further);
    claims::add_shown(&mut claims, further);
    // Only now is it known which new roots and types merely follow from a change that is listed.
    consequences::drop_from(&mut implied, &claims, &search, &pairings);
    search.try_all(&mut implied);

    let changes = claims.into_iter().chain(implied).map(|claim| search.versions.placed(claim.change));
    let changes = changes.filter(|change| change.effects != [Effect::None, Effect::None]);
    let order = |change: &Change| (change.effects[0].rank(), change.places[1], change.places[0]);
    Log { changes: changes.sorted_by_key(order).collect(), is_complete }
}
