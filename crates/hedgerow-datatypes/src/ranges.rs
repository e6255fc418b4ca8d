//! Exceptions that bounds or lengths can say: `unsignedShort` without 0 starts at 1.

use std::cmp::Ordering;

use itertools::Itertools;

use crate::{Bound, Builtin, Datatype, Strings};

/// With more, a pattern is the shorter.
const MOST_RANGES: usize = 4;

impl Datatype {
    /// Its numbers that lie past one end of a gap: below the lower end, or above the upper one.
    fn past(&self, end: &Bound, direction: Ordering) -> Option<Datatype> {
        let limit = end.limit.text();
        // Among integers, `minInclusive 6` reads better than `minExclusive 5`.
        let step = if end.inclusive { direction as i128 } else { 0 };
        let next = limit.parse::<i128>().ok().filter(|_| self.builtin.derives_from(Builtin::Integer));
        let next = next.and_then(|limit| limit.checked_add(step)).map(|next| next.to_string());
        let side = if direction.is_gt() { "min" } else { "max" };
        let kind = if !end.inclusive || next.is_some() { "Inclusive" } else { "Exclusive" };
        let mut range = self.clone();
        range.restrict(&format!("{side}{kind}"), next.as_deref().unwrap_or(limit)).ok()?;
        Some(range).filter(|range| !range.is_contradictory())
    }

    /// What is left on either side of one number or one range of them.
    fn around(&self, gap: &Datatype) -> Vec<Datatype> {
        let only = gap.literal().map(|only| Bound { limit: only.clone(), inclusive: true });
        let [lower, upper] = if only.is_some() { [only.clone(), only] } else { gap.range() };
        let below = lower.and_then(|end| self.past(&end, Ordering::Less));
        let above = upper.and_then(|end| self.past(&end, Ordering::Greater));
        below.into_iter().chain(above).collect()
    }

    /// A few restrictions without a further pattern that together have just its strings that are not excepted.
    pub fn ranges_without(&self, excepted: &Strings) -> Option<Vec<Datatype>> {
        let gaps: Vec<&Datatype> = excepted.members().iter().map(Strings::atom).collect::<Option<_>>()?;
        let mut ranges = vec![self.clone()];
        if self.literal().is_some() || gaps.len() > 2 * MOST_RANGES {
            return None;
        } else if gaps.iter().chain([&self]).all(|datatype| datatype.builtin.primitive() == Builtin::Decimal) {
            for gap in gaps {
                ranges = ranges.iter().flat_map(|range| range.around(gap)).unique().collect();
            }
        } else if gaps.iter().all(|gap| gap.literal().is_some_and(|value| value.text().is_empty())) {
            ranges[0].restrict("minLength", "1").ok()?;
        } else {
            return None;
        }
        // The ranges are only a guess: the gaps may have other facets, or other spellings, than bounds can say.
        let wanted = Strings::from(self.clone()).except(excepted.clone());
        let found = Strings::union(ranges.iter().cloned().map(Strings::from));
        (ranges.len() <= MOST_RANGES && found.includes(&wanted) && wanted.includes(&found)).then_some(ranges)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Detached;

    fn without(base: Builtin, kind: Builtin, value: &str) -> Option<String> {
        let excepted = Datatype::value(kind, value, &Detached).unwrap().into();
        Some(Datatype::from(base).ranges_without(&excepted)?.iter().map(Datatype::in_words).join("; "))
    }

    #[test]
    fn a_range_serves_only_where_it_is_exact() {
        use Builtin::*;
        assert_eq!(without(UnsignedShort, UnsignedShort, "0").unwrap(), "any unsignedShort with minInclusive 1");
        assert_eq!(without(Int, Int, "5").unwrap(), "any int with maxInclusive 4; any int with minInclusive 6");
        assert_eq!(
            without(Decimal, Decimal, "0").unwrap(),
            "any decimal with maxExclusive 0; any decimal with minExclusive 0"
        );
        assert_eq!(without(Token, Token, "").unwrap(), "any token with minLength 1");
        // `00` is left, and so is a blank.
        assert_eq!(without(UnsignedShort, Token, "0"), None);
        assert_eq!(without(String, Token, ""), None);
    }
}
