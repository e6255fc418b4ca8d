//! Everything that makes one schema from another: passes, then fitting and printing, then the proof.

use std::collections::HashMap;
use std::path::PathBuf;

use hedgerow_grammar::{Exhausted, ExprId, Grammar, Sources};
use hedgerow_rewrite::{Proof, Rewriting, Size, prove, prove_whole};
use hedgerow_syntax::{OutputFile as Printed, Target};

use crate::{
    Error, ErrorKind, Fidelity, LoadOptions, Loss, LossKind, Output, OutputFile, OutputOptions, Pass, Report, Schema,
    Simplified, Summary, Syntax,
};
use hedgerow_grammar::stack::deep;

/// Reading a result can bring to light a little more to simplify. This many rounds have always been enough.
const MOST_ROUNDS: usize = 4;

impl Schema {
    /// Writes the schema in a syntax.
    ///
    /// ```
    /// use hedgerow::{Fidelity, Schema, Syntax};
    ///
    /// let dtd = Schema::parse("<!ELEMENT pot (#PCDATA)>", Syntax::Dtd)?;
    /// let rnc = dtd.convert(Syntax::Rnc)?;
    /// assert_eq!(rnc.text(), "start = pot\npot = element pot { text }\n");
    /// assert_eq!(rnc.report().fidelity, Fidelity::Exact);
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn convert(&self, options: impl Into<OutputOptions>) -> Result<Output, Error> {
        let target = options.into().target();
        deep(|| {
            self.transcribed(&target)?.map_or_else(
                || self.fitted(self.grammar()?, Rewriting::new(self.grammar()?.clone()), &target, &self.sources),
                Ok,
            )
        })
    }

    /// Runs passes in order, and writes the result.
    ///
    /// ```
    /// use hedgerow::{Pass, Schema, Syntax};
    ///
    /// let schema = Schema::parse("start S  S -> s ((A | B)*, A)  A -> a ()  B -> b ()", Syntax::Rtg)?;
    /// assert!(schema.rewrite(&[Pass::Determinize], Syntax::Rtg)?.text().contains("S -> s ((B*, A)+)"));
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn rewrite(&self, passes: &[Pass], options: impl Into<OutputOptions>) -> Result<Output, Error> {
        let (source, target) =
            (self.grammar()?, Target { is_nf1: passes.contains(&Pass::Nf1), ..options.into().target() });
        deep(|| {
            let (mut work, mut trace, mut is_changed) = (Rewriting::new(source.clone()), Vec::new(), false);
            let mut pruned = Some(self.pruned).filter(|&count| count > 0);
            for pass in passes {
                // Loading has reduced the grammar already.
                let dropped = pruned
                    .take_if(|_| *pass == Pass::Reduce)
                    .map(|count| format!("dropped {count} unreachable or impossible elements"));
                let change = pass.run(&mut work).map_err(Error::exhausted)?.or(dropped);
                is_changed |= change.is_some();
                trace.push(format!("{pass}: {}", change.as_deref().unwrap_or("nothing changed")));
            }
            let as_written = if is_changed || passes.contains(&Pass::Reduce) && self.syntax != Syntax::Xsd {
                None
            } else {
                self.transcribed(&target)?
            };
            Ok(Output { trace, ..as_written.map_or_else(|| self.fitted(source, work, &target, &self.sources), Ok)? })
        })
    }

    /// Writes a smaller schema that accepts the same documents, and that a second run leaves as it is.
    pub fn simplify(&self, options: impl Into<OutputOptions>) -> Result<Simplified, Error> {
        let target = Target { is_simplified: true, ..options.into().target() };
        deep(|| {
            let mut output = self.simplified(&target)?;
            let mut result = read_back(&output.files, target.syntax)?;
            for _ in 0..MOST_ROUNDS {
                let again = result.simplified(&target)?;
                if again.files == output.files || again.report.fidelity != Fidelity::Exact {
                    break;
                }
                result = read_back(&again.files, target.syntax)?;
                output.files = again.files;
            }
            Ok(Simplified { output, before: self.summary(&target)?, after: result.summary(&target)? })
        })
    }

    /// Writes a schema for the documents that either accepts.
    pub fn union(&self, other: &Schema, options: impl Into<OutputOptions>) -> Result<Output, Error> {
        let union = |grammar: &mut Grammar, other| {
            hedgerow_rewrite::union(grammar, other);
            Ok(())
        };
        self.combined(other, union, &options.into().target())
    }

    /// Writes a schema for the documents that both accept.
    pub fn intersect(&self, other: &Schema, options: impl Into<OutputOptions>) -> Result<Output, Error> {
        self.combined(other, hedgerow_rewrite::intersect, &options.into().target())
    }

    /// Writes a schema for the documents that this one accepts and the other does not.
    pub fn subtract(&self, other: &Schema, options: impl Into<OutputOptions>) -> Result<Output, Error> {
        if let Some((span, name)) = other.grammar()?.origin.unknown_datatypes.first() {
            let problem = hedgerow_grammar::Diagnostic::new(
                *span,
                format!("the datatype {name} is unknown, so valid documents would be subtracted"),
            );
            return Err(Error::at(ErrorKind::Schema, problem, other.sources.clone()));
        }
        self.combined(other, hedgerow_rewrite::subtract, &options.into().target())
    }

