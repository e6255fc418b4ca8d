//! What the parser tells its caller as it goes.

use super::{At, Scope, Tag};
use crate::dtd::Dtd;

/// A way of writing that leaves no trace in a document's tree, but that some validators mind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escape {
    /// A CDATA section.
    CdataSection,
    /// A character reference to white space.
    BlankReference,
    /// A reference to a declared entity.
    EntityReference,
}

/// Receives the events of a document.
pub trait Handler {
    /// An element starts. An error stops the parse.
    fn start(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<(), String>;
    /// A piece of text. One run of text may come in many pieces.
    fn text(&mut self, text: &str, scope: &Scope, at: At<'_>);
    /// The innermost open element ends. Its namespaces are still in scope.
    fn end(&mut self, scope: &Scope, at: At<'_>);
    /// The document breaks a validity constraint of the DTD in [`Options`](super::Options).
    fn invalid(&mut self, _message: String, _at: At<'_>) {}
    /// The DOCTYPE, as it is written and as it was read.
    fn doctype(&mut self, _text: &str, _dtd: &Dtd, _at: At<'_>) {}
    /// An escape starts in the innermost open element. What it stands for comes next.
    fn escape(&mut self, _escape: Escape) {}
    /// A comment.
    fn comment(&mut self, _text: &str, _at: At<'_>) {}
    /// A processing instruction, from its target on.
    fn instruction(&mut self, _text: &str, _at: At<'_>) {}
}
