//! Words for counts, facets, wildcards, bases, defaults and keys.

use hedgerow_datatypes::Datatype;
use hedgerow_grammar::{Name, NameSet, Occurs, quoted};
use itertools::Itertools;

use crate::constraint::Constraint;
use crate::declared::IdRole;
use crate::items::Sort;
use crate::pair::Pair;
use crate::phrase::{Phrase, listed};

pub(super) const REMOVED_OR_ADDED: Pair<&str> = ["removed", "added"];

fn times(occurs: Occurs) -> String {
    match (occurs.min, occurs.max) {
        (min, None) => format!("{min} or more"),
        (min, Some(max)) if min == max => format!("exactly {min}"),
        (0, Some(max)) => format!("at most {max}"),
        (min, Some(max)) => format!("between {min} and {max}"),
    }
}

pub(super) fn count(phrase: Phrase, [old, new]: Pair<Occurs>) -> Phrase {
    let verb = match (old.includes(new), new.includes(old)) {
        (true, _) => "narrowed",
        (_, true) => "widened",
        _ => "changed",
    };
    let counts = format!("{verb} from {} to {}", times(old), times(new));
    let is_all_said = old.max == new.max && old.min.max(new.min) == 1;
    let rest = if is_all_said { String::new() } else { format!(": count {counts}") };
    match (old.min, new.min) {
        (0, 1..) => phrase.then(format!("now required{rest}")),
        (1.., 0) => phrase.then(format!("now optional{rest}")),
        _ => Phrase { before: "count of ".into(), ..phrase.then(counts) },
    }
}

/// The facets that were changed, added and removed.
pub(super) fn facets([old, new]: Pair<&Datatype>) -> String {
    let before = old.facets();
    let after = new.facets();
    let shown = |(name, value): &(&str, String)| if *name == "pattern" { quoted(value) } else { value.clone() };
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

pub(super) fn namespace(uri: &str) -> String {
    if uri.is_empty() { "(none)".into() } else { quoted(uri) }
}

/// The names of a wildcard: "any name but namespace `urn:a`".
fn name_class(names: &NameSet) -> String {
    let namespaces = listed("namespace", names.namespaces().iter().map(|uri| namespace(uri)));
    let mentioned = listed("name", names.mentioned().iter().map(|name| quoted(NameSet::from(name.clone()))));
    let members = namespaces.into_iter().chain(mentioned).join(if names.is_open() { " and " } else { " but " });
    match names.is_open() {
        true if members.is_empty() => "any name".into(),
        true => format!("any name but {members}"),
        false => members,
    }
}

pub(super) fn wildcard(article: &str, sort: Sort, [old, new]: &Pair<NameSet>) -> String {
    let noun = sort.noun();
    match [old, new].map(|names| (!names.is_empty()).then(|| name_class(names))) {
        [Some(old), Some(new)] => format!("{article} wildcard for {noun}s was for {old}, and is now for {new}"),
        [Some(old), None] => format!("the wildcard for {noun}s removed, which was for {old}"),
        [None, new] => format!("a wildcard for {noun}s added, for {}", new.unwrap_or_default()),
    }
}

pub(super) fn base(bases: &Pair<Option<Name>>) -> String {
    let shown = |base: &Name| {
        let is_ambiguous = bases.iter().flatten().any(|other| other.local == base.local && other != base);
        if is_ambiguous { quoted(expanded(base)) } else { quoted(&base.local) }
    };
    match bases.each_ref().map(|base| base.as_ref().filter(|base| &*base.local != "anyType").map(shown)) {
        [Some(old), Some(new)] => format!("base type changed from {old} to {new}"),
        [None, Some(new)] => format!("now derives from {new}"),
        [Some(old), None] => format!("no longer derives directly from {old}"),
        [None, None] => "base type changed".into(),
    }
}

pub(super) fn default(values: Pair<Option<String>>) -> String {
    match values {
        [Some(old), Some(new)] => format!("default changed from {old} to {new}"),
        [Some(old), None] => format!("default {old} removed"),
        [None, new] => format!("default {} added", new.unwrap_or_default()),
    }
}

pub(super) fn fixed(values: Pair<Option<String>>) -> String {
    match values {
        [Some(old), Some(new)] => format!("fixed value changed from {old} to {new}"),
        [Some(old), None] => format!("no longer fixed to {old}"),
        [None, new] => format!("now fixed to {}", new.unwrap_or_default()),
    }
}

pub(super) fn id_role(roles: Pair<Option<IdRole>>) -> String {
    let shown = |role| if role == IdRole::Id { "an ID" } else { "a reference to an ID" };
    match roles.map(|role| role.map(shown)) {
        [Some(old), Some(new)] => format!("now {new}, and no longer {old}"),
        [Some(old), None] => format!("no longer {old}"),
        [None, new] => format!("now {}", new.unwrap_or_default()),
    }
}

/// "`@sku` of `item`"
fn demand(key: &Constraint) -> String {
    let target = key.target.as_ref().map(|name| format!(", referring to {}", quoted(name))).unwrap_or_default();
    format!("{} of {}{target}", key.fields.iter().map(quoted).join(" and "), quoted(&key.selector))
}

pub(super) fn constraint([old, new]: &Pair<Option<Constraint>>) -> Phrase {
    let key = new.as_ref().or(old.as_ref()).expect("a changed constraint is in one version at least");
    let words = match (old, new) {
        (Some(old), Some(new)) if old.keyword != new.keyword => {
            let [before, after] = [old, new].map(demand);
            let rest = if before == after { String::new() } else { format!(" on {after}, and was on {before}") };
            format!("is now a {}{rest}", new.keyword)
        }
        (Some(old), Some(new)) if demand(old) == demand(new) => {
            "changed with the key or the prefixes that it uses".into()
        }
        (Some(old), Some(new)) => format!("changed from {} to {}", demand(old), demand(new)),
        _ => format!("on {} {}", demand(key), REMOVED_OR_ADDED[usize::from(new.is_some())]),
    };
    let keyword = old.as_ref().unwrap_or(key).keyword;
    Phrase::about(keyword, &key.name)
        .then(words)
        .keyed("key", [&key.selector].into_iter().chain(&key.fields).join(" "))
        .detailed(if keyword == key.keyword { "" } else { key.keyword })
}

pub(super) fn expanded(name: &Name) -> String {
    format!("{{{}}}{}", name.namespace, name.local)
}
