//! Chooses a module's default namespace and its prefixes, for any of the printers.

use std::sync::Arc;

use hedgerow_grammar::schema::{Module, NameClassKind, Namespace, Node, PatternKind, Visit};
use hedgerow_grammar::{OrderedMap, Prefixes};

use crate::context::{Inclusion, NameOf};

/// Stands for the inherited namespace among the prefixes. No URI can be this.
pub(crate) const INHERIT: &str = "\0inherited";

pub(crate) struct ModuleNames {
    /// The namespace of plain element names.
    pub default: Namespace,
    /// Whether anything takes its namespace from the including module.
    pub inherits: bool,
    pub prefixes: Prefixes,
}

impl ModuleNames {
    /// Also settles the inherited namespace as the empty one, in a module that is never included.
    pub fn new(module: &mut Module, inclusion: Inclusion) -> Self {
        let is_whole = inclusion != Inclusion::Possible;
        // How many elements each namespace has.
        let mut counts = OrderedMap::<Namespace, usize>::default();
        let mut inherits = false;
        // Jing 20220510 reads a qualified name in no namespace, or in the inherited one, only if it has no prefix:
        // `relaxng/prefix-for-no-namespace`. So the namespace of such a value must be the default.
        let mut of_plain_value: Option<Namespace> = None;
        Visit::Pattern(&mut module.body).walk(&mut |visit| {
            if let Some(namespace @ None) = visit.namespace() {
                *namespace = is_whole.then(Arc::default);
                inherits |= !is_whole;
            }
            if let Visit::Pattern(Node { kind: PatternKind::Value(_, _, Some(namespace)), .. }) = visit
                && namespace.as_deref().is_none_or(str::is_empty)
            {
                of_plain_value.get_or_insert_with(|| namespace.clone());
            }
            if let Visit::Pattern(Node { kind: PatternKind::Element(names, _), .. }) = visit
                && let NameClassKind::Name(namespace, _) = &names.kind
            {
                *counts.entry(namespace.clone().or(is_whole.then(Arc::default))).or_default() += 1;
            }
        });
        let declared = module.prefixes.iter().find(|declared| declared.0.is_empty()).map(|declared| declared.1.clone());
        let is_apt = |namespace: &Namespace| {
            let is_used =
                counts.contains_key(namespace) || (counts.is_empty() && inclusion == Inclusion::WithoutInheritance);
            is_used && namespace.as_deref() != Some("")
        };
        let declared = declared.filter(|namespace| !is_whole || is_apt(namespace));
        // `max_by_key` gives the last of equals, and the first is wanted.
        let commonest = || counts.iter().rev().max_by_key(|entry| entry.1).map(|entry| entry.0.clone());
        let chosen = || {
            let main = module.root_namespace().or_else(commonest);
            if is_whole {
                return main.unwrap_or(Some(Arc::default()));
            }
            // A copy gets a default namespace that its source did not declare only to spare it a made-up prefix, and not
            // where a plain name or a plain `include` stands for the inherited one.
            main.filter(|main| !inherits && module.prefixes.iter().all(|declared| declared.1 != *main)).flatten()
        };
        let default = of_plain_value.or(declared).unwrap_or_else(chosen);
        if is_whole {
            // The modules that it includes inherit nothing, so a plain `include` will do.
            Visit::Pattern(&mut module.body)
                .walk(&mut |visit| visit.link().into_iter().for_each(|link| link.inherit.clone_from(&default)));
        }
        let hints = module
            .prefixes
            .iter()
            .map(|(prefix, namespace)| (prefix.clone(), namespace.clone().unwrap_or_else(|| INHERIT.into())));
        Self { default, inherits, prefixes: Prefixes::new(hints) }
    }

    pub fn prefix(&mut self, namespace: &Namespace) -> Arc<str> {
        self.prefixes.get(namespace.as_deref().unwrap_or(INHERIT))
    }

    /// The name with a prefix, unless it is in the namespace that a plain name has there.
    pub fn qualify(&mut self, namespace: &Namespace, local: &str, of: NameOf) -> String {
        let is_plain =
            if of == NameOf::Attribute { namespace.as_deref() == Some("") } else { *namespace == self.default };
        if is_plain { local.into() } else { format!("{}:{local}", self.prefix(namespace)) }
    }
}
