//! A wildcard of XSD 1.0 cannot exclude names, and excludes namespaces only as `##other` does: that of its own document,
//! and none. So `notNamespace="##targetNamespace"` becomes a choice of `##other` and `##local`, which is exact, and
//! `notQName` is dropped, which is a loss.

use std::sync::Arc;

use hedgerow_grammar::{LossKind, NameSet, Span};
use itertools::Itertools;

use crate::edit::editor::{Editing, Editor};
use crate::edit::rebuild::Round;
use crate::model::{Compositor, DocumentId, Item, Namespaces, Particle, Term, Type, Wildcard};

const LOSS: &str = "a wildcard of XSD 1.0 cannot exclude just these names";

pub(super) fn restate(editor: &mut Editor) -> Editing<()> {
    if !editor.schema.has_wildcard(|namespaces| matches!(namespaces, Namespaces::Xsd11(_))) {
        return Ok(());
    }
    Round::run(editor, |round| {
        for &owner in &round.components.all {
            round.restate_element_wildcards(owner);
            round.restate_attribute_wildcard_of(owner);
        }
    })
}

impl Round<'_> {
    /// Wildcards of XSD 1.0 that share no name, and together have these names and as few others as can be.
    fn covering_wildcards(&self, names: &NameSet, document: DocumentId) -> Vec<Namespaces> {
        if !names.is_open() {
            return vec![Namespaces::around(names)];
        }
        let excluded = names.namespaces();
        // `##other` needs a document for the namespace. To make one for a stranger's would hide the real one from validators.
        let can_exclude = |namespace: &&Arc<str>| namespace.is_empty() || self.editor.document_of(namespace).is_some();
        let own = &self.editor.schema[document].target;
        let preference = |namespace: &&Arc<str>| (namespace.is_empty(), *namespace != own);
        let Some(other) = excluded.iter().filter(can_exclude).min_by_key(preference) else {
            return vec![Namespaces::Any];
        };
        let local = names.covers("").then(|| Namespaces::Listed(vec![Arc::default()]));
        [Namespaces::Other(other.clone())].into_iter().chain(local).collect()
    }

    fn restate_element_wildcards(&mut self, owner: Item) {
        let Some(mut particle) = self.components.schema.particle_of(owner).cloned() else { return };
        let document = self.document_of(owner);
        let mut widened = Vec::new();
        particle.each_mut(&mut |part| {
            let Term::Any(Wildcard { namespaces: old @ Namespaces::Xsd11(_), mode }) = &part.term else { return };
            let new = self.covering_wildcards(&old.names(), document);
            if old.excludes_siblings() || NameSet::union_all(new.iter().map(Namespaces::names)) != old.names() {
                widened.push(part.meta.span);
            }
            let terms =
                new.into_iter().map(|namespaces| self.wildcard_term(&Wildcard { namespaces, mode: *mode }, document));
            part.term = terms
                .exactly_one()
                .unwrap_or_else(|several| Term::Model(Compositor::Choice, several.map(Particle::from).collect()));
        });
        self.editor.schema.set_particle(owner, particle);
        widened.into_iter().unique().for_each(|span| self.report_wider_wildcard(owner, span));
    }

    fn restate_attribute_wildcard_of(&mut self, owner: Item) {
        let target = self.editor.schema[self.document_of(owner)].target.clone();
        let attributes = self.editor.schema.attributes_of_mut(owner);
        let Some((meta, wildcard)) = attributes.and_then(|attributes| attributes.wildcard.as_mut()) else { return };
        if !matches!(wildcard.namespaces, Namespaces::Xsd11(_)) {
            return;
        }
        // There is only one, so no choice can bring back the names in no namespace.
        let names = wildcard.namespaces.names();
        wildcard.namespaces = match names.is_open() {
            false => Namespaces::around(&names),
            true if names.covers("") || names.covers(&target) => Namespaces::Any,
            true => Namespaces::Other(target),
        };
        if wildcard.namespaces.names() != names {
            let span = meta.span;
            self.report_wider_wildcard(owner, span);
        }
    }

    fn report_wider_wildcard(&mut self, owner: Item, span: Span) {
        for user in self.types_with(owner) {
            self.editor.may_widen(LossKind::Wildcard, Type::Complex(user), span.or(self.span(user)), LOSS);
        }
    }
}
