//! Abstracts two content models: finds the letters that tell them apart, and writes both models with those.

use hedgerow_analysis::{Engine, Leaf, Side, TEXT};
use hedgerow_automata::{OrderedMap, Symbol, Term, TermId, Terms, budgets, partition_by_membership};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, NameSet, Occurs, Rule, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::alphabet::{AbstractModels, Alphabet, Detail, Letter, Partition, Sort, name_of};
use super::learner::{Learner, ValueClasses};
use crate::apply::Refiner;
use crate::{Amount, Axis, Condition};

/// An alphabet in the making, with the letters for which each symbol of the engine's terms stands.
struct Draft {
    alphabet: Alphabet,
    of_symbol: FxHashMap<Symbol, Vec<usize>>,
    /// The letters of blank content and those of other text, if the content can be a typed value.
    of_strings: Option<[Vec<usize>; 2]>,
}

impl Draft {
    /// Adds a letter for each class of values. Returns, for each value that was classified, the letters that it covers.
    fn add_values(&mut self, sort: Sort, names: NameSet, classes: &ValueClasses) -> Vec<Vec<usize>> {
        let Alphabet { partitions, letters, .. } = &mut self.alphabet;
        let first = letters.len();
        letters
            .extend((0..classes.classes.len()).map(|class| Letter { sort, classes: vec![(partitions.len(), class)] }));
        partitions.push(Partition { names, tests: classes.tests.clone(), classes: classes.classes.clone() });
        classes.of_value.iter().map(|classes| classes.iter().map(|class| first + class).collect()).collect()
    }
}

/// Writes the engine's terms as expressions over the letters.
struct Writer<'a> {
    terms: &'a Terms,
    draft: &'a Draft,
    /// The abstract grammar, in which a letter is an attribute or an empty element that is named by its number.
    grammar: Grammar,
    /// The leaf of that grammar for each letter.
    leaves: Vec<ExprId>,
    done: FxHashMap<TermId, ExprId>,
}

impl Writer<'_> {
    fn any_of(&mut self, letters: impl IntoIterator<Item = usize>) -> ExprId {
        self.grammar.choice(letters.into_iter().sorted().dedup().map(|letter| self.leaves[letter]))
    }

    fn expr(&mut self, term: TermId) -> ExprId {
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        let parts = if matches!(self.terms[term], Term::Seq(..)) {
            self.terms.sequence(term)
        } else {
            self.terms.parts(term).into_vec()
        };
        let parts = parts.into_iter().map(|part| self.expr(part)).collect_vec();
        let of_symbol = &self.draft.of_symbol;
        let expr = match &self.terms[term] {
            Term::OneOf(symbols) => {
                self.any_of(symbols.iter().filter_map(|symbol| of_symbol.get(symbol)).flatten().copied())
            }
            // An attribute without letters is one of `xsi:`, which conditions ignore.
            Term::Unordered(symbol) => {
                of_symbol.get(symbol).map_or(ExprId::EMPTY, |letters| self.any_of(letters.iter().copied()))
            }
            Term::Fail | Term::Choice(_) => self.grammar.choice(parts),
            Term::Empty | Term::Seq(..) => self.grammar.seq(parts),
            Term::Interleave(_) => crate::apply::product(&mut self.grammar, &parts),
            Term::Repeat(_, occurs) => self.grammar.repeat(parts[0], *occurs),
        };
        *self.done.entry(term).or_insert(expr)
    }

    /// The abstract model of a term. Content without elements always has a value letter, and no attribute is in two
    /// classes at once. `None` if that takes too many steps.
    fn model(&mut self, term: TermId, refiner: &mut Refiner) -> Option<ExprId> {
        let alphabet = &self.draft.alphabet;
        let mut model = self.expr(term);
        if let Some([blank, filled]) = &self.draft.of_strings {
            // XPath sees only the string, whether a datatype, `text` or `empty` matched it. So the words that have
            // neither an element nor a value get the value letters of blank or of other strings, in the place of their
            // text.
            let has_elements = Condition::has(Axis::Child, Condition::any_name());
            let has_text = Condition::has(Axis::Child, Condition::IsText);
            let has_value =
                Condition::has(Axis::Attribute, alphabet.abstract_tests(alphabet.of_sort(Sort::Value)).attributes);
            let is_done = Condition::any([has_elements, has_value]);
            let mut cases = vec![refiner.restrict(&mut self.grammar, model, &is_done).ok()?];
            for (text, letters) in [(!has_text.clone(), blank), (has_text, filled)] {
                let case =
                    refiner.restrict(&mut self.grammar, model, &Condition::all([!is_done.clone(), text])).ok()?;
                let parts =
                    [self.grammar.without(case, Has::TEXT, &mut Memo::default()), self.any_of(letters.iter().copied())];
                cases.push(self.grammar.seq(parts));
            }
            model = self.grammar.choice(cases);
        }
        // A repeated wildcard lets two classes of one attribute stand in one word. No document has that, so it must not
        // turn up as a counterexample.
        for classes in alphabet.attributes_with_classes() {
            let classes = alphabet.abstract_tests(&classes).attributes;
            let once = Condition::count(classes, Condition::FALSE, Amount::Within(Occurs::OPTIONAL));
            if refiner.may_meet(&mut self.grammar, model, &!once.clone()) {
                model = refiner.restrict(&mut self.grammar, model, &once).ok()?;
            }
        }
        Some(model)
    }
}

