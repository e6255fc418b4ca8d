//! From the record of a rewriting to its verdict.
//!
//! Every step is exact by construction or is in the record. So if the search proves each recorded step exact, the
//! whole is exact; and a witness counts only once the validator has judged it against both the source and the result.

use std::num::NonZeroUsize;

use hedgerow_analysis::compare::{Counterexample, Findings, Search, Undecided};
use hedgerow_analysis::generate::{Generator, Piece, Spelling, Tree};
use hedgerow_analysis::validate::{Checks, Validator};
use hedgerow_grammar::{
    Alphabet, Direction, ExprId, Grammar, LossKind, NameSet, OrderedMap, OrderedSet, RuleId, Span, stack,
};
use hedgerow_xml::XSI;
use hedgerow_xml::dtd::NoLoader;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::differences::differences;
use crate::rewriting::{Change, Stage};
use crate::variants::Variants;
use crate::verdict::{Loss, Proof, verdict};
use crate::{Rewriting, Suspect};

/// What a proof may give out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// How many losses of one kind and direction are enough. The verdict needs only one.
    pub enough: Option<NonZeroUsize>,
}

/// How many independent leaks are looked for past the conditions.
const MOST_LEAKS: usize = 200;

/// Where a few losses of a kind are enough, this many times as many suspects are made ready at first.
const SPARE_TRIALS: usize = 20;

type Key = (LossKind, Direction, Span, String);

/// One suspect of a change, with the key under which it would be a loss.
struct Trial<'a> {
    change: &'a Change,
    suspect: &'a Suspect,
    key: Key,
}

impl<'a> Trial<'a> {
    fn new(change: &'a Change, suspect: &'a Suspect, place: Span) -> Self {
        Self { change, suspect, key: (suspect.kind, change.direction, suspect.span.or(place), suspect.message.clone()) }
    }
}

/// What the changes of one stage are tried on.
struct Bench<'a> {
    grammar: &'a Grammar,
    search: Search<'a>,
    context: Option<Generator<'a>>,
}

struct Prover<'a> {
    source_grammar: &'a Grammar,
    source_roots: NameSet,
    source: Validator<'a>,
    result: Validator<'a>,
    spelling: Spelling,
    /// Whether either side is a DTD. A witness on which outside validators disagree is then withheld.
    fixes_prefixes: bool,
    effort: Effort,
    losses: OrderedMap<Key, Loss>,
    unexamined: OrderedSet<Key>,
}

/// The verdict on the rewriting of `source`.
pub fn prove(source: &Grammar, work: &mut Rewriting, effort: Effort) -> Proof {
    work.seal();
    let stages = std::mem::take(&mut work.stages);
    let proof = prove_stages(source, &work.grammar, stages, None, effort);
    proof
        .and(work.undeclared.iter().filter_map(|(suspect, tree)| undeclared_loss(source, &work.grammar, suspect, tree)))
}

/// The same where conditions make the result accept only what `conditioned` does. The record knows nothing of those, so
/// the whole is compared with the source, and the record only explains what is left. Fails with a valid document that
/// the conditions reject.
pub fn prove_conditioned(
    source: &Grammar,
    work: &mut Rewriting,
    conditioned: &Grammar,
    effort: Effort,
) -> Result<Proof, String> {
    work.seal();
    let mut stages = std::mem::take(&mut work.stages);
    // What is lost on the record would hide what the conditions lose. Each was proved to lose nothing as it was made.
    let has_narrowed =
        stages.iter().flat_map(|stage| &stage.changes).any(|change| change.direction == Direction::Narrower);
    let is_comparable = !has_narrowed && source.origin.is_xsd == conditioned.origin.is_xsd;
    let (leaks, lost) = stack::join(
        || Search::new(conditioned, source).documents(MOST_LEAKS),
        || is_comparable.then(|| differences(source, conditioned, 1).0.pop()).flatten(),
    );
    if let Some(lost) = lost {
        return Err(lost.document);
    }
    for stage in stages.iter_mut().filter(|_| leaks.is_included()) {
        stage.changes.retain(|change| change.direction == Direction::Narrower);
    }
    stages.retain(|stage| !stage.changes.is_empty());
    Ok(prove_stages(source, conditioned, stages, Some(leaks), effort))
}

