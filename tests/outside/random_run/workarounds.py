"""Shows that each workaround for a validator is still needed, and that it works.

`tests/outside/workarounds` has a folder for each format, one for the steps of fitting that formats share (`shared`),
and one for the spelling of `patterns`. Each holds small correct schemas that are written the plain way, and
`workarounds.toml`, in which each table is one entry. The entry `[hyphen-in-class]` of the folder `relaxng`
is called `relaxng/hyphen-in-class`. Its fields:

validator   `jing`, `msv`, `xerces`, `xerces11` (the build for XSD 1.1), `xerces11-stock` (the same with no feature
            turned on), `xerces-jdk` (the copy in the JDK, with its limits), `xmlschema`, `xmllint` (the system's
            libxml2) or `lxml` (the newer libxml2 inside it).
version     The version of the validator in which the fault was seen.
fault       What the validator does with the plain schema: it `refuses` it, `rejects` one of the valid documents,
            `accepts` one of the invalid ones, or `exhausts` its stack, its memory or five seconds.
says        For `refuses`: words of its message, which show that the refusal has the reason that is meant.
source      The file that works around the fault, from the project's root. It must mention the entry by its full name.
schema      The plain schema, a file in the folder.
valid       Optional: the texts of valid documents.
invalid     Optional: the texts of invalid documents.
input       Optional: a schema of the same meaning in another syntax, which Hedgerow is given instead of the plain one.
commands    Optional: the commands to try, each with its flags, as in `["convert --flatten", "simplify"]`. The default
            is `["convert"]`. They write the syntax of the plain schema.

An entry passes if Hedgerow finds the plain schema correct and the documents as they are listed, if the validator has
the fault on the plain schema, and if it loads each of Hedgerow's results and judges all the documents rightly.

Large inputs are generated. In a file or a document, `{%3 a$n,%}` stands for ` a1, a2, a3,`: the text after the count is
repeated, with the number of the round for `$n` and the number after that for `$next`.
"""

import argparse
import enum
import functools
import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import xmlschema
from lxml import etree

from .condition_judges import parsed, xsd11_judge
from .judges import PATIENCE_IN_SECONDS, Judge, NoAnswer, Refused
from .older import accepted_by_msv
from .run import compile_bench

PROJECT = Path(__file__).parents[3]
FOLDERS = PROJECT / "tests/outside/workarounds"
# A plain schema that is meant to be too slow should take far longer, so that a fast machine sees the fault too.
TOO_SLOW_IN_SECONDS = 5
# With a small heap, a model that swells fails soon.
JAVA_FLAGS = ["-Xmx256m"]


class Fault(enum.Enum):
    REFUSES = "refuses"
    REJECTS = "rejects"
    ACCEPTS = "accepts"
    EXHAUSTS = "exhausts"


@dataclass(frozen=True)
class Entry:
    folder: str
    name: str
    validator: str
    version: str
    fault: str
    source: str
    schema: str
    says: str = ""
    valid: Sequence[str] = ()
    invalid: Sequence[str] = ()
    input: str | None = None
    commands: Sequence[str] = ("convert",)

    @property
    def full_name(self) -> str:
        return f"{self.folder}/{self.name}"

    @property
    def documents(self) -> list[str]:
        return [generated(text) for text in [*self.valid, *self.invalid]]

    @property
    def validities(self) -> list[bool]:
        return [True] * len(self.valid) + [False] * len(self.invalid)


def generated(template: str) -> str:
    def rounds(match: re.Match[str]) -> str:
        numbers = range(1, int(match[1]) + 1)
        return "".join(match[2].replace("$next", str(number + 1)).replace("$n", str(number)) for number in numbers)

    return re.sub(r"\{%(\d+)(.*?)%\}", rounds, template, flags=re.DOTALL)


def entries() -> Iterator[Entry]:
    for table in sorted(FOLDERS.glob("*/workarounds.toml")):
        for name, fields in tomllib.loads(table.read_text(encoding="utf-8")).items():
            yield Entry(table.parent.name, name, **fields)


def accepted_by_xmllint(schema: Path, documents: list[str], seconds: int) -> list[bool]:
    option = "--dtdvalid" if schema.suffix == ".dtd" else "--schema"
    command = ["xmllint", "--nonet", "--noout", option, str(schema), "-"]
    accepted = []
    # Without any document, one is made up so that the schema is loaded.
    for document in documents or ["<x/>"]:
        try:
            said = subprocess.run(command, input=document, capture_output=True, text=True, timeout=seconds, check=False)
        except subprocess.TimeoutExpired as error:
            raise NoAnswer(schema) from error
        if "failed to compile" in said.stderr or "Could not parse DTD" in said.stderr:
            raise Refused(said.stderr)
        accepted.append(said.returncode == 0)
    return accepted[: len(documents)]


def accepted_by_lxml(schema: Path, documents: list[str]) -> list[bool]:
    try:
        loaded = etree.DTD(str(schema)) if schema.suffix == ".dtd" else etree.XMLSchema(file=str(schema))
    except etree.Error as error:
        raise Refused(f"{error}") from error
    return [loaded.validate(parsed(document)) for document in documents]


def accepted_by_xmlschema(schema: Path, documents: list[str], folder: str) -> list[bool]:
    version = xmlschema.XMLSchema11 if folder == "xsd11" else xmlschema.XMLSchema10
    try:
        loaded = version(str(schema), allow="local")
        # It gives up on some models only when it first uses them.
        return [loaded.is_valid(document) for document in documents]
    except xmlschema.XMLSchemaException as error:
        raise Refused(f"{error}") from error


