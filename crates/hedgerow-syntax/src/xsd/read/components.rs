//! The global components by name, and how types derive and elements substitute.

use hedgerow_datatypes::{Builtin, tokens};
use hedgerow_grammar::{Name, OrderedMap, OrderedSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Read;
use super::documents::Documents;
use super::node::{EXTENSION, Node, RESTRICTION, SUBSTITUTION};
use crate::xsd::XSD;

/// How long a chain of derivations may be.
const LONGEST_CHAIN: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::xsd) enum Type<'a> {
    Any,
    AnySimple,
    Builtin(Builtin),
    Defined(Node<'a>),
}

impl Type<'_> {
    pub fn blocked(self) -> u8 {
        if let Type::Defined(node) = self {
            if node.kind() == "complexType" { node.forbidden("block") } else { 0 }
        } else {
            0
        }
    }

    pub fn is_abstract(self) -> bool {
        matches!(self, Type::Defined(node) if node.is_true("abstract"))
    }
}

pub(in crate::xsd) struct Components<'a> {
    pub documents: &'a Documents,
    /// By symbol space and name.
    pub globals: OrderedMap<(&'static str, Name), Node<'a>>,
    /// For each reference in a redefinition to its own name, the definition that it replaces.
    redefined: FxHashMap<Node<'a>, Node<'a>>,
    /// The named types that derive from each type, with the ways on the path.
    derived: FxHashMap<Type<'a>, Vec<(Node<'a>, u8)>>,
    substitutes: FxHashMap<Node<'a>, Vec<Node<'a>>>,
}

pub(in crate::xsd) fn space_of(kind: &str) -> Option<&'static str> {
    if kind.ends_with("Type") {
        Some("type")
    } else {
        ["element", "attribute", "group", "attributeGroup"].into_iter().find(|&space| space == kind)
    }
}

