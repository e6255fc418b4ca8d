//! No `xsi:` attribute may be declared. `xsi:nil` becomes `nillable`, and the types that `xsi:type` names must exist.
//!
//! A grammar that was read from an XSD spells these attributes out. An element of a type `T` with the extension `U` has
//! the model `(@xsi:type = T?, content of T) | (@xsi:type = U, content of U)`. This file turns that back into what an
//! XSD says.

use std::sync::Arc;

use hedgerow_analysis::compare::Search;
use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_grammar::{Exhausted, Expr, ExprId, Grammar, Has, LossKind, Memo, Name, OrderedMap, Role, RuleId, Span};
use hedgerow_rewrite::{Class, Rewriting, Suspect, tighten_or_coarsen};
use hedgerow_xml::XSI;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::alternatives::Alternatives;
use super::wildcards::is_wildcard;
use crate::model::{Type, Version, XSD};

/// After this many rounds of sharing contents, all elements of one name get one type, which ends the rounds.
const SINGLE_TYPE_ROUNDS: usize = 3;

/// What instances may say of each rule's elements.
#[derive(Default)]
pub(crate) struct InstanceTypes {
    /// The rules that allow `xsi:nil`.
    pub nillable: FxHashSet<RuleId>,
    /// The names that `xsi:type` may give. Rules that share one have the same names, and the same content.
    pub names: FxHashMap<RuleId, Arc<[Name]>>,
    /// The rules that have just a value and name only built-in types, each with a type from which those derive.
    pub builtin: FxHashMap<RuleId, Type>,
    /// The other rules that may name a built-in type, which only `anyType` allows.
    pub untyped: FxHashSet<RuleId>,
}

/// The values that a rule allows for the `xsi:` attribute with this local name.
fn values_of(grammar: &Grammar, rule: RuleId, local: &str) -> Vec<ExprId> {
    let value = |leaf| match grammar[leaf] {
        Expr::Attribute(names, value) if grammar[names].single().is_some_and(|name| name.is(XSI, local)) => Some(value),
        _ => None,
    };
    grammar.leaves(grammar[rule].content, Has::ATTRIBUTES).into_iter().filter_map(value).collect()
}

/// The schema's own types that `xsi:type` may name.
fn type_names(grammar: &Grammar, rule: RuleId) -> Vec<Name> {
    all_type_names(grammar, rule).into_iter().filter(|name| *name.namespace != *XSD).collect()
}

/// All types that `xsi:type` may name, the built-in ones too.
fn all_type_names(grammar: &Grammar, rule: RuleId) -> Vec<Name> {
    let name = |leaf| {
        if let Expr::Data(datatype) = &grammar[leaf] {
            datatype.literal()?.qualified().map(|(namespace, local)| Name::new(namespace, local))
        } else {
            None
        }
    };
    values_of(grammar, rule, "type")
        .into_iter()
        .flat_map(|value| grammar.leaves(value, Has::DATA))
        .filter_map(name)
        .sorted()
        .dedup()
        .collect()
}

/// The built-in type that allows just this content, if `xsi:type` can name all of these in its place.
fn builtin_for(grammar: &Grammar, content: ExprId, names: &[Name]) -> Option<Type> {
    let builtin = |name: &Name| Builtin::named(&name.local).filter(|_| *name.namespace == *XSD);
    let is_simple = |name: &Name| builtin(name).is_some() || name.is(XSD, "anySimpleType");
    match &grammar[content] {
        _ if content == ExprId::TEXT => names.iter().all(is_simple).then_some(Type::AnySimple),
        Expr::Data(datatype) if **datatype == Datatype::from(datatype.builtin()) => {
            let is_derived = |name| builtin(name).is_some_and(|named| named.derives_from(datatype.builtin()));
            names.iter().all(is_derived).then_some(Type::Builtin(datatype.builtin()))
        }
        _ => None,
    }
}

/// The rules that get a type, which are all but the wildcards.
fn typed_rules(grammar: &Grammar) -> Vec<RuleId> {
    grammar.reachable().into_iter().filter(|&rule| !is_wildcard(grammar, rule)).collect()
}

