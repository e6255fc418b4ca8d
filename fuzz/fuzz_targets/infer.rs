#![no_main]

use hedgerow::{Syntax, ValidateOptions};

// What is inferred from a document accepts it, and converts.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(schema) = hedgerow_fuzz::load(bytes, Syntax::Xml) else { return };
    let problems = schema.validate_reader(bytes, &ValidateOptions::default()).unwrap().problems;
    assert!(problems.is_empty(), "{problems:?}");
    hedgerow_fuzz::written(schema.convert(Syntax::ALL[bytes.len() % Syntax::ALL.len()]));
});
