//! Tries the suspects of one stage, in two rounds.
//!
//! The first round has what is most likely to show a loss at little cost: one suspect for each loss, on a sample if its
//! model is vast. The second has the suspects whose loss is still not confirmed, on their full variants.

use hedgerow_analysis::compare::Search;
use hedgerow_analysis::generate::Generator;
use hedgerow_grammar::{Alphabet, Direction, ExprId, Grammar, Span, stack};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::prover::{LossKey, Prover, unproven_remark};
use super::variants::Variants;
use crate::Suspect;
use crate::rewriting::{Change, Stage};

/// Where a few losses of a kind are enough, this many times as many suspects are made ready at first.
const SPARE_TRIALS: usize = 20;

/// From this many on, trials are shared between two threads.
const MANY_TRIALS: usize = 200;
/// Neighbouring trials have much in common, so each thread takes this many losses in a row.
const TRIALS_IN_A_ROW: usize = 50;

/// One suspect of a change, with the key under which it would be a loss.
struct Trial<'a> {
    change: &'a Change,
    suspect: &'a Suspect,
    key: LossKey,
}

impl<'a> Trial<'a> {
    fn new(change: &'a Change, suspect: &'a Suspect, place: Span) -> Self {
        let span = suspect.span.or(place);
        let key = LossKey { kind: suspect.kind, direction: change.direction, span, message: suspect.message.clone() };
        Self { change, suspect, key }
    }

    /// One for each suspect of the change.
    fn all(grammar: &Grammar, change: &'a Change) -> impl Iterator<Item = Self> + use<'a> {
        let place = change.owner.map_or_else(|| grammar.span(change.before), |rule| grammar[rule].span);
        change.suspects.iter().map(move |suspect| Self::new(change, suspect, place))
    }
}

/// Each suspected widening of a stage, with the label of its element. One in a named group comes once for each element.
pub(super) fn widenings(Stage { grammar, changes, .. }: &Stage) -> impl Iterator<Item = (LossKey, Option<String>)> {
    changes.iter().filter(|change| change.direction == Direction::Wider).flat_map(|change| {
        let element = change.owner.map(|rule| grammar.label(rule).to_string());
        Trial::all(grammar, change).map(move |trial| (trial.key, element.clone()))
    })
}

/// What the changes of one stage are tried on.
struct Searcher<'a> {
    grammar: &'a Grammar,
    /// It compares models of that one grammar, and keeps what it learns from trial to trial.
    search: Search<'a>,
    /// Makes the document around a counterexample, if the stage's own grammar cannot.
    context: Option<Generator<'a>>,
}

impl Prover<'_> {
    /// Tries the suspects of a stage, and records the losses.
    pub fn stage(&mut self, Stage { mut grammar, context, mut changes }: Stage) {
        if self.effort.enough.is_some() {
            // Small models are the quickest to search, and give the shortest witnesses.
            changes.sort_by_key(|change| grammar.size(change.before));
        }
        let mut variants = Variants::default();
        let mut trials = Vec::new();
        for change in &changes {
            trials.extend(Trial::all(&grammar, change));
        }
        // A variant takes long to make, and most are not needed, since the first with its key shows the loss.
        let mut keys = FxHashSet::default();
        let mut counts = FxHashMap::<_, usize>::default();
        let mut first_round = Vec::new();
        let mut second_round = Vec::new();
        for trial in &trials {
            let Trial { change, suspect, key } = trial;
            let count = counts.entry((key.kind, key.direction)).or_default();
            let is_wanted = self.effort.enough.is_none_or(|enough| *count < SPARE_TRIALS * enough.get());
            let goes_first = Variants::is_whole(change, suspect) || (is_wanted && keys.insert(key));
            if !goes_first {
                second_round.push(trial);
            } else if let Some(part) = variants.sample(&mut grammar, change, suspect) {
                // A sample can show a loss but cannot rule one out, so the trial keeps its place in the second round.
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
        let mut variant_of = |trial: &Trial<'_>| variants.of(&mut grammar, trial.change, trial.suspect);
        let with_variant = |trial| (trial, variant_of(trial));
        let second_round = second_round.into_iter().map(with_variant).collect_vec();
        // The changes with several suspects, of which none has shown a loss so far.
        let mut together = trials.chunk_by(|a, b| std::ptr::eq(a.change, b.change)).collect_vec();
        together.retain(|trials| trials.len() > 1 && self.are_exact(trials));
        self.round(&grammar, context, &second_round, &together);
    }

    /// Whether none of these has shown a loss, and none was passed over.
    fn are_exact(&self, trials: &[Trial<'_>]) -> bool {
        !trials.iter().any(|trial| self.losses.contains_key(&trial.key) || self.unexamined.contains(&trial.key))
    }

    /// Whether a suspect with this key is to be tried. If there is just no need for more of its kind, that is recorded.
    fn is_open(&mut self, key: &LossKey) -> bool {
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
        if self.effort.enough.is_some() || alone.len() < MANY_TRIALS {
            return self.try_all(grammar, context, alone, together);
        }
        // The halves do not depend on the number of cores, and so neither do the witnesses. All trials for one loss go
        // to one thread, which can stop at the first that confirms it.
        let mut halves = FxHashMap::default();
        let (ours, theirs): (Vec<_>, Vec<_>) =
            alone.iter().filter(|(trial, _)| !self.is_confirmed(&trial.key)).partition(|(trial, _)| {
                let next = (halves.len() / TRIALS_IN_A_ROW).is_multiple_of(2);
                *halves.entry(&trial.key).or_insert(next)
            });
        let Self { source_grammar, result_grammar, effort, .. } = *self;
        let other_half = || {
            let mut prover = Prover::new(source_grammar, result_grammar, effort);
            prover.try_all(grammar, context, &theirs, &[]);
            prover.losses
        };
        for (key, loss) in stack::join(|| self.try_all(grammar, context, &ours, &[]), other_half).1 {
            if loss.is_confirmed || !self.losses.contains_key(&key) {
                self.losses.insert(key, loss);
            }
        }
        self.try_all(grammar, context, &[], together);
    }

    fn try_all(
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
        let searcher = &mut Searcher { grammar, search: Search::new(grammar, grammar).stopping_at_first(), context };
        for &(trial, after) in alone {
            self.try_change(searcher, trial, after);
        }
        // Parts that are each exact may not be so together.
        for trials in together {
            if self.are_exact(trials) {
                self.try_change(searcher, &trials[0], trials[0].change.after);
            }
        }
    }

    /// Compares the model before a change with `after`, and records a loss unless they are proved equal.
    fn try_change(&mut self, searcher: &mut Searcher<'_>, Trial { change, key, .. }: &Trial<'_>, after: ExprId) {
        /// A counterexample may fail as a witness, where another rule accepts it. So this many are tried.
        const TRIES: usize = 3;
        if !self.is_open(key) {
            return;
        }
        let (more, less) =
            if change.direction == Direction::Wider { (after, change.before) } else { (change.before, after) };
        let findings = searcher.search.models(more, less, TRIES);
        let element = change.owner.map(|rule| searcher.grammar.label(rule).to_string());
        if findings.undecided.is_some() {
            self.record(key.clone(), element.clone(), None, unproven_remark(&findings));
        }
        let generator = searcher.context.as_mut().unwrap_or(&mut searcher.search.generator);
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
}
