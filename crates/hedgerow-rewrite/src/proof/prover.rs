//! Records losses. A witness counts only once the validator has judged it against both the source and the result.

use std::num::NonZeroUsize;

use hedgerow_analysis::compare::{Counterexample, Findings, Search, Undecided};
use hedgerow_analysis::generate::{Generator, Piece, Spelling, Tree};
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::{Direction, Grammar, LossKind, NameSet, OrderedMap, OrderedSet, RuleId, Span};
use hedgerow_xml::XSI;
use itertools::Itertools;

use super::blame::has_wrong_value;
use crate::verdict::Loss;

/// How much work a proof does beyond finding the verdict.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// How many losses of one kind and direction are enough. The verdict needs only one.
    pub enough: Option<NonZeroUsize>,
}

/// What makes two suspects one loss. A named group that many models use gives each a suspect, and is reported once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct LossKey {
    pub kind: LossKind,
    pub direction: Direction,
    pub span: Span,
    pub message: String,
}

/// A document on which the source and the result disagree.
struct Witness {
    text: String,
    /// Whether outside validators would judge it as we do. If not, it confirms the loss but is withheld.
    is_portable: bool,
}

/// The losses so far, and the means to check a witness.
pub(super) struct Prover<'a> {
    pub source_grammar: &'a Grammar,
    pub result_grammar: &'a Grammar,
    source_roots: NameSet,
    source: Validator<'a>,
    result: Validator<'a>,
    spelling: Spelling,
    /// Whether either side is a DTD. A witness on which outside validators disagree is then withheld.
    fixes_prefixes: bool,
    pub effort: Effort,
    pub losses: OrderedMap<LossKey, Loss>,
    /// The suspects that were not tried, since enough of their kind were confirmed.
    pub unexamined: OrderedSet<LossKey>,
}

/// A parser normalizes attribute values only if it has the DTD at hand, so validators that take the DTD apart from
/// the document disagree on values with spare whitespace. Editions of XML disagree on which other characters make a name.
fn is_portable(tree: &mut Tree) -> bool {
    tree.values()
        .iter()
        .all(|value| value.text.is_ascii() && hedgerow_datatypes::Whitespace::Collapse.apply(&value.text) == value.text)
}

/// The names that a root element can have.
pub(crate) fn root_names(grammar: &Grammar) -> NameSet {
    NameSet::union_all(grammar.children(grammar.start).into_iter().map(|rule| grammar.label(rule).clone()))
}

/// Whether the source is an XSD that does not declare this root, and the root has an `xsi:type`. A validator may take
/// such a document all the same, so it is no witness that the source rejects it.
pub(crate) fn is_undeclared_typed_root(source: &Grammar, roots: &NameSet, root: &Tree) -> bool {
    source.origin.interprets_xsi
        && root.pieces.iter().any(|piece| matches!(piece, Piece::Attribute(name, _) if name.is(XSI, "type")))
        && !roots.contains(&root.name)
}

/// The end of the message for a loss that the search could not decide.
pub(super) fn unproven_remark(findings: &Findings) -> &'static str {
    match findings.undecided {
        Some((Undecided::Datatype(..), _)) => " (unproven: the datatypes could not be compared)",
        Some((Undecided::Budget, _)) => " (unproven: the search ran out of budget)",
        Some((Undecided::TooLarge, _)) => " (unproven: a document that shows it is too large to write)",
        None => "",
    }
}

impl<'a> Prover<'a> {
    pub fn new(source: &'a Grammar, result: &'a Grammar, effort: Effort) -> Self {
        Self {
            source_grammar: source,
            result_grammar: result,
            source_roots: root_names(source),
            source: Validator::new(source),
            result: Validator::new(result),
            spelling: Spelling::new(&[source, result]),
            fixes_prefixes: source.origin.fixes_prefixes() || result.origin.fixes_prefixes(),
            effort,
            losses: OrderedMap::default(),
            unexamined: OrderedSet::default(),
        }
    }

    pub fn is_confirmed(&self, key: &LossKey) -> bool {
        self.losses.get(key).is_some_and(|loss| loss.is_confirmed)
    }

    /// The document as a witness, if it shows a difference in this direction.
    fn check(&mut self, mut tree: Tree, direction: Direction) -> Option<Witness> {
        let text = self.spelling.compact(&tree);
        let shows_it = if direction == Direction::Wider {
            self.result.matches_grammar(&text)
                && !self.source.matches_grammar(&text)
                && !is_undeclared_typed_root(self.source_grammar, &self.source_roots, &tree)
        } else {
            !self.result.matches_grammar(&text) && self.source.matches_grammar(&text)
        };
        shows_it.then(|| Witness {
            text,
            is_portable: !self.fixes_prefixes || (self.spelling.keeps_prefixes(&tree) && is_portable(&mut tree)),
        })
    }

    /// Records a loss. It is confirmed if `tree` shows it, and otherwise its message ends in the `remark`.
    pub fn record(&mut self, key: LossKey, element: Option<String>, tree: Option<Tree>, remark: &str) {
        let LossKey { kind, direction, span, message } = key.clone();
        let checked = tree.and_then(|tree| self.check(tree, direction));
        let is_confirmed = checked.is_some();
        // An attempt that failed must not replace what is known.
        if is_confirmed || !self.losses.contains_key(&key) {
            let witness = checked.filter(|witness| witness.is_portable).map(|witness| witness.text);
            let message = if is_confirmed { message } else { message + remark };
            self.losses.insert(key, Loss { kind, direction, element, span, message, witness, is_confirmed });
        }
    }

