//! Random schemas of XSD 1.1 with tests, and documents that are valid but for those tests.
//!
//! The root `r` has the attributes `x` and `y`, and either a value or the children `a`, `b` and `c`. The first two have
//! values. `c` has the type `P`, with an attribute `x` and the children `a` and `c`, or the type `Q`, which adds `y`.

use fastrand::Rng;
use itertools::Itertools;

use crate::support::xsd_text;

/// Each type with some of its strings. The first is its default, if it gets one. `F` has an assertion facet.
const TYPES: [(&str, &[&str]); 16] = [
    ("xs:string", &["x", "", " x ", "1", " 2", "true", "x y", " "]),
    ("xs:token", &["x", "", " x ", "1", " 2", "x  y"]),
    ("xs:normalizedString", &["1", "x", "x&#9;y", " x"]),
    ("xs:NCName", &["x", " x", "y"]),
    ("xs:anyURI", &["x", " 1 ", ""]),
    ("xs:anySimpleType", &["1", "x", " 2 ", "", "true", "1.5"]),
    ("xs:int", &["1", "0", "2", " 02 ", "-1", "3"]),
    ("xs:byte", &["2", "0", "+1", "-3"]),
    ("xs:decimal", &["1.5", "1.0", "2", "0", "-1"]),
    ("xs:double", &["1", "NaN", "-0", "15e-1", "INF", "2"]),
    ("xs:float", &["2", "NaN", "0.1", "1.5"]),
    ("xs:boolean", &["true", "false", "1", " 0 "]),
    ("xs:date", &["2001-01-01", "2002-02-02Z"]),
    ("L", &["1", "", "1 2", " 1  2 3"]),
    ("U", &["x", "1", " 2 ", " x ", "y", " y", "0"]),
    ("F", &[]),
];
const CONSTANTS: [&str; 19] = [
    "'x'",
    "'x'",
    "''",
    "' x '",
    "'1'",
    "'x y'",
    "0",
    "1",
    "1",
    "2",
    "-1",
    "1.5",
    "0.1",
    "1e0",
    "true()",
    "false()",
    "(1 to 2)",
    "('x', 'y')",
    "(0, 2)",
];
const COMPARISONS: [&str; 14] = ["=", "=", "=", "!=", "!=", "<", "<=", ">", ">=", "eq", "eq", "ne", "lt", "ge"];
const CASTS: [&str; 7] = ["xs:int", "xs:decimal", "xs:boolean", "xs:token", "xs:NCName", "xs:double", "xs:string"];
const ATTRIBUTES: [&str; 8] = ["@x", "@x", "@x", "@y", "@y", "./@x", "@*", "(@x | @y)"];
const BELOW: [&str; 24] = [
    "a",
    "a",
    "a",
    "b",
    "b",
    "c",
    "*",
    "(a | b)",
    "c/a",
    "c/@x",
    "c/@y",
    "*/@y",
    ".//a",
    ".//c/@y",
    "a[1]",
    "*[2]",
    "a[last()]",
    "a/following-sibling::b",
    "b/preceding-sibling::*[1]",
    "@xsi:nil",
    "*/@xsi:nil",
    "@xsi:type",
    "c/@xsi:type",
    "text()[normalize-space()]",
];

fn pick<'a>(rng: &mut Rng, all: &[&'a str]) -> &'a str {
    all[rng.usize(..all.len())]
}

/// What a test is about.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Children,
    SimpleContent,
    Attributes,
    Facet,
    /// The node of a predicate.
    Node,
}

fn path(rng: &mut Rng, subject: Subject, depth: u8) -> String {
    let plain = match (subject, rng.u8(..6)) {
        (Subject::Facet, _) | (Subject::SimpleContent, 0..3) => return "$value".into(),
        (Subject::SimpleContent, 3) | (Subject::Node, 0..4) => return ".".into(),
        (Subject::Children, 0..4) | (Subject::Node, 4) => pick(rng, &BELOW),
        _ => pick(rng, &ATTRIBUTES),
    };
    if depth > 0 && rng.u8(..5) == 0 {
        format!("{plain}[{}]", test(rng, Subject::Node, depth - 1))
    } else {
        plain.into()
    }
}

