//! `simplify` from DTD to DTD: plain, in the smallest form, and stripped.

use hedgerow::{Fidelity, Schema, SimplifyOptions, Strip, Syntax};

use crate::support::snapshot;

const GARDEN: &str = r#"<!-- The licence. -->
<!ENTITY % unused "x">
<!-- Any picture. -->
<!NOTATION png SYSTEM "png">
<!-- A sign. -->
<!ENTITY leaf "*">
<!-- An address. -->
<!ENTITY % URI "CDATA">
<!ENTITY % Text "CDATA">
<!-- What grows. -->
<!ENTITY % flowers "carnation | chrysanthemum | rhododendron">
<!ENTITY % plants "%flowers; | fern">
<!ENTITY % same.plants "%flowers; | fern">
<!-- Only the garden has these. -->
<!ENTITY % garden.atts "map %URI; #IMPLIED guide %URI; #IMPLIED">
<!ELEMENT garden (%plants;)*>
<!ATTLIST garden %garden.atts; light (full-sun | partial-shade | deep-shade | artificial) #IMPLIED>
<!ELEMENT bed (%same.plants;)+>
<!ATTLIST bed exposure (deep-shade | full-sun | partial-shade | artificial) #REQUIRED>
<!ELEMENT pot (#PCDATA | %flowers;)*>
<!ATTLIST pot stands (full-sun | partial-shade | deep-shade | artificial) 'full-sun'>
<!ELEMENT carnation EMPTY>
<!ATTLIST carnation colour %Text; #IMPLIED height NMTOKEN #IMPLIED planted NMTOKEN #IMPLIED scent CDATA 'none'>
<!ELEMENT chrysanthemum EMPTY>
<!ATTLIST chrysanthemum planted NMTOKEN #IMPLIED petals CDATA #IMPLIED colour %Text; #IMPLIED height NMTOKEN #IMPLIED>
<!ELEMENT rhododendron EMPTY>
<!ATTLIST rhododendron height NMTOKEN #IMPLIED colour %Text; #IMPLIED planted NMTOKEN #IMPLIED>
<!ELEMENT fern ANY>
<!-- The end. -->
"#;

/// The result, which is exact, and stays as it is in a second run.
fn simplified(source: &str, smallest: bool, strip: Option<Strip>) -> String {
    let mut how = SimplifyOptions::default();
    (how.smallest, how.strip) = (smallest, strip);
    let run = |text: &str| Schema::parse(text, Syntax::Dtd).unwrap().simplify_with(&how, Syntax::Dtd).unwrap().output;
    let output = run(source);
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    assert_eq!(run(output.text()).text(), output.text());
    output.text().into()
}

fn comments(text: &str) -> Vec<&str> {
    let mut all: Vec<_> = text.lines().filter(|line| line.starts_with("<!--")).collect();
    all.sort_unstable();
    all
}

#[test]
fn entities_in_use_keep_their_names_also_inside_others() {
    let text = simplified(GARDEN, false, None);
    for name in ["URI", "Text", "flowers", "plants", "same.plants", "garden.atts"] {
        assert!(text.contains(&format!("<!ENTITY % {name} ")), "{name}\n{text}");
    }
    assert_eq!(text.matches("<!ENTITY %").count(), 6);
    assert!(text.contains("<!-- What grows. -->\n<!ENTITY % flowers") && text.contains("\"%flowers; | fern\""));
    assert_eq!(comments(&text), comments(GARDEN));
}

#[test]
fn the_smallest_form_keeps_every_comment() {
    let text = simplified(GARDEN, true, None);
    assert_eq!(comments(&text), comments(GARDEN));
    assert_eq!(simplified(&text, false, None), text);
    snapshot("dtd-smallest", &text);
}

#[test]
fn stripping_leaves_defaults_and_general_entities() {
    let text = simplified(GARDEN, true, Some(Strip::Documentation));
    assert!(!text.contains("<!--") && !text.contains("%URI;"), "{text}");
    assert!(text.contains("scent CDATA 'none'") && text.contains("<!ENTITY leaf"), "{text}");
}

#[test]
fn some_values_of_an_enumeration_get_an_entity_and_keep_it() {
    let months = "january | february | march | april | august | september | october";
    let lists = format!("sown ({months}) #IMPLIED cut (never | {months}) 'never' fed ({months} | always) #REQUIRED");
    let text = simplified(&format!("<!ELEMENT lawn EMPTY><!ATTLIST lawn {lists}>"), true, None);
    assert!(text.contains(&format!("<!ENTITY % january.february.etc.values \"{months}\">")), "{text}");
    assert!(text.contains("sown (%january.february.etc.values;) #IMPLIED"), "{text}");
    assert!(text.contains("cut (never | %january.february.etc.values;) 'never'"), "{text}");
    assert_eq!(simplified(&text, false, None), text);
}

#[test]
fn a_licence_stays_at_the_head_when_the_first_entity_goes() {
    let source =
        "<!-- Licence. --><!ENTITY % k 'k CDATA #IMPLIED'><!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ATTLIST b %k;>";
    let mut how = SimplifyOptions::default();
    how.smallest = true;
    let output = Schema::parse(source, Syntax::Dtd).unwrap().simplify_with(&how, Syntax::Dtd).unwrap().output;
    assert_eq!(output.text().lines().nth(2), Some("<!-- Licence. -->"), "{}", output.text());
    assert!(!output.text().contains("%k;"));
}
