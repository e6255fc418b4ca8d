//! Element declarations and wildcards, with what `xsi:type`, `xsi:nil` and value constraints make of their content.

use std::sync::Arc;

use hedgerow_conditions::Condition;
use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_grammar::{Expr, ExprId, Has, Memo, Name, NameSet, Role, Rule, RuleId, Span};
use hedgerow_xml::XSI;
use itertools::Itertools;

use super::lowering::{Declared, Instances, Lowering, Pending, annotations, scope_of};
use crate::any_content::any_content;
use crate::model::{Builtin11, DerivationMethods, ElementId, Item, Literal, Type};
use crate::options::ProcessContents;

impl Lowering<'_> {
    /// A declaration alone, without its substitutes. Its rule gets its content later, since that may lead back to it.
    pub(super) fn element(&mut self, id: ElementId) -> ExprId {
        let element = &self.components.schema[id];
        if element.is_abstract {
            return ExprId::NOT_ALLOWED;
        }
        if !self.rules.contains_key(&id) {
            let local = &element.name.local;
            let wanted = if element.is_global { local.clone() } else { format!("{local}.in.{}", self.owner).into() };
            let rule = Rule::new(wanted, self.grammar.names(element.name.clone().into()), ExprId::NOT_ALLOWED);
            let annotations = Arc::new(annotations(&element.meta));
            let rule = self.grammar.add_rule(Rule {
                declared: element.is_global,
                span: element.meta.span,
                annotations,
                ..rule
            });
            self.rules.insert(id, rule);
            self.waiting.push_back((rule, Pending::Declaration(id)));
        }
        self.grammar.element(self.rules[&id])
    }

    /// A global element, or any that may stand for it.
    pub(super) fn substitutable(&mut self, id: ElementId) -> ExprId {
        if let Some(&known) = self.particles.get(&Item::Element(id)) {
            return known;
        }
        let head = &self.components.schema[id];
        let members =
            self.components.substitution_group(id).into_iter().map(|member| self.element(member)).collect_vec();
        let mut any = self.grammar.choice(members.iter().copied());
        if members.len() > 1 {
            let role = Role::SubstitutesFor(head.name.clone());
            let suffix = if head.is_abstract { "" } else { ".group" };
            any = self.grammar.define_as(role, format!("{}{suffix}", head.name.local), head.meta.span, any);
        }
        *self.particles.entry(Item::Element(id)).or_insert(any)
    }

    /// What a wildcard matches: the global declarations that it looks up, and one rule for all its other names.
    pub(super) fn wildcard(&mut self, names: NameSet, mode: ProcessContents) -> ExprId {
        let key = (self.grammar.names(names.clone()), mode);
        if let Some(&known) = self.wildcards.get(&key) {
            return known;
        }
        let schema = self.components.schema;
        let is_checked = |id: &ElementId| mode != ProcessContents::Skip && names.contains(&schema[*id].name);
        let globals = self.components.global_elements().filter(is_checked).collect_vec();
        let mut members = globals.iter().map(|&id| self.element(id)).collect_vec();
        let scope = scope_of(&names);
        let label = self.grammar.names(names.minus(&globals.iter().map(|&id| schema[id].name.clone()).collect()));
        let name = format!("{scope}.{}", if mode == ProcessContents::Skip { "element" } else { "undeclared" });
        let rule = self.grammar.add_rule(Rule { declared: true, ..Rule::new(name, label, ExprId::NOT_ALLOWED) });
        self.waiting.push_back((rule, Pending::Undeclared(mode)));
        self.assessed_wildcards.extend((mode != ProcessContents::Skip).then_some(rule));
        members.push(self.grammar.element(rule));
        let mut any = self.grammar.choice(members);
        if !globals.is_empty() {
            any = self.grammar.define_as(Role::Wildcard, format!("{scope}.{}", mode.name()), Span::NONE, any);
        }
        *self.wildcards.entry(key).or_insert(any)
    }

    /// Gives each waiting rule its content, and those that this brings up.
    pub(super) fn fill_rules(&mut self) {
        while let Some((rule, pending)) = self.waiting.pop_front() {
            self.owner = self.grammar.label(rule).stem().into();
            self.grammar[rule].content = self.pending_content(rule, pending);
        }
    }

    fn pending_content(&mut self, rule: RuleId, pending: Pending) -> ExprId {
        let schema = self.components.schema;
        let declared = match pending {
            Pending::Undeclared(ProcessContents::Skip) => {
                let child = self.wildcard(NameSet::any(), ProcessContents::Skip);
                self.declarations.push((rule, None));
                let content = any_content(&mut self.grammar, child);
                return self.with_class(None, content);
            }
            Pending::Undeclared(mode) => Declared {
                kind: Type::Any,
                blocked: DerivationMethods::NONE,
                is_nillable: false,
                constrained: None,
                undeclared: Some(mode),
                alternative: None,
            },
            Pending::Declaration(id) => Declared {
                kind: schema.element_type(id),
                blocked: schema[id].blocked & DerivationMethods::OF_COMPLEX,
                is_nillable: schema[id].is_nillable && self.instances != Instances::Ignored,
                constrained: schema[id].constraint.as_ref().map(|_| id),
                undeclared: None,
                alternative: None,
            },
        };
        self.record_declarations(rule, &pending, declared);
        match pending {
            Pending::Declaration(id) if schema[id].alternatives.is_empty() => self.declared(declared),
            Pending::Declaration(id) if self.leaves_tests_to_validator() => self.any_alternative(id, declared),
            Pending::Declaration(id) => self.by_alternatives(id, declared),
            Pending::Undeclared(_) => self.declared(declared),
        }
    }

    /// The content of an element. Declarations that agree in all that bears on it share one expression.
    pub(super) fn declared(&mut self, declared: Declared) -> ExprId {
        if let Some(&known) = self.contents.get(&declared) {
            return known;
        }
        let content = match (self.instances, declared.undeclared) {
            // Such an element, and one of an abstract type, is valid only with an `xsi:type`.
            (Instances::Ignored, Some(ProcessContents::Strict)) => ExprId::NOT_ALLOWED,
            (Instances::Ignored, _) if self.components.is_abstract(declared.kind) => ExprId::NOT_ALLOWED,
            (Instances::Ignored, _) => self.instance(declared.kind, declared),
            (_, None) => self.content(declared),
            (_, Some(_)) if self.tests_see_xsi() => self.content(declared),
            (_, Some(_)) => {
                let parts = [self.idle_nil(), self.content(declared)];
                self.grammar.seq(parts)
            }
        };
        *self.contents.entry(declared).or_insert(content)
    }

    /// Without a declaration, `xsi:nil` is allowed and means nothing.
    fn idle_nil(&mut self) -> ExprId {
        let nil = self.xsi("nil", Ok(Builtin::Boolean.into()));
        self.grammar.optional(nil)
    }

    /// The content of an instance after its `xsi:type`. Assertions that can see the `xsi:` attributes are about all of it.
    fn with_xsi(&mut self, [named, body]: [ExprId; 2], kind: Type, declared: Declared) -> ExprId {
        if !self.tests_see_xsi() {
            return self.grammar.seq([named, body]);
        }
        let nil = if declared.undeclared.is_some() { self.idle_nil() } else { ExprId::EMPTY };
        let whole = self.grammar.seq([nil, named, body]);
        self.asserted(kind, declared, whole, None)
    }

    fn xsi(&mut self, local: &str, value: Result<Datatype, String>) -> ExprId {
        let names = self.grammar.names(Name::new(XSI, local).into());
        let value = value.map_or(ExprId::NOT_ALLOWED, |value| self.grammar.data(value));
        self.grammar.attribute(names, value)
    }

    /// The `xsi:type` that names this type, if it has a name.
    fn xsi_type(&mut self, kind: Type) -> ExprId {
        let Some(name) = self.components.schema.type_name(kind) else { return ExprId::NOT_ALLOWED };
        let scope = Literal { scope: Arc::new([(Arc::default(), name.namespace)]), ..Literal::default() };
        self.xsi("type", Datatype::value(Builtin::QName, &name.local, &scope))
    }

    fn can_be_named(&self, kind: Type) -> bool {
        !(self.instances == Instances::InVerdictOfXsd10 && matches!(kind, Type::Builtin11(_)))
    }

    /// The content of an `anyURI` of XSD 1.1, which is any token, with only the values that XSD 1.0 gives that type.
    fn as_uri_of_xsd10(&mut self, content: ExprId) -> ExprId {
        let [token, uri] = [Builtin::Token, Builtin::AnyUri].map(|builtin| self.grammar.data(builtin.into()));
        self.grammar
            .map_leaves(content, Has::DATA, &mut Memo::default(), &mut |_, leaf| if leaf == token { uri } else { leaf })
    }

    /// The content of an element: a choice between its declared type and those that `xsi:type` can name in its place.
    fn content(&mut self, declared: Declared) -> ExprId {
        let Declared { kind, blocked, .. } = declared;
        if self.instances == Instances::Needed && !self.components.is_abstract(kind) {
            let must_name_one = declared.undeclared == Some(ProcessContents::Strict);
            let body = if must_name_one { ExprId::NOT_ALLOWED } else { self.instance(kind, declared) };
            return self.with_xsi([ExprId::EMPTY, body], kind, declared);
        }
        let schema = self.components.schema;
        let names_builtins = self.instances == Instances::All
            || matches!(kind, Type::Any | Type::AnySimple | Type::Builtin11(Builtin11::AnyAtomic));
        let mut others = self.components.substitutable_types(kind, blocked);
        others.extend(if names_builtins { self.components.substitutable_builtins(kind, blocked) } else { Vec::new() });
        others.retain(|&other| self.can_be_named(other));
        let name = schema.type_name(kind);
        let is_plain = !declared.is_nillable && declared.constrained.is_none();
        let mut alternatives = Vec::new();
        if !self.components.is_abstract(kind) {
            let mut own = if (names_builtins || kind.item().is_some()) && self.can_be_named(kind) {
                self.xsi_type(kind)
            } else {
                ExprId::NOT_ALLOWED
            };
            // Below a strict wildcard, an element without a declaration must name its type.
            if declared.undeclared != Some(ProcessContents::Strict) {
                own = self.grammar.optional(own);
            }
            let body = self.instance(kind, declared);
            // A complex type that nothing derives from, and that stands nowhere else, can hold its own `xsi:type`.
            let stands_alone = is_plain
                && others.is_empty()
                && !self.has_untyped_elements
                && self.components.complex(kind).assertions.is_empty();
            if let (Expr::Noted(note, inner), Type::Complex(_)) = (self.grammar[body].clone(), kind)
                && stands_alone
                && name.is_some()
            {
                let whole = self.grammar.seq([own, inner]);
                return self.grammar.noted(note, whole);
            }
            alternatives.push(self.with_xsi([own, body], kind, declared));
        }
        for &other in &others {
            let mut parts = [self.xsi_type(other), self.instance(other, declared)];
            if (self.instances, other) == (Instances::InVerdictOfXsd10, Type::Builtin(Builtin::AnyUri)) {
                parts[1] = self.as_uri_of_xsd10(parts[1]);
            }
            alternatives.push(self.with_xsi(parts, other, declared));
        }
        let any = self.grammar.choice(alternatives);
        let Some(name) = name.filter(|_| !others.is_empty() || (is_plain && kind.item().is_some())) else { return any };
        let suffix = if others.is_empty() { "content" } else { "or.derived" };
        let span = kind.item().map(|item| schema.meta(item).span).unwrap_or_default();
        self.grammar.define_as(Role::TypesFor(name.clone()), format!("{}.{suffix}", name.local), span, any)
    }

    /// The content of a declared element that has this type.
    fn instance(&mut self, kind: Type, declared: Declared) -> ExprId {
        self.instance_types.push((declared, kind));
        let content = self.nil_or_filled(kind, declared);
        self.with_class(Some((declared, kind)), content)
    }

    fn nil_or_filled(&mut self, kind: Type, declared: Declared) -> ExprId {
        let lowered = self.complex(kind);
        let constraint = declared.constrained.and_then(|id| self.components.schema[id].constraint.as_ref());
        let is_fixed = constraint.is_some_and(|constraint| constraint.is_fixed);
        let complex = self.components.complex(kind);
        let text_alone = is_fixed.then(|| self.components.space(Type::AnySimple));
        let mut body = lowered.whole;
        // An element with no content at all takes the value.
        if let Some((constraint, space)) = constraint.zip(complex.space().or(text_alone))
            && (is_fixed || !self.takes(space, &Literal::default()) || self.fails_assertions(space, &constraint.value))
        {
            let literal = &constraint.value;
            let mut value = if is_fixed { self.fixed(space, literal) } else { self.with_default(space, literal) };
            let nothing = Datatype::value(Builtin::String, "", &Detached);
            let nothing = nothing.map_or(ExprId::NOT_ALLOWED, |nothing| self.grammar.data(nothing));
            if self.takes(space, literal) || space.has_xsd11_value(&literal.text) {
                value = self.grammar.choice([value, nothing]);
            } else if self.takes(space, &Literal::default()) && !is_fixed {
                value = self.grammar.except(value, nothing);
            }
            let takes_text =
                complex.space().is_some() || (complex.is_mixed() && self.grammar.nullable(lowered.children));
            body = if takes_text { self.grammar.seq([lowered.attributes, value]) } else { ExprId::NOT_ALLOWED };
        }
        let body = self.asserted_without_xsi(kind, declared, body, Condition::FALSE);
        if !declared.is_nillable {
            return body;
        }
        let [yes, no] =
            ["true", "false"].map(|text| self.xsi("nil", Datatype::value(Builtin::Boolean, text, &Detached)));
        let no = self.grammar.optional(no);
        let filled = self.grammar.seq([no, body]);
        // An element with a fixed value cannot be nil. Any other keeps its attributes when it is.
        let empty = if is_fixed {
            ExprId::NOT_ALLOWED
        } else {
            self.asserted_without_xsi(kind, declared, lowered.attributes, Condition::TRUE)
        };
        let nil = self.grammar.seq([yes, empty]);
        self.grammar.choice([filled, nil])
    }
}
