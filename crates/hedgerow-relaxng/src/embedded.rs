//! Finds the Schematron among a schema's annotations, and the nodes that each annotated pattern describes.
//!
//! An annotation of an `element` or an `attribute` is about those nodes, and so is one of a definition or a reference
//! that stands for nothing else. Any other is about the element or attribute around it. In a definition, that is each
//! one that refers to the definition. What follows a pattern (`>>`) is in XML a child of the construct around it, and
//! so annotates that.

use std::sync::Arc;

use hedgerow_format::{Embedded, Part, Subject, Subjects, needs_context, rule_markup};
use hedgerow_grammar::schema::{ComponentKind, Definition, Module, Node, Operator, Pattern, PatternKind, Visit};
use hedgerow_grammar::{FileId, NameSet, OrderedMap, OrderedSet, Span};
use hedgerow_xml::Element;
use itertools::Itertools;

/// A definition, by the number of its grammar and its name.
type Key = (usize, Arc<str>);

/// What a pattern stands in.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Host {
    Schema,
    Element(Span),
    Attribute(NameSet, Arc<Host>),
    Definition(Key),
    /// A reference in its place. It is no pattern's host, but may be annotated.
    Reference(Key, Arc<Place>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    host: Host,
    /// Whether the host can match without what stands here.
    is_optional: bool,
}

impl From<Host> for Place {
    fn from(host: Host) -> Self {
        Self { host, is_optional: false }
    }
}

#[derive(Default)]
struct Finder {
    markup: OrderedMap<(Place, FileId), Vec<Element>>,
    /// The places of the references to each definition.
    uses: OrderedMap<Key, Vec<Place>>,
    /// What an annotation of each part of a definition would be about.
    bodies: OrderedMap<Key, Vec<Host>>,
    labels: OrderedMap<Span, NameSet>,
    /// The numbers of the grammars around the construct at hand, outermost first.
    open: Vec<usize>,
    grammars: usize,
}

/// The rules in a flattened schema. `modules` are those that it was made from.
pub(crate) fn embedded(mut whole: Module, modules: &[Module]) -> Vec<Embedded> {
    let mut finder = Finder::default();
    let top = Host::Schema.into();
    finder.walk(Visit::Pattern(&mut whole.body), &top, &top);
    let embedded = |((place, file), markup): ((Place, FileId), Vec<Element>)| {
        let declared = modules.iter().filter(|module| module.file == file).flat_map(|module| &module.prefixes);
        let prefixes = declared.filter_map(|(prefix, namespace)| Some((prefix.clone(), namespace.clone()?))).collect();
        let subjects = if markup.iter().any(needs_context) { finder.subjects(&place) } else { Subjects::default() };
        Embedded { markup, prefixes, subjects }
    };
    let markup = finder.markup.clone();
    markup.into_iter().map(embedded).collect()
}

impl Finder {
    /// The key of a definition in the grammar that is so many levels out.
    fn key(&self, name: &Arc<str>, levels: usize) -> Key {
        (self.open.iter().rev().nth(levels).copied().unwrap_or(usize::MAX), name.clone())
    }

    /// What an annotation of a pattern is about.
    fn target(&self, pattern: &Pattern, place: &Place) -> Place {
        match &pattern.kind {
            PatternKind::Element(..) => Host::Element(pattern.span).into(),
            PatternKind::Attribute(names, _) => Host::Attribute(names.names(), place.host.clone().into()).into(),
            PatternKind::Ref(name) => Host::Reference(self.key(name, 0), place.clone().into()).into(),
            PatternKind::ParentRef(name) => Host::Reference(self.key(name, 1), place.clone().into()).into(),
            _ => place.clone(),
        }
    }

