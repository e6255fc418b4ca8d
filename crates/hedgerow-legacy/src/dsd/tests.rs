//! Small descriptions, each with a document that it accepts and one that it rejects, or with its error.

use hedgerow_format::cases::{assert_errors, assert_languages};

use super::Dsd;

/// The root `r` has these terms. `[a]`, `[b]` and `[c]` stand for empty elements, and `[k]` and `[j]` for tests of attributes.
fn described(terms: &str, more: &str) -> String {
    let leaves = "<ElementDef ID='a'/><ElementDef ID='b'/><ElementDef ID='c'/>";
    let text = format!("<DSD IDRef='r' DSDVersion='1.0'><ElementDef ID='r'>{terms}</ElementDef>{leaves}{more}</DSD>");
    let text = ["a", "b", "c"]
        .iter()
        .fold(text, |text, id| text.replace(&format!("[{id}]"), &format!("<Element IDRef='{id}'/>")));
    ["k", "j"]
        .iter()
        .fold(text, |text, name| text.replace(&format!("[{name}]"), &format!("<Attribute Name='{name}'/>")))
}

fn root(terms: &str) -> String {
    described(terms, "")
}

const BOTH: &str = "<AttributeDecl Name='k' Optional='yes'/><AttributeDecl Name='j' Optional='yes'/>";

#[test]
fn matching_is_eager_and_each_expression_sees_its_own_names() {
    let kinds =
        "<ElementDef ID='plain' Name='a'/><ElementDef ID='marked' Name='a'><AttributeDecl Name='k'/></ElementDef>";
    let by_kind = "<Sequence><ZeroOrMore><Element IDRef='plain'/></ZeroOrMore><ZeroOrMore>[b]</ZeroOrMore><ZeroOrMore><Element IDRef='marked'/></ZeroOrMore></Sequence>";
    let looking_ahead = "<Union><Sequence><Element IDRef='plain'/>[b]</Sequence><Sequence><Element IDRef='marked'/><Optional>[b]</Optional></Sequence></Union>";
    assert_languages(
        &Dsd,
        &[
            (root("<Sequence>[a][b]</Sequence>[c]"), "<r><a/><c/><b/></r>", "<r><b/><a/><c/></r>"),
            (
                root("<Union><Sequence><ZeroOrMore>[a]</ZeroOrMore>[a]</Sequence>[b]</Union>"),
                "<r><b/></r>",
                "<r><a/></r>",
            ),
            (root("<Union>[a]<Sequence>[a][b]</Sequence></Union>"), "<r><a/></r>", "<r><a/><b/></r>"),
            (root("<Sequence><Optional>[a][b]</Optional>[a]</Sequence>"), "<r><a/></r>", "<r><a/><b/></r>"),
            (
                root("<Sequence><ZeroOrMore><Optional>[a]</Optional></ZeroOrMore>[b]</Sequence>"),
                "<r><a/><a/><b/></r>",
                "<r><a/></r>",
            ),
            (
                root("<Sequence>[a]<ZeroOrMore><AnyElement/></ZeroOrMore></Sequence>"),
                "<r><a/><z k=''>x</z><a k=''/></r>",
                "<r><z/></r>",
            ),
            (root("<ZeroOrMore><Union><StringType/>[a]</Union></ZeroOrMore>"), "<r>x<a/><a/>y</r>", "<r><b/></r>"),
            (described(by_kind, kinds), "<r><a/><b/><a k=''/></r>", "<r><a/><a k=''/></r>"),
            (described(looking_ahead, kinds), "<r><a k=''/></r>", "<r><a k=''/><b/></r>"),
        ],
    );
}

