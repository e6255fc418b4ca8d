//! Gives a finished schema the assertions that enforce some rules of Schematron.
//!
//! Each ban is first [respelled](crate::workarounds::xerces::xpath) for the validators. Then `defaults` makes sure that
//! its test would not take a default for what the document says, and `placement` finds the types that must check it.
//! Nothing else changes, so the schema accepts what it did before, less what the rules reject.

mod defaults;
mod placement;
mod writing;

use hedgerow_format::Target;
use hedgerow_format::rules::{Arrival, Ban, IncomingRule, Position, Reason, Sight, Types, WithRules};
use hedgerow_grammar::{Diagnostic, OrderedMap, OrderedSet};
use hedgerow_xpath::syntax::Expr;
use hedgerow_xpath::{Host, Program, Scope, Version};
use itertools::Itertools;

use super::structure::Structure;
use crate::components::{Components, Variety};
use crate::edit::editor::{Editor, owners};
use crate::model::{
    ComplexId, ComplexType, Content, Derivation, DerivationMethods, ElementId, Item, Schema, Type, UseId,
};
use crate::print::print;
use crate::workarounds::test_prefixes;
use crate::workarounds::xerces::xpath::respelled;
use placement::{Placed, Placer};

/// The assertions that each type gets, with their messages.
type Additions<'a> = OrderedMap<ComplexId, Vec<(Expr, &'a str)>>;

pub(crate) fn add_rules(
    mut schema: Schema,
    rules: &[IncomingRule],
    types: Types,
    target: &Target,
) -> Result<WithRules, Diagnostic> {
    let safe: Vec<Result<Vec<Ban>, Reason>> =
        rules.iter().map(|rule| rule.bans.iter().map(for_validators).collect()).collect();
    schema = with_complex_roots(schema, &safe.iter().flatten().flatten().collect_vec(), types)?;

    let components = Components::of(&schema)?;
    let structure = Structure::of(&components, types);
    let placer = Placer::new(&structure, types);
    let mut additions = Additions::default();
    let mut noticed = OrderedSet::<UseId>::default();
    let mut arrive = |bans: Result<Vec<Ban>, Reason>, message| {
        let bans = bans?;
        let placed: Vec<Placed> = bans.iter().map(|ban| placer.place(ban)).try_collect()?;
        let gap = placed.iter().find_map(|placed| placed.gap.clone());
        let tests = placed.into_iter().flat_map(|placed| placed.tests).unique().collect_vec();
        if tests.is_empty() {
            return gap.map_or(Ok(Arrival::Needless), Err);
        }
        let defaults: Vec<_> = bans.iter().map(|ban| defaults::noticed(&structure, ban, types)).try_collect()?;
        noticed.extend(defaults.into_iter().flatten());
        tests.into_iter().for_each(|(id, test)| additions.entry(id).or_default().push((test, message)));
        Ok(gap.map_or(Arrival::Whole, Arrival::Partly))
    };
    let arrivals =
        safe.into_iter().zip(rules).map(|(bans, rule)| arrive(bans, &*rule.message).unwrap_or_else(Arrival::Behind));
    let arrivals = arrivals.collect();
    let style = writing::Style::of(&structure, &additions);
    drop(components);

    let notes = defaults::drop_all(&mut schema, noticed);
    style.write(&mut schema, additions);
    test_prefixes::declare_everywhere(&mut schema)?;
    Ok(WithRules { files: print(&schema, target), arrivals, notes })
}

fn for_validators(ban: &Ban) -> Result<Ban, Reason> {
    let breach = respelled(ban.breach.clone())?;
    ensure_compiles(&breach)?;
    Ok(Ban { breach, ..ban.clone() })
}

/// Rules may use what XSLT and XPath 3 add, and an assertion may not.
fn ensure_compiles(test: &Expr) -> Result<(), Reason> {
    let mut namespaces = Vec::new();
    test.clone()
        .visit_prefixes(&mut |namespace| namespaces.push((namespace.as_str().into(), namespace.as_str().into())));
    let (version, host) = (Version::XPath2, Host::Xsd);
    let scope = Scope { namespaces: &namespaces, default_namespace: "", variables: &[], version, host, base_uri: "" };
    Program::new().expression(test, &scope).map(drop).map_err(|error| format!("in XSD, {}", error.message))
}

/// A root has no parent that could check it, and a simple type has no `assert`. So a global element that a ban is about
/// gets a complex type with the same content, unless a document could tell the difference with `xsi:type`.
fn with_complex_roots(schema: Schema, bans: &[&Ban], types: Types) -> Result<Schema, Diagnostic> {
    let components = Components::of(&schema)?;
    let structure = Structure::of(&components, types);
    let placer = Placer::new(&structure, types);
    let is_wanted = |&id: &ElementId| {
        let (element, kind) = (&schema[id], schema.element_type(id));
        let is_about_it = |ban: &&Ban| {
            let can_be_checked = ban.sight == Sight::Subtree && ban.position == Position::Anywhere;
            can_be_checked && ban.names.contains(&element.name) && placer.can_breach(kind, &ban.breach)
        };
        let is_union = matches!(components.space(kind).variety, Variety::Union(_));
        // A namesake or a substitute must keep a type that agrees with this one.
        let is_alone = || structure.named(&element.name.clone().into()).count() == 1 && !components.is_head(id);
        kind.is_simple()
            && (types == Types::Made || (schema.is_anonymous(kind) && !is_union))
            && (element.heads.is_empty() && element.alternatives.is_empty())
            && bans.iter().any(is_about_it)
            && placer.is_evaluated(kind)
            && is_alone()
    };
    let wanted = components.global_elements().filter(is_wanted).collect_vec();
    drop(components);
    let owners = owners(&schema);
    let mut editor = Editor::new(schema);
    for id in wanted {
        let kind = editor.schema.element_type(id);
        if let Some(item) = kind.item().filter(|_| editor.schema.is_anonymous(kind)) {
            editor.publish(item, owners[&Item::Element(id)].1, &format!("{}.value", editor.schema[id].name.local));
        }
        let derivation = Some(Derivation::new(DerivationMethods::EXTENSION, kind));
        let content = Content::Simple(None, Vec::new());
        let complex = editor.schema.add(ComplexType { derivation, content, ..ComplexType::default() });
        editor.schema[id].kind = Some(Type::Complex(complex));
    }
    Ok(editor.schema)
}
