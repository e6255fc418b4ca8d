//! Learns conditions that make a fitted grammar as narrow as its source.
//!
//! Each rule of the result has a *wide* model, which is its own content, and an *exact* model, which is the content of
//! the source's rules that it stands for. The learner takes a shortest word that only the wide model has, finds facts
//! about it that no exact word has, and negates them. That gives one *clause*. It goes on until no such word is left.
//! So no kind of loss needs code of its own.
//!
//! A clause is kept only once it is proved that no exact word breaks it, so the conditions never reject a valid
//! document. They may be too few, where a budget runs out or a clause would be unreadable. That is for the proof of the
//! conversion to find.
//!
//! # A worked example
//!
//! XSD cannot let an attribute's value choose the children, so fitting widens this content:
//!
//! ```text
//! exact:  @id, ((@method = "card", number) | @method = "cash")
//! wide:   @id, @method = ("card" | "cash"), number?
//! ```
//!
//! 1. `correspondence` finds that these two models meet the same elements.
//! 2. `common` leaves out `@id`, which both have alike.
//! 3. `abstraction` writes what is left over an `alphabet` whose letters do not overlap. `values` divides the values of
//!    `@method` into the classes `card` and `cash`, and the child `number` is the third letter. Children that share a
//!    name but differ in content would be divided by `kinds`. The models are now `(card, number) | cash` and `(card |
//!    cash), number?`.
//! 4. `bans` has nothing to do, since each letter occurs in some exact word.
//! 5. `solve` takes `card` from the `counterexamples`. Its first set of `candidates`, "has `card` and not `cash`", is true of
//!    an exact word too. The next is not: "has `card`, and neither `cash` nor `number`". That stays impossible without
//!    its first fact, so `generalize` drops that. Its negation is the clause "has `cash` or `number`".
//! 6. The next counterexample is `cash, number`. It is cut down to "has `number` and not `card`", and negated. Then no
//!    counterexample is left.
//! 7. The letters become tests on documents again, and `length` finds both clauses short enough:
//!
//! ```text
//! @method[normalize-space() = 'cash'] or number
//! not(number) or @method[normalize-space() = 'card']
//! ```
//!
//! `outline` answers whether an exact word has some facts. Larger models are first split into `parts`, and `naming` gives
//! tests the names that the source has for them.

mod abstraction;
mod ahead;
mod alphabet;
mod bans;
mod candidates;
mod common;
mod correspondence;
mod counterexamples;
mod descendants;
mod diagram;
mod facts;
mod generalize;
mod kinds;
mod learner;
mod length;
mod matcher;
mod naming;
mod outline;
mod parts;
mod problem;
#[cfg(test)]
mod properties;
mod solve;
#[cfg(test)]
mod tests;
mod unfoldable;
mod unfolding;
mod values;

use hedgerow_automata::{OrderedMap, OrderedSet};
use hedgerow_grammar::{ExprId, FileId, Grammar, Memo, RuleId};

pub(crate) use correspondence::Correspondence;
pub use correspondence::Variants;
pub use length::LengthLimiter;
pub(crate) use unfolding::Cases;

use crate::{Condition, Dialect, TypeSelector};

/// The conditions for the rules of a result.
pub struct Learned {
    /// The conditions of each rule that has any.
    pub conditions: OrderedMap<RuleId, Vec<Condition>>,
    /// The rules whose conditions were given up before they were complete.
    pub incomplete: OrderedSet<RuleId>,
    /// Whether some test may take one kind of element for another that XPath could tell from it.
    pub confuses_kinds: bool,
    /// For Schematron, what else the elements of a rule must meet as the root, which has no parent to test its kind.
    pub(crate) of_roots: Vec<(RuleId, Vec<Condition>)>,
    /// What the contexts must ask of ancestors, beside their names.
    pub(crate) cases: Cases,
    /// The result, with the rules of the source added to it.
    pub(crate) grammar: Grammar,
    /// The start of the source in that grammar.
    pub(crate) source: ExprId,
    pub(crate) correspondences: OrderedMap<RuleId, Correspondence>,
}

