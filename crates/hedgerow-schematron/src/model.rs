//! What a Schematron schema says, once its includes, abstract patterns and `extends` are expanded.
//!
//! A [`RuleSet`] has patterns, a pattern has rules, and a rule has assertions. Each node of a document is tried against
//! the rules of each pattern, and only the first rule of that pattern whose context matches it fires.

use std::sync::Arc;

use hedgerow_grammar::{Sources, Span};
use hedgerow_xml::{Bindings, Element};
use hedgerow_xpath::syntax::{Expr, QName};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// The name of the phase in which every pattern is active.
pub const ALL_PATTERNS: &str = "#ALL";
/// The name that stands for a schema's `defaultPhase`.
pub const DEFAULT_PHASE: &str = "#DEFAULT";

/// One Schematron schema.
#[derive(Clone, Debug)]
pub struct RuleSet {
    /// The files that its spans point into.
    pub sources: Arc<Sources>,
    /// The `schema` element that it was made from, with its includes resolved.
    pub markup: Element,
    /// Its `title`.
    pub title: Option<String>,
    /// The language of its expressions.
    pub binding: Binding,
    /// The prefixes of its expressions: `xs` and `xsd` unless it declares them, and then those of its `ns` elements.
    pub namespaces: Bindings,
    /// The variables that stand in the `schema` itself.
    pub variables: Vec<Variable>,
    /// Its `xsl:key` declarations.
    pub keys: Vec<Key>,
    /// Its `xsl:function` declarations.
    pub functions: Vec<Function>,
    /// Its phases.
    pub phases: Vec<Phase>,
    /// The index of its `defaultPhase`.
    pub default_phase: Option<usize>,
    /// Its patterns, but for the abstract ones.
    pub patterns: Vec<Pattern>,
}

/// A `queryBinding`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Binding {
    /// XPath 1.0, as in XSLT 1.0.
    Xslt,
    /// XPath 2.0.
    Xslt2,
    /// XPath 2.0, with some of XPath 3.
    Xslt3,
}

/// An expression, or the pattern in a rule's context.
#[derive(Clone, Debug)]
pub struct XPath {
    /// Its text, with the parameters of an abstract pattern filled in. It is empty if XSLT instructions stand for it.
    pub text: Arc<str>,
    /// Its syntax tree. Equal texts share one.
    pub expr: Arc<Expr>,
    /// The prefixes that XML declarations give it, as they do in XSLT. They hide those of the rule set.
    pub own_prefixes: Vec<(Arc<str>, Arc<str>)>,
    /// The attribute or the element that it was written in.
    pub span: Span,
}

/// A `let`. It is evaluated only if it is used.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name, without the `$`.
    pub name: QName,
    /// Its value.
    pub value: XPath,
    /// The `let`.
    pub span: Span,
}

/// An `xsl:key`.
#[derive(Clone, Debug)]
pub struct Key {
    /// Its name.
    pub name: QName,
    /// The nodes that it indexes.
    pub matches: XPath,
    /// The values by which a node is found.
    pub value: XPath,
}

/// An `xsl:function`.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its name.
    pub name: QName,
    /// The names of its parameters.
    pub parameters: Vec<QName>,
    /// Its instructions as one expression, with the conversions that the types of the parameters and the result ask for.
    pub body: XPath,
}

/// A named choice of patterns.
#[derive(Clone, Debug)]
pub struct Phase {
    /// Its `id`.
    pub id: String,
    /// The ids of its patterns.
    pub active: Vec<String>,
    /// Its variables, which are global while it is chosen.
    pub variables: Vec<Variable>,
}

/// Rules of which at most one fires for each node.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// Its `id`.
    pub id: Option<String>,
    /// Its `title`, or its `name` in Schematron 1.5.
    pub title: Option<String>,
    /// The addresses of the documents that it applies to, in the place of the one that is validated.
    pub documents: Option<XPath>,
    /// Its variables. They are evaluated at the root, and other patterns see them too, unless they have one of that name.
    pub variables: Vec<Variable>,
    /// Its rules in order, but for the abstract ones.
    pub rules: Vec<Rule>,
    /// The `pattern`.
    pub span: Span,
}

/// Assertions about the nodes that match a context.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its `id`.
    pub id: Option<String>,
    /// Its `role`.
    pub role: Option<String>,
    /// Its `flag`.
    pub flag: Option<String>,
    /// The nodes that it is about, as an XSLT pattern.
    pub context: XPath,
    /// Its variables, and those of the rules that it extends. Each sees those before it, and hides one of its name.
    pub variables: Vec<Variable>,
    /// Its assertions, and those of the rules that it extends.
    pub assertions: Vec<Assertion>,
    /// The `rule`.
    pub span: Span,
}

