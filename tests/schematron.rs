//! Running Schematron: what rules mean, which of them run, and how findings are shown.

use std::collections::HashMap;
use std::path::PathBuf;

use hedgerow::{LoadOptions, Schema, Severity, Syntax, ValidateOptions};
use itertools::Itertools;

use crate::support::{Sandbox, snapshot};

const ISO: &str = "http://purl.oclc.org/dsdl/schematron";
const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

fn schema(attributes: &str, body: &str) -> String {
    format!("<schema xmlns='{ISO}' xmlns:xsl='{XSLT}' {attributes}>\n{body}</schema>")
}

fn xslt2(body: &str) -> String {
    schema("queryBinding='xslt2'", body)
}

fn rule(context: &str, body: &str) -> String {
    format!("<pattern><rule context='{context}'>{body}</rule></pattern>")
}

/// A report that always fires, with the value of an expression.
fn says(select: &str) -> String {
    format!("<report test='true()'><value-of select=\"{select}\"/></report>")
}

fn messages(rules: &str, document: &str) -> Vec<String> {
    let validation = Schema::parse(rules, Syntax::Sch).unwrap().validate(document).unwrap();
    validation.problems.into_iter().map(|problem| problem.message).collect()
}

#[test]
fn only_the_first_rule_of_each_pattern_fires() {
    let first = "<rule context='a[@x]'><report test='1'>x</report></rule><rule context='*'><report test='1'><name/></report></rule>";
    let rules = xslt2(&format!("<pattern>{first}</pattern>{}", rule("a", &says("'again'"))));
    assert_eq!(messages(&rules, "<r><a x=''/><a/></r>"), ["r", "x", "again", "a", "again"]);
}

#[test]
fn abstract_patterns_and_rules_are_expanded() {
    let rules = xslt2(
        "<pattern abstract='true' id='has'><let name='all' value='count(//$part)'/>
           <rule context='$whole'><extends rule='named'/><assert test='$part or $parts'>no part of <value-of select='$all'/></assert></rule>
         </pattern>
         <pattern is-a='has'><param name='whole' value='a'/><param name='part' value='b'/><param name='parts' value='bs'/></pattern>
         <pattern is-a='has'><param name='whole' value='c'/><param name='part' value='d'/><param name='parts' value='ds'/></pattern>
         <pattern><rule abstract='true' id='named'><let name='n' value='@n'/><assert test='$n'>no name</assert></rule></pattern>",
    );
    assert_eq!(
        messages(&rules, "<r><a n=''/><a><bs/></a><c n=''/><b/></r>"),
        ["no part of 1", "no name", "no part of 0"]
    );
}

#[test]
fn variables_are_lazy_and_may_have_content() {
    let lets = "<let name='unused' value='error()'/><let name='early' value='$late + 1'/>
        <let name='table'><row xmlns='' k='a{1 + 1}{{'>one</row><row xmlns='' k='b'>two</row></let>
        <pattern><let name='late' value='count(*)'/></pattern>";
    let body = format!("<let name='bad' value='xs:int(.)'/>{}", says("$early, $table/row[1]/@k, $table/row[@k = 'b']"));
    assert_eq!(messages(&xslt2(&(lets.to_owned() + &rule("a", &body))), "<a>x</a>"), ["2 a2{ two"]);
}

#[test]
fn the_binding_decides_how_values_are_converted() {
    let body = rule("r", &says("a"));
    assert_eq!(messages(&schema("", &body), "<r><a>1</a><a>2</a></r>"), ["1"]);
    assert_eq!(messages(&xslt2(&body), "<r><a>1</a><a>2</a></r>"), ["1 2"]);
}