/// Learns conditions for the rules of `result`, which was fitted from `source`, such that the dialect can write them.
pub fn learn(source: &Grammar, result: &Grammar, variants: &Variants, dialect: Dialect) -> Learned {
    let mut grammar = result.clone();
    let source = grammar.import(source, FileId::MAIN)[source.start.index()];
    let type_selector = &mut TypeSelector::default();
    let correspondences = correspondence::correspondences(&mut grammar, source, variants, type_selector);
    learn_rules(grammar, source, correspondences, variants, Cases::default(), dialect)
}

/// Like [`learn`], for Schematron whose contexts tell kinds that recur apart by their ancestors. `incomplete` is what
/// [`learn`] left so. `None` if contexts cannot do more than that did.
pub fn learn_by_ancestors(
    source: &Grammar,
    result: &Grammar,
    incomplete: &OrderedSet<RuleId>,
    dialect: Dialect,
) -> Option<Learned> {
    let mut grammar = result.clone();
    let source = grammar.import(source, FileId::MAIN)[source.start.index()];
    let (correspondences, cases) = unfolding::unfold(&mut grammar, source, incomplete)?;
    let learned = learn_rules(grammar, source, correspondences, &Variants::default(), cases, dialect);
    // If every name that was left open still is, the cause is not the kinds, and to apply the rules would be wasted.
    let is_still_open =
        |&rule: &RuleId| learned.incomplete.iter().any(|&own| learned.grammar.label(own) == result.label(rule));
    (incomplete.is_empty() || !incomplete.iter().all(is_still_open)).then_some(learned)
}

/// Learns the conditions of each rule that has a correspondence. `grammar` also holds the source, below `source`.
fn learn_rules(
    mut grammar: Grammar,
    source: ExprId,
    correspondences: OrderedMap<RuleId, Correspondence>,
    variants: &Variants,
    cases: Cases,
    dialect: Dialect,
) -> Learned {
    let type_selector = &mut TypeSelector::default();
    let memo = &mut Memo::default();
    let selectors: OrderedMap<RuleId, &Condition> =
        variants.values().flatten().map(|variant| (variant.0, &variant.1)).collect();
    let mut models = Vec::new();
    // A rule with variants gets its conditions on those, and a wildcard has no declaration that could carry any.
    for (&rule, correspondence) in &correspondences {
        if variants.contains_key(&rule) || !correspondence.takes_conditions || cases.rules.contains_key(&rule) {
            continue;
        }
        let exact = grammar.choice(correspondence.contents.iter().copied());
        let wide = correspondence::wide_model(&mut grammar, rule, &correspondences, memo);
        // A variant sees only the elements that its selector picks, so its conditions need not repeat that.
        let selected =
            selectors.get(&rule).and_then(|selector| type_selector.restrict(&mut grammar, wide, selector).ok());
        models.push((rule, exact, selected.unwrap_or(wide)));
    }
    let roots = if dialect == Dialect::XPath2 {
        Vec::new()
    } else {
        correspondence::roots(&mut grammar, source, &correspondences)
    };
    let mut learner = learner::Learner::new(grammar, dialect);
    learner.solve_ahead(models.iter().map(|&(_, exact, wide)| [exact, wide]));
    let conditions = models.iter().map(|&(rule, exact, wide)| {
        let clauses = learner.clauses(exact, wide);
        (rule, learner.with_own_kinds(&Vec::from_iter(correspondences[&rule].source_rules.iter().copied()), clauses))
    });
    let conditions = conditions.filter(|entry| !entry.1.is_empty()).collect();
    let incomplete =
        models.into_iter().filter(|model| !learner.is_solved(model.1, model.2)).map(|model| model.0).collect();
    let of_roots = roots.into_iter().map(|(rule, [exact, wide])| (rule, learner.clauses(exact, wide))).collect();
    let learner::Learner { grammar, confuses_kinds, .. } = learner;
    Learned { conditions, incomplete, confuses_kinds, of_roots, cases, grammar, source, correspondences }
}
