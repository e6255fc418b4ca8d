//! Which classes a grammar is in, and why not the others. It lives with the passes because the class of a language is
//! found by tightening, and ambiguity by a product.

mod ambiguity;
mod answer;
mod determinism;
mod siblings;

use std::borrow::Cow;

use hedgerow_analysis::compare::Search;
use hedgerow_analysis::generate::{Generator, Piece, Routes, Spelling};
use hedgerow_grammar::{Alphabet, Expr, ExprId, Grammar, Has, Memo, RuleId, budgets};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub use answer::{Answer, Reason};
pub use determinism::{Conflict, Form};

use crate::Class;
use crate::competition::{Labels, by_label, competing_groups, competitors, every_rule};
use crate::tighten::Tightener;
use answer::{Model, both, place};

/// All that is found out about a reduced grammar.
#[derive(Clone, Debug)]
pub struct Classification {
    /// For LTG, STG, RCG, URCG and GRCG, whether the grammar as written is in it.
    pub classes: Vec<(Class, Answer)>,
    /// Whether a subtree alone gives its type.
    pub unique_subtree: Answer,
    /// Whether each document has one typing.
    pub unambiguous: Answer,
    /// The first models that are not deterministic.
    pub conflicts: Vec<Conflict>,
    /// How many are not.
    pub conflict_count: usize,
    /// Whether LTG, STG, RCG and URCG can define the language, up to the first that can.
    pub language: Vec<(Class, Answer)>,
}

/// A grammar with its labels separated, and its competitors found.
struct Competition {
    grammar: Grammar,
    labels: Labels,
    /// The models in which competitors meet.
    contested: Vec<Model>,
    /// The rules that share a name, wherever they stand.
    groups: Vec<Vec<RuleId>>,
}

impl Competition {
    fn new(original: &Grammar) -> Self {
        let mut grammar = original.clone();
        let mut labels = Labels::new(original);
        let mut contested = Vec::new();
        for owner in original.owners().into_iter().unique_by(|&owner| original.model(owner)) {
            let mut model = [original.model(owner)];
            let rules = labels.separate(&mut grammar, &mut model, every_rule);
            if !competing_groups(&grammar, rules).is_empty() {
                contested.push((owner, model[0]));
            }
        }
        // For LTG, rules compete even if they never meet in one model.
        let rules = original.reachable();
        let split = labels.split(&mut grammar, &rules);
        let pieces = rules.iter().flat_map(|rule| split.get(rule).cloned().unwrap_or_else(|| vec![*rule]));
        let groups = by_label(&grammar, pieces).into_iter().filter(|group| group.len() > 1);
        let groups = groups.map(|group| group.into_iter().map(|piece| labels.original(piece)).collect()).collect();
        Self { grammar, labels, contested, groups }
    }

    fn classes(&mut self, original: &Grammar) -> Vec<(Class, Answer)> {
        let mut classes = vec![
            (Class::Ltg, local(original, &self.groups)),
            (Class::Stg, single_type(&self.grammar, &self.contested)),
        ];
        for class in [Class::Rcg, Class::Urcg, Class::Grcg] {
            // Each class includes the one before it.
            let is_implied = matches!(classes.last(), Some((_, Answer::Yes)));
            classes.push((
                class,
                if is_implied { Answer::Yes } else { siblings::test(&mut self.grammar, &self.contested, class) },
            ));
        }
        classes
            .into_iter()
            .map(|(class, answer)| (class, answer.map_rules(|rule| self.labels.original(rule))))
            .collect()
    }
}

