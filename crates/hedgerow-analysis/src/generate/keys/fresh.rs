//! Many different strings of one set. Its samples are few, so they are varied.

use fastrand::Rng;
use hedgerow_datatypes::{Builtin, Detached, Strings};
use itertools::Itertools;

/// How many candidates are made, of which only those in the set are given out.
const TRIES: u32 = 300;

/// The text with a number in it moved by up to `spread`, keeping its width.
fn shifted(text: &str, spread: u32, rng: &mut Rng) -> Option<String> {
    let starts = text.char_indices().filter(|&(at, character)| {
        character.is_ascii_digit() && !text[..at].ends_with(|before: char| before.is_ascii_digit())
    });
    let starts = starts.collect_vec();
    let (start, _) = *starts.get(rng.u32(..starts.len().max(1) as u32) as usize)?;
    let width = text[start..].bytes().take_while(u8::is_ascii_digit).count();
    let number: u64 = text[start..start + width].parse().ok()?;
    let step = rng.u64(1..=spread.into());
    let moved = if rng.bool() { number.checked_sub(step) } else { number.checked_add(step) }?;
    Some(format!("{}{moved:0width$}{}", &text[..start], &text[start + width..]))
}

/// The text with one of its last characters replaced.
fn altered(text: &str, rng: &mut Rng) -> Option<String> {
    let (at, old) = text.char_indices().rev().take(1 + rng.u32(..4) as usize).last()?;
    Some(format!("{}{}{}", &text[..at], rng.alphanumeric(), &text[at + old.len_utf8()..]))
}

/// The text with this number at its end, in place of any that it has there.
pub(super) fn renumbered(text: &str, number: u32) -> String {
    let stem = text.trim_end_matches(|last: char| last.is_ascii_digit());
    format!("{stem}{number:0width$}", width = text.len() - stem.len())
}

/// Strings of the set, some of them more than once. The later ones stray further from the ordinary.
pub(in crate::generate) fn variants(from: &Strings, mut rng: Rng) -> impl Iterator<Item = String> {
    let mut base = String::new();
    (0..TRIES).filter_map(move |attempt| {
        // Each fourth is a new sample, and the three after it are variations of that.
        if attempt % 4 == 0 {
            base = from.sample(&mut rng)?;
            return Some(base.clone());
        }
        let spread = 2 + attempt * attempt / 8;
        // The prefix of a qualified name must stay as it is.
        let is_qualified = base.contains(':') && from.builtin_for(&base, &Detached).is_some_and(Builtin::is_qualified);
        let text = match attempt % 4 {
            1 if !is_qualified => shifted(&base, spread, &mut rng)?,
            3 if !is_qualified && attempt > 20 => {
                base = altered(&base, &mut rng)?;
                altered(&base, &mut rng)?
            }
            _ => format!("{base}{}", rng.u32(1..=spread)),
        };
        from.contains(&text, &Detached).then_some(text)
    })
}

#[cfg(test)]
mod tests {
    use hedgerow_datatypes::Datatype;

    use super::*;

    #[test]
    fn narrow_types_give_many_values() {
        for (builtin, facet, limit) in [
            (Builtin::String, "length", "2"),
            (Builtin::Byte, "minInclusive", "70"),
            (Builtin::Date, "maxInclusive", "1900-01-01"),
            (Builtin::HexBinary, "length", "2"),
        ] {
            let mut datatype = Datatype::from(builtin);
            datatype.restrict(facet, limit).unwrap();
            let from = Strings::from(datatype);
            let texts = (0..5).flat_map(|seed| variants(&from, Rng::with_seed(seed)));
            assert!(texts.map(|text| from.comparable(&text, &Detached).unwrap()).unique().count() > 15, "{builtin:?}");
        }
    }
}
