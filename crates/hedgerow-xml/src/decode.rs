//! Bytes to text: finds the encoding, normalizes line ends, and refuses characters that XML forbids.

use std::io::Read;

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use crate::advice::XmlAdvice;
use crate::encoding::{Deviation, Encoding};
use crate::prolog::{Declaration, split_declaration};

/// How many bytes are read at a time. The first chunk must hold the XML declaration, and a chunk should fit in a cache.
const CHUNK: usize = 64 << 10;

/// Why bytes are not text.
#[derive(Debug, thiserror::Error)]
pub enum DecodeError {
    /// Reading failed.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// The file declares an encoding that we lack.
    #[error("the encoding `{0}` is not supported")]
    Unsupported(String),
    /// The file declares nothing, and is not UTF-8.
    #[error("the file is not UTF-8 and declares no encoding")]
    Undeclared,
    /// The bytes are not of the encoding that was declared or assumed.
    #[error("these bytes are not valid {0}")]
    Malformed(&'static str),
    /// A control character or the like.
    #[error("the character U+{0:04X} is not allowed in XML")]
    Forbidden(u32),
}

impl DecodeError {
    /// What the user could choose so that the bytes can be decoded.
    pub fn advice(&self) -> Option<XmlAdvice> {
        matches!(self, DecodeError::Undeclared).then_some(XmlAdvice::NameEncoding)
    }
}

/// The encoding that the first bytes show or declare, and the length of the byte-order mark. See appendix F of XML 1.0.
pub(crate) fn sniff(head: &[u8]) -> Result<(Option<Encoding>, usize), DecodeError> {
    let of = |table| Some(Encoding::from(table));
    Ok(match head {
        // The little-endian mark of UTF-32 starts like that of UTF-16, so it must be tried first.
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(DecodeError::Unsupported("UTF-32".into())),
        [0xEF, 0xBB, 0xBF, ..] => (of(UTF_8), 3),
        [0xFF, 0xFE, ..] => (of(UTF_16LE), 2),
        [0xFE, 0xFF, ..] => (of(UTF_16BE), 2),
        // Without a mark, UTF-16 shows in the zero bytes of the first two characters, which are ASCII in any schema.
        [1..=0x7F, 0, 1..=0x7F, 0, ..] => (of(UTF_16LE), 0),
        [0, 1..=0x7F, 0, 1..=0x7F, ..] => (of(UTF_16BE), 0),
        _ => {
            // Every other encoding that we have agrees with ASCII on the declaration. It is only searched here; the
            // parser checks its syntax later.
            let head = String::from_utf8_lossy(&head[..head.len().min(1024)]);
            let declaration = split_declaration(&head).map_or("", |parts| parts.0);
            match declaration.split_once("encoding").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1)) {
                None => (None, 0),
                Some(label) => match Encoding::named(label).ok_or_else(|| DecodeError::Unsupported(label.into()))? {
                    // It says UTF-16, but could be read as single bytes. So the file was converted, and its declaration
                    // was left as it was.
                    wide if wide.is_wide() => (of(UTF_8), 0),
                    encoding => (Some(encoding), 0),
                },
            }
        }
    })
}

/// Text that arrives piece by piece.
pub(crate) struct TextStream<R> {
    input: R,
    bytes: Vec<u8>,
    assumed: Option<Encoding>,
    /// `None` until the first chunk is read. Inside, the encoding is `None` if nothing named one, and UTF-8 is tried.
    decoder: Option<(Option<Encoding>, encoding_rs::Decoder)>,
    /// Whether the last character was a carriage return, whose line feed may come with the next chunk.
    after_return: bool,
}

impl<R: Read> TextStream<R> {
    /// `assumed` is the encoding to assume where the input neither marks nor declares one.
    pub fn new(input: R, assumed: Option<Encoding>) -> Self {
        Self { input, bytes: Vec::new(), assumed, decoder: None, after_return: false }
    }

