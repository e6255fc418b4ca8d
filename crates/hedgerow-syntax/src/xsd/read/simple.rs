//! Simple types.

use std::rc::Rc;

use hedgerow_datatypes::{Builtin, Datatype, Detached, Whitespace, tokens};
use hedgerow_grammar::{ExprId, Occurs};
use itertools::Itertools;

use super::{Lowering, Node, Read, Type, derivation};

#[derive(Clone)]
enum Variety {
    Atomic(Datatype),
    /// With a token type that carries the list's patterns.
    List(Rc<SimpleType>, Occurs, Datatype),
    Union(Vec<Rc<SimpleType>>),
}

#[derive(Clone)]
pub(super) struct SimpleType {
    variety: Variety,
    /// The enumerated values, each with its normalized text.
    enumeration: Option<Vec<(String, ExprId)>>,
    pub expr: ExprId,
}

impl<'a> Lowering<'a> {
    pub(super) fn simple_type(&mut self, kind: Type<'a>) -> Read<Rc<SimpleType>> {
        if let Some(known) = self.simple.get(&kind) {
            return Ok(known.clone());
        }
        let simple = match kind {
            Type::Builtin(builtin) => self.assemble(Variety::Atomic(builtin.into()), None),
            Type::Any | Type::AnySimple => self.assemble(Variety::Atomic(Builtin::String.into()), None),
            Type::Defined(node) if node.kind() == "complexType" => {
                return Err(node.error("this is a complex type, and is used where a simple one is needed"));
            }
            Type::Defined(node) => {
                let simple = self.within(node, |lowering| lowering.derive_simple(node))?;
                SimpleType { expr: self.defined(node, simple.expr), ..simple }
            }
        };
        Ok(self.simple.entry(kind).or_insert(Rc::new(simple)).clone())
    }

    fn derive_simple(&mut self, node: Node<'a>) -> Read<SimpleType> {
        let step =
            derivation(node).ok_or_else(|| node.error("a simple type needs a `restriction`, a `list` or a `union`"))?;
        let attribute = if step.kind() == "list" {
            "itemType"
        } else if step.kind() == "union" {
            "memberTypes"
        } else {
            "base"
        };
        let types: Vec<_> =
            self.components.types(step, attribute)?.into_iter().map(|kind| self.simple_type(kind)).try_collect()?;
        let first = types
            .first()
            .cloned()
            .ok_or_else(|| step.error(format!("`{}` needs `{attribute}` or a simple type inside it", step.kind())))?;
        match step.kind() {
            "list" if holds_list(&first) => Err(step.error("the items of a list cannot be lists")),
            "list" => Ok(self.assemble(Variety::List(first, Occurs::STAR, Builtin::Token.into()), None)),
            "union" => Ok(self.assemble(Variety::Union(types), None)),
            _ => self.restrict(&first, step),
        }
    }

    /// The base with the facets that stand in `step`.
    pub(super) fn restrict(&mut self, base: &SimpleType, step: Node<'a>) -> Read<SimpleType> {
        let facets = step
            .children()
            .filter(|child| !matches!(child.kind(), "simpleType" | "attribute" | "attributeGroup" | "anyAttribute"))
            .collect_vec();
        if facets.is_empty() {
            return Ok(base.clone());
        }
        let value = |facet: Node<'a>| facet.element.get("value").ok_or_else(|| facet.error("a facet needs a value"));
        let (mut variety, mut patterns, mut listed) = (base.variety.clone(), Vec::new(), Vec::new());
        for facet in facets {
            match (facet.kind(), &mut variety) {
                ("pattern", _) => patterns.push((facet, value(facet)?)),
                ("enumeration", _) => {
                    let text = value(facet)?;
                    let literal = self
                        .literal(base, text, facet)
                        .ok_or_else(|| facet.error(format!("`{text}` is not a value of the base type")))?;
                    listed.push((
                        whitespace(base).apply(text).into_owned(),
                        self.noted(facet, None, facet.annotations(), literal),
                    ));
                }
                ("whiteSpace", Variety::Atomic(datatype)) => datatype.normalize(match value(facet)?.trim() {
                    "collapse" => Whitespace::Collapse,
                    "replace" => Whitespace::Replace,
                    _ => Whitespace::Preserve,
                }),
                ("whiteSpace", _) => {}
                (name, Variety::Atomic(datatype)) => {
                    datatype.restrict(name, value(facet)?).map_err(|message| facet.error(message))?
                }
                (name @ ("length" | "minLength" | "maxLength"), Variety::List(_, length, _)) => {
                    let count: u64 =
                        value(facet)?.trim().parse().map_err(|_| facet.error("a length must be a count"))?;
                    length.min = length.min.max(if name == "maxLength" { 0 } else { count });
                    length.max = length.max.into_iter().chain((name != "minLength").then_some(count)).min();
                }
                (name, _) => return Err(facet.error(format!("a list or a union has no facet `{name}`"))),
            }
        }
        for (facet, pattern) in &patterns {
            hedgerow_datatypes::Pattern::new(pattern).map_err(|message| facet.error_in("value", message))?;
        }
        if !patterns.is_empty() {
            variety = self.with_pattern(variety, &patterns.iter().map(|pattern| pattern.1).join("|"));
        }
        Ok(self.assemble(variety, if listed.is_empty() { base.enumeration.clone() } else { Some(listed) }))
    }

