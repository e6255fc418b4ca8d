//! From a term back to an expression, with the author's names wherever they still fit.
//!
//! A term has no names, and its choices are sorted by number. So the parts of the source are compiled too, and a part
//! of the result that is the same term becomes that expression again. What is new is put in the order of the source.

use hedgerow_analysis::{Engine, TEXT};
use hedgerow_automata::{Symbol, Term, TermId};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Span};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// A choice with more members than this is worth a name, if it is repeated.
const SHORT_CHOICE: usize = 3;

/// What is known of the expressions from which some terms were made.
#[derive(Default)]
pub(crate) struct Lift {
    /// The expression for each term that has one so far.
    known: FxHashMap<TermId, ExprId>,
    /// The named choices of elements, the largest first.
    sets: Vec<(TermId, ExprId)>,
    /// The order in which the source has its symbols.
    rank: FxHashMap<Symbol, usize>,
    /// Long choices that a result repeats, and that so deserve a name.
    repeated: FxHashSet<TermId>,
    /// The names given to such choices.
    pub named: FxHashMap<TermId, ExprId>,
}

impl Lift {
    /// Learns the parts of `sources`. Only those that are `reusable` will appear in a result.
    pub fn new(
        engine: &mut Engine,
        grammar: &Grammar,
        sources: &[ExprId],
        mut reusable: impl FnMut(ExprId) -> bool,
    ) -> Self {
        let mut lift = Lift::default();
        let mut seen = FxHashSet::default();
        let mut pending = sources.iter().rev().copied().collect_vec();
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            pending.extend(grammar.operands(id).iter().rev());
            let term = engine.term(grammar, id);
            let is_named = matches!(grammar[id], Expr::Noted(..));
            match engine.terms[term] {
                Term::Unordered(symbol) => _ = lift.rank.entry(symbol).or_insert(seen.len()),
                Term::OneOf(ref symbols) if symbols.len() == 1 => _ = lift.rank.entry(symbols[0]).or_insert(seen.len()),
                _ => {}
            }
            // Attributes and values are kept too, since a term does not have their notes and spelling.
            if (is_named || !grammar.has(id, Has::ELEMENTS)) && term > TermId::EMPTY && reusable(id) {
                // The walk is from the top, so the outermost name wins.
                lift.known.entry(term).or_insert(id);
                lift.sets.extend((is_named && engine.terms.symbols_of(term).len() > 1).then_some((term, id)));
            }
        }
        lift.sets.sort_by_key(|set| std::cmp::Reverse(engine.terms.symbols_of(set.0).len()));
        lift
    }

    /// Has the leaves that stand three times or more in the term written once, under a name.
    pub fn name_repeated_leaves(&mut self, engine: &Engine, term: TermId) {
        let mut counts = FxHashMap::<TermId, usize>::default();
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            *counts.entry(term).or_default() += 1;
            pending.extend(engine.terms.parts(term));
        }
        self.repeated = counts.into_iter().filter(|&(_, count)| count > 2).map(|entry| entry.0).collect();
    }

    /// How early the source has what the term starts with.
    fn rank_of(&self, engine: &Engine, term: TermId) -> usize {
        let mut symbols = engine.terms.first_symbols(&[term]);
        if symbols.is_empty() {
            symbols = engine.terms.unordered_symbols(&[term]);
        }
        symbols.iter().filter_map(|symbol| self.rank.get(symbol)).copied().min().unwrap_or(usize::MAX)
    }

    /// The expression for a term.
    pub fn expr(&mut self, engine: &Engine, grammar: &mut Grammar, term: TermId) -> ExprId {
        if let Some(&known) = self.known.get(&term) {
            return known;
        }
        let mut parts = engine.terms.parts(term).into_vec();
        match engine.terms[term] {
            Term::Seq(..) => parts = engine.terms.sequence(term),
            // Attributes come first, as people write them.
            _ => parts.sort_by_cached_key(|&part| (engine.terms.has_ordered(part), self.rank_of(engine, part))),
        }
        let attributes = parts.iter().take_while(|&&part| !engine.terms.has_ordered(part)).count();
        let parts = parts.into_iter().map(|part| self.expr(engine, grammar, part)).collect_vec();
        let id = match engine.terms[term] {
            Term::Fail | Term::Choice(_) => grammar.choice(parts),
            Term::Empty | Term::Seq(..) => grammar.seq(parts),
            Term::OneOf(_) => self.leaf(engine, grammar, term),
            Term::Unordered(symbol) => engine.leaf(symbol).map_or(ExprId::NOT_ALLOWED, |leaf| leaf.1),
            Term::Interleave(_) => {
                let children = grammar.interleave(parts[attributes..].iter().copied());
                grammar.seq(parts[..attributes].iter().copied().chain([children]))
            }
            Term::Repeat(_, occurs) => {
                let mut body = parts[0];
                // `(text | a)*` is how people write it, and says the same.
                if let (Expr::Choice(members), 0, None) = (grammar[body].clone(), occurs.min, occurs.max) {
                    body = grammar.choice(
                        members.iter().map(|&member| if member == ExprId::CHARS { ExprId::TEXT } else { member }),
                    );
                }
                grammar.repeat(body, occurs)
            }
        };
        self.known.insert(term, id);
        id
    }

    /// A choice of symbols, made of the author's named choices as far as they fit into it.
    fn leaf(&mut self, engine: &Engine, grammar: &mut Grammar, term: TermId) -> ExprId {
        let mut left: FxHashSet<Symbol> = engine.terms.symbols_of(term).iter().copied().collect();
        let mut members = Vec::new();
        for &(set, id) in &self.sets {
            if engine.terms.symbols_of(set).iter().all(|symbol| left.contains(symbol)) {
                engine.terms.symbols_of(set).iter().for_each(|symbol| _ = left.remove(symbol));
                members.push((self.rank_of(engine, set), id));
            }
        }
        for &symbol in engine.terms.symbols_of(term).iter().filter(|symbol| left.contains(symbol)) {
            let id = match (Engine::rule(symbol), engine.leaf(symbol)) {
                (Some(rule), _) => grammar.element(rule),
                (_, Some((_, value))) if symbol != TEXT => value,
                _ => ExprId::CHARS,
            };
            members.push((if symbol == TEXT { 0 } else { self.rank.get(&symbol).copied().unwrap_or(usize::MAX) }, id));
        }
        members.sort_by_key(|member| member.0);
        let choice = grammar.choice(members.iter().map(|member| member.1));
        match grammar.children(choice)[..] {
            [first, .., last] if members.len() > SHORT_CHOICE && self.repeated.contains(&term) => {
                let name = format!("{}.to.{}", grammar.label(first).stem(), grammar.label(last).stem());
                *self.named.entry(term).or_insert_with(|| grammar.define(name, Span::NONE, choice))
            }
            _ => choice,
        }
    }
}