    /// Appends some text, and says whether more may come. On an error, the text before it is appended.
    pub fn fill(&mut self, text: &mut String) -> Result<bool, DecodeError> {
        self.bytes.clear();
        self.bytes.reserve(CHUNK);
        let more = self.input.by_ref().take(CHUNK as u64).read_to_end(&mut self.bytes)? == CHUNK;
        let mut bytes = &self.bytes[..];
        let (encoding, decoder) = match &mut self.decoder {
            Some(known) => known,
            unknown => {
                let (found, mark) = sniff(bytes)?;
                bytes = &bytes[mark..];
                let encoding = found.or(self.assumed);
                let table = encoding.map_or(UTF_8, |encoding| encoding.table);
                unknown.insert((encoding, table.new_decoder_without_bom_handling()))
            }
        };
        let start = text.len();
        // The decoder writes only into spare capacity, and must not run out of it: that would look like malformed
        // input.
        text.reserve(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(4 * CHUNK));
        let mut well_formed =
            decoder.decode_to_string_without_replacement(bytes, text, !more).0 == DecoderResult::InputEmpty;
        if let Some(encoding) = encoding.filter(|encoding| encoding.deviation != Deviation::None) {
            let read = text.split_off(start);
            text.push_str(&encoding.corrected(&read, bytes));
            well_formed &= encoding.deviation != Deviation::Ascii || bytes.is_ascii();
        }
        let malformed = encoding.map_or(DecodeError::Undeclared, |encoding| DecodeError::Malformed(encoding.name()));
        // A forbidden character comes before the malformed bytes, so it is reported first.
        self.normalize(text, start)?;
        if well_formed { Ok(more) } else { Err(malformed) }
    }

    /// What is wrong if the document's declaration names an encoding of another width than its bytes have.
    pub fn contradiction(&self, text: &str) -> Option<String> {
        let label = Declaration::of_document(split_declaration(text)?.0).ok()?.encoding?;
        let actual = self.decoder.as_ref()?.0?;
        (Encoding::named(label)?.is_wide() != actual.is_wide())
            .then(|| format!("the document declares the encoding `{label}`, but is not in it"))
    }

    /// Turns each line end from `start` on into a line feed, and cuts the text off at the first character that XML forbids.
    fn normalize(&mut self, text: &mut String, start: usize) -> Result<(), DecodeError> {
        if !self.after_return && start + plain_length(&text.as_bytes()[start..]) == text.len() {
            return Ok(());
        }
        let read = text.split_off(start);
        let mut rest = read.chars();
        while let Some(character) = rest.next() {
            let after_return = std::mem::replace(&mut self.after_return, character == '\r');
            match character {
                '\n' if after_return => {}
                '\r' => text.push('\n'),
                _ if is_xml_char(character) => text.push(character),
                _ => return Err(DecodeError::Forbidden(character as u32)),
            }
            // Copy all up to the next byte of interest in one piece.
            if !self.after_return {
                let ahead = rest.as_str();
                let (plain, after) = ahead.split_at(plain_length(ahead.as_bytes()));
                text.push_str(plain);
                rest = after.chars();
            }
        }
        Ok(())
    }
}

/// How many bytes come before the first that may be a carriage return or part of a forbidden character.
fn plain_length(bytes: &[u8]) -> usize {
    const BLOCK: usize = 32;
    // 0xEF leads U+FFFE and U+FFFF.
    let needs_attention = |&byte: &u8| (byte < b' ' && byte != b'\n' && byte != b'\t') | (byte == 0xEF);
    // There is no early exit within a block, so that the compiler can vectorize the scan.
    let is_plain = |block: &&[u8; BLOCK]| !block.iter().fold(false, |found, byte| found | needs_attention(byte));
    let skipped = BLOCK * bytes.as_chunks().0.iter().take_while(is_plain).count();
    bytes[skipped..].iter().position(needs_attention).map_or(bytes.len(), |at| skipped + at)
}

/// Whether XML 1.0 allows the character.
pub fn is_xml_char(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// A whole file as text, with `\n` for every line end. An error comes with the text before it.
pub fn decode(bytes: &[u8], assumed: Option<Encoding>) -> Result<String, (DecodeError, String)> {
    let mut stream = TextStream::new(bytes, assumed);
    let mut text = String::new();
    loop {
        match stream.fill(&mut text) {
            Ok(true) => {}
            Ok(false) => return Ok(text),
            Err(error) => return Err((error, text)),
        }
    }
}