    fn with_pattern(&mut self, mut variety: Variety, pattern: &str) -> Variety {
        match &mut variety {
            // The caller has checked each alternative of the pattern.
            Variety::Atomic(datatype) | Variety::List(_, _, datatype) => _ = datatype.restrict("pattern", pattern),
            Variety::Union(members) => {
                for member in members {
                    let variety = self.with_pattern(member.variety.clone(), pattern);
                    *member = Rc::new(self.assemble(variety, member.enumeration.clone()));
                }
            }
        }
        variety
    }

    fn assemble(&mut self, variety: Variety, mut enumeration: Option<Vec<(String, ExprId)>>) -> SimpleType {
        let grammar = &mut self.grammar;
        let mut expr = match &variety {
            Variety::Atomic(datatype) => grammar.data(datatype.clone()),
            Variety::Union(members) => grammar.choice(members.iter().map(|member| member.expr)),
            Variety::List(_, length, _) if length.max.is_some_and(|max| max < length.min) => ExprId::NOT_ALLOWED,
            Variety::List(item, length, patterns) => {
                let (items, token) = (grammar.repeat(item.expr, *length), grammar.data(patterns.clone()));
                let list = grammar.list(items);
                if patterns.has_patterns() { grammar.both(list, token) } else { list }
            }
        };
        if let Some(listed) = &mut enumeration {
            expr = self.enumerated(&variety, expr, listed);
        }
        SimpleType { variety, enumeration, expr }
    }

    /// The listed values that the other facets, which give `open`, allow.
    fn enumerated(&mut self, variety: &Variety, open: ExprId, listed: &mut Vec<(String, ExprId)>) -> ExprId {
        let (strings, grammar) = (self.values.strings(&self.grammar, open), &mut self.grammar);
        if let Variety::Atomic(datatype) = variety
            && datatype.builtin().primitive() == Builtin::String
        {
            listed.retain(|(text, _)| {
                datatype.builtin().whitespace().apply(text) == *text && datatype.accepts(text, &Detached)
            });
            // A value of any name type is just its token, and reads better as one.
            let kind = datatype.builtin().min(Builtin::Token);
            for (text, value) in listed.iter_mut() {
                let literal =
                    Datatype::value(kind, text, &Detached).map_or(ExprId::NOT_ALLOWED, |literal| grammar.data(literal));
                *value = if grammar.peel(*value) == *value { literal } else { grammar.rebuild(*value, &[literal]) };
            }
            return grammar.choice(listed.iter().map(|value| value.1));
        }
        if strings.datatypes().iter().any(|datatype| datatype.has_patterns()) {
            let values = grammar.choice(listed.iter().map(|value| value.1));
            return if strings.includes(&self.values.strings(grammar, values)) {
                values
            } else {
                grammar.both(open, values)
            };
        }
        let is_qualified = strings.datatypes().iter().any(|datatype| datatype.builtin().is_qualified());
        listed.retain(|(text, _)| is_qualified || strings.contains(text, &Detached));
        grammar.choice(listed.iter().map(|value| value.1))
    }

    /// All spellings of the value that the text has in this type, if it has one. Patterns do not count.
    fn literal(&mut self, kind: &SimpleType, text: &str, at: Node<'a>) -> Option<ExprId> {
        match &kind.variety {
            Variety::Atomic(datatype) => {
                let builtin =
                    if datatype.builtin().derives_from(Builtin::Token) { Builtin::Token } else { datatype.builtin() };
                Datatype::value(builtin, text, &at).ok().map(|literal| self.grammar.data(literal))
            }
            Variety::List(item, ..) => {
                let items = tokens(text).map(|token| self.literal(item, token, at)).collect::<Option<Vec<_>>>()?;
                let items = self.grammar.seq(items);
                Some(self.grammar.list(items))
            }
            Variety::Union(members) => {
                let member = members.iter().find(|member| self.accepts(member, text, at))?;
                self.literal(member, text, at)
            }
        }
    }

    pub(super) fn accepts(&mut self, kind: &SimpleType, text: &str, at: Node<'a>) -> bool {
        self.values.strings(&self.grammar, kind.expr).contains(text, &at)
    }

    /// The strings of the type that have the value of this text.
    pub(super) fn fixed(&mut self, kind: &SimpleType, text: &str, at: Node<'a>) -> ExprId {
        let Some(literal) = self.literal(kind, text, at).filter(|_| self.accepts(kind, text, at)) else {
            return ExprId::NOT_ALLOWED;
        };
        let (all, one) = (self.values.strings(&self.grammar, kind.expr), self.values.strings(&self.grammar, literal));
        if all.includes(&one) { literal } else { self.grammar.both(kind.expr, literal) }
    }
}

fn whitespace(kind: &SimpleType) -> Whitespace {
    if let Variety::Atomic(datatype) = &kind.variety { datatype.builtin().whitespace() } else { Whitespace::Preserve }
}

fn holds_list(kind: &SimpleType) -> bool {
    match &kind.variety {
        Variety::Atomic(_) => false,
        Variety::List(..) => true,
        Variety::Union(members) => members.iter().any(|member| holds_list(member)),
    }
}
