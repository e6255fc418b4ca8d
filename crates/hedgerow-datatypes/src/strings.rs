//! Sets of strings: datatypes under union, exception and lists.

use std::sync::Arc;

use hedgerow_automata::{OrderedSet, TermId, Terms};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::{Builtin, Context, Datatype, Detached, Regular, Whitespace, tokens};

/// The strings that an attribute or an element may hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Strings(pub(crate) Arc<Set>);

#[derive(Debug, PartialEq, Eq, Hash)]
#[expect(clippy::large_enum_variant, reason = "a set is always behind an `Arc`, and most are atoms")]
pub(crate) enum Set {
    Atom(Datatype),
    Union(Union),
    Except(Strings, Strings),
    List(Regular<Strings>),
}

/// A union, with its enumerated tokens indexed.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Union {
    pub members: Vec<Strings>,
    /// The text of each member that is one [token](Strings::token), so that a long enumeration takes one look-up.
    pub tokens: FxHashSet<Arc<str>>,
    /// The remaining members.
    pub others: Vec<Strings>,
}

impl std::hash::Hash for Union {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.members.hash(state);
    }
}

impl From<Datatype> for Strings {
    fn from(datatype: Datatype) -> Self {
        Self(Arc::new(Set::Atom(datatype)))
    }
}

impl Strings {
    /// Every string.
    pub fn any() -> Self {
        Datatype::from(Builtin::String).into()
    }

    /// The empty string, and whitespace alone.
    pub fn blank() -> Self {
        Datatype::value(Builtin::Token, "", &Detached).map_or_else(|_| Self::union([]), Self::from)
    }

    /// The strings that are in any of the sets.
    pub fn union(sets: impl IntoIterator<Item = Strings>) -> Self {
        let mut members = OrderedSet::default();
        for set in sets {
            members.extend(set.members().iter().cloned());
        }
        if members.len() == 1 {
            return members[0].clone();
        }
        let tokens = members.iter().filter_map(Strings::token).cloned().collect();
        let others = members.iter().filter(|member| member.token().is_none()).cloned().collect();
        Self(Arc::new(Set::Union(Union { members: members.into_iter().collect(), tokens, others })))
    }

    /// The strings that are in this set and not in the other.
    pub fn except(self, other: Strings) -> Self {
        if other.members().is_empty() { self } else { Self(Arc::new(Set::Except(self, other))) }
    }

    /// The strings that are in both sets.
    pub fn intersect(self, other: Strings) -> Self {
        self.except(Self::any().except(other))
    }

    /// The strings whose tokens match the expression.
    pub fn list(tokens: Regular<Strings>) -> Self {
        Self(Arc::new(Set::List(tokens)))
    }

    /// The members of a union, or the set itself.
    pub(crate) fn members(&self) -> &[Strings] {
        if let Set::Union(union) = &*self.0 { &union.members } else { std::slice::from_ref(self) }
    }

    pub(crate) fn atom(&self) -> Option<&Datatype> {
        if let Set::Atom(datatype) = &*self.0 { Some(datatype) } else { None }
    }

    /// The text, if this set is one text with any whitespace around its words.
    pub(crate) fn token(&self) -> Option<&Arc<str>> {
        let datatype = self
            .atom()
            .filter(|atom| atom.builtin.is_textual() && atom.builtin.whitespace() == Whitespace::Collapse)?;
        datatype.literal.as_ref().map(|literal| &literal.text)
    }

    /// The type and the text, if this set is one string or one qualified name. Two such sets of one type have nothing
    /// in common unless their texts are equal.
    pub fn sole_value(&self) -> Option<(Builtin, &Arc<str>)> {
        let datatype = self.atom().filter(|atom| atom.builtin.is_textual() || atom.builtin.is_qualified())?;
        Some((datatype.builtin, &datatype.literal.as_ref()?.text))
    }

    /// The type and the texts, if each member of this set has a [sole value](Strings::sole_value) of one type.
    pub fn listed(&self) -> Option<(Builtin, Vec<&str>)> {
        let builtin = self.members().first()?.sole_value()?.0;
        let values = self.members().iter().map(|member| member.sole_value().filter(|value| value.0 == builtin));
        let texts = values.map(|value| Some(&**value?.1)).collect::<Option<_>>()?;
        (!builtin.is_entity()).then_some((builtin, texts))
    }

