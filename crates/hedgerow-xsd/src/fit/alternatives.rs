//! In XSD 1.1, an attribute can select an element's type.
//!
//! `(@kind = "text", text) | (@kind = "list", item+)` is cut by the values of `kind` into two *variants*. Each is a rule
//! of its own, and is fitted by itself. Until then they stand as the children of the rule that they were cut from, so
//! that every step reaches them.

use hedgerow_analysis::Engine;
use hedgerow_automata::TermId;
use hedgerow_conditions::{Axis, Condition, TypeSelector, Variants};
use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{
    Expr, ExprId, Grammar, Has, Memo, Name, NamesId, OrderedMap, OrderedSet, Prefixes, Rule, RuleId,
};
use hedgerow_rewrite::{Rewriting, tighten_by_parts};
use hedgerow_xml::XML;
use itertools::{Itertools, izip};
use rustc_hash::FxHashMap;

use super::variant_names;
use super::wildcards::is_wildcard;
use crate::workarounds::xerces::alternatives::{reads_name, reads_text};

/// The most alternatives of one element. A validator tries them in turn, and each is a type to read.
const MOST_VARIANTS: usize = 32;
/// How many attributes of one model are tried as the selecting one. Each try restricts the whole model several times.
const MOST_CANDIDATES: usize = 24;

/// How many groups of one attribute's values are tried. There may be more than variants, as many select the same children.
const MOST_TOKEN_GROUPS: usize = 4 * MOST_VARIANTS;

/// What an alternative asks of an attribute.
#[derive(Clone)]
pub(crate) enum Selector {
    /// That its value is one of these, once its blanks are collapsed.
    Tokens(Name, Vec<String>),
    /// That it is there.
    Presence(Name),
}

impl Selector {
    fn condition(&self) -> Condition {
        let (name, value) = match self {
            Selector::Tokens(name, tokens) => {
                (name, Condition::any(tokens.iter().map(|token| Condition::token(token))))
            }
            Selector::Presence(name) => (name, Condition::TRUE),
        };
        Condition::has(Axis::Attribute, Condition::all([Condition::named(name.clone().into()), value]))
    }
}

/// For each of some alternatives, all that selects it: its own test, and the failure of those before.
fn selections<'a>(tests: impl Iterator<Item = &'a Option<Selector>>) -> Vec<Condition> {
    let tests = tests.map(|test| test.as_ref().map(Selector::condition)).collect_vec();
    let selection = |(index, own): (usize, &Option<Condition>)| {
        let earlier = Condition::any(tests[..index].iter().flatten().cloned());
        Condition::all(own.iter().cloned().chain([!earlier]))
    };
    tests.iter().enumerate().map(selection).collect()
}

/// Whether an alternative can ask for the attribute. Xerces does not know the prefix `xml` there.
fn can_select(grammar: &Grammar, name: &Name) -> bool {
    let prefix = || Prefixes::new(grammar.origin.prefixes.iter().cloned()).get(&name.namespace);
    reads_name(&name.local) && (name.namespace.is_empty() || *name.namespace != *XML && reads_name(&prefix()))
}

/// A variant that is not a rule yet.
#[derive(Clone)]
struct Case {
    /// What selects it, if no earlier case is selected. The last has none.
    test: Option<Selector>,
    /// What its name adds to that of the rule.
    word: String,
    model: ExprId,
}

/// The variants of some rules, each with the test of its alternative.
#[derive(Default)]
pub(crate) struct Alternatives(pub OrderedMap<RuleId, Vec<(RuleId, Option<Selector>)>>);

/// Adds the attributes in the choices that have children too, and so may decide them.
fn candidates(grammar: &Grammar, id: ExprId, seen: &mut OrderedSet<ExprId>, found: &mut Vec<ExprId>) {
    if !grammar.has(id, Has::ATTRIBUTES) || !grammar.has(id, Has::CHILDREN) || !seen.insert(id) {
        return;
    }
    match grammar[id] {
        Expr::Choice(_) | Expr::Repeat(..) => found.extend(grammar.leaves(id, Has::ATTRIBUTES)),
        _ => grammar.operands(id).iter().for_each(|&part| candidates(grammar, part, seen, found)),
    }
}

