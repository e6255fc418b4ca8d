//! Sets of names, closed under union, intersection and difference.

use std::sync::Arc;

use hedgerow_xml::XSI;
use itertools::Itertools;

use crate::Name;

/// Up to this many names, a look at each is quicker than a binary search.
const FEW_NAMES: usize = 8;

/// A set of names in a canonical form, so that equal sets compare equal.
///
/// It has three levels, each of which lists the exceptions to the one before: whether it holds any name, the namespaces
/// for which that is the other way round, and the names for which that is so once more. `* - (x:* - x:a)` has `any`,
/// the namespace `x` and the name `x:a`. Both lists are sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct NameSet {
    any: bool,
    namespaces: Vec<Arc<str>>,
    /// Conditions copy their sets all the time, so the copies share this.
    names: Arc<[Name]>,
}

impl From<Name> for NameSet {
    fn from(name: Name) -> Self {
        Self { names: Arc::new([name]), ..Self::default() }
    }
}

impl FromIterator<Name> for NameSet {
    fn from_iter<I: IntoIterator<Item = Name>>(names: I) -> Self {
        let mut names = names.into_iter().collect_vec();
        names.sort();
        names.dedup();
        Self { any: false, namespaces: Vec::new(), names: names.into() }
    }
}

impl NameSet {
    /// Every name.
    pub fn any() -> Self {
        Self { any: true, ..Self::default() }
    }

    /// Every name in a namespace.
    pub fn namespace(namespace: Arc<str>) -> Self {
        Self { namespaces: vec![namespace], ..Self::default() }
    }

    /// Whether the set holds the namespaces that it does not mention.
    pub fn is_open(&self) -> bool {
        self.any
    }

    /// The namespaces that are exceptions to [`NameSet::is_open`].
    pub fn namespaces(&self) -> &[Arc<str>] {
        &self.namespaces
    }

    /// The names that are exceptions to their namespace: either all that the set holds of it, or all that it lacks.
    pub fn mentioned(&self) -> &[Name] {
        &self.names
    }

    /// The names that the set holds one by one, not through a wildcard.
    pub fn listed(&self) -> impl Iterator<Item = &Name> {
        self.names.iter().filter(|name| !self.covers(&name.namespace))
    }

    /// The whole namespaces that the set's wildcards reach into.
    pub fn wildcard_hull(&self) -> NameSet {
        Self { names: Arc::default(), ..self.clone() }
    }

    /// The name, if there is exactly one.
    pub fn single(&self) -> Option<&Name> {
        if let ([name], false) = (&self.names[..], self.is_wildcard()) { Some(name) } else { None }
    }

    /// Whether it lists `xsi:type` or `xsi:nil`.
    pub fn has_type_or_nil(&self) -> bool {
        self.listed().any(|name| name.is(XSI, "type") || name.is(XSI, "nil"))
    }

    /// Whether the set is infinite.
    pub fn is_wildcard(&self) -> bool {
        self.any || !self.namespaces.is_empty()
    }

    /// Whether the set has no name.
    pub fn is_empty(&self) -> bool {
        !self.is_wildcard() && self.names.is_empty()
    }

    /// Whether the set holds all but a few names of the namespace.
    pub fn covers(&self, namespace: &str) -> bool {
        self.any != self.namespaces.iter().any(|listed| **listed == *namespace)
    }

    /// Whether the set holds the name.
    pub fn contains(&self, name: &Name) -> bool {
        // Names of different lengths are told apart at once, which putting them in order cannot do.
        let is_mentioned = if self.names.len() <= FEW_NAMES {
            self.names.contains(name)
        } else {
            self.names.binary_search(name).is_ok()
        };
        self.covers(&name.namespace) != is_mentioned
    }

    /// Whether the set has every name or none, if it is one of those two.
    fn constant(&self) -> Option<bool> {
        (self.namespaces.is_empty() && self.names.is_empty()).then_some(self.any)
    }

