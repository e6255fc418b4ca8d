//! Pairs the definitions of two versions, and finds the edits in each pair.
//!
//! Two elements or definitions are *paired* when they stand at corresponding places, beginning with the two starts. The
//! bodies of each pair are compared as trees, from the top down. The comparison stops at each reference to an element
//! or a definition, and queues that pair for later. So recursion needs no care, and an edit is found once, in the
//! definition that has it, however many others use that.
//!
//! # A worked example
//!
//! ```text
//! old:  note = element note { common, title, body? }           common = attribute id { text }?
//! new:  note = element note { common, title, body*, footer? }  common = attribute id { text }
//! ```
//!
//! 1. The starts are compared as choices of roots. Both have `note`, which is paired.
//! 2. The bodies of `note` are sequences, so `lists` compares them. `matching` pairs `common` and `title` by their
//!    `shapes`, in which a reference is only its name. Of the rest, `body?` and `body*` share a name, and `footer?` is
//!    left over. That is the first edit: `footer` is new.
//! 3. The counterparts are compared. `common` and `title` are references, so `leaves` pairs them and finds no edit.
//!    `body?` and `body*` differ in their count, which is the second edit, and `body` is paired too.
//! 4. The bodies of `common` are `@id?` and `@id`. The second is read as a repetition that occurs once, which gives the
//!    third edit: attribute `id` now required. `title` and `body` have none.
//!
//! Each edit says which content could show it. For the count, the new side's is what matches `common, title, body*,
//! footer?` and not `common, title, body?, footer?`. Whether a document does show it is for `trials` to find.

mod beside;
mod leaves;
mod list;
mod lists;
mod matching;
mod rewording;
mod shapes;
#[cfg(test)]
mod tests;

use hedgerow_grammar::{Budget, DEEPEST, Expr, ExprId, Grammar, Has, Memo, OrderedSet, Role, budgets};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::edit::{Difference, Edit, Pairing, Pairings, START, described_by};
use crate::items::{Depth, Item, is_definition, is_value, items, named_type, xsi_value};
use crate::pair::{Pair, SIDES};
use crate::proposals;
use crate::sentence::Sentence;
use crate::versions::{Versions, XsiAttributes, body, identity, role, type_name};
use list::{List, Operator, counted};
use shapes::Shapes;

struct Differ<'a, 'v> {
    versions: &'a mut Versions<'v>,
    /// All that have been found. Those after `here` are the queue.
    pairings: Pairings,
    /// The index of the pairing whose bodies are being compared.
    here: usize,
    /// The pairs that are being compared, from the outermost.
    open: OrderedSet<Pair>,
    /// What the current pairing refers to and is paired.
    linked: FxHashSet<ExprId>,
    shapes: Shapes,
    /// The results of [`Self::plain`].
    plain: Memo,
    budget: Budget,
}

/// Pairs the definitions and finds their edits. Also says whether the budget lasted.
pub(crate) fn pairings(versions: &mut Versions<'_>) -> (Pairings, bool) {
    let pairings = Pairings::default();
    let budget = Budget::new(budgets::CHANGE_LOG);
    let mut differ = Differ {
        versions,
        pairings,
        here: START,
        open: OrderedSet::default(),
        linked: FxHashSet::default(),
        shapes: Shapes::default(),
        plain: Memo::default(),
        budget,
    };
    // The walk is repeated if what it took for a renamed type proves to be split or merged. That is remembered, so each
    // further walk has fewer renames to get wrong.
    loop {
        differ.walk();
        let Versions { grammar, lineage, .. } = &mut differ.versions;
        let types =
            differ.pairings.keys().filter_map(|&[old, new]| Some([type_name(grammar, old)?, type_name(grammar, new)?]));
        let is_complete = differ.budget.spend(1).is_ok();
        if lineage.record_renames(types) || !is_complete {
            return (differ.pairings, is_complete);
        }
    }
}

