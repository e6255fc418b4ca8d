//! Translates the XSLT that rules may hold to expressions, so that one evaluator runs it all.
//!
//! ```text
//! <xsl:variable name="n" select="count($a)"/>
//! <xsl:if test="$n > 1"><xsl:sequence select="$n"/></xsl:if>
//! ```
//!
//! becomes `let $n := count($a) return if ($n > 1) then $n else ()`.

use std::sync::Arc;

use hedgerow_grammar::Diagnostic;
use hedgerow_xml::{Element, Name, Node, XML, limits};
use hedgerow_xpath::syntax::{Binder, Constructor, Expr, QName};
use itertools::Itertools;

use super::expressions::Expressions;
use super::markup::{Outcome, Tag, name, prefixes, refuse, span, span_of, tag, unexpected};
use crate::model::{Function, Key, Variable, XPath};

/// A `let`, or an `xsl:variable` or `xsl:param` that stands where one could.
pub(super) fn variable(element: &Element, expressions: &mut Expressions<'_>) -> Outcome<Variable> {
    let attribute = value_attribute(element);
    let value = match element.get(attribute) {
        Some(_) if element.get("as").is_none() => expressions.required(element, attribute)?,
        _ => translated(element, expressions, |instructions| instructions.value(element))?,
    };
    Ok(Variable { name: name(element)?, value, span: span(element) })
}

/// An `xsl:key`.
pub(super) fn key(element: &Element, expressions: &mut Expressions<'_>) -> Outcome<Key> {
    refuse(element, &["collation", "composite"])?;
    let value = match expressions.optional(element, "use")? {
        Some(value) => value,
        None if element.children.is_empty() => expressions.required(element, "use")?,
        None => translated(element, expressions, |instructions| instructions.content(element))?,
    };
    let matches = expressions.required(element, "match")?;
    Ok(Key { name: name(element)?, matches, value })
}

/// An `xsl:function`.
pub(super) fn function(element: &Element, expressions: &mut Expressions<'_>) -> Outcome<Function> {
    let own_name = name(element)?;
    if own_name.prefix.is_empty() {
        return Err(Diagnostic::new(span_of(element, "name"), "the name of a function needs a prefix"));
    }
    let mut parameters = Vec::new();
    let body = translated(element, expressions, |instructions| instructions.body(element, &mut parameters))?;
    Ok(Function { name: own_name, parameters, body })
}

/// One instruction in a message.
pub(super) fn instruction(element: &Element, parent: &Element, expressions: &mut Expressions<'_>) -> Outcome<XPath> {
    translated(element, expressions, |instructions| instructions.instruction(element, parent))
}

/// The expression that `translate` makes of an element.
fn translated(
    element: &Element,
    expressions: &mut Expressions<'_>,
    translate: impl FnOnce(&mut Instructions<'_, '_>) -> Outcome<Expr>,
) -> Outcome<XPath> {
    let mut instructions = Instructions { expressions, depth: 0, prefixes: Vec::new() };
    instructions.take_prefixes(element)?;
    let expr = translate(&mut instructions)?.into();
    Ok(XPath { text: "".into(), expr, own_prefixes: instructions.prefixes, span: span(element) })
}

fn value_attribute(variable: &Element) -> &'static str {
    if matches!(tag(variable), Tag::Sch(_)) { "value" } else { "select" }
}

fn construct(constructor: Constructor) -> Expr {
    Expr::Construct(constructor.into())
}

fn text_node(value: Expr, separator: &str) -> Expr {
    construct(Constructor::Text { value, separator: separator.into() })
}

fn sequence_of(items: Vec<Expr>) -> Expr {
    items.into_iter().exactly_one().unwrap_or_else(|items| Expr::Sequence(items.collect()))
}

fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_whitespace())
}

/// Translates the instructions of one declaration.
struct Instructions<'e, 'a> {
    expressions: &'e mut Expressions<'a>,
    /// How deep the result nests here. Each variable and each `when` adds a level, though they are written in a row.
    depth: usize,
    /// The prefixes of the result.
    prefixes: Vec<(Arc<str>, Arc<str>)>,
}

impl Instructions<'_, '_> {
    /// Adds the prefixes that are declared at an element of XSLT.
    fn take_prefixes(&mut self, element: &Element) -> Outcome<()> {
        if !matches!(tag(element), Tag::Xsl(_)) {
            return Ok(());
        }
        self.expressions.count(element, element.bindings.len() * self.prefixes.len())?;
        for (prefix, namespace) in prefixes(element).rev().unique_by(|binding| &binding.0) {
            match self.prefixes.iter().find(|known| known.0 == *prefix) {
                None => self.prefixes.push((prefix.clone(), namespace.clone())),
                Some(known) if known.1 == *namespace => {}
                Some(_) => {
                    let message = format!("a second meaning for the prefix `{prefix}` is not supported here");
                    return Err(Diagnostic::new(span(element), message));
                }
            }
        }
        Ok(())
    }

