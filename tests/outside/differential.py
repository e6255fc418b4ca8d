#!/usr/bin/env python3
"""Converts schemas, makes documents and near misses, and has Jing, Xerces and xmllint judge them.

A fault is: no output, an output that does not load, a valid document that the output rejects, a leak under the
verdict `exact`, a false witness, or a document on which `hedgerow validate` and the outside validator disagree.
"""

import argparse
import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from xml.dom import minidom

HERE = Path(__file__).resolve().parent
JARS = ["/usr/share/java/jing.jar", "/usr/share/java/xercesImpl.jar"]
VALUES = ["", "0", "-1", "1.5", "x", "two words", "true", "2001-02-03"]


class Refused(Exception):
    """A validator does not load a schema."""


@dataclass
class Outcome:
    verdict: str = "-"
    valid: int = 0
    invalid: int = 0
    leaked: int = 0
    faults: list[str] = field(default_factory=list)


def run(*command: str | Path, stdin: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run([str(part) for part in command], input=stdin, capture_output=True, text=True, errors="replace")


def xmllint(flag: str, schema: Path, documents: list[Path]) -> list[bool]:
    """Loads the schema in libxml2 and, for a DTD, judges the documents. Faults of IDs do not count."""
    lines = run("xmllint", "--nonet", "--noout", flag, schema, *documents).stderr.splitlines()
    for line in lines:
        if re.search("failed to compile|Could not parse DTD|not determinist", line):
            raise Refused(f"xmllint refuses {schema.name}: {lines[0]}")
    errors = (line for line in lines if "validity error" in line and not re.search(r"unknown ID|ID \S+ already", line))
    rejected = {line.split(":")[0] for line in errors}
    return [str(document) not in rejected for document in documents]


def judge(schema: Path, documents: list[Path], classes: Path) -> list[bool]:
    if schema.suffix == ".dtd":
        return xmllint("--dtdvalid", schema, documents)
    listing = "".join(f"{document}\n" for document in documents)
    result = run("java", "-cp", ":".join([*JARS, str(classes)]), "Judge", schema, stdin=listing)
    if result.returncode != 0:
        raise Refused(f"{schema.name} does not load: {result.stderr.splitlines()[0][-200:]}")
    if schema.suffix == ".xsd":
        xmllint("--schema", schema, documents[:1])
    return [line == "valid" for line in result.stdout.splitlines()]


def near_miss(text: str, chance: random.Random) -> str:
    """The document with one small change."""
    document = minidom.parseString(text)
    elements = document.getElementsByTagName("*")
    element, other = chance.choice(elements), chance.choice(elements)
    children = [child for child in element.childNodes if child.nodeType == child.ELEMENT_NODE]
    own, foreign = ([name for name in each.attributes.keys() if ":" not in name and name != "xmlns"] for each in (element, other))
    changes = [lambda: element.insertBefore(document.createTextNode("x"), chance.choice([*children, None]))]
    if children:
        child, place = chance.choice(children), chance.choice([*children, None])
        changes.append(lambda: element.removeChild(child))
        changes.append(lambda: element.insertBefore(child.cloneNode(True), place))
        changes.append(lambda: element.appendChild(child))
        if not other.prefix and other.namespaceURI == element.namespaceURI:
            changes.append(lambda: element.insertBefore(document.createElement(other.tagName), place))
    if own:
        changes.append(lambda: element.removeAttribute(chance.choice(own)))
        changes.append(lambda: element.setAttribute(chance.choice(own), chance.choice(VALUES)))
    if foreign:
        name = chance.choice(foreign)
        changes.append(lambda: element.setAttribute(name, other.getAttribute(name)))
    chance.choice(changes)()
    return document.toxml()


def make_documents(schema: Path, folder: Path, options: argparse.Namespace) -> list[Path]:
    run(options.hedgerow, "sample", schema, "--cover", "--out", folder / "cover").check_returncode()
    for extent in ("minimal", "full"):
        run(options.hedgerow, "sample", schema, f"--{extent}", "--out", folder / extent).check_returncode()
    count, seed = str(options.count), str(options.seed)
    run(options.hedgerow, "sample", schema, "--count", count, "--seed", seed, "--out", folder / "random").check_returncode()
    samples, chance = sorted(folder.glob("*/*.xml")), random.Random(options.seed)
    misses = [folder / f"miss-{number}.xml" for number in range(3 * options.count)]
    for miss in misses:
        miss.write_text(near_miss(chance.choice(samples).read_text(encoding="utf-8"), chance), encoding="utf-8")
    return samples + misses


def check_conversion(schema: Path, output: Path, truth: dict[Path, bool], options: argparse.Namespace) -> Outcome:
    outcome = Outcome(valid=sum(truth.values()), invalid=len(truth) - sum(truth.values()))
    report = output.with_name("report.json")
    command = ["trang", schema, output] if options.trang else [options.hedgerow, "convert", schema, output, "--report", report]
    if run(*command).returncode != 0:
        outcome.faults.append("no output")
        return outcome
    losses: list[dict[str, str]] = []
    if not options.trang:
        stored = json.loads(report.read_text(encoding="utf-8"))
        outcome.verdict, losses = stored["fidelity"], [loss for loss in stored["losses"] if loss["witness"]]
    witnesses = [output.with_name(f"witness-{number}.xml") for number in range(len(losses))]
    for witness, loss in zip(witnesses, losses):
        witness.write_text(loss["witness"], encoding="utf-8")
    try:
        accepted = dict(zip([*truth, *witnesses], judge(output, [*truth, *witnesses], options.classes), strict=True))
    except Refused as refusal:
        outcome.faults.append(str(refusal))
        return outcome
    lost = [document for document, is_valid in truth.items() if is_valid and not accepted[document]]
    leaked = [document for document, is_valid in truth.items() if not is_valid and accepted[document]]
    outcome.leaked = len(leaked)
    # Prefixes lie outside the verdict, but a DTD validator knows nothing else.
    has_prefixes = output.suffix == ".dtd" and "xmlns" in output.read_text(encoding="utf-8")
    if lost and not has_prefixes and outcome.verdict not in ("narrower", "different"):
        outcome.faults.append(f"{len(lost)} valid documents are lost, such as {lost[0]}")
    if leaked and outcome.verdict in ("exact", "narrower"):
        outcome.faults.append(f"{len(leaked)} documents leak under `{outcome.verdict}`, such as {leaked[0]}")
    for witness, loss, in_source in zip(witnesses, losses, judge(schema, witnesses, options.classes) if witnesses else []):
        is_wider = loss["direction"] == "wider"
        if in_source == is_wider or accepted[witness] != is_wider:
            outcome.faults.append(f"false witness {witness}")
    return outcome


def check_schema(schema: Path, folder: Path, options: argparse.Namespace) -> Iterator[tuple[str, Outcome]]:
    documents = make_documents(schema, folder, options)
    judged = schema
    if schema.suffix == ".rtg":
        # No outside validator reads the notation, so its RELAX NG form stands in.
        judged = folder / "source.rng"
        run(options.hedgerow, "convert", schema, judged, "--exact").check_returncode()
    truth = dict(zip(documents, judge(judged, documents, options.classes), strict=True))
    ours = json.loads(run(options.hedgerow, "validate", schema, *documents, "--no-ids", "--json").stdout)["documents"]
    faults = [f"validate differs on {path}" for path, own in zip(documents, ours, strict=True) if own["valid"] != truth[path]]
    faults += [f"invalid sample {path}" for path, is_valid in truth.items() if not is_valid and path.parent != folder]
    yield "validate", Outcome(valid=sum(truth.values()), invalid=len(truth) - sum(truth.values()), faults=faults)
    for target in options.to.split(","):
        (folder / target).mkdir()
        yield target, check_conversion(judged, folder / target / f"out.{target}", truth, options)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("schemas", nargs="*", type=Path)
    parser.add_argument("--random", type=int, metavar="N", help="try every writing command on N random schemas of each syntax")
    parser.add_argument("--from", dest="sources", default="rnc,xsd,dtd", help="the syntaxes of the random schemas")
    parser.add_argument("--hedgerow", default=HERE.parents[1] / "target/release/hedgerow", help="the binary")
    parser.add_argument("--trang", action="store_true", help="convert with Trang")
    parser.add_argument("--to", default="xsd", help="targets among xsd, rnc, rng and dtd, with commas between")
    parser.add_argument("--count", type=int, default=100, help="random documents; thrice as many near misses are made")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if options.random:
        from random_run.run import run as run_random

        return 1 if run_random(Path(options.hedgerow), options.random, options.seed, options.sources.split(",")) else 0
    if not options.schemas:
        parser.error("name schemas, or give --random")
    options.classes = work = Path(tempfile.mkdtemp(prefix="differential-"))
    run("javac", "-cp", ":".join(JARS), "-d", work, HERE / "Judge.java").check_returncode()

    def check(numbered: tuple[int, Path]) -> list[tuple[str, Outcome]]:
        return list(check_schema(numbered[1].resolve(), work / str(numbered[0]), options))

    faults = 0
    with ThreadPoolExecutor(2) as pool:
        for schema, outcomes in zip(options.schemas, pool.map(check, enumerate(options.schemas))):
            for target, each in outcomes:
                counts = f"{each.valid:5} valid {each.invalid:5} invalid {each.leaked:5} leaked"
                print(f"{schema.name:32} {target:8} {each.verdict:9} {counts}", *each.faults[:3], sep="\n    FAULT: ", flush=True)
                faults += len(each.faults)
    if faults:
        print(f"{faults} faults; the files are in {work}")
    else:
        shutil.rmtree(work)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
