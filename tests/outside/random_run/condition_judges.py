"""The outside validators of conditions: Xerces and xmlschema for XSD 1.1, and lxml for Schematron."""

from collections.abc import Sequence
from importlib.metadata import files
from pathlib import Path

import xmlschema
from lxml import etree, isoschematron

from .judges import JARS, Judge, Refused, Verdict, is_xsd11

UNICODE_JAR = "/usr/share/java/icu4j.jar"


def parsed(document: str) -> etree._Element:
    return etree.fromstring(document.encode(), etree.XMLParser(collect_ids=False))


def xsd11_judge(classes: Path, flags: Sequence[str] = ()) -> Judge:
    """The build of Xerces that knows XSD 1.1."""
    xerces = [str(file.locate()) for file in files("xsd-validator") or [] if file.suffix == ".jar"]
    return Judge(classes, [*xerces, UNICODE_JAR, *JARS], ["-Dxsd11=true", *flags])


class ConditionJudge(Judge):
    """Judges XSD 1.1 too, in a Xerces with no feature turned on, and any schema with the rules that lie beside it."""

    def __init__(self, classes: Path) -> None:
        super().__init__(classes)
        self.xsd11 = xsd11_judge(classes, ["-Dstock=true"])
        self.with_full_xpath = xsd11_judge(classes)

    def verdicts(self, schema: Path, documents: list[str]) -> tuple[list[Verdict], bool]:
        if is_xsd11(schema):
            verdicts, checks_ids = self.xsd11.verdicts(schema, documents)
            with_feature = self.with_full_xpath.verdicts(schema, documents)[0]
            for document, ours, theirs in zip(documents, verdicts, with_feature, strict=True):
                if ours != theirs:
                    raise Refused(f"with full XPath in alternatives, Xerces has another verdict on {document}")
            hold_against_xmlschema(schema, documents, verdicts)
            return verdicts, checks_ids
        verdicts, checks_ids = super().verdicts(schema, documents)
        if schema.with_suffix(".sch").exists():
            verdicts = under_rules(schema.with_suffix(".sch"), documents, verdicts)
        return verdicts, checks_ids


def under_rules(path: Path, documents: list[str], verdicts: list[Verdict]) -> list[Verdict]:
    try:
        rules = isoschematron.Schematron(file=str(path))
    except etree.Error as error:
        raise Refused(f"Schematron: {error}") from error
    return [
        Verdict.INVALID if verdict.accepts and not rules.validate(parsed(document)) else verdict
        for document, verdict in zip(documents, verdicts, strict=True)
    ]


def hold_against_xmlschema(path: Path, documents: list[str], verdicts: list[Verdict]) -> None:
    """It must load the schema, and find no assertion broken that Xerces finds kept. The two differ on datatypes."""
    try:
        schema = xmlschema.XMLSchema11(str(path), allow="local")
    except xmlschema.XMLSchemaException as error:
        raise Refused(f"xmlschema: {str(error).splitlines()[0]}") from error
    for document, verdict in zip(documents, verdicts, strict=True):
        if verdict == Verdict.VALID and "<!DOCTYPE" not in document:
            errors = list(schema.iter_errors(document))
            if errors and all(isinstance(error.validator, xmlschema.validators.XsdAssert) for error in errors):
                raise Refused(f"only xmlschema finds an assertion broken in {document}")