    fn add<'a>(&mut self, target: &Place, annotations: impl IntoIterator<Item = &'a Element>) {
        for markup in annotations.into_iter().flat_map(rule_markup) {
            self.markup.entry((target.clone(), markup.file)).or_default().push(markup.clone());
        }
    }

    /// `around` is what the annotations of the construct around this one are about.
    fn walk(&mut self, mut visit: Visit<'_>, place: &Place, around: &Place) {
        let is_grammar = matches!(visit, Visit::Pattern(Node { kind: PatternKind::Grammar(_), .. }));
        if is_grammar {
            self.open.push(self.grammars);
            self.grammars += 1;
        }
        let (target, inside) = match &visit {
            Visit::Pattern(pattern) => self.enter_pattern(pattern, place),
            Visit::Component(Node { kind: ComponentKind::Define(definition), .. }) => self.enter(definition, place),
            Visit::Component(Node { kind: ComponentKind::Annotation(element), .. }) => {
                self.add(place, [element]);
                (place.clone(), place.clone())
            }
            _ => (place.clone(), place.clone()),
        };
        let annotations = visit.parts().1.take().unwrap_or_default();
        self.add(&target, &annotations.elements);
        visit.children().into_iter().for_each(|child| self.walk(child, &inside, &target));
        self.add(around, &annotations.following);
        if is_grammar {
            self.open.pop();
        }
    }

    /// What the pattern's annotations are about, and the place of its parts.
    fn enter_pattern(&mut self, pattern: &Pattern, place: &Place) -> (Place, Place) {
        let target = self.target(pattern, place);
        if let Host::Reference(key, _) = &target.host {
            self.uses.entry(key.clone()).or_default().push(place.clone());
        }
        let is_optional = match &pattern.kind {
            PatternKind::Element(names, _) => {
                self.labels.insert(pattern.span, names.names());
                false
            }
            PatternKind::Join(Operator::Choice, _) => true,
            PatternKind::Repeat(_, occurs) => occurs.min == 0 || target.is_optional,
            _ => target.is_optional,
        };
        (target.clone(), Place { is_optional, ..target })
    }

    /// The same for a definition. The start stands in the place of its grammar.
    fn enter(&mut self, definition: &Definition, place: &Place) -> (Place, Place) {
        let key = definition.name.as_ref().map(|name| self.key(name, 0));
        let mut inside = key.clone().map_or_else(|| place.clone(), |key| Host::Definition(key).into());
        inside.is_optional |= definition.combine == Some(Operator::Choice);
        let target = self.target(&definition.body, &inside);
        if let Some(key) = key {
            self.bodies.entry(key).or_default().push(target.host.clone());
        }
        (target, inside)
    }

    /// The one element or attribute that a definition stands for, through any references.
    fn node_of<'a>(&'a self, mut key: &'a Key) -> Option<&'a Host> {
        // Only an incorrect schema has a circle of references.
        for _ in 0..self.bodies.len() {
            match self.bodies.get(key)?.iter().exactly_one().ok()? {
                Host::Reference(next, _) => key = next,
                node @ (Host::Element(_) | Host::Attribute(..)) => return Some(node),
                _ => return None,
            }
        }
        None
    }

    fn subjects(&self, place: &Place) -> Subjects {
        let mut found = Subjects::default();
        let mut pending = OrderedSet::from_iter([(place.clone(), Part::Whole)]);
        for next in 0.. {
            let Some((Place { host, is_optional }, part)) = pending.get_index(next).cloned() else { break };
            // A child or an attribute is its own context, and so is not checked where it is absent.
            if is_optional && part == Part::Whole {
                found.doubt = Some(Subjects::OPTIONAL);
            }
            match host {
                Host::Schema => {}
                Host::Element(element) => found.all.push(Subject { element, part }),
                Host::Attribute(names, outer) => {
                    pending.insert(((*outer).clone().into(), Part::Attributes(names)));
                }
                Host::Definition(key) => {
                    pending.extend(self.uses.get(&key).into_iter().flatten().map(|at| (at.clone(), part.clone())));
                }
                Host::Reference(key, at) => {
                    let at = (*at).clone();
                    pending.insert(match self.node_of(&key) {
                        Some(root @ Host::Element(_)) if at.host == Host::Schema => (root.clone().into(), Part::Whole),
                        Some(Host::Element(span)) => (at, Part::Children(self.labels[span].clone())),
                        Some(Host::Attribute(names, _)) => (at, Part::Attributes(names.clone())),
                        _ => (at, part),
                    });
                }
            }
        }
        found
    }
}
