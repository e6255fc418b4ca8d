//! Schematron in `compare` and `sample`.

use std::collections::HashMap;
use std::path::PathBuf;

use hedgerow::{Comparison, LoadOptions, Relation, Schema};

use crate::support::Sandbox;

const ISO: &str = "http://purl.oclc.org/dsdl/schematron";
const SPAN: &str = "start = element doc { element span { attribute from { xsd:int }, attribute to { xsd:int }, attribute unit { text }?, element note { text }* }* }";

fn load(name: &str, text: String, rules: bool) -> Schema {
    let mut options = LoadOptions::default();
    options.rules = rules;
    Schema::load_with(name, &HashMap::from([(PathBuf::from(name), text)]), &options).unwrap()
}

fn with_rules(grammar: &str, pattern: &str) -> String {
    format!("namespace s = '{ISO}'\n{grammar}\ns:pattern [ {pattern} ]")
}

fn rule(context: &str, inside: &str) -> String {
    format!(r#"s:rule [ context = "{context}" {inside} ]"#)
}

fn asserting(test: &str) -> String {
    rule("span", &format!(r#"s:assert [ test = "{test}" ]"#))
}

/// Compares with the rules taken in, and holds each witness against both versions.
fn checked(old: &Schema, new: &Schema) -> Comparison {
    let found = old.compare(new).unwrap();
    let is_valid = |schema: &Schema, document: &String| schema.validate(document).unwrap().is_valid();
    for document in found
        .changes
        .iter()
        .filter_map(|one| one.only_old.as_ref())
        .chain(found.only_old.iter().map(|one| &one.document))
    {
        assert!(is_valid(old, document) && !is_valid(new, document), "{document}");
    }
    for document in found
        .changes
        .iter()
        .filter_map(|one| one.only_new.as_ref())
        .chain(found.only_new.iter().map(|one| &one.document))
    {
        assert!(is_valid(new, document) && !is_valid(old, document), "{document}");
    }
    found
}

fn compared(old: &str, new: &str) -> Comparison {
    let [old, new] = [old, new].map(|pattern| load("a.rnc", with_rules(SPAN, pattern), true));
    checked(&old, &new)
}

fn messages(found: &Comparison) -> Vec<&str> {
    found.changes.iter().map(|change| &*change.message).collect()
}

#[test]
fn without_the_flag_rules_are_listed_and_a_note_names_it() {
    let sandbox = Sandbox::new();
    sandbox.write("old.rnc", SPAN).write("new.rnc", with_rules(SPAN, &asserting("@unit")));
    let ran = sandbox.run("compare old.rnc new.rnc --require equal");
    assert_eq!(ran.code, 0);
    assert!(
        ran.out.contains("span: Schematron assertion `@unit` added") && ran.out.contains("`--rules`"),
        "{}",
        ran.out
    );
    for flag in ["--json", "--markdown"] {
        let out = sandbox.run(&format!("compare old.rnc new.rnc {flag}")).out;
        assert!(out.contains("`@unit` added") && out.contains("`--rules`"), "{out}");
    }
    assert_eq!(sandbox.run("compare old.rnc new.rnc --rules --require wider").code, 1);
    assert_eq!(sandbox.run("compare old.rnc new.rnc --rules --require narrower").code, 0);
    assert!(sandbox.run("sample new.rnc").err.contains("`--rules`"));
}

#[test]
fn layout_prefixes_and_an_order_that_cannot_matter_are_no_change() {
    let version = |prefix: &str, pattern: String| {
        load(
            "a.rnc",
            with_rules(
                &format!("namespace {prefix} = 'urn:p' start = element {prefix}:a {{ element b {{ text }} }}"),
                &pattern,
            ),
            true,
        )
    };
    let other = rule("b", r#"s:report [ test = "*" ]"#);
    let old = version("p", rule("p:a", r#"s:assert [ test = "not(self::p:a/@x=1)" "One   line" ]"#) + &other);
    let new = version("q", other + &rule("q:a", r#"s:report [ test = " self::q:a / attribute::x = 1 " "One line" ]"#));
    let found = checked(&old, &new);
    assert_eq!((found.relation, messages(&found)), (Relation::Equal, vec![]));
}

#[test]
fn a_new_rule_narrows_and_its_witness_keeps_the_old_rules() {
    let old = asserting("number(@from) > 10");
    let found = compared(
        &old,
        &rule(
            "span",
            r#"s:assert [ test = "number(@from) > 10" ] s:report [ test = "count(note) = 2 and @unit = 'mm'" ]"#,
        ),
    );
    assert_eq!(found.relation, Relation::Narrower);
    assert_eq!((found.changes.len(), found.changes[0].is_breaking), (1, Some(true)));
}

#[test]
fn a_weaker_test_is_proved_to_widen() {
    let found = compared(&asserting("@unit and note"), &asserting("@unit"));
    assert_eq!(found.relation, Relation::Wider);
    assert_eq!(messages(&found), ["Schematron assertion: test changed from `@unit and note` to `@unit`"]);
}

#[test]
fn what_is_neither_proved_nor_shown_is_unknown() {
    let found = compared(&asserting("@from + 0 > 1"), &asserting("@from + 0 >= 2"));
    assert_eq!((found.relation, found.changes[0].is_breaking), (Relation::Unknown, None));
    assert!(found.undecided.unwrap().contains("there may be one"));
}

#[test]
fn a_variable_a_role_and_an_order_that_matters_are_changes() {
    let limited = |limit: u32| {
        rule(
            "span",
            &format!(r#"s:let [ name = "most" value = "{limit}" ] s:assert [ id = "A" test = "@to <= $most" ]"#),
        )
    };
    let found = compared(&limited(10), &limited(5));
    assert_eq!(
        (messages(&found), found.new_includes_old),
        (vec!["Schematron assertion `A`: variable `$most` changed"], Some(false))
    );

    let with_role = |role: &str| rule("span", &format!(r#"s:assert [ test = "@unit" role = "{role}" ]"#));
    let found = compared(&with_role("error"), &with_role("warning"));
    assert_eq!(
        (found.relation, messages(&found)),
        (Relation::Wider, vec!["Schematron assertion `@unit`: role changed from `error` to `warning`"])
    );

    let (exempt, general) = (rule("span[note]", ""), asserting("@unit"));
    let found = compared(&format!("{exempt} {general}"), &format!("{general} {exempt}"));
    assert_eq!(found.relation, Relation::Narrower);
    assert!(messages(&found)[0].contains("earlier rules"));
}

#[test]
fn a_message_or_a_rule_for_an_element_that_cannot_occur_changes_no_verdict() {
    let worded = |text: &str| rule("span", &format!(r#"s:assert [ test = "@unit" "{text}" ]"#));
    let found = compared(&worded("Old."), &(worded("New.") + &rule("other", r#"s:assert [ test = "@n > 1" ]"#)));
    assert_eq!((found.relation, found.changes.len()), (Relation::Equal, 2));
    assert_eq!(found.sections()[0].0, "Changes that neither reject nor allow more");
}

#[test]
fn a_warning_that_cannot_be_evaluated_rejects() {
    let found =
        compared("", &rule("span", r#"s:assert [ test = "not(@unit) or xs:int(@unit) > 0" role = "warning" ]"#));
    assert_eq!(found.relation, Relation::Narrower);
}

#[test]
fn a_witness_of_the_grammars_must_keep_the_rules() {
    let narrower = SPAN.replace("element note { text }*", "empty");
    let compare = |test: &str| {
        let [old, new] = [SPAN, &narrower].map(|grammar| load("a.rnc", with_rules(grammar, &asserting(test)), true));
        checked(&old, &new)
    };
    let repaired = compare("@unit = 'mm'");
    assert_eq!(repaired.relation, Relation::Narrower);
    assert!(repaired.changes[0].only_old.as_ref().unwrap().contains("unit=\"mm\""));
    // The rule has forbidden all along what the grammar now forbids.
    let withdrawn = compare("not(note)");
    assert_eq!((withdrawn.relation, withdrawn.changes[0].is_breaking), (Relation::Unknown, None));
}

#[test]
fn two_schematron_files_can_be_compared() {
    let sch = |binding: &str, inside: &str| {
        let text = format!(
            "<schema xmlns='{ISO}' queryBinding='{binding}'><ns prefix='p' uri='urn:p'/><pattern><rule context='p:order/p:line'>{inside}</rule></pattern></schema>"
        );
        load("a.sch", text, false)
    };
    let priced = "<assert test='p:price'/>";
    let found = checked(&sch("xslt", priced), &sch("xslt2", &format!("{priced}<report test='@kind = \"gift\"'/>")));
    assert_eq!((found.relation, found.changes.len()), (Relation::Narrower, 1));
    let ordered = "<assert test='@from &lt; @to'/>";
    let found = checked(&sch("xslt", ordered), &sch("xslt2", ordered));
    assert!(found.relation != Relation::Equal && messages(&found)[0].contains("query binding changed"));
}

#[test]
fn rules_that_read_other_files_are_not_proved_equal() {
    let text = with_rules(SPAN, &asserting("doc-available(string(@unit))"));
    let [old, new] = ["1/a.rnc", "2/a.rnc"].map(|name| load(name, text.clone(), true));
    assert_eq!(old.compare(&old).unwrap().relation, Relation::Equal);
    assert_eq!(old.compare(&new).unwrap().relation, Relation::Unknown);
    // Another resolver may have other files under the same names.
    assert_eq!(old.compare(&load("1/a.rnc", text, true)).unwrap().relation, Relation::Unknown);
}

#[test]
fn samples_keep_the_rules_and_follow_from_the_seed() {
    let pattern = rule("doc", r#"s:assert [ test = "count(span) >= 2" ]"#)
        + &rule(
            "span",
            r#"s:let [ name = "length" value = "@to - @from" ] s:assert [ test = "$length = 7 and @unit" ]"#,
        )
        + &rule("@unit", r#"s:assert [ test = ". = ('mm', 'cm')" ]"#);
    let schema = load("a.rnc", with_rules(SPAN, &pattern), true);
    let samples = schema.sample(5, 1).unwrap();
    assert_eq!((samples.len(), &samples), (5, &schema.sample(5, 1).unwrap()));
    let cover = schema.cover(1).unwrap();
    assert_eq!(cover.missed, [""; 0]);
    samples
        .iter()
        .chain(&cover.documents)
        .for_each(|sample| assert!(schema.validate(sample).unwrap().is_valid(), "{sample}"));
}

#[test]
fn a_rule_that_no_sample_can_keep_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("a.rnc", "element a { empty }");
    sandbox.write(
        "a.sch",
        format!("<schema xmlns='{ISO}'><pattern><rule context='a'><assert id='B' test='b'/></rule></pattern></schema>"),
    );
    let ran = sandbox.run("sample a.rnc --rules-from a.sch");
    assert!(ran.code == 1 && ran.err.contains("the Schematron assertion `B` (a.sch:1:"), "{}", ran.err);
}
