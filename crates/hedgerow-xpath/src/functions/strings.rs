//! Functions on strings (F&O 7.2 to 7.5).

use std::sync::Arc;

use hedgerow_datatypes::{is_space, tokens};
use hedgerow_xml::is_xml_char;
use itertools::Itertools;
use memchr::memmem;
use rustc_hash::FxHashMap;

use super::call::{CODEPOINT_COLLATION, Call, Outcome, optional, string};
use super::definition::{Function, Implicit, define};
use crate::atomic::Atomic;
use crate::error::Error;
use crate::evaluate::Evaluator;
use crate::text;

pub(super) fn functions() -> Vec<Function> {
    vec![
        define("string(item?) -> string", |evaluator, call| match call.items(0) {
            [item] => string(evaluator.string(item)?),
            _ => string(""),
        })
        .or(Implicit::Item),
        define("string-length(string?)", |_, call| Ok(call.text(0).chars().count().into())).or(Implicit::Text),
        define("normalize-space(string?) -> string", |_, call| string(normalize_space(call.shared_text(0))))
            .or(Implicit::Text),
        define("normalize-unicode(string?; string) -> string", |_, call| {
            string(text::normalize_unicode(call.text(0), if call.value(1).is_some() { call.text(1) } else { "NFC" })?)
        }),
        define("upper-case(string?) -> string", |_, call| string(call.text(0).to_uppercase())),
        define("lower-case(string?) -> string", |_, call| string(call.text(0).to_lowercase())),
        define("translate(string?, string, string) -> string", translate),
        define("substring(string?, double; double) -> string", |_, call| {
            let span = call.span(1);
            string(call.text(0).chars().skip(span.start).take(span.len()).collect::<String>())
        }),
        define("string-join(atomic*; string) -> string", string_join),
        define("contains(string?, string?; string) -> boolean", |_, call| Ok(find(&call)?.is_some().into())),
        define("starts-with(string?, string?; string) -> boolean", |_, call| {
            call.check_collation(2).map(|()| call.text(0).starts_with(call.text(1)).into())
        }),
        define("ends-with(string?, string?; string) -> boolean", |_, call| {
            call.check_collation(2).map(|()| call.text(0).ends_with(call.text(1)).into())
        }),
        define("substring-before(string?, string?; string) -> string", |_, call| {
            string(find(&call)?.map_or("", |start| &call.text(0)[..start]))
        }),
        define("substring-after(string?, string?; string) -> string", |_, call| {
            string(find(&call)?.map_or("", |start| &call.text(0)[start + call.text(1).len()..]))
        }),
        define("compare(string?, string?; string)", |_, call| {
            call.check_collation(2)?;
            optional(call.value(0).and(call.value(1)).map(|_| Atomic::integer(call.text(0).cmp(call.text(1)) as i64)))
        }),
        define("codepoint-equal(string?, string?) -> boolean?", |_, call| {
            optional(call.value(0).and(call.value(1)).map(|_| call.text(0) == call.text(1)))
        }),
        define("default-collation() -> string", |_, _| string(CODEPOINT_COLLATION)),
        define("string-to-codepoints(string?)", |evaluator, call| {
            evaluator.spend_on_items(0, call.text(0).len())?;
            Ok(call.text(0).chars().map(|character| character as usize).collect())
        }),
        define("codepoints-to-string(integer*) -> string", |_, call| {
            string(call.values(0).map(character).collect::<Result<String, _>>()?)
        }),
        define("encode-for-uri(string?) -> string", |_, call| string(text::encode_for_uri(call.text(0)))),
        define("iri-to-uri(string?) -> string", |_, call| string(text::iri_to_uri(call.text(0)))),
        define("escape-html-uri(string?) -> string", |_, call| string(text::escape_html_uri(call.text(0)))),
    ]
}

/// Where the second argument first stands in the first.
fn find(call: &Call<'_>) -> Result<Option<usize>, Error> {
    call.check_collation(2).map(|()| memmem::find(call.text(0).as_bytes(), call.text(1).as_bytes()))
}

fn normalize_space(text: Arc<str>) -> Arc<str> {
    if text.contains(is_space) { tokens(&text).join(" ").into() } else { text }
}

fn character(number: &Atomic) -> Result<char, Error> {
    let character = number.as_i64().and_then(|number| char::from_u32(number.try_into().ok()?));
    character
        .filter(|&character| is_xml_char(character))
        .ok_or_else(|| Error::new("FOCH0001", format!("{} is not the number of a character of XML", number.to_text())))
}

fn translate(_: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    let mut replacements = FxHashMap::default();
    let new = call.text(2).chars().map(Some).chain(std::iter::repeat(None));
    for (old, new) in call.text(1).chars().zip(new) {
        replacements.entry(old).or_insert(new);
    }
    let replaced = |character| replacements.get(&character).copied().unwrap_or(Some(character));
    string(call.text(0).chars().filter_map(replaced).collect::<String>())
}

/// As in XPath 3.1, it takes any values, and needs no separator.
fn string_join(evaluator: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    let mut text = String::new();
    for (index, value) in call.values(0).enumerate() {
        let (separator, piece) = (if index == 0 { "" } else { call.text(1) }, value.to_text());
        evaluator.spend_on_text(text.len(), separator.len() + piece.len())?;
        text.extend([separator, &piece]);
    }
    string(text)
}
