//! Fits a grammar to RELAX NG, which lacks little: counters, general exceptions, and names that meet in an interleave.

mod counters;
mod exceptions;
mod ids;
mod interleave;

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Memo, Name, Span};
use hedgerow_rewrite::{Rewriting, Suspect};
use hedgerow_xml::XSI;
use itertools::Itertools;

pub(crate) use counters::unroll_counters;

pub(super) fn fit(work: &mut Rewriting) {
    allow_schema_locations(&mut work.grammar);
    crate::each_part(work, exceptions::fit_exception);
    interleave::fit(work);
    optional_text(work);
    crate::each_part(work, |grammar, id| unroll_counters(grammar, id, false));
    ids::fit(work);
}

/// Documents made for an XSD say on their root where it is.
pub(crate) fn allow_schema_locations(grammar: &mut Grammar) {
    if !grammar.origin.is_xsd {
        return;
    }
    let hints = ["schemaLocation", "noNamespaceSchemaLocation"].map(|local| Name::new(XSI, local));
    let attributes = hints.clone().map(|name| {
        let names = grammar.names(name.into());
        let attribute = grammar.attribute(names, ExprId::TEXT);
        grammar.optional(attribute)
    });
    let attributes = grammar.seq(attributes);
    let group = grammar.define("schema.location", Span::NONE, attributes);
    for root in grammar.children(grammar.start) {
        // A wildcard must make room, since no attribute may match twice.
        let content =
            grammar.map_leaves(grammar[root].content, Has::ATTRIBUTES, &mut Memo::default(), &mut |grammar, leaf| {
                let Expr::Attribute(names, value) = grammar[leaf] else { return leaf };
                let rest = grammar.names(grammar[names].minus(&hints.iter().cloned().collect()));
                if grammar[rest].is_empty() { ExprId::EMPTY } else { grammar.attribute(rest, value) }
            });
        grammar[root].content = grammar.seq([group, content]);
    }
}

/// RELAX NG cannot demand text among elements.
fn optional_text(work: &mut Rewriting) {
    let memo = &mut Memo::default();
    for owner in work
        .grammar
        .reachable()
        .into_iter()
        .filter(|&rule| work.grammar.has(work.grammar[rule].content, Has::TEXT))
        .collect_vec()
    {
        let after = work.grammar.map_leaves(work.grammar[owner].content, Has::TEXT, memo, &mut |_, _| ExprId::TEXT);
        work.widen(
            Some(owner),
            after,
            vec![Suspect::new(LossKind::MixedContent, Span::NONE, "text among elements cannot be demanded")],
        );
    }
}
