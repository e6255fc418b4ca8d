"""The classes of a schema, with a reason for every "no"."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hedgerow._diagnostics import Location
from hedgerow._names import Class


@dataclass(frozen=True, kw_only=True)
class Definition:
    """The definition of an element. One that the author did not name is called like `title.in.info`."""

    name: str
    location: Location | None


@dataclass(frozen=True, kw_only=True)
class Reason:
    """Why a property fails.

    Attributes:
        message: What is the matter.
        definitions: Those that compete.
        examples: Shortest sequences of children, with the competitors in brackets; or documents.
    """

    message: str
    definitions: tuple[Definition, ...]
    examples: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Conflict:
    """A content model that is not deterministic.

    Attributes:
        definition: Whose model it is; `start` for the choice of roots.
        element: The element that can match two places of it.
        example: A shortest run of children whose last can.
        form: A deterministic model of the same language, if one was found.
        has_form: Whether there is one; None if it would be too large to tell.
    """

    definition: Definition
    element: str
    example: str | None
    form: str | None
    has_form: bool | None


@dataclass(frozen=True, kw_only=True)
class Classification:
    """The result of `Schema.classify`.

    Attributes:
        classes: Those that the grammar as written is in.
        excluded: Those that it is not in, and why. A class in neither was not decided within the budget.
        ambiguous: Whether some document has two typings; None if that was not decided.
        ambiguity: Such a document.
        nondeterministic_models: How many content models are not deterministic.
        conflicts: The first twenty of them.
        language: The tightest class that can define the same documents; None if that was not decided.
        language_excluded: The tighter ones that cannot, and why.
    """

    classes: tuple[Class, ...]
    excluded: Mapping[Class, Reason] = field(repr=False)
    ambiguous: bool | None
    ambiguity: Reason | None = field(repr=False)
    nondeterministic_models: int
    conflicts: tuple[Conflict, ...] = field(repr=False)
    language: Class | None
    language_excluded: Mapping[Class, Reason] = field(repr=False)
