//! `peers CRATE SCHEMA DOCUMENT` validates a document against an XSD with another crate, as a stream where that can.
//! The exit code is 0 if the crate finds it valid.

use std::error::Error;
use std::fs::{File, read, read_to_string};
use std::io::BufReader;
use std::path::Path;
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The first thing that is wrong with the document.
type Objection = Result<Option<String>, Box<dyn Error>>;

fn xsd_schema(schema: &str, document: &str) -> Objection {
    use xsd_schema::validation::{CollectingValidationSink, SchemaValidator, ValidationFlags, drive_quick_xml};

    let set = xsd_schema::SchemaSetBuilder::new().add("", schema)?.compile()?.into_schema_set();
    let validator = SchemaValidator::new(&set, ValidationFlags::default());
    let mut errors = Vec::new();
    let mut warnings = Vec::new();
    let mut run = validator.start_run(CollectingValidationSink { errors: &mut errors, warnings: &mut warnings });
    drive_quick_xml(BufReader::new(File::open(document)?), &mut run, &set)?;
    drop(run);
    Ok(errors.first().map(ToString::to_string))
}

fn fastxml(schema: &str, document: &str) -> Objection {
    use fastxml::schema::{FileFetcher, Schema, Validator};

    let compiled = Schema::builder().add(format!("file://{schema}"), read(schema)?).resolve_with(&FileFetcher::new())?;
    let report = Validator::from_reader(BufReader::new(File::open(document)?)).schema(compiled).run()?;
    Ok(report.errors().first().map(ToString::to_string))
}

fn xmloxide(schema: &str, document: &str) -> Objection {
    use xmloxide::validation::xsd::{XsdParseOptions, parse_xsd_with_options, validate_xsd};

    let beside = |location: &str, _: Option<&str>| read_to_string(Path::new(schema).with_file_name(location)).ok();
    let options = XsdParseOptions { resolver: Some(&beside), base_uri: None };
    let compiled = parse_xsd_with_options(&read_to_string(schema)?, &options).map_err(|error| error.to_string())?;
    let tree = xmloxide::Document::parse_str(&read_to_string(document)?)?;
    Ok(validate_xsd(&tree, &compiled).errors.first().map(ToString::to_string))
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let objection = match &arguments[..] {
        [name, schema, document] if name == "xsd-schema" => xsd_schema(schema, document),
        [name, schema, document] if name == "fastxml" => fastxml(schema, document),
        [name, schema, document] if name == "xmloxide" => xmloxide(schema, document),
        _ => Err("usage: peers xsd-schema|fastxml|xmloxide SCHEMA DOCUMENT".into()),
    };
    match objection {
        Ok(None) => return ExitCode::SUCCESS,
        Ok(Some(objection)) => eprintln!("invalid: {objection}"),
        Err(error) => eprintln!("error: {error}"),
    }
    ExitCode::FAILURE
}
