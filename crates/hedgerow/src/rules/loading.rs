//! Loads the rules of a schema.

use std::path::Path;
use std::sync::Arc;

use hedgerow_format::{Access, Files};
use hedgerow_grammar::{FileId, Sources, Span};
use hedgerow_schematron::model::{ALL_PATTERNS, DEFAULT_PHASE, RuleSet};
use hedgerow_schematron::run::Checker;
use hedgerow_schematron::{Schematron, resolve_includes};
use hedgerow_xml::Element;
use itertools::Itertools;

use super::asked::{Loaded, Use};
use super::documents::{Addresses, Fetched, Origin};
use crate::load::Adapter;
use crate::syntax::signatures;
use crate::{Diagnostic, Error, ErrorKind, LoadOptions, Resolver, Schema, Syntax};

/// Loads a file for the sake of its rules. It is Schematron, unless its extension is that of a schema that may embed some.
pub(crate) fn rules_in(
    path: &Path,
    resolver: &dyn Resolver,
    access: &Access,
    phase: Option<&str>,
) -> Result<Schema, Error> {
    let syntax = Syntax::of_path(path).unwrap_or(Syntax::Sch);
    let options = LoadOptions { rules: true, phase: phase.map(String::from), ..LoadOptions::default() };
    let mut schema = Schema::read(path, syntax, resolver, access, &options, &options.for_reader()?)?;
    schema.load_own_rules(resolver, &options)?;
    if schema.rules.sets.is_empty() {
        return Err(Error::new(ErrorKind::Usage, format!("`{}` has no Schematron rules", path.display())));
    }
    Ok(schema)
}

/// Fails if a phase was chosen that none of the rule sets has. Those that lack it run in their default phase.
pub(crate) fn check_phase(sets: &[Arc<Loaded>], phase: Option<&str>) -> Result<(), Error> {
    let Some(phase) = phase.filter(|phase| ![ALL_PATTERNS, DEFAULT_PHASE].contains(phase)) else { return Ok(()) };
    let known = sets.iter().flat_map(|set| &set.checker.rules().phases).map(|phase| &phase.id).unique().collect_vec();
    if known.iter().any(|&id| id == phase) {
        return Ok(());
    }
    let problem = hedgerow_grammar::Diagnostic::new(Span::NONE, format!("the rules have no phase `{phase}`"));
    let help = format!("the phases are {}", known.iter().map(|id| format!("`{id}`")).join(", "));
    Err(Error::at(ErrorKind::Usage, if known.is_empty() { problem } else { problem.help(help) }, Arc::default()))
}

impl Schema {
    /// The rules that count: its own if it is Schematron or they were asked for, and then those of further files.
    pub(crate) fn rule_sets(&self) -> impl Iterator<Item = &RuleSet> {
        self.rules.sets.iter().map(|set| set.checker.rules())
    }

    /// The phase that was chosen for [`rule_sets`](Schema::rule_sets).
    pub(crate) fn phase(&self) -> Option<&str> {
        self.rules.phase.as_deref()
    }

    /// Loads the rules that the options ask for.
    pub(crate) fn load_rules(&mut self, resolver: &dyn Resolver, options: &LoadOptions) -> Result<(), Error> {
        self.load_own_rules(resolver, options)?;
        for path in &options.rules_from {
            self.add_rules_from(&crate::local_path(path), resolver, options.phase.as_deref())?;
        }
        // For a grammar, the phase may be one of the rules that a document names.
        if self.syntax == Syntax::Sch {
            check_phase(&self.rules.sets, self.phase())?;
        }
        Ok(())
    }

    /// Adds the rules of another file, unless it has them already.
    pub(crate) fn add_rules_from(
        &mut self,
        path: &Path,
        resolver: &dyn Resolver,
        phase: Option<&str>,
    ) -> Result<(), Error> {
        if !self.rules.sets.iter().any(|set| set.is_from(path)) {
            let other = rules_in(path, resolver, &self.access, phase)?;
            self.rules.sets.extend(other.rules.sets);
            self.add_files(other.files);
        }
        Ok(())
    }

    /// Finds what is wrong in the phases that were not chosen, which loading has not compiled.
    #[cfg(feature = "cli")]
    pub(crate) fn check_other_phases(&self) -> Result<(), Error> {
        check_phase(&self.rules.sets, self.phase())?;
        self.rules.sets.iter().try_for_each(|set| {
            let sources = &set.checker.rules().sources;
            set.checker.check_other_phases().map_err(|inner| Error::at(ErrorKind::Schema, inner, sources.clone()))
        })
    }

