"""Checks `infer`: that Jing and Xerces accept the examples, and how its schemas generalize beside Trang's."""

import argparse
import copy
import random
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from lxml import etree

from .judges import Judge, NoAnswer, Refused, load_in_libxml2
from .run import compile_bench

Node = etree._Element
PARSER = etree.XMLParser(no_network=True, huge_tree=True, collect_ids=False)
WRONG_VALUES = ["", "x", "two words", "-7", "?? !"]


def near_miss(document: str, rng: random.Random) -> str:
    """The document after one slip. It may still be valid."""
    root = etree.fromstring(document.encode(), PARSER)
    elements = list(root.iter(etree.Element))
    node = rng.choice(elements)
    other = rng.choice(elements)
    slips: list[Callable[[], None]] = [
        lambda: node.insert(rng.randint(0, len(node)), copy.deepcopy(other)),
        lambda: setattr(node, "text", rng.choice(WRONG_VALUES)),
    ]
    if len(node):
        child = rng.choice(list(node))
        slips += [lambda: node.remove(child), lambda: node.append(child), lambda: child.addnext(copy.deepcopy(child))]
    if node.attrib:
        name = rng.choice(node.keys())
        slips += [lambda: node.attrib.__delitem__(name), lambda: node.set(name, rng.choice(WRONG_VALUES))]
    if other.attrib:
        slips += [lambda: node.set(*rng.choice(other.items()))]
    rng.choice(slips)()
    return etree.tostring(root, encoding="unicode")


def accepted(judge: Judge, schema: Path, documents: list[str]) -> list[bool]:
    return [verdict.accepts for verdict in judge.verdicts(schema, documents)[0]]


def self_contained(file: Path) -> str:
    """The document without a DOCTYPE that leads to other files. One that only declares entities stays."""
    tree = etree.parse(file, PARSER)
    return etree.tostring(tree.getroot() if tree.docinfo.system_url else tree, encoding="unicode")


def rejected_examples(hedgerow: Path, judge: Judge, files: list[Path], work: Path) -> list[str]:
    texts = [self_contained(file) for file in files]
    faults = []
    for schema in (work / "inferred.rng", work / "inferred.xsd"):
        subprocess.run([hedgerow, "infer", "--quiet", *files, "--out", schema, "--report", work / "report"], check=True)
        try:
            load_in_libxml2(schema)
            verdicts = zip(files, accepted(judge, schema, texts), strict=True)
            faults += [f"{schema.name} rejects {file.name}" for file, is_valid in verdicts if not is_valid]
        except (Refused, NoAnswer) as error:
            faults.append(f"{schema.name}: {error}")
    return faults


def beside_trang(hedgerow: Path, judge: Judge, source: Path, count: int, seed: int, work: Path) -> Counter[str]:
    """Both infer from half of some samples, and are tried on the others."""
    subprocess.run([hedgerow, "convert", "--quiet", source, work / "source.rng", "--flatten"], check=True)
    sample = ["sample", "--quiet", "--count", str(2 * count), "--seed", str(seed), "--out"]
    subprocess.run([hedgerow, *sample, work / "samples", source], check=True)
    files = sorted((work / "samples").iterdir())
    further = [file.read_text(encoding="utf-8") for file in files[count:]]
    rng = random.Random(seed)
    slips = [near_miss(document, rng) for document in further for _ in range(3)]
    verdicts = zip(slips, accepted(judge, work / "source.rng", slips), strict=True)
    misses = [document for document, is_valid in verdicts if not is_valid]
    tally = Counter({"further": len(further), "near misses": len(misses)})
    tally["faults"] = len(rejected_examples(hedgerow, judge, files[:count], work))
    subprocess.run(["trang", *files[:count], work / "trang.rng"], check=True)
    for tool, schema in (("Hedgerow", "inferred.rng"), ("Trang", "trang.rng")):
        tally[f"{tool} further"] = sum(accepted(judge, work / schema, further))
        tally[f"{tool} near misses"] = sum(accepted(judge, work / schema, misses))
    return tally


def summary(tally: Counter[str]) -> str:
    kinds = ("further", "near misses")
    parts = [f"of {tally[kind]} {kind} {tally[f'Hedgerow {kind}']} (Trang {tally[f'Trang {kind}']})" for kind in kinds]
    return f"accepts {', '.join(parts)}; {tally['faults']} faults"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", type=Path, help="schemas to sample, or folders of example documents")
    parser.add_argument("--hedgerow", type=Path, required=True)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    total: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as classes:
        compile_bench(Path(classes))
        judge = Judge(Path(classes))
        for source in options.sources:
            with tempfile.TemporaryDirectory() as work:
                if source.is_dir():
                    files = sorted(source.iterdir())
                    faults = rejected_examples(options.hedgerow, judge, files, Path(work))
                    total.update({"faults": len(faults), "examples": len(files)})
                    print(*(f"{source}: {fault}\n" for fault in faults), sep="", end="", flush=True)
                else:
                    tally = beside_trang(options.hedgerow, judge, source, options.count, options.seed, Path(work))
                    total.update(tally)
                    print(f"{source.name}: {summary(tally)}", flush=True)
    print(f"{total['examples']} examples in folders; {summary(total)}")
    return int(total["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
