//! The loaded schema that a Python `Schema` holds.

use std::io::Read;
use std::path::PathBuf;

use hedgerow::{
    Baseline, CompareOptions, Error, Example, FileSystem, Inference, Output, OutputOptions, Pass, ValidateOptions,
    Validation,
};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::calls::{unlocked, usage_error};
use crate::inputs::{Callback, Document};
use crate::options::{load_options, named, output_options, simplify_options, validate_options};
use crate::records::{self, ToPython, Value};

type Keywords<'py> = Bound<'py, PyDict>;

#[pyclass(frozen, module = "hedgerow._native")]
pub struct Schema(hedgerow::Schema);

#[pymethods]
impl Schema {
    #[staticmethod]
    fn load(path: PathBuf, syntax: Option<&str>, read: Option<Py<PyAny>>, options: &Keywords<'_>) -> PyResult<Self> {
        let py = options.py();
        let options = load_options(syntax, options)?;
        let Some(resolver) = read.map(Callback::new) else {
            return unlocked(py, || hedgerow::Schema::load_with(path, &FileSystem, &options)).map(Self);
        };
        let outcome = unlocked(py, || hedgerow::Schema::load_with(path, &resolver, &options));
        resolver.finish(outcome).map(Self)
    }

    #[staticmethod]
    fn for_document(path: PathBuf, options: &Keywords<'_>) -> PyResult<Self> {
        let py = options.py();
        let options = load_options(None, options)?;
        unlocked(py, || hedgerow::Schema::for_document(path, &options)).map(Self)
    }

    #[staticmethod]
    fn infer(documents: &Bound<'_, PyAny>, external_entities: bool, options: &Keywords<'_>) -> PyResult<Self> {
        let py = options.py();
        let mut inference = Inference::new(load_options(None, options)?);
        if external_entities {
            inference = inference.with_external_entities();
        }
        for (document, number) in documents.try_iter()?.zip(1_u64..) {
            py.check_signals()?;
            let name = format!("<document {number}>");
            inference = match document?.extract()? {
                Document::Bytes(bytes) => unlocked(py, || inference.with_reader(name, &*bytes))?,
                Document::File(path) => unlocked(py, || inference.with_file(path))?,
                Document::Stream(read) => {
                    let source = Callback::new(read);
                    let outcome = unlocked(py, || inference.with_reader(name, source.stream()));
                    source.finish(outcome)?
                }
            };
        }
        unlocked(py, || inference.finish()).map(Self)
    }

