//! The entry points, and what each operation does.

use hedgerow_datatypes::Builtin;

use super::evaluator::{Evaluator, Focus};
use crate::atomic::{Arithmetic, Atomic, AtomicType};
use crate::error::Error;
use crate::functions::{Call, MAX_ARITY, library};
use crate::program::{Cast, ExprId, Host, ItemKind, Op, SetOperator, Type, Version};
use crate::sequence::{Item, Sequence};
use crate::syntax::{Occurrence, Sign};

/// The type of the arguments of `concat`.
const OPTIONAL_VALUE: Type = Type { item: ItemKind::Atomic(AtomicType::Any), occurrence: Occurrence::ZeroOrOne };
/// The type of the operands of `to`.
const OPTIONAL_INTEGER: Type =
    Type { item: ItemKind::Atomic(AtomicType::Xsd(Builtin::Integer)), occurrence: Occurrence::ZeroOrOne };

impl Evaluator<'_> {
    /// The value of an expression at the focus.
    pub fn evaluate(&mut self, id: ExprId) -> Result<Sequence, Error> {
        self.apart(self.current, |this, focus| this.value(id, focus))
    }

    /// Its effective boolean value.
    pub fn test(&mut self, id: ExprId) -> Result<bool, Error> {
        self.apart(self.current, |this, focus| this.truth(id, focus))
    }

    /// Its value as `xsl:value-of` writes it: all items with spaces between them, or in XPath 1.0 only the first.
    pub fn text(&mut self, id: ExprId) -> Result<String, Error> {
        let version = if let Op::Entry(_, version) = *self.program.op(id) { version } else { Version::XPath2 };
        let value = self.evaluate(id)?;
        self.simple_content(&value, " ", version)
    }

    pub(super) fn extend(&mut self, sequence: &mut Sequence, more: Sequence) -> Result<(), Error> {
        self.spend_on_items(sequence.len(), more.len())?;
        sequence.append(more);
        Ok(())
    }

    /// The effective boolean value.
    pub(super) fn truth(&mut self, id: ExprId, focus: &Focus) -> Result<bool, Error> {
        let program = self.program;
        self.nested(|this| match *program.op(id) {
            Op::Or(host, ref parts) => this.some_is(true, host, parts, focus),
            Op::And(host, ref parts) => Ok(!this.some_is(false, host, parts, focus)?),
            Op::Not(only) => Ok(!this.truth(only, focus)?),
            Op::Boolean(only) | Op::Entry(only, _) => this.truth(only, focus),
            Op::Exists(only) => this.exists(only, focus),
            Op::General(comparison, version, left, right) => this.general(comparison, version, [left, right], focus),
            _ if program.yields_nodes(id) => this.exists(id, focus),
            _ => this.value(id, focus)?.effective_boolean(),
        })
    }

    /// Whether some operand has the wanted value. XPath leaves open whether an error before that one counts (3.6).
    ///
    /// In an assertion it does, as in Xerces and xmlschema. In XSLT it does not: Saxon tries the cheaper operand first, so
    /// rules have come to rely on a guard on either side.
    fn some_is(&mut self, wanted: bool, host: Host, parts: &[ExprId], focus: &Focus) -> Result<bool, Error> {
        let mut first_error = None;
        for &part in parts {
            match self.truth(part, focus) {
                Ok(truth) if truth == wanted => return Ok(true),
                Ok(_) => {}
                Err(error) if host == Host::Xsd || error.is_exhausted() => return Err(error),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        first_error.map_or(Ok(false), Err)
    }

    pub(super) fn value(&mut self, id: ExprId, focus: &Focus) -> Result<Sequence, Error> {
        self.nested(|this| this.operation(id, focus))
    }

    fn operation(&mut self, id: ExprId, focus: &Focus) -> Result<Sequence, Error> {
        let program = self.program;
        match *program.op(id) {
            Op::Constant(index) => Ok(program.constants[index as usize].clone()),
            Op::Here => Ok(focus.item()?.clone().into()),
            Op::Root => self.document_root(focus.node()?).map(Sequence::from),
            Op::Current => Ok(self.current.map(Focus::on).unwrap_or_default().item()?.clone().into()),
            Op::Position => focus.item().map(|_| focus.position.into()),
            Op::Last => focus.item().map(|_| focus.size.into()),
            Op::Variable(variable) => self.variable(variable),
            Op::Local(local) => self.local(local),
            Op::Or(..) | Op::And(..) | Op::Not(_) | Op::Boolean(_) | Op::Exists(_) | Op::General(..) => {
                self.truth(id, focus).map(Sequence::from)
            }
            Op::If([test, then, otherwise]) => {
                let branch = if self.truth(test, focus)? { then } else { otherwise };
                self.value(branch, focus)
            }
            Op::Bind(binder, _, value, body) => self.clause(binder, value, body, focus),
            Op::Value(comparison, left, right) => self.value_comparison(comparison, [left, right], focus),
            Op::Order(comparison, left, right) => self.node_comparison(comparison, [left, right], focus),
            Op::Arithmetic(operator, version, left, right) => self.arithmetic(operator, version, [left, right], focus),
            Op::Sign(sign, version, value) => self.signed(sign, version, value, focus),
            Op::Range(version, first, last) => self.range(version, [first, last], focus),
            Op::Sequence(ref parts) => self.concatenation(parts, focus),
            Op::Union(ref parts) => Ok(only_nodes(self.concatenation(parts, focus)?, "`|`")?.in_document_order()),
            Op::Set(operator, left, right) => self.set_operation(operator, [left, right], focus),
            Op::Concatenate(version, ref parts) => self.concatenate(version, parts, focus),
            Op::Step(ref step) => self.step(step, focus.node()?),
            Op::Path(left, right) => self.path(left, right, focus),
            Op::Map(left, right) => self.value(left, focus).and_then(|items| self.map(&items, right)),
            Op::Filter(base, predicate) => self.filter(id, base, predicate, focus),
            Op::InstanceOf(value, ref kind) => {
                let value = self.value(value, focus)?;
                Ok(self.mismatch(&value, kind)?.is_none().into())
            }
            Op::Treat(value, ref kind) => {
                let value = self.value(value, focus)?;
                let why = self.mismatch(&value, kind)?;
                why.map_or(Ok(value), |why| Err(Error::new("XPDY0050", format!("`treat as` {why}"))))
            }
            Op::Coerce(value, ref kind, version) => {
                let value = self.value(value, focus)?;
                self.convert(value, kind, version, format_args!("the attribute `as`"))
            }
            Op::Cast(ref cast) => self.cast(cast, focus)?,
            Op::Castable(ref cast) => Ok(self.cast(cast, focus)?.is_ok().into()),
            Op::Call { .. } => self.call(id, focus),
            Op::Invoke(function, ref arguments) => self.invoke(function, arguments, focus),
            Op::Construct(ref construction, content) => {
                self.value(content, focus).and_then(|content| self.construct(construction, &content))
            }
            Op::Entry(only, _) => self.value(only, focus),
            Op::Cached(only) => self.cached(only, focus),
        }
    }

    fn concatenation(&mut self, parts: &[ExprId], focus: &Focus) -> Result<Sequence, Error> {
        let mut all = Sequence::EMPTY;
        for &part in parts {
            let more = self.value(part, focus)?;
            self.extend(&mut all, more)?;
        }
        Ok(all)
    }

    fn set_operation(
        &mut self,
        operator: SetOperator,
        operands: [ExprId; 2],
        focus: &Focus,
    ) -> Result<Sequence, Error> {
        let keeps_shared = operator == SetOperator::Intersect;
        let name = if keeps_shared { "`intersect`" } else { "`except`" };
        let left = only_nodes(self.value(operands[0], focus)?, name)?.in_document_order();
        let right = only_nodes(self.value(operands[1], focus)?, name)?.in_document_order();
        self.spend(left.len() + right.len())?;
        let is_shared = |item: &Item| right.binary_search_by_key(&item.node(), Item::node).is_ok();
        Ok(left.iter().filter(|item| is_shared(item) == keeps_shared).cloned().collect())
    }

    /// An operand of arithmetic. In XPath 1.0 there always is one, if only NaN.
    fn operand(&mut self, id: ExprId, version: Version, focus: &Focus) -> Result<Option<Atomic>, Error> {
        let value = self.value(id, focus)?;
        if version == Version::XPath2 {
            return self.optional_value(value, "arithmetic");
        }
        let first = self.first_value(&value)?.unwrap_or(Atomic::Double(f64::NAN));
        let is_calendar = matches!(first, Atomic::Moment(_) | Atomic::Duration(_));
        Ok(Some(if is_calendar { first } else { Atomic::Double(first.to_double()) }))
    }

    fn arithmetic(
        &mut self,
        operator: Arithmetic,
        version: Version,
        operands: [ExprId; 2],
        focus: &Focus,
    ) -> Result<Sequence, Error> {
        let Some(left) = self.operand(operands[0], version, focus)? else { return Ok(Sequence::EMPTY) };
        let Some(right) = self.operand(operands[1], version, focus)? else { return Ok(Sequence::EMPTY) };
        self.spend(left.weight() + right.weight())?;
        left.arithmetic(operator, &right).map(Sequence::from)
    }

    fn signed(&mut self, sign: Sign, version: Version, value: ExprId, focus: &Focus) -> Result<Sequence, Error> {
        let Some(value) = self.operand(value, version, focus)? else { return Ok(Sequence::EMPTY) };
        // Negating twice converts as `+` does, and refuses the same values.
        let negated = value.negate()?;
        Ok(if sign == Sign::Minus { negated } else { negated.negate()? }.into())
    }

    fn range(&mut self, version: Version, ends: [ExprId; 2], focus: &Focus) -> Result<Sequence, Error> {
        let mut end = |id| {
            let value = self.value(id, focus)?;
            let value = self.convert(value, &OPTIONAL_INTEGER, version, format_args!("`to`"))?;
            Ok::<_, Error>(value.first().and_then(Item::atomic).cloned())
        };
        let (Some(first), Some(last)) = (end(ends[0])?, end(ends[1])?) else { return Ok(Sequence::EMPTY) };
        // The ends may be too large for a machine word even where the range is short.
        let distance = last.arithmetic(Arithmetic::Subtract, &first)?.as_i64().unwrap_or(-1);
        self.spend_on_items(1, usize::try_from(distance.max(0)).unwrap_or(usize::MAX))?;
        (0..=distance).map(|offset| first.arithmetic(Arithmetic::Add, &Atomic::integer(offset))).collect()
    }

    fn concatenate(&mut self, version: Version, parts: &[ExprId], focus: &Focus) -> Result<Sequence, Error> {
        let mut text = String::new();
        for &part in parts {
            let value = self.value(part, focus)?;
            let value = self.convert(value, &OPTIONAL_VALUE, version, format_args!("`concat`"))?;
            let piece = value.first().and_then(Item::atomic).map(Atomic::to_text).unwrap_or_default();
            self.spend_on_text(text.len(), piece.len())?;
            text.push_str(&piece);
        }
        Ok(Atomic::string(text).into())
    }

    /// The outer error is one of the operand, and the inner one is the cast's own, which `castable as` looks at.
    fn cast(&mut self, cast: &Cast, focus: &Focus) -> Result<Result<Sequence, Error>, Error> {
        let value = self.value(cast.value, focus)?;
        let values = self.atomized(value)?;
        let value = match &*values {
            [] if cast.is_optional => return Ok(Ok(Sequence::EMPTY)),
            [Item::Atomic(value)] => value,
            _ => {
                let message = format!("a cast to {} needs one value, but has {}", cast.target, values.len());
                return Ok(Err(Error::new("XPTY0004", message)));
            }
        };
        self.spend(value.weight())?;
        let result = match (value, cast.scope) {
            (Atomic::String(text, _) | Atomic::Untyped(text), Some(scope)) => {
                Atomic::parse(cast.target, text, &self.program.statics(scope).namespaces)
            }
            _ => value.cast(cast.target),
        };
        Ok(result.map(Sequence::from))
    }

    fn call(&mut self, id: ExprId, focus: &Focus) -> Result<Sequence, Error> {
        let program = self.program;
        let Op::Call { function, ref arguments, version, scope } = *program.op(id) else {
            unreachable!("it is a call")
        };
        let (name, function) = library().get_index(function as usize).expect("the compiler found it in the library");
        let mut values = [const { Sequence::EMPTY }; MAX_ARITY];
        for (index, (&argument, kind)) in arguments.iter().zip(&function.parameters).enumerate() {
            let value = self.value(argument, focus)?;
            values[index] = self.convert(value, kind, version, format_args!("argument {} of `{name}`", index + 1))?;
        }
        let statics = scope.map(|scope| program.statics(scope));
        let result = (function.run)(self, Call { id, arguments: &mut values[..arguments.len()], statics })?;
        // Most functions take time in proportion to their values, and may make a string, so all pay for that here.
        let first_values = values.iter().filter_map(|items| items.first()?.atomic());
        self.spend(first_values.map(Atomic::weight).sum())?;
        self.spend_on_text(0, result.first().and_then(|item| item.atomic()?.as_text()).map_or(0, |text| text.len()))?;
        Ok(result)
    }
}

fn only_nodes(items: Sequence, operator: &str) -> Result<Sequence, Error> {
    match items.iter().find_map(Item::atomic) {
        Some(value) => Err(Error::new("XPTY0004", format!("{operator} needs nodes, but has {}", value.described()))),
        None => Ok(items),
    }
}
