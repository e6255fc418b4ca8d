//! Where the markup of rules has XPath, and how that is changed.

use hedgerow_format::{ISO_SCHEMATRON, XSLT};
use hedgerow_xml::{Element, is_name_char};
use hedgerow_xpath::syntax::{Expr, parse};

/// The attributes of an element that XPath's parser reads: expressions and patterns, but also names and types.
pub(super) fn xpath_attributes(markup: &Element) -> &'static [&'static str] {
    match (&*markup.name.namespace, &*markup.name.local) {
        (ISO_SCHEMATRON, "assert" | "report") => &["test", "subject"],
        (ISO_SCHEMATRON, "rule") => &["context", "subject", "visit-each"],
        (ISO_SCHEMATRON, "let") => &["name", "value", "as"],
        (ISO_SCHEMATRON, "param") => &["value"],
        (ISO_SCHEMATRON, "pattern") => &["documents"],
        (ISO_SCHEMATRON, "value-of") => &["select"],
        (ISO_SCHEMATRON, "name" | "key") => &["path", "match"],
        (XSLT, _) => &["name", "select", "test", "match", "use", "as"],
        _ => &[],
    }
}

/// Calls `visit` on the element, and on all inside it.
pub(super) fn each_element(markup: &mut Element, visit: &mut impl FnMut(&mut Element)) {
    visit(markup);
    markup.elements_mut().for_each(|child| each_element(child, visit));
}

/// The prefixes that an expression uses. In one that does not parse, as in an abstract pattern, they are guessed.
pub(super) fn prefixes_in(text: &str) -> Vec<String> {
    let mut found = Vec::new();
    match parse(text) {
        Ok(mut expr) => expr.visit_prefixes(&mut |prefix| found.push(prefix.clone())),
        Err(_) => {
            let words = text.split(|character| !is_name_char(character) && character != ':');
            let names = words.filter_map(|word| word.rsplit("::").next()?.split_once(':'));
            found.extend(names.map(|name| name.0.to_owned()).filter(|prefix| !prefix.is_empty()));
        }
    }
    found
}

/// Changes an expression through its syntax tree. One that stays the same keeps its layout. False if it does not parse.
pub(super) fn rewrite(text: &mut String, change: impl FnOnce(&mut Expr)) -> bool {
    let Ok(old) = parse(text) else { return false };
    let mut new = old.clone();
    change(&mut new);
    if new != old {
        *text = new.to_string();
    }
    true
}

/// Calls `visit` on the expression, and on all inside it.
pub(super) fn each_expression(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    visit(expr);
    expr.children_mut().into_iter().for_each(|child| each_expression(child, visit));
}

/// Whether an expression in the markup refers to the variable.
pub(super) fn uses_variable(markup: &Element, name: &str) -> bool {
    let is_it = |rest: &str| rest.trim_start().strip_prefix(name).is_some_and(|after| !after.starts_with(is_name_char));
    markup.in_document_order().into_iter().any(|element| {
        let texts = xpath_attributes(element).iter().filter_map(|attribute| element.get(attribute));
        texts.flat_map(|text| text.split('$').skip(1)).any(is_it)
    })
}
