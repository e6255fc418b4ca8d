import io
import pickle
import threading
from pathlib import Path

import pytest

from hedgerow import BudgetError, Error, FileError, Schema, SchemaError, UsageError


def test_an_error_in_a_module_has_its_place():
    Path("main.rnc").write_text("external 'part.rnc'")
    Path("part.rnc").write_text("element a {\n  missing }")
    with pytest.raises(SchemaError) as raised:
        Schema.load("main.rnc")
    for error in [raised.value, pickle.loads(pickle.dumps(raised.value))]:
        assert isinstance(error, Error)
        assert (error.file, error.line, error.column) == (Path("part.rnc"), 2, 3)
        assert str(error).startswith(error.message + "\n")
        assert "  missing }" in str(error)


def test_an_error_in_a_document_has_its_place():
    Path("torn.xml").write_text("<a>\n</b>")
    with pytest.raises(FileError) as raised:
        Schema.infer([Path("torn.xml")])
    error = raised.value
    assert (error.file, error.line) == (Path("torn.xml"), 2)
    assert str(error) == f"torn.xml:2:{error.column}: {error.message}"


def test_a_missing_schema_has_no_line():
    with pytest.raises(SchemaError, match=r"absent\.rnc") as raised:
        Schema.load("absent.rnc")
    assert raised.value.line is None


def test_a_result_past_the_budget():
    any_order = " & ".join(f"element e{number} {{ empty }}" for number in range(24))
    with pytest.raises(BudgetError):
        Schema.parse(f"element all {{ {any_order} }}", "rnc").graph("all")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda schema: schema.convert("json"), "`json` is not a syntax"),
        (lambda schema: schema.convert("dsd"), "`dsd` is not a syntax that is written"),
        (lambda schema: schema.convert("xsd", indent=-1), "`indent`"),
        (lambda schema: schema.convert("xsd", losses_per_kind=0), "`losses_per_kind`"),
        (lambda schema: schema.convert("xsd", process_contents="loose"), "`loose`"),
        (lambda schema: schema.convert("xsd", file_name="out/a.xsd"), "not the name of a file"),
        (lambda schema: schema.rewrite("tidy"), "`tidy`"),
        (lambda schema: schema.graph("b"), "`b`"),
        (lambda schema: schema.validate("<a/>", encoding="morse"), "`morse`"),
        (lambda schema: Schema.parse("", "json"), "`json`"),
        (lambda schema: Schema.infer([]), "no document"),
    ],
)
def test_a_wrong_value(call, message):
    with pytest.raises(UsageError, match=message) as raised:
        call(Schema.parse("element a { empty }", "rnc"))
    assert isinstance(raised.value, ValueError)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda schema: schema.convert("xsd", flaten=True), "unexpected keyword argument `flaten`"),
        (lambda schema: schema.convert("xsd", flatten="yes"), "`flatten`"),
        (lambda schema: schema.compare("b.rnc"), "expected a `Schema`"),
        (lambda schema: schema.validate(None), "not `NoneType`"),
        (lambda schema: schema.validate(io.StringIO("<a/>")), "binary file"),
        (lambda schema: schema.validate_files("a.xml"), "not one"),
        (lambda schema: Schema.infer("<a/>"), "not one"),
        (lambda schema: Schema.load("a.dtd", roots="a"), "`roots`: expected a list"),
        (lambda schema: Schema.parse(Path("a.rnc"), "rnc"), "expected `str` or `bytes`"),
        (lambda schema: Schema("a.rnc"), "Schema.load"),
    ],
)
def test_a_wrong_type(call, message):
    with pytest.raises(TypeError, match=message):
        call(Schema.parse("element a { empty }", "rnc"))


def test_deep_nesting_needs_no_large_stack():
    text = "element a { " * 300 + "empty" + " }" * 300
    results = []
    usual = threading.stack_size(512 * 1024)
    try:
        thread = threading.Thread(target=lambda: results.append(Schema.parse(text, "rnc").convert("rng").report))
        thread.start()
    finally:
        threading.stack_size(usual)
    thread.join()
    assert [report.fidelity for report in results] == ["exact"]
