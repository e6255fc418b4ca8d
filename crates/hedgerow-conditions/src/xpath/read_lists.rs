//! Reads the tests by which a name or a value is looked up in a long list.

use std::sync::Arc;

use hedgerow_grammar::{Name, NameSet};
use hedgerow_xpath::syntax::{Comparison, Expr, NameTest, NodeTest, Operator, Selection, Step};
use itertools::Itertools;

use super::constants::Constant;
use super::operands::OperandUse;
use super::outcome::Outcome;
use super::reader::{ReadContext, Reader};
use super::values::{NO_SPACE, SEPARATOR};
use crate::condition::NodeKind;

impl Reader<'_> {
    /// For `contains(' a b ', concat(' ', x, ' '))` with this separator: `x`, and the members `a` and `b`.
    fn search<'e>(&self, expr: &'e Expr, separator: &str) -> Option<(&'e Expr, Vec<String>)> {
        let ("contains", [list, member]) = self.function(expr)? else { return None };
        let ("concat", [before, operand, after]) = self.function(member)? else { return None };
        let list = self.text(list)?;
        let members = list.strip_prefix(separator)?.strip_suffix(separator)?.split(separator).map_into().collect_vec();
        let is_clean = members.iter().all(|member: &String| !member.is_empty() && member.trim_matches(' ') == member);
        let has_separators = [before, after].iter().all(|one| self.text(one).as_deref() == Some(separator));
        (is_clean && has_separators).then_some((operand, members))
    }

    /// The names, if the expression holds just where `name()` or `local-name()` gives one of them.
    pub(super) fn listed_names(&self, expr: &Expr, function: &str) -> Option<Vec<String>> {
        let texts = |list| {
            let text = |constant| if let Constant::Text(text) = constant { Some(text) } else { None };
            self.constants(list)?.into_iter().map(text).collect::<Option<Vec<_>>>()
        };
        let (operand, names) = match expr {
            Expr::Binary(operand, Operator::General(Comparison::Equal), list) => (&**operand, texts(list)?),
            Expr::Binary(operand, Operator::Value(Comparison::Equal), one) => (&**operand, vec![self.text(one)?]),
            // No name has a space, so it cannot match across two members.
            _ => self.search(expr, " ")?,
        };
        self.is_own(operand, function).then_some(names)
    }

    /// The names that a step such as `db:*[local-name() = ('a', 'b')]` selects, and the step without such predicates.
    pub(super) fn listed_step(&self, step: &Step) -> Option<(NameSet, Step)> {
        let Selection::Along(_, NodeTest::Name(NameTest::Prefix(prefix))) = &step.selection else { return None };
        let namespace: Arc<str> = self.namespace_of(prefix, NodeKind::Element)?.into();
        let listed = |test| {
            Some(
                self.listed_names(test, "local-name")?
                    .into_iter()
                    .map(|local| Name::new(namespace.clone(), local))
                    .collect(),
            )
        };
        let all = NameSet::namespace(namespace.clone());
        let names_of = |predicate| match self.argument(predicate, "not") {
            Some(refused) => listed(refused).map(|refused| all.minus(&refused)),
            None => listed(predicate),
        };
        let sets = step.predicates.iter().map_while(names_of).collect_vec();
        let rest = Step { selection: step.selection.clone(), predicates: step.predicates[sets.len()..].to_vec() };
        Some((sets.into_iter().reduce(|ours, theirs| ours.intersect(&theirs))?, rest))
    }

    /// Reads a search for a value or for an attribute's name, which is how XPath 1.0 must look one up in a list.
    pub(super) fn listed(&self, expr: &Expr, context: &ReadContext<'_>) -> Option<Outcome> {
        let is_text = |expr, text| self.text(expr).as_deref() == Some(text);
        let (operand, members) = match self.search(expr, SEPARATOR) {
            Some((operand, members)) if self.function(operand)?.0 == "normalize-space" => (operand, members),
            _ => match self.search(expr, " ")? {
                (operand, names) if self.is_own(operand, "name") => (operand, names),
                // A value with a space then has a character that no member has.
                (operand, members) => match self.function(operand)? {
                    ("translate", [value, from, to]) if is_text(from, " ") && is_text(to, NO_SPACE) => {
                        let is_plain =
                            self.is_own(value, "string") && !members.iter().any(|one| one.contains(NO_SPACE));
                        is_plain.then_some((value, members))?
                    }
                    _ => return None,
                },
            },
        };
        let members = members.into_iter().map(Constant::Text).collect_vec();
        self.with_constants(operand, (Comparison::Equal, OperandUse::Each), &members, context)
    }
}
