//! From the types of a program to a grammar.

use std::collections::VecDeque;
use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_format::reading::{Expansions, Outcome, distinct_attributes, nameless_element, repeat_wildcards};
use hedgerow_grammar::{
    Annotations, Diagnostic, Expr, ExprId, FileId, Gaps, Grammar, Has, Memo, Name, NameSet, Occurs, OrderedMap,
    OrderedSet, Origin, Rule, RuleId, Span, check_restrictions, identifier, within_limits,
};
use hedgerow_rewrite::is_choice_of_elements;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::model::{BUILT_IN, ImportedDtd, Label, NodeKind, Program, Reference, Type, TypeKind};
use super::recursion::{solved, with_solutions};
use super::text::{as_value, without_inner_strings};

/// A substitution that goes through recursion would make ever more.
const MOST_SUBSTITUTIONS: usize = 1_000;

/// What some names stand for. The first is the empty one.
type Substitutions = OrderedSet<Vec<(String, ExprId)>>;

#[derive(Clone, Default)]
struct Context {
    substitution: usize,
    /// The element or definition around.
    owner: Option<Arc<str>>,
}

struct Lowering<'a> {
    program: &'a Program,
    grammar: Grammar,
    /// The elements of DTDs.
    imported: OrderedMap<String, ExprId>,
    substitutions: Substitutions,
    expansions: Expansions<(usize, usize)>,
    /// For each definition that was met inside itself, its placeholder, and what each placeholder has proved to be.
    placeholders: FxHashMap<(usize, usize), ExprId>,
    solutions: Memo,
    waiting: VecDeque<(RuleId, &'a Type, Context)>,
    values: Memo,
    /// `@..`, until the other attributes of its element are known.
    other_attributes: ExprId,
    any_element: Option<ExprId>,
    /// The first `Int` or `Float`.
    number: Option<Span>,
}

pub(super) fn lower(program: &Program, warnings: &mut Vec<Diagnostic>) -> Outcome<Grammar> {
    let mut grammar = Grammar::default();
    // No attribute can have this name, so it can mark `@..`.
    let no_name = grammar.names(Name::new("", "..").into());
    let mut lowering = Lowering {
        program,
        other_attributes: grammar.attribute(no_name, ExprId::TEXT),
        imported: program.dtds.iter().flat_map(|dtd| import(&mut grammar, dtd)).collect(),
        grammar,
        substitutions: Substitutions::from_iter([Vec::new()]),
        expansions: Expansions::default(),
        placeholders: FxHashMap::default(),
        solutions: Memo::default(),
        waiting: VecDeque::new(),
        values: Memo::default(),
        any_element: None,
        number: None,
    };
    let start = lowering.roots()?;
    while let Some((rule, content, context)) = lowering.waiting.pop_front() {
        lowering.grammar[rule].content = lowering.lower(content, &context)?;
    }
    warnings.extend(
        lowering
            .number
            .map(|span| Diagnostic::new(span, "XDuce reads no number from a document, so this type matches none")),
    );
    let Lowering { mut grammar, other_attributes, .. } = lowering;
    grammar.start = start;
    within_limits(&grammar)?;
    let unchecked = finish_elements(&mut grammar, other_attributes)?;
    grammar.origin = Arc::new(Origin {
        prefixes: program.prefixes.clone(),
        gaps: Gaps { unchecked, ..Gaps::default() },
        ..Origin::default()
    });
    check_restrictions(&grammar, program.span)?;
    Ok(grammar)
}

/// Adds a DTD, and gives the type for each of its elements.
fn import(grammar: &mut Grammar, dtd: &ImportedDtd) -> Vec<(String, ExprId)> {
    let start = grammar.import(&dtd.grammar, FileId::MAIN)[dtd.grammar.start.index()];
    for (rule, namespace) in grammar.rules_below([start], |_| true).into_iter().cartesian_product(&dtd.namespace) {
        let plain = grammar.label(rule).single().filter(|name| name.namespace.is_empty()).cloned();
        if let Some(name) = plain {
            grammar[rule].label = grammar.names(Name::new(&**namespace, name.local).into());
        }
    }
    let rules = grammar.children(start);
    let named = |rule| {
        let local = grammar.label(rule).stem().replace(|character: char| !character.is_ascii_alphanumeric(), "_");
        (format!("{}{local}", dtd.prefix), grammar.element(rule))
    };
    rules.into_iter().map(named).collect()
}

