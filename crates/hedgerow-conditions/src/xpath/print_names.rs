//! Prints a set of names, as the steps of a path or as a test of one node.

use hedgerow_grammar::{Name, NameSet};
use hedgerow_xml::XML;
use itertools::Itertools;

use super::dialect::Dialect;
use super::expression::{Binding, Expression, joined, negated, tight};
use super::print::{MAX_SPELLED_OUT, Printer};
use super::workarounds;
use crate::condition::NodeKind;
use crate::{Axis, Condition};

impl Printer<'_> {
    /// The union of the children that do not have these names, if those are many and can be listed.
    pub(super) fn all_others(&mut self, names: &NameSet, axis: Axis) -> Option<String> {
        let others = NameSet::any().minus(names);
        let is_many = axis == Axis::Child && !others.is_wildcard() && others.mentioned().len() > MAX_SPELLED_OUT;
        // A list that has a variable is short enough in a predicate.
        (is_many && self.name_lists(others.mentioned(), NodeKind::Element).0.is_empty())
            .then(|| self.name_steps(&others, axis).join(" | "))
    }

    /// Steps that together select the nodes of these names.
    pub(super) fn name_steps(&mut self, names: &NameSet, axis: Axis) -> Vec<String> {
        let kind = axis.node_kind();
        let mark = if kind == NodeKind::Attribute { "@" } else { "" };
        // Names and `prefix:*` can say it, unless the set has exceptions, or all names without a namespace.
        let is_plain = !names.is_open() && !names.covers("") && names.listed().count() == names.mentioned().len();
        if is_plain {
            let (lists, rest) = self.name_lists(names.mentioned(), kind);
            let listed = rest.iter().map(|name| (&name.namespace, &*name.local));
            let all = listed.chain(names.namespaces().iter().map(|namespace| (namespace, "*")));
            let mut steps =
                all.map(|(namespace, local)| format!("{mark}{}", self.qualified(namespace, local, kind))).collect_vec();
            for list in lists {
                let any = self.qualified(&list.namespace, "*", kind);
                steps.push(format!("{mark}{any}[{}]", self.has_listed_name(&list, kind)));
            }
            return steps;
        }
        // In Schematron, each namespace of a wildcard gets a step with its own exceptions.
        if !names.is_open() && !names.covers("") && self.variables.is_some() {
            let (own, refused): (Vec<_>, Vec<_>) =
                names.mentioned().iter().cloned().partition(|name| names.contains(name));
            let mut steps = self.name_steps(&own.into_iter().collect(), axis);
            for namespace in names.namespaces() {
                let refused = refused.iter().filter(|name| name.namespace == *namespace).cloned().collect_vec();
                steps.push(if kind == NodeKind::Attribute {
                    self.attributes_except(namespace, &refused)
                } else {
                    let others = !Condition::named(refused.into_iter().collect());
                    self.qualified(namespace, "*", kind) + &self.predicate(&others, kind)
                });
            }
            return steps;
        }
        let mut step = format!("{mark}*");
        if let Some(others) = self.all_others(names, axis).filter(|_| self.dialect != Dialect::XPath1) {
            return vec![format!("(* except ({others}))")];
        }
        if *names != NameSet::any() {
            step += &format!("[{}]", self.name_test(names, kind).0);
        }
        if kind == NodeKind::Attribute && self.dialect == Dialect::XPath2 {
            step += &workarounds::no_namespace_declaration();
        }
        vec![step]
    }

    /// That the node has one of these names.
    pub(super) fn name_test(&mut self, names: &NameSet, kind: NodeKind) -> Expression {
        let mut of_names = |is_listed: bool| {
            let all = names.mentioned().iter().filter(|name| names.contains(name) == is_listed);
            let (lists, rest) = self.name_lists(&all.cloned().collect_vec(), kind);
            let mut tests = rest.iter().map(|name| self.has_name(name, kind)).collect_vec();
            for list in lists {
                let is_listed = self.has_listed_name(&list, kind);
                tests.push(match (&*list.namespace, kind) {
                    ("", NodeKind::Attribute) => tight(is_listed),
                    ("", NodeKind::Element) => Expression(is_listed, Binding::And),
                    (own, NodeKind::Element) => tight(format!("{}[{is_listed}]", self.is_in(own, kind).0)),
                    (own, _) => Expression(format!("{} and {is_listed}", self.is_in(own, kind).0), Binding::And),
                });
            }
            tests
        };
        let mut listed = of_names(true);
        let mut refused = of_names(false);
        let mut namespaces = names.namespaces().iter().map(|namespace| self.is_in(namespace, kind)).collect_vec();
        let mut wildcard = Vec::new();
        match names.is_open() {
            true => refused.append(&mut namespaces),
            false => wildcard.push(joined(namespaces, Binding::Or)),
        }
        wildcard.extend((!refused.is_empty()).then(|| negated(joined(refused, Binding::Or))));
        listed.extend(names.is_wildcard().then(|| joined(wildcard, Binding::And)));
        joined(listed, Binding::Or)
    }

    /// That the node has this name. `self::` matches only elements, so an attribute is asked through functions.
    fn has_name(&mut self, name: &Name, kind: NodeKind) -> Expression {
        match &*name.namespace {
            _ if kind == NodeKind::Element => {
                tight(format!("self::{}", self.qualified(&name.namespace, &name.local, NodeKind::Element)))
            }
            "" | XML => {
                tight(format!("name() = '{}'", self.qualified(&name.namespace, &name.local, NodeKind::Attribute)))
            }
            other => Expression(
                format!("{} and local-name() = '{}'", self.is_in(other, NodeKind::Attribute).0, name.local),
                Binding::And,
            ),
        }
    }

    fn is_in(&mut self, namespace: &str, kind: NodeKind) -> Expression {
        tight(match namespace {
            "" if self.dialect == Dialect::XPath2 => workarounds::HAS_NO_NAMESPACE.into(),
            _ if kind == NodeKind::Attribute || namespace.is_empty() => {
                format!("namespace-uri() = {}", self.quoted(namespace))
            }
            _ => format!("self::{}", self.qualified(namespace, "*", NodeKind::Element)),
        })
    }
}
