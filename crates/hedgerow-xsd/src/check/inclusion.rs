//! In XSD 1.1 a restriction may have any shape, if its base allows every sequence of names that it does.

use hedgerow_analysis::compare::Search;
use hedgerow_analysis::generate::Piece;
use hedgerow_grammar::{Diagnostic, Occurs};
use itertools::Itertools;

use super::models::{Leaf, Models};
use crate::components::{Components, Open};
use crate::findings::{Findings, Remedy};
use crate::model::{ComplexId, DerivationMethods, ElementId, Namespaces, Type, Wildcard};
use crate::options::ProcessContents;

/// A local element of a restriction that only a strict wildcard of the base matches, though it has no global namesake. XSD
/// 1.0 allows that, and 1.1 does not (part 1, section 3.4.6.4).
fn undeclared_under_strict_wildcard(components: &Components<'_>, id: ComplexId) -> Option<ElementId> {
    let schema = components.schema;
    let base = schema[id].base().0;
    let of_base = components.leaves(base);
    let open = components.complex(base).open.as_ref().map(Open::wildcard);
    let is_undeclared = |&local: &ElementId| {
        let name = &schema[local].name;
        let mut matching = of_base
            .wildcards
            .iter()
            .copied()
            .chain(&open)
            .filter(|any| any.namespaces.names().contains(name))
            .peekable();
        matching.peek().is_some()
            && matching.all(|any| any.mode == ProcessContents::Strict)
            && of_base
                .elements
                .iter()
                .copied()
                .chain(components.global_elements())
                .all(|other| schema[other].name != *name)
    };
    components.leaves(Type::Complex(id)).elements.into_iter().find(is_undeclared)
}

pub(super) fn check(components: &Components<'_>, findings: &mut Findings) {
    let schema = components.schema;
    let mut models = Models::new(components);
    models.ranks_wildcards = false;
    let mut model = |kind| {
        let complex = components.complex(kind);
        let own = models.model(complex.parts());
        let Some(open) = &complex.open else { return own };
        let any = models.leaf(Leaf::Any(Wildcard { namespaces: Namespaces::exactly(&open.names), mode: open.mode }));
        let both = [own, models.grammar.repeat(any, Occurs::STAR)];
        if open.is_suffix { models.grammar.seq(both) } else { models.grammar.interleave(both) }
    };
    let restricting = components
        .complex_types()
        .filter(|&id| matches!(schema[id].base(), (Type::Complex(_), DerivationMethods::RESTRICTION)));
    let restricting = restricting.filter(|&id| components.complex(Type::Complex(id)).space().is_none());
    let pairs = restricting.map(|id| (id, model(Type::Complex(id)), model(schema[id].base().0))).collect_vec();
    if pairs.is_empty() {
        return;
    }
    let mut search = Search::new(&models.grammar, &models.grammar).stopping_at_first();
    for (id, own, base) in pairs {
        let Some(found) = search.models(own, base, 1).counterexamples.pop() else {
            if let Some(local) = undeclared_under_strict_wildcard(components, id) {
                let name = &schema[local].name.local;
                let message =
                    format!("this does not restrict its base, whose strict wildcard finds no global element `{name}`");
                findings.repairable(Diagnostic::new(schema[local].meta.span, message), Remedy::Rebuild(id));
            }
            continue;
        };
        let names = found
            .pieces
            .iter()
            .filter_map(|piece| if let Piece::Element(child) = piece { Some(&child.name.local) } else { None });
        let content = Some(names.take(10).map(|name| format!("`{name}`")).join(", ")).filter(|names| !names.is_empty());
        let message = format!(
            "this does not restrict its base, which does not allow {}",
            content.as_deref().unwrap_or("no element at all")
        );
        findings.repairable(Diagnostic::new(schema[id].meta.span, message), Remedy::Rebuild(id));
    }
}
