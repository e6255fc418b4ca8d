//! Annotations in the compact syntax: `##`, `[ ... ]` and `>> name [ ... ]`.

use hedgerow_format::text::{Parsed, Stop, fail, padded};
use hedgerow_grammar::schema::Node;
use hedgerow_grammar::{Annotations, Diagnostic, Name};
use hedgerow_xml::{Attribute, Element};

use super::lex::Word;
use super::parse::Reader;
use crate::vocabulary::RELAX_NG;

/// Where a name stands. The outermost ones must be foreign, or in XML they would be taken for RELAX NG's own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Outermost,
    Inner,
}

impl<'a> Reader<'a> {
    /// The annotations before a construct.
    pub fn annotations(&self, mut input: &'a str) -> Parsed<'a, Annotations> {
        let mut annotations = Annotations::default();
        while let Some((rest, text)) = self.lexer.documentation(input) {
            annotations.elements.push(Annotations::documentation_of(vec![hedgerow_xml::Node::Text(text)]));
            input = rest;
        }
        if let Some(rest) = self.lexer.after("[", input) {
            (input, annotations.attributes) = self.annotation_attributes(rest, Level::Outermost)?;
            while self.lexer.word(input).is_some() {
                let (rest, element) = self.annotation_element(input, 0)?;
                annotations.elements.push(element);
                input = rest;
            }
            input = self.lexer.sign("]", input)?;
        }
        Ok((input, annotations))
    }

    /// The construct with the annotations that follow it.
    pub fn following<K>(&self, mut input: &'a str, mut node: Node<K>) -> Parsed<'a, Node<K>> {
        while let Some(rest) = self.lexer.after(">>", input) {
            let (rest, element) = self.annotation_element(rest, 0)?;
            node.annotations_mut().following.push(element);
            // So a comment after the annotation ends the construct's line.
            node.span.end = self.lexer.span(input, rest).end;
            input = rest;
        }
        Ok((input, node))
    }

    fn annotation_name(&self, word: Word<'a>, level: Level) -> Result<Name, nom::Err<Stop>> {
        let problem = match word.prefix.map_or(Ok(Some("".into())), |_| self.namespace_of(word))? {
            _ if word.local == "*" => "an annotation needs a name",
            None => "an annotation cannot be in the inherited namespace",
            Some(namespace) if level == Level::Outermost && *namespace == *RELAX_NG => {
                "an annotation cannot be in RELAX NG's own namespace"
            }
            Some(namespace) => return Ok(Name::new(namespace, word.local)),
        };
        fail(Diagnostic::new(word.span, problem))
    }

    fn annotation_attributes(&self, mut input: &'a str, level: Level) -> Parsed<'a, Vec<Attribute>> {
        let mut attributes: Vec<Attribute> = Vec::new();
        while let Some((rest, word)) =
            self.lexer.word(input).and_then(|(rest, word)| Some((self.lexer.after("=", rest)?, word)))
        {
            let name = self.annotation_name(word, level)?;
            if name.is("", "xmlns") || name.namespace.starts_with("http://www.w3.org/2000/xmlns") {
                return fail(Diagnostic::new(word.span, "an annotation cannot declare a namespace"));
            } else if level == Level::Outermost && name.namespace.is_empty() {
                return fail(Diagnostic::new(word.span, "an annotation attribute needs a namespace"));
            } else if attributes.iter().any(|earlier| earlier.name == name) {
                return fail(Diagnostic::new(word.span, "this attribute is given twice"));
            }
            let (rest, value) = self.lexer.literal(rest)?;
            attributes.push(Attribute {
                range: word.span.start as usize..word.span.end as usize,
                ..Attribute::new(name, value)
            });
            input = rest;
        }
        Ok((input, attributes))
    }

    /// `name [ ... ]`
    pub fn annotation_element(&self, input: &'a str, depth: usize) -> Parsed<'a, Element> {
        self.check_depth(depth, input)?;
        let Some((rest, word)) = self.lexer.word(input) else {
            return self.lexer.expected("an annotation or `]`", input);
        };
        let level = if depth == 0 { Level::Outermost } else { Level::Inner };
        let mut element = Element::new(self.annotation_name(word, level)?);
        element.file = word.span.file;
        element.range = word.span.start as usize..word.span.end as usize;
        let (mut input, attributes) = self.annotation_attributes(self.lexer.sign("[", rest)?, Level::Inner)?;
        element.attributes = attributes;
        loop {
            let comment = self.lexer.claim_comments(input);
            element.children.extend(comment.map(|text| hedgerow_xml::Node::Comment(padded(&text))));
            if let Some(rest) = self.lexer.after("]", input) {
                return Ok((rest, element));
            }
            let (rest, child) = match self.lexer.has_literal(input) {
                true => self.lexer.literal(input).map(|(rest, text)| (rest, hedgerow_xml::Node::Text(text)))?,
                false => self.annotation_element(input, depth + 1).map(|(rest, child)| (rest, child.into()))?,
            };
            element.children.push(child);
            input = rest;
        }
    }
}
