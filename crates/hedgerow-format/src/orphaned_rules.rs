//! Finds the Schematron that must outlive the definition in which it stood.
//!
//! A rule that names its context applies wherever it is written, also in a definition that nothing uses. So such a rule
//! moves to the end of the schema, unless no element that it is about can occur any more.

use hedgerow_grammar::{Name, NameSet};
use hedgerow_xml::Element;
use hedgerow_xpath::syntax::{Axis, Expr, NameTest, NodeTest, Selection, parse};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::embedded::{is_schematron, needs_context};

/// What of the `source`'s markup for rules is not `kept`, and still has an effect. `elements` are the names that the elements of
/// a valid document may have.
pub fn orphaned_rules(source: &[Element], kept: &[Element], elements: NameSet) -> Vec<Element> {
    let kept: FxHashSet<String> = kept.iter().map(Element::write).collect();
    let declarations = source.iter().filter(|markup| *markup.name.local == *"ns");
    let declared = declarations.filter_map(|markup| markup.get("prefix").zip(markup.get("uri"))).unique();
    let vocabulary = Vocabulary { elements, namespaces: declared.into_group_map().into_iter().collect() };
    let gone = source.iter().filter(|markup| !kept.contains(&markup.write())).unique_by(|markup| markup.write());
    gone.filter(|markup| !needs_context(markup) && !vocabulary.is_idle(markup)).cloned().collect()
}

struct Vocabulary<'a> {
    /// The names that a valid document's elements may have.
    elements: NameSet,
    /// What the rules declare for each prefix.
    namespaces: FxHashMap<&'a str, Vec<&'a str>>,
}

impl Vocabulary<'_> {
    /// Whether the markup is only rules that cannot fire in a valid document. Anything that others may use is not idle.
    fn is_idle(&self, markup: &Element) -> bool {
        match &*markup.name.local {
            _ if !is_schematron(&markup.name.namespace) || markup.get("abstract") == Some("true") => false,
            "title" | "p" => true,
            // A phase may name the pattern by its id, and an instance has its rules elsewhere.
            "pattern" => {
                ["id", "is-a", "documents"].iter().all(|name| markup.get(name).is_none())
                    && markup.elements().all(|inner| self.is_idle(inner))
            }
            "rule" => markup.get("context").and_then(|text| parse(text).ok()).is_some_and(|it| self.is_absent(&it)),
            _ => false,
        }
    }

    /// Whether each path of a rule's context goes through an element that cannot occur.
    fn is_absent(&self, context: &Expr) -> bool {
        match context {
            Expr::Union(paths) => paths.iter().all(|path| self.is_absent(path)),
            Expr::Path(steps) => steps.iter().any(|step| match &step.selection {
                Selection::Along(Axis::Child | Axis::Descendant, NodeTest::Name(NameTest::Name(name))) => {
                    let lacks = |namespace: &&str| !self.elements.contains(&Name::new(*namespace, &*name.local));
                    match &*name.prefix {
                        "" => lacks(&""),
                        prefix => self.namespaces.get(prefix).is_some_and(|declared| declared.iter().all(lacks)),
                    }
                }
                _ => false,
            }),
            _ => false,
        }
    }
}
