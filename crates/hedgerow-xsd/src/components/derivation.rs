//! What may stand for what: derived types for their bases, and members of a substitution group for its head.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::OrderedSet;

use super::resolved::Components;
use super::value_space::Variety;
use crate::model::{Builtin11, DerivationMethods, ElementId, Type};

impl Components<'_> {
    fn blocked_by(&self, kind: Type) -> DerivationMethods {
        if let Type::Complex(id) = kind { self.schema[id].blocked } else { DerivationMethods::NONE }
    }

    pub fn is_abstract(&self, kind: Type) -> bool {
        matches!(kind, Type::Complex(id) if self.schema[id].is_abstract)
    }

    /// The member types of a union. What derives from one of them may stand for it.
    fn members(&self, kind: Type) -> impl Iterator<Item = Type> {
        // In XSD 1.1 they may not stand for a union that has facets, and those that are unions count too.
        let union = if let Variety::Union(union) = &self.space(kind).variety { Some(union) } else { None };
        let union = union.filter(|union| !(self.schema.is_xsd11() && union.unrestricted.is_some()));
        let written = union.filter(|_| self.schema.is_xsd11()).into_iter().flat_map(|union| &union.written);
        union.into_iter().flat_map(|union| &union.members).chain(written).map(|member| member.kind)
    }

    /// If the one type derives from the other: the methods on the path, and what the bases on it block.
    fn path(&self, derived: Type, base: Type) -> Option<(DerivationMethods, DerivationMethods)> {
        let mut methods = DerivationMethods::NONE;
        let mut blocked = DerivationMethods::NONE;
        for step in self.schema.lineage(derived) {
            let is_atomic = || step != Type::AnySimple && step.is_simple() && self.space(step).datatype().is_some();
            if step == base || (base == Type::Builtin11(Builtin11::AnyAtomic) && is_atomic()) {
                return Some((methods, blocked));
            } else if self.members(base).any(|member| member == step) {
                return Some((methods | DerivationMethods::RESTRICTION, blocked));
            }
            let (next, method) = self.schema.base(step)?;
            methods = methods | method;
            blocked = blocked | self.blocked_by(next);
        }
        None
    }

    /// Whether the one type is the other, or derives from it by no forbidden method.
    pub fn derives(&self, derived: Type, base: Type, forbidden: DerivationMethods) -> bool {
        self.path(derived, base).is_some_and(|(methods, _)| !methods.meets(forbidden))
    }

    /// The schema's own types, other than `declared`, that `xsi:type` may give in its place.
    pub fn substitutable_types(&self, declared: Type, blocked: DerivationMethods) -> Vec<Type> {
        let blocked = blocked | self.blocked_by(declared);
        let mut found = OrderedSet::default();
        for base in [declared]
            .into_iter()
            .chain(self.members(declared).filter(|_| !blocked.meets(DerivationMethods::RESTRICTION)))
        {
            found.extend(Some(base).filter(|&member| member != declared && member.item().is_some()));
            let derived = self.derived.get(&base).into_iter().flatten();
            found.extend(derived.filter(|(_, methods)| !methods.meets(blocked)).map(|derived| derived.0));
        }
        found.into_iter().filter(|&kind| !self.is_abstract(kind) && !self.schema.is_anonymous(kind)).collect()
    }

    /// The same for the built-in types. `NOTATION` is none that an element can have.
    pub fn substitutable_builtins(&self, declared: Type, blocked: DerivationMethods) -> Vec<Type> {
        let usable = Builtin::ALL.iter().filter(|&&builtin| builtin != Builtin::Notation);
        let builtin11 = Builtin11::ALL
            .iter()
            .filter(|builtin11| self.schema.is_xsd11() && builtin11.0 != Builtin11::PrecisionDecimal);
        let all = [Type::AnySimple]
            .into_iter()
            .chain(usable.copied().map(Type::Builtin))
            .chain(builtin11.map(|builtin11| Type::Builtin11(builtin11.0)));
        all.filter(|&kind| kind != declared && self.derives(kind, declared, blocked)).collect()
    }

    /// Whether any element names this one as its head.
    pub fn is_head(&self, element: ElementId) -> bool {
        self.substitutes.contains_key(&element)
    }

    /// The element and all that may stand for it, abstract ones too.
    pub fn substitution_group(&self, head: ElementId) -> Vec<ElementId> {
        if !self.substitutes.contains_key(&head) {
            return vec![head];
        }
        let blocked = self.schema[head].blocked;
        let mut all = OrderedSet::from_iter([head]);
        for next in 0.. {
            let Some(member) = all.get_index(next).filter(|_| !blocked.meets(DerivationMethods::SUBSTITUTION)) else {
                break;
            };
            all.extend(self.substitutes.get(member).into_iter().flatten());
        }
        let wanted = self.schema.element_type(head);
        // The head's `block` counts, and so does that of each type between the two.
        all.retain(|&member| {
            let path = self.path(self.schema.element_type(member), wanted);
            let (methods, on_path) = path.unwrap_or((DerivationMethods::RESTRICTION, DerivationMethods::NONE));
            !methods.meets(blocked | on_path)
        });
        all.into_iter().collect()
    }
}
