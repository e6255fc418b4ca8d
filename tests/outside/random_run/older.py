"""Checks TREX and RELAX Core in MSV: that they load, keep valid documents, and leak none where they are called exact."""

import argparse
import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .inference import near_miss
from .judges import Judge, Refused, Verdict
from .run import compile_bench

OLDER = (".trex", ".rlx")
JARS = ["msv-core", "xsdlib", "relaxngDatatype", "isorelax", "xml-resolver", "xercesImpl"]
MSV = ["java", "-cp", ":".join(f"/usr/share/java/{jar}.jar" for jar in JARS), "com.sun.msv.driver.textui.Driver"]


def accepted_by_msv(schema: Path, documents: list[str]) -> list[bool]:
    files = [schema.with_name(f"{number}.xml") for number in range(len(documents))]
    for file, text in zip(files, documents, strict=True):
        file.write_text(text, encoding="utf-8")
    accepted: list[bool] = []
    assert files, "MSV needs a document to show whether it loads a schema"
    while len(accepted) < len(files):
        said = subprocess.run([*MSV, schema, *files[len(accepted) :]], capture_output=True, text=True, check=False)
        reports = re.split(r"^validating ", said.stdout, flags=re.MULTILINE)[1:]
        if not reports or "StackOverflowError" in said.stderr:
            raise Refused(f"MSV on {schema.name}: {said.stdout}{said.stderr}")
        # MSV dies of some invalid values, such as an empty duration, and is started again for the rest.
        accepted += ["the document is valid" in report for report in reports]
    return accepted


def verdicts(judge: Judge, schema: Path, documents: list[str]) -> list[Verdict]:
    if schema.suffix not in OLDER:
        return judge.verdicts(schema, documents)[0]
    return [Verdict.VALID if is_valid else Verdict.INVALID for is_valid in accepted_by_msv(schema, documents)]


def faults_of(hedgerow: Path, judge: Judge, source: Path, count: int, work: Path) -> list[str]:
    subprocess.run([hedgerow, "sample", "--quiet", source, "--count", str(count), "--out", work / "in"], check=True)
    samples = [file.read_text(encoding="utf-8") for file in sorted((work / "in").iterdir())]
    rng = random.Random(0)
    documents = samples + [near_miss(document, rng) for document in samples for _ in range(3)]
    is_older = source.suffix in OLDER
    before = verdicts(judge, Path(shutil.copy(source, work)) if is_older else source, documents)
    faults = [] if Verdict.VALID in before else ["no sample is valid"]
    for output in [work / "out.rng"] if is_older else [work / "out.trex", work / "out.rlx"]:
        report = subprocess.check_output([hedgerow, "convert", "--quiet", source, output, "--report", "-"])
        fidelity = json.loads(report)["fidelity"]
        for document, old, new in zip(documents, before, verdicts(judge, output, documents), strict=True):
            if old == Verdict.VALID and not new.accepts and fidelity not in ("narrower", "different"):
                faults.append(f"{output.name} loses {document}")
            if old == Verdict.INVALID and new == Verdict.VALID and fidelity == "exact":
                faults.append(f"{output.name} is called exact, but accepts {document}")
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", type=Path, help="RELAX NG or XSD to write; TREX or RELAX Core to read")
    parser.add_argument("--hedgerow", type=Path, required=True)
    parser.add_argument("--count", type=int, default=50)
    options = parser.parse_args()
    faults = []
    with tempfile.TemporaryDirectory() as classes:
        compile_bench(Path(classes))
        judge = Judge(Path(classes))
        for source in options.sources:
            with tempfile.TemporaryDirectory() as work:
                found = faults_of(options.hedgerow, judge, source, options.count, Path(work))
                faults += [f"{source}: {fault}" for fault in found]
    print(*faults, f"{len(options.sources)} schemas; {len(faults)} faults", sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