#[test]
fn functions_and_keys_of_xslt_run() {
    let declarations = "<ns prefix='u' uri='urn:u'/><xsl:key name='by-id' match='*[@id]' use='@id'/>
        <xsl:function name='f:factorial' xmlns:f='urn:u' as='xs:integer'><xsl:param name='n' as='xs:integer'/>
          <xsl:variable name='less' select='$n - 1'/>
          <xsl:choose><xsl:when test='$n le 1'>1</xsl:when>
            <xsl:otherwise><xsl:value-of select='$n * f:factorial($less)'/></xsl:otherwise></xsl:choose>
          <xsl:if test='$n lt 0'><xsl:sequence select='error()'/></xsl:if>
        </xsl:function>";
    let rules = xslt2(&(declarations.to_owned() + &rule("ref", &says("u:factorial(key('by-id', @to)) + 1"))));
    assert_eq!(messages(&rules, "<r><ref to='x'/><n id='x'>5</n></r>"), ["121"]);
}

#[test]
fn a_setting_of_xslt_is_refused_and_not_passed_over() {
    for setting in ["xpath-default-namespace='urn:a'", "use-when='false()'", "expand-text='yes'", "version='1.0'"] {
        let rules = xslt2(&format!("<xsl:key name='k' match='a' use='.' {setting}/>{}", rule("a", &says("1"))));
        let error = Schema::parse(&rules, Syntax::Sch).err().unwrap().to_string();
        assert!(error.contains(&format!("`{}` is not supported", setting.replace('\'', "\""))), "{error}");
    }
}

#[test]
fn an_import_gives_way_and_a_message_can_stop_a_function() {
    let function = |name, body| format!("<xsl:function xmlns:f='urn:f' name='f:{name}'>{body}</xsl:function>");
    let library = function("own", "old")
        + &function("stop", "<xsl:message>a</xsl:message><xsl:message terminate='yes'>halt</xsl:message>");
    let rules = format!("<ns prefix='f' uri='urn:f'/><xsl:import href='f.xsl'/>{}", function("own", "new"));
    let sandbox = Sandbox::new();
    sandbox.write("f.xsl", format!("<xsl:stylesheet xmlns:xsl='{XSLT}' version='2.0'>{library}</xsl:stylesheet>"));
    sandbox.write("r.sch", xslt2(&(rules + &rule("a", &(says("f:own()") + &says("f:stop()")))))).write("a.xml", "<a/>");
    let said = sandbox.transcript("validate r.sch a.xml --message-format short");
    assert!(said.contains("error: new") && said.contains("in its message or subject, halt"), "{said}");
}

#[test]
fn schematron_1_5_runs() {
    let rules = "<schema xmlns='http://www.ascc.net/xml/schematron'><pattern name='References'>
        <rule context='n'><key name='ids' path='@id'/></rule>
        <rule context='ref'><assert test=\"key('ids', @to)\">No <emph><value-of select='@to'/></emph>.</assert></rule></pattern></schema>";
    assert_eq!(messages(rules, "<r><n id='x'/><ref to='x'/><ref to='y'/></r>"), ["No y."]);
}

#[test]
fn roles_and_flags_decide_the_verdict_but_not_for_an_error() {
    let rules = xslt2(
        "<pattern><rule context='a' role='WARN'><report test='1'/><report test='1' flag='info'/>
           <report test='@bad' flag='fatal'/><report id='day' test='xs:date(@day) lt current-date()'/></rule></pattern>",
    );
    let rules = Schema::parse(&rules, Syntax::Sch).unwrap();
    let mild = rules.validate("<a/>").unwrap();
    let severities = mild.warnings.iter().map(|warning| warning.finding.as_ref().unwrap().severity).collect_vec();
    assert!(mild.is_valid() && severities == [Severity::Warning, Severity::Information]);
    assert_eq!(rules.validate("<a bad=''/>").unwrap().problems[0].message, "the report `@bad` holds");
    let failed = &rules.validate("<a day='soon'/>").unwrap().problems[0].message;
    assert!(failed.starts_with("the rule `day` at schema.sch:3:46 cannot be evaluated"), "{failed}");
}

#[test]
fn every_kind_of_node_has_its_place() {
    let rules =
        xslt2(&rule("@b | text()[. = \"x&amp;\"] | comment() | processing-instruction() | /", "<report test='1'/>"));
    let document = "<a\n  b=''><!--c-->\n<?p?><e>x&amp;</e></a>";
    let problems = Schema::parse(&rules, Syntax::Sch).unwrap().validate(document).unwrap().problems;
    let places = problems.iter().map(|problem| (problem.line, problem.column)).collect_vec();
    assert_eq!(places, [(1, 1), (2, 3), (2, 8), (3, 1), (3, 9)]);
}

