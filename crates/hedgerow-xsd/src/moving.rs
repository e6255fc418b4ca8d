//! The same schema in other namespaces, for a comparison with a version that has moved there.
//!
//! The model is moved, and not its grammar, so that keys, default values and tests follow. The result is only ever
//! lowered. It need not be fit to print.

use hedgerow_grammar::NamespaceMap;

use crate::model::{FacetKind, Literal, Namespaces, Relation, Schema, Test};

pub(crate) fn moved(source: &Schema, map: &NamespaceMap) -> Schema {
    let mut schema = source.clone();
    move_documents(&mut schema, map);
    move_names(&mut schema, map);
    move_wildcards(&mut schema, map);
    move_values(&mut schema, map);
    move_tests(&mut schema, map);
    move_key_paths(&mut schema, map);
    schema
}

fn move_documents(schema: &mut Schema, map: &NamespaceMap) {
    for document in &mut schema.documents {
        document.target = map.namespace(&document.target);
        document.prefixes = map.prefixes(&document.prefixes);
        for link in &mut document.links {
            if let Relation::Import(namespace) = &mut link.relation {
                *namespace = map.namespace(namespace);
            }
        }
    }
}

fn move_names(schema: &mut Schema, map: &NamespaceMap) {
    let names = itertools::chain!(
        schema.elements.iter_mut().map(|element| &mut element.name),
        schema.attributes.iter_mut().map(|attribute| &mut attribute.name),
        schema.simple_types.iter_mut().filter_map(|kind| kind.name.as_mut()),
        schema.complex_types.iter_mut().filter_map(|kind| kind.name.as_mut()),
        schema.groups.iter_mut().map(|group| &mut group.name),
        schema.attribute_groups.iter_mut().map(|group| &mut group.name),
        schema.keys.iter_mut().map(|key| &mut key.name),
        schema.notations.iter_mut().map(|notation| &mut notation.name),
    );
    names.for_each(|name| *name = map.name(name));
}

fn move_wildcards(schema: &mut Schema, map: &NamespaceMap) {
    schema.change_wildcards(|_, wildcard| match &mut wildcard.namespaces {
        Namespaces::Xsd11(names) => {
            names.written = map.names(&names.written);
            names.defined = names.defined.as_ref().map(|defined| map.names(defined));
        }
        other => {
            let names = map.names(&other.names());
            let plain = Namespaces::around(&names);
            *other = if plain.names() == names { plain } else { Namespaces::exactly(&names) };
        }
    });
}

fn move_literal(literal: &mut Literal, map: &NamespaceMap) {
    literal.scope = map.bindings(&literal.scope);
}

/// Any default, fixed or enumerated value may be a qualified name.
fn move_values(schema: &mut Schema, map: &NamespaceMap) {
    let constraints = itertools::chain!(
        schema.elements.iter_mut().map(|element| &mut element.constraint),
        schema.attributes.iter_mut().map(|attribute| &mut attribute.constraint),
        schema.uses.iter_mut().map(|usage| &mut usage.constraint),
    );
    constraints.flatten().for_each(|constraint| move_literal(&mut constraint.value, map));
    for facet in schema.all_facets().flatten() {
        move_literal(&mut facet.value, map);
        if facet.kind == FacetKind::Assertion {
            facet.value.text = map.xpath(&facet.value.text);
        }
    }
}

fn move_tests(schema: &mut Schema, map: &NamespaceMap) {
    let assertions = schema.complex_types.iter_mut().flat_map(|kind| &mut kind.assertions).map(|one| &mut one.test);
    let alternatives = schema.elements.iter_mut().flat_map(|element| &mut element.alternatives);
    for Test { xpath, default_namespace } in assertions.chain(alternatives.filter_map(|one| one.test.as_mut())) {
        move_literal(xpath, map);
        xpath.text = map.xpath(&xpath.text);
        *default_namespace = map.namespace(default_namespace);
    }
}

fn move_key_paths(schema: &mut Schema, map: &NamespaceMap) {
    for (_, literal, path) in schema.keys.iter_mut().flat_map(|key| &mut key.paths) {
        move_literal(literal, map);
        let steps = path.routes.iter_mut().flat_map(|route| route.steps.iter_mut().chain(&mut route.attribute));
        steps.for_each(|names| *names = map.names(names));
    }
}
