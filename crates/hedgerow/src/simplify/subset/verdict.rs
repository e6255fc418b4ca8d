//! How the output of a subset stands to the whole source. Its own report is only about the subset that it was made from.

use hedgerow_analysis::compare::Search;
use hedgerow_analysis::generate::{Generator, Spelling};
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::{Grammar, Span};
use hedgerow_rewrite::differences;

use crate::{Direction, Error, Fidelity, Loss, LossKind, Report, Schema};

/// How many differences, and then how many samples, are tried for a witness if the first that is found does not do.
const TRIES: usize = 30;

/// The report of the result, with the one loss of the subset, whose message is given. `is_included` says whether it is
/// proved that the subset accepts nothing new.
pub(super) fn against_source(
    source: &Schema,
    subset: &Schema,
    is_included: bool,
    result: &Schema,
    own: &Report,
    message: String,
) -> Result<Report, Error> {
    let mut report = own.clone();
    let loss = |kind, direction, message, witness| {
        let loss = hedgerow_rewrite::Loss {
            kind,
            direction,
            element: None,
            span: Span::NONE,
            message,
            witness,
            is_confirmed: true,
        };
        Loss::new(loss, &source.sources)
    };
    let was_wider = matches!(own.fidelity, Fidelity::Wider | Fidelity::Different);
    settle_widenings(&mut report.losses, source, result)?;
    if let Lost::Some(witness) = lost_document(source, subset, result, own)? {
        report.losses.insert(0, loss(LossKind::Subset, Direction::Narrower, message, witness));
    }
    if !is_included {
        let message = "the subset could not be proved to accept nothing that its source rejects".into();
        report.losses.push(loss(LossKind::Budget, Direction::Wider, message, None));
    }
    let has = |direction| report.losses.iter().any(|loss| loss.direction == direction);
    report.fidelity = match (has(Direction::Wider), has(Direction::Narrower)) {
        (true, true) => Fidelity::Different,
        (false, true) => Fidelity::Narrower,
        (false, false) => Fidelity::Exact,
        (true, false) if was_wider => Fidelity::Wider,
        (true, false) => Fidelity::Unproven,
    };
    Ok(report)
}

fn accepts(schema: &Schema, document: &str) -> Option<bool> {
    schema.validate(document).ok().map(|validation| validation.is_valid())
}

/// A result in another syntax may be wider than the subset, and still accept only what the source does. Such a loss is
/// none, or at least its witness shows nothing.
fn settle_widenings(losses: &mut Vec<Loss>, source: &Schema, result: &Schema) -> Result<(), Error> {
    let mut validator = Validator::new(source.grammar()?);
    let mut widenings = losses.iter_mut().filter(|loss| loss.direction == Direction::Wider).collect::<Vec<_>>();
    let withdrawn = widenings.iter_mut().filter_map(|loss| loss.witness.take_if(|one| validator.matches_grammar(one)));
    if withdrawn.count() > 0 && widenings.iter().all(|loss| loss.witness.is_none()) {
        let (new, old) = result.comparable_with(source)?;
        match differences(new, old, 1) {
            (found, _, None) if found.is_empty() && old.origin.gaps.unchecked.is_empty() => {
                losses.retain(|loss| loss.direction != Direction::Wider);
            }
            (mut found, ..) => widenings[0].witness = found.pop().map(|difference| difference.document),
        }
    }
    Ok(())
}

/// Whether the subset rejects a valid document.
enum Lost {
    /// It is proved that it does not.
    Nothing,
    /// It does, or it may. With this is such a document, if one was found that the result rejects too.
    Some(Option<String>),
}

fn lost_document(source: &Schema, subset: &Schema, result: &Schema, own: &Report) -> Result<Lost, Error> {
    // What a result in another syntax has widened again is not lost.
    let is_widened = own.losses.iter().any(|loss| loss.direction == Direction::Wider);
    let (old, new) = source.comparable_with(if is_widened { result } else { subset })?;
    let is_witness =
        |document: &String| accepts(source, document) == Some(true) && accepts(result, document) == Some(false);
    let (first, is_included) = first_difference(old, new);
    if is_included {
        return Ok(Lost::Nothing);
    }
    // A witness must also keep what no grammar says: IDs, keys and assertions.
    let further = || differences(old, new, TRIES).0.into_iter().map(|difference| difference.document).find(is_witness);
    let sampled = || source.sampler(0).ok()?.documents(TRIES).into_iter().filter(is_witness).min_by_key(String::len);
    Ok(Lost::Some(first.filter(is_witness).or_else(further).or_else(sampled)))
}

/// A document that only `old` accepts, and whether it is proved that there is none. Two schemas that differ everywhere
/// would take long to compare in full, so this stops at the first.
fn first_difference(old: &Grammar, new: &Grammar) -> (Option<String>, bool) {
    let mut findings = Search::new(old, new).stopping_after(1).documents(1);
    let is_included = findings.is_included();
    let tree = findings.counterexamples.pop().and_then(|found| Generator::root(found.pieces));
    (tree.map(|tree| Spelling::new(&[new, old]).compact(&tree)), is_included)
}
