//! One result on its way out: edited or fitted, printed, proved, and read back.

pub(crate) mod in_place;
mod instance_types;
mod retry;
mod source_tests;
mod travel;

use std::path::Path;
use std::sync::Arc;

use hedgerow_format::{DROPPED_RULES, Format, Modules, Target, TradeOff, Unfit, relative_folder};
use hedgerow_grammar::{ExprId, Grammar, Sources, stack};
use hedgerow_rewrite::{Effort, Proof, Rewriting, SecondCheck, prove, prove_conditioned};
use hedgerow_schematron::{Companion, merge};
use itertools::Itertools;

use crate::assumed::Assumed;
use crate::read_back::{self, ReadBack, our_bug};
use crate::{
    Diagnostic, Direction, Error, ErrorKind, Fidelity, Loss, Output, OutputFile, OutputOptions, Report, Schema, Syntax,
};
use retry::Retry;

/// What to write, and how much to prove of it.
pub(crate) struct Job {
    pub format: &'static dyn Format,
    pub target: Target,
    pub options: OutputOptions,
}

impl From<OutputOptions> for Job {
    fn from(options: OutputOptions) -> Self {
        Self { format: options.syntax.into(), target: options.target(), options }
    }
}

fn published(files: Vec<hedgerow_format::OutputFile>) -> Vec<OutputFile> {
    files.into_iter().map(|file| OutputFile { name: file.name, text: file.text }).collect()
}

fn warnings(all: Vec<hedgerow_grammar::Diagnostic>, sources: &Arc<Sources>) -> Vec<Diagnostic> {
    all.into_iter().map(|inner| Diagnostic::warning(inner, sources.clone())).collect()
}

impl Job {
    /// The rules for what a result lacks of its source, if they were asked for. With no grammars, it lacks nothing.
    fn rules(&self, grammars: Option<(&Grammar, &Grammar)>) -> Result<Option<Companion>, Error> {
        let Target { file_name, layout, .. } = &self.target;
        let binding = self.options.binding.of_model();
        Ok(match grammars {
            _ if self.options.schematron.is_none() => None,
            _ if !self.format.takes_rules() => {
                let takers = Syntax::ALL.iter().filter(|syntax| syntax.takes_schematron()).join(" and ");
                return Err(Error::new(
                    ErrorKind::Usage,
                    format!("Schematron is written only beside {takers}, and {} needs none", self.options.syntax),
                ));
            }
            // XPath knows names by their namespace, and not by their spelling.
            Some((source, result)) if !source.origin.is_as_spelled() => {
                Some(Companion::of(source, result, binding, file_name, *layout))
            }
            _ => Some(Companion::without_rules(binding, file_name, *layout)),
        })
    }

    /// The output with what comes from its sources as they were written.
    pub fn of_sources(&self, mut output: Output, schemas: &[&Schema]) -> Output {
        output.inputs = schemas.iter().flat_map(|schema| schema.files()).cloned().collect();
        if let Some(name) = self.options.embedded_schematron.clone() {
            let own = schemas.iter().filter_map(|schema| schema.embedded_rules());
            let mut all = Vec::new();
            for (gathered, sources) in own {
                let left_out = gathered.problems.iter().map(|problem| hedgerow_grammar::Diagnostic {
                    message: format!("{}; it is left out of {name}", problem.message),
                    ..problem.clone()
                });
                output.warnings.extend(warnings(left_out.chain(gathered.warnings.clone()).collect(), sources));
                all.push(gathered);
            }
            let text = match all[..] {
                [only] => only.write(self.target.layout),
                _ => merge(all.iter().map(|one| one.root.clone()).collect()).write(self.target.layout),
            };
            output.embedded_schematron = Some(OutputFile { name, text });
            output.report.notes.retain(|note| note != DROPPED_RULES);
        }
        output
    }

