//! A schema as its author wrote it, in the shape of RELAX NG with counters added.

mod flatten;
mod roots;
mod shared;

use std::sync::Arc;

use crate::{Annotations, FileId, Occurs, OrderedMap, Span};

/// The library of the XSD datatypes.
pub const XSD_DATATYPES: &str = "http://www.w3.org/2001/XMLSchema-datatypes";

/// A namespace, or `None` for the one that the including module passes down.
pub type Namespace = Option<Arc<str>>;

/// A schema: its first module, and all that it refers to.
#[derive(Clone, Debug)]
pub struct Schema {
    /// The modules; there is at least one.
    pub modules: Vec<Module>,
    /// Whose restrictions apply.
    pub dialect: Dialect,
}

/// The rules by which a schema is correct.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// All of section 7 of RELAX NG.
    RelaxNg,
    /// The same, but names may meet in an interleave, and an exception may hold any value.
    TreeGrammar,
}

/// One file.
#[derive(Clone, Debug)]
pub struct Module {
    /// Its number in [`Sources`](crate::Sources).
    pub file: FileId,
    /// The comments at its head.
    pub header: Vec<String>,
    /// The namespace prefixes that it declares. The empty prefix gives the namespace of plain element names.
    pub prefixes: Vec<(Arc<str>, Namespace)>,
    /// The prefixes that it declares for datatype libraries.
    pub libraries: Vec<(Arc<str>, Arc<str>)>,
    /// Its pattern, most often a grammar.
    pub body: Pattern,
    /// The module that each `href` leads to.
    pub links: OrderedMap<String, usize>,
    /// The module that each of its external references leads to, and the stem of that module's file.
    pub externals: Vec<(usize, String)>,
}

impl Module {
    /// A module that declares nothing.
    pub fn new(file: FileId, body: Pattern) -> Self {
        Self {
            file,
            header: Vec::new(),
            prefixes: Vec::new(),
            libraries: Vec::new(),
            body,
            links: OrderedMap::default(),
            externals: Vec::new(),
        }
    }
}

/// A construct with its place and its annotations.
#[derive(Clone, Debug)]
pub struct Node<K> {
    /// What it is.
    pub kind: K,
    /// Where it is.
    pub span: Span,
    /// Boxed, since most constructs have none.
    annotations: Option<Box<Annotations>>,
}

impl<K> From<K> for Node<K> {
    fn from(kind: K) -> Self {
        Self::new(kind, Span::NONE)
    }
}

impl<K> Node<K> {
    /// A construct without annotations.
    pub fn new(kind: K, span: Span) -> Self {
        Self { kind, span, annotations: None }
    }

    /// Its annotations.
    pub fn annotations(&self) -> &Annotations {
        static NONE: Annotations = Annotations {
            comments: Vec::new(),
            attributes: Vec::new(),
            elements: Vec::new(),
            following: Vec::new(),
            trailing: Vec::new(),
            below: Vec::new(),
        };
        self.annotations.as_deref().unwrap_or(&NONE)
    }

    /// Its annotations, to change.
    pub fn annotations_mut(&mut self) -> &mut Annotations {
        self.annotations.get_or_insert_default()
    }

    /// Removes its annotations.
    pub fn take_annotations(&mut self) -> Annotations {
        self.annotations.take().map(|boxed| *boxed).unwrap_or_default()
    }

    /// The construct with these annotations before its own.
    pub fn annotated(mut self, mut outer: Annotations) -> Self {
        if !outer.is_empty() {
            outer.absorb(self.take_annotations());
            self.annotations = Some(Box::new(outer));
        }
        self
    }
}

/// A pattern.
pub type Pattern = Node<PatternKind>;
/// A name class.
pub type NameClass = Node<NameClassKind>;
/// A member of a grammar.
pub type Component = Node<ComponentKind>;
/// A parameter of a datatype: its name and its value.
pub type Parameter = Node<(String, String)>;

/// A way to join patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `,`
    Group,
    /// `|`
    Choice,
    /// `&`
    Interleave,
}

/// The kinds of pattern.
#[derive(Clone, Debug)]
pub enum PatternKind {
    /// `element`
    Element(Box<NameClass>, Box<Pattern>),
    /// `attribute`
    Attribute(Box<NameClass>, Box<Pattern>),
    /// Patterns with an operator between them.
    Join(Operator, Vec<Pattern>),
    /// `?`, `*`, `+` or a counter.
    Repeat(Box<Pattern>, Occurs),
    /// `list`
    List(Box<Pattern>),
    /// `mixed`
    Mixed(Box<Pattern>),
    /// A reference to a definition.
    Ref(Arc<str>),
    /// A reference to a definition of the enclosing grammar.
    ParentRef(Arc<str>),
    /// `empty`
    Empty,
    /// `text`
    Text,
    /// Text that is not blank, which only the tree-grammar notation has.
    Chars,
    /// `notAllowed`
    NotAllowed,
    /// A datatype with parameters.
    Data(DatatypeName, Vec<Parameter>),
    /// One value of a datatype. A qualified name comes with its namespace.
    Value(DatatypeName, String, Option<Namespace>),
    /// The values of the first pattern, less those of the second.
    Except(Box<Pattern>, Box<Pattern>),
    /// The pattern of another module.
    External(Link),
    /// A grammar.
    Grammar(Vec<Component>),
}

/// The name of a datatype.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DatatypeName {
    /// The library's URI; `""` has `string` and `token`.
    pub library: Arc<str>,
    /// The name in that library.
    pub local: Arc<str>,
}

