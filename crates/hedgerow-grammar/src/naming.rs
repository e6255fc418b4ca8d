//! Names for output. A name follows from the thing and its nearest neighbours, so unrelated edits never shift it.

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_xml::{XML, XSI, is_nc_name};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{ANNOTATIONS, Expr, ExprId, Grammar, OrderedMap, RuleId, Span};

/// Whether the text is a name without a colon in every edition of XML.
pub fn is_portable_name(text: &str) -> bool {
    is_nc_name(text) && (text.is_ascii() || Datatype::from(Builtin::NcName).accepts(text, &Detached))
}

/// The text as a [portable name](is_portable_name): `xml:lang` gives `xml.lang`, and `1st` gives `_1st`.
pub fn identifier(text: &str) -> String {
    if is_portable_name(text) {
        return text.into();
    }
    // Each character that no name may hold becomes a dot. If the first cannot start a name, `_` goes before it.
    let name = text.replace(|character| !is_portable_name(&format!("_{character}_")), ".");
    if is_portable_name(&name) { name } else { format!("_{name}") }
}

/// Hands out distinct names.
#[derive(Debug, Default)]
pub struct Namer {
    taken: FxHashSet<String>,
    /// The last number that was tried for each stem, so that many claims of one stem stay linear.
    next: FxHashMap<String, usize>,
    fold: Option<fn(&str) -> String>,
}

/// Something that wants a name, which others may want too.
#[derive(Clone, Debug)]
pub struct Variant<K> {
    /// What it is.
    pub key: K,
    /// The name that it wants.
    pub name: Arc<str>,
    /// Whether the author gave that name.
    pub declared: bool,
    /// What tells it from others that want the name, as a suffix.
    pub mark: String,
    /// Where it stands. Of rivals, the first keeps the name.
    pub span: Span,
}

impl Namer {
    /// A namer that treats names as equal if `fold` makes them so.
    pub fn folding(fold: fn(&str) -> String) -> Self {
        Self { fold: Some(fold), ..Self::default() }
    }

    /// Takes the name, and says whether it was free.
    pub(crate) fn take(&mut self, name: &str) -> bool {
        self.taken.insert(self.fold.map_or_else(|| name.into(), |fold| fold(name)))
    }

    /// The name, with a number added if it is taken.
    pub fn claim(&mut self, name: &str) -> Arc<str> {
        self.claim_file(&identifier(name))
    }

    /// The same for the stem of a file's name, which may have any characters.
    pub fn claim_file(&mut self, stem: &str) -> Arc<str> {
        let mut name = stem.to_owned();
        while !self.take(&name) {
            let number = self.next.entry(stem.into()).or_insert(1);
            *number += 1;
            name = format!("{stem}.{number}");
        }
        name.into()
    }

    /// Gives each a distinct name. Of several that want one name, one that the author named keeps it, or else the first
    /// in the source. Each other gets its mark appended, and a number only if that is taken too.
    pub fn assign<K: std::hash::Hash + Eq>(&mut self, mut variants: Vec<Variant<K>>) -> FxHashMap<K, Arc<str>> {
        variants.sort_by_cached_key(|variant| (!variant.declared, variant.span));
        let mut names = FxHashMap::with_capacity_and_hasher(variants.len(), Default::default());
        let mut rivals = Vec::new();
        for variant in variants {
            let name = identifier(&variant.name);
            if self.take(&name) {
                names.insert(variant.key, name.into());
            } else {
                rivals.push(variant);
            }
        }
        for Variant { key, name, mark, .. } in rivals {
            let marked = if name.ends_with(&mark) { name.to_string() } else { format!("{name}{mark}") };
            names.insert(key, self.claim(&marked));
        }
        names
    }
}

/// How often each expression is written in a grammar, and for whom.
#[derive(Debug)]
pub struct Usage {
    /// For each expression, how often it is a part or a whole model, and the rule in which it was first met.
    uses: OrderedMap<ExprId, (usize, Option<RuleId>)>,
}

impl Usage {
    /// Counts from the start.
    pub fn of(grammar: &Grammar) -> Self {
        let mut uses = OrderedMap::<ExprId, (usize, Option<RuleId>)>::default();
        let mut pending = Vec::new();
        // In source order, so that the first user does not depend on the way from the start.
        for owner in grammar.owners().into_iter().sorted_by_key(|owner| owner.map(|rule| grammar[rule].span)) {
            pending.push(grammar.model(owner));
            while let Some(id) = pending.pop() {
                let entry = uses.entry(id).or_insert((0, owner));
                entry.0 += 1;
                // The parts of a shared expression are written once, however often that is used.
                if entry.0 == 1 {
                    pending.extend(grammar.iter_parts(id).rev());
                }
            }
        }
        Self { uses }
    }

