//! The variables by which Schematron names a long list or a kind once.
//!
//! A list is the same everywhere, so it is a variable of the whole schema. In XPath 1.0 it is one string, which is
//! searched: `db:*[contains($db.all.blocks, concat(' ', local-name(), ' '))]`. A kind is a test of one element, or the
//! children that pass one, so it is a variable of the rule.

use std::sync::Arc;

use hedgerow_grammar::{Name, OrderedMap};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::definitions::{Definitions, Members};

/// The stylesheets that processors make of a schema have these variables.
const RESERVED: [&str; 5] =
    ["archiveDirParameter", "archiveNameParameter", "fileDirParameter", "fileNameParameter", "document-uri"];

/// A name with the expression that it stands for.
pub struct Variable {
    /// Its name, without the `$`.
    pub name: String,
    /// Its expression.
    pub value: String,
}

/// The variables of one schema.
pub struct Variables<'a> {
    pub(crate) definitions: &'a Definitions<'a>,
    /// The name for each list.
    lists: OrderedMap<String, String>,
    /// The name for each expression of the current rule.
    of_rule: OrderedMap<String, String>,
    /// The names of all variables of rules so far. A list must not have one of them.
    in_rules: FxHashSet<String>,
}

/// The preferred name, with a number if that is taken.
fn free_name(preferred: &str, is_taken: impl Fn(&String) -> bool) -> String {
    let plain = as_name(preferred);
    let mut candidates = [plain.clone()].into_iter().chain((2..).map(|number| format!("{plain}-{number}")));
    candidates.find(|name| !RESERVED.contains(&&**name) && !is_taken(name)).expect("there is no last number")
}

/// The first of some names, and a sign that there are more.
pub(super) fn first_of(names: &[Arc<str>]) -> String {
    names.iter().take(1).map(|name| &**name).chain((names.len() > 1).then_some("etc")).join("-")
}

fn declared(names: impl IntoIterator<Item = (String, String)>) -> Vec<Variable> {
    names.into_iter().map(|(value, name)| Variable { name, value }).collect()
}

/// The text as a name that every processor takes.
fn as_name(text: &str) -> String {
    let name = text.replace(|one: char| !one.is_ascii_alphanumeric() && !"_.".contains(one), "-");
    let name = name.trim_matches(['-', '.']);
    // The printer has `text1`, `text2` and so on for strings with braces.
    let is_numbered_text = name.strip_prefix("text").is_some_and(|rest| rest.parse::<usize>().is_ok());
    let is_fit = name.starts_with(|first: char| first.is_ascii_alphabetic()) && !is_numbered_text;
    if is_fit { name.into() } else { format!("named-{name}").trim_end_matches('-').into() }
}

impl<'a> Variables<'a> {
    /// Variables that are named after these definitions.
    pub fn new(definitions: &'a Definitions<'a>) -> Self {
        Self {
            definitions,
            lists: OrderedMap::default(),
            of_rule: OrderedMap::default(),
            in_rules: FxHashSet::default(),
        }
    }

    /// The reference to a variable of the current rule that has this value.
    pub(super) fn in_rule(&mut self, value: String, preferred: &str) -> String {
        let is_taken = |name: &String| self.lists.values().chain(self.of_rule.values()).contains(name);
        let name = self.of_rule.get(&value).cloned().unwrap_or_else(|| free_name(preferred, is_taken));
        self.in_rules.insert(name.clone());
        format!("${}", self.of_rule.entry(value).or_insert(name))
    }

    /// The reference to a variable for a list, which `value` spells.
    pub(super) fn list(&mut self, value: String, list: &[Name], members: Members) -> String {
        if let Some(name) = self.lists.get(&value) {
            return format!("${name}");
        }
        let preferred = match self.definitions.describe(list, members) {
            Some(own) if !own.more.is_empty() => format!("{}-etc", own.definitions[0]),
            Some(own) if own.less.is_empty() || own.definitions.len() > 1 => first_of(&own.definitions),
            Some(own) => format!("most-of-{}", own.definitions[0]),
            None => {
                let sort = ["elements", "attributes", "values"][members as usize];
                format!("{sort}-{}-to-{}", list[0].local, list[list.len() - 1].local)
            }
        };
        let name = free_name(&preferred, |name| self.in_rules.contains(name) || self.lists.values().contains(name));
        format!("${}", self.lists.entry(value).or_insert(name))
    }

    /// Those that the current rule must declare. The next rule starts with none.
    pub fn end_rule(&mut self) -> Vec<Variable> {
        declared(std::mem::take(&mut self.of_rule))
    }

    /// Those that the schema must declare.
    pub fn of_schema(&self) -> Vec<Variable> {
        declared(self.lists.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_gives_a_name_of_its_own() {
        let definitions = Definitions::default();
        let variables = &mut Variables::new(&definitions);
        let preferred = ["db.table", "db.table", "1 <a>", "text1", "document-uri", "ü"].into_iter().enumerate();
        let names = preferred.map(|(value, name)| variables.in_rule(value.to_string(), name));
        assert_eq!(
            Vec::from_iter(names),
            ["$db.table", "$db.table-2", "$named-1--a", "$named-text1", "$document-uri-2", "$named"]
        );
    }
}
