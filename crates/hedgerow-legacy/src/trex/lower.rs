//! From the patterns of TREX to a grammar.

use std::collections::VecDeque;
use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_format::reading::{Datatypes, Documents, Expansions, Markup, Outcome, nameless_element};
use hedgerow_grammar::{
    Annotations, ExprId, FileId, Gaps, Grammar, NameSet, Occurs, Origin, RuleId, Span, check_restrictions, identifier,
};
use itertools::Itertools;

use super::concur::Concurrences;
use super::datatypes::{self, is_datatype};
use super::names::name_class;
use super::scope::{Combine, DefinitionPart, Scope};

const PATTERNS: &str = "element attribute group choice interleave concur optional zeroOrMore oneOrMore mixed empty \
    notAllowed anyString string data ref include grammar";

pub(super) fn is_pattern(name: &str) -> bool {
    PATTERNS.split(' ').any(|known| known == name)
}

#[derive(Clone, Default)]
struct Context<'a> {
    scope: Option<usize>,
    /// That of the nearest `ns` attribute.
    namespace: &'a str,
    /// The element or definition around.
    owner: Option<Arc<str>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Expandable<'a> {
    Definition(usize, Option<&'a str>),
    /// A file that is included as a pattern, in a scope and a namespace.
    File(FileId, Option<usize>, &'a str),
}

struct Lowering<'a> {
    documents: &'a Documents,
    grammar: Grammar,
    scopes: Vec<Scope<'a>>,
    expansions: Expansions<Expandable<'a>>,
    /// Elements whose content waits, so that references through them never recurse.
    waiting: VecDeque<(RuleId, Markup<'a>, Vec<Markup<'a>>, Context<'a>)>,
    concurrences: Concurrences,
    datatypes: Datatypes,
}

/// The grammar, and the one for validation if that differs.
pub(super) fn lower(documents: &Documents) -> Outcome<(Grammar, Option<Grammar>)> {
    let root = documents.root();
    let mut lowering = Lowering {
        documents,
        grammar: Grammar::default(),
        scopes: Vec::new(),
        expansions: Expansions::default(),
        waiting: VecDeque::new(),
        concurrences: Concurrences::default(),
        datatypes: Datatypes::default(),
    };
    lowering.grammar.start = lowering.pattern(root, &Context::default())?;
    lowering.finish_elements()?;
    // They are taken now, since those in unused definitions do not bear on the verdict.
    let unknown_datatypes = std::mem::take(&mut lowering.datatypes.unknown);
    lowering.check_unused_definitions()?;
    let Lowering { mut grammar, concurrences, .. } = lowering;
    grammar.origin = Arc::new(Origin {
        gaps: Gaps { unknown_datatypes, ..Gaps::default() },
        ..documents.origin(root.element.get("ns").unwrap_or_default())
    });
    hedgerow_grammar::within_limits(&grammar)?;
    let for_validation = concurrences.resolve(&mut grammar, root.span())?;
    check_restrictions(&grammar, root.span())?;
    Ok((grammar, for_validation))
}

/// Its patterns and name classes. Foreign elements are skipped.
fn members(markup: Markup<'_>) -> Outcome<Vec<Markup<'_>>> {
    let is_member =
        |child: &Markup<'_>| child.element.name.namespace == markup.element.name.namespace || is_datatype(*child);
    Ok(markup.all_children()?.filter(is_member).collect())
}

fn annotations(markup: Markup<'_>) -> Annotations {
    markup.annotations(markup.elements().filter(|child| Annotations::is_documentation(child.element)))
}

impl<'a> Lowering<'a> {
    fn finish_elements(&mut self) -> Outcome<()> {
        while let Some((rule, markup, members, context)) = self.waiting.pop_front() {
            self.grammar[rule].content = self.joined(markup, Combine::Group, &members, &context)?;
        }
        Ok(())
    }

    fn check_unused_definitions(&mut self) -> Outcome<()> {
        // Lowering a definition can add the scopes of the grammars inside it.
        for scope in 0.. {
            let Some(Scope { definitions, .. }) = self.scopes.get(scope) else { break };
            for name in definitions.keys().copied().collect_vec() {
                self.definition(scope, name, Span::NONE)?;
                self.finish_elements()?;
            }
        }
        Ok(())
    }

    fn join(&mut self, how: Combine, parts: Vec<ExprId>, span: Span) -> ExprId {
        match how {
            Combine::Choice => self.grammar.choice(parts),
            Combine::Interleave => self.grammar.interleave(parts),
            Combine::Concur if parts.len() > 1 => self.concurrences.add(&mut self.grammar, parts, span),
            _ => self.grammar.seq(parts),
        }
    }

    fn joined(
        &mut self,
        markup: Markup<'a>,
        how: Combine,
        members: &[Markup<'a>],
        here: &Context<'a>,
    ) -> Outcome<ExprId> {
        if members.is_empty() {
            return Err(markup.problem(format!("`{}` needs a pattern inside it", markup.name())));
        }
        let parts = members.iter().map(|&member| self.pattern(member, here)).try_collect()?;
        Ok(self.join(how, parts, markup.span()))
    }

    fn pattern(&mut self, markup: Markup<'a>, outer: &Context<'a>) -> Outcome<ExprId> {
        self.expansions.descend(markup.span())?;
        let here = Context { namespace: markup.element.get("ns").unwrap_or(outer.namespace), ..outer.clone() };
        let id = if is_datatype(markup) { self.values().anonymous(markup)? } else { self.own_pattern(markup, &here)? };
        self.expansions.ascend();
        Ok(self.grammar.at(id, markup.span()))
    }

    fn values(&mut self) -> datatypes::Reader<'_> {
        datatypes::Reader { grammar: &mut self.grammar, datatypes: &mut self.datatypes }
    }

    fn own_pattern(&mut self, markup: Markup<'a>, here: &Context<'a>) -> Outcome<ExprId> {
        markup.allow(match markup.name() {
            "element" => "ns name",
            "attribute" => "ns name global",
            "ref" => "ns name parent",
            "string" => "ns whiteSpace",
            "data" => "ns type",
            "include" => "ns href",
            name if is_pattern(name) => "ns",
            _ => return Err(markup.unexpected("a pattern", PATTERNS)),
        })?;
        if matches!(markup.name(), "empty" | "notAllowed" | "anyString" | "data" | "ref" | "include") {
            markup.leaf()?;
        }
        let mut body = |how| self.joined(markup, how, &members(markup)?, here);
        match markup.name() {
            "group" => body(Combine::Group),
            "choice" => body(Combine::Choice),
            "interleave" => body(Combine::Interleave),
            "concur" => body(Combine::Concur),
            "optional" => body(Combine::Group).map(|body| self.grammar.optional(body)),
            "zeroOrMore" => body(Combine::Group).map(|body| self.grammar.repeat(body, Occurs::STAR)),
            "oneOrMore" => body(Combine::Group).map(|body| self.grammar.repeat(body, Occurs::PLUS)),
            "mixed" => body(Combine::Group).map(|body| self.grammar.interleave([ExprId::TEXT, body])),
            "empty" => Ok(ExprId::EMPTY),
            "notAllowed" => Ok(ExprId::NOT_ALLOWED),
            "anyString" => Ok(ExprId::TEXT),
            "string" => self.string(markup),
            "data" => self.values().named(markup, &markup.qualified(markup.required("type")?, here.namespace)?, &[]),
            "element" => self.element(markup, here),
            "attribute" => self.attribute(markup, here),
            "ref" => self.reference(markup, here),
            "include" => self.included(markup, here),
            _ => {
                // All that is left is `grammar`.
                self.scopes.push(Scope::of(self.documents, markup, here.namespace, here.scope)?);
                let scope = self.scopes.len() - 1;
                if !self.scopes[scope].definitions.contains_key(&None) {
                    return Err(markup.problem("this grammar has no start"));
                }
                self.definition(scope, None, markup.span())
            }
        }
    }

    fn string(&mut self, markup: Markup<'a>) -> Outcome<ExprId> {
        if let Some(child) = markup.elements().next() {
            return Err(child.problem("`string` holds only text"));
        }
        let builtin = markup.keyword("whiteSpace", &[("normalize", Builtin::Token), ("preserve", Builtin::String)])?;
        let value = Datatype::value(builtin.unwrap_or(Builtin::Token), &markup.element.text(), &Detached);
        Ok(self.grammar.data(value.map_err(|message| markup.problem(message))?))
    }

    /// The names of an element or an attribute, and its patterns. `plain` is the namespace of a `name` without a prefix.
    fn named(markup: Markup<'a>, plain: &str, here: &Context<'a>) -> Outcome<(NameSet, Vec<Markup<'a>>)> {
        let mut members = members(markup)?;
        let names = match markup.get("name") {
            Some(name) => markup.qualified(name, plain)?.into(),
            None if members.is_empty() => return Err(markup.problem(format!("`{}` needs a name", markup.name()))),
            None => name_class(members.remove(0), here.namespace)?,
        };
        Ok((names, members))
    }

    fn element(&mut self, markup: Markup<'a>, here: &Context<'a>) -> Outcome<ExprId> {
        let (names, members) = Self::named(markup, here.namespace, here)?;
        let inside = Context { owner: Some(names.stem().into()), ..here.clone() };
        let rule = nameless_element(&mut self.grammar, names, here.owner.as_deref(), markup.span());
        self.grammar[rule].annotations = Arc::new(annotations(markup));
        self.waiting.push_back((rule, markup, members, inside));
        Ok(self.grammar.element(rule))
    }

    fn attribute(&mut self, markup: Markup<'a>, here: &Context<'a>) -> Outcome<ExprId> {
        let is_global = markup.keyword("global", &[("true", true), ("false", false)])? == Some(true);
        // An attribute takes the namespace around it only if it is global, or has an `ns` of its own.
        let plain = if is_global || markup.get("ns").is_some() { here.namespace } else { "" };
        let (names, members) = Self::named(markup, plain, here)?;
        let value =
            if members.is_empty() { ExprId::TEXT } else { self.joined(markup, Combine::Group, &members, here)? };
        let names = self.grammar.names(names);
        Ok(self.grammar.attribute(names, value))
    }

    fn included(&mut self, markup: Markup<'a>, here: &Context<'a>) -> Outcome<ExprId> {
        let root = self.documents.included_by(markup)?;
        let key = Expandable::File(root.file, here.scope, here.namespace);
        if let Some(known) = self.expansions.open(key, markup.required("href")?, markup.span())? {
            return Ok(known);
        }
        self.pattern(root, here).map(|id| self.expansions.close(id))
    }

    fn reference(&mut self, markup: Markup<'a>, here: &Context<'a>) -> Outcome<ExprId> {
        let name = markup.required("name")?;
        let is_outer = markup.keyword("parent", &[("true", true), ("false", false)])? == Some(true);
        let scope = here.scope.and_then(|scope| if is_outer { self.scopes[scope].parent } else { Some(scope) });
        let undefined = || {
            markup.problem(format!(
                "`{name}` is not defined{}",
                if is_outer { " in a grammar around its own" } else { "" }
            ))
        };
        let scope = scope.ok_or_else(undefined)?;
        let definitions = &self.scopes[scope].definitions;
        if !definitions.contains_key(&Some(name)) {
            return Err(undefined().suggest(name, definitions.keys().flatten().copied()));
        }
        self.definition(scope, Some(name), markup.span())
    }

    fn definition(&mut self, scope: usize, name: Option<&'a str>, used_at: Span) -> Outcome<ExprId> {
        if let Some(known) =
            self.expansions.open(Expandable::Definition(scope, name), name.unwrap_or("start"), used_at)?
        {
            return Ok(known);
        }
        let parts = self.scopes[scope].definitions[&name].clone();
        let owner: Option<Arc<str>> = name.map(|name| identifier(name).into());
        let mut id = ExprId::NOT_ALLOWED;
        let mut remarks = Annotations::default();
        for &DefinitionPart { markup, namespace, combine } in &parts {
            let here = Context { scope: Some(scope), namespace, owner: owner.clone() };
            // A start with a name is a reference to the definition that it also makes.
            let body = match markup.get("name").filter(|_| name.is_none()) {
                Some(own_name) => self.definition(scope, Some(own_name), markup.span())?,
                None => self.joined(markup, Combine::Group, &members(markup)?, &here)?,
            };
            id = if combine == Combine::Replace { body } else { self.join(combine, vec![id, body], markup.span()) };
            remarks.absorb(annotations(markup));
        }
        if let Some(name) = owner {
            let is_element =
                parts.len() == 1 && matches!(members(parts[0].markup)?[..], [only] if only.name() == "element");
            id = self.grammar.declare(name, parts[0].markup.span(), remarks, id, is_element);
        }
        Ok(self.expansions.close(id))
    }
}
