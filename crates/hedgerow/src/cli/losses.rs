//! Shows a verdict and its losses.

use itertools::Itertools;
use serde_json::json;

use super::args::Format;
use super::console::{Console, counted, one_line};
use crate::{Direction, Fidelity, Loss, LossKind, Output, Syntax};

/// How many losses of one kind are listed without `--verbose`.
pub const PLACES_FOR_EACH_KIND: usize = 3;
/// How many characters of a witness are shown without `--verbose`.
const LONGEST_WITNESS: usize = 300;

fn describe(loss: &Loss) -> String {
    format!("{}{}", loss.element.as_ref().map(|element| format!("in `{element}`, ")).unwrap_or_default(), loss.message)
}

fn witness_line(loss: &Loss, longest: usize) -> Option<String> {
    let witness = loss.witness.as_ref()?;
    let cut = if witness.chars().nth(longest).is_some() { " ..." } else { "" };
    let fate = if loss.direction == Direction::Wider { "accepted" } else { "rejected" };
    Some(format!("    now {fate}: {}{cut}", one_line(&witness.chars().take(longest).collect::<String>())))
}

/// Whether every loss will be listed, so that every one must be examined.
pub fn shows_all(console: &Console) -> bool {
    console.is_verbose || console.format != Format::Human
}

/// Shows the verdict, and these losses by kind. `level` is `warning`, or `error` if the losses make the command fail.
pub fn show(console: &Console, level: &str, output: &Output, losses: &[&Loss]) {
    let fidelity = output.report().fidelity;
    if console.format != Format::Human {
        for loss in losses {
            let details = json!({ "kind": loss.kind.name(), "direction": loss.direction.name(), "element": loss.element, "witness": loss.witness });
            let message = if console.format == Format::Json {
                loss.message.clone()
            } else {
                format!("{} [{}]", describe(loss), loss.kind)
            };
            console.message_at(level, Some(&loss.location), &message, details);
        }
        return console.message("verdict", None, fidelity.name(), json!({ "fidelity": fidelity.name() }));
    }
    if console.is_quiet && level != "error" {
        return;
    }
    let mut lines = vec![format!(
        "{}: {}",
        console.styled(if fidelity == Fidelity::Exact { "success" } else { level }, fidelity.name()),
        fidelity.meaning()
    )];
    let mut hidden = 0;
    for (kind, group) in &losses.iter().copied().sorted_by_key(|loss| loss.kind).chunk_by(|loss| loss.kind) {
        let group = group.collect_vec();
        let unexamined = output.unexamined(kind);
        let more = if unexamined == 0 { String::new() } else { format!(", and up to {unexamined} more") };
        lines.push(format!("\n{} ({}{more})", console.styled("", kind.name()), counted(group.len(), "loss")));
        // The one with the shortest witness is always shown, with its witness under it.
        let best = group
            .iter()
            .position_min_by_key(|loss| loss.witness.as_ref().map_or(usize::MAX, String::len))
            .filter(|_| !console.is_verbose);
        let others = (0..group.len()).filter(|&index| Some(index) != best).take(if console.is_verbose {
            usize::MAX
        } else {
            PLACES_FOR_EACH_KIND - 1
        });
        let shown = others.chain(best).sorted().collect_vec();
        for &index in &shown {
            lines.push(one_line(&format!("  {}: {}", group[index].location, describe(group[index]))));
            lines.extend(
                witness_line(group[index], if console.is_verbose { usize::MAX } else { LONGEST_WITNESS })
                    .filter(|_| best.is_none_or(|best| best == index)),
            );
        }
        lines.extend((shown.len() < group.len()).then(|| format!("  and {} more", group.len() - shown.len())));
        hidden += group.len() - shown.len() + unexamined;
    }
    lines
        .extend((hidden > 0).then(|| {
            "\n`--verbose` lists every loss with its witness, and `--report FILE` writes them as JSON".into()
        }));
    // Conditions only reject documents, and do not bring back a lost assertion or the choice of roots.
    let may_be_said =
        |loss: &&Loss| loss.direction == Direction::Wider && !matches!(loss.kind, LossKind::Assertion | LossKind::Root);
    if output.syntax() == Syntax::Xsd && output.schematron().is_none() && losses.iter().any(may_be_said) {
        lines.push("\nconditions can say what XSD 1.0 cannot: try `--to xsd11`, or `--schematron FILE`".into());
    }
    console.line(&lines.join("\n"));
}
