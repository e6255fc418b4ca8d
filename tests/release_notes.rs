//! The change log in Markdown: its witnesses, and the text of the user's in it.

use hedgerow::Schema;
use itertools::Itertools;

use crate::support::{accepts, rnc, xsd};

/// The blocks of XML, without the indentation of their list.
fn blocks(markdown: &str) -> Vec<String> {
    let block = |rest: &str| rest.split("\n  ```").next().unwrap().lines().map(|line| &line[2..]).join("\n");
    markdown.split("```xml\n").skip(1).map(block).collect()
}

/// The one witness of a change that rejects old documents, which must still be one.
fn witness(old: &Schema, new: &Schema) -> String {
    let [witness] = &blocks(&old.compare(new).unwrap().to_markdown("1", "2"))[..] else { panic!("not one witness") };
    assert!(accepts(old, witness) && !accepts(new, witness), "{witness}");
    witness.clone()
}

#[test]
fn a_witness_is_indented_and_marked() {
    let version =
        |values: &str| rnc(&format!("element a {{ element b {{ attribute k {{ {values} }} }}, element c {{ 'x' }} }}"));
    assert_eq!(
        witness(&version("'1' | '2'"), &version("'1'")),
        "<a>\n  <b k=\"2\"/><!-- HERE: attribute k -->\n  <c>x</c>\n</a>"
    );
}

#[test]
fn a_new_fixed_version_does_not_draw_every_mark() {
    let old = rnc("element a { attribute v { '1' }, element b { empty }?, element c { attribute k { text }? }? }");
    let new = rnc("element a { attribute v { '2' }, element c { attribute k { text } }? }");
    let found = old.compare(&new).unwrap();
    let breaking = found.changes.iter().filter(|change| change.is_breaking == Some(true));
    let marked =
        breaking.map(|change| change.witnesses().remove(0)).map(|one| one.text[one.marked.unwrap()].to_owned());
    assert_eq!(marked.sorted().collect_vec(), ["<b/>", "<c/>", r#"v="1""#]);
}

#[test]
fn a_mark_is_on_what_its_own_change_names() {
    for child in ["n", "k"] {
        let old = rnc(&format!("element r {{ attribute k {{ 'a' | 'b' }}, element {child} {{ empty }}? }}"));
        let found = old.compare(&rnc("element r { attribute k { 'b' } }")).unwrap();
        let witnesses = found.changes.iter().map(|change| change.witnesses().remove(0));
        let marked = witnesses.map(|one| one.text[one.marked.unwrap()].to_owned());
        assert_eq!(marked.sorted().collect_vec(), [&format!("<{child}/>"), r#"k="a""#]);
    }
}

#[test]
fn a_witness_stays_on_one_line_if_an_assertion_sees_the_breaks() {
    let version = |count: &str| {
        xsd(&format!(
            "<xs:element name='a'><xs:complexType mixed='true'><xs:sequence>
               <xs:element name='b' minOccurs='{count}' maxOccurs='2'><xs:complexType/></xs:element></xs:sequence>
             <xs:assert test='string-length(string(.)) lt count(*)'/></xs:complexType></xs:element>"
        ))
    };
    assert_eq!(witness(&version("1"), &version("2")), "<a><b/></a>");
}

#[test]
fn values_stay_whole_and_stay_text() {
    let old = rnc(
        "element r { string 'k' | string 'run `make` now' | string '</details>' | string '**a**' | string '`' | string '' }",
    );
    let markdown = old.compare(&rnc("element r { string 'k' }")).unwrap().to_markdown("a`b", "<i>");
    for part in ["`` a`b `` to `<i>`", "`` run `make` now ``", "`</details>`", "`**a**`", "`` ` ``", "*(empty)*"] {
        assert!(markdown.contains(part), "{part} in {markdown}");
    }
}

#[test]
fn a_long_section_of_additions_is_folded() {
    let version = |more: fn(usize) -> String| {
        let definitions =
            (0..20).map(|number| format!("e{number} = element e{number} {{ {} }}", more(number))).join("\n");
        rnc(&format!("start = {}\n{definitions}", (0..20).map(|number| format!("e{number}")).join(" | ")))
    };
    let old = version(|_| "empty".into());
    let notes = |new: &Schema| old.compare(new).unwrap().to_markdown("1", "2");
    let each_its_own = notes(&version(|number| format!("attribute a{number} {{ text }}?")));
    assert!(each_its_own.contains("(20)\n\n<details><summary>20 attribute-added</summary>"), "{each_its_own}");
    let all_alike = notes(&version(|_| "attribute a { text }?".into()));
    assert!(all_alike.contains("(20)\n\n- **`e0`**, **`e1`**, ") && all_alike.matches("<details>").count() == 1);
}
