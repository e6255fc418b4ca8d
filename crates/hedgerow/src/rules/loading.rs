//! Loads the rules of a schema.

use std::sync::Arc;

use hedgerow_format::{Files, is_schematron};
use hedgerow_grammar::{Diagnostic, FileId, Sources, Span};
use hedgerow_schematron::model::RuleSet;
use hedgerow_schematron::{Schematron, gather_embedded, resolve_includes};
use hedgerow_xml::{Element, Layout};
use itertools::Itertools;

use crate::load::Adapter;
use crate::syntax::signatures;
use crate::{Error, ErrorKind, LoadOptions, Resolver, Schema, Syntax};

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
        if options.rules || self.syntax == Syntax::Sch {
            self.load_own_rules(resolver)?;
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
        let root = self.root_of_rules(&mut files);
        self.files.extend(files.paths_read());
        let sources = Arc::new(files.sources);
        let set = root.and_then(|root| root.map(|root| RuleSet::of(root, sources.clone())).transpose());
        self.rules.sets.extend(set.map_err(|inner| Error::at(ErrorKind::Schema, inner, sources))?);
        Ok(())
    }

    /// Its own rules as one `schema` element with no includes, if it has any.
    fn root_of_rules(&self, files: &mut Files<'_>) -> Result<Option<Element>, Diagnostic> {
        let mut root = match self.syntax {
            Syntax::Sch => Some(Schematron::root(files, FileId::MAIN)?),
            _ => self.gathered(files)?,
        };
        root.iter_mut().try_for_each(|root| resolve_includes(root, files))?;
        Ok(root)
    }

    fn gathered(&self, files: &mut Files<'_>) -> Result<Option<Element>, Diagnostic> {
        let markup = self.written.iter().flat_map(|written| written.embedded()).collect_vec();
        if !markup.iter().any(|one| is_schematron(&one.markup.name.namespace)) {
            return Ok(None);
        }
        let prefixes = self.grammar().map(|grammar| grammar.origin.prefixes.clone()).unwrap_or_default();
        let text = gather_embedded(markup, &prefixes, Layout::default());
        let file = files.sources.add(self.files[0].with_extension("<rules>"), text.into(), Span::NONE);
        let root = Schematron::root(files, file)?;
        Ok(Some(if root.get("queryBinding").is_some() { root } else { root.with("queryBinding", "xslt2") }))
    }
}