/// Makes the grammar single-type, and then takes out its `xsi:` attributes.
pub(super) fn tighten(work: &mut Rewriting, version: Version) -> Result<(InstanceTypes, Alternatives), Exhausted> {
    let grammar = &work.grammar;
    if grammar.origin.interprets_xsi && grammar.note_ids().any(|note| grammar[note].role != Role::Pattern) {
        work.notes.insert(
            "the XSD's types were made anew, so its derivations and substitution groups are written out".into(),
        );
    }
    if grammar.origin.is_inferred {
        let is_standard = |local| matches!(local, "type" | "nil" | "schemaLocation" | "noNamespaceSchemaLocation");
        let names = grammar.name_sets().flat_map(|set| set.listed());
        let strays = names.filter(|name| *name.namespace == *XSI && !is_standard(&*name.local));
        work.notes
            .extend(strays.map(|name| {
                format!("no XSD can declare `xsi:{}`, so an example that has it is not valid", name.local)
            }));
    }
    let takes_part = |grammar: &Grammar, rule| !is_wildcard(grammar, rule);
    let has_xsi = work.grammar.name_sets().any(|set| set.listed().any(|name| *name.namespace == *XSI));
    let chooses_types = |name: &Name| name.is(XSI, "type") || name.is(XSI, "nil");
    let has_instance_types = work.grammar.name_sets().any(|set| set.listed().any(chooses_types));
    // `xsi:type` would have to name a type that derives from the selected one, so the two are not combined.
    let alternatives =
        (version == Version::Xsd11 && !has_instance_types).then(|| Alternatives::tighten(work)).flatten();
    if alternatives.is_none() {
        tighten_or_coarsen(work, Class::Stg, takes_part)?;
    }
    if !has_xsi {
        work.seal();
        Arc::make_mut(&mut work.grammar.origin).interprets_xsi = false;
        return Ok((InstanceTypes::default(), alternatives.unwrap_or_default()));
    }
    let interprets_xsi = work.grammar.origin.interprets_xsi;
    let grammar = &work.grammar;
    let names_builtin =
        |rule: &RuleId| interprets_xsi && all_type_names(grammar, *rule).iter().any(|name| *name.namespace == *XSD);
    // Only an element of a built-in type may name one. Those are noted now, by label: one that gets such a name
    // by sharing a content must not become `anyType`, which would look its children up.
    let untyped: FxHashSet<_> =
        typed_rules(grammar).into_iter().filter(names_builtin).map(|rule| grammar[rule].label).collect();
    let mut rounds = 0;
    // A shared content may bring two types of one name together, and to merge those may link further rules.
    while interprets_xsi && share_contents(work) {
        // Under a local grammar no new rules arise, so this ends.
        rounds += 1;
        tighten_or_coarsen(work, if rounds <= SINGLE_TYPE_ROUNDS { Class::Stg } else { Class::Ltg }, takes_part)?;
    }
    if interprets_xsi {
        cover_nilled(work);
    }
    work.seal();
    let grammar = &mut work.grammar;
    let mut types = InstanceTypes::default();
    let memo = &mut Memo::default();
    for rule in typed_rules(grammar) {
        types.nillable.extend((!values_of(grammar, rule, "nil").is_empty()).then_some(rule));
        let named = all_type_names(grammar, rule);
        types.names.extend(
            Some(type_names(grammar, rule))
                .filter(|names| interprets_xsi && !names.is_empty())
                .map(|names| (rule, names.into())),
        );
        let stripped = grammar
            .map_leaves(grammar[rule].content, Has::ATTRIBUTES, memo, &mut |grammar, leaf| without_xsi(grammar, leaf));
        grammar[rule].content = stripped;
        if untyped.contains(&grammar[rule].label) && named.iter().any(|name| *name.namespace == *XSD) {
            let builtin = builtin_for(grammar, stripped, &named);
            types.builtin.extend(builtin.map(|kind| (rule, kind)));
            types.untyped.extend(builtin.is_none().then_some(rule));
        }
    }
    work.notes.extend((!interprets_xsi).then(|| {
        "declarations of `xsi:` attributes were dropped: under an XSD they have their standard meaning".into()
    }));
    // The `xsi:` attributes are now outside the grammar, so comparisons must leave them out too.
    Arc::make_mut(&mut grammar.origin).interprets_xsi = false;
    Ok((types, alternatives.unwrap_or_default()))
}