#[test]
fn mistakes_in_rules_are_shown_in_place() {
    let sandbox = Sandbox::new();
    let in_rule = |body: &str| xslt2(&rule("a", body));
    let doubling = (0..40).map(|n| {
        format!("<rule abstract='true' id='r{n}'><extends rule='r{0}'/><extends rule='r{0}'/></rule>\n", n + 1)
    });
    let doubling = format!(
        "<pattern><rule context='a'><extends rule='r0'/></rule>\n{}<rule abstract='true' id='r40'><report test='1'>{}</report></rule></pattern>",
        doubling.format(""),
        "\nlong".repeat(100_000)
    );
    let cases = [
        in_rule("<assert test='1 &lt; (2 +) '/>"),
        in_rule("<assert test='p:b'/>"),
        in_rule("<assert test='$none'/>"),
        in_rule("<assert/>"),
        in_rule("<asert test='1'/>"),
        in_rule("<assert test='1' diagnostics='d'/>"),
        in_rule("<let name='v' value='1'/><let name='v' value='2'/>"),
        xslt2(
            "<pattern><rule context='a'><extends rule='r'/></rule><rule abstract='true' id='r'><extends rule='r'/></rule></pattern>",
        ),
        xslt2(
            "<pattern abstract='true' id='p'><rule context='$c'/></pattern><pattern is-a='p'><param name='c' value='a['/></pattern>",
        ),
        xslt2("<xsl:function name='xsl:f'><xsl:for-each select='1'/></xsl:function>"),
        xslt2("<include href='#self' id='self'/>"),
        xslt2("<include href='none.sch'/>"),
        schema("queryBinding='stx'", ""),
        schema(
            "defaultPhase='a'",
            "<phase id='a'/><phase id='b'><active pattern='p'/></phase><pattern id='p'><rule context='*[f()]'/></pattern>",
        ),
        format!("<pattern xmlns='{ISO}'/>"),
    ];
    let shown = cases.iter().map(|text| sandbox.write("a.sch", text).transcript("validate a.sch")).join("\n");
    snapshot("schematron-mistakes", &shown);
    let ran = sandbox.write("a.sch", xslt2(&doubling)).run("validate a.sch");
    assert!(ran.code == 2 && ran.err.contains("the limit of 512 MiB"), "{}", ran.err);
}

#[test]
fn findings_are_shown_in_every_format() {
    let sandbox = Sandbox::new();
    let rules = xslt2(
        "<title>Doses</title><ns prefix='d' uri='urn:d'/>
<pattern id='units'><title>Units</title>
<rule context='d:dose' id='dose' see='https://example.org/doses'>
<assert id='unit' test='@unit = \"mg\"' flag='fatal' subject='@unit' diagnostics='use' properties='copy'>
  A <name/> is in <emph>mg</emph>, &amp; not in <span class='unit'><value-of select='@unit'/></span>.</assert>
<report test='*' role='info' subject='*'>It has a part.</report></rule>
<rule context='d:doses'><assert test='*'/></rule></pattern>
<diagnostics><diagnostic id='use' xml:lang='en'>Convert <value-of select='.'/>.</diagnostic></diagnostics>
<properties><property id='copy' role='source'><xsl:copy-of select='.'/></property></properties>",
    );
    sandbox.write("a.sch", rules).write(
        "a.xml",
        "<doses xmlns='urn:d'>\n  <dose unit='mg'/><dose unit='&lt;g'>2<x xmlns='urn:x'/></dose>\n</doses>",
    );
    let flags = ["--svrl out", "--message-format short", "--message-format json", "--json", "-q"];
    let shown = flags.iter().map(|flags| sandbox.transcript(&format!("validate a.sch a.xml {flags}"))).join("\n");
    snapshot("schematron-findings", &(shown + "\n" + &sandbox.read("out/a.xml.svrl")));
}

