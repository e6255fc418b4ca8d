//! In XSD 1.1, a declaration wins over a wildcard that could take the same element at the same point, and either wins
//! over open content. There is no going back: under `(a?, any)`, a lone `a` is invalid.
//!
//! So where their names meet, the model is run as an automaton that keeps only the winning edges.

use hedgerow_automata::{Dfa, Symbol, Term as Shape, TermId, Terms, budgets};
use hedgerow_grammar::{Budget, Exhausted, ExprId, NameSet, Occurs, OrderedMap, OrderedSet, Span};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lowering::Lowering;
use crate::components::{Complex, Components, Leaves};
use crate::model::{Compositor, DerivationMethods, ElementId, GroupId, Particle, Term};
use crate::options::ProcessContents;

/// The most leaves that a model may have once the losing edges are gone.
const LARGEST_MODEL: usize = 5_000;

/// What can take an element, the strongest first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Claimant {
    Declaration(ElementId),
    Wildcard(ProcessContents),
    Open(ProcessContents),
}

impl Claimant {
    fn rank(self) -> u8 {
        match self {
            Claimant::Declaration(_) => 0,
            Claimant::Wildcard(_) => 1,
            Claimant::Open(_) => 2,
        }
    }
}

struct Model<'a, 'b> {
    components: &'b Components<'a>,
    terms: Terms,
    /// Sets of names that no declaration or wildcard tells apart.
    classes: Vec<NameSet>,
    symbols: OrderedSet<(Claimant, usize)>,
    siblings: NameSet,
    /// The names that no wildcard can take, unless it skips them: their global types are not those of the model.
    inconsistent: NameSet,
    groups: FxHashMap<GroupId, TermId>,
}

impl Model<'_, '_> {
    fn leaf(&mut self, claimant: Claimant, names: &NameSet) -> TermId {
        let classes = self.classes.iter().positions(|class| class.overlaps(names));
        let symbols = classes.map(|class| self.symbols.insert_full((claimant, class)).0 as Symbol).collect_vec();
        self.terms.one_of(symbols)
    }

    fn names(&self, written: &NameSet, excludes_siblings: bool, mode: ProcessContents) -> NameSet {
        let names = if excludes_siblings { written.minus(&self.siblings) } else { written.clone() };
        if mode == ProcessContents::Skip { names } else { names.minus(&self.inconsistent) }
    }

    fn particle(&mut self, particle: &Particle) -> TermId {
        let schema = self.components.schema;
        let once = match &particle.term {
            Term::Element(id) => {
                let members =
                    self.components.substitution_group(*id).into_iter().filter(|&member| !schema[member].is_abstract);
                let members = members
                    .map(|member| self.leaf(Claimant::Declaration(member), &schema[member].name.clone().into()))
                    .collect_vec();
                self.terms.choice(members)
            }
            Term::Any(any) => self.leaf(
                Claimant::Wildcard(any.mode),
                &self.names(&any.namespaces.names(), any.namespaces.excludes_siblings(), any.mode),
            ),
            Term::Group(id) => self.groups.get(id).copied().unwrap_or_else(|| {
                let term = self.particle(&schema[*id].model);
                *self.groups.entry(*id).or_insert(term)
            }),
            Term::Model(compositor, _) => {
                let parts = particle.parts().map(|part| self.particle(part)).collect_vec();
                match compositor {
                    Compositor::Sequence => self.terms.seq_all(parts),
                    Compositor::Choice => self.terms.choice(parts),
                    Compositor::All => self.terms.interleave(parts),
                }
            }
        };
        self.terms.repeat(once, particle.occurs)
    }

    /// The term with only the edges that win.
    fn decided(&mut self, whole: TermId) -> Result<TermId, Exhausted> {
        let Self { terms, symbols, .. } = self;
        let budget = &mut Budget::new(budgets::WILDCARD_PRECEDENCE);
        let mut losers = OrderedSet::default();
        let mut winners = OrderedSet::default();
        let alone = (0..symbols.len() as Symbol).map(|symbol| vec![symbol]).collect();
        let (dfa, _) = Dfa::explore(alone, whole, budget, |&state, budget| {
            let enabled = terms.first_symbols(&[state]);
            budget.spend(enabled.len() * (1 + enabled.len() / 8) + terms.take_work())?;
            let mut moves = Vec::new();
            for &symbol in &enabled {
                let (claimant, class) = symbols[symbol as usize];
                if enabled
                    .iter()
                    .map(|&other| symbols[other as usize])
                    .any(|other| other.1 == class && other.0.rank() < claimant.rank())
                {
                    losers.insert(symbol);
                    continue;
                }
                winners.insert(symbol);
                let letter = terms.one_of([symbol]);
                moves.push((symbol as usize, terms.derive(state, letter)));
            }
            Ok((terms.nullable(state), moves))
        })?;
        // A symbol that wins in one state and loses in another makes the model depend on the state.
        if !losers.is_disjoint(&winners) {
            return dfa.minimize(budget)?.term(terms, LARGEST_MODEL, budget);
        }
        // What never wins can simply be left out, and the model keeps its shape.
        Ok(terms.substitute(whole, &mut FxHashMap::default(), &mut |terms, part| {
            let kept = terms.symbols_of(part).iter().copied().filter(|symbol| !losers.contains(symbol)).collect_vec();
            matches!(terms[part], Shape::OneOf(_)).then(|| terms.one_of(kept))
        }))
    }
}

