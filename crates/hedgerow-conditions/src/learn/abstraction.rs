//! Makes the puzzle for two models.

use hedgerow_analysis::{Engine, Leaf, Side, TEXT};
use hedgerow_automata::{OrderedMap, Symbol, Term, TermId, Terms, budgets, partition_by_membership};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, NameSet, Occurs, Rule, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::learner::{Cells, Learner};
use super::puzzle::{Alphabet, Detail, Family, Item, Puzzle, Sort, name_of};
use crate::apply::Refiner;
use crate::{Amount, Axis, Condition};

/// An alphabet in the making, with the items for which each symbol of the models stands.
struct Draft {
    alphabet: Alphabet,
    of_symbol: FxHashMap<Symbol, Vec<usize>>,
    /// The items of blank content and of other text, if the content can be a value.
    of_strings: Option<[Vec<usize>; 2]>,
}

impl Draft {
    /// An item for each cell. Gives those of each value.
    fn add_values(&mut self, sort: Sort, names: NameSet, cells: &Cells) -> Vec<Vec<usize>> {
        let Alphabet { families, items, .. } = &mut self.alphabet;
        let first = items.len();
        items.extend((0..cells.cells.len()).map(|cell| Item { sort, cells: vec![(families.len(), cell)] }));
        families.push(Family { names, tests: cells.tests.clone(), cells: cells.cells.clone() });
        cells.of_value.iter().map(|cells| cells.iter().map(|cell| first + cell).collect()).collect()
    }
}

/// Writes terms in a puzzle's grammar.
struct Writer<'a> {
    terms: &'a Terms,
    draft: &'a Draft,
    grammar: Grammar,
    leaves: Vec<ExprId>,
    done: FxHashMap<TermId, ExprId>,
}

impl Writer<'_> {
    fn any_of(&mut self, items: impl IntoIterator<Item = usize>) -> ExprId {
        self.grammar.choice(items.into_iter().sorted().dedup().map(|item| self.leaves[item]))
    }

    fn expr(&mut self, term: TermId) -> ExprId {
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        let parts =
            if matches!(self.terms[term], Term::Seq(..)) { self.terms.sequence(term) } else { self.terms.parts(term) };
        let parts = parts.into_iter().map(|part| self.expr(part)).collect_vec();
        let of_symbol = &self.draft.of_symbol;
        let expr = match &self.terms[term] {
            Term::OneOf(symbols) => {
                self.any_of(symbols.iter().filter_map(|symbol| of_symbol.get(symbol)).flatten().copied())
            }
            // One that has no items is an `xsi:` attribute.
            Term::Unordered(symbol) => {
                of_symbol.get(symbol).map_or(ExprId::EMPTY, |items| self.any_of(items.iter().copied()))
            }
            Term::Fail | Term::Choice(_) => self.grammar.choice(parts),
            Term::Empty | Term::Seq(..) => self.grammar.seq(parts),
            Term::Interleave(_) => crate::apply::product(&mut self.grammar, &parts),
            Term::Repeat(_, occurs) => self.grammar.repeat(parts[0], *occurs),
        };
        *self.done.entry(term).or_insert(expr)
    }

    /// The model with a value for all content without elements, and with no attribute in two cells at once.
    fn model(&mut self, term: TermId, refiner: &mut Refiner) -> Option<ExprId> {
        let alphabet = &self.draft.alphabet;
        let mut model = self.expr(term);
        if let Some([blank, filled]) = &self.draft.of_strings {
            let has_elements = Condition::has(Axis::Child, Condition::any_name());
            let has_text = Condition::has(Axis::Child, Condition::IsText);
            let has_value =
                Condition::has(Axis::Attribute, alphabet.numbered(&alphabet.of_sort(Sort::Value)).attributes);
            let is_done = Condition::any([has_elements, has_value]);
            let mut cases = vec![refiner.restrict(&mut self.grammar, model, &is_done).ok()?];
            for (text, items) in [(!has_text.clone(), blank), (has_text, filled)] {
                let case =
                    refiner.restrict(&mut self.grammar, model, &Condition::all([!is_done.clone(), text])).ok()?;
                let parts =
                    [self.grammar.without(case, Has::TEXT, &mut Memo::default()), self.any_of(items.iter().copied())];
                cases.push(self.grammar.seq(parts));
            }
            model = self.grammar.choice(cases);
        }
        let singles =
            alphabet.of_sort(Sort::Attribute).ones().filter(|&item| alphabet.is_countable(item)).collect_vec();
        for cells in singles.chunk_by(|&a, &b| alphabet.are_related(a, b)).filter(|cells| cells.len() > 1) {
            let cells = alphabet.numbered(&alphabet.set(cells.iter().copied())).attributes;
            let once = Condition::count(cells, Condition::FALSE, Amount::Within(Occurs::OPTIONAL));
            if refiner.may_meet(&mut self.grammar, model, &!once.clone()) {
                model = refiner.restrict(&mut self.grammar, model, &once).ok()?;
            }
        }
        Some(model)
    }
}

