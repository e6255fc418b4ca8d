//! Compiles the rules of one phase into one program.

use std::borrow::Cow;

use hedgerow_grammar::{Diagnostic, Span};
use hedgerow_xml::{Name, namespace_in};
use hedgerow_xpath::syntax::{Expr, QName};
use hedgerow_xpath::{ExprId, Extent, Host, PatternId, Program, Scope, VariableId, Version};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::model::{Assertion, Binding, Message, Pattern, Piece, Rule, RuleSet, Variable, XPath};

type Outcome<T> = Result<T, Diagnostic>;

/// The rules of one phase, ready to run. Many threads can use it at once.
pub struct Checker {
    pub(super) rules: RuleSet,
    /// The phase that was asked for.
    pub(super) phase: Option<String>,
    pub(super) program: Program,
    /// The active patterns in order, each with its index in the rule set.
    pub(super) patterns: Vec<(usize, CompiledPattern)>,
    /// What the rules read by a literal address, each with the URI that it is relative to.
    pub addresses: Vec<(String, String)>,
}

pub(super) struct CompiledPattern {
    /// The document nodes of its `documents`.
    pub documents: Option<ExprId>,
    pub rules: Vec<CompiledRule>,
}

pub(super) struct CompiledRule {
    pub context: PatternId,
    pub assertions: Vec<CompiledAssertion>,
}

pub(super) struct CompiledAssertion {
    pub test: ExprId,
    pub subject: Option<ExprId>,
    /// The expressions in its message, then those in its diagnostics, and then those in its properties.
    pub values: Vec<ExprId>,
}

impl Checker {
    /// Compiles the [`active`](RuleSet::active) patterns. `uris` are the addresses of the rules' files, in their order.
    pub fn new(rules: RuleSet, phase: Option<&str>, uris: &[String]) -> Result<Self, Diagnostic> {
        let (Compiler { program, addresses, .. }, patterns) = Compiler::compile(&rules, phase, uris)?;
        let patterns = rules.active_indices(phase).into_iter().zip(patterns).collect();
        let addresses = addresses.into_iter().unique().collect();
        Ok(Self { rules, phase: phase.map(String::from), program, patterns, addresses })
    }

    /// What it was made from.
    pub fn rules(&self) -> &RuleSet {
        &self.rules
    }

    /// Finds what is wrong in the phases that were not chosen.
    pub fn check_other_phases(&self) -> Result<(), Diagnostic> {
        let chosen = self.rules.phase(self.phase.as_deref()).map(|phase| &phase.id);
        let mut others = self.rules.phases.iter().filter(|phase| Some(&phase.id) != chosen);
        others.try_for_each(|phase| Compiler::compile(&self.rules, Some(&phase.id), &[]).map(drop))
    }
}

struct Compiler<'a> {
    rules: &'a RuleSet,
    uris: &'a [String],
    program: Program,
    /// The variables in scope. Later ones hide earlier ones.
    variables: Vec<(Name, VariableId)>,
    addresses: Vec<(String, String)>,
}

impl<'a> Compiler<'a> {
    fn compile(rules: &'a RuleSet, phase: Option<&str>, uris: &'a [String]) -> Outcome<(Self, Vec<CompiledPattern>)> {
        let mut this = Self { rules, uris, program: Program::new(), variables: Vec::new(), addresses: Vec::new() };
        let active = rules.active(phase).collect_vec();
        let of_phase = rules.phase(phase).map_or(&[][..], |phase| &phase.variables);

        // Global variables and functions may refer to each other in any order, so all are declared first.
        let globals = rules.variables.iter().chain(of_phase).collect_vec();
        let global_ids: Vec<_> = globals.iter().map(|global| this.declare(global, Extent::Document)).try_collect()?;
        let mut pattern_ids = Vec::new();
        for pattern in &active {
            let own = pattern.variables.iter().map(|variable| this.declare(variable, Extent::Document));
            pattern_ids.push(own.collect::<Outcome<Vec<_>>>()?);
        }
        // Where several patterns have a variable of one name, the other patterns see the first.
        this.variables = pattern_ids.iter().rev().flatten().chain(&global_ids).cloned().collect();
        this.functions()?;
        this.keys()?;
        globals.iter().zip(&global_ids).try_for_each(|(global, declared)| this.define(global, declared.1))?;

        let patterns =
            active.iter().zip(&pattern_ids).map(|(pattern, own)| this.pattern(pattern, own)).try_collect()?;
        Ok((this, patterns))
    }

