//! Random schemas over the elements `a` to `h` and the attributes `p` to `s`, with what makes a subset hard: shared parts,
//! recursion, wildcards, defaults, and in an XSD derivations, substitution groups and keys. Some are not correct.

use fastrand::Rng;
use itertools::Itertools;

use crate::support::xsd_text;

pub const ELEMENTS: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];
pub const ATTRIBUTES: [&str; 4] = ["p", "q", "r", "s"];

fn pick<'a>(rng: &mut Rng, all: &[&'a str]) -> &'a str {
    all[rng.usize(..all.len())]
}

fn shuffled<'a>(rng: &mut Rng, all: &[&'a str]) -> Vec<&'a str> {
    let mut all = all.to_vec();
    rng.shuffle(&mut all);
    all
}

/// A model in the notation that DTDs and the compact syntax share. Each leaf is used once at most.
fn model(rng: &mut Rng, leaves: &mut Vec<&str>, depth: u8) -> String {
    let suffix = pick(rng, &["", "", "?", "?", "*", "+"]);
    if depth == 0 || leaves.len() < 4 || rng.u8(..3) == 0 {
        return format!("{}{suffix}", leaves.pop().unwrap_or("a"));
    }
    let operator = pick(rng, &[", ", " | "]);
    format!("({}){suffix}", (0..rng.usize(2..4)).map(|_| model(rng, leaves, depth - 1)).join(operator))
}

pub fn dtd(rng: &mut Rng) -> String {
    let attribute = |rng: &mut Rng, name| {
        format!(" {name} {}", pick(rng, &["CDATA #IMPLIED", "NMTOKEN #IMPLIED", "CDATA #REQUIRED", "(x | y) 'x'"]))
    };
    let shared = model(rng, &mut vec!["h", "g", "f", "e"], 1);
    let mut text =
        format!("<!ENTITY % m '({shared})'>\n<!ENTITY % n \"{}{}\">\n", attribute(rng, "p"), attribute(rng, "q"));
    for name in ELEMENTS {
        let content = match rng.u8(..12) {
            0 => "ANY".into(),
            1 | 2 => "EMPTY".into(),
            3 | 4 => "(#PCDATA)".into(),
            5 => format!("(#PCDATA | {})*", shuffled(rng, &ELEMENTS)[..3].join(" | ")),
            6..9 => format!("({})", {
                let mut leaves = shuffled(rng, &["a", "b", "c", "d", "%m;"]);
                model(rng, &mut leaves, 1)
            }),
            _ => format!("({})", {
                let mut leaves = shuffled(rng, &ELEMENTS);
                model(rng, &mut leaves, 2)
            }),
        };
        let own = pick(rng, &ATTRIBUTES);
        let attributes = [attribute(rng, own), pick(rng, &["", " %n;"]).into()];
        text += &format!("<!ELEMENT {name} {content}>\n<!ATTLIST {name}{}>\n", attributes.concat());
    }
    text
}

pub fn relax_ng(rng: &mut Rng) -> String {
    let mut text = format!("start = {}\n", pick(rng, &["a", "a | b", "a | b | element c { empty }"]));
    text += "any = element * - (a | b) { attribute * { text }*, (text | any)* }\n";
    text += &format!("m = {}\nm |= element d {{ xsd:int }}\n", model(rng, &mut vec!["h", "g", "f", "e"], 1));
    text += pick(
        rng,
        &[
            "n = attribute p { 'x' | 'y' }?\nn &= attribute q { text }?\n",
            "n = (attribute p { text }, attribute q { text })?\n",
        ],
    );
    for name in ELEMENTS {
        let mut leaves = shuffled(
            rng,
            &[&ELEMENTS[..], &["m", "m", "any", "text", "grammar { start = parent b | parent h }"]].concat(),
        );
        leaves
            .iter_mut()
            .filter(|leaf| leaf.starts_with("grammar"))
            .for_each(|leaf| *leaf = "(grammar { start = parent b | parent h })");
        let content = match rng.u8(..8) {
            0 => "empty".into(),
            1 | 2 => pick(rng, &["text", "xsd:int", "'x' | 'y'"]).into(),
            3 => format!("{}? & {}*", ELEMENTS[rng.usize(..4)], ELEMENTS[rng.usize(4..8)]),
            _ => model(rng, &mut leaves, 2),
        };
        let attributes = [
            "empty",
            "n",
            "n, attribute r { text }",
            "attribute r | s { text }*",
            "(attribute r { text } | attribute s { xsd:int })",
        ];
        let label = if rng.u8(..6) == 0 { format!("{name} | {}", pick(rng, &ELEMENTS)) } else { name.into() };
        text += &format!("{name} = element {label} {{ {}, ({content}) }}\n", pick(rng, &attributes));
    }
    text
}

