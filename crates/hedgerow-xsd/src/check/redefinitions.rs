//! A redefinition must extend or restrict what it replaces (XSD 1.0 part 1, section 4.2.2).

use hedgerow_grammar::{Diagnostic, Occurs};

use super::attributes::widening;
use super::restriction::Restrictions;
use crate::components::Components;
use crate::findings::{Findings, Remedy};
use crate::model::{Item, Link, Term};

pub(super) fn check(components: &Components<'_>, restrictions: &mut Restrictions<'_>, findings: &mut Findings) {
    let schema = components.schema;
    let links = schema.live_documents().into_iter().flat_map(|id| &schema[id].links);
    for &(new, old) in links.flat_map(Link::redefinitions) {
        let span = schema.meta(new).span;
        let problem = |message| Some(Diagnostic::new(span, message));
        let objection = match (new, old) {
            (Item::Group(new), Item::Group(old)) => {
                let mut counts = Vec::new();
                schema[new].model.each(&mut |part| {
                    counts.extend(matches!(part.term, Term::Group(id) if id == old).then_some(part.occurs));
                });
                match counts[..] {
                    [] => restrictions.objection(&[&schema[new].model], false, &[&schema[old].model], span, findings),
                    [Occurs::ONCE] => None,
                    _ => problem("a redefined group can refer to itself only once, and without a count"),
                }
            }
            (Item::AttributeGroup(new), Item::AttributeGroup(old)) => {
                match schema[new].attributes.groups().filter(|&id| id == old).count() {
                    0 => widening(components, components.attribute_group(new), components.attribute_group(old), span),
                    1 => None,
                    _ => problem("a redefined attribute group can refer to itself only once"),
                }
            }
            _ if new.as_type().and_then(|kind| schema.base(kind)?.0.item()) == Some(old) => None,
            _ => problem("a redefined type must have its own name as its base"),
        };
        objection.into_iter().for_each(|problem| findings.repairable(problem, Remedy::Dissolve));
    }
}
