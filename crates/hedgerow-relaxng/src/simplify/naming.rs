//! Names the new definitions for what they hold, or for where they are used.

use std::sync::Arc;

use hedgerow_grammar::OrderedSet;
use hedgerow_grammar::identifier;
use hedgerow_grammar::schema::{Operator, PatternKind};
use hedgerow_grammar::sharing::name_from_content;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Facts;
use super::model::{DefinitionId, Kind, Model, PatternId};
use super::usage::Usage;

/// The most members of a definition that are looked at for its name.
const MOST_WORDS: usize = 200;

/// Whether the definition is named for this element, as `abbrev.attlist` is for `abbrev`. Such a name would mislead if
/// other elements came to use it.
pub fn is_named_for(model: &Model, definition: DefinitionId, element: PatternId) -> bool {
    let (Some(name), Kind::Element(label, _)) = (&model[definition].name, &model[element].kind) else { return false };
    let stem = model.leaves[*label].names.stem();
    let is_edge = |next: Option<char>| next.is_none_or(|next| !next.is_alphanumeric());
    let is_word = |(at, _)| is_edge(name[..at].chars().next_back()) && is_edge(name[at + stem.len()..].chars().next());
    !model.is_element(model[definition].body) && name.match_indices(stem).any(is_word)
}

/// Gives a name to each definition in use that has none.
pub fn name_definitions(model: &mut Model) {
    let usage = Usage::of(model);
    let mut taken: FxHashSet<Arc<str>> = usage.definitions.iter().filter_map(|&id| model[id].name.clone()).collect();
    let nameless = usage.definitions[1..].iter().copied().filter(|&id| model[id].name.is_none());
    let (owners, facts) = (Owners::of(model, &usage), &mut Facts::default());
    // Elements have the first claim to their own names, and the most widely used part has it to `common`.
    let ranked = nameless
        .map(|id| (id, owners.names(id)))
        .sorted_by_key(|(id, owners)| (!model.is_element(model[*id].body), std::cmp::Reverse(owners.len())));
    let mut names = Vec::new();
    for (id, owners) in ranked {
        let body = model[id].body;
        let is_free = |name: &str| name != "start" && !taken.contains(name);
        let mut words = Vec::new();
        collect_words(model, body, &mut words);
        // Namesakes in one place differ in their content.
        if let Kind::Element(_, content) = model[body].kind {
            collect_words(model, content, &mut words);
        }
        let of_element = words.first().filter(|_| model.is_element(body)).into_iter().flat_map(|&stem| {
            [identifier(stem)]
                .into_iter()
                .chain(owners.iter().map(move |owner| identifier(&format!("{stem}.in.{owner}"))))
        });
        let name = of_element.into_iter().find(|name| is_free(name));
        let name: Arc<str> =
            name.unwrap_or_else(|| name_from_content(&words, &owners, kind_of(model, facts, body), is_free)).into();
        taken.insert(name.clone());
        names.push((id, name));
    }
    names.into_iter().for_each(|(id, name)| model[id].name = Some(name));
}

/// The last word of a name.
fn kind_of(model: &Model, facts: &mut Facts, id: PatternId) -> &'static str {
    let contents = facts.of(model, id);
    let is_value = |&member: &PatternId| matches!(model[model.resolved(member)].kind, Kind::Value(_));
    match model[id].kind {
        Kind::Element(..) => "element",
        Kind::Attribute(..) => "attribute",
        Kind::Repeat(body, _) if matches!(model[body].kind, Kind::Attribute(..)) => "attribute",
        _ if !contents.has_children => "attributes",
        Kind::Value(_) | Kind::Except(_) | Kind::List(_) => "type",
        Kind::Join(Operator::Choice, ref members) if members.iter().any(is_value) => "values",
        Kind::Join(Operator::Choice, _) => "choice",
        Kind::Join(Operator::Group, _) if !contents.has_attributes => "sequence",
        _ => "content",
    }
}

/// The names and values in a pattern. Those that it has itself come before those of the new definitions in it.
fn collect_words<'a>(model: &'a Model, id: PatternId, words: &mut Vec<&'a str>) {
    let mut pending = OrderedSet::from_iter([id]);
    let mut next = 0;
    while let Some(&body) = pending.get_index(next).filter(|_| words.len() < MOST_WORDS) {
        let mut stack = vec![body];
        while let Some(id) = stack.pop() {
            match model[id].kind {
                Kind::Element(label, _) | Kind::Attribute(label, _) => words.push(model.leaves[label].names.stem()),
                Kind::Ref(target) => match &model[target].name {
                    Some(name) if !is_one_node(model, model[target].body) => words.push(name),
                    _ if is_one_node(model, model[target].body) => stack.push(model[target].body),
                    _ => _ = pending.insert(model[target].body),
                },
                Kind::Value(value) => match &model.leaves[value].written.kind {
                    PatternKind::Value(_, text, _) => words.push(text),
                    PatternKind::Data(name, _) => words.push(&name.local),
                    _ => {}
                },
                Kind::Text => words.push("text"),
                _ => stack.extend(model.parts(id).iter().rev()),
            }
        }
        next += 1;
    }
}

/// Whether the pattern is an element or an attribute, whose own name is shorter than any definition's.
fn is_one_node(model: &Model, id: PatternId) -> bool {
    match model[id].kind {
        Kind::Repeat(body, _) => matches!(model[body].kind, Kind::Attribute(..)),
        ref kind => matches!(kind, Kind::Element(..) | Kind::Attribute(..)),
    }
}

/// What stands around a reference: the innermost element or attribute, or else the definition.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Owner {
    Named(String),
    Nameless(DefinitionId),
}

/// Those of the references to each definition.
struct Owners(FxHashMap<DefinitionId, Vec<Owner>>);

impl Owners {
    fn of(model: &Model, usage: &Usage) -> Self {
        let mut owners = FxHashMap::<_, Vec<_>>::default();
        for &definition in &usage.definitions {
            let owner =
                model[definition].name.as_deref().map_or(Owner::Nameless(definition), |name| Owner::Named(name.into()));
            let mut pending = vec![(model[definition].body, owner)];
            while let Some((id, owner)) = pending.pop() {
                match model[id].kind {
                    Kind::Ref(target) if model[target].name.is_none() => owners.entry(target).or_default().push(owner),
                    Kind::Element(label, inner) | Kind::Attribute(label, inner) => {
                        pending.push((inner, Owner::Named(model.leaves[label].names.stem().into())));
                    }
                    _ => pending.extend(model.parts(id).iter().rev().map(|&part| (part, owner.clone()))),
                }
            }
        }
        Self(owners)
    }

    /// The names of a definition's owners. A nameless one stands for its own owners.
    fn names(&self, definition: DefinitionId) -> Vec<String> {
        let mut found = OrderedSet::from_iter([Owner::Nameless(definition)]);
        let mut next = 0;
        while let Some(owner) = found.get_index(next) {
            if let Owner::Nameless(outer) = owner {
                found.extend(self.0.get(outer).into_iter().flatten().cloned());
            }
            next += 1;
        }
        found.into_iter().filter_map(|owner| if let Owner::Named(name) = owner { Some(name) } else { None }).collect()
    }
}
