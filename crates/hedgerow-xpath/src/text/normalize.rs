//! Unicode's normal forms (F&O 7.4.6).

use hedgerow_datatypes::is_space;
use unicode_normalization::UnicodeNormalization;

use crate::Error;
use crate::error::quoted;

/// `fn:normalize-unicode`. An empty form leaves the text as it is.
pub fn normalize_unicode(text: &str, form: &str) -> Result<String, Error> {
    Ok(match form.trim_matches(is_space).to_ascii_uppercase().as_str() {
        "" => text.into(),
        "NFC" => text.nfc().collect(),
        "NFD" => text.nfd().collect(),
        "NFKC" => text.nfkc().collect(),
        "NFKD" => text.nfkd().collect(),
        _ => {
            let message = format!("{} is none of the normal forms NFC, NFD, NFKC and NFKD", quoted(form));
            return Err(Error::new("FOCH0003", message));
        }
    })
}

#[cfg(test)]
mod tests {
    use super::normalize_unicode;

    #[test]
    fn the_form_is_named_in_any_case() {
        assert_eq!(normalize_unicode("e\u{301}", " nfc ").unwrap(), "\u{E9}");
        assert_eq!(normalize_unicode("a", "NFX").unwrap_err().code, "FOCH0003");
    }
}
