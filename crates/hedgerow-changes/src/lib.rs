//! What changed between two versions of a grammar, in a maintainer's words.
//!
//! ```text
//! old:  note = element note { common, text }    common = attribute id { text }?
//! new:  note = element note { common, text }    common = attribute id { text }
//! ```
//!
//! Both versions are walked side by side from their roots, which pairs their definitions. Each pair is compared once, with
//! the pairs inside it taken for equal. So `note` is unchanged, and `common` has one *edit*: attribute `id` is now required.
//! An edit is only a claim. It becomes a *change* when a document shows it, here `<note/>`, and so a grammar that was
//! merely rearranged has none.
//!
//! This crate is internal to Hedgerow and knows no syntax. Use the `hedgerow` crate for a stable API.

mod change;
mod consequences;
mod diff;
mod edit;
mod homes;
mod items;
mod lineage;
mod pair;
mod trials;
mod versions;
mod words;

use hedgerow_grammar::Grammar;
use itertools::Itertools;

pub use change::{Change, ChangeKind, Effect, Log};

use trials::Court;
use versions::Versions;

/// The changes from the first grammar to the second. For each of the two, `may_have_more` says whether it may accept a
/// document that the other rejects.
pub fn changes(grammars: [&Grammar; 2], may_have_more: [bool; 2]) -> Log {
    let mut versions = Versions::new(grammars);
    let (sites, is_complete) = diff::sites(&mut versions);
    let (mut implied, mut claims): (Vec<_>, Vec<_>) =
        homes::claims(&versions, &sites).into_iter().partition(|claim| claim.is_implied);
    let mut court = Court::new(versions, &sites, may_have_more);
    court.try_all(&mut claims);
    let mut further = homes::unexplained(&court.versions, &sites, &claims);
    court.try_all(&mut further);
    homes::settle(&mut claims, further);
    consequences::drop_from(&mut implied, &claims, &court, &sites);
    court.try_all(&mut implied);

    let changes = claims.into_iter().chain(implied).map(|claim| court.versions.placed(claim.change));
    let changes = changes.filter(|change| change.effects != [Effect::None, Effect::None]);
    let order = |change: &Change| (change.effects[0].rank(), change.places[1], change.places[0]);
    Log { changes: changes.sorted_by_key(order).collect(), is_complete }
}
