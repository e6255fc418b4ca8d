//! The grammar of the compact syntax (appendix A of its specification).

use std::sync::Arc;

use hedgerow_format::text::{Parsed, Stop, fail};
use hedgerow_grammar::schema::{
    Component, ComponentKind, DatatypeName, Definition, Link, Module, NameClass, NameClassKind, Namespace, Operator,
    Parameter, Pattern, PatternKind, XSD_DATATYPES,
};
use hedgerow_grammar::{Annotations, Diagnostic, FileId, Occurs, Span};
use hedgerow_xml::{XML, limits};

use super::comments::Comments;
use super::lex::{Lexer, Word, unescape};
use crate::context::{MembersOf, NameOf};
use crate::vocabulary::KEYWORDS;
use crate::xml::check_library;

pub(super) struct Reader<'a> {
    pub lexer: Lexer<'a>,
    prefixes: Vec<(Arc<str>, Namespace)>,
    libraries: Vec<(Arc<str>, Arc<str>)>,
}

pub(crate) fn parse(source: &str, file: FileId) -> Result<Module, Diagnostic> {
    let unescaped = unescape(source, file)?;
    let mut reader = Reader { lexer: Lexer::new(&unescaped, file), prefixes: Vec::new(), libraries: Vec::new() };
    let (header_end, mut body) = reader.module().map_err(|stop| match stop {
        nom::Err::Failure(Stop::Error(error)) => *error,
        _ => Diagnostic::new(Span::new(file, 0..0), "this is not RELAX NG's compact syntax"),
    })?;
    let mut comments = Comments::new(source, reader.lexer.loose_comments());
    // A comment that a blank line parts from the first definition is about the whole file.
    let gap = source[..body.span.start as usize].rfind("\n\n").filter(|_| header_end == 0);
    let mut header = comments.before(gap.map_or(header_end, |gap| gap as u32));
    // A declaration holds no comment, and one on its line is not about the first definition.
    header.extend(comments.ending_line_after(header_end, &[]));
    comments.attach_all(&mut body);
    Ok(Module { header, prefixes: reader.prefixes, libraries: reader.libraries, ..Module::new(file, body) })
}

impl<'a> Reader<'a> {
    pub fn check_depth(&self, depth: usize, input: &'a str) -> Result<(), nom::Err<Stop>> {
        if depth < limits::SCHEMA_NESTING {
            return Ok(());
        }
        let at = self.lexer.skip(input);
        fail(Diagnostic::new(
            self.lexer.span(at, at),
            format!("this nests deeper than the limit of {}", limits::SCHEMA_NESTING),
        ))
    }

    fn declared(&self, prefix: &str) -> Option<Namespace> {
        self.prefixes
            .iter()
            .find(|declared| *declared.0 == *prefix)
            .map(|declared| declared.1.clone())
            .or((prefix == "xml").then(|| Some(XML.into())))
    }

    fn resolve(&self, prefix: Option<&str>, span: Span) -> Result<Namespace, nom::Err<Stop>> {
        let Some(prefix) = prefix else { return Ok(self.declared("").flatten()) };
        let undeclared = || {
            Diagnostic::new(span, format!("the prefix `{prefix}` is not declared"))
                .suggest(prefix, self.prefixes.iter().map(|known| &*known.0).filter(|known| !known.is_empty()))
        };
        self.declared(prefix).map_or_else(|| fail(undeclared()), Ok)
    }

    pub fn namespace_of(&self, word: Word<'a>) -> Result<Namespace, nom::Err<Stop>> {
        self.resolve(word.prefix, word.span)
    }

