//! Prints the references to [`Variables`](super::Variables): lookups in long lists, and the children of a kind.

use std::sync::Arc;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::Name;
use itertools::Itertools;

use super::dialect::Dialect;
use super::print::{Printer, Purpose};
use super::values::{COLLAPSED, NO_SPACE, SEPARATOR, sequence, string_for};
use super::variables::first_of;
use crate::condition::NodeKind;
use crate::definitions::Members;
use crate::{Axis, Condition};

/// Fewer names than this are plainer to read as a union.
const FEWEST_NAMES: usize = 8;
/// Fewer values than this are plainer to read where they are tested.
const FEWEST_VALUES: usize = 5;

/// A variable that holds the local names of one namespace.
pub(crate) struct NameList {
    pub namespace: Arc<str>,
    pub reference: String,
}

fn first_name(atom: &Condition) -> String {
    let first = if let Condition::Named(names) = atom { names.listed().next() } else { None };
    first.map_or("child".into(), |name| name.local.to_string())
}

/// A word for each kind in a test, each with the word for how the test uses it.
fn kinds_in(test: &Condition, usage: &str) -> Vec<String> {
    match test {
        Condition::Kind(kind, _) => vec![format!("{usage}{}", first_of(&kind.names))],
        Condition::All(parts) | Condition::Any(parts) => parts.iter().flat_map(|part| kinds_in(part, usage)).collect(),
        Condition::Not(inner) => kinds_in(inner, "not-"),
        Condition::Has(_, inner) => kinds_in(inner, "beside-"),
        _ => Vec::new(),
    }
}

