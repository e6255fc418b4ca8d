//! The values that only XSD 1.1 has: `+INF`, and dates of the year 0000. No datatype of ours holds them, so they are
//! taken by their spelling, and a facet or a fixed value that names one is left unchecked.

use hedgerow_datatypes::{Builtin, Datatype, Detached};

use super::value_space::ValueSpace;

/// A datatype for the spellings of such values in a type, if it has any. Its patterns count, and its bounds do not.
fn spellings(datatype: &Datatype) -> Option<Datatype> {
    let of_year = |rest: &str| format!(r"-?0000{rest}(Z|[+\-]\d\d:\d\d)?");
    let pattern = match datatype.builtin() {
        Builtin::Float | Builtin::Double => r"\+INF".into(),
        Builtin::DateTime => of_year(r"-\d\d-\d\dT[\d:.]+"),
        Builtin::Date => of_year(r"-\d\d-\d\d"),
        Builtin::GYearMonth => of_year(r"-\d\d"),
        Builtin::GYear => of_year(""),
        _ => return None,
    };
    let meaning = if pattern.contains("INF") { "`+INF`" } else { "a date in the year 0000" };
    let mut own = datatype.facets().into_iter().filter(|facet| facet.0 == "pattern");
    let mut tokens = Datatype::from(Builtin::Token);
    tokens.restrict_by(&pattern, Some(meaning)).ok()?;
    own.try_for_each(|(_, own)| tokens.restrict_by(&own, datatype.meaning_of(&own))).ok()?;
    Some(tokens)
}

impl ValueSpace<'_> {
    /// Whether the text is such a value of this type.
    pub fn has_xsd11_value(&self, text: &str) -> bool {
        self.possible_xsd11_values().is_some_and(|tokens| tokens.accepts(text, &Detached))
    }

    /// All such values that the type may have, if its bounds allow.
    pub fn possible_xsd11_values(&self) -> Option<Datatype> {
        spellings(self.datatype()?)
    }

    /// The same, but only if no bound could rule one out.
    pub fn certain_xsd11_values(&self) -> Option<Datatype> {
        let datatype = self.datatype()?;
        let is_open = match datatype.builtin() {
            // `+INF` is the same value as `INF`.
            Builtin::Float | Builtin::Double => datatype.accepts("INF", &Detached),
            _ => datatype.facets().iter().all(|facet| facet.0 == "pattern"),
        };
        is_open.then(|| spellings(datatype)).flatten()
    }
}