/// Whether the content, or that of the type which it has by default, can be nil.
fn is_nillable(grammar: &Grammar, id: ExprId) -> bool {
    let is_entered = !is_definition(grammar, id) || matches!(role(grammar, id), Some(Role::TypesFor(_)));
    let parts = grammar.operands(id).iter().take(if matches!(grammar[id], Expr::Choice(_)) { 1 } else { 2 });
    xsi_value(grammar, id, "nil").is_some() || (is_entered && parts.into_iter().any(|&part| is_nillable(grammar, part)))
}

impl Differ<'_, '_> {
    fn grammar(&self) -> &Grammar {
        &self.versions.grammar
    }

    fn walk(&mut self) {
        self.pairings = Pairings([([ExprId::NOT_ALLOWED; 2], Pairing::default())].into_iter().collect());
        self.here = START;
        while let Some((&pair, _)) = self.pairings.get_index(self.here) {
            self.visit(pair);
            self.here += 1;
        }
    }

    /// Pairs two definitions or elements that the current pairing refers to. A new pair joins the queue.
    fn link(&mut self, pair: Pair) {
        self.pairings.entry(pair).or_default().users.push(self.here);
        self.linked.extend(pair);
    }

    /// Finds the edits of the current pairing.
    fn visit(&mut self, pair: Pair) {
        // A pair of wildcards comes with its bodies, and is not to be compared.
        if self.pairings[self.here].bodies.is_some() {
            return;
        }
        let whole = if self.here == START { self.versions.starts } else { pair.map(|id| body(self.grammar(), id)) };
        self.linked.clear();
        let bodies = self.bodies(pair, whole);
        let mut edits = if self.here == START { self.as_alternatives(bodies) } else { self.diff(bodies) };
        self.reword_fixed(pair, &mut edits);
        self.reword_wildcard(pair, bodies, &mut edits);
        let grammar = self.grammar();
        // `plain` has taken `xsi:nil` out of the bodies, so that it makes one edit here and none further down.
        let [was, is] = whole.map(|id| is_nillable(grammar, id));
        if was != is && grammar.rule_of(pair[0]).is_some() && self.versions.have_types {
            let words = described_by(Sentence::Nil { side: usize::from(is) });
            edits.push(Edit::between(words, whole, if is { [whole[0], bodies[1]] } else { [bodies[0], whole[1]] }));
        }
        edits.extend(self.beside_language(pair, whole));
        // What a type inherits is listed under its base, even if no element has that.
        if let Some(Role::Type(_, Some(base))) = role(grammar, pair[1])
            && let Some(bases) = self.versions.lineage.both(base)
        {
            self.link(bases);
        }
        edits.extend(self.own_type(pair, whole));
        let pairing = &mut self.pairings[self.here];
        pairing.bodies = Some(bodies);
        pairing.edits = edits;
    }

    /// What is compared of a pairing. An element's default or fixed value is worked into its own copy of the types that
    /// it can have. If that value differs, the copies are written out, or the edit would be listed under the type.
    fn bodies(&mut self, pair: Pair, whole: Pair) -> Pair {
        let (versions, grammar) = (&*self.versions, self.grammar());
        let [old, new] =
            SIDES.map(|side| (versions.default_of(side, pair[side]), versions.fixed(side, pair[side], None)));
        let are_copies = old != new
            && whole.iter().all(|&id| matches!(role(grammar, id), Some(Role::TypesFor(_))))
            && type_name(grammar, whole[0]) == type_name(grammar, whole[1]);
        whole.map(|id| if are_copies { body(grammar, id) } else { id }).map(|id| self.plain(id))
    }

