//! Narrows a schema as it is written: what goes is joined with `notAllowed`, and all else stays where it stands.

use std::sync::Arc;

use hedgerow_format::subset::{Leaf, LeafKind, Models, Part, PartId, Selection, Stay, Subset};
use hedgerow_grammar::schema::{
    Component, ComponentKind, NameClass, NameClassKind, Operator, Pattern, PatternKind, Schema, Visit,
};
use hedgerow_grammar::{Diagnostic, NameSet, OrderedMap, Span};
use rustc_hash::FxHashMap;

const IN_A_GRAMMAR: &str = "a definition stands in a grammar";

/// The subset, as one module, and the places in which a dropped name stays.
pub(crate) fn narrow(schema: &Schema, subset: &Subset<'_>) -> Result<(Schema, Vec<Stay>), Diagnostic> {
    let mut module = schema.flatten()?.into_owned();
    let mut builder = Builder::default();
    let mut start = builder.pattern(&module.body);
    let Builder { mut models, parts, elements, .. } = builder;
    if subset.has_chosen_roots {
        let grammar = subset.grammar;
        let roots = grammar.children(grammar.start).into_iter().filter_map(|rule| elements.get(&grammar[rule].span));
        start = models.add(Part::All(roots.flatten().copied().collect()));
    }
    let selection = Selection::of(models, start, subset);
    Narrowing { selection: &selection, parts: parts.into_iter() }.construct(Visit::Pattern(&mut module.body), false);
    Ok((Schema { modules: vec![module], dialect: schema.dialect }, selection.stays))
}

/// The definitions of one name in one grammar.
struct Combined {
    part: PartId,
    operator: Option<Operator>,
    bodies: Vec<PartId>,
}

#[derive(Default)]
struct Builder {
    models: Models,
    /// The part for each pattern and each definition, in the order in which they are written.
    parts: Vec<PartId>,
    /// The element patterns by their place. A module that is used twice has two there.
    elements: FxHashMap<Span, Vec<PartId>>,
    /// The grammars around, the innermost last. Their definitions are by name, and `None` is the start.
    scopes: Vec<OrderedMap<Option<Arc<str>>, Combined>>,
}

impl Builder {
    fn pattern(&mut self, pattern: &Pattern) -> PartId {
        let id = self.models.reserve();
        self.parts.push(id);
        let leaf = |kind, names: &NameClass| Part::Leaf(Leaf { kind, names: names.names(), span: pattern.span });
        let part = match &pattern.kind {
            PatternKind::Element(names, content) => {
                self.elements.entry(pattern.span).or_default().push(id);
                leaf(LeafKind::Element(self.pattern(content)), names)
            }
            PatternKind::Attribute(names, value) => {
                self.pattern(value);
                let has_default = pattern.annotations().default_value().is_some();
                leaf(if has_default { LeafKind::DefaultedAttribute } else { LeafKind::Attribute }, names)
            }
            PatternKind::Join(operator, parts) => {
                let parts = parts.iter().map(|part| self.pattern(part)).collect();
                if *operator == Operator::Choice { Part::Any(parts) } else { Part::All(parts) }
            }
            PatternKind::Repeat(body, occurs) if occurs.min == 0 => Part::Any(vec![self.pattern(body), Models::FREE]),
            PatternKind::Repeat(body, _) | PatternKind::Mixed(body) => Part::All(vec![self.pattern(body)]),
            // A value is never narrowed. Its patterns get parts only so that the order holds.
            PatternKind::List(tokens) => {
                self.pattern(tokens);
                Part::All(Vec::new())
            }
            PatternKind::Except(base, except) => {
                self.pattern(base);
                self.pattern(except);
                Part::All(Vec::new())
            }
            PatternKind::Ref(name) => self.reference(Some(name), 1),
            PatternKind::ParentRef(name) => self.reference(Some(name), 2),
            PatternKind::Grammar(components) => self.grammar(components),
            PatternKind::NotAllowed | PatternKind::External(_) => Part::Any(Vec::new()),
            _ => Part::All(Vec::new()),
        };
        self.models.set(id, part);
        id
    }