impl Learner {
    /// Abstracts an exact model and a wide one, given in that order. `None` if that takes too many steps.
    pub(super) fn abstract_models(&mut self, both: [TermId; 2], detail: Detail) -> Option<AbstractModels> {
        let alphabet = Alphabet::default();
        let mut draft = Draft { alphabet, of_symbol: FxHashMap::default(), of_strings: None };
        self.add_attributes(both, &mut draft);
        self.add_children(both, detail, &mut draft);
        self.add_content(both, &mut draft);
        draft.alphabet.finish();
        self.budget.spend(100 + 10 * draft.alphabet.letters.len()).ok()?;
        let mut grammar = Grammar::default();
        let leaf = |(number, letter): (usize, &Letter)| {
            let names = grammar.names(name_of(number).into());
            match letter.sort {
                // An element has at most one value, which has no place among the children, just like an attribute.
                Sort::Attribute | Sort::Value => grammar.attribute(names, ExprId::TEXT),
                Sort::Text => ExprId::CHARS,
                Sort::Child => {
                    let rule = grammar.add_rule(Rule::new("", names, ExprId::EMPTY));
                    grammar.element(rule)
                }
            }
        };
        let leaves = draft.alphabet.letters.iter().enumerate().map(leaf).collect();
        let mut writer =
            Writer { terms: &self.engine.terms, draft: &draft, grammar, leaves, done: FxHashMap::default() };
        let refiner = &mut Refiner::new(budgets::ABSTRACT_A_MODEL);
        let exact = writer.model(both[0], refiner)?;
        let wide = writer.model(both[1], refiner)?;
        let grammar = writer.grammar;
        Some(AbstractModels { alphabet: draft.alphabet, grammar, exact, wide })
    }

