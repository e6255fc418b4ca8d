//! Keyword arguments as the library's options. One that is not given keeps the library's default.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::str::FromStr;

use hedgerow::{FormatOptions, LoadOptions, OutputOptions, SimplifyOptions, Syntax, ValidateOptions};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::calls::usage_error;

/// One keyword argument, whose name is in every complaint about it.
struct Keyword<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

impl<'py> Keyword<'py> {
    fn all(keywords: &Bound<'py, PyDict>) -> impl Iterator<Item = Self> {
        keywords.iter().map(|(name, value)| Self { name: name.to_string(), value })
    }

    fn get<T: FromPyObjectOwned<'py>>(&self) -> PyResult<T> {
        self.value.extract().map_err(|error| self.complaint(Into::into(error)))
    }

    fn list<T: FromPyObjectOwned<'py>>(&self) -> PyResult<Vec<T>> {
        if self.value.is_instance_of::<PyString>() {
            return Err(self.complaint(PyTypeError::new_err("expected a list, not one `str`")));
        }
        let items = self.value.try_iter().map_err(|error| self.complaint(error))?;
        items.map(|item| item?.extract().map_err(|error| self.complaint(Into::into(error)))).collect()
    }

    fn pairs(&self) -> PyResult<Vec<(String, String)>> {
        let py = self.value.py();
        let dict = py.get_type::<PyDict>().call1((&self.value,));
        let pairs = dict.and_then(|dict| dict.extract::<BTreeMap<String, String>>());
        Ok(pairs.map_err(|error| self.complaint(error))?.into_iter().collect())
    }

    fn complaint(&self, error: PyErr) -> PyErr {
        let py = self.value.py();
        let message = format!("argument `{}`: {}", self.name, error.value(py));
        if error.is_instance_of::<PyTypeError>(py) { PyTypeError::new_err(message) } else { usage_error(py, message) }
    }

    fn unexpected(&self) -> PyErr {
        PyTypeError::new_err(format!("unexpected keyword argument `{}`", self.name))
    }
}

/// The member of an enum that has this name.
pub fn named<T: FromStr<Err = String>>(py: Python<'_>, name: &str) -> PyResult<T> {
    name.parse().map_err(|message| usage_error(py, message))
}

pub fn load_options(syntax: Option<&str>, keywords: &Bound<'_, PyDict>) -> PyResult<LoadOptions> {
    let mut options = LoadOptions::default();
    options.syntax = syntax.map(|name| named(keywords.py(), name)).transpose()?;
    for keyword in Keyword::all(keywords) {
        match keyword.name.as_str() {
            "roots" => options.roots = keyword.list()?,
            "catalogs" => options.catalogs = keyword.list()?,
            "ignore_system_catalogs" => options.ignore_system_catalogs = keyword.get()?,
            "encoding" => options.encoding = keyword.get()?,
            "dtd_namespace" => options.dtd_namespace = keyword.get()?,
            "dtd_prefixes" => options.dtd_prefixes = keyword.pairs()?,
            "allow_module" => options.allow_module = keyword.get()?,
            "closed_attributes" => options.closed_attributes = keyword.get()?,
            "rules" => options.rules = keyword.get()?,
            "rules_from" => options.rules_from = keyword.list()?,
            "phase" => options.phase = keyword.get()?,
            _ => return Err(keyword.unexpected()),
        }
    }
    Ok(options)
}

