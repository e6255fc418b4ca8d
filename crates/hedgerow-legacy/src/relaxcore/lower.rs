//! From the rules of a module to a grammar.

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_format::reading::{Datatypes, Documents, Expansions, Markup, Outcome, is_facet, nameless_element};
use hedgerow_grammar::{
    Annotations, Diagnostic, ExprId, Gaps, Grammar, Has, Memo, Name, NameSet, Note, Occurs, OrderedMap, Origin, Rule,
    RuleId, check_restrictions, identifier,
};
use itertools::Itertools;

use super::symbols::Symbols;

const PARTICLES: &str = "ref hedgeRef sequence choice element empty none mixed";

/// The attributes of a tag or a pool.
#[derive(Clone)]
struct Clause<'a> {
    model: ExprId,
    /// Every name that it declares, even with a type that has no value.
    declared: OrderedMap<Name, Markup<'a>>,
}

struct Lowering<'a> {
    symbols: &'a Symbols<'a>,
    grammar: Grammar,
    /// Whether attributes that are not declared are forbidden.
    is_closed: bool,
    labels: OrderedMap<&'a str, ExprId>,
    hedges: Expansions<&'a str>,
    pools: Expansions<&'a str, Clause<'a>>,
    datatypes: Datatypes,
    warnings: &'a mut Vec<Diagnostic>,
}

fn annotations(markup: Markup<'_>) -> Annotations {
    let inside = markup.elements().filter(|child| child.name() == "annotation").flat_map(Markup::elements);
    markup.annotations(inside.filter(|child| child.name() == "documentation"))
}

pub(super) fn lower(documents: &Documents, is_closed: bool, warnings: &mut Vec<Diagnostic>) -> Outcome<Grammar> {
    let symbols = &Symbols::of(documents)?;
    let mut lowering = Lowering {
        symbols,
        grammar: Grammar::default(),
        is_closed,
        labels: OrderedMap::default(),
        hedges: Expansions::default(),
        pools: Expansions::default(),
        datatypes: Datatypes::default(),
        warnings,
    };
    for (rule, markup, tag) in lowering.declare_rules()? {
        lowering.grammar[rule].content = lowering.content(markup, tag)?;
    }
    // What nothing uses must be correct too.
    for (label, rules) in &symbols.hedge_rules {
        lowering.hedge(label, rules[0])?;
    }
    symbols.clauses.values().try_for_each(|&clause| lowering.clause(clause).map(drop))?;
    let roots: Vec<_> = symbols.exports.iter().map(|&export| lowering.label(export)).try_collect()?;
    let Lowering { mut grammar, datatypes, .. } = lowering;
    grammar.start = grammar.choice(roots);
    let mut origin = Origin {
        gaps: Gaps { unknown_datatypes: datatypes.unknown, ..Gaps::default() },
        ..documents.origin(symbols.namespace)
    };
    origin.annotations.absorb(annotations(documents.root()));
    grammar.origin = Arc::new(origin);
    check_restrictions(&grammar, documents.root().span())?;
    Ok(grammar)
}

impl<'a> Lowering<'a> {
    /// A rule for each `elementRule`, with that and its `tag`.
    fn declare_rules(&mut self) -> Outcome<Vec<(RuleId, Markup<'a>, Markup<'a>)>> {
        let mut declared = Vec::new();
        for (&label, markups) in &self.symbols.element_rules {
            let first = declared.len();
            for &markup in markups {
                markup.allow("role label type")?;
                let tag = self.tag_of(markup)?;
                let name = self.element_name(tag, tag.get("name").unwrap_or(label))?;
                // Several rules of one label are each named after their role, and the label names their choice.
                let stem = if markups.len() == 1 { label } else { markup.get("role").unwrap_or(label) };
                let rule = Rule::new(identifier(stem), self.grammar.names(name), ExprId::NOT_ALLOWED);
                let annotations = Arc::new(annotations(markup));
                let rule = Rule { declared: markups.len() == 1, span: markup.span(), annotations, ..rule };
                declared.push((self.grammar.add_rule(rule), markup, tag));
            }
            let any = self.grammar.any_of(declared[first..].iter().map(|entry| entry.0));
            let any =
                if markups.len() == 1 { any } else { self.grammar.define(identifier(label), markups[0].span(), any) };
            self.labels.insert(label, any);
        }
        Ok(declared)
    }

    fn element_name(&self, at: Markup<'a>, name: &str) -> Outcome<NameSet> {
        if name.contains(':') {
            return Err(
                at.problem(format!("`{name}` cannot have a prefix: every element is in the module's namespace"))
            );
        }
        Ok(at.qualified(name, self.symbols.namespace)?.into())
    }

