//! How a file stores its text, so that another text can be stored in the same way.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use crate::decode::{decode, sniff};
use crate::encoding::Encoding;

/// The encoding, the byte-order mark and the line ends of a file.
#[derive(Clone, Copy, Debug)]
pub struct Storage<'a> {
    encoding: Encoding,
    mark: &'a [u8],
    /// The commonest.
    line_end: &'static str,
    has_mixed_line_ends: bool,
}

impl<'a> Storage<'a> {
    /// That of a file which can be decoded. `assumed` is the encoding of one that neither marks nor declares any.
    pub fn of(bytes: &'a [u8], assumed: Option<Encoding>) -> Option<Self> {
        let (found, mark) = sniff(bytes).ok()?;
        let encoding = found.or(assumed).unwrap_or(UTF_8.into());
        let (mark, rest) = bytes.split_at(mark);
        let (text, _) = encoding.table.decode_without_bom_handling(rest);
        let [feeds, both, returns] = ["\n", "\r\n", "\r"].map(|end| text.matches(end).count());
        // `max_by_key` gives the last of equals.
        let counts = [("\r", returns - both), ("\r\n", both), ("\n", feeds - both)];
        let (line_end, _) = counts.into_iter().max_by_key(|&(_, count)| count)?;
        let has_mixed_line_ends = counts.iter().filter(|&&(_, count)| count > 0).count() > 1;
        Some(Self { encoding, mark, line_end, has_mixed_line_ends })
    }

    /// Whether the file ends its lines in more than one way.
    pub fn has_mixed_line_ends(&self) -> bool {
        self.has_mixed_line_ends
    }

    /// The bytes for a text whose lines end in `\n`, unless they would be decoded as another text.
    pub fn encode(&self, text: &str) -> Option<Vec<u8>> {
        let stored = text.replace('\n', self.line_end);
        let mut bytes = self.mark.to_vec();
        // As browsers do, `encoding_rs` reads UTF-16 and does not write it.
        match self.encoding.table {
            table if table == UTF_16LE => bytes.extend(stored.encode_utf16().flat_map(u16::to_le_bytes)),
            table if table == UTF_16BE => bytes.extend(stored.encode_utf16().flat_map(u16::to_be_bytes)),
            table => bytes.extend(&*table.encode(&self.encoding.uncorrected(&stored)).0),
        }
        decode(&bytes, Some(self.encoding)).is_ok_and(|again| again == text).then_some(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_stored_as_it_was() {
        for (bytes, assumed) in [
            (&b"a\nb\n"[..], None),
            (b"\xEF\xBB\xBFa\r\n\xC3\xA9\r\n", None),
            (b"a\rb\r", None),
            (b"\xFF\xFEa\0\r\0\n\0", None),
            (b"\0a\0b\0\n", None),
            (b"<?xml version='1.0' encoding='ISO-8859-1'?>\x80\xE9", None),
            (b"\x80\xE9", Some("windows-1252")),
            (b"\x81\x60\x93\xFA", Some("Shift_JIS")),
        ] {
            let assumed = assumed.and_then(Encoding::named);
            let text = decode(bytes, assumed).unwrap();
            assert_eq!(Storage::of(bytes, assumed).unwrap().encode(&text).unwrap(), bytes, "{text}");
        }
    }

    #[test]
    fn mixed_line_ends_become_the_commonest() {
        let storage = Storage::of(b"a\r\nb\nc\r\n", None).unwrap();
        assert!(storage.has_mixed_line_ends());
        assert_eq!(storage.encode("a\nb\n").unwrap(), b"a\r\nb\r\n");
    }

    #[test]
    fn a_character_that_the_encoding_lacks_is_refused() {
        assert_eq!(Storage::of(b"a", Encoding::named("ISO-8859-1")).unwrap().encode("€"), None);
    }
}
