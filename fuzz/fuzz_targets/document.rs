#![no_main]

use std::sync::LazyLock;

use hedgerow::{Schema, Syntax, ValidateOptions};

static SCHEMA: LazyLock<Schema> =
    LazyLock::new(|| Schema::parse(include_str!("../../grammars/recipe.rnc"), Syntax::Rnc).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = ValidateOptions::default();
    options.types = bytes.len() % 2 == 0;
    _ = SCHEMA.validate_reader(bytes, &options);
});
