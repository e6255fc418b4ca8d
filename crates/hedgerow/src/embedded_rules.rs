//! The Schematron that a schema has in its annotations.

use std::sync::Arc;

use hedgerow_format::{Embedded, Files, is_schematron, mentions_schematron};
use hedgerow_grammar::Sources;
use hedgerow_grammar::stack::deep;
use hedgerow_schematron::{Gathered, gather, resolve_includes};
use hedgerow_xml::{Element, Node};

use crate::load::Adapter;
use crate::syntax::signatures;
use crate::{Resolver, Schema};

/// Whether the text may have an attribute `href`, in XML or in the compact syntax.
fn may_link(text: &str) -> bool {
    memchr::memmem::find_iter(text.as_bytes(), "href").any(|at| text[at + "href".len()..].trim_start().starts_with('='))
}

fn has_link(markup: &Element) -> bool {
    let is_link = matches!(&*markup.name.local, "include" | "import" | "extends") && markup.get("href").is_some();
    is_link || markup.elements().any(has_link)
}

fn has_schematron(embedded: &[Embedded]) -> bool {
    embedded.iter().flat_map(|one| &one.markup).any(|markup| is_schematron(&markup.name.namespace))
}

impl Schema {
    pub(crate) fn rule_markup(&self) -> Vec<Embedded> {
        let is_possible = self.sources.files.iter().any(|file| mentions_schematron(&file.text));
        self.written.as_ref().filter(|_| is_possible).map(|written| written.embedded()).unwrap_or_default()
    }

    /// Whether it has any. This does not gather them.
    pub(crate) fn has_embedded_rules(&self) -> bool {
        let is_plain = || self.written.as_ref().is_some_and(|written| written.plainly_embeds_rules());
        self.embedded.get().map_or_else(|| deep(|| is_plain() || has_schematron(&self.rule_markup())), Option::is_some)
    }

    /// Its rules as one Schematron schema, and the files that their spans point into. They are gathered on first use,
    /// since few commands need them.
    pub(crate) fn embedded_rules(&self) -> Option<&(Gathered, Arc<Sources>)> {
        let gathered = || Some((gather(self.rule_markup(), self.grammar().ok())?, self.sources.clone()));
        self.embedded.get_or_init(|| deep(gathered)).as_ref()
    }

    /// Gathers the rules at once if they include other files, since the resolver will be gone when they are needed. A
    /// file that cannot be read is no error until then.
    pub(crate) fn read_included_rules(&mut self, resolver: &dyn Resolver) {
        if !self.sources.files.iter().any(|file| mentions_schematron(&file.text) && may_link(&file.text)) {
            return;
        }
        let mut embedded = self.rule_markup();
        if !has_schematron(&embedded) || !embedded.iter().flat_map(|one| &one.markup).any(has_link) {
            return;
        }
        let adapter = Adapter(resolver);
        let mut files = Files::new(&adapter, &self.access, signatures());
        files.sources = Sources::clone(&self.sources);
        let mut problems = Vec::new();
        let mut resolved = |markup: Element| {
            // An `include` stands for other elements, and so needs a parent.
            let mut parent = Element::new(markup.name.clone()).holding([markup]);
            let outcome = resolve_includes(&mut parent, &mut files).map_err(|problem| problems.push(problem));
            outcome.map_or(Vec::new(), |()| parent.children.iter().filter_map(Node::element).cloned().collect())
        };
        for one in &mut embedded {
            one.markup = std::mem::take(&mut one.markup).into_iter().flat_map(&mut resolved).collect();
        }
        let mut gathered = gather(embedded, self.grammar().ok()).unwrap_or_default();
        gathered.problems.splice(0..0, problems);
        self.files.extend(files.paths_read());
        self.embedded = Some((gathered, Arc::new(files.sources))).into();
    }
}
