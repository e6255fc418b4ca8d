//! Mends a type that does not fit its base.

use hedgerow_analysis::compare::Search;
use hedgerow_grammar::LossKind;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::round::Round;
use crate::lower::lower_types;
use crate::model::{Attributes, ComplexId, ComplexType, Content, Derivation, DerivationMethods, Item, Type};

impl Round<'_> {
    /// Whether a document can tell that the type derives from its base.
    fn derivation_shows(&self, id: ComplexId, declared: &FxHashSet<Type>) -> bool {
        let schema = self.components.schema;
        let kind = Type::Complex(id);
        if schema.is_anonymous(kind) {
            return self
                .components
                .elements()
                .any(|member| schema[member].kind == Some(kind) && schema[member].head().is_some());
        }
        schema.lineage(kind).skip(1).any(|base| matches!(base, Type::Complex(_)) && declared.contains(&base))
    }

    /// For each type, whether its base takes all the content and the attributes that it does.
    fn are_covered(&self, types: &[ComplexId]) -> Vec<bool> {
        let pairs = types.iter().flat_map(|&id| [Type::Complex(id), self.components.schema[id].base().0]).collect_vec();
        let (grammar, rules) = lower_types(self.components, &pairs);
        let mut search = Search::new(&grammar, &grammar).hasty();
        let models = rules.into_iter().map(|rule| grammar[rule].content).tuples();
        models.map(|(own, base)| search.models(own, base, 0).is_included()).collect()
    }

    /// Gives the type another body, and leaves its name and its annotations.
    fn replace_body(&mut self, id: ComplexId, body: ComplexType) {
        let old = &mut self.editor.schema[id];
        let ComplexType { meta, name, is_abstract, blocked, finals, .. } = std::mem::take(old);
        *old = ComplexType { meta, name, is_abstract, blocked, finals, ..body };
        self.touched.insert(Item::Complex(id));
    }

    pub(super) fn fit_to_bases(&mut self, types: &[ComplexId]) -> Option<()> {
        let components = self.components;
        let schema = components.schema;
        let declared: FxHashSet<Type> = components.elements().map(|id| schema.element_type(id)).collect();
        let (bound, free): (Vec<_>, Vec<_>) = types.iter().partition(|&&id| self.derivation_shows(id, &declared));
        for id in free {
            let item = Item::Complex(id);
            let body = self.united_body(&[Type::Complex(id)], self.document_of(item), self.owner_name(item));
            self.replace_body(id, body);
            self.editor.repaired(
                self.span(id),
                "this type now spells out all its attributes and content, and has no complex base",
            );
            self.editor.may_widen(
                LossKind::Wildcard,
                Type::Complex(id),
                self.span(id),
                "no wildcard has just these namespaces",
            );
        }
        let are_covered = if bound.is_empty() { Vec::new() } else { self.are_covered(&bound) };
        for (id, is_covered) in bound.into_iter().zip(are_covered) {
            let Type::Complex(base) = schema[id].base().0 else { return None };
            if self.touched.contains(&Item::Complex(base)) {
                continue;
            } else if is_covered || self.memory.covered.contains(&id) {
                self.restate(id, base);
            } else {
                self.widen_base(id, base)?;
            }
        }
        Some(())
    }

    /// Makes the type say just what its base does, in the way in which it derives.
    fn restate(&mut self, id: ComplexId, base: ComplexId) {
        let components = self.components;
        let document = self.document_of(Item::Complex(id));
        let complex = components.complex(Type::Complex(base));
        let way = components.schema[id].base().1;
        let mut attributes = Attributes::default();
        let mut particle = None;
        if way == DerivationMethods::RESTRICTION {
            particle = self.particles_of(complex, document);
            Self::united_wildcard(&[complex])
                .into_iter()
                .for_each(|any| self.add_attribute_wildcard(any, document, &mut attributes));
        }
        let content =
            if complex.space().is_some() { Content::Simple(None, Vec::new()) } else { Content::Elements(particle) };
        let derivation = Some(Derivation::new(way, Type::Complex(base)));
        self.replace_body(
            id,
            ComplexType { is_mixed: complex.is_mixed(), derivation, content, attributes, ..ComplexType::default() },
        );
        let base = components.schema.describe(Type::Complex(base));
        self.editor.repaired(self.span(id), format!("this type now has the content of its base, {base}"));
        let message = format!("this type cannot derive from {base} as it is, and got the content of that");
        self.editor.may_widen(LossKind::CompetingTypes, Type::Complex(id), self.span(id), message);
    }

    fn widen_base(&mut self, id: ComplexId, base: ComplexId) -> Option<()> {
        let components = self.components;
        let item = Item::Complex(base);
        let types = [base, id].map(Type::Complex);
        // Its other derivations would have nothing left to stand on.
        if !types.iter().map(|&kind| components.complex(kind).space().is_some()).all_equal() {
            return None;
        }
        let mut body = self.united_body(&types, self.document_of(item), self.owner_name(item));
        if let above @ Type::Complex(_) = components.schema[base].base().0 {
            body = self.as_restriction(body, above);
        }
        self.replace_body(base, body);
        self.memory.covered.insert(id);
        self.memory.covered.remove(&base);
        let derived = components.schema.describe(Type::Complex(id));
        self.editor.repaired(
            self.span(base),
            format!("this type now also takes the content of {derived}, which derives from it"),
        );
        let message = format!("this type had to take the content of {derived} too, so that that can derive from it");
        self.editor.may_widen(LossKind::CompetingTypes, Type::Complex(base), self.span(base), message);
        Some(())
    }
}