    /// Every datatype that the set mentions.
    pub fn datatypes(&self) -> Vec<&Datatype> {
        match &*self.0 {
            Set::Atom(datatype) => vec![datatype],
            Set::Union(union) => union.members.iter().flat_map(Strings::datatypes).collect(),
            Set::Except(base, except) => [base.datatypes(), except.datatypes()].concat(),
            Set::List(model) => model.leaves().into_iter().flat_map(Strings::datatypes).collect(),
        }
    }

    /// Whether the set plainly has every string.
    pub fn is_universal(&self) -> bool {
        self.members().iter().any(|member| member.atom().is_some_and(Datatype::is_universal))
    }

    /// Whether any of its types is that of IDs or of references to them.
    pub fn has_ids(&self) -> bool {
        self.datatypes()
            .iter()
            .any(|datatype| matches!(datatype.builtin(), Builtin::Id | Builtin::IdRef | Builtin::IdRefs))
    }

    /// The part of the set that reads the text: a datatype, or for a list, the set of its items.
    pub fn reader_of(&self, text: &str, context: &dyn Context) -> Option<&Strings> {
        match &*self.0 {
            Set::Atom(_) => Some(self),
            Set::Union(union) => {
                union.members.iter().find(|member| member.contains(text, context))?.reader_of(text, context)
            }
            Set::Except(base, _) => base.reader_of(text, context),
            Set::List(model) => {
                if let [item] = model.leaves()[..] {
                    Some(item)
                } else {
                    None
                }
            }
        }
    }

    /// The built-in type as which the set reads the text, or for a list, its first token.
    pub fn builtin_for(&self, text: &str, context: &dyn Context) -> Option<Builtin> {
        let reader = self.reader_of(text, context)?;
        match &*reader.0 {
            Set::Atom(datatype) => Some(datatype.builtin.item().unwrap_or(datatype.builtin)),
            _ => reader.builtin_for(tokens(text).next()?, context),
        }
    }

    /// Whether the text is in the set.
    pub fn contains(&self, text: &str, context: &dyn Context) -> bool {
        match &*self.0 {
            Set::Atom(datatype) => datatype.accepts(text, context),
            Set::Union(union) => {
                union.tokens.contains(&*Whitespace::Collapse.apply(text))
                    || union.others.iter().any(|member| member.contains(text, context))
            }
            Set::Except(base, except) => base.contains(text, context) && !except.contains(text, context),
            Set::List(model) => Self::list_contains(model, text, context),
        }
    }

    fn list_contains(model: &Regular<Strings>, text: &str, context: &dyn Context) -> bool {
        // XSD's lists have one type of item, and need no automaton.
        if let Regular::Repeat(body, occurs) = model
            && let Regular::Leaf(item) = &**body
        {
            let count = tokens(text).try_fold(0, |count, token| item.contains(token, context).then_some(count + 1));
            return count.is_some_and(|count| occurs.min <= count && occurs.max.is_none_or(|max| count <= max));
        }
        // Each item is a symbol. A token may match several, so the derivative is taken by all of them at once.
        let mut terms = Terms::default();
        let mut items = Vec::new();
        let start = model.term(&mut terms, &mut |terms, item| {
            items.push(item);
            terms.one_of([items.len() as u32 - 1])
        });
        let end = tokens(text).try_fold(start, |left, token| {
            let matching =
                terms.first_symbols(&[left]).into_iter().filter(|&item| items[item as usize].contains(token, context));
            let letter = terms.one_of(matching);
            Some(terms.derive(left, letter)).filter(|&left| left != TermId::FAIL)
        });
        end.is_some_and(|end| terms.nullable(end))
    }
}

/// For messages: a few words on what the set holds.
impl std::fmt::Display for Strings {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const MOST: usize = 8;
        match &*self.0 {
            Set::Atom(datatype) => match &datatype.literal {
                Some(literal) => write!(out, "{:?}", literal.qualified().map_or(literal.text(), |name| name.1)),
                None => {
                    let facets =
                        datatype.facets().into_iter().map(|(facet, value)| format!(" {facet} {value}")).join(",");
                    write!(out, "{}{}{facets}", datatype.builtin.name(), if facets.is_empty() { "" } else { " with" })
                }
            },
            Set::Union(union) => {
                write!(out, "{}", union.members.iter().take(MOST).format(" or "))?;
                if union.members.len() > MOST { write!(out, " or {} more", union.members.len() - MOST) } else { Ok(()) }
            }
            Set::Except(base, except) => write!(out, "{base} but not ({except})"),
            Set::List(model) => write!(out, "a list of ({})", Strings::union(model.leaves().into_iter().cloned())),
        }
    }
}