    /// The grammar of the schema that is to be rewritten and fitted.
    pub fn source<'a>(&self, schema: &'a Schema) -> Result<&'a Grammar, Error> {
        let keeps_spelling = schema.written.as_deref().is_some_and(|written| self.format.keeps_spelling_of(written));
        if keeps_spelling { schema.grammar_as_spelled() } else { self.meaning(schema) }
    }

    /// As much of the schema's meaning as is asked for.
    pub fn meaning<'a>(&self, schema: &'a Schema) -> Result<&'a Grammar, Error> {
        if schema.syntax == Syntax::Sch {
            let message = format!("`{}` is Schematron, which has no grammar to write", schema.files[0].display());
            return Err(Error::new(ErrorKind::Usage, message));
        }
        self.options.plain.then(|| schema.plain_grammar()).flatten().map_or_else(|| schema.grammar(), Ok)
    }

    fn folder_of_source(&self, sources: &Sources) -> String {
        let absolute = |folder: &Path| std::path::absolute(Path::new(".").join(folder)).ok();
        let from = self.options.folder.as_deref().and_then(absolute);
        let to = sources.files.first().and_then(|file| absolute(file.path.parent()?));
        from.zip(to).map(|(from, to)| relative_folder(Some(&from), Some(&to))).unwrap_or_default()
    }

    /// The modules that a result which is made as a whole is divided into.
    fn modules(&self, source: &Grammar, sources: &Sources) -> Modules {
        let is_divided = self.options.modules && !self.options.flatten;
        if is_divided { Modules::of(sources, &source.origin.idle_files) } else { Modules::default() }
    }

    /// The grammar of `work`, which was made from `source`, fitted to the format. `assumed` is what the source itself
    /// has lost. The result names no inputs yet.
    pub fn fitted(
        &self,
        source: &Grammar,
        assumed: Assumed<'_>,
        work: Rewriting,
        sources: &Arc<Sources>,
    ) -> Result<Output, Error> {
        let unfitted = matches!(self.options.syntax, Syntax::Xsd | Syntax::Xsd11).then(|| work.clone());
        let (output, trade_off) = self.attempt(source, assumed.clone(), work, sources, Retry::default())?;
        let losses = &output.report.losses;
        let ends_all =
            |own: &TradeOff| !losses.is_empty() && losses.iter().all(|loss| own.avoided.contains(&loss.message));
        let Some((TradeOff { settings, warning, .. }, work)) = trade_off.filter(ends_all).zip(unfitted) else {
            return Ok(output);
        };
        let job = Job { target: Target { settings, ..self.target.clone() }, options: self.options.clone(), ..*self };
        let (mut other, _) = job.attempt(source, assumed, work, sources, Retry::default())?;
        other.warnings.push(Diagnostic::warning(warning, sources.clone()));
        Ok(if other.report.fidelity == Fidelity::Exact { other } else { output })
    }

    /// One attempt at [`Self::fitted`], which may end in another.
    fn attempt(
        &self,
        source: &Grammar,
        assumed: Assumed<'_>,
        mut work: Rewriting,
        sources: &Arc<Sources>,
        Retry { noticed, rules }: Retry,
    ) -> Result<(Output, Option<TradeOff>), Error> {
        let mut unfitted = (self.target.has_rules && rules.is_none()).then(|| work.clone());
        let modules = self.modules(source, sources);
        let target = Target { source_folder: self.folder_of_source(sources), modules, noticed, ..self.target.clone() };
        work.notes.extend(Arc::clone(&work.grammar.origin).gaps.unmodelled.iter().cloned());
        if let Some(what) = target.simplification.and_then(|how| how.strip) {
            hedgerow_format::fitting::strip(&mut work.grammar, what);
        }
        let draft = self.format.fit(&mut work, &target).map_err(|unfit| match unfit {
            Unfit::Exhausted(exhausted) => Error::exhausted(exhausted),
            Unfit::Impossible(problem) => Error::at(ErrorKind::Schema, problem, sources.clone()),
        })?;
        let effort = Effort { enough: self.options.losses_per_kind };
        let mut rules = if rules.is_some() { rules } else { self.rules(Some((source, &work.grammar)))? };
        if let Some(retry) = rules.as_ref().and_then(|rules| Retry::without_noticed(rules, &draft.alterations, &target))
            && let Some(unfitted) = unfitted.take()
        {
            return self.attempt(source, assumed, unfitted, sources, retry);
        }
        let with_rules = rules.as_mut().and_then(|rules| rules.grammar.take());
        let reads_back = self.reads_back(self.format.has_assertions() || with_rules.is_some());
        let conditioned = with_rules.or(draft.conditioned);
        // The proof changes `work` while the read-back runs beside it, which therefore needs a copy.
        let unconditioned = (reads_back && conditioned.is_none()).then(|| work.grammar.clone());
        let meant = conditioned.as_ref().or(unconditioned.as_ref()).filter(|_| reads_back);
        let printing = || {
            let files = published((draft.print)());
            let read_back = meant.map(|meant| self.read_back(&files, rules.as_ref(), meant));
            (files, read_back.transpose().map(Option::unwrap_or_default))
        };
        let second_check =
            conditioned.as_ref().and_then(|conditioned| SecondCheck::new(source, &mut work, conditioned));
        let lost = || second_check.as_ref().and_then(SecondCheck::lost_document);
        let mut proving = || match &conditioned {
            Some(conditioned) => prove_conditioned(source, &mut work, conditioned, effort),
            None => prove(source, &mut work, effort),
        };
        // Whichever of the two is done first makes the second check.
        let (((files, read_back), lost), (mut proof, _)) = stack::join(|| (printing(), lost()), || (proving(), lost()));
        if let Some(document) = lost {
            return Err(our_bug(format_args!("its conditions wrongly reject {document}")));
        }
        let grammars = [source, &work.grammar, conditioned.as_ref().unwrap_or(&work.grammar)];
        if let Some((rules, unfitted)) = rules.as_ref().zip(unfitted).filter(|_| proof.fidelity != Fidelity::Exact)
            && let Some(retry) = Retry::by_ancestors(rules, grammars, &draft.alterations, &target, &self.options)
        {
            return self.attempt(source, assumed, unfitted, sources, retry);
        }
        proof = assumed.correct(proof, &work.grammar);
        if let Some(cause) = draft.hidden_difference {
            let printed =
                read_back::load(&files, self.options.syntax, false, false).map_err(read_back::incorrect_output)?;
            let found = instance_types::losses(source, &printed, rules.as_ref(), cause)?;
            let known: Vec<Direction> = proof.losses.iter().map(|loss| loss.direction).collect();
            proof = proof.and(found.into_iter().filter(|loss| !known.contains(&loss.direction)));
        }
        let ReadBack { doubt, with_tests } = read_back?;
        let mut output =
            self.output(files, rules, Some(conditioned.as_ref().unwrap_or(&work.grammar)), proof.and(doubt), sources);
        output.as_read_back = with_tests;
        output.report.notes = work.notes.into_iter().collect();
        output.warnings = warnings(draft.warnings, sources);
        Ok((output, draft.trade_off))
    }

    /// Whether the printed files are to be read again.
    fn reads_back(&self, prints_conditions: bool) -> bool {
        self.options.read_back || self.options.read_back_conditions && prints_conditions
    }

    /// Reads the printed files again, and holds them against the grammar that was meant.
    fn read_back(&self, files: &[OutputFile], rules: Option<&Companion>, meant: &Grammar) -> Result<ReadBack, Error> {
        // Beside Schematron the schema has no conditions, and is trusted as it would be by itself.
        if !self.options.read_back && rules.is_some_and(read_back::are_rules_as_meant) {
            return Ok(ReadBack::default());
        }
        let mut meant = meant.clone();
        hedgerow_rewrite::prune(&mut meant);
        read_back::check(files, rules, self.options.syntax, Some(&meant))
    }

    fn output(
        &self,
        files: Vec<OutputFile>,
        rules: Option<Companion>,
        meant: Option<&Grammar>,
        proof: Proof,
        sources: &Sources,
    ) -> Output {
        let losses = proof.losses.into_iter().map(|loss| Loss::new(loss, sources)).collect();
        Output {
            syntax: self.options.syntax,
            files,
            schematron: self
                .options
                .schematron
                .clone()
                .zip(rules)
                .map(|(name, rules)| OutputFile { name, text: rules.text }),
            embedded_schematron: None,
            report: Report { fidelity: proof.fidelity, losses, notes: Vec::new() },
            inputs: Vec::new(),
            trace: Vec::new(),
            warnings: Vec::new(),
            is_empty: meant.is_some_and(|grammar| grammar.start == ExprId::NOT_ALLOWED),
            unexamined: proof.unexamined,
            as_read_back: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_format::{Draft, Edit, Edited, Files, NotEdited, Read, ReadOptions, Rewrites, Signature, Written};

    use super::*;

    /// A format whose printer puts one text in the place of another.
    #[derive(Clone, Copy)]
    struct Broken {
        sound: &'static dyn Format,
        right: &'static str,
        wrong: &'static str,
    }

    impl Broken {
        fn spoil(&self, mut files: Vec<hedgerow_format::OutputFile>) -> Vec<hedgerow_format::OutputFile> {
            assert!(files[0].text.contains(self.right), "{}", files[0].text);
            files[0].text = files[0].text.replace(self.right, self.wrong);
            files
        }
    }

    impl Format for Broken {
        fn signature(&self) -> Signature {
            self.sound.signature()
        }

        fn read(
            &self,
            files: &mut Files<'_>,
            file: hedgerow_grammar::FileId,
            options: &ReadOptions,
        ) -> Result<Read, hedgerow_grammar::Diagnostic> {
            self.sound.read(files, file, options)
        }

        fn edit(&self, written: &dyn Written, edit: &Edit<'_>) -> Result<Option<Edited>, NotEdited> {
            Ok(self.sound.edit(written, edit)?.map(|edited| Edited { files: self.spoil(edited.files), ..edited }))
        }

        fn has_assertions(&self) -> bool {
            self.sound.has_assertions()
        }

        fn fit(&self, work: &mut Rewriting, target: &Target) -> Result<Draft, Unfit> {
            let draft = self.sound.fit(work, target)?;
            let broken = *self;
            Ok(Draft { print: Box::new(move || broken.spoil((draft.print)())), ..draft })
        }
    }

    #[test]
    fn the_read_back_catches_a_broken_printer() {
        let rnc =
            Schema::parse("element a { attribute k { 'on' | 'off' }, element b { text }? }", Syntax::Rnc).unwrap();
        let xsd = rnc.convert(Syntax::Xsd).unwrap().schema().unwrap();
        let faults = [
            (&rnc, Syntax::Xsd, r#" use="required""#, "", "wrongly accepts <a/>"),
            (&rnc, Syntax::Xsd, r#" minOccurs="0""#, "", "wrongly rejects <a k="),
            (&rnc, Syntax::Xsd, "required", "requird", "is not correct at schema.xsd:"),
            (&rnc, Syntax::Xsd, r#"element name="a""#, r#"element name="a" minOccurs="0""#, "is not correct"),
            (&rnc, Syntax::Dtd, "#REQUIRED", "#IMPLIED", "wrongly accepts <a/>"),
            (&rnc, Syntax::Rtg, "off", "of", "wrongly accepts"),
            (&rnc, Syntax::Rng, "optional>", "zeroOrMore>", "wrongly accepts"),
            (&xsd, Syntax::Rnc, "off", "on", "wrongly rejects"),
            (&xsd, Syntax::Xsd, "xs:string", "xs:int", "wrongly"),
        ];
        for (schema, syntax, right, wrong, complaint) in faults {
            let format = Box::leak(Box::new(Broken { sound: syntax.into(), right, wrong }));
            let mut job = Job { format, ..OutputOptions::from(syntax).into() };
            let run = |job: &Job| job.run(schema, Rewrites::default(), |source| Rewriting::new(source.clone()));
            let error = run(&job).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Internal);
            assert!(error.diagnostic().message().contains(complaint), "{right}: {error}");
            // Nothing else notices.
            job.options.read_back = false;
            assert_ne!(run(&job).unwrap().report().fidelity, Fidelity::Unproven);
        }
    }

    #[test]
    fn the_command_reads_conditions_back_unasked() {
        let schema = Schema::parse("element a { attribute k { text } | attribute l { text } }", Syntax::Rnc).unwrap();
        let format = Box::leak(Box::new(Broken { sound: Syntax::Xsd11.into(), right: ") = 1", wrong: ") = 2" }));
        let options = OutputOptions { read_back: false, read_back_conditions: true, ..Syntax::Xsd11.into() };
        let job = Job { format, ..options.into() };
        let error = job.run(&schema, Rewrites::default(), |source| Rewriting::new(source.clone())).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Internal);
    }
}
