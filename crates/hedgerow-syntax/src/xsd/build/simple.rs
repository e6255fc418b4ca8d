//! Simple types.

use hedgerow_datatypes::{Builtin, Datatype, Literal};
use hedgerow_grammar::{Expr, ExprId, Has, Occurs, OrderedMap, RuleId};

use super::{Builder, Source};
use crate::xsd::model::{Facet, Remarks, Simple, TypeName};

/// The alternatives of a value: enumerations by their base type, and the rest.
#[derive(Default)]
struct Members {
    values: OrderedMap<Builtin, Vec<Facet>>,
    others: Vec<Simple>,
}

fn builtin(builtin: Builtin) -> Simple {
    // `xs:NOTATION` cannot be used without declared notations, and has the values of a QName.
    Simple::Named(TypeName::Builtin(if builtin == Builtin::Notation { Builtin::QName } else { builtin }))
}

/// Patterns of one restriction are alternatives, so each further one takes another.
fn restricted(mut base: Simple, facets: Vec<(&'static str, String)>) -> Simple {
    let mut step = Vec::<Facet>::new();
    for (name, value) in facets {
        if step.last().is_some_and(|last| last.name == "pattern") {
            base = Simple::Restriction(Box::new(base), std::mem::take(&mut step));
        }
        step.push(Facet::new(name, value));
    }
    if step.is_empty() { base } else { Simple::Restriction(Box::new(base), step) }
}

impl Members {
    fn add_value(&mut self, kind: Builtin, literal: &Literal, remarks: Remarks) {
        let (kind, mut facet) = match (kind, literal.qualified()) {
            (_, Some((namespace, local))) => {
                (kind, Facet { namespace: Some(namespace.into()), ..Facet::new("enumeration", local) })
            }
            (Builtin::Boolean, _) => {
                (kind, Facet::new("pattern", if matches!(literal.text(), "true" | "1") { "true|1" } else { "false|0" }))
            }
            // Validators differ on what a URI is, and an entity needs a document.
            (Builtin::AnyUri | Builtin::Entity | Builtin::Entities, _) => {
                (Builtin::Token, Facet::new("enumeration", literal.text()))
            }
            _ => (kind, Facet::new("enumeration", literal.text())),
        };
        facet.remarks = remarks;
        self.values.entry(kind).or_default().push(facet);
    }
}

impl Builder<'_> {
    pub(super) fn simple(&mut self, id: ExprId) -> Simple {
        let mut members = Members::default();
        self.add_members(id, Vec::new(), &mut members);
        let enumerations = members.values.into_iter().map(|(kind, mut facets)| {
            let mut seen = rustc_hash::FxHashSet::default();
            facets.retain(|facet| seen.insert((facet.value.clone(), facet.namespace.clone())));
            Simple::Restriction(Box::new(builtin(kind)), facets)
        });
        let mut all: Vec<_> = members.others.into_iter().chain(enumerations).collect();
        if all.len() == 1 { all.swap_remove(0) } else { Simple::Union(all) }
    }

    /// The value's type by name, as the base of simple content needs it.
    pub(super) fn named_simple(&mut self, id: ExprId, rule: RuleId) -> TypeName {
        if let Simple::Named(known) = self.simple(id) {
            return known;
        }
        let rule = &self.grammar[rule];
        TypeName::Component(self.component(Source::Simple(id), self.main.clone(), |_| {
            (format!("{}.value", rule.name).into(), false, rule.span)
        }))
    }

    fn add_members(&mut self, id: ExprId, mut remarks: Remarks, members: &mut Members) {
        let grammar = self.grammar;
        match &grammar[id] {
            Expr::Noted(note, _) if grammar[*note].name.is_some() => {
                let wanted = |_: &Self| (grammar[*note].name.clone().unwrap_or_default(), true, grammar[*note].span);
                members.others.push(Simple::Named(TypeName::Component(self.component(
                    Source::Simple(id),
                    self.main.clone(),
                    wanted,
                ))));
            }
            Expr::Noted(note, inner) => {
                remarks.push(grammar[*note].annotations.clone());
                self.add_members(*inner, remarks, members);
            }
            _ if grammar.has(id, Has::TEXT) => members.others.push(builtin(Builtin::String)),
            Expr::Data(datatype) => match datatype.literal() {
                Some(literal) => members.add_value(datatype.builtin(), literal, remarks),
                None => members.others.push(restricted(builtin(datatype.builtin()), datatype.facets())),
            },
            Expr::List(tokens) => {
                let (item, Occurs { min, max }) = if let Expr::Repeat(item, occurs) = grammar[*tokens] {
                    (item, occurs)
                } else {
                    (*tokens, Occurs::ONCE)
                };
                let lengths = [
                    ("length", max.filter(|&max| max == min)),
                    ("minLength", Some(min).filter(|_| min > 0 && max != Some(min))),
                    ("maxLength", max.filter(|&max| max != min)),
                ];
                let facets = lengths.into_iter().filter_map(|(name, count)| Some((name, count?.to_string()))).collect();
                members.others.push(restricted(Simple::List(Box::new(self.simple(item))), facets));
            }
            // The fitter leaves only one kind of exception: a value that must also match a pattern.
            Expr::Except(base, outside) => {
                let pattern = grammar.parts(*outside).pop().and_then(|token| {
                    if let Expr::Data(token) = &grammar[token] { Some(Datatype::facets(token)) } else { None }
                });
                members.others.push(restricted(self.simple(*base), pattern.unwrap_or_default()));
            }
            expr => {
                grammar.operands(id).iter().for_each(|&part| self.add_members(part, Vec::new(), members));
                if !matches!(expr, Expr::Choice(_)) {
                    members.values.entry(Builtin::Token).or_default().push(Facet::new("enumeration", ""));
                }
            }
        }
    }
}