    fn syntax(&self) -> &'static str {
        self.0.syntax().name()
    }

    fn files<'py>(&self, py: Python<'py>) -> Value<'py> {
        self.0.files().to_python(py)
    }

    fn warnings<'py>(&self, py: Python<'py>) -> Value<'py> {
        self.0.warnings().to_python(py)
    }

    fn breaches<'py>(&self, py: Python<'py>) -> Value<'py> {
        self.0.breaches().to_python(py)
    }

    fn convert<'py>(&self, syntax: &str, options: &Keywords<'py>) -> Value<'py> {
        written(syntax, options, |options| self.0.convert(options))
    }

    fn simplify<'py>(&self, syntax: &str, examples: &Bound<'py, PyAny>, options: &Keywords<'py>) -> Value<'py> {
        let py = options.py();
        let (mut how, options) = simplify_options(syntax, options)?;
        for (document, number) in examples.try_iter()?.zip(1_u64..) {
            how.examples.push(example(py, document?.extract()?, format!("<example {number}>"))?);
        }
        unlocked(py, || self.0.simplify_with(&how, options))?.to_python(py)
    }

    fn rewrite<'py>(&self, passes: Vec<String>, syntax: &str, options: &Keywords<'py>) -> Value<'py> {
        let passes = passes.iter().map(|name| named(options.py(), name)).collect::<PyResult<Vec<Pass>>>()?;
        written(syntax, options, |options| self.0.rewrite(&passes, options))
    }

    fn union<'py>(&self, other: &Self, syntax: &str, options: &Keywords<'py>) -> Value<'py> {
        written(syntax, options, |options| self.0.union(&other.0, options))
    }

    fn intersect<'py>(&self, other: &Self, syntax: &str, options: &Keywords<'py>) -> Value<'py> {
        written(syntax, options, |options| self.0.intersect(&other.0, options))
    }

    fn subtract<'py>(&self, other: &Self, syntax: &str, options: &Keywords<'py>) -> Value<'py> {
        written(syntax, options, |options| self.0.subtract(&other.0, options))
    }

    fn compare<'py>(
        &self,
        py: Python<'py>,
        new: &Self,
        limit: usize,
        namespaces: Vec<(String, String)>,
        require: Option<&str>,
        baseline: Option<Document>,
    ) -> Value<'py> {
        let mut options = CompareOptions::default();
        (options.limit, options.namespaces) = (limit, namespaces);
        options.require = require.map(|name| named(py, name)).transpose()?;
        options.baseline = match baseline {
            None => None,
            Some(Document::Bytes(bytes)) => Some(unlocked(py, || Baseline::from_json(&*bytes))?),
            Some(Document::File(path)) => Some(unlocked(py, || Baseline::load(&path))?),
            Some(Document::Stream(_)) => return Err(usage_error(py, "a baseline cannot be a stream".to_owned())),
        };
        records::comparison(py, unlocked(py, || self.0.compare_with(&new.0, &options))?)
    }

    fn validate<'py>(&self, document: Document, options: &Keywords<'py>) -> Value<'py> {
        let py = options.py();
        let options = validate_options(options)?;
        match document {
            Document::Bytes(bytes) => unlocked(py, || self.0.validate_reader(&*bytes, &options))?.to_python(py),
            Document::File(path) => unlocked(py, || Ok(self.validations(&[path], &options)?.pop()))?.to_python(py),
            Document::Stream(read) => {
                let source = Callback::new(read);
                let outcome = unlocked(py, || self.0.validate_reader(source.stream(), &options));
                source.finish(outcome)?.to_python(py)
            }
        }
    }

    fn validate_files<'py>(&self, paths: Vec<PathBuf>, options: &Keywords<'py>) -> Value<'py> {
        let py = options.py();
        let options = validate_options(options)?;
        let validations = unlocked(py, || self.validations(&paths, &options))?;
        paths.into_iter().zip(validations).collect::<Vec<_>>().to_python(py)
    }

    fn classify<'py>(&self, py: Python<'py>) -> Value<'py> {
        unlocked(py, || self.0.classify())?.to_python(py)
    }

    fn sample(&self, py: Python<'_>, count: usize, seed: u64) -> PyResult<Vec<String>> {
        unlocked(py, || self.0.sample(count, seed))
    }

    fn cover<'py>(&self, py: Python<'py>, seed: u64) -> Value<'py> {
        unlocked(py, || self.0.cover(seed))?.to_python(py)
    }

    fn minimal_sample<'py>(&self, py: Python<'py>, element: Option<&str>, seed: u64) -> Value<'py> {
        unlocked(py, || self.0.minimal_sample(element, seed))?.to_python(py)
    }

    fn full_sample<'py>(&self, py: Python<'py>, seed: u64) -> Value<'py> {
        unlocked(py, || self.0.full_sample(seed))?.to_python(py)
    }

    fn graph(&self, py: Python<'_>, element: Option<&str>) -> PyResult<String> {
        unlocked(py, || element.map_or_else(|| self.0.graph(), |element| self.0.graph_of(element)))
    }
}

impl Schema {
    /// One result for each file, or the first error.
    fn validations(&self, paths: &[PathBuf], options: &ValidateOptions) -> Result<Vec<Validation>, Error> {
        let mut results = Vec::new();
        self.0.validate_files(paths, options, |_, result| results.push(result))?;
        results.into_iter().collect()
    }
}

/// A stream is read whole, since an example is needed again for the result.
fn example(py: Python<'_>, document: Document, name: String) -> PyResult<Example> {
    match document {
        Document::Bytes(bytes) => Ok(Example::document(name, &*bytes)),
        Document::File(path) => Ok(Example::path(path)),
        Document::Stream(read) => {
            let source = Callback::new(read);
            let mut bytes = Vec::new();
            let outcome = py.detach(|| source.stream().read_to_end(&mut bytes));
            source.finish(outcome.map_err(PyErr::from))?;
            Ok(Example::document(name, bytes))
        }
    }
}

fn written<'py>(
    syntax: &str,
    options: &Keywords<'py>,
    write: impl FnOnce(OutputOptions) -> Result<Output, Error> + Send,
) -> Value<'py> {
    let py = options.py();
    let options = output_options(syntax, options)?;
    unlocked(py, || write(options))?.to_python(py)
}
