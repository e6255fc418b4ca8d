//! Complex types and particles.

use hedgerow_grammar::{ExprId, Name, NameSet, Occurs, Role, Span};
use itertools::Itertools;

use super::lowering::{Lowered, Lowering, annotations};
use crate::components::Complex;
use crate::model::{ComplexId, Compositor, DerivationMethods, GroupId, Item, Particle, Term, Type, XSD};
use crate::options::ProcessContents;

impl<'a> Lowering<'a> {
    pub(super) fn complex(&mut self, kind: Type) -> Lowered {
        if let Some(&known) = self.types.get(&kind) {
            return known;
        }
        let complex = self.components.complex(kind);
        let lowered = match kind {
            Type::Complex(id) => {
                let lowered = self.within(self.components.schema[id].name.as_ref(), |lowering| lowering.derived(id));
                Lowered { whole: self.defined(Item::Complex(id), lowered.whole), ..lowered }
            }
            Type::Any => {
                let any = self.wildcard(NameSet::any(), ProcessContents::Lax);
                let children = self.grammar.repeat(any, Occurs::STAR);
                let lowered = self.join(complex, ExprId::EMPTY, children);
                let role = Role::Type(Name::new(XSD, "anyType"), None);
                Lowered { whole: self.grammar.define_as(role, "anyType", Span::NONE, lowered.whole), ..lowered }
            }
            _ => self.join(complex, ExprId::EMPTY, ExprId::EMPTY),
        };
        *self.types.entry(kind).or_insert(lowered)
    }

    /// The type with these declared attributes and these children, and with its own attribute wildcard and text.
    fn join(&mut self, complex: &Complex<'a>, list: ExprId, children: ExprId) -> Lowered {
        let wildcard = self.attribute_wildcard(&complex.attributes);
        let attributes = self.grammar.seq([list, wildcard]);
        let content = match complex.space() {
            Some(space) => self.simple(space),
            None if complex.is_mixed() => self.grammar.interleave([ExprId::TEXT, children]),
            None => children,
        };
        Lowered { list, attributes, children, whole: self.grammar.seq([attributes, content]) }
    }

    /// A type of the schema's own. As far as it can, it reuses the expressions of its base, so that those keep their
    /// names.
    fn derived(&mut self, id: ComplexId) -> Lowered {
        let written = &self.components.schema[id];
        let complex = self.components.complex(Type::Complex(id));
        let own_list = self.attribute_list(&written.attributes, &complex.own);
        let own = written.particle().map_or(ExprId::EMPTY, |particle| self.particle(particle));
        let (base_type, method) = written.base();
        let ranked = self.by_precedence(complex, written.meta.span);
        if (base_type, method) == (Type::Any, DerivationMethods::RESTRICTION) {
            return self.join(complex, own_list, ranked.unwrap_or(own));
        }
        let base = self.complex(base_type);
        // A restriction declares some of its base's attributes anew, and prohibits others.
        let of_base = self.components.complex(base_type).attributes.uses.keys();
        let hidden =
            of_base.filter(|&name| complex.own.uses.contains_key(name) || !complex.attributes.uses.contains_key(name));
        let inherited = self.list_without(base.list, &hidden.collect_vec());
        let list = self.grammar.seq([inherited, own_list]);
        if method == DerivationMethods::RESTRICTION || ranked.is_some() {
            return self.join(complex, list, ranked.unwrap_or(own));
        } else if complex.parts().len() > 1 && self.components.schema.is_one_all(complex.parts()) {
            // The joined group is optional only if the extension's is.
            let bodies = complex
                .parts()
                .iter()
                .map(|&part| self.particle(&Particle { occurs: Occurs::ONCE, ..part.clone() }))
                .collect_vec();
            let all = self.grammar.interleave(bodies);
            let children = self.grammar.repeat(all, complex.parts()[complex.parts().len() - 1].occurs);
            return self.join(complex, list, children);
        }
        let children = self.grammar.seq([base.children, own]);
        let lowered = self.join(complex, list, children);
        // Where an extension only adds, it reads best as its base and the rest.
        let of_base = self.components.complex(base_type);
        let keeps_wildcard =
            self.attribute_wildcard(&complex.attributes) == self.attribute_wildcard(&of_base.attributes);
        let keeps_text = complex.is_mixed() == of_base.is_mixed() && (!complex.is_mixed() || own == ExprId::EMPTY);
        let only_adds = inherited == base.list && keeps_wildcard && keeps_text;
        if only_adds { Lowered { whole: self.grammar.seq([base.whole, own_list, own]), ..lowered } } else { lowered }
    }

    fn group(&mut self, id: GroupId) -> ExprId {
        if let Some(&known) = self.particles.get(&Item::Group(id)) {
            return known;
        }
        let group = &self.components.schema[id];
        let body = self.within(Some(&group.name), |lowering| lowering.particle(&group.model));
        let named = self.defined(Item::Group(id), body);
        *self.particles.entry(Item::Group(id)).or_insert(named)
    }

    fn particle(&mut self, particle: &Particle) -> ExprId {
        let term = match &particle.term {
            Term::Element(id) if self.components.schema[*id].is_global => self.substitutable(*id),
            Term::Element(id) => self.element(*id),
            Term::Group(id) => self.group(*id),
            Term::Any(wildcard) => self.wildcard(wildcard.namespaces.names(), wildcard.mode),
            Term::Model(compositor, _) => {
                let parts = particle.parts().map(|part| self.particle(part)).collect_vec();
                let model = match compositor {
                    Compositor::Sequence => self.grammar.seq(parts),
                    Compositor::Choice => self.grammar.choice(parts),
                    Compositor::All => self.grammar.interleave(parts),
                };
                self.noted(&particle.meta, annotations(&particle.meta), model)
            }
        };
        let repeated = self.grammar.repeat(term, particle.occurs);
        self.grammar.at(repeated, particle.meta.span)
    }
}
