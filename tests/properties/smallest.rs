//! The smallest form of random XSDs and DTDs that are full of repeated parts.

use fastrand::Rng;
use hedgerow::{Fidelity, Relation, Schema, SimplifyOptions, Syntax};
use itertools::Itertools;

use super::seeds;
use crate::support::xsd_text;

const CHILDREN: [&str; 8] =
    ["abbreviation", "bibliography", "caption", "definition", "emphasis", "footnote", "glossary", "heading"];
const ATTRIBUTES: [&str; 6] = ["identifier", "language", "direction", "revision", "audience", "platform"];

/// Most of the names, in their order, so that lists have much in common.
fn most<'a>(rng: &mut Rng, names: &[&'a str]) -> Vec<&'a str> {
    let skipped = [rng.usize(..names.len() * 2), rng.usize(..names.len() * 2)];
    names.iter().enumerate().filter(|(index, _)| !skipped.contains(index)).map(|entry| *entry.1).collect()
}

/// Writes one random schema. Definitions are added as they are needed, and each has a comment or documentation.
struct Writer {
    rng: Rng,
    is_xsd: bool,
    definitions: Vec<String>,
    /// The reference to each, with the names that it was made of.
    known: Vec<(&'static [&'static str], String)>,
}

impl Writer {
    fn counted(&mut self, text: String) -> String {
        let counts = [("", ""), ("", ""), ("", ""), ("?", " minOccurs='0'"), ("+", " maxOccurs='unbounded'")];
        let (suffix, attribute) = counts[self.rng.usize(..counts.len())];
        let end = text.find(['/', '>']).unwrap_or(0);
        if self.is_xsd { format!("{}{attribute}{}", &text[..end], &text[end..]) } else { format!("({text}){suffix}") }
    }

