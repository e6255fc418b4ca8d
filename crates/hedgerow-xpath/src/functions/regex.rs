//! Functions with regular expressions (F&O 7.6).

use hedgerow_datatypes::tokens;

use super::call::{Call, Outcome, string};
use super::definition::{Function, Needs, define};
use crate::atomic::Atomic;
use crate::evaluate::Evaluator;
use crate::text::Regex;

pub(super) fn functions() -> Vec<Function> {
    vec![
        define("matches(string?, string; string) -> boolean", |evaluator, call| {
            with_regex(evaluator, &call, 2, |regex| Ok(regex.is_match(call.text(0))?.into()))
        })
        .needing(Needs::Regex { flags: 2 }),
        define("replace(string?, string, string; string) -> string", |evaluator, call| {
            with_regex(evaluator, &call, 3, |regex| string(regex.replace(call.text(0), call.text(2))?))
        })
        .needing(Needs::Regex { flags: 3 }),
        define("tokenize(string?; string, string) -> string*", tokenize).needing(Needs::Regex { flags: 2 }),
    ]
}

fn tokenize(evaluator: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    evaluator.spend_on_items(0, call.text(0).len() / 2)?;
    // With no pattern, as XPath 3.1 allows, it splits at blanks.
    if call.arguments.len() == 1 {
        return Ok(tokens(call.text(0)).map(Atomic::string).collect());
    }
    with_regex(evaluator, &call, 2, |regex| Ok(regex.tokenize(call.text(0))?.into_iter().map(Atomic::string).collect()))
}

/// Does the work with the regular expression of the call. A literal one is compiled once for all documents.
fn with_regex(
    evaluator: &mut Evaluator<'_>,
    call: &Call<'_>,
    flags: usize,
    work: impl Fn(&Regex) -> Outcome,
) -> Outcome {
    evaluator.spend(call.text(0).len())?;
    match evaluator.program.regexes.get(&call.id) {
        Some((pattern, flags, regex)) => {
            work(regex.get_or_init(|| Regex::new(pattern, flags)).as_ref().map_err(Clone::clone)?)
        }
        None => work(&*evaluator.regex(&call.shared_text(1), &call.shared_text(flags))?),
    }
}
