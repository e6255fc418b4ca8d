//! Schematron sees a document as it is written, and an assertion sees it with its defaults filled in. So where `kind`
//! has a default, `not(@kind)` would never hold.

use hedgerow_format::rules::names::names_of;
use hedgerow_format::rules::{Ban, Reason, Types};
use hedgerow_grammar::{NameSet, OrderedSet};
use hedgerow_xpath::syntax::{Axis, Comparison, Expr, Operator, Selection};
use itertools::Itertools;

use crate::model::{ElementId, Schema, Type, UseId};
use crate::rules::structure::Structure;

/// Some attributes of some elements.
struct AttributeRead<'a> {
    owners: NameSet,
    names: NameSet,
    /// The string that is looked for, if no other value is told from a missing attribute.
    only: Option<&'a str>,
}

/// What a test reads, by name.
#[derive(Default)]
struct Reads<'a> {
    attributes: Vec<AttributeRead<'a>>,
    /// The elements whose text it reads.
    texts: NameSet,
}

impl<'a> Reads<'a> {
    /// Notes what the expression reads, and gives the names of the elements that it may return.
    fn add(&mut self, expr: &'a Expr, focus: &NameSet) -> NameSet {
        match expr {
            Expr::Here => focus.clone(),
            Expr::Variable(_) => NameSet::any(),
            Expr::Path(steps) => steps.iter().fold(focus.clone(), |focus, step| {
                let found = match &step.selection {
                    Selection::Of(primary) => self.add(primary, &focus),
                    Selection::Along(Axis::Attribute, test) => {
                        self.attributes.push(AttributeRead { owners: focus, names: names_of(test), only: None });
                        NameSet::default()
                    }
                    Selection::Along(Axis::Itself, test) => focus.intersect(&names_of(test)),
                    Selection::Along(_, test) => names_of(test),
                    Selection::Document => NameSet::default(),
                };
                step.predicates.iter().for_each(|predicate| _ = self.add(predicate, &found));
                found
            }),
            _ => {
                let found = NameSet::union_all(expr.children().into_iter().map(|part| self.add(part, focus)));
                if let Expr::Binary(left, Operator::General(Comparison::Equal), right) = expr
                    && let (Some([Expr::Path(steps)]), Expr::Text(word)) = (left.arguments("string"), &**right)
                    && let [step] = &steps[..]
                    && matches!(step.selection, Selection::Along(Axis::Attribute, _))
                    && step.predicates.is_empty()
                    && !word.is_empty()
                {
                    self.attributes.last_mut().expect("the step was just noted").only = Some(word);
                }
                if expr.arguments("string").is_none() {
                    return found;
                }
                self.texts = self.texts.union(&found);
                NameSet::default()
            }
        }
    }
}

/// The attributes whose defaults must go for the ban to be enforced. Fails if one that must is to stay.
pub(super) fn noticed(structure: &Structure<'_>, ban: &Ban, types: Types) -> Result<Vec<UseId>, Reason> {
    let schema = structure.schema;
    let mut reads = Reads::default();
    reads.add(&ban.breach, &ban.names);
    // An element that a wildcard takes without a declaration has `anyType`, or any type that it names.
    let in_use = structure.with_types_below(structure.types.values().flatten().copied());
    let undeclared = in_use.iter().filter_map(|kind| structure.children.get(kind)).map(|own| own.undeclared.clone());
    let undeclared = NameSet::union_all(undeclared);
    let of_undeclared =
        || structure.children.keys().copied().filter(|&kind| kind == Type::Any || types == Types::Authored);
    let types_named = |names| {
        let declared = structure.named(names).flat_map(|id| structure.types[&id].iter().copied());
        let others = (!undeclared.intersect(names).is_empty()).then(of_undeclared);
        declared.chain(others.into_iter().flatten()).unique()
    };

    // An empty element may be valid only by its default, so that can never go.
    let mut defaulted = structure.types.keys().copied().filter(|&id| schema[id].constraint.is_some()).peekable();
    if defaulted.peek().is_some() {
        let below = structure.with_types_below(types_named(&reads.texts));
        let is_read = |&id: &ElementId| {
            reads.texts.contains(&schema[id].name) || structure.holders(id).any(|kind| below.contains(&kind))
        };
        if let Some(id) = defaulted.find(is_read) {
            return Err(format!("an assertion would take the default of `{}` for its text", schema[id].name.local));
        }
    }

    let mut found = Vec::new();
    for read in &reads.attributes {
        let uses = types_named(&read.owners).flat_map(|kind| &structure.components.complex(kind).attributes.uses);
        for (name, &id) in uses.filter(|(name, _)| read.names.contains(name)) {
            let is_noticed =
                |default: &str| read.only.is_none_or(|word| default.split_whitespace().eq(word.split_whitespace()));
            if !structure.default_of(id).is_some_and(|default| is_noticed(&default.text)) {
                continue;
            }
            let constraints = [&schema[id].constraint, &schema[schema[id].attribute].constraint];
            if types == Types::Authored || constraints.into_iter().flatten().any(|own| own.is_fixed) {
                return Err(format!("an assertion would see the default of the attribute `{}`", name.local));
            }
            found.push(id);
        }
    }
    Ok(found)
}

/// Drops the defaults, and gives the note that says so.
pub(super) fn drop_all(schema: &mut Schema, uses: OrderedSet<UseId>) -> Vec<String> {
    for &id in &uses {
        let attribute = schema[id].attribute;
        schema[id].constraint = None;
        schema[attribute].constraint = None;
    }
    let names = uses.iter().map(|&id| format!("`{}`", schema[schema[id].attribute].name.local)).unique().join(", ");
    let note = format!("defaults of {names} were dropped, since the rules would take them for what a document says");
    Vec::from_iter((!uses.is_empty()).then_some(note))
}
