//! The paths of all constraints by the name at which they end, so that an element meets only those that may match it.

use hedgerow_datatypes::{Context, standard_prefix};
use hedgerow_grammar::{Key, KeyKind, KeyRoute, Keys, NameSet, SuppliedAttributes};
use rustc_hash::{FxHashMap, FxHashSet};

/// One alternative of a selector or a field.
#[derive(Clone, Copy)]
pub(super) struct Watch<'a> {
    pub constraint: usize,
    /// The field's place, or `None` for the selector.
    pub field: Option<usize>,
    pub route: &'a KeyRoute,
}

/// Which of the nested scopes that select an element must check it. Leaving out the others keeps the work for a
/// selector such as `.//item` on a recursive element from growing with the depth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// All of them.
    Every,
    /// The outermost finds all duplicates, and the table of the innermost rises to those between.
    Ends,
    /// What the innermost finds in its table, all the others have too.
    Innermost,
}

/// The constraints of a schema, prepared once for all documents.
pub(crate) struct Index<'a> {
    pub keys: &'a Keys,
    by_local_name: FxHashMap<&'a str, Vec<Watch<'a>>>,
    by_any_name: Vec<Watch<'a>>,
    /// For each constraint, the scopes that must check a row.
    pub(super) reaches: Vec<Reach>,
    /// [`Keys::types`], by standard prefix and local name.
    types: FxHashMap<String, &'a SuppliedAttributes>,
}

/// Whether the route ends at the element from which it starts, and at no other.
pub(super) fn stays(route: &KeyRoute) -> bool {
    route.steps.is_empty() && !route.is_deep
}

/// Whether the set has this name. The names that a set mentions are the exceptions to the namespaces that it covers.
pub(super) fn holds(names: &NameSet, namespace: &str, local: &str) -> bool {
    names.covers(namespace) != names.mentioned().iter().any(|name| name.is(namespace, local))
}

fn reaches(keys: &Keys) -> Vec<Reach> {
    let is_deep = |key: &Key| key.selector.routes.iter().all(|route| route.is_deep);
    let reach = |key: &Key| match key.kind {
        _ if !is_deep(key) => Reach::Every,
        KeyKind::Reference(target) if is_deep(&keys.constraints[target]) => Reach::Innermost,
        KeyKind::Reference(_) => Reach::Every,
        KeyKind::Key | KeyKind::Unique => Reach::Ends,
    };
    let mut reaches: Vec<_> = keys.constraints.iter().map(reach).collect();
    // A keyref can rely on its innermost scope only if its key is declared on the same element.
    for declaration in keys.declarations.values() {
        let declared: FxHashSet<_> = declaration.constraints.iter().collect();
        for &constraint in &declaration.constraints {
            if matches!(keys.constraints[constraint].kind, KeyKind::Reference(target) if !declared.contains(&target)) {
                reaches[constraint] = Reach::Every;
            }
        }
    }
    reaches
}

impl<'a> Index<'a> {
    /// The index, unless there are no constraints.
    pub fn new(keys: &'a Keys) -> Option<Self> {
        if keys.constraints.is_empty() {
            return None;
        }
        let mut by_local_name = FxHashMap::<_, Vec<_>>::default();
        let mut by_any_name = Vec::new();
        for (constraint, key) in keys.constraints.iter().enumerate() {
            let fields = key.fields.iter().enumerate().map(|(field, path)| (Some(field), path));
            for (field, path) in fields.chain([(None, &key.selector)]) {
                for route in path.routes.iter().filter(|route| !stays(route)) {
                    let watches = match route.steps.last().and_then(NameSet::single) {
                        Some(name) => by_local_name.entry(&*name.local).or_default(),
                        None => &mut by_any_name,
                    };
                    watches.push(Watch { constraint, field, route });
                }
            }
        }
        let types = keys.types.iter();
        let types =
            types.map(|(name, supplied)| (format!("{}:{}", standard_prefix(&name.namespace), name.local), supplied));
        Some(Self { keys, by_local_name, by_any_name, reaches: reaches(keys), types: types.collect() })
    }

    /// The routes that may end at an element with this local name, but for those that [stay](stays).
    pub(super) fn watches(&self, local: &str) -> impl Iterator<Item = Watch<'a>> + Clone {
        self.by_local_name.get(local).into_iter().flatten().chain(&self.by_any_name).copied()
    }

    /// The attributes that the type supplies which this value of `xsi:type` names.
    pub(super) fn supplied_by(&self, text: &str, context: &dyn Context) -> Option<&'a SuppliedAttributes> {
        let (prefix, local) = text.trim().split_once(':').unwrap_or(("", text.trim()));
        self.types.get(&format!("{}:{local}", context.standardize(prefix)?)).copied()
    }
}
