//! `simplify` on random RELAX NG that is full of comments, documentation and rules.

use fastrand::Rng;
use hedgerow::{Fidelity, LoadOptions, Schema, SimplifyOptions, Syntax};
use itertools::Itertools;

use super::seeds;

const DEFINITIONS: usize = 7;

/// Writes a schema in which each annotation has a number of its own, as in `mark12.`, and every pattern is in use.
struct Author {
    rng: Rng,
    marks: usize,
    /// Patterns that were written before, so that some are repeated.
    earlier: Vec<String>,
}

impl Author {
    fn annotation(&mut self) -> String {
        let mark = self.marks;
        let annotation = match self.rng.u8(..16) {
            0 => format!("\n# mark{mark}.\n"),
            1 => format!("\n## mark{mark}.\n"),
            // It fails on every node that it is about, and so shows which those are.
            2 => format!("[ s:assert [ test = 'false()' 'mark{mark}.' ] ] "),
            _ => return String::new(),
        };
        self.marks += 1;
        annotation
    }

    /// A pattern that refers only to the definitions from `first` on, unless an element lies between.
    fn pattern(&mut self, depth: usize, first: usize) -> String {
        // Names seldom meet, since a rule's context is only as exact as names can make it.
        let name = format!("n{}", self.rng.u16(..));
        let annotation = self.annotation();
        let bare = match self.rng.u8(..if depth == 0 { 4 } else { 12 }) {
            0 if first < DEFINITIONS => format!("d{}", self.rng.usize(first..DEFINITIONS)),
            1 if !self.earlier.is_empty() && !annotation.contains("assert") => {
                format!("({})", self.earlier[self.rng.usize(..self.earlier.len())])
            }
            2 => format!("element {name} {{ d{}* }}", self.rng.usize(..DEFINITIONS)),
            0..4 => {
                format!("element {name} {{ {} }}", ["empty", "text", "'x' | token", "xsd:int"][self.rng.usize(..4)])
            }
            4 | 5 => {
                let attributes =
                    (0..6).filter(|_| self.rng.u8(..4) > 0).map(|it| format!("attribute k{it} {{ text }}?, "));
                format!("element {name} {{ {}{} }}", attributes.collect::<String>(), self.pattern(depth - 1, first))
            }
            6 | 7 => format!("(({}){})", self.pattern(depth - 1, first), ["?", "*", "+"][self.rng.usize(..3)]),
            _ => {
                let operator = [", ", " | "][self.rng.usize(..2)];
                format!("({})", (0..self.rng.usize(2..4)).map(|_| self.pattern(depth - 1, first)).join(operator))
            }
        };
        // A copy may stand in any definition, so it must have no reference that could lead back there.
        let can_be_copied = !bare.replace("xsd", "").contains('d') && !bare.contains("assert");
        self.earlier.extend(can_be_copied.then(|| bare.clone()));
        annotation + &bare
    }

    fn schema(seed: u64) -> (String, usize) {
        let mut author = Self { rng: Rng::with_seed(seed), marks: 0, earlier: Vec::new() };
        let all = (0..DEFINITIONS).map(|index| format!("element e{index} {{ d{index} }}?")).join(", ");
        let mut text = format!("namespace s = 'http://purl.oclc.org/dsdl/schematron'\nstart = element r {{ {all} }}\n");
        for index in (0..DEFINITIONS).rev() {
            text += &format!("{}d{index} = {}\n", author.annotation(), author.pattern(2, index + 1));
        }
        (text, author.marks)
    }
}

fn with_rules(text: &str) -> Schema {
    let mut options = LoadOptions::default();
    (options.syntax, options.rules) = (Some(Syntax::Rnc), true);
    let files = std::collections::HashMap::from([(std::path::PathBuf::from("s.rnc"), text)]);
    Schema::load_with("s.rnc", &files, &options).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The place and the mark of each rule that fails.
fn findings(schema: &Schema, document: &str) -> Vec<(usize, usize, String)> {
    let problems = schema.validate(document).unwrap().problems;
    problems.into_iter().map(|it| (it.line, it.column, it.message)).sorted().dedup().collect()
}

#[test]
fn simplify_keeps_every_annotation_with_its_owner() {
    let (mut sizes, mut all_findings) = ([0; 3], 0);
    for seed in seeds(15) {
        let (text, marks) = Author::schema(seed);
        let (source, checked) = (crate::support::rnc(&text), with_rules(&text));
        let documents = source.sample(8, seed).unwrap();
        for smallest in [false, true] {
            let mut how = SimplifyOptions::default();
            how.smallest = smallest;
            let result = source.simplify_with(&how, Syntax::Rnc).unwrap_or_else(|error| panic!("{error}\n{text}"));
            let simple = result.output.text();
            let about = format!("seed {seed}, smallest: {smallest}\n{text}\n{simple}");
            assert_eq!(result.output.report().fidelity, Fidelity::Exact, "{about}");
            assert_eq!((0..marks).find(|mark| !simple.contains(&format!("mark{mark}."))), None, "{about}");
            let again = result.output.schema().unwrap().simplify_with(&how, Syntax::Rnc).unwrap();
            assert_eq!(again.output.text(), simple, "{about}");
            let simple = with_rules(simple);
            for document in &documents {
                let expected = findings(&checked, document);
                assert_eq!(findings(&simple, document), expected, "{document}\n{about}");
                all_findings += expected.len();
            }
            sizes[0] += result.before.patterns * usize::from(smallest);
            sizes[1 + usize::from(smallest)] += result.after.patterns;
        }
    }
    assert!(sizes[0] > sizes[1] && sizes[1] > sizes[2] && all_findings > 0, "{sizes:?}, {all_findings}");
}
