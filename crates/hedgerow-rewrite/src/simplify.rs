//! Makes a grammar smaller and keeps its language. A step is taken only if the schema does not grow by it.

use hedgerow_analysis::compare::Search;
use hedgerow_datatypes::{Builtin, Difference};
use hedgerow_grammar::schema::{ComponentKind, Node, Visit};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, Occurs, OrderedSet, Style, Values, raise};
use itertools::Itertools;

use crate::competition::every_rule;
use crate::definitions::merge_equal_definitions;
use crate::determinize::without_duplicates;
use crate::merge::{merge_equivalent, merge_interchangeable};
use crate::tighten::Tightener;
use crate::{Class, Determinizer};

/// One step can make room for another, so they are repeated while the size changes, but at most this often.
const MOST_ROUNDS: usize = 8;

/// How large a grammar is when written as RELAX NG.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// Its named definitions.
    pub definitions: usize,
    /// Its element rules.
    pub elements: usize,
    /// Its patterns.
    pub patterns: usize,
}

impl Size {
    /// Measures a grammar as it is written in this style.
    pub fn of(grammar: &Grammar, style: Style) -> Size {
        let mut size = Size { definitions: 0, elements: grammar.reachable().len(), patterns: 0 };
        Visit::Pattern(&mut raise(grammar, style).body).walk(&mut |visit| match visit {
            Visit::Component(Node { kind: ComponentKind::Define(definition), .. }) => {
                size.definitions += usize::from(definition.name.is_some())
            }
            Visit::Pattern(_) => size.patterns += 1,
            _ => {}
        });
        size
    }
}

/// Reduces the grammar, with values that no string matches counted as impossible.
pub fn prune(grammar: &mut Grammar) {
    // Other facets leave no value only if they plainly contradict each other, which their constructor has seen.
    let may_be_empty = |expr: &Expr| match expr {
        Expr::Data(datatype) => {
            datatype.has_patterns()
                && (datatype.builtin() > Builtin::Token
                    || datatype.facets().len() > 1
                    || datatype.facets()[0].1.contains(r"\s\S"))
        }
        other => matches!(other, Expr::Except(..)),
    };
    let values = &mut Values::default();
    let empty = grammar
        .exprs()
        .filter(|(id, expr)| may_be_empty(expr) && values.strings(grammar, *id).example() == Difference::None);
    let memo = &mut empty.map(|(id, _)| (id, ExprId::NOT_ALLOWED)).collect::<Memo>();
    if !memo.is_empty() {
        grammar.map_models(|grammar, model| grammar.rewrite(model, memo, &mut |_, _| None));
    }
    grammar.reduce();
}

/// Writes every named model out, so that each content model names elements only.
pub fn normalize(grammar: &mut Grammar) {
    let memo = &mut Memo::default();
    grammar.map_models(|grammar, model| {
        grammar.rewrite_up(model, memo, &mut |grammar, id| match grammar[id] {
            Expr::Noted(note, inner) if grammar[note].name.is_some() => inner,
            _ => id,
        })
    });
}

/// What becomes of named models that have the same body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EqualDefinitions {
    /// The first stands for all.
    Merge,
    /// Each keeps its name.
    Keep,
}

/// Simplifies a reduced grammar that will be written in this style.
pub fn simplify(grammar: &mut Grammar, style: Style, equal: EqualDefinitions) {
    let steps: [fn(&mut Grammar); 6] = [
        tidy_models,
        // Merging into a rule that has no definition needs a new one, so the whole step may be refused as larger. The
        // merges that need none get a step of their own before it.
        |grammar| merge_equivalent(grammar, |grammar, kept, _| grammar[kept].declared),
        |grammar| merge_equivalent(grammar, |_, _, _| true),
        if equal == EqualDefinitions::Merge { merge_equal_definitions } else { |_| () },
        |grammar| _ = merge_interchangeable(grammar),
        tighten_exactly,
    ];
    let mut size = Size::of(grammar, style);
    for _ in 0..MOST_ROUNDS {
        let before = size;
        for (index, step) in steps.iter().enumerate() {
            let mut trial = grammar.clone();
            step(&mut trial);
            // The first step is the tidying itself. Any other is tidied after, unless it has changed nothing.
            if index > 0 {
                if trial.expr_count() == grammar.expr_count()
                    && trial.owners().iter().all(|&owner| trial.model(owner) == grammar.model(owner))
                {
                    continue;
                }
                tidy_models(&mut trial);
            }
            let new = Size::of(&trial, style);
            if new.definitions <= size.definitions && new.patterns <= size.patterns {
                (*grammar, size) = (trial, new);
            }
        }
        if size == before {
            break;
        }
    }
}

