//! Compiles syntax trees into a [`Program`]: it resolves each name once, and reports what no document could mend.

mod calls;
mod compiler;
mod expressions;
mod paths;
mod patterns;
mod types;

use compiler::Compiler;
pub use compiler::{FUNCTIONS, Scope, XSD};

use crate::error::Error;
use crate::program::{ExprId, FunctionId, Op, PatternId, Program};
use crate::syntax::{Expr, QName};

impl Program {
    /// Compiles an expression.
    pub fn expression(&mut self, expr: &Expr, scope: &Scope<'_>) -> Result<ExprId, Error> {
        let id = Compiler::new(self, scope).expression(expr)?;
        let id = self.cached(id);
        Ok(self.add(Op::Entry(id, scope.version)))
    }

    /// Compiles a pattern of XSLT, such as the context of a rule.
    pub fn pattern(&mut self, expr: &Expr, scope: &Scope<'_>) -> Result<PatternId, Error> {
        let alternatives = Compiler::new(self, scope).alternatives(expr)?;
        self.patterns.push(alternatives);
        Ok(PatternId(self.patterns.len() as u32 - 1))
    }

    /// Compiles the body of a function. It has no context item.
    pub fn define_function(
        &mut self,
        function: FunctionId,
        parameters: &[QName],
        body: &Expr,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        let mut compiler = Compiler::new(self, scope);
        compiler.locals = parameters.iter().map(|name| compiler.expand(name, "")).collect::<Result<_, _>>()?;
        let body = compiler.expression(body)?;
        self.functions[function.0 as usize] = Some(self.cached(body));
        Ok(())
    }
}
