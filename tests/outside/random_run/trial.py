"""One random schema through every writing command, with each result held against the outside validators."""

import json
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from .documents import XSI, Schema, Seed
from .judges import Judge, Refused, Verdict, load_in_libxml2, with_prefixes_of

SYNTAXES = ["rnc", "rng", "xsd", "dtd", "rtg"]
PASSES = ["nf1", "reduce", "merge", "determinize", "disambiguate", "grcg", "urcg", "rcg", "stg", "ltg"]
FLAGS = ["--flatten", "--global-elements", "--jaxb"]
OUT_OF_BUDGET = 3
# On larger ones, a set operation can take a minute to use up its budgets.
LONGEST_OPERAND = 4000
PATIENCE_IN_SECONDS = 120
# From the least valid to the most, so that a union takes the greater verdict.
RANKS = [Verdict.INVALID, Verdict.LOOSELY_VALID, Verdict.VALID]
OPERATIONS: dict[str, Callable[[Verdict, Verdict], Verdict]] = {
    "union": lambda a, b: max(a, b, key=RANKS.index),
    "intersect": lambda a, b: min(a, b, key=RANKS.index),
    "subtract": lambda a, b: Verdict.INVALID if b.accepts else a,
}

Oracle = Callable[[list[str]], list[Verdict]]


@dataclass
class Source:
    """What a command reads, and what that accepts."""

    paths: list[Path]
    oracle: Oracle
    documents: list[str]
    truth: list[Verdict]
    checks_ids: bool = True


@dataclass
class Tally:
    results: int = 0
    exact: int = 0
    valid: int = 0
    invalid: int = 0
    witnesses: int = 0
    faults: list[str] = field(default_factory=list)


