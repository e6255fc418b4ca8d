//! An element's alternatives as Schematron. The result has one type for them all, so each gets a rule that narrows it
//! again: for the elements that its test selects, the conditions that set its type apart from the others.

use hedgerow_conditions::{Condition, Dialect, Variants, learn};
use hedgerow_format::rules::build::{all, any, constant, filtered, not};
use hedgerow_format::rules::{Check, Demand, OutgoingTest, TestSite, quoted};
use hedgerow_grammar::{Grammar, NameSet, Rule, RuleId};
use hedgerow_xpath::syntax::Expr;
use itertools::Itertools;

use super::contexts::Contexts;
use super::selection::{Selected, names_type};
use super::untyped::{instance_attribute, is_empty, is_nil};
use crate::lower::{Extent, lower_types};
use crate::model::{Builtin11, ElementId, Schema, Type};
use crate::rules::structure::Structure;

/// `None` if the element has no alternatives.
pub(super) fn site(schema: &Schema, id: ElementId) -> Option<TestSite> {
    let element = &schema[id];
    let tests = element.alternatives.iter().filter_map(|own| Some(own.test.as_ref()?.xpath.span));
    let span = element.alternatives.first()?.meta.span;
    Some(TestSite {
        span,
        spans: [span, element.meta.span].into_iter().chain(tests).collect(),
        elements: vec![element.name.clone()],
        title: format!("the choice among the alternatives of `{}`", element.name.local),
    })
}

/// What the content of `own` meets, and that of the other rules need not.
fn conditions(grammar: &Grammar, rules: &[RuleId], own: RuleId) -> Vec<Condition> {
    let mut exact = grammar.clone();
    exact.start = exact.element(own);
    let mut wide = grammar.clone();
    let content = wide.choice(rules.iter().map(|&rule| grammar[rule].content));
    let united = wide.add_rule(Rule::new("", grammar[own].label, content));
    wide.start = wide.element(united);
    learn(&exact, &wide, &Variants::default(), Dialect::XPath1).conditions.swap_remove(&united).unwrap_or_default()
}

pub(super) fn outgoing(
    structure: &Structure<'_>,
    contexts: &Contexts<'_>,
    id: ElementId,
    site: TestSite,
) -> OutgoingTest {
    let Structure { schema, components, .. } = *structure;
    let element = &schema[id];
    let found = contexts.of(&structure.types[&id].iter().map(|&kind| (id, kind)).collect());
    let selected = Selected::of(schema, id);
    let gap = found.gap.or(selected.gap);
    let Some(pattern) = found.pattern else { return OutgoingTest { site, checks: Vec::new(), gap } };
    let paths = if let Expr::Union(paths) = pattern { paths } else { vec![pattern] };
    let context = |test: Expr| {
        let mut paths = paths.iter().map(|path| filtered(path.clone(), test.clone())).collect_vec();
        if paths.len() == 1 { paths.remove(0) } else { Expr::Union(paths) }
    };
    let types = schema.selectable_types(id).unique().collect_vec();
    let (grammar, rules) = lower_types(components, &types.iter().map(|&kind| (kind, Extent::Whole)).collect_vec());
    let names_its_type = instance_attribute("type");
    // The content of such an element is not what its type says.
    let is_excused =
        any(element.is_nillable.then(is_nil).into_iter().chain(element.constraint.is_some().then(is_empty)));
    let names = NameSet::from(element.name.clone());
    let local = &element.name.local;
    let mut checks = Vec::new();
    for (index, (kind, test)) in selected.types.into_iter().enumerate() {
        let written = element.alternatives.get(index).and_then(|own| own.test.as_ref());
        let when = written
            .map_or("where no other alternative applies".into(), |own| format!("where {}", quoted(&own.xpath.text)));
        let mut demand = |context: Expr, demand| checks.push(Check { context, demand });
        if kind == Type::Builtin11(Builtin11::Error) {
            demand(context(test), Demand::Test(constant(false), format!("`{local}` is not allowed {when}")));
            continue;
        }
        let own = rules[types.iter().position(|&own| own == kind).expect("it is selectable")];
        let plain = context(all([not(names_its_type.clone()), not(is_excused.clone()), test.clone()]));
        if components.is_abstract(kind) {
            demand(
                context(test.clone()),
                Demand::Test(names_its_type.clone(), format!("`{local}` needs `xsi:type` {when}")),
            );
        } else {
            for condition in conditions(&grammar, &rules, own) {
                demand(plain.clone(), Demand::Condition(names.clone(), condition, when.clone()));
            }
        }
        // A simple type can also give way to a built-in one, or to a member of its union.
        if matches!(kind, Type::Complex(_)) {
            let nameable = [kind].into_iter().chain(components.substitutable_types(kind, element.blocked));
            let nameable = nameable.filter_map(|own| schema.type_name(own)).collect_vec();
            let message = if schema.is_anonymous(kind) {
                format!("{when}, `{local}` cannot have `xsi:type`")
            } else {
                format!("{when}, the `xsi:type` of `{local}` must derive from {}", schema.describe(kind))
            };
            let test_of_name = names_type(nameable.iter().map(|name| &*name.local));
            demand(context(all([names_its_type.clone(), test])), Demand::Test(test_of_name, message));
        }
    }
    OutgoingTest { site, checks, gap }
}