fn operand(rng: &mut Rng, subject: Subject, depth: u8) -> String {
    match rng.u8(..16) {
        0 => format!("{}({})", pick(rng, &CASTS), operand(rng, subject, depth)),
        1 => format!("({} cast as {}{})", operand(rng, subject, depth), pick(rng, &CASTS), pick(rng, &["", "?"])),
        2..5 => format!("{}({})", pick(rng, &["string", "normalize-space", "data"]), operand(rng, subject, depth)),
        5 if matches!(subject, Subject::Node | Subject::SimpleContent) => {
            pick(rng, &["string()", "normalize-space()"]).into()
        }
        _ => path(rng, subject, depth),
    }
}

fn test(rng: &mut Rng, subject: Subject, depth: u8) -> String {
    let inner = |rng: &mut Rng| test(rng, subject, depth - 1);
    let (comparison, number) = (pick(rng, &COMPARISONS), pick(rng, &["0", "1", "1", "2", "1.5", "1 + 1"]));
    let value = operand(rng, subject, depth);
    match rng.u8(..if depth == 0 { 16 } else { 32 }) {
        0..6 => format!("{value} {comparison} {}", pick(rng, &CONSTANTS)),
        6 => format!("{} {comparison} {value}", pick(rng, &CONSTANTS)),
        7 | 8 => value,
        9 => format!("{}({})", pick(rng, &["exists", "empty", "count"]), path(rng, subject, depth)),
        10 => format!("count({}) {comparison} {number}", path(rng, subject, depth)),
        11 => format!("string-length({value}) {comparison} {number}"),
        12 => format!("{value} castable as {}{}", pick(rng, &CASTS), pick(rng, &["", "?"])),
        13 => format!("{}({value}, 'x')", pick(rng, &["contains", "starts-with", "ends-with", "matches"])),
        14 => format!("{value} mod 2 {comparison} {number}"),
        15 => pick(rng, &["true()", "false()", "1 = 1", "''", "()", "1 idiv 0 = 1", "'a' < 'b'"]).into(),
        16..20 => format!("not({})", inner(rng)),
        20..24 => format!("({}) or ({})", inner(rng), inner(rng)),
        24..28 => format!("({}) and ({})", inner(rng), inner(rng)),
        28 | 29 => format!("if ({}) then {} else {}", inner(rng), inner(rng), inner(rng)),
        _ => format!("({}) {comparison} {}", inner(rng), pick(rng, &["true()", "false()", "exists(@x)"])),
    }
}

/// A test that compares two values of a document, which no grammar can do.
fn declined_test(rng: &mut Rng, subject: Subject) -> String {
    let [left, right] = [(); 2].map(|()| path(rng, subject, 0));
    match rng.u8(..5) {
        _ if subject == Subject::Facet => {
            format!("string-length(concat(string($value[1]), 'x')) * 2 {} 4", pick(rng, &COMPARISONS))
        }
        0 => format!("not({left} = {right})"),
        1 => format!("string-join(({left})/string(), '') {} string(({right})[1])", pick(rng, &["=", "!=", "<"])),
        2 => format!("count({left}) + count({right}) != 2"),
        _ => format!("not({left} {} {right})", pick(rng, &["<", ">", "!="])),
    }
}

/// An attribute, or an element that has a value.
#[derive(Clone)]
struct Leaf {
    kind: usize,
    has_default: bool,
    is_nillable: bool,
}

impl Leaf {
    fn new(rng: &mut Rng) -> Self {
        Self { kind: rng.usize(..TYPES.len()), has_default: rng.u8(..4) == 0, is_nillable: rng.u8(..4) == 0 }
    }
}

/// The parts of a schema that vary.
#[derive(Clone)]
pub struct Blueprint {
    /// `x` and `y` of `r`, `x` of `P`, `y` of `Q`, `a` and `b` of `r`, `a` of `P`, and the value of `r`.
    leaves: [Leaf; 8],
    has_value: bool,
    is_mixed: bool,
    has_wildcard: bool,
    most_of_a: usize,
    facet_base: usize,
    /// The assertions of `r`, `P` and `F`, and the test that gives `c` the type `Q`.
    tests: [Option<String>; 4],
}

