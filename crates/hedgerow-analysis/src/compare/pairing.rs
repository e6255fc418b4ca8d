//! What a question is about, and the attributes by which its alternatives are paired.

use std::rc::Rc;
use std::sync::Arc;

use hedgerow_automata::{Symbol, TermId};
use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Atom, ExprId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::Engine;

/// A left model or one of its alternatives, and the model of each group of rivals.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    /// The model as an expression, without the optional attributes that it shares with other alternatives.
    pub expr: ExprId,
    pub model: TermId,
    pub rivals: Vec<TermId>,
}

/// The attributes of an alternative: some that it always has, and all that it can have.
pub(super) struct AttributeSummary {
    pub required: Vec<Symbol>,
    pub possible: Vec<Symbol>,
}

/// With up to this many values of the tag, a model that may have any of them has few rivals anyway.
const FEW_TAGS: usize = 8;

/// The name and the type of an attribute that has just one value, and so can tell alternatives apart.
type Tag = (Atom, Builtin);

/// The tag and its value, if the attribute is one.
fn tag_of(engine: &Engine, attribute: Symbol) -> Option<(Tag, &Arc<str>)> {
    let [name] = *engine.attribute_atoms(attribute) else { return None };
    let (builtin, value) = engine.strings(attribute)?.sole_value()?;
    Some(((name, builtin), value))
}

/// The alternatives of a group of rivals, filed under the attribute that most of them are told apart by. Among
/// thousands of derived types, `xsi:type="t7"` then finds its like without a look at the others.
pub(super) struct AlternativeIndex {
    pub alternatives: Vec<(TermId, Rc<AttributeSummary>)>,
    tag: Option<Tag>,
    by_value: FxHashMap<Arc<str>, Vec<usize>>,
    /// Those that allow the attribute, and not just with values that could be filed.
    unfiled: Vec<usize>,
}

impl AlternativeIndex {
    pub fn new(engine: &Engine, alternatives: Vec<(TermId, Rc<AttributeSummary>)>) -> Self {
        let required = alternatives.iter().flat_map(|(_, attributes)| &attributes.required);
        let tags = required.filter_map(|&attribute| Some(tag_of(engine, attribute)?.0));
        // The tag that the most alternatives require.
        let tag = tags.sorted().dedup_with_count().max().map(|(_, tag)| tag);
        let mut by_value = FxHashMap::<_, Vec<_>>::default();
        let mut unfiled = Vec::new();
        for (index, (_, attributes)) in alternatives.iter().enumerate() {
            let has_the_name = |attribute: &&Symbol| {
                tag.is_some_and(|(name, _)| engine.attribute_atoms(**attribute).binary_search(&name).is_ok())
            };
            for &attribute in attributes.possible.iter().filter(has_the_name) {
                match tag_of(engine, attribute).filter(|found| Some(found.0) == tag) {
                    Some((_, value)) => by_value.entry(value.clone()).or_default().push(index),
                    None => unfiled.push(index),
                }
            }
        }
        Self { alternatives, tag, by_value, unfiled }
    }

    /// The model without the attribute by which many are filed here, if that is optional in it.
    pub fn untagged(&self, engine: &mut Engine, model: TermId) -> Option<TermId> {
        let (name, _) = self.tag.filter(|_| self.by_value.len() > FEW_TAGS)?;
        let mut factors = engine.terms.factors(model);
        factors.remove(factors.iter().position(|&factor| engine.optional_name(factor) == Some(name))?);
        Some(engine.terms.interleave(factors))
    }

    /// The places of the alternatives that are not ruled out by the value of that attribute.
    pub fn candidates(&self, engine: &Engine, ours: &AttributeSummary) -> Vec<usize> {
        let mut tags = ours.required.iter().filter_map(|&attribute| tag_of(engine, attribute));
        match tags.find(|found| Some(found.0) == self.tag) {
            Some((_, value)) => {
                self.by_value.get(value).into_iter().flatten().merge(&self.unfiled).copied().dedup().collect()
            }
            None => (0..self.alternatives.len()).collect(),
        }
    }
}
