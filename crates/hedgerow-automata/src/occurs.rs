//! Repetition counts.

/// How often something repeats: `min` to `max` times, where no `max` means without end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Occurs {
    /// The fewest repetitions.
    pub min: u64,
    /// The most repetitions.
    pub max: Option<u64>,
}

impl Occurs {
    /// Exactly once.
    pub const ONCE: Self = Self::new(1, Some(1));
    /// `?`
    pub const OPTIONAL: Self = Self::new(0, Some(1));
    /// `*`
    pub const STAR: Self = Self::new(0, None);
    /// `+`
    pub const PLUS: Self = Self::new(1, None);

    /// From `min` to `max` times.
    pub const fn new(min: u64, max: Option<u64>) -> Self {
        Self { min, max }
    }

    /// Whether this takes a number to write, beyond `?`, `*` and `+`.
    pub fn is_counter(self) -> bool {
        self.min > 1 || self.max.is_some_and(|max| max > 1)
    }

    /// Whether more than one repetition is allowed.
    pub fn repeats(self) -> bool {
        self.max.is_none_or(|max| max > 1)
    }

    /// Whether every count that `other` allows is allowed here.
    pub fn includes(self, other: Self) -> bool {
        self.min <= other.min && self.max.is_none_or(|max| other.max.is_some_and(|theirs| theirs <= max))
    }

    /// The nearest of `?`, `*`, `+` and once that includes this.
    pub fn without_counter(self) -> Self {
        Self::new(self.min.min(1), self.max.filter(|&max| max <= 1))
    }

    /// The counts of `x{self}, x{other}`.
    pub fn plus(self, other: Self) -> Self {
        Self::new(self.min.saturating_add(other.min), self.max.zip(other.max).and_then(|(a, b)| a.checked_add(b)))
    }

    /// The smallest range that includes both.
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.min.min(other.min), self.max.zip(other.max).map(|(a, b)| a.max(b)))
    }

    /// The smallest range that includes the counts of `(x{self}){outer}`.
    pub fn times(self, outer: Self) -> Self {
        let never = self.max == Some(0) || outer.max == Some(0);
        let max = if never { Some(0) } else { self.max.zip(outer.max).and_then(|(a, b)| a.checked_mul(b)) };
        Self::new(self.min.saturating_mul(outer.min), max)
    }

    /// The counts of `(x{self}){outer}`, if they have no gaps. `(x{2,3}){1,2}` is `x{2,6}`, but `(x{3}){1,2}` allows
    /// neither 4 nor 5.
    pub fn nested_in(self, outer: Self) -> Option<Self> {
        // The widest gap lies between the fewest rounds and one round more.
        let reach = self.times(Self::new(outer.min, Some(outer.min))).max;
        let next = self.min.saturating_mul(outer.min.saturating_add(1));
        let gapless = outer.max == Some(outer.min) || reach.is_none_or(|reach| next <= reach.saturating_add(1));
        gapless.then(|| self.times(outer))
    }

    /// What is left after one repetition.
    pub(crate) fn after_one(self) -> Self {
        Self::new(self.min.saturating_sub(1), self.max.map(|max| max.saturating_sub(1)))
    }
}

impl std::fmt::Display for Occurs {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.min, self.max) {
            (1, Some(1)) => Ok(()),
            (0, Some(1)) => out.write_str("?"),
            (0, None) => out.write_str("*"),
            (1, None) => out.write_str("+"),
            (min, None) => write!(out, "{{{min},}}"),
            (min, Some(max)) if min == max => write!(out, "{{{min}}}"),
            (min, Some(max)) => write!(out, "{{{min},{max}}}"),
        }
    }
}
