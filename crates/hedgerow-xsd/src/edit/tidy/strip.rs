//! Takes documentation, comments and foreign markup out of a schema.

use hedgerow_format::{Strip, rule_markup};
use hedgerow_xml::Node;

use crate::model::{Annotation, AttributeItem, Item, Meta, Schema, VERSIONING, XSD};

pub(in crate::edit) fn strip(schema: &mut Schema, what: Strip) {
    each_meta(schema, &mut |meta| strip_meta(meta, what));
    schema.annotations.iter_mut().for_each(|annotation| strip_annotation(annotation, what));
    for document in &mut schema.documents {
        document.after.clear();
        document.items.retain(|item| !matches!(item, Item::Annotation(id) if is_empty(&schema.annotations[id.0])));
    }
}

fn is_empty(annotation: &Annotation) -> bool {
    annotation.parts.is_empty() && annotation.meta.foreign.is_empty()
}

fn strip_meta(meta: &mut Meta, what: Strip) {
    meta.comments.clear();
    meta.trailing.clear();
    // The `vc:` attributes say which versions of XSD a part is for, so they are no annotations.
    meta.foreign.retain(|attribute| what == Strip::Documentation || *attribute.name.namespace == *VERSIONING);
    meta.annotation.iter_mut().for_each(|annotation| strip_annotation(annotation, what));
    meta.annotation.take_if(|annotation| is_empty(annotation));
}

fn strip_annotation(annotation: &mut Annotation, what: Strip) {
    strip_meta(&mut annotation.meta, what);
    annotation.parts.retain_mut(|part| {
        let Node::Element(element) = part else { return false };
        element.drop_comments();
        if element.name.is(XSD, "documentation") {
            // Some schemas keep their Schematron among their documentation.
            let rules = rule_markup(element).into_iter().cloned().map(Node::Element).collect();
            element.children = rules;
            return what == Strip::Documentation && !element.children.is_empty();
        }
        what == Strip::Documentation
    });
}

/// Changes that of every construct but the annotations.
fn each_meta(schema: &mut Schema, change: &mut impl FnMut(&mut Meta)) {
    schema.change_particles(|particle| change(&mut particle.meta));
    schema.all_facets().flatten().for_each(|facet| change(&mut facet.meta));
    let mut metas = Vec::new();
    let mut lists = Vec::new();
    for document in &mut schema.documents {
        metas.push(&mut document.meta);
        metas.extend(document.links.iter_mut().map(|link| &mut link.meta));
    }
    for element in &mut schema.elements {
        metas.push(&mut element.meta);
        metas.extend(element.alternatives.iter_mut().map(|alternative| &mut alternative.meta));
    }
    for key in &mut schema.keys {
        metas.push(&mut key.meta);
        metas.extend(key.paths.iter_mut().map(|path| &mut path.0));
    }
    for complex in &mut schema.complex_types {
        metas.push(&mut complex.meta);
        metas.extend(complex.derivation.iter_mut().flat_map(|step| [&mut step.wrapper, &mut step.step]));
        metas.extend(complex.assertions.iter_mut().map(|assertion| &mut assertion.meta));
        if let Some(open) = &mut complex.open_content {
            metas.push(&mut open.meta);
            metas.extend(open.wildcard.as_mut().map(|wildcard| &mut wildcard.0));
        }
        lists.push(&mut complex.attributes);
    }
    for group in &mut schema.attribute_groups {
        metas.push(&mut group.meta);
        lists.push(&mut group.attributes);
    }
    for list in lists {
        metas.extend(list.wildcard.as_mut().map(|wildcard| &mut wildcard.0));
        for item in &mut list.items {
            if let AttributeItem::Group(meta, _) = item {
                metas.push(meta);
            }
        }
    }
    metas.extend(schema.simple_types.iter_mut().flat_map(|simple| [&mut simple.meta, &mut simple.step]));
    metas.extend(schema.attributes.iter_mut().map(|attribute| &mut attribute.meta));
    metas.extend(schema.uses.iter_mut().map(|usage| &mut usage.meta));
    metas.extend(schema.groups.iter_mut().map(|group| &mut group.meta));
    metas.extend(schema.notations.iter_mut().map(|notation| &mut notation.meta));
    metas.into_iter().for_each(change);
}
