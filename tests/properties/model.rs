//! Random grammars, and their meaning by brute force. Nothing here uses the product's algorithms.

use std::collections::BTreeSet;

use fastrand::Rng;
use hedgerow_xml::{Document, Element, Node};
use itertools::Itertools;

pub const LABELS: [&str; 2] = ["a", "b"];
const VALUES: [&str; 3] = ["1", "2", "x"];

#[derive(Clone, Debug)]
pub enum Model {
    Empty,
    Text,
    Rule(usize),
    /// The attribute `k` with one of these values.
    Attribute(Vec<&'static str>),
    /// One of these values as the whole content.
    Value(Vec<&'static str>),
    Seq(Box<Model>, Box<Model>),
    Choice(Box<Model>, Box<Model>),
    Interleave(Box<Model>, Box<Model>),
    Repeat(Box<Model>, usize, Option<usize>),
}

#[derive(Clone, Debug)]
pub struct Grammar {
    pub roots: Vec<usize>,
    pub rules: Vec<(&'static str, Model)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Element(String, Option<String>, Vec<Tree>),
    Text(String),
}

/// A child as a model sees it: the rules that it may be read as, or text.
#[derive(Clone)]
pub enum Item<'a> {
    Rules(BTreeSet<usize>),
    Text(&'a str),
}

fn values(rng: &mut Rng) -> Vec<&'static str> {
    VALUES[..2].iter().copied().filter(|_| rng.bool()).pad_using(1, |_| "1").collect()
}

fn children(rng: &mut Rng, rules: usize, depth: u32, is_rich: bool) -> Model {
    let part = |rng: &mut Rng| Box::new(children(rng, rules, depth - 1, is_rich));
    match rng.u32(if depth == 0 { 0..4 } else { 0..13 }) {
        0 if is_rich && rng.bool() => Model::Text,
        0 => Model::Empty,
        1..=3 => Model::Rule(rng.usize(..rules)),
        4..=6 => Model::Seq(part(rng), part(rng)),
        7..=8 => Model::Choice(part(rng), part(rng)),
        9 if is_rich => Model::Interleave(part(rng), part(rng)),
        _ => {
            let (min, max) = [(0, None), (1, None), (0, Some(1)), (0, Some(1)), (1, Some(2))]
                [rng.usize(..if is_rich { 5 } else { 4 })];
            Model::Repeat(part(rng), min, max)
        }
    }
}

fn content(rng: &mut Rng, rules: usize, is_rich: bool) -> Model {
    let alternative = |rng: &mut Rng| {
        let body =
            if is_rich && rng.u32(..6) == 0 { Model::Value(values(rng)) } else { children(rng, rules, 2, is_rich) };
        match rng.u32(..if is_rich { 5 } else { 1 }) {
            1 => Model::Seq(Box::new(Model::Attribute(values(rng))), Box::new(body)),
            2 => {
                Model::Seq(Box::new(Model::Repeat(Box::new(Model::Attribute(values(rng))), 0, Some(1))), Box::new(body))
            }
            _ => body,
        }
    };
    if rng.u32(..3) == 0 {
        Model::Choice(Box::new(alternative(rng)), Box::new(alternative(rng)))
    } else {
        alternative(rng)
    }
}

impl Model {
    fn spell(&self) -> String {
        let quoted = |values: &[&str]| values.iter().map(|value| format!("{value:?}")).join(" | ");
        match self {
            Model::Empty => "()".into(),
            Model::Text => "$text".into(),
            Model::Rule(rule) => format!("N{rule}"),
            Model::Attribute(values) => format!("@k({})", quoted(values)),
            Model::Value(values) => format!("({})", quoted(values)),
            Model::Seq(a, b) => format!("({}, {})", a.spell(), b.spell()),
            Model::Choice(a, b) => format!("({} | {})", a.spell(), b.spell()),
            Model::Interleave(a, b) => format!("({} & {})", a.spell(), b.spell()),
            Model::Repeat(body, min, max) => {
                format!("({}){{{min},{}}}", body.spell(), max.map_or(String::new(), |max| max.to_string()))
            }
        }
    }

    /// Whether exactly this attribute and these children match, by trying every way to share them out.
    pub fn matches(&self, attribute: Option<&str>, items: &[Item<'_>]) -> bool {
        let shared = |a: &Model, b: &Model, left: &[Item<'_>], right: &[Item<'_>]| {
            (a.matches(attribute, left) && b.matches(None, right))
                || (attribute.is_some() && a.matches(None, left) && b.matches(attribute, right))
        };
        match (self, attribute, items) {
            (Model::Empty, None, []) => true,
            (Model::Text, None, _) => items.iter().all(|item| matches!(item, Item::Text(_))),
            (Model::Rule(rule), None, [Item::Rules(rules)]) => rules.contains(rule),
            (Model::Attribute(values), Some(value), []) => values.contains(&value.trim()),
            (Model::Value(values), None, [Item::Text(value)]) => values.contains(&value.trim()),
            (Model::Choice(a, b), ..) => a.matches(attribute, items) || b.matches(attribute, items),
            (Model::Seq(a, b), ..) => (0..=items.len()).any(|cut| shared(a, b, &items[..cut], &items[cut..])),
            (Model::Interleave(a, b), ..) => (0..1_usize << items.len()).any(|mask| {
                let side = |bit| {
                    items
                        .iter()
                        .enumerate()
                        .filter(|(index, _)| mask >> index & 1 == bit)
                        .map(|(_, item)| item.clone())
                        .collect_vec()
                };
                shared(a, b, &side(0), &side(1))
            }),
            (Model::Repeat(body, min, _), None, []) => *min == 0 || body.matches(None, &[]),
            (Model::Repeat(body, _, Some(1)), ..) => body.matches(attribute, items),
            (Model::Repeat(body, _, max), ..) => {
                let rest = Model::Repeat(body.clone(), 0, max.map(|max| max - 1));
                (1..=items.len()).any(|cut| shared(body, &rest, &items[..cut], &items[cut..]))
            }
            _ => false,
        }
    }
}

impl Grammar {
    /// A grammar of a few rules. A rich one has attributes, text, values, interleaves and counters too.
    pub fn random(rng: &mut Rng, is_rich: bool) -> Self {
        let count = rng.usize(2..=4);
        let rules = (0..count).map(|_| (LABELS[rng.usize(..2)], content(rng, count, is_rich))).collect();
        Self { roots: (0..count).filter(|&rule| rule == 0 || rng.u32(..5) == 0).collect(), rules }
    }

    /// A grammar that differs in one rule.
    pub fn mutated(&self, rng: &mut Rng) -> Self {
        let mut other = self.clone();
        let count = self.rules.len();
        let rule = rng.usize(..count);
        let new = content(rng, count, true);
        other.rules[rule].1 =
            if rng.bool() { new } else { Model::Choice(Box::new(self.rules[rule].1.clone()), Box::new(new)) };
        other
    }

    pub fn rtg(&self) -> String {
        let rules = self
            .rules
            .iter()
            .enumerate()
            .map(|(rule, (label, model))| format!("N{rule} -> {label} ({})\n", model.spell()));
        format!("start {}\n{}", self.roots.iter().map(|root| format!("N{root}")).join(", "), rules.collect::<String>())
    }

    fn types(&self, tree: &Tree) -> BTreeSet<usize> {
        let Tree::Element(name, attribute, children) = tree else { return BTreeSet::new() };
        let items = children
            .iter()
            .map(|child| if let Tree::Text(text) = child { Item::Text(text) } else { Item::Rules(self.types(child)) })
            .collect_vec();
        self.rules
            .iter()
            .positions(|(label, model)| label == name && model.matches(attribute.as_deref(), &items))
            .collect()
    }

    pub fn accepts(&self, tree: &Tree) -> bool {
        self.roots.iter().any(|root| self.types(tree).contains(root))
    }

    /// How many typings a tree without text has.
    pub fn typings(&self, tree: &Tree) -> usize {
        self.roots.iter().map(|&root| self.typings_as(tree, root)).sum()
    }

    fn typings_as(&self, tree: &Tree, rule: usize) -> usize {
        let Tree::Element(name, _, children) = tree else { return 0 };
        let options = children.iter().map(|child| {
            (0..self.rules.len())
                .map(|rule| (rule, self.typings_as(child, rule)))
                .filter(|option| option.1 > 0)
                .collect_vec()
        });
        let fits = |word: &Vec<(usize, usize)>| {
            self.rules[rule].1.matches(None, &word.iter().map(|child| Item::Rules([child.0].into())).collect_vec())
        };
        if self.rules[rule].0 == name {
            options
                .multi_cartesian_product()
                .filter(fits)
                .map(|word| word.iter().map(|child| child.1).product::<usize>())
                .sum()
        } else {
            0
        }
    }
}

impl Tree {
    pub fn parse(text: &str) -> Tree {
        fn convert(element: &Element) -> Tree {
            let child = |node: &Node| match node {
                Node::Element(child) => Some(convert(child)),
                Node::Text(text) if !text.trim().is_empty() => Some(Tree::Text(text.clone())),
                _ => None,
            };
            // No grammar here has an attribute but `k`, so an element with another gets a name that none accepts.
            let has_other = element.attributes.len() > usize::from(element.get("k").is_some());
            Tree::Element(
                if has_other { "unknown".into() } else { element.name.local.to_string() },
                element.get("k").map(Into::into),
                element.children.iter().filter_map(child).collect(),
            )
        }
        convert(&Document::parse(text, hedgerow_xml::FileId::MAIN, &mut hedgerow_xml::dtd::NoLoader).unwrap().root)
    }

    pub fn xml(&self) -> String {
        match self {
            Tree::Text(text) => text.clone(),
            Tree::Element(name, attribute, children) => {
                format!(
                    "<{name}{}>{}</{name}>",
                    attribute.iter().map(|value| format!(" k='{value}'")).join(""),
                    children.iter().map(Tree::xml).join("")
                )
            }
        }
    }

    /// Its elements and attributes.
    pub fn size(&self) -> usize {
        if let Tree::Element(_, attribute, children) = self {
            1 + attribute.iter().len() + children.iter().map(Tree::size).sum::<usize>()
        } else {
            0
        }
    }

    /// Every tree of up to `most` nodes, where with `is_rich` attributes and runs of text are nodes too.
    pub fn all(most: usize, is_rich: bool) -> Vec<Tree> {
        let mut trees: Vec<Vec<Tree>> = vec![Vec::new()];
        let mut forests: Vec<Vec<Vec<Tree>>> = vec![vec![Vec::new()]];
        for size in 1..=most {
            let attributes = [None].into_iter().chain(VALUES.map(Some).into_iter().filter(|_| is_rich && size > 1));
            let element = |(label, value): (&str, Option<&str>)| {
                forests[size - 1 - value.iter().len()]
                    .iter()
                    .map(|children| Tree::Element(label.into(), value.map(Into::into), children.clone()))
                    .collect_vec()
            };
            let texts = ["1", "x"].into_iter().filter(|_| is_rich && size == 1).map(|text| Tree::Text(text.into()));
            trees.push(LABELS.into_iter().cartesian_product(attributes).flat_map(element).chain(texts).collect());
            let pairs = (1..=size).flat_map(|first| trees[first].iter().cartesian_product(&forests[size - first]));
            let pairs =
                pairs.filter(|(first, rest)| !matches!((first, rest.first()), (Tree::Text(_), Some(Tree::Text(_)))));
            forests.push(pairs.map(|(first, rest)| [std::slice::from_ref(first), rest].concat()).collect());
        }
        trees.concat().into_iter().filter(|tree| matches!(tree, Tree::Element(..))).collect()
    }
}
