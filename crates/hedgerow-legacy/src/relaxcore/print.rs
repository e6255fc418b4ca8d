//! Prints a module. Each `elementRule` holds its own `tag`, so roles have names only where they are pools.

use std::sync::Arc;

use hedgerow_datatypes::Builtin;
use hedgerow_format::Target;
use hedgerow_format::text::{dedent, padded};
use hedgerow_grammar::{Annotations, Expr, ExprId, Grammar, Has, Name, Namer, OrderedSet, RuleId, Usage};
use hedgerow_rewrite::separate::{Shape, attribute_uses};
use hedgerow_xml::{Document, Element, Node};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fit::{FittedElement, FittedModule};
use super::values::{Spelled, spelled};

pub(super) const RELAX_CORE: &str = "http://www.xml.gr.jp/xmlns/relaxCore";

/// A part that is used twice gets a `hedgeRule` if it has more leaves than this.
const LARGEST_COPY: usize = 100;
/// Any part at this depth gets one, so that parsers can cope.
const DEEPEST_INLINE: usize = 200;

/// Whether the required attributes of a list are required where the list stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Requirement {
    Kept,
    /// The list as a whole is optional.
    Waived,
}

struct Printer<'a> {
    grammar: &'a Grammar,
    /// The label or the role of each element, hedge and pool.
    names: FxHashMap<ExprId, Arc<str>>,
    rules: FxHashMap<RuleId, ExprId>,
}

fn own(local: &str) -> Element {
    Element::new(Name::new(RELAX_CORE, local))
}

fn annotation<'a>(all: impl IntoIterator<Item = &'a Annotations>) -> Option<Element> {
    let texts = all.into_iter().flat_map(Annotations::documentation).map(|element| dedent(&element.text()));
    let texts = texts
        .filter(|text| !text.is_empty())
        .map(|text| own("documentation").holding([Node::Text(text)]))
        .collect_vec();
    (!texts.is_empty()).then(|| own("annotation").holding(texts))
}

/// The elements, hedges and pools, in the order of the source, with their names.
fn definitions(module: &FittedModule) -> Vec<(ExprId, Arc<str>)> {
    // The shapes are the models here, as they are what is printed.
    let mut grammar = module.grammar.clone();
    let mut seen = FxHashSet::default();
    let mut pending = Vec::new();
    for (&rule, element) in &module.elements {
        let parts = element.shapes.iter().flat_map(|shape| [shape.attributes, shape.children]).collect_vec();
        let named = grammar.seq(parts.iter().copied());
        grammar[rule].content = named;
        pending.extend(parts.into_iter().map(|part| (part, 0)));
        pending.push((grammar.element(rule), 0));
    }
    let usage = Usage::of(&grammar);
    let mut defined = OrderedSet::default();
    while let Some((id, depth)) = pending.pop() {
        let is_again = !seen.insert(id);
        let has_elements = grammar.has(id, Has::ELEMENTS);
        let is_defined = match grammar[id] {
            _ if !has_elements && !grammar.has(id, Has::ATTRIBUTES) => continue,
            Expr::Element(_) => true,
            Expr::Noted(note, _) if grammar[note].name.is_some() => true,
            _ => has_elements && (depth > DEEPEST_INLINE || is_again && grammar.size(id) > LARGEST_COPY),
        };
        defined.extend(is_defined.then_some(id));
        if !is_again {
            pending.extend(grammar.operands(id).iter().map(|&part| (part, if is_defined { 0 } else { depth + 1 })));
        }
    }
    let variants = defined.iter().map(|&id| usage.variant(&grammar, id)).collect_vec();
    let order = variants.iter().map(|variant| (variant.span, variant.key)).collect_vec();
    let names = Namer::default().assign(variants);
    let named = order.into_iter().map(|(span, id)| (span, names[&id].clone(), id));
    named.sorted().map(|(_, name, id)| (id, name)).collect()
}

pub(super) fn print(module: &FittedModule, target: &Target) -> String {
    let grammar = &module.grammar;
    let defined = definitions(module);
    let rules = defined.iter().filter_map(|&(id, _)| Some((grammar.rule_of(id)?, id))).collect();
    let printer = Printer { grammar, names: defined.iter().cloned().collect(), rules };
    let exports = grammar
        .children(grammar.start)
        .into_iter()
        .map(|rule| own("export").with("label", &*printer.names[&printer.rules[&rule]]));
    let mut root = own("module").with("relaxCoreVersion", "1.0").with("targetNamespace", &*module.namespace);
    root = root.holding(annotation([&grammar.origin.annotations])).holding([own("interface").holding(exports)]);
    root.bindings = Arc::new([("".into(), RELAX_CORE.into())]);
    for (id, name) in &defined {
        let annotations = grammar.annotations(*id);
        let comments = annotations.iter().flat_map(|annotations| &annotations.comments);
        root.children.extend(comments.map(|text| Node::Comment(padded(text))));
        let inner = if let Expr::Noted(_, inner) = grammar[*id] { Some(inner) } else { None };
        root = root.holding(match grammar.rule_of(*id) {
            Some(rule) => printer.element_rules(rule, name, &module.elements[&rule]),
            None if grammar.has(*id, Has::ATTRIBUTES) => {
                vec![
                    own("attPool")
                        .with("role", &**name)
                        .holding(annotation(annotations))
                        .holding(printer.clause(inner.unwrap_or(*id))),
                ]
            }
            None => {
                let particle = inner.map_or_else(|| printer.inline(*id), |inner| printer.particle(inner));
                vec![own("hedgeRule").with("label", &**name).holding(annotation(annotations)).holding([particle])]
            }
        });
    }
    let before = grammar.origin.annotations.comments.iter().map(|text| padded(text)).collect();
    Document { before, root, after: Vec::new() }.write(target.layout)
}

