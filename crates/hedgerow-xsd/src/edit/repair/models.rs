//! Rewrites the content model of one type so that no two particles compete.
//!
//! Declarations that are alike become one leaf, and the determinizer does the rest. That leaves rivals that differ, such
//! as an element and a wildcard that matches it. Those become one only at the points where they meet: in
//! `(rule, pair*, any?)+`, nothing competes with the first `rule`, so the result is `rule, any*`.

use hedgerow_analysis::{Determinism, Engine, Side};
use hedgerow_automata::{Dfa, Term as Node, TermId, Terms, budgets};
use hedgerow_grammar::{Budget, Expr, ExprId, Grammar, LossKind, Memo, NameSet, Occurs, OrderedSet, RuleId};
use hedgerow_rewrite::{Cause, Determinizer};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::{Leaf, Models, Position};
use crate::edit::rebuild::Round;
use crate::edit::scope::are_alike;
use crate::edit::subset::Occurring;
use crate::model::{
    Compositor, DocumentId, Element, ElementId, GroupId, Item, Namespaces, Particle, Term, Type, ValueConstraint,
    Wildcard,
};
use crate::options::ProcessContents;
use crate::workarounds::libxml2::repeated_choices::drop_idle_repeats;
use crate::workarounds::libxml2::repeated_wildcards::shield;

/// A deterministic form with more leaves than this is too long to read, and a wider one is written.
const MOST_LEAVES: usize = 1_500;

/// The leaves of one model that is being rewritten.
struct Leaves<'a, 'b> {
    models: &'b mut Models<'a>,
    /// The leaves that stand for several declarations of one name.
    merged: FxHashMap<RuleId, Vec<ElementId>>,
    /// The groups that cannot stand inside a model, as they hold an `all`.
    with_all: FxHashSet<GroupId>,
    /// The elements that a wildcard took in, and does not check.
    absorbed: Vec<ElementId>,
}

fn expr_of(terms: &Terms, grammar: &mut Grammar, term: TermId) -> ExprId {
    let parts = terms.parts(term).into_iter().map(|part| expr_of(terms, grammar, part)).collect_vec();
    match &terms[term] {
        Node::OneOf(symbols) => grammar.any_of(symbols.iter().copied().filter_map(Engine::rule)),
        Node::Fail | Node::Choice(_) => grammar.choice(parts),
        Node::Repeat(_, occurs) => grammar.repeat(parts[0], *occurs),
        _ => grammar.seq(parts),
    }
}

fn is_deterministic(grammar: &Grammar, model: ExprId) -> bool {
    Determinism::new(grammar).conflict(grammar, model).is_none()
}

impl<'a> Round<'a> {
    /// Rewrites the particle that stands in a type or a group. Says `false` if that needs no rewriting.
    pub(super) fn rewrite_model(&mut self, models: &mut Models<'a>, owner: Item) -> bool {
        let schema = self.components.schema;
        let Some(old) = schema.particle_of(owner) else { return false };
        let written = models.model(&[old]);
        let has_misplaced_all = models.misplaced_all(old, Position::WholeContent).is_some();
        if !has_misplaced_all && is_deterministic(&models.grammar, written) {
            return false;
        }
        let mut with_all: FxHashSet<GroupId> = models.groups.keys().copied().collect();
        with_all.retain(|&id| models.misplaced_all(&Term::Group(id).into(), Position::Nested).is_some());
        let mut leaves = Leaves { models, merged: FxHashMap::default(), with_all, absorbed: Vec::new() };
        let (result, loss) = self.deterministic_superset(&mut leaves, written);

        let mut own = Vec::new();
        old.each(&mut |part| own.extend(part.term.element()));
        own.retain(|&element| leaves.count(result, element) == 1 && !self.editor.holders.contains_key(&element));
        // The old particle goes first, so that no declaration is taken to stand in it still.
        self.editor.schema.set_particle(owner, Particle::sequence(Vec::new()));
        let new = self.written(&leaves, result, &own, self.document_of(owner));
        let new = if matches!(owner, Item::Group(_)) { new.into_group_body() } else { new.into_type_body() };
        self.editor.schema.set_particle(owner, Particle { meta: old.meta.clone(), ..new });
        self.touched.insert(owner);
        self.editor.absorbed.append(&mut leaves.absorbed);

        let span = schema.meta(owner).span;
        self.editor
            .changed(span.or(old.meta.span), format!("the content model of this {} was rewritten", owner.space()));
        let (kind, message) = match loss {
            Some(kind @ LossKind::Wildcard) => {
                (kind, "a wildcard competes with other particles here, and had to absorb them")
            }
            Some(kind @ LossKind::CompetingTypes) => {
                (kind, "declarations of one name compete here, and had to become one")
            }
            _ if has_misplaced_all && self.editor.is_downgraded() => {
                (LossKind::Interleave, "XSD 1.0 has no `all` like this one, so its children got a looser model")
            }
            _ => (LossKind::NondeterministicContent, "no deterministic model allows just this order of children"),
        };
        if loss.is_none() {
            // It should be exact, which the proof will check. No other difference must be put down to it.
            self.editor.causes.push(Cause { span, ..Cause::general(kind, message) });
            return true;
        }
        for user in self.types_with(owner) {
            self.editor.may_widen(kind, Type::Complex(user), span, message);
        }
        true
    }