impl Learner {
    /// The puzzle for an exact model and a wide one.
    pub(super) fn puzzle(&mut self, both: [TermId; 2], detail: Detail) -> Option<Puzzle> {
        let alphabet = Alphabet { families: Vec::new(), items: Vec::new(), banned: Vec::new() };
        let mut draft = Draft { alphabet, of_symbol: FxHashMap::default(), of_strings: None };
        self.add_attributes(both, &mut draft);
        self.add_children(both, detail, &mut draft);
        self.add_content(both, &mut draft);
        self.budget.spend(100 + 10 * draft.alphabet.items.len()).ok()?;
        let mut grammar = Grammar::default();
        let leaf = |(number, item): (usize, &Item)| {
            let names = grammar.names(name_of(number).into());
            match item.sort {
                Sort::Attribute | Sort::Value => grammar.attribute(names, ExprId::TEXT),
                Sort::Text => ExprId::CHARS,
                Sort::Child => {
                    let rule = grammar.add_rule(Rule::new("", names, ExprId::EMPTY));
                    grammar.element(rule)
                }
            }
        };
        let leaves = draft.alphabet.items.iter().enumerate().map(leaf).collect();
        let mut writer =
            Writer { terms: &self.engine.terms, draft: &draft, grammar, leaves, done: FxHashMap::default() };
        let refiner = &mut Refiner::new(budgets::ABSTRACT_A_MODEL);
        let exact = writer.model(both[0], refiner)?;
        let wide = writer.model(both[1], refiner)?;
        let grammar = writer.grammar;
        Some(Puzzle { alphabet: draft.alphabet, grammar, exact, wide })
    }

    fn add_attributes(&mut self, both: [TermId; 2], draft: &mut Draft) {
        let mut phases = self.engine.attribute_phases(&both);
        phases.sort_by_key(|phase| phase.symbols[0]);
        for mut phase in phases {
            phase.atoms.retain(|&atom| !self.engine.alphabet.is_xsi(atom));
            if phase.atoms.is_empty() {
                continue;
            }
            let value = |&symbol: &Symbol| match self.engine.leaf(symbol).map(|leaf| &self.grammar[leaf.1]) {
                Some(Expr::Attribute(_, value)) => *value,
                _ => ExprId::TEXT,
            };
            let values: FxHashMap<_, _> = phase.symbols.iter().map(|symbol| (*symbol, value(symbol))).collect();
            let classes = self.interchangeable(both, &phase.symbols);
            let values = classes
                .iter()
                .map(|class| self.grammar.choice(class.iter().map(|symbol| values[symbol])))
                .collect_vec();
            let cells = self.cells(&values, false);
            let items = draft.add_values(Sort::Attribute, self.engine.alphabet.set(&phase.atoms), &cells);
            for (class, items) in classes.into_iter().zip(items) {
                class.into_iter().for_each(|symbol| draft.of_symbol.entry(symbol).or_default().extend(&items));
            }
        }
    }

