//! Keeps once what several units say alike, and renames what they name alike but say differently.
//!
//! Ids, global variables and keys each have one name space in a schema. The first to take a name keeps it. A later one
//! gets a number, and so do the references to it in its own unit. References from other units go on to mean the first.

use hedgerow_grammar::{Diagnostic, OrderedMap, OrderedSet};
use hedgerow_xml::{Element, Node};
use hedgerow_xpath::syntax::{Expr, QName};
use itertools::Itertools;

use super::expressions::{each_element, each_expression, rewrite, uses_variable, xpath_attributes};
use super::unit::{Unit, is, is_xslt, span};

/// For each kind of element with an id, the attributes that refer to it.
const REFERENCES: [(&str, &[&str]); 4] = [
    ("pattern", &["pattern", "is-a"]),
    ("rule", &["rule"]),
    ("diagnostic", &["diagnostics"]),
    ("property", &["properties"]),
];

/// What an element says, whatever its place and its prefixes in scope.
fn content(markup: &Element) -> String {
    let attributes = markup.attributes.iter().map(|one| (&*one.name.namespace, &*one.name.local, &one.value)).sorted();
    let children = markup.children.iter().filter_map(|node| match node {
        Node::Element(child) => Some(content(child)),
        Node::Text(text) => Some(format!("{text:?}")),
        Node::Comment(_) => None,
    });
    format!("{}{:?}({})", markup.name.local, attributes.collect_vec(), children.format(""))
}

fn set(markup: &mut Element, attribute: &str, value: &str) {
    markup.attributes.iter_mut().filter(|one| one.name.is("", attribute)).for_each(|one| one.value = value.into());
}

