"""The exceptions. Each says that its module is `hedgerow`, which is where a traceback should send its reader."""

from pathlib import Path


class Error(Exception):
    """Why a call has no result. `str()` of it shows the line of the schema, where there is one.

    Attributes:
        message: What is wrong, in one line.
        file: Where, or None if the error has no place in a file.
        line: The line, from 1, or None.
        column: The column in characters, from 1, or None.
        help: What to do about it, or None.
    """

    __module__ = "hedgerow"

    message: str = ""
    file: Path | None = None
    line: int | None = None
    column: int | None = None
    help: str | None = None


class UsageError(Error, ValueError):
    """The call makes no sense, such as an unknown syntax, or a root that the schema does not have."""

    __module__ = "hedgerow"


class SchemaError(Error):
    """A schema cannot be read, is incorrect, or is past a limit."""

    __module__ = "hedgerow"


class FileError(Error):
    """A document or a report cannot be read or is past a limit, or a result cannot be written."""

    __module__ = "hedgerow"


class BudgetError(Error):
    """There is no result within the step budget."""

    __module__ = "hedgerow"


class InternalError(Error):
    """A bug in Hedgerow, such as a result that failed its own check."""

    __module__ = "hedgerow"