/// An XSD's grammar without the alternatives that only `xsi:type` selects. That attribute names a type outright, so
/// they compete with nothing. An element of an abstract type has no others, and keeps the first.
fn with_declared_types(original: &Grammar) -> Cow<'_, Grammar> {
    if !original.origin.interprets_xsi {
        return Cow::Borrowed(original);
    }
    let is_type = |grammar: &Grammar, leaf: ExprId| {
        matches!(grammar[leaf], Expr::Attribute(names, _)
            if grammar[names].single().is_some_and(|name| name.is(hedgerow_xml::XSI, "type")))
    };
    let mut grammar = original.clone();
    let memo = &mut Memo::default();
    for rule in original.reachable() {
        let content = original[rule].content;
        let mut declared = grammar.map_leaves(content, Has::ATTRIBUTES, memo, &mut |grammar, leaf| {
            if is_type(grammar, leaf) { ExprId::NOT_ALLOWED } else { leaf }
        });
        if declared == ExprId::NOT_ALLOWED && !original.label(rule).is_wildcard() {
            let mut first = None;
            declared = grammar.map_leaves(content, Has::ATTRIBUTES, &mut Memo::default(), &mut |grammar, leaf| {
                if is_type(grammar, leaf) && *first.get_or_insert(leaf) != leaf { ExprId::NOT_ALLOWED } else { leaf }
            });
        }
        grammar[rule].content = declared;
    }
    grammar.reduce();
    // Local declarations of one name and one type are one definition.
    crate::merge::merge_equivalent(&mut grammar, |grammar, a, b| grammar[a].content == grammar[b].content);
    Cow::Owned(grammar)
}

/// For LTG, STG, RCG, URCG and GRCG, whether a reduced grammar as written is in it.
pub fn classes(grammar: &Grammar) -> Vec<(Class, Answer)> {
    let grammar = &*with_declared_types(grammar);
    Competition::new(grammar).classes(grammar)
}

/// Classifies a reduced grammar.
pub fn classify(original: &Grammar) -> Classification {
    let original = &*with_declared_types(original);
    let mut competition = Competition::new(original);
    let classes = competition.classes(original);
    let (conflicts, conflict_count) = determinism::conflicts(original);
    // Every language has a GRCG, so that class is not asked about.
    let up_to_urcg = &classes[..4];
    let is_urcg = matches!(up_to_urcg.last(), Some((_, Answer::Yes)));
    let language = up_to_urcg.iter().map(|(class, written)| {
        (*class, if matches!(written, Answer::Yes) { Answer::Yes } else { definable(original, *class) })
    });
    Classification {
        unique_subtree: unique_subtree(original, &competition.groups),
        // In a URCG, the names around an element give its type, so there is only one typing.
        unambiguous: if is_urcg {
            Answer::Yes
        } else {
            ambiguity::test(competition.grammar, &competition.labels, &competition.contested)
        },
        conflicts,
        conflict_count,
        language: language.take_while_inclusive(|entry| !matches!(entry.1, Answer::Yes)).collect(),
        classes,
    }
}

/// For each rule, the smallest document that uses it.
fn documents_with(grammar: &Grammar, rules: &[RuleId]) -> Vec<String> {
    let mut generator = Generator::new(grammar, Alphabet::new(grammar.name_sets()));
    let spelling = Spelling::new(&[grammar]);
    rules
        .iter()
        .filter_map(|&rule| generator.element_of(rule).and_then(|element| generator.document_with(element, None)))
        .map(|tree| spelling.compact(&tree))
        .collect()
}

/// Whether the grammar is an LTG: no two rules share a name.
fn local(grammar: &Grammar, groups: &[Vec<RuleId>]) -> Answer {
    let Some(&[a, b, ..]) = groups.first().map(Vec::as_slice) else { return Answer::Yes };
    Answer::No(Reason {
        message: format!("{} give one name two types", both(grammar, a, b)),
        rules: vec![a, b],
        examples: documents_with(grammar, &[a, b]),
    })
}

