//! Edits in a maintainer's words.

use std::fmt::Display;

use hedgerow_datatypes::{Datatype, Strings};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, NameSet, Occurs, Role, Values};
use itertools::Itertools;

use crate::ChangeKind::{self, *};
use crate::items::{Depth, Item, is_definition, is_value, items};
use crate::pair::Pair;
use crate::versions::{Identity, identity, role};

/// How many names a message lists.
const MAX_NAMES: usize = 8;

/// The kind of an edit, and its message.
pub(crate) type Description = (ChangeKind, String);

/// "elements `a`, `b` and `c`"
fn listed(noun: &str, names: impl Iterator<Item = String>) -> Option<String> {
    let mut names = names.unique().collect_vec();
    if names.len() > MAX_NAMES {
        let more = names.drain(MAX_NAMES - 1..).count();
        names.push(format!("{more} more"));
    }
    match &names[..] {
        [] => None,
        [only] => Some(format!("{noun} {only}")),
        [first @ .., last] => Some(format!("{noun}s {} and {last}", first.join(", "))),
    }
}

fn quoted(name: &Name) -> String {
    format!("`{}`", NameSet::from(name.clone()))
}

fn values(grammar: &Grammar, id: ExprId) -> Strings {
    Values::default().strings(grammar, id)
}

/// The name under which a definition's changes are listed.
pub(crate) fn title(grammar: &Grammar, id: ExprId) -> Option<String> {
    Some(match identity(grammar, id)? {
        Identity::Pattern(name) | Identity::Element(name) => name.to_string(),
        Identity::Type(name) | Identity::Substitutes(name) => name.local.to_string(),
    })
}

fn without_count(grammar: &Grammar, id: ExprId) -> ExprId {
    match grammar[id] {
        Expr::Repeat(inner, _) => without_count(grammar, inner),
        Expr::Noted(note, inner) if grammar[note].name.is_none() => without_count(grammar, inner),
        _ => id,
    }
}

/// All that an expression holds, such as "elements `a` and `b`, attribute `c`, text".
fn contents(grammar: &Grammar, id: ExprId) -> String {
    let all = items(grammar, id, Depth::Through);
    let of = |noun, name: &dyn Fn(&Item) -> Option<String>| listed(noun, all.iter().filter_map(name));
    let phrase = |item: Item, words: &str| all.contains(&item).then(|| words.to_owned());
    let literal =
        |item: &Item| if let Item::Value(value) = item { Some(values(grammar, *value).in_words()) } else { None };
    let has_datatypes = all.contains(&Item::Datatype);
    let phrases = [
        of("element", &|item| if let Item::Element(name) = item { Some(quoted(name)) } else { None }),
        of("attribute", &|item| if let Item::Attribute(name) = item { Some(quoted(name)) } else { None }),
        of("type", &|item| if let Item::NamedType(name) = item { Some(quoted(name)) } else { None }),
        of("value", &literal).filter(|_| !has_datatypes),
        has_datatypes.then(|| if is_value(grammar, id) { values(grammar, id).in_words() } else { "a value".into() }),
        phrase(Item::AnyElement, "a wildcard for elements"),
        phrase(Item::AnyAttribute, "a wildcard for attributes"),
        phrase(Item::Text, "text"),
    ];
    phrases.into_iter().flatten().reduce(|a, b| format!("{a}, {b}")).unwrap_or_else(|| "empty content".into())
}

/// A part as the subject of a sentence. A substitution group is called by its head, as an XSD's reference is.
pub(crate) fn subject(grammar: &Grammar, id: ExprId) -> String {
    let id = without_count(grammar, id);
    match (role(grammar, id), title(grammar, id).filter(|_| is_definition(grammar, id))) {
        (Some(Role::SubstitutesFor(head)), _) => format!("element {}", quoted(head)),
        (_, Some(name)) => format!("`{name}` ({})", contents(grammar, id)),
        _ => contents(grammar, id),
    }
}

/// The words for a member that only `side` has. `is_required` says that it is no mere alternative, and cannot be left
/// out.
pub(crate) fn presence(grammar: &Grammar, id: ExprId, side: usize, is_required: bool) -> Description {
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
    let verb = match kinds[side] {
        TypeRemoved => "removed: `xsi:type` can no longer name it",
        TypeAdded => "added, for `xsi:type` to name",
        ElementAdded | AttributeAdded if is_required => "added, and required",
        _ => ["removed", "added"][side],
    };
    (kinds[side], format!("{} {verb}", subject(grammar, id)))
}

fn times(occurs: Occurs) -> String {
    match (occurs.min, occurs.max) {
        (min, None) => format!("{min} or more"),
        (min, Some(max)) if min == max => format!("exactly {min}"),
        (0, Some(max)) => format!("at most {max}"),
        (min, Some(max)) => format!("{min} to {max}"),
    }
}