    /// The text, or a reference to a definition that has it or an earlier text for these names.
    fn maybe_named(&mut self, names: &'static [&'static str], kind: &str, text: String) -> String {
        let earlier = self.known.iter().filter(|known| known.0 == names).map(|known| known.1.clone()).collect_vec();
        if self.rng.u8(..3) > 0 {
            return text;
        } else if let Some(earlier) = self.rng.choice(earlier).filter(|_| self.rng.bool()) {
            return earlier;
        }
        let name = format!("d{}", self.definitions.len());
        let remark = if self.rng.bool() { format!("<!-- Of {name}. -->") } else { String::new() };
        let (definition, reference) = match self.is_xsd {
            true => (format!("<xs:{kind} name='{name}'>{text}</xs:{kind}>"), format!("<xs:{kind} ref='{name}'/>")),
            false => (format!("<!ENTITY % {name} \"{text}\">"), format!("%{name};")),
        };
        self.definitions.push(remark + &definition);
        self.known.push((names, reference.clone()));
        reference
    }

    /// A model has each name once, so it is deterministic.
    fn model(&mut self, names: &'static [&'static str]) -> String {
        let members = if names.len() > 4 {
            let (first, last) = names.split_at(4);
            [first, last].map(|half| self.model(half)).map(|model| self.counted(model)).to_vec()
        } else {
            let leaf = |name: &str| match (self.is_xsd, name.len() % 3) {
                (false, _) => name.into(),
                (true, 0) => format!("<xs:element ref='{name}'/>"),
                (true, _) => format!("<xs:element name='{name}' type='xs:int'/>"),
            };
            most(&mut self.rng, names).into_iter().map(leaf).collect()
        };
        let text = match (self.is_xsd, self.rng.bool()) {
            (true, true) => format!("<xs:choice>{}</xs:choice>", members.concat()),
            (true, false) => format!("<xs:sequence>{}</xs:sequence>", members.concat()),
            (false, is_choice) => format!("({})", members.join(if is_choice { " | " } else { ", " })),
        };
        self.maybe_named(names, "group", text)
    }

    fn attributes(&mut self, names: &'static [&'static str]) -> String {
        let mut chosen = most(&mut self.rng, names);
        self.rng.shuffle(&mut chosen);
        let attribute = |name: &str| {
            let is_required = self.rng.u8(..8) == 0;
            let values = most(&mut self.rng, &CHILDREN[..4]);
            let facets = values.iter().map(|value| format!("<xs:enumeration value='{value}'/>")).join("");
            let usage = if is_required { "required" } else { "optional" };
            match (self.is_xsd, name.len() == 8 && name < "e") {
                (true, true) => format!(
                    "<xs:attribute name='{name}{}' use='{usage}'><xs:simpleType><xs:restriction base='xs:token'>{facets}\
                     </xs:restriction></xs:simpleType></xs:attribute>",
                    self.rng.char('a'..='c')
                ),
                (true, false) => format!("<xs:attribute name='{name}' use='{usage}'/>"),
                (false, true) => format!(" {name}{} ({}) #IMPLIED ", self.rng.char('a'..='c'), values.join("|")),
                (false, false) => format!(" {name} CDATA {} ", if is_required { "#REQUIRED" } else { "'x'" }),
            }
        };
        let text = chosen.into_iter().map(attribute).join("");
        self.maybe_named(names, "attributeGroup", text)
    }

    fn schema(seed: u64, is_xsd: bool) -> String {
        let mut this = Self { rng: Rng::with_seed(seed), is_xsd, definitions: Vec::new(), known: Vec::new() };
        let mut elements = String::new();
        for name in CHILDREN {
            let model = this.model(&CHILDREN);
            let list = this.attributes(&ATTRIBUTES[..3]) + &this.attributes(&ATTRIBUTES[3..]);
            elements += &match (is_xsd, this.rng.u8(..8)) {
                (true, 0) => format!("<xs:element name='{name}' type='xs:string'/>"),
                (true, _) => {
                    format!("<xs:element name='{name}'><xs:complexType>{model}{list}</xs:complexType></xs:element>")
                }
                (false, _) => format!("<!ELEMENT {name} ({model})?><!ATTLIST {name} {list}>"),
            };
        }
        let text = this.definitions.concat() + &elements;
        if is_xsd { xsd_text(&text) } else { text }
    }
}

fn is_exact_smaller_and_final(syntax: Syntax) {
    let mut how = SimplifyOptions::default();
    how.smallest = true;
    let (mut saved, mut total) = (0, 0);
    for seed in seeds(25) {
        let text = Writer::schema(seed, syntax == Syntax::Xsd);
        let source = Schema::parse(&text, syntax).unwrap();
        let plain = source.simplify(syntax).unwrap().output;
        let smallest = source.simplify_with(&how, syntax).unwrap().output;
        let about = format!("{text}\n{}", smallest.text());
        assert_eq!(smallest.report().fidelity, Fidelity::Exact, "{about}");
        let result = smallest.schema().unwrap();
        assert_eq!(source.compare(&result).unwrap().relation, Relation::Equal, "{about}");
        assert_eq!(result.simplify_with(&how, syntax).unwrap().output.text(), smallest.text(), "{text}");
        let comments = |text: &str| {
            text.lines().filter(|it| it.contains("<!--")).map(|it| it.trim().to_owned()).sorted().collect_vec()
        };
        assert_eq!(comments(smallest.text()), comments(plain.text()), "{about}");
        let size = |text: &str| if syntax == Syntax::Xsd { text.lines().count() } else { text.len() };
        saved += size(plain.text()).checked_sub(size(smallest.text())).unwrap_or_else(|| panic!("it grew\n{about}"));
        total += size(plain.text());
    }
    assert!(saved * 20 > total, "only {saved} of {total} were saved");
}

#[test]
fn of_an_xsd() {
    is_exact_smaller_and_final(Syntax::Xsd);
}

#[test]
fn of_a_dtd() {
    is_exact_smaller_and_final(Syntax::Dtd);
}