    /// A deterministic model that includes this one, with the kind of loss that it may be.
    fn deterministic_superset(&self, leaves: &mut Leaves<'_, '_>, written: ExprId) -> (ExprId, Option<LossKind>) {
        let model = self.with_like_leaves_joined(leaves, written);
        let mut suspects = Vec::new();
        let mut determinized = |grammar: &mut Grammar, model| {
            Determinizer::expanding_interleaves(grammar).determinize_or_widen(grammar, model, &mut suspects)
        };
        // The determinizer takes each leaf for a name of its own, so leaves that share names may still compete.
        let result = determinized(&mut leaves.models.grammar, model);
        if is_deterministic(&leaves.models.grammar, result) {
            return (result, (!suspects.is_empty()).then_some(LossKind::NondeterministicContent));
        }
        let is_wildcard = |&rule: &RuleId| matches!(leaves.models.leaf_of(rule), Some(Leaf::Any(_)));
        let has_wildcard = leaves.models.grammar.children(model).iter().any(is_wildcard);
        let tight =
            self.joined_where_they_meet(leaves, model).filter(|&tight| is_deterministic(&leaves.models.grammar, tight));
        let result = tight.unwrap_or_else(|| {
            let joined = self.joined_everywhere(leaves, model);
            determinized(&mut leaves.models.grammar, joined)
        });
        (result, Some(if has_wildcard { LossKind::Wildcard } else { LossKind::CompetingTypes }))
    }

    /// The model with one leaf for each set of declarations that could take each other's place.
    fn with_like_leaves_joined(&self, leaves: &mut Leaves<'_, '_>, model: ExprId) -> ExprId {
        let schema = self.components.schema;
        let models = &mut *leaves.models;
        let mut firsts = FxHashMap::<_, Vec<(ElementId, RuleId)>>::default();
        let mut memo = Memo::default();
        for rule in models.grammar.children(model) {
            let Some(&Leaf::Element(id)) = models.leaf_of(rule) else { continue };
            let namesakes = firsts.entry(&schema[id].name).or_default();
            match namesakes.iter().find(|first| are_alike(schema, first.0, id)) {
                Some(first) => _ = memo.insert(models.grammar.element(rule), models.grammar.element(first.1)),
                None => namesakes.push((id, rule)),
            }
        }
        models.grammar.map_elements(model, &mut memo, |_, _| None)
    }

    /// Whether a lax wildcard takes all that the element does. It would hold a local one, or anything in that, against a
    /// global declaration of the same name.
    fn survives_lax(&self, id: ElementId) -> bool {
        let components = self.components;
        let schema = components.schema;
        let is_shadowed = |item: Item| {
            !schema.is_global(item)
                && components
                    .globals
                    .iter()
                    .any(|&global| global.space() == item.space() && schema.name(global) == schema.name(item))
        };
        let skips = |particle: &Particle| {
            let mut found = false;
            particle
                .each(&mut |part| found |= matches!(&part.term, Term::Any(any) if any.mode == ProcessContents::Skip));
            found
        };
        let is_at_risk = |&item: &Item| match item {
            Item::Element(_) => is_shadowed(item),
            Item::Group(id) => skips(&schema[id].model),
            Item::Complex(id) => {
                let complex = components.complex(Type::Complex(id));
                complex.parts().iter().any(|part| skips(part))
                    || complex
                        .attributes
                        .uses
                        .values()
                        .any(|&usage| is_shadowed(Item::Attribute(schema[usage].attribute)))
                    || complex.attributes.wildcard.as_ref().is_some_and(|any| any.1 == ProcessContents::Skip)
            }
            _ => false,
        };
        schema[id].is_global || !Occurring::below(components, [id]).items.iter().any(is_at_risk)
    }

