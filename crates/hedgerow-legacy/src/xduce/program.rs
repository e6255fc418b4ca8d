//! Gathers the declarations of a file, and of all that it imports.

use std::sync::Arc;

use hedgerow_format::reading::Outcome;
use hedgerow_format::{Files, MOST_FILES, ReadOptions, Signature};
use hedgerow_grammar::{Diagnostic, FileId, Span};
use rustc_hash::FxHashSet;

use super::lex::{is_word, tokens};
use super::model::{ImportedDtd, Program, ROOTS, Reference, Type, TypeKind};
use super::parse::{Declaration, Parser};

struct Loader<'a, 'f> {
    files: &'a mut Files<'f>,
    options: &'a ReadOptions,
    program: Program,
    /// Each file, with each prefix that it was imported under.
    imported: FxHashSet<(FileId, String)>,
}

pub(super) fn load(
    files: &mut Files<'_>,
    file: FileId,
    options: &ReadOptions,
    signature: &Signature,
) -> Outcome<Program> {
    let program = Program { span: Span::new(file, 0..0), ..Program::default() };
    let mut loader = Loader { files, options, program, imported: FxHashSet::default() };
    let nothing = || Diagnostic::new(Span::new(file, 0..0), "this file defines no type");
    let loaded = loader.file(&[file], "");
    let has_types = !(loader.program.definitions.is_empty() && loader.program.dtds.is_empty());
    loaded
        .and(has_types.then_some(loader.program).ok_or_else(nothing))
        .map_err(|error| files.misnamed(file, signature).unwrap_or(error))
}

impl Loader<'_, '_> {
    /// Reads the last of the `open` files.
    fn file(&mut self, open: &[FileId], prefix: &str) -> Outcome<()> {
        let file = open[open.len() - 1];
        let text = self.files.text(file);
        let mut tokens = tokens(&text, file, &mut self.files.breaches)?;
        for token in &mut tokens {
            for comment in token
                .comments
                .extract_if(.., |comment| comment.strip_prefix(ROOTS).is_some_and(|name| is_word(name.trim())))
            {
                let kind =
                    TypeKind::Named(Reference { prefix: Arc::default(), name: comment[ROOTS.len()..].trim().into() });
                self.program.roots =
                    self.program.roots.take().or((open.len() == 1).then_some(Type { kind, span: token.span }));
            }
        }
        let mut parser = Parser::new(&tokens, prefix);
        while let Some(declaration) = parser.declaration()? {
            self.declare(declaration, open)?;
        }
        // The first file ends last, so its prefixes are those that stay.
        self.program.prefixes = parser.namespaces;
        Ok(())
    }

    fn declare(&mut self, declaration: Declaration, open: &[FileId]) -> Outcome<()> {
        match declaration {
            Declaration::Subtag(below, above) => self.program.subtags.push((below, above)),
            Declaration::Type(name, definition) => {
                if let Some(earlier) = self.program.definitions.get(&name) {
                    return Err(Diagnostic::new(definition.span, format!("`{name}` is defined twice"))
                        .related(earlier.span, "first here"));
                }
                self.program.definitions.insert(name, definition);
            }
            Declaration::Import { href, span, is_dtd, prefix, namespace } => {
                let file = self.files.enter(&href, open, span)?;
                if self.imported.len() >= MOST_FILES {
                    return Err(Diagnostic::new(
                        span,
                        format!("the schema has more imports than the limit of {MOST_FILES}"),
                    ));
                } else if !self.imported.insert((file, prefix.clone())) {
                    return Ok(());
                } else if !is_dtd {
                    return self.file(&[open, &[file]].concat(), &prefix);
                }
                let format = self.options.format_named.and_then(|named| named("dtd"));
                let format = format.ok_or_else(|| Diagnostic::new(span, "no DTD can be read here"))?;
                let grammar = format.read(self.files, file, self.options)?.grammar?;
                self.program.dtds.push(ImportedDtd { grammar, prefix, namespace });
            }
        }
        Ok(())
    }
}
