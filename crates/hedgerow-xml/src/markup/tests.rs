//! One small case for each rule of the layout.

use super::{Markup, Vocabulary};
use crate::Layout;

const VOCABULARY: Vocabulary = Vocabulary { namespace: "u", text: &["value"], open: &["doc"] };

fn laid_out(text: &str) -> String {
    let markup = Markup::scan(text).unwrap();
    let result = markup.print(VOCABULARY, Layout { indent: 2, width: 40 });
    assert!(markup.is_same_as(&Markup::scan(&result).unwrap(), VOCABULARY), "{result}");
    result
}

#[test]
fn content_is_laid_out() {
    for (before, after) in [
        ("<a ><b  k = 'x' /></a\n>", "<a>\n    <b k='x'/>\n  </a>"),
        ("<a> </a>\n\n\n\n<a/>", "<a></a>\n\n  <a/>"),
        ("<a>\n\n<b/>\n\n</a>", "<a>\n    <b/>\n  </a>"),
        ("<a/><!-- a --> \n<!-- b\n b --><b/>", "<a/> <!-- a -->\n  <!-- b\n b -->\n  <b/>"),
        ("<a><!-- a -->\n<b/></a>", "<a> <!-- a -->\n    <b/>\n  </a>"),
        ("<a><!-- b --><b/></a>", "<a>\n    <!-- b -->\n    <b/>\n  </a>"),
        ("<a/>&more;<?p  q ?>", "<a/>\n  &more;\n  <?p  q ?>"),
        ("<a k='1234567890' l='1234567890' m='1' n='2'/>", "<a k='1234567890' l='1234567890'\n     m='1' n='2'/>"),
        ("<a k='1234567890'\nl='1234567890' m='1' n='2'/>", "<a k='1234567890'\n     l='1234567890' m='1' n='2'/>"),
        ("<a k='1'\nl='2'/>", "<a k='1' l='2'/>"),
        ("<doc>\n<p>\n<b/>\n</p>\n</doc>", "<doc>\n    <p>\n      <b/>\n    </p>\n  </doc>"),
    ] {
        let after = format!("<s xmlns='u'>\n  {after}\n</s>\n");
        assert_eq!(laid_out(&format!("<s xmlns='u'>\n{before}</s>")), after);
        assert_eq!(laid_out(&after), after);
    }
}

#[test]
fn white_space_that_may_mean_something_stays() {
    for content in [
        "<value> </value>",
        "<value>\n<!-- c -->\n</value>",
        "<doc>\n a &lt; <![CDATA[ <b> ]]>\n</doc>",
        "<doc><b>a</b> <i>b</i></doc>",
        "<doc>\n<b>a</b><i>b</i>\n</doc>",
        "<a xmlns='v'><b/><b/></a>",
        "<pre xmlns='v'>\n<b/>\n</pre>",
        "<a xml:space='preserve'>\n<b>\n<c/>\n</b>\n</a>",
        "<a k=' x\n &#10;>'/>",
    ] {
        let text = format!("<s xmlns='u'>\n  {content}\n</s>\n");
        assert_eq!(laid_out(&text), text);
    }
}

#[test]
fn the_prolog_stays_as_written() {
    let doctype = "<!DOCTYPE s [\n\t<!ENTITY u  'u'><!-- ]> ' -->]>";
    assert_eq!(
        laid_out(&format!("<?xml  version='1.0' ?><!--c-->{doctype}<s xmlns='&u;'><a/></s>\n\n\n<!--d-->")),
        format!("<?xml  version='1.0' ?>\n<!--c-->\n{doctype}\n<s xmlns='&u;'>\n  <a/>\n</s>\n\n<!--d-->\n")
    );
}

#[test]
fn any_other_difference_is_noticed() {
    let text = "<s xmlns='u'><a k='1' l='2'/><value> x</value><!--c--></s>";
    for (old, new) in
        [("k='1' l='2'", "l='2' k='1'"), ("'1'", "\"1\""), ("/>", "></a>"), ("> x", ">x"), ("<!--c-->", "")]
    {
        let changed = text.replace(old, new);
        assert!(!Markup::scan(text).unwrap().is_same_as(&Markup::scan(&changed).unwrap(), VOCABULARY), "{changed}");
    }
}

#[test]
fn broken_markup_has_a_place() {
    for (text, offset) in [("<a><b></a>", 6), ("<a k=1/>", 0), ("<a/></a>", 4), ("<a><!-- </a>", 3), ("<a>", 3)] {
        assert_eq!(Markup::scan(text).unwrap_err().offset, offset, "{text}");
    }
}
