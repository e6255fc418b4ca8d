//! Finds the types that break Unique Particle Attribution or Element Declarations Consistent, and mends those that
//! can be mended where they stand.

use hedgerow_analysis::Determinism;
use hedgerow_grammar::{
    Diagnostic, Expr, ExprId, Grammar, Has, Name, NameSet, Namer, Note, OrderedMap, OrderedSet, Rule, RuleId,
};
use hedgerow_rewrite::Determinizer;
use hedgerow_xml::Element;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::print::{counted, xs};
use super::read::{Components, EXTENSION, Node, Read, Type, cycle, derivation, descendants};

/// The particles of a schema as a grammar, in which each rule is a declaration or a wildcard.
struct Particles<'a> {
    components: &'a Components<'a>,
    grammar: Grammar,
    /// The declaration of each rule, with its type. Local ones with one name and one named type are one rule.
    leaves: Vec<(Node<'a>, Option<Type<'a>>)>,
    rules: FxHashMap<(NameSet, Option<Type<'a>>, Option<Node<'a>>), RuleId>,
    /// Groups and substitution groups as they were written, by the global component.
    references: OrderedMap<Node<'a>, ExprId>,
    open: OrderedSet<Node<'a>>,
}

struct Model<'a> {
    node: Node<'a>,
    inherited: ExprId,
    own: ExprId,
    whole: ExprId,
}