    /// The module's pattern, and the offset at which its declarations end.
    fn module(&mut self) -> Result<(u32, Pattern), nom::Err<Stop>> {
        let mut input = self.lexer.text;
        while let Some(rest) = self.declaration(input)? {
            input = rest;
        }
        let lexer = &self.lexer;
        let (first, _) = self.annotations(input)?;
        // A file is a list of definitions or one pattern, and its first two tokens tell which.
        let is_member = |(rest, word): (&'a str, Word<'a>)| match word.keyword() {
            Some(keyword) if ["start", "div", "include"].contains(&keyword) => true,
            keyword => ["=", "|=", "&="]
                .iter()
                .chain(keyword.is_none().then_some(&"["))
                .any(|sign| lexer.after(sign, rest).is_some()),
        };
        let (rest, body, expected) = if lexer.skip(first).is_empty() || lexer.word(first).is_some_and(is_member) {
            let (rest, members) = self.members(input, 0, MembersOf::Grammar)?;
            let start = members.first().map_or(lexer.span(input, rest), |first| first.span).start;
            (rest, Pattern::new(PatternKind::Grammar(members), Span { start, ..lexer.span(input, "") }), "a definition")
        } else {
            self.pattern(input, 0).map(|(rest, pattern)| (rest, pattern, "the end of the file"))?
        };
        let annotations = body.annotations();
        // In XML these would be siblings of the root.
        if !annotations.following.is_empty()
            || (matches!(body.kind, PatternKind::Value(..)) && !annotations.elements.is_empty())
        {
            return fail(Diagnostic::new(
                body.span,
                "these annotations would stand outside the pattern that is the whole file",
            ));
        }
        if lexer.skip(rest).is_empty() {
            Ok((lexer.span(input, input).end, body))
        } else {
            lexer.expected(expected, rest)
        }
    }