    /// The definitions of a name in the grammar so many levels up, of which the innermost is the first.
    fn definition(&mut self, name: Option<&Arc<str>>, levels: usize) -> Option<&mut Combined> {
        let scope = self.scopes.iter_mut().nth_back(levels - 1)?;
        let new = || Combined { part: self.models.reserve(), operator: None, bodies: Vec::new() };
        Some(scope.entry(name.cloned()).or_insert_with(new))
    }

    fn reference(&mut self, name: Option<&Arc<str>>, levels: usize) -> Part {
        Part::All(self.definition(name, levels).map(|combined| combined.part).into_iter().collect())
    }

    fn grammar(&mut self, components: &[Component]) -> Part {
        self.scopes.push(OrderedMap::default());
        self.components(components);
        let start = self.reference(None, 1);
        for Combined { part, operator, bodies } in self.scopes.pop().into_iter().flat_map(OrderedMap::into_values) {
            let is_interleaved = operator == Some(Operator::Interleave);
            self.models.set(part, if is_interleaved { Part::All(bodies) } else { Part::Any(bodies) });
        }
        start
    }

    fn components(&mut self, components: &[Component]) {
        for component in components {
            match &component.kind {
                ComponentKind::Define(definition) => {
                    let name = definition.name.as_ref();
                    let whole = self.definition(name, 1).expect(IN_A_GRAMMAR).part;
                    self.parts.push(whole);
                    let body = self.pattern(&definition.body);
                    let combined = self.definition(name, 1).expect(IN_A_GRAMMAR);
                    combined.operator = combined.operator.or(definition.combine);
                    combined.bodies.push(body);
                }
                ComponentKind::Div(members) | ComponentKind::Include(_, members) => self.components(members),
                ComponentKind::Annotation(_) => {}
            }
        }
    }
}

/// Walks the schema in the order of the [`Builder`].
struct Narrowing<'a> {
    selection: &'a Selection,
    parts: std::vec::IntoIter<PartId>,
}

impl Narrowing<'_> {
    /// `is_in_use` says whether the construct stands directly in one that is kept. What no kept part leads to is left as
    /// it is: it is a value, or else nothing uses it any more.
    fn construct(&mut self, mut visit: Visit<'_>, is_in_use: bool) {
        let models = &self.selection.models;
        let part = match &visit {
            Visit::Pattern(_) | Visit::Component(Component { kind: ComponentKind::Define(_), .. }) => self.parts.next(),
            _ => None,
        };
        let is_kept = part.is_some_and(|part| models.is_kept(part));
        let is_value = |pattern: &Pattern| {
            matches!(pattern.kind, PatternKind::Attribute(..) | PatternKind::List(_) | PatternKind::Except(..))
        };
        let holds_values = matches!(&visit, Visit::Pattern(pattern) if is_value(pattern));
        visit.children().into_iter().for_each(|child| self.construct(child, is_kept && !holds_values));
        let Visit::Pattern(pattern) = visit else { return };
        match (&mut pattern.kind, part.and_then(|part| self.selection.names(part))) {
            _ if is_in_use && !is_kept => disallow(pattern),
            (PatternKind::Element(class, _) | PatternKind::Attribute(class, _), Some(names)) => {
                keep_names(class, names)
            }
            _ => {}
        }
    }
}

/// Has a pattern match nothing. It stays beside the `notAllowed` until the subset is simplified, since it may hold a root
/// that the user chose, or Schematron rules about other elements.
fn disallow(pattern: &mut Pattern) {
    let nothing = Pattern::new(PatternKind::NotAllowed, pattern.span);
    let old = std::mem::replace(pattern, nothing.clone());
    pattern.kind = PatternKind::Join(Operator::Group, vec![nothing, old]);
}

/// Takes the members out of a choice of names that match none of these.
fn keep_names(class: &mut NameClass, names: &NameSet) {
    let NameClassKind::Choice(members) = &mut class.kind else { return };
    members.retain(|member| member.names().overlaps(names));
    members.iter_mut().for_each(|member| keep_names(member, names));
    if members.len() == 1 {
        let only = members.remove(0);
        *class = only.annotated(class.take_annotations());
    }
}
