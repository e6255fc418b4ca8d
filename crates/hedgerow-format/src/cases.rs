//! Runs the tables of small cases that each reader has beside its code.

use std::io;
use std::path::Path;

use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::{Diagnostic, Grammar, Span, stack};

use crate::files::{Access, Files, Resolver};
use crate::format::{Format, ReadOptions};

/// One text with several files. The first is `main`, and a line `=== name` starts each other.
struct Bundle<'a>(&'a str);

impl Resolver for Bundle<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let all = format!("main\n{}", self.0);
        let mut files = all.split("\n=== ").filter_map(|file| file.split_once('\n'));
        files.find(|file| Path::new(file.0) == path).map(|file| file.1.into()).ok_or(io::ErrorKind::NotFound.into())
    }
}

/// The grammar, or else the first error or breach.
fn read(format: &dyn Format, text: &str) -> Result<Grammar, Diagnostic> {
    let bundle = Bundle(text);
    let access = Access::default();
    let mut files = Files::new(&bundle, &access, Vec::new());
    let main = files.open_first(Path::new("main"))?;
    let mut grammar = format.read(&mut files, main, &ReadOptions::default())?.grammar?;
    hedgerow_rewrite::prune(&mut grammar);
    files.breaches.into_iter().next().map_or(Ok(grammar), Err)
}

/// Each case is a schema, a document that it accepts, and one that it rejects.
pub fn assert_languages<T: AsRef<str>>(format: &dyn Format, cases: &[(T, &str, &str)]) {
    let is_wrong = |(text, valid, invalid): &(T, &str, &str)| {
        let objection = match read(format, text.as_ref()) {
            Err(problem) => Some(problem.message),
            Ok(grammar) if Validator::new(&grammar).is_valid(invalid) => Some(format!("accepts {invalid}")),
            Ok(grammar) => Validator::new(&grammar).objection(valid),
        };
        objection.map(|objection| format!("{}: {objection}", text.as_ref()))
    };
    let wrong: Vec<_> = cases.iter().filter_map(is_wrong).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// Each case is an incorrect schema, with words of the error, which must have a place.
pub fn assert_errors<T: AsRef<str> + Sync>(format: &dyn Format, cases: &[(T, &str)]) {
    let is_wrong = |(text, words): &(T, &str)| match read(format, text.as_ref()) {
        Err(problem) if problem.message.contains(words) && problem.span != Span::NONE => None,
        other => Some(format!("{}: {:?}", text.as_ref(), other.err().map(|problem| problem.message))),
    };
    // Some cases nest past the limit. They get the stack that the library gives a reader.
    let wrong: Vec<_> = stack::deep(|| cases.iter().filter_map(is_wrong).collect());
    assert!(wrong.is_empty(), "{wrong:#?}");
}
