//! Records losses. A witness counts only once the validator has judged it against both the source and the result.

use std::num::NonZeroUsize;

use hedgerow_analysis::compare::{Counterexample, Findings, Search, Undecided};
use hedgerow_analysis::generate::{Generator, Piece, Spelling, Tree};
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::{Direction, Grammar, LossKind, NameSet, OrderedMap, OrderedSet, RuleId, Span};
use hedgerow_xml::XSI;
use itertools::Itertools;

use crate::verdict::Loss;

/// What a proof may give out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// How many losses of one kind and direction are enough. The verdict needs only one.
    pub enough: Option<NonZeroUsize>,
}

pub(super) type Key = (LossKind, Direction, Span, String);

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
    pub losses: OrderedMap<Key, Loss>,
    pub unexamined: OrderedSet<Key>,
}

/// A parser normalizes attribute values only if it has the DTD at hand, so validators that take the DTD apart from
/// the document disagree on values with spare whitespace. Editions of XML disagree on which other characters make a name.
fn is_portable(tree: &mut Tree) -> bool {
    tree.values()
        .iter()
        .all(|value| value.text.is_ascii() && hedgerow_datatypes::Whitespace::Collapse.apply(&value.text) == value.text)
}

pub(crate) fn root_names(grammar: &Grammar) -> NameSet {
    NameSet::union_all(grammar.children(grammar.start).into_iter().map(|rule| grammar.label(rule).clone()))
}

/// Whether the source is an XSD that has no such root, but might take it all the same since it names its type.
pub(crate) fn is_typed_stranger(source: &Grammar, roots: &NameSet, root: &Tree) -> bool {
    source.origin.interprets_xsi
        && root.pieces.iter().any(|piece| matches!(piece, Piece::Attribute(name, _) if name.is(XSI, "type")))
        && !roots.contains(&root.name)
}

pub(super) fn why_open(findings: &Findings) -> &'static str {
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

    pub fn is_confirmed(&self, key: &Key) -> bool {
        self.losses.get(key).is_some_and(|loss| loss.is_confirmed)
    }

    /// The document as text if it shows a difference in this direction, and whether to give it out.
    fn check(&mut self, mut tree: Tree, direction: Direction) -> Option<(String, bool)> {
        let text = self.spelling.compact(&tree);
        let is_wider = direction == Direction::Wider;
        let shows = self.result.accepts(&text, false) == is_wider && self.source.accepts(&text, false) != is_wider;
        let shows = shows && !(is_wider && is_typed_stranger(self.source_grammar, &self.source_roots, &tree));
        shows.then(|| (text, !self.fixes_prefixes || (self.spelling.keeps_prefixes(&tree) && is_portable(&mut tree))))
    }

    pub fn record(&mut self, key: Key, element: Option<String>, tree: Option<Tree>, remark: &str) {
        let (kind, direction, span, message) = key.clone();
        let checked = tree.and_then(|tree| self.check(tree, direction));
        if checked.is_some() || !self.losses.contains_key(&key) {
            let is_confirmed = checked.is_some();
            let witness = checked.filter(|checked| checked.1).map(|checked| checked.0);
            let message = if is_confirmed { message } else { message + remark };
            self.losses.insert(key, Loss { kind, direction, element, span, message, witness, is_confirmed });
        }
    }

    pub fn has_enough(&self, key: &Key) -> bool {
        let is_alike = |loss: &&Loss| loss.witness.is_some() && (loss.kind, loss.direction) == (key.0, key.1);
        self.effort.enough.is_some_and(|enough| self.losses.values().filter(is_alike).count() >= enough.get())
    }

    /// Keeps the widenings that conditions have not made up for. A leak that no witness shows yet is put down to a
    /// suspect in its element.
    pub fn keep_only(&mut self, leaks: Findings, result: &Grammar) {
        let suspects = self.losses.iter().filter(|entry| entry.0.1 == Direction::Wider);
        let suspects = suspects.map(|(key, loss)| (key.clone(), loss.element.clone())).collect_vec();
        self.losses.retain(|key, loss| key.1 != Direction::Wider || loss.is_confirmed);
        self.unexamined.clear();
        let shown: OrderedSet<_> = self
            .losses
            .iter()
            .filter(|entry| entry.0.1 == Direction::Wider)
            .map(|entry| entry.1.element.clone())
            .collect();
        let place = |rule: Option<RuleId>| rule.map_or(Span::NONE, |rule| result[rule].span);
        let remark = why_open(&leaks);
        for Counterexample { pieces, element, telling_child, .. } in leaks.counterexamples {
            let (name, rule) = element.map(|(name, rule)| (name.local.to_string(), rule)).unzip();
            let is_here = |element: &Option<String>| match (element, &name) {
                (Some(label), Some(name)) => label.split('|').any(|one| one.trim_start_matches("xml:") == name),
                _ => *element == name,
            };
            let here = suspects.iter().filter(|suspect| is_here(&suspect.1)).map(|suspect| &suspect.0);
            let likeliest = here.min_by_key(|key| (key.0 == LossKind::CompetingTypes) != telling_child.is_some());
            let is_skipped = rule.is_some_and(|rule| result.label(rule).is_wildcard());
            let kind = if is_skipped { LossKind::Wildcard } else { LossKind::CompetingTypes };
            let other =
                || (kind, Direction::Wider, place(rule), "what it may hold depends on where it stands".to_owned());
            let key = likeliest.cloned().unwrap_or_else(other);
            let is_known = |loss: &Loss| likeliest.is_none() && loss.kind == kind && loss.is_confirmed;
            if !shown.iter().any(is_here) && !self.is_confirmed(&key) && !self.losses.values().any(is_known) {
                self.record(key, name.filter(|_| !is_skipped), Generator::root(pieces), "");
            }
        }
        if let Some((_, rule)) = leaks.undecided {
            let key = (LossKind::Budget, Direction::Wider, place(rule), "the conditions may not say all".to_owned());
            self.record(key, rule.map(|rule| result.label(rule).to_string()), None, remark);
        }
    }

    /// Where steps differ but no witness has held, some other rule may make up for them. Only a search of the whole
    /// can tell.
    pub fn settle(&mut self, direction: Direction, (more, less): (&Grammar, &Grammar)) {
        let keys = self.losses.keys().filter(|key| key.1 == direction).cloned().collect_vec();
        if keys.is_empty() || keys.iter().any(|key| self.is_confirmed(key)) {
            return;
        }
        let findings = Search::new(more, less).hasty().documents(1);
        if findings.is_included() {
            self.losses.retain(|key, _| key.1 != direction);
        }
        for counterexample in findings.counterexamples {
            let element = counterexample.element.map(|element| element.0.local.to_string());
            let key = keys.iter().find(|key| self.losses[*key].element == element).unwrap_or(&keys[0]);
            self.record(key.clone(), element, Generator::root(counterexample.pieces), "");
        }
    }
}
