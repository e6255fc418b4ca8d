"""Converts schemas to XSD 1.1, and to XSD 1.0 and DTD with Schematron, and has the outside validators judge the results.

Run it from `tests/outside` as `python -m random_run.conditions`.
"""

import argparse
import copy
import sys
import tempfile
from pathlib import Path
from random import Random

from lxml import etree

from .condition_judges import ConditionJudge, parsed
from .run import compile_bench, run
from .trial import Source, Trial

NEAR_MISSES = 40


class ConditionTrial(Trial):
    def check_commands(self, source: Source, revision: Path | None) -> None:
        for target in ["xsd", "dtd"]:
            self.check(["convert", "--schematron"], source, target)
        # The way back tries the reader of XSD 1.1.
        if xsd11 := self.check(["convert", "--to", "xsd11"], source, "xsd"):
            self.check(["convert"], xsd11, self.chance.choice(["rng", "xsd"]))


def near_miss(document: str, chance: Random) -> str:
    """The document with one small change, of a kind that conditions are about."""
    root = parsed(document)
    element, other = chance.choices(list(root.iter("*")), k=2)
    match chance.randrange(6):
        case 0 if element.keys():
            del element.attrib[chance.choice(element.keys())]
        case 1:
            namesakes = [one for one in root.iter("*") if one.tag == element.tag]
            element.attrib.update(chance.choice(namesakes).items())
        case 2 if len(element):
            element.remove(chance.choice(list(element)))
        case 3:
            element.insert(chance.randint(0, len(element)), copy.deepcopy(chance.choice([other, *element])))
        case 4 if element.keys():
            name = chance.choice(element.keys())
            element.set(name, f" {element.get(name)} ")
        case _:
            element.text = "x"
    return etree.tostring(root, encoding="unicode")


def check_files(hedgerow: Path, schemas: list[Path]) -> int:
    """Gives the number of faults."""
    work = Path(tempfile.mkdtemp(prefix="conditions-"))
    compile_bench(work)
    judge = ConditionJudge(work)
    faults = 0
    for schema in schemas:
        trial = ConditionTrial(hedgerow, judge, work / schema.name, schema.name)
        trial.folder.mkdir()
        judged = schema
        if schema.suffix == ".rtg":
            judged = trial.folder / "source.rng"
            trial.run("convert", schema, judged, "--exact").check_returncode()
        samples = trial.samples(schema)
        misses = [near_miss(sample, trial.chance) for sample in samples for _ in range(NEAR_MISSES)]
        source = trial.source(schema, judged, samples + misses)
        trial.check_commands(source, None)
        valid = sum(verdict.accepts for verdict in source.truth)
        tally = trial.tally
        print(
            f"{schema.name}: {valid} of {len(source.truth)} documents valid; {tally.results} results, {tally.exact} exact"
        )
        for fault in tally.faults:
            print("FAULT:", fault)
        faults += len(tally.faults)
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("schemas", nargs="*", type=Path)
    parser.add_argument("--hedgerow", type=Path, required=True, help="the binary")
    parser.add_argument("--random", type=int, default=0, metavar="N", help="also N random schemas of each syntax")
    parser.add_argument("--from", dest="sources", default="rnc", help="the syntaxes of the random schemas")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    faults = check_files(options.hedgerow.resolve(), [schema.resolve() for schema in options.schemas])
    if options.random:
        syntaxes = options.sources.split(",")
        faults += run(options.hedgerow, options.random, options.seed, syntaxes, ConditionTrial, ConditionJudge)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
