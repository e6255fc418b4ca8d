//! Inclusion of one model in another of the same grammar, where each rule is a letter of its own.

use std::rc::Rc;

use hedgerow_automata::Budget;
use hedgerow_grammar::{ExprId, Grammar, NameSet, RuleId};
use itertools::Itertools;

use super::Undecided;
use super::content::ModelSearch;
use super::front::{NODE_COST, Word};
use super::table::{ChildTable, Letter};
use super::values::KnownValues;
use crate::{Engine, TEXT};

/// One part of a word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    /// An attribute with one of these names.
    Attribute(NameSet),
    /// An element.
    Child(RuleId),
    /// Text.
    Text,
}

/// Compares models that have no typed values. The grammar may grow between the questions.
pub struct Words {
    engine: Engine,
    values: KnownValues,
}

impl Words {
    /// For this grammar, and any whose names are unions of its own.
    pub fn new(grammar: &Grammar) -> Self {
        Self { engine: Engine::new(&[grammar]), values: KnownValues::default() }
    }

    /// A shortest word that matches only the left model, or that there is none.
    pub fn difference(
        &mut self,
        grammar: &Grammar,
        left: ExprId,
        right: ExprId,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Token>>, Undecided> {
        let engine = &mut self.engine;
        let both = [left, right].map(|model| engine.term(grammar, model));
        let symbols = engine.terms.symbols(&both);
        // Each rule is its own class and its own letter, so no question about children arises.
        let itself = || symbols.iter().map(|&symbol| (symbol, symbol)).collect();
        let table = ChildTable { left_class: itself(), right_class: itself(), ..ChildTable::default() };
        let letter = |&symbol| {
            let term = engine.terms.one_of([symbol]);
            let word = match Engine::rule(symbol) {
                Some(rule) => Word::Child(0, rule, Rc::new(Word::Empty)),
                None => Word::Text(hedgerow_datatypes::Strings::any(), None),
            };
            Letter {
                symbol,
                left: term,
                right: term,
                cost: if symbol == TEXT { 1 } else { NODE_COST },
                word: Rc::new(word),
            }
        };
        let letters = symbols.iter().map(letter).collect_vec();
        let (front, undecided) =
            ModelSearch::new(engine, &table, letters, &mut self.values, budget).profiles(both[0], &both[1..]);
        let shortest =
            front.outcomes.iter().filter(|outcome| outcome.profile.is_clear()).min_by_key(|outcome| outcome.cost);
        let Some(shortest) = shortest else { return undecided.map_or(Ok(None), Err) };
        // A counter can make the word far longer than the search for it was.
        budget.spend(shortest.cost as usize).or(Err(Undecided::Budget))?;
        let mut tokens = Vec::new();
        self.spell(&shortest.word, &mut tokens);
        Ok(Some(tokens))
    }

    fn spell(&self, word: &Word, tokens: &mut Vec<Token>) {
        match word {
            Word::Empty | Word::Smallest(_) => {}
            Word::Attribute(atom, ..) => tokens.push(Token::Attribute(self.engine.alphabet.set(&[*atom]))),
            Word::Text(..) => tokens.push(Token::Text),
            Word::Child(_, rule, _) => tokens.push(Token::Child(*rule)),
            Word::Both(first, second) => [first, second].into_iter().for_each(|part| self.spell(part, tokens)),
            Word::Times(once, count) => (0..*count).for_each(|_| self.spell(once, tokens)),
        }
    }
}
