//! Writes a set of strings as one pattern, for targets that lack exceptions or structured lists.

use hedgerow_automata::{Budget, Occurs, Term, TermId, Terms, budgets};
use itertools::Itertools;

use crate::formula::Formula;
use crate::machine::Machine;
use crate::pattern::{Alphabet, CharSet, Regex};
use crate::strings::Set;
use crate::translate::Approximation;
use crate::{Builtin, Datatype, Regular, Strings, Whitespace};

/// The most sets of characters in a pattern that is made from an automaton, and the most items in the model of a list.
const MOST_LEAVES: usize = 400;
/// The most bytes in a pattern. Nobody can read a longer one, and validators are slow to compile it.
const LONGEST: usize = 2000;

impl Strings {
    /// Whether whitespace around and between words never matters.
    pub fn ignores_whitespace(&self) -> bool {
        match &*self.0 {
            Set::Atom(datatype) => datatype.builtin.whitespace() == Whitespace::Collapse || datatype.is_universal(),
            Set::Union(union) => union.others.iter().all(Strings::ignores_whitespace),
            Set::Except(base, except) => base.ignores_whitespace() && except.ignores_whitespace(),
            Set::List(_) => true,
        }
    }

    /// A string type with a pattern that has exactly these strings, if there is one of a tolerable length.
    pub fn as_patterned(&self) -> Option<Datatype> {
        let builtin = if self.ignores_whitespace() { Builtin::Token } else { Builtin::String };
        let mut datatype = Datatype::from(builtin);
        datatype.restrict_by(&self.pattern(builtin.whitespace())?, Some(&self.in_words())).ok()?;
        Some(datatype)
    }

    /// A pattern that matches just this set's strings, if there is one of a tolerable length.
    ///
    /// `whitespace` is that of the type which the pattern is to restrict. If that collapses, the pattern need only be
    /// right for collapsed strings, and so can be much shorter.
    pub fn pattern(&self, whitespace: Whitespace) -> Option<String> {
        let collapsed = whitespace == Whitespace::Collapse;
        let regex = match &*self.0 {
            // A list keeps its structure, with spaces between its tokens, which reads better than what an automaton
            // gives.
            Set::List(model) if collapsed && model.leaves().len() <= MOST_LEAVES => {
                let model = model.map(&mut Strings::token_regex);
                let tokens = first_unspaced(&model)?;
                if model.length().min == 0 { Regex::Repeat(Box::new(tokens), Occurs::OPTIONAL) } else { tokens }
            }
            _ if collapsed && self.ignores_whitespace() => self.regex_among(r"(\S+( \S+)*)?")?,
            _ => self.regex_among(r"[\s\S]*")?,
        };
        Some(regex.spelled()).filter(|text| text.len() <= LONGEST)
    }

    /// The expression for those of its strings that are one token.
    fn token_regex(&self) -> Option<Regex> {
        if let Set::Union(union) = &*self.0 {
            return union.members.iter().map(Strings::token_regex).collect::<Option<_>>().map(Regex::Choice);
        }
        let is_token = |regex: &Regex| {
            regex.length().min > 0
                && regex.leaves().iter().all(|set| !" \t\n\r".chars().any(|space| set.contains(space)))
        };
        let as_written = match self.exact_formula()? {
            Formula::Normalized(_, inner) => *inner,
            other => other,
        };
        // The author's own pattern will do if it can match neither a space nor the empty string.
        match as_written {
            Formula::Matches(regex) if is_token(&regex) => Some((*regex).clone()),
            _ => self.regex_among(r"\S+"),
        }
    }

    /// The set as a formula, unless that would only approximate it.
    fn exact_formula(&self) -> Option<Formula> {
        (!self.mentions_entities())
            .then(|| Formula::of(self, Approximation::Over, None))
            .filter(|over| *over == Formula::of(self, Approximation::Under, None))
    }

    /// The expression for those of its strings that match the pattern `universe`, by way of their minimal automaton.
    fn regex_among(&self, universe: &str) -> Option<Regex> {
        let mut machine = Machine::new(&Formula::All(vec![self.exact_formula()?, Formula::known(universe)]));
        let mut terms = Terms::default();
        let mut budget = Budget::new(budgets::VALUES_AS_PATTERN);
        let term = machine.automaton(&mut budget).ok()?.term(&mut terms, MOST_LEAVES, &mut budget).ok()?;
        Some(regex_of(&terms, term, &machine.alphabet))
    }
}

fn regex_of(terms: &Terms, term: TermId, alphabet: &Alphabet) -> Regex {
    let parts = terms.parts(term).into_iter().filter(|&part| part != TermId::EMPTY);
    let parts = parts.map(|part| regex_of(terms, part, alphabet)).collect_vec();
    match &terms[term] {
        Term::OneOf(classes) => Regex::Leaf(CharSet::of(
            classes.iter().flat_map(|&class| alphabet.classes[class as usize].ranges()).copied(),
        )),
        Term::Choice(members) if members.contains(&TermId::EMPTY) => {
            Regex::Repeat(Box::new(Regex::Choice(parts)), Occurs::OPTIONAL)
        }
        Term::Choice(_) | Term::Fail => Regex::Choice(parts),
        Term::Repeat(_, occurs) => Regex::Repeat(Box::new(Regex::Seq(parts)), *occurs),
        _ => Regex::Seq(parts),
    }
}

/// The model's words, with a space before each token.
fn spaced(model: &Regular<Option<Regex>>) -> Option<Regex> {
    let parts = model.parts().iter().map(spaced).collect::<Option<Vec<_>>>()?;
    Some(match model {
        Regular::Leaf(token) => Regex::Seq(vec![Regex::literal(" "), token.clone()?]),
        Regular::Seq(_) => Regex::Seq(parts),
        Regular::Choice(_) => Regex::Choice(parts),
        Regular::Repeat(_, occurs) => Regex::Repeat(Box::new(Regex::Seq(parts)), *occurs),
    })
}

/// The model's words other than the empty one, with a space before each token but the first.
fn first_unspaced(model: &Regular<Option<Regex>>) -> Option<Regex> {
    let mut alternatives = Vec::new();
    match model {
        Regular::Leaf(token) => alternatives.push(token.clone()?),
        Regular::Choice(parts) => alternatives = parts.iter().map(first_unspaced).collect::<Option<_>>()?,
        Regular::Seq(parts) => {
            // The first token may come from any part that has only optional ones before it.
            for (index, part) in parts.iter().enumerate().take_while_inclusive(|(_, part)| part.length().min == 0) {
                let rest = parts[index + 1..].iter().map(spaced);
                alternatives.push(Regex::Seq([first_unspaced(part)].into_iter().chain(rest).collect::<Option<_>>()?));
            }
        }
        Regular::Repeat(body, occurs) => {
            let rest = Occurs::new(occurs.min.saturating_sub(1), occurs.max.map(|max| max.saturating_sub(1)));
            let rest = if rest.max == Some(0) { None } else { Some(Regex::Repeat(Box::new(spaced(body)?), rest)) };
            alternatives.push(Regex::Seq([first_unspaced(body)?].into_iter().chain(rest).collect()));
        }
    }
    Some(if alternatives.len() == 1 { alternatives.swap_remove(0) } else { Regex::Choice(alternatives) })
}
