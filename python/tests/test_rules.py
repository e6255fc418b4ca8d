from pathlib import Path

import pytest

from hedgerow import Schema, SchemaError

RULES = """<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <phase id="lenient"><active pattern="advice"/></phase>
  <pattern><rule context="@unit">
    <assert id="known" test=". = doc('units.xml')//unit" properties="p">No unit <value-of select="."/>.</assert>
  </rule></pattern>
  <pattern id="advice"><rule context="dose"><report role="warning" test=". > 9">That is much.</report></rule></pattern>
  <properties><property id="p"><name/></property></properties>
</schema>"""
FILES = {"dose.sch": RULES, "units.xml": "<units><unit>mg</unit></units>", "dose.rnc": "element dose { text }"}


def test_findings_have_their_rule_and_their_severity():
    schema = Schema.load("dose.sch", files=FILES)
    result = schema.validate("<dose unit='lb'>10</dose>", svrl=True)
    [problem], [warning] = result.problems, result.warnings
    assert (str(problem), problem.finding.id, problem.finding.location.line) == ("1:7: No unit lb.", "known", 4)
    assert problem.finding.properties == {"p": "unit"}
    assert (warning.message, warning.finding.severity) == ("That is much.", "warning")
    assert '<svrl:failed-assert id="known" location="/dose[1]/@unit"' in result.svrl
    assert schema.validate("<dose unit='mg'>10</dose>")


def test_rules_join_a_grammar_in_a_phase():
    schema = Schema.load("dose.rnc", files=FILES, rules_from=["dose.sch"], phase="lenient")
    assert [warning.message for warning in schema.validate("<dose>10</dose>").warnings] == ["That is much."]


def test_rules_from_memory_read_no_local_file():
    Path("units.xml").write_text(FILES["units.xml"])
    [problem] = Schema.parse(RULES, "sch").validate("<dose unit='mg'>1</dose>").problems
    assert "cannot be evaluated" in problem.message


def test_embedded_rules_run_when_they_are_asked_for():
    text = """namespace s = "http://purl.oclc.org/dsdl/schematron"
        [ s:pattern [ s:rule [ context = "a" s:assert [ test = "@b" "No b." ] ] ] ] element a { empty }"""
    assert "not run" in Schema.parse(text, "rnc").validate("<a/>").notes[0]
    assert Schema.parse(text, "rnc", rules=True).validate("<a/>").problems[0].message == "No b."
    with pytest.raises(SchemaError, match="nope"):
        Schema.parse(text.replace("@b", "nope()"), "rnc", rules=True)
