//! Rules that travel with a conversion, held against the evaluator: the source with its rules must judge each document
//! as the result does.

mod from_assertions;
mod regressions;
mod to_assertions;

use fastrand::Rng;
use hedgerow::{Output, Schema, Syntax};

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Each attribute with one of its values, or left out.
fn attributes(rng: &mut Rng, all: &[(&str, &[&str])]) -> String {
    let mut text = String::new();
    for (name, values) in all {
        if rng.bool() {
            text += &format!(" {name}='{}'", pick(rng, values));
        }
    }
    text
}

/// Up to `most` of what `make` gives.
fn some(rng: &mut Rng, most: usize, make: impl Fn(&mut Rng) -> String) -> String {
    (0..rng.usize(..=most)).map(|_| make(rng)).collect()
}

fn rules_of(output: &Output) -> Schema {
    Schema::parse(&output.schematron().unwrap().text, Syntax::Sch).unwrap()
}

fn left_behind(output: &Output) -> Vec<&str> {
    output.report().notes.iter().map(String::as_str).filter(|note| note.contains("stayed behind")).collect()
}
