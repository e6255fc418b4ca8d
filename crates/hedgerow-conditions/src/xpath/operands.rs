//! Reads operands: a path or `$value`, perhaps inside casts and functions of strings.
//!
//! `xs:int(normalize-space(@n)) gt 3` has the path `@n` and two conversions. Where there is an `n`, its string is
//! collapsed, must be an `int` or else is an error, and is then compared. Where there is none, `normalize-space` gives
//! the empty string, of which the cast is an error.

use std::cell::Cell;

use hedgerow_datatypes::{Builtin, Datatype, Detached, Whitespace};
use hedgerow_xpath::syntax::{Expr, Occurrence};

use super::cases::{by_member, by_type};
use super::dialect::Dialect;
use super::outcome::Outcome;
use super::reader::{ReadContext, Reader, is_value, nothing_more};
use super::scope::Node;
use super::typing::{ContentTyping, ElementTyping, Reading, Typed};
use crate::{Axis, Condition};

/// What is done with the items of an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OperandUse {
    /// Each is tried, as by a general comparison.
    Each,
    /// Several are an error.
    One,
    /// Several make the test false, as for `castable as`.
    Castable,
    /// It is the argument of a function of strings. Several are an error, and none is taken for the empty string.
    Argument,
}

/// The test of an operand's item, or of its having none.
pub(super) type ItemTest<'t> = &'t dyn Fn(Option<Reading>) -> Option<Outcome>;

/// What a function or a cast makes of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Conversion {
    /// `string`, which takes any value.
    String,
    /// What a function of strings does to its argument, and then to the white space in it.
    Argument(Whitespace),
    /// A cast, which may allow the empty sequence.
    Cast(Builtin, Occurrence),
}

/// What is taken of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    TypedValue,
    /// Its string, whatever its type is.
    StringValue,
    /// `$value`, which only the element of an assertion and a facet have.
    Variable,
}

/// An operand without its path, and the test of its result.
struct Operand<'t> {
    access: Access,
    /// From the inside out.
    conversions: Vec<Conversion>,
    test: ItemTest<'t>,
}

/// The outcome of the test once an item, or the lack of one, has been through the conversions.
fn converted(item: Option<Reading>, conversions: &[Conversion], test: ItemTest<'_>) -> Option<Outcome> {
    let Some((&first, rest)) = conversions.split_first() else { return test(item) };
    let Some(item) = item else {
        return match first {
            Conversion::Cast(_, Occurrence::One) => Some(Outcome::ERROR),
            Conversion::Cast(..) => converted(None, rest, test),
            _ => Some(converted(Some(Reading::STRING), rest, test)?.of_text("")),
        };
    };
    let string = |least: Whitespace| Some(Reading { whitespace: item.whitespace.max(least), ..Reading::STRING });
    match first {
        Conversion::Cast(target, _) => {
            let (cast, valid) = item.cast(target)?;
            Some(converted(Some(cast), rest, test)?.provided(valid))
        }
        Conversion::String if item.is_text() => converted(string(Whitespace::Preserve), rest, test),
        Conversion::Argument(whitespace) if item.is_text() => converted(string(whitespace), rest, test),
        Conversion::Argument(_) if matches!(item.typed, Typed::Atomic(_)) => Some(Outcome::ERROR),
        _ => None,
    }
}

/// That an element without children has no text at all, so that it gets its default.
pub(super) fn is_void() -> Condition {
    Datatype::value(Builtin::String, "", &Detached).map_or(Condition::FALSE, Condition::from)
}

impl Operand<'_> {
    fn of(&self, item: Option<Reading>) -> Option<Outcome> {
        converted(item, &self.conversions, self.test)
    }

    /// The outcome for a node that is read so.
    fn of_node(&self, reading: Reading) -> Option<Outcome> {
        match self.access {
            Access::StringValue => self.of(Some(Reading { whitespace: reading.whitespace, ..Reading::STRING })),
            _ => self.of(Some(reading)),
        }
    }

    /// The outcome where the path has no node.
    fn of_nothing(&self) -> Option<Outcome> {
        match self.access {
            Access::StringValue => Some(self.of(Some(Reading::STRING))?.of_text("")),
            _ => self.of(None),
        }
    }

    /// The outcome for an element, from that for the text that it spells out, and that for its being nil.
    fn of_element(element: &ElementTyping, spelled: Outcome, nil: Outcome) -> Outcome {
        let filled = match element.default.as_deref().map(|default| spelled.of_text(default)) {
            Some(supplied) if supplied != spelled.of_text("") => {
                // Only an element without children can be asked for its string.
                Outcome::from(is_void()).choose(supplied, spelled)
            }
            _ => spelled,
        };
        Outcome::from(element.nil.clone()).choose(nil, filled)
    }

    /// The outcome for an element by its text alone.
    fn of_text(&self, element: &ElementTyping) -> Option<Outcome> {
        let spelled = self.of_node(Reading::UNTYPED)?;
        // An element that is nil has no text, so only a default could make that a case of its own.
        Some(match element.default {
            Some(_) => Self::of_element(element, spelled.clone(), spelled.of_text("")),
            None => spelled,
        })
    }

    /// The outcome for an element by its typed value.
    fn of_typed(&self, element: &ElementTyping) -> Option<Outcome> {
        let spelled = match &element.content {
            ContentTyping::Simple(typing) => by_member(typing, |reading| self.of_node(reading))?,
            _ if self.access == Access::Variable => self.of(None)?,
            ContentTyping::Mixed => self.of_node(Reading::UNTYPED)?,
            ContentTyping::NoText => return None,
        };
        Some(Self::of_element(element, spelled, self.of(None)?))
    }

    /// The outcome for the node of a context.
    fn at(&self, context: &ReadContext<'_>) -> Option<Outcome> {
        match (&context.scope.node, self.access) {
            (Node::Facet(typing), Access::Variable) => by_member(typing, |reading| self.of_node(reading)),
            (Node::Asserted(element), Access::Variable) => self.of_typed(element),
            (Node::Text, _) | (_, Access::Variable) => None,
            (Node::Facet(_), _) => Some(Outcome::ERROR),
            (Node::Untyped, _) => self.of_node(Reading::UNTYPED),
            (Node::Attribute(typing), Access::StringValue) => {
                self.of_node(Reading { whitespace: typing.whitespace, ..Reading::UNTYPED })
            }
            (Node::Attribute(typing), _) => by_member(typing, |reading| self.of_node(reading)),
            (Node::Asserted(element), _) => self.of_text(element),
            (Node::Below { .. }, access) => {
                let typings = context.scope.typings()?;
                context.spend(typings.len())?;
                by_type(&typings, |element| match access {
                    Access::StringValue => self.of_text(element),
                    _ => self.of_typed(element),
                })
            }
        }
    }
}

