//! Simplification: the same documents from a smaller schema, or fewer documents from a subset.

mod options;
mod subset;

use std::borrow::Cow;

use hedgerow_format::{DROPPED_RULES, Rewrites, Strip};
use hedgerow_grammar::Style;
use hedgerow_grammar::stack::{deep, join};
use hedgerow_rewrite::{EqualDefinitions, Rewriting, Size};

pub use options::{Example, SimplifyOptions};

use crate::job::Job;
use crate::read_back::{self, incorrect_output};
use crate::{Error, Fidelity, Output, OutputOptions, Schema, Simplified, Summary, Syntax};

/// Reading a result can bring to light a little more to simplify. This many rounds have always been enough.
const MOST_ROUNDS: usize = 4;

impl Schema {
    /// Writes a smaller schema that accepts the same documents, and that a second run leaves as it is.
    pub fn simplify(&self, options: impl Into<OutputOptions>) -> Result<Simplified, Error> {
        self.simplify_with(&SimplifyOptions::default(), options)
    }

    /// Simplifies as `how` says.
    pub fn simplify_with(&self, how: &SimplifyOptions, options: impl Into<OutputOptions>) -> Result<Simplified, Error> {
        if how.asks_for_subset() {
            return self.subset(how, options.into());
        }
        let mut job = Job::from(options.into());
        job.target.simplification = Some(how.for_format());
        // A printer may do the sharing, and only the read-back proves what a printer does.
        // The edit of an XSD has its own proof, which also covers tests that the read-back cannot compare.
        job.options.read_back |= how.smallest && job.options.syntax != Syntax::Xsd11;
        let style = job.format.style(&job.target);
        let (first, before) = deep(|| join(|| self.simplified(&job), || self.summary(style)));
        let mut first = first?;
        if how.strip == Some(Strip::Annotations) && self.has_embedded_rules() {
            first.report.notes.retain(|note| note != DROPPED_RULES);
            first.report.notes.push("the embedded Schematron rules were taken out with the other annotations".into());
        }
        let before = before?;
        // Further rounds read the result, which is in its folder already.
        job.options.folder = None;
        job.options.plain = false;
        // Rules are about the types of the first result, which further rounds could merge. But the smallest form of an XSD
        // is an edit of that result, which merges none.
        let is_edited = how.smallest && matches!(first.syntax, Syntax::Xsd | Syntax::Xsd11);
        let rounds = if job.options.schematron.take().is_some() && !is_edited { 0 } else { MOST_ROUNDS };
        // Types that were only just made are not yet named by any document, so they may come and go.
        let ignores_xsi = is_edited && !self.grammar()?.knows_types();
        let (files, after) = deep(|| {
            let mut files = Cow::Borrowed(&first.files);
            let mut round = 0;
            loop {
                let result = read_back::load(&files, first.syntax, false, ignores_xsi).map_err(incorrect_output)?;
                let (again, after) =
                    join(|| (round < rounds).then(|| result.simplified(&job)), || result.summary(style));
                match again.transpose()? {
                    Some(again) if again.files != *files && again.report.fidelity == Fidelity::Exact => {
                        files = Cow::Owned(again.files);
                    }
                    _ => return Ok::<_, Error>((files.into_owned(), after?)),
                }
                round += 1;
            }
        })?;
        Ok(Simplified { output: Output { files, ..first }, before, after })
    }

    fn simplified(&self, job: &Job) -> Result<Output, Error> {
        job.run(self, Rewrites { reduces: true, merges: true, ..Rewrites::default() }, |source| {
            let mut grammar = source.clone();
            // The smallest form finds a name that fits all the users of a pattern, and so does the merging itself.
            let is_smallest = job.target.simplification.is_some_and(|how| how.is_smallest);
            let equal = if is_smallest { EqualDefinitions::Keep } else { EqualDefinitions::Merge };
            hedgerow_rewrite::simplify(&mut grammar, job.format.style(&job.target), equal);
            Rewriting::new(grammar)
        })
    }

    fn summary(&self, style: Style) -> Result<Summary, Error> {
        let grammar = self.grammar()?;
        let as_written = self.written.as_ref().and_then(|written| written.definitions().zip(written.patterns()));
        let (definitions, patterns) = as_written.unwrap_or_else(|| {
            let size = Size::of(grammar, style);
            (size.definitions, size.patterns)
        });
        let elements = grammar.reachable().len();
        let bytes = self.sources.files.iter().map(|file| file.text.len()).sum();
        let class = crate::classify::tightest_as_written(grammar);
        Ok(Summary { definitions, elements, patterns, bytes, class })
    }
}
