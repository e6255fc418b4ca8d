//! A streaming parser that checks well-formedness and namespaces, and expands entities.
//!
//! It works on a window of text. A piece of markup that the window cuts short is read again once the window has
//! grown, so memory follows the longest tag and the depth, not the document's length.

mod content;
mod handler;
mod position;
mod scope;
mod tag;
#[cfg(test)]
mod tests;
mod validity;

use std::io::Read;
use std::sync::Arc;

pub use handler::{Escape, Handler};
pub use position::{At, Error, Position};
pub use scope::Scope;
pub use tag::{Tag, TagAttribute};

use crate::decode::TextStream;
use crate::dtd::{Loader, Outline};
use crate::{DecodeError, Encoding, FileId, limits};
use content::{Input, Parser};
use position::Window;

/// How to read a document.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The encoding of a document that declares none.
    pub encoding: Option<Encoding>,
    /// The document's number, to the loader.
    pub file: FileId,
    /// The DTD that it is held against, if any. That also stands in for an external subset that is not read.
    pub dtd: Option<Arc<Outline>>,
}

/// Parses a document.
pub fn parse(
    input: impl Read,
    options: Options,
    loader: &mut dyn Loader,
    handler: &mut impl Handler,
) -> Result<(), Error> {
    let mut stream = TextStream::new(input, options.encoding);
    let mut window = Window::of_file(options.file);
    let mut parser = Parser::new(handler, loader, options.file, options.dtd);
    loop {
        // What is left in the window is the start of some markup, which will be read again. Doubling the window keeps
        // that linear in the length of the markup.
        let wanted = 2 * window.text.len();
        let mut outcome = Ok(true);
        while matches!(outcome, Ok(true)) && window.text.len() <= wanted {
            outcome = stream.fill(&mut window.text);
        }
        if window.at(0).offset() == 0
            && let Some(why) = stream.contradiction(&window.text)
        {
            return Err(window.at(0).error(why));
        }
        // After an error in decoding, the text before it is still parsed, so that an earlier error comes first.
        let input = if matches!(outcome, Ok(false)) { Input::Complete } else { Input::Partial };
        let consumed = parser.window(&window, input)?;
        match outcome {
            Ok(false) => return parser.finish(window.at(consumed)),
            Ok(true) if window.text.len() - consumed > limits::MARKUP_SIZE => {
                return Err(window
                    .at(consumed)
                    .error(format!("this markup is longer than the limit of {} MiB", limits::MARKUP_SIZE >> 20)));
            }
            Ok(true) => window.advance(consumed),
            Err(error) => {
                let unreadable = matches!(error, DecodeError::Io(_) | DecodeError::Unsupported(_));
                return Err(Error {
                    unreadable,
                    advice: error.advice(),
                    ..window.at(window.text.len()).error(error.to_string())
                });
            }
        }
    }
}

/// Parses a document that is already decoded.
pub(crate) fn parse_text(
    text: &str,
    file: FileId,
    loader: &mut dyn Loader,
    handler: &mut impl Handler,
) -> Result<(), Error> {
    let mut window = Window::default();
    window.text.push_str(text);
    let mut parser = Parser::new(handler, loader, file, None);
    let consumed = parser.window(&window, Input::Complete)?;
    parser.finish(window.at(consumed))
}
