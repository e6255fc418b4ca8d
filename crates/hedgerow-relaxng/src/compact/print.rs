//! Prints a module in the compact syntax.

use std::sync::Arc;

use hedgerow_format::text::{Doc, bracketed, dedent, marked_lines, render};
use hedgerow_grammar::schema::{
    Component, ComponentKind, DatatypeName, Link, Module, NameClass, NameClassKind, Operator, Pattern, PatternKind,
    XSD_DATATYPES,
};
use hedgerow_grammar::{Annotations, Name, Prefixes};
use hedgerow_xml::{Attribute, Element, Layout, Node};
use itertools::Itertools;
use pretty::{Arena, DocAllocator, DocBuilder};

use crate::context::{Inclusion, NameOf};
use crate::module_names::{INHERIT, ModuleNames};
use crate::vocabulary::KEYWORDS;

/// How tightly a printed construct holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Operator,
    Suffixed,
    Primary,
}

/// A construct, and the comments that must end its last line. They wait until any separator is written.
struct Printed<'a> {
    doc: Doc<'a>,
    binding: Binding,
    trailing: Trailing,
}

/// The comments after a construct.
#[derive(Default)]
struct Trailing {
    same_line: Vec<String>,
    below: Vec<String>,
}

impl Trailing {
    fn is_empty(&self) -> bool {
        self.same_line.is_empty() && self.below.is_empty()
    }

    /// Adds those of a construct that ends at the same place.
    fn add(&mut self, annotations: &Annotations) {
        self.same_line.extend(annotations.trailing.iter().cloned());
        self.below.extend(annotations.below.iter().cloned());
    }
}

struct Printer<'a> {
    arena: &'a Arena<'a>,
    layout: Layout,
    names: ModuleNames,
    libraries: Prefixes,
}

pub(crate) fn print(mut module: Module, inclusion: Inclusion, layout: Layout) -> String {
    let arena = &Arena::new();
    let names = ModuleNames::new(&mut module, inclusion);
    let mut printer = Printer { arena, layout, names, libraries: Prefixes::new(module.libraries.iter().cloned()) };
    // Annotations such as Schematron may use the author's prefixes in their text.
    for (_, namespace) in
        module.prefixes.iter().filter(|declared| inclusion == Inclusion::Possible && !declared.0.is_empty())
    {
        printer.names.prefix(namespace);
    }
    let mut body = String::new();
    let annotations = module.body.annotations();
    match &module.body.kind {
        PatternKind::Grammar(members) if !annotations.has_markup() => {
            annotations.comments.iter().for_each(|comment| body.extend([&comment_block(comment), "\n"]));
            if members.is_empty() {
                // Jing 20220510 refuses a file that has nothing but comments and declarations: `relaxng/empty-module`.
                body.push_str("div { }\n");
            }
            let mut was_long = false;
            for member in members {
                let mut text = String::new();
                let printed = printer.member(member);
                render(printer.close(printed), layout, &mut text);
                let is_long = text.lines().nth(1).is_some();
                // A definition of several lines has a blank line on either side.
                body.extend([if (is_long || was_long) && !body.is_empty() { "\n" } else { "" }, &text]);
                was_long = is_long;
            }
            let last = annotations.trailing.iter().chain(&annotations.below);
            last.for_each(|comment| body.extend(["\n", &comment_block(comment)]));
        }
        _ => {
            let printed = printer.pattern(&module.body);
            render(printer.close(printed), layout, &mut body);
        }
    }
    let blocks =
        module.header.iter().map(|comment| comment_block(comment)).chain([printer.declarations(inclusion), body]);
    blocks.filter(|block| !block.is_empty()).join("\n")
}

/// The text with each backslash that would start an escape, and each line end, escaped.
fn escaped(text: &str) -> String {
    let text = if text.contains("x{") { text.replace("\\x", "\\x{5C}x") } else { text.into() };
    text.replace('\n', "\\x{A}").replace('\r', "\\x{D}")
}

fn comment_block(comment: &str) -> String {
    marked_lines("#", comment).map(|line| escaped(&line) + "\n").collect()
}

fn quoted(text: &str) -> String {
    match (text.contains('"'), text.contains('\'')) {
        (false, _) => format!("\"{}\"", escaped(text)),
        (true, false) => format!("'{}'", escaped(text)),
        // A literal has no escape for its own quote, so pieces are joined with `~`.
        (true, true) => text.split('"').map(quoted).join(" ~ '\"' ~ "),
    }
}

