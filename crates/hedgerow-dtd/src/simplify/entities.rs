//! The declarations and parameter entities that a fitted grammar is printed as, and their length.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NoteId, OrderedMap, RuleId};
use hedgerow_rewrite::separate::Shape;
use itertools::Itertools;

use crate::print::is_any;

pub(super) type Shapes = OrderedMap<RuleId, Shape>;

/// The characters of `<!ENTITY % "">`, with its line ends.
pub(super) const DECLARATION: usize = 17;
/// About those of a separator, or of the line break and the indentation before an attribute.
const GAP: usize = 3;

/// The note and the text of the entity that the expression refers to, if it is a reference.
pub(super) fn entity(grammar: &Grammar, id: ExprId) -> Option<(NoteId, ExprId)> {
    match grammar[id] {
        Expr::Noted(note, text) if grammar[note].name.is_some() => Some((note, text)),
        _ => None,
    }
}

/// Whether the printer spells out the children of the element, and writes no keyword for them.
fn has_model(grammar: &Grammar, shapes: &Shapes, rule: RuleId) -> bool {
    grammar.has(shapes[&rule].children, Has::ELEMENTS) && !is_any(grammar, rule, shapes)
}

/// The attribute list and the model of each element, as far as they are printed.
pub(super) fn declarations(grammar: &Grammar, shapes: &Shapes) -> Vec<(RuleId, ExprId)> {
    let of_element = |(&rule, shape): (&RuleId, &Shape)| {
        [(rule, shape.attributes)].into_iter().chain(has_model(grammar, shapes, rule).then_some((rule, shape.children)))
    };
    shapes.iter().flat_map(of_element).collect()
}

/// Changes each of those.
pub(super) fn change_declarations(
    grammar: &mut Grammar,
    shapes: &mut Shapes,
    mut change: impl FnMut(&mut Grammar, ExprId) -> ExprId,
) {
    for index in 0..shapes.len() {
        let has_model = has_model(grammar, shapes, shapes.keys()[index]);
        let shape = &mut shapes[index];
        shape.attributes = change(grammar, shape.attributes);
        if has_model {
            shape.children = change(grammar, shape.children);
        }
    }
}

/// How often each entity is referred to, in the order of the first references.
pub(super) fn references(grammar: &Grammar, shapes: &Shapes) -> OrderedMap<ExprId, usize> {
    let mut counts = OrderedMap::<ExprId, usize>::default();
    let mut pending = declarations(grammar, shapes).into_iter().rev().map(|declaration| declaration.1).collect_vec();
    while let Some(id) = pending.pop() {
        if entity(grammar, id).is_some() {
            *counts.entry(id).or_default() += 1;
        }
        if counts.get(&id).is_none_or(|&count| count == 1) {
            pending.extend(grammar.parts(id).into_iter().rev());
        }
    }
    counts
}

/// How size is counted: in characters, and so many more for each name, value or reference.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub per_word: usize,
}

impl Measure {
    /// What a reader minds. One long name is less to take in than four short ones.
    pub const WORDS: Measure = Measure { per_word: 10 };
    pub const CHARACTERS: Measure = Measure { per_word: 0 };

    /// About the size of the expression where it stands.
    pub fn of(self, grammar: &Grammar, id: ExprId) -> usize {
        let word = |text: &str| text.len() + GAP + self.per_word;
        let of_parts = || grammar.parts(id).into_iter().map(|part| self.of(grammar, part)).sum::<usize>();
        match &grammar[id] {
            Expr::Noted(note, _) => grammar[*note].name.as_ref().map_or_else(of_parts, |name| word(name) + "%;".len()),
            Expr::Element(rule) => grammar.label(*rule).listed().map(|name| word(&name.local)).sum(),
            Expr::Attribute(names, _) => word(grammar[*names].stem()) + "#IMPLIED".len() + of_parts(),
            Expr::Data(datatype) => word(datatype.literal().map_or(datatype.builtin().name(), |value| value.text())),
            Expr::Text => word("CDATA"),
            Expr::Choice(_) | Expr::Seq(_) if !grammar.has(id, Has::ATTRIBUTES) => of_parts() + "()".len(),
            _ => of_parts(),
        }
    }

    pub fn of_all(self, grammar: &Grammar, shapes: &Shapes) -> usize {
        let declared =
            |id| entity(grammar, id).map_or(0, |it| DECLARATION + self.of(grammar, id) + self.of(grammar, it.1));
        let of_elements = declarations(grammar, shapes).into_iter().map(|declaration| self.of(grammar, declaration.1));
        references(grammar, shapes).into_keys().map(declared).chain(of_elements).sum()
    }
}
