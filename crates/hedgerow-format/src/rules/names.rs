//! The names in an expression whose prefixes are [expanded](super).

use std::sync::Arc;

use hedgerow_grammar::{Name, NameSet, OrderedSet, Prefixes};
use hedgerow_xml::XML;
use hedgerow_xpath::syntax::{Axis, Comparison, Expr, NameTest, NodeTest, QName, Selection, Step};

use super::Reason;
use super::build::{all, any, compare, constant, not, number, step};
use super::focus::spell_out;

/// The namespace of the built-in types.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema";
/// That of the standard functions.
const FUNCTIONS: &str = "http://www.w3.org/2005/xpath-functions";

/// The expression with its prefixes expanded by `namespace`, and each use of the focus [spelled out](spell_out).
pub fn expanded<'a>(expr: &Expr, namespace: impl Fn(&str) -> Option<&'a str>) -> Result<Expr, Reason> {
    let mut expr = expr.clone();
    let mut unknown = None;
    expr.visit_prefixes(&mut |prefix| match namespace(prefix) {
        Some(FUNCTIONS) => prefix.clear(),
        Some(found) => *prefix = found.into(),
        None if prefix == "xml" => *prefix = XML.into(),
        None if prefix == "fn" => prefix.clear(),
        None => unknown = Some(format!("its prefix `{prefix}` is not declared")),
    });
    spell_out(&mut expr);
    unknown.map_or(Ok(expr), Err)
}

/// The text of the expression, with these prefixes. Adds the namespaces that it needs declared.
pub fn spelled(expr: &Expr, prefixes: &mut Prefixes, needed: &mut OrderedSet<Arc<str>>) -> String {
    let mut expr = expr.clone();
    expr.visit_prefixes(&mut |namespace| {
        if namespace == XML {
            *namespace = "xml".into();
        } else {
            needed.insert(namespace.as_str().into());
            *namespace = prefixes.get(namespace).to_string();
        }
    });
    expr.to_string()
}

/// The name of a built-in type, which is also that of the function that casts to it.
pub fn builtin(local: &str) -> QName {
    QName { prefix: XSD.into(), local: local.into() }
}

/// The local name of the type and the operand, if this is a call such as `xs:int(a)`.
pub fn as_constructor(expr: &Expr) -> Option<(&str, &Expr)> {
    match expr {
        Expr::Call(name, arguments) if name.prefix == XSD && arguments.len() == 1 => Some((&name.local, &arguments[0])),
        _ => None,
    }
}

/// The test for one name.
pub fn test_for(name: &Name) -> NodeTest {
    QName { prefix: name.namespace.to_string(), local: name.local.to_string() }.into()
}

/// The names that a test lets through. For `*:local`, or a test of a kind, that is more than it does.
pub fn names_of(test: &NodeTest) -> NameSet {
    match test {
        NodeTest::Name(NameTest::Name(name)) => Name::new(&*name.prefix, &*name.local).into(),
        NodeTest::Name(NameTest::Prefix(namespace)) => NameSet::namespace(namespace.as_str().into()),
        _ => NameSet::any(),
    }
}

/// The test that the element in focus has one of these names.
pub fn is_named(names: &NameSet) -> Expr {
    let is_in = |namespace: &Arc<str>| match &**namespace {
        // Xerces 2.12.1 does not find a missing namespace equal to ''.
        "" => {
            let length = Expr::call("string-length", [Expr::call("namespace-uri", [Expr::Here])]);
            compare(length, Comparison::Equal, number(0))
        }
        _ => Expr::step(Axis::Itself, NodeTest::Name(NameTest::Prefix(namespace.to_string()))),
    };
    let is = |name: &Name| Expr::step(Axis::Itself, test_for(name));
    let namespaces = any(names.namespaces().iter().map(is_in));
    let excepted = any(names.mentioned().iter().filter(|name| !names.contains(name)).map(is));
    let wildcard = all([if names.is_open() { not(namespaces) } else { namespaces }, not(excepted)]);
    any(names.listed().map(is).chain([wildcard]))
}

/// The step to the elements on the axis that have one of these names.
pub fn step_to(axis: Axis, names: &NameSet) -> Step {
    let test = is_named(names);
    if let Expr::Path(steps) = &test
        && let [Step { selection: Selection::Along(_, only), .. }] = &steps[..]
    {
        return step(axis, only.clone());
    }
    Step { predicates: Vec::from_iter((test != constant(true)).then_some(test)), ..step(axis, NodeTest::ANY_NAME) }
}

#[cfg(test)]
mod tests {
    use hedgerow_xpath::syntax::parse;

    use super::*;

    #[test]
    fn a_writer_picks_its_own_prefixes() {
        let expr = expanded(&parse("fn:not(a:b/@xml:id)").unwrap(), |prefix| (prefix == "a").then_some("urn:a"));
        let mut prefixes = Prefixes::new([("z".into(), "urn:a".into())]);
        let mut needed = OrderedSet::default();
        assert_eq!(spelled(&expr.unwrap(), &mut prefixes, &mut needed), "not(z:b/@xml:id)");
        assert_eq!(needed.len(), 1);
    }

    #[test]
    fn any_set_of_names_has_a_step() {
        let [a, b] = ["a", "b"].map(|local| NameSet::from(Name::new("", local)));
        let written = |names: &NameSet| Expr::Path(vec![step_to(Axis::Child, names)]).to_string();
        assert_eq!(written(&a), "a");
        assert_eq!(written(&a.union(&b)), "*[self::a or self::b]");
        assert_eq!(written(&NameSet::any().minus(&a)), "*[not(self::a)]");
        assert_eq!(written(&NameSet::any()), "*");
    }
}