impl Printer<'_> {
    /// The expression that spells a list.
    fn spelled_list(&self, texts: &[&str], separator: &str) -> String {
        match self.dialect {
            Dialect::XPath1 => self.dialect.quoted(&format!("{separator}{}{separator}", texts.join(separator))),
            _ => sequence(&texts.iter().map(|text| self.dialect.quoted(text)).collect_vec()),
        }
    }

    /// The test that the string is in the list.
    fn lookup(&self, string: &str, reference: &str, separator: &str) -> String {
        match self.dialect {
            Dialect::XPath1 => format!("contains({reference}, concat('{separator}', {string}, '{separator}'))"),
            _ => format!("{string} = {reference}"),
        }
    }

    /// The expression for the members of a list, with a space between them.
    pub(crate) fn list_as_text(&self, reference: &str) -> String {
        match self.dialect {
            Dialect::XPath1 => format!("normalize-space({reference})"),
            _ => format!("string-join({reference}, ' ')"),
        }
    }

    /// A variable for each namespace of which there are many names, and the names that are in none.
    pub(crate) fn name_lists(&mut self, names: &[Name], kind: NodeKind) -> (Vec<NameList>, Vec<Name>) {
        let members = Members::from(kind);
        let mut lists = Vec::new();
        let mut rest = names.to_vec();
        for namespace in names.iter().map(|name| &name.namespace).unique() {
            let mut own = names.iter().filter(|name| name.namespace == *namespace).cloned().collect_vec();
            let Some(variables) = self.variables.as_ref().filter(|_| own.len() >= FEWEST_NAMES) else { continue };
            // A few names beside a definition are written out, so that the variable is just that definition.
            if let Some(description) = variables.definitions.describe(&own, members) {
                own.retain(|name| !description.more.contains(name));
            }
            let value = self.spelled_list(&own.iter().map(|name| &*name.local).collect_vec(), " ");
            let reference = self.variables.as_mut().map(|variables| variables.list(value, &own, members));
            lists.extend(reference.map(|reference| NameList { namespace: namespace.clone(), reference }));
            rest.retain(|name| !own.contains(name));
        }
        (lists, rest)
    }

    /// The test that a node's name is in the list. For a list with a namespace, it asks only for the local name.
    pub(super) fn has_listed_name(&self, list: &NameList, kind: NodeKind) -> String {
        match (&*list.namespace, kind) {
            // An attribute has a prefix just if it has a namespace.
            ("", NodeKind::Attribute) => self.lookup("name()", &list.reference, " "),
            ("", NodeKind::Element) => {
                format!("namespace-uri() = '' and {}", self.lookup("local-name()", &list.reference, " "))
            }
            _ => self.lookup("local-name()", &list.reference, " "),
        }
    }

    /// A variable for the texts, if they are many. Those that it holds are taken out.
    pub(crate) fn value_list(&mut self, builtin: Builtin, texts: &mut Vec<&str>) -> Option<String> {
        self.variables.as_ref()?;
        let is_collapsed = string_for(builtin) == COLLAPSED;
        let can_be_listed = |text: &&str| match self.dialect {
            Dialect::XPath1 if is_collapsed => !text.is_empty(),
            Dialect::XPath1 => !text.is_empty() && !text.contains(char::is_whitespace) && !text.contains(NO_SPACE),
            _ => true,
        };
        let listed = Some(texts.iter().copied().filter(can_be_listed).sorted().collect_vec())
            .filter(|own| own.len() >= FEWEST_VALUES)?;
        texts.retain(|text| !can_be_listed(text));
        let value = self.spelled_list(&listed, if is_collapsed { SEPARATOR } else { " " });
        let list = listed.into_iter().map(|text| Name::new("", text)).collect_vec();
        Some(self.variables.as_mut()?.list(value, &list, Members::Values))
    }

    /// The test that the node's string is in a list of values.
    pub(super) fn has_listed_value(&self, builtin: Builtin, reference: &str) -> String {
        match string_for(builtin) {
            // Otherwise `a b` would be found in the list of `a` and `b`.
            string if string != COLLAPSED && self.dialect == Dialect::XPath1 => {
                self.lookup(&format!("translate({string}, ' ', '{NO_SPACE}')"), reference, " ")
            }
            string => self.lookup(string, reference, SEPARATOR),
        }
    }

    /// The reference to a variable of the rule that has this value.
    pub(super) fn in_rule(&mut self, value: String, name: &str) -> String {
        match &mut self.variables {
            Some(variables) => variables.in_rule(value, name),
            None => value,
        }
    }

    /// For a test of children that names a kind: a variable for those children, and what is still to ask of them.
    pub(super) fn children_of_a_kind(&mut self, node: &Condition) -> Option<(String, Condition)> {
        let (own, rest): (Vec<_>, Vec<_>) =
            node.conjuncts().iter().cloned().partition(|part| part.has_kinds() || matches!(part, Condition::Named(_)));
        let own = Some(Condition::all(own)).filter(Condition::has_kinds)?;
        let name = match own.conjuncts() {
            [Condition::Named(_), Condition::Kind(kind, _)] => first_of(&kind.names),
            _ => {
                own.atoms().into_iter().take(1).map(first_name).chain(kinds_in(&own, "").into_iter().take(2)).join("-")
            }
        };
        let paths = self.paths(Axis::Child, &own.without_kinds(), Purpose::Counting).join(" | ");
        Some((self.in_rule(paths, &name), Condition::all(rest)))
    }

    /// The steps for the attributes of one namespace, less some of them.
    pub(super) fn attributes_except(&mut self, namespace: &str, refused: &[Name]) -> String {
        let (lists, rest) = self.name_lists(refused, NodeKind::Attribute);
        let mut tests = lists.iter().map(|list| self.has_listed_name(list, NodeKind::Attribute)).collect_vec();
        match &rest.iter().map(|name| &*name.local).collect_vec()[..] {
            [] => {}
            [only] => tests.push(format!("local-name() = '{only}'")),
            locals => tests.push(self.lookup("local-name()", &self.spelled_list(locals, " "), " ")),
        }
        let predicates = tests.iter().map(|test| format!("[not({test})]")).join("");
        format!("@{}{predicates}", self.qualified(namespace, "*", NodeKind::Attribute))
    }

    /// The first of the attributes or children that pass the test.
    pub(crate) fn first(&mut self, axis: Axis, test: &Condition) -> String {
        match &self.paths(axis, test, Purpose::Counting)[..] {
            // XPath 1.0 takes the first by itself.
            paths if self.dialect == Dialect::XPath1 => paths.join(" | "),
            [only] if !only.contains('(') && axis == Axis::Attribute && !only.contains('*') => only.clone(),
            paths => format!("({})[1]", paths.join(" | ")),
        }
    }
}