    /// Calls the program with the scope of an expression, and places its complaint.
    fn in_scope<T>(
        &mut self,
        xpath: &XPath,
        compile: impl FnOnce(&mut Program, &Scope<'_>) -> Result<T, hedgerow_xpath::Error>,
    ) -> Outcome<T> {
        let namespaces = match &*xpath.own_prefixes {
            [] => Cow::Borrowed(&*self.rules.namespaces),
            own => [&self.rules.namespaces, own].concat().into(),
        };
        let scope = Scope {
            namespaces: &namespaces,
            default_namespace: "",
            variables: &self.variables,
            version: match self.rules.binding {
                Binding::Xslt => Version::XPath1,
                Binding::Xslt2 | Binding::Xslt3 => Version::XPath2,
            },
            host: Host::Xslt,
            base_uri: self.uris.get(xpath.span.file.index()).or(self.uris.first()).map_or("", |uri| uri),
        };
        // Few expressions read a document, and their text tells so more quickly than their tree.
        if xpath.text.is_empty() || xpath.text.contains("doc") {
            xpath.expr.any(&mut |part| {
                let arguments = ["document", "doc", "doc-available"].iter().find_map(|name| part.arguments(name));
                if let Some([Expr::Text(href)]) = arguments {
                    self.addresses.push((href.clone(), scope.base_uri.into()));
                }
                false
            });
        }
        compile(&mut self.program, &scope).map_err(|error| {
            let problem = Diagnostic::new(xpath.span, error.message);
            if error.code == "XPST0081" { problem.help("declare it with an `ns` element") } else { problem }
        })
    }

    fn expression(&mut self, xpath: &XPath) -> Outcome<ExprId> {
        self.in_scope(xpath, |program, scope| program.expression(&xpath.expr, scope))
    }

    fn context(&mut self, xpath: &XPath) -> Outcome<PatternId> {
        self.in_scope(xpath, |program, scope| program.pattern(&xpath.expr, scope))
    }

    /// The expanded name of the declaration that has this expression.
    fn name(&self, name: &QName, value: &XPath) -> Outcome<Name> {
        let declared = [&value.own_prefixes[..], &self.rules.namespaces].into_iter();
        let namespace = declared.filter_map(|bindings| namespace_in(bindings, &name.prefix)).next();
        let undeclared = || Diagnostic::new(value.span, format!("the prefix of `{name}` is not declared"));
        Ok(Name::new(namespace.ok_or_else(undeclared)?, &*name.local))
    }

    fn declare(&mut self, variable: &Variable, extent: Extent) -> Outcome<(Name, VariableId)> {
        Ok((self.name(&variable.name, &variable.value)?, self.program.declare_variable(extent)))
    }

    fn define(&mut self, variable: &Variable, id: VariableId) -> Outcome<()> {
        let value = self.expression(&variable.value)?;
        self.program.define_variable(id, value);
        Ok(())
    }

    fn functions(&mut self) -> Outcome<()> {
        let mut places = FxHashMap::<_, Span>::default();
        let mut ids = Vec::new();
        for function in &self.rules.functions {
            let (name, arity) = (self.name(&function.name, &function.body)?, function.parameters.len());
            ids.push(self.program.declare_function(name.clone(), arity));
            // A library of functions may be included twice, so only another place is another definition.
            if let Some(first) =
                places.insert((name, arity), function.body.span).filter(|&first| first != function.body.span)
            {
                let message = format!("the function `{}` is defined twice", function.name);
                return Err(Diagnostic::new(function.body.span, message).related(first, "first here"));
            }
        }
        self.rules.functions.iter().zip(ids).try_for_each(|(function, id)| {
            self.in_scope(&function.body, |program, scope| {
                program.define_function(id, &function.parameters, &function.body.expr, scope)
            })
        })
    }

    fn keys(&mut self) -> Outcome<()> {
        for key in &self.rules.keys {
            let (name, nodes) = (self.name(&key.name, &key.matches)?, self.context(&key.matches)?);
            let values = self.expression(&key.value)?;
            self.program.define_key(name, nodes, values);
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: &Pattern, own: &[(Name, VariableId)]) -> Outcome<CompiledPattern> {
        let outer = self.variables.len();
        self.variables.extend_from_slice(own);
        pattern.variables.iter().zip(own).try_for_each(|(variable, declared)| self.define(variable, declared.1))?;
        // The addresses are relative to the document that is validated, and `/` says so to `document`.
        let load = |addresses: &XPath| {
            let root = Expr::Path(vec![hedgerow_xpath::syntax::Selection::Document.into()]);
            let call = Expr::call("document", [Expr::clone(&addresses.expr), root]);
            self.in_scope(addresses, |program, scope| program.expression(&call, scope))
        };
        let documents = pattern.documents.as_ref().map(load).transpose()?;
        let rules = pattern.rules.iter().map(|rule| self.rule(rule)).try_collect()?;
        self.variables.truncate(outer);
        Ok(CompiledPattern { documents, rules })
    }

    fn rule(&mut self, rule: &Rule) -> Outcome<CompiledRule> {
        let context = self.context(&rule.context)?;
        let outer = self.variables.len();
        let mut assertions = Vec::with_capacity(rule.assertions.len());
        for assertion in &rule.assertions {
            self.bring_into_scope(&rule.variables[self.variables.len() - outer..assertion.variables_in_scope])?;
            assertions.push(self.assertion(assertion)?);
        }
        // No assertion can use the rest, but they may have mistakes.
        self.bring_into_scope(&rule.variables[self.variables.len() - outer..])?;
        self.variables.truncate(outer);
        Ok(CompiledRule { context, assertions })
    }

    fn bring_into_scope(&mut self, variables: &[Variable]) -> Outcome<()> {
        for variable in variables {
            let declared = self.declare(variable, Extent::Focus)?;
            self.define(variable, declared.1)?;
            self.variables.push(declared);
        }
        Ok(())
    }

    fn assertion(&mut self, assertion: &Assertion) -> Outcome<CompiledAssertion> {
        let details = assertion.diagnostics.iter().chain(&assertion.properties).map(|detail| &detail.message);
        let pieces = [&assertion.message].into_iter().chain(details).flat_map(|Message(pieces)| pieces);
        let values = pieces.filter_map(|piece| match piece {
            Piece::Value(value) | Piece::Copy(value) => Some(value),
            _ => None,
        });
        Ok(CompiledAssertion {
            test: self.expression(&assertion.test)?,
            subject: assertion.subject.as_ref().map(|subject| self.expression(subject)).transpose()?,
            values: values.map(|value| self.expression(value)).try_collect()?,
        })
    }
}
