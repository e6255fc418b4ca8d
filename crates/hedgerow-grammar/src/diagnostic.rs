//! Errors and warnings about a schema, as data.

use hedgerow_xml::XmlAdvice;

use crate::Span;

/// Something that is wrong, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// Where.
    pub span: Span,
    /// Other places that bear on it.
    pub related: Vec<(Span, String)>,
    /// What to do about it.
    pub help: Option<String>,
    /// Which choice of the user's would help. It is boxed because it is rare, and readers return diagnostics from deep
    /// recursions.
    pub advice: Option<Box<Advice>>,
}

/// A choice that the user could make, and that would help with a problem.
///
/// A message never names a flag of the command or a control of the web page. It carries one of these, and the front
/// end says how the choice is made there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Advice {
    /// Change how the file is read as XML.
    Xml(XmlAdvice),
    /// Read the file in another syntax than its extension says.
    ReadAs {
        /// The name of that syntax.
        syntax: &'static str,
    },
    /// Read the schema in another version of its language.
    ReadAsVersion {
        /// The name of that version as a syntax, such as `xsd11`.
        syntax: &'static str,
        /// What people call it, such as `XSD 1.1`.
        title: &'static str,
    },
    /// Save a remote file, and name a catalog that maps its URL to the copy.
    MapInCatalog {
        /// The URL.
        url: String,
    },
    /// Give up exactness, so that only the standard attributes of the XML and XLink namespaces are needed.
    KeepStandardAttributes,
    /// Give a namespace to a prefix that the schema never declares.
    BindPrefix {
        /// The prefix.
        prefix: String,
    },
    /// Choose the namespace of a prefix that the schema leaves to the document.
    ChooseNamespaceOf {
        /// The prefix.
        prefix: String,
    },
    /// Choose the default namespace, which the schema leaves to the document.
    ChooseDefaultNamespace,
}

impl Diagnostic {
    /// A message about a place.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { message: message.into(), span, related: Vec::new(), help: None, advice: None }
    }

    /// Adds another place.
    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.extend((span != Span::NONE && span != self.span).then(|| (span, label.into())));
        self
    }

    /// Says what to do about it, in words that suit any front end.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Names the choice that would help.
    pub fn advise(self, advice: Advice) -> Self {
        Self { advice: Some(Box::new(advice)), ..self }
    }

    /// Takes over the advice, if any, of the error in XML that it reports.
    pub fn with_xml_advice(self, advice: Option<XmlAdvice>) -> Self {
        Self { advice: advice.map(|advice| Box::new(Advice::Xml(advice))), ..self }
    }

    /// Suggests the candidate that `wrong` is likeliest to be a misspelling of.
    pub fn suggest<'a>(self, wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(wrong, candidates) {
            Some(right) => self.help(format!("did you mean `{right}`?")),
            None => self,
        }
    }
}

/// The candidate that is nearest to `wrong`, if any is near.
pub fn closest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // One slip for every three characters still counts as near.
    let most = (wrong.chars().count() / 3).max(1);
    let wrong = wrong.to_lowercase();
    // The distance takes quadratic time, so lengths are compared first. A character has at most four bytes.
    let near = candidates
        .into_iter()
        .filter(|candidate| wrong.len() < 200 && candidate.len().abs_diff(wrong.len()) <= 4 * most);
    let scored = near.map(|candidate| (strsim::osa_distance(&wrong, &candidate.to_lowercase()), candidate));
    scored.filter(|&(distance, _)| distance <= most).min().map(|(_, candidate)| candidate)
}
