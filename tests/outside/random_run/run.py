"""Runs trials on all cores, and sums them up."""

import functools
import itertools
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from . import dtd, relaxng, xsd
from .judges import JARS, Judge, NoAnswer
from .trial import Tally, Trial

GENERATORS = {"rnc": relaxng.schema, "xsd": xsd.schema, "dtd": dtd.schema}


@functools.cache
def judge_with(kind: Callable[[Path], Judge], classes: Path) -> Judge:
    """Each process keeps its JVM."""
    return kind(classes)


def compile_bench(classes: Path) -> None:
    bench = Path(__file__).parents[1] / "Bench.java"
    subprocess.run(["javac", "-cp", ":".join(JARS), "-d", str(classes), str(bench)], check=True)


def trial(kind: type[Trial], judge: Callable[[Path], Judge], hedgerow: Path, work: Path, name: str) -> Tally:
    """Tries schemas until the validators take one. The files stay only if there is a fault."""
    faults: list[str] = []
    for attempt in itertools.count():
        seed = f"{name}-{attempt}"
        one = kind(hedgerow, judge_with(judge, work), work / seed, seed)
        try:
            counts = one.carry_out(GENERATORS[name.split("-")[0]])
        except NoAnswer as error:
            print(f"no answer from a validator, so another schema is tried: {error}", flush=True)
            faults += one.tally.faults
            continue
        if not one.tally.faults:
            shutil.rmtree(one.folder)
        faults += one.tally.faults
        if counts:
            break
    one.tally.faults = faults
    return one.tally


def run(
    hedgerow: Path, count: int, seed: int, syntaxes: list[str], kind: type[Trial] = Trial, judge: type[Judge] = Judge
) -> int:
    """Tries `count` schemas of each syntax, and gives the number of faults."""
    work = Path(tempfile.mkdtemp(prefix="differential-"))
    compile_bench(work)
    faults = 0
    with ProcessPoolExecutor() as pool:
        for syntax in syntaxes:
            names = [f"{syntax}-{seed}-{number}" for number in range(count)]
            tallies = []
            for tally in pool.map(functools.partial(trial, kind, judge, hedgerow.resolve(), work), names):
                tallies.append(tally)
                for fault in tally.faults:
                    print("FAULT:", " ".join(fault.split()), flush=True)
            results, exact, valid, invalid, witnesses = (
                sum(getattr(tally, name) for tally in tallies)
                for name in ["results", "exact", "valid", "invalid", "witnesses"]
            )
            found = sum(len(tally.faults) for tally in tallies)
            faults += found
            print(
                f"{syntax}: {count} schemas, {valid} valid and {invalid} invalid documents;",
                f"{results} results, {exact} exact; {witnesses} witnesses; {found} faults",
                flush=True,
            )
    if not faults:
        shutil.rmtree(work)
    return faults
