//! How two grammars differ in what lies outside their languages: an XSD's keys, and IDs with their references.
//!
//! A constraint is known by the name of its element and by what it demands. So `key` with the selector `a|b` is the
//! same under another name or as `./b | child::a`. One that has no equal on the other side has changed if that side
//! has an unequalled one of its name, and is missing there otherwise.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Key, KeyKind, KeyPath, NameSet, OrderedMap, OrderedSet, RuleId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::keys::row::keyword;

/// A note lists this many items, and counts the rest.
const MOST_LISTED: usize = 8;

/// Sentences that say how the keys and the IDs of the two differ.
pub fn identity_notes(old: &Grammar, new: &Grammar) -> Vec<String> {
    let mut notes = key_notes(old, new);
    let [old, new] = [old, new].map(Ids::new);
    notes.extend(old.notes(&new, "old"));
    notes.extend(new.notes(&old, "new"));
    notes
}

fn note(subject: &str, items: &[String]) -> Option<String> {
    let folded = items.len().saturating_sub(MOST_LISTED);
    let more = if folded > 0 { format!(" and {folded} more") } else { String::new() };
    (!items.is_empty()).then(|| format!("{subject}: {}{more}", items.iter().take(MOST_LISTED).join(", ")))
}

/// A path in a form that all its spellings share.
fn normal_path(path: &KeyPath) -> String {
    path.routes.iter().map(|route| format!("{route:?}")).sorted().dedup().join("|")
}

/// What a constraint demands. The order of fields matters only in how a keyref pairs them with those of its key.
pub fn demand(key: &Key, target: Option<&Key>) -> String {
    let partner = |at: usize| target.and_then(|target| target.fields.get(at)).map(normal_path);
    let fields =
        key.fields.iter().enumerate().map(|(at, field)| (normal_path(field), partner(at))).sorted().collect_vec();
    let rows = target.map(|target| normal_path(&target.selector));
    format!("{} {} {fields:?} {rows:?}", keyword(key.kind), normal_path(&key.selector))
}

/// The name of an element with that of its parent, which the root lacks.
type ParentAndChild<'a> = (Option<&'a NameSet>, &'a NameSet);

/// The constraints of a grammar by element and demand, each with the rules that declare it.
struct Constraints<'a> {
    declared: OrderedMap<(&'a NameSet, String), (&'a Key, Vec<RuleId>)>,
    settings: FxHashMap<RuleId, Vec<ParentAndChild<'a>>>,
    all_settings: FxHashSet<ParentAndChild<'a>>,
}

impl<'a> Constraints<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let keys = &grammar.origin.keys;
        let mut found = Self {
            declared: OrderedMap::default(),
            settings: FxHashMap::default(),
            all_settings: FxHashSet::default(),
        };
        if keys.constraints.is_empty() {
            return found;
        }
        for owner in grammar.owners() {
            for child in grammar.children(grammar.model(owner)) {
                let setting = (owner.map(|parent| grammar.label(parent)), grammar.label(child));
                found.settings.entry(child).or_default().push(setting);
                found.all_settings.insert(setting);
            }
            let Some((rule, declaration)) = owner.and_then(|rule| Some((rule, keys.declarations.get(&rule.0)?))) else {
                continue;
            };
            for key in declaration.constraints.iter().map(|&constraint| &keys.constraints[constraint]) {
                let target =
                    if let KeyKind::Reference(target) = key.kind { keys.constraints.get(target) } else { None };
                found
                    .declared
                    .entry((grammar.label(rule), demand(key, target)))
                    .or_insert((key, Vec::new()))
                    .1
                    .push(rule);
            }
        }
        found
    }

    /// The constraints that the other lacks, altogether or under some parent, each with its element.
    fn without(&self, other: &Self) -> Vec<(&'a Key, &'a NameSet)> {
        let mut lacking = Vec::new();
        for (identity, (key, rules)) in &self.declared {
            let is_matched = other.declared.get(identity).is_some_and(|(_, theirs)| {
                // Where the other grammar has no such element under that parent, the comparison of languages says so.
                let covered: FxHashSet<_> = other.settings_of(theirs).collect();
                self.settings_of(rules)
                    .all(|setting| covered.contains(setting) || !other.all_settings.contains(setting))
            });
            if !is_matched {
                lacking.push((*key, identity.0));
            }
        }
        lacking
    }

    fn settings_of(&self, rules: &[RuleId]) -> impl Iterator<Item = &ParentAndChild<'a>> {
        rules.iter().filter_map(|rule| self.settings.get(rule)).flatten()
    }
}

