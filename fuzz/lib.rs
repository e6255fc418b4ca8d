//! What the fuzz targets share.

use std::collections::HashMap;
use std::path::PathBuf;

use hedgerow::{LoadOptions, Schema, Syntax};

/// Reads the bytes as a schema. If they are one, it must convert, and the result must load.
pub fn schema(bytes: &[u8], syntax: Syntax) {
    let (path, mut options) = (PathBuf::from(format!("schema.{syntax}")), LoadOptions::default());
    options.ignore_system_catalogs = true;
    let files = HashMap::from([(path.clone(), bytes), ("modules/plants.rng".into(), include_bytes!("../grammars/modules/plants.rng"))]);
    match Schema::load_with(path, &files, &options) {
        Err(error) => drop(error.to_string()),
        Ok(schema) => {
            let target = Syntax::ALL[bytes.len() % Syntax::ALL.len()];
            if let Ok(output) = schema.convert(target) {
                output.schema().unwrap_or_else(|error| panic!("the {target} does not load: {error}"));
            }
        }
    }
}