#[test]
fn tests_see_attributes_and_the_path() {
    let by_value = "<AttributeDecl Name='k'/><If><Attribute Name='k' Value='1'/><Then>[a]</Then><Else>[b]</Else></If>";
    let marked = "<ElementDef ID='n'><AttributeDecl Name='k' Optional='yes'/><Optional><Element IDRef='n'/></Optional>\
        <If><Context IDRef='below'/><Then><AttributeDecl Name='j'/></Then></If></ElementDef>\
        <ContextDef ID='below'><Element IDRef='n'>[k]</Element><SomeElements/><Element Name='n'/></ContextDef>";
    assert_languages(
        &Dsd,
        &[
            (root(&format!("{BOTH}<OneOf>[k][j]</OneOf>")), "<r j=''/>", "<r k='' j=''/>"),
            (root(&format!("{BOTH}<Imply>[k][j]</Imply>")), "<r j=''/>", "<r k=''/>"),
            (root(&format!("{BOTH}<Equiv>[k]<Not>[j]</Not></Equiv>")), "<r k=''/>", "<r/>"),
            (root("<Or>[k][j]</Or><AttributeDecl Name='k' Optional='yes'/>"), "<r k=''/>", "<r j=''/>"),
            (root(by_value), "<r k='2'><b/></r>", "<r k='1'><b/></r>"),
            (
                described("<Element IDRef='n'/>", marked),
                "<r><n><n k=''><n j=''><n j=''/></n></n></n></r>",
                "<r><n k=''><n j=''><n/></n></n></r>",
            ),
        ],
    );
}

#[test]
fn string_types() {
    let text = |expression: &str| root(&format!("<StringType>{expression}</StringType>"));
    let letters = "<OneOrMore><CharRange Start='a' End='z'/></OneOrMore>";
    assert_languages(
        &Dsd,
        &[
            (text("<Repeat Value='2'><CharSet Value='^-]'/></Repeat><String Value='.'/>"), "<r>]^.</r>", "<r>]^x</r>"),
            (
                text(&format!(
                    "<Intersection>{letters}<Complement><String Value='no'/></Complement></Intersection><AnyChar/>"
                )),
                "<r>not!</r>",
                "<r>no!</r>",
            ),
            (text("<Union><String Value='a'/><Empty/></Union>"), "<r/>", "<r>b</r>"),
        ],
    );
}

#[test]
fn renewals_includes_and_defaults() {
    let first = "<ContentDef ID='x'>[a]</ContentDef>";
    let renewed = "<ContentDef RenewID='x'><Sequence><Content CurrIDRef='x'/>[b]</Sequence></ContentDef>";
    let default = "<Default><DefaultAttribute Name='k' Value='1'/></Default>";
    let heading = "<ElementDef ID='h' Defaultable='yes'/><Default><DefaultContent><h/></DefaultContent></Default>";
    assert_languages(
        &Dsd,
        &[
            (
                described("<Content IDRef='x'/>", &format!("<?include URI='part'?>{renewed}"))
                    + "\n=== part\n<ContentDef ID='x'><Element IDRef='a'/></ContentDef>",
                "<r><a/><b/></r>",
                "<r><a/></r>",
            ),
            (
                described(
                    "<Constraint IDRef='y'/>",
                    &format!("{first}<ConstraintDef ID='y'><Content IDRef='x'/></ConstraintDef>"),
                ),
                "<r><a/></r>",
                "<r/>",
            ),
            (
                described("<AttributeDecl Name='k'/><If><Attribute Name='k' Value='1'/><Then>[a]</Then></If>", default),
                "<r><a/></r>",
                "<r/>",
            ),
            (described("<Sequence><Element IDRef='h'/>[a]</Sequence>", heading), "<r><a/></r>", "<r><h/></r>"),
        ],
    );
}

#[test]
fn faults_are_named() {
    assert_errors(
        &Dsd,
        &[
            (root("<Element IDRef='z'/>"), "no `ElementDef` with the ID `z`"),
            (root("<Content IDRef='a'/>"), "no `ContentDef`"),
            (root("<Sequenze/>"), "expected a constraint"),
            (root("<If>[k]</If>"), "`Then`"),
            (root("<StringType><CharRange Start='ab' End='c'/></StringType>"), "one character"),
            (described("", "<ElementDef ID='a'/>"), "defined twice"),
            (described("", "<ElementDef RenewID='z'/>"), "no `z` to renew"),
            (described("<Content IDRef='x'/>", "<ContentDef ID='x'><Content IDRef='x'/></ContentDef>"), "x -> x"),
            (described("", "<?include part?>"), "expected `<?include"),
        ],
    );
}
