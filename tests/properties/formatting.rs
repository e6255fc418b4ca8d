//! Formatting keeps the language and every comment, and is stable, wherever comments and white space stand.

use std::collections::HashMap;

use fastrand::Rng;
use hedgerow::{FormatOptions, Formatted, LoadOptions, Schema, Syntax};
use itertools::Itertools;

use super::random_rnc;
use super::random_xsd::Blueprint;
use super::{grammars, seeds, verdicts};
use crate::support::{accepts, rtg};

/// Random white space, and at times comments that are numbered in order.
struct Gaps {
    rng: Rng,
    comments: usize,
}

impl Gaps {
    fn next(&mut self, syntax: Syntax) -> String {
        let mut gap = String::new();
        loop {
            gap += [" ", " ", " ", "  \t", "\n", "\n", "\n    ", "\n\n\n "][self.rng.usize(..8)];
            if self.rng.u8(..5) > 0 {
                return gap;
            }
            self.comments += 1;
            gap += &match syntax {
                Syntax::Rnc | Syntax::Rtg => format!("# c{}; \"(\n", self.comments),
                _ => format!("<!-- c{}; <a> -->", self.comments),
            };
        }
    }

    /// A printed schema with other gaps. Its values have no spaces, and it has no comment yet.
    fn scatter(&mut self, text: &str, syntax: Syntax) -> String {
        match syntax {
            Syntax::Rnc | Syntax::Rtg => text.split_whitespace().map(|word| self.next(syntax) + word).collect(),
            _ => text.lines().map(|line| line.trim().to_owned() + &self.after_line(line, syntax)).collect(),
        }
    }

    fn after_line(&mut self, line: &str, syntax: Syntax) -> String {
        if line.ends_with('>') { self.next(syntax) } else { "\n".into() }
    }
}

/// The text, laid out at a random width. It must differ only in white space, and a second run must leave it.
fn formatted(text: &str, syntax: Syntax, rng: &mut Rng) -> String {
    let mut options = FormatOptions::default();
    (options.syntax, options.indent, options.width) = (Some(syntax), rng.usize(..5), rng.usize(..120));
    let run = |text: &str| {
        Formatted::of_bytes("random", text.as_bytes(), &options).unwrap_or_else(|error| panic!("{error}\n{text}"))
    };
    let result = run(text).text().to_owned();
    let again = run(&result);
    assert!(!again.is_changed(), "{options:?}\n{text}\n--- once\n{result}\n--- twice\n{}", again.text());
    assert_eq!(text.split_whitespace().join(""), result.split_whitespace().join(""));
    result
}

/// The numbers of the comments that a text has.
fn comments(text: &str) -> Vec<usize> {
    text.split(" c").filter_map(|rest| rest.split_once(';')?.0.parse().ok()).collect()
}

#[test]
fn a_random_schema_accepts_the_same_trees() {
    for (grammar, mut rng) in grammars(10, true) {
        let schema = rtg(&grammar.rtg());
        for syntax in [Syntax::Rnc, Syntax::Rng, Syntax::Xsd, Syntax::Rtg] {
            let printed = schema.convert(syntax).unwrap();
            let lines = printed.text().lines().filter(|line| !line.trim_start().starts_with('#')).join("\n");
            let mut gaps = Gaps { rng: rng.fork(), comments: 0 };
            let result = formatted(&gaps.scatter(&lines, syntax), syntax, &mut rng);
            assert_eq!(comments(&result), (1..=gaps.comments).collect_vec());
            assert!(verdicts(&result, syntax) == verdicts(printed.text(), syntax), "{result}");
        }
    }
}

#[test]
fn a_random_schema_with_assertions_accepts_the_same_documents() {
    for mut rng in seeds(10).map(Rng::with_seed) {
        let blueprint = Blueprint::new(&mut rng, false);
        let mut gaps = Gaps { rng: rng.fork(), comments: 0 };
        let text = gaps.scatter(&blueprint.text().replace("><", ">\n<"), Syntax::Xsd11);
        let result = formatted(&text, Syntax::Xsd11, &mut rng);
        assert_eq!(comments(&result), (1..=gaps.comments).collect_vec());
        let [before, after] = [text, result].map(|text| Schema::parse(&text, Syntax::Xsd11).unwrap());
        for document in std::iter::repeat_with(|| blueprint.document(&mut rng)).take(20) {
            assert_eq!(accepts(&before, &document), accepts(&after, &document), "{document}");
        }
    }
}

/// The module in the other syntax of RELAX NG. It need not be a correct schema.
fn transcribed(text: &str, from: Syntax, to: Syntax) -> String {
    let mut options = LoadOptions::default();
    (options.syntax, options.allow_module) = (Some(from), true);
    let empty_grammar = "<grammar xmlns='http://relaxng.org/ns/structure/1.0'/>";
    let files = HashMap::from([("main".into(), text), ("m.rnc".into(), ""), ("m.rng".into(), empty_grammar)]);
    let output = Schema::load_with("main", &files, &options).and_then(|schema| schema.convert(to));
    output.unwrap_or_else(|error| panic!("{error}\n{text}")).text().into()
}

/// Random modules with every construct of the compact syntax, each with what made its gaps.
fn modules(count: usize) -> impl Iterator<Item = (String, Gaps)> {
    seeds(count).map(Rng::with_seed).map(|mut rng| {
        let tokens = random_rnc::tokens(&mut rng);
        let mut gaps = Gaps { rng, comments: 0 };
        let text = tokens.iter().map(|token| gaps.next(Syntax::Rnc) + token).join("") + &gaps.next(Syntax::Rnc);
        (text, gaps)
    })
}

#[test]
fn every_construct_of_the_compact_syntax_keeps_its_meaning() {
    for (text, mut gaps) in modules(150) {
        let result = formatted(&text, Syntax::Rnc, &mut gaps.rng);
        // Whose a comment is depends on the lines, so comments are left out here.
        let [before, after] = [&text, &result].map(|text| {
            let code = text.lines().map(|line| line.split_once("# c").map_or(line, |parts| parts.0)).join("\n");
            transcribed(&code, Syntax::Rnc, Syntax::Rng)
        });
        assert_eq!(before, after, "{text}\n{result}");
    }
}

#[test]
fn conversion_between_the_syntaxes_of_relax_ng_keeps_every_comment() {
    for (text, gaps) in modules(100) {
        let xml = transcribed(&text, Syntax::Rnc, Syntax::Rng);
        for result in [transcribed(&text, Syntax::Rnc, Syntax::Rnc), transcribed(&xml, Syntax::Rng, Syntax::Rnc), xml] {
            let found = comments(&result).into_iter().sorted().collect_vec();
            assert_eq!(found, (1..=gaps.comments).collect_vec(), "{text}\n---\n{result}");
        }
    }
}
