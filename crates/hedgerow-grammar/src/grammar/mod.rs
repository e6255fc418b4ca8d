//! The meaning of a schema: element rules over interned expressions.
//!
//! Each rule has one label and one content model, which is the normal form NF1. Attributes, text and data are leaves
//! of the same expressions as elements. An [`Expr::Noted`] node carries the author's name or documentation and means
//! just what it wraps.
//!
//! Nothing is ever renumbered: a pass adds expressions and rules, and what it did not change keeps its id. Rules that
//! the start no longer reaches are simply ignored.

mod build;
mod expr_map;
mod ids;
mod import;
mod origin;
mod reduce;
mod traverse;
mod values;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use hedgerow_datatypes::Datatype;

pub use expr_map::ExprMap;
pub use ids::{ExprId, NamesId, NoteId, RuleId};
pub use origin::{Doctype, Gaps, NameMatching, Origin, Stated};
pub use traverse::Memo;
pub use values::Values;

use crate::{Annotations, Name, NameSet, Occurs, OrderedMap, OrderedSet, Span};

/// One node of a content model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// Nothing.
    NotAllowed,
    /// Empty content, or blanks.
    Empty,
    /// Any text, or none.
    Text,
    /// Text that is not blank. No standard syntax has it, but the difference of two grammars can need it.
    Chars,
    /// One element.
    Element(RuleId),
    /// One attribute, with its value.
    Attribute(NamesId, ExprId),
    /// A value of a datatype.
    Data(Arc<Datatype>),
    /// A string whose tokens match.
    List(ExprId),
    /// The values of the first, less those of the second.
    Except(ExprId, ExprId),
    /// These in order.
    Seq(Arc<[ExprId]>),
    /// One of these.
    Choice(Arc<[ExprId]>),
    /// These, shuffled.
    Interleave(Arc<[ExprId]>),
    /// A repetition.
    Repeat(ExprId, Occurs),
    /// The expression, with a name or documentation.
    Noted(NoteId, ExprId),
}

/// The kinds of node in an expression. The insides of elements, attributes and values do not count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Has(u8);

impl Has {
    /// Elements.
    pub const ELEMENTS: Has = Has(1);
    /// Attributes.
    pub const ATTRIBUTES: Has = Has(2);
    /// Free text.
    pub const TEXT: Has = Has(4);
    /// Typed values.
    pub const DATA: Has = Has(8);
    /// An interleave.
    pub const INTERLEAVE: Has = Has(16);
    /// A counter.
    pub const COUNTER: Has = Has(32);
    /// Anything that stands between the tags.
    pub const CHILDREN: Has = Has(1 | 4 | 8);
}

impl std::ops::BitOr for Has {
    type Output = Has;

    fn bitor(self, other: Has) -> Has {
        Has(self.0 | other.0)
    }
}

/// What is computed once for each expression, when it is interned. The methods of [`Grammar`] with these names explain
/// them.
#[derive(Clone, Copy, Debug, Default)]
struct Facts {
    has: Has,
    nullable: bool,
    size: u32,
    depth: u32,
    span: Span,
}

/// A nonterminal with its one rule.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its name, which need not be unique.
    pub name: Arc<str>,
    /// Whether the author gave it that name.
    pub declared: bool,
    /// The element names that it matches.
    pub label: NamesId,
    /// Its attributes and children.
    pub content: ExprId,
    /// Where it stands.
    pub span: Span,
    /// Its comments and documentation.
    pub annotations: Arc<Annotations>,
    /// The rules that a pass merged to make it.
    pub merged_from: Vec<RuleId>,
}

impl Rule {
    /// A rule that stands in no source.
    pub fn new(name: impl Into<Arc<str>>, label: NamesId, content: ExprId) -> Self {
        Self {
            name: name.into(),
            declared: false,
            label,
            content,
            span: Span::NONE,
            annotations: Arc::default(),
            merged_from: Vec::new(),
        }
    }
}

/// What the author said of an expression.
#[derive(Clone, Debug, Default)]
pub struct Note {
    /// The name of its definition.
    pub name: Option<Arc<str>>,
    /// Its comments, documentation and default value.
    pub annotations: Arc<Annotations>,
    /// Where it stands.
    pub span: Span,
    /// What it is in its source.
    pub role: Role,
}

/// What a definition is in its source. This has no bearing on the language.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// A named pattern, a group or a parameter entity.
    #[default]
    Pattern,
    /// The type of the first name, which derives from that of the second.
    Type(Name, Option<Name>),
    /// The types that an element of this type can name with `xsi:type`.
    TypesFor(Name),
    /// The elements that can stand for this one.
    SubstitutesFor(Name),
    /// All that a wildcard matches, with the declarations that it looks up.
    Wildcard,
}

