//! Finds the smallest part of a model that a formula is about, and splits only that by cases.
//!
//! Under `not(@a and b)`, the model `@a?, @x, (b | c)*` has the factors `@a?`, `@x`, `b*` and `c*`. Two of them matter,
//! and become `(@a | b*)`. The others stay as they are, so conditions on different things do not multiply.

use hedgerow_automata::Exhausted;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, NameSet, Occurs};
use itertools::Itertools;

use super::formula::Formula;
use super::refiner::{Atom, Refiner};
use super::sets::{product, renoted, starred_set};
use crate::Condition;

impl Refiner {
    /// What matches the model and makes the formula hold.
    pub(super) fn within(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        formula: &Formula,
    ) -> Result<ExprId, Exhausted> {
        match formula {
            _ if model == ExprId::NOT_ALLOWED || formula.constant() == Some(false) => return Ok(ExprId::NOT_ALLOWED),
            Formula::All(parts) => {
                // A value can be asked for only once elements are ruled out.
                let parts = parts
                    .iter()
                    .sorted_by_cached_key(|part| part.atoms().into_iter().any(|atom| self.is_value(atom)))
                    .collect_vec();
                return parts.into_iter().try_fold(model, |model, part| self.within(grammar, model, part));
            }
            _ => {}
        }
        let key = (model, formula.clone());
        if let Some(&known) = self.restricted.get(&key) {
            return Ok(known);
        }
        let atoms = formula.atoms();
        self.budget.spend(4 + atoms.len())?;
        // A value is about the whole content, so there is no smaller part to find. Other atoms go first, as they may
        // rule out elements.
        let result = match atoms.iter().any(|&atom| self.is_value(atom)) {
            true => self.by_cases(
                grammar,
                model,
                formula,
                atoms.iter().copied().find(|&atom| !self.is_value(atom)).unwrap_or(atoms[0]),
            )?,
            false => self.by_shape(grammar, model, formula, &atoms)?,
        };
        self.restricted.insert(key, grammar.at(result, grammar.span(model)));
        Ok(result)
    }

    fn is_value(&self, atom: usize) -> bool {
        matches!(self.atoms[atom], Some(Atom::Value(_)))
    }

    /// The atom about the fewest names, which is the best to split by. To have one of many is much longer to write than
    /// to have none, and an answer to this atom often leaves only the latter.
    fn narrowest(&self, atoms: &[usize]) -> usize {
        atoms.iter().copied().min_by_key(|&atom| self.widths[atom]).unwrap_or_default()
    }

