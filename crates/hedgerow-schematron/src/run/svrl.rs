//! Writes reports in the Schematron Validation Report Language, which is Annex D of the standard.

use std::collections::HashMap;
use std::sync::Arc;

use hedgerow_xml::escape_text;
use hedgerow_xpath::Tree;
use itertools::Itertools;

use super::nodes::{Paths, write_attribute};
use super::report::{Finding, Outcome, Ran, Report, Text};
use crate::model::{AssertionKind, Detail, Piece, Rule, Style};

const SVRL: &str = "http://purl.oclc.org/dsdl/svrl";

/// One SVRL document for what several rule sets have found in one document. Its title and phase are those of the first.
pub fn svrl(reports: &[Report<'_>]) -> String {
    let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    let first = reports.first();
    let attributes = [
        ("xmlns:svrl", Some(SVRL)),
        ("title", first.and_then(|report| report.rules.title.as_deref())),
        ("phase", first.and_then(|report| Some(&*report.phase?.id))),
        ("schemaVersion", first.and_then(|report| report.rules.markup.get("schemaVersion"))),
    ];
    tag("<svrl:schematron-output", attributes, ">\n", &mut out);
    let declared = reports.iter().flat_map(|report| report.rules.namespaces.iter());
    let prefixes = declared.unique_by(|binding| &binding.0).cloned().collect_vec();
    for (prefix, uri) in &prefixes {
        tag(
            "  <svrl:ns-prefix-in-attribute-values",
            [("prefix", Some(&**prefix)), ("uri", Some(uri))],
            "/>\n",
            &mut out,
        );
    }
    let mut writer = Writer { out, prefixes: &prefixes, paths: HashMap::new() };
    for report in reports {
        report.patterns.iter().for_each(|ran| writer.pattern(ran, &report.document.tree));
    }
    writer.out + "</svrl:schematron-output>\n"
}

/// Appends a tag, with those of the attributes that have a value.
fn tag<const N: usize>(start: &str, attributes: [(&str, Option<&str>); N], end: &str, out: &mut String) {
    out.push_str(start);
    for (name, value) in attributes {
        value.into_iter().for_each(|value| write_attribute(name, value, out));
    }
    out.push_str(end);
}

struct Writer<'a> {
    out: String,
    prefixes: &'a [(Arc<str>, Arc<str>)],
    paths: HashMap<*const Tree, Paths<'a>>,
}

impl<'a> Writer<'a> {
    /// A rule may fire for every node of a large document. So it is named before each run of its findings, or once if it
    /// has none.
    fn pattern(&mut self, ran: &'a Ran<'_>, checked: &'a Tree) {
        let documents = ran.pattern.documents.as_ref().map(|_| ran.documents.join(" "));
        let attributes = [("id", &ran.pattern.id), ("name", &ran.pattern.title), ("documents", &documents)];
        tag("  <svrl:active-pattern", attributes.map(|(name, value)| (name, value.as_deref())), "/>\n", &mut self.out);
        let address = |rule: &Rule| std::ptr::from_ref(rule);
        let mut named = rustc_hash::FxHashSet::default();
        for run in ran.findings.chunk_by(|one, next| std::ptr::eq(one.rule, next.rule)) {
            named.insert(address(run[0].rule));
            self.rule(run[0].rule);
            run.iter().for_each(|finding| self.finding(finding, checked));
        }
        ran.fired.iter().filter(|rule| named.insert(address(rule))).for_each(|rule| self.rule(rule));
    }

    fn rule(&mut self, rule: &Rule) {
        let Rule { id, role, flag, context, .. } = rule;
        let attributes = [
            ("id", id.as_deref()),
            ("context", Some(&*context.text)),
            ("role", role.as_deref()),
            ("flag", flag.as_deref()),
        ];
        tag("  <svrl:fired-rule", attributes, "/>\n", &mut self.out);
    }

    fn finding(&mut self, finding: &'a Finding<'_>, checked: &'a Tree) {
        let tree = finding.document.as_ref().map_or(checked, |other| &other.tree);
        let location = self.paths.entry(tree).or_insert_with(|| Paths::new(tree, self.prefixes)).to(finding.node);
        let test = finding.assertion.map_or(&finding.rule.context, |assertion| &assertion.test);
        // SVRL has no element for an error, and its readers must not take the document for valid.
        let fired = finding.assertion.filter(|_| matches!(finding.outcome, Outcome::Fired { .. }));
        let is_report = fired.is_some_and(|assertion| assertion.kind == AssertionKind::Report);
        let name = if is_report { "svrl:successful-report" } else { "svrl:failed-assert" };
        let attributes = [
            ("id", finding.assertion.and_then(|assertion| assertion.id.as_deref())),
            ("location", Some(&*location)),
            ("test", Some(&*test.text)),
            ("role", fired.map_or(Some("error"), |assertion| assertion.role.as_deref())),
            ("flag", fired.map_or(Some("fatal"), |assertion| assertion.flag.as_deref())),
            ("see", fired.and_then(|assertion| assertion.see.as_deref())),
        ];
        self.out.push_str("  <");
        tag(name, attributes, ">\n", &mut self.out);
        match &finding.outcome {
            Outcome::Fired { message, diagnostics, properties } => {
                diagnostics.iter().for_each(|(own, text)| self.detail("diagnostic", own, text));
                properties.iter().for_each(|(own, text)| self.detail("property", own, text));
                self.out.push_str("    ");
                self.text(message, None);
            }
            Outcome::Failed(why) => {
                self.out.push_str("    <svrl:text>This cannot be evaluated: ");
                escape_text(why, &mut self.out);
                self.out.push_str("</svrl:text>");
            }
        }
        self.out.extend(["\n  </", name, ">\n"]);
    }

    fn detail(&mut self, kind: &str, detail: &Detail, text: &Text<'_>) {
        let [role, scheme] =
            [&detail.role, &detail.scheme].map(|value| value.as_deref().filter(|_| kind == "property"));
        let attributes = [(kind, Some(&*detail.id)), ("role", role), ("scheme", scheme)];
        tag(&format!("    <svrl:{kind}-reference"), attributes, ">", &mut self.out);
        self.text(text, detail.language.as_deref());
        self.out.extend(["</svrl:", kind, "-reference>\n"]);
    }

    fn text(&mut self, text: &Text<'_>, language: Option<&str>) {
        let out = &mut self.out;
        tag("<svrl:text", [("xml:lang", language)], ">", out);
        let mut values = text.values.iter();
        let names = |style| match style {
            Style::Emph => ("emph", "class"),
            Style::Span => ("span", "class"),
            Style::Dir => ("dir", "dir"),
        };
        for piece in &text.message.0 {
            match piece {
                Piece::Text(text) => escape_text(text, out),
                Piece::Name | Piece::Value(_) | Piece::Copy(_) => {
                    let value = values.next().expect("a text has a value for each such piece");
                    match &value.markup {
                        Some(markup) => out.push_str(markup),
                        None => escape_text(&value.text, out),
                    }
                }
                Piece::Start(style, value) => {
                    let (element, attribute) = names(*style);
                    tag(&format!("<svrl:{element}"), [(attribute, value.as_deref())], ">", out);
                }
                Piece::End(style) => out.extend(["</svrl:", names(*style).0, ">"]),
            }
        }
        out.push_str("</svrl:text>");
    }
}
