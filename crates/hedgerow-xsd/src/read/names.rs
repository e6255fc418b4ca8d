//! The global names of a schema, and what a reference means by one.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Diagnostic, Name, OrderedMap};

use super::element::SchemaElement;
use crate::findings::Read;
use crate::model::{Item, XSD};

/// The components by symbol space and name, each with the markup that defines it.
#[derive(Default)]
pub(super) struct GlobalNames<'a>(pub OrderedMap<(&'static str, Name), (Item, SchemaElement<'a>)>);

impl GlobalNames<'_> {
    /// The component that a name in an attribute of the node refers to.
    pub fn find(&self, space: &'static str, name: Name, node: SchemaElement<'_>, attribute: &str) -> Read<Item> {
        let key = (space, name);
        self.0.get(&key).map(|found| found.0).ok_or_else(|| self.undefined(space, &key.1, node, attribute))
    }

    /// The error for a name without a component. Its help tries the likeliest slips in turn: a wrong prefix, a
    /// component of another kind, and a misspelling.
    fn undefined(&self, space: &'static str, name: &Name, node: SchemaElement<'_>, attribute: &str) -> Diagnostic {
        let error = node.error_in(attribute, format!("the {space} `{}` is not defined", name.local));
        let known = || self.0.keys().filter(|key| key.0 == space).map(|key| &key.1);
        let is_built_in = space == "type" && Builtin::named(&name.local).is_some();
        let elsewhere = known().find(|known| known.local == name.local).map(|known| &*known.namespace);
        let describe = |namespace: &str| match namespace {
            "" => "no namespace".into(),
            _ => format!("the namespace `{namespace}`"),
        };
        if let Some(namespace) = elsewhere.or(is_built_in.then_some(XSD)) {
            return error.help(format!(
                "there is one in {}, but this refers to {}",
                describe(namespace),
                describe(&name.namespace)
            ));
        }
        if let Some((other, _)) = self.0.keys().find(|key| key.1 == *name) {
            return error.help(format!("that is the name of a component of another kind: {other}"));
        }
        let builtins = Builtin::ALL.iter().map(|builtin| builtin.name()).filter(|_| *name.namespace == *XSD);
        error.suggest(&name.local, known().map(|known| &*known.local).chain(builtins))
    }
}
