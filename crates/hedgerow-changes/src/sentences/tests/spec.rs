//! A small random schema: as plain data, as a grammar, and as the list of all its short contents.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_grammar::{
    Annotations, Declaration, ExprId, FileId, Grammar, Key, KeyKind, KeyPath, KeyRoute, Name, NameSet, Note, Occurs,
    Role, Rule, Span,
};
use hedgerow_xml::XSI;
use itertools::Itertools;

use super::letters::Model::{self, *};
use super::letters::{Limit, name_of};

/// The strings on which sets of values are compared.
pub const STRINGS: [&str; 8] = ["", "p", "q", " p", "r", "3", "7", "12"];

/// The values of the attribute `x`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Values {
    Listed(Builtin, &'static [&'static str]),
    UpTo(u32),
    Any(Builtin),
    /// A named pattern for the integers up to 9.
    Digit,
    /// Those integers, or `p`.
    DigitOrWord,
}

impl Values {
    const ALL: [Self; 11] = [
        Self::Listed(Builtin::Token, &["p"]),
        Self::Listed(Builtin::Token, &["p", "q"]),
        Self::Listed(Builtin::Token, &["q", "r"]),
        Self::Listed(Builtin::String, &["p", "q"]),
        Self::Listed(Builtin::Token, &["3", "p"]),
        Self::UpTo(5),
        Self::UpTo(20),
        Self::Any(Builtin::NcName),
        Self::Any(Builtin::Id),
        Self::Digit,
        Self::DigitOrWord,
    ];

    pub fn datatypes(self) -> Vec<Datatype> {
        match self {
            Self::Listed(builtin, all) => {
                all.iter().map(|text| Datatype::value(builtin, text, &Detached).unwrap()).collect()
            }
            Self::UpTo(most) => {
                let mut datatype = Datatype::from(Builtin::Int);
                datatype.restrict("maxInclusive", &most.to_string()).unwrap();
                vec![datatype]
            }
            Self::Any(builtin) => vec![builtin.into()],
            Self::DigitOrWord => [Self::Digit, Self::ALL[0]].map(Self::datatypes).concat(),
            Self::Digit => Self::UpTo(9).datatypes(),
        }
    }

    pub fn has(self, text: &str) -> bool {
        self.datatypes().iter().any(|datatype| datatype.accepts(text, &Detached))
    }
}

/// A schema with the root `r`.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    pub children: Model,
    pub attributes: Model,
    pub values: Values,
    pub default: Option<&'static str>,
    /// The letters that an optional wildcard after the children matches.
    pub wildcard: &'static str,
    pub mode: &'static str,
    pub is_nillable: bool,
    /// The name of the type of `r`, and that of its base. The base `B` requires the attribute `z`.
    pub named: Option<(&'static str, &'static str)>,
    pub has_second_root: bool,
    /// The attribute that is a key of `r`.
    pub key: Option<&'static str>,
}

fn attributes(rng: &mut Rng) -> Model {
    let mut perhaps = |model| if rng.bool() { model } else { Repeat(Box::new(model), Occurs::OPTIONAL) };
    let parts = Box::new([perhaps(Letter('x')), perhaps(Letter('y'))]);
    let all =
        [Empty, parts[0].clone(), perhaps(Seq(parts.clone())), perhaps(Seq(parts.clone())), perhaps(Choice(parts))];
    rng.choice(all).unwrap()
}

impl Spec {
    pub fn random(rng: &mut Rng) -> Self {
        let leaves = rng.usize(2..=3);
        Self {
            children: Model::random(rng, leaves),
            attributes: attributes(rng),
            values: rng.choice(Values::ALL).unwrap(),
            default: rng.choice([None, Some("p"), Some("3")]).unwrap(),
            wildcard: rng.choice(["", "", "", "v", "vw", "abcCvw"]).unwrap(),
            mode: rng.choice(["lax", "strict"]).unwrap(),
            is_nillable: rng.u8(..4) == 0,
            named: rng.choice([None, Some(("T", "A")), Some(("T", "B")), Some(("U", "A"))]).unwrap(),
            has_second_root: rng.bool(),
            key: rng.choice([None, Some("x"), Some("y")]).unwrap(),
        }
    }

    /// The schema with one of its parts edited, or drawn anew.
    pub fn edited(mut self, rng: &mut Rng) -> Self {
        let other = Self::random(rng);
        match rng.usize(..20) {
            0 | 1 => self.children = other.children,
            2 | 3 => self.attributes = other.attributes,
            4..=6 => self.values = other.values,
            7 => self.default = other.default,
            8 => (self.wildcard, self.mode) = (if rng.bool() { other.wildcard } else { self.wildcard }, other.mode),
            9 => self.is_nillable ^= true,
            10 | 11 => self.named = other.named,
            12 => (self.has_second_root, self.key) = (other.has_second_root, other.key),
            _ => self.children = self.children.edited(rng),
        }
        self
    }

    /// What it inherits from its base.
    pub fn inherited(&self) -> Model {
        if self.named.is_some_and(|named| named.1 == "B") { Letter('z') } else { Empty }
    }

    /// Each content as its attributes, and then its children and text.
    pub fn words(&self, limit: Limit<'_>) -> BTreeSet<String> {
        let last = self.wildcard.chars().map(String::from).chain([String::new()]).collect_vec();
        let [own, inherited, children] =
            [&self.attributes, &self.inherited(), &self.children].map(|model| Vec::from_iter(model.words(limit)));
        let parts = [own, inherited, children, last];
        parts.iter().multi_cartesian_product().map(|parts| parts.into_iter().join("")).collect()
    }

