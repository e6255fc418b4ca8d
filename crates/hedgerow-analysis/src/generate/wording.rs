//! The values of a plain sample, which should tell a reader what belongs there.
//!
//! The default comes first, then a value of an enumeration, then an everyday value of the type. Free text is the name of
//! its element or attribute: `<City>City</City>`. Where facets rule all those out, the value is made from the facets.

use fastrand::Rng;
use hedgerow_datatypes::{Builtin, Datatype, Detached, Strings, is_blank};
use hedgerow_grammar::Name;
use hedgerow_xml::XML;
use itertools::Itertools;

/// How many datatypes of a union or values of an enumeration are tried.
const MOST_MEMBERS: usize = 12;
/// How many values are made from the facets in search of one that is not blank.
const TRIES: usize = 6;

/// Whether a value is the first that suits, or any.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variety {
    First,
    Random,
}

/// What a value is wanted for.
pub(super) struct Slot<'s> {
    /// The attribute, or the element whose text it is.
    pub name: &'s Name,
    pub default: Option<&'s str>,
    /// A number that no other value of the document has.
    pub serial: usize,
}

/// Everyday values of a type that is not free text.
fn everyday(builtin: Builtin) -> &'static [&'static str] {
    match builtin {
        Builtin::Boolean => &["true", "false"],
        Builtin::Language => &["en", "de", "fr-CA"],
        Builtin::Decimal | Builtin::Float | Builtin::Double => &["1.5", "1", "12.75", "100", "0.5"],
        Builtin::NegativeInteger | Builtin::NonPositiveInteger => &["-1", "-10"],
        Builtin::Date => &["2025-01-31", "2024-06-15"],
        Builtin::DateTime => &["2025-01-31T09:30:00Z", "2024-06-15T17:00:00Z"],
        Builtin::Time => &["09:30:00", "17:00:00"],
        Builtin::Duration => &["P1D", "PT30M", "P1Y"],
        Builtin::HexBinary => &["CAFE"],
        Builtin::Base64Binary => &["c2FtcGxl"],
        _ if builtin.derives_from(Builtin::Integer) => &["1", "2", "10", "42"],
        _ => &[],
    }
}

/// The list from a random item on, and round to the one before it.
fn rotated<T>(mut items: Vec<T>, variety: Variety, rng: &mut Rng) -> Vec<T> {
    if variety == Variety::Random && !items.is_empty() {
        let first = rng.u32(..items.len() as u32) as usize;
        items.rotate_left(first);
    }
    items
}

/// Values that would read well for the datatype, the best first. Its facets may rule them out.
fn candidates(datatype: &Datatype, name: &str, variety: Variety, rng: &mut Rng) -> Vec<String> {
    let builtin = datatype.builtin().item().unwrap_or(datatype.builtin());
    match (datatype.literal(), builtin.primitive()) {
        (Some(literal), _) => vec![literal.text().into()],
        (None, Builtin::AnyUri) if name.is_ascii() => vec![format!("https://example.com/{name}")],
        // A name that is cut to the greatest length still reads well. One that is cut to fit a pattern does not.
        (None, Builtin::String | Builtin::QName) if builtin != Builtin::Language => {
            let ends = name.char_indices().map(|(at, letter)| at + letter.len_utf8()).rev();
            ends.take(if datatype.has_patterns() { 1 } else { usize::MAX }).map(|end| name[..end].into()).collect()
        }
        _ => rotated(everyday(builtin).to_vec(), variety, rng).into_iter().map(String::from).collect(),
    }
}

/// What XML itself asks of an attribute in its namespace. Parsers check that, even where a schema allows any text.
fn of_xml(slot: &Slot<'_>) -> Option<String> {
    match &*slot.name.local {
        _ if *slot.name.namespace != *XML => None,
        "id" => Some(format!("xml-id{}", slot.serial)),
        "lang" => Some("en".into()),
        "space" => Some("preserve".into()),
        "base" => Some("https://example.com/".into()),
        _ => None,
    }
}

/// A string of the set for the slot, if one can be found.
pub(super) fn worded(from: &Strings, slot: &Slot<'_>, variety: Variety, rng: &mut Rng) -> Option<String> {
    let suits = |text: &String| !is_blank(text) && from.contains(text, &Detached);
    let datatypes = rotated(from.datatypes(), variety, rng);
    // Random samples show the other values of an enumeration too.
    let is_listed = datatypes.iter().all(|datatype| datatype.literal().is_some());
    let default = slot.default.filter(|_| !(variety == Variety::Random && is_listed && rng.bool()));
    let given = default.map(String::from).into_iter().chain(of_xml(slot)).find(suits);
    given
        .or_else(|| {
            // In a union, a listed value says more than free text.
            let members = datatypes.iter().sorted_by_key(|datatype| datatype.literal().is_none()).take(MOST_MEMBERS);
            members.flat_map(|datatype| candidates(datatype, &slot.name.local, variety, rng)).find(suits)
        })
        .or_else(|| {
            (0..TRIES).map_while(|_| from.sample(rng)).find_or_first(|text| !text.is_empty() && text.trim() == text)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_says_what_it_is_for() {
        let value = |builtin: Builtin, facet: Option<(&str, &str)>, default| {
            let mut datatype = Datatype::from(builtin);
            facet.into_iter().for_each(|(facet, limit)| datatype.restrict(facet, limit).unwrap());
            let slot = Slot { name: &Name::new("", "Country"), default, serial: 1 };
            worded(&datatype.into(), &slot, Variety::First, &mut Rng::with_seed(0)).unwrap()
        };
        assert_eq!(value(Builtin::String, None, None), "Country");
        assert_eq!(value(Builtin::String, None, Some("Chile")), "Chile");
        assert_eq!(value(Builtin::Token, Some(("maxLength", "4")), Some("Chile")), "Coun");
        assert_eq!(value(Builtin::Token, Some(("pattern", "(CL)?")), None), "CL");
        assert_eq!(value(Builtin::AnyUri, None, None), "https://example.com/Country");
        assert_eq!(value(Builtin::Decimal, Some(("fractionDigits", "0")), None), "1");
    }
}
