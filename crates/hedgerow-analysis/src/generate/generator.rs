//! Expands expressions to pieces of a document.

use fastrand::Rng;
use hedgerow_datatypes::{Builtin, Difference, Strings};
use hedgerow_grammar::{Alphabet, Expr, ExprId, Grammar, Has, Name, NameSet, RuleId, Values};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::routes::Routes;
use super::tree::{Piece, Tree, Value};

/// No document is made with more steps than this, even if the smallest valid one needs them.
const LARGEST: usize = 400_000;
/// Unused parts are not pursued below this depth, since parsers refuse very deep documents.
const DEEPEST_BY_CHOICE: usize = 24;
/// The most rounds of one repetition that are added to reach unused parts.
const MOST_ROUNDS_TO_COVER: u64 = 200;
/// The most rounds of one repetition that are added at random.
const MOST_ROUNDS_AT_RANDOM: u64 = 4;

/// What makes a document more than the smallest one.
pub(super) struct Variation {
    pub rng: Rng,
    /// How many more elements and attributes may be added by choice.
    pub fuel: u64,
    /// Whether to add parts at random.
    pub at_random: bool,
    /// Whether to give each element that can have one an ID.
    pub wants_ids: bool,
    /// The parts known to hold no element or attribute that is still unused, if unused ones are wanted.
    pub spent: Option<FxHashSet<ExprId>>,
}

/// Makes the smallest match of an expression, optionally through a given part.
pub struct Generator<'a> {
    pub(super) grammar: &'a Grammar,
    /// The grammar's [`Grammar::costs`].
    pub costs: Vec<Option<u64>>,
    alphabet: Alphabet,
    values: Values,
    examples: FxHashMap<Strings, Option<String>>,
    /// The routes from the start, once they are needed.
    routes: Option<Routes>,
    elements: FxHashMap<RuleId, ExprId>,
    /// What is to stand at the end of the current route.
    hole: Option<Piece>,
    /// The steps that the current document may still take.
    room: usize,
    depth: usize,
    pub(super) variation: Option<Variation>,
}

impl<'a> Generator<'a> {
    /// A generator whose names for wildcards are none that the `alphabet` knows.
    pub fn new(grammar: &'a Grammar, alphabet: Alphabet) -> Self {
        let elements = grammar.exprs().filter_map(|(id, _)| Some((grammar.rule_of(id)?, id))).collect();
        let (values, examples) = Default::default();
        Self {
            grammar,
            costs: grammar.costs(),
            alphabet,
            values,
            examples,
            routes: None,
            elements,
            hole: None,
            room: LARGEST,
            depth: 0,
            variation: None,
        }
    }

    /// Starts a new document, with the whole allowance of size.
    pub fn begin(&mut self) {
        self.room = LARGEST;
    }

    /// Takes steps from the current document's allowance. `None` means that it has grown too large.
    pub(crate) fn spend(&mut self, pieces: usize) -> Option<()> {
        self.room = self.room.saturating_sub(pieces);
        (!self.is_out_of_room()).then_some(())
    }

    /// Whether the last document grew too large.
    pub(crate) fn is_out_of_room(&self) -> bool {
        self.room == 0
    }

    /// The expression that is one element of the rule.
    pub fn element_of(&self, rule: RuleId) -> Option<ExprId> {
        self.elements.get(&rule).copied()
    }

    /// The smallest match.
    pub fn smallest(&mut self, id: ExprId) -> Option<Vec<Piece>> {
        let mut pieces = Vec::new();
        self.expand(id, &[], &mut pieces)?;
        Some(pieces)
    }

    /// The smallest match that follows the route, with `hole` in place of its last part if that is given.
    pub fn along(&mut self, route: &[ExprId], hole: Option<Piece>) -> Option<Vec<Piece>> {
        let mut pieces = Vec::new();
        self.hole = hole;
        self.expand(*route.first()?, route, &mut pieces)?;
        Some(pieces)
    }

    /// The smallest document that uses the element or attribute `target`, with `hole` in its place if that is given.
    pub fn document_with(&mut self, target: ExprId, hole: Option<Piece>) -> Option<Tree> {
        let routes =
            self.routes.get_or_insert_with(|| Routes::at_any_depth(self.grammar, &self.costs, self.grammar.start));
        let route = routes.route(target)?;
        Self::root(self.along(&route, hole)?)
    }

