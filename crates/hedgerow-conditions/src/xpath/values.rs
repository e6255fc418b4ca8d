//! Tests of a string against a datatype.

use hedgerow_datatypes::{Builtin, Datatype, Whitespace};
use itertools::Itertools;

use super::dialect::Dialect;
use super::items::with_facet;
use super::patterns::{ANYTHING, anchored, anchored_as_written, first_word, with_end_mark};
use super::workarounds;
use crate::Condition;
use crate::words::{self, listed};

/// The string of the node, with its white space collapsed. With `.` as an argument, XSD 1.1 would take its typed value
/// instead.
pub(super) const COLLAPSED: &str = "normalize-space()";
/// The string of the node as it is.
const PRESERVED: &str = "string()";

/// What stands between the members of a long list in XPath 1.0. No collapsed string holds two spaces in a row.
pub(super) const SEPARATOR: &str = "  ";
/// What a space in a value becomes before the value is looked up in a list that spaces divide.
pub(super) const NO_SPACE: &str = "|";

/// The text, if the condition is that the string is just that, with its blanks as they are or collapsed.
pub(crate) fn text_of(condition: &Condition) -> Option<(Builtin, &str)> {
    let Condition::Value(datatype) = condition else { return None };
    Some((datatype.builtin(), datatype.literal()?.text()))
        .filter(|text| matches!(text.0, Builtin::Token | Builtin::String))
}

/// The word, if all that the datatype asks is that a string starts with it.
pub(crate) fn required_start(datatype: &Datatype) -> Option<String> {
    let [("pattern", pattern)] = &datatype.facets()[..] else { return None };
    let (word, rest) = first_word(pattern).filter(|_| datatype.builtin() <= Builtin::Token)?;
    (rest == ANYTHING).then(|| word.into())
}

/// The expression for the string that a type judges.
pub(super) fn string_for(builtin: Builtin) -> &'static str {
    if builtin == Builtin::String { PRESERVED } else { COLLAPSED }
}

/// Whether the type is one of numbers, and this value of it can be written as a decimal literal.
fn is_comparable(builtin: Builtin, value: &str) -> bool {
    (Builtin::Decimal..=Builtin::Double).contains(&builtin) && !value.contains(char::is_alphabetic)
}

/// Whether a pattern takes the place of a cast. Nothing can be cast to a list, and processors differ on what a URI is.
fn is_tested_by_spelling(builtin: Builtin) -> bool {
    matches!(builtin, Builtin::AnyUri | Builtin::HexBinary | Builtin::NmTokens)
}

/// A condition that says just what the datatype does and that the dialect can write, if there is one.
pub(crate) fn value_test(datatype: &Datatype, dialect: Dialect) -> Option<Condition> {
    let builtin = datatype.builtin();
    let tokens = |texts: &[&str]| Some(Condition::any(texts.iter().map(|text| Condition::token(text))));
    match datatype.literal().map(|literal| literal.text()) {
        _ if datatype.is_universal() => return Some(Condition::TRUE),
        // An entity depends on the document's DTD, and no test is written for white space that is replaced but not
        // collapsed.
        _ if builtin.is_entity() || builtin.whitespace() == Whitespace::Replace => return None,
        Some("true" | "1") if builtin == Builtin::Boolean => return tokens(&["true", "1"]),
        Some(_) if builtin == Builtin::Boolean => return tokens(&["false", "0"]),
        Some(_) if builtin == Builtin::String => return Some(datatype.clone().into()),
        Some(text)
            if builtin.derives_from(Builtin::Token) || builtin.item().is_some() || builtin == Builtin::AnyUri =>
        {
            return tokens(&[text]);
        }
        None if *datatype == Builtin::Boolean.into() => return tokens(&["true", "false", "1", "0"]),
        _ => {}
    }
    // `ID` and `IDREF` are spelled as an `NCName`, and a test is only about the spelling.
    let plain =
        if builtin.derives_from(Builtin::NcName) { datatype.rebased(Builtin::NcName) } else { datatype.clone() };
    demands(&plain, dialect, &mut |text| text.into()).map(|_| plain.into())
}

/// Whether the dialect has a test for just the strings of the datatype.
pub fn can_test(datatype: &Datatype, dialect: Dialect) -> bool {
    value_test(datatype, dialect).is_some()
}

/// For each pattern of the datatype that starts with a word, the test that a string starts with that. Any dialect can
/// write those, and they may be enough to tell the datatype's strings from others.
pub(crate) fn prefix_tests(datatype: &Datatype) -> Vec<Condition> {
    let patterns = datatype.facets().into_iter().filter(|facet| facet.0 == "pattern");
    patterns
        .filter_map(|facet| with_facet(Builtin::Token, "pattern", &format!("{}{ANYTHING}", first_word(&facet.1)?.0)))
        .collect()
}

/// The expressions that must all hold of a value of the datatype, which is not a single string. `None` if the dialect
/// cannot say one of them. `quoted` gives the expression for a text.
pub(super) fn demands(
    datatype: &Datatype,
    dialect: Dialect,
    quoted: &mut dyn FnMut(&str) -> String,
) -> Option<Vec<String>> {
    demands_on(string_for(datatype.builtin()), datatype, dialect, quoted)
}

