//! What a comparison knows beside its entries, so that a baseline need not trust that those are complete.
//!
//! Without a baseline, one document settles that the new version rejects old ones, and nobody asks for more. With a
//! baseline *every* cause must be known. The change log finds causes by a diff, which can miss one. So the search behind
//! the relation, which shares no code with it, also says in which elements the versions differ.

use std::collections::BTreeSet;

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NameSet, OrderedMap, RuleId, quoted};
use itertools::Itertools;

use crate::{Error, Schema};

/// What is known of the documents that only one version accepts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Coverage {
    /// Where the grammars differ: `a` for the element, `/` for the root's name, and `*/a` or `*/@a` for a name that a
    /// wildcard took and the other version checks.
    pub places: BTreeSet<String>,
    /// Whether a difference of the grammars is one of the schemas. Assertions or rules may rule its documents out.
    pub are_places_certain: bool,
    /// Why there may be a difference that neither the entries nor the places show.
    pub doubt: Option<String>,
    /// Whether the other version has a test that no grammar says. A value of another type may make that fail unseen.
    pub has_declined_tests: bool,
}

/// One of [`Coverage::places`] in words.
pub(super) fn place_in_words(place: &str) -> String {
    let checked = |kind: &str, name: &str| format!("{kind} {} is checked where a wildcard took it", quoted(name));
    match (place.strip_prefix("*/@"), place.strip_prefix("*/")) {
        (Some(name), _) => checked("attribute", name),
        (_, Some(name)) => checked("element", name),
        _ if place == "/" => "the versions differ in their roots".into(),
        _ => format!("the versions differ in element {}", quoted(place)),
    }
}

/// The names of the elements or the attributes in a model. Of attributes that take any value, only the wildcards count.
fn names_in(grammar: &Grammar, model: ExprId, kind: Has) -> NameSet {
    let takes_any_value = |value: ExprId| match &grammar[grammar.peel(value)] {
        Expr::Data(datatype) => datatype.is_universal(),
        other => *other == Expr::Text,
    };
    NameSet::union_all(grammar.leaves(model, kind).into_iter().filter_map(|leaf| match grammar[leaf] {
        Expr::Element(rule) => Some(grammar.label(rule).clone()),
        Expr::Attribute(names, value) if grammar[names].is_wildcard() || !takes_any_value(value) => {
            Some(grammar[names].clone())
        }
        _ => None,
    }))
}

/// The names that a wildcard of `accepting` takes, and for which `rejecting` has only a declaration in that place. A lax
/// wildcard checks each new global declaration, and all of them are one difference to the search.
fn checked_names(accepting: &Grammar, rejecting: &Grammar, owners: &[RuleId]) -> BTreeSet<String> {
    let has_wildcard = |rule: &RuleId| accepting.label(*rule).is_wildcard();
    let wildcards = owners.iter().copied().filter(has_wildcard).collect_vec();
    let holds_one =
        |rule: &RuleId| accepting.children(accepting[*rule].content).iter().any(|one| wildcards.contains(one));
    let parents = if wildcards.is_empty() { Vec::new() } else { accepting.reachable() };
    let of_elements = parents.into_iter().filter(holds_one).map(|rule| (rule, Has::ELEMENTS, "*/"));
    let of_attributes = owners.iter().map(|&rule| (rule, Has::ATTRIBUTES, "*/@"));
    let mut namesakes = OrderedMap::<&NameSet, Vec<ExprId>>::default();
    for rule in rejecting.reachable() {
        namesakes.entry(rejecting.label(rule)).or_default().push(rejecting[rule].content);
    }
    let mut found = BTreeSet::new();
    for (rule, kind, sign) in of_elements.chain(of_attributes) {
        // The name that a declaration takes from a wildcard is no longer in it, so the sets are looked at one by one.
        let open = wildcards_in(accepting, accepting[rule].content, kind);
        for &content in namesakes.get(accepting.label(rule)).into_iter().flatten().filter(|_| !open.is_empty()) {
            let declared = names_in(rejecting, content, kind).minus(&wildcards_in(rejecting, content, kind));
            found.extend(
                declared.listed().filter(|name| open.contains(name)).map(|name| format!("{sign}{}", name.local)),
            );
        }
    }
    found
}

/// The names that the wildcards for elements or for attributes in a model match.
fn wildcards_in(grammar: &Grammar, model: ExprId, kind: Has) -> NameSet {
    let sets = grammar.leaves(model, kind).into_iter().filter_map(|leaf| match grammar[leaf] {
        Expr::Element(rule) => Some(grammar.label(rule)),
        Expr::Attribute(names, _) => Some(&grammar[names]),
        _ => None,
    });
    NameSet::union_all(sets.filter(|names| names.is_wildcard()).cloned())
}

impl Coverage {
    /// `owners` are the rules of the accepting version in which the search has found a difference.
    pub fn new(accepting: &Schema, rejecting: &Schema, owners: &[Option<RuleId>]) -> Result<Self, Error> {
        let (ours, theirs) = (accepting.grammar()?, rejecting.grammar()?);
        let rules = owners.iter().flatten().copied().unique().collect_vec();
        let mut places = checked_names(ours, theirs, &rules);
        places.extend(rules.iter().map(|&rule| ours.label(rule).to_string()));
        places.extend(owners.contains(&None).then(|| "/".into()));
        let unknown = theirs.origin.gaps.unknown_datatypes.first();
        let is_shared = |subject: &String| rejecting.assumptions().iter().any(|theirs| theirs.subject == *subject);
        let open = accepting.assumptions().iter().find(|assumption| !is_shared(&assumption.subject));
        let doubt = rejecting
            .unevaluated_gap()?
            .or(unknown.map(|(_, name)| format!("the datatype {name} is unknown")))
            .or(open.map(|assumption| assumption.message.clone()));
        Ok(Self {
            places,
            are_places_certain: ours.origin.gaps.unchecked.is_empty() && accepting.rule_sets().next().is_none(),
            doubt,
            has_declined_tests: !theirs.origin.gaps.unchecked.is_empty(),
        })
    }
}
