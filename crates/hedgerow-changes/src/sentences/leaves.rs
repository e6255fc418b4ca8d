//! What a scope has for values, types, wildcards and defaults, as the proof of a sentence needs it.

use std::sync::Arc;

use hedgerow_datatypes::{Detached, Difference, Strings};
use hedgerow_grammar::{Expr, ExprId, Has, Name, NameSet, Values};
use hedgerow_xml::XSI;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::proof::{Scope, only};
use crate::declared::declarations;
use crate::items::{Depth, Sort, Thing, is_definition, parts_with_items};
use crate::pair::{Pair, SIDES};
use crate::sentence::Part;
use crate::stated::element_mode;
use crate::versions::identity;

impl Scope<'_> {
    /// The values of each leaf for the attribute in some content, or that content itself if the text is meant.
    fn places(&self, content: ExprId) -> Vec<ExprId> {
        let Some(wanted) = &self.attribute else { return vec![content] };
        let grammar = self.grammar();
        let value = |leaf| match grammar[leaf] {
            Expr::Attribute(names, value) if grammar[names].overlaps(wanted) => Some(value),
            _ => None,
        };
        grammar.leaves(content, Has::ATTRIBUTES).into_iter().filter_map(value).collect()
    }

    /// Whether both versions have the attribute. If one lacks it, that is the news, and not its values.
    pub(super) fn has_values(&self) -> bool {
        self.site.content.iter().all(|&content| !self.places(content).is_empty())
    }

    pub fn values(&self) -> &Pair<Strings> {
        self.values.get_or_init(|| {
            SIDES.map(|side| {
                let strings = |value| Values::default().strings(self.grammar(), value);
                match self.attribute {
                    Some(_) => Strings::union(self.places(self.site.content[side]).into_iter().map(strings)),
                    None => self.models[side].texts(),
                }
            })
        })
    }

    pub(super) fn has_value_only_in(&self, side: usize, value: ExprId) -> bool {
        let Expr::Data(datatype) = &self.grammar()[value] else { return false };
        let values = self.values();
        match datatype.literal() {
            // The spelling of a qualified name depends on the prefixes around it.
            Some(literal) if literal.qualified().is_some() => {
                let own = Strings::from((**datatype).clone());
                values[side].includes(&own) && matches!(own.difference(&values[1 - side]), Difference::Example(_))
            }
            Some(literal) => only(side, |side| values[side].contains(literal.text(), &Detached)),
            None => false,
        }
    }

    /// Whether a version has the part for the values, or in the content.
    fn uses(&self, side: usize, part: &Part, depth: Depth) -> bool {
        let grammar = self.grammar();
        let mut pending = self.places(self.site.whole[side]);
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            let is_entered = depth == Depth::Through || !is_definition(grammar, id);
            if seen.insert(id) && is_entered && !matches!(grammar[id], Expr::Attribute(..)) {
                pending.extend(grammar.iter_parts(id));
            }
        }
        self.steps.set(self.steps.get() + seen.len() as u64);
        match part {
            Part::Definition(wanted) => seen.iter().any(|&id| identity(grammar, id).as_ref() == Some(wanted)),
            Part::Values(values) => {
                grammar.leaves(*values, Has::DATA | Has::TEXT).iter().all(|leaf| seen.contains(leaf))
            }
        }
    }

    /// The old part may live on inside a definition, as the base of the new type does.
    pub(super) fn is_replaced(&self, [old, new]: &Pair<Part>) -> bool {
        self.uses(0, old, Depth::Through) && self.uses(1, new, Depth::Through) && !self.uses(1, old, Depth::Own)
    }

    /// The names that an XSD's wildcard leaves out follow from the declarations, and count as its own.
    pub fn wildcards(&self, sort: Sort) -> Pair<NameSet> {
        SIDES.map(|side| {
            if let Some((names, _)) = self.stated_wildcard(sort, side) {
                return names.wildcard_hull();
            }
            let is_xsd = self.versions.originals[side].origin.interprets_xsi;
            let all = self.models[side].wildcards(sort).iter().copied();
            NameSet::union_all(all.map(|names| if is_xsd { names.wildcard_hull() } else { names.clone() }))
        })
    }

    /// The wildcard for attributes, where the schema states one.
    fn stated_wildcard(&self, sort: Sort, side: usize) -> Option<&(NameSet, &'static str)> {
        self.versions.attribute_wildcard(side, self.site.pair.filter(|_| sort == Sort::Attribute)?[side])
    }

    /// The `processContents` of each wildcard of this sort.
    pub(super) fn all_modes(&self, sort: Sort, side: usize) -> Vec<&'static str> {
        if sort == Sort::Attribute {
            return Vec::from_iter(self.stated_wildcard(sort, side).map(|wildcard| wildcard.1));
        }
        let parts = parts_with_items(self.grammar(), self.site.content[side], Depth::Through).into_iter();
        parts.filter_map(|part| element_mode(self.grammar(), part.0)).collect()
    }

    /// How wildcards check what they match, if in each version all do so alike.
    pub fn modes(&self, sort: Sort) -> Option<Pair<Arc<str>>> {
        let [old, new] = SIDES.map(|side| self.all_modes(sort, side).into_iter().all_equal_value().ok());
        Some([old?.into(), new?.into()])
    }

    /// If either version has several wildcards for elements, a key for those of the new one. A sentence does not say
    /// which of them it is about, so without this the change of another would pass a baseline.
    pub(super) fn key_of_several(&self, sort: Sort) -> Option<String> {
        (sort == Sort::Element).then_some(())?;
        let [(before, _), (after, digest)] = self.models.each_ref().map(|model| model.wildcard_digest());
        (before.max(after) > 1).then(|| format!("{digest:016x}"))
    }

    /// The values that a version allows for one of the `xsi:` attributes.
    fn xsi_values(&self, side: usize, local: &str) -> impl Iterator<Item = ExprId> {
        let (grammar, name) = (self.grammar(), Name::new(XSI, local));
        grammar.leaves(self.site.whole[side], Has::ATTRIBUTES).into_iter().filter_map(move |leaf| match grammar[leaf] {
            Expr::Attribute(names, value) if grammar[names].contains(&name) => Some(value),
            _ => None,
        })
    }

    pub(super) fn may_be_nil(&self, side: usize) -> bool {
        self.xsi_values(side, "nil")
            .any(|value| Values::default().strings(self.grammar(), value).contains("true", &Detached))
    }

    pub(super) fn can_name(&self, side: usize, name: &Name) -> bool {
        let grammar = self.grammar();
        let names_it = |value: ExprId| match &grammar[value] {
            Expr::Data(data) => {
                data.literal().is_none_or(|own| own.qualified() == Some((&name.namespace, &name.local)))
            }
            _ => true,
        };
        self.xsi_values(side, "type").flat_map(|value| grammar.leaves(value, Has::DATA | Has::TEXT)).any(names_it)
    }

    pub(super) fn defaults(&self) -> Option<Pair<Option<Arc<str>>>> {
        let Some(names) = &self.attribute else {
            return self.site.pair.map(|pair| SIDES.map(|side| self.versions.default_of(side, pair[side])));
        };
        let thing = Thing { sort: Sort::Attribute, name: names.single()?.clone() };
        let [old, new] = SIDES.map(|side| {
            let declared =
                declarations(self.grammar(), self.site.whole[side], |_| false).swap_remove(&self.attribute)?;
            (self.models[side].count(&thing).min == 0).then_some(declared.default)
        });
        Some([old?, new?])
    }
}
