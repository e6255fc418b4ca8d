//! Puts tests into the model, spelled like the assertions that it has.

use std::sync::Arc;

use hedgerow_format::rules::focus::visit_all;
use hedgerow_format::rules::names::spelled;
use hedgerow_grammar::{OrderedMap, OrderedSet, Prefixes, Span};
use hedgerow_xml::Node;
use hedgerow_xpath::syntax::{Axis, Expr, NameTest, NodeTest, QName, Selection};
use itertools::Itertools;

use crate::model::{Assertion, ComplexId, Literal, Meta, Schema, Test, Type, XSD, xs};
use crate::rules::structure::Structure;
use crate::workarounds::xerces::xpath::with_positions;
use crate::workarounds::xmlschema::many_assertions::MOST_NODES;

/// How the new assertions are written.
pub(super) struct Style {
    prefixes: Prefixes,
    /// The namespace that the schema's own tests give to names without a prefix.
    default_namespace: Arc<str>,
    /// Whether those of one type become one, because xmlschema would otherwise run out of memory.
    joins: bool,
}

fn visit_element_names(test: &mut Expr, visit: &mut impl FnMut(&mut QName)) {
    visit_all(test, &mut |part| {
        let Expr::Path(steps) = part else { return };
        for step in steps {
            match &mut step.selection {
                Selection::Along(Axis::Attribute, _) => {}
                Selection::Along(_, NodeTest::Name(NameTest::Name(name))) => visit(name),
                _ => {}
            }
        }
    });
}

impl Style {
    pub fn of<T>(structure: &Structure<'_>, additions: &OrderedMap<ComplexId, Vec<T>>) -> Self {
        let Structure { schema, components, .. } = *structure;
        // Validators look up the prefixes of a test in other documents too, so each must mean the same in all of them.
        let declared = schema.documents.iter().flat_map(|document| &document.prefixes).unique().collect_vec();
        let is_clear = |prefix: &str| declared.iter().filter(|own| *own.0 == *prefix).count() == 1;
        let hints = declared.iter().filter(|own| is_clear(&own.0)).map(|&own| own.clone());
        let mut prefixes = Prefixes::new(hints.chain([("xs".into(), XSD.into())]));
        for (prefix, _) in declared.iter().filter(|own| !is_clear(&own.0)) {
            // No namespace starts with a space.
            prefixes.reserve(prefix, &format!(" {prefix}"));
        }
        let first = components.complex_types().flat_map(|id| &schema[id].assertions).next();
        let added = |kind| if let Type::Complex(id) = kind { additions.get(&id).map_or(0, Vec::len) } else { 0 };
        let of_type =
            |&kind: &Type| components.complex(kind).assertions.len() + schema.lineage(kind).map(added).sum::<usize>();
        let assertions: usize = structure.children.keys().map(of_type).sum();
        let nodes: usize = structure.children.values().map(|children| children.declared.len()).sum();
        Self {
            prefixes,
            default_namespace: first.map(|own| own.test.default_namespace.clone()).unwrap_or_default(),
            joins: assertions * nodes > MOST_NODES,
        }
    }

    fn assertion(&mut self, test: Expr, messages: &[&str]) -> Assertion {
        let mut test = with_positions(test);
        let mut has_bare_names = false;
        visit_element_names(&mut test, &mut |name| has_bare_names |= name.prefix.is_empty());
        let default_namespace = if has_bare_names { Arc::default() } else { self.default_namespace.clone() };
        visit_element_names(&mut test, &mut |name| {
            if name.prefix == *default_namespace {
                name.prefix.clear();
            }
        });
        let mut needed = OrderedSet::default();
        let text = spelled(&test, &mut self.prefixes, &mut needed);
        let scope = needed.into_iter().map(|namespace| (self.prefixes.get(&namespace), namespace)).collect();
        let mut meta = Meta::default();
        for message in messages.iter().unique().filter(|message| !message.is_empty()) {
            meta.annotate(xs("documentation").holding([Node::Text((*message).into())]));
        }
        Assertion { meta, test: Test { xpath: Literal { text, scope, span: Span::NONE }, default_namespace } }
    }

    pub fn write(mut self, schema: &mut Schema, additions: OrderedMap<ComplexId, Vec<(Expr, &str)>>) {
        for (id, tests) in additions {
            // Rules that have one test, as the translations of a rule do, share an assertion.
            let mut messages = OrderedMap::<Expr, Vec<&str>>::default();
            tests.into_iter().for_each(|(test, message)| messages.entry(test).or_default().push(message));
            if self.joins && messages.len() > 1 {
                let (tests, texts): (Vec<_>, Vec<_>) = messages.into_iter().unzip();
                messages = OrderedMap::from_iter([(Expr::And(tests), texts.concat())]);
            }
            let assertions = messages.into_iter().map(|(test, messages)| self.assertion(test, &messages)).collect_vec();
            schema[id].assertions.extend(assertions);
        }
    }
}
