//! Loads the rules of a schema.

use std::sync::Arc;

use hedgerow_format::Files;
use hedgerow_grammar::{FileId, Sources};
use hedgerow_schematron::model::RuleSet;
use hedgerow_schematron::{Schematron, resolve_includes};
use itertools::Itertools;

use crate::load::Adapter;
use crate::syntax::signatures;
use crate::{Diagnostic, Error, ErrorKind, LoadOptions, Resolver, Schema, Syntax};

impl Schema {
    /// The rules that count: its own if it is Schematron or they were asked for, and then those of further files.
    #[allow(dead_code)]
    pub(crate) fn rule_sets(&self) -> impl Iterator<Item = &RuleSet> {
        self.rules.sets.iter()
    }

    /// The phase that was chosen for [`rule_sets`](Schema::rule_sets).
    #[allow(dead_code)]
    pub(crate) fn phase(&self) -> Option<&str> {
        self.rules.phase.as_deref()
    }

    /// Loads the rules that the options ask for.
    pub(crate) fn load_rules(&mut self, resolver: &dyn Resolver, options: &LoadOptions) -> Result<(), Error> {
        self.rules.phase = options.phase.clone();
        self.read_included_rules(resolver);
        if self.syntax == Syntax::Sch {
            self.load_own_rules(resolver)?;
        } else if options.rules {
            self.load_embedded_rules()?;
        }
        for path in &options.rules_from {
            let syntax = Some(Syntax::of_path(path).unwrap_or(Syntax::Sch));
            let for_rules =
                LoadOptions { syntax, roots: Vec::new(), rules: true, rules_from: Vec::new(), ..options.clone() };
            let other = Schema::load_with(path, resolver, &for_rules)?;
            if other.rules.sets.is_empty() {
                return Err(Error::new(ErrorKind::Usage, format!("`{}` has no Schematron rules", path.display())));
            }
            self.rules.sets.extend(other.rules.sets);
            self.files.extend(other.files);
        }
        self.files = std::mem::take(&mut self.files).into_iter().unique().collect();
        Ok(())
    }

    fn load_own_rules(&mut self, resolver: &dyn Resolver) -> Result<(), Error> {
        let adapter = Adapter(resolver);
        let mut files = Files::new(&adapter, &self.access, signatures());
        files.sources = Sources::clone(&self.sources);
        let root = Schematron::root(&mut files, FileId::MAIN);
        let root = root.and_then(|mut root| resolve_includes(&mut root, &mut files).map(|()| root));
        self.files.extend(files.paths_read());
        let sources = Arc::new(files.sources);
        let set = root.and_then(|root| RuleSet::of(root, sources.clone()));
        self.rules.sets.push(set.map_err(|inner| Error::at(ErrorKind::Schema, inner, sources))?);
        Ok(())
    }

    fn load_embedded_rules(&mut self) -> Result<(), Error> {
        let Some((gathered, sources)) = self.embedded_rules() else { return Ok(()) };
        let as_warning = |inner: &hedgerow_grammar::Diagnostic| Diagnostic::warning(inner.clone(), sources.clone());
        let warnings = gathered.warnings.iter().map(as_warning).collect_vec();
        self.rules.sets.extend(self.embedded_rule_set()?);
        // The breaches stay the last of the warnings.
        self.warnings.splice(0..0, warnings);
        Ok(())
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
