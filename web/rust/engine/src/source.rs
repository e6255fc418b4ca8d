//! A schema's files, and how to read them.

use std::path::PathBuf;

use hedgerow::{Error, ErrorKind, LoadOptions, Schema, Syntax};
use serde::Deserialize;
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

use crate::folder::Folder;
use crate::message::{Message, Pane};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Reading {
    pub main: PathBuf,
    syntax: Option<String>,
    roots: Vec<String>,
    catalog: Option<PathBuf>,
    pub encoding: Option<String>,
    dtd_namespace: Option<String>,
    dtd_prefixes: Vec<(String, String)>,
}

#[wasm_bindgen]
pub struct Source {
    folder: Folder,
    reading: Reading,
}

#[wasm_bindgen]
impl Source {
    #[wasm_bindgen(constructor)]
    pub fn new(folder: Folder, reading: &str) -> Result<Source, JsError> {
        Ok(Source { folder, reading: serde_json::from_str(reading)? })
    }
}

pub fn syntax_named(name: &str) -> Result<Syntax, Error> {
    name.parse().map_err(|why: String| Error::new(ErrorKind::Usage, why))
}

impl Source {
    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// The schema. Its warnings go to `messages`.
    pub fn load(&self, pane: Pane, allow_module: bool, messages: &mut Vec<Message>) -> Result<Schema, Message> {
        let mut options = LoadOptions::default();
        options.allow_module = allow_module;
        self.load_with(pane, options, messages)
    }

    /// The same, with these options for all that the pane does not set.
    pub fn load_with(&self, pane: Pane, options: LoadOptions, messages: &mut Vec<Message>) -> Result<Schema, Message> {
        let schema = self.read(options).map_err(|error| pane.error(&error))?;
        messages.extend(schema.warnings().iter().map(|warning| pane.warning(warning)));
        Ok(schema)
    }

    fn read(&self, mut options: LoadOptions) -> Result<Schema, Error> {
        let reading = &self.reading;
        options.syntax = reading.syntax.as_deref().map(syntax_named).transpose()?.or(Syntax::of_path(&reading.main));
        options.roots = reading.roots.clone();
        options.catalogs = reading.catalog.iter().cloned().collect();
        options.ignore_system_catalogs = true;
        options.encoding = reading.encoding.clone();
        options.dtd_namespace = reading.dtd_namespace.clone();
        options.dtd_prefixes = reading.dtd_prefixes.clone();
        match options.syntax {
            Some(_) => Schema::load_with(&reading.main, &self.folder, &options),
            None => self.read_in_any_syntax(options),
        }
    }

    /// Pasted text has no extension. If no reader takes it, the one that got furthest is most likely the right one.
    fn read_in_any_syntax(&self, mut options: LoadOptions) -> Result<Schema, Error> {
        let mut errors = Vec::new();
        // Any XML at all is an example document, which would hide every mistake in a schema.
        for &syntax in Syntax::READABLE.iter().filter(|&&syntax| syntax != Syntax::Xml) {
            options.syntax = Some(syntax);
            match Schema::load_with(&self.reading.main, &self.folder, &options) {
                Ok(schema) => return Ok(schema),
                Err(error) => errors.push(error),
            }
        }
        let progress = |error: &Error| match error.diagnostic().location() {
            Some(location) if location.file == self.reading.main => (location.line, location.column),
            _ => (usize::MAX, 0),
        };
        Err(errors.into_iter().rev().max_by_key(progress).expect("some syntax is readable"))
    }
}
