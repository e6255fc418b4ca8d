//! Decides whether a sentence is true. [`Sentence`] says what each claims.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use hedgerow_datatypes::{Detached, Difference, Strings};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, NameSet, Role, Values, budgets};
use hedgerow_xml::XSI;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::model::{MOST_ORDERED, Model};
use super::site::Site;
use crate::ChangeKind;
use crate::declared::declarations;
use crate::items::{Depth, Sort, Thing, is_definition, parts_with_items};
use crate::pair::{Pair, SIDES};
use crate::sentence::{Part, Sentence};
use crate::versions::{Identity, Versions, identity, role, type_name};

/// What sentences are about.
pub(super) struct Scope<'a> {
    pub versions: &'a Versions<'a>,
    pub site: Site,
    pub models: Pair<Model<'a>>,
    /// The attribute whose values are meant. `None` for the text.
    pub attribute: Option<NameSet>,
    values: OnceCell<Pair<Strings>>,
    steps: &'a Cell<u64>,
}

/// What only a search or a validator can establish.
#[derive(Default)]
pub(super) struct Evidence {
    /// For each version, content that a search has shown only it to allow.
    pub contents: Pair<Vec<Vec<Thing>>>,
    /// For each version, a document that only it accepts, with what the other says of it.
    pub objections: Pair<Option<(String, String)>>,
}

/// A sentence that is true.
#[derive(Clone, Debug)]
pub(super) struct Proved {
    sentence: Sentence,
    attribute: Option<NameSet>,
}

impl Proved {
    pub fn sentence(&self) -> &Sentence {
        &self.sentence
    }

    /// The attribute whose values it is about.
    pub fn attribute(&self) -> Option<&NameSet> {
        self.attribute.as_ref()
    }
}

/// Whether the test holds for that side, and not for the other.
fn only(side: usize, test: impl Fn(usize) -> bool) -> bool {
    test(side) && !test(1 - side)
}

/// Every pair of positions in a list, the lower first.
fn pairs(things: &[Thing]) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..things.len()).array_combinations().map(|[first, second]| (first, second))
}

fn has_bit(masks: &[u64], row: usize, column: usize) -> bool {
    masks[row] >> column & 1 == 1
}

impl<'a> Scope<'a> {
    pub fn new(versions: &'a Versions<'a>, site: Site, steps: &'a Cell<u64>) -> Self {
        let models = site.content.map(|id| Model::new(&versions.grammar, id, steps));
        Self { versions, site, models, attribute: None, values: OnceCell::new(), steps }
    }