    fn element(grammar: &mut Grammar, names: NameSet, content: ExprId) -> ExprId {
        let rule = Rule::new(names.stem(), grammar.names(names.clone()), content);
        let span = Span::new(FileId::MAIN, grammar.rule_count()..grammar.rule_count() + 1);
        let rule = grammar.add_rule(Rule { span, ..rule });
        grammar.element(rule)
    }

    fn attribute(&self, grammar: &mut Grammar, letter: char) -> ExprId {
        let names = grammar.names(name_of(letter).into());
        if letter != 'x' {
            return grammar.attribute(names, ExprId::TEXT);
        }
        let values = self.values.datatypes().into_iter().map(|datatype| grammar.data(datatype)).collect_vec();
        let mut values = grammar.choice(values);
        if self.values == Values::Digit {
            values = grammar.define("Digit", Span::NONE, values);
        }
        let attribute = grammar.attribute(names, values);
        let Some(default) = self.default else { return attribute };
        let note = grammar.add_note(Note { annotations: Annotations::with_default(default).into(), ..Note::default() });
        grammar.noted(note, attribute)
    }

    fn expression(&self, grammar: &mut Grammar, model: &Model) -> ExprId {
        let mut both = |parts: &[Model; 2]| parts.each_ref().map(|part| self.expression(grammar, part));
        match model {
            Empty => ExprId::EMPTY,
            Letter('T') => ExprId::TEXT,
            Letter(letter @ 'x'..='z') => self.attribute(grammar, *letter),
            Letter(letter) => Self::element(grammar, name_of(*letter).into(), ExprId::EMPTY),
            Seq(parts) | Choice(parts) | Interleave(parts) => match (both(parts), model) {
                (parts, Seq(_)) => grammar.seq(parts),
                (parts, Choice(_)) => grammar.choice(parts),
                (parts, _) => grammar.interleave(parts),
            },
            Repeat(body, count) => {
                let body = self.expression(grammar, body);
                grammar.repeat(body, *count)
            }
        }
    }

    /// An `xsi:` attribute with this value.
    fn xsi(grammar: &mut Grammar, local: &str, builtin: Builtin, text: &str) -> ExprId {
        let names = grammar.names(Name::new(XSI, local).into());
        let value = grammar.data(Datatype::value(builtin, text, &Detached).unwrap());
        grammar.attribute(names, value)
    }

    pub fn knows_types(&self) -> bool {
        self.named.is_some() || self.is_nillable || self.key.is_some()
    }

    fn wildcard_names(&self) -> NameSet {
        let namespaces = self.wildcard.chars().map(|letter| NameSet::namespace(name_of(letter).namespace));
        NameSet::union_all(namespaces)
    }

    pub fn grammar(&self) -> Grammar {
        let mut own = Grammar::default();
        let grammar = &mut own;
        let mut parts = vec![self.expression(grammar, &self.attributes), self.expression(grammar, &self.children)];
        let inherited = self.expression(grammar, &self.inherited());
        parts.insert(0, grammar.define_as(Role::Type(Name::new("", "B"), None), "B", Span::NONE, inherited));
        if !self.wildcard.is_empty() {
            // A lax wildcard takes more in what it matches than a strict one.
            let content = if self.mode == "lax" { ExprId::TEXT } else { ExprId::EMPTY };
            let any = Self::element(grammar, self.wildcard_names(), content);
            let any = grammar.define_as(Role::Wildcard, format!("any.{}", self.mode), Span::NONE, any);
            parts.push(grammar.optional(any));
        }
        let mut content = grammar.seq(parts);
        if self.is_nillable {
            let nil = Self::xsi(grammar, "nil", Builtin::Boolean, "true");
            let nil = grammar.optional(nil);
            content = grammar.seq([nil, content]);
        }
        if let Some((name, base)) = self.named {
            let own = Self::xsi(grammar, "type", Builtin::QName, name);
            let own = grammar.optional(own);
            let role = Role::Type(Name::new("", name), Some(Name::new("", base)));
            let whole = grammar.seq([own, content]);
            content = grammar.define_as(role, name, Span::NONE, whole);
        }
        let root = Self::element(grammar, name_of('r').into(), content);
        let second = self.has_second_root.then(|| Self::element(grammar, name_of('s').into(), ExprId::EMPTY));
        grammar.start = grammar.choice([root].into_iter().chain(second));
        let rule = grammar.rule_of(root).unwrap();
        let origin = Arc::make_mut(&mut grammar.origin);
        origin.interprets_xsi = self.knows_types();
        if let Some(field) = self.key {
            let path = |text: String, attribute| KeyPath {
                text,
                routes: vec![KeyRoute { is_deep: false, steps: Vec::new(), attribute }],
            };
            let fields = vec![path(format!("@{field}"), Some(Name::new("", field).into()))];
            let keys = Arc::make_mut(&mut origin.keys);
            let selector = path(".".into(), None);
            keys.constraints.push(Key {
                name: name_of('k'),
                kind: KeyKind::Unique,
                selector,
                fields,
                span: Span::NONE,
            });
            keys.declarations.insert(rule.0, Declaration { constraints: vec![0], ..Declaration::default() });
        }
        own
    }
}