/// The element with a type, and the facets that are to be its last children.
fn typed(element: Element, spelled: Option<Spelled>) -> (Element, Vec<Node>) {
    let Spelled { builtin, facets } = spelled.unwrap_or(Spelled { builtin: Builtin::String, facets: Vec::new() });
    let is_implied = builtin == Builtin::String && facets.is_empty() && *element.name.local == *"attribute";
    let facet = |(name, value, meaning): (&str, String, Option<String>)| {
        meaning
            .map(|meaning| Node::Comment(padded(&meaning)))
            .into_iter()
            .chain([own(name).with("value", value).into()])
    };
    (
        if is_implied { element } else { element.with("type", builtin.name()) },
        facets.into_iter().flat_map(facet).collect(),
    )
}

impl Printer<'_> {
    fn element_rules(&self, rule: RuleId, label: &str, fitted: &FittedElement) -> Vec<Element> {
        let grammar = self.grammar;
        let mut annotation = annotation([&*grammar[rule].annotations]);
        let one = |(name, shape): (&Name, &Shape)| {
            // Left undeclared, the attributes of the other roles would be allowed.
            let uses = attribute_uses(grammar, shape.attributes);
            let allowed: OrderedSet<_> = uses.iter().filter_map(|one| grammar[one.names].single()).collect();
            let forbidden = fitted.declared.listed().filter(|name| !allowed.contains(name));
            let forbidden = forbidden.map(|name| own("attribute").with("name", &*name.local).with("type", "none"));
            let tag = own("tag").with("name", &*name.local).holding(self.clause(shape.attributes)).holding(forbidden);
            let rule = own("elementRule").with("label", label).holding(annotation.take()).holding([tag]);
            if grammar.has(shape.children, Has::TEXT | Has::DATA) {
                let (rule, facets) = typed(rule, spelled(grammar, shape.children));
                return rule.holding(facets);
            }
            let model = self.particle(shape.children);
            rule.holding([if shape.is_mixed { own("mixed").holding([model]) } else { model }])
        };
        // A tag has one name and one list of attributes, so each pair needs a rule. They share the label.
        grammar.label(rule).listed().cartesian_product(&fitted.shapes).map(one).collect()
    }

    /// The references to pools, and then the attributes.
    fn clause(&self, list: ExprId) -> Vec<Element> {
        let mut members = Vec::new();
        self.members(list, Requirement::Kept, &mut members);
        members.sort_by_key(|member| *member.name.local != *"ref");
        members
    }

    fn members(&self, id: ExprId, requirement: Requirement, out: &mut Vec<Element>) {
        let is_required = requirement == Requirement::Kept;
        let grammar = self.grammar;
        match (self.names.get(&id), &grammar[id]) {
            // A reference to a pool cannot be optional, so a pool that requires something may have to be written out.
            (Some(role), _) if is_required || grammar.nullable(id) => out.push(own("ref").with("role", &**role)),
            (_, Expr::Repeat(body, _)) => self.members(*body, Requirement::Waived, out),
            (_, Expr::Noted(note, inner)) if grammar[*note].name.is_some() || grammar.size(id) > 1 => {
                self.members(*inner, requirement, out)
            }
            (_, Expr::Seq(parts)) => parts.iter().for_each(|&part| self.members(part, requirement, out)),
            _ => {
                for one in attribute_uses(grammar, id) {
                    let mut attribute =
                        own("attribute").with("name", grammar[one.names].single().map_or("", |name| &name.local));
                    if is_required && one.is_required {
                        attribute = attribute.with("required", "true");
                    }
                    let (attribute, facets) = typed(attribute, spelled(grammar, one.value));
                    out.push(
                        attribute
                            .holding(annotation(one.notes.iter().map(|&note| &*grammar[note].annotations)))
                            .holding(facets),
                    );
                }
            }
        }
    }

    fn particle(&self, id: ExprId) -> Element {
        match self.names.get(&id) {
            Some(label) => {
                own(if self.grammar.rule_of(id).is_some() { "ref" } else { "hedgeRef" }).with("label", &**label)
            }
            None => self.inline(id),
        }
    }

    fn inline(&self, id: ExprId) -> Element {
        let all = |local, parts: &[ExprId]| own(local).holding(parts.iter().map(|&part| self.particle(part)));
        match &self.grammar[id] {
            Expr::Seq(parts) => all("sequence", parts),
            Expr::Choice(parts) => all("choice", parts),
            Expr::Noted(_, inner) => self.particle(*inner),
            Expr::Repeat(body, occurs) => {
                let once = self.particle(*body);
                // A particle has only one `occurs`.
                let once = if once.get("occurs").is_some() { own("sequence").holding([once]) } else { once };
                once.with("occurs", occurs.to_string())
            }
            Expr::NotAllowed => own("none"),
            _ => own("empty"),
        }
    }
}
