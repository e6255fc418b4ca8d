//! From a schema to its grammar: resolves references, combines definitions, and checks RELAX NG's restrictions.

mod data;
mod name_class;
mod restrictions;
mod scope;

use std::borrow::Cow;
use std::sync::Arc;

use hedgerow_datatypes::Builtin;
use rustc_hash::FxHashMap;

use crate::schema::{Dialect, Operator, Pattern, PatternKind, Schema};
use crate::{Annotations, Diagnostic, ExprId, Gaps, Grammar, Has, Note, Origin, Rule, RuleId, Span};
pub use data::datatype_of;
use name_class::NameOf;
use scope::{Progress, Scope};

/// How deep patterns may nest, counting through references and modules.
pub const DEEPEST: usize = 10_000;
/// The most leaves in one value, with its definitions written out.
const LARGEST_VALUE: usize = 1_000_000;

/// The grammar of a schema. It is not yet reduced. What is incorrect but clear goes to `breaches`.
pub fn lower(schema: &Schema, breaches: &mut Vec<Diagnostic>) -> Result<Grammar, Diagnostic> {
    let module = schema.flatten()?;
    let mut lowering = Lowering::default();
    let here = Context { scope: None, owner: None, depth: 0, negated: false };
    lowering.grammar.start = lowering.pattern(&module.body, &here)?;
    lowering.finish_elements()?;
    // Taken now, since an unknown datatype in a definition that nothing uses has no bearing on the language.
    let unknown_datatypes = std::mem::take(&mut lowering.unknown_datatypes);
    lowering.check_unused_definitions()?;

    let Lowering { mut grammar, mut annotations, .. } = lowering;
    annotations.comments.splice(0..0, module.header.iter().cloned());
    let prefixes =
        module.prefixes.iter().filter_map(|(prefix, namespace)| Some((prefix.clone(), namespace.clone()?))).collect();
    grammar.origin = Arc::new(Origin {
        prefixes,
        annotations,
        gaps: Gaps { unknown_datatypes, ..Gaps::default() },
        ..Origin::default()
    });
    within_limits(&grammar)?;
    breaches.extend(restrictions::check(&grammar, schema.dialect, module.body.span)?);
    Ok(grammar)
}

/// Checks a grammar that was built directly for what every later stage relies on.
pub fn check_restrictions(grammar: &Grammar, whole: Span) -> Result<(), Diagnostic> {
    within_limits(grammar)?;
    restrictions::check(grammar, Dialect::TreeGrammar, whole).map(drop)
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("patterns and their references nest deeper than the limit of {DEEPEST}"))
}

/// Refuses a grammar that later stages could not walk safely.
pub fn within_limits(grammar: &Grammar) -> Result<(), Diagnostic> {
    for (id, _) in grammar.exprs() {
        if grammar.depth(id) > DEEPEST {
            return Err(too_deep(grammar.span(id)));
        }
        if grammar.size(id) > LARGEST_VALUE
            && grammar.has(id, Has::DATA)
            && !grammar.has(id, Has::ELEMENTS | Has::ATTRIBUTES)
        {
            return Err(Diagnostic::new(
                grammar.span(id),
                format!("this value expands past the limit of {LARGEST_VALUE} parts"),
            ));
        }
    }
    Ok(())
}

/// A datatype as written. Schemas repeat a few of them, and their patterns are slow to parse.
type WrittenDatatype<'a> = (Builtin, Vec<&'a (String, String)>);

/// Where a pattern stands.
#[derive(Clone)]
struct Context {
    /// The innermost grammar around it, as an index into [`Lowering::scopes`].
    scope: Option<usize>,
    /// The element or definition around, after which a nameless element is named.
    owner: Option<Arc<str>>,
    depth: usize,
    /// Whether this is inside an odd number of exceptions.
    negated: bool,
}

#[derive(Default)]
struct Lowering<'a> {
    grammar: Grammar,
    scopes: Vec<Scope<'a>>,
    /// Elements whose content waits, so that references through them never recurse.
    waiting: std::collections::VecDeque<(RuleId, &'a Pattern, Context)>,
    /// The definitions being expanded, to show a cycle.
    expanding: Vec<Arc<str>>,
    /// A cycle is no error in a definition that nothing uses.
    in_unused: bool,
    /// Those of the schema as a whole.
    annotations: Annotations,
    /// Whether the first of the scopes is the whole schema, and not a grammar inside a pattern.
    is_one_grammar: bool,
    unknown_datatypes: Vec<(Span, String)>,
    datatypes: FxHashMap<WrittenDatatype<'a>, ExprId>,
}

