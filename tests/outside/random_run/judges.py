"""The outside validators: Jing and Xerces in one JVM that stays up, and two versions of libxml2."""

import base64
import enum
import re
import select
import subprocess
from collections.abc import Sequence
from pathlib import Path

from lxml import etree

from .documents import Attribute, Element, Piece

JARS = ["/usr/share/java/jing.jar", "/usr/share/java/xercesImpl.jar"]
XML = "http://www.w3.org/XML/1998/namespace"
PATIENCE_IN_SECONDS = 20


class NoAnswer(Exception):
    """A validator takes too long, as Jing can on a very ambiguous model."""


class Refused(Exception):
    """A validator does not load a schema."""


class Verdict(enum.Enum):
    VALID = "v"
    # Valid but for IDs or keys, or with those unchecked.
    LOOSELY_VALID = "l"
    INVALID = "i"
    # It turns on what lies outside the verdict, such as where namespaces are declared.
    UNSURE = "u"

    @property
    def accepts(self) -> bool:
        return self in (Verdict.VALID, Verdict.LOOSELY_VALID)


class Judge:
    """A JVM that runs `Bench.java`: Xerces for XSD and DTD, and Jing for RELAX NG."""

    def __init__(self, classes: Path, jars: Sequence[str] = JARS, flags: Sequence[str] = ()) -> None:
        self.options = ["-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", *flags, "-cp", ":".join([*jars, str(classes)])]
        self.process = self.start()

    def start(self) -> subprocess.Popen[str]:
        return subprocess.Popen(
            ["java", *self.options, "Bench"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8"
        )

    def verdicts(self, schema: Path, documents: list[str]) -> tuple[list[Verdict], bool]:
        """Also says whether IDs could be checked, which Jing cannot do under every schema."""
        verdicts, checks_ids = self.ask(schema, documents)
        # That a DTD takes no character reference for the space between tokens lies outside the verdict.
        for number, document in enumerate(documents if schema.suffix == ".dtd" else []):
            may_turn_on_reference = verdicts[number] == Verdict.INVALID and "&#10;" in document
            if may_turn_on_reference and self.ask(schema, [document.replace("&#10;", " ")])[0][0].accepts:
                verdicts[number] = Verdict.UNSURE
        return verdicts, checks_ids

    def restart(self) -> None:
        self.process.kill()
        self.process.wait()
        self.process = self.start()

    def ask(self, schema: Path, documents: list[str], seconds: int = PATIENCE_IN_SECONDS) -> tuple[list[Verdict], bool]:
        answers = self.process.stdout
        assert answers
        words = [base64.b64encode(text.encode()).decode() for text in [str(schema), *documents]]
        print(*words, file=self.process.stdin, flush=True)
        if not select.select([answers], [], [], seconds)[0]:
            self.restart()
            raise NoAnswer(schema)
        status, _, answer = answers.readline().strip().partition(" ")
        if status not in ("ids", "no-ids"):
            raise Refused(answer or "the judge has died")
        return [Verdict(letter) for letter in answer], status == "ids"


def is_xsd11(schema: Path) -> bool:
    """Whether Hedgerow has written it as XSD 1.1."""
    return schema.suffix == ".xsd" and 'minVersion="1.1"' in schema.read_text(encoding="utf-8")


def load_in_libxml2(schema: Path) -> None:
    """Raises `Refused` unless the DTD loads in lxml, or the XSD 1.0 both there and in xmllint."""
    try:
        if schema.suffix == ".dtd":
            dtd = etree.DTD(str(schema))
            # libxml2 looks at a content model only when an element has it.
            dtd.validate(etree.Element("none"))
            for declaration in dtd.iterelements():
                if declaration.name and not declaration.prefix:
                    dtd.validate(etree.Element(declaration.name))
                    if any(error.type_name == "DTD_CONTENT_NOT_DETERMINIST" for error in dtd.error_log):
                        raise Refused(f"libxml2: the model of {declaration.name} is not deterministic")
        elif schema.suffix == ".xsd" and not is_xsd11(schema):
            etree.XMLSchema(file=str(schema))
            command = ["xmllint", "--nonet", "--noout", "--schema", str(schema), "-"]
            said = subprocess.run(command, input="<x/>", capture_output=True, text=True, check=False).stderr
            if "failed to compile" in said:
                raise Refused(f"xmllint: {said.splitlines()[0]}")
    except etree.Error as error:
        raise Refused(f"libxml2: {error}") from error


def with_prefixes_of(dtd: Path, documents: list[str]) -> list[str]:
    """The documents with the prefixes that Hedgerow has fixed in the DTD."""
    declared = re.findall(r"xmlns:(\S+) CDATA #FIXED '([^']*)'", dtd.read_text(encoding="utf-8"))
    prefixes = {namespace: prefix for prefix, namespace in declared}

    def spelled(name: etree.QName) -> str:
        prefix = "xml" if name.namespace == XML else prefixes.get(name.namespace)
        return f"{prefix}:{name.localname}" if prefix else str(name.localname)

    def respelled(element: etree._Element, default: str) -> Element:
        name = etree.QName(element)
        pieces: list[Piece] = []
        if name.namespace not in prefixes and (name.namespace or "") != default:
            default = name.namespace or ""
            pieces.append(Attribute("xmlns", default))
        for key, value in element.items():
            own = etree.QName(key)
            if own.namespace and own.namespace != XML and own.namespace not in prefixes:
                pieces += [Attribute("xmlns:unknown", own.namespace), Attribute(f"unknown:{own.localname}", value)]
            else:
                pieces.append(Attribute(spelled(own), value))
        # Blanks in an empty element lie outside the verdict.
        pieces.append(element.text if element.text and element.text.strip() else "")
        for child in element:
            pieces += [respelled(child, default), child.tail or ""]
        return Element(spelled(name), pieces)

    def whole(document: str) -> str:
        try:
            root = respelled(etree.fromstring(document.encode(), etree.XMLParser(collect_ids=False)), "")
        except etree.XMLSyntaxError:
            return document
        root.pieces += [Attribute(f"xmlns:{prefix}", namespace) for namespace, prefix in prefixes.items()]
        subset = re.search(r"<!DOCTYPE \S+ (\[.*?\]>)", document)
        return (f"<!DOCTYPE {root.name} {subset[1]}" if subset else "") + root.write()

    return [whole(document) for document in documents]
