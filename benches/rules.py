#!/usr/bin/env python3
"""Times Schematron on a UBL invoice whose first line is repeated, beside a warm Saxon, and prints a Markdown table.

Hedgerow's time is that of the whole process, with the loading of the rules. Saxon's is that of one transformation, after
the stylesheet is compiled and has run before. Needs lxml and saxonche.
"""

import argparse
import copy
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from lxml import etree
from saxonche import PySaxonProcessor  # type: ignore[import-not-found]

PROJECT = Path(__file__).resolve().parents[1]


def lengthened(invoice: Path, lines: int) -> bytes:
    """The invoice with this many lines, which are numbered copies of its first."""
    root = etree.parse(invoice).getroot()
    first, *others = root.findall("{*}InvoiceLine")
    for line in others:
        root.remove(line)
    for number in range(lines, 1, -1):
        first.addnext(line := copy.deepcopy(first))
        line.findall("{*}ID")[0].text = str(number)
    return etree.tostring(root, encoding="utf-8")


def median_seconds(work: Callable[[], object], runs: int) -> float:
    """The median time of some runs, after one that warms up."""
    times = []
    for _ in range(runs + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def validate(hedgerow: Path, rules: Path, document: Path) -> None:
    command: list[str | Path] = [hedgerow, "validate", rules, document, "--svrl", document.parent]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    # The totals of the invoice no longer match its lines, so it may be invalid.
    if run.returncode not in (0, 1):
        raise SystemExit(run.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", type=Path, help="the Schematron schema")
    parser.add_argument("stylesheet", type=Path, help="the same rules, compiled to XSLT")
    parser.add_argument("invoice", type=Path)
    parser.add_argument("--hedgerow", type=Path, default=PROJECT / "target/release/hedgerow")
    parser.add_argument("--lines", type=int, nargs="+", default=[1_000, 10_000])
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    processor = PySaxonProcessor(license=False)
    saxon = processor.new_xslt30_processor().compile_stylesheet(stylesheet_file=str(options.stylesheet.resolve()))
    print("| Lines | Hedgerow | Saxon, warm |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        document = Path(folder, "invoice.xml")
        for lines in options.lines:
            document.write_bytes(lengthened(options.invoice, lines))
            ours = median_seconds(partial(validate, options.hedgerow, options.rules, document), options.runs)
            theirs = median_seconds(partial(saxon.transform_to_string, source_file=str(document)), options.runs)
            print(f"| {lines:,} | {ours * 1000:.0f} ms | {theirs * 1000:.0f} ms |", flush=True)


if __name__ == "__main__":
    main()