    /// The smallest document in which an element of the rule has this content; for `None`, the content is the root.
    pub fn document_around(&mut self, rule: Option<RuleId>, pieces: Vec<Piece>) -> Option<Tree> {
        let Some(rule) = rule else { return Self::root(pieces) };
        let name = self.name(self.grammar.label(rule))?;
        self.document_with(self.element_of(rule)?, Some(Piece::Element(Tree { name, pieces })))
    }

    /// The same along a route that ends at the element. Along none, the content is the root.
    pub fn document_along(&mut self, route: &[ExprId], pieces: Vec<Piece>) -> Option<Tree> {
        let Some(&element) = route.last() else { return Self::root(pieces) };
        let name = self.name(self.grammar.label(self.grammar.rule_of(element)?))?;
        self.begin();
        Self::root(self.along(route, Some(Piece::Element(Tree { name, pieces })))?)
    }

    /// The element that the pieces consist of.
    pub fn root(mut pieces: Vec<Piece>) -> Option<Tree> {
        if let Piece::Element(tree) = pieces.pop()? { Some(tree) } else { None }
    }

    /// A string of the set, the same each time.
    pub(crate) fn example(&mut self, from: &Strings) -> Option<Value> {
        let find = || if let Difference::Example(text) = from.example() { Some(text) } else { None };
        Some(Value { text: self.examples.entry(from.clone()).or_insert_with(find).clone()?, from: from.clone() })
    }

    fn value(&mut self, id: ExprId) -> Option<Value> {
        let from = self.values.strings(self.grammar, id);
        match &mut self.variation {
            Some(variation) => Some(Value { text: from.sample(&mut variation.rng)?, from }),
            None => self.example(&from),
        }
    }

    /// A name of the set. One that it lists is preferred to one that is made up for a wildcard.
    fn name(&mut self, set: &NameSet) -> Option<Name> {
        let listed = set.listed().collect_vec();
        if listed.is_empty() {
            let atom = self.alphabet.atoms(set).into_iter().min_by_key(|&atom| !self.alphabet.is_ordinary(atom))?;
            return Some(self.alphabet.example(atom, 0));
        }
        Some(
            listed[self.variation.as_mut().map_or(0, |variation| variation.rng.u32(..listed.len() as u32) as usize)]
                .clone(),
        )
    }

    /// Appends a match of the expression. Unless `route` is empty, it starts at `id`, and the match passes through it.
    fn expand(&mut self, id: ExprId, route: &[ExprId], out: &mut Vec<Piece>) -> Option<()> {
        let grammar = self.grammar;
        self.spend(1)?;
        if let Some(hole) = self.hole.take_if(|_| route.len() == 1) {
            out.push(hole);
            return Some(());
        }
        if let (Some(variation), Expr::Element(_) | Expr::Attribute(..)) = (&mut self.variation, &grammar[id]) {
            variation.fuel = variation.fuel.saturating_sub(1);
            variation.spent.iter_mut().for_each(|spent| _ = spent.insert(id));
        }
        let onward = route.get(1..).unwrap_or_default();
        match &grammar[id] {
            Expr::NotAllowed => return None,
            Expr::Empty => {}
            // Optional text is left out of a smallest match, and now and then out of a random one.
            Expr::Text if self.variation.as_mut().is_none_or(|variation| variation.rng.u32(..4) == 0) => {}
            Expr::Element(rule) => {
                let name = self.name(grammar.label(*rule))?;
                let mut pieces = Vec::new();
                self.depth += 1;
                let expanded = self.expand(grammar[*rule].content, onward, &mut pieces);
                self.depth -= 1;
                expanded?;
                // A repetition may have given an attribute twice.
                let mut seen = FxHashSet::default();
                pieces.retain(|piece| !matches!(piece, Piece::Attribute(name, _) if !seen.insert(name.clone())));
                out.push(Piece::Element(Tree { name, pieces }));
            }
            Expr::Attribute(names, value) => {
                out.push(Piece::Attribute(self.name(&grammar[*names])?, self.value(*value)?))
            }
            _ if id <= ExprId::CHARS || grammar.is_one_value(id) => out.push(Piece::Text(self.value(id)?)),
            Expr::Choice(parts) => {
                let part = onward.first().copied().or_else(|| self.pick(parts))?;
                self.expand(part, onward, out)?;
            }
            Expr::Repeat(body, occurs) => {
                // Rounds that may be empty need not be written, but the route needs one.
                let needed = if grammar.nullable(*body) { 0 } else { occurs.min }.max(u64::from(!onward.is_empty()));
                let mut done = 0;
                while done < needed || (occurs.max.is_none_or(|max| done < max) && self.wants_more(*body, done)) {
                    self.expand(*body, if done == 0 { onward } else { &[] }, out)?;
                    done += 1;
                }
            }
            expr => {
                let on_route = grammar.operands(id).iter().position(|part| Some(part) == onward.first());
                let mut runs = Vec::new();
                for (index, &part) in grammar.operands(id).iter().enumerate() {
                    if on_route == Some(index) || self.variation.is_some() || !grammar.nullable(part) {
                        runs.push(Vec::new());
                        self.expand(part, if on_route == Some(index) { onward } else { &[] }, runs.last_mut()?)?;
                    }
                }
                if matches!(expr, Expr::Interleave(_)) {
                    self.shuffle(runs, out);
                } else {
                    out.extend(runs.into_iter().flatten());
                }
            }
        }
        Some(())
    }

