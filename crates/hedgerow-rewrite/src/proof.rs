//! From the record of a rewriting to its verdict.
//!
//! Every step is exact by construction or is in the record. So if the search proves each recorded step exact, the
//! whole is exact; and a witness counts only once the validator has judged it against both the source and the result.

use hedgerow_analysis::compare::{Findings, Search, Undecided};
use hedgerow_analysis::generate::{Generator, Spelling, Tree};
use hedgerow_analysis::validate::{Checks, Validator};
use hedgerow_grammar::{Alphabet, Direction, ExprId, Grammar, LossKind, OrderedMap, Span};
use hedgerow_xml::dtd::NoLoader;
use itertools::Itertools;

use crate::rewriting::{Change, Stage};
use crate::{Rewriting, Suspect};

/// How the language of a result stands to that of its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fidelity {
    /// Proved: both accept the same documents.
    Exact,
    /// The result accepts all that the source does, and more.
    Wider,
    /// The source accepts all that the result does, and more.
    Narrower,
    /// Each accepts something that the other rejects.
    Different,
    /// No valid document is rejected, but exactness was neither proved nor refuted.
    Unproven,
}

impl Fidelity {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Fidelity::Exact => "exact",
            Fidelity::Wider => "wider",
            Fidelity::Narrower => "narrower",
            Fidelity::Different => "different",
            Fidelity::Unproven => "unproven",
        }
    }
}

impl std::fmt::Display for Fidelity {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name())
    }
}

/// One difference between a source and its result.
#[derive(Clone, Debug)]
pub struct Loss {
    /// Why.
    pub kind: LossKind,
    /// Which way.
    pub direction: Direction,
    /// The element in which it shows.
    pub element: Option<String>,
    /// Where, in the source.
    pub span: Span,
    /// What could not be said.
    pub message: String,
    /// A document that shows it.
    pub witness: Option<String>,
    /// Whether a document is known that shows it, even if that is withheld.
    pub is_confirmed: bool,
}

/// The verdict, with the losses in the order of the source.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The verdict.
    pub fidelity: Fidelity,
    /// The losses.
    pub losses: Vec<Loss>,
}

/// What a proof may give out.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Says whether outside validators agree on a witness. One on which they do not is withheld.
    pub is_portable: fn(&mut Tree) -> bool,
}

impl Default for Effort {
    fn default() -> Self {
        Self { is_portable: |_| true }
    }
}

type Key = (LossKind, Direction, Span, String);

/// What the changes of one stage are tried on.
struct Bench<'a> {
    grammar: &'a Grammar,
    search: Search<'a>,
    context: Option<Generator<'a>>,
}

struct Prover<'a> {
    source: Validator<'a>,
    result: Validator<'a>,
    spelling: Spelling,
    effort: Effort,
    losses: OrderedMap<Key, Loss>,
}