/// Cuts models into cases.
struct Cutter {
    engine: Engine,
    type_selector: TypeSelector,
    without_attributes: Memo,
    /// The cases of each model that has been cut. There are none if no attribute selects its children.
    cases: FxHashMap<ExprId, Vec<Case>>,
}

impl Cutter {
    /// The listed tokens of an attribute, in the groups that its declarations do not tell apart.
    fn tokens(grammar: &Grammar, values: &[ExprId]) -> Vec<Vec<String>> {
        let mut holders = OrderedMap::<String, Vec<ExprId>>::default();
        for &value in values {
            for leaf in grammar.leaves(value, Has::DATA) {
                if let Expr::Data(datatype) = &grammar[leaf]
                    && let Some(literal) =
                        datatype.literal().filter(|_| datatype.builtin().derives_from(Builtin::Token))
                {
                    holders.entry(literal.text().into()).or_default().push(value);
                }
            }
        }
        let mut groups = OrderedMap::<Vec<ExprId>, Vec<String>>::default();
        holders.into_iter().for_each(|(token, holders)| groups.entry(holders).or_default().push(token));
        groups.into_values().collect()
    }

    /// What the model allows between the tags, in a form that equal models share.
    fn children(&mut self, grammar: &mut Grammar, model: ExprId) -> TermId {
        let children = grammar.without(model, Has::ATTRIBUTES, &mut self.without_attributes);
        self.engine.term(grammar, children)
    }

    /// The cases into which one attribute cuts the model, if that is of use. `values` are those of its declarations.
    fn by_attribute(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        names: NamesId,
        values: &[ExprId],
    ) -> Option<Vec<Case>> {
        let name = grammar[names].single()?.clone();
        let stem = &name.local;
        let is_there = Selector::Presence(name.clone()).condition();
        let is_one_of = |tokens: &[String]| Selector::Tokens(name.clone(), tokens.into()).condition();
        // The attribute is absent, or has one of the listed tokens, or some other value.
        let groups = Self::tokens(grammar, values);
        let is_unlisted = Condition::all([is_there.clone(), !is_one_of(&groups.concat())]);
        let absent = self.type_selector.restrict(grammar, model, &!is_there.clone()).ok()?;
        let unlisted = self.type_selector.restrict(grammar, model, &is_unlisted).ok()?;
        // Tokens that select the same children share a case, even if the other attributes differ.
        let mut by_children = OrderedMap::<_, Vec<String>>::default();
        for tokens in groups.into_iter().take(MOST_TOKEN_GROUPS) {
            let part = self.type_selector.restrict(grammar, model, &is_one_of(&tokens)).ok()?;
            by_children.entry(self.children(grammar, part)).or_default().extend(tokens);
        }
        let rest = [absent, unlisted]
            .into_iter()
            .filter(|&part| part != ExprId::NOT_ALLOWED)
            .map(|part| self.children(grammar, part))
            .dedup();
        let rest = rest.collect_vec();
        // Where presence alone decides, an assertion says it more briefly, unless it decides the type of a value.
        let asks_presence = rest.len() > 1 && (grammar.has(absent, Has::DATA) || grammar.has(unlisted, Has::DATA));
        // The last case has no test. It takes the tokens that select the same children as the rest does, or if nothing
        // else is allowed, those that would be the most trouble to test.
        let is_readable = |tokens: &[String]| tokens.iter().all(|token| reads_text(token));
        let word = |tokens: &[String]| variant_names::of_tokens(&name, tokens);
        let mut last_word = if asks_presence { format!("without-{stem}") } else { "otherwise".into() };
        match rest[..] {
            [] => {
                let last = by_children.values().position_max_by_key(|tokens| (!is_readable(tokens), tokens.len()))?;
                last_word = word(&by_children.shift_remove_index(last)?.1);
            }
            [only] => _ = by_children.shift_remove(&only),
            _ => {}
        }
        by_children.values().all(|tokens| is_readable(tokens)).then_some(())?;
        let tests = by_children.into_values().map(|tokens| (word(&tokens), Selector::Tokens(name.clone(), tokens)));
        let tests = tests.chain(asks_presence.then(|| (format!("with-{stem}"), Selector::Presence(name.clone()))));
        // The first test that holds selects the type, so each case is cut from what the earlier ones have left.
        let mut left = model;
        let mut cases = Vec::new();
        for (word, test) in tests {
            let condition = test.condition();
            let model = self.type_selector.restrict(grammar, left, &condition).ok()?;
            cases.push(Case { model, test: Some(test), word });
            left = self.type_selector.restrict(grammar, left, &!condition).ok()?;
        }
        cases.push(Case { test: None, word: last_word, model: left });
        let is_usable =
            (2..=MOST_VARIANTS).contains(&cases.len()) && cases.iter().all(|case| case.model != ExprId::NOT_ALLOWED);
        is_usable.then_some(cases)
    }

