//! Reads printed rules again, for the proof.

use hedgerow_conditions::context::Rule;
use hedgerow_conditions::{Dialect, Reader, Scope};
use hedgerow_format::ISO_SCHEMATRON;
use hedgerow_grammar::{FileId, OrderedMap};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::{Document, Element};
use hedgerow_xpath::syntax::{Expr, Selection, parse};
use itertools::Itertools;

fn children<'a>(parent: &'a Element, local: &'a str) -> impl Iterator<Item = &'a Element> {
    parent.elements().filter(move |child| child.name.is(ISO_SCHEMATRON, local))
}

/// `None` if the parent has a child that is none of these elements of Schematron.
fn holds_only(parent: &Element, locals: &[&str]) -> Option<()> {
    parent.elements().all(|child| locals.iter().any(|local| child.name.is(ISO_SCHEMATRON, local))).then_some(())
}

/// Puts the values of a rule's variables in their places. One that is used at another node than the rule's own stays,
/// and the test then cannot be read.
fn write_out(expr: &mut Expr, variables: &OrderedMap<String, Expr>) {
    match expr {
        Expr::Variable(name) if name.prefix.is_empty() => {
            if let Some(value) = variables.get(&name.local) {
                *expr = value.clone();
            }
        }
        Expr::Path(steps) => {
            if let Selection::Of(first) = &mut steps[0].selection {
                write_out(first, variables);
            }
        }
        _ => expr.children_mut().into_iter().for_each(|part| write_out(part, variables)),
    }
}

/// The rules of a schema as `write` prints it: one rule to a pattern, with assertions that a grammar can say. `None`
/// for any other.
pub(super) fn read(text: &str) -> Option<Vec<Rule>> {
    let root = &Document::parse(text, FileId::MAIN, &mut NoLoader).ok()?.root;
    holds_only(root, &["title", "ns", "let", "pattern"]).filter(|()| root.name.is(ISO_SCHEMATRON, "schema"))?;
    let look_up =
        |local, key, name: &str, value| children(root, local).find(|one| one.get(key) == Some(name))?.get(value);
    let reader = Reader {
        namespace: &|prefix| look_up("ns", "prefix", prefix, "uri").map(String::from),
        variable: &|name| look_up("let", "name", name, "value"),
    };
    let dialect = match root.get("queryBinding") {
        None => Dialect::XPath1,
        Some("xslt2") => Dialect::Xslt2,
        Some(_) => return None,
    };
    let rule = |pattern: &Element| {
        holds_only(pattern, &["rule"])?;
        let rule = pattern.elements().exactly_one().ok()?;
        holds_only(rule, &["let", "assert"])?;
        let kind = |kind: &Element| Some((kind.get("name")?.to_owned(), parse(kind.get("value")?).ok()?));
        let kinds = children(rule, "let").map(kind).collect::<Option<_>>()?;
        let conditions = children(rule, "assert").map(|assert| {
            let mut test = parse(assert.get("test")?).ok()?;
            write_out(&mut test, &kinds);
            reader.parsed_test(&test, Scope::untyped().in_dialect(dialect))
        });
        Some(Rule { context: reader.pattern(rule.get("context")?)?, conditions: conditions.collect::<Option<_>>()? })
    };
    // A schema without rules has one empty pattern.
    children(root, "pattern").filter(|pattern| !pattern.children.is_empty()).map(rule).collect()
}