/// Does what needs the whole content of each element. Gives what a grammar cannot demand of it.
fn finish_elements(grammar: &mut Grammar, other_attributes: ExprId) -> Outcome<Vec<(Span, String)>> {
    let mut unchecked = Vec::new();
    let [distinct, repeated, strings] = &mut <[Memo; 3]>::default();
    for rule in grammar.reachable() {
        let mut content = grammar[rule].content;
        let mut leaves = grammar.leaves(content, Has::ATTRIBUTES);
        // `@..` stands for all attributes that the element does not name.
        if leaves.extract_if(.., |leaf| *leaf == other_attributes).count() > 0 {
            let names = leaves.iter().filter_map(|&leaf| {
                if let Expr::Attribute(names, _) = grammar[leaf] { Some(grammar[names].clone()) } else { None }
            });
            let others = grammar.any_attributes(NameSet::any().minus(&NameSet::union_all(names)));
            content = grammar.map_leaves(
                content,
                Has::ATTRIBUTES,
                &mut Memo::from_iter([(other_attributes, others)]),
                &mut |_, leaf| leaf,
            );
        }
        content = distinct_attributes(grammar, content, distinct, grammar[rule].span)?;
        let mut lone = Vec::new();
        repeat_wildcards(grammar, content, repeated, &mut lone);
        if let Some((span, _)) = lone.first() {
            return Err(Diagnostic::new(*span, "an attribute with infinitely many names must be repeated"));
        }
        grammar[rule].content = without_inner_strings(grammar, content, strings, &mut unchecked);
    }
    Ok(unchecked)
}

impl<'a> Lowering<'a> {
    fn roots(&mut self) -> Outcome<ExprId> {
        let program = self.program;
        let all: Vec<_> =
            (0..program.definitions.len()).map(|index| self.definition(index, 0, Span::NONE)).try_collect()?;
        if let Some(named) = &program.roots {
            return self.lower(named, &Context::default());
        }
        // Without a comment that names the roots, they are the elements that some type is a choice of.
        let all = self.imported.values().copied().chain(all);
        let elements = all
            .filter(|&id| is_choice_of_elements(&self.grammar, id))
            .flat_map(|id| self.grammar.children(id))
            .collect_vec();
        Ok(self.grammar.any_of(elements))
    }

    fn lower_all(&mut self, types: &'a [Type], here: &Context) -> Outcome<Vec<ExprId>> {
        types.iter().map(|one| self.lower(one, here)).collect()
    }

    fn lower(&mut self, Type { kind, span }: &'a Type, here: &Context) -> Outcome<ExprId> {
        self.expansions.descend(*span)?;
        let id = match kind {
            TypeKind::Choice(parts) => self.lower_all(parts, here).map(|parts| self.grammar.choice(parts))?,
            TypeKind::Sequence(parts) => self.lower_all(parts, here).map(|parts| self.grammar.seq(parts))?,
            TypeKind::Repeat(body, occurs) => self.lower(body, here).map(|body| self.grammar.repeat(body, *occurs))?,
            TypeKind::Element(label, content) => {
                let names = self.names(label, NodeKind::Element);
                let inside = Context { owner: Some(names.stem().into()), ..here.clone() };
                let rule = nameless_element(&mut self.grammar, names, here.owner.as_deref(), *span);
                self.waiting.push_back((rule, content, inside));
                self.grammar.element(rule)
            }
            TypeKind::Attribute(label, value) => {
                let value = self.lower(value, here)?;
                if self
                    .grammar
                    .leaves(value, Has::ELEMENTS)
                    .iter()
                    .any(|leaf| self.placeholders.values().contains(leaf))
                {
                    return Err(Diagnostic::new(*span, "a type cannot be the value of its own attribute"));
                }
                let value = as_value(&mut self.grammar, value, &mut self.values);
                let names = self.grammar.names(self.names(label, NodeKind::Attribute));
                self.grammar.attribute(names, value)
            }
            TypeKind::OtherAttributes => self.other_attributes,
            TypeKind::Text(text) => self.grammar.data(
                Datatype::value(Builtin::String, text, &Detached).map_err(|message| Diagnostic::new(*span, message))?,
            ),
            TypeKind::Named(name) => self.substituted(name, here).map_or_else(|| self.named(name, here, *span), Ok)?,
            TypeKind::Variable(name, bound) => {
                self.substituted(name, here).map_or_else(|| self.lower(bound, here), Ok)?
            }
            TypeKind::Substituted(body, pairs) => {
                let substitution = self.substitution(pairs, here, *span)?;
                self.lower(body, &Context { substitution, ..here.clone() })?
            }
        };
        self.expansions.ascend();
        Ok(self.grammar.at(id, *span))
    }

    /// A tag of an element also stands for those below it.
    fn names(&self, label: &Label, of: NodeKind) -> NameSet {
        match label {
            Label::Name(name) => {
                let mut all = OrderedSet::from_iter([name]);
                for next in 0.. {
                    let Some(&above) = all.get_index(next).filter(|_| of == NodeKind::Element) else { break };
                    all.extend(self.program.subtags.iter().filter(|pair| pair.1 == *above).map(|pair| &pair.0));
                }
                all.into_iter().cloned().collect()
            }
            Label::Namespace(namespace) => NameSet::namespace(namespace.clone()),
            Label::Any => NameSet::any(),
            Label::Union(members) => NameSet::union_all(members.iter().map(|member| self.names(member, of))),
            Label::Difference(both) => self.names(&both[0], of).minus(&self.names(&both[1], of)),
        }
    }

