"""Schemas that were made from others."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from hedgerow import _native
from hedgerow._diagnostics import Diagnostic
from hedgerow._inputs import StrPath
from hedgerow._names import Class, LossKind, Syntax
from hedgerow._report import Report


@dataclass(frozen=True, kw_only=True, repr=False)
class Output:
    """A schema that was made from another. Nothing is on the disk until `write_to`.

    Attributes:
        syntax: The syntax that it is in.
        files: The text of every file by its name: the main one first, and Schematron last.
        schematron: The text of the rules that the option of this name asked for.
        embedded_schematron: The same for the source's own rules.
        report: The verdict, the losses and the notes.
        warnings: What was repaired so that validators take the result, and what no repair could help.
        unexamined: How many suspected losses of each kind the report leaves out, because of `losses_per_kind`.
        inputs: Every file that was read to make it.
        trace: What each pass of `rewrite` changed.
        accepts_nothing: Whether no document at all is valid against it.
    """

    syntax: Syntax
    files: Mapping[str, str]
    schematron: str | None
    embedded_schematron: str | None
    report: Report
    warnings: tuple[Diagnostic, ...]
    unexamined: Mapping[LossKind, int]
    inputs: tuple[Path, ...]
    trace: tuple[str, ...]
    accepts_nothing: bool

    @property
    def text(self) -> str:
        """The text of the main file."""
        return next(iter(self.files.values()), "")

    def write_to(self, folder: StrPath) -> None:
        """Write all files or none, and never over an input. A file that already has its text is not touched."""
        _native.write_files([(Path(folder, name), text) for name, text in self.files.items()], self.inputs)

    def __repr__(self) -> str:
        verdict = f"fidelity={self.report.fidelity!r} losses={len(self.report.losses)}"
        return f"<{type(self).__name__} files={list(self.files)} {verdict}>"


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The size of a schema, and the tightest class that it is known to be in as written."""

    definitions: int
    elements: int
    patterns: int
    class_: Class
    bytes: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class Simplified(Output):
    """The output of `Schema.simplify`, with summaries of the source (`before`) and of itself (`after`)."""

    before: Summary
    after: Summary
