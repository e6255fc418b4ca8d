//! Prints a module in the XML syntax.

use std::borrow::Cow;
use std::sync::Arc;

use hedgerow_format::text::padded;
use hedgerow_grammar::schema::{
    Component, ComponentKind, DatatypeName, Link, Module, NameClass, NameClassKind, Namespace, Operator, Pattern,
    PatternKind, XSD_DATATYPES,
};
use hedgerow_grammar::{Annotations, Name, Occurs};
use hedgerow_xml::{Document, Element, Layout, Node, XML};

use crate::context::Inclusion;
use crate::module_names::{INHERIT, ModuleNames};
use crate::vocabulary::RELAX_NG;

struct Printer {
    names: ModuleNames,
    /// RELAX NG's namespace, shared by all elements.
    own: Arc<str>,
    /// The value of the nearest `ns` attribute.
    current: Namespace,
    uses_xsd: bool,
}

pub(crate) fn print(mut module: Module, inclusion: Inclusion, layout: Layout) -> String {
    let names = ModuleNames::new(&mut module, inclusion);
    // Under an `ns` attribute nothing can be inherited.
    let current = names.default.clone().filter(|_| !names.inherits);
    let mut printer = Printer { names, own: RELAX_NG.into(), current: current.clone(), uses_xsd: false };
    // Annotations such as Schematron may use the author's prefixes in their text.
    for (_, namespace) in
        module.prefixes.iter().filter(|declared| inclusion == Inclusion::Possible && !declared.0.is_empty())
    {
        printer.names.prefix(namespace);
    }
    let mut nodes = Vec::new();
    printer.pattern(&module.body, &mut nodes);
    let mut before = module.header.iter().map(|comment| padded(comment)).collect::<Vec<_>>();
    let mut after = Vec::new();
    let mut elements = Vec::new();
    for node in nodes {
        match node {
            Node::Comment(comment) => if elements.is_empty() { &mut before } else { &mut after }.push(comment),
            element => elements.push(element),
        }
    }
    // The root gets `ns` and `datatypeLibrary` for the whole file. A pattern for which those would mean something else,
    // or that has annotations beside it, goes inside a `group`.
    let mut root = match &mut elements[..] {
        [Node::Element(only)]
            if only.get("ns").is_none() && only.get("datatypeLibrary").is_none() && *only.name.local != *"value" =>
        {
            std::mem::replace(only, printer.element("empty"))
        }
        _ => printer.element("group").holding(elements),
    };
    if let Some(namespace) = current.filter(|namespace| !(inclusion == Inclusion::Never && namespace.is_empty())) {
        root = root.with("ns", &*namespace);
    }
    if printer.uses_xsd {
        root = root.with("datatypeLibrary", XSD_DATATYPES);
    }
    let declared = printer.names.prefixes.chosen().filter(|chosen| !chosen.1.is_empty() && **chosen.1 != *INHERIT);
    root.bindings = [(Arc::default(), printer.own.clone())]
        .into_iter()
        .chain(declared.map(|chosen| (chosen.0.clone(), chosen.1.clone())))
        .collect();
    Document { before, root, after }.write(layout)
}

impl Printer {
    fn element(&self, local: &str) -> Element {
        Element::new(Name::new(self.own.clone(), local))
    }

    /// Sees to it that each namespace in a foreign element has a prefix.
    fn declare(&mut self, element: &Element) {
        for name in element
            .attributes
            .iter()
            .map(|attribute| &attribute.name)
            .chain([&element.name])
            .filter(|name| !name.namespace.is_empty())
        {
            self.names.prefixes.get(&name.namespace);
        }
        element.elements().for_each(|child| self.declare(child));
    }

    /// Appends the element with its annotations in their places.
    fn emit(&mut self, mut element: Element, annotations: &Annotations, out: &mut Vec<Node>) {
        annotations.elements.iter().chain(&annotations.following).for_each(|foreign| self.declare(foreign));
        // In the compact syntax `xml:base` is a mere annotation. Here it would lead references astray.
        for attribute in annotations.attributes.iter().filter(|attribute| !attribute.name.is(XML, "base")) {
            self.names.prefixes.get(&attribute.name.namespace);
            element.attributes.push(attribute.clone());
        }
        let mut own = annotations.elements.iter().cloned().map(Node::Element);
        // These three hold only text, so their annotations follow them.
        if !matches!(&*element.name.local, "value" | "param" | "name") {
            element.children.splice(0..0, own.by_ref());
        }
        element.trailing.extend(annotations.trailing.iter().map(|comment| padded(comment)));
        out.extend(annotations.comments.iter().map(|comment| Node::Comment(padded(comment))));
        out.extend(
            [element.into()].into_iter().chain(own).chain(annotations.following.iter().cloned().map(Node::Element)),
        );
        out.extend(annotations.below.iter().map(|comment| Node::Comment(padded(comment))));
    }

