//! Assertions. Conditions that several types share stand once, in an abstract type that those extend.

use std::sync::Arc;

use hedgerow_conditions::{Condition, Dialect, Printer, Subject, remarks_on, sentence};
use hedgerow_grammar::{Has, NameSet, OrderedMap, RuleId, Span};
use hedgerow_xml::Node;
use itertools::Itertools;

use super::base_names;
use super::builder::{Builder, Home, PreferredName, Source, TypeKind};
use crate::model::{Assertion, ComplexId, Derivation, DerivationMethods, Literal, Meta, Test, Type, XSD, xs};

/// Fewer types than this repeat a condition, which is shorter than to share it.
const FEWEST_SHARERS: usize = 3;

/// The metadata of a construct with these sentences as its documentation.
pub(super) fn documented(sentences: impl IntoIterator<Item = String>) -> Meta {
    let mut meta = Meta::default();
    sentences.into_iter().for_each(|sentence| meta.annotate(xs("documentation").holding([Node::Text(sentence)])));
    meta
}

/// For each rule, the conditions that it inherits: those of the first base, then with those of the second, and so on.
///
/// A type has one base, so only a common start of the lists can be shared. If three rules have `[a, b]` and two more
/// `[a, c]`, there is a base for `[a]`, and one for `[a, b]` that extends it.
fn shared_conditions<'a>(of_rule: &[(RuleId, &'a [Condition])]) -> OrderedMap<RuleId, Vec<Vec<Condition>>> {
    let mut users = OrderedMap::<&Condition, usize>::default();
    of_rule.iter().flat_map(|entry| entry.1).for_each(|condition| *users.entry(condition).or_default() += 1);
    let commonest_first = |conditions: &'a [Condition]| {
        conditions
            .iter()
            .sorted_by_key(|&condition| (std::cmp::Reverse(users[condition]), users.get_index_of(condition)))
            .collect_vec()
    };
    let lists = of_rule.iter().map(|entry| commonest_first(entry.1)).collect_vec();
    // How many lists have each start.
    let sharers = lists.iter().flat_map(|list| (1..=list.len()).map(|length| &list[..length])).counts();
    let bases = |list: &Vec<&Condition>| {
        let count = |length: usize| list.get(..length).map_or(0, |start| sharers[start]);
        // A base ends where enough types share it, and some of them go another way afterwards.
        let ends =
            (1..=list.len()).filter(|&length| count(length) >= FEWEST_SHARERS && count(length + 1) < count(length));
        ends.map(|length| list[..length].iter().copied().cloned().collect()).collect()
    };
    of_rule.iter().zip(&lists).map(|(entry, list)| (entry.0, bases(list))).collect()
}

impl Builder<'_> {
    /// Decides which conditions each type inherits from a base.
    ///
    /// Only the types of one document share a base, since xmlschema 4.3.2 reads an inherited test with the prefixes of
    /// the derived type's document (`xsd11/prefixes-of-an-inherited-test`).
    pub(super) fn share_conditions(&mut self) {
        let mut by_home = OrderedMap::<Home, Vec<_>>::default();
        for (&rule, conditions) in &self.plan.assertions.of_rule {
            let children = self.plan.shapes[&rule].children;
            // A type with simple content has a base already.
            if self.grammar.has(children, Has::ELEMENTS) || !self.grammar.has(children, Has::CHILDREN) {
                by_home
                    .entry(self.home_of(self.grammar.label(rule).listed()))
                    .or_default()
                    .push((rule, &conditions[..]));
            }
        }
        self.inherited = by_home.values().flat_map(|of_rule| shared_conditions(of_rule)).collect();
    }

    /// The condition in XPath, with the prefixes that it uses.
    fn test(&mut self, condition: &Condition) -> Test {
        let mut printer = Printer::new(Dialect::XPath2, &mut self.prefixes);
        printer.default_namespace = self.xpath_namespace.clone();
        let text = printer.test(condition);
        let namespaces = printer.namespaces;
        self.in_scope(text, namespaces)
    }

    /// The test, with the prefixes of these namespaces and `xs` bound.
    pub(super) fn in_scope(&mut self, text: String, namespaces: impl IntoIterator<Item = Home>) -> Test {
        let namespaces = namespaces.into_iter().collect_vec();
        self.in_tests.extend(namespaces.iter().cloned());
        let namespaces = namespaces.into_iter().chain([Arc::from(XSD)]);
        let scope = namespaces.map(|namespace| (self.prefixes.get(&namespace), namespace)).collect();
        Test { xpath: Literal { text, scope, span: Span::NONE }, default_namespace: self.xpath_namespace.clone() }
    }

    /// The condition as an assertion, with sentences that say it of these `elements`.
    fn assertion(&mut self, (elements, subject): (&NameSet, Subject<'_>), condition: &Condition) -> Assertion {
        let sentences = condition
            .conjuncts()
            .iter()
            .map(|clause| sentence((elements, subject), clause, &mut self.prefixes, &self.definitions));
        let mut meta = documented(sentences);
        meta.id = Some(self.identifiers.of(elements, condition));
        let test = self.test(condition);
        meta.remarks.extend(remarks_on(&test.xpath.text));
        Assertion { meta, test }
    }

    /// The type that has the last of some lists of conditions, each of which starts with the one before.
    fn base(&mut self, home: Home, lists: &[Vec<Condition>]) -> Option<Type> {
        let (all, earlier) = lists.split_last()?;
        let own = &all[earlier.last().map_or(0, Vec::len)..];
        let source = Source::SharedConditions(home.clone(), lists.to_vec());
        let preferred = |builder: &Self| {
            let users = builder.inherited.iter().filter(|entry| entry.1.starts_with(lists)).map(|entry| *entry.0);
            let (name, mark) = base_names::name(builder.grammar, users, own);
            PreferredName::made_up(name, Span::NONE).or_with(mark)
        };
        Some(self.named_type(source, home, TypeKind::Complex, preferred))
    }

    /// Gives a type these conditions: its base has those in the lists, and it has the rest itself.
    fn assert(
        &mut self,
        id: ComplexId,
        about: (&NameSet, Subject<'_>),
        conditions: &[Condition],
        lists: &[Vec<Condition>],
    ) {
        let home = self.schema[id].name.as_ref().map_or(&self.main, |name| &name.namespace).clone();
        if let Some(base) = self.base(home, lists) {
            self.schema[id].derivation = Some(Derivation::new(DerivationMethods::EXTENSION, base));
        }
        let own =
            conditions.iter().filter(|condition| !lists.last().is_some_and(|inherited| inherited.contains(condition)));
        self.schema[id].assertions = own.map(|condition| self.assertion(about, condition)).collect();
    }

    pub(super) fn assert_for_rule(&mut self, id: ComplexId, rule: RuleId) {
        let conditions = self.plan.assertions.of_rule.get(&rule).map_or(&[][..], Vec::as_slice);
        let name = self.schema[id].name.as_ref().map(|name| name.local.clone());
        let subject = if self.variants.contains(&rule) { Subject::OfType(name.as_deref()) } else { Subject::Element };
        self.assert(
            id,
            (self.grammar.label(rule), subject),
            conditions,
            &self.inherited.get(&rule).cloned().unwrap_or_default(),
        );
    }

    pub(super) fn define_shared_conditions(&mut self, id: ComplexId, lists: &[Vec<Condition>]) {
        self.schema[id].is_abstract = true;
        if let Some((conditions, earlier)) = lists.split_last() {
            self.assert(id, (&NameSet::any(), Subject::OfType(None)), conditions, earlier);
        }
    }
}
