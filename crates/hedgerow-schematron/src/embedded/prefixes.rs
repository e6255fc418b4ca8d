//! Gives each prefix one namespace.
//!
//! Schematron's expressions know only the prefixes of `ns` elements, which hold for the whole schema. Embedded rules
//! also rely on the prefixes of the schema around them, and two modules may bind one prefix differently. So each use of
//! a prefix is looked up where it stands, and the prefix is renamed there if it is taken by another namespace.

use std::sync::Arc;

use hedgerow_format::XSLT;
use hedgerow_grammar::{Diagnostic, OrderedMap, Span};
use hedgerow_xml::{Bindings, Element, namespace_in};
use hedgerow_xpath::syntax::{Expr, parse_sequence_type};
use itertools::Itertools;

use super::expressions::{each_element, prefixes_in, rewrite, xpath_attributes};
use super::iso::take;
use super::unit::{Unit, is, is_xslt, span};
use crate::markup::declaration;

const XSD: &str = "http://www.w3.org/2001/XMLSchema";

/// The `ns` of each prefix in the gathered schema.
#[derive(Default)]
pub(super) struct Namespaces(OrderedMap<String, Element>);

impl Namespaces {
    /// The prefix that stands for the namespace from now on: the wanted one, unless that is taken.
    pub fn bind(&mut self, wanted: &str, namespace: &str) -> String {
        let numbered = (2..).map(|number| format!("{wanted}{number}"));
        let is_fit = |prefix: &String| self.0.get(prefix).is_none_or(|known| known.get("uri") == Some(namespace));
        let prefix = [wanted.to_owned()].into_iter().chain(numbered).find(is_fit).expect("the numbers do not end");
        self.0.entry(prefix.clone()).or_insert_with(|| declaration(&prefix, namespace));
        prefix
    }

    /// Pairs of prefix and namespace.
    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(prefix, declared)| (&**prefix, declared.get("uri").unwrap_or_default()))
    }

    pub fn declarations(self) -> impl Iterator<Item = Element> {
        self.0.into_values()
    }
}

/// What prefixes mean in one unit.
struct Scope<'a> {
    unit: usize,
    /// Every `ns` by its prefix, each with the number of its unit.
    declared: &'a OrderedMap<String, Vec<(usize, Element)>>,
    of_file: &'a Bindings,
    of_schema: &'a [(Arc<str>, Arc<str>)],
}

impl Scope<'_> {
    /// The namespace of a prefix that an element uses. The nearer declaration wins.
    fn namespace<'a>(&'a self, prefix: &str, user: &'a Element) -> Option<&'a str> {
        let all = self.declared.get(prefix).into_iter().flatten();
        let distance = |(unit, ns): &&(usize, Element)| {
            let (here, there) = (user.range.start, ns.range.start);
            (*unit != self.unit, ns.file != user.file, there > here, here.abs_diff(there))
        };
        let nearest = all.min_by_key(distance);
        let is_near = nearest.is_some_and(|(unit, ns)| *unit == self.unit || ns.file == user.file);
        let by_ns = nearest.and_then(|(_, ns)| ns.get("uri"));
        let by_xml = user.namespace(prefix).or_else(|| namespace_in(self.of_file, prefix));
        // XSLT itself goes by the declarations of XML.
        let near = if is_near && !is_xslt(user) { by_ns } else { by_xml.or(by_ns) };
        near.or(matches!(prefix, "xs" | "xsd").then_some(XSD)).or_else(|| namespace_in(self.of_schema, prefix))
    }
}