    /// Adds the letters for attributes: one for each set of names that the models treat alike, and class of its values.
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
            // Values that need not be told apart are classified together, which gives fewer letters.
            let groups = self.interchangeable(both, &phase.symbols);
            let values =
                groups.iter().map(|group| self.grammar.choice(group.iter().map(|symbol| values[symbol]))).collect_vec();
            let classes = self.value_classes(&values);
            let letters = draft.add_values(Sort::Attribute, self.engine.alphabet.set(&phase.atoms), &classes);
            for (group, letters) in groups.into_iter().zip(letters) {
                group.into_iter().for_each(|symbol| draft.of_symbol.entry(symbol).or_default().extend(&letters));
            }
        }
    }

    /// Groups the declarations of one attribute, so that those of a group allow the same other attributes and children.
    fn interchangeable(&mut self, both: [TermId; 2], symbols: &[Symbol]) -> Vec<Vec<Symbol>> {
        if symbols.len() <= 2 || symbols.iter().any(|&symbol| self.engine.attribute_atoms(symbol).len() > 1) {
            return symbols.iter().map(|&symbol| vec![symbol]).collect();
        }
        let terms = &mut self.engine.terms;
        let any = terms.unordered(symbols[0]);
        let mut groups = OrderedMap::<[TermId; 2], Vec<Symbol>>::default();
        for &symbol in symbols {
            let done = &mut FxHashMap::default();
            // Keep this declaration alone, under a symbol that is the same for all. Terms are interned, so two
            // declarations are interchangeable if that gives the same ids.
            let with_only_this = both.map(|term| {
                terms.substitute(term, done, &mut |terms, part| match terms[part] {
                    Term::Unordered(own) if symbols.contains(&own) => {
                        Some(if own == symbol { any } else { TermId::FAIL })
                    }
                    _ => (!terms.has_unordered(part)).then_some(part),
                })
            });
            _ = self.budget.spend(done.len());
            groups.entry(with_only_this).or_default().push(symbol);
        }
        groups.into_values().collect()
    }

    /// Adds the letter for text, and those for the values of the element's own content.
    fn add_content(&mut self, both: [TermId; 2], draft: &mut Draft) {
        let symbols = self.engine.terms.symbols(&both);
        if symbols.contains(&TEXT) {
            draft.of_symbol.insert(TEXT, vec![draft.alphabet.letters.len()]);
            draft.alphabet.letters.push(Letter { sort: Sort::Text, classes: Vec::new() });
        }
        let value = |&symbol: &Symbol| {
            self.engine.leaf(symbol).filter(|leaf| matches!(leaf.0, Leaf::Value(_))).map(|leaf| (symbol, leaf.1))
        };
        let (symbols, values): (Vec<_>, Vec<_>) = symbols.iter().filter_map(value).unzip();
        if !values.is_empty() {
            let classes = self.content_classes(&values);
            let mut letters = draft.add_values(Sort::Value, NameSet::default(), &classes);
            let blank_and_other = letters.split_off(values.len()).try_into();
            draft.of_strings = Some(blank_and_other.expect("the classes of content end with two more values"));
            draft.of_symbol.extend(symbols.into_iter().zip(letters));
        }
    }

    /// Adds the letters for child elements. Children that stand at the same leaves of both models share one.
    fn add_children(&mut self, both: [TermId; 2], detail: Detail, draft: &mut Draft) {
        // A rule's places are the numbers of the leaves that have it. The leaves of the exact model come first.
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
        let mut by_places = OrderedMap::<Vec<usize>, (Vec<(usize, usize)>, Vec<RuleId>)>::default();
        // Each round takes a set of names that the same rules have.
        for (atoms, holders) in partition_by_membership(labels.iter().map(|atoms| &atoms[..])) {
            // Rules at the same places of the exact model are of one kind: no condition needs to tell them apart.
            let mut kinds = OrderedMap::<&[usize], Vec<RuleId>>::default();
            let mut possible = Vec::new();
            for (&rule, places) in holders.into_iter().filter_map(|holder| places.get_index(holder)) {
                let (exact, wide) = places.split_at(places.partition_point(|&place| place < exact_leaves.len()));
                possible.extend((!wide.is_empty()).then_some(rule));
                if !exact.is_empty() {
                    kinds.entry(exact).or_default().push(rule);
                }
            }
            let (partition, of_rule) = self.classify_children(
                self.engine.alphabet.set(&atoms),
                &kinds.into_values().collect_vec(),
                &possible,
                detail,
            );
            for class in 0..partition.classes.len() {
                // A child of this class may be of any rule that reaches into the class, so it stands at all their
                // places.
                let rules = of_rule.iter().filter(|entry| entry.1.contains(&class)).map(|entry| entry.0).collect_vec();
                let letter = by_places
                    .entry(rules.iter().flat_map(|rule| &places[rule]).copied().sorted().dedup().collect())
                    .or_default();
                letter.0.push((draft.alphabet.partitions.len(), class));
                letter.1.extend(rules);
            }
            draft.alphabet.partitions.push(partition);
        }
        for (classes, rules) in by_places.into_values() {
            for rule in rules.into_iter().unique() {
                draft.of_symbol.entry(Engine::symbol(Side::Left, rule)).or_default().push(draft.alphabet.letters.len());
            }
            draft.alphabet.letters.push(Letter { sort: Sort::Child, classes });
        }
    }
}
