//! Reads patterns and their rules. An abstract pattern is read anew for each instance, and an abstract rule for each rule
//! that extends it.

use hedgerow_grammar::Diagnostic;
use hedgerow_xml::{Element, limits};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::assertions::Assertions;
use super::expressions::Expressions;
use super::markup::{
    Outcome, Tag, children, is_abstract, name, refuse, required, span, span_of, tag, token, unexpected,
};
use super::xslt;
use crate::model::{Key, Pattern, Rule, Variable};

/// Reads the patterns of one schema.
pub(super) struct Patterns<'a, 'e> {
    expressions: &'e mut Expressions<'a>,
    assertions: Assertions<'a>,
    abstract_patterns: FxHashMap<&'a str, &'a Element>,
    /// The abstract rules of each id, with their patterns.
    abstract_rules: FxHashMap<&'a str, Vec<(&'a Element, &'a Element)>>,
    /// The keys that stand in rules, as in Schematron 1.5.
    pub keys: Vec<Key>,
}

/// The text of the element's `title`, on one line.
pub(super) fn title(element: &Element) -> Option<String> {
    children(element, "title").next().map(|title| title.text().split_whitespace().join(" "))
}

/// Fails if two of the variables have one name.
pub(super) fn check_distinct<'v>(variables: impl IntoIterator<Item = &'v Variable>) -> Outcome<()> {
    let mut seen = FxHashMap::default();
    variables.into_iter().try_for_each(|variable| {
        seen.insert(&variable.name, variable.span).map_or(Ok(()), |first| {
            Err(Diagnostic::new(variable.span, format!("the variable `${}` is defined twice", variable.name))
                .related(first, "first here"))
        })
    })
}

impl<'a, 'e> Patterns<'a, 'e> {
    pub fn of(schema: &'a Element, expressions: &'e mut Expressions<'a>) -> Outcome<Self> {
        let mut abstract_patterns = FxHashMap::default();
        let mut abstract_rules = FxHashMap::<_, Vec<_>>::default();
        for pattern in children(schema, "pattern") {
            if is_abstract(pattern) {
                abstract_patterns.entry(required(pattern, "id")?.trim()).or_insert(pattern);
            }
            for rule in children(pattern, "rule").filter(|rule| is_abstract(rule)) {
                abstract_rules.entry(required(rule, "id")?.trim()).or_default().push((pattern, rule));
            }
        }
        let assertions = Assertions::of(schema)?;
        Ok(Self { expressions, assertions, abstract_patterns, abstract_rules, keys: Vec::new() })
    }

    /// Reads a pattern that is not abstract.
    pub fn read(&mut self, element: &'a Element) -> Outcome<Pattern> {
        let body = if element.get("is-a").is_some() { self.instantiate(element)? } else { element };
        let with_documents = if element.get("documents").is_some() { element } else { body };
        let mut pattern = Pattern {
            id: token(element, "id"),
            title: title(element).or_else(|| token(element, "name")).or_else(|| title(body)),
            documents: self.expressions.optional(with_documents, "documents")?,
            variables: Vec::new(),
            rules: Vec::new(),
            span: span(element),
        };
        for child in body.elements() {
            self.expressions.count(child, 0)?;
            match tag(child) {
                Tag::Sch("let") | Tag::Xsl("variable") => {
                    pattern.variables.push(xslt::variable(child, self.expressions)?)
                }
                Tag::Sch("rule") if !is_abstract(child) => pattern.rules.push(self.rule(child, body)?),
                Tag::Sch("rule" | "title" | "p") | Tag::Foreign => {}
                // An abstract pattern may declare its parameters, which `instantiate` has seen to.
                Tag::Sch("param") if is_abstract(body) => {}
                _ => return Err(unexpected(child, body)),
            }
        }
        self.expressions.parameters.clear();
        check_distinct(&pattern.variables)?;
        Ok(pattern)
    }

