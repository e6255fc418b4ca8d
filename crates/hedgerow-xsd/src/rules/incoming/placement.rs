//! Finds the types whose assertions enforce a ban. For a ban on `b` where `@x`, each way that a `b` can occur has a form:
//!
//! ```text
//! the type of `b`                       not(@x)
//! that, if other elements have it too   not(self::b and @x)
//! the parent of a `b` of simple type    not(b[@x])
//! a type with a wildcard                not(.//b[@x])
//! ```
//!
//! Each form is true of every element in a document that keeps the rule, so none can reject too much, wherever it ends
//! up by inheritance or by `xsi:type`. The work is only in missing no `b`.

use hedgerow_format::rules::build::{all, constant, filtered, not, path, steps};
use hedgerow_format::rules::names::{is_named, names_of, step_to};
use hedgerow_format::rules::{Ban, Position, Reason, Sight, Types};
use hedgerow_grammar::{NameSet, OrderedMap, OrderedSet};
use hedgerow_xml::XSI;
use hedgerow_xpath::syntax::{Axis, Binder, Comparison, Expr, NodeTest, Operator, Selection, Step};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{ComplexId, ElementId, Type};
use crate::rules::structure::Structure;
use crate::workarounds::xerces::assertions::type_breaks_assertions;
use crate::workarounds::xerces::xpath::in_order;

/// The assertions for one ban.
#[derive(Default)]
pub(super) struct Placed {
    pub tests: Vec<(ComplexId, Expr)>,
    /// Where they miss it, if they do.
    pub gap: Option<Reason>,
}

pub(super) struct Placer<'a> {
    structure: &'a Structure<'a>,
    types: Types,
    /// The names of the elements that each type or one derived from it can have.
    element_names: FxHashMap<Type, NameSet>,
    /// The names that the attributes and the children of each complex type can have.
    part_names: FxHashMap<Type, [NameSet; 2]>,
    /// The types of the elements that may be nil, and their bases.
    nillable: FxHashSet<Type>,
}

impl<'a> Placer<'a> {
    pub fn new(structure: &'a Structure<'a>, types: Types) -> Self {
        let Structure { schema, components, .. } = *structure;
        let uses = structure.types.iter().flat_map(|(&id, types)| types.iter().map(move |&kind| (id, kind)));
        let uses = uses.flat_map(|(id, kind)| schema.lineage(kind).map(move |base| (base, schema[id].name.clone())));
        let element_names = uses.into_grouping_map().collect::<Vec<_>>().into_iter();
        let part_names = structure.children.iter().map(|(&kind, children)| {
            let attributes = &components.complex(kind).attributes;
            let declared: NameSet = attributes.uses.keys().cloned().collect();
            let wildcard = attributes.wildcard.as_ref().map(|wildcard| wildcard.0.clone()).unwrap_or_default();
            let elements: NameSet = children.declared.iter().map(|&id| schema[id].name.clone()).collect();
            (kind, [declared.union(&wildcard), elements.union(&children.skipped).union(&children.undeclared)])
        });
        let element_names = element_names.map(|(kind, names)| (kind, names.into_iter().collect())).collect();
        let nillable = structure.types.iter().filter(|entry| schema[*entry.0].is_nillable).flat_map(|entry| entry.1);
        let nillable = nillable.flat_map(|&kind| schema.lineage(kind)).collect();
        Self { structure, types, element_names, part_names: part_names.collect(), nillable }
    }

    /// Whether validators evaluate assertions rightly on an element of this type. Xerces also fails on a number that is nil.
    pub fn is_evaluated(&self, kind: Type) -> bool {
        let space = self.structure.components.complex(kind).space();
        space.is_none_or(|space| !type_breaks_assertions(space) && !self.nillable.contains(&kind))
    }

    /// False if the test needs an attribute or a child that no element of this type has.
    pub fn can_breach(&self, kind: Type, test: &Expr) -> bool {
        let can = |test| self.can_breach(kind, test);
        match test {
            Expr::And(parts) => parts.iter().all(can),
            Expr::Or(parts) | Expr::Union(parts) => parts.iter().any(can),
            Expr::If(parts) => (can(&parts[0]) && can(&parts[1])) || can(&parts[2]),
            Expr::Bind(Binder::Some, _, items, _) => can(items),
            Expr::Path(steps) => {
                let (index, test) = match &steps[0].selection {
                    Selection::Along(Axis::Attribute, test @ NodeTest::Name(_)) => (0, test),
                    Selection::Along(Axis::Child, test @ NodeTest::Name(_)) => (1, test),
                    _ => return true,
                };
                let names = names_of(test);
                self.part_names.get(&kind).is_some_and(|parts| parts[index].overlaps(&names))
                    || (index == 0 && names.overlaps(&NameSet::namespace(XSI.into())))
            }
            Expr::Binary(left, Operator::General(comparison), right) => match (left.arguments("string"), &**right) {
                (Some([nodes @ Expr::Path(_)]), Expr::Text(word)) if *comparison == Comparison::Equal => {
                    word.is_empty() || can(nodes)
                }
                // A comparison with no items at all is false.
                _ => [left, right].into_iter().all(|side| !matches!(**side, Expr::Path(_)) || can(side)),
            },
            other => *other != constant(false),
        }
    }

