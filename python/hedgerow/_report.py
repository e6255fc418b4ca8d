"""The verdict on a result, and its stored form."""

import json
import os
from dataclasses import dataclass
from itertools import compress
from typing import Literal

from hedgerow import _native
from hedgerow._diagnostics import Location
from hedgerow._names import Fidelity, LossKind


@dataclass(frozen=True, kw_only=True)
class Loss:
    """One difference between a schema and what was made of it.

    Attributes:
        kind: Why there is one.
        direction: Whether the result accepts more or less.
        element: The element in which it shows, unless it concerns the root or a datatype at large.
        location: Where, in the source.
        message: What could not be said.
        witness: A whole document that only one of the two accepts, if one was found.
    """

    kind: LossKind
    direction: Literal["wider", "narrower"]
    element: str | None
    location: Location
    message: str
    witness: str | None

    def __str__(self) -> str:
        inside = "" if self.element is None else f"in `{self.element}`, "
        return f"{self.location}: {inside}{self.message} [{self.kind}]"


@dataclass(frozen=True, kw_only=True)
class Report:
    """How a result stands to its source.

    Attributes:
        fidelity: The verdict.
        losses: The differences, in the order of the source.
        notes: What was dropped that lies outside the verdict, such as keys.
    """

    fidelity: Fidelity
    losses: tuple[Loss, ...]
    notes: tuple[str, ...]

    @staticmethod
    def from_json(text: str) -> "Report":
        """Read what `to_json` or `--report` wrote, in this release or an earlier one."""
        return _native.read_report(text)

    def to_json(self) -> str:
        """The text that `--report` writes."""
        return _native.write_report(_as_json(self))

    def losses_since(self, baseline: "Report") -> tuple[Loss, ...]:
        """The losses that an earlier report does not have. Places, witnesses and wording do not count."""
        if not isinstance(baseline, Report):
            raise TypeError(f"the baseline must be a `Report`, not `{type(baseline).__name__}`")
        return tuple(compress(self.losses, _native.new_losses(_as_json(self), _as_json(baseline))))


def _as_json(report: Report) -> str:
    """The first version of the stored form, which every release of the library reads."""
    losses = [
        {
            "kind": loss.kind,
            "direction": loss.direction,
            "element": loss.element,
            "file": os.fsencode(loss.location.file).decode(errors="replace"),
            "line": loss.location.line,
            "column": loss.location.column,
            "message": loss.message,
            "witness": loss.witness,
        }
        for loss in report.losses
    ]
    return json.dumps({"version": 1, "fidelity": report.fidelity, "losses": losses, "notes": report.notes})
