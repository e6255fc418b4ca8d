//! From tokens to declarations.

use std::sync::Arc;

use hedgerow_format::reading::Outcome;
use hedgerow_grammar::{Diagnostic, Name, Occurs, Span};
use hedgerow_xml::{XML, is_nc_name, is_xml_char, limits, namespace_in};

use super::lex::{Token, TokenKind, is_word};
use super::model::{Definition, Label, NodeKind, Reference, Type, TypeKind};

pub(super) enum Declaration {
    Type(String, Definition),
    Subtag(Name, Name),
    Import { href: String, span: Span, is_dtd: bool, prefix: String, namespace: Option<String> },
}

pub(super) struct Parser<'a> {
    /// They end with [`TokenKind::End`], which is never passed.
    tokens: &'a [Token<'a>],
    /// That of the types which this file defines.
    prefix: Arc<str>,
    pub namespaces: Vec<(Arc<str>, Arc<str>)>,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token<'a>], prefix: &str) -> Self {
        Self { tokens, prefix: prefix.into(), namespaces: Vec::new(), depth: 0 }
    }

    fn ahead(&self, by: usize) -> &'a TokenKind<'a> {
        self.tokens.get(by).map_or(&TokenKind::End, |token| &token.kind)
    }

    fn span(&self) -> Span {
        self.tokens[0].span
    }

    fn advance(&mut self) -> &'a TokenKind<'a> {
        let passed = self.ahead(0);
        self.tokens = &self.tokens[usize::from(*passed != TokenKind::End)..];
        passed
    }

    fn takes(&mut self, sign: &str) -> bool {
        let is_there = matches!(self.ahead(0), TokenKind::Sign(own) | TokenKind::Word(own) if *own == sign);
        is_there && self.advance() != &TokenKind::End
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.ahead(0) {
            TokenKind::Word(text) | TokenKind::Quoted(text) | TokenKind::Sign(text) => {
                format!("`{}`", text.escape_debug())
            }
            TokenKind::Text(_) => "a string".into(),
            TokenKind::Number => "a number".into(),
            TokenKind::End => "the end of the file".into(),
        };
        let error = Diagnostic::new(self.span(), format!("expected {what}, found {found}"));
        if *self.ahead(0) == TokenKind::Sign("&") { error.help("XDuce has no interleave") } else { error }
    }

    fn sign(&mut self, sign: &str) -> Outcome<()> {
        if self.takes(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn string(&mut self) -> Outcome<String> {
        let TokenKind::Text(text) = self.ahead(0) else { return Err(self.expected("a string")) };
        if !text.chars().all(is_xml_char) {
            return Err(Diagnostic::new(self.span(), "this string has a character that XML does not allow"));
        }
        self.advance();
        Ok(text.clone())
    }

    /// The next declaration. All that stands before it is program text.
    pub fn declaration(&mut self) -> Outcome<Option<Declaration>> {
        loop {
            let Token { span, comments, .. } = &self.tokens[0];
            // The first name may have a prefix, so the sign is up to four tokens ahead.
            let is_subtag = (2..5).any(|by| *self.ahead(by) == TokenKind::Sign("<:"));
            return Ok(Some(match self.advance() {
                TokenKind::End => return Ok(None),
                TokenKind::Word("type") => self.definition(*span, comments.clone())?,
                TokenKind::Word("subtag") if is_subtag => {
                    let below = self.name(NodeKind::Element)?;
                    self.sign("<:")?;
                    Declaration::Subtag(below, self.name(NodeKind::Element)?)
                }
                TokenKind::Word(word @ ("import" | "import_dtd")) => self.import(*word == "import_dtd")?,
                TokenKind::Word("namespace") => {
                    let prefix = if *self.ahead(0) == TokenKind::Sign("=") { "" } else { self.identifier()? };
                    self.sign("=")?;
                    let namespace = self.string()?;
                    self.namespaces.push((prefix.into(), namespace.into()));
                    continue;
                }
                _ => continue,
            }));
        }
    }

    fn definition(&mut self, span: Span, comments: Vec<String>) -> Outcome<Declaration> {
        let name = self.reference()?.prefixed();
        self.sign("=")?;
        let body = self.choice()?;
        // Program text may follow a type. But what looks like more of the type is a mistake, and must not be skipped.
        let goes_on = match (self.ahead(0), self.ahead(1)) {
            (TokenKind::Sign(sign), _) => *sign != ";",
            (TokenKind::Word(word), next) => is_word(word) && *next == TokenKind::Sign("["),
            (other, _) => *other != TokenKind::End,
        };
        if goes_on {
            Err(self.expected("`,`, `|` or a declaration"))
        } else {
            Ok(Declaration::Type(name, Definition { body, span, comments }))
        }
    }

    fn import(&mut self, is_dtd: bool) -> Outcome<Declaration> {
        let mut prefix = String::new();
        let mut namespace = None;
        let has_options = self.takes("(");
        while has_options && !self.takes(")") {
            if self.takes("prefix") {
                prefix = self.sign("=").and_then(|()| self.string())?;
            } else if is_dtd && self.takes("namespace") {
                namespace = Some(self.sign("=").and_then(|()| self.string())?);
            } else {
                return Err(self.expected("an option or `)`"));
            }
        }
        let span = self.span();
        Ok(Declaration::Import {
            href: self.string()?,
            span,
            is_dtd,
            prefix: format!("{}{prefix}", self.prefix),
            namespace,
        })
    }

    fn reference(&mut self) -> Outcome<Reference> {
        match self.ahead(0) {
            TokenKind::Word(name) if is_word(name) => {
                self.advance();
                Ok(Reference { prefix: self.prefix.clone(), name: (*name).into() })
            }
            _ => Err(self.expected("a type")),
        }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let depth = self.depth;
        self.deepen()?;
        let parsed = parse(self);
        self.depth = depth;
        parsed
    }

    fn deepen(&mut self) -> Outcome<()> {
        self.depth += 1;
        if self.depth > limits::SCHEMA_NESTING {
            return Err(Diagnostic::new(
                self.span(),
                format!("types nest deeper than the limit of {}", limits::SCHEMA_NESTING),
            ));
        }
        Ok(())
    }

    fn list(
        &mut self,
        sign: &str,
        member: fn(&mut Self) -> Outcome<Type>,
        join: fn(Vec<Type>) -> TypeKind,
    ) -> Outcome<Type> {
        let span = self.span();
        let mut members = vec![member(self)?];
        // In a substitution, a comma may also lead to the next variable.
        while *self.ahead(2) != TokenKind::Sign("->") && self.takes(sign) {
            members.push(member(self)?);
        }
        Ok(if members.len() == 1 { members.swap_remove(0) } else { Type { kind: join(members), span } })
    }

    fn choice(&mut self) -> Outcome<Type> {
        self.list(
            "|",
            |parser| parser.list(",", |parser| parser.nested(Self::postfixed), TypeKind::Sequence),
            TypeKind::Choice,
        )
    }

    fn postfixed(&mut self) -> Outcome<Type> {
        let span = self.span();
        let mut kind = self.primary()?;
        loop {
            let occurs = [("?", Occurs::OPTIONAL), ("*", Occurs::STAR), ("+", Occurs::PLUS)]
                .into_iter()
                .find(|mark| self.takes(mark.0));
            let inner = Box::new(Type { kind, span });
            kind = match occurs {
                Some((_, occurs)) => TypeKind::Repeat(inner, occurs),
                None if self.takes("{{") => TypeKind::Substituted(inner, self.substitutions()?),
                None => return Ok(*inner),
            };
            self.deepen()?;
        }
    }

    fn substitutions(&mut self) -> Outcome<Vec<(Reference, Type)>> {
        let mut all = Vec::new();
        while all.is_empty() || self.takes(",") {
            let variable = self.reference()?;
            self.sign("->")?;
            all.push((variable, self.choice()?));
        }
        self.sign("}}").and(Ok(all))
    }

    /// A type up to the closing sign. Nothing is the empty sequence.
    fn enclosed(&mut self, close: &str) -> Outcome<Type> {
        let span = self.span();
        if self.takes(close) {
            return Ok(Type { kind: TypeKind::Sequence(Vec::new()), span });
        }
        let inner = self.choice()?;
        self.sign(close).and(Ok(inner))
    }

    fn bracketed(&mut self) -> Outcome<Box<Type>> {
        self.sign("[")?;
        self.enclosed("]").map(Box::new)
    }

    fn built_in(&self, name: &str) -> TypeKind {
        TypeKind::Named(Reference { prefix: Arc::default(), name: name.into() })
    }

    fn primary(&mut self) -> Outcome<TypeKind> {
        Ok(match (self.ahead(0), self.ahead(1)) {
            (TokenKind::Text(_), _) => TypeKind::Text(self.string()?),
            (TokenKind::Quoted(_) | TokenKind::Sign("~" | "^"), _)
            | (TokenKind::Word(_), TokenKind::Sign("[" | ":")) => {
                TypeKind::Element(self.label(NodeKind::Element)?, self.bracketed()?)
            }
            (TokenKind::Number, _) => {
                self.advance();
                self.built_in("Int")
            }
            _ if self.takes("(") => self.enclosed(")")?.kind,
            _ if self.takes("@") => TypeKind::Attribute(self.label(NodeKind::Attribute)?, self.bracketed()?),
            _ if self.takes("@..") => TypeKind::OtherAttributes,
            _ if self.takes("..") => self.built_in("AnyElms"),
            _ if self.takes("ty") => {
                let span = self.span();
                let variable = self.reference()?;
                let bound = if self.takes("as") {
                    self.nested(Self::postfixed)?
                } else {
                    Type { kind: self.built_in("Any"), span }
                };
                TypeKind::Variable(variable, Box::new(bound))
            }
            _ => TypeKind::Named(self.reference()?),
        })
    }

    fn identifier(&mut self) -> Outcome<&'a str> {
        match self.ahead(0) {
            TokenKind::Word(name) | TokenKind::Quoted(name) if is_nc_name(name) => {
                self.advance();
                Ok(name)
            }
            _ => Err(self.expected("a name")),
        }
    }

    /// The namespace of the name that follows, after any prefix.
    fn namespace(&mut self, of: NodeKind) -> Outcome<Arc<str>> {
        if *self.ahead(1) != TokenKind::Sign(":") {
            return Ok(namespace_in(&self.namespaces, "")
                .filter(|_| of == NodeKind::Element)
                .unwrap_or_default()
                .into());
        }
        let span = self.span();
        let prefix = self.identifier()?;
        self.advance();
        let declared = namespace_in(&self.namespaces, prefix).or((prefix == "xml").then_some(XML));
        declared.map(Arc::from).ok_or_else(|| Diagnostic::new(span, format!("the prefix `{prefix}` is not declared")))
    }

    fn name(&mut self, of: NodeKind) -> Outcome<Name> {
        Ok(Name::new(self.namespace(of)?, self.identifier()?))
    }

    fn label(&mut self, of: NodeKind) -> Outcome<Label> {
        let inner = |parser: &mut Self| parser.nested(|parser| parser.label(of));
        if self.takes("^") {
            return Ok(Label::Difference(Box::new([Label::Any, inner(self)?])));
        } else if self.takes("~") {
            let is_alone = matches!(self.ahead(0), TokenKind::Sign("[" | "|" | "\\" | ")"));
            return if is_alone { Ok(Label::Any) } else { inner(self) };
        } else if self.takes("(") {
            return self.nested(|parser| parser.labels(of));
        }
        let namespace = self.namespace(of)?;
        Ok(if self.takes("~") {
            Label::Namespace(namespace)
        } else {
            Label::Name(Name::new(namespace, self.identifier()?))
        })
    }

    /// Unions and differences, from the left, up to the closing bracket.
    fn labels(&mut self, of: NodeKind) -> Outcome<Label> {
        let mut members = vec![self.label(of)?];
        while !self.takes(")") {
            if self.takes("\\") {
                self.deepen()?;
                members = vec![Label::Difference(Box::new([Label::Union(members), self.label(of)?]))];
            } else {
                self.sign("|")?;
                members.push(self.label(of)?);
            }
        }
        Ok(Label::Union(members))
    }
}
