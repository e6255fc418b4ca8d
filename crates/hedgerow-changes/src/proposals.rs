//! The kind of each edit, and what might be said of it, going by how it is written.

use hedgerow_datatypes::{Datatype, Strings};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Occurs};
use itertools::Itertools;

use crate::ChangeKind::*;
use crate::edit::{Description, Proposal, described_by};
use crate::items::{Depth, Item, Sort, Thing, is_definition, is_value, items, parts_with_items};
use crate::pair::{Pair, SIDES};
use crate::sentence::{Part, PartRole, Sentence, count_kind};
use crate::versions::{Identity, body, identity};

/// The elements and attributes that an expression names, from left to right.
pub(crate) fn things(grammar: &Grammar, id: ExprId) -> Vec<Thing> {
    items(grammar, id, Depth::Through).iter().filter_map(Item::thing).collect()
}

pub(crate) fn about(items: impl IntoIterator<Item = Item>) -> Proposal {
    Proposal {
        items: items.into_iter().filter(|item| !matches!(item, Item::Definition(_))).collect(),
        ..Proposal::default()
    }
}

/// For a member that only `side` has.
pub(crate) fn presence(grammar: &Grammar, id: ExprId, side: usize) -> Description {
    let all = items(grammar, id, Depth::Through);
    // A member with several sorts of item takes its kind from the weightiest.
    let kinds = match () {
        _ if all.iter().any(|item| matches!(item, Item::Element(_))) => [ElementRemoved, ElementAdded],
        _ if all.iter().any(|item| matches!(item, Item::Attribute(_))) => [AttributeRemoved, AttributeAdded],
        _ if all.iter().any(|item| matches!(item, Item::NamedType(_))) => [TypeRemoved, TypeAdded],
        _ if all.contains(&Item::AnyElement) || all.contains(&Item::AnyAttribute) => [WildcardChanged; 2],
        _ if all.contains(&Item::Text) => [TextRemoved, TextAdded],
        _ => [ValueRemoved, ValueAdded],
    };
    (kinds[side], about(all))
}

/// For another count of the same body.
pub(crate) fn count(grammar: &Grammar, body: ExprId, counts: Pair<Occurs>) -> Description {
    let sort = if grammar.has(body, Has::CHILDREN) { Sort::Element } else { Sort::Attribute };
    (count_kind(sort, counts), Proposal { counted: things(grammar, body), ..Proposal::default() })
}

/// For other facets on the same built-in type.
fn restriction(both: Pair<&Datatype>, datatypes: Pair) -> Description {
    let patterns =
        both.map(|datatype| datatype.facets().into_iter().filter(|facet| facet.0 == "pattern").collect_vec());
    let [old, new] = both.map(|datatype| Strings::from(datatype.clone()));
    let kind = match () {
        _ if patterns[0] != patterns[1] => TypeChanged,
        _ if old.includes(&new) => RangeNarrowed,
        _ if new.includes(&old) => RangeWidened,
        _ => RangeChanged,
    };
    described_by(Sentence::Facets { datatypes, kind })
}

/// For one part in the place of another.
pub(crate) fn replacement(grammar: &Grammar, pair: Pair) -> Description {
    let is_type = |id: &ExprId| is_value(grammar, *id) || matches!(identity(grammar, *id), Some(Identity::Type(_)));
    let parts = pair.map(|id| identity(grammar, id).map_or(Part::Values(id), Part::Definition));
    match pair.map(|id| &grammar[id]) {
        [Expr::Data(old), Expr::Data(new)]
            if old.builtin() == new.builtin() && old.literal().is_none() && new.literal().is_none() =>
        {
            restriction([old, new], pair)
        }
        _ if pair.iter().all(is_type) => described_by(Sentence::Replaced { parts, role: PartRole::Type }),
        _ if pair.iter().all(|&id| identity(grammar, id).is_some()) => {
            // The two names alone would not tell a reader what differs.
            let sentences = vec![Sentence::Replaced { parts, role: PartRole::Definition }];
            (TypeChanged, Proposal { sentences, ..rearrangement(grammar, pair).1 })
        }
        _ => rearrangement(grammar, pair),
    }
}

/// For two parts that could not be taken apart. It is about all that they hold, save for the definitions that both use,
/// which have their own entries.
pub(crate) fn rearrangement(grammar: &Grammar, pair: Pair) -> Description {
    let own = pair.map(|id| items(grammar, id, Depth::Own));
    let mut all = Vec::new();
    for side in SIDES {
        for (part, held) in parts_with_items(grammar, pair[side], Depth::Own) {
            let is_opened = is_definition(grammar, part) && !own[1 - side].contains(&held[0]);
            all.extend(if is_opened {
                items(grammar, body(grammar, part), Depth::Through).into_iter().collect()
            } else {
                held
            });
        }
    }
    (ContentChanged, about(all.into_iter().unique()))
}
