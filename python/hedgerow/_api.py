"""Every public name. The package loads these when the first is asked for."""

from hedgerow import _native
from hedgerow._classification import Classification, Conflict, Definition, Reason
from hedgerow._comparison import Change, Comparison, Difference, Gate, MovedNamespace, Subject, Witness
from hedgerow._diagnostics import Diagnostic, Location
from hedgerow._documents import Cover, FailedAssertion, Finding, Problem, Sample, TypedElement, Validation
from hedgerow._errors import BudgetError, Error, FileError, InternalError, SchemaError, UsageError
from hedgerow._formatting import FormatOptions, FormatSyntax, format_file, format_text
from hedgerow._names import (
    ChangeKind,
    Class,
    Fidelity,
    InputSyntax,
    LossKind,
    Pass,
    Relation,
    Requirement,
    Section,
    Severity,
    Syntax,
)
from hedgerow._options import LoadOptions, OutputOptions, SimplifyOptions, ValidateOptions
from hedgerow._output import Output, Simplified, Summary
from hedgerow._report import Loss, Report
from hedgerow._schema import Schema

__version__ = _native.VERSION

__all__ = [
    "BudgetError",
    "Change",
    "ChangeKind",
    "Class",
    "Classification",
    "Comparison",
    "Conflict",
    "Cover",
    "Definition",
    "Diagnostic",
    "Difference",
    "Error",
    "FailedAssertion",
    "Fidelity",
    "FileError",
    "Finding",
    "FormatOptions",
    "FormatSyntax",
    "Gate",
    "InputSyntax",
    "InternalError",
    "LoadOptions",
    "Location",
    "Loss",
    "LossKind",
    "MovedNamespace",
    "Output",
    "OutputOptions",
    "Pass",
    "Problem",
    "Reason",
    "Relation",
    "Report",
    "Requirement",
    "Sample",
    "Schema",
    "SchemaError",
    "Section",
    "Severity",
    "Simplified",
    "SimplifyOptions",
    "Subject",
    "Summary",
    "Syntax",
    "TypedElement",
    "UsageError",
    "ValidateOptions",
    "Validation",
    "Witness",
    "__version__",
    "format_file",
    "format_text",
]
