//! Mends a type that does not fit its base.
//!
//! Say `Short` restricts `Long`, but not by the rules. If no element is declared as a `Long`, no document can tell that
//! one derives from the other, and `Short` simply spells out what it inherited. Otherwise `xsi:type="Short"` must stay
//! valid there. Then `Long` is widened until it takes every `Short`, and `Short` gets the content of `Long`.

use hedgerow_analysis::compare::Search;
use hedgerow_grammar::{Diagnostic, LossKind, NameSet, Occurs};
use itertools::Itertools;

use crate::check::attribute_misfit;
use crate::edit::editor::Editing;
use crate::edit::rebuild::Round;
use crate::lower::{Extent, lower_types};
use crate::model::{ComplexId, ComplexType, Content, Derivation, DerivationMethods, Item, Namespaces, Particle, Type};

const CHANGED_VALUE: &str = "this assertion was dropped, as a repair changed the type of the value that it tests";

impl Round<'_> {
    pub(super) fn fit_to_bases(&mut self, types: &[ComplexId]) -> Editing<()> {
        let schema = self.components.schema;
        let declared = self.declared_types();
        let (bound, free): (Vec<_>, Vec<_>) = types.iter().partition(|&&id| self.derivation_shows(id, &declared));
        free.into_iter().for_each(|id| self.leave_base(id));
        for (id, is_covered) in bound.iter().copied().zip(self.are_covered(&bound)) {
            let (Type::Complex(base), method) = schema[id].base() else {
                return Err(Diagnostic::new(self.span(id), "this type does not fit its base, which is built in"));
            };
            // A base that has changed in this round is looked at again in the next.
            if self.touched.contains(&Item::Complex(base)) || self.loosen_stand_in(base, id) {
                continue;
            }
            let is_covered = is_covered || self.memory.covered.contains(&id);
            match self.misfit(id) {
                Extent::Children if is_covered => {
                    self.take_children_of_base(id, base);
                    self.report_restated(id, base);
                }
                Extent::Children if method == DerivationMethods::EXTENSION => self.move_children_to_base(id, base),
                Extent::Whole if is_covered => self.restate(id, base),
                _ => self.widen_base(id, base)?,
            }
        }
        Ok(())
    }

    /// How much of the type stands in the way. Where its attributes and its text fit the base, they can stay.
    fn misfit(&self, id: ComplexId) -> Extent {
        let components = self.components;
        let [own, base] = [Type::Complex(id), components.schema[id].base().0].map(|kind| components.complex(kind));
        let is_expressible = |names: &NameSet| Namespaces::covering(names, components.schema.version).names() == *names;
        let attributes_fit = attribute_misfit(components, id).is_none()
            && own.attributes.repeated.is_empty()
            && own.attributes.wildcard.as_ref().is_none_or(|wildcard| is_expressible(&wildcard.0));
        let text_fits = own.space().is_none() && base.space().is_none() && (base.is_mixed() || !own.is_mixed());
        if attributes_fit && text_fits { Extent::Children } else { Extent::Whole }
    }

    /// For each type, whether its base takes all of what [stands in the way](Round::misfit).
    fn are_covered(&self, types: &[ComplexId]) -> Vec<bool> {
        if types.is_empty() {
            return Vec::new();
        }
        let with_base = |&id: &ComplexId| {
            [Type::Complex(id), self.components.schema[id].base().0].map(|kind| (kind, self.misfit(id)))
        };
        let (grammar, rules) = lower_types(self.components, &types.iter().flat_map(with_base).collect_vec());
        let mut search = Search::new(&grammar, &grammar).stopping_at_first();
        let models = rules.into_iter().map(|rule| grammar[rule].content).tuples();
        models.map(|(own, base)| search.models(own, base, 0).is_included()).collect()
    }

    fn leave_base(&mut self, id: ComplexId) {
        let body = self.standalone_body(id);
        self.replace_body(id, body);
        let span = self.span(id);
        self.editor.changed(span, "this type now spells out all its attributes and content, and has no complex base");
        self.editor.may_widen(LossKind::Wildcard, Type::Complex(id), span, "no wildcard has just these namespaces");
    }

    /// Gives the type another body, but leaves it the assertions that still mean the same.
    fn replace_body_but_assertions(&mut self, id: ComplexId, body: ComplexType) {
        if self.components.complex(Type::Complex(id)).space().is_some() {
            self.editor.drop_assertions(id, |_| true, CHANGED_VALUE);
        }
        let assertions = std::mem::take(&mut self.editor.schema[id].assertions);
        self.replace_body(id, ComplexType { assertions, ..body });
    }

    /// Gives the type just the children of its base. An extension inherits them, and a restriction repeats them.
    fn take_children_of_base(&mut self, id: ComplexId, base: ComplexId) {
        let complex = self.components.complex(Type::Complex(base));
        let is_restriction = self.components.schema[id].base().1 == DerivationMethods::RESTRICTION;
        // The old particle goes first, so that no declaration is taken to stand in it still.
        self.editor.schema[id].content = Content::Elements(None);
        self.editor.schema[id].open_content = Self::united_open_content(&[complex]).filter(|_| is_restriction);
        if is_restriction {
            let particle = self.particles_of(complex, self.document_of(Item::Complex(id)));
            self.editor.schema[id].content = Content::Elements(particle);
        }
        self.touched.insert(Item::Complex(id));
    }

    /// Makes the type say just what its base does, attributes and all, by the method by which it derives.
    fn restate(&mut self, id: ComplexId, base: ComplexId) {
        let complex = self.components.complex(Type::Complex(base));
        let method = self.components.schema[id].base().1;
        let derivation = Some(Derivation::new(method, Type::Complex(base)));
        let body = ComplexType { is_mixed: complex.is_mixed(), derivation, ..ComplexType::default() };
        self.replace_body_but_assertions(id, body);
        match complex.space() {
            Some(_) => self.editor.schema[id].content = Content::Simple(None, Vec::new()),
            None => self.take_children_of_base(id, base),
        }
        if method == DerivationMethods::RESTRICTION {
            self.restate_attribute_wildcard(id, complex);
        }
        self.report_restated(id, base);
    }

    fn report_restated(&mut self, id: ComplexId, base: ComplexId) {
        let base = self.editor.schema.describe(Type::Complex(base));
        self.editor.changed(self.span(id), format!("this type now has the content of its base, {base}"));
        let message = format!("this type cannot derive from {base} as it is, and got the content of that");
        self.editor.may_widen(LossKind::CompetingTypes, Type::Complex(id), self.span(id), message);
    }

    /// For an extension whose particles compete with those of its base. Only within one particle can that be rewritten,
    /// so the base gets them, as an option.
    fn move_children_to_base(&mut self, id: ComplexId, base: ComplexId) {
        let schema = self.components.schema;
        self.take_children_of_base(id, base);
        let added = schema[id].particle().map(|own| self.particle(own, self.document_of(Item::Complex(base))));
        let optional = Particle { occurs: Occurs::OPTIONAL, ..Particle::sequence(Vec::from_iter(added)) };
        let parts = self.editor.schema[base].particle().cloned().into_iter().chain([optional]).collect();
        self.editor.schema.set_particle(Item::Complex(base), Particle::sequence(parts));
        self.touched.insert(Item::Complex(base));
        self.report_widened(id, base);
        self.report_restated(id, base);
    }

    fn widen_base(&mut self, id: ComplexId, base: ComplexId) -> Editing<()> {
        let components = self.components;
        let item = Item::Complex(base);
        let types = [base, id].map(Type::Complex);
        // The other types that derive from the base would have nothing left to stand on.
        if !types.iter().map(|&kind| components.complex(kind).space().is_some()).all_equal() {
            return Err(Diagnostic::new(self.span(id), "of this type and its base, only one has simple content"));
        }
        let mut body = self.united_body(&types, self.document_of(item), self.owner_name(item));
        if let above @ Type::Complex(_) = components.schema[base].base().0 {
            body = self.as_restriction(body, above);
        }
        self.replace_body_but_assertions(base, body);
        self.memory.covered.insert(id);
        self.report_widened(id, base);
        Ok(())
    }

    fn report_widened(&mut self, id: ComplexId, base: ComplexId) {
        // Its own base may no longer cover it.
        self.memory.covered.remove(&base);
        let derived = self.components.schema.describe(Type::Complex(id));
        let warning = format!("this type now also takes the content of {derived}, which derives from it");
        self.editor.changed(self.span(base), warning);
        let message = format!("this type had to take the content of {derived} too, so that that can derive from it");
        self.editor.may_widen(LossKind::CompetingTypes, Type::Complex(base), self.span(base), message);
    }
}