impl Blueprint {
    /// With `declined`, the tests are such that no grammar can say them.
    pub fn new(rng: &mut Rng, declined: bool) -> Self {
        let mut blueprint = Self {
            leaves: std::array::from_fn(|_| Leaf::new(rng)),
            has_value: rng.u8(..5) == 0,
            is_mixed: rng.u8(..4) == 0,
            has_wildcard: rng.u8(..5) == 0,
            most_of_a: rng.usize(1..=2),
            facet_base: rng.usize(..TYPES.len() - 1),
            tests: Default::default(),
        };
        let place = [0, 0, 0, 0, 1, 2, 3][rng.usize(..7)];
        blueprint.add_test(rng, place, declined);
        blueprint
    }

    fn add_test(&mut self, rng: &mut Rng, place: usize, declined: bool) {
        self.has_value &= place.is_multiple_of(2);
        let root = if self.has_value { Subject::SimpleContent } else { Subject::Children };
        let subject = [root, Subject::Children, Subject::Facet, Subject::Attributes][place];
        let depth = rng.u8(..3);
        self.tests[place] = Some(if declined { declined_test(rng, subject) } else { test(rng, subject, depth) });
        if subject == Subject::Facet {
            self.leaves[rng.usize(..8)].kind = TYPES.len() - 1;
        }
    }

    /// The same with one thing changed.
    pub fn edited(&self, rng: &mut Rng) -> Self {
        let mut new = self.clone();
        let (leaf, place) = (rng.usize(..8), rng.usize(..4));
        match rng.u8(..10) {
            0..3 => new.leaves[leaf].kind = rng.usize(..TYPES.len()),
            3 | 4 => new.leaves[leaf].has_default ^= true,
            5 => new.leaves[leaf].is_nillable ^= true,
            6 => new.most_of_a += 1,
            7 => new.has_wildcard ^= true,
            8 if !self.has_value => new.add_test(rng, place, true),
            _ => new.facet_base = rng.usize(..TYPES.len() - 1),
        }
        new
    }

