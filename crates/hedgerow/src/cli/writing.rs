//! Delivers a result: the gates `--exact`, `--baseline` and `--check`, then the files.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use similar::TextDiff;

use super::args::Writing;
use super::console::Console;
use super::depfile;
use super::losses;
use super::status::Status;
use crate::{Error, ErrorKind, Loss, LossKind, Output, OutputOptions, Report, Syntax, write_files};

pub struct Writer<'a> {
    args: &'a Writing,
    console: &'a Console,
    /// `None` for standard output.
    out: Option<&'a Path>,
    options: OutputOptions,
    baseline: Option<Report>,
}

fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-")
}

impl<'a> Writer<'a> {
    /// `fallback` is the syntax where neither `--to` nor an output file names one.
    pub fn new(args: &'a Writing, fallback: Option<Syntax>, console: &'a Console) -> Result<Self, Error> {
        let usage = |message| Error::new(ErrorKind::Usage, message);
        let out = args.out.as_deref().filter(|out| !is_standard_output(out));
        if out.is_none() && (args.check || args.depfile.is_some()) {
            return Err(usage("`--check` and `--depfile` need an output file"));
        }
        let printed = [&args.report, &args.depfile, &args.schematron, &args.embedded_schematron];
        let printed = printed.into_iter().flatten().filter(|path| is_standard_output(path));
        if printed.count() + usize::from(out.is_none()) > 1 {
            return Err(usage(
                "only one of the result, the rules, the report and the depfile can go to standard output",
            ));
        }
        let mut options = match (args.to, out) {
            (None, Some(out)) => OutputOptions::for_file(out)?,
            (syntax, _) => {
                syntax.or(fallback).ok_or_else(|| usage("name an output file, or a syntax with `--to`"))?.into()
            }
        };
        if let Some(out) = out {
            options.file_name =
                out.file_name().ok_or_else(|| usage("the output must be a file"))?.to_string_lossy().into();
            options.folder = out.parent().map(PathBuf::from);
        }
        (options.flatten, options.indent, options.width) = (args.flatten, args.indent.into(), args.width);
        (options.process_contents, options.global_elements) =
            (args.process_contents.unwrap_or_default(), args.global_elements);
        options.lax_where_tighter = args.process_contents.is_none();
        options.standard_attributes = args.standard_attributes;
        options.jaxb = args.jaxb;
        options.modules = args.modules;
        options.plain = args.plain;
        let name = |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        options.schematron = args.schematron.as_ref().map(name);
        options.binding = args.binding;
        options.embedded_schematron = args.embedded_schematron.as_ref().map(name);
        options.keep_lax_wildcards = args.exact && !args.allow.contains(&LossKind::Wildcard);
        options.keep_roots = args.exact && !args.allow.contains(&LossKind::Root);
        options.read_back = args.report.is_some() || args.baseline.is_some() || args.exact;
        options.read_back_conditions = true;
        let needs_all = options.read_back || losses::shows_all(console);
        options.losses_per_kind = NonZeroUsize::new(losses::PLACES_FOR_EACH_KIND).filter(|_| !needs_all);
        let read = |path: &PathBuf| {
            std::fs::read_to_string(path)
                .map_err(|error| Error::new(ErrorKind::File, format!("cannot read `{}`: {error}", path.display())))
        };
        Ok(Self {
            args,
            console,
            out,
            options,
            baseline: args.baseline.as_ref().map(|path| Report::from_json(&read(path)?)).transpose()?,
        })
    }

    pub fn options(&self) -> OutputOptions {
        self.options.clone()
    }

    pub fn deliver(&self, output: &Output) -> Result<Status, Error> {
        self.deliver_unless(output, |_| self.args.exact)
    }