    /// The names for which `keep` is true, given whether each of the two sets holds them.
    fn combine(&self, other: &Self, keep: fn(bool, bool) -> bool) -> Self {
        // Often one set has every name or none, and the result is just the other.
        if other.constant().is_some_and(|theirs| keep(true, theirs) && !keep(false, theirs)) {
            return self.clone();
        } else if self.constant().is_some_and(|ours| keep(ours, true) && !keep(ours, false)) {
            return other.clone();
        }
        let any = keep(self.any, other.any);
        let covers = |namespace: &str| keep(self.covers(namespace), other.covers(namespace));
        let namespaces =
            self.namespaces.iter().merge(&other.namespaces).dedup().filter(|namespace| covers(namespace) != any);
        // A name is listed if the result treats it otherwise than the rest of its namespace. Only one that either set
        // mentions can be such.
        let names = self.names.iter().merge_join_by(other.mentioned(), Ord::cmp).filter_map(|mentions| {
            let is_ours = mentions.has_left();
            let is_theirs = mentions.has_right();
            let name = mentions.into_left();
            let ours = self.covers(&name.namespace);
            let theirs = other.covers(&name.namespace);
            (keep(ours != is_ours, theirs != is_theirs) != keep(ours, theirs)).then_some(name)
        });
        Self { any, namespaces: namespaces.cloned().collect(), names: names.cloned().collect() }
    }

    /// The names in either set.
    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a || b)
    }

    /// The names in any of the sets.
    pub fn union_all(sets: impl IntoIterator<Item = NameSet>) -> Self {
        // Joining sets one by one would be quadratic. The finite ones are sorted at once, and the others joined in
        // pairs.
        let (wildcards, finite): (Vec<_>, Vec<_>) = sets.into_iter().partition(Self::is_wildcard);
        let listed = finite.iter().flat_map(Self::mentioned).cloned().collect();
        wildcards.into_iter().chain([listed]).tree_reduce(|a, b| a.union(&b)).unwrap_or_default()
    }

    /// The names in both sets.
    pub fn intersect(&self, other: &Self) -> Self {
        match (self.single(), other.single()) {
            (Some(name), _) => self.clone_if(other.contains(name)),
            (_, Some(name)) => other.clone_if(self.contains(name)),
            _ => self.combine(other, |a, b| a && b),
        }
    }

    /// The names in this set alone.
    pub fn minus(&self, other: &Self) -> Self {
        match self.single() {
            Some(name) => self.clone_if(!other.contains(name)),
            None => self.combine(other, |a, b| a && !b),
        }
    }

    /// This set, or else the empty one.
    fn clone_if(&self, is_kept: bool) -> Self {
        if is_kept { self.clone() } else { Self::default() }
    }

    /// Whether some name is in both sets.
    pub fn overlaps(&self, other: &Self) -> bool {
        match (self.single(), other.single()) {
            (Some(ours), Some(theirs)) => ours == theirs,
            (Some(name), _) => other.contains(name),
            (_, Some(name)) => self.contains(name),
            _ if !self.is_wildcard() => self.names.iter().any(|name| other.contains(name)),
            _ if !other.is_wildcard() => other.names.iter().any(|name| self.contains(name)),
            _ => !self.intersect(other).is_empty(),
        }
    }

    /// A word for the set, from which to make the name of a definition.
    pub fn stem(&self) -> &str {
        self.listed().next().filter(|_| !self.is_wildcard()).map_or("any", |name| &name.local)
    }
}

/// For messages: the local names, and `*` for a wildcard.
impl std::fmt::Display for NameSet {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let shown =
            |name: &Name| format!("{}{}", if *name.namespace == *hedgerow_xml::XML { "xml:" } else { "" }, name.local);
        write!(out, "{}", self.listed().map(shown).chain(self.is_wildcard().then(|| "*".into())).format("|"))
    }
}
