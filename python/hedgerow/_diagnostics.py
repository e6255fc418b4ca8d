"""Places in schemas, and what is said of them."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Location:
    """A place in a file. Lines and columns count from 1, and columns count characters."""

    file: Path
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True, kw_only=True)
class Diagnostic:
    """A warning, or a breach of a specification.

    Attributes:
        message: What is amiss, in one line.
        location: Where, if it is in a file.
        help: What to do about it.
        text: All of that with the line of the schema, as the command prints it. `str()` gives the same.
    """

    message: str
    location: Location | None
    help: str | None
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text