    fn in_namespace(&self, element: Element, namespace: &Namespace) -> Element {
        match namespace {
            Some(uri) if *namespace != self.current => element.with("ns", &**uri),
            _ => element,
        }
    }

    /// The name as text, and whether it still needs an `ns` attribute.
    fn spell(&mut self, namespace: &Namespace, local: &str, plain: &Namespace) -> (String, bool) {
        match namespace.as_deref() {
            _ if namespace == plain => (local.into(), false),
            // No prefix can stand for the empty namespace, or for the inherited one.
            None | Some("") => (local.into(), true),
            Some(_) => (format!("{}:{local}", self.names.prefix(namespace)), false),
        }
    }

    fn text_element(&mut self, element: Element, namespace: &Namespace, local: &str) -> Element {
        let (text, needs_ns) = self.spell(namespace, local, &self.current.clone());
        if needs_ns { self.in_namespace(element, namespace) } else { element }.holding([Node::Text(text)])
    }

    /// The element holding the pattern, with the `implied` operator left out.
    fn holding(&mut self, mut element: Element, pattern: &Pattern, implied: Option<Operator>) -> Element {
        match &pattern.kind {
            PatternKind::Join(operator, parts) if implied == Some(*operator) && pattern.annotations().is_empty() => {
                parts.iter().for_each(|part| self.pattern(part, &mut element.children));
            }
            _ => self.pattern(pattern, &mut element.children),
        }
        element
    }

    fn typed(&mut self, local: &str, name: &DatatypeName) -> Element {
        let element = self.element(local).with("type", &*name.local);
        self.uses_xsd |= *name.library == *XSD_DATATYPES;
        if *name.library == *XSD_DATATYPES { element } else { element.with("datatypeLibrary", &*name.library) }
    }

    fn link(&self, local: &str, link: &Link) -> Element {
        self.in_namespace(self.element(local).with("href", &link.href), &link.inherit)
    }

    fn pattern(&mut self, pattern: &Pattern, out: &mut Vec<Node>) {
        let element = self.bare(pattern);
        self.emit(element, pattern.annotations(), out);
    }

    fn bare(&mut self, pattern: &Pattern) -> Element {
        let group = Some(Operator::Group);
        match &pattern.kind {
            PatternKind::Element(names, body) => {
                let element = self.with_name("element", names, &self.current.clone());
                self.holding(element, body, group)
            }
            PatternKind::Attribute(names, value) => {
                let element = self.with_name("attribute", names, &Some(Arc::default()));
                if matches!(value.kind, PatternKind::Text) && value.annotations().is_empty() {
                    element
                } else {
                    self.holding(element, value, None)
                }
            }
            PatternKind::Join(operator, parts) => {
                let mut element = self.element(operator_name(*operator));
                parts.iter().for_each(|part| self.pattern(part, &mut element.children));
                element
            }
            PatternKind::Repeat(body, Occurs::OPTIONAL) => self.holding(self.element("optional"), body, group),
            PatternKind::Repeat(body, occurs) => {
                self.holding(self.element(if occurs.min == 0 { "zeroOrMore" } else { "oneOrMore" }), body, group)
            }
            PatternKind::List(body) => self.holding(self.element("list"), body, group),
            PatternKind::Mixed(body) => self.holding(self.element("mixed"), body, group),
            PatternKind::Ref(name) => self.element("ref").with("name", &**name),
            PatternKind::ParentRef(name) => self.element("parentRef").with("name", &**name),
            PatternKind::Empty => self.element("empty"),
            PatternKind::Text | PatternKind::Chars => self.element("text"),
            PatternKind::NotAllowed => self.element("notAllowed"),
            PatternKind::Data(name, parameters) => {
                let mut element = self.typed("data", name);
                for parameter in parameters {
                    let param = self
                        .element("param")
                        .with("name", &parameter.kind.0)
                        .holding([Node::Text(parameter.kind.1.clone())]);
                    self.emit(param, parameter.annotations(), &mut element.children);
                }
                element
            }
            PatternKind::Value(name, text, namespace) => {
                let element =
                    if *name == DatatypeName::token() { self.element("value") } else { self.typed("value", name) };
                match namespace {
                    Some(namespace) => {
                        self.text_element(element, namespace, text.trim().rsplit(':').next().unwrap_or_default())
                    }
                    None => element.holding((!text.is_empty()).then(|| Node::Text(text.clone()))),
                }
            }
            PatternKind::Except(base, except) => {
                let mut data = self.bare(base);
                // The base is no element of its own, so its comments stand inside the whole.
                let Annotations { comments, trailing, below, .. } = base.annotations();
                let comments = comments.iter().chain(trailing).chain(below);
                data.children.extend(comments.map(|comment| Node::Comment(padded(comment))));
                let mut except = self.holding(self.element("except"), except, Some(Operator::Choice));
                // The exception would inherit the library of its base, but is printed as under the root's.
                if data.get("datatypeLibrary").is_some() {
                    except = except.with("datatypeLibrary", XSD_DATATYPES);
                }
                data.holding([except])
            }
            PatternKind::External(link) => self.link("externalRef", link),
            PatternKind::Grammar(members) => self.members(self.element("grammar"), members),
        }
    }

