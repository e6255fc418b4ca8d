//! Whether rules mean the same in XPath 1.0 as in XPath 2.0.
//!
//! They must keep to the syntax and the functions of XPath 1.0, and that is not enough: `@from < @to` compares numbers
//! in the one and strings in the other. So each expression gets its type of XPath 1.0, and an operator or a function is
//! allowed only on types for which both versions agree.
//!
//! Two differences are let pass. XPath 2.0 raises an error in some places where XPath 1.0 goes on, as when a function
//! that takes one node gets several. And it reads more spellings of a number, such as `1e3`.

use hedgerow_grammar::OrderedMap;
use hedgerow_xml::Element;
use hedgerow_xpath::syntax::{
    Axis, Comparison, Expr, KindTest, NameTest, NodeTest, Operator, Selection, Sign, Step, parse,
};

use super::expressions::xpath_attributes;
use super::unit::{is, is_xslt};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    /// At most one node.
    Node,
    Nodes,
    Text,
    Boolean,
    Number,
    /// The result of arithmetic on nodes. With no node, that is NaN in XPath 1.0, and nothing in XPath 2.0.
    NumberOrNone,
}

use Type::{Boolean, Node, Nodes, Number, NumberOrNone, Text};

/// What an argument may be.
type Parameter = &'static [Type];
const NODES: Parameter = &[Node, Nodes];
const STRING: Parameter = &[Node, Nodes, Text];
const NUMBER: Parameter = &[Number];
const ANY: Parameter = &[Node, Nodes, Text, Boolean, Number, NumberOrNone];
/// What is spelled alike in both versions when it becomes a string.
const PRINTABLE: Parameter = &[Node, Nodes, Text, Boolean, Number];

/// The parameters of a function, how many of them must be given, and its result.
fn signature(function: &str) -> Option<(&'static [Parameter], usize, Type)> {
    Some(match function {
        "last" | "position" => (&[], 0, Number),
        "true" | "false" => (&[], 0, Boolean),
        "current" => (&[], 0, Node),
        "count" | "sum" => (&[NODES], 1, Number),
        "id" => (&[STRING], 1, Nodes),
        "document" => (&[STRING, NODES], 1, Nodes),
        "key" => (&[&[Text], STRING], 2, Nodes),
        "name" | "local-name" | "namespace-uri" | "generate-id" => (&[NODES], 0, Text),
        "string" => (&[PRINTABLE], 0, Text),
        "normalize-space" => (&[STRING], 0, Text),
        "string-length" => (&[STRING], 0, Number),
        "starts-with" | "contains" => (&[STRING, STRING], 2, Boolean),
        "substring-before" | "substring-after" => (&[STRING, STRING], 2, Text),
        "substring" => (&[STRING, NUMBER, NUMBER], 2, Text),
        "translate" => (&[STRING, STRING, STRING], 3, Text),
        "boolean" | "not" => (&[ANY], 1, Boolean),
        "lang" => (&[STRING], 1, Boolean),
        "number" => (&[ANY], 0, Number),
        "floor" | "ceiling" | "round" => (&[NUMBER], 1, Number),
        _ => return None,
    })
}

/// The type of each variable, or `None` if variables of that name differ.
#[derive(Default)]
struct Variables(OrderedMap<String, Option<Type>>);

/// Whether XPath 1.0 is enough for these parts of a schema.
pub(super) fn is_enough_for(parts: &[&Element]) -> bool {
    let mut variables = Variables::default();
    parts.iter().flat_map(|part| part.in_document_order()).all(|markup| variables.allows(markup).is_some())
}