    /// The edit, if an element's type has a name on one side only, or was renamed. `xsi:type` can name an element's own
    /// type, which `plain` hides.
    fn own_type(&mut self, pair: Pair, whole: Pair) -> Option<Edit> {
        let grammar = self.grammar();
        grammar.rule_of(pair[0])?;
        let names = whole.map(|id| type_name(grammar, id));
        // A type that was replaced by another has an edit already.
        if names[0] == names[1] || !names.contains(&None) && !self.linked.contains(&whole[0]) {
            return None;
        }
        // With a default or a fixed value, an element has its type written out, and `xsi:type` can still name that.
        let is_written_out = |side: usize| {
            let is_own = |leaf| named_type(grammar, leaf).is_some_and(|name| names[1 - side] == Some(name));
            names[side].is_none()
                && self.versions.default_of(side, pair[side]).is_some()
                && grammar.leaves(whole[side], Has::ATTRIBUTES).into_iter().any(is_own)
        };
        if SIDES.into_iter().any(is_written_out) {
            return None;
        }
        let parts = SIDES.map(|side| {
            let mut attributes = grammar.leaves(whole[side], Has::ATTRIBUTES).into_iter();
            let own = attributes.find(|&leaf| names[side].is_some() && named_type(grammar, leaf) == names[side]);
            own.unwrap_or(ExprId::NOT_ALLOWED)
        });
        let side = parts.iter().position(|&part| part != ExprId::NOT_ALLOWED)?;
        let mut edit = Edit::replacing(proposals::presence(grammar, parts[side], side), parts);
        if let [Some(old), Some(new)] = names {
            edit = Edit {
                definition: Some(whole[1]),
                ..Edit::replacing(described_by(Sentence::Renamed { names: [old, new] }), parts)
            };
        }
        // If the other version has no `xsi:type` at all, one entry says so for all elements.
        if !self.versions.have_types {
            edit = Edit::between(described_by(Sentence::KnowsTypes { side }), whole, whole);
        }
        edit.differences = SIDES.map(|side| match parts[side] {
            ExprId::NOT_ALLOWED => Difference::NONE,
            _ => Difference { more: whole[side], less: self.versions.without(XsiAttributes::Type, whole[side]) },
        });
        Some(edit)
    }

    /// The expression without its annotations, and without what `xsi:nil` and an optional `xsi:type` add.
    fn plain(&mut self, id: ExprId) -> ExprId {
        if let Some(&known) = self.plain.get(&id) {
            return known;
        }
        let grammar = self.grammar();
        let (inner, occurs) = counted(grammar, id);
        let is_nil = xsi_value(grammar, inner, "nil").is_some();
        let plain = match grammar[id] {
            _ if occurs.min == 0 && (is_nil || xsi_value(grammar, inner, "type").is_some()) => ExprId::EMPTY,
            _ if is_nil => ExprId::NOT_ALLOWED,
            Expr::Noted(note, inner) if grammar[note].name.is_none() => self.plain(inner),
            Expr::Noted(..) => id,
            _ => {
                let before = grammar.parts(id);
                let after = before.iter().map(|&part| self.plain(part)).collect_vec();
                if after == before { id } else { self.versions.grammar.rebuild(id, &after) }
            }
        };
        *self.plain.entry(id).or_insert(plain)
    }

    /// The edits that turn the first expression into the second. Out of budget, there are none.
    fn diff(&mut self, pair: Pair) -> Vec<Edit> {
        if pair[0] == pair[1] || self.budget.spend(1).is_err() {
            return Vec::new();
        } else if self.open.len() > DEEPEST || !self.open.insert(pair) {
            // Taking the two apart has led back to them, or too deep.
            return self.replaced(pair);
        }
        let edits = self.taken_apart(pair);
        assert_eq!(self.open.pop(), Some(pair), "pairs are closed in the reverse order of their opening");
        edits
    }

    fn taken_apart(&mut self, pair: Pair) -> Vec<Edit> {
        if let Some(edits) = self.leaves(pair) {
            return edits;
        }
        let grammar = self.grammar();
        let lists = pair.map(|id| List::of(grammar, id));
        if let [Some(old), Some(new)] = &lists
            && old.operator == new.operator
        {
            return self.lists([old.clone(), new.clone()]);
        } else if pair.iter().all(|&id| matches!(grammar[id], Expr::Repeat(..))) {
            return self.counts(pair);
        }
        self.unlike(pair, lists)
    }

