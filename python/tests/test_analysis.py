import dataclasses
import json
from pathlib import Path

import pytest

from hedgerow import FileError, Schema, UsageError


def test_compare_agrees_with_the_command(command):
    Path("v1.rnc").write_text("start = tap\ntap = element tap { attribute flow { 'on' | 'off' } }")
    Path("v2.rnc").write_text("start = tap\n\ntap = element tap { attribute flow { 'on' } }")
    found = Schema.load("v1.rnc").compare(Schema.load("v2.rnc"))
    (change,) = found.changes
    assert repr(found) == "<Comparison relation='narrower' changes=1>"
    assert (found.new_includes_old, found.old_includes_new, found.only_new) == (False, True, ())
    assert (change.kind, change.is_breaking, change.old.line, change.new.line) == ("value-removed", True, 2, 3)
    assert change.only_old == found.only_old[0].document == '<tap flow="off"/>'
    assert found.to_markdown("v1.rnc", "v2.rnc") == command("compare", "v1.rnc", "v2.rnc", "--markdown").stdout
    assert found.to_json() == command("compare", "v1.rnc", "v2.rnc", "--json").stdout
    assert json.loads(json.dumps(dataclasses.asdict(found), default=str))["changes"][0]["old"]["file"] == "v1.rnc"


def app(number, more="", namespace=""):
    text = f"default namespace = '{namespace}' element app {{ attribute version {{ '{number}' }}{more} }}"
    return Schema.parse(text, "rnc")


def test_a_baseline_lets_only_its_own_breaks_pass():
    known = app(1).compare(app(2))
    Path("known.json").write_text(known.to_json(), encoding="utf-16")
    assert known.gate is None
    assert app(1).compare(app(2), require="wider").gate.is_met is False
    for baseline in known, known.to_json(), known.to_json().encode(), Path("known.json"):
        found = app(1).compare(app(2), baseline=baseline)
        assert found.gate
        assert found.changes[0].is_accepted
        gate = app(1).compare(app(2, ", attribute id { text }"), baseline=baseline).gate
        assert not gate
        assert "`id`" in gate.obstacles[0]
    with pytest.raises(FileError, match="it is not JSON"):
        app(1).compare(app(2), baseline="known.json")
    with pytest.raises(UsageError, match="is not a requirement"):
        app(1).compare(app(2), require="broader")


def test_namespaces_are_found_or_given():
    old, new = app(1, namespace="urn:é1"), app(1, namespace="urn:é2")
    found = old.compare(new)
    assert [(moved.old, moved.new, moved.is_given) for moved in found.namespaces] == [("urn:é1", "urn:é2", False)]
    witness = found.changes[0].witnesses[0]
    assert (witness.label, witness.marked) == ("Now rejected", (0, len(witness.text)))
    assert old.compare(new, namespaces={"urn:é1": "urn:é2"}).relation == "equal"


def test_the_limit_bounds_the_differences():
    def version(count):
        parts = ", ".join(f"element {name} {{ element in-{name} {{ empty }}{count} }}" for name in "abc")
        return Schema.parse(f"element all {{ {parts} }}", "rnc")

    found = version("*").compare(version("?"), limit=1)
    assert (len(found.only_old), found.unlisted) == (1, 2)


def test_classify_agrees_with_the_command(command):
    found = Schema.load("grammars/choir.rtg").classify()
    printed = json.loads(command("classify", "grammars/choir.rtg", "--json").stdout)
    assert (list(found.classes), found.language) == (printed["classes"], printed["language"])
    assert found.ambiguous == printed["ambiguous"]
    assert {definition.name for definition in found.excluded["stg"].definitions} == {"Lead", "Chorus"}


def test_a_conflict_says_whether_it_has_a_cure():
    def conflict(model):
        return Schema.parse(f"start S  S -> s ({model})  A -> a ()  B -> b ()", "rtg").classify().conflicts[0]

    curable = conflict("(A | B)*, A")
    incurable = conflict("(A | B)*, A, (A | B)")
    assert (curable.definition.name, curable.element, curable.has_form, curable.form) == ("S", "a", True, "(b*, a)+")
    assert (incurable.has_form, incurable.form) == (False, None)


def test_graphs_agree_with_the_command(command):
    schema = Schema.load("grammars/recipe.rnc")
    assert schema.graph() == command("graph", "grammars/recipe.rnc").stdout
    assert schema.graph("method") == command("graph", "grammars/recipe.rnc", "--element", "method").stdout