fn key_notes(old: &Grammar, new: &Grammar) -> Vec<String> {
    let [old, new] = [old, new].map(Constraints::new);
    let only_old = old.without(&new);
    let only_new = new.without(&old);
    let [old_names, new_names] =
        [&only_old, &only_new].map(|only| only.iter().map(|one| &one.0.name).collect::<FxHashSet<_>>());
    let is_changed = |(key, _): &&(&Key, &NameSet)| old_names.contains(&key.name) && new_names.contains(&key.name);
    let described =
        |(key, element): &(&Key, &NameSet)| format!("{} `{}` of `{element}`", keyword(key.kind), key.name.local);
    let removed = only_old.iter().filter(|one| !is_changed(one)).map(described).collect_vec();
    let added = only_new.iter().filter(|one| !is_changed(one)).map(described).collect_vec();
    let changed = only_new.iter().filter(is_changed).map(described).collect_vec();
    let notes =
        [note("only in the old schema", &removed), note("only in the new schema", &added), note("changed", &changed)];
    notes.into_iter().flatten().collect()
}

/// The name of an element, with that of an attribute, or `None` for its content.
type Holder<'a> = (&'a NameSet, Option<&'a NameSet>);

/// The attributes and elements of a grammar that are IDs or refer to them.
struct Ids<'a> {
    grammar: &'a Grammar,
    holders: OrderedSet<(Holder<'a>, Builtin)>,
    contents: FxHashMap<&'a NameSet, Vec<ExprId>>,
}

/// For each expression, the first of `ID`, `IDREF` and `IDREFS` that its values may be.
fn id_types(grammar: &Grammar) -> Vec<Option<Builtin>> {
    // Parts have lower ids than what holds them, so one pass in order has each part's answer ready.
    let mut types: Vec<Option<Builtin>> = Vec::new();
    for (id, expr) in grammar.exprs() {
        let of = |part: &ExprId| types[part.index()];
        types.push(match expr {
            Expr::Data(data) => {
                Some(data.builtin()).filter(|own| matches!(own, Builtin::Id | Builtin::IdRef | Builtin::IdRefs))
            }
            Expr::List(items) => of(items).map(|item| if item == Builtin::IdRef { Builtin::IdRefs } else { item }),
            Expr::Attribute(_, value) | Expr::Except(value, _) => of(value),
            _ => grammar.operands(id).iter().filter_map(of).min(),
        });
    }
    types
}

impl<'a> Ids<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let types = id_types(grammar);
        let mut ids = Self { grammar, holders: OrderedSet::default(), contents: FxHashMap::default() };
        for rule in grammar.reachable() {
            let element = grammar.label(rule);
            let content = grammar[rule].content;
            ids.contents.entry(element).or_default().push(content);
            if types[content.index()].is_some() {
                for leaf in grammar.leaves(content, Has::ATTRIBUTES | Has::DATA) {
                    let attribute =
                        if let Expr::Attribute(names, _) = grammar[leaf] { Some(&grammar[names]) } else { None };
                    ids.holders.extend(types[leaf.index()].map(|builtin| ((element, attribute), builtin)));
                }
            }
        }
        ids
    }

    /// Whether the grammar has the attribute or the text at all. If not, the relation shows that already.
    fn has(&self, (element, attribute): Holder<'_>) -> bool {
        let grammar = self.grammar;
        self.contents.get(element).into_iter().flatten().any(|&content| match attribute {
            None => grammar.has(content, Has::DATA | Has::TEXT),
            Some(wanted) => (grammar.leaves(content, Has::ATTRIBUTES).into_iter())
                .any(|leaf| matches!(grammar[leaf], Expr::Attribute(names, _) if grammar[names].overlaps(wanted))),
        })
    }

    /// The notes on what is an ID or a reference only on this `side`.
    fn notes(&self, other: &Self, side: &str) -> Vec<String> {
        let note_for = |builtin: Builtin| {
            let only =
                self.holders.iter().filter(|&one| one.1 == builtin && !other.holders.contains(one) && other.has(one.0));
            let names = only.map(|(holder, _)| match holder {
                (element, Some(attribute)) => format!("`{element}/@{attribute}`"),
                (element, None) => format!("`{element}`"),
            });
            note(&format!("{} only in the {side} schema", builtin.name()), &names.unique().collect_vec())
        };
        [Builtin::Id, Builtin::IdRef, Builtin::IdRefs].into_iter().filter_map(note_for).collect()
    }
}
