"""Checks the change log: each seeded single edit is listed once, rightly, with a witness that Jing or Xerces confirms."""

import argparse
import json
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from lxml import etree

from . import edits
from .judges import Judge, Refused
from .run import compile_bench

# An edit is drawn again if it changes nothing, or breaks the schema.
MOST_DRAWS_FOR_AN_EDIT = 10


def compared(hedgerow: Path, old: Path, new: Path) -> Any:
    ran = subprocess.run([hedgerow, "compare", old, new, "--json"], capture_output=True, text=True, check=False)
    return json.loads(ran.stdout) if ran.stdout else None


def false_witnesses(judge: Judge, old: Path, new: Path, changes: list[Any]) -> list[str]:
    claims = [(change[side], side == "only_old") for change in changes for side in ("only_old", "only_new")]
    shown = [(document, is_old) for document, is_old in claims if document]
    documents = [document for document, _ in shown]
    verdicts = zip(shown, judge.verdicts(old, documents)[0], judge.verdicts(new, documents)[0], strict=True)
    faults = [
        f"false witness {document}"
        for (document, is_old), before, after in verdicts
        if (before.accepts, after.accepts) != (is_old, not is_old)
    ]
    return faults + [f"no witness for {change['message']}" for change in changes if not change["witness"]]


def try_edit(hedgerow: Path, judge: Judge, old: Path, folder: Path, rng: random.Random) -> list[str] | None:
    """The faults, or None if the edit is of no use."""
    shutil.copytree(old.parent, folder)
    new = folder / old.name
    trees = {file: etree.parse(file) for file in sorted(folder.iterdir())}
    edit = rng.choice(edits.OF_XSD if old.suffix == ".xsd" else edits.OF_RELAX_NG)
    places = [(file, node) for file, tree in trees.items() for node in edit.places(tree.getroot())]
    if not places:
        return None
    file, node = rng.choice(places)
    expected = (edit.kind, edits.definition_of(node))
    edit.make(node)
    trees[file].write(file)
    answer = compared(hedgerow, old, new)
    if answer is None or answer["relation"] == "equal":
        return None
    try:
        faults = false_witnesses(judge, old, new, answer["changes"])
    except Refused:
        return None
    listed = [(change["kind"], change["definition"]) for change in answer["changes"]]
    return faults + ([] if listed == [expected] else [f"expected {expected}, but listed {listed[:5]}"])


def check(hedgerow: Path, judge: Judge, schema: Path, count: int, seed: int) -> bool:
    work = Path(tempfile.mkdtemp(prefix="changes-"))
    old = work / "old" / ("schema.xsd" if schema.suffix == ".xsd" else "schema.rng")
    flatten = [] if schema.suffix == ".xsd" else ["--flatten"]
    subprocess.run([hedgerow, "convert", "--quiet", schema, old, *flatten], check=True)
    rng = random.Random(f"{seed} {schema.name}")
    tried = 0
    right = 0
    for draw in range(count * MOST_DRAWS_FOR_AN_EDIT):
        folder = work / f"new-{draw}"
        faults = try_edit(hedgerow, judge, old, folder, rng)
        tried += faults is not None
        right += faults == []
        if faults:
            print(f"{folder}: {'; '.join(faults)}", flush=True)
        else:
            shutil.rmtree(folder)
        if tried == count:
            break
    print(f"{schema.name}: {right} of {tried} edits listed once and rightly, with a confirmed witness", flush=True)
    if right == tried:
        shutil.rmtree(work)
    return right == count


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("schemas", nargs="+", type=Path)
    parser.add_argument("--hedgerow", type=Path, required=True)
    parser.add_argument("--edits", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--versions", action="store_true", help="judge the witnesses between two schemas instead")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as classes:
        compile_bench(Path(classes))
        judge = Judge(Path(classes))
        if options.versions:
            old, new = options.schemas
            changes = compared(options.hedgerow, old, new)["changes"]
            faults = false_witnesses(judge, old, new, changes)
            print(*faults, f"{len(changes)} changes; {len(faults)} without a confirmed witness", sep="\n")
            return int(bool(faults) or not changes)
        results = [check(options.hedgerow, judge, schema, options.edits, options.seed) for schema in options.schemas]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