/// Makes the grammar single-type if that is proved to keep its language.
fn tighten_exactly(grammar: &mut Grammar) {
    let mut tight = grammar.clone();
    let mut tightener = Tightener::new(grammar, Class::Stg, every_rule);
    if tightener.run(&mut tight).is_ok() && tightener.has_merged {
        let mut search = Search::new(&tight, grammar);
        search.count_all_attributes();
        if search.stopping_at_first().documents(0).is_included() {
            *grammar = tight;
        }
    }
}

/// How many patterns the expression takes where it stands, and the notes and nameless elements that it writes there.
fn footprint(grammar: &Grammar, id: ExprId, notes: &mut Vec<ExprId>) -> usize {
    match grammar[id] {
        Expr::Noted(..) => notes.push(id),
        Expr::Element(rule) if !grammar[rule].declared => notes.push(id),
        _ => return 1 + grammar.operands(id).iter().map(|&part| footprint(grammar, part, notes)).sum::<usize>(),
    }
    1
}

/// The exact rewrites that are tried on each part of a model.
enum Tidying {
    Redundancy,
    Duplicates,
    Determinism,
}

/// Rewrites each part of each model, from the leaves up, where that makes it shorter, or deterministic and no longer.
fn tidy_models(grammar: &mut Grammar) {
    /// A part with more leaves is left as it is, since each attempt walks all of it.
    const LARGEST: usize = 50_000;
    let memo = &mut Memo::default();
    let determinizer = &mut Determinizer::keeping_interleaves(grammar);
    let mut tidy = |grammar: &mut Grammar, mut id: ExprId| {
        if grammar.operands(id).is_empty() || matches!(grammar[id], Expr::Noted(..)) || grammar.size(id) > LARGEST {
            return id;
        }
        for rewrite in [Tidying::Redundancy, Tidying::Duplicates, Tidying::Determinism] {
            let known = grammar.expr_count();
            let offended = determinizer.needs_rewriting(grammar, id);
            let candidate = match rewrite {
                Tidying::Redundancy => without_redundancy(grammar, id),
                Tidying::Duplicates => without_duplicates(grammar, id),
                Tidying::Determinism => determinizer.determinize_exactly(grammar, id),
            };
            if candidate == id {
                continue;
            }
            let mut old_notes = Vec::new();
            let mut new_notes = Vec::new();
            let old = footprint(grammar, id, &mut old_notes);
            let new = footprint(grammar, candidate, &mut new_notes);
            let is_inline =
                |id: &&ExprId| !matches!(grammar[**id], Expr::Noted(note, _) if grammar[note].name.is_some());
            // No definition may be new, and no documentation or nameless element may be lost or written twice.
            let keeps_notes = new_notes.iter().all(|note| note.index() < known)
                && new_notes.iter().filter(is_inline).all_unique()
                && old_notes.iter().filter(is_inline).all(|note| new_notes.contains(note));
            if keeps_notes
                && (new < old || (new == old && offended && !determinizer.needs_rewriting(grammar, candidate)))
            {
                id = candidate;
            }
        }
        id
    };
    grammar.map_models(|grammar, model| grammar.rewrite_up(model, memo, &mut tidy));
}

/// `x, x*` is `x+`; `x*, x?` is `x*`; an optional part that may be empty anyway, or an alternative that another
/// alternative repeats, says nothing.
fn without_redundancy(grammar: &mut Grammar, id: ExprId) -> ExprId {
    let counted = |grammar: &Grammar, id: ExprId| {
        if let Expr::Repeat(body, occurs) = grammar[id] { (body, occurs) } else { (id, Occurs::ONCE) }
    };
    match grammar[id].clone() {
        Expr::Repeat(body, Occurs::OPTIONAL) if grammar.nullable(body) => body,
        Expr::Seq(parts) => {
            let runs = parts.iter().map(|&part| counted(grammar, part)).coalesce(|a, b| {
                let joins = a.0 == b.0 && !a.1.plus(b.1).is_counter() && !grammar.has(a.0, Has::ATTRIBUTES);
                if joins { Ok((a.0, a.1.plus(b.1))) } else { Err((a, b)) }
            });
            let parts = runs.collect_vec().into_iter().map(|(body, occurs)| grammar.repeat(body, occurs)).collect_vec();
            grammar.rebuild(id, &parts)
        }
        Expr::Choice(parts) => {
            let repeats =
                parts.iter().map(|&part| counted(grammar, part)).filter(|part| part.1 != Occurs::ONCE).into_group_map();
            let is_covered = |(body, occurs): (ExprId, Occurs)| {
                repeats
                    .get(&body)
                    .is_some_and(|others| others.iter().any(|&other| other != occurs && other.includes(occurs)))
            };
            let kept: OrderedSet<ExprId> =
                parts.iter().copied().filter(|&part| !is_covered(counted(grammar, part))).collect();
            grammar.rebuild(id, &kept.into_iter().collect_vec())
        }
        _ => id,
    }
}
