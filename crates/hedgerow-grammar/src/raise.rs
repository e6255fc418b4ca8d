//! From a grammar back to a schema, with the author's definitions in the author's order.

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Datatype};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::schema::{
    Component, ComponentKind, DatatypeName, Definition, Module, NameClass, NameClassKind, Operator, Parameter, Pattern,
    PatternKind, XSD_DATATYPES,
};
use crate::{Annotations, Expr, ExprId, FileId, Grammar, Name, NameSet, Namer, OrderedMap, Span, Usage};

/// What gets a definition of its own, beyond what the author named.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// Whether every element does, and not only one that is used twice.
    pub every_element: bool,
    /// A part that is used twice does if it has more leaves than this.
    pub shared_above: usize,
}

impl Style {
    /// As an author would write it.
    pub const READABLE: Style = Style { every_element: false, shared_above: 100 };
    /// With as few definitions as keep the text from exploding.
    pub const LEAN: Style = Style { every_element: false, shared_above: 20_000 };
}

/// A part this far below its definition gets one of its own, so that readers and validators can cope.
const DEEPEST_INLINE: usize = 200;

/// An element with more than this many around it in its definition gets one of its own, for the same reason.
const MOST_ELEMENTS_AROUND: usize = 20;

struct Raiser<'a> {
    grammar: &'a Grammar,
    names: OrderedMap<ExprId, (Arc<str>, Span)>,
}

/// The expressions that get a definition, each with its name and its place, in the order of the source.
pub fn definitions(grammar: &Grammar, style: Style) -> OrderedMap<ExprId, (Arc<str>, Span)> {
    let usage = Usage::of(grammar);
    let mut selection = Selection {
        grammar,
        usage: &usage,
        style,
        measured: FxHashMap::default(),
        pending: vec![grammar.start],
        open: FxHashMap::default(),
        defined: Vec::new(),
    };
    selection.run();
    let variants = selection.defined.iter().map(|&id| usage.variant(grammar, id)).collect_vec();
    let places = variants.iter().map(|variant| (variant.key, variant.span)).collect_vec();
    let names = Namer::default().assign(variants);
    let named = places.into_iter().map(|(id, span)| (id, (names[&id].clone(), span)));
    named.sorted_by_key(|(_, (name, span))| (*span, name.clone())).collect()
}

/// The grammar as one module. Each definition has the place of its source.
pub fn raise(grammar: &Grammar, style: Style) -> Module {
    let raiser = Raiser { grammar, names: definitions(grammar, style) };

    let mut whole = grammar.origin.annotations.clone();
    let header = std::mem::take(&mut whole.comments);
    let footer = Annotations { below: std::mem::take(&mut whole.below), ..Annotations::default() };
    let loose = std::mem::take(&mut whole.following);
    let define =
        |name, body, span| Component::new(ComponentKind::Define(Definition { name, combine: None, body }), span);
    let mut components = loose.into_iter().map(|element| ComponentKind::Annotation(element).into()).collect_vec();
    components.push(define(None, raiser.pattern(grammar.start), Span::NONE).annotated(whole));
    for (&id, &(ref name, span)) in &raiser.names {
        let mut body = raiser.inline(id);
        let annotations = match grammar[id] {
            Expr::Noted(note, inner) if grammar[note].name.is_some() => {
                body = raiser.pattern(inner);
                Annotations::clone(&grammar[note].annotations)
            }
            Expr::Element(_) => body.take_annotations(),
            _ => Annotations::default(),
        };
        // Nothing may follow a definition but another member of the grammar.
        let following = annotations
            .following
            .iter()
            .map(|element| Component::new(ComponentKind::Annotation(element.clone()), span))
            .collect_vec();
        components.push(
            define(Some(name.clone()), body, span).annotated(Annotations { following: Vec::new(), ..annotations }),
        );
        components.extend(following);
    }
    let prefixes =
        grammar.origin.prefixes.iter().map(|(prefix, namespace)| (prefix.clone(), Some(namespace.clone()))).collect();
    let body = Pattern::from(PatternKind::Grammar(components)).annotated(footer);
    Module { header, prefixes, ..Module::new(FileId::MAIN, body) }
}

/// Decides which expressions become definitions.
struct Selection<'a> {
    grammar: &'a Grammar,
    usage: &'a Usage,
    style: Style,
    /// The leaves and the depth of each expression as it will be written.
    measured: FxHashMap<ExprId, (usize, usize)>,
    /// The bodies of definitions that are yet to be measured. They wait here, so that the recursion ends at a
    /// reference.
    pending: Vec<ExprId>,
    /// The expressions being measured, with whether each has been met inside itself.
    open: FxHashMap<ExprId, bool>,
    defined: Vec<ExprId>,
}

