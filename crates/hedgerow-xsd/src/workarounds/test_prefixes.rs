//! Both validators of XSD 1.1 look up the prefixes of a test in the wrong document.
//!
//! - xmlschema reads an inherited test with the prefixes of the derived type's document, and refuses the schema if one is
//!   missing there (`xsd11/prefixes-of-an-inherited-test-in-a-copy`).
//! - Xerces reads the test of a descendant with those of the outermost element that has an assertion
//!   (`xsd11/prefixes-of-a-descendant-in-a-copy`).
//!
//! So each document with a type that asserts declares the prefixes of all tests, as far as it has no other use for them.

use hedgerow_grammar::OrderedSet;
use hedgerow_xml::is_name_char;

use crate::components::Components;
use crate::edit::editor::{Editing, owners};
use crate::model::{Item, Schema, Type};

pub(crate) fn declare_everywhere(schema: &mut Schema) -> Editing<()> {
    if schema.documents.len() == 1 || schema.complex_types.iter().all(|kind| kind.assertions.is_empty()) {
        return Ok(());
    }
    let components = Components::of(schema)?;
    let owners = owners(schema);
    let mut bindings = OrderedSet::default();
    let mut documents = OrderedSet::default();
    for id in components.complex_types() {
        for test in components.complex(Type::Complex(id)).assertions.iter().map(|assertion| &assertion.test.xpath) {
            documents.insert(owners[&Item::Complex(id)].1);
            let prefixes = test.text.split(|next| !is_name_char(next)).flat_map(|word| word.rsplit(':').skip(1));
            let binding =
                |prefix: &str| test.scope.iter().rfind(|own| !prefix.is_empty() && *own.0 == *prefix).cloned();
            bindings.extend(prefixes.filter_map(binding));
        }
    }
    drop(components);
    for document in documents {
        for binding in &bindings {
            let declared = &mut schema[document].prefixes;
            declared.extend(declared.iter().all(|own| own.0 != binding.0).then(|| binding.clone()));
        }
    }
    Ok(())
}
