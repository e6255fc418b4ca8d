//! Gives elements of one name one type.

use hedgerow_grammar::{LossKind, OrderedMap};
use hedgerow_rewrite::Cause;
use itertools::Itertools;

use super::round::Round;
use crate::model::{ComplexId, DerivationMethods, ElementId, Item, Type};

impl Round<'_> {
    /// Says whether any name had several types.
    pub(super) fn unite_all_namesakes(&mut self) -> bool {
        let schema = self.components.schema;
        let mut by_name = OrderedMap::<_, Vec<ElementId>>::default();
        self.components.elements().for_each(|id| by_name.entry(&schema[id].name).or_default().push(id));
        by_name.retain(|_, all| !all.iter().map(|&id| schema.element_type(id)).all_equal());
        by_name.values().for_each(|elements| self.unite_namesakes(elements, None));
        !by_name.is_empty()
    }

    /// `model` is the type in which they meet, if that is why.
    pub(super) fn unite_namesakes(&mut self, elements: &[ElementId], model: Option<ComplexId>) {
        let schema = self.components.schema;
        let types = elements.iter().map(|&id| schema.element_type(id)).unique().collect_vec();
        let items = elements.iter().map(|&id| Item::Element(id));
        let bases = types.iter().flat_map(|&kind| schema.lineage(kind)).filter_map(Type::item);
        if items.clone().chain(bases).any(|item| self.touched.contains(&item)) {
            return;
        }
        self.touched.extend(items);
        let name = &schema[elements[0]].name.local;
        let united = self.united_type(&types, elements[0]);
        for &id in elements.iter().filter(|&&id| schema.element_type(id) != united) {
            let element = &mut self.editor.schema[id];
            element.kind = Some(united);
            element.blocked = element.blocked.without(DerivationMethods::OF_COMPLEX);
            element.finals = DerivationMethods::NONE;
            // The value may be another under the new type. As a default, it still lets the element be empty.
            element.constraint.iter_mut().for_each(|constraint| constraint.is_fixed = false);
        }
        let span = model.map_or(schema[elements[0]].meta.span, |id| self.span(id));
        if model.is_some() && span != Default::default() {
            self.editor.repaired(
                span,
                format!("the elements `{name}` now have one type, {}", self.editor.schema.describe(united)),
            );
        }
        self.editor.causes.push(Cause {
            kind: LossKind::CompetingTypes,
            span: span.or(schema[elements[0]].meta.span),
            message: format!("the elements `{name}` had to share one type"),
            elements: elements.iter().map(|&id| schema[id].meta.span).collect(),
        });
    }

    fn united_type(&mut self, types: &[Type], element: ElementId) -> Type {
        let components = self.components;
        let schema = components.schema;
        let covers_all = |&base: &Type| {
            !components.is_abstract(base)
                && types.iter().all(|&kind| components.derives(kind, base, DerivationMethods::EXTENSION))
        };
        if let Some(base) =
            types.iter().copied().find(|base| *base == Type::Any || (covers_all(base) && !schema.is_anonymous(*base)))
        {
            return base;
        }
        // Types that were united before count as their members, so that recursive ones come to an end.
        let members_of = |&kind: &Type| {
            self.memory.unions.iter().find(|entry| *entry.1 == kind).map_or(vec![kind], |entry| entry.0.clone())
        };
        let key = types.iter().flat_map(members_of).sorted().dedup().collect_vec();
        if let Some(&known) = self.memory.unions.get(&key) {
            return known;
        }
        let document = self.document_of(Item::Element(element));
        let wanted = format!("{}.united", schema[element].name.local);
        let united = if types.iter().all(|kind| kind.is_simple()) {
            // A named member after one without a name would be printed as a new type, which `xsi:type` cannot choose.
            let has_named = types.iter().any(|&kind| matches!(kind, Type::Simple(_)) && !schema.is_anonymous(kind));
            let member =
                |&kind: &Type| if has_named { self.by_name(kind, document, &format!("{wanted}.member")) } else { kind };
            let members = types.iter().map(member).collect_vec();
            let either = self.either(members);
            self.by_name(either, document, &wanted)
        } else {
            let body = self.united_body(types, document, &wanted);
            let id = self.editor.schema.add(body);
            self.editor.publish(Item::Complex(id), document, &wanted);
            types.iter().for_each(|&kind| self.adopt(kind, id));
            Type::Complex(id)
        };
        *self.memory.unions.entry(key).or_insert(united)
    }

    /// Documents may name a type with `xsi:type`, so it must come to derive from the one that takes its place.
    fn adopt(&mut self, kind: Type, united: ComplexId) {
        let schema = self.components.schema;
        let complex = schema.lineage(kind).map_while(|step| if let Type::Complex(id) = step { Some(id) } else { None });
        let Some(top) =
            complex.last().filter(|&top| !schema.is_anonymous(kind) && self.touched.insert(Item::Complex(top)))
        else {
            return;
        };
        if schema[top].base() == (Type::Any, DerivationMethods::EXTENSION) {
            return;
        }
        let mut adopted = self.as_restriction(self.editor.schema[top].clone(), Type::Complex(united));
        adopted.blocked = DerivationMethods::NONE;
        self.editor.schema[top] = adopted;
    }
}
