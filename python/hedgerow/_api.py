"""Every public name. The package loads these when the first is asked for."""

from hedgerow import _native
from hedgerow._classification import Classification, Conflict, Definition, Reason
from hedgerow._comparison import Change, Comparison, Difference
from hedgerow._diagnostics import Diagnostic, Location
from hedgerow._documents import Cover, FailedAssertion, Finding, Problem, Sample, TypedElement, Validation
from hedgerow._errors import BudgetError, Error, FileError, InternalError, SchemaError, UsageError
from hedgerow._formatting import FormatOptions, FormatSyntax, format_file, format_text
from hedgerow._names import ChangeKind, Class, Fidelity, InputSyntax, LossKind, Pass, Relation, Severity, Syntax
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
    "InputSyntax",
    "InternalError",
    "LoadOptions",
    "Location",
    "Loss",
    "LossKind",
    "Output",
    "OutputOptions",
    "Pass",
    "Problem",
    "Reason",
    "Relation",
    "Report",
    "Sample",
    "Schema",
    "SchemaError",
    "Severity",
    "Simplified",
    "SimplifyOptions",
    "Summary",
    "Syntax",
    "TypedElement",
    "UsageError",
    "ValidateOptions",
    "Validation",
    "__version__",
    "format_file",
    "format_text",
]
