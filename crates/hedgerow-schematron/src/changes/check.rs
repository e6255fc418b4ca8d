//! One assertion, with all that decides where it is checked and what comes of it.

use std::path::Path;
use std::sync::Arc;

use hedgerow_datatypes::stable_hash;
use hedgerow_grammar::NameSet;
use hedgerow_xpath::syntax::Expr;
use itertools::Itertools;

use super::logic::{alternatives, are_disjoint, implies, is_plain, needs_other_elements, negated};
use super::meaning::{Meaning, Resolver, Scope};
use crate::model::{Assertion, AssertionKind, Binding, Pattern, Piece, Rule, RuleSet, Severity};

/// An assertion of an active pattern.
pub struct Check<'a> {
    /// The schema that it is in.
    pub set: &'a RuleSet,
    /// Its pattern.
    pub pattern: &'a Pattern,
    /// Its rule.
    pub rule: &'a Rule,
    /// The assertion itself.
    pub assertion: &'a Assertion,
    pub(super) nodes: Arc<Nodes>,
    /// What must be true. For a report, that is the opposite of its test.
    pub(super) demand: Meaning,
    /// Its message and diagnostics, with `{}` for each value.
    pub(super) wording: String,
    /// The values in those, and its subject.
    pub(super) values: Vec<Meaning>,
}

/// The nodes that a rule fires for.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Nodes {
    /// The alternatives of its context.
    pub contexts: Vec<Meaning>,
    /// Those of earlier rules in its pattern that may take some of these nodes first.
    pub earlier: Vec<Arc<Meaning>>,
    /// The documents of its pattern.
    pub documents: Option<Meaning>,
}

/// All that some rule sets check.
#[derive(Default)]
pub struct Checks<'a> {
    /// Their assertions.
    pub all: Vec<Check<'a>>,
    /// The rules that have no assertion, but whose context may raise an error.
    pub(super) idle: Vec<Arc<Nodes>>,
}

impl<'a> Checks<'a> {
    /// Those of the patterns that are active in a phase.
    pub fn of(sets: impl IntoIterator<Item = &'a RuleSet>, phase: Option<&str>) -> Self {
        let mut found = Self::default();
        sets.into_iter().for_each(|set| add(set, phase, &mut found));
        found
    }
}

fn add<'a>(set: &'a RuleSet, phase: Option<&str>, found: &mut Checks<'a>) {
    let mut resolver = Resolver::new(set, set.phase(phase));
    for pattern in set.active(phase) {
        let global = Scope { pattern: Some(pattern), local: &[] };
        let documents = pattern.documents.as_ref().map(|documents| resolver.meaning(&documents.expr, global));
        let mut taken: Vec<Arc<Meaning>> = Vec::new();
        for rule in &pattern.rules {
            let contexts = alternatives(&rule.context.expr).iter().map(|one| resolver.meaning(one, global));
            let contexts = contexts.sorted_by_cached_key(|one| one.expr.to_string()).dedup().collect_vec();
            let earlier = taken.iter().filter(|other| !contexts.iter().all(|own| are_disjoint(&own.expr, &other.expr)));
            let earlier = earlier.cloned().sorted_by_cached_key(|one| one.expr.to_string()).dedup().collect();
            taken.extend(contexts.iter().cloned().map(Arc::new));
            let nodes = Arc::new(Nodes { contexts, earlier, documents: documents.clone() });
            if rule.assertions.is_empty() && !nodes.contexts.iter().all(|context| is_plain(&context.expr)) {
                found.idle.push(nodes.clone());
            }
            for assertion in &rule.assertions {
                let scope = Scope { local: &rule.variables[..assertion.variables_in_scope], ..global };
                let (wording, values) = message(assertion);
                let values = values.into_iter().map(|value| resolver.meaning(value, scope)).collect();
                let demand = resolver.meaning(&demand(assertion), scope);
                found.all.push(Check { set, pattern, rule, assertion, nodes: nodes.clone(), demand, wording, values });
            }
        }
    }
}

/// What must be true for an assertion to give no finding.
pub(super) fn demand(assertion: &Assertion) -> Expr {
    match assertion.kind {
        AssertionKind::Assert => Expr::clone(&assertion.test.expr),
        AssertionKind::Report => negated(&assertion.test.expr),
    }
}

