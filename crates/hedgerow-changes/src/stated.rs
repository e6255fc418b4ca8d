//! Fixed values and `processContents`, of which a grammar has only the outcome.

use std::sync::Arc;

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NameSet, Role, Span, Stated};
use itertools::Itertools;

use crate::items::xsi_value;
use crate::versions::{FIRST_NEW_FILE, Versions, body, place};

/// Whether no content can do without `xsi:type`.
fn needs_type(grammar: &Grammar, id: ExprId) -> bool {
    let mut operands = grammar.operands(id).iter().map(|&part| needs_type(grammar, part));
    match grammar[id] {
        Expr::NotAllowed => true,
        Expr::Choice(_) => operands.all(|needs| needs),
        Expr::Repeat(_, occurs) if occurs.min == 0 => false,
        _ => xsi_value(grammar, id, "type").is_some() || operands.any(|needs| needs),
    }
}

/// The `processContents`, if the expression is an XSD's wildcard for elements. One that looks up declarations is a note
/// that is named for its mode. Any other is a single rule, named for whether it checks anything.
pub(crate) fn element_mode(grammar: &Grammar, id: ExprId) -> Option<&'static str> {
    match grammar[id] {
        Expr::Noted(note, _) if grammar[note].role == Role::Wildcard => {
            let last = grammar[note].name.as_ref()?.rsplit('.').next()?;
            ["lax", "strict"].into_iter().find(|&mode| mode == last)
        }
        Expr::Element(rule) if grammar[rule].span == Span::NONE && grammar.label(rule).is_wildcard() => {
            match grammar[rule].name.rsplit('.').next()? {
                "element" => Some("skip"),
                // A strict wildcard takes an element without a declaration only if that names its type.
                "undeclared" if needs_type(grammar, grammar[rule].content) => Some("strict"),
                "undeclared" => Some("lax"),
                _ => None,
            }
        }
        _ => None,
    }
}

impl Versions<'_> {
    fn stated(&self, side: usize, owner: ExprId) -> Option<&Stated> {
        let mut span = place(&self.grammar, owner);
        if side == 1 {
            span.file = span.file.relative_to(FIRST_NEW_FILE)?;
        }
        self.originals[side].origin.stated.get(&span).map(Arc::as_ref)
    }

    /// The names and the mode of the wildcard for attributes, if the element or the type is an XSD's and has one.
    pub fn attribute_wildcard(&self, side: usize, owner: ExprId) -> Option<&(NameSet, &'static str)> {
        self.stated(side, owner)?.attribute_wildcard.as_ref()
    }

    /// The value to which an element or a definition fixes this attribute, or else its text. An attribute that is
    /// written with just one value is fixed too, as by `#FIXED` in a DTD.
    pub fn fixed(&self, side: usize, owner: ExprId, attribute: Option<&NameSet>) -> Option<Arc<str>> {
        let grammar = &self.grammar;
        let name = if let Some(names) = attribute { Some(names.single()?.clone()) } else { None };
        let stated = self.stated(side, owner).and_then(|stated| stated.fixed.get(&name)).cloned();
        stated.or_else(|| {
            let name = name?;
            let value = |leaf| match grammar[leaf] {
                Expr::Attribute(names, value) if grammar[names].contains(&name) => Some(value),
                _ => None,
            };
            let values = grammar.leaves(body(grammar, owner), Has::ATTRIBUTES).into_iter().filter_map(value);
            let Expr::Data(datatype) = &grammar[values.dedup().exactly_one().ok()?] else { return None };
            Some(datatype.literal()?.text().into())
        })
    }
}