/// The node and all below it, less annotations.
pub(in crate::xsd) fn descendants(node: Node<'_>) -> Vec<Node<'_>> {
    let mut all = vec![node];
    for next in 0.. {
        let Some(&parent) = all.get(next) else { break };
        all.extend(parent.children());
    }
    all
}

/// The `restriction`, `extension`, `list` or `union` of a type, if it has one.
pub(in crate::xsd) fn derivation(node: Node<'_>) -> Option<Node<'_>> {
    node.child(&["simpleContent", "complexContent"]).unwrap_or(node).child(&[
        "restriction",
        "extension",
        "list",
        "union",
    ])
}

impl<'a> Components<'a> {
    pub fn new(documents: &'a Documents) -> Read<Self> {
        let (globals, redefined, derived, substitutes) = Default::default();
        let mut components = Self { documents, globals, redefined, derived, substitutes };
        let children = documents.0.iter().flat_map(|doc| Node::root(doc).children());
        for (node, space) in children.clone().filter_map(|node| Some((node, space_of(node.kind())?))) {
            let name = node.name()?;
            let first = *components.globals.entry((space, name.clone())).or_insert(node);
            // The same document may have come by two paths.
            if first != node && first.element.write() != node.element.write() {
                return Err(node
                    .error(format!("the {space} `{}` is defined twice", name.local))
                    .related(first.span(), "first defined here"));
            }
        }
        // A document comes before those that it redefines.
        for redefine in children.filter(|node| node.kind() == "redefine").collect_vec().into_iter().rev() {
            redefine.children().try_for_each(|node| components.redefine(node))?;
        }
        for (&(space, _), &node) in &components.globals.clone() {
            if space == "type" {
                for (ancestor, ways, _) in components.ancestors(Type::Defined(node))?.into_iter().skip(1) {
                    components.derived.entry(ancestor).or_default().push((node, ways));
                }
            } else if let Some(head) =
                components.referenced(node, "substitutionGroup", "element")?.filter(|_| space == "element")
            {
                components.substitutes.entry(head).or_default().push(node);
            }
        }
        Ok(components)
    }

    fn redefine(&mut self, node: Node<'a>) -> Read<()> {
        let (space, name) = (space_of(node.kind()).unwrap_or_default(), node.name()?);
        let old = self
            .globals
            .insert((space, name.clone()), node)
            .ok_or_else(|| node.error(format!("there is no {space} `{}` to redefine", name.local)))?;
        let references = if space == "type" {
            Vec::from_iter(derivation(node))
        } else {
            descendants(node).into_iter().filter(|inner| inner.kind() == space).collect()
        };
        for reference in references {
            let attribute = if space == "type" { "base" } else { "ref" };
            if reference.get(attribute).map(|text| reference.resolve(attribute, text)).transpose()?.as_ref()
                == Some(&name)
            {
                self.redefined.insert(reference, old);
            }
        }
        Ok(())
    }

    pub fn all(&self, space: &str) -> impl Iterator<Item = (&Name, Node<'a>)> {
        self.globals.iter().filter(move |(key, _)| key.0 == space).map(|(key, &node)| (&key.1, node))
    }

    fn find(&self, node: Node<'a>, attribute: &str, name: Name, space: &'static str) -> Read<Node<'a>> {
        self.redefined.get(&node).or_else(|| self.globals.get(&(space, name.clone()))).copied().ok_or_else(|| {
            let error = node.error_in(attribute, format!("the {space} `{}` is not defined", name.local));
            let builtins = Builtin::ALL.iter().map(|builtin| builtin.name()).filter(|_| *name.namespace == *XSD);
            match self.all(space).find(|known| known.0.local == name.local) {
                Some((known, _)) => error.help(format!(
                    "there is one in the namespace `{}`, but this refers to `{}`",
                    known.namespace, name.namespace
                )),
                None => error.suggest(&name.local, self.all(space).map(|known| &*known.0.local).chain(builtins)),
            }
        })
    }

    /// The global component that an attribute of the node names, if it has that attribute.
    pub fn referenced(&self, node: Node<'a>, attribute: &str, space: &'static str) -> Read<Option<Node<'a>>> {
        node.get(attribute).map(|text| self.find(node, attribute, node.resolve(attribute, text)?, space)).transpose()
    }

    /// The types that an attribute of the node names, and then those that it holds.
    pub fn types(&self, node: Node<'a>, attribute: &str) -> Read<Vec<Type<'a>>> {
        let named = tokens(node.get(attribute).unwrap_or_default()).map(|text| {
            let name = node.resolve(attribute, text)?;
            match (&*name.namespace, &*name.local, Builtin::named(&name.local)) {
                (XSD, "anyType", _) => Ok(Type::Any),
                (XSD, "anySimpleType", _) => Ok(Type::AnySimple),
                (XSD, _, Some(builtin)) => Ok(Type::Builtin(builtin)),
                _ => self.find(node, attribute, name, "type").map(Type::Defined),
            }
        });
        named
            .chain(node.children().filter(|child| child.kind().ends_with("Type")).map(|child| Ok(Type::Defined(child))))
            .collect()
    }

    /// The type of an element declaration.
    pub fn element_type(&self, element: Node<'a>) -> Read<Type<'a>> {
        let mut seen = OrderedSet::default();
        let mut next = Some(element);
        while let Some(node) = next {
            if let Some(&found) = self.types(node, "type")?.first() {
                return Ok(found);
            }
            if !seen.insert(node) {
                return Err(cycle(node, &seen));
            }
            next = self.referenced(node, "substitutionGroup", "element")?;
        }
        Ok(Type::Any)
    }

    pub fn base(&self, derived: Type<'a>) -> Read<Option<(Type<'a>, u8)>> {
        let base = match derived {
            Type::Any => return Ok(None),
            Type::AnySimple => Type::Any,
            Type::Builtin(builtin) if builtin.base() == builtin => Type::AnySimple,
            Type::Builtin(builtin) => Type::Builtin(builtin.base()),
            Type::Defined(node) => match derivation(node) {
                None => Type::Any,
                Some(step) if matches!(step.kind(), "list" | "union") => Type::AnySimple,
                Some(step) => {
                    let base = self
                        .types(step, "base")?
                        .first()
                        .copied()
                        .ok_or_else(|| step.error(format!("`{}` needs a base type", step.kind())))?;
                    let way = if step.kind() == "extension" { EXTENSION } else { RESTRICTION };
                    if matches!(base, Type::Defined(base) if base.is_global() && base.forbidden("final") & way != 0 && !self.redefined.contains_key(&step))
                    {
                        return Err(step.error(format!("the base type is final, and allows no {}", step.kind())));
                    }
                    return Ok(Some((base, way)));
                }
            },
        };
        Ok(Some((base, RESTRICTION)))
    }

    /// The type and all its bases, each with the ways that lead to it and what the types on the path block.
    fn ancestors(&self, start: Type<'a>) -> Read<Vec<(Type<'a>, u8, u8)>> {
        let (mut chain, mut seen) = (vec![(start, 0, 0)], OrderedSet::default());
        while let Some(&(last, ways, blocked)) = chain.last() {
            if let Type::Defined(node) = last {
                if !seen.insert(node) {
                    return Err(cycle(node, &seen));
                } else if seen.len() > LONGEST_CHAIN {
                    return Err(
                        node.error(format!("types derive from each other deeper than the limit of {LONGEST_CHAIN}"))
                    );
                }
            }
            let Some((base, way)) = self.base(last)? else { break };
            chain.push((base, ways | way, blocked | base.blocked()));
        }
        Ok(chain)
    }

    /// The type and, if it is a union, its members at any depth. What derives from one of them may stand for it.
    fn with_members(&self, declared: Type<'a>) -> Read<OrderedSet<Type<'a>>> {
        let mut all = OrderedSet::from_iter([declared]);
        for next in 0.. {
            let Some(&current) = all.get_index(next) else { break };
            let steps = self
                .ancestors(current)?
                .into_iter()
                .filter_map(|step| if let Type::Defined(node) = step.0 { Some(node) } else { None });
            for union in steps.take_while(|node| node.kind() == "simpleType").filter_map(|node| node.child(&["union"]))
            {
                all.extend(self.types(union, "memberTypes")?);
            }
        }
        Ok(all)
    }

    /// The named types other than `declared` that `xsi:type` may give in its place.
    pub fn alternatives(&self, declared: Type<'a>, blocked: u8) -> Read<Vec<Node<'a>>> {
        let (blocked, mut found) = (blocked | declared.blocked(), OrderedSet::default());
        for (index, base) in self
            .with_members(declared)?
            .into_iter()
            .enumerate()
            .filter(|&(index, _)| index == 0 || blocked & RESTRICTION == 0)
        {
            found.extend(if let Type::Defined(member) = base {
                Some(member).filter(|member| index > 0 && member.get("name").is_some())
            } else {
                None
            });
            found.extend(
                self.derived
                    .get(&base)
                    .into_iter()
                    .flatten()
                    .filter(|derived| derived.1 & blocked == 0)
                    .map(|derived| derived.0),
            );
        }
        Ok(found.into_iter().filter(|node| !node.is_true("abstract")).collect())
    }

    /// The global element and all that may stand for it, abstract ones too.
    pub fn substitution_group(&self, head: Node<'a>) -> Read<Vec<Node<'a>>> {
        let mut all = OrderedSet::from_iter([head]);
        for next in 0.. {
            let Some(&member) = all.get_index(next).filter(|_| head.forbidden("block") & SUBSTITUTION == 0) else {
                break;
            };
            all.extend(self.substitutes.get(&member).into_iter().flatten().copied());
        }
        if all.len() == 1 {
            return Ok(vec![head]);
        }
        let (wanted, mut allowed) = (self.element_type(head)?, Vec::new());
        for member in all {
            let path = self.ancestors(self.element_type(member)?)?.into_iter().find(|step| step.0 == wanted);
            let (ways, blocked) = path.map_or((RESTRICTION, 0), |step| (step.1, step.2));
            allowed.extend((ways & (blocked | head.forbidden("block")) == 0).then_some(member));
        }
        Ok(allowed)
    }
}

/// The error for a definition that was met again while it was open.
pub(in crate::xsd) fn cycle(again: Node<'_>, open: &OrderedSet<Node<'_>>) -> hedgerow_grammar::Diagnostic {
    let names =
        open.iter().skip_while(|&&node| node != again).chain([&again]).filter_map(|node| node.get("name")).join(" -> ");
    again.error(format!("a definition refers to itself with no element between: {names}"))
}
