//! Atomization, sequence types, and the conversion of arguments (XPath 2.0, 3.1.5).

use std::fmt::Arguments;

use hedgerow_datatypes::Builtin;

use super::evaluator::Evaluator;
use crate::atomic::{Atomic, AtomicType};
use crate::error::Error;
use crate::program::{ItemKind, Test, Type, Version};
use crate::sequence::{Item, Sequence};
use crate::syntax::Occurrence;

const STRING: AtomicType = AtomicType::Xsd(Builtin::String);
const DOUBLE: AtomicType = AtomicType::Xsd(Builtin::Double);

/// The value as one of the wanted type, if it is untyped or can be promoted. `None` leaves it as it is.
fn promoted(value: &Atomic, wanted: AtomicType) -> Option<Result<Atomic, Error>> {
    let is_promoted = match (value, wanted) {
        (_, AtomicType::Any | AtomicType::Untyped) => false,
        (Atomic::Untyped(text), STRING) => return Some(Ok(Atomic::string(text.clone()))),
        (Atomic::Untyped(_), _) | (Atomic::AnyUri(_), STRING) => true,
        (Atomic::Integer(..) | Atomic::Decimal(..), AtomicType::Xsd(Builtin::Float)) => true,
        (Atomic::Integer(..) | Atomic::Decimal(..) | Atomic::Float(_), DOUBLE) => true,
        _ => false,
    };
    is_promoted.then(|| value.cast(wanted))
}

impl Evaluator<'_> {
    /// The typed values of the items.
    pub(crate) fn atomized(&mut self, items: Sequence) -> Result<Sequence, Error> {
        self.spend(items.len())?;
        if items.iter().all(|item| item.atomic().is_some()) {
            return Ok(items);
        }
        let mut values = Sequence::EMPTY;
        items.iter().try_for_each(|item| self.atomize(item, &mut values))?;
        Ok(values)
    }

    /// The one value of an operand, or `None` if it is empty.
    pub(super) fn optional_value(&mut self, items: Sequence, operator: &str) -> Result<Option<Atomic>, Error> {
        match &*self.atomized(items)? {
            [] => Ok(None),
            [only] => Ok(only.atomic().cloned()),
            all => Err(Error::new("XPTY0004", format!("{operator} needs one value, but has {}", all.len()))),
        }
    }

    /// The value of the first item, which in XPath 1.0 stands for all.
    pub(super) fn first_value(&mut self, items: &[Item]) -> Result<Option<Atomic>, Error> {
        Ok(self.atomized(items.iter().take(1).cloned().collect())?.first().and_then(Item::atomic).cloned())
    }

    /// Why the items are not of the type, as the end of a sentence. `None` if they are.
    pub(super) fn mismatch(&mut self, items: &[Item], kind: &Type) -> Result<Option<String>, Error> {
        if !kind.occurrence.allows(items.len()) {
            let wanted = match kind.occurrence {
                Occurrence::Zero => "no item",
                Occurrence::One => "one item",
                Occurrence::ZeroOrOne => "at most one item",
                Occurrence::ZeroOrMore | Occurrence::OneOrMore => "at least one item",
            };
            return Ok(Some(format!("needs {wanted}, but has {}", items.len())));
        }
        if kind.item == ItemKind::Item {
            return Ok(None);
        }
        self.spend(items.len())?;
        let misfit = items.iter().find(|item| match (&kind.item, item) {
            (ItemKind::Atomic(wanted), Item::Atomic(value)) => !value.kind().derives_from(*wanted),
            (ItemKind::Numeric, Item::Atomic(value)) => !value.is_numeric(),
            (ItemKind::Node(test), Item::Node(node)) => !self.passes(test, *node),
            _ => true,
        });
        let described = |item: &Item| item.atomic().map_or("a node".into(), Atomic::described);
        Ok(misfit.map(|item| format!("needs {}, but has {}", kind.item, described(item))))
    }

    /// The items as an argument of this type. `user` is what needs them, for the message.
    pub(super) fn convert(
        &mut self,
        mut items: Sequence,
        kind: &Type,
        version: Version,
        user: Arguments<'_>,
    ) -> Result<Sequence, Error> {
        // Nearly every argument is one string, one node or any items, and is right as it is.
        let is_right = match (&kind.item, &*items) {
            (ItemKind::Item, _) => kind.occurrence == Occurrence::ZeroOrMore,
            (ItemKind::Atomic(STRING | AtomicType::Any), [Item::Atomic(Atomic::String(..))]) => true,
            (ItemKind::Node(test), [Item::Node(_)]) => *test == Test::ANY,
            _ => false,
        };
        if is_right {
            return Ok(items);
        }
        if let (ItemKind::Atomic(STRING), [item @ Item::Node(node)]) = (&kind.item, &*items)
            && self.annotation(*node).is_none()
        {
            return Ok(Atomic::string(self.string(item)?).into());
        }
        let wanted = match kind.item {
            ItemKind::Atomic(wanted) => Some(wanted),
            ItemKind::Numeric => Some(DOUBLE),
            ItemKind::Item | ItemKind::Node(_) => None,
        };
        if version == Version::XPath1 && matches!(kind.occurrence, Occurrence::One | Occurrence::ZeroOrOne) {
            items = self.as_in_xpath1(&items, wanted)?;
        }
        if let Some(wanted) = wanted {
            items = self.atomized(items)?;
            // Any number will do where a number is wanted. Only untyped text needs a type chosen for it.
            let is_kept = |value: &Atomic| kind.item == ItemKind::Numeric && value.is_numeric();
            let convert = |value| if is_kept(value) { None } else { promoted(value, wanted) };
            let values = items.iter().filter_map(Item::atomic);
            items =
                values.map(|value| convert(value).unwrap_or_else(|| Ok(value.clone()))).collect::<Result<_, _>>()?;
        }
        self.mismatch(&items, kind)?.map_or(Ok(items), |why| Err(Error::new("XPTY0004", format!("{user} {why}"))))
    }

    /// The first item alone, and as a string or a number if that is wanted.
    fn as_in_xpath1(&mut self, items: &[Item], wanted: Option<AtomicType>) -> Result<Sequence, Error> {
        Ok(match (wanted, items.first()) {
            (Some(STRING), None) => Atomic::string("").into(),
            (Some(STRING), Some(first)) => Atomic::string(self.string(first)?).into(),
            (Some(DOUBLE), _) => {
                Atomic::Double(self.first_value(items)?.map_or(f64::NAN, |value| value.to_double())).into()
            }
            (_, first) => first.cloned().into_iter().collect(),
        })
    }
}
