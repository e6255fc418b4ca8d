//! Gathers the rules that a schema has in its annotations into one ISO Schematron schema.
//!
//! The rules of each annotated construct are a [`Unit`]. They were written without regard to the other units, so they
//! are made to fit together in these steps:
//!
//! 1. Markup of Schematron 1.5 becomes that of ISO (`iso.rs`).
//! 2. Each prefix gets one namespace for the whole schema, and an `ns` (`prefixes.rs`).
//! 3. An assertion or a rule that stands alone gets the rule and the pattern that it needs (`context.rs`).
//! 4. What is said twice is kept once, and ids and variables that clash are renamed (`names.rs`).
//! 5. The phases of several whole schemas are joined (`phases.rs`).
//!
//! So `[ s:let [ name = "n" value = "count(a)" ] s:assert [ test = "$n = 1" ] ] element r { … }` becomes a pattern with
//! a rule for the context `r`, which holds both. Every element keeps its file and its place.

mod context;
mod expressions;
mod iso;
mod names;
mod phases;
mod prefixes;
mod unit;
mod xpath1;

use hedgerow_format::{Embedded, ISO_SCHEMATRON, is_schematron};
use hedgerow_grammar::{Diagnostic, Grammar, Span};
use hedgerow_xml::{Element, Layout};
use itertools::Itertools;

use crate::markup::{document, element};
use unit::{BINDING, Unit, is, span};

/// The children of a schema, in the order that they must have. XSLT's declarations may stand anywhere.
const PARTS: [&str; 9] = ["title", "ns", "p", "", "let", "phase", "pattern", "diagnostics", "properties"];

/// One Schematron schema that was made of many pieces.
#[derive(Clone, Debug)]
pub struct Gathered {
    /// The `schema` element. It names its binding.
    pub root: Element,
    /// What had to be left out.
    pub problems: Vec<Diagnostic>,
    /// What is there, but may not mean just what its author meant.
    pub warnings: Vec<Diagnostic>,
    /// Whether [`write`](Gathered::write) must keep the binding, even if XPath 1.0 would do.
    pub is_binding_fixed: bool,
}

/// The embedded rules as one schema, if there are any. `grammar` is that of the schema that they stand in.
pub fn gather(embedded: Vec<Embedded>, grammar: Option<&Grammar>) -> Option<Gathered> {
    let mut all = embedded.iter().flat_map(|one| &one.markup);
    all.any(|markup| is_schematron(&markup.name.namespace)).then(|| assemble(embedded, grammar))
}

/// Several `schema` elements as one, in the highest of their bindings.
pub fn merge(schemas: Vec<Element>) -> Gathered {
    let named = |schema: Element| if schema.get(BINDING).is_some() { schema } else { schema.with(BINDING, "xslt") };
    let embedded = Embedded { markup: schemas.into_iter().map(named).collect(), ..Embedded::default() };
    Gathered { is_binding_fixed: false, ..assemble(vec![embedded], None) }
}

fn assemble(embedded: Vec<Embedded>, grammar: Option<&Grammar>) -> Gathered {
    let mut units = embedded.into_iter().flat_map(units_of).collect_vec();
    let mut gathered =
        Gathered { root: element("schema"), problems: Vec::new(), warnings: Vec::new(), is_binding_fixed: false };
    gathered.choose_binding(&units);
    let hints = grammar.map_or(&[][..], |grammar| &grammar.origin.prefixes);
    let mut namespaces = prefixes::unify(&mut units, hints, &mut gathered.problems);
    context::complete(&mut units, grammar, &mut namespaces, &mut gathered.problems, &mut gathered.warnings);
    units.iter_mut().for_each(|unit| iso::hoist(&mut unit.parts));
    names::unify(&mut units, &mut gathered.problems);
    phases::join(&mut units, &mut gathered.root);
    let heads = units.iter().filter_map(|unit| unit.head.as_ref());
    let attributes = gathered.root.attributes.iter().chain(heads.flat_map(|head| &head.attributes));
    gathered.root.attributes = attributes.unique_by(|attribute| &attribute.name).cloned().collect();
    gathered.fill(namespaces.declarations().chain(units.into_iter().flat_map(|unit| unit.parts)));
    gathered
}