fn identifier(name: &str) -> String {
    if KEYWORDS.contains(&name) { format!("\\{name}") } else { name.into() }
}

/// The text of documentation that `##` can hold.
fn plain_documentation(element: &Element) -> Option<String> {
    let is_plain = Annotations::is_documentation(element)
        && element.attributes.is_empty()
        && element.children.iter().all(|child| matches!(child, Node::Text(_)));
    is_plain.then(|| element.text()).map(|text| if text.starts_with(['\n', ' ']) { dedent(&text) } else { text })
}

impl<'a> Printer<'a> {
    fn declarations(&self, inclusion: Inclusion) -> String {
        let uri = |namespace: &str| if namespace == INHERIT { "inherit".into() } else { quoted(namespace) };
        let default =
            self.names.default.as_deref().filter(|namespace| !(inclusion == Inclusion::Never && namespace.is_empty()));
        // A prefix for the default namespace is declared on the same line.
        let (own, others): (Vec<_>, Vec<_>) =
            self.names.prefixes.chosen().partition(|chosen| Some(&**chosen.1) == default);
        let default = default.map(|namespace| {
            format!("default namespace {}= {}\n", own.iter().map(|own| format!("{} ", own.0)).join(""), uri(namespace))
        });
        let namespaces =
            others.into_iter().sorted().map(|(prefix, namespace)| format!("namespace {prefix} = {}\n", uri(namespace)));
        let libraries =
            self.libraries.chosen().map(|(prefix, library)| format!("datatypes {prefix} = {}\n", quoted(library)));
        default.into_iter().chain(namespaces).chain(libraries).collect()
    }

    fn text(&self, text: impl Into<std::borrow::Cow<'a, str>>) -> Doc<'a> {
        self.arena.text(text)
    }

    fn lines(&self, marker: &str, text: &str) -> Doc<'a> {
        self.arena
            .concat(marked_lines(marker, text).map(|line| self.text(escaped(&line)).append(self.arena.hardline())))
    }

