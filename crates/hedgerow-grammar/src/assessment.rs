//! The tests of an XSD 1.1, with what validation must know of its types in order to evaluate them.
//!
//! A grammar says which documents are valid, but not which type each element and attribute has. A test needs that
//! twice over: the type says which tests apply, and it gives them their values, so that `@min le @max` compares numbers.
//! So these tables stand beside the rules, which themselves know nothing of the tests.

use std::sync::Arc;

use hedgerow_datatypes::{Strings, Whitespace};
use hedgerow_xml::{Bindings, Name};
use hedgerow_xpath::{AtomicType, Program, VariableId, syntax};
use rustc_hash::FxHashMap;

use crate::{ExprId, RuleId, Span, quoted};

/// The tests and the types of one schema.
pub struct Assessment {
    /// All tests, compiled.
    pub program: Program,
    /// `$value` in the program.
    pub value: VariableId,
    /// The declaration behind each rule. The elements of a rule that has none are not assessed, as below `skip`.
    pub declarations: FxHashMap<RuleId, ElementDeclaration>,
    /// The types that `xsi:type` can name.
    pub named_types: FxHashMap<Name, Arc<ElementType>>,
    /// The attributes that a wildcard can look up.
    pub global_attributes: FxHashMap<Name, AttributeDeclaration>,
}

impl std::fmt::Debug for Assessment {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Assessment").field("declarations", &self.declarations).finish_non_exhaustive()
    }
}

/// The test of an assertion or an alternative.
#[derive(Debug)]
pub struct Test {
    /// It, in the [program](Assessment::program).
    pub compiled: hedgerow_xpath::ExprId,
    /// Its syntax tree.
    pub expr: Arc<syntax::Expr>,
    /// Its text, on one line.
    pub text: String,
    /// What its author says to a document that fails it.
    pub message: Option<String>,
    /// Where it stands.
    pub span: Span,
}

impl Test {
    /// Its text for a message: in backticks, and cut short if it is long.
    pub fn quoted(&self) -> String {
        const LONGEST: usize = 200;
        match self.text.char_indices().nth(LONGEST) {
            Some((end, _)) => quoted(format_args!("{} ...", &self.text[..end])),
            None => quoted(&self.text),
        }
    }
}

/// What bears on the type and the value of an element.
#[derive(Debug)]
pub struct ElementDeclaration {
    /// The type that it has if there are no alternatives.
    pub declared: Arc<ElementType>,
    /// The first of these whose test holds gives the type. If there are any, the last has no test.
    pub alternatives: Vec<TypeAlternative>,
    /// Whether `xsi:nil` has a meaning on it.
    pub is_nillable: bool,
    /// The value that it has if it is empty.
    pub default: Option<DefaultValue>,
}

/// A type that an element has under a condition.
#[derive(Debug)]
pub struct TypeAlternative {
    /// The condition.
    pub test: Option<Arc<Test>>,
    /// The type.
    pub selected: Arc<ElementType>,
    /// The part of the rule's content that is for this type.
    pub content: ExprId,
    /// Where it stands.
    pub span: Span,
}

/// A default or a fixed value.
#[derive(Debug)]
pub struct DefaultValue {
    /// Its text.
    pub text: String,
    /// The namespaces in scope where it stands.
    pub scope: Bindings,
}

/// Any type, as an element has it.
#[derive(Debug)]
pub struct ElementType {
    /// What stands between its tags.
    pub content: ContentKind,
    /// The attributes that it declares or inherits.
    pub attributes: Vec<Arc<AttributeDeclaration>>,
    /// Whether any other attribute has the type of its global declaration.
    pub looks_up_attributes: bool,
    /// The `xsi:` attributes that it requires, by their local names, each with the place that says so.
    pub required_xsi: Vec<(&'static str, Span)>,
    /// Its assertions, and those of its bases.
    pub assertions: Vec<Arc<Test>>,
    /// Whether any of those can see more than the element's attributes.
    pub tests_content: bool,
}

/// The variety of a type's content.
#[derive(Debug)]
pub enum ContentKind {
    /// Nothing.
    Empty,
    /// A value.
    Simple(Arc<SimpleType>),
    /// Elements without text.
    Elements,
    /// Text, perhaps with elements.
    Mixed,
}

/// An attribute, as a type or a wildcard has it.
#[derive(Debug)]
pub struct AttributeDeclaration {
    /// Its name.
    pub name: Name,
    /// Its type.
    pub values: Arc<SimpleType>,
    /// The value that it has if it is absent.
    pub default: Option<DefaultValue>,
    /// Whether the alternatives of descendants see it.
    pub is_inheritable: bool,
}

/// How a text becomes a typed value. Its other facets are the grammar's business.
#[derive(Debug)]
pub struct SimpleType {
    /// What it is made of.
    pub variety: SimpleVariety,
    /// Its `assertion` facets, and those of its bases.
    pub assertions: Vec<Arc<Test>>,
    /// Whether it has any, or a type that it is made of has.
    pub is_tested: bool,
}

/// The variety of a simple type.
#[derive(Debug)]
pub enum SimpleVariety {
    /// One value of this built-in type, after this treatment of its blanks.
    Atomic(AtomicType, Whitespace),
    /// Any number of values of this type.
    List(Arc<SimpleType>),
    /// The members, each with the strings that it takes if its assertions are left aside.
    Union(Vec<(Strings, Arc<SimpleType>)>),
}