fn units_of(Embedded { mut markup, prefixes, subjects }: Embedded) -> Vec<Unit> {
    markup.iter_mut().for_each(iso::convert);
    let (schemas, loose): (Vec<_>, Vec<_>) = markup.into_iter().partition(|part| is(part, "schema"));
    let unit = |parts, head| Unit { parts, prefixes: prefixes.clone(), subjects: subjects.clone(), head };
    let whole =
        |schema: Element| unit(schema.elements().cloned().collect(), Some(Element { children: Vec::new(), ..schema }));
    let loose = (!loose.is_empty()).then(|| unit(loose, None));
    schemas.into_iter().map(whole).chain(loose).collect()
}

impl Default for Gathered {
    fn default() -> Self {
        assemble(Vec::new(), None)
    }
}

impl Gathered {
    /// The schema as text. Unless its binding is fixed, that is `xslt` if all its expressions mean the same in XPath 1.0,
    /// since many processors have no other.
    pub fn write(&self, layout: Layout) -> String {
        let mut root = self.root.clone();
        if !self.is_binding_fixed && xpath1::is_enough_for(&root.elements().collect_vec()) {
            // That is the default, but naming it shows that it was chosen.
            root = root.with(BINDING, "xslt");
        }
        iso::drop_needless_bindings(&mut root);
        document(root, layout)
    }

    fn choose_binding(&mut self, units: &[Unit]) {
        let rank = |binding: &str| match binding.trim().to_lowercase().as_str() {
            "xslt" | "xslt1" | "exslt" | "xpath" => 1,
            "xslt2" | "xpath2" => 2,
            "xslt3" | "xpath3" | "xpath31" => 3,
            // An unknown one wins, so that whoever loads the rules refuses them.
            _ => 4,
        };
        // One `schema` may name the binding for the rules that stand alone, too.
        let stated = units.iter().filter_map(|unit| Some((unit, unit.binding()?))).collect_vec();
        let Some((unit, highest)) = stated.iter().rev().max_by_key(|one| rank(&one.1.value)) else {
            return self.root.attributes.extend(element("schema").with(BINDING, "xslt2").attributes);
        };
        self.is_binding_fixed = true;
        self.root.attributes.push((*highest).clone());
        self.root.file = unit.head.as_ref().map_or(self.root.file, |head| head.file);
        for (unit, own) in stated.iter().filter(|one| rank(&one.1.value) == 1 && rank(&highest.value) > 1) {
            if !xpath1::is_enough_for(&unit.parts.iter().collect_vec()) {
                let message = format!(
                    "these rules are for `{}`, but join others for `{}`, where a test may mean something else",
                    own.value, highest.value
                );
                self.warnings.push(Diagnostic::new(unit.head.as_ref().map_or(Span::NONE, span), message));
            }
        }
    }

    /// Puts the parts into the root, in their order.
    fn fill(&mut self, parts: impl Iterator<Item = Element>) {
        let mut slots: [Vec<Element>; PARTS.len()] = Default::default();
        let [title, paragraphs] = [0, 2];
        for mut part in parts {
            let kind = match &*part.name.local {
                _ if *part.name.namespace != *ISO_SCHEMATRON => "",
                "diagnostic" => "diagnostics",
                "property" => "properties",
                other => other,
            };
            match PARTS.iter().position(|known| *known == kind) {
                Some(slot) if slot == title && !slots[title].is_empty() => {
                    part.name.local = "p".into();
                    slots[paragraphs].push(part);
                }
                Some(slot) => slots[slot].push(part),
                None => {
                    let message = format!("Schematron's `{}` means nothing here", part.name.local);
                    self.problems.push(Diagnostic::new(span(&part), message));
                }
            }
        }
        for (kind, parts) in PARTS.into_iter().zip(slots) {
            if matches!(kind, "diagnostics" | "properties") && !parts.is_empty() {
                self.root.children.push(element(kind).holding(parts).into());
            } else {
                self.root.children.extend(parts.into_iter().map(Into::into));
            }
        }
    }
}
