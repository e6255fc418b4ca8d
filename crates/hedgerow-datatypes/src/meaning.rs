//! Sets of strings in words, for the comment on a pattern of our own making.

use hedgerow_automata::Occurs;
use itertools::Itertools;

use crate::strings::Set;
use crate::{Datatype, Regular, Strings};

/// How many members of a union are named.
const MOST_MEMBERS: usize = 12;

impl Datatype {
    /// Adds a pattern, with what it means if that is known.
    pub fn restrict_by(&mut self, pattern: &str, meaning: Option<&str>) -> Result<(), String> {
        let known = self.patterns.len();
        self.restrict("pattern", pattern)?;
        self.patterns[known..].iter_mut().for_each(|added| added.meaning = meaning.map(Into::into));
        Ok(())
    }

    /// What the pattern that [`Datatype::facets`] gives as this text means, if it is of our own making.
    pub fn meaning_of(&self, pattern: &str) -> Option<&str> {
        self.pattern(pattern)?.meaning.as_deref()
    }

    /// The type in words: "any int with maxInclusive 9".
    pub fn in_words(&self) -> String {
        if let Some(literal) = self.literal() {
            let text = literal.qualified().map_or(literal.text(), |name| name.1);
            return if text.is_empty() { "the empty string".into() } else { format!("`{text}`") };
        }
        let facet = |(name, text): (&str, String)| match self.meaning_of(&text) {
            Some(meaning) => format!("a pattern for {meaning}"),
            None if name == "pattern" => format!("the pattern `{text}`"),
            None => format!("{name} {text}"),
        };
        let facets = self.facets().into_iter().map(facet).join(" and ");
        format!("any {}{}{facets}", self.builtin.name(), if facets.is_empty() { "" } else { " with " })
    }
}

fn alternatives(mut members: Vec<String>, unnamed: usize) -> String {
    members.extend((unnamed > 0).then(|| format!("{unnamed} more")));
    match members.pop() {
        None => "nothing".into(),
        Some(only) if members.is_empty() => only,
        Some(last) => format!("{} or {last}", members.join(", ")),
    }
}

fn tokens_in_words(model: &Regular<Strings>) -> String {
    let part = |part: &Regular<Strings>| match part {
        Regular::Leaf(item) if item.atom().is_some() => item.in_words(),
        _ => format!("({})", tokens_in_words(part)),
    };
    match model {
        Regular::Leaf(item) => item.in_words(),
        Regular::Seq(parts) if parts.is_empty() => "nothing".into(),
        Regular::Seq(parts) => parts.iter().map(part).join(", then "),
        Regular::Choice(parts) => alternatives(parts.iter().map(part).collect(), 0),
        Regular::Repeat(body, occurs) => match *occurs {
            Occurs::OPTIONAL => format!("perhaps {}", part(body)),
            Occurs { min, max: None } => format!("{min} or more of {}", part(body)),
            Occurs { min, max: Some(max) } => format!("{min} to {max} of {}", part(body)),
        },
    }
}

impl Strings {
    /// The set in words: "any token but `none`".
    pub fn in_words(&self) -> String {
        let operand = |set: &Strings| match &*set.0 {
            Set::Except(..) | Set::List(_) => format!("({})", set.in_words()),
            _ => set.in_words(),
        };
        match &*self.0 {
            Set::Atom(datatype) => datatype.in_words(),
            Set::Union(union) => {
                let named = union.members.iter().take(MOST_MEMBERS).map(operand).collect();
                alternatives(named, union.members.len().saturating_sub(MOST_MEMBERS))
            }
            Set::Except(base, except) => match &*except.0 {
                Set::Except(all, kept) if all.is_universal() => {
                    format!("{} that is also {}", operand(base), operand(kept))
                }
                _ => format!("{} but {}", operand(base), operand(except)),
            },
            Set::List(model) => format!("a list: {}", tokens_in_words(model)),
        }
    }
}