/// A regular tree grammar.
#[derive(Clone, Debug)]
pub struct Grammar {
    exprs: OrderedMap<Expr, Facts>,
    names: OrderedSet<Arc<NameSet>>,
    notes: Vec<Note>,
    rules: Vec<Rule>,
    /// A choice of the rules that a document's root may follow.
    pub start: ExprId,
    /// What it remembers of its source.
    pub origin: Arc<Origin>,
}

impl Default for Grammar {
    fn default() -> Self {
        let (exprs, names, origin) = Default::default();
        let mut grammar =
            Self { exprs, names, notes: Vec::new(), rules: Vec::new(), start: ExprId::NOT_ALLOWED, origin };
        // These get the ids that the constants of `ExprId` promise.
        for (id, expr) in [
            (ExprId::NOT_ALLOWED, Expr::NotAllowed),
            (ExprId::EMPTY, Expr::Empty),
            (ExprId::TEXT, Expr::Text),
            (ExprId::CHARS, Expr::Chars),
        ] {
            let interned = grammar.intern(expr);
            assert_eq!(interned, id);
        }
        grammar
    }
}

impl Index<ExprId> for Grammar {
    type Output = Expr;

    #[inline]
    fn index(&self, id: ExprId) -> &Expr {
        self.exprs.get_index(id.index()).expect("an expression of this grammar").0
    }
}

impl Index<RuleId> for Grammar {
    type Output = Rule;

    fn index(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }
}

impl IndexMut<RuleId> for Grammar {
    fn index_mut(&mut self, id: RuleId) -> &mut Rule {
        &mut self.rules[id.index()]
    }
}

impl Index<NamesId> for Grammar {
    type Output = NameSet;

    fn index(&self, id: NamesId) -> &NameSet {
        &self.names[id.index()]
    }
}

impl Index<NoteId> for Grammar {
    type Output = Note;

    fn index(&self, id: NoteId) -> &Note {
        &self.notes[id.index()]
    }
}

impl IndexMut<NoteId> for Grammar {
    fn index_mut(&mut self, id: NoteId) -> &mut Note {
        &mut self.notes[id.index()]
    }
}

impl Grammar {
    /// Whether the expression holds any of these kinds of node.
    #[inline]
    pub fn has(&self, id: ExprId, kinds: Has) -> bool {
        self.exprs[id.index()].has.0 & kinds.0 != 0
    }

    /// Whether the expression matches with no attribute and no child.
    pub fn nullable(&self, id: ExprId) -> bool {
        self.exprs[id.index()].nullable
    }

    /// How many leaves the expression has with every name expanded.
    pub fn size(&self, id: ExprId) -> usize {
        self.exprs[id.index()].size as usize
    }

    /// How deep the expression nests with every name expanded.
    pub fn depth(&self, id: ExprId) -> usize {
        self.exprs[id.index()].depth as usize
    }

    /// The first place where the expression, or the one that it was made from, stands.
    pub fn span(&self, id: ExprId) -> Span {
        self.exprs[id.index()].span
    }

    /// The element names that a rule matches.
    pub fn label(&self, rule: RuleId) -> &NameSet {
        &self[self[rule].label]
    }

    /// How many rules there are, reachable or not.
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// How many expressions there are, in use or not.
    pub fn expr_count(&self) -> usize {
        self.exprs.len()
    }

    /// Every set of names that an element or an attribute has had, in the order of their ids.
    pub fn name_sets(&self) -> impl Iterator<Item = &NameSet> {
        self.names.iter().map(|set| &**set)
    }

    /// Whether it gives `xsi:type` and `xsi:nil` their standard meaning, or at least names one of them as an attribute.
    pub fn knows_types(&self) -> bool {
        self.origin.interprets_xsi || self.name_sets().any(NameSet::has_type_or_nil)
    }

    /// Every note, in use or not.
    pub fn note_ids(&self) -> impl Iterator<Item = NoteId> + use<> {
        (0..self.notes.len() as u32).map(NoteId)
    }

    /// Every expression, in use or not. Each comes after its parts.
    pub fn exprs(&self) -> impl Iterator<Item = (ExprId, &Expr)> {
        (0..).map(ExprId).zip(self.exprs.keys())
    }

    /// The content of a rule, or the start for `None`.
    pub fn model(&self, rule: Option<RuleId>) -> ExprId {
        rule.map_or(self.start, |rule| self[rule].content)
    }

    /// Replaces the content of a rule, or the start for `None`.
    pub fn set_model(&mut self, rule: Option<RuleId>, model: ExprId) {
        match rule {
            Some(rule) => self[rule].content = model,
            None => self.start = model,
        }
    }
}
