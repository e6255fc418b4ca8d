//! Reads the notation into a schema.

use std::sync::Arc;

use hedgerow_datatypes::Builtin;
use hedgerow_format::text::{Parsed, Stop, fail, found};
use hedgerow_grammar::schema::{
    Component, ComponentKind, DatatypeName, Definition, Dialect, Module, NameClass, NameClassKind, Namespace, Operator,
    Parameter, Pattern, PatternKind, Schema, XSD_DATATYPES,
};
use hedgerow_grammar::{Annotations, Diagnostic, FileId, Occurs, OrderedMap, Span};
use hedgerow_xml::{XML, is_name_char, is_name_start, is_xml_char, limits};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_while1};
use nom::character::complete::{char, one_of, space0, u64 as number};
use nom::combinator::{opt, value, verify};
use nom::multi::fold_many0;
use nom::sequence::{delimited, preceded};

use super::comments;
use crate::context::NameOf;

struct Reader<'a> {
    text: &'a str,
    file: FileId,
    prefixes: Vec<(Arc<str>, Namespace)>,
    members: Vec<Component>,
    /// The member for each nonterminal and label, so that rules which share both are joined.
    rules: OrderedMap<(&'a str, String), usize>,
}

pub(crate) fn parse(text: &str, file: FileId) -> Result<Schema, Diagnostic> {
    let mut reader = Reader { text, file, prefixes: Vec::new(), members: Vec::new(), rules: OrderedMap::default() };
    let mut input = text;
    while !skip(input).is_empty() {
        input = reader.statement(input).map_err(|stop| match stop {
            nom::Err::Failure(Stop::Error(error)) => *error,
            _ => Diagnostic::new(reader.span(input, skip(input)), "this is not the tree-grammar notation"),
        })?;
    }
    let last = Annotations { below: Vec::from_iter(comments::last(input)), ..Annotations::default() };
    let body = Pattern::new(PatternKind::Grammar(reader.members), Span::new(file, 0..0)).annotated(last);
    Ok(Schema {
        modules: vec![Module { prefixes: reader.prefixes, ..Module::new(file, body) }],
        dialect: Dialect::TreeGrammar,
    })
}

fn skip(mut input: &str) -> &str {
    while let Some(comment) = input.trim_start().strip_prefix('#') {
        input = &comment[comment.find('\n').unwrap_or(comment.len())..];
    }
    input.trim_start()
}

fn after<'a>(sign: &str, input: &'a str) -> Option<&'a str> {
    skip(input).strip_prefix(sign)
}

fn after_arrow(input: &str) -> Option<&str> {
    after("->", input).or_else(|| after("→", input))
}

/// A name ends before `->`. After a backslash even `ε` is one.
pub(super) fn name(input: &str) -> Parsed<'_, &str> {
    let (start, quote) = opt(char('\\')).parse(input)?;
    let (rest, name) = verify(take_while1(|character| character != ':' && is_name_char(character)), |name: &str| {
        name.starts_with(is_name_start)
    })
    .parse(start)?;
    let name = name.strip_suffix('-').filter(|_| rest.starts_with('>')).unwrap_or(name);
    if name == "ε" && quote.is_none() {
        Err(nom::Err::Error(Stop::Mismatch))
    } else {
        Ok((&start[name.len()..], name))
    }
}

fn keyword<'a>(word: &str, input: &'a str) -> Option<&'a str> {
    name(skip(input)).ok().filter(|found| found.1 == word).map(|found| found.0)
}

pub(super) fn string(input: &str) -> Parsed<'_, String> {
    let escape = preceded(
        char('\\'),
        alt((value('\n', char('n')), value('\r', char('r')), value('\t', char('t')), one_of("\\\""))),
    );
    // A backslash before anything else stands for itself, so that patterns stay readable.
    let piece = alt((is_not("\\\"\n").map(String::from), escape.map(String::from), tag("\\").map(String::from)));
    let body = fold_many0(piece, String::new, |text, piece| text + &piece);
    verify(delimited(char('"'), body, char('"')), |text: &String| text.chars().all(is_xml_char)).parse(input)
}

pub(super) fn counter(input: &str) -> Parsed<'_, Occurs> {
    let count = || delimited(space0, number, space0);
    let counts = (count(), opt(preceded((char(','), space0), opt(count()))))
        .map(|(min, max)| Occurs::new(min, max.unwrap_or(Some(min))));
    alt((
        value(Occurs::OPTIONAL, char('?')),
        value(Occurs::STAR, char('*')),
        value(Occurs::PLUS, char('+')),
        delimited(
            char('{'),
            verify(counts, |occurs: &Occurs| occurs.max.is_none_or(|max| occurs.min <= max)),
            char('}'),
        ),
    ))
    .parse(input)
}