/// Takes each `ns` out of the units, and rewrites their expressions for the prefixes that it gives.
pub(super) fn unify(
    units: &mut [Unit],
    of_schema: &[(Arc<str>, Arc<str>)],
    problems: &mut Vec<Diagnostic>,
) -> Namespaces {
    let mut declared = OrderedMap::<String, Vec<(usize, Element)>>::default();
    for (index, unit) in units.iter_mut().enumerate() {
        let mut found = unit.parts.extract_if(.., |part| is(part, "ns")).collect_vec();
        for part in &mut unit.parts {
            each_element(part, &mut |inner| found.extend(take(inner, |child| is(child, "ns"))));
        }
        for ns in found {
            match ns.get("prefix").filter(|_| ns.get("uri").is_some()) {
                Some(prefix) => declared.entry(prefix.into()).or_default().push((index, ns)),
                None => problems.push(Diagnostic::new(span(&ns), "`ns` needs a `prefix` and a `uri`")),
            }
        }
    }
    // A prefix may also stand in a string, so the first `ns` of each is kept whether it seems to be used or not.
    let mut namespaces = Namespaces(declared.iter().map(|(prefix, all)| (prefix.clone(), all[0].1.clone())).collect());
    for (index, unit) in units.iter_mut().enumerate() {
        let scope = Scope { unit: index, declared: &declared, of_file: &unit.prefixes, of_schema };
        for part in &mut unit.parts {
            each_element(part, &mut |element| bind_prefixes(element, &scope, &mut namespaces, problems));
        }
    }
    namespaces
}

fn bind_prefixes(
    element: &mut Element,
    scope: &Scope<'_>,
    namespaces: &mut Namespaces,
    problems: &mut Vec<Diagnostic>,
) {
    let names = xpath_attributes(element);
    let texts = names.iter().filter_map(|name| element.get(name));
    // A prefix that nothing binds is left for whoever loads the rules to report.
    let bound = |prefix: String| {
        let namespace = scope.namespace(&prefix, element).filter(|namespace| !namespace.is_empty())?;
        Some((namespaces.bind(&prefix, namespace), Arc::<str>::from(namespace), prefix))
    };
    let used = texts.flat_map(prefixes_in).unique().filter(|prefix| prefix != "xml").filter_map(bound).collect_vec();
    let own_prefix = || element.bindings.iter().rev().find(|binding| binding.1 == element.name.namespace).cloned();
    let pairs = used.iter().map(|(new, namespace, _)| (new.as_str().into(), namespace.clone()));
    if is_xslt(element) {
        let own = own_prefix().filter(|own| !own.0.is_empty()).unwrap_or_else(|| ("xsl".into(), XSLT.into()));
        element.bindings = [own].into_iter().chain(pairs).collect();
    } else if element.bindings.is_empty() {
        // The compact syntax has no declarations on elements, and foreign markup needs one to be printed with.
        element.bindings = scope.of_file.iter().filter(|binding| !binding.0.is_empty()).cloned().collect();
    }
    let renamed = used.iter().filter(|(new, _, old)| new != old).collect_vec();
    let rename = &mut |prefix: &mut String| {
        renamed.iter().find(|(_, _, old)| old == prefix).into_iter().for_each(|(new, ..)| prefix.clone_from(new));
    };
    for attribute in element.attributes.iter_mut().filter(|one| names.iter().any(|name| one.name.is("", name))) {
        let Some((_, _, old)) = renamed.iter().find(|one| prefixes_in(&attribute.value).contains(&one.2)) else {
            continue;
        };
        if let Some(kind) = parse_sequence_type(&attribute.value).ok().filter(|_| attribute.name.is("", "as")) {
            let mut holder = Expr::TreatAs(Box::new(Expr::Here), kind);
            holder.visit_prefixes(rename);
            if let Expr::TreatAs(_, kind) = holder {
                attribute.value = kind.to_string();
            }
        } else if !rewrite(&mut attribute.value, |expr| expr.visit_prefixes(rename)) {
            let message = format!(
                "other rules have the prefix `{old}` for another namespace, and it cannot be renamed in an expression that does not parse"
            );
            problems.push(Diagnostic::new(Span::new(element.file, attribute.range.clone()), message));
        }
    }
}