/// `leaks` is what a search of the whole has found that only the result accepts.
fn prove_stages(
    source: &Grammar,
    result: &Grammar,
    stages: Vec<Stage>,
    mut leaks: Option<Findings>,
    effort: Effort,
) -> Proof {
    let mut losses = Vec::new();
    let mut unexamined = Vec::new();
    if !stages.is_empty() || leaks.as_ref().is_some_and(|leaks| !leaks.is_included()) {
        let spelling = Spelling::new(&[source, result]);
        let mut prover = Prover {
            source_grammar: source,
            source_roots: root_names(source),
            source: Validator::new(source),
            result: Validator::new(result),
            spelling,
            fixes_prefixes: source.origin.fixes_prefixes || result.origin.fixes_prefixes,
            effort,
            losses: OrderedMap::default(),
            unexamined: OrderedSet::default(),
        };
        stages.into_iter().for_each(|stage| prover.stage(stage));
        match leaks.take() {
            Some(leaks) => prover.keep_only(leaks, result),
            None => prover.settle(Direction::Wider, (result, source)),
        }
        prover.settle(Direction::Narrower, (source, result));
        unexamined.extend(prover.unexamined.iter().filter(|&key| !prover.losses.contains_key(key)).map(|key| key.0));
        losses.extend(prover.losses.into_values());
    }
    losses.extend(unchecked_assertions(source));
    losses.extend(source.origin.unknown_datatypes.iter().unique_by(|unknown| &unknown.1).map(|(span, name)| Loss {
        kind: LossKind::Datatype,
        direction: Direction::Wider,
        element: None,
        span: *span,
        message: format!("the datatype {name} is unknown, and became a string"),
        witness: None,
        is_confirmed: false,
    }));
    Proof { unexamined, ..verdict(losses) }
}

/// A loss for each assertion of the source that its grammar lacks.
pub(crate) fn unchecked_assertions(source: &Grammar) -> impl Iterator<Item = Loss> {
    source.origin.unchecked.iter().map(|(span, what)| Loss {
        kind: LossKind::Assertion,
        direction: Direction::Wider,
        element: None,
        span: *span,
        message: format!("{what} is beyond a grammar, and was dropped"),
        witness: None,
        is_confirmed: false,
    })
}

fn undeclared_loss(source: &Grammar, result: &Grammar, suspect: &Suspect, tree: &Tree) -> Option<Loss> {
    let (text, checks) =
        (Spelling::new(&[source, result]).compact(tree), Checks { namespace_defaults: true, ..Checks::default() });
    let accepts = |grammar| Validator::new(grammar).validate(text.as_bytes(), &mut NoLoader, checks).count == 0;
    let Suspect { kind, span, message, .. } = suspect.clone();
    (accepts(result) && !accepts(source)).then_some(Loss {
        kind,
        direction: Direction::Wider,
        element: None,
        span,
        message,
        witness: Some(text),
        is_confirmed: true,
    })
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
    source.origin.is_xsd
        && root.pieces.iter().any(|piece| matches!(piece, Piece::Attribute(name, _) if name.is(XSI, "type")))
        && !roots.contains(&root.name)
}

fn why_open(findings: &Findings) -> &'static str {
    match findings.undecided {
        Some((Undecided::Datatype(..), _)) => " (unproven: the datatypes could not be compared)",
        Some((Undecided::Budget, _)) => " (unproven: the search ran out of budget)",
        Some((Undecided::TooLarge, _)) => " (unproven: a document that shows it is too large to write)",
        None => "",
    }
}