pub fn output_options(syntax: &str, keywords: &Bound<'_, PyDict>) -> PyResult<OutputOptions> {
    let py = keywords.py();
    let Some(&syntax) = Syntax::ALL.iter().find(|known| known.name().eq_ignore_ascii_case(syntax)) else {
        let known = Syntax::ALL.iter().map(|known| known.name()).collect::<Vec<_>>().join(", ");
        return Err(usage_error(py, format!("`{syntax}` is not a syntax that is written; those are {known}")));
    };
    let mut options = OutputOptions::from(syntax);
    for keyword in Keyword::all(keywords) {
        match keyword.name.as_str() {
            "file_name" => options.file_name = keyword.get()?,
            "folder" => options.folder = keyword.get()?,
            "flatten" => options.flatten = keyword.get()?,
            "modules" => options.modules = keyword.get()?,
            "plain" => options.plain = keyword.get()?,
            "schematron" => options.schematron = keyword.get()?,
            "binding" => options.binding = named(py, &keyword.get::<String>()?)?,
            "embedded_schematron" => options.embedded_schematron = keyword.get()?,
            "indent" => options.indent = keyword.get()?,
            "width" => options.width = keyword.get()?,
            "process_contents" => {
                options.process_contents = named(py, &keyword.get::<String>()?)?;
                options.lax_where_tighter = false;
            }
            "global_elements" => options.global_elements = keyword.get()?,
            "standard_attributes" => options.standard_attributes = keyword.get()?,
            "jaxb" => options.jaxb = keyword.get()?,
            "keep_lax_wildcards" => options.keep_lax_wildcards = keyword.get()?,
            "keep_roots" => options.keep_roots = keyword.get()?,
            "losses_per_kind" => options.losses_per_kind = keyword.get::<Option<NonZeroUsize>>()?,
            "read_back" => options.read_back = keyword.get()?,
            _ => return Err(keyword.unexpected()),
        }
    }
    // The files refer to each other by these names, and are all written into one folder.
    let mut names = std::iter::once(&options.file_name).chain(&options.schematron).chain(&options.embedded_schematron);
    if let Some(name) = names.find(|name| name.is_empty() || name.contains(std::path::is_separator)) {
        return Err(usage_error(py, format!("`{name}` is not the name of a file; give its folder to `write_to`")));
    }
    Ok(options)
}

pub fn format_options(syntax: Option<&str>, keywords: &Bound<'_, PyDict>) -> PyResult<FormatOptions> {
    let mut options = FormatOptions::default();
    options.syntax = syntax.map(|name| named(keywords.py(), name)).transpose()?;
    for keyword in Keyword::all(keywords) {
        match keyword.name.as_str() {
            "encoding" => options.encoding = keyword.get()?,
            "indent" => options.indent = keyword.get()?,
            "width" => options.width = keyword.get()?,
            _ => return Err(keyword.unexpected()),
        }
    }
    Ok(options)
}

/// The keywords of `simplify` but for its examples. Those that are not its own are about the output.
pub fn simplify_options(syntax: &str, keywords: &Bound<'_, PyDict>) -> PyResult<(SimplifyOptions, OutputOptions)> {
    let py = keywords.py();
    let mut options = SimplifyOptions::default();
    let others = PyDict::new(py);
    for keyword in Keyword::all(keywords) {
        match keyword.name.as_str() {
            "smallest" => options.smallest = keyword.get()?,
            "strip" => options.strip = keyword.get::<Option<String>>()?.map(|name| named(py, &name)).transpose()?,
            "validation" => options.validation = validate_options(&keyword.get()?)?,
            "drop" => options.drop = keyword.list()?,
            "keep_global" => options.keep_global = keyword.get()?,
            name => others.set_item(name, &keyword.value)?,
        }
    }
    Ok((options, output_options(syntax, &others)?))
}

pub fn validate_options(keywords: &Bound<'_, PyDict>) -> PyResult<ValidateOptions> {
    let mut options = ValidateOptions::default();
    for keyword in Keyword::all(keywords) {
        match keyword.name.as_str() {
            "ignore_ids" => options.ignore_ids = keyword.get()?,
            "xinclude" => options.xinclude = keyword.get()?,
            "svrl" => options.svrl = keyword.get()?,
            "types" => options.types = keyword.get()?,
            "external_entities" => options.external_entities = keyword.get()?,
            "encoding" => options.encoding = keyword.get()?,
            _ => return Err(keyword.unexpected()),
        }
    }
    Ok(options)
}
