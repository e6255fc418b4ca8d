//! Compiles node tests, sequence types and casts.

use std::sync::Arc;

use hedgerow_datatypes::Builtin;
use hedgerow_xml::Name;

use super::compiler::{Compiler, XSD};
use crate::atomic::AtomicType;
use crate::document::{NodeKind, SchemaType};
use crate::error::Error;
use crate::program::{Cast, Host, ItemKind, NameFilter, Test, Type};
use crate::syntax::{Axis, Expr, ItemType, KindTest, NameTest, NodeTest, QName, SequenceType, SingleType};

impl Compiler<'_> {
    fn schema_type(&self, written: &QName) -> Result<SchemaType, Error> {
        let name = self.expand(written, self.scope.default_namespace)?;
        SchemaType::named(&name.local).filter(|_| *name.namespace == *XSD).ok_or_else(|| {
            Error::new("XPST0051", format!("`{written}` is not a built-in type, and an expression can name no others"))
        })
    }

    fn atomic_type(&self, name: &QName) -> Result<AtomicType, Error> {
        match self.schema_type(name)? {
            SchemaType::Atomic(kind) => Ok(kind),
            _ => Err(Error::new("XPST0051", format!("`{name}` is not an atomic type"))),
        }
    }

    pub(super) fn cast(&mut self, value: &Expr, target: &SingleType) -> Result<Cast, Error> {
        let kind = self.atomic_type(&target.name)?;
        if matches!(kind, AtomicType::Any | AtomicType::Xsd(Builtin::Notation)) {
            return Err(Error::new("XPST0080", format!("nothing can be cast to the abstract type `{}`", target.name)));
        }
        // XPath 2.0 makes a qualified name only of a literal. XPath 3 makes one of any string.
        let takes_text = matches!(value, Expr::Text(_)) || self.scope.host == Host::Xslt;
        let scope = (kind == AtomicType::Xsd(Builtin::QName) && takes_text).then(|| self.statics());
        Ok(Cast { value: self.expression(value)?, target: kind, is_optional: target.is_optional, scope })
    }

    pub(super) fn sequence_type(&mut self, written: &SequenceType) -> Result<Type, Error> {
        let item = match &written.item {
            ItemType::Item => ItemKind::Item,
            ItemType::Atomic(name) => ItemKind::Atomic(self.atomic_type(name)?),
            ItemType::Kind(test) => ItemKind::Node(self.kind_test(test)?),
        };
        Ok(Type { item, occurrence: written.occurrence })
    }

    pub(super) fn node_test(&mut self, axis: Axis, test: &NodeTest) -> Result<Test, Error> {
        let kind = match axis {
            Axis::Attribute => NodeKind::Attribute,
            Axis::Namespace => NodeKind::Namespace,
            _ => NodeKind::Element,
        };
        let name = match test {
            NodeTest::Kind(test) => return self.kind_test(test),
            NodeTest::Name(NameTest::Name(name)) => return self.named(kind, Some(name)),
            NodeTest::Name(NameTest::Any) => NameFilter::Any,
            NodeTest::Name(NameTest::Prefix(prefix)) => NameFilter::Namespace(self.namespace(prefix)?.into()),
            NodeTest::Name(NameTest::Local(local)) => NameFilter::Local(local.as_str().into()),
        };
        Ok(Test { name, ..Test::of_kind(Some(kind)) })
    }

    /// The test for nodes of a kind with this name, or with any.
    fn named(&mut self, kind: NodeKind, name: Option<&QName>) -> Result<Test, Error> {
        let default = if kind == NodeKind::Element { self.scope.default_namespace } else { "" };
        let name: Option<Name> = name.map(|name| self.expand(name, default)).transpose()?;
        let name = name.map_or(NameFilter::Any, |name| NameFilter::Exact(self.program.symbol(kind, name)));
        Ok(Test { name, ..Test::of_kind(Some(kind)) })
    }

    fn kind_test(&mut self, test: &KindTest) -> Result<Test, Error> {
        Ok(match test {
            KindTest::Node => Test::ANY,
            KindTest::Text => Test::of_kind(Some(NodeKind::Text)),
            KindTest::Comment => Test::of_kind(Some(NodeKind::Comment)),
            KindTest::Instruction(target) => {
                self.named(NodeKind::Instruction, target.as_deref().map(QName::from).as_ref())?
            }
            KindTest::Document(root) => {
                let root = root.as_ref().map(|root| self.kind_test(root).map(Arc::new)).transpose()?;
                Test { root, ..Test::of_kind(Some(NodeKind::Document)) }
            }
            KindTest::Element(name, of_type) => {
                let resolve = |kind: &SingleType| Ok::<_, Error>((self.schema_type(&kind.name)?, kind.is_optional));
                let of_type = of_type.as_ref().map(resolve).transpose()?;
                Test { of_type, ..self.named(NodeKind::Element, name.as_ref())? }
            }
            KindTest::Attribute(name, of_type) => {
                let of_type = of_type.as_ref().map(|kind| self.schema_type(kind)).transpose()?;
                Test { of_type: of_type.map(|kind| (kind, false)), ..self.named(NodeKind::Attribute, name.as_ref())? }
            }
            KindTest::SchemaElement(_) | KindTest::SchemaAttribute(_) => {
                let message = format!("`{test}` needs the declarations of a schema, which an expression cannot see");
                return Err(Error::new("XPST0008", message));
            }
        })
    }
}
