//! From XML to a module, with the checks of section 3 of RELAX NG.

use std::sync::Arc;

use hedgerow_datatypes::{is_blank, is_space, may_only_follow_in_name};
use hedgerow_format::join;
use hedgerow_format::text::dedent;
use hedgerow_format::{XSLT, is_schematron};
use hedgerow_grammar::schema::{
    Component, ComponentKind, DatatypeName, Definition, Link, Module, NameClass, NameClassKind, Namespace, Node,
    Operator, Parameter, Pattern, PatternKind,
};
use hedgerow_grammar::{Annotations, Diagnostic, FileId, Occurs, OrderedSet, Span};
use hedgerow_xml::{Document, Element, XML, is_nc_name};
use itertools::Itertools;

use crate::context::MembersOf;
use crate::vocabulary::RELAX_NG;

/// The elements that are patterns.
const PATTERNS: &str = "element attribute group interleave choice optional zeroOrMore oneOrMore list mixed ref parentRef empty text value data notAllowed externalRef grammar";

type Read<T> = Result<T, Diagnostic>;

/// What an element takes from those around it.
#[derive(Clone, Default)]
struct Inherited {
    namespace: Namespace,
    library: Arc<str>,
    base: Arc<str>,
}

/// An element of RELAX NG, with the comments and the foreign elements around it.
struct Item<'a> {
    element: &'a Element,
    around: Annotations,
}

struct Reader {
    file: FileId,
    prefixes: OrderedSet<(Arc<str>, Namespace)>,
    last_bindings: hedgerow_xml::Bindings,
}

pub(crate) fn read(document: Document, file: FileId) -> Read<Module> {
    let root = &document.root;
    let mut reader = Reader { file, prefixes: OrderedSet::default(), last_bindings: Default::default() };
    reader.prefixes.extend(root.get("ns").map(|namespace| (Arc::default(), Some(namespace.into()))));
    let around =
        Annotations { below: document.after.iter().map(|comment| dedent(comment)).collect(), ..Annotations::default() };
    let mut body = reader.pattern(Item { element: root, around }, &Inherited::default())?;
    // The comments after the last definition end the file, and are about that.
    if let PatternKind::Grammar(members) = &mut body.kind
        && let Some(last) = members.last_mut().filter(|last| !last.annotations().below.is_empty())
    {
        let last = std::mem::take(&mut last.annotations_mut().below);
        body.annotations_mut().below.splice(0..0, last);
    }
    let prefixes = reader.prefixes.into_iter().unique_by(|declared| declared.0.clone()).collect();
    Ok(Module {
        header: document.before.iter().map(|comment| dedent(comment)).collect(),
        prefixes,
        ..Module::new(file, body)
    })
}

/// A datatype library is named by an absolute URI without a fragment, or by nothing.
pub(crate) fn check_library(library: &str, span: Span) -> Read<()> {
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    let escapes_well = library
        .split('%')
        .skip(1)
        .all(|rest| rest.get(..2).is_some_and(|code| code.bytes().all(|digit| digit.is_ascii_hexdigit())));
    let is_absolute = library.split_once(':').is_some_and(|(scheme, rest)| is_scheme(scheme) && !rest.is_empty());
    if library.is_empty() || (is_absolute && escapes_well && !library.contains('#')) {
        return Ok(());
    }
    Err(Diagnostic::new(span, format!("the datatype library `{library}` is not an absolute URI without a fragment")))
}

/// A foreign element, less the indentation between its children.
fn foreign(element: &Element) -> Element {
    let is_text = |node: &hedgerow_xml::Node| matches!(node, hedgerow_xml::Node::Text(text) if !(is_blank(text) && text.contains('\n')));
    // The expressions of a rule may use a prefix that is declared just there.
    let is_rule = is_schematron(&element.name.namespace) || *element.name.namespace == *XSLT;
    let is_used = |prefix: &str| element.attributes.iter().any(|one| one.value.contains(&format!("{prefix}:")));
    let used = element.bindings.iter().filter(|(prefix, _)| is_rule && !prefix.is_empty() && is_used(prefix));
    let mut copy = Element { bindings: used.cloned().collect(), ..element.clone() };
    if !element.children.iter().any(is_text) {
        copy.children.retain(|node| !matches!(node, hedgerow_xml::Node::Text(_)));
    }
    copy.elements_mut().for_each(|child| *child = foreign(child));
    copy
}

