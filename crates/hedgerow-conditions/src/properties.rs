//! Property tests on random models and conditions. A condition as a grammar and as XPath must agree with its plain
//! meaning, which [`holds`] spells out.

use fastrand::Rng;
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::{ExprId, Grammar, Name, NameSet, Occurs, Prefixes, Rule};
use itertools::Itertools;

use crate::apply::Refiner;
use crate::tidy::tidied;
use crate::xpath::properties::evaluating;
use crate::{Amount, Axis, Condition, Dialect, Printer, Reader, Scope};

const ELEMENTS: [&str; 5] = ["a", "b", "c", "d", "e"];
const ATTRIBUTES: [&str; 2] = ["x", "y"];
const VALUES: [&str; 2] = ["1", "2"];

#[derive(Clone)]
enum XmlNode {
    Text,
    Attribute(&'static str, &'static str),
    Element(&'static str, Vec<XmlNode>, Vec<XmlNode>),
}

impl XmlNode {
    fn written(&self) -> String {
        let all = |nodes: &[XmlNode]| nodes.iter().map(XmlNode::written).join("");
        match self {
            XmlNode::Text => "t".into(),
            XmlNode::Attribute(name, value) => format!(" {name}='{value}'"),
            XmlNode::Element(name, attributes, children) => {
                format!("<{name}{}>{}</{name}>", all(attributes), all(children))
            }
        }
    }
}

/// Whether the condition holds of the node at a place among its siblings.
fn holds(condition: &Condition, siblings: &[XmlNode], place: usize) -> bool {
    let node = &siblings[place];
    let (attributes, children) = match node {
        XmlNode::Element(_, attributes, children) => (&attributes[..], &children[..]),
        _ => (&[][..], &[][..]),
    };
    let elements =
        |nodes: &[XmlNode]| nodes.iter().positions(|node| matches!(node, XmlNode::Element(..))).collect_vec();
    let count = |test, nodes: &[XmlNode]| (0..nodes.len()).filter(|&place| holds(test, nodes, place)).count() as u64;
    let is_at = |test, nodes, place: Option<&usize>| place.is_some_and(|&place| holds(test, nodes, place));
    match condition {
        Condition::All(parts) => parts.iter().all(|part| holds(part, siblings, place)),
        Condition::Any(parts) => parts.iter().any(|part| holds(part, siblings, place)),
        Condition::Not(inner) => !holds(inner, siblings, place),
        Condition::Named(names) => {
            matches!(node, XmlNode::Attribute(name, _) | XmlNode::Element(name, ..) if names.contains(&Name::new("", *name)))
        }
        Condition::Kind(_, test) => holds(test, siblings, place),
        Condition::Enclosed(_) => false,
        Condition::Inside(inside) => (0..children.len()).any(|place| {
            let is_passed = holds(&Condition::Named(inside.0.clone()), children, place);
            holds(&inside.1, children, place) || (is_passed && holds(condition, children, place))
        }),
        Condition::IsText => matches!(node, XmlNode::Text),
        Condition::Value(_) => matches!(node, XmlNode::Attribute(_, value) if condition.holds_of(value)),
        Condition::Count(own) => {
            match (own.amount, count(&own.attributes, attributes) + count(&own.children, children)) {
                (Amount::Even, number) => number % 2 == 0,
                (Amount::Within(range), number) => range.min <= number && range.max.is_none_or(|max| number <= max),
            }
        }
        Condition::Has(axis, test) => match *axis {
            Axis::Attribute => count(test, attributes) > 0,
            Axis::Child => count(test, children) > 0,
            Axis::Descendant => count(test, children) + count(condition, children) > 0,
            Axis::Nth(before) => is_at(test, children, elements(children).get(usize::from(before))),
            Axis::NthLast(after) => is_at(test, children, elements(children).iter().nth_back(after.into())),
            Axis::Following => (place + 1..siblings.len()).any(|other| holds(test, siblings, other)),
            Axis::Preceding => (0..place).any(|other| holds(test, siblings, other)),
            Axis::Next => is_at(test, siblings, elements(siblings).iter().find(|&&other| other > place)),
            Axis::Previous => is_at(test, siblings, elements(siblings).iter().rfind(|&&other| other < place)),
            Axis::Parent | Axis::Ancestor => false,
        },
    }
}

fn name_set(rng: &mut Rng, all: &[&str]) -> NameSet {
    let names: NameSet = (0..rng.usize(1..=all.len())).map(|_| Name::new("", all[rng.usize(..all.len())])).collect();
    if rng.u8(..5) == 0 { NameSet::any().minus(&names) } else { names }
}

fn some_names(rng: &mut Rng, all: &[&str]) -> Condition {
    Condition::named(name_set(rng, all))
}

fn attribute_test(rng: &mut Rng) -> Condition {
    let value = [Condition::TRUE, Condition::token("1"), !Condition::token("2")][rng.usize(..3)].clone();
    Condition::all([some_names(rng, &ATTRIBUTES), value])
}

fn child_test(rng: &mut Rng, depth: u8) -> Condition {
    let quality = match rng.u8(..if depth == 0 { 4 } else { 9 }) {
        0 => Condition::has(Axis::Attribute, attribute_test(rng)),
        1..4 => Condition::TRUE,
        4 => Condition::has([Axis::Following, Axis::Preceding][rng.usize(..2)], Condition::IsText),
        _ => {
            let axes = [Axis::Following, Axis::Preceding, Axis::Preceding, Axis::Next, Axis::Previous];
            Condition::has(axes[rng.usize(..axes.len())], child_test(rng, depth - 1))
        }
    };
    let is_denied = quality != Condition::TRUE && rng.u8(..3) == 0;
    Condition::all([some_names(rng, &ELEMENTS), if is_denied { !quality } else { quality }])
}

fn condition(rng: &mut Rng, depth: u8) -> Condition {
    let amounts = [Amount::Even, Amount::Within(Occurs::OPTIONAL), Amount::Within(Occurs::new(2, Some(3)))];
    let axes = [Axis::Nth(0), Axis::Nth(1), Axis::NthLast(0), Axis::NthLast(1), Axis::Descendant];
    match rng.u8(..if depth == 0 { 6 } else { 13 }) {
        0 => Condition::has(Axis::Attribute, attribute_test(rng)),
        1 => Condition::count(attribute_test(rng), child_test(rng, 0), amounts[rng.usize(..3)]),
        2 => Condition::has(axes[rng.usize(..axes.len())], child_test(rng, 0)),
        3 => Condition::has(Axis::Child, if rng.bool() { Condition::IsText } else { child_test(rng, 2) }),
        4..6 => Condition::has(Axis::Child, child_test(rng, 1)),
        6..9 => !condition(rng, depth - 1),
        9..11 => Condition::all([condition(rng, depth - 1), condition(rng, depth - 1)]),
        _ => Condition::any([condition(rng, depth - 1), condition(rng, depth - 1)]),
    }
}

fn model(rng: &mut Rng, grammar: &mut Grammar, leaves: &[ExprId], depth: u8) -> ExprId {
    let whole = if let [only] = leaves {
        *only
    } else {
        let size = if depth == 0 { 1 } else { rng.usize(1..leaves.len()) };
        let parts = leaves.chunks(size).map(|some| model(rng, grammar, some, depth.saturating_sub(1))).collect_vec();
        match rng.u8(..4) {
            0 => grammar.choice(parts),
            1 => grammar.seq(parts),
            _ => grammar.interleave(parts),
        }
    };
    let counts = [Occurs::ONCE, Occurs::ONCE, Occurs::OPTIONAL, Occurs::OPTIONAL, Occurs::STAR, Occurs::PLUS];
    grammar.repeat(whole, counts[rng.usize(..if leaves.len() == 1 || depth > 0 { 6 } else { 3 })])
}

fn with_attributes(grammar: &mut Grammar, children: ExprId) -> ExprId {
    let attributes = ATTRIBUTES.map(|name| {
        let names = grammar.names(Name::new("", name).into());
        let attribute = grammar.attribute(names, ExprId::TEXT);
        grammar.optional(attribute)
    });
    grammar.seq(attributes.into_iter().chain([children]))
}

fn element(grammar: &mut Grammar, name: &str, content: ExprId) -> ExprId {
    let label = grammar.names(Name::new("", name).into());
    let rule = grammar.add_rule(Rule::new(name, label, content));
    grammar.element(rule)
}

fn document(rng: &mut Rng) -> XmlNode {
    let attributes = |rng: &mut Rng| {
        let given = ATTRIBUTES.map(|name| rng.bool().then(|| XmlNode::Attribute(name, VALUES[rng.usize(..2)])));
        given.into_iter().flatten().collect_vec()
    };
    let child = |rng: &mut Rng| match rng.u8(..7) {
        0 => XmlNode::Text,
        _ => XmlNode::Element(ELEMENTS[rng.usize(..ELEMENTS.len())], attributes(rng), Vec::new()),
    };
    XmlNode::Element("r", attributes(rng), (0..rng.usize(..7)).map(|_| child(rng)).collect())
}

#[test]
fn a_model_under_conditions_has_just_the_words_that_meet_them() {
    let mut judged = [0; 2];
    for seed in (0..300).chain([4724]) {
        let rng = &mut Rng::with_seed(seed);
        let mut wide = Grammar::default();
        let empty = with_attributes(&mut wide, ExprId::EMPTY);
        let mut leaves = ELEMENTS.map(|name| element(&mut wide, name, empty)).to_vec();
        leaves.extend(rng.bool().then_some(ExprId::TEXT));
        rng.shuffle(&mut leaves);
        let depth = rng.u8(..3);
        let children = model(rng, &mut wide, &leaves, depth);
        let content = with_attributes(&mut wide, children);
        wide.start = element(&mut wide, "r", content);
        let condition = Condition::all([condition(rng, 2), !condition(rng, 0), !condition(rng, 0)]);
        let mut narrow = wide.clone();
        let Ok(restricted) = Refiner::new(200_000).restrict(&mut narrow, content, &condition) else { continue };
        narrow.start = element(&mut narrow, "r", restricted);
        let mut validators = [&wide, &narrow].map(Validator::new);
        for document in (0..200).map(|_| document(rng)) {
            let text = document.written();
            let [was_valid, is_valid] = validators.each_mut().map(|validator| validator.matches_grammar(&text));
            assert_eq!(is_valid, was_valid && holds(&condition, &[document], 0), "seed {seed}: {text}");
            judged[usize::from(is_valid)] += usize::from(was_valid);
        }
    }
    assert!(judged.iter().all(|&count| count > 1_000), "{judged:?}");
}

#[test]
fn a_printed_condition_reads_back_with_its_meaning() {
    let reader = Reader { namespace: &|_| None, variable: &|_| None };
    for (seed, dialect) in (0..800).cartesian_product([Dialect::XPath1, Dialect::XPath2, Dialect::Xslt2]) {
        let rng = &mut Rng::with_seed(seed);
        let condition = condition(rng, 3);
        let text = Printer::new(dialect, &mut Prefixes::default()).test(&condition);
        let read = reader.test(&text, Scope::untyped().in_dialect(dialect)).unwrap_or_else(|| panic!("{text}"));
        let evaluates = evaluating(&text, dialect);
        for document in (0..30).map(|_| [document(rng)]) {
            assert_eq!(
                evaluates(&document[0].written()),
                holds(&condition, &document, 0),
                "{text}: {}",
                document[0].written()
            );
            assert_eq!(
                holds(&read, &document, 0),
                holds(&condition, &document, 0),
                "{text}: {}",
                document[0].written()
            );
        }
    }
}

#[test]
fn a_tidied_condition_keeps_its_meaning() {
    let mut shortened = 0;
    for seed in 0..2_000 {
        let rng = &mut Rng::with_seed(seed);
        let parts = (0..3).map(|_| condition(rng, 1)).collect_vec();
        let condition = if rng.bool() { Condition::all(parts) } else { Condition::any(parts) };
        let tidy = tidied(condition.clone());
        if tidy != condition {
            shortened += 1;
            for document in (0..40).map(|_| [document(rng)]) {
                assert_eq!(holds(&tidy, &document, 0), holds(&condition, &document, 0), "seed {seed}");
            }
        }
    }
    assert!(shortened > 100, "only {shortened} were shortened");
}

#[test]
fn a_test_for_what_is_inside_has_its_meaning_as_a_grammar_and_as_xpath() {
    fn tree(rng: &mut Rng, depth: u8) -> XmlNode {
        let children = (0..if depth == 0 { 0 } else { rng.usize(..3) }).map(|_| tree(rng, depth - 1)).collect();
        XmlNode::Element(ELEMENTS[rng.usize(..ELEMENTS.len())], Vec::new(), children)
    }
    let reader = Reader { namespace: &|_| None, variable: &|_| None };
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let condition = Condition::inside(name_set(rng, &ELEMENTS), Condition::named(name_set(rng, &ELEMENTS[..2])));
        let text = Printer::new(Dialect::XPath1, &mut Prefixes::default()).test(&condition);
        assert_eq!(reader.test(&text, Scope::untyped()).as_ref(), Some(&condition), "{text}");
        let mut grammar = Grammar::default();
        let label = grammar.names(NameSet::any());
        let any = grammar.add_rule(Rule::new("any", label, ExprId::EMPTY));
        let child = grammar.element(any);
        let content = grammar.repeat(child, Occurs::STAR);
        grammar[any].content = content;
        let restricted = Refiner::new(200_000).restrict(&mut grammar, content, &condition).unwrap();
        grammar.start = element(&mut grammar, "r", restricted);
        let mut validator = Validator::new(&grammar);
        for document in (0..50).map(|_| [XmlNode::Element("r", Vec::new(), vec![tree(rng, 3)])]) {
            let written = document[0].written();
            assert_eq!(validator.matches_grammar(&written), holds(&condition, &document, 0), "{text}: {written}");
        }
    }
}
