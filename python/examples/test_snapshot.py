"""Pins what a conversion makes of a schema, with syrupy. `pytest --snapshot-update` accepts a change."""

from pathlib import Path

import hedgerow

SCHEMA = Path(__file__).with_name("badge.rnc")


def test_the_xsd_is_as_it_was(snapshot):
    output = hedgerow.Schema.load(SCHEMA).convert("xsd")
    assert output.files == snapshot


def test_the_losses_are_as_they_were(snapshot):
    report = hedgerow.Schema.load(SCHEMA).convert("xsd").report
    # A location has the path of this checkout, so it stays out of the snapshot.
    assert [(loss.kind, loss.element, loss.witness) for loss in report.losses] == snapshot
