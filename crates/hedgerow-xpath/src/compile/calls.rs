//! Compiles function calls.

use std::sync::{Arc, OnceLock};

use hedgerow_xml::Name;
use itertools::Itertools;

use super::compiler::{Compiler, FUNCTIONS, XSD};
use crate::atomic::Atomic;
use crate::error::Error;
use crate::functions::{Implicit, Needs, library};
use crate::program::{ExprId, FunctionId, Host, Op};
use crate::syntax::{Expr, QName, SingleType};

impl Compiler<'_> {
    pub(super) fn call(&mut self, written: &QName, arguments: &[Expr]) -> Result<ExprId, Error> {
        let name = self.expand(written, FUNCTIONS)?;
        let op = match (&*name.namespace, arguments) {
            (FUNCTIONS, _) => match self.operation(&name.local, arguments)? {
                Some(op) => op,
                None => return self.built_in(written, arguments),
            },
            (XSD, [value]) => Op::Cast(self.cast(value, &SingleType { name: written.clone(), is_optional: true })?),
            (XSD, _) => return Err(wrong_arity(written, arguments.len())),
            _ => Op::Invoke(self.defined(written, name, arguments.len())?, self.all(arguments)?),
        };
        Ok(self.program.add(op))
    }

    fn defined(&self, written: &QName, name: Name, arity: usize) -> Result<FunctionId, Error> {
        match self.program.functions.get_index_of(&(name.clone(), arity)) {
            Some(index) => Ok(FunctionId(index as u32)),
            None if self.program.functions.keys().any(|known| known.0 == name) => Err(wrong_arity(written, arity)),
            None => Err(unknown(written)),
        }
    }

    /// The functions that are operations of their own, because they need the focus or do not evaluate all of their
    /// argument.
    fn operation(&mut self, local: &str, arguments: &[Expr]) -> Result<Option<Op>, Error> {
        Ok(Some(match (local, arguments) {
            ("position", []) => Op::Position,
            ("last", []) => Op::Last,
            ("current", []) if self.scope.host == Host::Xslt => Op::Current,
            ("true", []) => Op::And(self.scope.host, Vec::new()),
            ("false", []) => Op::Or(self.scope.host, Vec::new()),
            ("not", [value]) => Op::Not(self.expression(value)?),
            ("boolean", [value]) => Op::Boolean(self.expression(value)?),
            ("exists", [value]) => Op::Exists(self.expression(value)?),
            ("empty", [_]) => Op::Not(self.call(&"exists".into(), arguments)?),
            ("concat", [_, _, ..]) => Op::Concatenate(self.scope.version, self.all(arguments)?),
            ("position" | "last" | "true" | "false" | "not" | "boolean" | "exists" | "empty" | "concat", _) => {
                return Err(wrong_arity(&local.into(), arguments.len()));
            }
            _ => return Ok(None),
        }))
    }

    fn built_in(&mut self, written: &QName, arguments: &[Expr]) -> Result<ExprId, Error> {
        let (index, _, function) = library().get_full(&*written.local).ok_or_else(|| unknown(written))?;
        if function.host == Host::Xslt {
            self.needs_xpath3(&format!("the function `{written}`"))
                .map_err(|error| Error { code: "XPST0017", ..error })?;
        }
        let mut arguments = self.all(arguments)?;
        let given = arguments.len();
        if given + 1 == function.parameters.len() {
            arguments.extend(match function.implicit {
                Implicit::Nothing => None,
                Implicit::Item => Some(self.program.add(Op::Here)),
                Implicit::Text => Some(self.call(&"string".into(), &[])?),
                Implicit::Root => Some(self.program.add(Op::Root)),
            });
        }
        if !(function.required..=function.parameters.len()).contains(&arguments.len()) {
            return Err(wrong_arity(written, given));
        }
        let regex =
            if let Needs::Regex { flags } = function.needs { self.literal_regex(&arguments, flags) } else { None };
        let scope = (function.needs == Needs::Scope).then(|| self.statics());
        let op = Op::Call { function: index as u32, arguments, version: self.scope.version, scope };
        let id = self.program.add_yielding(op, function.yields);
        if let Some((pattern, flags)) = regex {
            self.program.regexes.insert(id, (pattern, flags, OnceLock::new()));
        }
        Ok(id)
    }

    /// The regular expression, which is the second argument, and its flags, if both are literals.
    fn literal_regex(&self, arguments: &[ExprId], flags: usize) -> Option<(Arc<str>, Arc<str>)> {
        let literal = |&id: &ExprId| match &**self.program.constant(id)? {
            [only] => only.atomic().and_then(Atomic::as_text).cloned(),
            _ => None,
        };
        Some((literal(arguments.get(1)?)?, arguments.get(flags).map_or(Some(Arc::default()), literal)?))
    }
}

/// Functions of XSLT and of XPath 3 that rules are known to use, so that a message does not take them for slips.
const UNSUPPORTED: &str = "analyze-string contains-token current-group current-grouping-key element-available filter \
    fold-left fold-right for-each format-date format-dateTime format-integer format-time function-available has-children \
    innermost outermost parse-xml path regex-group serialize system-property type-available unparsed-entity-public-id \
    unparsed-entity-uri unparsed-text unparsed-text-available unparsed-text-lines";

fn unknown(name: &QName) -> Error {
    let fault = if UNSUPPORTED.split(' ').contains(&&*name.local) { "supported" } else { "known" };
    Error::new("XPST0017", format!("the function `{name}` is not {fault}"))
}

fn wrong_arity(name: &QName, arity: usize) -> Error {
    let arguments = if arity == 1 { "argument" } else { "arguments" };
    Error::new("XPST0017", format!("the function `{name}` cannot be called with {arity} {arguments}"))
}