    fn can_assert(&self, kind: Type) -> bool {
        matches!(kind, Type::Complex(_)) && self.is_evaluated(kind)
    }

    /// The assertion on the type of the banned elements themselves.
    fn own_test(&self, kind: Type, names: &NameSet, breach: &Expr) -> Expr {
        // Any element that a wildcard takes can name a type of the author.
        let can_be_named = self.types == Types::Authored && !self.structure.schema.is_anonymous(kind);
        let known = if can_be_named { NameSet::any() } else { self.element_names[&kind].clone() };
        let shortest = if names.is_wildcard() || can_be_named { names.clone() } else { names.intersect(&known) };
        let guard = if known.minus(names).is_empty() { constant(true) } else { is_named(&shortest) };
        not(all([guard, breach.clone()]))
    }

    pub fn place(&self, ban: &Ban) -> Result<Placed, Reason> {
        let structure = self.structure;
        let schema = structure.schema;
        let names = &if ban.position == Position::Root { self.only_roots(ban)? } else { ban.names.clone() };
        let mut forms = OrderedMap::<Type, Expr>::default();
        let mut by_parent = OrderedSet::<ElementId>::default();
        for id in structure.named(names) {
            let mut types = structure.types[&id].iter().copied().filter(|&kind| self.can_breach(kind, &ban.breach));
            if ban.sight == Sight::Subtree && types.clone().all(|kind| self.can_assert(kind)) {
                forms.extend(types.map(|kind| (kind, self.own_test(kind, names, &ban.breach))));
            } else if types.next().is_some() {
                by_parent.insert(id);
            }
        }
        let mut tests = self.uninherited(forms);
        let unchecked_root = by_parent.iter().find(|&&id| schema[id].is_global);
        let mut gap = unchecked_root.map(|&id| {
            format!("only its parent could check `{}`, which has none where it is the root", schema[id].name.local)
        });
        if ban.position == Position::Anywhere {
            let (of_parents, open_root) = self.of_parents(ban, &by_parent);
            tests.extend(self.uninherited(of_parents));
            gap = gap.or(open_root.map(|id| {
                format!("no assertion can look into a root `{}`, which has no type of its own", schema[id].name.local)
            }));
        }
        Ok(Placed { tests, gap })
    }

    /// The assertions that look down at banned elements, and a root of `anyType` in which they would miss some.
    fn of_parents(&self, ban: &Ban, by_parent: &OrderedSet<ElementId>) -> (OrderedMap<Type, Expr>, Option<ElementId>) {
        let structure = self.structure;
        let none_along = |way: Vec<Step>| {
            let way = [steps(Expr::Here), way, vec![step_to(Axis::Child, &ban.names)]].concat();
            not(filtered(path(way), ban.breach.clone()))
        };
        let holders = by_parent.iter().flat_map(|&id| structure.holders(id));
        let mut forms: OrderedMap<Type, Expr> = holders.map(|kind| (kind, none_along(Vec::new()))).collect();

        // Below an element without a declaration, only global declarations are found again, and check themselves.
        let is_missed_by_lax = !ban.names.minus(&structure.globals).is_empty()
            || by_parent.iter().any(|&id| structure.schema[id].is_global);
        let untyped = structure.users(Type::Any).filter(|_| is_missed_by_lax).collect_vec();
        let with_wildcard = structure.children.iter().filter(|(_, children)| {
            !children.skipped.is_empty() || (is_missed_by_lax && !children.undeclared.is_empty())
        });
        let open = with_wildcard.map(|entry| *entry.0).chain(untyped.iter().flat_map(|&id| structure.holders(id)));
        forms.extend(open.map(|kind| (kind, none_along(vec![Step::ANY_DEPTH]))));
        (forms, untyped.into_iter().find(|&id| structure.schema[id].is_global))
    }

    /// Those of the assertions that their types do not inherit anyway.
    fn uninherited(&self, forms: OrderedMap<Type, Expr>) -> Vec<(ComplexId, Expr)> {
        let is_inherited = |kind, test| {
            self.structure.schema.lineage(kind).skip(1).any(|base| base != Type::Any && forms.get(&base) == Some(test))
        };
        let own = forms.iter().filter_map(|(&kind, test)| match kind {
            Type::Complex(id) if !is_inherited(kind, test) => Some((id, in_order(test.clone()))),
            _ => None,
        });
        own.collect()
    }

    /// An assertion cannot ask whether its element is the root. So these are the banned names that only a root can have.
    fn only_roots(&self, ban: &Ban) -> Result<NameSet, Reason> {
        let structure = self.structure;
        let names = ban.names.intersect(&structure.globals);
        let is_in_use = |kind: Type| kind != Type::Any || structure.users(kind).next().is_some();
        let has_lax = structure.children.iter().any(|(&kind, own)| is_in_use(kind) && !own.undeclared.is_empty());
        let nested = structure.named(&names).find(|&id| has_lax || structure.holders(id).any(is_in_use));
        match nested {
            None => Ok(names),
            Some(id) => {
                let name = &structure.schema[id].name.local;
                Err(format!("it is about the root, and `{name}` can also stand inside another element"))
            }
        }
    }
}