    /// Writes nothing if there is a loss that is refused, unless `--allow` or a baseline lets it pass.
    pub fn deliver_unless(&self, output: &Output, is_refused: impl Fn(&Loss) -> bool) -> Result<Status, Error> {
        let report = output.report();
        let args = self.args;
        let mut refused: Vec<&Loss> = match &self.baseline {
            Some(baseline) => report.losses_since(baseline),
            None => report.losses.iter().filter(|loss| is_refused(loss)).collect(),
        };
        refused.retain(|loss| !args.allow.contains(&loss.kind));
        let json = report.to_json();
        let mut files = Vec::new();
        let mut inputs = output.inputs().to_vec();
        if !refused.is_empty() {
            // The report says why, so it is still written, but never over the baseline that it failed against.
            let report_file = args.report.iter().filter(|&path| !args.check && Some(path) != args.baseline.as_ref());
            self.write(report_file.map(|path| (path.clone(), json.as_str())), &inputs)?;
            losses::show(self.console, "error", output, &refused);
            let cause = match (&self.baseline, args.exact) {
                (Some(_), _) => "the baseline does not have",
                (None, true) => "`--exact` does not allow",
                (None, false) => "`simplify` keeps the language in the schema's own syntax, unless `--allow` names",
            };
            self.console.say(
                "error",
                &format!(
                    "nothing was written: {cause} {}",
                    if refused.len() == 1 { "this loss" } else { "these losses" }
                ),
            );
            return Ok(Status::No);
        }
        if let Some(out) = self.out {
            files.extend(output.files().iter().enumerate().map(|(index, file)| {
                (if index == 0 { out.into() } else { out.with_file_name(&file.name) }, file.text.as_str())
            }));
        } else if output.files().len() > 1 {
            let remedy = if args.flatten || args.modules { "" } else { ", or try `--flatten`" };
            return Err(Error::new(
                ErrorKind::Usage,
                format!(
                    "the result has {} files, which cannot go to standard output; name an output file{remedy}",
                    output.files().len()
                ),
            ));
        }
        let rules =
            [(&args.schematron, output.schematron()), (&args.embedded_schematron, output.embedded_schematron())];
        files.extend(rules.into_iter().filter_map(|(path, file)| Some((path.clone()?, file?.text.as_str()))));
        inputs.extend(args.baseline.iter().filter(|&path| Some(path) != args.report.as_ref()).cloned());
        let rule = self.out.map(|out| depfile::rule(out, &inputs)).unwrap_or_default();
        files.extend(args.report.iter().map(|path| (path.clone(), json.as_str())));
        if args.check {
            return self.check(&files);
        }
        self.write(files.into_iter().chain(args.depfile.iter().map(|path| (path.clone(), rule.as_str()))), &inputs)?;
        if self.out.is_none() {
            self.console.print(output.text())?;
        }
        self.console.diagnostics("warning", output.warnings());
        losses::show(self.console, "warning", output, &report.losses.iter().collect_vec());
        report.notes.iter().for_each(|note| self.console.say("note", note));
        if output.accepts_nothing() {
            self.console.say("warning", "the result is empty: it accepts no document");
        }
        Ok(Status::Done)
    }

    fn write<'t>(&self, files: impl Iterator<Item = (PathBuf, &'t str)>, inputs: &[PathBuf]) -> Result<(), Error> {
        let (printed, files): (Vec<_>, Vec<_>) = files.partition(|file| is_standard_output(&file.0));
        write_files(files, inputs)?;
        printed.into_iter().try_for_each(|file| self.console.print(file.1).map(drop))
    }

    fn check(&self, files: &[(PathBuf, &str)]) -> Result<Status, Error> {
        let mut status = Status::Done;
        for (path, wanted) in files {
            if is_standard_output(path) {
                self.console.print(wanted)?;
                continue;
            }
            let name = path.display().to_string();
            let found = std::fs::read(path).ok();
            if found.as_deref() != Some(wanted.as_bytes()) {
                let old = String::from_utf8_lossy(found.as_deref().unwrap_or_default());
                self.console
                    .print(&TextDiff::from_lines(&*old, *wanted).unified_diff().header(&name, &name).to_string())?;
                self.console
                    .say("error", &format!("`{name}` is {}", if found.is_some() { "stale" } else { "missing" }));
                status = Status::No;
            }
        }
        Ok(status)
    }
}
