//! Gives elements of one name one type.

use hedgerow_grammar::{LossKind, OrderedMap, Span};
use hedgerow_rewrite::Cause;
use itertools::Itertools;

use crate::edit::rebuild::{Looseness, Round};
use crate::model::{ComplexId, DerivationMethods, ElementId, Item, Type};

impl Round<'_> {
    /// Says whether any name had several types.
    pub(super) fn unite_all_namesakes(&mut self) -> bool {
        let schema = self.components.schema;
        let mut by_name = OrderedMap::<_, Vec<ElementId>>::default();
        self.components.elements().for_each(|id| by_name.entry(&schema[id].name).or_default().push(id));
        by_name.retain(|_, all| all.iter().any(|&id| !schema.have_one_type_table(all[0], id)));
        by_name.values().for_each(|elements| self.unite_namesakes(elements, None));
        !by_name.is_empty()
    }

    /// `model` is the type in which they meet, if that is why.
    pub(super) fn unite_namesakes(&mut self, elements: &[ElementId], model: Option<ComplexId>) {
        let schema = self.components.schema;
        let name = &schema[elements[0]].name.local;
        let span = model.map_or(schema[elements[0]].meta.span, |id| self.span(id));
        let message = format!("the elements `{name}` had to share one type");
        let Some(united) = self.give_one_type(elements, span, message) else { return };
        if model.is_some() && span != Span::NONE {
            let united = self.editor.schema.describe(united);
            self.editor.changed(span, format!("the elements `{name}` now have one type, {united}"));
        }
    }

    /// Gives the elements one type that takes all that they did, and no alternatives. `message` is that of the loss.
    /// `None` if it must wait for the next round, as this one has changed some of what it needs.
    pub(super) fn give_one_type(&mut self, elements: &[ElementId], span: Span, message: String) -> Option<Type> {
        let components = self.components;
        let schema = components.schema;
        // The substitutes of a head derive from its declared type, whether or not an alternative can select that.
        let of_head = |id| components.is_head(id).then(|| schema.element_type(id));
        let types = elements.iter().flat_map(|&id| schema.selectable_types(id).chain(of_head(id)));
        let types = types.unique().collect_vec();
        let items = elements.iter().map(|&id| Item::Element(id));
        let bases = types.iter().flat_map(|&kind| schema.lineage(kind)).filter_map(Type::item);
        if items.clone().chain(bases).any(|item| self.touched.contains(&item)) {
            return None;
        }
        self.touched.extend(items);
        // With no type to select but `error`, the element is never valid.
        let united =
            if types.is_empty() { schema.element_type(elements[0]) } else { self.united_type(&types, elements[0]) };
        for &id in elements {
            let alternatives = std::mem::take(&mut self.editor.schema[id].alternatives);
            alternatives.iter().for_each(|alternative| self.editor.schema[id].meta.absorb_notes(&alternative.meta));
            let tests = alternatives.iter().filter_map(|alternative| alternative.test.as_ref());
            self.editor.dropped_tests.extend(tests.map(|test| test.xpath.span));
            if schema.element_type(id) != united || (!alternatives.is_empty() && types.len() > 1) {
                self.retype(id, united);
            }
        }
        // The new type has only those assertions that it inherits.
        let schema_now = &self.editor.schema;
        let own = |step| if let Type::Complex(id) = step { &schema_now[id].assertions[..] } else { &[] };
        let kept = schema_now.lineage(united).flat_map(own).map(|assertion| assertion.test.xpath.span).collect_vec();
        let tests = types
            .iter()
            .flat_map(|&kind| &components.complex(kind).assertions)
            .map(|assertion| assertion.test.xpath.span);
        self.editor.dropped_tests.extend(tests.filter(|test| !kept.contains(test)));
        self.editor.changed_types.push((united, self.editor.causes.len()));
        self.editor.causes.push(Cause {
            kind: LossKind::CompetingTypes,
            span: span.or(schema[elements[0]].meta.span),
            message,
            elements: elements.iter().map(|&id| schema[id].meta.span).collect(),
        });
        Some(united)
    }

    /// A type that takes all that these do, and from which they derive. A new one is named after the element.
    fn united_type(&mut self, types: &[Type], element: ElementId) -> Type {
        let components = self.components;
        let schema = components.schema;
        // One of the types will do if the others only restrict it.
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
        } else if let Some(id) = self.above_common_base(types, &wanted) {
            Type::Complex(id)
        } else {
            let body = self.united_body(types, document, &wanted);
            let id = self.editor.schema.add(body);
            self.editor.publish(Item::Complex(id), document, &wanted);
            types.iter().for_each(|&kind| self.adopt(kind, id));
            if self.editor.is_downgraded() {
                self.memory.stand_ins.insert(id, Looseness::Union);
            }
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
        let schema = &self.editor.schema;
        let inherited = schema[united].attributes.uses().map(|id| schema[id].attribute).collect_vec();
        self.prohibit_others(top, inherited);
    }
}
