//! Cuts the leaves of a model into parts that each pass a test or fail it.
//!
//! An attribute is cut by its names and its values. An element needs new rules, its *pieces*: under `item[@key]`, an
//! `item` with `@key?` becomes one with `@key` and one without.

use hedgerow_automata::{Exhausted, OrderedMap, OrderedSet};
use hedgerow_grammar::{Expr, ExprId, Grammar, NameSet, NamesId, Rule, RuleId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::for_text;
use super::refiner::{Answer, Classes, Piece, Refiner, Waiting};
use crate::Condition;

/// What a new rule costs, in steps of the budget.
const PIECE_STEPS: usize = 200;

/// The names, grouped by what is left of the test for them.
fn by_names(grammar: &mut Grammar, names: NamesId, test: &Condition) -> Vec<(NamesId, Condition)> {
    if grammar[names].single().is_some() {
        return vec![(names, test.for_names(&grammar[names]))];
    }
    let mut groups = OrderedMap::<Condition, NameSet>::default();
    for part in test.partition(&grammar[names]) {
        let known = groups.entry(test.for_names(&part)).or_default();
        *known = if known.is_empty() { part } else { known.union(&part) };
    }
    let is_whole = groups.len() == 1;
    groups.into_iter().map(|(rest, part)| (if is_whole { names } else { grammar.names(part) }, rest)).collect()
}

impl Refiner {
    /// The parts of a leaf, each with its class in the atom's automaton.
    pub(super) fn classes(&mut self, grammar: &mut Grammar, atom: usize, leaf: ExprId) -> Result<Classes, Exhausted> {
        if let Some(known) = self.classes.get(&(atom, leaf)) {
            return Ok(known.clone());
        }
        let automaton = self.automaton(atom)?;
        let of_text = || {
            automaton
                .propositions
                .iter()
                .positions(|proposition| for_text(proposition) == Condition::TRUE)
                .map(|proposition| 1 << proposition)
                .sum()
        };
        let mut parts = Vec::new();
        match grammar[leaf] {
            Expr::Attribute(names, value) => {
                for (names, test) in by_names(grammar, names, &automaton.attributes) {
                    // The failing values come first and the passing ones second, which are the classes 0 and 1.
                    let values = self.divided(grammar, value, &test)?;
                    parts.extend(values.into_iter().map(|value| grammar.attribute(names, value)).zip(0..));
                }
            }
            Expr::Element(rule) => {
                // Each proposition cuts the pieces so far, and sets its own bit in their classes.
                let mut rules = vec![(rule, 0)];
                for (number, proposition) in automaton.propositions.iter().enumerate() {
                    for (rule, class) in std::mem::take(&mut rules) {
                        let pieces = self.cut(grammar, rule, proposition)?.into_iter();
                        rules.extend(pieces.map(|(piece, passes)| (piece, class | usize::from(passes) << number)));
                    }
                }
                parts.extend(rules.into_iter().map(|(rule, class)| (grammar.element(rule), class)));
            }
            Expr::Text | Expr::Chars => parts.push((leaf, of_text())),
            _ if of_text() == 0 => parts.push((leaf, 0)),
            // A value counts as text only where it is not blank.
            _ => parts.extend(self.divided(grammar, leaf, &Condition::token(""))?.into_iter().zip([of_text(), 0])),
        }
        parts.retain(|part| part.0 != ExprId::NOT_ALLOWED);
        Ok(self.classes.entry((atom, leaf)).or_insert(parts.into()).clone())
    }

    /// Rules that have the elements of this one between them, each with whether its elements pass the test.
    fn cut(&mut self, grammar: &mut Grammar, rule: RuleId, test: &Condition) -> Result<Vec<(RuleId, bool)>, Exhausted> {
        let mut pieces = Vec::new();
        for (label, rest) in by_names(grammar, grammar[rule].label, test) {
            let number = rest.constant().is_none().then(|| self.tests.insert_full(rest.clone()).0);
            // A piece that was cut by this test before has its answer. That ends the recursion of a test for
            // descendants.
            let answers = self.origins.get(&rule).map_or(&[][..], |origin| &origin.answers);
            let mut known =
                rest.constant().or(answers.iter().find(|answer| Some(answer.0) == number).map(|answer| answer.1));
            if let (None, Some(number)) = (known, number) {
                let failing = self.piece(grammar, rule, label, Some((number, false)))?;
                let passing = self.piece(grammar, rule, label, Some((number, true)))?;
                match failing.zip(passing) {
                    Some((failing, passing)) => pieces.extend([(failing, false), (passing, true)]),
                    // One half is empty, so the rule need not be cut.
                    None => known = Some(passing.is_some()),
                }
            }
            if let Some(answer) = known {
                let whole =
                    if label == grammar[rule].label { Some(rule) } else { self.piece(grammar, rule, label, None)? };
                pieces.extend(whole.map(|whole| (whole, answer)));
            }
        }
        Ok(pieces)
    }

    /// The rule for those elements of `from` that have these names and give this answer. `None` if it is known that
    /// there are none.
    fn piece(
        &mut self,
        grammar: &mut Grammar,
        from: RuleId,
        label: NamesId,
        answer: Option<Answer>,
    ) -> Result<Option<RuleId>, Exhausted> {
        let mut key = self.origins.get(&from).cloned().unwrap_or(Piece { whole: from, label, answers: Vec::new() });
        key.label = label;
        key.answers.extend(answer);
        key.answers.sort_unstable();
        if let Some(&known) = self.pieces.get(&key) {
            return Ok(known);
        }
        self.budget.spend(PIECE_STEPS)?;
        let count = self.piece_counts.entry(key.whole).or_default();
        if *count >= self.limits.pieces {
            return Err(Exhausted);
        }
        *count += 1;
        self.apply_marks(grammar, from);
        let piece = grammar.add_rule(Rule { label, content: ExprId::NOT_ALLOWED, ..grammar[from].clone() });
        // The piece is known before its content is, so that a rule which holds itself finds it again.
        self.origins.insert(piece, key.clone());
        self.pieces.insert(key.clone(), Some(piece));
        self.unfinished.insert(piece);
        let order = Waiting { piece, from, answer, cause: self.cause };
        if self.unfinished.contains(&from) {
            self.waiting.push_back(order);
            return Ok(Some(piece));
        }
        self.fill(grammar, order);
        let known = Some(piece).filter(|_| grammar[piece].content != ExprId::NOT_ALLOWED);
        self.pieces.insert(key, known);
        Ok(known)
    }

    /// Gives a piece its content. Where that cannot be found, the piece gets all the content of its rule: too much
    /// rather than too little.
    fn fill(&mut self, grammar: &mut Grammar, Waiting { piece, from, answer, cause }: Waiting) {
        let whole = grammar[from].content;
        let outer = std::mem::replace(&mut self.cause, cause);
        let content = answer.and_then(|(test, answer)| {
            self.attempt(|refiner| refiner.where_condition_is(grammar, whole, &refiner.tests[test].clone(), answer))
        });
        self.cause = outer;
        grammar[piece].content = content.unwrap_or(whole);
        self.unfinished.remove(&piece);
    }

    /// Fills the pieces that had to wait.
    pub(super) fn finish(&mut self, grammar: &mut Grammar) {
        while let Some(order) = self.waiting.pop_front() {
            self.fill(grammar, order);
        }
    }

    /// Whether anything may match the model. Rules that are not pieces are taken to have elements.
    pub fn is_possible(&self, grammar: &Grammar, model: ExprId) -> bool {
        if self.origins.is_empty() {
            return model != ExprId::NOT_ALLOWED;
        }
        let pieces_in = |model| grammar.children(model).into_iter().filter(|rule| self.origins.contains_key(rule));
        let mut below: OrderedSet<RuleId> = pieces_in(model).collect();
        let mut inhabited: FxHashSet<RuleId> = FxHashSet::default();
        let is_possible = |model, inhabited: &FxHashSet<RuleId>| {
            let is_empty = |rule| self.origins.contains_key(&rule) && !inhabited.contains(&rule);
            can_match(grammar, model, &is_empty, &mut FxHashMap::default())
        };
        // A least fixed point, since pieces can hold each other. It goes down one level at a time, because most models
        // can do without any piece, or with the first few.
        let mut seen = 0;
        loop {
            if is_possible(model, &inhabited) {
                return true;
            }
            let before = (inhabited.len(), below.len());
            for index in seen..below.len() {
                below.extend(pieces_in(grammar[below[index]].content));
            }
            seen = before.1;
            for &piece in below.iter().take(seen).rev() {
                if !inhabited.contains(&piece) && is_possible(grammar[piece].content, &inhabited) {
                    inhabited.insert(piece);
                }
            }
            if before == (inhabited.len(), below.len()) {
                return false;
            }
        }
    }
}

/// Whether some word of the model has no element of an empty rule.
fn can_match(
    grammar: &Grammar,
    model: ExprId,
    is_empty: &impl Fn(RuleId) -> bool,
    known: &mut FxHashMap<ExprId, bool>,
) -> bool {
    match grammar[model] {
        _ if grammar.nullable(model) => true,
        Expr::NotAllowed => false,
        Expr::Element(rule) => !is_empty(rule),
        _ => known.get(&model).copied().unwrap_or_else(|| {
            let mut parts = grammar.operands(model).iter().map(|&part| can_match(grammar, part, is_empty, known));
            let can =
                if matches!(grammar[model], Expr::Choice(_)) { parts.any(|can| can) } else { parts.all(|can| can) };
            *known.entry(model).or_insert(can)
        }),
    }
}