    fn tag_of(&self, rule: Markup<'a>) -> Outcome<Markup<'a>> {
        match (rule.children()?.into_iter().find(|child| child.name() == "tag"), rule.get("role")) {
            (Some(tag), None) => Ok(tag),
            (Some(tag), Some(_)) => Err(tag.problem("an `elementRule` has a `role` or a `tag`, and not both")),
            (None, _) => self.role(rule, "tag"),
        }
    }

    /// The clause of this kind for the role that an element names.
    fn role(&self, at: Markup<'a>, kind: &str) -> Outcome<Markup<'a>> {
        let role = at.required("role")?;
        let clauses = &self.symbols.clauses;
        let found = clauses.get(role).filter(|clause| clause.name() == kind).copied();
        found.ok_or_else(|| {
            at.problem(format!("there is no `{kind}` with the role `{role}`")).suggest(role, clauses.keys().copied())
        })
    }

    fn label(&self, at: Markup<'a>) -> Outcome<ExprId> {
        let label = at.required("label")?;
        let undefined = || {
            at.problem(format!("there is no `elementRule` with the label `{label}`"))
                .suggest(label, self.labels.keys().copied())
        };
        self.labels.get(label).copied().ok_or_else(undefined)
    }

    fn content(&mut self, rule: Markup<'a>, tag: Markup<'a>) -> Outcome<ExprId> {
        let Clause { model, declared } = self.clause(tag)?;
        let mut members = rule.children()?;
        members.retain(|member| member.name() != "tag");
        let children = match (rule.get("type"), &members[..]) {
            (Some(name), _) => self.value(rule, name, &members)?,
            (None, &[only]) => self.model(only)?,
            (None, _) => return Err(rule.problem("an `elementRule` has a `type`, or one content model")),
        };
        let others = self.undeclared(declared.into_keys().collect());
        Ok(self.grammar.seq([model, others, children]))
    }

    fn undeclared(&mut self, declared: NameSet) -> ExprId {
        if self.is_closed { ExprId::EMPTY } else { self.grammar.any_attributes(NameSet::any().minus(&declared)) }
    }

    fn value(&mut self, at: Markup<'a>, name: &str, facets: &[Markup<'a>]) -> Outcome<ExprId> {
        if let Some(stray) = facets.iter().find(|&&facet| !is_facet(facet) || matches!(name, "none" | "emptyString")) {
            return Err(stray.problem(format!("`{}` is not a facet of `{name}`", stray.name())));
        }
        let value = match name {
            "none" => ExprId::NOT_ALLOWED,
            // In an element, blanks count for nothing.
            "emptyString" if at.name() != "attribute" => ExprId::EMPTY,
            "emptyString" => self
                .grammar
                .data(Datatype::value(Builtin::String, "", &Detached).map_err(|message| at.problem(message))?),
            "string" if facets.is_empty() => ExprId::TEXT,
            _ => self.datatypes.builtin(&mut self.grammar, at, name, facets)?,
        };
        Ok(self.grammar.at(value, at.span()))
    }

    fn clause(&mut self, markup: Markup<'a>) -> Outcome<Clause<'a>> {
        markup.allow(if markup.name() == "tag" { "name role" } else { "role" })?;
        let mut parts = Vec::new();
        let mut declared = OrderedMap::default();
        for member in markup.children()? {
            let clause = match member.name() {
                "ref" => self.pool(member)?,
                "attribute" => self.attribute(member)?,
                _ => return Err(member.unexpected("`ref` or `attribute`", "ref attribute")),
            };
            parts.push(clause.model);
            for (name, place) in clause.declared {
                // Each name that is passed up counts as a construct towards the limit on expansion.
                self.pools.descend(member.span())?;
                self.pools.ascend();
                if let Some(earlier) = declared.insert(name.clone(), place) {
                    let error = member.problem(format!("attribute `{}` is declared twice", name.local));
                    return Err(error.related(earlier.span(), "first here"));
                }
            }
        }
        Ok(Clause { model: self.grammar.seq(parts), declared })
    }

    fn pool(&mut self, reference: Markup<'a>) -> Outcome<Clause<'a>> {
        reference.allow("role")?;
        let pool = self.role(reference, "attPool")?;
        let role = reference.required("role")?;
        if let Some(known) = self.pools.open(role, role, reference.span())? {
            return Ok(known);
        }
        self.pools.descend(reference.span())?;
        let mut clause = self.clause(pool)?;
        self.pools.ascend();
        clause.model =
            self.grammar.declare(identifier(role).into(), pool.span(), annotations(pool), clause.model, false);
        Ok(self.pools.close(clause))
    }

    fn attribute(&mut self, markup: Markup<'a>) -> Outcome<Clause<'a>> {
        markup.allow("name required type")?;
        let name = markup.qualified(markup.required("name")?, "")?;
        let value = self.value(markup, markup.get("type").unwrap_or("string"), &markup.children()?)?;
        let names = self.grammar.names(name.clone().into());
        let mut model = self.grammar.attribute(names, value);
        self.grammar.at(model, markup.span());
        let annotations = annotations(markup);
        if annotations.has_markup() {
            let note = self.grammar.add_note(Note {
                annotations: Arc::new(annotations),
                span: markup.span(),
                ..Note::default()
            });
            model = self.grammar.noted(note, model);
        }
        if markup.keyword("required", &[("true", true), ("false", false)])? != Some(true) {
            model = self.grammar.optional(model);
        }
        Ok(Clause { model, declared: OrderedMap::from_iter([(name, markup)]) })
    }

    /// The whole content model of an element.
    fn model(&mut self, markup: Markup<'a>) -> Outcome<ExprId> {
        let is_mixed = markup.name() == "mixed";
        let mut model = if is_mixed { self.only_particle(markup)? } else { self.particle(markup)? };
        let has_text = self.grammar.has(model, Has::TEXT);
        if has_text {
            self.warnings
                .push(markup.problem("`mixed` stands inside this model, so text is taken to be allowed in all of it"));
            model = self.grammar.without(model, Has::TEXT, &mut Memo::default());
        }
        Ok(if is_mixed || has_text { self.grammar.interleave([ExprId::TEXT, model]) } else { model })
    }

    fn only_particle(&mut self, parent: Markup<'a>) -> Outcome<ExprId> {
        match parent.children()?[..] {
            [only] => self.particle(only),
            _ => Err(parent.problem(format!("`{}` holds one particle", parent.name()))),
        }
    }

    fn particles(&mut self, parent: Markup<'a>) -> Outcome<Vec<ExprId>> {
        parent.children()?.into_iter().map(|child| self.particle(child)).collect()
    }

    fn particle(&mut self, markup: Markup<'a>) -> Outcome<ExprId> {
        self.hedges.descend(markup.span())?;
        let (attributes, once) = match markup.name() {
            "ref" => ("label occurs", markup.leaf().and(self.label(markup))?),
            "hedgeRef" => ("label occurs", markup.leaf().and(self.hedge(markup.required("label")?, markup))?),
            "sequence" => ("occurs", self.particles(markup).map(|parts| self.grammar.seq(parts))?),
            "choice" => ("occurs", self.particles(markup).map(|parts| self.grammar.choice(parts))?),
            "element" => ("name type occurs", self.element(markup)?),
            "empty" => ("", markup.leaf().and(Ok(ExprId::EMPTY))?),
            "none" => ("", markup.leaf().and(Ok(ExprId::NOT_ALLOWED))?),
            "mixed" => ("", self.only_particle(markup).map(|body| self.grammar.interleave([ExprId::TEXT, body]))?),
            _ => return Err(markup.unexpected("a particle", PARTICLES)),
        };
        self.hedges.ascend();
        markup.allow(attributes)?;
        let occurs = markup.keyword("occurs", &[("?", Occurs::OPTIONAL), ("*", Occurs::STAR), ("+", Occurs::PLUS)])?;
        let id = self.grammar.repeat(once, occurs.unwrap_or(Occurs::ONCE));
        Ok(self.grammar.at(id, markup.span()))
    }

    fn element(&mut self, markup: Markup<'a>) -> Outcome<ExprId> {
        let names = self.element_name(markup, markup.required("name")?)?;
        let rule = nameless_element(&mut self.grammar, names, None, markup.span());
        let parts =
            [self.undeclared(NameSet::default()), self.value(markup, markup.required("type")?, &markup.children()?)?];
        self.grammar[rule].content = self.grammar.seq(parts);
        self.grammar[rule].annotations = Arc::new(annotations(markup));
        Ok(self.grammar.element(rule))
    }

    fn hedge(&mut self, label: &'a str, at: Markup<'a>) -> Outcome<ExprId> {
        let all = &self.symbols.hedge_rules;
        let undefined = || {
            at.problem(format!("there is no `hedgeRule` with the label `{label}`")).suggest(label, all.keys().copied())
        };
        let rules = all.get(label).ok_or_else(undefined)?;
        if let Some(known) = self.hedges.open(label, label, at.span())? {
            return Ok(known);
        }
        let bodies: Vec<_> =
            rules.iter().map(|&rule| rule.allow("label").and(self.only_particle(rule))).try_collect()?;
        let any = self.grammar.choice(bodies);
        let named = self.grammar.declare(identifier(label).into(), rules[0].span(), annotations(rules[0]), any, false);
        Ok(self.hedges.close(named))
    }
}
