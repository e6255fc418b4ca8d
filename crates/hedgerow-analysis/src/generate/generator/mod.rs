//! Expands expressions to pieces of a document.

mod choices;

use std::rc::Rc;

use fastrand::Rng;
use hedgerow_datatypes::{Builtin, Difference, Strings};
use hedgerow_grammar::{Alphabet, Expr, ExprId, Grammar, Has, Name, RuleId, Values};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::plain::{Plainness, is_attribute_of, is_wildcard};
use super::routes::Routes;
use super::tree::{Piece, Tree, Value};
use super::wording::{Slot, Variety, worded};

/// No document is made with more steps than this, even if the smallest valid one needs them.
const LARGEST: usize = 400_000;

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

/// What the values of a plain sample need to know of the element that is being made.
#[derive(Default)]
struct Subject<'a> {
    name: Option<Name>,
    default: Option<&'a str>,
    /// The default of the attribute that comes next.
    attribute_default: Option<&'a str>,
    has_text: bool,
    /// Whether it has an ID, or its type has declared one.
    has_id: bool,
    /// Whether the attributes of its type are past, and those that its wildcard looks up have begun.
    is_in_wildcard: bool,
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
    /// It is there if plain samples can be made.
    pub(super) plainness: Option<Rc<Plainness>>,
    /// Whether the current document is to be one.
    pub(super) is_plain: bool,
    /// The routes that those take, where they differ from the shortest.
    pub(super) plain_routes: Option<Routes>,
    subject: Subject<'a>,
    /// For values of plain samples that have no variation.
    rng: Rng,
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
            plainness: None,
            is_plain: false,
            plain_routes: None,
            subject: Subject::default(),
            rng: Rng::with_seed(0),
        }
    }

    /// Has it make documents for people to read: see [`plain`](super::plain) and [`wording`](super::wording).
    pub(super) fn make_plain(&mut self, seed: u64) -> Rc<Plainness> {
        (self.is_plain, self.rng) = (true, Rng::with_seed(seed));
        self.plainness.insert(Rc::new(Plainness::new(self.grammar))).clone()
    }

    pub(super) fn plain(&self) -> Option<&Plainness> {
        self.plainness.as_deref().filter(|_| self.is_plain)
    }

    /// Begins the content of an element.
    pub(super) fn enter(&mut self, rule: RuleId, name: Name) {
        let default = self.grammar.origin.element_defaults.get(&self.grammar[rule].span).map(String::as_str);
        self.subject = Subject { name: Some(name), default, ..Subject::default() };
    }

    /// Remembers the default that a note gives to the attribute in it.
    pub(super) fn note_default(&mut self, id: ExprId) {
        if let Some(default) = self.grammar.annotations(id).and_then(|annotations| annotations.default_value()) {
            self.subject.attribute_default = Some(default);
        }
    }

    /// Whether the part is an ID attribute in a type that has come past one already. In XSD 1.0 it is then one that a
    /// wildcard looks up, such as `xml:id`, which Xerces refuses even if the element does not use the other.
    pub(super) fn is_second_id(&mut self, id: ExprId) -> bool {
        let origin = &self.grammar.origin;
        let is_limited = self.plainness.is_some() && origin.interprets_xsi && !origin.keys.are_ids_shared;
        if !is_limited || !is_attribute_of(self.grammar, id, &[Builtin::Id]) {
            return false;
        }
        let had_id = self.subject.has_id;
        self.subject.has_id |= !self.subject.is_in_wildcard;
        had_id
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

    /// The smallest match, made only to be looked at. The element that is being made is not affected.
    pub(super) fn on_trial(&mut self, id: ExprId) -> Vec<Piece> {
        let subject = std::mem::take(&mut self.subject);
        let pieces = self.smallest(id);
        self.subject = subject;
        pieces.unwrap_or_default()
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
        let routes = match self.plain_routes.as_ref().filter(|_| self.is_plain) {
            Some(routes) => routes,
            None => {
                self.routes.get_or_insert_with(|| Routes::at_any_depth(self.grammar, &self.costs, self.grammar.start))
            }
        };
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

    /// A value for the attribute of this name, or else for the current element.
    fn value(&mut self, id: ExprId, attribute: Option<&Name>) -> Option<Value> {
        let from = self.values.strings(self.grammar, id);
        let default = if attribute.is_some() { self.subject.attribute_default.take() } else { self.subject.default };
        let text = match (attribute.or(self.subject.name.as_ref()).filter(|_| self.is_plain), &mut self.variation) {
            (Some(name), variation) => {
                // The room shrinks with each step, so no two values have the same.
                let slot = Slot { name, default, serial: LARGEST - self.room };
                match variation {
                    Some(variation) => worded(&from, &slot, Variety::Random, &mut variation.rng),
                    None => worded(&from, &slot, Variety::First, &mut self.rng),
                }
            }
            (None, Some(variation)) => from.sample(&mut variation.rng),
            (None, None) => return self.example(&from),
        };
        Some(Value { text: text?, from })
    }

    /// An element of the rule. Unless `route` is empty, it starts at the content.
    fn element(&mut self, rule: RuleId, route: &[ExprId]) -> Option<Tree> {
        let mut tree = Tree { name: self.name(self.grammar.label(rule))?, pieces: Vec::new() };
        let outer = std::mem::take(&mut self.subject);
        if self.plainness.is_some() {
            self.enter(rule, tree.name.clone());
        }
        self.depth += 1;
        let expanded = self.expand(self.grammar[rule].content, route, &mut tree.pieces);
        self.depth -= 1;
        self.subject = outer;
        expanded?;
        tree.drop_repeated_attributes();
        if self.is_plain {
            // Text beside children keeps them from being indented, so only random samples have it, and only once.
            let is_random = self.variation.as_ref().is_some_and(|variation| variation.at_random);
            tree.keep_free_texts(usize::from(is_random || tree.children().next().is_none()));
        }
        Some(tree)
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
            Expr::Text
                if !self.is_plain && self.variation.as_mut().is_none_or(|variation| variation.rng.u32(..4) == 0) => {}
            Expr::Element(rule) => out.push(Piece::Element(self.element(*rule, onward)?)),
            Expr::Attribute(names, value) => {
                let name = self.name(&grammar[*names])?;
                let value = self.value(*value, Some(&name))?;
                self.subject.has_id |= self.plainness.is_some() && value.builtin() == Some(Builtin::Id);
                out.push(Piece::Attribute(name, value))
            }
            _ if id <= ExprId::CHARS || grammar.is_one_value(id) => {
                self.subject.has_text = true;
                out.push(Piece::Text(self.value(id, None)?));
            }
            Expr::Repeat(body, occurs) if occurs.min == 0 && self.is_second_id(*body) => {
                onward.is_empty().then_some(())?
            }
            Expr::Noted(..) if onward.is_empty() && self.is_idle_wildcard(id) => {
                // The attributes that it looks up are optional each by itself, and none is added.
                if grammar.has(id, Has::ELEMENTS) {
                    let stranger = self.plain()?.stranger_in(grammar, id);
                    self.expand(stranger.unwrap_or(grammar.peel(id)), &[], out)?;
                }
            }
            Expr::Choice(parts) => {
                let part = onward.first().copied().or_else(|| self.pick(parts))?;
                self.expand(part, onward, out)?;
            }
            Expr::Repeat(body, occurs) => {
                // Rounds that may be empty need not be written, but the route needs one.
                let needed = if grammar.nullable(*body) { 0 } else { occurs.min };
                let needed = needed.max(u64::from(!onward.is_empty() || self.is_only_text_at_least(*body)));
                let mut done = 0;
                while done < needed || (occurs.max.is_none_or(|max| done < max) && self.wants_more(*body, done)) {
                    self.expand(*body, if done == 0 { onward } else { &[] }, out)?;
                    done += 1;
                }
            }
            expr => {
                self.note_default(id);
                self.subject.is_in_wildcard |= is_wildcard(grammar, id);
                let on_route = grammar.operands(id).iter().position(|part| Some(part) == onward.first());
                let mut runs = Vec::new();
                for (index, &part) in grammar.operands(id).iter().enumerate() {
                    if on_route == Some(index)
                        || self.variation.is_some()
                        || self.is_only_text_at_least(part)
                        || !grammar.nullable(part)
                    {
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
}
