#![no_main]

use hedgerow_datatypes::{Builtin, Datatype, Detached, Pattern};

// The first line is a pattern, and the rest is matched against it and read as a value of every type.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let (source, value) = text.split_once('\n').unwrap_or((text, text));
    if let Ok(pattern) = Pattern::new(source) {
        assert_eq!(Pattern::new(pattern.source()).unwrap().matches(value), pattern.matches(value));
    }
    for &builtin in Builtin::ALL {
        if let Ok(one) = Datatype::value(builtin, value, &Detached) {
            assert!(one.accepts(value, &Detached));
        }
    }
});