/// Whether the value is just the boolean `true`.
fn is_true(grammar: &Grammar, value: ExprId) -> bool {
    let is_one_boolean = |datatype: &Datatype| datatype.builtin() == Builtin::Boolean && datatype.literal().is_some();
    matches!(&grammar[value], Expr::Data(datatype) if is_one_boolean(datatype) && datatype.accepts("true", &Detached))
}

/// The model without its `xsi:nil` attributes, and with `if_true` for those that say `true`.
fn without_nil(grammar: &mut Grammar, model: ExprId, if_true: ExprId) -> ExprId {
    grammar.map_leaves(model, Has::ATTRIBUTES, &mut Memo::default(), &mut |grammar, leaf| match grammar[leaf] {
        Expr::Attribute(names, value) if grammar[names].single().is_some_and(|name| name.is(XSI, "nil")) => {
            if is_true(grammar, value) { if_true } else { ExprId::EMPTY }
        }
        _ => leaf,
    })
}

/// A nilled element of an XSD has the attributes of its type. So the type must allow them, also where the grammar has
/// them only beside `xsi:nil`.
fn cover_nilled(work: &mut Rewriting) {
    let grammar = &mut work.grammar;
    let mut candidates = Vec::new();
    for rule in typed_rules(grammar) {
        if values_of(grammar, rule, "nil").is_empty() {
            continue;
        }
        let nilled_or_not = without_nil(grammar, grammar[rule].content, ExprId::EMPTY);
        let filled = without_nil(grammar, grammar[rule].content, ExprId::NOT_ALLOWED);
        // The attributes of each.
        let [of_any, of_filled] =
            [nilled_or_not, filled].map(|model| grammar.without(model, Has::CHILDREN, &mut Memo::default()));
        candidates.push((rule, of_any, of_filled, filled));
    }
    if !candidates.is_empty() {
        let mut search = Search::new(grammar, grammar).stopping_at_first();
        candidates.retain(|&(_, of_any, of_filled, _)| !search.models(of_any, of_filled, 0).is_included());
    }
    for (rule, attributes, _, filled) in candidates {
        let grammar = &mut work.grammar;
        let is_always_nilled = filled == ExprId::NOT_ALLOWED;
        let children = if is_always_nilled {
            ExprId::EMPTY
        } else {
            grammar.without(filled, Has::ATTRIBUTES, &mut Memo::default())
        };
        let not_nilled = grammar.seq([attributes, children]);
        let either = grammar.choice([grammar[rule].content, not_nilled]);
        let message = "`xsi:nil` cannot be demanded, or tied to other attributes";
        work.widen(Some(rule), either, vec![Suspect::new(LossKind::AttributeChoice, Span::NONE, message)]);
    }
}

/// A leaf without the `xsi:` attributes that it lists. An XSD allows those without a declaration.
fn without_xsi(grammar: &mut Grammar, leaf: ExprId) -> ExprId {
    let Expr::Attribute(names, value) = grammar[leaf] else { return leaf };
    let own = grammar[names].listed().filter(|name| *name.namespace == *XSI).cloned().collect();
    let rest = grammar.names(grammar[names].minus(&own));
    let is_nil = grammar.origin.interprets_xsi && is_true(grammar, value);
    match (rest == names, grammar.attribute(rest, value)) {
        (true, _) => leaf,
        // `nillable` stands for this whole alternative.
        (_, ExprId::NOT_ALLOWED) if is_nil => ExprId::NOT_ALLOWED,
        (_, others) => grammar.optional(others),
    }
}

/// Gives one content to all rules that are linked by the name of a type, since a named type has only one. Says whether
/// that changed any.
fn share_contents(work: &mut Rewriting) -> bool {
    let rules = typed_rules(&work.grammar);
    let mut changed = false;
    for component in hedgerow_grammar::components(rules.iter().map(|&rule| type_names(&work.grammar, rule))) {
        let grammar = &mut work.grammar;
        let contents: OrderedMap<RuleId, ExprId> =
            component.iter().map(|&index| (rules[index], grammar[rules[index]].content)).collect();
        if contents.values().all_equal() {
            continue;
        }
        let union = grammar.choice(contents.values().copied());
        for &rule in contents.keys() {
            work.widen(
                Some(rule),
                union,
                vec![Suspect::new(
                    LossKind::CompetingTypes,
                    Span::NONE,
                    "types that `xsi:type` can choose between had to share one content",
                )],
            );
        }
        changed = true;
    }
    changed
}
