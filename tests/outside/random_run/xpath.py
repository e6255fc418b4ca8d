"""Holds the XPath evaluator against Saxon, on random expressions of XPath 2.0 and 1.0 over random documents."""

import argparse
import contextlib
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

from saxonche import PySaxonApiError, PySaxonProcessor  # type: ignore[import-not-found]

from .xpath_expressions import NAMESPACES, VALUES, document, nested, probe

SVRL = "{http://purl.oclc.org/dsdl/svrl}"
BINDINGS = {1: "xslt", 2: "xslt2"}
# A function may give a subtype of what it promises, so few subtypes are told apart. Each comes before its base.
TYPES = sorted(
    set(VALUES) - {"token", "NCName", "unsignedByte"}, key=lambda name: (name in ("decimal", "duration"), name)
)


def described(expression: str) -> str:
    """An expression for a text that tells each item's type and value, or a node's place. It has no whitespace to lose."""
    kind = " ".join(f"if ($i instance of xs:{name}) then '{name}' else" for name in TYPES) + " 'other'"
    place = "concat(name($i), '#', count($i/preceding::node()), '.', count($i/ancestor::node()))"
    item = f"if ($i instance of node()) then {place} else concat({kind}, ':', $i)"
    return f"translate(concat('[', string-join(for $i in ({expression}) return {item}, '|'), ']'), ' ', '_')"


def by_hedgerow(hedgerow: Path, version: int, text: str, expressions: list[str]) -> list[str | None]:
    """The value of each expression at the root element, or `None` if it raises an error."""
    prefixes = "".join(f'<ns prefix="{prefix}" uri="{uri}"/>' for prefix, uri in NAMESPACES.items())
    patterns = "".join(
        f'<pattern><rule context="/*"><report id="e{number}" test="true()">'
        f"<value-of select={quoteattr(described(expression))}/></report></rule></pattern>\n"
        for number, expression in enumerate(expressions)
    )
    start = f'<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="{BINDINGS[version]}">'
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        (work / "rules.sch").write_text(f"{start}{prefixes}{patterns}</schema>", encoding="utf-8")
        (work / "in.xml").write_text(text, encoding="utf-8")
        command = [hedgerow.resolve(), "validate", "rules.sch", "in.xml", "--svrl", "."]
        said = subprocess.run(list(map(str, command)), cwd=work, capture_output=True, text=True, check=False)
        if said.returncode != 1:
            raise SystemExit(f"hedgerow ended with {said.returncode} on {text}\n{said.stderr[-2000:]}")
        reports = ElementTree.parse(work / "in.xml.svrl").iter(f"{SVRL}successful-report")
        values = {report.get("id"): report.findtext(f"{SVRL}text", "").strip() for report in reports}
    found = [values.get(f"e{number}", "") for number in range(len(expressions))]
    return [value if value.startswith("[") else None for value in found]


@contextlib.contextmanager
def silence() -> Iterator[None]:
    """Saxon warns of each error that it foresees, and writes past Python's `sys.stderr`."""
    kept = os.dup(2)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)


def by_saxon(saxon: PySaxonProcessor, version: int, text: str, expressions: list[str]) -> list[str | None]:
    xpath = saxon.new_xpath_processor()
    xpath.set_backwards_compatible(version == 1)
    for prefix, uri in NAMESPACES.items():
        xpath.declare_namespace(prefix, uri)
    xpath.set_context(xdm_item=saxon.parse_xml(xml_text=text, encoding="UTF-8").children[0])

    def value(expression: str) -> str | None:
        try:
            return str(
                xpath.evaluate_single(described(expression), encoding="UTF-8").get_string_value(encoding="UTF-8")
            )
        except PySaxonApiError:
            return None

    with silence():
        return [value(expression) for expression in expressions]


def agree(expression: str, ours: str | None, theirs: str | None) -> bool:
    # Saxon makes an integer of some whole quotients, which is an `xs:decimal` all the same.
    if theirs and ours and ("div" in expression or "avg" in expression):
        return ours.replace("integer:", "decimal:") == theirs.replace("integer:", "decimal:")
    return ours == theirs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hedgerow", type=Path, required=True)
    parser.add_argument("--random", type=int, default=10, help="how many documents")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first")
    parser.add_argument("--count", type=int, default=200, help="expressions of each kind for each document")
    options = parser.parse_args()
    # Saxon takes its implicit time zone from the machine.
    os.environ["TZ"] = "UTC"
    saxon = PySaxonProcessor(license=False)
    tried = errors = unjudged = faults = 0
    for seed in range(options.first, options.first + options.random):
        rng = random.Random(seed)
        text = document(rng)
        for version in BINDINGS:
            infallible = [nested(version, rng) for _ in range(options.count)]
            expressions = infallible + [probe(rng) for _ in range(options.count if version == 2 else 0)]
            ours = by_hedgerow(options.hedgerow, version, text, expressions)
            theirs = by_saxon(saxon, version, text, expressions)
            tried += len(expressions)
            for expression, our, their in zip(expressions, ours, theirs, strict=True):
                if our and not their and expression in infallible:
                    # Saxon 12 fails on a few correct expressions, such as `substring('a', 0.1)`.
                    unjudged += 1
                elif agree(expression, our, their) and (our or expression not in infallible):
                    errors += our is None
                else:
                    faults += 1
                    print(f"seed {seed}, XPath {version}.0: {expression}\n  at the root of {text}")
                    print(f"  ours:  {our or 'an error'}\n  Saxon: {their or 'an error'}")
    print(f"{tried} expressions, of which {errors} raise an error and {unjudged} fail only in Saxon; {faults} faults")
    return int(faults > 0 or unjudged > tried // 100)


if __name__ == "__main__":
    sys.exit(main())
