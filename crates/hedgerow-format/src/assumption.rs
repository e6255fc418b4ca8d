//! How a user can overrule the namespace that a grammar had to assume.

use hedgerow_grammar::Advice;
use hedgerow_xml::dtd::declared_prefix;

use crate::format::Assumption;

impl Assumption {
    /// The choice that picks another namespace, if the subject is a namespace declaration such as `xmlns:p`.
    pub fn advice(&self) -> Option<Advice> {
        Some(match declared_prefix(&self.subject)? {
            "" => Advice::ChooseDefaultNamespace,
            prefix => Advice::ChooseNamespaceOf { prefix: prefix.into() },
        })
    }
}