impl Prover<'_> {
    fn is_confirmed(&self, key: &Key) -> bool {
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

    fn record(&mut self, key: Key, element: Option<String>, tree: Option<Tree>, remark: &str) {
        let (kind, direction, span, message) = key.clone();
        let checked = tree.and_then(|tree| self.check(tree, direction));
        if checked.is_some() || !self.losses.contains_key(&key) {
            let (is_confirmed, witness) =
                (checked.is_some(), checked.filter(|checked| checked.1).map(|checked| checked.0));
            let message = if is_confirmed { message } else { message + remark };
            self.losses.insert(key, Loss { kind, direction, element, span, message, witness, is_confirmed });
        }
    }

    fn has_enough(&self, key: &Key) -> bool {
        let is_alike = |loss: &&Loss| loss.witness.is_some() && (loss.kind, loss.direction) == (key.0, key.1);
        self.effort.enough.is_some_and(|enough| self.losses.values().filter(is_alike).count() >= enough.get())
    }

    fn stage(&mut self, Stage { mut grammar, context, mut changes }: Stage) {
        if self.effort.enough.is_some() {
            // Small models are the quickest to search, and give the shortest witnesses.
            changes.sort_by_key(|change| grammar.size(change.before));
        }
        let mut variants = Variants::default();
        let mut trials = Vec::new();
        for change in &changes {
            let place = change.owner.map_or_else(|| grammar.span(change.before), |rule| grammar[rule].span);
            let trial = |suspect| Trial::new(change, suspect, place);
            trials.extend(change.suspects.iter().map(trial));
        }
        // A variant takes long to make, and most are not needed, since the first with its key shows the loss.
        let mut keys = FxHashSet::default();
        let mut counts = FxHashMap::<_, usize>::default();
        let mut first_round = Vec::new();
        let mut second_round = Vec::new();
        for trial in &trials {
            let Trial { change, suspect, key } = trial;
            let count = counts.entry((key.0, key.1)).or_default();
            let is_wanted = self.effort.enough.is_none_or(|enough| *count < SPARE_TRIALS * enough.get());
            if !(Variants::is_whole(change, suspect) || is_wanted && keys.insert(key)) {
                second_round.push(trial);
            } else if let Some(part) = variants.sample(&mut grammar, change, suspect) {
                first_round.push((trial, part));
                second_round.push(trial);
            } else {
                first_round.push((trial, variants.of(&mut grammar, change, suspect)));
            }
            *count += usize::from(keys.contains(key));
        }
        let context = context.as_ref();
        self.round(&grammar, context, &first_round, &[]);
        second_round.retain(|trial| self.is_open(&trial.key));
        let with_variant = |trial: &'_ Trial<'_>| variants.of(&mut grammar, trial.change, trial.suspect);
        let second_round =
            second_round.iter().copied().zip(second_round.iter().copied().map(with_variant)).collect_vec();
        let mut together = trials.chunk_by(|a, b| std::ptr::eq(a.change, b.change)).collect_vec();
        together.retain(|trials| trials.len() > 1 && self.are_exact(trials));
        self.round(&grammar, context, &second_round, &together);
    }

    /// Whether none of these has shown a loss, or was passed over.
    fn are_exact(&self, trials: &[Trial<'_>]) -> bool {
        !trials.iter().any(|trial| self.losses.contains_key(&trial.key) || self.unexamined.contains(&trial.key))
    }

    /// Whether a suspect with this key is to be tried. If there is just no need for more of its kind, that is recorded.
    fn is_open(&mut self, key: &Key) -> bool {
        let is_confirmed = self.is_confirmed(key);
        let is_spare = !is_confirmed && self.has_enough(key);
        self.unexamined.extend(is_spare.then(|| key.clone()));
        !is_confirmed && !is_spare
    }

    /// Tries each suspect on its variant, and then the suspects of some changes `together`.
    fn round(
        &mut self,
        grammar: &Grammar,
        context: Option<&Grammar>,
        alone: &[(&Trial<'_>, ExprId)],
        together: &[&[Trial<'_>]],
    ) {
        if alone.is_empty() && together.is_empty() {
            return;
        }
        let context = context.map(|context| Generator::new(context, Alphabet::new(context.name_sets())));
        let bench = &mut Bench { grammar, search: Search::new(grammar, grammar).hasty(), context };
        for &(trial, after) in alone {
            self.try_change(bench, trial, after);
        }
        // Parts that are each exact may not be so together.
        for trials in together {
            if self.are_exact(trials) {
                self.try_change(bench, &trials[0], trials[0].change.after);
            }
        }
    }

    fn try_change(&mut self, bench: &mut Bench<'_>, Trial { change, key, .. }: &Trial<'_>, after: ExprId) {
        const TRIES: usize = 3;
        if !self.is_open(key) {
            return;
        }
        let (more, less) =
            if change.direction == Direction::Wider { (after, change.before) } else { (change.before, after) };
        let (findings, element) =
            (bench.search.models(more, less, TRIES), change.owner.map(|rule| bench.grammar.label(rule).to_string()));
        if findings.undecided.is_some() {
            self.record(key.clone(), element.clone(), None, why_open(&findings));
        }
        let generator = bench.context.as_mut().unwrap_or(&mut bench.search.generator);
        for counterexample in findings.counterexamples {
            if !self.is_confirmed(key) {
                generator.begin();
                self.record(
                    key.clone(),
                    element.clone(),
                    generator.document_around(change.owner, counterexample.pieces),
                    "",
                );
            }
        }
    }

    /// Keeps the widenings that conditions have not made up for. A leak that no witness shows yet is put down to a
    /// suspect in its element.
    fn keep_only(&mut self, leaks: Findings, result: &Grammar) {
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
    fn settle(&mut self, direction: Direction, (more, less): (&Grammar, &Grammar)) {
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