    fn substituted(&self, name: &Reference, here: &Context) -> Option<ExprId> {
        self.substitutions[here.substitution].iter().find(|pair| pair.0 == name.name).map(|pair| pair.1)
    }

    fn substitution(&mut self, pairs: &'a [(Reference, Type)], here: &Context, span: Span) -> Outcome<usize> {
        let mut all = Vec::new();
        for (name, replacement) in pairs {
            all.push((name.name.clone(), self.lower(replacement, here)?));
        }
        // The inner substitution comes first, and so hides an outer one of the same name.
        all.extend(self.substitutions[here.substitution].iter().cloned());
        let index =
            self.substitutions.insert_full(all.into_iter().unique_by(|pair| pair.0.clone()).sorted().collect()).0;
        if index > MOST_SUBSTITUTIONS {
            return Err(Diagnostic::new(
                span,
                format!("this substitution is recursive, or there are more than the limit of {MOST_SUBSTITUTIONS}"),
            ));
        }
        Ok(index)
    }

    fn named(&mut self, reference: &Reference, here: &Context, span: Span) -> Outcome<ExprId> {
        let definitions = &self.program.definitions;
        // A type of the same file goes before one that has the name without a prefix.
        for name in [&reference.prefixed(), &reference.name] {
            if let Some(index) = definitions.get_index_of(name) {
                return self.definition(index, here.substitution, span);
            } else if let Some(&element) = self.imported.get(name) {
                return Ok(element);
            }
        }
        Ok(match &*reference.name {
            "String" => ExprId::CHARS,
            "None" => ExprId::NOT_ALLOWED,
            "Int" | "Float" => {
                self.number.get_or_insert(span);
                ExprId::NOT_ALLOWED
            }
            "AnyAttrs" => self.grammar.any_attributes(NameSet::any()),
            "AnyElm" => self.any_node(),
            "AnyElms" => self.any_nodes(),
            "Any" => self.anything(),
            name => {
                let known = definitions.keys().chain(self.imported.keys()).map(String::as_str).chain(BUILT_IN);
                return Err(Diagnostic::new(span, format!("`{name}` is not defined")).suggest(name, known));
            }
        })
    }

    fn any_node(&mut self) -> ExprId {
        if self.any_element.is_none() {
            let rule = Rule::new("any.element", self.grammar.names(NameSet::any()), ExprId::NOT_ALLOWED);
            let rule = self.grammar.add_rule(rule);
            self.any_element = Some(self.grammar.element(rule));
            self.grammar[rule].content = self.anything();
        }
        self.grammar.choice([ExprId::CHARS].into_iter().chain(self.any_element))
    }

    fn any_nodes(&mut self) -> ExprId {
        let one = self.any_node();
        self.grammar.repeat(one, Occurs::STAR)
    }

    fn anything(&mut self) -> ExprId {
        let parts = [self.grammar.any_attributes(NameSet::any()), self.any_nodes()];
        self.grammar.seq(parts)
    }

    fn definition(&mut self, index: usize, substitution: usize, used_at: Span) -> Outcome<ExprId> {
        let (name, definition) = self.program.definitions.get_index(index).expect("the index is that of a definition");
        let key = (index, substitution);
        // The type refers to itself. A placeholder takes its place until its whole body is known.
        if self.expansions.is_open(&key) {
            return Ok(*self.placeholders.entry(key).or_insert_with(|| {
                let rule = nameless_element(&mut self.grammar, NameSet::any(), None, used_at);
                self.grammar.element(rule)
            }));
        } else if let Some(known) = self.expansions.open(key, name, used_at)? {
            return Ok(with_solutions(&mut self.grammar, known, &self.solutions));
        }
        let name: Arc<str> = identifier(name).into();
        let mut body = self.lower(&definition.body, &Context { substitution, owner: Some(name.clone()) })?;
        let placeholder = self.placeholders.remove(&key);
        if let Some(placeholder) = placeholder {
            let error = Diagnostic::new(
                self.grammar.span(placeholder),
                format!("`{name}` refers to itself neither inside an element nor at its end"),
            );
            let error = error.related(definition.span, "defined here");
            body = solved(&mut self.grammar, body, placeholder).ok_or(error)?;
        }
        let annotations = Annotations { comments: definition.comments.clone(), ..Annotations::default() };
        let is_element = matches!(definition.body.kind, TypeKind::Element(..));
        let id = self.grammar.declare(name, definition.span, annotations, body, is_element);
        self.solutions.extend(placeholder.map(|placeholder| (placeholder, id)));
        Ok(self.expansions.close(id))
    }
}
