//! One small document for each rule, with the words that say what is wrong.

use std::sync::Arc;

use super::{At, Handler, Options, Scope, Tag, parse};
use crate::FileId;
use crate::dtd::{self, ExternalId, FileOffset, Loader, NoLoader, Outline};

#[derive(Default)]
struct Objections(Vec<String>);

impl Handler for Objections {
    fn start(&mut self, _: &Tag<'_>, _: At<'_>) -> Result<(), String> {
        Ok(())
    }

    fn text(&mut self, _: &str, _: &Scope, _: At<'_>) {}

    fn end(&mut self, _: &Scope, _: At<'_>) {}

    fn invalid(&mut self, message: String, _: At<'_>) {
        self.0.push(message);
    }
}

const DTD: &str = "<!ELEMENT r (e*)><!ELEMENT e EMPTY><!ENTITY far ''>
    <!ATTLIST e t NMTOKENS 'x'><!ATTLIST r xmlns:p CDATA #FIXED 'urn:p' xmlns (urn:a|urn:b) #IMPLIED>";

/// Gives a system identifier as its own text, and [`DTD`] for `dtd`.
struct Echo;

impl Loader for Echo {
    fn load(&mut self, id: &ExternalId, _: FileId, _: FileOffset) -> Result<Option<(FileId, Arc<str>)>, dtd::Problem> {
        Ok(id
            .system
            .as_deref()
            .map(|system| (FileId::from_index(1), if system == "dtd" { DTD } else { system }.into())))
    }
}

/// All that is wrong, with whether the document is well-formed.
fn judged(document: &[u8], loader: &mut dyn Loader) -> (String, bool) {
    let dtd = dtd::read(DTD.into(), FileId::from_index(1), &mut NoLoader).unwrap();
    let options = Options { dtd: Some(Arc::new(Outline::from(&dtd))), ..Options::default() };
    let mut objections = Objections::default();
    match parse(document, options, loader, &mut objections) {
        Ok(()) => (objections.0.join("; "), true),
        Err(error) => (error.message, false),
    }
}

fn assert_each(is_well_formed: bool, cases: &[(&str, &str)]) {
    for (document, words) in cases {
        let (said, verdict) = judged(document.as_bytes(), &mut Echo);
        let fits = if words.is_empty() { said.is_empty() } else { said.contains(words) };
        assert!(fits && verdict == is_well_formed, "{document}: {said}");
    }
}

#[test]
fn ill_formed_documents_are_refused() {
    assert_each(
        false,
        &[
            ("", "no root"),
            ("<a/><a/>", "only one root"),
            ("<a></b>", "expected `</a>`"),
            ("<a b='1' b='2'/>", "twice"),
            ("<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", "twice"),
            ("<a>]]></a>", "may not hold"),
            ("<a><!-- - ---></a>", "`--`"),
            ("<q:a/>", "not declared"),
            ("<a xmlns:p:q='u'/>", "not a qualified name"),
            ("<a xmlns:='u'/>", "not a qualified name"),
            ("<a xmlns:p=''/>", "no namespace"),
            (" <?xml version='1.0'?><a/>", "very first"),
            ("<?xml version='1.0' standalone='perhaps'?><a/>", "`yes` or `no`"),
            ("<?xml version='1.0' encoding='UTF-16'?><a/>", "but is not"),
            ("<a>&far;</a>", "not declared"),
            ("<!DOCTYPE a [<!ENTITY e '&'>]><a/>", "must start a reference"),
            ("<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>", "does not close"),
            ("<!DOCTYPE a [<!ENTITY e SYSTEM '<?xml version=\"1.0\"?>'>]><a>&e;</a>", "must have `encoding`"),
            ("<?xml version='1.0' standalone='yes'?><!DOCTYPE r SYSTEM 'dtd'><r>&far;</r>", "standalone"),
        ],
    );
}

#[test]
fn how_a_document_is_written_can_make_it_invalid() {
    assert_each(
        true,
        &[
            ("<?xml-model href='encoding.rng' type='x'?><r xmlns:q='u'> <!-- c --><e t=' x  y'></e><p:e/></r>", ""),
            ("<!DOCTYPE e SYSTEM 'dtd'><r/>", "the root is `e`"),
            ("<!DOCTYPE r [<!ELEMENT r ANY><!ELEMENT r ANY>]><r/>", "declared again"),
            ("<e> </e>", "nothing at all"),
            ("<e><?a?></e>", "nothing at all"),
            ("<!DOCTYPE e SYSTEM 'dtd'><e>&far;</e>", "nothing at all"),
            ("<r><![CDATA[]]></r>", "no CDATA section"),
            ("<r>&#32;</r>", "no character reference"),
            ("<e t='x&#9;y'/>", "only spaces"),
            ("<r xmlns:p='urn:q'/>", "fixed to `urn:p`"),
            ("<r xmlns='urn:c'/>", "one of `urn:a`, `urn:b`"),
            ("<!DOCTYPE r SYSTEM 'dtd'><r xmlns:q='u'/>", "no attribute `xmlns:q`"),
            ("<?xml version='1.0' standalone='yes'?><!DOCTYPE e SYSTEM 'dtd'><e t='x'/>", ""),
            ("<?xml version='1.0' standalone='yes'?><!DOCTYPE e SYSTEM 'dtd'><e/>", "changes the attribute `t`"),
            ("<?xml version='1.0' standalone='yes'?><!DOCTYPE e SYSTEM 'dtd'><e t='x '/>", "changes the attribute `t`"),
            ("<?xml version='1.0' standalone='yes'?><!DOCTYPE r SYSTEM 'dtd'><r xmlns:p='urn:p'> </r>", "these blanks"),
        ],
    );
}

#[test]
fn the_given_dtd_stands_in_for_one_that_is_not_read() {
    assert_eq!(judged(b"<!DOCTYPE r SYSTEM 'dtd'><r>&far;</r>", &mut NoLoader), (String::new(), true));
}

#[test]
fn a_wide_document_cannot_declare_a_narrow_encoding() {
    let wide = |label: &str| {
        let text = format!("\u{FEFF}<?xml version='1.0' encoding='{label}'?><r/>");
        judged(&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), &mut NoLoader).1
    };
    assert_eq!(["UTF-16", "UTF-8"].map(wide), [true, false]);
}
