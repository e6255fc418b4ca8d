//! Simple types.

use std::sync::Arc;

use hedgerow_conditions::remarks_on;
use hedgerow_datatypes::{Builtin, Datatype};
use hedgerow_format::text::padded;
use hedgerow_grammar::{Expr, ExprId, Has, Name, Occurs, OrderedMap, Prefixes, RuleId, Span, identifier};
use itertools::Itertools;

use super::assertions::documented;
use super::builder::{Builder, PreferredName, Source, TypeKind, add_documentation};
use crate::fit::as_assertion;
use crate::identity_role::{IdentityRole, identity_role};
use crate::model::{Facet, FacetKind, Literal, Meta, SimpleBody, SimpleId, SimpleType, Type};
use crate::workarounds::libxml2::literals::without_sign;

/// The members of the union that a value becomes.
#[derive(Default)]
struct Members {
    /// The single values, by their type. Those of one type become one enumeration.
    values: OrderedMap<Builtin, Vec<Facet>>,
    others: Vec<(IdentityRole, Type)>,
    /// Whether a choice has been entered.
    are_several: bool,
}

fn builtin(builtin: Builtin) -> Type {
    // `xs:NOTATION` cannot be used without declared notations, and has the values of a QName.
    Type::Builtin(if builtin == Builtin::Notation { Builtin::QName } else { builtin })
}