/// Whether a test says what must hold, or what is to be reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AssertionKind {
    /// An `assert`, which gives a finding where its test is false.
    Assert,
    /// A `report`, which gives a finding where its test is true.
    Report,
}

/// How much a finding weighs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// It makes the document invalid.
    Error,
    /// The document stays valid, but something in it may be a mistake.
    Warning,
    /// The document stays valid.
    Information,
}

/// An `assert` or a `report`.
#[derive(Clone, Debug)]
pub struct Assertion {
    /// Which of the two it is.
    pub kind: AssertionKind,
    /// Its test.
    pub test: XPath,
    /// How many of its rule's variables stand before it, and so are in scope.
    pub variables_in_scope: usize,
    /// Its `id`.
    pub id: Option<String>,
    /// Its `role`.
    pub role: Option<String>,
    /// Its `flag`.
    pub flag: Option<String>,
    /// Its `see`, or else its rule's: the address of an explanation.
    pub see: Option<String>,
    /// What its role and flag say, or else those of its rule.
    pub severity: Severity,
    /// Its `subject`, or else its rule's: the node that a finding is about, if that is not the context.
    pub subject: Option<XPath>,
    /// Its text.
    pub message: Message,
    /// The diagnostics that it refers to.
    pub diagnostics: Vec<Detail>,
    /// The properties that it refers to.
    pub properties: Vec<Detail>,
    /// The `assert` or the `report`.
    pub span: Span,
}

/// A `diagnostic` or a `property`.
#[derive(Clone, Debug)]
pub struct Detail {
    /// Its `id`.
    pub id: String,
    /// Its `role`.
    pub role: Option<String>,
    /// The `scheme` of a property.
    pub scheme: Option<String>,
    /// Its `xml:lang`.
    pub language: Option<String>,
    /// Its text.
    pub message: Message,
}

/// A text with values in it.
#[derive(Clone, Debug, Default)]
pub struct Message(pub Vec<Piece>);

/// A piece of a [`Message`].
#[derive(Clone, Debug)]
pub enum Piece {
    /// Text, with its white space as written.
    Text(String),
    /// A `name` without a path: the name of the context node.
    Name,
    /// A `value-of`, or a `name` with a path.
    Value(XPath),
    /// An `xsl:copy-of`: nodes, which SVRL has as they are, and a line of text by their string values.
    Copy(XPath),
    /// The start of an `emph`, a `span` or a `dir`, with its `class` or its `value`.
    Start(Style, Option<String>),
    /// The end of one.
    End(Style),
}

/// The markup that a message may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// `emph`
    Emph,
    /// `span`
    Span,
    /// `dir`
    Dir,
}

impl Severity {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information => "information",
        }
    }
}

impl Binding {
    /// Its name as a `queryBinding`.
    pub fn name(self) -> &'static str {
        match self {
            Binding::Xslt => "xslt",
            Binding::Xslt2 => "xslt2",
            Binding::Xslt3 => "xslt3",
        }
    }
}

impl RuleSet {
    /// Whether this names one of its phases, or is `#ALL` or `#DEFAULT`.
    pub fn has_phase(&self, id: &str) -> bool {
        [ALL_PATTERNS, DEFAULT_PHASE].contains(&id) || self.phases.iter().any(|phase| phase.id == id)
    }

    /// The phase with this id, or else the default one. `None` means that every pattern is active.
    pub fn phase(&self, id: Option<&str>) -> Option<&Phase> {
        let default = self.default_phase.filter(|_| id != Some(ALL_PATTERNS)).map(|index| &self.phases[index]);
        self.phases.iter().find(|phase| Some(&*phase.id) == id).or(default)
    }

    /// The patterns that are active in the [`phase`](RuleSet::phase) with this id.
    pub fn active<'a>(&'a self, phase: Option<&str>) -> impl Iterator<Item = &'a Pattern> + Clone + use<'a> {
        self.active_indices(phase).into_iter().map(|index| &self.patterns[index])
    }

    pub(crate) fn active_indices(&self, phase: Option<&str>) -> Vec<usize> {
        let ids: Option<FxHashSet<&String>> = self.phase(phase).map(|phase| phase.active.iter().collect());
        let is_active =
            |pattern: &Pattern| ids.as_ref().is_none_or(|ids| pattern.id.as_ref().is_some_and(|id| ids.contains(id)));
        self.patterns.iter().positions(is_active).collect()
    }
}