    /// Every expression in use.
    pub fn exprs(&self) -> impl Iterator<Item = ExprId> {
        self.uses.keys().copied()
    }

    /// How many distinct expressions or rules use this one.
    pub fn count(&self, id: ExprId) -> usize {
        self.uses.get(&id).map_or(0, |entry| entry.0)
    }

    /// The first rule that uses it.
    pub fn owner(&self, id: ExprId) -> Option<RuleId> {
        self.uses.get(&id).and_then(|entry| entry.1)
    }

    /// The expression as a candidate for a name: an element, a named definition, or a part of its first user.
    pub fn variant(&self, grammar: &Grammar, id: ExprId) -> Variant<ExprId> {
        let owner = self.owner(id);
        let stem = owner.map_or("start", |rule| grammar.label(rule).stem());
        let part = || (format!("{stem}.part").into(), false, owner.map_or(Span::NONE, |rule| grammar[rule].span));
        let (name, declared, span) = match grammar[id] {
            Expr::Element(rule) => (grammar[rule].name.clone(), grammar[rule].declared, grammar[rule].span),
            Expr::Noted(note, _) => {
                grammar[note].name.clone().map_or_else(part, |name| (name, true, grammar[note].span))
            }
            _ => part(),
        };
        Variant {
            key: id,
            name,
            declared,
            mark: if declared || grammar.rule_of(id).is_some() { format!(".in.{stem}") } else { String::new() },
            span,
        }
    }
}

/// One prefix for each namespace: the source's where it has one, or else one made from the URI.
#[derive(Clone, Debug, Default)]
pub struct Prefixes {
    hints: Vec<(Arc<str>, Arc<str>)>,
    chosen: OrderedMap<Arc<str>, Arc<str>>,
}

impl Prefixes {
    /// `hints` are pairs of prefix and namespace.
    pub fn new(hints: impl IntoIterator<Item = (Arc<str>, Arc<str>)>) -> Self {
        Self {
            hints: hints.into_iter().filter(|hint| is_portable_name(&hint.0) && *hint.0 != *"xml").collect(),
            chosen: OrderedMap::default(),
        }
    }

    /// Binds a prefix, unless the namespace has one already.
    pub fn reserve(&mut self, prefix: &str, namespace: &str) {
        self.chosen.entry(namespace.into()).or_insert_with(|| prefix.into());
    }

    /// The namespace's prefix, chosen now if it has none.
    pub fn get(&mut self, namespace: &str) -> Arc<str> {
        if namespace == XML {
            return "xml".into();
        }
        if let Some(prefix) = self.chosen.get(namespace) {
            return prefix.clone();
        }
        let is_free = |prefix: &str| self.chosen.values().all(|used| **used != *prefix);
        let hinted =
            self.hints.iter().find(|hint| *hint.1 == *namespace && is_free(&hint.0)).map(|hint| hint.0.to_string());
        let stem = usual_prefix(namespace);
        let mut made = (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}{number}") });
        // A prefix that is made up must not take one that the source has for another namespace.
        let made = || made.find(|prefix| is_free(prefix) && self.hints.iter().all(|hint| *hint.0 != **prefix));
        let prefix: Arc<str> = hinted.or_else(made).unwrap_or_default().into();
        self.chosen.insert(namespace.into(), prefix.clone());
        prefix
    }

    /// The pairs of prefix and namespace that were handed out.
    pub fn chosen(&self) -> impl Iterator<Item = (&Arc<str>, &Arc<str>)> {
        self.chosen.iter().map(|(namespace, prefix)| (prefix, namespace))
    }
}

/// The customary prefix, or else the last word of the URI that says something: `svg` for `http://www.w3.org/2000/svg`.
fn usual_prefix(namespace: &str) -> String {
    match namespace {
        "" => "local".into(),
        XSI => "xsi".into(),
        ANNOTATIONS => "a".into(),
        _ => {
            let words =
                namespace.split(|character: char| !character.is_ascii_alphanumeric()).map(str::to_ascii_lowercase);
            let is_apt =
                |word: &String| word.starts_with(char::is_alphabetic) && !word.starts_with("xml") && word.len() <= 12;
            words
                .rev()
                .filter(is_apt)
                .find(|word| !matches!(&**word, "ns" | "xs" | "xsd" | "http" | "www"))
                .unwrap_or_else(|| "ns".into())
        }
    }
}