impl Builder<'_> {
    /// Makes a type say an exception with an assertion.
    pub(super) fn define_exception(&mut self, id: SimpleId, exception: ExprId) {
        if let (&Expr::Except(base, _), Some((test, sentence))) =
            (&self.grammar[exception], as_assertion(self.grammar, exception))
        {
            let mut facet =
                Facet { meta: documented([sentence]), ..Facet::new(FacetKind::Assertion, Literal::new(&test)) };
            if test.contains("normalize-space(") {
                facet.meta.remarks.push("Xerces does not collapse the blanks in `$value`, so the test does.");
            }
            self.schema[id].body = SimpleBody::Restriction(self.simple(base), vec![facet]);
        }
    }

    /// The type for the value of an attribute. It is a string if an assertion must see the blanks in it.
    pub(super) fn attribute_type(&mut self, name: &Name, value: ExprId) -> Type {
        let verbatim = &self.plan.assertions.verbatim;
        let key = (!verbatim.is_empty()).then(|| (name.clone(), self.values.strings(self.grammar, value)));
        match key.and_then(|key| verbatim.get(&key)) {
            None => self.simple(value),
            Some(None) => builtin(Builtin::String),
            Some(Some(test)) => {
                self.named_type(Source::Verbatim(test.clone()), self.main.clone(), TypeKind::Simple, |_| {
                    PreferredName::made_up(format!("{}.verbatim", name.local), Span::NONE)
                })
            }
        }
    }

    /// Makes a type take the strings that pass a test.
    pub(super) fn define_verbatim(&mut self, id: SimpleId, test: &str) {
        let mut facet = Facet::new(FacetKind::Assertion, self.in_scope(test.into(), []).xpath);
        facet.meta.remarks.extend(remarks_on(test));
        self.schema[id].body = SimpleBody::Restriction(builtin(Builtin::String), vec![facet]);
        self.schema[id].meta =
            documented(["a string, since an assertion must see the blanks that another type would drop".into()]);
    }

    fn anonymous(&mut self, body: SimpleBody) -> Type {
        Type::Simple(self.schema.add(SimpleType::from(body)))
    }

    /// Restricts a type by facets. `meaning_of` gives the comment for a pattern.
    ///
    /// All patterns must hold, but those of one restriction are alternatives. So each further one takes another
    /// restriction.
    fn with_facets<'m>(
        &mut self,
        base: Type,
        facets: Vec<(&'static str, String)>,
        meaning_of: impl Fn(&str) -> Option<&'m str>,
    ) -> Type {
        let facet = |(name, value): &(&str, String)| {
            let kind = FacetKind::named(name)?;
            let unsigned = match base {
                Type::Builtin(builtin) if kind.is_bound() => without_sign(builtin, value),
                _ => None,
            };
            let mut facet = Facet::new(kind, Literal::new(unsigned.as_ref().unwrap_or(value)));
            facet.meta.comments.extend(meaning_of(value).filter(|_| kind == FacetKind::Pattern).map(padded));
            Some(facet)
        };
        let steps = facets.split_inclusive(|facet| facet.0 == "pattern");
        steps.fold(base, |base, step| {
            self.anonymous(SimpleBody::Restriction(base, step.iter().filter_map(facet).collect()))
        })
    }

    /// Restricts a type by the facets of a datatype.
    fn restricted(&mut self, base: Type, like: &Datatype) -> Type {
        self.with_facets(base, like.facets(), |pattern| like.meaning_of(pattern))
    }

    /// A type that has no value.
    pub(super) fn impossible(&mut self) -> Type {
        let facets = vec![("pattern", r"[^\s\S]".into())];
        self.with_facets(Type::Builtin(Builtin::String), facets, |_| Some("no value at all"))
    }

    /// The type for a value. It is anonymous unless it is built in or a definition of the source.
    pub(super) fn simple(&mut self, id: ExprId) -> Type {
        let mut members = Members::default();
        self.add_members(id, Meta::default(), &mut members);
        let mut enumerations = Vec::new();
        for (kind, facets) in members.values {
            let distinct = facets.into_iter().unique_by(|facet| (facet.value.text.clone(), facet.value.scope.clone()));
            enumerations.push((
                identity_role(kind),
                self.anonymous(SimpleBody::Restriction(builtin(kind), distinct.collect())),
            ));
        }
        let has_roles = members.others.iter().any(|member| member.0 != IdentityRole::None);
        // The first member that matches gives a value its type. An ID or a reference must not catch the value of
        // another member, so enumerations go before those, and references last. Otherwise named types go first, as they
        // can then be listed in `memberTypes`.
        let mut all = if has_roles { [enumerations, members.others] } else { [members.others, enumerations] }.concat();
        all.sort_by_key(|&(role, kind)| {
            (role == IdentityRole::Reference, !has_roles && self.schema.is_anonymous(kind))
        });
        match &all.into_iter().map(|member| member.1).unique().collect_vec()[..] {
            &[only] => only,
            several => self.anonymous(SimpleBody::Union(several.into())),
        }
    }

    /// Makes a type that takes what `anyURI` does in XSD 1.0, which is what the grammar means.
    pub(super) fn define_uri(&mut self, id: SimpleId) {
        let pattern = Facet::new(FacetKind::Pattern, Literal::new(Builtin::AnyUri.spelling().unwrap_or_default()));
        self.schema[id].body = SimpleBody::Restriction(Type::Builtin(Builtin::AnyUri), vec![pattern]);
        self.schema[id].meta = documented(["anyURI as it is in XSD 1.0; in XSD 1.1 that takes any string".into()]);
    }

    /// The value's type by name, as the base of simple content needs it.
    pub(super) fn named_simple(&mut self, id: ExprId, rule: RuleId) -> Type {
        let simple = self.simple(id);
        if !self.schema.is_anonymous(simple) {
            return simple;
        }
        let rule = &self.grammar[rule];
        self.named_type(Source::Simple(id), self.main.clone(), TypeKind::Simple, |_| {
            PreferredName::made_up(format!("{}.value", rule.name), rule.span)
        })
    }

    /// The most that any part of the value demands of its document.
    fn identity_role_of(&mut self, id: ExprId) -> IdentityRole {
        let strings = self.values.strings(self.grammar, id);
        strings.datatypes().iter().map(|datatype| identity_role(datatype.builtin())).max().unwrap_or(IdentityRole::None)
    }

    /// Adds a datatype that has just one value.
    fn add_value(&self, datatype: &Datatype, meta: Meta, members: &mut Members) {
        let Some(literal) = datatype.literal() else { return };
        let mut kind = datatype.builtin();
        let text = without_sign(kind, literal.text()).unwrap_or_else(|| literal.text().into());
        let mut facet = Facet { meta, ..Facet::new(FacetKind::Enumeration, Literal::new(text)) };
        match (kind, literal.qualified()) {
            (_, Some(("", local))) => facet.value.text = local.into(),
            (_, Some((namespace, local))) => {
                let prefix = Prefixes::new(self.grammar.origin.prefixes.iter().cloned()).get(namespace);
                facet.value.text = format!("{prefix}:{local}");
                facet.value.scope = Arc::new([(prefix, namespace.into())]);
            }
            // `boolean` has no facet `enumeration`.
            (Builtin::Boolean, _) => {
                facet.kind = FacetKind::Pattern;
                let (word, digit) = if matches!(literal.text(), "true" | "1") { ("true", 1) } else { ("false", 0) };
                facet.value.text = format!("{word}|{digit}");
                facet.meta.comments.push(padded(&format!("`{word}`, in either spelling")));
            }
            // Validators differ on what a URI is.
            (Builtin::AnyUri, _) => kind = Builtin::Token,
            _ => {}
        }
        members.values.entry(kind).or_default().push(facet);
    }

    /// The type for a list. The fitter has left only one kind of item, with a count.
    fn list(&mut self, tokens: ExprId) -> Type {
        let (item, Occurs { min, max }) =
            if let Expr::Repeat(item, occurs) = self.grammar[tokens] { (item, occurs) } else { (tokens, Occurs::ONCE) };
        let lengths = [
            ("length", max.filter(|&max| max == min)),
            ("minLength", Some(min).filter(|_| min > 0 && max != Some(min))),
            ("maxLength", max.filter(|&max| max != min)),
        ];
        let facets = lengths.into_iter().filter_map(|(name, count)| Some((name, count?.to_string()))).collect();
        let item = self.simple(item);
        let list = self.anonymous(SimpleBody::List(item));
        self.with_facets(list, facets, |_| None)
    }

    /// Whether a named value must be taken apart, as its members need different places in a union.
    fn needs_sorting(&mut self, id: ExprId, members: &Members) -> bool {
        members.are_several && self.grammar.size(id) > 1 && self.identity_role_of(id) != IdentityRole::None
    }

    /// Adds the alternatives of a value. `meta` has the documentation for it, which only a single value keeps.
    fn add_members(&mut self, id: ExprId, mut meta: Meta, members: &mut Members) {
        let grammar = self.grammar;
        let member = match &grammar[id] {
            Expr::Noted(note, _) if grammar[*note].name.is_some() && !self.needs_sorting(id, members) => {
                let preferred = |_: &Self| PreferredName::of_note(&grammar[*note]);
                self.named_type(Source::Simple(id), self.main.clone(), TypeKind::Simple, preferred)
            }
            Expr::Noted(note, inner) => {
                add_documentation(&mut meta, &grammar[*note].annotations);
                return self.add_members(*inner, meta, members);
            }
            _ if grammar.has(id, Has::TEXT) => builtin(Builtin::String),
            Expr::Data(datatype) if datatype.literal().is_some() => return self.add_value(datatype, meta, members),
            Expr::Data(datatype) if datatype.builtin() == Builtin::AnyUri && self.schema.is_xsd11() => {
                let uri = self.named_type(Source::Uri, self.main.clone(), TypeKind::Simple, |_| {
                    PreferredName::made_up("uri.reference", Span::NONE)
                });
                self.restricted(uri, datatype)
            }
            Expr::Data(datatype) => self.restricted(builtin(datatype.builtin()), datatype),
            Expr::List(tokens) => self.list(*tokens),
            // It gets a name, since Xerces 2.12.2 takes two anonymous members of a union for one type, and then skips
            // assertions (`xsd11/assertions-of-anonymous-types`).
            Expr::Except(..) if as_assertion(grammar, id).is_some() => {
                let sentence = as_assertion(grammar, id).unwrap_or_default().1;
                let words =
                    sentence.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty());
                let name = identifier(&words.skip(1).take(3).join("."));
                self.named_type(Source::Exception(id), self.main.clone(), TypeKind::Simple, |_| {
                    PreferredName::made_up(name, Span::NONE)
                })
            }
            // The fitter leaves only one other kind of exception: a value that must also match a pattern.
            Expr::Except(base, outside) => {
                let base = self.simple(*base);
                match grammar.parts(*outside).pop().map(|token| &grammar[token]) {
                    Some(Expr::Data(token)) => self.restricted(base, token),
                    _ => base,
                }
            }
            expr => {
                members.are_several = true;
                grammar.operands(id).iter().for_each(|&part| self.add_members(part, Meta::default(), members));
                // What is left is optional or empty, and so also takes blank text.
                if !matches!(expr, Expr::Choice(_)) {
                    let blank = Facet::new(FacetKind::Enumeration, Literal::default());
                    members.values.entry(Builtin::Token).or_default().push(blank);
                }
                return;
            }
        };
        let role = if members.are_several { self.identity_role_of(id) } else { IdentityRole::None };
        members.others.push((role, member));
    }
}
