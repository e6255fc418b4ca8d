//! The worked example of this module, step by step, and small cases for counts, order, kinds and length.

use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_grammar::{ExprId, Grammar, Name, Occurs, Prefixes, Rule};
use itertools::Itertools;

use super::learner::Learner;
use super::{LengthLimiter, Variants, alphabet, common, learn};
use crate::{Axis, Condition, Dialect, Printer};

fn attribute(grammar: &mut Grammar, name: &str, values: &[&str]) -> ExprId {
    let token = |text: &&str| grammar.data(Datatype::value(Builtin::Token, text, &Detached).unwrap());
    let tokens = values.iter().map(token).collect_vec();
    let value = if values.is_empty() { ExprId::TEXT } else { grammar.choice(tokens) };
    let names = grammar.names(Name::new("", name).into());
    grammar.attribute(names, value)
}

fn element(grammar: &mut Grammar, name: &str, content: ExprId) -> ExprId {
    let label = grammar.names(Name::new("", name).into());
    let rule = grammar.add_rule(Rule::new(name, label, content));
    grammar.element(rule)
}

fn with_root(content: impl Fn(&mut Grammar) -> ExprId) -> Grammar {
    let mut grammar = Grammar::default();
    let content = content(&mut grammar);
    grammar.start = element(&mut grammar, "root", content);
    grammar
}

fn xpath(condition: &Condition) -> String {
    Printer::new(Dialect::XPath2, &mut Prefixes::default()).test(condition)
}

/// The tests that are learned for a root whose content was widened.
fn learned(source: impl Fn(&mut Grammar) -> ExprId, result: impl Fn(&mut Grammar) -> ExprId) -> Vec<String> {
    let learned = learn(&with_root(source), &with_root(result), &Variants::default(), Dialect::XPath2);
    learned.conditions.values().flatten().map(xpath).collect()
}

/// `@id, ((@method = "card", number) | @method = "cash")`
fn exact_payment(grammar: &mut Grammar, number: ExprId) -> ExprId {
    let id = attribute(grammar, "id", &[]);
    let [card, cash] = ["card", "cash"].map(|method| attribute(grammar, "method", &[method]));
    let by_card = grammar.seq([card, number]);
    let either = grammar.choice([by_card, cash]);
    grammar.seq([id, either])
}

/// `@id, @method = ("card" | "cash"), number?`
fn wide_payment(grammar: &mut Grammar, number: ExprId) -> ExprId {
    let parts =
        [attribute(grammar, "id", &[]), attribute(grammar, "method", &["card", "cash"]), grammar.optional(number)];
    grammar.seq(parts)
}

#[test]
fn the_worked_example_has_three_letters() {
    let mut grammar = Grammar::default();
    let number = element(&mut grammar, "number", ExprId::TEXT);
    let models = [exact_payment(&mut grammar, number), wide_payment(&mut grammar, number)];
    let mut learner = Learner::new(grammar, Dialect::XPath2);
    let both = models.map(|model| learner.engine.term(&learner.grammar, model));
    let [part] = common::differing_parts(&mut learner.engine, both)[..] else { panic!("one part differs") };
    let alphabet = learner.abstract_models(part, alphabet::Detail::Content).unwrap().alphabet;
    let shown = |letter| {
        let tests = alphabet.concrete_tests(&alphabet.set([letter]), alphabet::SeenFrom::Parent);
        xpath(&Condition::any([
            Condition::has(Axis::Attribute, tests.attributes),
            Condition::has(Axis::Child, tests.children),
        ]))
    };
    assert_eq!(
        (0..alphabet.letters.len()).map(shown).collect_vec(),
        ["@method[normalize-space() = 'card']", "@method[normalize-space() = 'cash']", "number"]
    );
}