/// The words for another count of the same body.
pub(crate) fn count(grammar: &Grammar, body: ExprId, [old, new]: Pair<Occurs>) -> Description {
    let what = subject(grammar, body);
    let (kind, verb) = match (old.includes(new), new.includes(old)) {
        (true, _) => (CountNarrowed, "narrowed"),
        (_, true) => (CountWidened, "widened"),
        _ => (CountChanged, "changed"),
    };
    let counts = format!("{verb} from {} to {}", times(old), times(new));
    match (old.min, new.min) {
        (0, 1..) if !grammar.has(body, Has::CHILDREN) => (AttributeRequired, format!("{what} now required")),
        (1.., 0) if !grammar.has(body, Has::CHILDREN) => (AttributeOptional, format!("{what} now optional")),
        (0, 1..) => (kind, format!("{what} now required: count {counts}")),
        (1.., 0) => (kind, format!("{what} now optional: count {counts}")),
        _ => (kind, format!("count of {what} {counts}")),
    }
}

/// The facets that were changed, added and removed.
fn facets([old, new]: Pair<&Datatype>) -> String {
    let before = old.facets();
    let after = new.facets();
    let shown = |(name, value): &(&str, String)| if *name == "pattern" { format!("`{value}`") } else { value.clone() };
    let mut gone = before.iter().filter(|facet| !after.contains(facet)).collect_vec();
    let mut phrases = Vec::new();
    for facet in after.iter().filter(|facet| !before.contains(facet)) {
        phrases.push(match gone.iter().position(|former| former.0 == facet.0) {
            Some(at) => format!("{} {} is now {}", facet.0, shown(gone.remove(at)), shown(facet)),
            None => format!("{} {} added", facet.0, shown(facet)),
        });
    }
    phrases.into_iter().chain(gone.into_iter().map(|facet| format!("{} {} removed", facet.0, shown(facet)))).join(", ")
}

/// The words for other facets on the same built-in type.
fn restriction(both: Pair<&Datatype>) -> Description {
    let patterns =
        both.map(|datatype| datatype.facets().into_iter().filter(|facet| facet.0 == "pattern").collect_vec());
    let [old, new] = both.map(|datatype| Strings::from(datatype.clone()));
    let (kind, what) = match () {
        _ if patterns[0] != patterns[1] => (TypeChanged, "type changed"),
        _ if old.includes(&new) => (RangeNarrowed, "range narrowed"),
        _ if new.includes(&old) => (RangeWidened, "range widened"),
        _ => (RangeChanged, "range changed"),
    };
    (kind, format!("{what}: {}", facets(both)))
}

/// The words for one part in the place of another.
pub(crate) fn replacement(grammar: &Grammar, pair: Pair) -> Description {
    let is_type = |id: &ExprId| is_value(grammar, *id) || matches!(identity(grammar, *id), Some(Identity::Type(_)));
    let name = |id| match (title(grammar, id), &grammar[id]) {
        (Some(name), _) => format!("`{name}`"),
        (None, Expr::Data(datatype)) if datatype.is_plain() => format!("`{}`", datatype.builtin().name()),
        _ if is_value(grammar, id) => values(grammar, id).in_words(),
        _ => contents(grammar, id),
    };
    match pair.map(|id| &grammar[id]) {
        [Expr::Data(old), Expr::Data(new)]
            if old.builtin() == new.builtin() && old.literal().is_none() && new.literal().is_none() =>
        {
            restriction([old, new])
        }
        _ if pair.iter().all(is_type) => {
            (TypeChanged, format!("type changed from {} to {}", name(pair[0]), name(pair[1])))
        }
        _ if pair.iter().all(|&id| identity(grammar, id).is_some()) => {
            (TypeChanged, format!("{} replaced by {}", name(pair[0]), name(pair[1])))
        }
        _ => rearrangement(grammar, pair[1]),
    }
}

/// The words of last resort, which only say what the changed part is about.
pub(crate) fn rearrangement(grammar: &Grammar, id: ExprId) -> Description {
    (ContentChanged, format!("the rules for {} changed", contents(grammar, id)))
}

pub(crate) fn wildcard(noun: &str, names: Pair<&NameSet>) -> Description {
    let namespace = |uri: &dyn Display| Some(format!("`{uri}`")).filter(|uri| uri != "``").unwrap_or("(none)".into());
    let [old, new] = names.map(|names| {
        let namespaces = listed("namespace", names.namespaces().iter().map(|uri| namespace(uri)));
        let mentioned = listed("name", names.mentioned().iter().map(quoted));
        match (
            names.is_open(),
            namespaces.into_iter().chain(mentioned).join(if names.is_open() { " and " } else { " but " }),
        ) {
            (true, exceptions) if exceptions.is_empty() => "any name".into(),
            (true, exceptions) => format!("any name but {exceptions}"),
            (false, members) => members,
        }
    });
    let what = if old == new { "checks them otherwise".into() } else { format!("was for {old}, and is now for {new}") };
    (WildcardChanged, format!("the wildcard for {noun}s {what}"))
}

pub(crate) fn other_base(bases: Pair<Option<&Name>>) -> Description {
    let message = match bases.map(|base| base.filter(|base| &*base.local != "anyType").map(|base| &base.local)) {
        [Some(old), Some(new)] => format!("base type changed from `{old}` to `{new}`"),
        [None, Some(new)] => format!("now derives from `{new}`"),
        [Some(old), None] => format!("no longer derives from `{old}`"),
        [None, None] => "base type changed".into(),
    };
    (BaseChanged, message)
}
