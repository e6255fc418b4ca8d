//! How conditions read: their variables, their messages and their ids.

use hedgerow::{Binding, Fidelity, Schema, Syntax};
use itertools::Itertools;

use crate::support::{accepts, rnc, snapshot, with_rules};

/// Each long list in another place: names with a namespace and without, tokens, exact strings, and the exceptions of a
/// wildcard. One has a definition, and the others have none.
const LISTS: &str = r#"
    default namespace = "urn:d"  namespace none = ""  namespace x = "urn:x"
    start = element doc { (cell | field | open | plain)* }
    blocks = para | element address { empty } | element example { empty } | element figure { empty } | element formula { empty }
      | element listing { empty } | element question { empty } | element sidebar { empty } | element warning { empty }
    para = element para { empty }
    cell = element cell { blocks* | (text | para)* }
    events = attribute onblur { text }?, attribute onchange { text }?, attribute onclick { text }?, attribute onfocus { text }?,
      attribute onkeydown { text }?, attribute onkeyup { text }?, attribute onreset { text }?, attribute onselect { text }?,
      attribute onsubmit { text }?
    field = element field {
      (attribute type { "checkbox" | "datetime-local" | "password" | "radio button" | "submit" | "telephone" }, events)
      | (attribute type { "hidden" | "label" | "legend" | "output" | "progress" | "separator" | "static" },
         attribute role { string "alert" | string "banner" | string "log" | string "main" | string "no|te" | string "timer" }?)
      | (attribute type { "other" }, attribute role { text }) }
    open = element open { attribute x:* - (x:a | x:b) { text }* | (attribute k { text }, attribute x:a { text }?) }
    plain = element plain {
      element none:* - (none:a | none:b | none:c | none:d | none:e | none:f | none:g | none:h) { empty }* }"#;

const DOCUMENTS: [&str; 14] = [
    "<cell>a<para/></cell>",
    "<cell><figure/><para/></cell>",
    "<cell>a<figure/></cell>",
    "<field type=' radio  button ' onclick=''/>",
    "<field type='label' onclick=''/>",
    "<field type='label' role='no|te'/>",
    "<field type='label' role='no te'/>",
    "<field type='label' role='log main'/>",
    "<field type='label' role=' log'/>",
    "<open x:c=''/>",
    "<open x:b=''/>",
    "<open k='' x:c=''/>",
    "<plain><z xmlns=''/></plain>",
    "<plain><h xmlns=''/></plain>",
];

/// The XSD of an exact conversion, and its rules.
fn exact_pair(source: &Schema, binding: Binding) -> (Schema, String) {
    let output = with_rules(source, Syntax::Xsd, binding);
    assert_eq!(output.report().fidelity, Fidelity::Exact, "{:?}", output.report().losses);
    (output.schema().unwrap(), output.schematron().unwrap().text.clone())
}

fn messages(rules: &str, document: &str) -> Vec<String> {
    let validation = Schema::parse(rules, Syntax::Sch).unwrap().validate(document).unwrap();
    validation.problems.into_iter().map(|problem| problem.message).collect()
}

fn ids(rules: &str) -> Vec<&str> {
    rules.split(" id=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect()
}

#[test]
fn long_lists_are_named_once_and_keep_their_meaning() {
    let source = rnc(LISTS);
    let mut shown = String::new();
    for binding in [Binding::Xslt, Binding::Xslt2] {
        let (xsd, rules) = exact_pair(&source, binding);
        shown += &rules;
        for content in DOCUMENTS {
            let document = format!("<doc xmlns='urn:d' xmlns:x='urn:x'>{content}</doc>");
            let found = messages(&rules, &document);
            assert_eq!(accepts(&xsd, &document) && found.is_empty(), accepts(&source, &document), "{content}");
            shown.extend(found.iter().map(|message| format!("{content}: {message}\n")));
        }
    }
    snapshot("named-lists", &shown);
}

#[test]
fn a_sentence_of_xsd_1_1_names_a_definition_or_the_whole_list() {
    let output = rnc(LISTS).convert(Syntax::Xsd11).unwrap();
    let text = output.files().iter().map(|file| &file.text).join("");
    assert!(text.contains("an attribute of `events`") && !text.contains(" others"), "{text}");
}

#[test]
fn a_refusal_of_what_lacks_something_is_said_as_a_demand() {
    let source = rnc(
        "element list { (attribute keyed { text }, element item { attribute key { text } }*) | element item { attribute key { text }? }* }",
    );
    let rules = exact_pair(&source, Binding::Xslt).1;
    assert_eq!(
        messages(&rules, "<list keyed=''><item/></list>"),
        ["If `list` has `@keyed`, it needs each `item` to have `@key`."]
    );
}

#[test]
fn a_kind_of_child_is_called_by_its_definition() {
    let source =
        rnc("start = element disk { (attribute type { 'file' }, local) | (attribute type { 'network' }, remote) }
         local = element source { attribute file { text }?, attribute policy { text }?, element label { text }? }
         remote = element source { attribute protocol { text }?, attribute volume { text }?, element host { text }* }");
    let rules = exact_pair(&source, Binding::Xslt).1;
    let found = messages(&rules, "<disk type='file'><source protocol='p'/></disk>");
    assert!(matches!(&found[..], [only] if only.contains("`local`")), "{found:?}\n{rules}");
    assert!(rules.contains("<let name=\"local\""), "{rules}");
}

#[test]
fn ids_stay_when_another_part_of_the_schema_changes() {
    let link = "element link { attribute href { text } | attribute target { text } }";
    let image = "element image { (attribute width { text }, attribute height { text })? }";
    let [before, after] = [link.into(), format!("{image}, {link}")]
        .map(|content| exact_pair(&rnc(&format!("element doc {{ {content} }}")), Binding::Xslt).1);
    assert_eq!(ids(&before), ["link-rules", "link-needs-href-target"]);
    assert!(ids(&after).ends_with(&ids(&before)) && ids(&after).iter().all_unique(), "{after}");
}

#[test]
fn an_element_of_another_namespace_has_its_prefix() {
    let source = rnc(
        "namespace dc = 'urn:dc'  element book { element title { text }?, (attribute ref { text } | element dc:title { text }) }",
    );
    assert_eq!(
        messages(&exact_pair(&source, Binding::Xslt).1, "<book><title/></book>"),
        ["`book` needs exactly one of `@ref` and `dc:title`, counted together."]
    );
}

#[test]
fn a_sentence_in_the_type_of_an_alternative_names_that_type() {
    let source =
        rnc("element p { (attribute k { 'a' }, element b { empty }) | attribute j { text } | element e { empty } }");
    let output = source.convert(Syntax::Xsd11).unwrap();
    assert!(output.text().contains("`p` of the type `p.otherwise` needs"), "{}", output.text());
}

#[test]
fn values_with_spaces_are_listed_one_by_one() {
    let cities =
        ["El Paso", "Fort Worth", "Kansas City", "Las Vegas", "Los Angeles", "New York", "San Antonio", "San Diego"];
    let source = rnc(&format!(
        "element p {{ (attribute k {{ '{}' }}, attribute x {{ text }}) | attribute k {{ text }} }}",
        cities.join("' | '")
    ));
    let found = messages(&exact_pair(&source, Binding::Xslt).1, "<p k='York' x=''/>");
    assert!(cities.iter().all(|city| found[0].contains(&format!("`{city}`"))), "{found:?}");
}