    pub fn grammar(&self) -> &'a Grammar {
        &self.versions.grammar
    }

    /// Makes further sentences about the values of this attribute, or about the text.
    pub fn turn_to(&mut self, attribute: Option<NameSet>) {
        self.attribute = attribute;
        self.values = OnceCell::new();
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps.get() > budgets::CHANGE_SENTENCES
    }

    pub fn prove(&self, sentence: Sentence, evidence: &Evidence) -> Option<Proved> {
        let is_free = matches!(sentence, Sentence::Objection { .. } | Sentence::Edited);
        let is_true = (is_free || !self.is_exhausted()) && self.holds(&sentence, evidence);
        is_true.then(|| Proved { sentence, attribute: self.attribute.clone() })
    }

    fn holds(&self, sentence: &Sentence, evidence: &Evidence) -> bool {
        let Self { models, site, versions, .. } = self;
        let is_named = |thing: &Thing, side: usize| models[side].named.contains(thing);
        let are_kept = |things: &[Thing]| {
            things.len() <= MOST_ORDERED
                && things.iter().all_unique()
                && things.iter().cartesian_product(SIDES).all(|(thing, side)| is_named(thing, side))
        };
        let are_children = |things: &[Thing]| are_kept(things) && things.iter().all(|one| one.sort == Sort::Element);
        match sentence {
            Sentence::Presence { thing, side, required, has_wildcard } => {
                let is_required = || required.contains(thing) && models[*side].requires_one_of(required);
                required.iter().chain([thing]).all(|thing| only(*side, |side| is_named(thing, side)))
                    && (required.is_empty() || is_required())
                    && *has_wildcard == models[1 - side].allows(thing)
            }
            Sentence::Root { thing, side, is_declaration } => {
                site.pair.is_none()
                    && only(*side, |side| is_named(thing, side))
                    && *is_declaration == versions.is_declared_only_in(*side, &thing.name)
            }
            Sentence::Moved { thing, namespace } => {
                let moved = Thing { name: Name::new(namespace.clone(), thing.name.local.clone()), ..*thing };
                only(0, |side| is_named(thing, side)) && only(1, |side| is_named(&moved, side))
            }
            Sentence::Count { thing, counts } => {
                counts[0] != counts[1]
                    && SIDES.into_iter().all(|side| is_named(thing, side) && models[side].count(thing) == counts[side])
            }
            Sentence::Empty { side } => site.pair.is_some() && only(*side, |side| models[side].may_be_empty()),
            Sentence::OneOf { things, side } => only(1 - side, |side| models[side].requires_one_of(things)),
            Sentence::Needs { things: things @ [present, absent], side } => {
                are_kept(things) && only(*side, |side| models[side].allows_without(present, absent))
            }
            Sentence::Exclusive { things } | Sentence::Combinable { things } if !are_kept(things) => false,
            Sentence::FixedOrder { things, .. } | Sentence::FreeOrder { things } if !are_children(things) => false,
            Sentence::Exclusive { things } => only(0, |side| {
                let companions = models[side].companions(things);
                pairs(things).any(|(a, b)| has_bit(&companions, a, b))
            }),
            Sentence::Combinable { things } => only(1, |side| {
                let companions = models[side].companions(things);
                pairs(things).all(|(a, b)| has_bit(&companions, a, b))
            }),
            Sentence::FixedOrder { things, is_new } => {
                let [old, new] = models.each_ref().map(|model| model.followers(things));
                pairs(things).all(|(a, b)| !has_bit(&new, b, a))
                    && pairs(things).any(|(a, b)| has_bit(&old, b, a) && has_bit(&new, a, b))
                    && *is_new == pairs(things).any(|(a, b)| has_bit(&new, a, b) && !has_bit(&old, a, b))
            }
            Sentence::FreeOrder { things } => {
                let [old, new] = models.each_ref().map(|model| model.followers(things));
                pairs(things).all(|(a, b)| has_bit(&new, a, b) && has_bit(&new, b, a))
                    && pairs(things).any(|(a, b)| has_bit(&old, a, b) != has_bit(&old, b, a))
            }
            Sentence::Content { things, side } => evidence.contents[*side].contains(things),
            Sentence::Text { side } => only(*side, |side| models[side].has(Has::TEXT | Has::DATA)),
            Sentence::Value { value, side } => self.has_values() && self.has_value_only_in(*side, *value),
            Sentence::ValuesLike { example, side } => {
                self.has_values() && only(*side, |side| self.values()[side].contains(example, &Detached))
            }
            Sentence::Facets { datatypes, kind } => {
                let [old, new] = self.values();
                self.is_replaced(&datatypes.map(Part::Values))
                    && (*kind != ChangeKind::RangeNarrowed || old.includes(new))
                    && (*kind != ChangeKind::RangeWidened || new.includes(old))
            }
            Sentence::Replaced { parts, .. } => self.is_replaced(parts),
            Sentence::Wildcard { sort, names } => names[0] != names[1] && *names == self.wildcards(*sort),
            Sentence::Checking { sort, modes } => modes[0] != modes[1] && self.modes(*sort).as_ref() == Some(modes),
            Sentence::Nil { side } => only(*side, |side| self.may_be_nil(side)),
            Sentence::NamedType { name, side, is_declaration } => {
                only(*side, |side| self.can_name(side, name))
                    && *is_declaration != versions.defines(1 - side, &Identity::Type(name.clone()))
            }
            Sentence::KnowsTypes { side } => {
                let name = type_name(self.grammar(), site.whole[*side]);
                only(*side, |side| versions.originals[side].knows_types())
                    && name.is_some_and(|name| self.can_name(*side, &name))
            }
            Sentence::Renamed { names } => {
                let is_own = |own: usize| only(own, |side| versions.defines(side, &Identity::Type(names[own].clone())));
                versions.lineage.names(&names[0]) == names.each_ref() && SIDES.into_iter().all(is_own)
            }
            Sentence::Base { name, bases } => {
                versions.lineage.other_base(name) == Some(bases.each_ref().map(Option::as_ref))
            }
            Sentence::Default { values } => values[0] != values[1] && self.defaults().as_ref() == Some(values),
            Sentence::Id { roles } => {
                let role = |id| declarations(self.grammar(), id, |_| false).get(&self.attribute).map(|own| own.role);
                roles[0] != roles[1] && site.whole.map(role) == roles.map(Some)
            }
            Sentence::Key { constraints } => site.pair.is_some_and(|pair| {
                let all = SIDES.map(|side| versions.constraints_of(side, pair[side]));
                let mut claimed = constraints.iter().zip(SIDES).filter_map(|(one, side)| Some((one.as_ref()?, side)));
                claimed.all(|(one, side)| {
                    all[side].contains(one) && all[1 - side].iter().all(|other| other.demand != one.demand)
                })
            }),
            Sentence::Objection { document, objection, side } => {
                evidence.objections[*side].as_ref().is_some_and(|known| (&known.0, &known.1) == (document, objection))
            }
            Sentence::Edited => site.whole[0] != site.whole[1],
        }
    }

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
    fn has_values(&self) -> bool {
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

    fn has_value_only_in(&self, side: usize, value: ExprId) -> bool {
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
    fn is_replaced(&self, [old, new]: &Pair<Part>) -> bool {
        self.uses(0, old, Depth::Through) && self.uses(1, new, Depth::Through) && !self.uses(1, old, Depth::Own)
    }

    /// The names that an XSD's wildcard leaves out follow from the declarations, and count as its own.
    pub fn wildcards(&self, sort: Sort) -> Pair<NameSet> {
        SIDES.map(|side| {
            let is_xsd = self.versions.originals[side].origin.interprets_xsi;
            let all = self.models[side].wildcards(sort).into_iter();
            NameSet::union_all(all.map(|names| if is_xsd { names.wildcard_hull() } else { names.clone() }))
        })
    }

    /// How wildcards check what they match, if in each version all that look up declarations do so alike.
    pub fn modes(&self, sort: Sort) -> Option<Pair<Arc<str>>> {
        let grammar = self.grammar();
        let mode = |id: ExprId| match grammar[id] {
            Expr::Noted(note, _) if role(grammar, id) == Some(&Role::Wildcard) && grammar.has(id, sort.leaves()) => {
                grammar[note].name.as_ref()?.rsplit('.').next().map(Arc::from)
            }
            _ => None,
        };
        let [old, new] = self.site.content.map(|content| {
            let parts = parts_with_items(grammar, content, Depth::Through).into_iter();
            parts.filter_map(|part| mode(part.0)).all_equal_value().ok()
        });
        Some([old?, new?])
    }

    /// The values that a version allows for one of the `xsi:` attributes.
    fn xsi_values(&self, side: usize, local: &str) -> impl Iterator<Item = ExprId> {
        let (grammar, name) = (self.grammar(), Name::new(XSI, local));
        grammar.leaves(self.site.whole[side], Has::ATTRIBUTES).into_iter().filter_map(move |leaf| match grammar[leaf] {
            Expr::Attribute(names, value) if grammar[names].contains(&name) => Some(value),
            _ => None,
        })
    }

    fn may_be_nil(&self, side: usize) -> bool {
        self.xsi_values(side, "nil")
            .any(|value| Values::default().strings(self.grammar(), value).contains("true", &Detached))
    }

    fn can_name(&self, side: usize, name: &Name) -> bool {
        let grammar = self.grammar();
        let names_it = |value: ExprId| match &grammar[value] {
            Expr::Data(data) => {
                data.literal().is_none_or(|own| own.qualified() == Some((&name.namespace, &name.local)))
            }
            _ => true,
        };
        self.xsi_values(side, "type").flat_map(|value| grammar.leaves(value, Has::DATA | Has::TEXT)).any(names_it)
    }

    fn defaults(&self) -> Option<Pair<Option<Arc<str>>>> {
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