    /// Whether anything in the part can change the answer to one of the atoms.
    fn matters(&mut self, grammar: &mut Grammar, part: ExprId, atoms: &[usize]) -> Result<bool, Exhausted> {
        for &atom in atoms {
            if self.is_relevant(grammar, atom, part)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes into the alternatives of the model, each of which is restricted by itself.
    fn by_shape(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        formula: &Formula,
        atoms: &[usize],
    ) -> Result<ExprId, Exhausted> {
        // An atom that nothing here can change has the answer of the empty word.
        let mut idle = Vec::new();
        for &atom in atoms {
            if !self.is_relevant(grammar, atom, model)? {
                idle.push((atom, self.automaton(atom)?.answer(0)));
            }
        }
        if !idle.is_empty() {
            let rest = formula.given(&|atom| idle.iter().find(|entry| entry.0 == atom).map(|entry| entry.1));
            return self.within(grammar, model, &rest);
        }
        let alternatives = match grammar[model].clone() {
            Expr::Noted(note, inner) => {
                let result = self.within(grammar, inner, formula)?;
                return Ok(renoted(grammar, model, note, result));
            }
            Expr::Choice(parts) => parts.to_vec(),
            Expr::Repeat(body, Occurs::OPTIONAL) => vec![body, ExprId::EMPTY],
            _ => return self.by_factors(grammar, model, formula, atoms),
        };
        let kept: Vec<_> = alternatives.iter().map(|&part| self.within(grammar, part, formula)).try_collect()?;
        // A model that loses nothing keeps its id, and with it its name.
        Ok(if kept == alternatives { model } else { grammar.choice(kept) })
    }

    /// Restricts only the factors that matter, and puts the result in the place of the first of them.
    fn by_factors(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        formula: &Formula,
        atoms: &[usize],
    ) -> Result<ExprId, Exhausted> {
        let mut factors = Vec::new();
        self.factors(grammar, model, atoms, &mut factors)?;
        let mattering = factors.iter().filter(|factor| factor.1).map(|factor| factor.0).collect_vec();
        let core = product(grammar, &mattering);
        let with_children = mattering.iter().filter(|&&factor| grammar.has(factor, Has::CHILDREN)).count();
        // Go on in a smaller model while there is one. Splitting by cases is the last resort, as it copies the model.
        let result = match grammar[core].clone() {
            _ if core != model && mattering.len() < factors.len() => self.within(grammar, core, formula)?,
            Expr::Seq(parts) if with_children <= 1 => self.by_run(grammar, &parts, formula, atoms)?,
            _ if core != model && mattering.len() == 1 => self.within(grammar, core, formula)?,
            _ => self.by_cases(grammar, core, formula, self.narrowest(atoms))?,
        };
        if result == core {
            return Ok(model);
        }
        let mut result = Some(result);
        let parts =
            factors.into_iter().filter_map(|(factor, matters)| if matters { result.take() } else { Some(factor) });
        Ok(product(grammar, &parts.collect_vec()))
    }

    /// In a sequence, restricts only the run from the first child that matters to the last. Attributes have no place in
    /// the order, so they join that run: under `count(@b | b) = 1`, the model `@b?, a?, b?, c?` becomes `a?, (@b | b),
    /// c?`.
    fn by_run(
        &mut self,
        grammar: &mut Grammar,
        parts: &[ExprId],
        formula: &Formula,
        atoms: &[usize],
    ) -> Result<ExprId, Exhausted> {
        let (parts, attributes): (Vec<_>, Vec<_>) = parts.iter().partition(|&&part| grammar.has(part, Has::CHILDREN));
        let matter: Vec<_> = parts.iter().map(|&part| self.matters(grammar, part, atoms)).try_collect()?;
        let start = matter.iter().position(|&matters| matters).unwrap_or(0);
        let end = matter.iter().rposition(|&matters| matters).map_or(0, |last| last + 1);
        let run = grammar.seq(attributes.iter().chain(&parts[start..end]).copied());
        // One member may fall apart in turn, unless it is the whole sequence, which has just been taken apart.
        let result = match end - start == 1 && parts.len() > 1 {
            true => self.within(grammar, run, formula)?,
            false => self.by_cases(grammar, run, formula, self.narrowest(atoms))?,
        };
        if result == run {
            return Ok(grammar.seq(attributes.into_iter().chain(parts)));
        }
        Ok(grammar.seq(parts[..start].iter().chain([&result]).chain(&parts[end..]).copied()))
    }

    /// Splits the model by the answer to one atom, and restricts each half by what is left of the formula.
    fn by_cases(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        formula: &Formula,
        atom: usize,
    ) -> Result<ExprId, Exhausted> {
        if let Formula::Literal(_, answer) = *formula {
            return self.with_answer(grammar, model, (atom, answer));
        }
        let mut cases = Vec::new();
        let mut is_whole = true;
        for answer in [true, false] {
            let rest = formula.given(&|other| (other == atom).then_some(answer));
            let case = self.within(grammar, model, &Formula::Literal(atom, answer))?;
            let kept = self.within(grammar, case, &rest)?;
            is_whole &= kept == case;
            cases.push(kept);
        }
        Ok(if is_whole { model } else { grammar.choice(cases) })
    }

    /// Collects parts that can stand in any order, each with whether it matters. Only what matters is taken apart.
    fn factors(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        atoms: &[usize],
        found: &mut Vec<(ExprId, bool)>,
    ) -> Result<(), Exhausted> {
        self.budget.spend(1)?;
        if !self.matters(grammar, model, atoms)? {
            found.push((model, false));
            return Ok(());
        }
        let parts = match grammar[model].clone() {
            Expr::Noted(_, inner) if grammar.size(inner) > 1 => vec![inner],
            Expr::Interleave(parts) => parts.to_vec(),
            Expr::Seq(parts) => {
                let (ordered, mut attributes): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|&&part| grammar.has(part, Has::CHILDREN));
                attributes.extend((!ordered.is_empty()).then(|| grammar.seq(ordered)));
                attributes
            }
            _ => match starred_set(grammar, model) {
                Some(set) => self.starred_factors(grammar, model, set, atoms)?,
                None => vec![model],
            },
        };
        if parts == [model] {
            found.push((model, true));
            return Ok(());
        }
        parts.into_iter().try_for_each(|part| self.factors(grammar, part, atoms, found))
    }

    /// The factors of a starred set: `(a | b)*` is `a* & b*`. An attribute that an atom names is taken out of its
    /// wildcard, since it can be there only once.
    fn starred_factors(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        set: ExprId,
        atoms: &[usize],
    ) -> Result<Vec<ExprId>, Exhausted> {
        let automata: Vec<_> = atoms.iter().map(|&atom| self.automaton(atom)).try_collect()?;
        let sets = automata.iter().flat_map(|automaton| automaton.attributes.atoms());
        let sets =
            sets.filter_map(|atom| if let Condition::Named(names) = atom { Some(names.mentioned()) } else { None });
        let mentioned: NameSet = sets.flatten().cloned().collect();
        let mut singles = hedgerow_grammar::OrderedMap::<_, Vec<_>>::default();
        // The set twice: with only the members that do not matter, and with only those that do.
        let mut halves = [Memo::default(), Memo::default()];
        for leaf in grammar.leaves(set, Has::CHILDREN | Has::ATTRIBUTES) {
            let mut rest = leaf;
            if let Expr::Attribute(names, value) = grammar[leaf] {
                for name in grammar[names].intersect(&mentioned).mentioned() {
                    let single = grammar.names(name.clone().into());
                    singles.entry(single).or_default().push(grammar.attribute(single, value));
                }
                let others = grammar.names(grammar[names].minus(&mentioned));
                rest = grammar.attribute(others, value);
            }
            let matters = self.matters(grammar, rest, atoms)?;
            halves[usize::from(matters)].insert(leaf, rest);
            halves[usize::from(!matters)].insert(leaf, ExprId::NOT_ALLOWED);
        }
        let [idle, mattering] = halves.map(|mut memo| grammar.rewrite(set, &mut memo, &mut |_, _| None));
        if idle == ExprId::NOT_ALLOWED && singles.is_empty() {
            return Ok(vec![model]);
        }
        let mut parts =
            singles.into_values().map(|uses| grammar.choice(uses.into_iter().chain([ExprId::EMPTY]))).collect_vec();
        parts.extend([idle, mattering].map(|half| grammar.repeat(half, Occurs::STAR)));
        Ok(parts)
    }
}
