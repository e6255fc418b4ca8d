"""Edits random schemas of XSD 1.1, and takes them down to 1.0.

Each result must load in the validators of its version, and accept every sample that Xerces accepts under the source.
Going down must also keep each named type, each substitute, and a key that has nothing to do with XSD 1.1.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random

from .condition_judges import xsd11_judge
from .judges import Judge, NoAnswer, Refused, load_in_libxml2
from .run import compile_bench
from .xsd11 import Writer

COMMANDS = [
    "convert --to xsd",
    "simplify --to xsd --root root",
    "simplify --to xsd11 --exact",
    "convert --to xsd11 --root root",
    "convert --to xsd11 --global-elements",
    "rewrite --to xsd11 --pass nf1,ltg",
]


class Trial:
    def __init__(self, hedgerow: Path, classes: Path) -> None:
        self.hedgerow = hedgerow
        self.judges = {"xsd": Judge(classes), "xsd11": xsd11_judge(classes)}
        self.tally: Counter[str] = Counter()

    def run(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        return subprocess.run([self.hedgerow, *arguments], capture_output=True, text=True, check=False)

    def valid_documents(self, source: Path) -> list[str] | None:
        """`None` if Hedgerow or Xerces finds the schema incorrect."""
        if self.run("validate", source).returncode != 0:
            return None
        self.run("sample", source, "--count", "40", "--out", source.parent / "samples")
        samples = [path.read_text(encoding="utf-8") for path in sorted(source.parent.glob("samples/*"))]
        # That `xsi:type` names a built-in type which XSD 1.0 lacks, or gives other values, lies outside the verdict.
        samples = [text for text in samples if not re.search(r'type="xs:(anyAtomic|anyURI|\w+Duration|\w+Stamp)', text)]
        try:
            verdicts, _ = self.judges["xsd11"].ask(source, samples)
        except (Refused, NoAnswer):
            return None
        return [text for text, verdict in zip(samples, verdicts, strict=True) if verdict.accepts]

    def faults(self, source: Path, documents: list[str], number: int, command: str) -> Iterator[str]:
        verb, *flags = command.split()
        result = source.parent / str(number) / "out.xsd"
        ran = self.run(verb, source, result, "--report", result.with_name("report.json"), *flags)
        if ran.returncode != 0:
            yield f"exit {ran.returncode}: {ran.stderr[-600:]}"
            return
        report = json.loads(result.with_name("report.json").read_text(encoding="utf-8"))
        self.tally[report["fidelity"]] += 1
        # Under `ltg` an element may have to share `anyType`, whose lax wildcard can reject its children.
        yield from (note for note in report["notes"] if "not edited in place" in note and verb != "rewrite")
        if "--root" in flags:
            documents = [text for text in documents if re.match(r"(<\?.*\s*)?<(\w+:)?root\b", text)]
        elif verb == "convert":
            kept = result.read_text(encoding="utf-8")
            names = [*re.findall(r"Type name='(\w+)'", source.read_text(encoding="utf-8")), "untouched", "member"]
            yield from (f"`{name}` is gone" for name in names if f'name="{name}"' not in kept)
        try:
            load_in_libxml2(result)
            verdicts, _ = self.judges[flags[1]].ask(result, documents)
        except Refused as refusal:
            yield f"it does not load: {refusal}"
            return
        self.tally["documents"] += len(documents)
        lost = [text for text, verdict in zip(documents, verdicts, strict=True) if not verdict.accepts]
        if lost:
            yield f"it rejects {min(lost, key=len)}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hedgerow", type=Path, required=True)
    parser.add_argument("--random", type=int, default=20, help="how many correct schemas to try")
    parser.add_argument("--seed", type=int, default=0, help="that of the first schema")
    options = parser.parse_args()
    work = Path(tempfile.mkdtemp(prefix="versions-"))
    compile_bench(work)
    trial = Trial(options.hedgerow, work)
    seed, tried, faults = options.seed, 0, 0
    while tried < options.random:
        source = work / str(seed) / "in.xsd"
        source.parent.mkdir()
        source.write_text(Writer(Random(seed)).schema(), encoding="utf-8")
        seed += 1
        documents = trial.valid_documents(source)
        if not documents:
            continue
        tried += 1
        for number, command in enumerate(COMMANDS):
            for fault in trial.faults(source, documents, number, command):
                print(f"{source}: {command}:", " ".join(fault.split())[:600], flush=True)
                faults += 1
    print(f"{tried} schemas; {dict(trial.tally)}; {faults} faults")
    if not faults:
        shutil.rmtree(work)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
