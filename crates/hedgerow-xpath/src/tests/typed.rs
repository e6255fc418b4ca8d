//! Typed values, and an element as an assertion of XSD 1.1 sees it.

use hedgerow_datatypes::Builtin;

use super::support::{namespaces, result_with, scope, tree};
use crate::atomic::Atomic;
use crate::document::{Annotation, SchemaType, TypedValue};
use crate::program::{Host, Version};

#[test]
fn an_assertion_sees_its_subtree_with_types_and_nothing_around_it() {
    let mut tree = tree("<plot><post/><row from='9' to='10'><gap/><pair><a/></pair> 5 </row><post/></plot>");
    let [row, from, to, gap, pair] = [3, 4, 5, 6, 7].map(|index| tree.nodes().nth(index).unwrap());
    let integer = SchemaType::Atomic(Builtin::Integer.into());
    let number = |number| Annotation { kind: integer, value: TypedValue::Values(vec![Atomic::integer(number)]) };
    tree.annotate(row, number(5));
    tree.annotate(from, number(9));
    tree.annotate(to, number(10));
    tree.annotate(gap, Annotation { kind: integer, value: TypedValue::Nilled });
    tree.annotate(pair, Annotation { kind: SchemaType::Any, value: TypedValue::ElementOnly });
    let namespaces = namespaces();
    for (text, expected) in [
        ("@from lt @to, @to instance of attribute(*, xs:decimal)", "true true"),
        ("data(.) instance of xs:untypedAtomic, . = ' 5 '", "true true"),
        (
            "gap != 1, nilled(gap), gap instance of element(*, xs:integer), gap instance of element(*, xs:integer?)",
            "false true false true",
        ),
        ("data(pair)", "!FOTY0012"),
        (".. | following::* | preceding::* | following-sibling::*", ""),
        ("pair/a/(ancestor::* | preceding::* | root())", "row gap pair"),
        ("//a", "!XPDY0050"),
        ("error() or true()", "!FOER0000"),
        ("current()", "!XPST0017"),
        ("let $a := 1 return $a", "!XPST0003"),
    ] {
        let scope = scope(&namespaces, Version::XPath2, Host::Xsd);
        assert_eq!(result_with(&tree, &scope, text, |evaluator| evaluator.confined_to(row)), expected, "{text}");
    }
}
