//! What the lowering remembers.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use hedgerow_conditions::{Condition, Mark, Marks};
use hedgerow_format::text::dedent;
use hedgerow_grammar::{
    Annotations, ExprId, Grammar, Name, NameSet, NamesId, Note, OrderedSet, Role, RuleId, Span, Values,
};
use hedgerow_xml::{Node, XML};
use rustc_hash::FxHashMap;

use crate::components::{Components, ValueSpace};
use crate::model::{AttributeGroupId, AttributeId, DerivationMethods, ElementId, Item, Meta, Term, Type, UseId};
use crate::options::ProcessContents;

/// Which uses of `xsi:type` and `xsi:nil` a grammar has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Instances {
    /// None.
    Ignored,
    /// `xsi:nil`, and `xsi:type` where an abstract type needs it.
    Needed,
    /// Those that the verdict is about: a built-in type can be named only in place of `anyType` or `anySimpleType`.
    InVerdict,
    /// The same, where the schema goes down to XSD 1.0: a built-in type is named only as that version has it.
    InVerdictOfXsd10,
    /// Every one that the specification allows. This is the grammar for validation, which evaluates the tests itself.
    All,
}

/// A rule whose content is yet to be made.
pub(super) enum Pending {
    Declaration(ElementId),
    Undeclared(ProcessContents),
}

/// All that the content of an element depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Declared {
    pub kind: Type,
    pub blocked: DerivationMethods,
    pub is_nillable: bool,
    /// The declaration, if it has a default or a fixed value.
    pub constrained: Option<ElementId>,
    /// How it is treated, if it has no declaration.
    pub undeclared: Option<ProcessContents>,
    /// Where elements have classes: the declaration, and the number of the alternative that gave it its type.
    pub alternative: Option<(ElementId, usize)>,
}

/// An element of one type under one declaration, or one that is skipped.
pub(super) type Instance = Option<(Declared, Type)>;

/// The values of a made-up attribute that every element has, for the sake of [`super::classes`].
#[derive(Default)]
pub(super) struct Classes {
    /// Those that an instance can have. One that is not listed can have any.
    pub allowed: FxHashMap<Instance, Vec<usize>>,
}

impl Classes {
    /// Its name, which no attribute of a document can have.
    pub fn attribute() -> NameSet {
        Name::new("", "#class").into()
    }
}

/// A type, as an element has it.
#[derive(Clone, Copy)]
pub(super) struct Lowered {
    /// The declared attributes.
    pub list: ExprId,
    /// The same with the wildcard.
    pub attributes: ExprId,
    /// The particles.
    pub children: ExprId,
    /// All of it, under the type's name.
    pub whole: ExprId,
}

/// A word for the names of a wildcard, with which the names of its definitions start.
pub(super) fn scope_of(names: &NameSet) -> &'static str {
    match names.is_open() {
        true if *names == NameSet::any() => "any",
        true => "other",
        false => "listed",
    }
}

pub(super) struct Lowering<'a> {
    pub components: &'a Components<'a>,
    pub instances: Instances,
    pub grammar: Grammar,
    pub values: Values,
    /// By address, as a space may belong to no type of its own.
    pub spaces: FxHashMap<*const ValueSpace<'a>, (Rc<ValueSpace<'a>>, ExprId)>,
    pub types: FxHashMap<Type, Lowered>,
    pub uses: FxHashMap<UseId, ExprId>,
    pub global_attributes: FxHashMap<AttributeId, ExprId>,
    pub attribute_groups: FxHashMap<AttributeGroupId, ExprId>,
    /// Groups, and global elements with their substitutes.
    pub particles: FxHashMap<Item, ExprId>,
    pub rules: FxHashMap<ElementId, RuleId>,
    pub wildcards: FxHashMap<(NamesId, ProcessContents), ExprId>,
    pub attribute_wildcards: FxHashMap<(NamesId, ProcessContents), ExprId>,
    /// The rules for undeclared elements that are validated all the same.
    pub assessed_wildcards: Vec<RuleId>,
    pub contents: FxHashMap<Declared, ExprId>,
    /// Rules whose content waits, so that references through elements never recurse.
    pub waiting: VecDeque<(RuleId, Pending)>,
    /// The definition around, after which a local element is named.
    pub owner: Arc<str>,
    /// Whether some element can take any named type through `xsi:type`.
    pub has_untyped_elements: bool,
    pub marks: Marks,
    pub asserted: Vec<Asserted>,
    pub classes: Option<Classes>,
    /// Whether an assertion can see `xsi:type` or `xsi:nil`, once that has been asked.
    pub tests_see_xsi: Option<bool>,
    /// Each rule with a declaration that it stands for, or none if its elements are skipped.
    pub declarations: Vec<(RuleId, Option<Declared>)>,
    /// The types that an element can have under each declaration.
    pub instance_types: Vec<(Declared, Type)>,
    /// The mark of each alternative, with its element.
    pub selected: Vec<(Mark, ElementId)>,
    /// Where tests are left to the validator: the content of an element under each of its alternatives.
    pub alternative_contents: FxHashMap<ElementId, Vec<ExprId>>,
    /// What the schema demands and the grammar does not.
    pub unchecked: OrderedSet<(Span, String)>,
}