    fn declaration(&mut self, input: &'a str) -> Result<Option<&'a str>, nom::Err<Stop>> {
        let lexer = &self.lexer;
        if let Some(rest) = lexer.keyword("datatypes", input) {
            let (rest, prefix) = lexer.identifier_or_keyword(rest)?;
            let (rest, library) = lexer.literal(lexer.sign("=", rest)?)?;
            check_library(&library, lexer.span(input, rest)).or_else(fail)?;
            if self.libraries.iter().any(|known| *known.0 == *prefix.local) {
                return fail(Diagnostic::new(prefix.span, "this prefix is declared twice"));
            }
            self.libraries.push((prefix.local.into(), library.into()));
            return Ok(Some(rest));
        }
        let after_default = lexer.keyword("default", input);
        let Some(rest) = lexer.keyword("namespace", after_default.unwrap_or(input)) else { return Ok(None) };
        let (rest, prefix) = if after_default.is_some() && lexer.after("=", rest).is_some() {
            (rest, None)
        } else {
            lexer.identifier_or_keyword(rest).map(|(rest, word)| (rest, Some(word.local)))?
        };
        let rest = lexer.sign("=", rest)?;
        let (rest, namespace): (_, Namespace) = lexer
            .keyword("inherit", rest)
            .map_or_else(|| lexer.literal(rest).map(|(rest, uri)| (rest, Some(uri.into()))), |rest| Ok((rest, None)))?;
        let span = lexer.span(input, rest);
        if prefix.is_some_and(|prefix| prefix == "xmlns" || (prefix == "xml") != (namespace.as_deref() == Some(XML))) {
            return fail(Diagnostic::new(span, "the prefixes `xml` and `xmlns` and the XML namespace are reserved"));
        }
        // `default namespace p = ...` declares both the empty prefix and `p`.
        for prefix in after_default.map(|_| "").into_iter().chain(prefix) {
            if self.prefixes.iter().any(|known| *known.0 == *prefix) {
                return fail(Diagnostic::new(span, "this is declared twice"));
            }
            self.prefixes.push((prefix.into(), namespace.clone()));
        }
        Ok(Some(rest))
    }

    fn members(&self, mut input: &'a str, depth: usize, within: MembersOf) -> Parsed<'a, Vec<Component>> {
        self.check_depth(depth, input)?;
        let mut members = Vec::new();
        loop {
            let (start, annotations) = self.annotations(input)?;
            let Some((rest, word)) = self.lexer.word(start) else {
                return if annotations.is_empty() {
                    Ok((input, members))
                } else {
                    self.lexer.expected("a definition after its annotations", start)
                };
            };
            let (rest, kind) = match word.keyword() {
                Some("div") => self
                    .braced_members(rest, depth, within)
                    .map(|(rest, members)| (rest, ComponentKind::Div(members)))?,
                Some("include") if within == MembersOf::Grammar => {
                    let (rest, link) = self.link(rest)?;
                    let (rest, overrides) = if self.lexer.after("{", rest).is_some() {
                        self.braced_members(rest, depth, MembersOf::Include)?
                    } else {
                        (rest, Vec::new())
                    };
                    (rest, ComponentKind::Include(link, overrides))
                }
                None if annotations.is_empty() && self.lexer.after("[", rest).is_some() => self
                    .annotation_element(start, 0)
                    .map(|(rest, element)| (rest, ComponentKind::Annotation(element)))?,
                Some("start") => self.definition(None, rest, depth)?,
                None if word.prefix.is_none() => self.definition(Some(word.local.into()), rest, depth)?,
                Some(keyword) if self.lexer.after("=", rest).is_some() => {
                    return fail(
                        Diagnostic::new(word.span, format!("`{keyword}` is a keyword"))
                            .help(format!("write `\\{keyword}` to use it as a name")),
                    );
                }
                _ => return self.lexer.expected("a definition, or `,`, `|` or `&` before more of the last one", start),
            };
            members.push(Component::new(kind, self.lexer.span(start, rest)).annotated(annotations));
            input = rest;
        }
    }

    fn braced_members(&self, input: &'a str, depth: usize, within: MembersOf) -> Parsed<'a, Vec<Component>> {
        let (rest, members) = self.members(self.lexer.sign("{", input)?, depth + 1, within)?;
        Ok((self.lexer.sign("}", rest)?, members))
    }

    fn definition(&self, name: Option<Arc<str>>, input: &'a str, depth: usize) -> Parsed<'a, ComponentKind> {
        let signs = [("=", None), ("|=", Some(Operator::Choice)), ("&=", Some(Operator::Interleave))];
        let Some((rest, combine)) =
            signs.into_iter().find_map(|(sign, combine)| Some((self.lexer.after(sign, input)?, combine)))
        else {
            return self.lexer.expected("`=`, `|=` or `&=`", input);
        };
        self.pattern(rest, depth + 1)
            .map(|(rest, body)| (rest, ComponentKind::Define(Definition { name, combine, body })))
    }

    fn link(&self, input: &'a str) -> Parsed<'a, Link> {
        let (rest, href) = self.lexer.literal(input)?;
        let Some(rest) = self.lexer.keyword("inherit", rest) else {
            return Ok((rest, Link { href, inherit: self.declared("").flatten() }));
        };
        let (rest, prefix) = self.lexer.identifier_or_keyword(self.lexer.sign("=", rest)?)?;
        Ok((rest, Link { href, inherit: self.resolve(Some(prefix.local), prefix.span)? }))
    }

    fn operator(&self, input: &'a str) -> Option<(&'a str, Operator)> {
        let rest = self.lexer.skip(input);
        let operator = [(',', Operator::Group), ('|', Operator::Choice), ('&', Operator::Interleave)]
            .into_iter()
            .find(|sign| rest.starts_with(sign.0))?;
        Some((&rest[1..], operator.1))
    }

    fn pattern(&self, start: &'a str, depth: usize) -> Parsed<'a, Pattern> {
        self.check_depth(depth, start)?;
        let mut input = start;
        let mut parts = Vec::new();
        let mut operator = None;
        loop {
            let (rest, part) = self.particle(input, depth, parts.is_empty())?;
            parts.push(part);
            let Some((after, next)) = self.operator(rest) else {
                let span = Span { start: parts[0].span.start, ..self.lexer.span(start, rest) };
                return Ok((rest, Pattern::join(operator.unwrap_or(Operator::Group), parts, span)));
            };
            if *operator.get_or_insert(next) != next {
                return fail(
                    Diagnostic::new(self.lexer.span(rest, after), "different operators cannot be mixed")
                        .help("add parentheses"),
                );
            }
            input = after;
        }
    }

    fn particle(&self, input: &'a str, depth: usize, is_first: bool) -> Parsed<'a, Pattern> {
        let (start, annotations) = self.annotations(input)?;
        let (rest, primary) = self.primary(start, depth)?;
        // Only a datatype that is not in parentheses can have an exception, which must then be the whole pattern.
        if let (PatternKind::Data(..), Some(after)) =
            (&primary.kind, self.lexer.after("-", rest).filter(|_| self.lexer.after("(", start).is_none()))
        {
            let (after, leading) = self.annotations(after)?;
            let (rest, except) = self.primary(after, depth + 1)?;
            let whole = Pattern::new(
                PatternKind::Except(Box::new(primary), Box::new(except.annotated(leading))),
                self.lexer.span(start, rest),
            );
            let (rest, whole) = self.following(rest, whole.annotated(annotations))?;
            let is_alone = is_first && !self.lexer.skip(rest).starts_with([',', '|', '&', '?', '*', '+']);
            return if is_alone {
                Ok((rest, whole))
            } else {
                fail(Diagnostic::new(whole.span, "an exception needs parentheses here"))
            };
        }
        let (rest, primary) = self.following(rest, primary.annotated(annotations))?;
        let signs = [("?", Occurs::OPTIONAL), ("*", Occurs::STAR), ("+", Occurs::PLUS)];
        match signs.into_iter().find_map(|(sign, occurs)| Some((self.lexer.after(sign, rest)?, occurs))) {
            Some((rest, occurs)) => self.following(
                rest,
                Pattern::new(PatternKind::Repeat(Box::new(primary), occurs), self.lexer.span(start, rest)),
            ),
            None => Ok((rest, primary)),
        }
    }

    fn enclosed(&self, open: &str, close: &str, input: &'a str, depth: usize) -> Parsed<'a, Box<Pattern>> {
        let (rest, pattern) = self.pattern(self.lexer.sign(open, input)?, depth + 1)?;
        let rest = self
            .lexer
            .after(close, rest)
            .map_or_else(|| self.lexer.expected(&format!("an operator or `{close}`"), rest), Ok)?;
        Ok((rest, Box::new(pattern)))
    }

    fn primary(&self, input: &'a str, depth: usize) -> Parsed<'a, Pattern> {
        let lexer = &self.lexer;
        let braced = |input| self.enclosed("{", "}", input, depth);
        let (rest, kind) = match lexer.word(input) {
            None if lexer.has_literal(input) => self.data(DatatypeName::token(), input)?,
            None if lexer.after("(", input).is_some() => {
                return self.enclosed("(", ")", input, depth).map(|(rest, inner)| (rest, *inner));
            }
            None => return lexer.expected("a pattern", input),
            Some((rest, word)) => match (word.keyword(), word.prefix) {
                (Some(keyword @ ("element" | "attribute")), _) => {
                    let of = if keyword == "element" { NameOf::Element } else { NameOf::Attribute };
                    let (rest, names) = self.name_class(rest, of, depth + 1)?;
                    let make = if keyword == "element" { PatternKind::Element } else { PatternKind::Attribute };
                    braced(rest).map(|(rest, body)| (rest, make(Box::new(names), body)))?
                }
                (Some("list"), _) => braced(rest).map(|(rest, body)| (rest, PatternKind::List(body)))?,
                (Some("mixed"), _) => braced(rest).map(|(rest, body)| (rest, PatternKind::Mixed(body)))?,
                (Some("parent"), _) => lexer
                    .identifier(rest)
                    .map(|(rest, name)| (rest, PatternKind::ParentRef(name.local.into())))?,
                (Some("empty"), _) => (rest, PatternKind::Empty),
                (Some("text"), _) => (rest, PatternKind::Text),
                (Some("notAllowed"), _) => (rest, PatternKind::NotAllowed),
                (Some("external"), _) => self.link(rest).map(|(rest, link)| (rest, PatternKind::External(link)))?,
                (Some("grammar"), _) => self
                    .braced_members(rest, depth, MembersOf::Grammar)
                    .map(|(rest, members)| (rest, PatternKind::Grammar(members)))?,
                (Some(name @ ("string" | "token")), _) => {
                    self.data(DatatypeName { library: Arc::default(), local: name.into() }, rest)?
                }
                (Some(keyword), _) => {
                    return fail(
                        Diagnostic::new(word.span, format!("expected a pattern, found the keyword `{keyword}`"))
                            .help(format!("write `\\{keyword}` to use it as a name")),
                    );
                }
                (None, Some(prefix)) => self
                    .data(DatatypeName { library: self.library(prefix, word.span)?, local: word.local.into() }, rest)?,
                (None, None)
                    // No brace can follow a reference, so this is a misspelled keyword, such as `elemnt a {`.
                    if lexer.after("{", rest).is_some()
                        || lexer.word(rest).is_some_and(|(after, _)| {
                            lexer.after("{", after).is_some()
                                && hedgerow_grammar::closest(word.local, ["element", "attribute"]).is_some()
                        }) =>
                {
                    let error = Diagnostic::new(word.span, format!("`{}` is not a keyword", word.local));
                    return fail(error.suggest(word.local, KEYWORDS));
                }
                (None, None) => (rest, PatternKind::Ref(word.local.into())),
            },
        };
        Ok((rest, Pattern::new(kind, lexer.span(input, rest))))
    }

    fn library(&self, prefix: &str, span: Span) -> Result<Arc<str>, nom::Err<Stop>> {
        let declared = self.libraries.iter().find(|known| *known.0 == *prefix).map(|known| known.1.clone());
        let undeclared = || {
            Diagnostic::new(span, format!("the datatype prefix `{prefix}` is not declared"))
                .suggest(prefix, self.libraries.iter().map(|known| &*known.0).chain(["xsd"]))
        };
        declared.or_else(|| (prefix == "xsd").then(|| XSD_DATATYPES.into())).map_or_else(|| fail(undeclared()), Ok)
    }

    /// What follows the name of a datatype: a value, parameters, or nothing.
    fn data(&self, name: DatatypeName, input: &'a str) -> Parsed<'a, PatternKind> {
        if self.lexer.has_literal(input) {
            let (rest, text) = self.lexer.literal(input)?;
            let prefix = text.trim().split_once(':').map(|parts| parts.0);
            let namespace =
                name.is_qualified().then(|| self.resolve(prefix, self.lexer.span(input, rest))).transpose()?;
            return Ok((rest, PatternKind::Value(name, text, namespace)));
        }
        let mut parameters = Vec::new();
        let Some(mut input) = self.lexer.after("{", input) else {
            return Ok((input, PatternKind::Data(name, parameters)));
        };
        loop {
            let (start, annotations): (_, Annotations) = self.annotations(input)?;
            if let Some(rest) = self.lexer.after("}", input) {
                return Ok((rest, PatternKind::Data(name, parameters)));
            }
            let (rest, parameter) = self.lexer.identifier_or_keyword(start)?;
            let (rest, value) = self.lexer.literal(self.lexer.sign("=", rest)?)?;
            parameters.push(
                Parameter::new((parameter.local.into(), value), self.lexer.span(start, rest)).annotated(annotations),
            );
            input = rest;
        }
    }

    fn name_class(&self, start: &'a str, of: NameOf, depth: usize) -> Parsed<'a, NameClass> {
        self.check_depth(depth, start)?;
        let mut input = start;
        let mut parts = Vec::new();
        loop {
            let (mut rest, mut part) = self.simple_name_class(input, of, depth)?;
            let mut has_exception = false;
            if let (NameClassKind::Any(slot @ None) | NameClassKind::In(_, slot @ None), Some(after)) =
                (&mut part.kind, self.lexer.after("-", rest))
            {
                let (after, except) = self.simple_name_class(after, of, depth + 1)?;
                (rest, *slot, has_exception) = (after, Some(Box::new(except)), true);
                part.span = self.lexer.span(input, rest);
                part.check_exception().or_else(fail)?;
            }
            let (rest, part) = self.following(rest, part)?;
            let more = self.lexer.after("|", rest);
            if has_exception && (more.is_some() || !parts.is_empty()) {
                return fail(Diagnostic::new(part.span, "an exception needs parentheses here"));
            }
            parts.push(part);
            match more {
                Some(after) => input = after,
                None if parts.len() == 1 => return Ok((rest, parts.swap_remove(0))),
                None => return Ok((rest, NameClass::new(NameClassKind::Choice(parts), self.lexer.span(start, rest)))),
            }
        }
    }

    fn simple_name_class(&self, input: &'a str, of: NameOf, depth: usize) -> Parsed<'a, NameClass> {
        let (input, annotations) = self.annotations(input)?;
        let (rest, kind) = match (self.lexer.word(input), self.lexer.after("*", input), self.lexer.after("(", input)) {
            (Some((rest, word)), ..) if word.local == "*" => (rest, NameClassKind::In(self.namespace_of(word)?, None)),
            (Some((rest, word)), ..) if of == NameOf::Attribute && word.prefix.is_none() => {
                (rest, NameClassKind::Name(Some(Arc::default()), word.local.into()))
            }
            (Some((rest, word)), ..) => (rest, NameClassKind::Name(self.namespace_of(word)?, word.local.into())),
            (_, Some(rest), _) => (rest, NameClassKind::Any(None)),
            (_, _, Some(rest)) => {
                let (rest, inner) = self.name_class(rest, of, depth + 1)?;
                return Ok((self.lexer.sign(")", rest)?, inner.annotated(annotations)));
            }
            _ => return self.lexer.expected("a name or a wildcard", input),
        };
        Ok((rest, NameClass::new(kind, self.lexer.span(input, rest)).annotated(annotations)))
    }
}
