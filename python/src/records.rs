//! The library's results as the package's frozen dataclasses, which have the same names.

use std::path::PathBuf;

use hedgerow::{
    Change, ChangeKind, Class, Classification, Comparison, Conflict, Cover, Definition, DeterministicForm, Diagnostic,
    Difference, Direction, FailedAssertion, Fidelity, Finding, Gate, Location, Loss, LossKind, MovedNamespace, Output,
    Problem, Reason, Relation, Report, Requirement, Sample, Section, Severity, Simplified, Subject, Summary, Syntax,
    TypedElement, Validation, Witness,
};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyTuple};

use crate::calls::usage_error;

pub type Value<'py> = PyResult<Bound<'py, PyAny>>;

type Fields<'py> = Vec<(&'static str, Bound<'py, PyAny>)>;

/// `IntoPyObject` for types of another crate.
pub trait ToPython {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py>;
}

/// `Fields` from `name: value, ...`
macro_rules! fields {
    ($py:ident, $($name:ident: $value:expr),* $(,)?) => { vec![$((stringify!($name), $value.to_python($py)?)),*] };
}

/// Implements `ToPython` for several types with one expression.
macro_rules! converted {
    ($($type:ty),* => |$value:ident| $converted:expr) => {$(
        impl ToPython for $type {
            fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
                let $value = self;
                $converted.into_bound_py_any(py)
            }
        }
    )*};
}

/// Implements `ToPython` for structs whose fields carry over one by one.
macro_rules! mirrored {
    ($($type:ident { $($field:ident),* })*) => {$(
        impl ToPython for $type {
            fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
                record(py, stringify!($type), fields!(py, $($field: self.$field),*))
            }
        }
    )*};
}

converted!(bool, usize, str, String, PathBuf => |value| value);
converted!(ChangeKind, Direction, Fidelity, LossKind, Requirement, Section, Severity, Syntax => |member| member.name());
converted!(Class, Relation => |member| member.to_string());

mirrored! {
    Classification {
        classes, excluded, ambiguous, ambiguity, nondeterministic_models, conflicts, language, language_excluded
    }
    Cover { documents, missed }
    Definition { name, location }
    Difference { document, element, old, new, objection }
    FailedAssertion { test, location }
    Finding { severity, id, role, flag, see, test, location, diagnostics, properties, excerpt }
    Location { file, line, column }
    Loss { kind, direction, element, location, message, witness }
    MovedNamespace { old, new, is_given }
    Problem { included, line, column, message, finding, assertion }
    Reason { message, definitions, examples }
    Report { fidelity, losses, notes }
    Sample { document, other_roots, left_out, notes }
    Subject { name, id }
    TypedElement { name, included, line, column, depth, types }
    Validation { problems, unlisted, elements, warnings, notes, svrl }
}

fn record<'py>(py: Python<'py>, class: &str, fields: Fields<'py>) -> Value<'py> {
    py.import("hedgerow")?.call_method(class, (), Some(&fields.into_py_dict(py)?))
}

impl<T: ToPython + ?Sized> ToPython for &T {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        T::to_python(self, py)
    }
}

impl<T: ToPython> ToPython for Box<T> {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        T::to_python(self, py)
    }
}

impl<T: ToPython> ToPython for Option<T> {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        self.as_ref().map_or_else(|| Ok(py.None().into_bound(py)), |value| value.to_python(py))
    }
}

impl<T: ToPython> ToPython for [T] {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        let items = self.iter().map(|item| item.to_python(py)).collect::<PyResult<Vec<_>>>()?;
        Ok(PyTuple::new(py, items)?.into_any())
    }
}

/// Pairs become a `dict`.
impl<K: ToPython, V: ToPython> ToPython for Vec<(K, V)> {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        let items = self.iter().map(|(key, value)| Ok((key.to_python(py)?, value.to_python(py)?)));
        Ok(items.collect::<PyResult<Vec<_>>>()?.into_py_dict(py)?.into_any())
    }
}

impl ToPython for Diagnostic {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        let fields =
            fields!(py, message: self.message(), location: self.location(), help: self.help(), text: self.to_string());
        record(py, "Diagnostic", fields)
    }
}

impl ToPython for Summary {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        let Summary { definitions, elements, patterns, bytes, class, .. } = self;
        let fields =
            fields!(py, definitions: definitions, elements: elements, patterns: patterns, bytes: bytes, class_: class);
        record(py, "Summary", fields)
    }
}