impl<'a> Lowering<'a> {
    /// Lowers the content of each waiting element, and of those that turn up in it.
    fn finish_elements(&mut self) -> Result<(), Diagnostic> {
        while let Some((rule, content, context)) = self.waiting.pop_front() {
            self.grammar[rule].content = self.pattern(content, &context)?;
        }
        Ok(())
    }

    /// Lowers every definition that the start has not reached, only for its errors.
    fn check_unused_definitions(&mut self) -> Result<(), Diagnostic> {
        self.in_unused = true;
        let mut scope = 0;
        // A definition may hold a grammar, and so add a scope.
        while scope < self.scopes.len() {
            for index in 0..self.scopes[scope].definitions.len() {
                self.definition(scope, index, Span::NONE, 0)?;
                self.finish_elements()?;
            }
            scope += 1;
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: &'a Pattern, outer: &Context) -> Result<ExprId, Diagnostic> {
        if outer.depth > DEEPEST {
            return Err(too_deep(pattern.span));
        }
        let here = &Context { depth: outer.depth + 1, ..outer.clone() };
        // Most patterns have none, and those cost no copy.
        let mut annotations = Cow::Borrowed(pattern.annotations());
        if let PatternKind::Element(names, _) | PatternKind::Attribute(names, _) = &pattern.kind
            && !names.annotations().is_empty()
        {
            annotations.to_mut().absorb(names.annotations().clone());
        }
        let id = match &pattern.kind {
            PatternKind::Element(names, content) => {
                let names = name_class::lower(names, NameOf::Element)?;
                let stem: Arc<str> = names.stem().into();
                let name = here.owner.as_ref().map_or(stem.clone(), |owner| format!("{stem}.in.{owner}").into());
                let rule = Rule::new(name, self.grammar.names(names), ExprId::NOT_ALLOWED);
                let rule = self.grammar.add_rule(Rule {
                    span: pattern.span,
                    annotations: Arc::new(annotations.into_owned()),
                    ..rule
                });
                self.waiting.push_back((rule, content, Context { owner: Some(stem), depth: 0, ..here.clone() }));
                return Ok(self.grammar.element(rule));
            }
            PatternKind::Attribute(names, value) => {
                let names = name_class::lower(names, NameOf::Attribute)?;
                let value = self.pattern(value, here)?;
                let names = self.grammar.names(names);
                self.grammar.attribute(names, value)
            }
            PatternKind::Join(operator, parts) => {
                let parts = parts.iter().map(|part| self.pattern(part, here)).collect::<Result<_, _>>()?;
                self.join(*operator, parts)
            }
            PatternKind::Repeat(body, occurs) => {
                let body = self.pattern(body, here)?;
                self.grammar.repeat(body, *occurs)
            }
            PatternKind::List(tokens) => {
                let tokens = self.pattern(tokens, here)?;
                self.grammar.list(tokens)
            }
            PatternKind::Mixed(body) => {
                let body = self.pattern(body, here)?;
                self.grammar.interleave([ExprId::TEXT, body])
            }
            PatternKind::Except(base, except) => {
                let base = self.pattern(base, here)?;
                let except = self.pattern(except, &Context { negated: !here.negated, ..here.clone() })?;
                self.grammar.except(base, except)
            }
            PatternKind::Ref(name) => self.reference(name, here.scope, pattern.span, here)?,
            PatternKind::ParentRef(name) => {
                let parent = here.scope.and_then(|scope| self.scopes[scope].parent);
                let orphan =
                    || Diagnostic::new(pattern.span, format!("`parent {name}` needs a grammar around its own"));
                self.reference(name, Some(parent.ok_or_else(orphan)?), pattern.span, here)?
            }
            PatternKind::Grammar(components) => {
                // The annotations of the outermost grammar are those of the schema as a whole.
                if self.scopes.is_empty() && outer.depth == 0 {
                    self.annotations = std::mem::take(annotations.to_mut());
                    self.is_one_grammar = true;
                }
                self.scopes.push(Scope::new(components, here.scope, &mut self.annotations)?);
                let scope = self.scopes.len() - 1;
                let start = self.scopes[scope].definitions.get_index_of(&None);
                let start = start.ok_or_else(|| {
                    Diagnostic::new(Span { end: pattern.span.start, ..pattern.span }, "this grammar has no start")
                })?;
                let id = self.definition(scope, start, pattern.span, here.depth)?;
                self.give_to_inline_element(scope, start, id, annotations.to_mut());
                id
            }
            PatternKind::Data(..) | PatternKind::Value(..) => self.data(pattern, here.negated)?,
            PatternKind::Empty => ExprId::EMPTY,
            PatternKind::Text => ExprId::TEXT,
            PatternKind::Chars => ExprId::CHARS,
            // Flattening has replaced every external reference.
            PatternKind::NotAllowed | PatternKind::External(_) => ExprId::NOT_ALLOWED,
        };
        self.grammar.at(id, pattern.span);
        Ok(self.annotated(id, annotations, pattern.span))
    }

    fn annotated(&mut self, id: ExprId, annotations: Cow<'_, Annotations>, span: Span) -> ExprId {
        // Comments alone get no note, which would keep equal expressions from being shared.
        if !annotations.has_markup() {
            return id;
        }
        let note =
            self.grammar.add_note(Note { annotations: Arc::new(annotations.into_owned()), span, ..Note::default() });
        self.grammar.noted(note, id)
    }

    /// If the start of an inner grammar is one element that is written there, that element takes these annotations,
    /// since the grammar and its start have no place of their own in the result.
    fn give_to_inline_element(&mut self, scope: usize, start: usize, id: ExprId, annotations: &mut Annotations) {
        if let [(_, Pattern { kind: PatternKind::Element(..), .. })] = self.scopes[scope].definitions[start].parts[..]
            && let Some(rule) = self.grammar.rule_of(id).filter(|_| !annotations.is_empty())
        {
            annotations.absorb(Annotations::clone(&self.grammar[rule].annotations));
            self.grammar[rule].annotations = Arc::new(std::mem::take(annotations));
        }
    }

    fn join(&mut self, operator: Operator, parts: Vec<ExprId>) -> ExprId {
        match operator {
            Operator::Group => self.grammar.seq(parts),
            Operator::Choice => self.grammar.choice(parts),
            Operator::Interleave => self.grammar.interleave(parts),
        }
    }

    fn reference(
        &mut self,
        name: &'a str,
        scope: Option<usize>,
        span: Span,
        here: &Context,
    ) -> Result<ExprId, Diagnostic> {
        let undefined = || Diagnostic::new(span, format!("`{name}` is not defined"));
        let scope = scope.ok_or_else(undefined)?;
        let definitions = &self.scopes[scope].definitions;
        let index = definitions
            .get_index_of(&Some(name))
            .ok_or_else(|| undefined().suggest(name, definitions.keys().flatten().copied()))?;
        let id = self.definition(scope, index, span, here.depth)?;
        // A definition is lowered only once, and as if it stood outside any exception.
        Ok(if here.negated { self.without_unknown_datatypes(id) } else { id })
    }

    /// The expression for the definition at `index` of a scope, which is lowered at its first use.
    fn definition(&mut self, scope: usize, index: usize, used_at: Span, depth: usize) -> Result<ExprId, Diagnostic> {
        let definition = &mut self.scopes[scope].definitions[index];
        let span = definition.parts[0].0.span;
        match definition.progress {
            Progress::Done(id) => return Ok(id),
            Progress::Expanding(_) if self.in_unused => return Ok(ExprId::NOT_ALLOWED),
            Progress::Expanding(first) => {
                let cycle = format!("{} -> {}", self.expanding[first..].join(" -> "), self.expanding[first]);
                let error =
                    Diagnostic::new(used_at, format!("a definition refers to itself with no element between: {cycle}"));
                return Err(error.related(span, "defined here"));
            }
            Progress::Waiting => definition.progress = Progress::Expanding(self.expanding.len()),
        }
        let (name, parts, operator) = (definition.name.clone(), definition.parts.clone(), definition.operator);
        self.expanding.push(name.clone().unwrap_or_else(|| "start".into()));
        let here = Context { scope: Some(scope), owner: name.clone(), depth: depth + 1, negated: false };
        let bodies = parts.iter().map(|(_, body)| self.pattern(body, &here)).collect::<Result<_, _>>()?;
        self.expanding.pop();
        let mut annotations = Annotations::default();
        let of_parts = parts.iter().map(|(component, _)| component.annotations()).filter(|own| !own.is_empty());
        of_parts.for_each(|own| annotations.absorb(own.clone()));
        let mut id = self.join(operator.unwrap_or(Operator::Choice), bodies);
        self.grammar.at(id, span);
        let is_element = matches!(parts[..], [(_, Pattern { kind: PatternKind::Element(..), .. })]);
        match name {
            None if scope == 0 && self.is_one_grammar => self.annotations.absorb(annotations),
            None => {
                self.give_to_inline_element(scope, index, id, &mut annotations);
                id = self.annotated(id, Cow::Owned(annotations), span);
            }
            Some(name) => id = self.grammar.declare(name, span, annotations, id, is_element),
        }
        self.scopes[scope].definitions[index].progress = Progress::Done(id);
        Ok(id)
    }
}