/// Content whose type has assertions.
pub(super) struct Asserted {
    pub mark: Mark,
    pub kind: Type,
    pub declared: Declared,
    /// When it is nil, if that is not left to an `xsi:nil` in the content that is marked.
    pub nil: Option<Condition>,
}

/// The documentation of a construct.
pub(super) fn annotations(meta: &Meta) -> Annotations {
    let documentation = meta.notes().filter(|note| *note.name.local == *"documentation").map(|source| {
        let is_plain = source.elements().next().is_none();
        let content = if is_plain { vec![Node::Text(dedent(&source.text()))] } else { source.children.clone() };
        let mut element = Annotations::documentation_of(content);
        element.attributes.extend(source.attribute(XML, "lang").cloned());
        element
    });
    Annotations { elements: documentation.collect(), ..Annotations::default() }
}

impl<'a> Lowering<'a> {
    pub fn new(components: &'a Components<'a>, instances: Instances) -> Self {
        let schema = components.schema;
        // An element of `anyType`, or below a wildcard that does not skip, can name every type.
        let mut has_untyped_elements =
            components.elements().any(|id| !schema[id].is_abstract && schema.element_type(id) == Type::Any);
        let of_types = components.complex_types().flat_map(|id| components.complex(Type::Complex(id)).parts()).copied();
        for model in of_types.chain(schema.groups.iter().map(|group| &group.model)) {
            model.each(&mut |part| {
                has_untyped_elements |= matches!(&part.term, Term::Any(any) if any.mode != ProcessContents::Skip);
            });
        }
        Self {
            components,
            instances,
            grammar: Grammar::default(),
            values: Values::default(),
            spaces: FxHashMap::default(),
            types: FxHashMap::default(),
            uses: FxHashMap::default(),
            global_attributes: FxHashMap::default(),
            attribute_groups: FxHashMap::default(),
            particles: FxHashMap::default(),
            rules: FxHashMap::default(),
            wildcards: FxHashMap::default(),
            attribute_wildcards: FxHashMap::default(),
            assessed_wildcards: Vec::new(),
            contents: FxHashMap::default(),
            waiting: VecDeque::new(),
            owner: Arc::default(),
            has_untyped_elements: has_untyped_elements || instances == Instances::All,
            marks: Marks::default(),
            asserted: Vec::new(),
            classes: None,
            tests_see_xsi: None,
            declarations: Vec::new(),
            instance_types: Vec::new(),
            selected: Vec::new(),
            alternative_contents: FxHashMap::default(),
            unchecked: OrderedSet::default(),
        }
    }

    /// Whether assertions and alternatives are evaluated on documents, rather than translated to the grammar.
    pub fn leaves_tests_to_validator(&self) -> bool {
        self.instances == Instances::All
    }

    /// Runs `expand` inside a definition, if it has a name.
    pub fn within<T>(&mut self, name: Option<&Name>, expand: impl FnOnce(&mut Self) -> T) -> T {
        let outer = name.map(|name| std::mem::replace(&mut self.owner, name.local.clone()));
        let result = expand(self);
        outer.into_iter().for_each(|outer| self.owner = outer);
        result
    }

    /// The expression at a construct's place, under annotations.
    pub fn noted(&mut self, meta: &Meta, annotations: Annotations, inner: ExprId) -> ExprId {
        self.grammar.at(inner, meta.span);
        if annotations.is_empty() {
            return inner;
        }
        let note =
            self.grammar.add_note(Note { annotations: Arc::new(annotations), span: meta.span, ..Note::default() });
        self.grammar.noted(note, inner)
    }

    /// The expression under a component's name and documentation.
    pub fn defined(&mut self, item: Item, inner: ExprId) -> ExprId {
        let schema = self.components.schema;
        let meta = schema.meta(item);
        let Some(name) = schema.name(item) else { return self.noted(meta, annotations(meta), inner) };
        let role = match item {
            Item::Complex(id) => Role::Type(name.clone(), schema.type_name(schema[id].base().0)),
            Item::Simple(id) => {
                Role::Type(name.clone(), schema[id].body.base().and_then(|base| schema.type_name(base)))
            }
            _ => Role::Pattern,
        };
        let annotations = Arc::new(annotations(meta));
        let note = self.grammar.add_note(Note { name: Some(name.local.clone()), annotations, span: meta.span, role });
        self.grammar.at(inner, meta.span);
        self.grammar.noted(note, inner)
    }
}
