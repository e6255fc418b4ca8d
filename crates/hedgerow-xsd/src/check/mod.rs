//! Judges a model by the constraints on schema components (part 1, sections 3.2.6 to 3.14.6 and 4.2.2). The
//! rules for markup are the reader's, and those for facets are applied as the types are worked out.

mod attributes;
mod complex;
mod declarations;
mod inclusion;
mod models;
mod redefinitions;
mod restriction;
mod shape;
mod test_names;
pub(crate) mod xpath;

pub(crate) use attributes::objection_of_base as attribute_misfit;
pub(crate) use models::{Leaf, Models, Position};

use super::components::Components;
use super::findings::{Findings, Read};
use super::model::Item;

pub(crate) fn check(components: &Components<'_>, findings: &mut Findings) -> Read<()> {
    let mut models = Models::new(components);
    let mut restrictions = restriction::Restrictions::new(components);
    for &item in &components.all {
        match item {
            Item::Element(id) => declarations::element(components, id, &mut restrictions, findings)?,
            Item::Attribute(id) => attributes::declaration(components, id, findings)?,
            Item::AttributeGroup(id) => attributes::group(components, id, findings)?,
            Item::Simple(id) => declarations::simple_type(components, id, findings),
            Item::Complex(id) => {
                attributes::of_type(components, id, findings)?;
                complex::derivation(components, id, &mut restrictions, findings);
            }
            _ => {}
        }
    }
    models.check(findings);
    if components.schema.is_xsd11() {
        inclusion::check(components, findings);
    }
    redefinitions::check(components, &mut restrictions, findings);
    Ok(())
}
