//! The values that only XSD 1.1 has: `+INF`, and dates of the year 0000. No datatype of ours holds them, so they are
//! taken by their spelling, and a facet or a fixed value that names one is left unchecked.

use hedgerow_datatypes::{Builtin, Datatype, Detached};

use super::value_space::ValueSpace;

/// Such strings of a type, whatever its bounds say.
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
    let mut newer = Datatype::from(Builtin::Token);
    newer.restrict_by(&pattern, Some(meaning)).ok()?;
    own.try_for_each(|(_, own)| newer.restrict_by(&own, datatype.meaning_of(&own))).ok()?;
    Some(newer)
}

impl ValueSpace<'_> {
    /// Whether the text is such a value of this type.
    pub fn has_xsd11_value(&self, text: &str) -> bool {
        self.possible_xsd11_values().is_some_and(|newer| newer.accepts(text, &Detached))
    }

    /// All that it may have.
    pub fn possible_xsd11_values(&self) -> Option<Datatype> {
        spellings(self.datatype()?)
    }

    /// Those that no bound could rule out.
    pub fn certain_xsd11_values(&self) -> Option<Datatype> {
        let datatype = self.datatype()?;
        let is_open = match datatype.builtin() {
            Builtin::Float | Builtin::Double => datatype.accepts("INF", &Detached),
            _ => datatype.facets().iter().all(|facet| facet.0 == "pattern"),
        };
        is_open.then(|| spellings(datatype)).flatten()
    }
}