    /// One leaf that takes all that these rivals do.
    fn joined(&self, leaves: &mut Leaves<'_, '_>, rivals: &[RuleId]) -> RuleId {
        let schema = self.components.schema;
        let all = rivals.iter().filter_map(|&rule| leaves.models.leaf_of(rule).cloned()).collect_vec();
        let elements =
            all.iter().filter_map(|leaf| if let Leaf::Element(id) = leaf { Some(*id) } else { None }).collect_vec();
        if elements.len() == all.len() {
            if elements.len() > 1 {
                leaves.merged.entry(rivals[0]).or_default().extend(elements);
            }
            return rivals[0];
        }
        let mode_for = |leaf: &Leaf| match leaf {
            Leaf::Any(wildcard) => wildcard.mode,
            Leaf::Element(id) if schema[*id].is_global => ProcessContents::Strict,
            Leaf::Element(id) if self.survives_lax(*id) => ProcessContents::Lax,
            Leaf::Element(_) => ProcessContents::Skip,
        };
        let mode = all.iter().map(mode_for).fold(ProcessContents::Strict, ProcessContents::weaker);
        leaves
            .absorbed
            .extend(elements.into_iter().filter(|&id| mode == ProcessContents::Skip || !schema[id].is_global));
        // The labels of the rules will not do: in XSD 1.1, those of wildcards are not their real names.
        let names = NameSet::union_all(all.iter().map(|leaf| match leaf {
            Leaf::Any(wildcard) => wildcard.namespaces.names(),
            Leaf::Element(id) => NameSet::from(schema[*id].name.clone()).wildcard_hull(),
        }));
        let leaf =
            leaves.models.leaf(Leaf::Any(Wildcard { namespaces: Namespaces::covering(&names, schema.version), mode }));
        leaves.models.grammar.rule_of(leaf).unwrap_or(rivals[0])
    }

    /// Splits leaves into classes that share no name, each with the leaf that stands for it.
    fn classes(&self, leaves: &mut Leaves<'_, '_>, rules: Vec<RuleId>) -> Vec<(RuleId, Vec<RuleId>)> {
        let mut classes: Vec<(RuleId, Vec<RuleId>)> = Vec::new();
        for rule in rules {
            let mut class = (rule, vec![rule]);
            while let Some(index) = classes
                .iter()
                .position(|other| leaves.models.grammar.label(other.0).overlaps(leaves.models.grammar.label(class.0)))
            {
                class.1.splice(..0, classes.remove(index).1);
                class.0 = self.joined(leaves, &class.1);
            }
            classes.push(class);
        }
        classes
    }

    /// Runs the model as an automaton, and joins in each state just those leaves that compete there.
    fn joined_where_they_meet(&self, leaves: &mut Leaves<'_, '_>, model: ExprId) -> Option<ExprId> {
        let mut engine = Engine::new(&[&leaves.models.grammar]);
        let start = engine.term(&leaves.models.grammar, model);
        let terms = &mut engine.terms;
        let symbol = |rule| Engine::symbol(Side::Left, rule);
        let budget = &mut Budget::new(budgets::REPAIR_A_MODEL);
        let mut letters = OrderedSet::default();
        let explored = Dfa::explore(Vec::new(), start, budget, |&state, budget| {
            let enabled = terms.first_symbols(&[state]).into_iter().filter_map(Engine::rule).collect_vec();
            budget.spend(enabled.len() * enabled.len() / 8)?;
            let mut moves = Vec::new();
            for (leaf, members) in self.classes(leaves, enabled) {
                let letter = terms.one_of(members.into_iter().map(symbol));
                moves.push((letters.insert_full(leaf).0, terms.derive(state, letter)));
                budget.spend(terms.take_work())?;
            }
            Ok((terms.nullable(state), moves))
        });
        let dfa = Dfa { classes: letters.into_iter().map(|rule| vec![symbol(rule)]).collect(), ..explored.ok()?.0 };
        let term = dfa.minimize(budget).ok()?.deterministic_superset(terms, MOST_LEAVES, budget).ok()?;
        Some(expr_of(terms, &mut leaves.models.grammar, term))
    }

    /// The last resort: leaves that share a name become one, wherever they stand.
    fn joined_everywhere(&self, leaves: &mut Leaves<'_, '_>, model: ExprId) -> ExprId {
        let classes = self.classes(leaves, leaves.models.grammar.children(model));
        let joined: FxHashMap<RuleId, RuleId> =
            classes.iter().flat_map(|(leaf, members)| members.iter().map(|&member| (member, *leaf))).collect();
        leaves
            .models
            .grammar
            .map_elements(model, &mut Memo::default(), |grammar, rule| Some(grammar.element(joined[&rule])))
    }