impl Variables {
    fn allows(&mut self, markup: &Element) -> Option<()> {
        let is_key = is_xslt(markup) && *markup.name.local == *"key" && markup.get("use").is_some();
        // The parameters of an abstract pattern are pieces of text, which have no type.
        let is_beyond = (is_xslt(markup) && !is_key) || is(markup, "param") || markup.get("as").is_some();
        if is_beyond || (is(markup, "let") && markup.get("value").is_none()) {
            return None;
        }
        for &attribute in xpath_attributes(markup).iter().filter(|attribute| **attribute != "name") {
            let Some(text) = markup.get(attribute) else { continue };
            let expr = parse(text).ok().filter(|expr| is_spelled_as_in_xpath1(text, expr))?;
            let found = self.type_of(&expr)?;
            match attribute {
                "context" | "match" if !is_pattern(text, &expr) => return None,
                // Of several nodes, a message shows the first in XPath 1.0, and all in XPath 2.0.
                "select" if matches!(found, Nodes | NumberOrNone) => return None,
                "use" if !STRING.contains(&found) => return None,
                "value" => {
                    let known = self.0.entry(markup.get("name")?.into()).or_insert(Some(found));
                    *known = known.filter(|known| *known == found);
                }
                _ => {}
            }
        }
        Some(())
    }

    fn all_are(&self, parts: &[Expr], types: Parameter) -> Option<()> {
        parts.iter().all(|part| self.type_of(part).is_some_and(|found| types.contains(&found))).then_some(())
    }

    fn type_of(&self, expr: &Expr) -> Option<Type> {
        match expr {
            Expr::Or(parts) | Expr::And(parts) => self.all_are(parts, ANY).map(|()| Boolean),
            Expr::Union(parts) => self.all_are(parts, NODES).map(|()| Nodes),
            Expr::Binary(left, operator, right) => {
                let is_inexact = |operand: &Expr| matches!(operand, Expr::Number(digits) if digits.contains('.'));
                let found = binary(self.type_of(left)?, *operator, self.type_of(right)?)?;
                // XPath 2.0 reckons with decimal literals exactly.
                (found != Number || !(is_inexact(left) || is_inexact(right))).then_some(found)
            }
            Expr::Unary(Sign::Minus, operand) => binary(Number, Operator::Subtract, self.type_of(operand)?),
            Expr::Path(steps) => steps.iter().enumerate().try_fold(Node, |so_far, (index, step)| {
                let own = self.step(step, index)?;
                Some(if so_far == Node { own } else { Nodes })
            }),
            Expr::Call(name, arguments) if name.prefix.is_empty() && name.local == "concat" => {
                self.all_are(arguments, PRINTABLE).map(|()| Text)
            }
            Expr::Call(name, arguments) if name.prefix.is_empty() => {
                let (parameters, required, result) = signature(&name.local)?;
                let fits = |(argument, types): (&Expr, &Parameter)| {
                    self.type_of(argument).is_some_and(|own| types.contains(&own))
                };
                let is_counted = (required..=parameters.len()).contains(&arguments.len());
                (is_counted && arguments.iter().zip(parameters).all(fits)).then_some(result)
            }
            Expr::Text(_) => Some(Text),
            Expr::Number(digits) => (!digits.contains(['e', 'E'])).then_some(Number),
            Expr::Variable(name) => *self.0.get(&name.to_string())?,
            Expr::Here => Some(Node),
            _ => None,
        }
    }

    /// What the step with this index selects from one node.
    fn step(&self, step: &Step, index: usize) -> Option<Type> {
        self.all_are(&step.predicates, ANY)?;
        let is_first = step.predicates.iter().any(|test| matches!(test, Expr::Number(_)));
        let found = match &step.selection {
            Selection::Document => Node,
            // In XPath 1.0, `.` and `..` take no predicate.
            Selection::Of(Expr::Here) | Selection::Along(Axis::Parent, NodeTest::Kind(KindTest::Node)) => {
                step.predicates.is_empty().then_some(Node)?
            }
            Selection::Of(primary) => self.type_of(primary).filter(|found| index == 0 && NODES.contains(found))?,
            Selection::Along(_, NodeTest::Name(NameTest::Local(_))) => return None,
            Selection::Along(Axis::Attribute, NodeTest::Name(NameTest::Name(_))) => Node,
            Selection::Along(Axis::Parent | Axis::Itself, NodeTest::Name(_)) => Node,
            Selection::Along(_, NodeTest::Name(_)) => Nodes,
            Selection::Along(
                _,
                NodeTest::Kind(KindTest::Node | KindTest::Text | KindTest::Comment | KindTest::Instruction(None)),
            ) => Nodes,
            // XPath 1.0 wants quotes around a target, and the tree does not tell whether they were there.
            Selection::Along(..) => return None,
        };
        Some(if is_first { Node } else { found })
    }
}

