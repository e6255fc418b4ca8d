//! The validity constraints of XML 1.0 that no grammar can hold, since they concern how a document is written.

use std::sync::Arc;

use super::Scope;
use super::tag::TagBuffer;
use crate::dtd::{AttributeDefinition, AttributeType, Content, Outline, Presence, declared_prefix};
use crate::name::collapse_spaces;

/// What can stand in an element without showing in its tree, or without showing how it was written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trivia {
    Blanks,
    /// A CDATA section, or a character reference.
    Escaped,
    /// A comment, a processing instruction, or an entity reference.
    Markup,
}

#[derive(Clone, Copy)]
struct OpenElement {
    content: Content,
    /// Whether blanks in it would mean something else without the external declarations.
    needs_declarations: bool,
}

/// Checks those constraints as the document streams.
pub(super) struct Validity {
    /// The DTD that the document is held against.
    dtd: Arc<Outline>,
    /// The root that the DOCTYPE names, if there is one.
    pub root: Option<String>,
    open: Vec<OpenElement>,
}

const NOT_STANDALONE: &str = "the document says that it is standalone, but";

/// What is wrong with the value `given` for an `xmlns` attribute, or with its absence. A grammar sees no such
/// attributes.
fn wrong_namespace(definition: &AttributeDefinition, given: Option<&str>) -> Option<String> {
    let name = &definition.name;
    match (given, &definition.presence, &definition.kind) {
        (None, Presence::Required, _) => Some(format!("the attribute `{name}` is missing")),
        (Some(given), ..) if definition.admits_namespace(given) => None,
        (Some(_), Presence::Fixed(fixed), _) => Some(format!("`{name}` is fixed to `{fixed}`")),
        (Some(_), _, AttributeType::Enumeration(listed)) => {
            Some(format!("`{name}` must be one of `{}`", listed.join("`, `")))
        }
        _ => None,
    }
}

impl Validity {
    pub fn new(dtd: Arc<Outline>) -> Self {
        Self { dtd, root: None, open: Vec::new() }
    }

    /// Checks a start tag as it is written, before any default is supplied.
    pub fn start(&mut self, name: &str, tag: &TagBuffer, scope: &Scope, report: &mut impl FnMut(String)) {
        if let Some(root) = self.root.as_ref().filter(|root| self.open.is_empty() && *root != name) {
            report(format!("the DOCTYPE says that the root is `{root}`, not `{name}`"));
        }
        // A standalone document must not rely on an external declaration for a default, or for normalizing a value.
        let own = scope.dtd.elements.get(name).filter(|_| scope.is_standalone);
        for definition in own.iter().flat_map(|element| &element.attributes).filter(|definition| definition.is_external)
        {
            let depends = tag.value_of(&definition.name).map_or(definition.value().is_some(), |value| {
                definition.kind != AttributeType::Keyword("CDATA") && collapse_spaces(value) != value
            });
            if depends {
                report(format!("{NOT_STANDALONE} an external declaration changes the attribute `{}`", definition.name));
            }
        }
        let element = self.dtd.elements.get(name);
        self.open.push(OpenElement {
            content: element.map(|element| element.content).unwrap_or_default(),
            needs_declarations: own.is_some_and(|own| own.is_external && own.content == Content::Elements),
        });
        let Some(element) = element else { return };
        for (_, definition) in element.declarations() {
            wrong_namespace(definition, tag.value_of(&definition.name)).into_iter().for_each(&mut *report);
        }
        for (attribute, value) in tag.written() {
            let definition = || element.attributes.iter().find(|definition| definition.name == attribute);
            // Without a DOCTYPE, a document may declare its namespaces where it likes.
            if self.root.is_some() && declared_prefix(attribute).is_some() && definition().is_none() {
                report(format!("the DTD has no attribute `{attribute}` for `{name}`"));
            } else if value.bytes().any(|byte| byte < b' ')
                && definition().is_some_and(|definition| definition.kind != AttributeType::Keyword("CDATA"))
            {
                // Normalizing has turned literal tabs and line ends into spaces, so this one was written as a
                // reference.
                report(format!("only spaces may stand between the tokens of the attribute `{attribute}`"));
            }
        }
    }

    pub fn end(&mut self) {
        self.open.pop();
    }

    /// What is wrong with this in the innermost element. Each element is reported only once.
    pub fn check_trivia(&mut self, trivia: Trivia) -> Option<String> {
        let open = self.open.last_mut()?;
        let message = match (open.content, trivia) {
            (Content::Empty, _) => "an EMPTY element can hold nothing at all, not even blanks or a comment".into(),
            (Content::Elements, Trivia::Escaped) => {
                "an element without `#PCDATA` can hold no CDATA section and no character reference".into()
            }
            (_, Trivia::Blanks) if open.needs_declarations => {
                format!("{NOT_STANDALONE} only an external declaration makes these blanks meaningless")
            }
            _ => return None,
        };
        *open = OpenElement { content: Content::Text, needs_declarations: false };
        Some(message)
    }
}
