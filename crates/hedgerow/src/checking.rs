//! Holds one document against a schema, and against those that were named with it.

use std::io::Read;
use std::path::Path;

use hedgerow_analysis::validate::{self, Blame, Checks, Validator, Verdict};
use hedgerow_format::documents::parse_with_inclusions;
use hedgerow_format::{Entities, Files};
use hedgerow_grammar::{FileId, Grammar};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::parser::{self, Position};

use crate::advice::worded_parse_error;
use crate::load::Adapter;
use crate::named::unreadable;
use crate::rules::{Opening, Running};
use crate::{
    Error, FailedAssertion, FileSystem, Location, Problem, Resolver, Schema, TypedElement, ValidateOptions, Validation,
};

/// The problems that are described for one document and one schema. The rest are counted.
const MOST_PROBLEMS: usize = 100;
/// The bytes of a document that rules run on. It is held in memory, with a tree of several times its size.
const LARGEST_FOR_RULES: usize = 1 << 30;

/// What the documents of one call have in common.
pub(crate) struct Checking<'a> {
    schema: &'a Schema,
    /// That of the schema, and then those of its further ones.
    grammars: Vec<&'a Grammar>,
    resolver: &'a dyn Resolver,
    options: &'a ValidateOptions,
    rules: Option<Running<'a>>,
}

impl<'a> Checking<'a> {
    /// Without a resolver, documents refer to local files, and rules do so if their schema is one.
    pub fn new(
        schema: &'a Schema,
        resolver: Option<&'a dyn Resolver>,
        options: &'a ValidateOptions,
    ) -> Result<Self, Error> {
        let for_rules = resolver.unwrap_or(schema.resolver_for_rules());
        let resolver = resolver.unwrap_or(&FileSystem);
        let rules = Running::new(schema, options, [resolver, for_rules]);
        let all = std::iter::once(schema).chain(&schema.further);
        let grammars = all.map(Schema::grammar_for_validation).collect::<Result<_, _>>()?;
        Ok(Self { schema, grammars, resolver, options, rules })
    }

    /// One for each grammar. They learn as they go, so a thread keeps its own from one document to the next.
    pub fn validators(&self) -> Vec<Validator<'a>> {
        self.grammars.iter().map(|grammar| Validator::new(grammar)).collect()
    }

    /// Holds a document against the grammars and the rules. `open` is called once, or once for each schema.
    pub fn run<Document: Read>(
        &self,
        validators: &mut [Validator<'_>],
        path: &Path,
        mut open: impl FnMut() -> Result<Document, Error>,
    ) -> Result<Validation, Error> {
        let mut opening = Opening::default();
        let document = opening.of(open()?).map_err(|error| unreadable(path, error))?;
        let validation = match &self.rules {
            None => {
                let first = self.run_one(self.schema, &mut validators[0], path, document)?;
                self.run_further(first, validators, path, open)?
            }
            // Rules may look anywhere in the document, so it cannot stream.
            Some(rules) => {
                let mut bytes = Vec::new();
                let mut document = document.take(LARGEST_FOR_RULES as u64 + 1);
                document.read_to_end(&mut bytes).map_err(|error| unreadable(path, error))?;
                if bytes.len() > LARGEST_FOR_RULES {
                    let limit = LARGEST_FOR_RULES >> 30;
                    return Err(unreadable(
                        path,
                        format_args!("for rules, it is larger than the limit of {limit} GiB"),
                    ));
                }
                let mut validation = Validation::default();
                if !rules.is_all() {
                    let first = self.run_one(self.schema, &mut validators[0], path, &bytes[..])?;
                    validation = self.run_further(first, validators, path, || Ok(&bytes[..]))?;
                }
                rules.check(path, &bytes, &mut validation)?;
                validation
            }
        };
        Ok(Validation { notes: opening.notes(self.schema), ..validation })
    }

    /// Adds to the result of the first schema, whose types stay. The document is read once for each of the others.
    fn run_further<Document: Read>(
        &self,
        mut validation: Validation,
        validators: &mut [Validator<'_>],
        path: &Path,
        mut open: impl FnMut() -> Result<Document, Error>,
    ) -> Result<Validation, Error> {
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
    fn run_one(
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
            as_in_xerces: false,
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
        // Nor has one whose tests ran past their budget, unless something else is wrong with it.
        if let Some(undecided) = found.undecided.as_ref().filter(|_| found.verdict() == Verdict::Undecided) {
            let (position, message, _) = with_place_in_schema(undecided.clone(), schema);
            let message = format!("{message}, so the document has no verdict");
            let error = parser::Error { message, position, unreadable: true, advice: None };
            return Err(Error::in_document(included(position).as_deref().unwrap_or(path), &error));
        }
        let grammar = schema.grammar_for_validation()?;
        let unlisted = found.count - found.problems.len();
        let problems = found
            .problems
            .into_iter()
            .chain(found.undecided)
            .map(|problem| with_place_in_schema(problem, schema))
            .chain(found.fatal.map(|fatal| (fatal.position, worded_parse_error(&fatal), None)));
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
                .map(|(position, message, assertion)| Problem {
                    included: included(position),
                    line: position.line,
                    column: position.column,
                    message,
                    finding: None,
                    assertion,
                })
                .collect(),
            unlisted,
            elements: found.types.into_iter().map(element).collect(),
            ..Validation::default()
        })
    }
}

/// The problem's position and message. If a test or a demand of the schema is behind it, the message ends in its place.
fn with_place_in_schema(problem: validate::Problem, schema: &Schema) -> (Position, String, Option<FailedAssertion>) {
    let (span, test) = match &problem.blame {
        Some(Blame::Test(test) | Blame::OfAttribute(test, _)) => (test.span, Some(&test.text)),
        Some(Blame::Refusal(_, span) | Blame::Lack(_, span) | Blame::Unfinished(span)) => (*span, None),
        Some(Blame::Alternatives(_)) | None => return (problem.position, problem.message, None),
    };
    let location = Location::of(&schema.sources, span);
    let place = location.as_ref().map(|location| format!(" ({location})")).unwrap_or_default();
    (problem.position, problem.message + &place, test.map(|test| FailedAssertion { test: test.clone(), location }))
}