impl ToPython for Conflict {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        let (form, has_form) = match &self.form {
            DeterministicForm::Found(form) => (Some(form), Some(true)),
            DeterministicForm::Impossible => (None, Some(false)),
            _ => (None, None),
        };
        let fields = fields!(
            py, definition: self.definition, element: self.element, example: self.example, form: form,
            has_form: has_form,
        );
        record(py, "Conflict", fields)
    }
}

impl ToPython for Change {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        let fields = fields!(
            py, kind: self.kind, section: self.section(), definition: self.definition, message: self.message,
            subjects: self.subjects, is_breaking: self.is_breaking, is_accepted: self.is_accepted, old: self.old,
            new: self.new, only_old: self.only_old, only_new: self.only_new, example: self.example,
            witnesses: self.witnesses(),
        );
        record(py, "Change", fields)
    }
}

impl ToPython for Witness {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        // Python counts characters, and Rust bytes.
        let index = |offset: usize| self.text[..offset].chars().count();
        let marked = self.marked.as_ref().map(|range| vec![index(range.start), index(range.end)]);
        let mut fields = fields!(py, label: self.label, text: self.text);
        fields.push(("marked", marked.as_deref().to_python(py)?));
        record(py, "Witness", fields)
    }
}

impl ToPython for Gate {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        let fields = fields!(
            py, requirement: self.requirement, is_met: self.is_met, summary: self.summary(), obstacles: self.obstacles,
        );
        record(py, "Gate", fields)
    }
}

impl ToPython for Output {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        record(py, "Output", output_fields(py, self)?)
    }
}

impl ToPython for Simplified {
    fn to_python<'py>(&self, py: Python<'py>) -> Value<'py> {
        let mut fields = output_fields(py, &self.output)?;
        fields.extend(fields!(py, before: self.before, after: self.after));
        record(py, "Simplified", fields)
    }
}

fn output_fields<'py>(py: Python<'py>, output: &Output) -> PyResult<Fields<'py>> {
    let rules = || output.schematron().into_iter().chain(output.embedded_schematron());
    let files: Vec<_> = output.files().iter().chain(rules()).map(|file| (&file.name, &file.text)).collect();
    // In a `dict`, the rules would silently take the place of their namesake.
    if let Some(twin) = rules().find(|rules| files.iter().filter(|file| *file.0 == rules.name).count() > 1) {
        return Err(usage_error(py, format!("two files of the output are named `{}`", twin.name)));
    }
    let counts = LossKind::ALL.iter().map(|&kind| (kind, output.unexamined(kind)));
    Ok(fields!(
        py,
        syntax: output.syntax(),
        files: files,
        schematron: output.schematron().map(|file| &file.text),
        embedded_schematron: output.embedded_schematron().map(|file| &file.text),
        report: output.report(),
        warnings: output.warnings(),
        unexamined: counts.filter(|entry| entry.1 > 0).collect::<Vec<_>>(),
        inputs: output.inputs(),
        trace: output.trace(),
        accepts_nothing: output.accepts_nothing(),
    ))
}

/// The methods of a comparison, which need the library's own value.
#[pyclass(frozen, module = "hedgerow._native")]
struct Printer(Comparison);

#[pymethods]
impl Printer {
    fn markdown(&self, py: Python<'_>, old: &str, new: &str) -> String {
        py.detach(|| self.0.to_markdown(old, new))
    }

    fn json(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_json())
    }
}

pub fn comparison(py: Python<'_>, found: Comparison) -> Value<'_> {
    let mut fields = fields!(
        py,
        relation: found.relation,
        summary: found.summary("the old version", "the new version"),
        namespaces: found.namespaces,
        gate: found.gate,
        changes: found.changes,
        has_all_changes: found.has_all_changes,
        only_old: found.only_old,
        only_new: found.only_new,
        unlisted: found.unlisted,
        new_includes_old: found.new_includes_old,
        old_includes_new: found.old_includes_new,
        undecided: found.undecided,
        unwritten: found.unwritten,
        notes: found.notes,
        rule_notes: found.rule_notes,
    );
    fields.push(("printer", Printer(found).into_bound_py_any(py)?));
    record(py, "Comparison", fields)
}