const COUNTS: [&str; 7] = [
    "",
    "",
    " minOccurs='0'",
    " minOccurs='0'",
    " minOccurs='0' maxOccurs='unbounded'",
    " maxOccurs='2'",
    " minOccurs='0'",
];
/// The types that an element can have. `T1` extends `T0`, `T2` restricts that, and `T3` stands alone.
const TYPES: [&str; 10] = ["T0", "T0", "T1", "T2", "T3", "T3", "xs:int", "xs:string", "S", "xs:int"];

fn wildcard(rng: &mut Rng, tag: &str, count: &str) -> String {
    let (namespace, mode) = (pick(rng, &["##any", "##other", "##local"]), pick(rng, &["lax", "lax", "strict", "skip"]));
    format!("<xs:{tag} namespace='{namespace}' processContents='{mode}'{count}/>")
}

/// A particle, and one that restricts it. `a` to `e` are global.
fn particle(rng: &mut Rng, leaves: &mut Vec<&str>, depth: u8) -> [String; 2] {
    let count = pick(rng, &COUNTS);
    let whole = if depth == 0 || leaves.len() < 3 || rng.u8(..3) == 0 {
        match leaves.pop() {
            None => String::new(),
            Some("G") => format!("<xs:group ref='G'{count}/>"),
            Some(name) if name < "f" => format!("<xs:element ref='{name}'{count}/>"),
            Some(name) if rng.u8(..8) == 0 => format!("<xs:element name='{name}'{count}/>"),
            Some(name) => format!("<xs:element name='{name}' type='{}'{count}/>", pick(rng, &TYPES)),
        }
    } else {
        let tag = pick(rng, &["sequence", "sequence", "choice"]);
        let parts = (0..rng.usize(2..4)).map(|_| particle(rng, leaves, depth - 1)).collect_vec();
        return [0, 1]
            .map(|side| format!("<xs:{tag}{count}>{}</xs:{tag}>", parts.iter().map(|part| &part[side]).join("")));
    };
    let restricted = match rng.u8(..4) {
        0 if count.contains("minOccurs") => String::new(),
        1 => whole.replace(" minOccurs='0'", ""),
        _ => whole.clone(),
    };
    [whole, restricted]
}

/// Declarations of these attributes, and those of a restriction. `p` is global.
fn attributes(rng: &mut Rng, names: &[&str]) -> [String; 2] {
    let mut lists = [String::new(), String::new()];
    for &name in names {
        let start = if name == "p" { "ref='p'".into() } else { format!("name='{name}' type='xs:int'") };
        let usage = pick(rng, &["", "", "", " use='required'", " default='1'"]);
        lists[0] += &format!("<xs:attribute {start}{usage}/>");
        if usage.is_empty() && rng.bool() {
            lists[1] +=
                &format!("<xs:attribute {start} {}/>", pick(rng, &["use='required'", "use='prohibited'", "fixed='1'"]));
        }
    }
    lists
}

