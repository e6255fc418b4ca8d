//! The state of compiling one expression, and the resolution of names.

use std::sync::Arc;

use hedgerow_xml::{Name, namespace_in};

use crate::error::Error;
use crate::program::{ExprId, Host, Op, Program, ScopeId, Statics, VariableId, Version};
use crate::sequence::Sequence;
use crate::syntax::{Expr, QName};

/// The namespace of the standard functions.
pub const FUNCTIONS: &str = "http://www.w3.org/2005/xpath-functions";
/// The namespace of the built-in types.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema";

/// What is in scope where an expression stands.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    /// Pairs of prefix and namespace. Later ones hide earlier ones, and the empty prefix does not count.
    pub namespaces: &'a [(Arc<str>, Arc<str>)],
    /// The namespace of elements and types whose names have no prefix.
    pub default_namespace: &'a str,
    /// Later ones hide earlier ones.
    pub variables: &'a [(Name, VariableId)],
    /// How values are converted.
    pub version: Version,
    /// The language around it.
    pub host: Host,
    /// The address of its file, against which `doc` resolves a relative one.
    pub base_uri: &'a str,
}

pub(super) struct Compiler<'a> {
    pub program: &'a mut Program,
    pub scope: &'a Scope<'a>,
    /// The parameters, and the variables of the clauses around the part at hand.
    pub locals: Vec<Name>,
}

impl<'a> Compiler<'a> {
    pub fn new(program: &'a mut Program, scope: &'a Scope<'a>) -> Self {
        Self { program, scope, locals: Vec::new() }
    }

    pub fn namespace(&self, prefix: &str) -> Result<&'a str, Error> {
        namespace_in(self.scope.namespaces, prefix)
            .ok_or_else(|| Error::new("XPST0081", format!("the prefix `{prefix}` is not declared")))
    }

    /// The expanded name, which is in `default` if it has no prefix.
    pub fn expand(&self, name: &QName, default: &str) -> Result<Name, Error> {
        let namespace = if name.prefix.is_empty() { default } else { self.namespace(&name.prefix)? };
        Ok(Name::new(namespace, &*name.local))
    }

    pub fn variable(&mut self, written: &QName) -> Result<ExprId, Error> {
        let name = self.expand(written, "")?;
        let local = self.locals.iter().rposition(|local| *local == name).map(|index| Op::Local(index as u32));
        let declared = || self.scope.variables.iter().rfind(|known| known.0 == name).map(|known| Op::Variable(known.1));
        let undeclared = || Error::new("XPST0008", format!("the variable `${written}` is not declared"));
        Ok(self.program.add(local.or_else(declared).ok_or_else(undeclared)?))
    }

    /// A value that is known now. `syntax` must mean that value in any scope.
    pub fn constant(&mut self, syntax: &Expr, value: Sequence) -> ExprId {
        let index = self.program.constants.insert_full(syntax.clone(), value.shared()).0;
        self.program.add(Op::Constant(index as u32))
    }

    /// The scope, for an operation that needs it as it runs.
    pub fn statics(&mut self) -> ScopeId {
        let default = ("".into(), self.scope.default_namespace.into());
        let namespaces = self.scope.namespaces.iter().cloned().chain([default]).collect();
        ScopeId(self.program.scopes.insert_full(Statics { namespaces, base_uri: self.scope.base_uri.into() }).0 as u32)
    }

    /// Refuses a construct of XPath 3 where the host has only 2.0.
    pub fn needs_xpath3(&self, construct: &str) -> Result<(), Error> {
        match self.scope.host {
            Host::Xslt => Ok(()),
            Host::Xsd => Err(Error::new("XPST0003", format!("{construct} is not part of XPath 2.0"))),
        }
    }
}