class Trial:
    def __init__(self, hedgerow: Path, judge: Judge, folder: Path, seed: str) -> None:
        self.hedgerow = hedgerow
        self.judge = judge
        self.folder = folder
        self.seed = seed
        self.chance = Random(seed)
        self.tally = Tally()
        self.outputs = 0

    def run(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        command = [str(word) for word in [self.hedgerow, *arguments]]
        try:
            return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_IN_SECONDS, check=False)
        except subprocess.TimeoutExpired:
            return subprocess.CompletedProcess(command, -1, "", "no end")

    def fault(self, place: Path, what: str, document: str = "") -> None:
        if document:
            (place.parent / f"fault-{len(self.tally.faults)}.xml").write_text(document, encoding="utf-8")
        self.tally.faults.append(f"{place}: {what} {document[:300]}")

    def save(self, schema: Schema, name: str) -> Path:
        (self.folder / name).mkdir(parents=True)
        for file, text in schema.files.items():
            (self.folder / name / file).write_text(text, encoding="utf-8")
        return self.folder / name / next(iter(schema.files))

    def source(self, path: Path, judged: Path, documents: list[str]) -> Source:
        truth, checks_ids = self.judge.verdicts(judged, documents)
        return Source([path], lambda more: self.judge.verdicts(judged, more)[0], documents, truth, checks_ids)

    def samples(self, path: Path) -> list[str]:
        self.run("sample", path, "--count", "6", "--out", self.folder / "samples")
        return [file.read_text(encoding="utf-8") for file in sorted(self.folder.glob("samples/*"))]

    def check_validation(self, source: Source, samples: list[str]) -> None:
        path = source.paths[0]
        files = [self.folder / f"{number}.xml" for number in range(len(source.documents))]
        for file, document in zip(files, source.documents, strict=True):
            file.write_text(document, encoding="utf-8")
        flags = self.chance.choice([[], [], ["--no-ids"]]) if source.checks_ids else ["--no-ids"]
        ran = self.run("validate", path, *files, "--json", *flags)
        if ran.returncode > 1 or not ran.stdout:
            return self.fault(path, f"validate exits {ran.returncode}: {ran.stderr[:300]}")
        own = json.loads(ran.stdout)["documents"]
        for document, truth, ours in zip(source.documents, source.truth, own, strict=True):
            is_valid = truth.accepts if flags else truth == Verdict.VALID
            if truth != Verdict.UNSURE and ours["valid"] != is_valid:
                return self.fault(path, f"validate {' '.join(flags)} differs from {truth.name}", document)
            if document in samples and not is_valid and truth != Verdict.UNSURE:
                return self.fault(path, "invalid sample", document)
        return None

    def write(self, command: list[str], paths: list[Path], target: str, must_load: bool = True) -> Path | None:
        """Runs a writing command. The report is beside its output."""
        self.outputs += 1
        output = self.folder / f"{self.outputs}-{'_'.join(command)}" / f"out.{target}"
        output.parent.mkdir()
        rules = [output.with_suffix(".sch")] if command[-1] == "--schematron" else []
        ran = self.run(command[0], *paths, output, *command[1:], *rules, "--report", output.with_name("report.json"))
        # In its own syntax, `simplify` writes nothing unless the result is exact.
        may_give_up = {
            OUT_OF_BUDGET: command[0] not in ("convert", "simplify"),
            1: command[0] == "simplify",
            2: not must_load,
        }
        if ran.returncode and not may_give_up.get(ran.returncode):
            self.fault(output, f"exit {ran.returncode} from {paths[0].name}: {ran.stderr[:400]}")
        return None if ran.returncode else output

    def judged_form(self, output: Path) -> Path | None:
        """No outside validator reads RTG, so its RELAX NG form stands in, where that is exact."""
        if output.suffix != ".rtg":
            return output
        judged = output.with_suffix(".rng")
        ran = self.run("convert", output, judged, "--exact")
        if ran.returncode not in (0, 1):
            self.fault(output, f"exit {ran.returncode}: {ran.stderr[:400]}")
        return None if ran.returncode else judged

    def check(self, command: list[str], source: Source, target: str) -> Source | None:
        """Gives the result, as a source for a further command."""
        output = self.write(command, source.paths, target)
        judged = self.judged_form(output) if output else None
        if not output or not judged:
            return None
        report = json.loads(output.with_name("report.json").read_text(encoding="utf-8"))
        first = source.paths[0]
        # An XSD has its own meaning for `xsi:` attributes, so those of another syntax lie outside the verdict.
        drops_xsi = target == "xsd" and first.suffix != ".xsd" and XSI in first.read_text(encoding="utf-8")
        losses = [loss for loss in report["losses"] if loss["witness"] and not drops_xsi]
        witnesses = [loss["witness"] for loss in losses]
        documents = source.documents
        if target == "dtd" and not (first.suffix == ".dtd" and len(source.paths) == 1):
            documents = with_prefixes_of(output, documents)
        try:
            load_in_libxml2(judged)
            found, checks_ids = self.judge.verdicts(judged, documents + witnesses)
        except Refused as refusal:
            self.fault(output, f"does not load: {refusal}")
            return None
        if source.checks_ids and not checks_ids:
            self.fault(output, "does not load in Jing with its checks of IDs")
        for document, was, now in zip([] if drops_xsi else source.documents, source.truth, found, strict=False):
            if Verdict.UNSURE not in (was, now) and (breach := self.breach(report["fidelity"], was, now, checks_ids)):
                self.fault(output, breach, document)
                break
        in_source = source.oracle(witnesses) if losses else []
        for loss, was, now in zip(losses, in_source, found[len(documents) :], strict=True):
            is_wider = loss["direction"] == "wider"
            if Verdict.UNSURE not in (was, now) and (was.accepts == is_wider or now.accepts != is_wider):
                self.fault(output, f"false {loss['direction']} {loss['kind']} witness", loss["witness"])
        self.tally.results += 1
        self.tally.exact += report["fidelity"] == "exact"
        self.tally.witnesses += len(losses)
        truth = found[: len(documents)]
        # The form that stands in for RTG may have lost its demands of IDs.
        if judged != output:
            truth = [Verdict.LOOSELY_VALID if verdict.accepts else verdict for verdict in truth]
        return Source([output], lambda more: self.judge.verdicts(judged, more)[0], documents, truth, checks_ids)

    @staticmethod
    def breach(fidelity: str, was: Verdict, now: Verdict, checks_ids: bool) -> str | None:
        """How the verdicts of the source and of the result on one document belie the report, if they do."""
        if was.accepts and not now.accepts and fidelity not in ("narrower", "different"):
            return f"loses under `{fidelity}`"
        if now.accepts and not was.accepts and fidelity in ("exact", "narrower"):
            return f"leaks under `{fidelity}`"
        if checks_ids and was == Verdict.VALID and now == Verdict.LOOSELY_VALID:
            return "adds a demand of IDs or keys on"
        return None

    def combined(self, first: Source, revision: Path, operation: str) -> Source | None:
        try:
            second = self.source(revision, revision, first.documents)
        except Refused:
            return None

        def join(ours: list[Verdict], theirs: list[Verdict]) -> list[Verdict]:
            pairs = zip(ours, theirs, strict=True)
            return [Verdict.UNSURE if Verdict.UNSURE in pair else OPERATIONS[operation](*pair) for pair in pairs]

        def oracle(more: list[str]) -> list[Verdict]:
            return join(first.oracle(more), second.oracle(more))

        truth = join(first.truth, second.truth)
        # Our samples of a DTD may have any root, and where that declares its namespace lies outside the verdict.
        if revision.suffix == ".dtd":
            truth = [
                Verdict.UNSURE if text.startswith("<?") else one
                for text, one in zip(first.documents, truth, strict=True)
            ]
        return Source([*first.paths, revision], oracle, first.documents, truth)

    def check_incorrect(self, path: Path) -> None:
        """A schema that a validator refuses may be refused by us too. But what we write of it must load."""
        output = self.write(["convert"], [path], path.suffix[1:], must_load=False)
        try:
            if output:
                load_in_libxml2(output)
                self.judge.verdicts(output, [])
        except Refused as refusal:
            self.fault(path, f"is written, and does not load: {refusal}")

    def carry_out(self, generate: Callable[[Seed], Schema]) -> bool:
        """Says whether the validators took the schema, so that it counts."""
        schema = generate(Seed(self.seed))
        revised = generate(Seed(self.seed, revision=1))
        path = self.save(schema, "source")
        samples = self.samples(path)
        documents = schema.documents(self.chance, 30) + revised.documents(self.chance, 8) + samples
        try:
            source = self.source(path, path, list(dict.fromkeys(documents)))
        except Refused:
            self.check_incorrect(path)
            return False
        self.tally.valid += sum(verdict.accepts for verdict in source.truth)
        self.tally.invalid += source.truth.count(Verdict.INVALID)
        if source.documents:
            self.check_validation(source, samples)
        is_small = sum(map(len, schema.files.values())) < LONGEST_OPERAND
        self.check_commands(source, self.save(revised, "revision") if is_small else None)
        return True

    def check_commands(self, source: Source, revision: Path | None) -> None:
        """With a revision of the source, a set operation is tried too."""
        results = [
            self.check(["convert"], source, target)
            for target in ["xsd", "dtd", self.chance.choice(["rnc", "rng", "rtg"])]
        ]
        if further := self.chance.choice(results):
            self.check(["convert", self.chance.choice(FLAGS)], further, self.chance.choice(SYNTAXES))
        # The source's own syntax is drawn more often, since edits are tried only there.
        targets = SYNTAXES + [source.paths[0].suffix[1:]] * 2
        self.check(["simplify"], source, self.chance.choice(targets))
        self.check(["simplify", "--smallest"], source, self.chance.choice(targets))
        self.check(["rewrite", "--pass", ",".join(self.chance.sample(PASSES, 2))], source, self.chance.choice(targets))
        operation = self.chance.choice(list(OPERATIONS))
        if revision and (both := self.combined(source, revision, operation)):
            self.check([operation], both, self.chance.choice(targets))
