//! Encodings, by the meaning that IANA gives their names. `encoding_rs` follows browsers, which read several names as
//! Microsoft's extensions of them.

use encoding_rs::{EUC_JP, GBK, ISO_2022_JP, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_874, WINDOWS_1252, WINDOWS_1254};

/// A character encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    pub(crate) table: &'static encoding_rs::Encoding,
    pub(crate) deviation: Deviation,
}

/// How an encoding differs from the table that browsers use for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deviation {
    None,
    /// It ends at 0x7F.
    Ascii,
    /// The bytes from 0x80 to 0x9F are control characters. This is its name.
    Controls(&'static str),
    /// It has the second character of each pair where the table has the first.
    Swaps(&'static [(char, char)]),
}

/// Where Microsoft's code page 932 and JIS X 0208 map the same bytes to different characters.
const JIS: &[(char, char)] = &[
    ('\u{FF5E}', '\u{301C}'),
    ('\u{2225}', '\u{2016}'),
    ('\u{FF0D}', '\u{2212}'),
    ('\u{FFE0}', '¢'),
    ('\u{FFE1}', '£'),
    ('\u{FFE2}', '¬'),
];
/// The same for GBK and GB 2312.
const GB_2312: &[(char, char)] = &[('\u{B7}', '\u{30FB}'), ('\u{2014}', '\u{2015}')];

impl From<&'static encoding_rs::Encoding> for Encoding {
    fn from(table: &'static encoding_rs::Encoding) -> Self {
        Self { table, deviation: Deviation::None }
    }
}

impl Encoding {
    /// The encoding with this label, such as `Shift_JIS`.
    pub fn named(label: &str) -> Option<Self> {
        let label = label.to_ascii_lowercase();
        let bare = label.replace(['-', '_'], "");
        // `encoding_rs` lacks some of the spellings that IANA registers and XML files use.
        let table = match &*bare {
            "us" | "usascii" | "csascii" | "iso646us" | "ibm367" | "cp367" | "iso88591" => WINDOWS_1252,
            "iso10646ucs2" => UTF_16LE,
            _ => encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?,
        };
        let is_microsofts =
            ["windows", "cp125", "xcp", "dos", "ms932", "gbk", "xgbk"].iter().any(|start| bare.starts_with(start));
        let is_ascii =
            bare.contains("ascii") || ["us", "iso646us", "ibm367", "cp367", "ansix3.41968"].contains(&&*bare);
        let deviation = match () {
            // One of Microsoft's own names means just what the table says.
            _ if is_microsofts => Deviation::None,
            _ if is_ascii => Deviation::Ascii,
            _ if table == WINDOWS_1252 => Deviation::Controls("ISO-8859-1"),
            _ if table == WINDOWS_1254 => Deviation::Controls("ISO-8859-9"),
            _ if table == WINDOWS_874 => Deviation::Controls("ISO-8859-11"),
            _ if [SHIFT_JIS, EUC_JP, ISO_2022_JP].contains(&table) => Deviation::Swaps(JIS),
            _ if table == GBK => Deviation::Swaps(GB_2312),
            _ => Deviation::None,
        };
        Some(Self { table, deviation })
    }

    /// Its name for a message.
    pub(crate) fn name(self) -> &'static str {
        match self.deviation {
            Deviation::Ascii => "US-ASCII",
            Deviation::Controls(name) => name,
            _ => self.table.name(),
        }
    }

    /// Whether an ASCII character takes two bytes in it.
    pub(crate) fn is_wide(self) -> bool {
        self.table == UTF_16LE || self.table == UTF_16BE
    }

    /// The text that the table has the right bytes for. This undoes [`Encoding::corrected`].
    pub(crate) fn uncorrected(self, text: &str) -> String {
        let of_table = |character: char| match (self.deviation, u8::try_from(character)) {
            (Deviation::Controls(_), Ok(byte @ 0x80..0xA0)) => {
                self.table.decode_without_bom_handling(&[byte]).0.chars().next().unwrap_or(character)
            }
            (Deviation::Swaps(pairs), _) => {
                pairs.iter().find(|pair| pair.1 == character).map_or(character, |pair| pair.0)
            }
            _ => character,
        };
        text.chars().map(of_table).collect()
    }

    /// Mends text that the table made of these bytes.
    pub(crate) fn corrected(self, text: &str, bytes: &[u8]) -> String {
        match self.deviation {
            Deviation::None => text.into(),
            // The caller reports the first byte past 0x7F, and wants the text before it.
            Deviation::Ascii => text.chars().take_while(char::is_ascii).collect(),
            Deviation::Controls(_) => {
                // These encodings have one character for each byte, so the two run in step.
                let own = |(read, &byte): (char, &u8)| if byte < 0xA0 { byte.into() } else { read };
                text.chars().zip(bytes).map(own).collect()
            }
            Deviation::Swaps(pairs) => {
                text.chars().map(|read| pairs.iter().find(|pair| pair.0 == read).map_or(read, |pair| pair.1)).collect()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_mean_what_iana_says() {
        for (label, bytes, text) in [
            ("ISO-8859-1", &b"\x80\xE9"[..], Some("\u{80}é")),
            ("csISOLatin1", b"\x80", Some("\u{80}")),
            ("windows-1252", b"\x80", Some("€")),
            ("ISO-8859-9", b"\x80\xF0", Some("\u{80}ğ")),
            ("TIS-620", b"\x80\xA1", Some("\u{80}ก")),
            ("US-ASCII", b"a\xE9", None),
            ("Shift_JIS", b"\x81\x60", Some("\u{301C}")),
            ("Windows-31J", b"\x81\x60", Some("\u{FF5E}")),
            ("EUC-JP", b"\xA1\xDD", Some("\u{2212}")),
            ("GB2312", b"\xA1\xA4", Some("\u{30FB}")),
            ("GBK", b"\xA1\xA4", Some("\u{B7}")),
        ] {
            assert_eq!(crate::decode(bytes, Encoding::named(label)).ok().as_deref(), text, "{label}");
        }
    }
}
