//! How a built-in function is declared.
//!
//! A signature is written much as in the specification, with `xs:` left out and a `;` before the optional parameters:
//! `substring(string?, double; double) -> string`. The result is left out where it could be a number. The compiler asks
//! only that, since a number in a predicate is a position.

use super::call::{Call, Outcome};
use crate::atomic::AtomicType;
use crate::document::NodeKind;
use crate::evaluate::Evaluator;
use crate::program::{Host, ItemKind, Test, Type, Yield};
use crate::syntax::Occurrence;

/// The most parameters that any function has.
pub(crate) const MAX_ARITY: usize = 4;

/// What stands for the last argument if a call leaves it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Implicit {
    Nothing,
    /// `.`
    Item,
    /// `string(.)`
    Text,
    /// `/`
    Root,
}

/// What the compiler must prepare for a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Needs {
    Nothing,
    /// The namespaces and the base address where the call stands.
    Scope,
    /// The regular expression in the second argument, with the flags at this index.
    Regex {
        flags: usize,
    },
}

type Run = fn(&mut Evaluator<'_>, Call<'_>) -> Outcome;

pub(crate) struct Function {
    pub name: &'static str,
    pub parameters: Vec<Type>,
    /// How many arguments a call must have, once the implicit one is added.
    pub required: usize,
    pub yields: Yield,
    pub implicit: Implicit,
    pub needs: Needs,
    /// [`Host::Xslt`] if XPath 2.0 itself does not have it.
    pub host: Host,
    pub run: Run,
}

fn parameter(written: &str) -> Type {
    let name = written.trim_end_matches(['?', '*']);
    let occurrence = match &written[name.len()..] {
        "?" => Occurrence::ZeroOrOne,
        "*" => Occurrence::ZeroOrMore,
        _ => Occurrence::One,
    };
    let item = match name {
        "item" => ItemKind::Item,
        "node" => ItemKind::Node(Test::ANY),
        "element" => ItemKind::Node(Test::of_kind(Some(NodeKind::Element))),
        "numeric" => ItemKind::Numeric,
        "atomic" => ItemKind::Atomic(AtomicType::Any),
        _ => ItemKind::Atomic(AtomicType::named(name).expect("a signature names only built-in types")),
    };
    Type { item, occurrence }
}

/// The function with this signature.
pub(super) fn define(signature: &'static str, run: Run) -> Function {
    let (name, rest) = signature.split_once('(').expect("a signature has parentheses");
    let (inside, result) = rest.split_once(')').expect("a signature has parentheses");
    let list =
        |text: &str| text.split([',', ';', ' ']).filter(|word| !word.is_empty()).map(parameter).collect::<Vec<_>>();
    let yields = match result.trim_start_matches([' ', '-', '>']) {
        "" => Yield::Unknown,
        "boolean" => Yield::Boolean,
        "node*" => Yield::Nodes,
        _ => Yield::NoNumbers,
    };
    let required = list(inside.split(';').next().unwrap_or_default()).len();
    let (implicit, needs, host) = (Implicit::Nothing, Needs::Nothing, Host::Xsd);
    Function { name, parameters: list(inside), required, yields, implicit, needs, host, run }
}

impl Function {
    pub(super) fn or(self, implicit: Implicit) -> Self {
        Self { implicit, ..self }
    }

    pub(super) fn needing(self, needs: Needs) -> Self {
        Self { needs, ..self }
    }

    pub(super) fn only_in_xslt(self) -> Self {
        Self { host: Host::Xslt, ..self }
    }
}