#[test]
fn no_report_stands_for_another_document() {
    let sandbox = Sandbox::new();
    sandbox.write("a.sch", xslt2(&rule("a", &says("1")))).write("one/a.xml", "<a/>").write("two/a.xml", "<a");
    let ran = sandbox.run("validate a.sch one/a.xml two/a.xml --svrl out");
    assert!(
        ran.code == 2 && ran.err.contains("would both be reported") && !sandbox.path("out").exists(),
        "{}",
        ran.err
    );
    assert!(sandbox.run("validate a.sch one/a.xml --svrl out").code == 1 && sandbox.path("out/a.xml.svrl").exists());
    assert!(sandbox.run("validate a.sch two/a.xml --svrl out").code == 1 && !sandbox.path("out/a.xml.svrl").exists());
    let ran = Sandbox::finish(sandbox.command(&["validate", "a.sch", "-", "--svrl", "out"]), "<a/>");
    assert!(
        ran.err.contains("1 | <a/>") && sandbox.read("out/stdin.svrl").contains("successful-report"),
        "{}",
        ran.err
    );
}

#[test]
fn rules_run_where_they_are_asked_for() {
    let sandbox = Sandbox::new();
    let phases = "<phase id='one'><let name='v' value='1'/><active pattern='p'/></phase>
        <phase id='two'><let name='v' value='2'/><active pattern='p'/></phase>";
    let pattern = format!("<pattern id='p'><rule context='a'>{}</rule></pattern>", says("concat('phase ', $v)"));
    let embedded = "s:pattern [ s:rule [ context = 'a' s:report [ test = '1' 'embedded' ] ] ]";
    let appinfo =
        format!("<pattern xmlns='{ISO}'><rule context='a'><report test='1'>appinfo</report></rule></pattern>");
    let model = |href: &str, more: &str| format!("<?xml-model href='{href}' schematypens='{ISO}' {more}?>");
    sandbox
        .write("a.sch", schema("defaultPhase='one'", &format!("{phases}{pattern}")))
        .write("all.sch", schema("defaultPhase='none'", &format!("<phase id='none'/>{}", rule("a", &says("'all'")))))
        .write("a.rnc", format!("namespace s = '{ISO}' [ {embedded} ] element a {{ empty }}"))
        .write(
            "a.xsd",
            crate::support::xsd_text(&format!(
                "<xs:element name='a'><xs:annotation><xs:appinfo>{appinfo}</xs:appinfo></xs:annotation></xs:element>"
            )),
        )
        .write("a.xml", "<a/>")
        .write("only.xml", model("a.sch", "phase='two'") + "<a/>")
        .write("both.xml", format!("<?xml-model href='a.rnc'?>{}{}<a/>", model("a.rnc", ""), model("a.sch", "")))
        .write("lost.xml", model("none.sch", "") + "<a/>");
    for (arguments, code, errors, also) in [
        ("a.sch a.xml", 1, "phase 1", ""),
        ("a.sch a.xml --phase two", 1, "phase 2", ""),
        ("a.sch a.xml --phase tow", 2, "the rules have no phase `tow`", ""),
        ("all.sch a.xml", 0, "", ""),
        ("all.sch a.xml --phase #ALL", 1, "all", ""),
        ("a.rnc a.xml", 0, "", "embeds Schematron rules, which were not run; `--rules`"),
        ("a.rnc a.xml --rules", 1, "embedded", ""),
        ("a.xsd a.xml --rules", 1, "appinfo", ""),
        ("a.rnc a.xml --rules-from a.sch", 1, "phase 1", "not run"),
        ("a.rnc a.xml --rules --rules-from a.xsd --rules-from ./a.rnc", 1, "embedded, appinfo", ""),
        ("only.xml", 2, "`only.xml` names only Schematron rules, which were not asked for", ""),
        ("only.xml --rules", 1, "phase 2", ""),
        ("only.xml --phase one", 1, "phase 1", ""),
        ("both.xml", 0, "", "rules in `a.sch`, which were not run"),
        ("both.xml --rules", 1, "embedded, phase 1", ""),
        ("a.xsd only.xml", 0, "", "rules in `a.sch`, which were not run"),
        ("a.xsd only.xml --rules", 1, "appinfo, phase 2", ""),
        ("a.sch both.xml --rules", 1, "phase 1, embedded", ""),
        ("all.sch lost.xml --rules", 0, "", "warning: the rules of this `xml-model` were not run"),
    ] {
        let ran = sandbox.run(&format!("validate {arguments} --message-format short"));
        let found = ran.err.lines().filter_map(|line| Some(line.split_once("error: ")?.1)).join(", ");
        assert!((ran.code, &*found) == (code, errors) && ran.err.contains(also), "{arguments}: {}", ran.err);
    }
    assert!(sandbox.run("convert a.sch out.xsd").err.contains("has no grammar"));
}