    /// Appends the members of an interleave: shuffled if the document is varied, but each in its own order.
    fn shuffle(&mut self, runs: Vec<Vec<Piece>>, out: &mut Vec<Piece>) {
        let mut order =
            runs.iter().enumerate().flat_map(|(index, run)| std::iter::repeat_n(index, run.len())).collect_vec();
        if let Some(variation) = &mut self.variation {
            order.sort_by_cached_key(|_| variation.rng.u32(..));
        }
        let mut runs = runs.into_iter().map(Vec::into_iter).collect_vec();
        out.extend(order.into_iter().filter_map(|index| runs[index].next()));
    }

    /// An alternative: one with unused parts, or a random one that there is fuel for, or the cheapest.
    fn pick(&mut self, parts: &[ExprId]) -> Option<ExprId> {
        if let Some(&wanted) = parts.iter().find(|&&part| self.is_wanted(part)) {
            return Some(wanted);
        }
        let cost = |part: ExprId| self.costs[part.index()];
        let cheapest = parts
            .iter()
            .copied()
            .filter(|&part| cost(part).is_some())
            .min_by_key(|&part| (cost(part), !self.grammar.nullable(part)))?;
        let Some(variation) = self.variation.as_mut().filter(|variation| variation.at_random) else {
            return Some(cheapest);
        };
        let affordable = parts
            .iter()
            .filter(|&&part| cost(part).is_some_and(|price| price <= variation.fuel || Some(price) == cost(cheapest)));
        let affordable = affordable.collect_vec();
        Some(*affordable[variation.rng.u32(..affordable.len() as u32) as usize])
    }

    /// Whether to add a round that is not required, after `done` rounds.
    fn wants_more(&mut self, body: ExprId, done: u64) -> bool {
        if done < MOST_ROUNDS_TO_COVER && self.is_wanted(body) {
            return true;
        }
        let grammar = self.grammar;
        let cost = self.costs[body.index()];
        let Some(variation) = self.variation.as_mut().filter(|_| cost.is_some()) else { return false };
        let is_id = |leaf| {
            let Expr::Attribute(_, value) = grammar[leaf] else { return false };
            matches!(&grammar[grammar.peel(value)], Expr::Data(data) if data.builtin() == Builtin::Id)
        };
        if variation.wants_ids && done == 0 && grammar.leaves(body, Has::ATTRIBUTES).into_iter().any(is_id) {
            return true;
        }
        // Elements often have dozens of optional attributes, so each gets only a small chance.
        let percent = if grammar.has(body, Has::CHILDREN) { 60 } else { 8 };
        variation.at_random
            && done < MOST_ROUNDS_AT_RANDOM
            && cost <= Some(variation.fuel)
            && variation.rng.u32(..100) < percent
    }

    /// Whether the part holds an unused element or attribute, and there is fuel for it.
    fn is_wanted(&mut self, id: ExprId) -> bool {
        let Some(Variation { spent: Some(spent), fuel, .. }) = &self.variation else { return false };
        if !self.grammar.has(id, Has::ELEMENTS | Has::ATTRIBUTES)
            || spent.contains(&id)
            || self.costs[id.index()].is_none_or(|cost| cost > *fuel)
            || *fuel == 0
            || self.depth > DEEPEST_BY_CHOICE
        {
            return false;
        }
        let parts = self.grammar.operands(id);
        let wanted = parts.is_empty() || parts.iter().any(|&part| self.is_wanted(part));
        if let Some(Variation { spent: Some(spent), .. }) = self.variation.as_mut().filter(|_| !wanted) {
            spent.insert(id);
        }
        wanted
    }
}