/// With `is_xsd11`, a wildcard may compete with an element, and there may be open content and an assertion.
pub fn xsd(rng: &mut Rng, is_xsd11: bool) -> String {
    let rarely = |rng: &mut Rng, text: String| if rng.u8(..5) == 0 { text } else { String::new() };
    let any = |rng: &mut Rng, tag, count| {
        let text = wildcard(rng, tag, count);
        rarely(rng, text)
    };
    let of_xsd11 =
        |rng: &mut Rng, text: &str| if is_xsd11 && rng.u8(..3) == 0 { text.to_owned() } else { String::new() };
    let mut leaves = shuffled(rng, &["a", "b", "c", "f", "g", "G"]);
    let [base, restricted] = particle(rng, &mut leaves, 2);
    let [extra, _] = particle(rng, &mut leaves, 1);
    let [group, _] = particle(rng, &mut vec!["h", "e", "h2"], 1);
    let mut leaves = shuffled(rng, &["a", "b", "c", "d", "f", "g", "G"]);
    let [other, _] = particle(rng, &mut leaves, 2);
    let [own, restated] = attributes(rng, &["p", "q"]);
    let complex = |name, method, body: String| {
        format!(
            "<xs:complexType name='{name}'><xs:complexContent><xs:{method} base='T0'>{body}</xs:{method}></xs:complexContent></xs:complexType>\n"
        )
    };
    let mut text = format!(
        "<xs:complexType name='T0'{}><xs:sequence>{base}</xs:sequence>{own}{}{}</xs:complexType>\n",
        rarely(rng, " abstract='true'".into()),
        any(rng, "anyAttribute", ""),
        of_xsd11(rng, "<xs:assert test='not(@q = 1 and b)'/>"),
    );
    let tail = any(rng, "any", " minOccurs='0'");
    text +=
        &complex("T1", "extension", format!("<xs:sequence>{extra}{tail}</xs:sequence><xs:attributeGroup ref='A'/>"));
    text += &complex("T2", "restriction", format!("<xs:sequence>{restricted}</xs:sequence>{restated}"));
    text += &format!(
        "<xs:complexType name='T3'{}>{}<xs:sequence>{other}{}</xs:sequence><xs:attributeGroup ref='A'/>{}{}</xs:complexType>\n",
        rarely(rng, " mixed='true'".into()),
        of_xsd11(rng, "<xs:openContent><xs:any processContents='lax'/></xs:openContent>"),
        any(rng, "any", " maxOccurs='2'"),
        attributes(rng, &["q"])[0],
        any(rng, "anyAttribute", ""),
    );
    text += &format!("<xs:group name='G'><xs:sequence>{group}</xs:sequence></xs:group>\n");
    text += &format!(
        "<xs:attributeGroup name='A'>{}{}</xs:attributeGroup>\n",
        attributes(rng, &["r", "s"])[0],
        any(rng, "anyAttribute", "")
    );
    text += "<xs:attribute name='p' type='xs:int'/><xs:simpleType name='S'><xs:restriction base='xs:int'/></xs:simpleType>\n";
    let key = |tag, name, path| {
        format!("<xs:{tag} name={name}><xs:selector xpath='{path}'/><xs:field xpath='@q'/></xs:{tag}>")
    };
    let keys = [key("unique", "'k'", ".//b"), key("keyref", "'l' refer='k'", "c")]
        .map(|one| if rng.bool() { one } else { String::new() });
    let keys = if keys[0].is_empty() { String::new() } else { keys.concat() };
    text += &format!("<xs:element name='a' type='{}'>{keys}</xs:element>\n", pick(rng, &["T0", "T1", "T3"]));
    for name in ["b", "c", "e"] {
        let kind = if rng.u8(..10) == 0 { "xs:anyType" } else { pick(rng, &TYPES) };
        text += &format!("<xs:element name='{name}' type='{kind}'{}/>\n", rarely(rng, " nillable='true'".into()));
    }
    text += pick(rng, &["<xs:element name='d' type='T3'/>", "<xs:element name='d' substitutionGroup='e'/>"]);
    text += pick(rng, &["", "<xs:element name='z' substitutionGroup='b'/>"]);
    xsd_text(&text)
}
