//! Reads the path of a selector or a field, and refuses all XPath beyond what XSD allows there (part 1, section 3.11.6).

use std::sync::Arc;

use hedgerow_grammar::{KeyRoute, Name, NameSet};
use hedgerow_xml::namespace_in;
use hedgerow_xpath::syntax::{self, Axis, Expr, NameTest, NodeTest, Selection, Step};
use itertools::Itertools;

/// Pairs of a prefix and a namespace.
type Bindings = [(Arc<str>, Arc<str>)];

/// What a path belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PathOf {
    Selector,
    /// Only this may end at an attribute.
    Field,
}

fn beyond_xsd(what: &str) -> String {
    format!("this path is not of the simple kind that XSD allows, as it has {what}")
}

/// The steps of each alternative.
fn alternatives(text: &str) -> Result<Vec<Vec<Step>>, String> {
    let paths = match syntax::parse(text).map_err(|error| format!("this is not a path: {error}"))? {
        Expr::Union(paths) => paths,
        path => vec![path],
    };
    // Parentheses, comments and the word `union` leave no trace in the tree.
    if text.contains('(') {
        return Err(beyond_xsd("parentheses"));
    } else if text.matches('|').count() + 1 < paths.len() {
        return Err(beyond_xsd("`union` in place of `|`"));
    }
    let steps = |path| match path {
        Expr::Path(steps) => steps,
        primary => vec![Selection::Of(primary).into()],
    };
    Ok(paths.into_iter().map(steps).collect())
}

fn names(test: &NameTest, scope: &Bindings) -> Result<NameSet, String> {
    let namespace = |prefix: &str| match prefix {
        "" => Ok(""),
        _ => namespace_in(scope, prefix).ok_or_else(|| format!("the prefix `{prefix}` is not declared")),
    };
    Ok(match test {
        NameTest::Any => NameSet::any(),
        NameTest::Prefix(prefix) => NameSet::namespace(namespace(prefix)?.into()),
        NameTest::Name(name) => Name::new(namespace(&name.prefix)?, &*name.local).into(),
        NameTest::Local(local) => return Err(beyond_xsd(&format!("`*:{local}`"))),
    })
}

fn route(steps: &[Step], owner: PathOf, scope: &Bindings) -> Result<KeyRoute, String> {
    let below_any_depth = steps.strip_prefix(&[Selection::Of(Expr::Here).into(), Step::ANY_DEPTH]);
    let mut route = KeyRoute { is_deep: below_any_depth.is_some(), steps: Vec::new(), attribute: None };
    for step in below_any_depth.unwrap_or(steps) {
        match &step.selection {
            _ if route.attribute.is_some() => return Err("an attribute must be the last step of a path".into()),
            _ if !step.predicates.is_empty() => return Err(beyond_xsd("a predicate")),
            Selection::Of(Expr::Here) => {}
            Selection::Along(Axis::Child, NodeTest::Name(test)) => route.steps.push(names(test, scope)?),
            Selection::Along(Axis::Attribute, NodeTest::Name(test)) if owner == PathOf::Field => {
                route.attribute = Some(names(test, scope)?);
            }
            Selection::Along(Axis::Attribute, _) => return Err("a selector selects elements, not attributes".into()),
            _ if *step == Step::ANY_DEPTH => return Err(beyond_xsd("`//` elsewhere than in a leading `.//`")),
            Selection::Along(axis, _) => return Err(beyond_xsd(&format!("a step on the axis `{}`", axis.name()))),
            Selection::Document => return Err("a path must start with a name, `*`, `.` or `.//`".into()),
            Selection::Of(other) => return Err(beyond_xsd(&format!("`{other}` in place of a step"))),
        }
    }
    Ok(route)
}

/// The alternatives of a path, or what is wrong with it.
pub(super) fn routes(text: &str, owner: PathOf, scope: &Bindings) -> Result<Vec<KeyRoute>, String> {
    alternatives(text)?.iter().map(|steps| route(steps, owner, scope)).collect()
}

/// The path with this prefix before each name of an element that has none, unless it has no such name or is no path.
pub(super) fn with_prefix(text: &str, prefix: &str) -> Option<String> {
    let written = alternatives(text).ok()?;
    let mut prefixed = written.clone();
    for step in prefixed.iter_mut().flatten() {
        if let Selection::Along(Axis::Child, NodeTest::Name(NameTest::Name(name))) = &mut step.selection
            && name.prefix.is_empty()
        {
            name.prefix = prefix.into();
        }
    }
    let path =
        |steps: Vec<Step>| if steps == [Selection::Of(Expr::Here).into()] { Expr::Here } else { Expr::Path(steps) };
    (prefixed != written).then(|| prefixed.into_iter().map(path).join("|"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn field(text: &str) -> Result<Vec<KeyRoute>, String> {
        routes(text, PathOf::Field, &[("p".into(), "urn:p".into()), ("".into(), "urn:default".into())])
    }

    #[test]
    fn spellings_of_one_path_are_equal() {
        let spelled_out = field(". // child::p:item / . / attribute :: id|./code").unwrap();
        assert_eq!(field(".//p:item/@id | code").unwrap(), spelled_out);
        assert_eq!(field("p:*").unwrap()[0].steps, [NameSet::namespace("urn:p".into())]);
    }

    #[test]
    fn keywords_are_names() {
        for name in ["union", "div", "if", "for", "text", "child"] {
            assert_eq!(field(&format!("{name} | {name}")).unwrap()[1].steps, [Name::new("", name).into()]);
        }
    }

    #[test]
    fn other_paths_are_refused() {
        let of_xpath_1 = ["/a", "//a", "a//b", "..", "a[1]", "self::a", "(a)", "a/text()", "1", "a or b", "$a"];
        let of_xpath_2 = ["a union b", "*:a", "a (: b :)", "a, b", "a || b", "a/'b'"];
        for text in ["", "q:a", "@a/b", "a|", "p: a", "a/"].iter().chain(&of_xpath_1).chain(&of_xpath_2) {
            assert!(field(text).is_err(), "{text}");
        }
        assert!(routes("@a", PathOf::Selector, &[]).is_err());
    }

    #[test]
    fn only_bare_names_of_elements_take_a_prefix() {
        assert_eq!(with_prefix(".//a/p:b/@c | . | child :: d/*", "n").unwrap(), ".//n:a/p:b/@c|.|n:d/*");
        assert_eq!(with_prefix("@c", "n"), None);
    }
}
