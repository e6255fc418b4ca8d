//! The markup that documents and DTDs share: the XML declaration, processing instructions and comments.

use nom::bytes::complete::{tag, take_till};
use nom::character::complete::{char, multispace0, multispace1, one_of};
use nom::combinator::opt;
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

use crate::name::{leading_name, skip_space};

/// An XML declaration, or the text declaration of an external entity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Declaration<'a> {
    pub version: Option<&'a str>,
    pub encoding: Option<&'a str>,
    pub standalone: Option<&'a str>,
}

fn quoted(input: &str) -> IResult<&str, &str> {
    let (input, quote) = one_of("\"'")(input)?;
    terminated(take_till(|character| character == quote), char(quote)).parse(input)
}

/// The value of the pseudo-attribute of this name, if that comes next.
fn setting<'a>(
    name: &'static str,
) -> impl Parser<&'a str, Output = Option<&'a str>, Error = nom::error::Error<&'a str>> {
    opt(preceded((multispace1, tag(name), multispace0, char('='), multispace0), quoted))
}

/// What stands between `<?xml` and `?>`, and the text after that, if the text starts with a declaration.
pub(crate) fn split_declaration(text: &str) -> Option<(&str, &str)> {
    // Without the whitespace it is an instruction with a longer target, such as `xml-model`.
    text.strip_prefix("<?xml").filter(|rest| rest.starts_with(|character| character <= ' '))?.split_once("?>")
}

impl<'a> Declaration<'a> {
    fn parse(body: &'a str) -> Result<Self, String> {
        let parsed = (setting("version"), setting("encoding"), setting("standalone")).parse(body);
        let Some((_, (version, encoding, standalone))) = parsed.ok().filter(|parsed| skip_space(parsed.0).is_empty())
        else {
            return Err(
                r#"this declaration must have the form `<?xml version="1.0" encoding="UTF-8" standalone="no"?>`"#
                    .into(),
            );
        };
        let is_version = |text: &str| {
            text.strip_prefix("1.")
                .is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit()))
        };
        let is_label = |text: &str| {
            text.starts_with(|first: char| first.is_ascii_alphabetic())
                && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
        };
        match (version, encoding, standalone) {
            (Some(text), ..) if !is_version(text) => Err(format!("`{text}` is not a version of XML")),
            (_, Some(text), _) if !is_label(text) => Err(format!("`{text}` is not the name of an encoding")),
            (.., Some(text)) if text != "yes" && text != "no" => Err("`standalone` takes `yes` or `no`".into()),
            _ => Ok(Self { version, encoding, standalone }),
        }
    }

    /// Parses the body of an XML declaration, which must have a version.
    pub fn of_document(body: &'a str) -> Result<Self, String> {
        let declaration = Self::parse(body)?;
        declaration.version.map(|_| declaration).ok_or("the XML declaration must start with `version`".into())
    }

    /// Parses the body of a text declaration, which must have an encoding and cannot have `standalone`.
    pub fn of_entity(body: &'a str) -> Result<Self, String> {
        match Self::parse(body)? {
            Self { encoding: None, .. } => Err("the declaration of an external entity must have `encoding`".into()),
            Self { standalone: Some(_), .. } => Err("only a document's declaration can have `standalone`".into()),
            declaration => Ok(declaration),
        }
    }
}

/// Checks what stands between `<?` and `?>`, anywhere but at the start of a file.
pub(crate) fn check_instruction(body: &str) -> Result<(), String> {
    let target = leading_name(body);
    if target.is_empty() || body[target.len()..].starts_with(|character| character > ' ') {
        Err("expected a name and a space after `<?`".into())
    } else if target.eq_ignore_ascii_case("xml") {
        Err("the XML declaration must be the very first thing in the file".into())
    } else if target.contains(':') {
        Err(format!("the target `{target}` may not have a colon"))
    } else {
        Ok(())
    }
}

/// Checks what stands between `<!--` and `-->`.
pub(crate) fn check_comment(body: &str) -> Result<(), String> {
    if body.contains("--") || body.ends_with('-') { Err("a comment may not hold `--`".into()) } else { Ok(()) }
}

/// The length of the DOCTYPE that starts the text, if it ends there. Brackets in comments, instructions and literals do not count.
pub(crate) fn doctype_length(whole: &str) -> Option<usize> {
    let mut text = whole;
    let mut depth = 0;
    while let Some(at) = text.find(['<', '>', '"', '\'']) {
        text = &text[at..];
        let opaque =
            [("<!--", "-->"), ("<?", "?>"), ("\"", "\""), ("'", "'")].into_iter().find(|ends| text.starts_with(ends.0));
        if let Some((start, end)) = opaque {
            text = text[start.len()..].split_once(end).map_or("", |parts| parts.1);
            continue;
        }
        depth += if text.starts_with('<') { 1 } else { -1 };
        if depth == 0 {
            return Some(whole.len() - text.len() + 1);
        }
        text = &text[1..];
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn declarations_have_one_form() {
        let whole = Declaration::of_document(" version = '1.0' encoding=\"UTF-8\"\nstandalone='yes' ");
        assert_eq!(whole, Ok(Declaration { version: Some("1.0"), encoding: Some("UTF-8"), standalone: Some("yes") }));
        for (body, words) in [
            (" encoding='UTF-8'", "must start with `version`"),
            (" version='1.0'encoding='UTF-8'", "the form"),
            (" version='1.0' standalone='no' encoding='UTF-8'", "the form"),
            (" version='1.0\"", "the form"),
            (" version='2.0'", "not a version"),
            (" version='1.0' encoding='8bit'", "not the name"),
            (" version='1.0' standalone='Yes'", "`yes` or `no`"),
        ] {
            assert!(Declaration::of_document(body).unwrap_err().contains(words), "{body}");
        }
    }

    #[test]
    fn an_entity_declares_its_encoding_and_no_more() {
        let verdicts = [" encoding='UTF-8'", " version='1.0'", " encoding='UTF-8' standalone='no'"];
        assert_eq!(verdicts.map(|body| Declaration::of_entity(body).is_ok()), [true, false, false]);
    }

    #[test]
    fn an_instruction_that_starts_alike_is_no_declaration() {
        assert_eq!(split_declaration("<?xml-model href='encoding.rng'?>"), None);
        assert_eq!(
            ["xml-model a", "a", "XML", "a+", "a:b"].map(|body| check_instruction(body).is_ok()),
            [true, true, false, false, false]
        );
    }
}
