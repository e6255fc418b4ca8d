//! The assertions of a rule set, as a schema with assertions of its own can take them in.

use hedgerow_datatypes::Whitespace;
use hedgerow_format::rules::{IncomingRule, Reason};
use itertools::Itertools;

use super::bans::Contexts;
use super::variables::Scope;
use crate::model::{Assertion, Piece, RuleSet, Severity};

/// An assertion of an active pattern.
pub struct Candidate<'a> {
    /// The assertion.
    pub assertion: &'a Assertion,
    /// What it forbids, unless no assertion of a schema could say that.
    pub rule: Result<IncomingRule, Reason>,
}

/// The assertions of the patterns that are active in the phase, in their order.
pub fn candidates<'a>(set: &'a RuleSet, phase: Option<&str>) -> Vec<Candidate<'a>> {
    let of_phase = set.phase(phase).into_iter().flat_map(|phase| &phase.variables);
    let shared = set.active(phase).flat_map(|pattern| &pattern.variables).chain(&set.variables).chain(of_phase);
    let shared = shared.collect_vec();
    let mut found = Vec::new();
    for pattern in set.active(phase) {
        let globals = shared.iter().copied().chain(&pattern.variables).collect_vec();
        let scope = Scope { set, globals: &globals, locals: &[] };
        let mut contexts = Contexts::default();
        for rule in &pattern.rules {
            let entered = contexts.enter(rule, scope);
            for assertion in &rule.assertions {
                let bans = match &entered {
                    _ if assertion.severity != Severity::Error => Err("it does not make a document invalid".into()),
                    _ if pattern.documents.is_some() => Err("it is about other documents".into()),
                    Err(reason) => Err(reason.clone()),
                    Ok(()) => contexts
                        .bans(assertion, Scope { locals: &rule.variables[..assertion.variables_in_scope], ..scope }),
                };
                let rule = bans.map(|bans| IncomingRule { message: message(assertion, &rule.context.text), bans });
                found.push(Candidate { assertion, rule });
            }
        }
    }
    found
}

/// The message as plain text. A value that only a document could give is shown as its XPath in braces.
fn message(assertion: &Assertion, context: &str) -> String {
    // Where the context is just a name, that is the name of the node.
    let context = context.trim();
    let is_name = context.split(':').all(hedgerow_xml::is_nc_name);
    let name = if is_name { context.rsplit(':').next().unwrap_or(context) } else { "{name()}" };
    let pieces = assertion.message.0.iter().map(|piece| match piece {
        Piece::Text(text) => text.clone(),
        Piece::Name => name.into(),
        Piece::Value(xpath) if xpath.expr.is_own("name") || xpath.expr.is_own("local-name") => name.into(),
        Piece::Value(xpath) | Piece::Copy(xpath) => format!("{{{}}}", xpath.text.trim()),
        Piece::Start(..) | Piece::End(_) => String::new(),
    });
    Whitespace::Collapse.apply(&pieces.collect::<String>()).into()
}