impl DatatypeName {
    /// The type of a value that names none.
    pub fn token() -> Self {
        Self { library: Arc::default(), local: "token".into() }
    }

    /// Whether its values are qualified names.
    pub fn is_qualified(&self) -> bool {
        matches!(&*self.local, "QName" | "NOTATION") && *self.library == *XSD_DATATYPES
    }
}

/// The kinds of name class.
#[derive(Clone, Debug)]
pub enum NameClassKind {
    /// One name.
    Name(Namespace, Arc<str>),
    /// Every name, but for an exception.
    Any(Option<Box<NameClass>>),
    /// Every name in a namespace, but for an exception.
    In(Namespace, Option<Box<NameClass>>),
    /// Any of these.
    Choice(Vec<NameClass>),
}

/// A reference to another module.
#[derive(Clone, Debug)]
pub struct Link {
    /// The URI reference.
    pub href: String,
    /// The namespace that the module inherits.
    pub inherit: Namespace,
}

/// The kinds of grammar member.
#[derive(Clone, Debug)]
pub enum ComponentKind {
    /// A definition.
    Define(Definition),
    /// `div`
    Div(Vec<Component>),
    /// `include`, with its overrides.
    Include(Link, Vec<Component>),
    /// Foreign markup.
    Annotation(hedgerow_xml::Element),
}

/// A definition, or the start.
#[derive(Clone, Debug)]
pub struct Definition {
    /// The name, or `None` for the start.
    pub name: Option<Arc<str>>,
    /// How it joins others of its name.
    pub combine: Option<Operator>,
    /// The pattern.
    pub body: Pattern,
}

/// One construct met on a walk.
#[derive(Debug)]
pub enum Visit<'a> {
    /// A pattern.
    Pattern(&'a mut Pattern),
    /// A name class.
    NameClass(&'a mut NameClass),
    /// A grammar member.
    Component(&'a mut Component),
    /// A parameter.
    Parameter(&'a mut Parameter),
}

impl<'a> Visit<'a> {
    /// The constructs directly inside, in source order.
    pub fn children(&mut self) -> Vec<Visit<'_>> {
        use PatternKind::*;
        match self {
            Visit::Pattern(pattern) => match &mut pattern.kind {
                Element(names, body) | Attribute(names, body) => vec![Visit::NameClass(names), Visit::Pattern(body)],
                Join(_, parts) => parts.iter_mut().map(Visit::Pattern).collect(),
                Repeat(body, _) | List(body) | Mixed(body) => vec![Visit::Pattern(body)],
                Except(base, except) => vec![Visit::Pattern(base), Visit::Pattern(except)],
                Data(_, parameters) => parameters.iter_mut().map(Visit::Parameter).collect(),
                Grammar(components) => components.iter_mut().map(Visit::Component).collect(),
                _ => Vec::new(),
            },
            Visit::NameClass(names) => match &mut names.kind {
                NameClassKind::Any(Some(except)) | NameClassKind::In(_, Some(except)) => vec![Visit::NameClass(except)],
                NameClassKind::Choice(parts) => parts.iter_mut().map(Visit::NameClass).collect(),
                _ => Vec::new(),
            },
            Visit::Component(component) => match &mut component.kind {
                ComponentKind::Define(definition) => vec![Visit::Pattern(&mut definition.body)],
                ComponentKind::Div(members) | ComponentKind::Include(_, members) => {
                    members.iter_mut().map(Visit::Component).collect()
                }
                ComponentKind::Annotation(_) => Vec::new(),
            },
            Visit::Parameter(_) => Vec::new(),
        }
    }

    /// Calls `each` on this construct and then on all inside it.
    pub fn walk(mut self, each: &mut impl FnMut(&mut Visit<'_>)) {
        each(&mut self);
        self.children().into_iter().for_each(|child| child.walk(each));
    }

    /// The construct's place and annotations.
    pub fn parts(&mut self) -> (Span, &mut Option<Box<Annotations>>) {
        match self {
            Visit::Pattern(node) => (node.span, &mut node.annotations),
            Visit::NameClass(node) => (node.span, &mut node.annotations),
            Visit::Component(node) => (node.span, &mut node.annotations),
            Visit::Parameter(node) => (node.span, &mut node.annotations),
        }
    }

    /// The link, if the construct refers to another module.
    pub fn link(&mut self) -> Option<&mut Link> {
        match self {
            Visit::Pattern(Node { kind: PatternKind::External(link), .. })
            | Visit::Component(Node { kind: ComponentKind::Include(link, _), .. }) => Some(link),
            _ => None,
        }
    }

    /// The namespace that the construct names or passes on, if it does.
    pub fn namespace(&mut self) -> Option<&mut Namespace> {
        match self {
            Visit::NameClass(Node {
                kind: NameClassKind::Name(namespace, _) | NameClassKind::In(namespace, _),
                ..
            })
            | Visit::Pattern(Node { kind: PatternKind::Value(_, _, Some(namespace)), .. }) => Some(namespace),
            _ => self.link().map(|link| &mut link.inherit),
        }
    }
}

impl Pattern {
    /// The parts joined, or the only one by itself.
    pub fn join(operator: Operator, mut parts: Vec<Pattern>, span: Span) -> Pattern {
        if parts.len() == 1 { parts.swap_remove(0) } else { Pattern::new(PatternKind::Join(operator, parts), span) }
    }
}
