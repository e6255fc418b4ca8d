//! The proof does not trust the printer: the printed files are read again, and must mean what was fitted.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hedgerow_format::{Access, ReadOptions};
use hedgerow_grammar::stack::deep;
use hedgerow_grammar::{Grammar, Span};
use hedgerow_rewrite::{Equality, equality, prune};
use hedgerow_schematron::{Companion, Obligations};

use crate::{Direction, Error, ErrorKind, LoadOptions, LossKind, Output, OutputFile, Schema, Syntax};

/// Loads a result from memory. Its first file is the main one.
pub(crate) fn load(
    files: &[OutputFile],
    syntax: Syntax,
    allow_module: bool,
    ignores_xsi: bool,
) -> Result<Schema, Error> {
    let texts: HashMap<PathBuf, &str> =
        files.iter().map(|file| (PathBuf::from(&file.name), file.text.as_str())).collect();
    let options = LoadOptions { allow_module, ..LoadOptions::default() };
    let for_reader = ReadOptions { ignores_xsi, ..ReadOptions::default() };
    Schema::read(Path::new(&files[0].name), syntax, &texts, &Access::default(), &options, &for_reader)
}

/// The error for a result that is not what it was meant to be.
pub(crate) fn our_bug(what: impl std::fmt::Display) -> Error {
    let problem = hedgerow_grammar::Diagnostic::new(Span::NONE, format!("this is a bug in Hedgerow: {what}"));
    Error::at(
        ErrorKind::Internal,
        problem.help("nothing was written; please report it, with the schema"),
        Default::default(),
    )
}

/// The error for a result that does not load.
pub(crate) fn incorrect_output(error: Error) -> Error {
    incorrect(error.diagnostic())
}

fn incorrect(problem: &crate::Diagnostic) -> Error {
    let place = problem.location().map(|place| format!(" at {place}")).unwrap_or_default();
    our_bug(format_args!("its output is not correct{place}: {}", problem.message()))
}

/// What both the grammar and the printed rules accept.
pub(crate) fn with_rules<'a>(grammar: &'a Grammar, rules: Option<&Companion>) -> Result<Cow<'a, Grammar>, Error> {
    let Some(rules) = rules else { return Ok(Cow::Borrowed(grammar)) };
    Companion::read_onto(&rules.text, grammar)
        .map(Cow::Owned)
        .ok_or_else(|| our_bug("its Schematron cannot be read again"))
}

/// Whether the printed schema and its rules are each, by themselves, what was meant. With no grammar `found` in the
/// schema, its printer is trusted.
fn is_proved_in_parts(found: Option<&Grammar>, rules: &Companion) -> bool {
    let are_equal = |meant: &Grammar, found: &Grammar| {
        let mut meant = meant.clone();
        prune(&mut meant);
        !found.origin.gaps.has_costly_conditions && equality(&meant, found) == Equality::Proved
    };
    rules.obligations().is_some_and(|Obligations { result, changed }| {
        found.is_none_or(|found| are_equal(result, found))
            && changed.is_none_or(|[written, read]| are_equal(&written, &read))
    })
}

/// What came of reading the files again.
#[derive(Default)]
pub(crate) struct ReadBack {
    /// A loss, if they could be proved neither equal to what was meant nor different.
    pub doubt: Option<hedgerow_rewrite::Loss>,
    /// The schema that they are, if it has tests. Witnesses are held against those.
    pub with_tests: Option<Arc<Schema>>,
}

/// Whether the rules are read back as the very conditions that were meant. If not, only [`check`] can judge them.
pub(crate) fn are_rules_as_meant(rules: &Companion) -> bool {
    is_proved_in_parts(None, rules)
}

/// Checks the files against the reduced grammar that they were printed from; a lone module has none.
pub(crate) fn check(
    files: &[OutputFile],
    rules: Option<&Companion>,
    syntax: Syntax,
    meant: Option<&Grammar>,
) -> Result<ReadBack, Error> {
    let ignores_xsi = meant.is_some_and(|meant| !meant.origin.interprets_xsi);
    let printed = load(files, syntax, meant.is_none(), ignores_xsi).map_err(incorrect_output)?;
    if let Some(breach) = printed.breaches().first() {
        return Err(incorrect(breach));
    }
    let doubt = meant.map_or(Ok(None), |meant| compare(&printed, rules, meant))?;
    Ok(ReadBack { doubt, with_tests: printed.has_tests().then(|| Arc::new(printed)) })
}

/// Fails if the printed schema with its rules is not what was meant, and gives a loss if that stays open.
fn compare(
    printed: &Schema,
    rules: Option<&Companion>,
    meant: &Grammar,
) -> Result<Option<hedgerow_rewrite::Loss>, Error> {
    let found = if meant.origin.is_as_spelled() { printed.grammar_as_spelled()? } else { printed.grammar()? };
    if rules.is_some_and(|rules| is_proved_in_parts(Some(found), rules)) {
        return Ok(None);
    }
    let found = with_rules(found, rules)?;
    let outcome = match if found.origin.gaps.has_costly_conditions { Equality::Open } else { equality(meant, &found) } {
        // A test that the reader declines is missing from the grammar, but the evaluator still holds a document to it.
        Equality::Refuted(Direction::Wider, document)
            if printed.has_tests() && printed.first_problem(&document)?.is_some() =>
        {
            Equality::Open
        }
        outcome => outcome,
    };
    match outcome {
        Equality::Proved => Ok(None),
        Equality::Refuted(Direction::Wider, document) => {
            Err(our_bug(format_args!("its output wrongly accepts {document}")))
        }
        Equality::Refuted(_, document) => Err(our_bug(format_args!("its output wrongly rejects {document}"))),
        Equality::Open => Ok(Some(hedgerow_rewrite::Loss {
            kind: LossKind::Budget,
            direction: Direction::Wider,
            element: None,
            span: Span::NONE,
            message: "the printed files could not be compared with what they were meant to say".into(),
            witness: None,
            is_confirmed: false,
        })),
    }
}

impl Output {
    /// Loads the result as a schema, without a trip to the disk.
    pub fn schema(&self) -> Result<Schema, Error> {
        deep(|| load(&self.files, self.syntax, false, false))
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_schematron::model::Binding;

    use super::*;

    #[test]
    fn rules_are_proved_in_parts_only_if_they_still_say_the_same() {
        let source = Schema::parse("element a { attribute k { text } | attribute l { text } }", Syntax::Rnc).unwrap();
        let files = source.convert(Syntax::Xsd).unwrap().files;
        let printed = load(&files, Syntax::Xsd, false, true).unwrap();
        let (source, result) = (source.grammar().unwrap(), printed.grammar().unwrap());
        let with_test = |test: &str| {
            let mut rules = Companion::of(source, result, Binding::Xslt, "schema.xsd", Default::default());
            let (before, rest) = rules.text.split_once(" test=\"").unwrap();
            rules.text = format!("{before} test=\"{test}\"{}", rest.split_once('"').unwrap().1);
            let outcome = check(&files, Some(&rules), Syntax::Xsd, rules.grammar.as_ref());
            assert_eq!(are_rules_as_meant(&rules), is_proved_in_parts(Some(result), &rules));
            (are_rules_as_meant(&rules), outcome.is_ok_and(|outcome| outcome.doubt.is_none()))
        };
        assert_eq!(with_test("count(@l | @k) = 1"), (true, true));
        assert_eq!(with_test("(@k or @l) and not(@k and @l)"), (true, true));
        assert_eq!(with_test("@k or @l"), (false, false));
        assert_eq!(with_test("@k and not(@l)"), (false, false));
    }
}
