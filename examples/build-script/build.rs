//! Converts a RELAX NG schema to XSD, and runs again when any of its modules changes.

use std::error::Error;

use hedgerow::{OutputOptions, Schema};

fn convert() -> Result<(), Box<dyn Error>> {
    let schema = Schema::load("../../grammars/seeds.rng")?;
    for file in schema.files() {
        println!("cargo::rerun-if-changed={}", file.display());
    }
    let xsd = schema.convert(OutputOptions::for_file("seeds.xsd")?)?;
    for loss in &xsd.report().losses {
        println!("cargo::warning={}: {}", loss.location, loss.message);
    }
    Ok(xsd.write_to(std::env::var("OUT_DIR")?)?)
}

fn main() {
    if let Err(error) = convert() {
        error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    }
}
