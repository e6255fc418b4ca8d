//! Splits a model into alternatives that each have a plain list of attributes, and so can be a role.
//!
//! ```text
//! @id?, (@icon | drawing)    is    @id?, @icon  |  @id?, drawing
//! ```

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, OrderedMap};
use hedgerow_rewrite::separate::{Shape, attribute_uses};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// With more, an element's attributes are taken to be independent.
const MOST_ROLES: usize = 32;

#[derive(Default)]
pub(super) struct Roles(FxHashMap<ExprId, Option<Vec<Shape>>>);

fn shape(attributes: ExprId, children: ExprId) -> Shape {
    Shape { attributes, is_mixed: false, children }
}

impl Roles {
    /// The alternatives, unless they are too many. The model may have no wildcard for attributes.
    pub fn of(&mut self, grammar: &mut Grammar, id: ExprId) -> Option<Vec<Shape>> {
        if !grammar.has(id, Has::ATTRIBUTES) {
            return Some(vec![shape(ExprId::EMPTY, id)]);
        } else if let Some(known) = self.0.get(&id) {
            return known.clone();
        }
        let found =
            self.split(grammar, id).map(|shapes| merged(grammar, shapes)).filter(|shapes| shapes.len() <= MOST_ROLES);
        self.0.entry(id).or_insert(found).clone()
    }

    fn split(&mut self, grammar: &mut Grammar, id: ExprId) -> Option<Vec<Shape>> {
        let parts: Vec<_> =
            grammar.operands(id).to_vec().into_iter().map(|part| self.of(grammar, part)).collect::<Option<_>>()?;
        let has_children = grammar.has(id, Has::CHILDREN);
        Some(match grammar[id] {
            Expr::Attribute(names, value) => {
                let listed = grammar[names].listed().cloned().collect_vec();
                let one = |name: Name| {
                    let names = grammar.names(name.into());
                    shape(grammar.attribute(names, value), ExprId::EMPTY)
                };
                listed.into_iter().map(one).collect()
            }
            Expr::Choice(_) => parts.concat(),
            Expr::Noted(note, _) if parts[0].len() == 1 => {
                vec![shape(grammar.noted(note, parts[0][0].attributes), grammar.noted(note, parts[0][0].children))]
            }
            Expr::Noted(..) => parts.concat(),
            Expr::Repeat(_, occurs) if occurs.repeats() && has_children => return None,
            Expr::Repeat(_, occurs) if occurs.repeats() => {
                let lists = parts[0].iter().map(|one| one.attributes).collect_vec();
                // Each round is one attribute, so no name may have two kinds of value.
                let names = lists.iter().flat_map(|&list| attribute_uses(grammar, list));
                names.map(|one| one.names).all_unique().then_some(())?;
                let optional = lists.iter().map(|&list| grammar.optional(list)).collect_vec();
                // One at least must be there: an alternative for each that may be the first.
                let first_required = |first: usize| [&[lists[first]], &optional[first + 1..]].concat();
                let lists = if occurs.min == 0 {
                    vec![optional.clone()]
                } else {
                    (0..lists.len()).map(first_required).collect()
                };
                lists.into_iter().map(|list| shape(grammar.seq(list), ExprId::EMPTY)).collect()
            }
            // An optional part. A plain list can say that of one attribute, but not of several that come together.
            Expr::Repeat(..) => match parts[0][..] {
                [only]
                    if !has_children && (grammar.size(only.attributes) == 1 || grammar.nullable(only.attributes)) =>
                {
                    vec![shape(grammar.optional(only.attributes), ExprId::EMPTY)]
                }
                _ => [&[shape(ExprId::EMPTY, ExprId::EMPTY)], &parts[0][..]].concat(),
            },
            _ => {
                parts
                    .iter()
                    .try_fold(1, |count, part| Some(count * part.len()).filter(|&count| count <= MOST_ROLES))?;
                // A sequence or an interleave has an alternative for each combination of those of its parts.
                let join = |members: Vec<Shape>| {
                    let children = members.iter().map(|member| member.children).collect_vec();
                    shape(grammar.seq(members.iter().map(|member| member.attributes)), grammar.rebuild(id, &children))
                };
                parts.into_iter().multi_cartesian_product().map(join).collect()
            }
        })
    }
}

/// Those that have the same attributes as one.
fn merged(grammar: &mut Grammar, shapes: Vec<Shape>) -> Vec<Shape> {
    let mut by_attributes = OrderedMap::<ExprId, Vec<ExprId>>::default();
    shapes.into_iter().for_each(|one| by_attributes.entry(one.attributes).or_default().push(one.children));
    by_attributes.into_iter().map(|(attributes, children)| shape(attributes, grammar.choice(children))).collect()
}