    fn with_name(&mut self, local: &str, names: &NameClass, plain: &Namespace) -> Element {
        let mut element = self.element(local);
        if let (NameClassKind::Name(namespace, local), true) = (&names.kind, names.annotations().is_empty())
            && let (name, false) = self.spell(namespace, local, plain)
        {
            return element.with("name", name);
        }
        self.name_class(names, &mut element.children);
        element
    }

    fn name_class(&mut self, class: &NameClass, out: &mut Vec<Node>) {
        let element = match &class.kind {
            NameClassKind::Name(namespace, local) => self.text_element(self.element("name"), namespace, local),
            NameClassKind::Any(except) => self.with_exception(self.element("anyName"), except),
            NameClassKind::In(namespace, except) => {
                let element = self.in_namespace(self.element("nsName"), namespace);
                // The `ns` of a wildcard also holds inside its exception.
                let outer = std::mem::replace(&mut self.current, namespace.clone());
                let element = self.with_exception(element, except);
                self.current = outer;
                element
            }
            NameClassKind::Choice(parts) => self.name_classes(self.element("choice"), parts),
        };
        self.emit(element, class.annotations(), out);
    }

    fn name_classes(&mut self, mut element: Element, parts: &[NameClass]) -> Element {
        parts.iter().for_each(|part| self.name_class(part, &mut element.children));
        element
    }

    fn with_exception(&mut self, wildcard: Element, except: &Option<Box<NameClass>>) -> Element {
        let Some(except) = except else { return wildcard };
        let parts = match &except.kind {
            NameClassKind::Choice(parts) if except.annotations().is_empty() => parts,
            _ => std::slice::from_ref(&**except),
        };
        wildcard.holding([self.name_classes(self.element("except"), parts)])
    }

    fn members(&mut self, mut parent: Element, members: &[Component]) -> Element {
        for (index, member) in members.iter().enumerate() {
            let mut element = match &member.kind {
                ComponentKind::Define(definition) => {
                    let mut element = definition
                        .name
                        .as_ref()
                        .map_or_else(|| self.element("start"), |name| self.element("define").with("name", &**name));
                    if let Some(operator) = definition.combine {
                        element = element.with("combine", operator_name(operator));
                    }
                    // A `define` makes a group of its children, but `start` holds just one.
                    self.holding(element, &definition.body, definition.name.as_ref().map(|_| Operator::Group))
                }
                ComponentKind::Div(members) => self.members(self.element("div"), members),
                ComponentKind::Include(link, overrides) => {
                    let element = self.link("include", link);
                    let outer = std::mem::replace(&mut self.current, link.inherit.clone());
                    let element = self.members(element, overrides);
                    self.current = outer;
                    element
                }
                ComponentKind::Annotation(element) => {
                    self.declare(element);
                    element.clone()
                }
            };
            let mut annotations = Cow::Borrowed(member.annotations());
            // Between two members, the comments below the first would seem to be about the second. So they go inside it.
            if !annotations.below.is_empty() && index + 1 < members.len() && element.name.namespace == self.own {
                let below = std::mem::take(&mut annotations.to_mut().below);
                element.children.extend(below.iter().map(|comment| Node::Comment(padded(comment))));
            }
            self.emit(element, &annotations, &mut parent.children);
        }
        parent
    }
}

fn operator_name(operator: Operator) -> &'static str {
    match operator {
        Operator::Group => "group",
        Operator::Choice => "choice",
        Operator::Interleave => "interleave",
    }
}
