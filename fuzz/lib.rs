//! What the fuzz targets share.

use std::collections::HashMap;
use std::path::PathBuf;

use hedgerow::{Error, ErrorKind, LoadOptions, Output, Schema, Syntax};

/// The bytes as a schema, if they are one.
pub fn load(bytes: &[u8], syntax: Syntax) -> Option<Schema> {
    let path = PathBuf::from(format!("schema.{syntax}"));
    let mut options = LoadOptions::default();
    options.syntax = Some(syntax);
    options.ignore_system_catalogs = true;
    let module = include_bytes!("../grammars/modules/plants.rng");
    let files = HashMap::from([(path.clone(), bytes), ("modules/plants.rng".into(), module)]);
    Schema::load_with(path, &files, &options).inspect_err(|error| drop(error.to_string())).ok()
}

/// The result, unless it was refused. It must not have failed its read-back.
pub fn written(result: Result<Output, Error>) -> Option<Output> {
    result.inspect_err(|error| assert_ne!(error.kind(), ErrorKind::Internal, "{error}")).ok()
}

/// Reads the bytes as a schema. If they are one, it must convert.
pub fn schema(bytes: &[u8], syntax: Syntax) {
    if let Some(schema) = load(bytes, syntax) {
        written(schema.convert(Syntax::ALL[bytes.len() % Syntax::ALL.len()]));
    }
}