/// That the element has text that is not blank, which may be its default.
pub(super) fn has_text(element: &ElementTyping) -> Condition {
    let has_default = element.default.as_deref().is_some_and(|default| !hedgerow_datatypes::is_blank(default));
    let is_childless = !Condition::has(Axis::Child, Condition::any_name());
    let supplied = Condition::all([has_default.into(), !element.nil.clone(), is_childless, is_void()]);
    Condition::any([Condition::has(Axis::Child, Condition::IsText), supplied])
}

impl Reader<'_> {
    /// Takes the conversions off an operand, and gives what is inside them.
    fn operand<'e, 't>(
        &self,
        mut expr: &'e Expr,
        usage: OperandUse,
        test: ItemTest<'t>,
    ) -> Option<(&'e Expr, Operand<'t>)> {
        let mut conversions =
            Vec::from_iter((usage == OperandUse::Argument).then_some(Conversion::Argument(Whitespace::Preserve)));
        // Whether the innermost call so far is `string`, which takes the string of a node rather than its value.
        let mut takes_string = false;
        loop {
            let (conversion, inner) = match (expr, self.function(expr)) {
                (_, Some(("data", [inner]))) => (None, inner),
                (_, Some(("string", [inner]))) => (Some(Conversion::String), inner),
                (_, Some(("string", []))) => (Some(Conversion::String), &Expr::Here),
                (_, Some(("normalize-space", [inner]))) => (Some(Conversion::Argument(Whitespace::Collapse)), inner),
                (_, Some(("normalize-space", []))) => {
                    conversions.push(Conversion::Argument(Whitespace::Collapse));
                    (Some(Conversion::String), &Expr::Here)
                }
                (Expr::Call(name, arguments), None) if arguments.len() == 1 => {
                    (Some(Conversion::Cast(self.builtin(name)?, Occurrence::ZeroOrOne)), &arguments[0])
                }
                (Expr::Cast(inner, target), _) => {
                    let occurrence = if target.is_optional { Occurrence::ZeroOrOne } else { Occurrence::One };
                    (Some(Conversion::Cast(self.builtin(&target.name)?, occurrence)), &**inner)
                }
                _ => break,
            };
            takes_string = conversion == Some(Conversion::String);
            conversions.extend(conversion);
            expr = inner;
        }
        conversions.reverse();
        let access = match takes_string {
            _ if is_value(expr) => Access::Variable,
            true => Access::StringValue,
            false => Access::TypedValue,
        };
        Some((expr, Operand { access, conversions, test }))
    }

    /// The outcome of a test of the value that an operand gives.
    pub(super) fn of_value<'g>(
        &self,
        expr: &Expr,
        context: &ReadContext<'g>,
        usage: OperandUse,
        test: ItemTest<'_>,
    ) -> Option<Outcome> {
        let (path, operand) = self.operand(expr, usage, test)?;
        if operand.access == Access::Variable || *path == Expr::Here {
            return operand.at(context);
        }
        let may_fail = Cell::new(false);
        let may_be_nil = Cell::new(false);
        let holds = self.reach(path, context, &|context| {
            let outcome = operand.at(context)?;
            may_fail.set(may_fail.get() || !outcome.is_safe());
            let is_nillable = context.scope.typings().into_iter().flatten().any(|one| one.1.nil != Condition::FALSE);
            may_be_nil.set(may_be_nil.get() || is_nillable);
            Some(outcome.holds)
        })?;
        let error = match may_fail.get() {
            true => self.reach(path, context, &|context| Some(operand.at(context)?.error))?,
            false => Condition::FALSE,
        };
        let mut outcome = Outcome { holds, error };
        if usage == OperandUse::Each && operand.conversions.is_empty() {
            // If one node passes and another is an error, it would matter which of them comes first.
            let is_in_any_order = outcome.is_safe() || outcome.holds == Condition::FALSE;
            return (is_in_any_order || self.several(path, context)? == Condition::FALSE).then_some(outcome);
        }
        let absent = operand.of_nothing()?;
        if absent != false.into() {
            outcome = outcome.either(Outcome::from(!self.reach(path, context, &nothing_more)?).and(absent));
        }
        match self.several(path, context)? {
            several if several == Condition::FALSE => Some(outcome),
            // XPath 1.0 takes the first of several nodes. And an element that is nil is a node, but has no value.
            _ if context.scope.dialect == Dialect::XPath1 || may_be_nil.get() => None,
            several if usage == OperandUse::Castable && operand.conversions.is_empty() => {
                Some(Outcome::from(!several).and(outcome))
            }
            several => Some(outcome.provided(!several)),
        }
    }
}
