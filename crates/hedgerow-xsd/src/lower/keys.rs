//! Identity constraints, with the defaults that their fields may see.

use hedgerow_grammar::{Declaration, Key, KeyKind, Keys, NameSet, OrderedSet, RuleId, Supplied, SuppliedAttributes};
use rustc_hash::FxHashMap;

use super::lowering::Lowering;
use crate::model::{ElementId, KeyCategory, KeyId, Type, ValueConstraint};

impl Lowering<'_> {
    fn supplied(&mut self, constraint: &ValueConstraint, kind: Type) -> Supplied {
        let components = self.components;
        let expr = self.simple(components.complex(kind).space().unwrap_or(components.space(Type::AnySimple)));
        Supplied {
            text: constraint.value.text.clone(),
            scope: constraint.value.scope.clone(),
            strings: self.strings(expr),
        }
    }

    fn supplied_attributes(&mut self, kind: Type, in_fields: &NameSet) -> SuppliedAttributes {
        let schema = self.components.schema;
        let uses = self.components.complex(kind).attributes.uses.iter().filter(|(name, _)| in_fields.contains(name));
        let supplied = uses.filter_map(|(name, &id)| {
            let attribute = &schema[schema[id].attribute];
            let constraint = schema[id].constraint.as_ref().or(attribute.constraint.as_ref())?;
            Some((name.clone(), self.supplied(constraint, attribute.kind)))
        });
        supplied.collect()
    }

    /// The rule of an element with the IDs and references that it has by default, if there are any.
    fn supplied_ids(&mut self, id: ElementId) -> Option<(u32, Declaration)> {
        let schema = self.components.schema;
        let rule = self.rules.get(&id)?.0;
        let kind = schema.element_type(id);
        let value = schema[id].constraint.as_ref().map(|constraint| self.supplied(constraint, kind));
        let value = value.filter(|value| value.strings.has_ids());
        let attributes = self.supplied_attributes(kind, &NameSet::any());
        let attributes: SuppliedAttributes =
            attributes.iter().filter(|entry| entry.1.strings.has_ids()).cloned().collect();
        (value.is_some() || !attributes.is_empty())
            .then(|| (rule, Declaration { value, attributes, ..Declaration::default() }))
    }

    /// The rules from `first_piece` on are those that assertions have cut from the others.
    pub(super) fn keys(&mut self, first_piece: usize) -> Keys {
        let components = self.components;
        let schema = components.schema;
        let ids: OrderedSet<KeyId> = components.keys().collect();
        let mut keys = Keys { are_ids_shared: schema.is_xsd11(), ..Keys::default() };
        if schema.is_xsd11() {
            keys.supplied_ids = components.elements().filter_map(|id| self.supplied_ids(id)).collect();
        }
        for &id in &ids {
            let mut paths = schema[id].paths.iter().map(|path| path.2.clone());
            let kind = match schema[id].role {
                KeyCategory::Unique => KeyKind::Unique,
                KeyCategory::Key => KeyKind::Key,
                KeyCategory::Reference(key) => KeyKind::Reference(ids.get_index_of(&key).unwrap_or_default()),
            };
            let name = schema[id].name.clone();
            let selector = paths.next();
            keys.constraints.extend(selector.map(|selector| Key {
                name,
                kind,
                selector,
                fields: paths.collect(),
                span: schema[id].meta.span,
            }));
        }
        if ids.is_empty() {
            return keys;
        }
        let routes = keys.constraints.iter().flat_map(|key| &key.fields).flat_map(|field| &field.routes);
        let in_fields = NameSet::union_all(routes.filter_map(|route| route.attribute.clone()));
        let of_types: FxHashMap<Type, SuppliedAttributes> = components
            .complex_types()
            .map(Type::Complex)
            .map(|kind| (kind, self.supplied_attributes(kind, &in_fields)))
            .collect();
        for id in components.elements() {
            let Some(&rule) = self.rules.get(&id) else { continue };
            let kind = schema.element_type(id);
            let declaration = Declaration {
                constraints: schema[id]
                    .keys
                    .iter()
                    .chain(&schema[id].referenced_keys)
                    .filter_map(|key| ids.get_index_of(key))
                    .collect(),
                is_nillable: schema[id].is_nillable,
                value: schema[id].constraint.as_ref().map(|constraint| self.supplied(constraint, kind)),
                attributes: of_types.get(&kind).cloned().unwrap_or_default(),
            };
            keys.declarations.insert(rule.0, declaration);
        }
        // A rule without an entry is skipped, with all that is in it.
        keys.declarations.extend(self.assessed_wildcards.iter().map(|rule| (rule.0, Declaration::default())));
        let grammar = &self.grammar;
        let place = |rule: u32| (grammar[RuleId(rule)].span, grammar[RuleId(rule)].name.clone());
        let wholes: FxHashMap<_, _> =
            keys.declarations.iter().map(|(&rule, declaration)| (place(rule), declaration.clone())).collect();
        let pieces = first_piece as u32..grammar.rule_count() as u32;
        keys.declarations.extend(pieces.filter_map(|piece| Some((piece, wholes.get(&place(piece))?.clone()))));
        let named =
            components.globals.iter().filter_map(|item| Some((schema.name(*item)?, of_types.get(&item.as_type()?)?)));
        keys.types = named
            .filter(|entry| !entry.1.is_empty())
            .map(|(name, supplied)| (name.clone(), supplied.clone()))
            .collect();
        keys
    }
}
