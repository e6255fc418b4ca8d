//! Reads a plain list of attributes: one in which each is required, optional or a starred wildcard, whatever the others
//! are. That is all that XSD and DTDs can say.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NamesId, NoteId, Occurs};

/// One attribute of a plain list.
#[derive(Clone, Debug)]
pub struct AttributeUse {
    /// Its name, or the names of a wildcard.
    pub names: NamesId,
    /// Its value.
    pub value: ExprId,
    /// Whether it must be there.
    pub is_required: bool,
    /// The nameless notes around it, which hold its documentation and its default.
    pub notes: Vec<NoteId>,
}

impl AttributeUse {
    /// The attribute as an item of a list.
    pub fn expr(&self, grammar: &mut Grammar) -> ExprId {
        let attribute = grammar.attribute(self.names, self.value);
        let noted = self.notes.iter().rev().fold(attribute, |inner, &note| grammar.noted(note, inner));
        let many = if grammar[self.names].single().is_some() { Occurs::OPTIONAL } else { Occurs::STAR };
        grammar.repeat(noted, if self.is_required { Occurs::ONCE } else { many })
    }

    /// Its default value.
    pub fn default_value<'a>(&self, grammar: &'a Grammar) -> Option<&'a str> {
        self.notes.iter().find_map(|&note| grammar[note].annotations.default_value())
    }
}

/// Every attribute of a plain list, in order.
pub fn attribute_uses(grammar: &Grammar, list: ExprId) -> Vec<AttributeUse> {
    attribute_uses_where(grammar, list, |_| true)
}

/// Those of [`attribute_uses`] that are reached through parts that are entered, the attribute itself included.
pub fn attribute_uses_where(grammar: &Grammar, list: ExprId, is_entered: impl Fn(ExprId) -> bool) -> Vec<AttributeUse> {
    let mut uses = Vec::new();
    collect(grammar, list, Occurs::ONCE, &is_entered, &mut Vec::new(), &mut uses);
    uses
}

/// The last of [`attribute_uses`], found without a look at the others.
pub fn last_attribute_use(grammar: &Grammar, list: ExprId) -> Option<AttributeUse> {
    let mut last = list;
    let mut around = Occurs::ONCE;
    while grammar.size(last) > 1 {
        if let Expr::Repeat(_, occurs) = grammar[last] {
            around = occurs.times(around);
        }
        last = *grammar.operands(last).iter().rfind(|&&part| grammar.has(part, Has::ATTRIBUTES))?;
    }
    let mut uses = Vec::new();
    collect(grammar, last, around, &|_| true, &mut Vec::new(), &mut uses);
    uses.pop()
}

/// Adds the attributes of a part. The count `around` it and its `notes` are what the expressions around it have said.
fn collect(
    grammar: &Grammar,
    id: ExprId,
    around: Occurs,
    is_entered: &impl Fn(ExprId) -> bool,
    notes: &mut Vec<NoteId>,
    uses: &mut Vec<AttributeUse>,
) {
    match grammar[id] {
        _ if !is_entered(id) => {}
        Expr::Attribute(names, value) => {
            uses.push(AttributeUse { names, value, is_required: around.min > 0, notes: notes.clone() })
        }
        Expr::Noted(note, inner) if grammar[note].name.is_none() && grammar.size(inner) == 1 => {
            notes.push(note);
            collect(grammar, inner, around, is_entered, notes, uses);
            notes.pop();
        }
        Expr::Repeat(inner, occurs) => collect(grammar, inner, occurs.times(around), is_entered, notes, uses),
        _ => grammar.operands(id).iter().for_each(|&part| collect(grammar, part, around, is_entered, notes, uses)),
    }
}
