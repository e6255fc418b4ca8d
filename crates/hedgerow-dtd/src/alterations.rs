//! A parser supplies the defaults of a DTD, and trims its tokenized attributes, before Schematron runs.

use hedgerow_datatypes::Detached;
use hedgerow_format::Alteration;
use hedgerow_grammar::{Grammar, Values};
use hedgerow_rewrite::separate::{AttributeUse, Shape, attribute_uses};
use itertools::Itertools;

use super::values::{Spelled, spelled};

/// The value that a parser supplies for the attribute as it is declared, fixed or not.
pub(crate) fn default<'a>(grammar: &'a Grammar, values: &mut Values, attribute: &AttributeUse) -> Option<&'a str> {
    match spelled(grammar, attribute) {
        Some(Spelled::Fixed(_, text)) => Some(text),
        // XML demands that a default be a value of the type, and that an ID have none.
        Some(Spelled::Keyword("ID")) => None,
        _ if attribute.is_required => None,
        _ => attribute
            .default_value(grammar)
            .filter(|text| values.strings(grammar, attribute.value).contains(text, &Detached)),
    }
}

/// Whether the attribute must become plain `CDATA`, since its very type has the parser do what rules would notice.
pub(crate) fn needs_plain_type(grammar: &Grammar, attribute: &AttributeUse, noticed: &[Alteration]) -> bool {
    noticed.iter().any(|alteration| match alteration {
        Alteration::Trimming(names) => *names == grammar[attribute.names],
        Alteration::Default(names, value) => {
            *names == grammar[attribute.names]
                && matches!(spelled(grammar, attribute), Some(Spelled::Fixed(_, text)) if text == value)
        }
    })
}

/// All that the declarations of these elements have a parser do, but for what was `noticed` and so is left out.
pub(crate) fn alterations<'a>(
    grammar: &Grammar,
    shapes: impl Iterator<Item = &'a Shape>,
    noticed: &[Alteration],
) -> Vec<Alteration> {
    let values = &mut Values::default();
    let uses = shapes.map(|shape| shape.attributes).unique().flat_map(|list| attribute_uses(grammar, list));
    let all = uses.flat_map(|attribute| {
        let names = &grammar[attribute.names];
        let is_text =
            matches!(spelled(grammar, &attribute), None | Some(Spelled::Keyword("CDATA") | Spelled::Fixed("CDATA", _)));
        let supplied = default(grammar, values, &attribute).map(|text| Alteration::Default(names.clone(), text.into()));
        supplied.into_iter().chain((!is_text).then(|| Alteration::Trimming(names.clone())))
    });
    all.unique().filter(|alteration| !noticed.contains(alteration)).collect()
}
