//! Conversion, passes and set operations.

use hedgerow_format::Rewrites;
use hedgerow_grammar::stack::deep;
use hedgerow_grammar::{Exhausted, ExprId, FileId, Grammar, Sources};
use hedgerow_rewrite::Rewriting;

use crate::assumed::Assumed;
use crate::job::Job;
use crate::job::in_place::MADE_ANEW;
use crate::{Direction, Error, ErrorKind, Output, OutputOptions, Pass, Schema, Syntax};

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
        let job = Job::from(options.into());
        deep(|| job.run(self, Rewrites::default(), |source| Rewriting::new(source.clone())))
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
        let mut job = Job::from(options.into());
        let source = job.source(self)?;
        job.target.is_nf1 = passes.contains(&Pass::Nf1);
        deep(|| {
            let mut work = Rewriting::new(source.clone());
            let mut trace = Vec::new();
            let mut rewrites = Rewrites {
                has_changed: false,
                reduces: passes.contains(&Pass::Reduce),
                merges: passes.contains(&Pass::Merge),
                localizes: passes.contains(&Pass::Ltg),
            };
            let mut pruned = Some(self.pruned).filter(|&count| count > 0);
            for pass in passes {
                // Loading has reduced the grammar already.
                let dropped = pruned
                    .take_if(|_| *pass == Pass::Reduce)
                    .map(|count| format!("dropped {count} unreachable or impossible elements"));
                let change = pass.run(&mut work).map_err(Error::exhausted)?.or(dropped);
                rewrites.has_changed |= change.is_some();
                trace.push(format!("{pass}: {}", change.as_deref().unwrap_or("nothing changed")));
            }
            Ok(Output { trace, ..job.run(self, rewrites, |_| work)? })
        })
    }

    /// Writes a schema for the documents that either accepts.
    pub fn union(&self, other: &Schema, options: impl Into<OutputOptions>) -> Result<Output, Error> {
        let union = |grammar: &mut Grammar, other| {
            hedgerow_rewrite::union(grammar, other);
            Ok(false)
        };
        self.combined(other, union, Direction::Narrower, &Job::from(options.into()))
    }

    /// Writes a schema for the documents that both accept.
    pub fn intersect(&self, other: &Schema, options: impl Into<OutputOptions>) -> Result<Output, Error> {
        self.combined(other, hedgerow_rewrite::intersect, Direction::Narrower, &Job::from(options.into()))
    }

    /// Writes a schema for the documents that this one accepts and the other does not.
    pub fn subtract(&self, other: &Schema, options: impl Into<OutputOptions>) -> Result<Output, Error> {
        if let Some((span, name)) = other.grammar()?.origin.gaps.unknown_datatypes.first() {
            let problem = hedgerow_grammar::Diagnostic::new(
                *span,
                format!("the datatype {name} is unknown, so valid documents would be subtracted"),
            );
            return Err(Error::at(ErrorKind::Schema, problem, other.sources.clone()));
        }
        if let Some((span, what)) = other.grammar()?.origin.gaps.unchecked.first() {
            let message = format!("{what} is beyond a grammar, so valid documents would be subtracted");
            return Err(Error::at(
                ErrorKind::Schema,
                hedgerow_grammar::Diagnostic::new(*span, message),
                other.sources.clone(),
            ));
        }
        self.combined(other, hedgerow_rewrite::subtract, Direction::Wider, &Job::from(options.into()))
    }

    /// `narrower_other` is the way that the result goes if `other` is taken to be narrower than it is.
    fn combined(
        &self,
        other: &Schema,
        operation: fn(&mut Grammar, ExprId) -> Result<bool, Exhausted>,
        narrower_other: Direction,
        job: &Job,
    ) -> Result<Output, Error> {
        deep(|| {
            let mut grammar = job.meaning(self)?.clone();
            let mut sources = Sources::clone(&self.sources);
            let first_file = FileId::from_index(sources.files.len());
            let theirs = job.meaning(other)?;
            let start = grammar.import(theirs, first_file)[theirs.start.index()];
            let assumed = Assumed::default().with_operand(self, job.options.plain, FileId::MAIN, Direction::Narrower);
            let assumed = assumed.with_operand(other, job.options.plain, first_file, narrower_other);
            sources.files.extend(other.sources.files.iter().cloned());
            let are_references_plain = operation(&mut grammar, start).map_err(Error::exhausted)?;
            hedgerow_rewrite::merge_duplicates(&mut grammar);
            let mut work = Rewriting::new(grammar.clone());
            work.notes.extend(are_references_plain.then(|| hedgerow_rewrite::references::NOTE.into()));
            work.notes.extend([self, other].iter().any(|schema| schema.has_embedded_rules()).then(|| {
                "the embedded Schematron rules were not combined: the result may lack some, and those that it has also \
                 apply to the documents of the other schema"
                    .into()
            }));
            // XSD is the one syntax whose schemas have more in them than a grammar keeps.
            let is_xsd = |syntax| matches!(syntax, Syntax::Xsd | Syntax::Xsd11);
            if is_xsd(job.options.syntax) && (is_xsd(self.syntax) || is_xsd(other.syntax)) {
                work.notes.insert(format!("{MADE_ANEW}: a set operation pairs the types of two schemas"));
            }
            let mut output = job.fitted(&grammar, assumed, work, &sources.into())?;
            job.join(&mut output, Vec::new())?;
            Ok(job.of_sources(output, &[self, other]))
        })
    }
}
