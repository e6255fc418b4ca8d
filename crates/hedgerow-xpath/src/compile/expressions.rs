//! Compiles literals, operators and clauses.

use itertools::Itertools;

use super::compiler::Compiler;
use crate::atomic::{Arithmetic, Atomic};
use crate::error::Error;
use crate::program::{Construction, ExprId, Op, SetOperator, Yield};
use crate::syntax::{Binder, Comparison, Constructor, Expr, Operator, QName};

impl Compiler<'_> {
    pub(super) fn all(&mut self, exprs: &[Expr]) -> Result<Vec<ExprId>, Error> {
        exprs.iter().map(|expr| self.expression(expr)).collect()
    }

    /// An expression of which only the effective boolean value counts. If it is kept, then only that value is.
    pub(super) fn truth(&mut self, expr: &Expr) -> Result<ExprId, Error> {
        let id = self.expression(expr)?;
        Ok(if self.program.yields(id) == Yield::Boolean { id } else { self.program.add(Op::Boolean(id)) })
    }

    pub(super) fn expression(&mut self, expr: &Expr) -> Result<ExprId, Error> {
        let version = self.scope.version;
        let op = match expr {
            Expr::Text(text) => return Ok(self.constant(expr, Atomic::string(&**text).into())),
            Expr::Number(number) => return Ok(self.constant(expr, Atomic::number_literal(number)?.into())),
            Expr::Variable(name) => return self.variable(name),
            Expr::Path(steps) => return self.path(steps),
            Expr::Call(name, arguments) => return self.call(name, arguments),
            Expr::Sequence(items) => {
                let items = self.all(items)?;
                let known: Option<Vec<_>> = items.iter().map(|&item| self.program.constant(item)).collect();
                match known {
                    // A list of codes is made only once.
                    Some(known) => {
                        let value = known.into_iter().flat_map(|item| item.iter().cloned()).collect();
                        return Ok(self.constant(expr, value));
                    }
                    None => Op::Sequence(items),
                }
            }
            Expr::Here => Op::Here,
            Expr::Or(parts) => Op::Or(self.scope.host, parts.iter().map(|part| self.truth(part)).try_collect()?),
            Expr::And(parts) => Op::And(self.scope.host, parts.iter().map(|part| self.truth(part)).try_collect()?),
            Expr::Union(parts) => Op::Union(self.all(parts)?),
            Expr::Binary(left, operator, right) => self.binary(left, *operator, right)?,
            Expr::Unary(sign, value) => Op::Sign(*sign, version, self.expression(value)?),
            Expr::If(parts) => {
                Op::If([self.truth(&parts[0])?, self.expression(&parts[1])?, self.expression(&parts[2])?])
            }
            Expr::Bind(binder, name, value, body) => self.clause(*binder, name, value, body)?,
            Expr::InstanceOf(value, kind) => Op::InstanceOf(self.expression(value)?, self.sequence_type(kind)?),
            Expr::TreatAs(value, kind) => Op::Treat(self.expression(value)?, self.sequence_type(kind)?),
            Expr::Coerce(value, kind) => Op::Coerce(self.expression(value)?, self.sequence_type(kind)?, version),
            Expr::Cast(value, target) => Op::Cast(self.cast(value, target)?),
            Expr::Castable(value, target) => Op::Castable(self.cast(value, target)?),
            Expr::Construct(constructor) => self.constructor(constructor)?,
        };
        Ok(self.program.add(op))
    }

    fn binary(&mut self, left: &Expr, operator: Operator, right: &Expr) -> Result<Op, Error> {
        let (left, right, version) = (self.expression(left)?, self.expression(right)?, self.scope.version);
        let arithmetic = |operator| Op::Arithmetic(operator, version, left, right);
        Ok(match operator {
            Operator::General(comparison) => Op::General(comparison, version, left, right),
            Operator::Value(comparison) => Op::Value(comparison, left, right),
            Operator::Is => Op::Order(Comparison::Equal, left, right),
            Operator::Precedes => Op::Order(Comparison::Less, left, right),
            Operator::Follows => Op::Order(Comparison::Greater, left, right),
            Operator::To => Op::Range(version, left, right),
            Operator::Add => arithmetic(Arithmetic::Add),
            Operator::Subtract => arithmetic(Arithmetic::Subtract),
            Operator::Multiply => arithmetic(Arithmetic::Multiply),
            Operator::Divide => arithmetic(Arithmetic::Divide),
            Operator::IntegerDivide => arithmetic(Arithmetic::IntegerDivide),
            Operator::Modulo => arithmetic(Arithmetic::Modulo),
            Operator::Intersect => Op::Set(SetOperator::Intersect, left, right),
            Operator::Except => Op::Set(SetOperator::Except, left, right),
            Operator::Concatenate => self.needs_xpath3("`||`").map(|()| Op::Concatenate(version, vec![left, right]))?,
            Operator::Map => self.needs_xpath3("`!`").map(|()| Op::Map(left, right))?,
        })
    }

    fn clause(&mut self, binder: Binder, name: &QName, value: &Expr, body: &Expr) -> Result<Op, Error> {
        if binder == Binder::Let {
            self.needs_xpath3("`let`")?;
        }
        let (value, local) = (self.expression(value)?, self.locals.len() as u32);
        self.locals.push(self.expand(name, "")?);
        let body =
            if matches!(binder, Binder::Some | Binder::Every) { self.truth(body) } else { self.expression(body) };
        self.locals.pop();
        Ok(Op::Bind(binder, local, value, body?))
    }

    fn constructor(&mut self, constructor: &Constructor) -> Result<Op, Error> {
        let (construction, content) = match constructor {
            Constructor::Document(content) => (Construction::Document, content),
            Constructor::Element { name, content } => {
                (Construction::Element(self.expand(name, "")?, name.to_string().into()), content)
            }
            Constructor::Attribute { name, value } => {
                (Construction::Attribute(self.expand(name, "")?, name.to_string().into()), value)
            }
            Constructor::Text { value, separator } => {
                (Construction::Text { separator: separator.as_str().into(), version: self.scope.version }, value)
            }
        };
        Ok(Op::Construct(construction, self.expression(content)?))
    }
}