    fn add_files(&mut self, more: impl IntoIterator<Item = std::path::PathBuf>) {
        self.files = std::mem::take(&mut self.files).into_iter().chain(more).unique().collect();
    }

    fn load_own_rules(&mut self, resolver: &dyn Resolver, options: &LoadOptions) -> Result<(), Error> {
        self.rules.phase = options.phase.clone();
        self.rules.is_local = resolver.gives_local_files();
        self.rules.use_of_own = if options.rules { Use::Run } else { Use::Noted };
        self.read_included_rules(resolver);
        let own = match self.syntax {
            Syntax::Sch => Some(self.read_schematron(resolver)?),
            _ if options.rules => self.read_embedded_rules()?,
            _ => None,
        };
        own.map_or(Ok(()), |set| self.compile_rules(set, resolver))
    }

    fn compile_rules(&mut self, set: RuleSet, resolver: &dyn Resolver) -> Result<(), Error> {
        let sources = set.sources.clone();
        let addresses = Addresses::around(&self.files[0]);
        let uris = sources.files.iter().map(|file| addresses.uri(&file.path)).collect_vec();
        let checker =
            Checker::new(set, self.phase(), &uris).map_err(|inner| Error::at(ErrorKind::Schema, inner, sources))?;
        // The resolver is not kept, so what the rules are known to read is read now.
        let origin = Origin { resolver: &Adapter(resolver), access: &self.access, addresses: &addresses };
        let documents = Fetched::default();
        let read = checker
            .addresses
            .iter()
            .filter_map(|(href, base)| origin.fetch_early(href, base, &documents))
            .collect_vec();
        self.add_files(read);
        self.rules.sets.push(Loaded { checker, documents }.into());
        Ok(())
    }

    /// Compiles each set of rules anew, from changed markup.
    pub(crate) fn change_rules(&mut self, change: impl Fn(&Element) -> Element) -> Result<(), Error> {
        let addresses = Addresses::around(&self.files[0]);
        for loaded in &mut self.rules.sets {
            let RuleSet { markup, sources, .. } = loaded.checker.rules();
            let uris = sources.files.iter().map(|file| addresses.uri(&file.path)).collect_vec();
            let checker = RuleSet::of(change(markup), sources.clone())
                .and_then(|set| Checker::new(set, self.rules.phase.as_deref(), &uris))
                .map_err(|inner| Error::at(ErrorKind::Schema, inner, sources.clone()))?;
            *loaded = Loaded { checker, documents: loaded.documents.clone() }.into();
        }
        Ok(())
    }

    fn read_schematron(&mut self, resolver: &dyn Resolver) -> Result<RuleSet, Error> {
        let adapter = Adapter(resolver);
        let mut files = Files::new(&adapter, &self.access, signatures());
        files.sources = Sources::clone(&self.sources);
        let root = Schematron::root(&mut files, FileId::MAIN);
        let root = root.and_then(|mut root| resolve_includes(&mut root, &mut files).map(|()| root));
        let (read, sources) = (files.paths_read(), Arc::new(files.sources));
        self.add_files(read);
        let set = root.and_then(|root| RuleSet::of(root, sources.clone()));
        set.map_err(|inner| Error::at(ErrorKind::Schema, inner, sources))
    }

    fn read_embedded_rules(&mut self) -> Result<Option<RuleSet>, Error> {
        let Some((gathered, sources)) = self.embedded_rules() else { return Ok(None) };
        let as_warning = |inner: &hedgerow_grammar::Diagnostic| Diagnostic::warning(inner.clone(), sources.clone());
        let warnings = gathered.warnings.iter().map(as_warning).collect_vec();
        // The breaches stay the last of the warnings.
        self.warnings.splice(0..0, warnings);
        self.embedded_rule_set()
    }

    /// A copy that runs just the rules which this one embeds. They can read no file.
    pub(crate) fn with_embedded_rules(&self) -> Result<Schema, Error> {
        let mut copy = self.with_meaning(None, self.grammar()?.clone());
        copy.rules.sets.clear();
        copy.rules.is_local = false;
        self.embedded_rule_set()?.map_or(Ok(()), |set| copy.compile_rules(set, copy.resolver_for_rules()))?;
        Ok(copy)
    }

    /// The rules that it embeds, whether they were asked for or not.
    pub(crate) fn embedded_rule_set(&self) -> Result<Option<RuleSet>, Error> {
        let Some((gathered, sources)) = self.embedded_rules() else { return Ok(None) };
        let set = match gathered.problems.first() {
            Some(problem) => Err(problem.clone()),
            None => RuleSet::of(gathered.root.clone(), sources.clone()),
        };
        set.map(Some).map_err(|inner| Error::at(ErrorKind::Schema, inner, sources.clone()))
    }
}
