//! The alternatives of a schema that is edited.
//!
//! A test that only compares attributes with strings is respelled for the small parser: `@k eq 'a'` becomes `@k = 'a'`.
//! Any other that needs the feature stays as it is, with a warning.

use hedgerow_conditions::Dialect;
use hedgerow_grammar::Diagnostic;
use hedgerow_xpath::syntax::{Axis, Comparison, Expr, NameTest, NodeTest, Operator, Selection, Step, parse};
use itertools::Itertools;

use super::small_parser::{is_parsed, reads_text};
use crate::edit::editor::Editor;
use crate::model::Item;

/// The feature that turns the full processor on.
const FEATURE: &str = "http://apache.org/xml/features/validation/cta-full-xpath-checking";

/// Makes the alternatives load with no feature turned on, or else says which do not.
pub(crate) fn respell_or_warn(editor: &mut Editor) {
    let schema = &editor.schema;
    let declared = schema.globals().into_iter().flat_map(|global| schema.inside(global.1).declared);
    let elements = declared.filter_map(|item| if let Item::Element(id) = item { Some(id) } else { None }).collect_vec();
    let mut changed = Vec::new();
    let mut refused = Vec::new();
    for id in elements {
        let tests = editor.schema[id].alternatives.iter_mut().filter_map(|one| Some(&mut one.test.as_mut()?.xpath));
        for test in tests.filter(|test| !is_parsed(&test.text)) {
            match parse(&test.text).ok().and_then(|test| respelled(&test)).filter(|text| is_parsed(text)) {
                Some(text) => {
                    test.text = text;
                    changed.push(test.span);
                }
                None => refused.push(test.span),
            }
        }
    }
    let these = |count| match count {
        1 => "this alternative's test".into(),
        _ => format!("the tests of {count} alternatives, of which this is the first,"),
    };
    let [changed, refused] = [changed, refused].map(|spans| spans.into_iter().sorted().dedup().collect_vec());
    if let Some(&first) = changed.first() {
        editor.repaired(first, format!("Xerces takes {} only in another spelling", these(changed.len())));
    }
    if let Some(&first) = refused.first() {
        let message = format!("Xerces takes {} only with its feature `{FEATURE}` turned on", these(refused.len()));
        editor.warnings.push(Diagnostic::new(first, message));
    }
}

/// The same test for the small parser, if it is a conjunction of comparisons.
///
/// To that parser, the comparison of an absent attribute is an error, which makes the whole test false. That is right in
/// a conjunction, and in a disjunction only if all of it is about one attribute.
fn respelled(test: &Expr) -> Option<String> {
    let conjunct = |part: &Expr| {
        let (attributes, texts): (Vec<_>, Vec<_>) = comparisons(part)?.into_iter().unzip();
        (!texts.is_empty() && attributes.iter().all_equal()).then(|| (in_pairs(&texts, "or"), texts.len()))
    };
    let Expr::And(parts) = test else { return Some(conjunct(test)?.0) };
    let wrapped = |part| conjunct(part).map(|(text, count)| if count > 1 { format!("({text})") } else { text });
    Some(in_pairs(&parts.iter().map(wrapped).collect::<Option<Vec<_>>>()?, "and"))
}

/// The comparisons of which one must hold, each with its attribute.
fn comparisons(test: &Expr) -> Option<Vec<(String, String)>> {
    let (left, comparison, literals) = match test {
        Expr::Or(parts) => return Some(parts.iter().map(comparisons).collect::<Option<Vec<_>>>()?.concat()),
        Expr::Binary(left, Operator::General(comparison), right) => match &**right {
            Expr::Sequence(items) => (left, comparison, &items[..]),
            only => (left, comparison, std::slice::from_ref(only)),
        },
        Expr::Binary(left, Operator::Value(comparison), right) => (left, comparison, std::slice::from_ref(&**right)),
        _ => return None,
    };
    let operator = match comparison {
        Comparison::Equal => "=",
        Comparison::NotEqual => "!=",
        _ => return None,
    };
    let attribute = attribute(left)?;
    let compared = |literal: &Expr| match literal {
        Expr::Text(text) if reads_text(text) => {
            Some((attribute.clone(), format!("{attribute} {operator} {}", Dialect::XPath2.quoted(text))))
        }
        _ => None,
    };
    literals.iter().map(compared).collect()
}

/// The text of a step to one attribute. The small parser would never find one with the prefix `xml`.
fn attribute(expr: &Expr) -> Option<String> {
    let Expr::Path(steps) = expr else { return None };
    match &steps[..] {
        [Step { selection: Selection::Along(Axis::Attribute, NodeTest::Name(NameTest::Name(name))), predicates }] => {
            (predicates.is_empty() && name.prefix != "xml").then(|| expr.to_string())
        }
        _ => None,
    }
}

/// The operands, of which there is at least one, in parentheses that give each operator just two.
fn in_pairs(operands: &[String], operator: &str) -> String {
    if let [only] = operands {
        return only.clone();
    }
    let (first, second) = operands.split_at(operands.len().div_ceil(2));
    let half =
        |half: &[String]| if half.len() > 1 { format!("({})", in_pairs(half, operator)) } else { half[0].clone() };
    format!("{} {operator} {}", half(first), half(second))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_an_absent_attribute_cannot_spoil_is_respelled() {
        let respelled = |test| respelled(&parse(test).unwrap());
        assert_eq!(respelled("@k eq 'a'").unwrap(), "@k = 'a'");
        assert_eq!(respelled("@k = ('a', 'b') or @k eq 'c'").unwrap(), "(@k = 'a' or @k = 'b') or @k = 'c'");
        assert_eq!(respelled("@k = ('a', 'b') and @p:l ne 'c'").unwrap(), "(@k = 'a' or @k = 'b') and @p:l != 'c'");
        for test in ["@k eq 'a' or @l eq 'b'", "not(@k eq 'a')", "@k = ()", "@k eq 1", "@xml:lang eq 'de'", "@* = 'a'"]
        {
            assert_eq!(respelled(test), None, "{test}");
        }
    }
}
