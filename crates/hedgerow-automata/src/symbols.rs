//! Symbols, and sets of them in a few bits.

/// A letter of the alphabet. What it stands for is the caller's business.
pub type Symbol = u32;

/// A set of symbols as a Bloom filter with one hash. Most parts of a long model cannot read a given letter, and this
/// shows it at once.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SymbolFilter(u128);

impl SymbolFilter {
    pub fn of(symbols: &[Symbol]) -> Self {
        // Callers keep a kind in the low bits of a symbol. Fibonacci hashing spreads them all the same.
        let place = |symbol: Symbol| symbol.wrapping_mul(0x9E37_79B9) >> (Symbol::BITS - u128::BITS.ilog2());
        Self(symbols.iter().fold(0, |bits, &symbol| bits | 1 << place(symbol)))
    }

    /// Whether the two sets can have a symbol in common. A "yes" proves nothing.
    pub fn may_meet(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for SymbolFilter {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_meets_its_own_symbols_and_few_others() {
        let own = [0, 4, 8, 400, Symbol::MAX];
        let meets = |symbol| SymbolFilter::of(&own).may_meet(SymbolFilter::of(&[symbol]));
        assert!(own.into_iter().all(meets));
        assert!((0..1000).filter(|rule| meets(rule << 2)).count() < 60);
    }
}