    /// A spelling for the name of a new node in this element.
    fn spelled(&mut self, name: &Name, element: &Element) -> QName {
        let local = name.local.to_string();
        let written = prefixes(element).rfind(|binding| binding.1 == name.namespace).map(|binding| &*binding.0);
        let stem = match &*name.namespace {
            "" => return QName { prefix: String::new(), local },
            XML => "xml",
            _ => written.unwrap_or("default"),
        };
        let is_free =
            |prefix: &String| self.prefixes.iter().all(|known| *known.0 != **prefix || known.1 == name.namespace);
        let numbered = (1..).map(|number| format!("{stem}{number}"));
        let prefix = [stem.to_owned()].into_iter().chain(numbered).find(is_free).expect("there is no last number");
        if self.prefixes.iter().all(|known| *known.0 != *prefix) {
            self.prefixes.push((prefix.as_str().into(), name.namespace.clone()));
        }
        QName { prefix, local }
    }

    /// The body of a function. Its parameters are added to `parameters`.
    fn body(&mut self, function: &Element, parameters: &mut Vec<QName>) -> Outcome<Expr> {
        let is_parameter = |node: &Node| node.element().is_some_and(|child| tag(child) == Tag::Xsl("param"));
        let start = function.children.iter().rposition(is_parameter).map_or(0, |last| last + 1);
        let mut body = self.sequence(&function.children[start..], function)?;
        body = self.converted(body, function)?;
        for parameter in function.children[..start].iter().filter_map(Node::element) {
            self.descend(parameter)?;
            if tag(parameter) != Tag::Xsl("param") {
                return Err(Diagnostic::new(span(parameter), "the parameters of a function must come first"));
            }
            let own = name(parameter)?;
            if parameters.contains(&own) {
                return Err(Diagnostic::new(span(parameter), format!("there are two parameters `{own}`")));
            }
            // A variable of the same name hides the parameter, and holds its converted value.
            if parameter.get("as").is_some() {
                let value = self.converted(Expr::Variable(own.clone()), parameter)?;
                body = Expr::Bind(Binder::Let, own.clone(), value.into(), body.into());
            }
            parameters.push(own);
        }
        Ok(body)
    }

    fn descend(&mut self, element: &Element) -> Outcome<()> {
        self.depth += 1;
        if self.depth > limits::SCHEMA_NESTING {
            let message = format!("variables and conditions nest deeper than the limit of {}", limits::SCHEMA_NESTING);
            return Err(Diagnostic::new(span(element), message));
        }
        Ok(())
    }

    fn expression(&mut self, element: &Element, attribute: &str) -> Outcome<Expr> {
        self.take_prefixes(element)?;
        Ok(Arc::unwrap_or_clone(self.expressions.required(element, attribute)?.expr))
    }

    /// The value, converted to the type in the element's `as` if it has one.
    fn converted(&mut self, value: Expr, element: &Element) -> Outcome<Expr> {
        self.take_prefixes(element)?;
        Ok(match self.expressions.declared_type(element)? {
            Some(wanted) => Expr::Coerce(value.into(), wanted),
            None => value,
        })
    }

    /// The value of a variable, by section 9.3 of XSLT 2.0.
    fn value(&mut self, variable: &Element) -> Outcome<Expr> {
        let attribute = value_attribute(variable);
        let value = match variable.get(attribute) {
            Some(_) => self.expression(variable, attribute)?,
            None => match self.content(variable)? {
                content if variable.get("as").is_some() => content,
                Expr::Sequence(items) if items.is_empty() => Expr::Text(String::new()),
                content => construct(Constructor::Document(content)),
            },
        };
        self.converted(value, variable)
    }

    fn content(&mut self, parent: &Element) -> Outcome<Expr> {
        self.sequence(&parent.children, parent)
    }

    /// What these children of `parent` make, one after the other.
    fn sequence(&mut self, nodes: &[Node], parent: &Element) -> Outcome<Expr> {
        let outer = self.depth;
        self.descend(parent)?;
        let mut items = Vec::new();
        let mut rest = nodes;
        loop {
            // A comment does not end a run of text, and a run that is only white space is layout.
            let (run, after) =
                rest.split_at(rest.iter().position(|node| node.element().is_some()).unwrap_or(rest.len()));
            let text: String = run.iter().map(|node| if let Node::Text(text) = node { &**text } else { "" }).collect();
            self.expressions.count(parent, text.len())?;
            items.extend((!is_blank(&text)).then(|| text_node(Expr::Text(text), "")));
            let [Node::Element(child), after @ ..] = after else { break };
            if tag(child) == Tag::Xsl("variable") {
                let (value, scope) = (self.value(child)?, self.sequence(after, parent)?);
                items.push(Expr::Bind(Binder::Let, name(child)?, value.into(), scope.into()));
                break;
            }
            items.push(self.instruction(child, parent)?);
            rest = after;
        }
        self.depth = outer;
        Ok(sequence_of(items))
    }