    fn combined(
        &self,
        other: &Schema,
        operation: fn(&mut Grammar, ExprId) -> Result<(), Exhausted>,
        target: &Target,
    ) -> Result<Output, Error> {
        deep(|| {
            let (mut grammar, mut sources) = (self.grammar()?.clone(), Sources::clone(&self.sources));
            let start = grammar.import(other.grammar()?, sources.files.len() as u32);
            sources.files.extend(other.sources.files.iter().cloned());
            operation(&mut grammar, start).map_err(Error::exhausted)?;
            let mut work = Rewriting::new(grammar);
            hedgerow_rewrite::merge_twins(&mut work.grammar);
            let mut output = self.fitted(&work.grammar.clone(), work, target, &sources)?;
            output.inputs.extend(other.files().iter().cloned());
            Ok(output)
        })
    }

    fn simplified(&self, target: &Target) -> Result<Output, Error> {
        if let Some(output) = self.transcribed(target)? {
            return Ok(output);
        }
        let mut grammar = self.grammar()?.clone();
        hedgerow_rewrite::simplify(&mut grammar, target.style());
        self.fitted(self.grammar()?, Rewriting::new(grammar), target, &self.sources)
    }

    fn summary(&self, target: &Target) -> Result<Summary, Error> {
        let Size { definitions, elements, patterns } = Size::of(self.grammar()?, target.style());
        let definitions = self.written.as_ref().and_then(|written| written.definitions()).unwrap_or(definitions);
        Ok(Summary { definitions, elements, patterns, class: crate::classify::tightest_as_written(self.grammar()?) })
    }

    /// The schema as it was written, if the target can say it so.
    fn transcribed(&self, target: &Target) -> Result<Option<Output>, Error> {
        let transcript = self
            .written
            .as_ref()
            .map(|written| written.transcribe(&self.sources, self.grammar().ok(), target))
            .transpose();
        let Some(transcript) =
            transcript.map_err(|problem| Error::at(ErrorKind::Schema, problem, self.sources.clone()))?.flatten()
        else {
            return Ok(None);
        };
        let (files, mut proof) = (
            published(transcript.files),
            Proof { fidelity: Fidelity::Exact, losses: Vec::new(), unexamined: Vec::new() },
        );
        if transcript.is_repaired {
            let message = "no deterministic model allows just this order of children";
            proof = prove_whole(
                self.grammar()?,
                read_back(&files, target.syntax)?.grammar()?,
                LossKind::NondeterministicContent,
                message,
            );
        }
        Ok(Some(self.output((target.syntax, files), proof, Vec::new(), self.grammar().ok(), &self.sources)))
    }

    fn fitted(
        &self,
        source: &Grammar,
        mut work: Rewriting,
        target: &Target,
        sources: &Sources,
    ) -> Result<Output, Error> {
        let judge = |work: &mut Rewriting| prove(source, work, target.effort(source));
        let (files, mut proof) = hedgerow_syntax::write(&mut work, target, judge).map_err(Error::exhausted)?;
        let files = published(files);
        if source.origin.is_xsd && target.syntax == Syntax::Xsd {
            work.notes.insert(
                "the XSD's types were made anew, so its derivations and substitution groups are written out".into(),
            );
            // Between two XSDs `xsi:type` counts, and what it may name shows only in the printed files.
            if proof.fidelity == Fidelity::Exact {
                let message = "`xsi:type` and `xsi:nil` allow more with the new types";
                proof = prove_whole(
                    source,
                    read_back(&files, target.syntax)?.grammar()?,
                    LossKind::CompetingTypes,
                    message,
                );
            }
        }
        Ok(self.output((target.syntax, files), proof, work.notes.into_iter().collect(), Some(&work.grammar), sources))
    }

    fn output(
        &self,
        (syntax, files): (Syntax, Vec<OutputFile>),
        proof: Proof,
        notes: Vec<String>,
        result: Option<&Grammar>,
        sources: &Sources,
    ) -> Output {
        let report = Report {
            fidelity: proof.fidelity,
            losses: proof.losses.into_iter().map(|loss| Loss::new(loss, sources)).collect(),
            notes,
        };
        let is_empty = result.is_some_and(|grammar| grammar.start == ExprId::NOT_ALLOWED);
        Output {
            syntax,
            files,
            report,
            inputs: self.files().to_vec(),
            trace: Vec::new(),
            is_empty,
            unexamined: proof.unexamined,
        }
    }
}

fn published(files: Vec<Printed>) -> Vec<OutputFile> {
    files.into_iter().map(|Printed { name, text }| OutputFile { name, text }).collect()
}

fn read_back(files: &[OutputFile], syntax: Syntax) -> Result<Schema, Error> {
    let texts: HashMap<PathBuf, &str> =
        files.iter().map(|file| (PathBuf::from(&file.name), file.text.as_str())).collect();
    Schema::load_with(
        &files[0].name,
        &texts,
        &LoadOptions { syntax: Some(syntax), ignore_system_catalogs: true, ..LoadOptions::default() },
    )
}

impl Output {
    /// Loads the result as a schema, without a trip to the disk.
    pub fn schema(&self) -> Result<Schema, Error> {
        read_back(&self.files, self.syntax)
    }
}