fn message(assertion: &Assertion) -> (String, Vec<&Expr>) {
    let details = assertion.diagnostics.iter().chain(&assertion.properties).map(|detail| &detail.message);
    let mut values = assertion.subject.iter().map(|subject| &*subject.expr).collect_vec();
    let mut text = String::new();
    for message in [&assertion.message].into_iter().chain(details) {
        for piece in &message.0 {
            match piece {
                Piece::Text(words) => text += words,
                Piece::Name => text += "{name}",
                Piece::Value(value) | Piece::Copy(value) => {
                    text += "{}";
                    values.push(&value.expr);
                }
                Piece::Start(..) | Piece::End(_) => {}
            }
        }
        text.push(' ');
    }
    (text.split_whitespace().join(" "), values)
}

impl Check<'_> {
    /// A number that stands for all that decides which documents it rejects. It is the same in every release.
    pub fn digest(&self) -> u64 {
        let Nodes { contexts, earlier, documents } = &*self.nodes;
        let meanings = itertools::chain!([&self.demand], contexts, earlier.iter().map(|one| &**one), documents);
        let expressions = meanings.map(|meaning| meaning.expressions().join("\n")).join("\n\n");
        stable_hash(format!("{} {} {expressions}", self.assertion.severity.name(), self.relies_on_xpath1()).bytes())
    }

    /// Its `id`, or else that of its rule if it is alone there.
    pub fn id(&self) -> Option<&str> {
        self.assertion.id.as_deref().or(self.rule.id.as_deref().filter(|_| self.rule.assertions.len() == 1))
    }

    /// Whether a finding of it makes a document invalid.
    pub fn is_error(&self) -> bool {
        self.assertion.severity == Severity::Error
    }

    fn meanings(&self) -> impl Iterator<Item = &Meaning> {
        let earlier = self.nodes.earlier.iter().map(|context| &**context);
        // The message of an error is worked out only for a document that is invalid already.
        let values = self.values.iter().filter(|_| !self.is_error());
        self.nodes.contexts.iter().chain(earlier).chain([&self.demand]).chain(values).chain(&self.nodes.documents)
    }

    fn is_plain(&self) -> bool {
        self.nodes.documents.is_none() && self.meanings().all(|meaning| is_plain(&meaning.expr))
    }

    /// Whether it is in XPath 1.0, and that may matter.
    pub(super) fn relies_on_xpath1(&self) -> bool {
        self.set.binding == Binding::Xslt && !self.is_plain()
    }

    /// The file from which it reads others, if it does.
    pub fn reads_from(&self) -> Option<&Path> {
        let reads = self.nodes.documents.is_some() || self.meanings().any(Meaning::reads_files);
        self.set.sources.files.first().filter(|_| reads).map(|file| &*file.path)
    }

    /// Whether it may make a document invalid that has only these elements. A warning does that too if it cannot be
    /// evaluated.
    pub(super) fn may_reject(&self, elements: &NameSet) -> bool {
        let may_match = self.nodes.contexts.iter().any(|context| !needs_other_elements(&context.expr, elements));
        (may_match || self.nodes.documents.is_some()) && (self.is_error() || !self.is_plain())
    }

    /// Whether every document that the other rejects is proved to be rejected by this one too.
    pub(super) fn covers(&self, other: &Check<'_>) -> bool {
        let (ours, theirs) = (&self.nodes, &other.nodes);
        let fires_wherever = theirs.contexts.iter().all(|context| ours.contexts.contains(context))
            && ours.earlier.iter().all(|context| {
                theirs.earlier.contains(context)
                    || theirs.contexts.iter().all(|own| are_disjoint(&own.expr, &context.expr))
            })
            && ours.documents == theirs.documents;
        let is_alike = || {
            let is_same_language = (self.set.binding == Binding::Xslt) == (other.set.binding == Binding::Xslt);
            (is_same_language || (self.is_plain() && other.is_plain()))
                && other.reads_from().is_none_or(|file| self.reads_from() == Some(file))
        };
        let is_as_strict = || match self.is_error() {
            // Where this passes, so does the other, which then has no message to work out.
            true => {
                self.demand == other.demand
                    || (self.has_all_that_is_used_by(other) && implies(&self.demand.expr, &other.demand.expr))
            }
            false => !other.is_error() && self.demand == other.demand && self.values == other.values,
        };
        fires_wherever && is_as_strict() && is_alike()
    }

    /// Whether each name that the other's test uses means the same in this one's.
    fn has_all_that_is_used_by(&self, other: &Check<'_>) -> bool {
        let [ours, theirs] = [self, other].map(|check| &check.demand.uses);
        // Of two variables with one name, the lists do not tell which is meant where.
        let is_unambiguous = ours.iter().unique().map(|used| &used.words).all_unique();
        theirs.is_empty() || (is_unambiguous && theirs.iter().all(|used| ours.contains(used)))
    }
}
