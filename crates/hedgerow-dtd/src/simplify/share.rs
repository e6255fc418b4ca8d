//! Gives a parameter entity to each part that several lists of one kind have.

use std::sync::Arc;

use hedgerow_grammar::sharing::{self, Costs, List, Order, Shared, name_from_content};
use hedgerow_grammar::{Budget, Expr, ExprId, Grammar, Has, Memo, OrderedSet, Span};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::entities::{DECLARATION, Measure, Shapes, change_declarations, declarations, entity, references};
use crate::values::is_plain_enumeration;

/// About the characters of a reference with a name such as `id.lang.attributes`, and its separator.
const REFERENCE: usize = 26;

/// What counts as a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lists {
    Attributes,
    Enumerations,
    Sequences,
    Choices,
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    /// It is all of an element's attribute list or model, or of an attribute's type.
    Whole,
    /// It is all of the entity with this reference.
    Entity(ExprId),
    Inner,
}

type Site = (ExprId, Position);

impl Lists {
    fn members(self, grammar: &Grammar, (id, position): Site) -> Option<Vec<ExprId>> {
        let operands = || Some(grammar.operands(id).to_vec());
        match (self, &grammar[id]) {
            (Lists::Attributes, _) if !grammar.has(id, Has::ATTRIBUTES) => None,
            (Lists::Attributes, Expr::Seq(_) | Expr::Interleave(_)) => operands(),
            (Lists::Attributes, _) => (position != Position::Inner).then(|| vec![id]),
            (Lists::Sequences, Expr::Seq(_)) | (Lists::Choices, Expr::Choice(_)) if grammar.has(id, Has::ELEMENTS) => {
                operands()
            }
            // Whether the values are written as notations depends on the element that has them.
            (Lists::Enumerations, _) if grammar.origin.doctype.notation_values.contains(&id) => None,
            (Lists::Enumerations, Expr::Choice(_)) if is_plain_enumeration(grammar, id) => operands(),
            _ => None,
        }
    }

    fn join(self, grammar: &mut Grammar, members: Vec<ExprId>) -> ExprId {
        if matches!(self, Lists::Choices | Lists::Enumerations) {
            grammar.choice(members)
        } else {
            grammar.seq(members)
        }
    }

    fn word(self) -> &'static str {
        match self {
            Lists::Attributes => "attributes",
            Lists::Enumerations => "values",
            Lists::Sequences => "sequence",
            Lists::Choices => "choice",
        }
    }
}

/// Where the parts of an expression stand.
fn position_in(grammar: &Grammar, id: ExprId) -> Position {
    match grammar[id] {
        Expr::Attribute(..) => Position::Whole,
        _ if entity(grammar, id).is_some() => Position::Entity(id),
        _ => Position::Inner,
    }
}

/// The name of the element, the attribute, the entity or the value that the expression is, or else that of its first.
fn word(grammar: &Grammar, id: ExprId) -> Option<Arc<str>> {
    match &grammar[id] {
        Expr::Noted(note, _) if grammar[*note].name.is_some() => grammar[*note].name.clone(),
        Expr::Element(rule) => Some(grammar.label(*rule).stem().into()),
        Expr::Attribute(names, _) => Some(grammar[*names].stem().into()),
        Expr::Data(datatype) => Some(datatype.literal()?.text().into()),
        _ => word(grammar, *grammar.operands(id).first()?),
    }
}

/// Each list where it is printed, with its members and the name of what it stands in.
fn find(grammar: &Grammar, shapes: &Shapes, which: Lists) -> Vec<(Site, Vec<ExprId>, Arc<str>)> {
    let mut found = Vec::new();
    let mut entered = FxHashSet::default();
    for (rule, id) in declarations(grammar, shapes) {
        let mut pending = vec![((id, Position::Whole), Arc::<str>::from(grammar.label(rule).stem()))];
        while let Some((site @ (id, _), owner)) = pending.pop() {
            found.extend(which.members(grammar, site).map(|members| (site, members, owner.clone())));
            let position = position_in(grammar, id);
            if position != Position::Entity(id) || entered.insert(id) {
                let owner = word(grammar, id).filter(|_| position != Position::Inner).unwrap_or(owner);
                pending.extend(grammar.parts(id).into_iter().rev().map(|part| ((part, position), owner.clone())));
            }
        }
    }
    found
}