    /// `own` are the declarations that can stay as they are, since they stood in the old model and stand once in the new.
    fn written(&mut self, leaves: &Leaves<'_, '_>, id: ExprId, own: &[ElementId], document: DocumentId) -> Particle {
        let grammar = &leaves.models.grammar;
        if let Some(term) = leaves.reference(id) {
            return term.into();
        }
        let mut parts =
            grammar.operands(id).iter().map(|&part| self.written(leaves, part, own, document)).collect_vec();
        // Xerces takes an empty choice among other particles for one that is always met.
        let is_impossible =
            |part: &Particle| matches!(&part.term, Term::Model(Compositor::Choice, none) if none.is_empty());
        if parts.iter().any(is_impossible) {
            match grammar[id] {
                Expr::Choice(_) => parts.retain(|part| !is_impossible(part)),
                Expr::Repeat(_, occurs) if occurs.min == 0 => return Particle::sequence(Vec::new()),
                _ => return Term::Model(Compositor::Choice, Vec::new()).into(),
            }
        }
        let compositor = if matches!(grammar[id], Expr::Choice(_)) { Compositor::Choice } else { Compositor::Sequence };
        let components = self.components;
        shield(compositor, &mut parts, |term| match *term {
            Term::Element(id) => components.is_head(id),
            _ => matches!(term, Term::Any(_)),
        });
        match grammar[id] {
            Expr::Element(rule) => self.written_leaf(leaves, rule, own, document).into(),
            Expr::Noted(..) => parts.remove(0),
            Expr::Repeat(_, occurs) if parts[0].occurs == Occurs::ONCE => {
                let mut repeated = Particle { occurs, ..parts.remove(0) };
                drop_idle_repeats(&mut repeated);
                repeated
            }
            Expr::Repeat(_, occurs) => Particle { occurs, ..Particle::sequence(parts) },
            Expr::Choice(_) | Expr::NotAllowed => Term::Model(Compositor::Choice, parts).into(),
            _ => Particle::sequence(parts),
        }
    }

    fn written_leaf(&mut self, leaves: &Leaves<'_, '_>, rule: RuleId, own: &[ElementId], document: DocumentId) -> Term {
        let components = self.components;
        let schema = components.schema;
        match (leaves.models.leaf_of(rule), leaves.merged.get(&rule)) {
            (Some(&Leaf::Element(id)), Some(rivals)) => {
                let constraint = rivals.iter().find_map(|&rival| schema[rival].constraint.clone());
                let lenient = Element {
                    kind: Some(self.named_type_of(id)),
                    constraint: constraint.map(|constraint| ValueConstraint { is_fixed: false, ..constraint }),
                    is_nillable: rivals.iter().any(|&rival| schema[rival].is_nillable),
                    blocked: rivals.iter().fold(schema[id].blocked, |blocked, &rival| blocked & schema[rival].blocked),
                    meta: schema[id].meta.clone(),
                    alternatives: schema[id].alternatives.clone(),
                    ..Element::new(schema[id].name.clone())
                };
                self.declared(lenient, document)
            }
            (Some(&Leaf::Element(id)), _) if schema[id].is_abstract => Term::Model(Compositor::Choice, Vec::new()),
            // A reference would bring the element's substitutes along.
            (Some(&Leaf::Element(id)), _) if components.substitution_group(id).len() > 1 => self.copied(id, document),
            (Some(&Leaf::Element(id)), _) if own.contains(&id) => Term::Element(id),
            (Some(&Leaf::Element(id)), _) => self.element_term(id, document),
            (Some(Leaf::Any(wildcard)), _) => self.wildcard_term(wildcard, document),
            (None, _) => Term::Model(Compositor::Choice, Vec::new()),
        }
    }
}

impl Leaves<'_, '_> {
    /// A reference for a group or a substitution group that is still whole.
    fn reference(&self, id: ExprId) -> Option<Term> {
        let grammar = &self.models.grammar;
        if !matches!(grammar[id], Expr::Noted(note, _) if grammar[note].name.is_some())
            || grammar.children(id).iter().any(|rule| self.merged.contains_key(rule))
        {
            return None;
        }
        let group = self
            .models
            .groups
            .iter()
            .find(|entry| *entry.1 == id && !self.with_all.contains(entry.0))
            .map(|entry| Term::Group(*entry.0));
        group.or_else(|| self.models.heads.iter().find(|entry| *entry.1 == id).map(|entry| Term::Element(*entry.0)))
    }

    /// How often the element is written in a model.
    fn count(&self, id: ExprId, element: ElementId) -> usize {
        let grammar = &self.models.grammar;
        match grammar.rule_of(id) {
            Some(rule) => usize::from(self.models.leaf_of(rule) == Some(&Leaf::Element(element))),
            None if self.reference(id).is_some() => 0,
            None => grammar.operands(id).iter().map(|&part| self.count(part, element)).sum(),
        }
    }
}
