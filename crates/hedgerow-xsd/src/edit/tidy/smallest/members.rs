//! Numbers the members of lists for [`hedgerow_grammar::sharing`], and turns its answer back into members.
//!
//! Two members are equal if they are printed alike, annotations and comments included. So sharing drops nothing but copies.

use std::sync::Arc;

use hedgerow_grammar::sharing::{Costs, List, Order, Shared, share};
use hedgerow_grammar::{Budget, Name, Occurs};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::size;
use super::survey::has_wildcard;
use crate::model::{AttributeItem, Item, Particle, Schema, Term, Usage};
use crate::print::{self, Piece};

/// A particle, or an item of an attribute list.
pub(super) trait Member: Sized {
    /// A plain reference to a group of its own kind.
    fn reference(group: Item) -> Self;

    fn piece(&self) -> Piece<'_>;
}

impl Member for Particle {
    fn reference(group: Item) -> Self {
        let Item::Group(id) = group else { unreachable!("a particle refers to a group") };
        Term::Group(id).into()
    }

    fn piece(&self) -> Piece<'_> {
        Piece::Particle(self)
    }
}

impl Member for AttributeItem {
    fn reference(group: Item) -> Self {
        let Item::AttributeGroup(id) = group else { unreachable!("a list refers to an attribute group") };
        AttributeItem::Group(Box::default(), id)
    }

    fn piece(&self) -> Piece<'_> {
        Piece::Attribute(self)
    }
}

/// A list as it stands in a schema.
pub(super) struct Written<'a> {
    pub members: Vec<Piece<'a>>,
    /// The group of which it is the whole, if other lists may come to refer to that.
    pub group: Option<Item>,
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Reference(Item),
    Markup(String),
    /// It is like no other, or must stay where it is.
    Alone(usize),
}

/// What equal members have in common, and is quick to find. Only those with the same outline are printed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Outline<'a> {
    lines: usize,
    first_name: Option<&'a Name>,
}

fn first_name<'a>(schema: &'a Schema, term: &Term) -> Option<&'a Name> {
    match term {
        Term::Element(id) => Some(&schema[*id].name),
        Term::Group(id) => Some(&schema[*id].name),
        Term::Any(_) => None,
        Term::Model(_, parts) => first_name(schema, &parts.first()?.term),
    }
}

fn outline<'a>(schema: &'a Schema, piece: Piece<'_>) -> Outline<'a> {
    let (size, first_name) = match piece {
        Piece::Particle(particle) | Piece::Term(particle) => {
            (size::of_particle(schema, particle), first_name(schema, &particle.term))
        }
        Piece::Attribute(item @ AttributeItem::Use(id)) => {
            (size::of_attribute(schema, item), Some(&schema[schema[*id].attribute].name))
        }
        Piece::Attribute(item @ AttributeItem::Group(_, id)) => {
            (size::of_attribute(schema, item), Some(&schema[*id].name))
        }
        Piece::Type(item) => (size::of_item(schema, item), None),
    };
    Outline { lines: size.lines, first_name }
}

/// Whether the member would mean something else in a group, or after its neighbours.
fn must_stay(schema: &Schema, piece: Piece<'_>) -> bool {
    match piece {
        Piece::Particle(particle) => particle.occurs.max == Some(0),
        Piece::Attribute(AttributeItem::Use(id)) => schema[*id].usage == Usage::Prohibited,
        Piece::Attribute(AttributeItem::Group(_, id)) => has_wildcard(schema, Item::AttributeGroup(*id)),
        Piece::Term(_) | Piece::Type(_) => false,
    }
}

fn plain_reference(piece: Piece<'_>) -> Option<Item> {
    match piece {
        Piece::Particle(Particle { meta, occurs: Occurs::ONCE, term: Term::Group(id) }) if meta.is_bare() => {
            Some(Item::Group(*id))
        }
        Piece::Attribute(AttributeItem::Group(meta, id)) if meta.is_bare() => Some(Item::AttributeGroup(*id)),
        _ => None,
    }
}

/// Lists that are getting their new members.
pub(super) struct Exchange<T> {
    pub shared: Shared,
    before: Vec<Vec<usize>>,
    /// The group that a member refers to.
    groups: FxHashMap<usize, Item>,
    first_new: usize,
    /// The members that have left their lists, for the new groups.
    spare: FxHashMap<usize, Vec<T>>,
}

impl<T: Member> Exchange<T> {
    /// Searches lists that stand in documents for this namespace.
    pub fn new(
        schema: &Schema,
        namespace: &Arc<str>,
        written: &[Written<'_>],
        (order, costs): (Order, Costs),
        budget: &mut Budget,
    ) -> Self {
        let outlines = written.iter().flat_map(|list| &list.members).map(|&piece| outline(schema, piece)).counts();
        let mut numbers = FxHashMap::default();
        let mut weights = Vec::new();
        let mut number = |identity: Option<Identity>, lines: usize| {
            *numbers.entry(identity.unwrap_or(Identity::Alone(weights.len()))).or_insert_with(|| {
                weights.push(lines);
                weights.len() - 1
            })
        };
        let mut lists = Vec::new();
        for list in written {
            let members = list.members.iter().map(|&piece| {
                let outline = outline(schema, piece);
                let identity = match plain_reference(piece) {
                    _ if must_stay(schema, piece) => None,
                    Some(group) => Some(Identity::Reference(group)),
                    None => (outlines[&outline] > 1).then(|| Identity::Markup(print::piece(schema, namespace, piece))),
                };
                number(identity, outline.lines)
            });
            let members = members.collect();
            let reference = list.group.map(|group| number(Some(Identity::Reference(group)), costs.reference));
            lists.push(List { members, reference });
        }
        let groups = numbers.into_iter().filter_map(|(identity, number)| match identity {
            Identity::Reference(group) => Some((number, group)),
            _ => None,
        });
        Self {
            before: lists.iter().map(|list| list.members.clone()).collect(),
            shared: share(lists, &weights, order, costs, budget),
            groups: groups.collect(),
            first_new: weights.len(),
            spare: FxHashMap::default(),
        }
    }

    /// Says which group is to be the new definition with this index.
    pub fn define(&mut self, index: usize, group: Item) {
        self.groups.insert(self.first_new + index, group);
    }

    pub fn changes(&self, list: usize) -> bool {
        self.before[list] != self.shared.lists[list]
    }

    /// The new members of a list, given its old ones.
    pub fn members(&mut self, list: usize, old: Vec<T>) -> Vec<T> {
        let mut own = self.before[list].iter().copied().zip(old).rev().into_group_map();
        let member =
            |number| own.get_mut(number).and_then(Vec::pop).unwrap_or_else(|| T::reference(self.groups[number]));
        let new = self.shared.lists[list].iter().map(member).collect();
        own.into_iter().for_each(|(number, left)| self.spare.entry(number).or_default().extend(left));
        new
    }

    /// The members of a new definition. All lists must have had their turn.
    pub fn definition(&mut self, index: usize) -> Vec<T> {
        let member = |number| match self.groups.get(number) {
            Some(&group) => T::reference(group),
            None => self.spare.get_mut(number).and_then(Vec::pop).expect("a definition is made of what lists gave up"),
        };
        self.shared.definitions[index].iter().map(member).collect()
    }
}