    fn strings(&self, leaf: usize) -> &'static [&'static str] {
        Some(TYPES[self.leaves[leaf].kind].1).filter(|own| !own.is_empty()).unwrap_or(TYPES[self.facet_base].1)
    }

    pub fn text(&self) -> String {
        let default = |leaf: usize| {
            let Leaf { kind, has_default, .. } = self.leaves[leaf];
            // A default that fails a facet would make the schema incorrect.
            if has_default && TYPES[kind].0 != "F" {
                format!("default='{}'", self.strings(leaf)[0])
            } else {
                String::new()
            }
        };
        let kind = |leaf: usize| TYPES[self.leaves[leaf].kind].0;
        let nillable = |leaf: usize| format!("nillable='{}'", self.leaves[leaf].is_nillable);
        let attribute = |name, leaf| format!("<xs:attribute name='{name}' type='{}' {}/>", kind(leaf), default(leaf));
        let element = |name, leaf, most| {
            let facts = [default(leaf), nillable(leaf)].join(" ");
            format!("<xs:element name='{name}' type='{}' {facts} minOccurs='0' maxOccurs='{most}'/>", kind(leaf))
        };
        let written = |place: usize, tag, rest| {
            self.tests[place]
                .iter()
                .map(|test| format!("<xs:{tag} test=\"{}\"{rest}/>", test.replace('<', "&lt;")))
                .join("")
        };
        let wildcard = if self.has_wildcard { "<xs:anyAttribute processContents='lax'/>" } else { "" };
        let own = [attribute("x", 0), attribute("y", 1), wildcard.into(), written(0, "assert", "")].concat();
        let root = match self.has_value {
            true => format!(
                "{}><xs:complexType><xs:simpleContent><xs:extension base='{}'>{own}</xs:extension></xs:simpleContent>",
                default(7),
                kind(7)
            ),
            false => format!(
                "><xs:complexType mixed='{}'><xs:sequence>{}{}<xs:element ref='c' minOccurs='0' maxOccurs='2'/></xs:sequence>{own}",
                self.is_mixed,
                element("a", 4, self.most_of_a),
                element("b", 5, 1)
            ),
        };
        // A type cannot restrict `anySimpleType`.
        let base = Some(TYPES[self.facet_base].0).filter(|base| *base != "xs:anySimpleType").unwrap_or("xs:string");
        let components = format!(
            "<xs:element name='r' {} {root}</xs:complexType></xs:element>
            <xs:element name='c' type='P'>{}</xs:element>
            <xs:complexType name='P'><xs:sequence>{}<xs:element ref='c' minOccurs='0'/></xs:sequence>{}{}</xs:complexType>
            <xs:complexType name='Q'><xs:complexContent><xs:extension base='P'>{}</xs:extension></xs:complexContent></xs:complexType>
            <xs:simpleType name='F'><xs:restriction base='{base}'>{}</xs:restriction></xs:simpleType>
            <xs:simpleType name='L'><xs:list itemType='xs:int'/></xs:simpleType>
            <xs:simpleType name='U'><xs:union memberTypes='xs:int'>
              <xs:simpleType><xs:restriction base='xs:token'><xs:enumeration value='x'/></xs:restriction></xs:simpleType>
              <xs:simpleType><xs:restriction base='xs:string'/></xs:simpleType></xs:union></xs:simpleType>",
            nillable(7),
            written(3, "alternative", " type='Q'"),
            element("a", 6, 1),
            attribute("x", 2),
            written(1, "assert", ""),
            attribute("y", 3),
            written(2, "assertion", ""),
        );
        xsd_text(&components).replacen(" xmlns:xs=", &format!(" {XSI} xmlns:xs="), 1)
    }

    fn attribute(&self, rng: &mut Rng, name: &str, leaf: usize) -> String {
        if rng.u8(..3) == 0 { String::new() } else { format!(" {name}='{}'", pick(rng, self.strings(leaf))) }
    }

    /// An element with these attributes, which may be nil in place of having this content.
    fn element(&self, rng: &mut Rng, name: &str, leaf: usize, attributes: &str, content: &str) -> String {
        match rng.u8(..6) {
            0 | 1 if self.leaves[leaf].is_nillable => format!("<{name}{attributes} xsi:nil='true'/>"),
            2 if self.leaves[leaf].is_nillable => format!("<{name}{attributes} xsi:nil='0'>{content}</{name}>"),
            3 if self.leaves[leaf].has_default => format!("<{name}{attributes}/>"),
            _ => format!("<{name}{attributes}>{content}</{name}>"),
        }
    }

    fn values(&self, rng: &mut Rng, name: &str, leaf: usize, most: usize) -> String {
        let one = |rng: &mut Rng| {
            let text = pick(rng, self.strings(leaf));
            self.element(rng, name, leaf, "", text)
        };
        (0..rng.usize(..=most)).map(|_| one(rng)).collect()
    }

    fn child(&self, rng: &mut Rng) -> String {
        let further = match rng.u8(..5) {
            0 | 1 => format!(" xsi:type='Q'{}", self.attribute(rng, "y", 3)),
            2 if self.tests[3].is_some() => self.attribute(rng, "y", 3),
            _ => String::new(),
        };
        let inner = if rng.u8(..4) == 0 { self.child(rng) } else { String::new() };
        format!("<c{}{further}>{}{inner}</c>", self.attribute(rng, "x", 2), self.values(rng, "a", 6, 1))
    }

    pub fn document(&self, rng: &mut Rng) -> String {
        let other = if self.has_wildcard { pick(rng, &["", " z='x'", " z='1'"]) } else { "" };
        let attributes = format!(" {XSI}{}{}{other}", self.attribute(rng, "x", 0), self.attribute(rng, "y", 1));
        let content = match self.has_value {
            true => pick(rng, self.strings(7)).into(),
            false => {
                let text = pick(rng, if self.is_mixed { &["", "x", " "] } else { &["", " "] }).into();
                let children = (0..rng.usize(..=2)).map(|_| self.child(rng)).collect();
                [self.values(rng, "a", 4, self.most_of_a), text, self.values(rng, "b", 5, 1), children].concat()
            }
        };
        self.element(rng, "r", 7, &attributes, &content)
    }
}

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
