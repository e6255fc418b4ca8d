#![no_main]

use hedgerow::{ErrorKind, FormatOptions, Formatted, Syntax};

// The first byte names the syntax, and the second the width. The rest is a file. Its result must pass its own check, and
// a second run must leave it.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [syntax, width, file @ ..] = bytes else { return };
    let mut options = FormatOptions::default();
    options.syntax = Some(Syntax::ALL[usize::from(*syntax) % Syntax::ALL.len()]);
    options.width = usize::from(*width);
    match Formatted::of_bytes("schema", file, &options) {
        Ok(once) => {
            let twice = Formatted::of_bytes("schema", once.bytes(), &options).unwrap();
            assert!(!twice.is_changed(), "{}\n--- became\n{}", once.text(), twice.text());
        }
        Err(error) => assert_ne!(error.kind(), ErrorKind::Internal, "{error}"),
    }
});
