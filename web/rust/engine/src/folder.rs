//! Files in memory.

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};

use hedgerow::Resolver;
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
#[derive(Default)]
pub struct Folder(HashMap<PathBuf, Vec<u8>>);

/// The path without `.` and `..`, which no file system is here to follow.
pub fn direct(path: &Path) -> PathBuf {
    let mut parts = Vec::new();
    for part in path.components() {
        match (part, parts.last()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.into_iter().collect()
}

#[wasm_bindgen]
impl Folder {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Folder {
        Folder::default()
    }

    pub fn add(&mut self, path: &str, bytes: Vec<u8>) {
        self.0.insert(direct(Path::new(path)), bytes);
    }
}

impl Folder {
    /// In the order of their paths.
    pub fn files(&self) -> Vec<(&PathBuf, &Vec<u8>)> {
        let mut files = Vec::from_iter(&self.0);
        files.sort_by_key(|file| file.0);
        files
    }

    pub fn has(&self, path: &Path) -> bool {
        self.0.contains_key(&direct(path))
    }
}

impl Resolver for Folder {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.read(&direct(path))
    }
}