/// A name like `stem` that is not taken, and is taken from now on.
pub(super) fn fresh(stem: &str, taken: &mut OrderedSet<String>) -> String {
    let mut names = [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
    names.find(|name| taken.insert(name.clone())).expect("the numbers do not end")
}

fn values(units: &[Unit], attribute: &str) -> OrderedSet<String> {
    let all = units.iter().flat_map(|unit| &unit.parts).flat_map(Element::in_document_order);
    all.filter_map(|markup| markup.get(attribute)).map(String::from).collect()
}

/// All ids in the units.
pub(super) fn ids(units: &[Unit]) -> OrderedSet<String> {
    values(units, "id")
}

/// The id of a pattern, which it gets now if it has none.
pub(super) fn id_of(pattern: &mut Element, taken: &mut OrderedSet<String>) -> String {
    let id = pattern.get("id").map_or_else(|| fresh("pattern", taken), String::from);
    if pattern.get("id").is_none() {
        *pattern = pattern.clone().with("id", &id);
    }
    id
}

pub(super) fn unify(units: &mut [Unit], problems: &mut Vec<Diagnostic>) {
    // Variables and keys come first: rules that look alike differ if their variables do.
    let mut taken = values(units, "name");
    let mut owners = OrderedMap::<(bool, String), (usize, String)>::default();
    for (index, unit) in units.iter_mut().enumerate() {
        for at in 0..unit.parts.len() {
            let part = &unit.parts[at];
            let is_key = is_xslt(part) && *part.name.local == *"key";
            let is_variable = is(part, "let") || (is_xslt(part) && *part.name.local == *"variable");
            let Some(name) = part.get("name").filter(|_| is_key || is_variable).map(String::from) else { continue };
            let first = owners.entry((is_key, name.clone())).or_insert_with(|| (index, content(part)));
            // Several keys of one name are one key, so only those of separate schemas clash.
            if first.0 != index && first.1 != content(part) && (is_variable || unit.head.is_some()) {
                let rename = if is_key { rename_key } else { rename_variable };
                let new = fresh(&name, &mut taken);
                unit.parts.iter_mut().for_each(|part| rename(part, &name, &new, problems));
            }
        }
    }
    drop_repeats(units);
    // Some processors make a pattern's variables global, and then refuse two of one name.
    for pattern in units.iter_mut().flat_map(|unit| &mut unit.parts).filter(|part| is(part, "pattern")) {
        let names = pattern.elements().filter(|child| is(child, "let")).filter_map(|variable| variable.get("name"));
        for name in names.map(String::from).collect_vec() {
            if owners.insert((false, name.clone()), Default::default()).is_some()
                && pattern.get("abstract") != Some("true")
            {
                rename_variable(pattern, &name, &fresh(&name, &mut taken), problems);
            }
        }
    }
    rename_ids(units);
}

/// A module that is used twice has its rules twice.
fn drop_repeats(units: &mut [Unit]) {
    let mut seen = OrderedSet::default();
    for unit in units {
        // In a whole schema, a pattern's twin may be in another phase, or refer to other diagnostics.
        let is_whole = unit.head.is_some();
        unit.parts.retain(|part| {
            let is_new = seen.insert(content(part));
            is_new || (is_whole && (is(part, "pattern") || is(part, "phase")))
        });
    }
}

/// The ids of assertions stay as they are, since findings are known by them and real schemas repeat them.
fn rename_ids(units: &mut [Unit]) {
    let mut taken = ids(units);
    let mut seen = OrderedSet::<(&str, String)>::default();
    for unit in units {
        let mut own = OrderedSet::default();
        let mut renamed = Vec::new();
        let mut rename = |markup: &mut Element| {
            let kind = REFERENCES.iter().find(|kind| is(markup, kind.0));
            let Some((&(kind, references), id)) = kind.zip(markup.get("id").map(String::from)) else { return };
            let is_first_here = own.insert((kind, id.clone()));
            if !seen.insert((kind, id.clone())) {
                let new = fresh(&id, &mut taken);
                set(markup, "id", &new);
                renamed.extend(is_first_here.then_some((references, id, new)));
            }
        };
        unit.parts.iter_mut().for_each(|part| each_element(part, &mut rename));
        let mut follow = |markup: &mut Element| {
            for (references, old, new) in &renamed {
                for attribute in markup.attributes.iter_mut().filter(|one| references.contains(&&*one.name.local)) {
                    attribute.value =
                        attribute.value.split_whitespace().map(|id| if id == old { new } else { id }).join(" ");
                }
            }
        };
        unit.parts.iter_mut().for_each(|part| each_element(part, &mut follow));
    }
}

/// Applies a change to each expression in the markup, at any depth. False if one of them does not parse.
fn change_expressions(markup: &mut Element, change: &mut impl FnMut(&mut Expr)) -> bool {
    let mut all_parse = true;
    each_element(markup, &mut |element| {
        let names = xpath_attributes(element).iter().filter(|name| **name != "as").collect_vec();
        for attribute in element.attributes.iter_mut().filter(|one| names.iter().any(|name| one.name.is("", name))) {
            all_parse &= rewrite(&mut attribute.value, |expr| each_expression(expr, change));
        }
    });
    all_parse
}

/// Renames every variable of that name in the markup. Inner ones that hide it are renamed too, so they still do.
fn rename_variable(markup: &mut Element, old: &str, new: &str, problems: &mut Vec<Diagnostic>) {
    each_element(markup, &mut |element| {
        let binds = is(element, "let") || (is_xslt(element) && matches!(&*element.name.local, "variable" | "param"));
        if binds && element.get("name") == Some(old) {
            set(element, "name", new);
        }
    });
    let all_parse = change_expressions(markup, &mut |expr| match expr {
        Expr::Variable(name) | Expr::Bind(_, name, ..) if *name == QName::from(old) => *name = new.into(),
        _ => {}
    });
    if !all_parse && uses_variable(markup, old) {
        let message = format!(
            "other rules have another variable `${old}`, and it cannot be renamed in an expression that does not parse"
        );
        problems.push(Diagnostic::new(span(markup), message));
    }
}

fn rename_key(markup: &mut Element, old: &str, new: &str, _: &mut Vec<Diagnostic>) {
    if is_xslt(markup) && *markup.name.local == *"key" && markup.get("name") == Some(old) {
        set(markup, "name", new);
    }
    change_expressions(markup, &mut |expr| {
        if expr.arguments("key").is_some()
            && let Some(Expr::Text(name)) = expr.children_mut().into_iter().next()
            && name == old
        {
            *name = new.into();
        }
    });
}