    /// Whether as many losses of this kind and direction have a witness as the caller asked for.
    pub fn has_enough(&self, key: &LossKey) -> bool {
        let is_alike =
            |loss: &&Loss| loss.witness.is_some() && (loss.kind, loss.direction) == (key.kind, key.direction);
        self.effort.enough.is_some_and(|enough| self.losses.values().filter(is_alike).count() >= enough.get())
    }

    /// Keeps the widenings that conditions have not made up for. `excess` is what a search of the whole found that only
    /// the result accepts. Where no witness shows such a difference yet, it is put down to a suspect in its element.
    /// Each of the `suspects` has the label of its element.
    pub fn keep_remaining_widenings(
        &mut self,
        excess: Findings,
        result: &Grammar,
        mut suspects: Vec<(LossKey, Option<String>)>,
    ) {
        // The trials have shown the others to change nothing.
        suspects.retain(|suspect| self.losses.contains_key(&suspect.0) || self.unexamined.contains(&suspect.0));
        // The trials knew nothing of the conditions. A widening that no document confirmed is most likely made up for.
        self.losses.retain(|key, loss| key.direction != Direction::Wider || loss.is_confirmed);
        self.unexamined.clear();
        let confirmed = self.losses.values().filter(|loss| loss.direction == Direction::Wider);
        let shown: OrderedSet<_> = confirmed.map(|loss| loss.element.clone()).collect();
        let widening =
            |kind, span, message: &str| LossKey { kind, direction: Direction::Wider, span, message: message.into() };
        let place = |rule: Option<RuleId>| rule.map_or(Span::NONE, |rule| result[rule].span);
        let remark = unproven_remark(&excess);
        for Counterexample { pieces, element, deciding_child, .. } in excess.counterexamples {
            let (name, rule) = element.as_ref().map(|(name, rule)| (name.local.to_string(), *rule)).unzip();
            // A suspect has the label of its rule, which may be several names, and a counterexample has one local name.
            let is_here = |element: &Option<String>| match (element, &name) {
                (Some(label), Some(name)) => label.split('|').any(|one| one.trim_start_matches("xml:") == name),
                _ => *element == name,
            };
            if shown.iter().any(is_here) {
                continue;
            }
            let here = suspects.iter().filter(|suspect| is_here(&suspect.1)).map(|suspect| &suspect.0).collect_vec();
            let is_of_value = here.iter().any(|key| key.kind == LossKind::Datatype)
                && element.as_ref().is_some_and(|(name, _)| has_wrong_value(self.source_grammar, name, &pieces));
            // A datatype is to blame just where a value is wrong.
            let possible = here.into_iter().filter(|key| (key.kind == LossKind::Datatype) == is_of_value);
            // If the type of a child decides, a suspect about competing types fits best, and otherwise any other does. Of
            // those, one that has shown a loss in another element is known not to be made up for.
            let fits = |key: &LossKey| (key.kind == LossKind::CompetingTypes) == deciding_child.is_some();
            let likeliest = possible.min_by_key(|key| (!fits(key), !self.is_confirmed(key)));
            let is_wildcard = rule.is_some_and(|rule| result.label(rule).is_wildcard());
            let kind = if is_wildcard { LossKind::Wildcard } else { LossKind::CompetingTypes };
            let other = || widening(kind, place(rule), "what it may hold depends on where it stands");
            let key = likeliest.cloned().unwrap_or_else(other);
            // Differences that no suspect explains are reported once for each kind.
            let is_known = |loss: &Loss| likeliest.is_none() && loss.kind == kind && loss.is_confirmed;
            if !self.is_confirmed(&key) && !self.losses.values().any(is_known) {
                self.record(key, name.filter(|_| !is_wildcard), Generator::root(pieces), "");
            }
        }
        if let Some((_, rule)) = excess.undecided {
            let key = widening(LossKind::Budget, place(rule), "the conditions may not say all");
            self.record(key, rule.map(|rule| result.label(rule).to_string()), None, remark);
        }
    }

    /// Where models differ in this direction but no witness has held, some other rule may make up for them. Only a
    /// search of the whole can tell. `more` is the grammar that is suspected of accepting more than `less`.
    pub fn settle(&mut self, direction: Direction, (more, less): (&Grammar, &Grammar)) {
        let keys = self.losses.keys().filter(|key| key.direction == direction).cloned().collect_vec();
        if keys.is_empty() || keys.iter().any(|key| self.is_confirmed(key)) {
            return;
        }
        let findings = Search::new(more, less).stopping_at_first().documents(1);
        if findings.is_included() {
            self.losses.retain(|key, _| key.direction != direction);
        }
        for counterexample in findings.counterexamples {
            let element = counterexample.element.map(|element| element.0.local.to_string());
            let key = keys.iter().find(|key| self.losses[*key].element == element).unwrap_or(&keys[0]);
            self.record(key.clone(), element, Generator::root(counterexample.pieces), "");
        }
    }
}
