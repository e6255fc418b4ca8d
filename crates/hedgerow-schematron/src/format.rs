//! A Schematron schema in the place of a grammar.

use hedgerow_format::{Files, Format, ISO_SCHEMATRON, Mark, Read, ReadOptions, Signature, is_schematron};
use hedgerow_grammar::{Diagnostic, ExprId, FileId, Grammar, NameSet, Occurs, Rule, Span};
use hedgerow_xml::Element;

/// The [`Format`] of a `.sch` file. Its grammar accepts every document, and its rules are read apart from that.
pub struct Schematron;

impl Schematron {
    /// The `schema` element of a file.
    pub fn root(files: &mut Files<'_>, file: FileId) -> Result<Element, Diagnostic> {
        // A signature has one namespace, and Schematron 1.5 has another than ISO's.
        let any_root = Signature { mark: Mark::Text(|_, _| false), ..Self.signature() };
        match files.xml(file, &any_root) {
            Ok(document) if is_schematron(&document.root.name.namespace) => match &*document.root.name.local {
                "schema" => Ok(document.root),
                part => Err(Diagnostic::new(
                    Span::new(file, document.root.range.clone()),
                    format!("this file is a `{part}` of Schematron, and not a whole `schema`"),
                )),
            },
            // With the true signature, the error says what the file is instead.
            _ => files.xml(file, &Self.signature()).map(|document| document.root),
        }
    }
}

impl Format for Schematron {
    fn signature(&self) -> Signature {
        Signature { name: "sch", description: "Schematron", mark: Mark::Root(ISO_SCHEMATRON, None) }
    }

    fn read(&self, _: &mut Files<'_>, _: FileId, _: &ReadOptions) -> Result<Read, Diagnostic> {
        let mut grammar = Grammar::default();
        let names = grammar.names(NameSet::any());
        let rule = grammar.add_rule(Rule::new("any", names, ExprId::EMPTY));
        grammar.start = grammar.element(rule);
        let child = grammar.choice([ExprId::CHARS, grammar.start]);
        let parts = [grammar.any_attributes(NameSet::any()), grammar.repeat(child, Occurs::STAR)];
        let content = grammar.seq(parts);
        grammar.set_model(Some(rule), content);
        Ok(grammar.into())
    }
}