    /// Sets the parameters that an instance gives, and finds the abstract pattern that it is an instance of.
    fn instantiate(&mut self, instance: &'a Element) -> Outcome<&'a Element> {
        let id = required(instance, "is-a")?.trim();
        let body = *self.abstract_patterns.get(id).ok_or_else(|| {
            Diagnostic::new(span_of(instance, "is-a"), format!("there is no abstract pattern `{id}`"))
                .suggest(id, self.abstract_patterns.keys().copied())
        })?;
        let is_expected = |child: &&Element| matches!(tag(child), Tag::Sch("param" | "title" | "p") | Tag::Foreign);
        if let Some(child) = instance.elements().find(|child| !is_expected(child)) {
            return Err(unexpected(child, instance).help("a pattern with `is-a` holds only parameters"));
        }
        let defaults = children(body, "param").filter(|parameter| parameter.get("value").is_some());
        for parameter in defaults.chain(children(instance, "param")) {
            self.expressions.parameters.insert(required(parameter, "name")?.trim(), required(parameter, "value")?);
        }
        Ok(body)
    }

    fn rule(&mut self, element: &'a Element, pattern: &'a Element) -> Outcome<Rule> {
        refuse(element, &["visit-each"])?;
        let mut rule = Rule {
            id: token(element, "id"),
            role: token(element, "role"),
            flag: token(element, "flag"),
            context: self.expressions.required(element, "context")?,
            variables: Vec::new(),
            assertions: Vec::new(),
            span: span(element),
        };
        self.add_content(&mut vec![element], pattern, &mut rule)?;
        Ok(rule)
    }

    /// Adds to the rule what the last of the `open` rules holds. Each of those extends the next.
    fn add_content(&mut self, open: &mut Vec<&'a Element>, pattern: &'a Element, rule: &mut Rule) -> Outcome<()> {
        let element = *open.last().expect("the rule itself is open");
        let mut own_variables = Vec::new();
        for child in element.elements() {
            self.expressions.count(child, 0)?;
            match tag(child) {
                Tag::Sch("let") | Tag::Xsl("variable") => {
                    own_variables.push(rule.variables.len());
                    rule.variables.push(xslt::variable(child, self.expressions)?);
                }
                Tag::Sch("assert" | "report") => {
                    rule.assertions.push(self.assertions.read(child, open, rule.variables.len(), self.expressions)?);
                }
                Tag::Sch("extends") => {
                    open.push(self.extended(child, open, pattern)?);
                    self.add_content(open, pattern, rule)?;
                    open.pop();
                }
                Tag::Sch("key") => self.keys.push(Key {
                    name: name(child)?,
                    matches: self.expressions.optional(child, "match")?.unwrap_or_else(|| rule.context.clone()),
                    value: self.expressions.required(child, "path")?,
                }),
                Tag::Sch("title" | "p") | Tag::Foreign => {}
                _ => return Err(unexpected(child, element)),
            }
        }
        check_distinct(own_variables.into_iter().map(|index| &rule.variables[index]))
    }

    /// The abstract rule that an `extends` names: the one in the same pattern, or else the first of any other.
    fn extended(&self, extends: &Element, open: &[&Element], pattern: &Element) -> Outcome<&'a Element> {
        let (id, at) = (required(extends, "rule")?.trim(), span_of(extends, "rule"));
        let named = self.abstract_rules.get(id).ok_or_else(|| {
            Diagnostic::new(at, format!("there is no abstract rule `{id}`"))
                .suggest(id, self.abstract_rules.keys().copied())
        })?;
        let (_, rule) = *named.iter().find(|(own, _)| std::ptr::eq(*own, pattern)).unwrap_or(&named[0]);
        if open.iter().any(|outer| std::ptr::eq(*outer, rule)) {
            return Err(Diagnostic::new(at, format!("the rule `{id}` extends itself")));
        } else if open.len() > limits::SCHEMA_NESTING {
            return Err(Diagnostic::new(
                at,
                format!("`extends` nests deeper than the limit of {}", limits::SCHEMA_NESTING),
            ));
        }
        Ok(rule)
    }
}