/// The same for the string that an expression gives, which has dealt with blanks as the datatype does.
fn demands_on(
    string: &str,
    datatype: &Datatype,
    dialect: Dialect,
    quoted: &mut dyn FnMut(&str) -> String,
) -> Option<Vec<String>> {
    let builtin = datatype.builtin();
    let is_text = builtin.derives_from(Builtin::String);
    let has_types = dialect != Dialect::XPath1;
    let is_for_xerces = dialect == Dialect::XPath2;
    let mut parts = Vec::new();
    let mut casts = Vec::new();
    let is_castable = format!("{string} castable as xs:{}", builtin.name());
    let is_miscast = is_for_xerces && workarounds::needs_pattern(builtin, string);
    let spelling = builtin.spelling().filter(|_| has_types && is_tested_by_spelling(builtin) || is_miscast);
    // Every string is a `string` and a `token`. Each type after those needs a cast, or else its pattern.
    if builtin > Builtin::Token && spelling.is_none() {
        let is_cast_rightly = !is_for_xerces || workarounds::is_cast_rightly(builtin);
        (has_types && (is_text || builtin.is_ordered() && is_cast_rightly)).then_some(())?;
        parts.push(is_castable.clone());
    }
    let literal = datatype.literal().map(|literal| ("value", literal.text().to_owned()));
    let spelling = spelling.map(|pattern| ("pattern", pattern.to_owned()));
    for (facet, text) in spelling.into_iter().chain(datatype.facets()).chain(literal) {
        let order = match facet {
            "minInclusive" | "minLength" => ">=",
            "maxInclusive" | "maxLength" => "<=",
            "minExclusive" => ">",
            "maxExclusive" => "<",
            _ => "=",
        };
        let order = comparison(order, dialect);
        match facet {
            "pattern" if first_word(&text).is_some_and(|parts| parts.1 == ANYTHING) => {
                parts.push(format!("starts-with({string}, '{}')", first_word(&text)?.0));
            }
            // A collapsed string has no line break at its end.
            "pattern" if is_for_xerces && builtin == Builtin::String => {
                let expression = quoted(&with_end_mark(&anchored(&text)?)?);
                parts.push(format!("matches(concat({string}, '{}'), {expression})", workarounds::END_MARK));
            }
            "pattern" if has_types => {
                let expression = if is_for_xerces { anchored(&text)? } else { anchored_as_written(&text) };
                parts.push(format!("matches({string}, {})", quoted(&expression)));
            }
            "length" | "minLength" | "maxLength" if is_text || builtin == Builtin::AnyUri => {
                parts.push(format!("string-length({string}) {order} {text}"))
            }
            _ if is_comparable(builtin, &text) && (facet == "value" || facet.ends_with("clusive")) => {
                casts.push(format!("xs:{}({string}) {order} {}", builtin.name(), text.trim_start_matches('+')));
            }
            _ => return None,
        }
    }
    if !casts.is_empty() {
        assert_eq!(parts[0], is_castable, "only numbers are cast, and their first test is whether they can be");
        parts[0] = workarounds::guarded(&is_castable, &casts.join(" and "));
    }
    Some(parts)
}

/// The operator in a spelling that needs no escape in XML, where the dialect has one.
pub(super) fn comparison(operator: &'static str, dialect: Dialect) -> &'static str {
    match (dialect, operator) {
        (Dialect::XPath2 | Dialect::Xslt2, "<=") => "le",
        (Dialect::XPath2 | Dialect::Xslt2, "<") => "lt",
        (Dialect::XPath2 | Dialect::Xslt2, ">=") => "ge",
        (Dialect::XPath2 | Dialect::Xslt2, ">") => "gt",
        _ => operator,
    }
}

/// One expression, or a sequence of them.
pub(super) fn sequence(items: &[String]) -> String {
    if let [only] = items { only.clone() } else { format!("({})", items.join(", ")) }
}

/// The test of an `xs:assertion` on a string, that it is a value of one of these datatypes.
pub fn members_test(members: &[Datatype]) -> Option<String> {
    let dialect = Dialect::XPath2;
    let tests: Vec<_> = members.iter().map(|member| value_test(member, dialect)).collect::<Option<_>>()?;
    let written = |test: &Condition| {
        let Condition::Value(datatype) = test else { return None };
        let string =
            if datatype.builtin() == Builtin::String { "string($value)" } else { workarounds::COLLAPSED_VALUE };
        match datatype.literal().filter(|_| matches!(datatype.builtin(), Builtin::String | Builtin::Token)) {
            Some(literal) => Some(format!("{string} = {}", dialect.quoted(literal.text()))),
            None => Some(demands_on(string, datatype, dialect, &mut |text| dialect.quoted(text))?.join(" and ")),
        }
    };
    let written: Vec<_> = tests.iter().flat_map(Condition::disjuncts).map(written).collect::<Option<_>>()?;
    Some(written.join(" or "))
}

/// The test of an `xs:assertion` that takes these single values out of a string type, with its sentence. `None` for
/// other types, and for exceptions that are more than single values.
pub fn exception_test(base: &Datatype, excepted: &[&Datatype]) -> Option<(String, String)> {
    let builtin = base.builtin();
    let texts: Vec<&str> = excepted.iter().map(|one| Some(one.literal()?.text())).collect::<Option<_>>()?;
    let all = |test: fn(Builtin) -> bool| excepted.iter().all(|one| test(one.builtin()));
    let quoted = || texts.iter().map(|text| Dialect::XPath2.quoted(text)).collect_vec();
    let (subject, items) = match builtin {
        _ if base.literal().is_some() || builtin.derives_from(Builtin::NcName) && builtin != Builtin::NcName => {
            return None;
        }
        Builtin::String if all(|kind| kind == Builtin::String) => ("$value", quoted()),
        _ if workarounds::takes_assertions(builtin) && all(|kind| kind.derives_from(Builtin::Token)) => {
            (workarounds::COLLAPSED_VALUE, quoted())
        }
        _ => return None,
    };
    let shown = listed(texts.iter().map(|text| words::quoted(text)).collect(), "or");
    Some((format!("not({subject} = {})", sequence(&items)), format!("any {} but {shown}", builtin.name())))
}
