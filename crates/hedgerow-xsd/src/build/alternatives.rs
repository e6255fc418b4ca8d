//! The alternatives of an element, in tests that Xerces takes with no feature turned on.

use hedgerow_grammar::{Name, RuleId};

use super::builder::Builder;
use crate::fit::Selector;
use crate::model::{Alternative, Meta, Type};
use crate::workarounds::xerces::alternatives as xerces;

impl Builder<'_> {
    /// An alternative with this test of an attribute. `test` is given the step to that, such as `@xlink:type`.
    fn alternative(&mut self, attribute: &Name, test: impl FnOnce(&str) -> String, kind: Type) -> Alternative {
        let namespace = Some(attribute.namespace.clone()).filter(|namespace| !namespace.is_empty());
        let step = match &namespace {
            Some(namespace) => format!("@{}:{}", self.prefixes.get(namespace), attribute.local),
            None => format!("@{}", attribute.local),
        };
        Alternative { meta: Meta::default(), test: Some(self.in_scope(test(&step), namespace)), kind }
    }

    pub(super) fn alternatives(&mut self, rule: RuleId) -> Vec<Alternative> {
        let mut by_token = Vec::new();
        let mut repeated = Vec::new();
        let mut others = Vec::new();
        for (variant, selector) in self.plan.alternatives.0.get(&rule).into_iter().flatten() {
            let kind = self.type_of(*variant);
            match selector {
                Some(Selector::Tokens(name, tokens)) => {
                    for token in tokens {
                        by_token.push(self.alternative(name, |step| xerces::has_token(step, token), kind));
                    }
                    repeated.push(self.alternative(name, |step| xerces::for_full_processor(step, tokens), kind));
                }
                Some(Selector::Presence(name)) => {
                    let mut alternative = self.alternative(name, xerces::is_present, kind);
                    alternative.meta.remarks.push(xerces::WHY_COMPARED);
                    others.push(alternative);
                }
                None => others.push(Alternative { meta: Meta::default(), test: None, kind }),
            }
        }
        if let Some(first) = repeated.first_mut() {
            first.meta.remarks.push(xerces::WHY_REPEATED);
        }
        // No token selects two variants, and the variants that tokens select come first, so this order means the same.
        [by_token, repeated, others].concat()
    }
}
