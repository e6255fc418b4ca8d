//! Makes the copy of a schema one that Jing loads and reads rightly, and changes nothing else.

use std::sync::Arc;

use hedgerow_datatypes::Datatype;
use hedgerow_format::fitting::conflicting_id;
use hedgerow_format::{Edited, NotEdited};
use hedgerow_grammar::schema::Schema;
use hedgerow_grammar::{Diagnostic, Expr, Grammar, LossKind, OrderedMap, OrderedSet, Span, lower};
use hedgerow_rewrite::Cause;

use super::parameters::{self, Widening};
use super::{combined, names};

/// Repairs the schema in place, and gives all of the edit but its files. `source` is the schema's grammar, which a lone
/// module lacks.
pub(crate) fn repair(schema: &mut Schema, source: Option<&Grammar>) -> Result<Edited, NotEdited> {
    // Without a grammar, no loss could be proved, and other modules may rely on the names.
    let widening = if source.is_some() { Widening::Allowed } else { Widening::Forbidden };
    let Some(repairs) = parameters::repair(&mut schema.modules, widening) else {
        let reason =
            "a datatype that Jing refuses may be excepted through a reference, where widening it would lose documents";
        return Err(NotEdited::Obstacle(Diagnostic::new(Span::NONE, reason)));
    };
    let mut warnings = repairs.warnings;
    if source.is_some() {
        warnings.extend(names::rename_definitions(&mut schema.modules));
    }
    warnings.extend(names::too_new(&mut schema.modules));
    warnings.extend(combined::gather_long_chains(schema));
    warnings.extend(source.and_then(conflicting_id).map(|span| {
        let message = "Jing refuses this schema unless it is run as `jing -i`: here, the names of an element and an \
                       attribute do not settle whether a value is an ID or a reference";
        Diagnostic::new(span, message).help("simplifying the schema makes plain names of such IDs and references")
    }));
    let mut edited = Edited { warnings: once_each(warnings), ..Edited::default() };
    if let Some(source) = source.filter(|_| !repairs.losses.is_empty()) {
        edited.grammar = Some(lower(schema, &mut Vec::new())?);
        let cause = |loss: parameters::Loss| Cause {
            kind: LossKind::Datatype,
            span: loss.span,
            elements: elements_with(source, loss.datatype),
            message: loss.message,
        };
        edited.causes = repairs.losses.into_iter().map(cause).collect();
    }
    Ok(edited)
}

/// One warning for each message, at its first place. A large schema can have the same pattern in a hundred places.
fn once_each(warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut by_message = OrderedMap::<String, (Diagnostic, OrderedSet<Span>)>::default();
    for warning in warnings {
        let span = warning.span;
        by_message.entry(warning.message.clone()).or_insert((warning, OrderedSet::default())).1.insert(span);
    }
    let counted = |(mut first, places): (Diagnostic, OrderedSet<Span>)| {
        if places.len() > 1 {
            first.message += &format!(" (the first of {} places)", places.len());
        }
        first
    };
    by_message.into_values().map(counted).collect()
}

/// The places of the elements that have the datatype, in their content or in an attribute.
fn elements_with(grammar: &Grammar, datatype: Datatype) -> Vec<Span> {
    let wanted = Expr::Data(Arc::new(datatype));
    // Parts are older than the expressions that hold them, so each answer is there before it is needed.
    let mut holds_it = Vec::new();
    for (id, expr) in grammar.exprs() {
        holds_it.push(*expr == wanted || grammar.parts(id).iter().any(|part| holds_it[part.index()]));
    }
    let rules = grammar.reachable().into_iter().map(|rule| &grammar[rule]);
    rules.filter(|rule| holds_it[rule.content.index()]).map(|rule| rule.span).collect()
}
