"""How two versions of a schema differ."""

from dataclasses import InitVar, dataclass
from typing import Protocol

from hedgerow._diagnostics import Location
from hedgerow._names import ChangeKind, Relation, Requirement, Section


@dataclass(frozen=True, kw_only=True)
class Subject:
    """One element, attribute, value, type or rule that an entry is about.

    Attributes:
        name: Its name, or the value itself.
        id: The key by which a baseline knows this change of it.
    """

    name: str
    id: str


@dataclass(frozen=True, kw_only=True)
class Witness:
    """A document that shows a change, laid out for reading.

    Attributes:
        label: What it shows: `Now rejected`, `Now accepted` or `Example`.
        text: The document. It is indented unless that would change what a version says of it.
        marked: The start and the end in `text` of the part that matters.
    """

    label: str
    text: str
    marked: tuple[int, int] | None


@dataclass(frozen=True, kw_only=True)
class Change:
    """One entry of the change log.

    Attributes:
        kind: Its sort.
        section: Where it is listed.
        definition: The definition, type, group or global element that changed; `start` for the roots. For
            Schematron, the context of the rule.
        message: What happened to that.
        subjects: All that it is about.
        is_breaking: Whether it makes the new version reject an old document; None if that was not decided.
        is_accepted: Whether a baseline lets it pass; None without one, or if it does not go against the requirement.
        old: Its place in the old schema.
        new: Its place in the new one.
        only_old: A document that it makes invalid.
        only_new: A document that it makes valid.
        example: A document that shows a change which the relation leaves out, such as that of a default.
        witnesses: Those three, as far as it has them, laid out for reading.
    """

    kind: ChangeKind
    section: Section
    definition: str
    message: str
    subjects: tuple[Subject, ...]
    is_breaking: bool | None
    is_accepted: bool | None
    old: Location | None
    new: Location | None
    only_old: str | None
    only_new: str | None
    example: str | None
    witnesses: tuple[Witness, ...]

    def __str__(self) -> str:
        return f"{self.definition}: {self.message}"


@dataclass(frozen=True, kw_only=True)
class Difference:
    """A document that one schema accepts and the other rejects.

    Attributes:
        document: Its text.
        element: The element in which the two part; None if they part at the root's name.
        old: That element's definition in the old schema.
        new: Its definition in the new one.
        objection: What the rejecting schema says of the document.
    """

    document: str
    element: str | None
    old: Location | None
    new: Location | None
    objection: str


@dataclass(frozen=True, kw_only=True)
class MovedNamespace:
    """A namespace of the old version, and the one that stands for it in the new.

    Attributes:
        old: The old one; `""` for no namespace.
        new: The new one, likewise.
        is_given: Whether the caller named the pair, so that the relation follows it. Otherwise it was found.
    """

    old: str
    new: str
    is_given: bool


@dataclass(frozen=True, kw_only=True)
class Gate:
    """Whether the new version meets a requirement. It is true only if that is so.

    Attributes:
        requirement: What was required.
        is_met: Whether it holds, apart from what a baseline lists; None if that was not decided.
        summary: That in words.
        obstacles: With a baseline, a sentence for each change that it lacks, and for each doubt.
    """

    requirement: Requirement
    is_met: bool | None
    summary: str
    obstacles: tuple[str, ...]

    def __bool__(self) -> bool:
        return self.is_met is True


class _Printer(Protocol):
    def markdown(self, old: str, new: str, /) -> str: ...
    def json(self) -> str: ...


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """The result of `Schema.compare`.

    Attributes:
        relation: How the new schema's documents stand to the old one's.
        summary: That in words.
        namespaces: Those that the change log treats as one.
        gate: Whether the requirement is met; None without one.
        changes: Each change once. Those that reject old documents come first.
        has_all_changes: Whether the budget lasted to look at every definition.
        only_old: Documents that only the old schema accepts, a smallest one first.
        only_new: The same for the new schema.
        unlisted: How many more differences there are than those.
        new_includes_old: Whether the new schema accepts all that the old one does; None if that was not decided.
        old_includes_new: The reverse.
        undecided: What could not be decided, and why.
        unwritten: Where one accepts more, if every document that shows it is too large to write.
        notes: How the two differ in keys and IDs, which do not count for the relation.
        rule_notes: That the relation leaves out rules which were not asked for, or that they were unreadable.
    """

    relation: Relation
    summary: str
    namespaces: tuple[MovedNamespace, ...]
    gate: Gate | None
    changes: tuple[Change, ...]
    has_all_changes: bool
    only_old: tuple[Difference, ...]
    only_new: tuple[Difference, ...]
    unlisted: int
    new_includes_old: bool | None
    old_includes_new: bool | None
    undecided: str | None
    unwritten: tuple[str, ...]
    notes: tuple[str, ...]
    rule_notes: tuple[str, ...]
    # Not a field, so that `asdict` and `==` see only data.
    printer: InitVar[_Printer]

    def __post_init__(self, printer: _Printer) -> None:
        vars(self)["_printer"] = printer

    def to_markdown(self, old: str = "old", new: str = "new") -> str:
        """The change log, as for a pull request. `old` and `new` name the versions."""
        printer: _Printer = vars(self)["_printer"]
        return printer.markdown(old, new)

    def to_json(self) -> str:
        """The text that `--json` prints, which this release and every later one takes as a baseline."""
        printer: _Printer = vars(self)["_printer"]
        return printer.json()

    def __repr__(self) -> str:
        return f"<Comparison relation={self.relation!r} changes={len(self.changes)}>"