@functools.cache
def jvm_for(validator: str, classes: Path) -> Judge:
    """Each is started once, when an entry first needs it."""
    judge = {
        "jing": lambda: Judge(classes, flags=JAVA_FLAGS),
        "xerces": lambda: Judge(classes, flags=JAVA_FLAGS),
        "xerces-jdk": lambda: Judge(classes, flags=[*JAVA_FLAGS, "-Djdk=true"]),
        "xerces11": lambda: xsd11_judge(classes, JAVA_FLAGS),
        "xerces11-stock": lambda: xsd11_judge(classes, [*JAVA_FLAGS, "-Dstock=true"]),
    }
    return judge[validator]()


@dataclass(frozen=True)
class Checker:
    hedgerow: Path
    classes: Path

    def accepted(self, entry: Entry, schema: Path, seconds: int) -> list[bool]:
        match entry.validator:
            case "msv":
                return accepted_by_msv(schema, entry.documents)
            case "xmllint":
                return accepted_by_xmllint(schema, entry.documents, seconds)
            case "lxml":
                return accepted_by_lxml(schema, entry.documents)
            case "xmlschema":
                return accepted_by_xmlschema(schema, entry.documents, entry.folder)
        verdicts, checks_ids = jvm_for(entry.validator, self.classes).ask(schema, entry.documents, seconds)
        if not checks_ids:
            raise Refused("it loads only with the checks of IDs turned off")
        return [verdict.accepts for verdict in verdicts]

    def faults(self, entry: Entry, schema: Path, seconds: int = PATIENCE_IN_SECONDS) -> dict[Fault, str]:
        """What the entry's validator does wrong with this schema, each with its message or its document."""
        try:
            accepted = self.accepted(entry, schema, seconds)
        except NoAnswer:
            return {Fault.EXHAUSTS: f"no answer in {seconds} seconds"}
        except Refused as refusal:
            is_exhausted = re.search("StackOverflowError|OutOfMemoryError", str(refusal))
            return {Fault.EXHAUSTS if is_exhausted else Fault.REFUSES: str(refusal)}
        judged = zip(entry.documents, entry.validities, accepted, strict=True)
        return {
            Fault.REJECTS if is_valid else Fault.ACCEPTS: document
            for document, is_valid, is_accepted in judged
            if is_valid != is_accepted
        }

    def run(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        return subprocess.run([self.hedgerow, *arguments], capture_output=True, text=True, check=False)

    def mistakes_in(self, entry: Entry, plain: Path) -> Iterator[str]:
        """A validator is at fault only if the entry itself is right."""
        source = PROJECT / entry.source
        if not source.is_file():
            yield f"{entry.source} is gone"
        elif entry.full_name not in source.read_text(encoding="utf-8"):
            yield f"{entry.source} does not mention it"
        if (checked := self.run("validate", plain)).returncode != 0:
            yield f"Hedgerow finds the plain schema incorrect: {checked.stderr}"
        for document, is_valid in zip(entry.documents, entry.validities, strict=True):
            file = plain.with_name("document.xml")
            file.write_text(document, encoding="utf-8")
            if (self.run("validate", plain, file).returncode == 0) != is_valid:
                yield f"Hedgerow does not agree with the table on {document}"

    def complaints(self, entry: Entry, work: Path) -> Iterator[str]:
        """`work` holds the files of the entry's folder, with their large parts generated."""
        plain = work / entry.schema
        yield from self.mistakes_in(entry, plain)
        expected = Fault(entry.fault)
        seen = self.faults(entry, plain, TOO_SLOW_IN_SECONDS if expected == Fault.EXHAUSTS else PATIENCE_IN_SECONDS)
        if not seen:
            yield f"no longer needed: {entry.validator} has no fault on {entry.schema}"
        elif expected not in seen or entry.says not in seen[expected]:
            yield f"{entry.validator} has another fault on {entry.schema}: {described(seen)}"
        for number, command in enumerate(entry.commands):
            result = work / f"{entry.name}.{number}" / f"result{plain.suffix}"
            syntax = "xsd11" if entry.folder == "xsd11" else plain.suffix[1:]
            written = self.run(*command.split(), work / (entry.input or entry.schema), result, "-O", syntax)
            if written.returncode != 0:
                yield f"`{command}` fails: {written.stderr}"
            elif seen := self.faults(entry, result):
                yield f"{entry.validator} has a fault on the result of `{command}`: {described(seen)}"


def described(faults: dict[Fault, str]) -> str:
    return "; ".join(f"{fault.value}: {detail}" for fault, detail in faults.items())


def generate_files(work: Path) -> None:
    for file in FOLDERS.rglob("*"):
        if file.is_file():
            copy = work / file.relative_to(FOLDERS)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(generated(file.read_text(encoding="utf-8")), encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("only", nargs="*", help="the starts of the full names of the entries to check, such as `dtd/`")
    parser.add_argument("--hedgerow", type=Path, required=True)
    options = parser.parse_args()
    chosen = [entry for entry in entries() if entry.full_name.startswith(tuple(options.only or [""]))]
    count = 0
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        compile_bench(work)
        generate_files(work)
        checker = Checker(options.hedgerow, work)
        for entry in chosen:
            for complaint in checker.complaints(entry, work / entry.folder):
                print(f"{entry.full_name}:", " ".join(complaint.split())[:500], flush=True)
                count += 1
    print(f"{len(chosen)} workarounds; {count} faults")
    return int(count > 0 or not chosen)


if __name__ == "__main__":
    sys.exit(main())