/// Whether the grammar is an STG: no two rules that share a name meet in one model.
fn single_type(grammar: &Grammar, contested: &[Model]) -> Answer {
    let Some((owner, model, group)) = contested
        .iter()
        .find_map(|&(owner, model)| Some((owner, model, competitors(grammar, model).into_iter().next()?)))
    else {
        return Answer::Yes;
    };
    let mut generator = Generator::new(grammar, Alphabet::new(grammar.name_sets()));
    let routes = Routes::within_model(grammar, &generator.costs, model);
    let mut children = |&rule: &RuleId| {
        // Text in the hole marks the place of the competitor.
        let marker = Piece::Text(hedgerow_analysis::generate::Value {
            text: format!("[{}]", grammar[rule].name),
            from: hedgerow_datatypes::Strings::any(),
        });
        let pieces = generator.along(&routes.route(generator.element_of(rule)?)?, Some(marker))?;
        let name = |piece: Piece| match piece {
            Piece::Element(child) => Some(child.name.local.to_string()),
            Piece::Text(marker) => Some(marker.text),
            Piece::Attribute(..) => None,
        };
        Some(pieces.into_iter().filter_map(name).join(", "))
    };
    let message = format!("{} can both stand {}", both(grammar, group[0], group[1]), place(grammar, owner));
    let examples = group[..2].iter().filter_map(&mut children).collect();
    Answer::No(Reason { message, rules: group[..2].into(), examples })
}

/// Whether rules that share a name have no child rule in common, and at most one of them may be without children.
fn unique_subtree(original: &Grammar, groups: &[Vec<RuleId>]) -> Answer {
    let mut grammar = original.clone();
    let memo = &mut Memo::default();
    for group in groups {
        let mut holders = FxHashMap::default();
        for &rule in group {
            let elements = grammar.without(grammar[rule].content, Has::ATTRIBUTES | Has::TEXT | Has::DATA, memo);
            let no_child = grammar.nullable(elements).then_some(None);
            for child in no_child.into_iter().chain(grammar.children(elements).into_iter().map(Some)) {
                if let Some(first) = holders.insert(child, rule) {
                    let what =
                        child.map_or("be without children".into(), |child| format!("hold `{}`", grammar[child].name));
                    let message = format!("{} can each {what}", both(&grammar, first, rule));
                    return Answer::No(Reason {
                        message,
                        rules: vec![first, rule],
                        examples: documents_with(original, &[first, rule]),
                    });
                }
            }
        }
    }
    Answer::Yes
}

/// Whether some grammar of the class has this language. That is so just when tightening to the class adds no document.
fn definable(original: &Grammar, class: Class) -> Answer {
    // Tightening only the cheap models often shows a "no" already.
    let tightener = || Tightener::new(original, class, every_rule).skipping_costly_units();
    match is_unchanged_by(original, tightener().with_unit_steps(budgets::LANGUAGE_CLASS_FIRST_ATTEMPT)) {
        Answer::Unknown if class > Class::Stg => is_unchanged_by(original, tightener()),
        answer => answer,
    }
}

/// Whether tightening keeps the language. A document that it adds shows a "no" even if some models were skipped.
fn is_unchanged_by(original: &Grammar, mut tightener: Tightener) -> Answer {
    let mut least = original.clone();
    if tightener.run(&mut least).is_err() {
        return Answer::Unknown;
    }
    let findings = Search::new(&least, original).stopping_at_first().documents(1);
    let is_included = findings.is_included();
    let Some(counterexample) = findings.counterexamples.into_iter().next() else {
        return if is_included && !tightener.has_skipped { Answer::Yes } else { Answer::Unknown };
    };
    // The rules to blame are the members of the union that let the document in.
    let merged = counterexample
        .deciding_child
        .into_iter()
        .chain(counterexample.element.map(|element| element.1))
        .find(|&rule| least[rule].merged_from.len() > 1);
    let examples =
        Vec::from_iter(Generator::root(counterexample.pieces).map(|tree| Spelling::new(&[original]).compact(&tree)));
    let rules = merged.map(|rule| least[rule].merged_from.clone()).unwrap_or_default();
    Answer::No(Reason {
        message: "any schema of this class that accepts every valid document also accepts this invalid one".into(),
        rules,
        examples,
    })
}