impl Reader {
    fn span(&self, element: &Element) -> Span {
        Span::new(self.file, element.range.clone())
    }

    fn error<T>(&self, element: &Element, message: impl Into<String>) -> Read<T> {
        Err(Diagnostic::new(self.span(element), message))
    }

    /// Checks the element's attributes and text, and sorts its children. Its own annotations join `around`.
    fn open<'a>(
        &mut self,
        item: &mut Item<'a>,
        outer: &Inherited,
        attributes: &[&str],
    ) -> Read<(Inherited, Vec<Item<'a>>)> {
        let element = item.element;
        let mut here = outer.clone();
        // Elements that declare nothing share the bindings of their parent, which have been gathered already.
        if !Arc::ptr_eq(&element.bindings, &self.last_bindings) {
            self.last_bindings = element.bindings.clone();
            let foreign = element.bindings.iter().filter(|binding| !binding.0.is_empty() && *binding.1 != *RELAX_NG);
            self.prefixes.extend(foreign.map(|binding| (binding.0.clone(), Some(binding.1.clone()))));
        }
        for attribute in &element.attributes {
            let span = Span::new(self.file, attribute.range.clone());
            match (&*attribute.name.namespace, &*attribute.name.local) {
                ("", "ns") => here.namespace = Some(attribute.value.as_str().into()),
                ("", "datatypeLibrary") => {
                    here.library = check_library(&attribute.value, span).map(|()| attribute.value.as_str().into())?
                }
                ("", local) if attributes.contains(&local) => {}
                ("" | RELAX_NG, local) => {
                    let error = Diagnostic::new(span, format!("`{}` has no attribute `{local}`", element.name.local));
                    return Err(error.suggest(local, attributes.iter().copied().chain(["datatypeLibrary"])));
                }
                (XML, "base") => here.base = join(&outer.base, &attribute.value).into(),
                _ => item.around.attributes.push(attribute.clone()),
            }
        }
        let holds_text = matches!(&*element.name.local, "value" | "param" | "name");
        let holds_members = matches!(&*element.name.local, "grammar" | "div" | "include");
        let mut children = Vec::<Item<'a>>::new();
        let mut comments = Vec::new();
        // Whether no line has ended since the last tag, so that a comment here is about the element of that tag.
        let mut is_same_line = true;
        for child in &element.children {
            match child {
                hedgerow_xml::Node::Text(text) if holds_text || is_blank(text) => {
                    // Comments that end the line of the start tag are about this element, not about its first child.
                    if is_same_line && text.contains('\n') {
                        item.around.comments.append(&mut comments);
                        is_same_line = false;
                    }
                }
                hedgerow_xml::Node::Text(_) => {
                    return self.error(element, format!("`{}` cannot hold text", element.name.local));
                }
                hedgerow_xml::Node::Comment(text) => children
                    .last_mut()
                    .filter(|_| is_same_line)
                    .map_or(&mut comments, |last| &mut last.around.trailing)
                    .push(dedent(text)),
                hedgerow_xml::Node::Element(child) if holds_text => {
                    return self.error(child, format!("`{}` holds only text", element.name.local));
                }
                hedgerow_xml::Node::Element(child) => {
                    // Among definitions, foreign markup is a member in its own right, but for leading documentation.
                    let describes_parent = children.is_empty()
                        && Annotations::is_documentation(child)
                        && *element.name.local != *"grammar";
                    match children.last_mut() {
                        _ if *child.name.namespace == *RELAX_NG || (holds_members && !describes_parent) => {
                            children.push(Item {
                                element: child,
                                around: Annotations {
                                    comments: std::mem::take(&mut comments),
                                    ..Annotations::default()
                                },
                            });
                        }
                        // The compact syntax puts a value's documentation before it, and XML can only put it after.
                        Some(last) if matches!(&*last.element.name.local, "value" | "param" | "name") => {
                            last.around.elements.push(foreign(child))
                        }
                        Some(last) => last.around.following.push(foreign(child)),
                        None => {
                            item.around.comments.append(&mut comments);
                            item.around.elements.push(foreign(child));
                        }
                    }
                    // Comments before a child's annotation are about that child too.
                    children.last_mut().into_iter().for_each(|last| last.around.below.append(&mut comments));
                    is_same_line = true;
                }
            }
        }
        children.last_mut().map_or(&mut item.around.trailing, |last| &mut last.around.below).extend(comments);
        Ok((here, children))
    }

    fn required<'a>(&self, element: &'a Element, attribute: &str) -> Read<&'a str> {
        element.get(attribute).map_or_else(
            || self.error(element, format!("`{}` needs the attribute `{attribute}`", element.name.local)),
            Ok,
        )
    }

    fn nc_name(&self, element: &Element, text: &str) -> Read<Arc<str>> {
        let name = text.trim_matches(is_space);
        if is_nc_name(name) && !name.starts_with(may_only_follow_in_name) {
            Ok(name.into())
        } else {
            self.error(element, format!("`{name}` is not a name"))
        }
    }

    fn named(&self, element: &Element, attribute: &str) -> Read<Arc<str>> {
        self.nc_name(element, self.required(element, attribute)?)
    }

    fn qualified(&self, element: &Element, text: &str, default: &Namespace) -> Read<(Namespace, Arc<str>)> {
        let Some((prefix, local)) = text.trim_matches(is_space).split_once(':') else {
            return Ok((default.clone(), self.nc_name(element, text)?));
        };
        match element.namespace(&self.nc_name(element, prefix)?) {
            Some(namespace) => Ok((Some(namespace.into()), self.nc_name(element, local)?)),
            None => self.error(element, format!("the prefix `{prefix}` is not declared")),
        }
    }

    fn link(&self, element: &Element, here: &Inherited) -> Read<Link> {
        Ok(Link { href: join(&here.base, self.required(element, "href")?), inherit: here.namespace.clone() })
    }

    fn joined(
        &mut self,
        element: &Element,
        operator: Operator,
        children: Vec<Item<'_>>,
        here: &Inherited,
    ) -> Read<Pattern> {
        if children.is_empty() {
            return self.error(element, format!("`{}` needs a pattern inside it", element.name.local));
        }
        let parts = children.into_iter().map(|child| self.pattern(child, here)).try_collect()?;
        Ok(Pattern::join(operator, parts, self.span(element)))
    }

    fn pattern(&mut self, mut item: Item<'_>, outer: &Inherited) -> Read<Pattern> {
        let element = item.element;
        let local = &*item.element.name.local;
        let attributes: &[&str] = match local {
            "element" | "attribute" | "ref" | "parentRef" => &["name"],
            "value" | "data" => &["type"],
            "externalRef" => &["href"],
            _ if PATTERNS.split(' ').any(|known| known == local) => &[],
            _ => {
                return Err(Diagnostic::new(self.span(element), format!("expected a pattern, found `{local}`"))
                    .suggest(local, PATTERNS.split(' ')));
            }
        };
        let (here, children) = self.open(&mut item, outer, attributes)?;
        if let Some(child) = children
            .first()
            .filter(|_| matches!(local, "ref" | "parentRef" | "empty" | "text" | "notAllowed" | "externalRef"))
        {
            return self.error(child.element, format!("`{local}` holds nothing"));
        }
        let mut body = |children| self.joined(element, Operator::Group, children, &here).map(Box::new);
        let kind = match local {
            "group" => return Ok(body(children)?.annotated(item.around)),
            "choice" => return Ok(self.joined(element, Operator::Choice, children, &here)?.annotated(item.around)),
            "interleave" => {
                return Ok(self.joined(element, Operator::Interleave, children, &here)?.annotated(item.around));
            }
            "optional" => PatternKind::Repeat(body(children)?, Occurs::OPTIONAL),
            "zeroOrMore" => PatternKind::Repeat(body(children)?, Occurs::STAR),
            "oneOrMore" => PatternKind::Repeat(body(children)?, Occurs::PLUS),
            "list" => PatternKind::List(body(children)?),
            "mixed" => PatternKind::Mixed(body(children)?),
            "element" | "attribute" => self.with_name(element, children, &here)?,
            "ref" => PatternKind::Ref(self.named(element, "name")?),
            "parentRef" => PatternKind::ParentRef(self.named(element, "name")?),
            "empty" => PatternKind::Empty,
            "text" => PatternKind::Text,
            "notAllowed" => PatternKind::NotAllowed,
            "externalRef" => PatternKind::External(self.link(element, &here)?),
            "grammar" => PatternKind::Grammar(self.members(children, &here, MembersOf::Grammar)?),
            "data" => self.data(element, children, &here)?,
            _ => {
                // All that is left is `value`, which without a type is a `token` of the built-in library.
                let name = element.get("type").map(|local| self.nc_name(element, local)).transpose()?;
                let name = name
                    .map_or_else(DatatypeName::token, |local| DatatypeName { library: here.library.clone(), local });
                let namespace = name
                    .is_qualified()
                    .then(|| self.qualified(element, &element.text(), &here.namespace))
                    .transpose()?;
                PatternKind::Value(name, element.text(), namespace.map(|name| name.0))
            }
        };
        Ok(Node::new(kind, self.span(element)).annotated(item.around))
    }

    fn with_name(&mut self, element: &Element, mut children: Vec<Item<'_>>, here: &Inherited) -> Read<PatternKind> {
        let is_attribute = *element.name.local == *"attribute";
        let names = match element.get("name") {
            Some(name) => {
                // Section 4.8: the name of an attribute inherits no namespace, and has only that of its own `ns`.
                let default =
                    if is_attribute && element.get("ns").is_none() { &Some(Arc::default()) } else { &here.namespace };
                self.qualified(element, name, default).map(|(namespace, local)| {
                    NameClass::new(NameClassKind::Name(namespace, local), self.span(element))
                })?
            }
            None if children.is_empty() => {
                return self.error(element, format!("`{}` needs a name", element.name.local));
            }
            None => self.name_class(children.remove(0), here)?,
        };
        Ok(match (is_attribute, &children[..]) {
            (true, []) => {
                PatternKind::Attribute(Box::new(names), Box::new(Pattern::new(PatternKind::Text, self.span(element))))
            }
            (true, [_, second, ..]) => return self.error(second.element, "`attribute` holds only one pattern"),
            (true, _) => PatternKind::Attribute(
                Box::new(names),
                Box::new(self.joined(element, Operator::Group, children, here)?),
            ),
            (false, _) => {
                PatternKind::Element(Box::new(names), Box::new(self.joined(element, Operator::Group, children, here)?))
            }
        })
    }

    fn data(&mut self, element: &Element, children: Vec<Item<'_>>, here: &Inherited) -> Read<PatternKind> {
        let mut parameters = Vec::new();
        let mut except = None;
        for mut child in children {
            match &*child.element.name.local {
                "param" if except.is_none() => {
                    self.open(&mut child, here, &["name"])?;
                    let parameter = (self.named(child.element, "name")?.to_string(), child.element.text());
                    parameters.push(Parameter::new(parameter, self.span(child.element)).annotated(child.around));
                }
                "except" if except.is_none() => {
                    let (inside, parts) = self.open(&mut child, here, &[])?;
                    except =
                        Some(self.joined(child.element, Operator::Choice, parts, &inside)?.annotated(child.around));
                }
                _ => return self.error(child.element, "`data` holds parameters, and then at most one `except`"),
            }
        }
        let data = PatternKind::Data(
            DatatypeName { library: here.library.clone(), local: self.named(element, "type")? },
            parameters,
        );
        Ok(match except {
            Some(except) => PatternKind::Except(Box::new(Pattern::new(data, self.span(element))), Box::new(except)),
            None => data,
        })
    }

    fn name_choice(&mut self, mut item: Item<'_>, outer: &Inherited) -> Read<NameClass> {
        let (here, children) = self.open(&mut item, outer, &[])?;
        let mut parts: Vec<_> = children.into_iter().map(|child| self.name_class(child, &here)).try_collect()?;
        match parts.len() {
            0 => self.error(item.element, format!("`{}` needs a name class inside it", item.element.name.local)),
            1 => Ok(parts.swap_remove(0).annotated(item.around)),
            _ => Ok(NameClass::new(NameClassKind::Choice(parts), self.span(item.element)).annotated(item.around)),
        }
    }

    fn name_class(&mut self, mut item: Item<'_>, outer: &Inherited) -> Read<NameClass> {
        let element = item.element;
        let local = &*item.element.name.local;
        match local {
            "choice" => return self.name_choice(item, outer),
            "name" | "anyName" | "nsName" => {}
            _ => return self.error(element, format!("expected a name class, found `{local}`")),
        }
        let (here, children) = self.open(&mut item, outer, &[])?;
        if let Some((_, child)) =
            children.iter().enumerate().find(|(index, child)| *index > 0 || *child.element.name.local != *"except")
        {
            return self.error(child.element, format!("`{local}` holds at most one `except`"));
        }
        let except =
            children.into_iter().next().map(|except| self.name_choice(except, &here).map(Box::new)).transpose()?;
        let kind = match local {
            "anyName" => NameClassKind::Any(except),
            "nsName" => NameClassKind::In(here.namespace, except),
            _ => self
                .qualified(element, &element.text(), &here.namespace)
                .map(|(namespace, local)| NameClassKind::Name(namespace, local))?,
        };
        let class = NameClass::new(kind, self.span(element)).annotated(item.around);
        class.check_exception().map(|()| class)
    }

    fn members(&mut self, children: Vec<Item<'_>>, here: &Inherited, within: MembersOf) -> Read<Vec<Component>> {
        children.into_iter().map(|child| self.member(child, here, within)).collect()
    }

    fn member(&mut self, mut item: Item<'_>, outer: &Inherited, within: MembersOf) -> Read<Component> {
        let element = item.element;
        let local = &*item.element.name.local;
        let kind = match local {
            _ if *element.name.namespace != *RELAX_NG => ComponentKind::Annotation(foreign(element)),
            "div" => self
                .open(&mut item, outer, &[])
                .and_then(|(here, children)| self.members(children, &here, within))
                .map(ComponentKind::Div)?,
            "include" if within == MembersOf::Grammar => {
                let (here, children) = self.open(&mut item, outer, &["href"])?;
                ComponentKind::Include(self.link(element, &here)?, self.members(children, &here, MembersOf::Include)?)
            }
            "start" | "define" => {
                let (here, children) =
                    self.open(&mut item, outer, if local == "start" { &["combine"] } else { &["combine", "name"] })?;
                let combine = match element.get("combine").map(str::trim) {
                    None => None,
                    Some("choice") => Some(Operator::Choice),
                    Some("interleave") => Some(Operator::Interleave),
                    Some(other) => {
                        return self.error(element, format!("`combine` is `choice` or `interleave`, not `{other}`"));
                    }
                };
                if let Some(second) = children.get(1).filter(|_| local == "start") {
                    return self.error(second.element, "`start` holds only one pattern");
                }
                let name = (local == "define").then(|| self.named(element, "name")).transpose()?;
                ComponentKind::Define(Definition {
                    name,
                    combine,
                    body: self.joined(element, Operator::Group, children, &here)?,
                })
            }
            _ => {
                let error = Diagnostic::new(self.span(element), format!("expected a definition, found `{local}`"));
                return Err(error.suggest(local, ["start", "define", "div"]));
            }
        };
        Ok(Component::new(kind, self.span(element)).annotated(item.around))
    }
}
