//! From a flattened module to a model: nested grammars join the outermost one, and definitions that combine become one.

use std::sync::Arc;

use hedgerow_grammar::schema::{Component, ComponentKind, Operator, Pattern, PatternKind};
use hedgerow_grammar::{Annotations, OrderedMap, Span};
use rustc_hash::FxHashSet;

use super::model::{DefinitionId, Kind, Member, Model, PatternId};

/// One `define` or `start` as it was written.
struct Part {
    combine: Option<Operator>,
    annotations: Annotations,
    body: PatternId,
    span: Span,
}

/// The definitions of one grammar, by name.
type Scope = OrderedMap<Option<Arc<str>>, (DefinitionId, Vec<Part>)>;

struct Gathering {
    model: Model,
    /// The open grammars, from the outermost.
    scopes: Vec<Scope>,
    /// The members of the nested grammars in the definition at hand, which are to follow that.
    lifted: Vec<Member>,
    elements: Vec<(Span, PatternId)>,
}

/// The model of a correct schema's pattern, and each of its elements with its place. The annotations of an outermost
/// `grammar` must have been taken off.
pub fn gather(body: Pattern) -> (Model, Vec<(Span, PatternId)>) {
    let mut all = Gathering { model: Model::default(), scopes: Vec::new(), lifted: Vec::new(), elements: Vec::new() };
    let nothing = all.model.bare(Kind::NotAllowed);
    let start = all.model.define(nothing);
    all.model.outline = match body.kind {
        PatternKind::Grammar(members) => all.grammar(members, start),
        _ => {
            all.model[start].body = all.pattern(body);
            [Member::Definition(start)].into_iter().chain(std::mem::take(&mut all.lifted)).collect()
        }
    };
    drop_taken_names(&mut all.model);
    (all.model, all.elements)
}

/// Nested grammars may use one name for several things. The outermost or else the first keeps it, and the others will be
/// named for their content.
fn drop_taken_names(model: &mut Model) {
    let mut taken = FxHashSet::default();
    for definition in &mut model.definitions {
        definition.name.take_if(|name| !taken.insert(name.clone()));
    }
}

impl Gathering {
    /// Gives the outline of the grammar, whose start becomes this definition.
    fn grammar(&mut self, members: Vec<Component>, start: DefinitionId) -> Vec<Member> {
        let mut scope = Scope::from_iter([(None, (start, Vec::new()))]);
        self.declare(&members, &mut scope);
        self.scopes.push(scope);
        let outline = self.members(members);
        for (id, parts) in self.scopes.pop().expect("the grammar was entered").into_values() {
            self.combine(id, parts);
        }
        outline
    }

    /// Gives each name its id, since a reference may come before the definition.
    fn declare(&mut self, members: &[Component], scope: &mut Scope) {
        for member in members {
            match &member.kind {
                ComponentKind::Define(definition) if !scope.contains_key(&definition.name) => {
                    let nothing = self.model.bare(Kind::NotAllowed);
                    let id = self.model.define(nothing);
                    self.model[id].name.clone_from(&definition.name);
                    scope.insert(definition.name.clone(), (id, Vec::new()));
                }
                ComponentKind::Div(inner) | ComponentKind::Include(_, inner) => self.declare(inner, scope),
                ComponentKind::Define(_) | ComponentKind::Annotation(_) => {}
            }
        }
    }

    fn members(&mut self, members: Vec<Component>) -> Vec<Member> {
        let mut outline = Vec::new();
        for mut member in members {
            let annotations = member.take_annotations();
            match member.kind {
                ComponentKind::Define(definition) => {
                    let outer = std::mem::take(&mut self.lifted);
                    let body = self.pattern(definition.body);
                    let is_outermost = self.scopes.len() == 1;
                    let (id, parts) = &mut self.scopes.last_mut().expect("a grammar is open")[&definition.name];
                    // A definition stands where its first part stood. A nested start stands in the place of its grammar.
                    if parts.is_empty() && (definition.name.is_some() || is_outermost) {
                        outline.push(Member::Definition(*id));
                    }
                    parts.push(Part { combine: definition.combine, annotations, body, span: member.span });
                    outline.extend(std::mem::replace(&mut self.lifted, outer));
                }
                ComponentKind::Div(inner) | ComponentKind::Include(_, inner) => {
                    outline.push(Member::Div(self.model.leaves.notes(annotations), member.span, self.members(inner)));
                }
                ComponentKind::Annotation(_) => outline.push(Member::Annotation(member.annotated(annotations).into())),
            }
        }
        outline
    }

    /// The annotations of the part without `combine` stay on the definition. Those of another are about what it adds.
    fn combine(&mut self, id: DefinitionId, parts: Vec<Part>) {
        let operator = parts.iter().find_map(|part| part.combine).unwrap_or(Operator::Choice);
        let is_alone = parts.len() == 1;
        self.model[id].span = parts.first().map_or(Span::NONE, |first| first.span);
        let mut bodies = Vec::new();
        for Part { combine, annotations, body, .. } in parts {
            let notes = self.model.leaves.notes(annotations);
            if is_alone || (combine.is_none() && !self.model.leaves.are_bound_to_place(notes)) {
                self.model[id].notes = notes;
                bodies.push(body);
            } else {
                bodies.push(self.model.annotated(body, notes));
            }
        }
        self.model[id].body = self.model.join(operator, bodies);
    }

    fn reference(&self, name: Arc<str>, grammars_out: usize) -> Kind {
        Kind::Ref(self.scopes[self.scopes.len() - 1 - grammars_out][&Some(name)].0)
    }

    fn pattern(&mut self, mut pattern: Pattern) -> PatternId {
        let notes = self.model.leaves.notes(pattern.take_annotations());
        let span = pattern.span;
        let kind = match pattern.kind {
            PatternKind::Element(names, content) => {
                Kind::Element(self.model.leaves.label(*names), self.pattern(*content))
            }
            PatternKind::Attribute(names, value) => {
                Kind::Attribute(self.model.leaves.label(*names), self.pattern(*value))
            }
            PatternKind::Join(operator, members) => {
                Kind::Join(operator, members.into_iter().map(|member| self.pattern(member)).collect())
            }
            PatternKind::Repeat(body, occurs) => Kind::Repeat(self.pattern(*body), occurs),
            PatternKind::List(tokens) => Kind::List(self.pattern(*tokens)),
            PatternKind::Mixed(body) => Kind::Mixed(self.pattern(*body)),
            PatternKind::Except(base, except) => Kind::Except([self.pattern(*base), self.pattern(*except)]),
            PatternKind::Ref(name) => self.reference(name, 0),
            PatternKind::ParentRef(name) => self.reference(name, 1),
            PatternKind::Data(..) | PatternKind::Value(..) => Kind::Value(self.model.leaves.value(pattern)),
            PatternKind::Empty => Kind::Empty,
            PatternKind::Text => Kind::Text,
            PatternKind::Chars => Kind::Chars,
            PatternKind::NotAllowed => Kind::NotAllowed,
            PatternKind::External(_) => unreachable!("flattening replaces every external reference"),
            PatternKind::Grammar(members) => {
                let nothing = self.model.bare(Kind::NotAllowed);
                let start = self.model.define(nothing);
                let outline = self.grammar(members, start);
                self.lifted.extend(outline);
                let body = self.model.annotated(self.model[start].body, self.model[start].notes);
                return self.model.annotated(body, notes);
            }
        };
        let id = self.model.noted(kind, notes);
        self.elements.extend(self.model.is_element(id).then_some((span, id)));
        id
    }
}
