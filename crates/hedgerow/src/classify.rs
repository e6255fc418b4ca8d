//! The classes of a schema, with a reason for every "no".

use hedgerow_grammar::{Grammar, RuleId};
use hedgerow_rewrite::classify::{self as inner, Answer, Form};

use crate::{Error, Location, Schema};
use hedgerow_grammar::stack::deep;

/// A class of grammars. From `Ltg` to `Rtg`, each includes those before it; `Usg` stands apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Class {
    /// Local, as a DTD: an element's name gives its type.
    Ltg,
    /// Single-type, as an XSD: its name and its parent's type do.
    Stg,
    /// Restrained competition: those, and the names to its left.
    Rcg,
    /// Unambiguous restrained competition: those, and the names to its right.
    Urcg,
    /// Generalized restrained competition.
    Grcg,
    /// Unique subtree: an element's subtree gives its type.
    Usg,
    /// Any regular tree grammar, as RELAX NG.
    Rtg,
}

impl std::fmt::Display for Class {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The definition of an element.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition {
    /// Its name; one that the author did not name is called `title.in.info`.
    pub name: String,
    /// Where it stands.
    pub location: Option<Location>,
}

/// Why a property fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reason {
    /// What is the matter.
    pub message: String,
    /// The competing definitions.
    pub definitions: Vec<Definition>,
    /// Shortest sequences of children, with the competitors in brackets; or documents.
    pub examples: Vec<String>,
}

/// Whether a model's language has a deterministic form.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeterministicForm {
    /// This one, over element names; `%name` is a named group.
    Found(String),
    /// It has none.
    Impossible,
    /// If it has one, that is too large.
    TooLarge,
}

/// A content model that is not deterministic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// Whose model it is; `start` for the choice of roots.
    pub definition: Definition,
    /// The element that can match two places of it.
    pub element: String,
    /// A shortest run of children whose last can.
    pub example: Option<String>,
    /// The cure.
    pub form: DeterministicForm,
}

/// The result of [`Schema::classify`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Classification {
    /// The classes that the grammar as written is in.
    pub classes: Vec<Class>,
    /// Those that it is not in, and why. A class in neither list was not decided within the budget.
    pub excluded: Vec<(Class, Reason)>,
    /// Whether some document has two typings, if that was decided.
    pub ambiguous: Option<bool>,
    /// Such a document.
    pub ambiguity: Option<Reason>,
    /// How many content models are not deterministic.
    pub nondeterministic_models: usize,
    /// The first twenty of them.
    pub conflicts: Vec<Conflict>,
    /// The tightest of `Ltg`, `Stg`, `Rcg`, `Urcg` and `Rtg` that can define the language, if that was decided.
    pub language: Option<Class>,
    /// The tighter ones that cannot, and why.
    pub language_excluded: Vec<(Class, Reason)>,
}

fn public(class: hedgerow_rewrite::Class) -> Class {
    match class {
        hedgerow_rewrite::Class::Ltg => Class::Ltg,
        hedgerow_rewrite::Class::Stg => Class::Stg,
        hedgerow_rewrite::Class::Rcg => Class::Rcg,
        hedgerow_rewrite::Class::Urcg => Class::Urcg,
        hedgerow_rewrite::Class::Grcg => Class::Grcg,
    }
}

/// The tightest class that the grammar is known to be in, without any rewriting.
pub(crate) fn tightest_as_written(grammar: &Grammar) -> Class {
    inner::classes(grammar)
        .into_iter()
        .find(|entry| matches!(entry.1, Answer::Yes))
        .map_or(Class::Rtg, |entry| public(entry.0))
}

impl Schema {
    /// Finds the classes of the grammar and of its language, its ambiguity, and its models that are not deterministic.
    ///
    /// ```
    /// use hedgerow::{Class, Schema, Syntax};
    ///
    /// let schema = Schema::parse("element doc { element p { text }, element p { text }* }", Syntax::Rnc)?;
    /// let found = schema.classify()?;
    /// assert!(!found.classes.contains(&Class::Stg));
    /// assert_eq!(found.language, Some(Class::Ltg));
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn classify(&self) -> Result<Classification, Error> {
        let grammar = self.grammar()?;
        let found = deep(|| inner::classify(grammar));
        let definition = |rule: RuleId| Definition {
            name: grammar[rule].name.to_string(),
            location: Location::of(&self.sources, grammar[rule].span),
        };
        let reason = |answer: &Answer| match answer {
            Answer::No(why) => Some(Reason {
                message: why.message.clone(),
                definitions: why.rules.iter().copied().map(definition).collect(),
                examples: why.examples.clone(),
            }),
            _ => None,
        };
        let conflict = |conflict: inner::Conflict| Conflict {
            definition: conflict.owner.map_or_else(
                || Definition {
                    name: "start".into(),
                    location: Location::of(&self.sources, grammar.span(grammar.start)),
                },
                definition,
            ),
            element: conflict.name,
            example: conflict.example,
            form: match conflict.form {
                Form::Found(text) => DeterministicForm::Found(text),
                Form::Impossible => DeterministicForm::Impossible,
                Form::TooLarge => DeterministicForm::TooLarge,
            },
        };
        let written = found
            .classes
            .iter()
            .map(|(class, answer)| (public(*class), answer))
            .chain([(Class::Usg, &found.unique_subtree), (Class::Rtg, &Answer::Yes)]);
        // A "no" holds for every tighter class too, so only the last before the answer must be known.
        let language = match &found.language[..] {
            [(class, Answer::Yes)] | [.., (_, Answer::No(_)), (class, Answer::Yes)] => Some(public(*class)),
            [.., (_, Answer::No(_))] => Some(Class::Rtg),
            _ => None,
        };
        Ok(Classification {
            classes: written.clone().filter(|entry| matches!(entry.1, Answer::Yes)).map(|entry| entry.0).collect(),
            excluded: written.filter_map(|(class, answer)| Some((class, reason(answer)?))).collect(),
            ambiguous: match found.unambiguous {
                Answer::Yes => Some(false),
                Answer::No(_) => Some(true),
                Answer::Unknown => None,
            },
            ambiguity: reason(&found.unambiguous),
            nondeterministic_models: found.conflict_count,
            language,
            language_excluded: found
                .language
                .iter()
                .filter_map(|(class, answer)| Some((public(*class), reason(answer)?)))
                .collect(),
            conflicts: found.conflicts.into_iter().map(conflict).collect(),
        })
    }
}
