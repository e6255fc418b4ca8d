//! Holds one document against a schema, and against those that were named with it.

use std::io::Read;
use std::path::Path;

use hedgerow_analysis::validate::{Checks, Validator};
use hedgerow_format::documents::parse_with_inclusions;
use hedgerow_format::{Entities, Files};
use hedgerow_grammar::{FileId, Grammar};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::parser::Position;

use crate::advice::worded_parse_error;
use crate::load::Adapter;
use crate::{Error, Problem, Resolver, Schema, TypedElement, ValidateOptions, Validation};

/// The problems that are described for one document and one schema. The rest are counted.
const MOST_PROBLEMS: usize = 100;

/// What the documents of one call have in common.
pub(crate) struct Checking<'a> {
    schema: &'a Schema,
    /// That of the schema, and then those of its further ones.
    grammars: Vec<&'a Grammar>,
    resolver: &'a dyn Resolver,
    options: &'a ValidateOptions,
}

impl<'a> Checking<'a> {
    pub fn new(schema: &'a Schema, resolver: &'a dyn Resolver, options: &'a ValidateOptions) -> Result<Self, Error> {
        let all = std::iter::once(schema).chain(&schema.further);
        let grammars = all.map(Schema::grammar_for_validation).collect::<Result<_, _>>()?;
        Ok(Self { schema, grammars, resolver, options })
    }

    /// One for each grammar. They learn as they go, so a thread keeps its own from one document to the next.
    pub fn validators(&self) -> Vec<Validator<'a>> {
        self.grammars.iter().map(|grammar| Validator::new(grammar)).collect()
    }

    /// Reads the document once for each schema. The types are those of the first.
    pub fn run<Document: Read>(
        &self,
        validators: &mut [Validator<'_>],
        path: &Path,
        open: impl Fn() -> Result<Document, Error>,
    ) -> Result<Validation, Error> {
        let mut validation = self.run_one(self.schema, &mut validators[0], path, open()?)?;
        for (schema, validator) in self.schema.further.iter().zip(&mut validators[1..]) {
            let found = self.run_one(schema, validator, path, open()?)?;
            // What an earlier schema has reported, such as that the document is ill-formed, is not repeated.
            let new = found.problems.into_iter().filter(|problem| !validation.problems.contains(problem));
            let with_schema = |problem: Problem| Problem {
                message: format!("by `{}`: {}", schema.files[0].display(), problem.message),
                ..problem
            };
            let new: Vec<Problem> = new.map(with_schema).collect();
            validation.problems.extend(new);
            validation.unlisted += found.unlisted;
        }
        Ok(validation)
    }

    /// Validates a document against one schema. `path` names it in messages, and its inclusions are found from there.
    pub fn run_one(
        &self,
        schema: &Schema,
        validator: &mut Validator<'_>,
        path: &Path,
        document: impl Read,
    ) -> Result<Validation, Error> {
        let options = self.options;
        let encoding = crate::options::encoding(options.encoding.as_deref())?;
        let checks = Checks {
            stops_at_misplaced: false,
            ids: !options.ignore_ids,
            types: options.types,
            namespace_defaults: true,
            spelling: true,
            most_problems: MOST_PROBLEMS,
            encoding,
        };
        let adapter = Adapter(self.resolver);
        let mut files = Files::new(&adapter, &schema.access, Vec::new());
        let main = files.id_of_document(path);
        assert_eq!(main, FileId::MAIN, "the parser takes the document for the first file");
        let found = if options.xinclude {
            validator.validate_events(checks, |for_parser, handler| {
                parse_with_inclusions(document, for_parser, &mut files, options.external_entities, handler)
            })
        } else if options.external_entities {
            validator.validate(document, &mut Entities::needed(&mut files), checks)
        } else {
            validator.validate(document, &mut NoLoader, checks)
        };
        let included = |at: Position| (at.file != FileId::MAIN).then(|| files.sources[at.file].path.clone());
        // An ill-formed document is invalid, but one that could not be read has no verdict.
        if let Some(fatal) = found.fatal.as_ref().filter(|fatal| fatal.unreadable) {
            return Err(Error::in_document(included(fatal.position).as_deref().unwrap_or(path), fatal));
        }
        let grammar = schema.grammar_for_validation()?;
        let unlisted = found.count - found.problems.len();
        let problems = found
            .problems
            .into_iter()
            .map(|problem| (problem.position, problem.message))
            .chain(found.fatal.map(|fatal| (fatal.position, worded_parse_error(&fatal))));
        let element = |typed: hedgerow_analysis::validate::Typed| {
            let types = typed.rules.iter().map(|&rule| grammar[rule].name.to_string()).collect();
            TypedElement {
                name: typed.name,
                included: included(typed.position),
                line: typed.position.line,
                column: typed.position.column,
                depth: typed.depth,
                types,
            }
        };
        Ok(Validation {
            problems: problems
                .map(|(position, message)| Problem {
                    included: included(position),
                    line: position.line,
                    column: position.column,
                    message,
                })
                .collect(),
            unlisted,
            elements: found.types.into_iter().map(element).collect(),
        })
    }
}
