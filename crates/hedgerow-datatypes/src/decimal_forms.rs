//! Facets of decimals as regular expressions. Comparing with a constant is regular, so decimals are decided exactly.

use itertools::Itertools;

use crate::formula::Formula;
use crate::value::significant_digits;

/// Past this many digits the expressions grow too long, and the facet counts as undecided.
const MOST_DIGITS: usize = 100;

/// The unsigned spellings of the number with these significant digits.
fn same_magnitude(whole: &str, fraction: &str) -> String {
    if fraction.is_empty() { format!(r"0*{whole}(\.0*)?") } else { format!(r"0*{whole}\.{fraction}0*") }
}

/// The unsigned spellings of all greater numbers.
///
/// Such a number has more whole digits, or a first digit that differs and is greater, or the same digits and then more.
fn greater_magnitude(whole: &str, fraction: &str) -> String {
    // One branch for each place at which the first difference can be. `rest` counts the digits after it.
    let first_greater = |digits: &str, rest: &dyn Fn(usize) -> String| {
        let places = digits.bytes().enumerate().filter(|&(_, digit)| digit < b'9');
        places.map(|(at, digit)| format!("|{}[{}-9][0-9]{}", &digits[..at], (digit + 1) as char, rest(at))).join("")
    };
    let wholes = first_greater(whole, &|at| format!("{{{}}}", whole.len() - at - 1));
    let fractions = first_greater(fraction, &|_| "*".into());
    format!(r"0*(([1-9][0-9]{{{},}}{wholes})(\.[0-9]*)?|{whole}\.({fraction}0*[1-9][0-9]*{fractions}))", whole.len())
}

/// Among well-spelled decimals, those equal to the constant and those greater than it.
pub(crate) fn equal_and_greater(constant: &str) -> Option<(Formula, Formula)> {
    let (whole, fraction) = significant_digits(constant);
    if whole.len() + fraction.len() > MOST_DIGITS {
        return None;
    }
    let same = same_magnitude(whole, fraction);
    let greater = greater_magnitude(whole, fraction);
    let matching = |source: String| Formula::known(&source);
    // Zero may have either sign. Above a negative number is all but the negative ones of its magnitude or more.
    Some(if whole.is_empty() && fraction.is_empty() {
        (matching(format!(r"[+\-]?{same}")), matching(format!(r"\+?{greater}")))
    } else if constant.starts_with('-') {
        (matching(format!("-{same}")), !matching(format!("-({same}|{greater})")))
    } else {
        (matching(format!(r"\+?{same}")), matching(format!(r"\+?{greater}")))
    })
}

/// One branch for each way to divide the digits between the two sides of the point.
pub(crate) fn total_digits(most: u64) -> Option<Formula> {
    let splits = (0..=most).map(|fraction| format!(r"[0-9]{{0,{}}}(\.[0-9]{{0,{fraction}}}0*)?", most - fraction));
    (most <= MOST_DIGITS as u64).then(|| Formula::known(&format!(r"[+\-]?0*({})", splits.into_iter().join("|"))))
}

pub(crate) fn fraction_digits(most: u64) -> Formula {
    Formula::known(&format!(r"[^.]*(\.[0-9]{{0,{most}}}0*)?"))
}