pub(super) fn share(grammar: &mut Grammar, shapes: &mut Shapes, which: Lists, measure: Measure, budget: &mut Budget) {
    let found = find(grammar, shapes, which);
    let mut members = OrderedSet::default();
    let mut number = |id: ExprId| members.insert_full(id).0;
    let lists = found.iter().map(|((_, position), members, _)| List {
        members: members.iter().map(|&member| number(member)).collect(),
        reference: if let Position::Entity(reference) = *position { Some(number(reference)) } else { None },
    });
    let lists = lists.collect_vec();
    let members = members.into_iter().collect_vec();
    let weights = members.iter().map(|&member| measure.of(grammar, member)).collect_vec();
    let order = if which == Lists::Sequences { Order::Kept } else { Order::Free };
    let reference = REFERENCE + measure.per_word;
    let costs = Costs { definition: DECLARATION + reference, reference };
    let shared = sharing::share(lists.clone(), &weights, order, costs, budget);

    let entities = references(grammar, shapes).into_keys();
    let mut taken: FxHashSet<String> = entities.filter_map(|id| Some(word(grammar, id)?.to_string())).collect();
    let name = |(index, users): (usize, Vec<usize>)| {
        let words = shared.contents(index).into_iter().filter_map(|it| word(grammar, members[it])).collect_vec();
        let owners = users.into_iter().map(|list| &found[list].2).collect_vec();
        name_from_content(&words, &owners, which.word(), |name| taken.insert(name.into()))
    };
    let names = shared.users().into_iter().enumerate().map(name).collect();
    // Equal lists are one expression, so the first of them speaks for all.
    let changed = (0..found.len()).rev().filter(|&index| lists[index].members != shared.lists[index]);
    let changed = changed.map(|index| (found[index].0, index)).collect();
    let mut rebuilding = Rebuilding {
        which,
        members,
        shared: &shared,
        names,
        changed,
        known: Memo::default(),
        made: FxHashMap::default(),
    };
    change_declarations(grammar, shapes, |grammar, id| rebuilding.site(grammar, (id, Position::Whole)));
}

struct Rebuilding<'a> {
    which: Lists,
    members: Vec<ExprId>,
    shared: &'a Shared,
    /// Those of the new entities.
    names: Vec<String>,
    /// The index of each list that has new members.
    changed: FxHashMap<Site, usize>,
    /// The new form of each old expression.
    known: Memo,
    /// The reference to each new entity that has been made.
    made: FxHashMap<usize, ExprId>,
}

impl Rebuilding<'_> {
    fn site(&mut self, grammar: &mut Grammar, site: Site) -> ExprId {
        match self.changed.get(&site) {
            Some(&index) => self.list(grammar, &self.shared.lists[index]),
            None => self.with_new_parts(grammar, site.0),
        }
    }

    fn with_new_parts(&mut self, grammar: &mut Grammar, id: ExprId) -> ExprId {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let position = position_in(grammar, id);
        let new = grammar.map_parts(id, |grammar, part| self.site(grammar, (part, position)));
        *self.known.entry(id).or_insert(new)
    }

    fn list(&mut self, grammar: &mut Grammar, numbers: &[usize]) -> ExprId {
        let member = |&number: &usize| match self.shared.definition(number) {
            None => self.with_new_parts(grammar, self.members[number]),
            Some(index) => self.made.get(&index).copied().unwrap_or_else(|| {
                let text = self.list(grammar, &self.shared.definitions[index]);
                let reference = grammar.define(self.names[index].as_str(), Span::NONE, text);
                *self.made.entry(index).or_insert(reference)
            }),
        };
        let members = numbers.iter().map(member).collect();
        self.which.join(grammar, members)
    }
}