impl Selection<'_> {
    fn run(&mut self) {
        while let Some(id) = self.pending.pop() {
            self.measure(id, 0, false);
        }
    }

    /// Decides whether the expression gets a definition, and gives its leaves and its depth as it will be written. A
    /// reference is one leaf. `is_copied` says that the part around this one is written more than once.
    fn measure(&mut self, id: ExprId, elements_above: usize, is_copied: bool) -> (usize, usize) {
        if let Some(&known) = self.measured.get(&id) {
            return known;
        }
        // An expression that is met inside itself cannot be written inline.
        if let Some(is_recursive) = self.open.get_mut(&id) {
            *is_recursive = true;
            return (1, 0);
        }
        self.open.insert(id, false);
        let grammar = self.grammar;
        let shared = self.usage.count(id) > 1;
        let rule = grammar.rule_of(id).map(|rule| &grammar[rule]);
        let mut size = 0_usize;
        let mut depth = 0;
        let mut defined = false;
        match rule {
            // Writing an element twice would make two rules of one.
            Some(rule)
                if rule.declared
                    || shared
                    || is_copied
                    || self.style.every_element
                    || elements_above > MOST_ELEMENTS_AROUND =>
            {
                self.pending.push(rule.content);
                defined = true;
            }
            None if matches!(grammar[id], Expr::Noted(note, _) if grammar[note].name.is_some()) => {
                self.pending.extend(grammar.parts(id));
                defined = true;
            }
            _ => {
                for part in rule.map_or_else(|| grammar.parts(id), |rule| vec![rule.content]) {
                    let (part_size, part_depth) =
                        self.measure(part, elements_above + usize::from(rule.is_some()), shared || is_copied);
                    (size, depth) = (size.saturating_add(part_size), depth.max(part_depth + 1));
                }
                defined |= depth > DEEPEST_INLINE || (shared && size > self.style.shared_above);
            }
        }
        defined |= self.open.remove(&id) == Some(true);
        self.defined.extend(defined.then_some(id));
        let measure = if defined { (1, 0) } else { (size.max(1), depth) };
        self.measured.insert(id, measure);
        measure
    }
}

impl Raiser<'_> {
    /// The expression where it is used: a reference if it has a definition.
    fn pattern(&self, id: ExprId) -> Pattern {
        self.names.get(&id).map_or_else(|| self.inline(id), |(name, _)| PatternKind::Ref(name.clone()).into())
    }

    /// The expression itself, even if it has a definition.
    fn inline(&self, id: ExprId) -> Pattern {
        let grammar = self.grammar;
        let boxed = |part: &ExprId| Box::new(self.pattern(*part));
        let join = |operator, parts: &[ExprId]| {
            Pattern::join(operator, parts.iter().map(|&part| self.pattern(part)).collect(), Span::NONE)
        };
        Pattern::from(match &grammar[id] {
            Expr::NotAllowed => PatternKind::NotAllowed,
            Expr::Empty => PatternKind::Empty,
            Expr::Text => PatternKind::Text,
            Expr::Chars => PatternKind::Chars,
            Expr::Element(rule) => {
                let element =
                    PatternKind::Element(Box::new(name_class(grammar.label(*rule))), boxed(&grammar[*rule].content));
                return Pattern::from(element).annotated(Annotations::clone(&grammar[*rule].annotations));
            }
            Expr::Attribute(names, value) => {
                PatternKind::Attribute(Box::new(name_class(&grammar[*names])), boxed(value))
            }
            Expr::Data(datatype) => data(datatype),
            Expr::List(tokens) => PatternKind::List(boxed(tokens)),
            Expr::Except(base, except) => PatternKind::Except(boxed(base), boxed(except)),
            Expr::Seq(parts) => return join(Operator::Group, parts),
            Expr::Choice(parts) => return join(Operator::Choice, parts),
            Expr::Interleave(parts) if parts[0] == ExprId::TEXT => {
                PatternKind::Mixed(Box::new(join(Operator::Interleave, &parts[1..])))
            }
            Expr::Interleave(parts) => return join(Operator::Interleave, parts),
            Expr::Repeat(body, occurs) => PatternKind::Repeat(boxed(body), *occurs),
            Expr::Noted(note, inner) => {
                return self.pattern(*inner).annotated(Annotations::clone(&grammar[*note].annotations));
            }
        })
    }
}

fn data(datatype: &Datatype) -> PatternKind {
    let builtin = datatype.builtin();
    let facets = datatype.facets();
    // RELAX NG's own library has `string` and `token`, but no parameters.
    let is_native = matches!(builtin, Builtin::String | Builtin::Token) && datatype.literal().is_some();
    let name =
        DatatypeName { library: if is_native { "" } else { XSD_DATATYPES }.into(), local: builtin.name().into() };
    match datatype.literal().map(|literal| (literal, literal.qualified())) {
        Some((_, Some((namespace, local)))) => PatternKind::Value(name, local.into(), Some(Some(namespace.into()))),
        Some((literal, None)) => PatternKind::Value(name, literal.text().into(), None),
        None => {
            let parameter = |(facet, value): (&str, String)| {
                let comments = datatype.meaning_of(&value).filter(|_| facet == "pattern").map(String::from);
                let annotations = Annotations { comments: Vec::from_iter(comments), ..Annotations::default() };
                Parameter::from((facet.to_owned(), value)).annotated(annotations)
            };
            PatternKind::Data(name, facets.into_iter().map(parameter).collect())
        }
    }
}

/// The set as a name class, whose exceptions nest no further than RELAX NG allows.
pub fn name_class(set: &NameSet) -> NameClass {
    let choice = |mut parts: Vec<NameClass>| {
        if parts.len() > 1 { Some(NameClassKind::Choice(parts).into()) } else { parts.pop() }
    };
    let name = |name: &Name| NameClass::from(NameClassKind::Name(Some(name.namespace.clone()), name.local.clone()));
    // A name in a listed namespace is an exception to that namespace. Any other stands beside the namespaces.
    let (inside, outside): (Vec<_>, Vec<_>) =
        set.mentioned().iter().partition(|name| set.namespaces().contains(&name.namespace));
    let namespaces = set.namespaces().iter().map(|namespace| {
        let except = choice(inside.iter().copied().filter(|name| name.namespace == *namespace).map(name).collect());
        NameClass::from(NameClassKind::In(Some(namespace.clone()), except.map(Box::new)))
    });
    match choice(outside.into_iter().map(name).chain(namespaces).collect()) {
        Some(class) if !set.is_open() => class,
        except => NameClassKind::Any(except.map(Box::new)).into(),
    }
}
