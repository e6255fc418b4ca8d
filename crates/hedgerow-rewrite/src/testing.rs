//! A short notation for the grammars of unit tests.
//!
//! `shop[book*]; book = item[isbn]` has a rule `shop` for the element `shop`, and a rule `book` for the element `item`.
//! The first rule is the root. A name with no rule of its own, such as `isbn`, is an empty element. A model has the
//! operators `,`, `|`, `&`, `?`, `*` and `+`, and needs parentheses to mix the first three.

use std::iter::Peekable;
use std::str::Chars;

use hedgerow_grammar::{Expr, ExprId, Grammar, Name, Occurs, Rule, RuleId};
use itertools::Itertools;

/// The grammar with these rules.
pub(crate) fn grammar(text: &str) -> Grammar {
    let mut grammar = Grammar::default();
    let mut contents = Vec::new();
    for definition in text.split(';') {
        let (head, content) = definition.trim().trim_end_matches(']').split_once('[').unwrap();
        let (name, label) = head.split_once(" = ").unwrap_or((head, head));
        contents.push((add_rule(&mut grammar, name, label), content));
    }
    grammar.start = grammar.element(contents[0].0);
    for (rule, content) in contents {
        grammar[rule].content = model(&mut grammar, content);
    }
    grammar
}

fn add_rule(grammar: &mut Grammar, name: &str, label: &str) -> RuleId {
    let label = grammar.names(Name::new("", label).into());
    grammar.add_rule(Rule { declared: true, ..Rule::new(name, label, ExprId::EMPTY) })
}

/// The rule with this name, which is added as an empty element if there is none.
pub(crate) fn rule(grammar: &mut Grammar, name: &str) -> RuleId {
    let known = (0..grammar.rule_count() as u32).map(RuleId).find(|&rule| *grammar[rule].name == *name);
    known.unwrap_or_else(|| add_rule(grammar, name, name))
}

/// A model over the rules of the grammar.
pub(crate) fn model(grammar: &mut Grammar, text: &str) -> ExprId {
    if text.is_empty() { ExprId::EMPTY } else { group(grammar, &mut text.replace(' ', "").chars().peekable()) }
}

fn group(grammar: &mut Grammar, input: &mut Peekable<Chars<'_>>) -> ExprId {
    let mut parts = vec![particle(grammar, input)];
    let mut operator = ',';
    while let Some(next) = input.next().filter(|&next| next != ')') {
        operator = next;
        parts.push(particle(grammar, input));
    }
    match operator {
        '|' => grammar.choice(parts),
        '&' => grammar.interleave(parts),
        _ => grammar.seq(parts),
    }
}

fn particle(grammar: &mut Grammar, input: &mut Peekable<Chars<'_>>) -> ExprId {
    let body = if input.next_if_eq(&'(').is_some() {
        group(grammar, input)
    } else {
        let name: String = input.peeking_take_while(|next| next.is_alphanumeric()).collect();
        let rule = rule(grammar, &name);
        grammar.element(rule)
    };
    let occurs = match input.next_if(|next| "?*+".contains(*next)) {
        Some('?') => Occurs::OPTIONAL,
        Some('*') => Occurs::STAR,
        Some(_) => Occurs::PLUS,
        None => Occurs::ONCE,
    };
    grammar.repeat(body, occurs)
}

/// A model in the notation.
pub(crate) fn show(grammar: &Grammar, id: ExprId) -> String {
    let operand = |&part: &ExprId| match grammar[grammar.peel(part)] {
        Expr::Element(_) | Expr::Repeat(..) => show(grammar, part),
        _ => format!("({})", show(grammar, part)),
    };
    match &grammar[grammar.peel(id)] {
        Expr::Element(rule) => grammar[*rule].name.to_string(),
        Expr::Repeat(body, occurs) => format!("{}{occurs}", operand(body)),
        Expr::Seq(parts) => parts.iter().map(operand).join(", "),
        Expr::Choice(parts) => parts.iter().map(operand).join(" | "),
        Expr::Interleave(parts) => parts.iter().map(operand).join(" & "),
        other => format!("{other:?}"),
    }
}