#[test]
fn the_worked_example_has_two_clauses() {
    let with_number = |model: fn(&mut Grammar, ExprId) -> ExprId| {
        move |grammar: &mut Grammar| {
            let number = element(grammar, "number", ExprId::TEXT);
            model(grammar, number)
        }
    };
    assert_eq!(
        learned(with_number(exact_payment), with_number(wide_payment)),
        ["@method[normalize-space() = 'cash'] or number", "not(number) or @method[normalize-space() = 'card']"]
    );
    assert!(learned(with_number(wide_payment), with_number(wide_payment)).is_empty());
}

#[test]
fn neither_and_both_become_one_count() {
    let either = |grammar: &mut Grammar| {
        let both = ["a", "b"].map(|name| attribute(grammar, name, &[]));
        grammar.choice(both)
    };
    let each_optional = |grammar: &mut Grammar| {
        let both = ["a", "b"].map(|name| attribute(grammar, name, &[])).map(|one| grammar.optional(one));
        grammar.seq(both)
    };
    assert_eq!(learned(either, each_optional), ["count(@a | @b) = 1"]);
}

#[test]
fn an_order_is_said_by_siblings() {
    let children = |grammar: &mut Grammar| ["a", "b"].map(|name| element(grammar, name, ExprId::EMPTY));
    let in_order = |grammar: &mut Grammar| {
        let runs = children(grammar).map(|child| grammar.repeat(child, Occurs::STAR));
        grammar.seq(runs)
    };
    let in_any_order = |grammar: &mut Grammar| {
        let both = children(grammar);
        let either = grammar.choice(both);
        grammar.repeat(either, Occurs::STAR)
    };
    assert_eq!(learned(in_order, in_any_order), ["not(a/preceding-sibling::b)"]);
}

#[test]
fn two_kinds_of_one_name_are_told_apart_by_their_content() {
    // The first `item` has a `key` and the second has none. The result has one type for both.
    let source = |grammar: &mut Grammar| {
        let key = attribute(grammar, "key", &[]);
        let items = [key, ExprId::EMPTY].map(|content| element(grammar, "item", content));
        grammar.seq(items)
    };
    let result = |grammar: &mut Grammar| {
        let key = attribute(grammar, "key", &[]);
        let content = grammar.optional(key);
        let item = element(grammar, "item", content);
        grammar.seq([item, item])
    };
    assert_eq!(learned(source, result), ["not(item[@key and preceding-sibling::item])", "item/@key"]);
}

#[test]
fn a_long_clause_is_cut_or_left_out() {
    let has = |name: String| Condition::has(Axis::Child, Condition::named(Name::new("", name).into()));
    let ruler = &mut LengthLimiter::new(&Grammar::default(), Dialect::XPath2);
    let [premise, first, second] = ["p".into(), "a".repeat(300), "b".repeat(300)].map(has);
    let needs = |wanted: Condition| Condition::any([!premise.clone(), wanted]);
    let whole = needs(Condition::all([first.clone(), second.clone()]));
    assert_eq!(ruler.cut(whole), Some(vec![needs(first), needs(second)]));
    assert_eq!(ruler.cut(has("a".repeat(2_001))), None);
}

#[test]
fn models_that_are_solved_side_by_side_each_get_their_own_clause() {
    let grammar_with = |join: fn(&mut Grammar, [ExprId; 2]) -> ExprId| {
        let mut grammar = Grammar::default();
        let mut item = |number| {
            let both = ["a", "b"].map(|name| attribute(&mut grammar, &format!("{name}{number}"), &[]));
            let content = join(&mut grammar, both);
            element(&mut grammar, &format!("item{number}"), content)
        };
        let items = (0..100).map(&mut item).collect_vec();
        grammar.start = grammar.choice(items);
        grammar
    };
    let source = grammar_with(|grammar, both| grammar.choice(both));
    let result = grammar_with(|grammar, both| {
        let each = both.map(|one| grammar.optional(one));
        grammar.seq(each)
    });
    let learned = learn(&source, &result, &Variants::default(), Dialect::XPath1);
    let tests = learned.conditions.values().flatten().map(xpath).collect_vec();
    assert_eq!(tests, (0..100).map(|number| format!("count(@a{number} | @b{number}) = 1")).collect_vec());
    assert!(!learned.confuses_kinds);
}
