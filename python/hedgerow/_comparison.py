"""How two versions of a schema differ."""

from collections.abc import Callable
from dataclasses import InitVar, dataclass

from hedgerow._diagnostics import Location
from hedgerow._names import ChangeKind, Relation


@dataclass(frozen=True, kw_only=True)
class Change:
    """One entry of the change log.

    Attributes:
        kind: Its sort.
        definition: The definition, type, group or global element that changed; `start` for the roots. For
            Schematron, the context of the rule.
        message: What happened to that.
        is_breaking: Whether it makes the new version reject an old document; None if that was not decided.
        old: Its place in the old schema.
        new: Its place in the new one.
        only_old: A document that it makes invalid.
        only_new: A document that it makes valid.
    """

    kind: ChangeKind
    definition: str
    message: str
    is_breaking: bool | None
    old: Location | None
    new: Location | None
    only_old: str | None
    only_new: str | None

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


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """The result of `Schema.compare`.

    Attributes:
        relation: How the new schema's documents stand to the old one's.
        summary: That in words.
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
    markdown: InitVar[Callable[[str, str], str]]

    def __post_init__(self, markdown: Callable[[str, str], str]) -> None:
        vars(self)["_markdown"] = markdown

    def to_markdown(self, old: str = "old", new: str = "new") -> str:
        """The change log, as for a pull request. `old` and `new` name the versions."""
        markdown: Callable[[str, str], str] = vars(self)["_markdown"]
        return markdown(old, new)

    def __repr__(self) -> str:
        return f"<Comparison relation={self.relation!r} changes={len(self.changes)}>"
