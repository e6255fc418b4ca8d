"""Results that are about documents."""

from dataclasses import dataclass, field
from pathlib import Path

from hedgerow._diagnostics import Location
from hedgerow._names import Severity


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What a Schematron `assert` or `report` has to say beyond its message.

    Attributes:
        severity: What its role or flag says. A test that cannot be evaluated is always an error.
        id: Its `id`, or else its rule's.
        role: Its `role`, or else its rule's.
        flag: Its `flag`, or else its rule's.
        see: Its `see`, or else its rule's: the address of an explanation.
        test: Its test.
        location: Where it stands.
        diagnostics: The texts of its diagnostics.
        properties: The text of each of its properties, by id.
        excerpt: Two lines: that of the document, and one with carets under the node.
    """

    severity: Severity
    id: str | None
    role: str | None
    flag: str | None
    see: str | None
    test: str
    location: Location | None
    diagnostics: tuple[str, ...]
    properties: dict[str, str] = field(hash=False)
    excerpt: str | None = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class FailedAssertion:
    """An `assert`, or an `assertion` facet, of an XSD 1.1 that a document does not satisfy.

    Attributes:
        test: Its test, on one line.
        location: Where it stands in the schema.
    """

    test: str
    location: Location | None


@dataclass(frozen=True, kw_only=True)
class Problem:
    """One way in which a document is invalid or ill-formed.

    Attributes:
        line: The line, from 1.
        column: The column in characters, from 1.
        message: What was found, and what was expected.
        included: The file that it is in, if that is one which the document includes.
        finding: The Schematron rule that found it, if one did.
        assertion: The assertion that failed, if that is the problem.
    """

    line: int
    column: int
    message: str
    included: Path | None
    finding: Finding | None = None
    assertion: FailedAssertion | None = None

    def __str__(self) -> str:
        file = "" if self.included is None else f"{self.included}:"
        return f"{file}{self.line}:{self.column}: {self.message}"


@dataclass(frozen=True, kw_only=True)
class TypedElement:
    """An element of a document.

    Attributes:
        name: Its name as written.
        line: The line of its start tag.
        column: The column of its start tag.
        depth: How many elements are around it.
        types: The definition that it follows, or all of them where several fit.
        included: The file that it is in, if that is one which the document includes.
    """

    name: str
    line: int
    column: int
    depth: int
    types: tuple[str, ...]
    included: Path | None


@dataclass(frozen=True, kw_only=True)
class Validation:
    """The result for one document. It is true if the document is valid.

    Attributes:
        problems: The first hundred, and the one that ended the reading if the document is ill-formed. Then come all
            errors that Schematron rules have found.
        unlisted: How many more there are.
        elements: The elements in document order, if `types=True` asked for them.
        warnings: What leaves the document valid, such as the findings of rules that only warn or inform.
        notes: Sentences about rules that were not run.
        svrl: The findings as SVRL, if `svrl=True` asked for that and the document is well-formed.
    """

    problems: tuple[Problem, ...]
    unlisted: int
    elements: tuple[TypedElement, ...] = field(repr=False)
    warnings: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()
    svrl: str | None = field(default=None, repr=False)

    @property
    def is_valid(self) -> bool:
        """Whether the document is well-formed and valid."""
        return not self.problems

    def __bool__(self) -> bool:
        return self.is_valid


@dataclass(frozen=True, kw_only=True)
class Cover:
    """The result of `Schema.cover`.

    Attributes:
        documents: Valid documents.
        missed: The elements and attributes for which none was found, as `name` and `@name`.
    """

    documents: tuple[str, ...]
    missed: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Sample:
    """The result of `Schema.minimal_sample` and of `Schema.full_sample`.

    Attributes:
        document: A valid document, unless none was found.
        other_roots: Further elements that documents are meant to start with. Load with `roots` to choose one.
        left_out: For a full sample, what the root can hold and the document lacks, as `name` and `@name`.
        notes: Each limit that a full sample has met, and each test that stood in the way of a document.
    """

    document: str | None
    other_roots: tuple[str, ...]
    left_out: tuple[str, ...]
    notes: tuple[str, ...]