impl<'a> Reader<'a> {
    fn span(&self, from: &str, to: &str) -> Span {
        let end = self.text.len() - to.len();
        Span::new(self.file, (self.text.len() - skip(from).len()).min(end)..end)
    }

    fn expected<T>(&self, what: &str, input: &str) -> Result<T, nom::Err<Stop>> {
        let (found, length) = found(skip(input));
        fail(Diagnostic::new(self.span(input, &skip(input)[length..]), format!("expected {what}, found {found}")))
    }

    fn sign(&self, sign: &str, input: &'a str) -> Result<&'a str, nom::Err<Stop>> {
        after(sign, input).map_or_else(|| self.expected(&format!("`{sign}`"), input), Ok)
    }

    fn string(&self, input: &'a str) -> Parsed<'a, String> {
        string(skip(input)).or_else(|_| self.expected("a closed string in double quotes", input))
    }

    fn resolve(&self, prefix: &str, span: Span) -> Result<Namespace, nom::Err<Stop>> {
        match self.prefixes.iter().rfind(|declared| *declared.0 == *prefix) {
            Some(declared) => Ok(declared.1.clone()),
            None if prefix.is_empty() || prefix == "xml" => Ok(Some(if prefix.is_empty() { "" } else { XML }.into())),
            None => fail(Diagnostic::new(span, format!("the prefix `{prefix}` is not declared"))),
        }
    }

    /// Those of the statement between the two, which starts after a gap.
    fn annotations(&self, from: &str, to: &str) -> Annotations {
        let (gap, statement) = from[..from.len() - to.len()].split_at(from.len() - skip(from).len());
        let mut annotations = comments::leading(gap, from.len() == self.text.len());
        annotations.comments.extend(comments::inside(statement, |text| Some(string(text).ok()?.0)));
        annotations.trailing.extend(comments::trailing(to));
        annotations
    }

    fn statement(&mut self, input: &'a str) -> Result<&'a str, nom::Err<Stop>> {
        let (rest, head) = name(skip(input)).or_else(|_| self.expected("a rule, or `start`", input))?;
        let define = |name: Option<&str>, combine, body| {
            ComponentKind::Define(Definition { name: name.map(Arc::from), combine, body })
        };
        let (rest, kind) = if let Some(rest) = after_arrow(rest) {
            let (content, label) = self.label(rest, NameOf::Element, 0)?;
            let (rest, body) = self.particle(content, 0)?;
            let key = (head, label_key(&label));
            // `A -> a (X)` and `A -> a (Y)` are one element with the content `X | Y`.
            if let Some(&earlier) = self.rules.get(&key)
                && let ComponentKind::Define(Definition {
                    body: Pattern { kind: PatternKind::Element(_, content), .. },
                    ..
                }) = &mut self.members[earlier].kind
            {
                match &mut content.kind {
                    PatternKind::Join(Operator::Choice, parts) => parts.push(body),
                    _ => **content = Pattern::join(Operator::Choice, vec![Pattern::clone(content), body], content.span),
                }
                let annotations = self.annotations(input, rest);
                self.members[earlier].annotations_mut().absorb(annotations);
                return Ok(rest);
            }
            self.rules.insert(key, self.members.len());
            (
                rest,
                define(
                    Some(head),
                    Some(Operator::Choice),
                    Pattern::new(PatternKind::Element(Box::new(label), Box::new(body)), self.span(input, rest)),
                ),
            )
        } else if let Some(rest) = after("=", rest) {
            self.expression(rest, 0).map(|(rest, body)| (rest, define(Some(head), None, body)))?
        } else if head == "start" {
            let (rest, mut body) = self.expression(rest, 0)?;
            // `start A, B` lists the roots, so it is a choice.
            if let PatternKind::Join(operator, _) = &mut body.kind {
                *operator = Operator::Choice;
            }
            (rest, define(None, Some(Operator::Choice), body))
        } else if let Some(rest) =
            if head == "default" { keyword("namespace", rest) } else { Some(rest).filter(|_| head == "namespace") }
        {
            let (rest, prefix) = if head == "default" {
                (rest, "")
            } else {
                name(skip(rest)).or_else(|_| self.expected("a prefix", rest))?
            };
            let (rest, namespace) = self.string(self.sign("=", rest)?)?;
            self.prefixes.push((prefix.into(), Some(namespace.into())));
            if self.annotations(input, rest).is_empty() {
                return Ok(rest);
            }
            // The comments of a declaration need a member to hold them. This one adds no root.
            (rest, define(None, Some(Operator::Choice), PatternKind::NotAllowed.into()))
        } else {
            return self.expected("`->` or `=`", rest);
        };
        self.members.push(Component::new(kind, self.span(input, rest)).annotated(self.annotations(input, rest)));
        Ok(rest)
    }

    fn deeper(&self, depth: usize, input: &str) -> Result<usize, nom::Err<Stop>> {
        let too_deep = || {
            Diagnostic::new(
                self.span(input, skip(input)),
                format!("this nests deeper than the limit of {}", limits::SCHEMA_NESTING),
            )
        };
        if depth < limits::SCHEMA_NESTING { Ok(depth + 1) } else { fail(too_deep()) }
    }

    /// A name, a wildcard, or in parentheses a choice of those or a wildcard with an exception.
    fn label(&self, input: &'a str, of: NameOf, depth: usize) -> Parsed<'a, NameClass> {
        let depth = self.deeper(depth, input)?;
        let (rest, kind) = if let Some(inside) = after("(", input) {
            let (mut rest, first) = self.label(inside, of, depth)?;
            let mut parts = vec![first];
            if let (NameClassKind::Any(slot @ None) | NameClassKind::In(_, slot @ None), Some(except)) =
                (&mut parts[0].kind, after("-", rest))
            {
                (rest, *slot) = self.label(except, of, depth).map(|(rest, except)| (rest, Some(Box::new(except))))?;
            }
            while let Some(more) = after("|", rest) {
                let (after, part) = self.label(more, of, depth)?;
                parts.push(part);
                rest = after;
            }
            (
                self.sign(")", rest)?,
                if parts.len() == 1 { parts.swap_remove(0).kind } else { NameClassKind::Choice(parts) },
            )
        } else if let Some(rest) = after("*", input) {
            (rest, NameClassKind::Any(None))
        } else {
            let word = || alt((name, tag("ε")));
            let (rest, (first, second)) = (word(), opt(preceded(char(':'), alt((word(), tag("*"))))))
                .parse(skip(input))
                .or_else(|_| self.expected("a name or a wildcard", input))?;
            let namespace = |prefix| self.resolve(prefix, self.span(input, rest));
            match second {
                Some("*") => (rest, NameClassKind::In(namespace(first)?, None)),
                Some(local) => (rest, NameClassKind::Name(namespace(first)?, local.into())),
                None => (
                    rest,
                    NameClassKind::Name(
                        if of == NameOf::Attribute { Some(Arc::default()) } else { namespace("")? },
                        first.into(),
                    ),
                ),
            }
        };
        Ok((rest, NameClass::new(kind, self.span(input, rest))))
    }

    fn expression(&self, start: &'a str, depth: usize) -> Parsed<'a, Pattern> {
        let mut input = start;
        let mut parts = Vec::new();
        let mut sign = None;
        loop {
            let (rest, part) = self.particle(input, depth)?;
            parts.push(part);
            let Ok((after, next)) = one_of::<_, _, Stop>(",|&-")(skip(rest)) else {
                let span = self.span(start, rest);
                let operator = match sign {
                    Some('|') => Operator::Choice,
                    Some('&') => Operator::Interleave,
                    Some('-') => {
                        let except = Pattern::join(Operator::Choice, parts.split_off(1), span);
                        return Ok((
                            rest,
                            Pattern::new(PatternKind::Except(Box::new(parts.swap_remove(0)), Box::new(except)), span),
                        ));
                    }
                    _ => Operator::Group,
                };
                return Ok((rest, Pattern::join(operator, parts, span)));
            };
            if *sign.get_or_insert(next) != next {
                return fail(
                    Diagnostic::new(self.span(rest, after), "different operators cannot be mixed")
                        .help("add parentheses"),
                );
            }
            input = after;
        }
    }

    fn particle(&self, input: &'a str, mut depth: usize) -> Parsed<'a, Pattern> {
        let (mut rest, mut pattern) = self.primary(input, self.deeper(depth, input)?)?;
        while let Ok((after, occurs)) = counter(skip(rest)) {
            // Each suffix, as in `A?*`, nests the pattern once more.
            depth = self.deeper(depth, rest)?;
            (rest, pattern) =
                (after, Pattern::new(PatternKind::Repeat(Box::new(pattern), occurs), self.span(input, after)));
        }
        if after("{", rest).is_some() {
            self.expected("a count such as `{2}`, `{2,}` or `{2,5}`", rest)
        } else {
            Ok((rest, pattern))
        }
    }

    fn parenthesized(&self, input: &'a str, depth: usize) -> Parsed<'a, Pattern> {
        let inside = self.sign("(", input)?;
        if let Some(rest) = after(")", inside) {
            return Ok((rest, Pattern::new(PatternKind::Empty, self.span(input, rest))));
        }
        let (rest, pattern) = self.expression(inside, depth)?;
        Ok((after(")", rest).map_or_else(|| self.expected("an operator or `)`", rest), Ok)?, pattern))
    }

    fn primary(&self, input: &'a str, depth: usize) -> Parsed<'a, Pattern> {
        let start = skip(input);
        let mut annotations = Annotations::default();
        let (rest, kind) = match (name(start), start.chars().next()) {
            (Ok((rest, name)), _) => (rest, PatternKind::Ref(name.into())),
            (_, Some('(')) => return self.parenthesized(start, depth),
            (_, Some('ε')) => (&start['ε'.len_utf8()..], PatternKind::Empty),
            (_, Some('"')) => {
                self.string(start).map(|(rest, text)| (rest, PatternKind::Value(DatatypeName::token(), text, None)))?
            }
            (_, Some('$')) => self.builtin(start, depth)?,
            (_, Some('@')) => {
                let (rest, names) = self.label(&start[1..], NameOf::Attribute, depth)?;
                let (mut rest, value) = if after("(", rest).is_some() {
                    self.parenthesized(rest, depth)?
                } else {
                    (rest, PatternKind::Text.into())
                };
                if let Some((after, default)) = keyword("default", rest).and_then(|after| string(skip(after)).ok()) {
                    (rest, annotations) = (after, Annotations::with_default(&default));
                }
                (rest, PatternKind::Attribute(Box::new(names), Box::new(value)))
            }
            _ => return self.expected("a nonterminal or `(`", input),
        };
        Ok((rest, Pattern::new(kind, self.span(input, rest)).annotated(annotations)))
    }

    /// What starts with `$`.
    fn builtin(&self, start: &'a str, depth: usize) -> Parsed<'a, PatternKind> {
        let (mut rest, word) = name(&start[1..]).or_else(|_| self.expected("the name of a datatype", &start[1..]))?;
        match word {
            "text" => return Ok((rest, PatternKind::Text)),
            "chars" => return Ok((rest, PatternKind::Chars)),
            "none" => return Ok((rest, PatternKind::NotAllowed)),
            "list" => {
                return self
                    .parenthesized(rest, depth)
                    .map(|(rest, tokens)| (rest, PatternKind::List(Box::new(tokens))));
            }
            _ if Builtin::named(word).is_some() => {}
            _ => {
                let known = Builtin::ALL.iter().map(|builtin| builtin.name()).chain(["text", "chars", "none", "list"]);
                return fail(
                    Diagnostic::new(self.span(start, rest), format!("there is no datatype `{word}`"))
                        .suggest(word, known),
                );
            }
        }
        let datatype = DatatypeName { library: XSD_DATATYPES.into(), local: word.into() };
        if let Ok((after, text)) = string(skip(rest)) {
            let namespace = datatype
                .is_qualified()
                .then(|| self.resolve(text.split_once(':').map_or("", |parts| parts.0), self.span(rest, after)))
                .transpose()?;
            return Ok((after, PatternKind::Value(datatype, text, namespace)));
        }
        let mut facets = Vec::new();
        while let Some(item) = after(if facets.is_empty() { "[" } else { "," }, rest) {
            let (after, facet) = name(skip(item)).or_else(|_| self.expected("a facet", item))?;
            let (after, value) = self.string(self.sign("=", after)?)?;
            facets.push(Parameter::new((facet.into(), value), self.span(item, after)));
            rest = after;
        }
        Ok((if facets.is_empty() { rest } else { self.sign("]", rest)? }, PatternKind::Data(datatype, facets)))
    }
}

/// The label without its places, to tell whether two rules have the same.
fn label_key(label: &NameClass) -> String {
    let except = |except: &Option<Box<NameClass>>| except.as_deref().map(label_key);
    match &label.kind {
        NameClassKind::Name(namespace, local) => format!("{namespace:?}{local}"),
        NameClassKind::Any(inner) => format!("*{:?}", except(inner)),
        NameClassKind::In(namespace, inner) => format!("{namespace:?}*{:?}", except(inner)),
        NameClassKind::Choice(parts) => format!("{:?}", parts.iter().map(label_key).collect::<Vec<_>>()),
    }
}