impl<'a> Lowering<'a> {
    /// The children of a type of XSD 1.1, unless they are just what its particles say one by one.
    pub(super) fn by_precedence(&mut self, complex: &Complex<'a>, span: Span) -> Option<ExprId> {
        let components = self.components;
        let schema = components.schema;
        if !schema.is_xsd11() {
            return None;
        }
        let leaves = Leaves::of(components, complex.parts());
        let wildcards = leaves
            .wildcards
            .iter()
            .map(|any| any.namespaces.names())
            .chain(complex.open.iter().map(|open| open.names.clone()));
        let wildcards = wildcards.unique().collect_vec();
        let siblings: NameSet =
            leaves.elements.iter().map(|&id| schema[id].name.clone()).filter(|_| !wildcards.is_empty()).collect();
        if complex.open.is_none() && !wildcards.iter().any(|names| names.overlaps(&siblings)) {
            return None;
        }
        // A wildcard's match must not get a type that conflicts with that of its namesake in the model.
        let is_inconsistent = |global: &ElementId| {
            let namesakes = leaves.elements.iter().filter(|&&local| schema[local].name == schema[*global].name);
            namesakes.into_iter().any(|&local| {
                !components.derives(schema.element_type(*global), schema.element_type(local), DerivationMethods::NONE)
            })
        };
        let inconsistent =
            components.global_elements().filter(is_inconsistent).map(|id| schema[id].name.clone()).collect();
        // The automaton reads classes of names: each declared name alone, and the rest cut along every wildcard.
        let mut classes = vec![NameSet::any().minus(&siblings)];
        for names in &wildcards {
            classes = classes
                .iter()
                .flat_map(|class| [class.intersect(names), class.minus(names)])
                .filter(|class| !class.is_empty())
                .collect();
        }
        classes.extend(siblings.listed().cloned().map(NameSet::from));
        let mut model = Model {
            components,
            terms: Terms::default(),
            classes,
            symbols: OrderedSet::default(),
            siblings,
            inconsistent,
            groups: FxHashMap::default(),
        };
        let parts = complex.parts().iter().map(|part| model.particle(part)).collect_vec();
        let mut whole =
            if schema.is_one_all(complex.parts()) { model.terms.interleave(parts) } else { model.terms.seq_all(parts) };
        if let Some(open) = &complex.open {
            let any =
                model.leaf(Claimant::Open(open.mode), &model.names(&open.names, open.excludes_siblings, open.mode));
            let both = [whole, model.terms.repeat(any, Occurs::STAR)];
            whole = if open.is_suffix { model.terms.seq_all(both) } else { model.terms.interleave(both) };
        }
        let has_rivals = !model.symbols.iter().map(|symbol| symbol.1).all_unique();
        let decided = if has_rivals { model.decided(whole) } else { Ok(whole) };
        decided
            .is_err()
            .then(|| self.leave_unchecked(span, "the precedence of this type's elements over its wildcards"));
        let decided = decided.unwrap_or(whole);
        let is_as_written = decided == whole && complex.open.is_none() && model.inconsistent.is_empty();
        if is_as_written && !leaves.wildcards.iter().any(|any| any.namespaces.excludes_siblings()) {
            return None;
        }
        Some(self.of_term(&model, decided, &mut FxHashMap::default()))
    }

    /// The term as an expression of the grammar. The classes that one kind of wildcard takes become one wildcard
    /// again.
    fn of_term(&mut self, model: &Model<'a, '_>, term: TermId, done: &mut FxHashMap<TermId, ExprId>) -> ExprId {
        if let Some(&known) = done.get(&term) {
            return known;
        }
        let mut parts = model.terms.parts(term).into_iter().map(|part| self.of_term(model, part, done)).collect_vec();
        let mut names = OrderedMap::<ProcessContents, NameSet>::default();
        for (claimant, class) in model.terms.symbols_of(term).iter().map(|&symbol| model.symbols[symbol as usize]) {
            match claimant {
                Claimant::Declaration(id) => parts.push(self.element(id)),
                Claimant::Wildcard(mode) | Claimant::Open(mode) => {
                    let known = names.entry(mode).or_default();
                    *known = known.union(&model.classes[class]);
                }
            }
        }
        parts.extend(names.into_iter().map(|(mode, names)| self.wildcard(names, mode)));
        let expr = match model.terms[term] {
            Shape::Empty | Shape::Seq(..) => self.grammar.seq(parts),
            Shape::Interleave(_) => self.grammar.interleave(parts),
            Shape::Repeat(_, occurs) => self.grammar.repeat(parts[0], occurs),
            _ => self.grammar.choice(parts),
        };
        *done.entry(term).or_insert(expr)
    }
}