    /// Nothing, but it never fits on one line, so the groups around it break.
    fn never_flat(&self) -> Doc<'a> {
        self.arena.nil().flat_alt(self.arena.hardline())
    }

    /// Text that counts as having no width. A long comment is no reason to break the code before it.
    fn unmeasured(&self, text: String) -> Doc<'a> {
        let text = self.arena.alloc(pretty::Doc::OwnedText(text.into()));
        DocBuilder(self.arena, pretty::Doc::RenderLen(0, text).into())
    }

    /// Comments after whose last line the caller starts a new one.
    fn open_lines(&self, comments: &[String]) -> Doc<'a> {
        let lines =
            comments.iter().flat_map(|comment| marked_lines("#", comment)).map(|line| self.unmeasured(escaped(&line)));
        self.arena.intersperse(lines, self.arena.hardline()).append(self.never_flat())
    }

    /// The comments at the end of a line, and below it. The caller starts the next line.
    fn trailing(&self, Trailing { same_line, below }: &Trailing) -> Doc<'a> {
        // Lines that go on in the same column are read as one comment.
        let same_line = (!same_line.is_empty()).then(|| self.text(" ").append(self.open_lines(same_line).align()));
        let below = below.iter().map(|comment| self.open_lines(std::slice::from_ref(comment)));
        let blank_line = self.arena.hardline().append(self.arena.hardline());
        let below = (below.len() > 0).then(|| self.arena.hardline().append(self.arena.intersperse(below, blank_line)));
        self.arena.nil().append(same_line).append(below)
    }

    fn close(&self, printed: Printed<'a>) -> Doc<'a> {
        printed.doc.append(self.trailing(&printed.trailing))
    }

    /// The construct, in parentheses if it does not hold together as tightly as this.
    fn at_least(&self, binding: Binding, printed: Printed<'a>) -> Printed<'a> {
        if printed.binding >= binding {
            return printed;
        }
        let end = if printed.trailing.is_empty() { self.arena.nil() } else { self.arena.hardline() };
        Printed {
            doc: self.text("(").append(self.close(printed).nest(1)).append(end).append(")"),
            binding: Binding::Primary,
            trailing: Trailing::default(),
        }
    }

    fn primary(&self, doc: Doc<'a>) -> Printed<'a> {
        Printed { doc, binding: Binding::Primary, trailing: Trailing::default() }
    }

    fn join(&self, operator: Operator, parts: Vec<Printed<'a>>) -> Printed<'a> {
        let mut doc = self.arena.nil();
        let mut trailing = Trailing::default();
        let count = parts.len();
        for (index, part) in parts.into_iter().enumerate() {
            let mut part = self.at_least(Binding::Suffixed, part);
            // Between two operands, the comments below the first would seem to be about the second. So they go before it.
            if index + 1 < count && !part.trailing.below.is_empty() {
                let below = std::mem::take(&mut part.trailing.below);
                part.doc = self.open_lines(&below).append(self.arena.hardline()).append(part.doc);
            }
            let line = self.trailing(&trailing).append(self.arena.line());
            doc = match operator {
                _ if index == 0 => part.doc,
                Operator::Group => doc.append(",").append(line).append(part.doc),
                _ => doc
                    .append(line)
                    .append(if operator == Operator::Choice { "| " } else { "& " })
                    .append(part.doc.nest(2)),
            };
            trailing = part.trailing;
        }
        // An operand that has a comment after it gets a line of its own, to show whose the comment is.
        let end = (!trailing.same_line.is_empty()).then(|| self.never_flat());
        Printed { doc: doc.append(end).group(), binding: Binding::Operator, trailing }
    }

    /// Operands in parentheses if they have comments as a whole, which would else seem to be about the first or the last.
    fn owning(&self, joined: Printed<'a>, annotations: &Annotations) -> Printed<'a> {
        if !(annotations.comments.is_empty() && annotations.trailing.is_empty()) {
            self.at_least(Binding::Primary, joined)
        } else {
            joined
        }
    }

    fn annotation_name(&mut self, name: &Name) -> String {
        // As with an attribute, a plain name is in no namespace. After a prefix, a keyword needs no backslash.
        self.names
            .qualify(&Some(name.namespace.clone()), &identifier(&name.local), NameOf::Attribute)
            .replace(":\\", ":")
    }

    fn annotation_attributes(&mut self, attributes: &[Attribute]) -> Vec<Doc<'a>> {
        attributes
            .iter()
            .map(|attribute| {
                self.arena.text(format!("{} = {}", self.annotation_name(&attribute.name), quoted(&attribute.value)))
            })
            .collect()
    }

    fn square(&self, items: Vec<Doc<'a>>) -> Doc<'a> {
        if items.is_empty() {
            self.text("[]")
        } else {
            bracketed("[", self.arena.intersperse(items, self.arena.line()), "]", self.layout)
        }
    }

    fn annotation_element(&mut self, element: &Element) -> Doc<'a> {
        let name = self.annotation_name(&element.name);
        let mut items = self.annotation_attributes(&element.attributes);
        for child in &element.children {
            items.push(match child {
                Node::Element(child) => self.annotation_element(child),
                Node::Text(text) => {
                    let lines = text
                        .split_inclusive('\n')
                        .map(|line| self.text(quoted(line)))
                        .pad_using(1, |_| self.text("\"\""));
                    self.arena.intersperse(lines, self.text(" ~").append(self.arena.line()))
                }
                Node::Comment(comment) => self.open_lines(&[dedent(comment)]),
            });
        }
        self.text(name).append(" ").append(self.square(items))
    }

    /// What stands before a construct: comments, documentation, and the rest in brackets.
    fn leading(&mut self, annotations: &Annotations) -> Doc<'a> {
        // `##` must come before the brackets, so it can hold only the leading elements.
        let documentation = annotations.elements.iter().map_while(plain_documentation).collect_vec();
        let mut items = self.annotation_attributes(&annotations.attributes);
        items
            .extend(annotations.elements[documentation.len()..].iter().map(|element| self.annotation_element(element)));
        let comments = self
            .arena
            .intersperse(annotations.comments.iter().map(|comment| self.lines("#", comment)), self.arena.hardline());
        let documentation =
            self.arena.intersperse(documentation.iter().map(|text| self.lines("##", text)), self.arena.hardline());
        comments.append(documentation).append(if items.is_empty() {
            self.arena.nil()
        } else {
            self.square(items).append(self.arena.line())
        })
    }

    fn annotate(&mut self, mut printed: Printed<'a>, annotations: &Annotations) -> Printed<'a> {
        if annotations.is_empty() {
            return printed;
        }
        // Without parentheses, the annotations would belong to the first or the last operand.
        if !annotations.attributes.is_empty() || !annotations.elements.is_empty() {
            printed = self.at_least(Binding::Primary, printed);
        } else if !annotations.following.is_empty() {
            printed = self.at_least(Binding::Suffixed, printed);
        }
        for element in &annotations.following {
            let line = self.trailing(&std::mem::take(&mut printed.trailing)).append(self.arena.line());
            printed.doc = printed.doc.append(line).append(">> ").append(self.annotation_element(element).nest(3));
        }
        printed.trailing.add(annotations);
        Printed { doc: self.leading(annotations).append(printed.doc).group(), ..printed }
    }

    fn link(&mut self, keyword: &str, link: &Link) -> Doc<'a> {
        let inherit = if link.inherit == self.names.default {
            String::new()
        } else {
            format!(" inherit = {}", self.names.prefix(&link.inherit))
        };
        self.text(format!("{keyword} {}{inherit}", quoted(&link.href)))
    }

    fn members(&mut self, members: &[Component]) -> Doc<'a> {
        if members.is_empty() {
            return self.text(" { }");
        }
        let mut lines = Vec::new();
        let mut has_comment_below = false;
        for member in members {
            // Without a blank line, the comment below a member would seem to be about the next one.
            let gap = self.arena.hardline().append(has_comment_below.then(|| self.arena.hardline()));
            let printed = self.member(member);
            has_comment_below = !printed.trailing.below.is_empty();
            lines.push(gap.append(self.close(printed)));
        }
        self.text(" {")
            .append(self.arena.concat(lines).nest(self.layout.indent as isize))
            .append(self.arena.hardline())
            .append("}")
    }

    fn member(&mut self, member: &Component) -> Printed<'a> {
        let mut trailing = Trailing::default();
        trailing.add(member.annotations());
        let doc = match &member.kind {
            ComponentKind::Define(definition) => {
                let sign =
                    definition.combine.map_or("=", |operator| if operator == Operator::Choice { "|=" } else { "&=" });
                let body = self.pattern(&definition.body);
                let head =
                    self.text(format!("{} {sign}", definition.name.as_deref().map_or("start".into(), identifier)));
                // After operands on several lines, the definition's comment would seem to be about the last. So where
                // the definition is broken, the comment follows its sign.
                let own = Trailing { same_line: std::mem::take(&mut trailing.same_line), below: Vec::new() };
                let (after_sign, after_body) = match &own.same_line[..] {
                    [] => (self.arena.nil(), self.arena.nil()),
                    [one] if !one.contains('\n') && body.trailing.is_empty() => {
                        let comment = self.unmeasured(format!(" {}", comment_block(one).trim_end()));
                        (comment.clone().flat_alt(self.arena.nil()), self.arena.nil().flat_alt(comment))
                    }
                    _ => (self.trailing(&own), self.arena.nil()),
                };
                trailing.same_line = body.trailing.same_line;
                trailing.below.splice(0..0, body.trailing.below);
                let body = self.arena.line().append(body.doc).nest(self.layout.indent as isize);
                head.append(after_sign).append(body).append(after_body).group()
            }
            ComponentKind::Div(members) => self.text("div").append(self.members(members)),
            ComponentKind::Include(link, overrides) if overrides.is_empty() => self.link("include", link),
            ComponentKind::Include(link, overrides) => self.link("include", link).append(self.members(overrides)),
            ComponentKind::Annotation(element) => self.annotation_element(element),
        };
        Printed { doc: self.leading(member.annotations()).append(doc), binding: Binding::Primary, trailing }
    }

    fn datatype(&mut self, name: &DatatypeName) -> String {
        match &*name.library {
            "" if matches!(&*name.local, "string" | "token") => name.local.to_string(),
            // `xsd` needs no declaration, unless it has been given to another library.
            XSD_DATATYPES if self.libraries.chosen().all(|chosen| **chosen.0 != *"xsd") => {
                format!("xsd:{}", name.local)
            }
            library => format!("{}:{}", self.libraries.get(library), name.local),
        }
    }

    fn braced(&mut self, head: Doc<'a>, body: &Pattern) -> Printed<'a> {
        let body = self.pattern(body);
        self.primary(head.append(bracketed(" {", self.close(body), "}", self.layout)))
    }

    fn pattern(&mut self, pattern: &Pattern) -> Printed<'a> {
        let arena = self.arena;
        let word =
            |text: String| Printed { doc: arena.text(text), binding: Binding::Primary, trailing: Trailing::default() };
        let printed = match &pattern.kind {
            PatternKind::Element(names, body) | PatternKind::Attribute(names, body) => {
                let is_attribute = matches!(pattern.kind, PatternKind::Attribute(..));
                let names = self.name_class(names, if is_attribute { NameOf::Attribute } else { NameOf::Element });
                let end = if names.trailing.is_empty() { arena.nil() } else { arena.hardline() };
                let head = self
                    .text(if is_attribute { "attribute " } else { "element " })
                    .append(self.close(names).align())
                    .append(end);
                self.braced(head, body)
            }
            PatternKind::Join(operator, parts) => {
                let parts = parts.iter().map(|part| self.pattern(part)).collect();
                self.owning(self.join(*operator, parts), pattern.annotations())
            }
            PatternKind::Repeat(body, occurs) => {
                let body = self.pattern(body);
                let body = self.at_least(Binding::Primary, body);
                Printed {
                    doc: body.doc.append(occurs.to_string()),
                    binding: Binding::Suffixed,
                    trailing: body.trailing,
                }
            }
            PatternKind::List(body) => self.braced(self.text("list"), body),
            PatternKind::Mixed(body) => self.braced(self.text("mixed"), body),
            PatternKind::Ref(name) => word(identifier(name)),
            PatternKind::ParentRef(name) => word(format!("parent {}", identifier(name))),
            PatternKind::Empty => word("empty".into()),
            PatternKind::Text | PatternKind::Chars => word("text".into()),
            PatternKind::NotAllowed => word("notAllowed".into()),
            PatternKind::Data(name, parameters) if parameters.is_empty() => word(self.datatype(name)),
            PatternKind::Data(name, parameters) => {
                let name = self.datatype(name);
                let parameter = |parameter: &hedgerow_grammar::schema::Parameter| {
                    let printed = self.annotate(
                        word(format!("{} = {}", parameter.kind.0, quoted(&parameter.kind.1))),
                        parameter.annotations(),
                    );
                    self.close(printed)
                };
                let parameters = arena.intersperse(parameters.iter().map(parameter).collect_vec(), arena.line());
                self.primary(self.text(name).append(bracketed(" {", parameters, "}", self.layout)))
            }
            PatternKind::Value(name, text, None) if *name == DatatypeName::token() => word(quoted(text)),
            PatternKind::Value(name, text, namespace) => {
                let local = text.trim().rsplit(':').next().unwrap_or_default();
                let text = namespace
                    .as_ref()
                    .map_or_else(|| text.clone(), |namespace| self.names.qualify(namespace, local, NameOf::Element));
                word(format!("{} {}", self.datatype(name), quoted(&text)))
            }
            PatternKind::Except(base, except) => {
                let base = self.pattern(base);
                let except = self.excepted(except.annotations(), |printer| printer.pattern(except));
                Printed {
                    doc: self.close(base).append(arena.line()).append("- ").append(except.doc.nest(2)).group(),
                    binding: Binding::Operator,
                    ..except
                }
            }
            PatternKind::External(link) => {
                Printed { doc: self.link("external", link), binding: Binding::Primary, trailing: Trailing::default() }
            }
            PatternKind::Grammar(members) => Printed {
                doc: self.text("grammar").append(self.members(members)),
                binding: Binding::Primary,
                trailing: Trailing::default(),
            },
        };
        self.annotate(printed, pattern.annotations())
    }

    /// What follows a `-`. An annotation after it would belong to the whole.
    fn excepted(&mut self, annotations: &Annotations, print: impl FnOnce(&mut Self) -> Printed<'a>) -> Printed<'a> {
        let printed = print(self);
        self.at_least(
            Binding::Primary,
            if annotations.following.is_empty() { printed } else { Printed { binding: Binding::Operator, ..printed } },
        )
    }

    fn name_class(&mut self, class: &NameClass, of: NameOf) -> Printed<'a> {
        let (head, except): (Arc<str>, _) = match &class.kind {
            NameClassKind::Name(namespace, local) => (self.names.qualify(namespace, local, of).into(), &None),
            NameClassKind::Any(except) => ("*".into(), except),
            NameClassKind::In(namespace, except) => (format!("{}:*", self.names.prefix(namespace)).into(), except),
            NameClassKind::Choice(parts) => {
                let parts = parts.iter().map(|part| self.name_class(part, of)).collect();
                let choice = self.owning(self.join(Operator::Choice, parts), class.annotations());
                return self.annotate(choice, class.annotations());
            }
        };
        let mut printed = self.primary(self.text(head.to_string()));
        if let Some(except) = except {
            let except = self.excepted(except.annotations(), |printer| printer.name_class(except, of));
            printed = Printed {
                doc: printed.doc.append(" - ").append(except.doc.align()),
                binding: Binding::Operator,
                ..except
            };
        }
        self.annotate(printed, class.annotations())
    }
}
