//! Makes a [`RuleSet`] of the markup of ISO Schematron, or of Schematron 1.5.
//!
//! Foreign markup is passed over, as the standard says. Anything else that is not understood is an error, since a rule
//! that is silently left out calls invalid documents valid.

mod assertions;
mod expressions;
mod includes;
mod markup;
mod patterns;
mod settings;
mod xslt;

use std::sync::Arc;

use hedgerow_grammar::{Diagnostic, Sources};
use hedgerow_xml::{Bindings, Element, is_nc_name};
use itertools::Itertools;

use crate::model::{ALL_PATTERNS, Binding, Pattern, Phase, RuleSet};
use expressions::Expressions;
pub use includes::resolve_includes;
use markup::{Outcome, Tag, children, is_abstract, refuse, required, span, span_of, tag, unexpected};
use patterns::{Patterns, check_distinct, title};

const XSD: &str = "http://www.w3.org/2001/XMLSchema";

impl RuleSet {
    /// Reads a `schema` element whose includes are resolved. Its places are in `sources`.
    pub fn of(schema: Element, sources: Arc<Sources>) -> Result<RuleSet, Diagnostic> {
        let binding = binding(&schema)?;
        settings::refuse_settings(&schema, binding)?;
        let namespaces = namespaces(&schema)?;
        let mut expressions = Expressions::new(&sources);

        let mut reader = Patterns::of(&schema, &mut expressions)?;
        let concrete = children(&schema, "pattern").filter(|pattern| !is_abstract(pattern));
        let patterns: Vec<Pattern> = concrete.map(|pattern| reader.read(pattern)).try_collect()?;
        let mut keys = reader.keys;

        let (mut variables, mut functions, mut phases) = (Vec::new(), Vec::new(), Vec::new());
        for child in schema.elements() {
            match tag(child) {
                Tag::Sch("let" | "param") | Tag::Xsl("variable" | "param") => {
                    variables.push(xslt::variable(child, &mut expressions)?);
                }
                Tag::Xsl("key") => keys.push(xslt::key(child, &mut expressions)?),
                Tag::Xsl("function") => functions.push(xslt::function(child, &mut expressions)?),
                Tag::Sch("phase") => phases.push(phase(child, &schema, &mut expressions)?),
                Tag::Sch("pattern" | "ns" | "title" | "p" | "diagnostics" | "properties") => {}
                Tag::Xsl("output") | Tag::Foreign => {}
                _ => return Err(unexpected(child, &schema)),
            }
        }

        // Section 5.4.5 of the standard: a variable is defined once in the schema, the phase and the pattern together.
        check_distinct(&variables)?;
        for own in phases.iter().map(|phase| &phase.variables).chain(patterns.iter().map(|pattern| &pattern.variables))
        {
            if !own.is_empty() {
                check_distinct(variables.iter().chain(own))?;
            }
        }
        let default_phase = default_phase(&schema, &phases)?;
        let title = title(&schema);
        Ok(RuleSet {
            sources,
            markup: schema,
            title,
            binding,
            namespaces,
            variables,
            keys,
            functions,
            phases,
            default_phase,
            patterns,
        })
    }
}

fn binding(schema: &Element) -> Outcome<Binding> {
    let written = schema.get("queryBinding").map_or("xslt", str::trim);
    let known = [Binding::Xslt, Binding::Xslt2, Binding::Xslt3];
    known.into_iter().find(|binding| binding.name().eq_ignore_ascii_case(written)).ok_or_else(|| {
        Diagnostic::new(span_of(schema, "queryBinding"), format!("the query binding `{written}` is not supported"))
            .help("the bindings are `xslt`, `xslt2` and `xslt3`")
    })
}

fn namespaces(schema: &Element) -> Outcome<Bindings> {
    let mut declared = hedgerow_grammar::OrderedMap::<&str, (&str, &Element)>::default();
    for ns in children(schema, "ns") {
        let (prefix, uri) = (required(ns, "prefix")?.trim(), required(ns, "uri")?.trim());
        if !is_nc_name(prefix) {
            return Err(Diagnostic::new(span_of(ns, "prefix"), format!("`{prefix}` cannot be a prefix")));
        }
        let (first_uri, first) = *declared.entry(prefix).or_insert((uri, ns));
        if first_uri != uri {
            let message = format!("the prefix `{prefix}` is declared for two namespaces");
            return Err(Diagnostic::new(span(ns), message).related(span(first), "first here"));
        }
    }
    // Processors make a stylesheet of the rules, and real rules have come to rely on its prefixes.
    let assumed = ["xs", "xsd"].into_iter().filter(|prefix| !declared.contains_key(prefix)).map(|prefix| (prefix, XSD));
    let all = assumed.chain(declared.iter().map(|(&prefix, &(uri, _))| (prefix, uri)));
    Ok(all.map(|(prefix, uri)| (prefix.into(), uri.into())).collect())
}

fn phase(element: &Element, schema: &Element, expressions: &mut Expressions<'_>) -> Outcome<Phase> {
    refuse(element, &["from", "when"])?;
    let mut phase = Phase { id: required(element, "id")?.trim().into(), active: Vec::new(), variables: Vec::new() };
    let patterns: rustc_hash::FxHashSet<&str> =
        children(schema, "pattern").filter_map(|pattern| pattern.get("id")).map(str::trim).collect();
    for child in element.elements() {
        match tag(child) {
            Tag::Sch("active") => {
                let id = required(child, "pattern")?.trim();
                if !patterns.contains(id) {
                    let missing = Diagnostic::new(span_of(child, "pattern"), format!("there is no pattern `{id}`"));
                    return Err(missing.suggest(id, patterns));
                }
                phase.active.push(id.into());
            }
            Tag::Sch("let") => phase.variables.push(xslt::variable(child, expressions)?),
            Tag::Sch("title" | "p") | Tag::Foreign => {}
            _ => return Err(unexpected(child, element)),
        }
    }
    Ok(phase)
}

fn default_phase(schema: &Element, phases: &[Phase]) -> Outcome<Option<usize>> {
    let Some(id) = schema.get("defaultPhase").map(str::trim).filter(|&id| id != ALL_PATTERNS) else { return Ok(None) };
    phases.iter().position(|phase| phase.id == id).map(Some).ok_or_else(|| {
        Diagnostic::new(span_of(schema, "defaultPhase"), format!("there is no phase `{id}`"))
            .suggest(id, phases.iter().map(|phase| &*phase.id))
    })
}
