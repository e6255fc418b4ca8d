//! Decides where white space means nothing, and checks that two documents differ in no other way.

use super::scan::{Content, Kind, Markup, Piece, Tagged};

/// What a layout must know of a schema language.
#[derive(Clone, Copy, Debug)]
pub struct Vocabulary {
    /// The namespace of its elements, between which white space means nothing.
    pub namespace: &'static str,
    /// Its elements that hold text.
    pub text: &'static [&'static str],
    /// Its elements that hold any markup.
    pub open: &'static [&'static str],
}

/// What is done with the content of an element.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Treatment {
    /// It stays as it is, to the last space.
    Kept,
    /// It is the language's own, and each piece gets a line.
    Own,
    /// It is foreign, and its author gave each piece a line. Only the indentation changes.
    Foreign,
}

/// The namespace declarations of the open elements, as they are spelled.
pub(super) struct Scope<'a> {
    vocabulary: Vocabulary,
    /// Pairs of prefix and namespace. `None` is for a prefix of the root that only its DTD declares.
    bindings: Vec<(&'a str, Option<&'a str>)>,
    /// For each open element, its treatment and how many bindings there were before it.
    open: Vec<(Treatment, usize)>,
}

impl<'a> Scope<'a> {
    pub fn new(vocabulary: Vocabulary) -> Self {
        Self { vocabulary, bindings: Vec::new(), open: Vec::new() }
    }

    /// Goes into an element, until [`Scope::leave`].
    pub fn enter(&mut self, element: &Tagged<'a>, content: &Content<'a>) -> Treatment {
        let outer = self.bindings.len();
        let (prefix, local) = element.name.split_once(':').unwrap_or(("", element.name));
        self.bindings.extend(self.open.is_empty().then_some((prefix, None)));
        self.bindings.extend(element.attributes.iter().filter_map(|attribute| {
            let prefix = if attribute.name == "xmlns" { "" } else { attribute.name.strip_prefix("xmlns:")? };
            Some((prefix, Some(attribute.value())))
        }));
        let is_own = self.open.last().is_none_or(|parent| parent.0 == Treatment::Own)
            && self.is_own(prefix)
            && !self.vocabulary.open.contains(&local);
        let is_preserved =
            element.attributes.iter().any(|one| one.name == "xml:space" && one.value().trim() != "default");
        let has = |test: fn(&Kind<'_>) -> bool| content.pieces.iter().any(|piece| test(&piece.kind));
        let (has_text, has_elements) =
            (has(|kind| matches!(kind, Kind::Text(_))), has(|kind| matches!(kind, Kind::Element(_))));
        let is_in_lines = content.last_breaks > 0 && content.pieces.iter().all(|piece| piece.breaks > 0);
        let treatment = match is_own {
            _ if is_preserved => Treatment::Kept,
            // Text between the language's own elements is a reference to an entity that holds more of them.
            true if self.vocabulary.text.contains(&local) || (has_text && !has_elements) => Treatment::Kept,
            true => Treatment::Own,
            // HTML shows the indentation inside `pre`, and its authors do not say so with `xml:space`.
            false if has_elements && !has_text && is_in_lines && local != "pre" => Treatment::Foreign,
            false => Treatment::Kept,
        };
        self.open.push((treatment, outer));
        treatment
    }

    pub fn leave(&mut self) {
        let (_, outer) = self.open.pop().expect("an element was entered");
        self.bindings.truncate(outer);
    }

    fn is_own(&mut self, prefix: &str) -> bool {
        let Some((_, namespace)) = self.bindings.iter_mut().rfind(|binding| binding.0 == prefix) else { return false };
        // The root is known to be the language's own, also where an entity or a DTD hides its namespace.
        if self.open.is_empty() && namespace.is_none_or(|spelled| spelled.contains('&')) {
            *namespace = Some(self.vocabulary.namespace);
        }
        *namespace == Some(self.vocabulary.namespace)
    }

    fn is_same_content(&mut self, ours: &Content<'a>, theirs: &Content<'_>) -> bool {
        ours.pieces.len() == theirs.pieces.len()
            && ours.pieces.iter().zip(&theirs.pieces).all(|(ours, theirs)| self.is_same_piece(ours, theirs))
    }

    fn is_same_piece(&mut self, ours: &Piece<'a>, theirs: &Piece<'_>) -> bool {
        match (&ours.kind, &theirs.kind) {
            (Kind::Element(ours), Kind::Element(theirs)) => self.is_same_element(ours, theirs),
            (Kind::Comment(ours), Kind::Comment(theirs))
            | (Kind::Declaration(ours), Kind::Declaration(theirs))
            | (Kind::Text(ours), Kind::Text(theirs)) => ours == theirs,
            _ => false,
        }
    }

    fn is_same_element(&mut self, ours: &Tagged<'a>, theirs: &Tagged<'_>) -> bool {
        let is_same_tag = ours.name == theirs.name
            && (ours.attributes.iter().map(|one| (one.name, one.literal)))
                .eq(theirs.attributes.iter().map(|one| (one.name, one.literal)));
        let (Some(content), Some(other)) = (&ours.content, &theirs.content) else {
            return is_same_tag && ours.content.is_none() && theirs.content.is_none();
        };
        let is_same_content = match self.enter(ours, content) {
            Treatment::Kept => content.text == other.text,
            Treatment::Own | Treatment::Foreign => self.is_same_content(content, other),
        };
        self.leave();
        is_same_tag && is_same_content
    }
}

impl Markup<'_> {
    /// Whether the two differ only in white space that means nothing.
    pub fn is_same_as(&self, other: &Markup<'_>, vocabulary: Vocabulary) -> bool {
        Scope::new(vocabulary).is_same_content(&self.0, &other.0)
    }
}