/// The verdict on the rewriting of `source`.
pub fn prove(source: &Grammar, work: &mut Rewriting, effort: Effort) -> Proof {
    work.seal();
    let (stages, result) = (std::mem::take(&mut work.stages), &work.grammar);
    let mut losses = Vec::new();
    if !stages.is_empty() {
        let spelling = Spelling::new(&[source, result]);
        let mut prover = Prover {
            source: Validator::new(source),
            result: Validator::new(result),
            spelling,
            effort,
            losses: OrderedMap::default(),
        };
        stages.into_iter().for_each(|stage| prover.stage(stage));
        for direction in [Direction::Wider, Direction::Narrower] {
            prover.settle(direction, if direction == Direction::Wider { (result, source) } else { (source, result) });
        }
        losses.extend(prover.losses.into_values());
    }
    losses.extend(work.undeclared.iter().filter_map(|(suspect, tree)| undeclared_loss(source, result, suspect, tree)));
    losses.extend(source.origin.unknown_datatypes.iter().unique_by(|unknown| &unknown.1).map(|(span, name)| Loss {
        kind: LossKind::Datatype,
        direction: Direction::Wider,
        element: None,
        span: *span,
        message: format!("the datatype {name} is unknown, and became a string"),
        witness: None,
        is_confirmed: false,
    }));
    verdict(losses)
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

/// The verdict on a result of which there is no record, with every difference put down to one cause.
pub fn prove_whole(source: &Grammar, result: &Grammar, kind: LossKind, message: &str) -> Proof {
    const MOST_LOSSES: usize = 100;
    let mut losses = Vec::new();
    for (direction, more, less) in [(Direction::Wider, result, source), (Direction::Narrower, source, result)] {
        let (found, _, undecided) = crate::differences(more, less, MOST_LOSSES);
        let loss = |element, span, witness: Option<String>| Loss {
            kind,
            direction,
            element,
            span,
            message: message.into(),
            is_confirmed: witness.is_some(),
            witness,
        };
        losses.extend(
            (found.is_empty() && undecided.is_some() && direction == Direction::Wider)
                .then(|| loss(None, Span::NONE, None)),
        );
        let place = |found: &crate::Difference| {
            if direction == Direction::Wider { found.rejected_at } else { found.accepted_at }
        };
        losses.extend(found.into_iter().map(|found| loss(found.element.clone(), place(&found), Some(found.document))));
    }
    verdict(losses)
}

fn verdict(mut losses: Vec<Loss>) -> Proof {
    losses.sort_by_key(|loss| (loss.span, loss.kind));
    let widens = losses.iter().any(|loss| loss.direction == Direction::Wider && loss.is_confirmed);
    let fidelity = match (widens, losses.iter().any(|loss| loss.direction == Direction::Narrower)) {
        (true, true) => Fidelity::Different,
        (true, false) => Fidelity::Wider,
        (false, true) => Fidelity::Narrower,
        (false, false) if losses.is_empty() => Fidelity::Exact,
        (false, false) => Fidelity::Unproven,
    };
    Proof { fidelity, losses }
}

fn why_open(findings: &Findings) -> &'static str {
    match findings.undecided {
        Some((Undecided::Datatype(..), _)) => " (unproven: the datatypes could not be compared)",
        Some((Undecided::Budget, _)) => " (unproven: the search ran out of budget)",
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
        shows.then(|| (text, (self.effort.is_portable)(&mut tree)))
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

    fn stage(&mut self, Stage { mut grammar, context, changes }: Stage) {
        // Each suspect is tried by itself, so that its witness shows it and no other.
        let mut alone =
            |change: &Change, suspect: &Suspect| match suspect.parts.is_empty() || change.suspects.len() == 1 {
                true => change.after,
                false => grammar.rewrite(change.before, &mut suspect.parts.iter().copied().collect(), &mut |_, _| None),
            };
        let variants = changes
            .iter()
            .map(|change| change.suspects.iter().map(|suspect| alone(change, suspect)).collect_vec())
            .collect_vec();
        let (grammar, context) =
            (&grammar, context.as_ref().map(|context| Generator::new(context, Alphabet::new(context.name_sets()))));
        let bench = &mut Bench { grammar, search: Search::new(grammar, grammar).hasty(), context };
        for (change, variants) in changes.iter().zip(variants) {
            let place = change.owner.map_or_else(|| grammar.span(change.before), |rule| grammar[rule].span);
            let key_of =
                |suspect: &Suspect| (suspect.kind, change.direction, suspect.span.or(place), suspect.message.clone());
            for (suspect, after) in change.suspects.iter().zip(variants) {
                self.try_change(bench, change, after, key_of(suspect));
            }
            // Parts that are each exact may not be so together.
            if change.suspects.len() > 1
                && !change.suspects.iter().any(|suspect| self.losses.contains_key(&key_of(suspect)))
            {
                self.try_change(bench, change, change.after, key_of(&change.suspects[0]));
            }
        }
    }

    fn try_change(&mut self, bench: &mut Bench<'_>, change: &Change, after: ExprId, key: Key) {
        const TRIES: usize = 3;
        if self.is_confirmed(&key) {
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
            if !self.is_confirmed(&key) {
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