fn own_particle(node: Node<'_>) -> Option<Node<'_>> {
    derivation(node).unwrap_or(node).child(&["group", "all", "choice", "sequence"])
}

impl<'a> Particles<'a> {
    fn of(components: &'a Components<'a>) -> Read<(Self, Vec<Model<'a>>)> {
        let (grammar, leaves, rules, references, open) = Default::default();
        let mut particles = Self { components, grammar, leaves, rules, references, open };
        let mut models = OrderedMap::default();
        for node in components
            .documents
            .0
            .iter()
            .flat_map(|doc| descendants(Node::root(doc)))
            .filter(|node| node.kind() == "complexType")
        {
            particles.model(node, &mut models)?;
        }
        Ok((particles, models.into_values().collect()))
    }

    fn model(&mut self, node: Node<'a>, models: &mut OrderedMap<Node<'a>, Model<'a>>) -> Read<ExprId> {
        if let Some(known) = models.get(&node) {
            return Ok(known.whole);
        }
        if !self.open.insert(node) {
            return Err(cycle(node, &self.open));
        }
        let inherited = match self.components.base(Type::Defined(node))? {
            Some((Type::Defined(base), EXTENSION)) if base.kind() == "complexType" => self.model(base, models)?,
            _ => ExprId::EMPTY,
        };
        self.open.pop();
        let own = own_particle(node).map(|particle| self.particle(particle)).transpose()?.unwrap_or(ExprId::EMPTY);
        let whole = self.grammar.seq([inherited, own]);
        models.insert(node, Model { node, inherited, own, whole });
        Ok(whole)
    }

    fn leaf(&mut self, node: Node<'a>) -> Read<ExprId> {
        let (names, kind) = if node.kind() == "any" {
            (node.wildcard()?.0, None)
        } else {
            (node.name()?.into(), Some(self.components.element_type(node)?))
        };
        let is_plain = kind.is_some()
            && !node.is_global()
            && node.children().next().is_none()
            && ["default", "fixed", "nillable", "block"].iter().all(|name| node.get(name).is_none());
        let rule = *self.rules.entry((names.clone(), kind, (!is_plain).then_some(node))).or_insert_with(|| {
            let label = self.grammar.names(names);
            self.leaves.push((node, kind));
            self.grammar.add_rule(Rule { span: node.span(), ..Rule::new("", label, ExprId::EMPTY) })
        });
        Ok(self.grammar.element(rule))
    }

    fn reference(&mut self, global: Node<'a>) -> Read<ExprId> {
        if let Some(&known) = self.references.get(&global) {
            return Ok(known);
        }
        if !self.open.insert(global) {
            return Err(cycle(global, &self.open));
        }
        let members: Vec<_> = match global.kind() {
            "group" => global.children().map(|model| self.particle(model)).try_collect()?,
            _ => {
                self.components.substitution_group(global)?.into_iter().map(|member| self.leaf(member)).try_collect()?
            }
        };
        self.open.pop();
        let inner = self.grammar.choice(members);
        let named = self.grammar.define(global.get("name").unwrap_or_default(), global.span(), inner);
        Ok(*self.references.entry(global).or_insert(named))
    }

    fn particle(&mut self, node: Node<'a>) -> Read<ExprId> {
        let term = match (node.kind(), node.get("ref")) {
            (kind, Some(_)) => self
                .components
                .referenced(node, "ref", if kind == "group" { "group" } else { "element" })?
                .map_or(Ok(ExprId::EMPTY), |global| self.reference(global))?,
            ("element" | "any", _) => self.leaf(node)?,
            (kind, _) => {
                let parts: Vec<_> = node
                    .children()
                    .filter(|child| child.get("maxOccurs") != Some("0"))
                    .map(|child| self.particle(child))
                    .try_collect()?;
                match kind {
                    "choice" => self.grammar.choice(parts),
                    "all" => self.grammar.interleave(parts),
                    _ => self.grammar.seq(parts),
                }
            }
        };
        // A note of its own keeps each particle apart from its twins.
        let note = self.grammar.add_note(Note::default());
        let apart = self.grammar.noted(note, term);
        Ok(self.grammar.repeat(apart, node.occurs()?))
    }

    /// Two declarations of the model with one name and different types.
    fn inconsistent(&self, model: ExprId) -> Option<(Node<'a>, Node<'a>)> {
        let mut seen = FxHashMap::default();
        self.grammar.children(model).into_iter().filter(|rule| self.leaves[rule.index()].1.is_some()).find_map(|rule| {
            let (ours, theirs) =
                (self.leaves[rule.index()], self.leaves[seen.entry(self.grammar[rule].label).or_insert(rule).index()]);
            (ours.1 != theirs.1).then_some((theirs.0, ours.0))
        })
    }
}

pub(super) fn warnings(components: &Components<'_>) -> Read<Vec<Diagnostic>> {
    let (particles, models) = Particles::of(components)?;
    let (mut test, mut warnings) = (Determinism::new(&particles.grammar), Vec::new());
    const REMEDY: &str = "validators refuse such a schema; converting it to an XSD repairs it";
    for model in models {
        if let Some((first, second)) = particles.inconsistent(model.whole) {
            let message = format!(
                "this type breaks Element Declarations Consistent: its elements `{}` have different types",
                first.get("name").unwrap_or_default()
            );
            warnings.push(
                model.node.error(message).related(first.span(), "one").related(second.span(), "the other").help(REMEDY),
            );
        } else if let Some(atom) = test.conflict(&particles.grammar, model.whole) {
            let name = test.alphabet.name(atom).map_or("a wildcard's names".into(), |name| format!("`{}`", name.local));
            warnings.push(
                model
                    .node
                    .error(format!("this type breaks Unique Particle Attribution: two particles compete for {name}"))
                    .help(REMEDY),
            );
        }
    }
    Ok(warnings)
}

/// A particle to put in the place of another, and the groups that it needs beside it.
pub(super) struct Patch {
    pub file: u32,
    pub offset: usize,
    pub particle: Element,
    pub groups: Vec<Element>,
}

/// What makes the schema sound, or `None` if its types must be made anew.
pub(super) fn patches(components: &Components<'_>) -> Option<Vec<Patch>> {
    let (mut particles, models) = Particles::of(components).ok()?;
    let (mut test, mut determinizer) =
        (Determinism::new(&particles.grammar), Determinizer::new(&particles.grammar, false));
    let restricted =
        models.iter().filter_map(|model| Some((model.node, components.base(Type::Defined(model.node)).ok()??)));
    let restricted = restricted
        .filter_map(|(node, base)| {
            if let (Type::Defined(other), false) = (base.0, base.1 == EXTENSION) { Some([node, other]) } else { None }
        })
        .flatten()
        .collect_vec();
    let (mut mended, mut patches) = (FxHashMap::<ExprId, ExprId>::default(), Vec::new());
    let mut names = Namer::default();
    components.all("group").for_each(|(name, _)| _ = names.claim(&name.local));
    for Model { node, inherited, own, whole } in models {
        if particles.inconsistent(whole).is_some() {
            return None;
        }
        let mut fixed = own;
        if test.conflict(&particles.grammar, own).is_some() {
            let grammar = &mut particles.grammar;
            // The derivation of a restriction depends on the shape of both its particles.
            if restricted.contains(&node) || grammar.has(own, Has::INTERLEAVE) {
                return None;
            }
            fixed = determinizer.surely(grammar, own, &mut Vec::new());
            let old = own_particle(node)?;
            let mut writer =
                PatchWriter { particles: &particles, at: node, groups: OrderedMap::default(), names: &mut names };
            let particle = writer.particle(fixed)?;
            let particle = if matches!(&*particle.name.local, "element" | "any") {
                xs("sequence").holding([particle])
            } else {
                particle
            };
            patches.push(Patch {
                file: node.doc.file,
                offset: old.element.range.start,
                particle,
                groups: writer.groups.into_values().collect(),
            });
        }
        let all = particles.grammar.seq([mended.get(&inherited).copied().unwrap_or(inherited), fixed]);
        mended.insert(whole, all);
        if test.conflict(&particles.grammar, all).is_some() {
            return None;
        }
    }
    Some(patches)
}

struct PatchWriter<'a, 'b> {
    particles: &'b Particles<'a>,
    at: Node<'a>,
    groups: OrderedMap<Node<'a>, Element>,
    names: &'b mut Namer,
}

impl<'a> PatchWriter<'a, '_> {
    /// A reference by a prefix that the patched document has, which shows that it imports the namespace.
    fn reference(&self, kind: &str, name: &Name) -> Option<Element> {
        let prefixes = self.at.element.bindings.iter().map(|binding| &*binding.0).chain([""]);
        let prefix = prefixes.into_iter().find(|prefix| {
            self.at.resolve("", &format!("{prefix}:x")).is_ok_and(|found| found.namespace == name.namespace)
        })?;
        Some(xs(kind).with("ref", format!("{prefix}{}{}", if prefix.is_empty() { "" } else { ":" }, name.local)))
    }

    fn particle(&mut self, id: ExprId) -> Option<Element> {
        let Particles { grammar, references, .. } = self.particles;
        if let Some((global, _)) = references.iter().find(|reference| *reference.1 == id && id > ExprId::EMPTY) {
            return self.reference(global.kind(), &global.name().ok()?);
        }
        let mut model = |compositor| {
            Some(
                xs(compositor)
                    .holding(grammar.operands(id).iter().map(|&part| self.particle(part)).collect::<Option<Vec<_>>>()?),
            )
        };
        match grammar[id] {
            Expr::Element(rule) => self.leaf(self.particles.leaves[rule.index()].0),
            Expr::Noted(_, inner) => self.particle(inner),
            Expr::Choice(_) => model("choice"),
            Expr::Repeat(body, occurs) => {
                let once = self.particle(body)?;
                Some(counted(
                    if once.get("minOccurs").or(once.get("maxOccurs")).is_some() {
                        xs("sequence").holding([once])
                    } else {
                        once
                    },
                    occurs,
                ))
            }
            _ => model("sequence"),
        }
    }

    fn leaf(&mut self, node: Node<'a>) -> Option<Element> {
        if node.is_global() {
            // A reference would bring the element's substitutes along.
            let is_alone = self.particles.components.substitution_group(node).ok()?.len() == 1;
            return self.reference("element", &node.name().ok()?).filter(|_| is_alone);
        }
        let mut copy = Some(node.element.clone()).filter(|_| std::ptr::eq(node.doc, self.at.doc))?;
        ["minOccurs", "maxOccurs", "id"].into_iter().for_each(|attribute| copy.remove(attribute));
        if node.children().next().is_none() {
            return Some(copy);
        }
        // A type of its own, or a key, must not be declared twice.
        let is_own = descendants(self.at).contains(&node);
        let wanted = format!("{}.in.{}", node.get("name")?, self.at.get("name").unwrap_or("local"));
        let group = self.groups.entry(node).or_insert_with(|| {
            xs("group").with("name", &*self.names.claim(&wanted)).holding([xs("sequence").holding([copy])])
        });
        let name = group.get("name")?.to_owned();
        self.reference("group", &Name::new(node.doc.target.clone(), name))
            .filter(|_| is_own || node.child(&["key", "keyref", "unique"]).is_none())
    }
}