    fn instruction(&mut self, element: &Element, parent: &Element) -> Outcome<Expr> {
        Ok(match tag(element) {
            Tag::Xsl("sequence" | "copy-of") => self.expression(element, "select")?,
            Tag::Xsl("text") => text_node(Expr::Text(element.text()), ""),
            Tag::Xsl("value-of") | Tag::Sch("value-of") => {
                let (value, separator) = match element.get("select") {
                    Some(_) => (self.expression(element, "select")?, " "),
                    None => (self.content(element)?, ""),
                };
                let separator = element.get("separator").unwrap_or(separator);
                if separator.contains(['{', '}']) {
                    return Err(Diagnostic::new(
                        span_of(element, "separator"),
                        "a computed separator is not supported",
                    ));
                }
                text_node(value, separator)
            }
            Tag::Xsl("if") => {
                Expr::If([self.expression(element, "test")?, self.content(element)?, Expr::Sequence(Vec::new())].into())
            }
            Tag::Xsl("message") if element.get("terminate").is_some_and(|value| value.trim() != "no") => {
                let text = match element.get("select") {
                    Some(_) => text_node(self.expression(element, "select")?, " "),
                    None => text_node(self.content(element)?, ""),
                };
                if !matches!(element.get("terminate").map(str::trim), Some("yes" | "true" | "1")) {
                    refuse(element, &["terminate"])?;
                }
                Expr::call("error", [Expr::Sequence(Vec::new()), text])
            }
            // It only tells the author of the rules what they are doing.
            Tag::Xsl("message") => Expr::Sequence(Vec::new()),
            Tag::Xsl("choose") => self.branches(&element.elements().collect_vec(), element)?,
            Tag::Sch("let" | "name" | "assert" | "report") => return Err(unexpected(element, parent)),
            // Where Schematron's is the default namespace, the elements of a table in a `let` are in it too.
            Tag::Foreign | Tag::Sch(_) => self.literal(element)?,
            _ => return Err(unexpected(element, parent)),
        })
    }

    fn branches(&mut self, branches: &[&Element], choose: &Element) -> Outcome<Expr> {
        let [first, rest @ ..] = branches else { return Ok(Expr::Sequence(Vec::new())) };
        match (tag(first), rest) {
            (Tag::Xsl("otherwise"), []) => self.content(first),
            (Tag::Xsl("otherwise"), _) => Err(Diagnostic::new(span(first), "`otherwise` must come last")),
            (Tag::Xsl("when"), _) => {
                self.descend(first)?;
                let parts = [self.expression(first, "test")?, self.content(first)?, self.branches(rest, choose)?];
                self.depth -= 1;
                Ok(Expr::If(parts.into()))
            }
            _ => Err(unexpected(first, choose)),
        }
    }

    /// An element that stands for itself.
    fn literal(&mut self, element: &Element) -> Outcome<Expr> {
        let mut content = Vec::new();
        for attribute in &element.attributes {
            let value = self.template(&attribute.value, element, &attribute.name.local)?;
            content.push(construct(Constructor::Attribute { name: self.spelled(&attribute.name, element), value }));
        }
        content.push(self.content(element)?);
        Ok(construct(Constructor::Element {
            name: self.spelled(&element.name, element),
            content: sequence_of(content),
        }))
    }

    /// An attribute value template: text, with expressions in braces.
    fn template(&mut self, mut rest: &str, element: &Element, attribute: &str) -> Outcome<Expr> {
        self.expressions.count(element, rest.len())?;
        let unmatched =
            || Diagnostic::new(span_of(element, attribute), "a brace that stands for itself must be doubled");
        let mut parts = Vec::new();
        while let Some(brace) = rest.find(['{', '}']) {
            let (text, from_brace) = rest.split_at(brace);
            let is_doubled = from_brace.starts_with("{{") || from_brace.starts_with("}}");
            parts.push(Expr::Text(if is_doubled { &rest[..=brace] } else { text }.into()));
            if is_doubled {
                rest = &from_brace[2..];
                continue;
            }
            let inside = from_brace.strip_prefix('{').ok_or_else(unmatched)?;
            let end = closing_brace(inside).ok_or_else(unmatched)?;
            let value = self.expressions.parse(&inside[..end], element, attribute)?;
            parts.push(text_node(Arc::unwrap_or_clone(value.expr), " "));
            rest = &inside[end + 1..];
        }
        let last = Expr::Text(rest.into());
        if parts.is_empty() {
            return Ok(last);
        }
        parts.push(last);
        // In XSLT 1.0 a text node takes only the first item of its value, so the parts are joined by `concat`.
        Ok(Expr::call("concat", parts))
    }
}

/// The first `}` that is in no string literal.
fn closing_brace(text: &str) -> Option<usize> {
    let mut quote = None;
    text.bytes().position(|byte| {
        match quote {
            Some(open) if byte == open => quote = None,
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            _ => {}
        }
        quote.is_none() && byte == b'}'
    })
}