    /// The models of the cases, for the attribute that tells the most kinds of content apart.
    fn cut(&mut self, grammar: &mut Grammar, model: ExprId) -> Vec<ExprId> {
        let mut leaves = Vec::new();
        candidates(grammar, model, &mut OrderedSet::default(), &mut leaves);
        let mut values = OrderedMap::<NamesId, Vec<ExprId>>::default();
        for leaf in leaves.into_iter().unique() {
            if let Expr::Attribute(names, value) = grammar[leaf] {
                values.entry(names).or_default().push(value);
            }
        }
        // An attribute without tokens can select only by its presence, which is worth it only for values.
        let has_values = grammar.has(model, Has::DATA);
        values.retain(|&names, values| {
            grammar[names].single().is_some_and(|name| can_select(grammar, name))
                && (has_values || !Self::tokens(grammar, values).is_empty())
        });
        // An attribute that is declared with many different values is the likeliest to select.
        values.sort_by(|_, ours, _, theirs| theirs.len().cmp(&ours.len()));
        let cuts = values
            .iter()
            .take(MOST_CANDIDATES)
            .filter_map(|(&names, values)| self.by_attribute(grammar, model, names, values));
        // Of equal ones `max_by_key` would give the last, and the first is the likeliest.
        let cases = cuts.min_by_key(|cases| std::cmp::Reverse(cases.len())).unwrap_or_default();
        self.cases.entry(model).or_insert(cases).iter().map(|case| case.model).collect()
    }
}

impl Alternatives {
    /// Makes the grammar single-type but for what alternatives can say. `None` if that costs too much.
    pub(super) fn tighten(work: &mut Rewriting) -> Option<Self> {
        let mut cutter = Cutter {
            engine: Engine::new(&[&work.grammar]),
            type_selector: TypeSelector::default(),
            without_attributes: Memo::default(),
            cases: FxHashMap::default(),
        };
        let parts = tighten_by_parts(work, |grammar, rule| !is_wildcard(grammar, rule), &mut |grammar, model| {
            cutter.cut(grammar, model)
        })
        .ok()?;
        let grammar = &mut work.grammar;
        let mut alternatives = Self::default();
        for (rule, (model, parts)) in parts {
            let cases = &cutter.cases[&model];
            let selections = selections(cases.iter().map(|case| &case.test));
            let described = selections.into_iter().zip(cases.iter().map(|case| &*case.word)).collect_vec();
            let names = variant_names::names(grammar, rule, &described, &mut cutter.type_selector);
            let variant = |(case, content, name): (&Case, ExprId, _)| {
                let variant =
                    Rule { name, content, declared: false, annotations: Default::default(), ..grammar[rule].clone() };
                (grammar.add_rule(variant), case.test.clone())
            };
            let variants = izip!(cases, parts, names).map(variant).collect_vec();
            grammar[rule].content = grammar.any_of(variants.iter().map(|variant| variant.0));
            alternatives.0.insert(rule, variants);
        }
        Some(alternatives)
    }

    /// Gives each rule the choice of its variants' contents, in place of the variants as its children.
    pub(super) fn join(&self, grammar: &mut Grammar) {
        for (&rule, variants) in &self.0 {
            let contents = variants.iter().map(|variant| grammar[variant.0].content).collect_vec();
            grammar[rule].content = grammar.choice(contents);
        }
    }

    /// The variants, each with all that selects it.
    pub(super) fn selected(&self) -> Variants {
        let of_rule = |variants: &Vec<(RuleId, Option<Selector>)>| {
            variants
                .iter()
                .map(|variant| variant.0)
                .zip(selections(variants.iter().map(|variant| &variant.1)))
                .collect()
        };
        self.0.iter().map(|(&rule, variants)| (rule, of_rule(variants))).collect()
    }
}
