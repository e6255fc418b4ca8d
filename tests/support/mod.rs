//! What the tests share: the project's files, a sandbox to run the command in, and snapshots.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use hedgerow::{Binding, Output, OutputOptions, Schema, Syntax};

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// Compares the text with `snapshots/<name>.snap`.
pub fn snapshot(name: &str, text: &str) {
    insta::with_settings!({ snapshot_path => project("snapshots"), prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

pub fn rnc(text: &str) -> Schema {
    Schema::parse(text, Syntax::Rnc).unwrap()
}

pub fn rtg(text: &str) -> Schema {
    Schema::parse(text, Syntax::Rtg).unwrap()
}

/// A schema document around these components, with no target namespace.
pub fn xsd_text(components: &str) -> String {
    format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{components}</xs:schema>")
}

pub fn xsd(components: &str) -> Schema {
    Schema::parse(&xsd_text(components), Syntax::Xsd).unwrap()
}

pub fn accepts(schema: &Schema, document: &str) -> bool {
    schema.validate(document).unwrap().is_valid()
}

/// A conversion with Schematron beside it.
pub fn with_rules(schema: &Schema, syntax: Syntax, binding: Binding) -> Output {
    let mut options = OutputOptions::from(syntax);
    (options.schematron, options.binding) = (Some("rules.sch".into()), binding);
    schema.convert(options).unwrap()
}

pub fn kinds(output: &Output) -> Vec<&'static str> {
    output.report().losses.iter().map(|loss| loss.kind.name()).collect()
}

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

/// A temporary folder with a copy of `grammars/`.
pub struct Sandbox(tempfile::TempDir);

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() { copy(&entry.path(), &target) } else { _ = fs::copy(entry.path(), target).unwrap() }
    }
}

impl Sandbox {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        copy(&project("grammars"), &folder.path().join("grammars"));
        Self(folder)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hedgerow"));
        command.args(arguments).current_dir(self.0.path()).env("XML_CATALOG_FILES", "").env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn finish(mut command: Command, input: &str) -> Ran {
        let mut child = command.spawn().unwrap();
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            code: output.status.code().expect("killed by a signal"),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    /// Runs `hedgerow` with these arguments, which are split at spaces.
    pub fn run(&self, line: &str) -> Ran {
        Self::finish(self.command(&line.split(' ').collect::<Vec<_>>()), "")
    }

    /// The command with all that it printed.
    pub fn transcript(&self, line: &str) -> String {
        let Ran { code, out, err } = self.run(line);
        format!("$ hedgerow {line}\n{out}{err}{}", if code == 0 { String::new() } else { format!("[exit {code}]\n") })
    }
}
