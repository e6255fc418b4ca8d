//! `xsi:schemaLocation`, for targets in which it is an attribute like any other.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, Name, NameSet, Occurs, Span};
use hedgerow_xml::XSI;

/// A model with more leaves is not searched for a wildcard as a whole.
const LARGEST_SEARCHED: usize = 100_000;

/// Lets each root have `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`, if the source is an XSD. That allows
/// them without a declaration, and its documents often have them.
pub fn allow_schema_locations(grammar: &mut Grammar) {
    if !grammar.origin.interprets_xsi {
        return;
    }
    let names = ["schemaLocation", "noNamespaceSchemaLocation"].map(|local| Name::new(XSI, local));
    let attributes = names.clone().map(|name| {
        let names = grammar.names(name.into());
        let attribute = grammar.attribute(names, ExprId::TEXT);
        grammar.optional(attribute)
    });
    let attributes = grammar.seq(attributes);
    let group = grammar.define("schema.location", Span::NONE, attributes);
    let mut adder = LocationAdder {
        group,
        names: names.into_iter().collect(),
        with_locations: Memo::default(),
        without_locations: Memo::default(),
    };
    for root in grammar.children(grammar.start) {
        grammar[root].content = adder.with_locations(grammar, grammar[root].content);
    }
}

struct LocationAdder {
    /// The two attributes, both optional.
    group: ExprId,
    names: NameSet,
    with_locations: Memo,
    without_locations: Memo,
}

impl LocationAdder {
    /// Whether a wildcard allows the attributes whatever else an element has.
    fn has_them(&self, grammar: &Grammar, id: ExprId) -> bool {
        let has_them = |&part: &ExprId| self.has_them(grammar, part);
        match grammar[id] {
            _ if !grammar.has(id, Has::ATTRIBUTES) || grammar.size(id) > LARGEST_SEARCHED => false,
            Expr::Repeat(body, Occurs::STAR) => {
                matches!(grammar[body], Expr::Attribute(names, ExprId::TEXT) if self.names.minus(&grammar[names]).is_empty())
            }
            Expr::Choice(_) => grammar.operands(id).iter().all(has_them),
            Expr::Repeat(..) => false,
            _ => grammar.operands(id).iter().any(has_them),
        }
    }

    /// The content with the attributes. A type that has them already stays as it is, and so is written once.
    fn with_locations(&mut self, grammar: &mut Grammar, id: ExprId) -> ExprId {
        if let Some(&known) = self.with_locations.get(&id) {
            return known;
        }
        // A wildcard must make room, since no attribute may match twice.
        let without_locations =
            grammar.map_leaves(id, Has::ATTRIBUTES, &mut self.without_locations, &mut |grammar, leaf| {
                let Expr::Attribute(names, value) = grammar[leaf] else { return leaf };
                let rest = grammar.names(grammar[names].minus(&self.names));
                if grammar[rest].is_empty() { ExprId::EMPTY } else { grammar.attribute(rest, value) }
            });
        let with_locations = match grammar[grammar.peel(id)] {
            _ if without_locations != id && self.has_them(grammar, id) => id,
            // Only some alternatives may lack them.
            Expr::Choice(_) if without_locations != id => {
                grammar.map_parts(id, |grammar, part| self.with_locations(grammar, part))
            }
            _ => grammar.seq([self.group, without_locations]),
        };
        *self.with_locations.entry(id).or_insert(with_locations)
    }
}