#[test]
fn rules_see_inclusions_defaults_and_other_documents() {
    let sandbox = Sandbox::new();
    let entry = "<uri name='https://example.org/codes' uri='lists/codes.xml'/>";
    let others = "<pattern documents='//@more'><rule context='b'><report test='1'>more</report></rule></pattern>";
    let tests =
        says("@unit, count(//comment()), doc('https://example.org/codes'), doc(resolve-uri('more.xml', base-uri(/)))");
    sandbox
        .write("c.xml", format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entry}</catalog>"))
        .write("lists/codes.xml", "<c>code</c>")
        .write("rules/a.sch", xslt2(&format!("<include href='parts/lib.sch#p'/>{others}")))
        .write(
            "rules/parts/lib.sch",
            xslt2("<pattern id='p'><rule context='part'><extends href='tests.sch'/></rule></pattern>"),
        )
        .write("rules/parts/tests.sch", format!("<rule xmlns='{ISO}'>{tests}</rule>"))
        .write("in/a.xml", "<a more='more.xml'><include xmlns='http://www.w3.org/2001/XInclude' href='part.xml'/></a>")
        .write("in/part.xml", "<!DOCTYPE part [<!ATTLIST part unit CDATA 'mg'>]>\n<part><!-- c --></part>")
        .write("in/more.xml", "\n\n<b>beside</b>");
    let ran = sandbox.run("validate rules/a.sch in/a.xml --xinclude -C c.xml");
    for expected in
        ["in/part.xml:2:1: error: mg 1 code beside\n   2 | <part>", "in/more.xml:3:1: error: more\n   3 | <b>"]
    {
        assert!(ran.err.contains(expected), "{}", ran.err);
    }
    assert!(sandbox.run("validate rules/a.sch in/a.xml --xinclude").err.contains("never uses the network"));
}

#[test]
fn rules_read_only_what_their_resolver_gives() {
    let sandbox = Sandbox::new();
    let local = sandbox.write("local.xml", "<c>local</c>").path("local.xml");
    let rules = xslt2(&rule("a", &says("doc('codes.xml'), doc-available(@href)")));
    let files = HashMap::from([(PathBuf::from("r/a.sch"), rules), ("r/codes.xml".into(), "<c>given</c>".into())]);
    let schema = Schema::load_with("r/a.sch", &files, &LoadOptions::default()).unwrap();
    assert_eq!(schema.validate(format!("<a href='{}'/>", local.display())).unwrap().problems[0].message, "given false");
    assert_eq!(schema.files().len(), 2);
    let more = HashMap::from([(PathBuf::from("a.xml"), "<a href='b.xml'/>"), ("r/b.xml".into(), "<b/>")]);
    assert_eq!(
        schema.validate_with("a.xml", &more, &ValidateOptions::default()).unwrap().problems[0].message,
        "given true"
    );
}

#[test]
fn a_very_deep_document_has_a_report_of_linear_size() {
    let rules = Schema::parse(&xslt2(&rule("a", "<report test='1'/>")), Syntax::Sch).unwrap();
    let mut options = ValidateOptions::default();
    options.svrl = true;
    let document = "<a b=''>".repeat(2000) + &"</a>".repeat(2000);
    let svrl = rules.validate_reader(document.as_bytes(), &options).unwrap().svrl.unwrap();
    assert!(
        svrl.contains(&format!("\"/descendant::node()[1801]{}\"", "/a[1]".repeat(199))) && svrl.len() < 2000 * 1300
    );
}