    /// Compares two expressions that have different operators, by bringing them to one form.
    fn unlike(&mut self, pair: Pair, lists: Pair<Option<List>>) -> Vec<Edit> {
        let grammar = &self.versions.grammar;
        let own = pair.map(|id| items(grammar, id, Depth::Own));
        // Look inside definitions only if the two have nothing in common without that.
        let has_shared_items = !own[0].is_disjoint(&own[1]);
        let depth = if has_shared_items { Depth::Own } else { Depth::Through };
        let all = pair.map(|id| items(grammar, id, depth));
        _ = self.budget.spend(all[0].len() + all[1].len());
        let are_values = pair.iter().all(|&id| is_value(grammar, id));
        let is_kept = |side: usize| {
            identity(grammar, pair[side]).is_some_and(|name| own[1 - side].contains(&Item::Definition(name)))
        };
        let is_related = !all[0].is_disjoint(&all[1]);
        let is_type = |side: usize| matches!(role(grammar, pair[side]), Some(Role::TypesFor(_)));
        let is_opened =
            |&side: &usize| is_type(side) || (is_definition(grammar, pair[side]) && !is_kept(side) && is_related);
        // In turn: a definition that only one side has here is written out, values are alternatives, and parts with
        // nothing in common are one that was removed and one that was added.
        if let Some(side) = SIDES.into_iter().find(is_opened) {
            return self.written_out(pair, side);
        } else if are_values && pair.iter().all(|&id| !matches!(grammar[id], Expr::Repeat(..))) {
            return self.as_alternatives(pair);
        } else if !is_related {
            return self.lists(pair.map(|id| List::around(grammar, id, Operator::Seq)));
        }
        // One list may have been put around all that the other side has.
        let holds_the_other = |&side: &usize| {
            let members = lists[side].iter().flat_map(|list| &list.members);
            members.filter(|&&member| !items(grammar, member, depth).is_disjoint(&all[1 - side])).count() == 1
        };
        let outer = SIDES.into_iter().filter(holds_the_other).max_by_key(|&side| all[side].len());
        let is_counted = pair.iter().any(|&id| matches!(grammar[id], Expr::Repeat(..)));
        match (outer.and_then(|side| lists[side].as_ref()), &lists) {
            (None, _) if is_counted => self.counts(pair),
            (None, [Some(old), Some(new)]) => self.lists([old.clone(), new.clone()]),
            (Some(list), _) | (None, [Some(list), _] | [_, Some(list)]) => {
                self.lists(pair.map(|id| List::around(grammar, id, list.operator)))
            }
            (None, [None, None]) => self.replaced(pair),
        }
    }

    fn as_alternatives(&mut self, pair: Pair) -> Vec<Edit> {
        self.lists(pair.map(|id| List::around(self.grammar(), id, Operator::Choice)))
    }

    /// The edits with one side's definition written out, since the other side has no definition at that place.
    fn written_out(&mut self, mut pair: Pair, side: usize) -> Vec<Edit> {
        let definition = pair[side];
        pair[side] = self.plain(body(self.grammar(), definition));
        let (edits, listed_under) = match role(self.grammar(), definition) {
            Some(Role::SubstitutesFor(_)) => (self.as_alternatives(pair), Some(definition)),
            Some(Role::TypesFor(_)) => (self.with_named_types(pair, side), None),
            _ => (self.diff(pair), None),
        };
        let listed = |edit: Edit| match (edit.definition, listed_under) {
            (None, Some(_)) => Edit { definition: listed_under, scope: Some(pair), ..edit },
            _ => edit,
        };
        edits.into_iter().map(listed).collect()
    }

    /// Compares two repetitions: their counts, and their bodies.
    fn counts(&mut self, pair: Pair) -> Vec<Edit> {
        let [(old, was), (new, is)] = pair.map(|id| counted(self.grammar(), id));
        let inner = self.diff([old, new]);
        let grammar = &mut self.versions.grammar;
        let mut edits = Vec::new();
        // An attribute cannot repeat, whatever its count.
        if was != is && (grammar.has(new, Has::CHILDREN) || was.min != is.min) {
            let others = [grammar.repeat(old, is), grammar.repeat(new, was)];
            edits.push(Edit::between(proposals::count(grammar, new, [was, is]), pair, others));
        }
        edits.extend(inner.into_iter().map(|edit| edit.within(|side, part| grammar.repeat(part, [was, is][side]))));
        edits
    }
}