    /// The declarations of one attribute, in groups that go with just the same other things.
    fn interchangeable(&mut self, both: [TermId; 2], symbols: &[Symbol]) -> Vec<Vec<Symbol>> {
        if symbols.len() <= 2 || symbols.iter().any(|&symbol| self.engine.attribute_atoms(symbol).len() > 1) {
            return symbols.iter().map(|&symbol| vec![symbol]).collect();
        }
        let terms = &mut self.engine.terms;
        let any = terms.unordered(symbols[0]);
        let mut classes = OrderedMap::<[TermId; 2], Vec<Symbol>>::default();
        for &symbol in symbols {
            let done = &mut FxHashMap::default();
            let with_only_this = both.map(|term| {
                terms.substitute(term, done, &mut |terms, part| match terms[part] {
                    Term::Unordered(own) if symbols.contains(&own) => {
                        Some(if own == symbol { any } else { TermId::FAIL })
                    }
                    _ => (!terms.has_unordered(part)).then_some(part),
                })
            });
            _ = self.budget.spend(done.len());
            classes.entry(with_only_this).or_default().push(symbol);
        }
        classes.into_values().collect()
    }

    fn add_content(&mut self, both: [TermId; 2], draft: &mut Draft) {
        let symbols = self.engine.terms.symbols(&both);
        if symbols.contains(&TEXT) {
            draft.of_symbol.insert(TEXT, vec![draft.alphabet.items.len()]);
            draft.alphabet.items.push(Item { sort: Sort::Text, cells: Vec::new() });
        }
        let value = |&symbol: &Symbol| {
            self.engine.leaf(symbol).filter(|leaf| matches!(leaf.0, Leaf::Value(_))).map(|leaf| (symbol, leaf.1))
        };
        let (symbols, values): (Vec<_>, Vec<_>) = symbols.iter().filter_map(value).unzip();
        if !values.is_empty() {
            let cells = self.cells(&values, true);
            let mut items = draft.add_values(Sort::Value, NameSet::default(), &cells);
            draft.of_strings = items.split_off(values.len()).try_into().ok();
            draft.of_symbol.extend(symbols.into_iter().zip(items));
        }
    }

    fn add_children(&mut self, both: [TermId; 2], detail: Detail, draft: &mut Draft) {
        // The leaves in which a rule stands are its places. Those of the exact model come first.
        let [exact_leaves, wide_leaves] = both.map(|term| self.engine.terms.leaves(&[term]));
        let mut places = OrderedMap::<RuleId, Vec<usize>>::default();
        for (place, &leaf) in exact_leaves.iter().chain(&wide_leaves).enumerate() {
            for rule in self.engine.terms.symbols_of(leaf).iter().copied().filter_map(Engine::rule) {
                places.entry(rule).or_default().push(place);
            }
        }
        let labels = places
            .keys()
            .map(|&rule| self.engine.atoms(&self.grammar, Side::Left, self.grammar[rule].label))
            .collect_vec();
        let mut letters = OrderedMap::<Vec<usize>, (Vec<(usize, usize)>, Vec<RuleId>)>::default();
        for (atoms, holders) in partition_by_membership(labels.iter().map(|atoms| &atoms[..])) {
            let mut kinds = OrderedMap::<&[usize], Vec<RuleId>>::default();
            let mut possible = Vec::new();
            for (&rule, places) in holders.into_iter().filter_map(|holder| places.get_index(holder)) {
                let (exact, wide) = places.split_at(places.partition_point(|&place| place < exact_leaves.len()));
                possible.extend((!wide.is_empty()).then_some(rule));
                if !exact.is_empty() {
                    kinds.entry(exact).or_default().push(rule);
                }
            }
            let (family, of_rule) =
                self.family(self.engine.alphabet.set(&atoms), &kinds.into_values().collect_vec(), &possible, detail);
            for cell in 0..family.cells.len() {
                let rules = of_rule.iter().filter(|entry| entry.1.contains(&cell)).map(|entry| entry.0).collect_vec();
                let letter = letters
                    .entry(rules.iter().flat_map(|rule| &places[rule]).copied().sorted().dedup().collect())
                    .or_default();
                letter.0.push((draft.alphabet.families.len(), cell));
                letter.1.extend(rules);
            }
            draft.alphabet.families.push(family);
        }
        for (cells, rules) in letters.into_values() {
            for rule in rules.into_iter().unique() {
                draft.of_symbol.entry(Engine::symbol(Side::Left, rule)).or_default().push(draft.alphabet.items.len());
            }
            draft.alphabet.items.push(Item { sort: Sort::Child, cells });
        }
    }
}
