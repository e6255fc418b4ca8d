#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hedgerow_fuzz::schema(bytes, hedgerow::Syntax::Rlx));