fn binary(left: Type, operator: Operator, right: Type) -> Option<Type> {
    let both = |types: Parameter| types.contains(&left) && types.contains(&right);
    let is_numeric = both(&[Node, Nodes, Number, NumberOrNone]);
    let has_number = is_numeric && !both(NODES);
    let is_alike = both(STRING) || both(&[Boolean]);
    match operator {
        Operator::General(Comparison::Equal) => (is_alike || has_number).then_some(Boolean),
        Operator::General(Comparison::NotEqual) => {
            (is_alike || (has_number && both(&[Node, Nodes, Number]))).then_some(Boolean)
        }
        Operator::General(_) => has_number.then_some(Boolean),
        Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Modulo if both(NUMBER) => Some(Number),
        Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Modulo | Operator::Divide => {
            (is_numeric && !both(NUMBER)).then_some(NumberOrNone)
        }
        _ => None,
    }
}

/// Whether the text has none of what leaves no trace in the tree: a comment, a doubled quote, `union`, or a step in
/// parentheses.
fn is_spelled_as_in_xpath1(text: &str, expr: &Expr) -> bool {
    let is_escaped = |value: &str| !text.contains(&format!("'{value}'")) && !text.contains(&format!("\"{value}\""));
    let has_escape = expr.any(&mut |part| matches!(part, Expr::Text(value) if is_escaped(value)));
    let has_union = text.contains("union") && expr.any(&mut |part| matches!(part, Expr::Union(_)));
    let squeezed: String = text.split_whitespace().collect();
    !(has_escape || has_union || text.contains("(:") || squeezed.contains("/("))
}

/// Whether XSLT 1.0 takes the expression as a pattern.
fn is_pattern(text: &str, expr: &Expr) -> bool {
    let is_plain = |step: &Step| {
        *step == Step::ANY_DEPTH
            || matches!(step.selection, Selection::Document | Selection::Along(Axis::Child | Axis::Attribute, _))
    };
    let is_path = |expr: &Expr| matches!(expr, Expr::Path(steps) if steps.iter().all(is_plain));
    let is_dynamic = expr.any(&mut |part| matches!(part, Expr::Variable(_)) || part.arguments("current").is_some());
    let has_paths = if let Expr::Union(parts) = expr { parts.iter().all(is_path) } else { is_path(expr) };
    has_paths && !is_dynamic && !text.trim_start().starts_with('(')
}

#[cfg(test)]
mod tests {
    use super::is_enough_for;
    use crate::markup::element;

    fn is_enough(test: &str) -> bool {
        let variable = element("let").with("name", "n").with("value", "count(a)");
        is_enough_for(&[&variable, &element("assert").with("test", test)])
    }

    #[test]
    fn what_both_versions_agree_on_needs_no_xpath_2() {
        for test in [
            "@a",
            "$n = 1",
            "@k < 3",
            "not(.//p:a | ../b[1])",
            "@a != @b",
            "key('k', @to)",
            "@a + 1 = @b",
            "@a = \"it's\"",
        ] {
            assert!(is_enough(test), "{test}");
        }
    }

    #[test]
    fn the_syntax_of_xpath_1_is_not_enough() {
        for test in ["@from < @to", "@a < 'm'", "@a + 1 != 3", "@a = true()", "0.1 + 0.2 = 0.3", "$other = 1"] {
            assert!(!is_enough(test), "{test}");
        }
    }

    #[test]
    fn the_syntax_of_xpath_2_is_found_though_the_tree_hides_it() {
        for test in
            ["a union b", "a (: why :)", ". = 'it''s'", "a/(b)", ".[a]", "a/string()", "*:a", "1e3", "exists(a)"]
        {
            assert!(!is_enough(test), "{test}");
        }
    }
}
