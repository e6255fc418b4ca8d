from pathlib import Path

import pytest

from hedgerow import Schema, SchemaError, UsageError

POND = {"main.rnc": "element pond { external 'parts/frog.rnc'+ }", "parts/frog.rnc": b"element frog { empty }"}


@pytest.mark.parametrize("form", [str, Path, lambda path: Path(path).resolve().as_uri()])
def test_a_path_may_have_any_form(form):
    schema = Schema.load(form("grammars/seeds.rng"))
    assert schema.syntax == "rng"
    assert [path.name for path in schema.files] == ["seeds.rng", "plants.rng"]


def test_a_named_syntax_overrules_the_extension():
    Path("pot.txt").write_text("<!ELEMENT pot EMPTY>")
    assert repr(Schema.load("pot.txt", "dtd")) == "<Schema file='pot.txt' syntax='dtd'>"
    with pytest.raises(UsageError, match="extension"):
        Schema.load("pot.txt")


@pytest.mark.parametrize(
    "files", [POND, {Path(name): text for name, text in POND.items()}, lambda path: POND[path.as_posix()]]
)
def test_files_may_be_in_memory(files):
    schema = Schema.load("main.rnc", files=files)
    assert schema.files == (Path("main.rnc"), Path("parts/frog.rnc"))
    assert schema.validate("<pond><frog/></pond>")


def test_files_in_memory_hide_the_disk():
    with pytest.raises(SchemaError, match=r"recipe\.rnc"):
        Schema.parse("external 'grammars/recipe.rnc'", "rnc")


def test_what_a_resolver_raises_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        Schema.load("main.rnc", files=lambda path: 1 / 0)


@pytest.mark.parametrize("declared", ["ISO-8859-1", "UTF-16"])
def test_a_str_has_left_its_encoding_behind(declared):
    declaration = f"<?xml version='1.0' encoding='{declared}'?>"
    schema = Schema.parse(f"{declaration}<!ELEMENT café EMPTY>", "dtd")
    assert schema.validate("<café/>".encode())
    assert schema.validate(f"{declaration}<café/>")


def test_encoding():
    schema = Schema.parse("element café { empty }".encode("cp1252"), "rnc", encoding="windows-1252")
    assert schema.validate("<café/>")


def test_roots():
    text = "<!ELEMENT a (b)> <!ELEMENT b EMPTY>"
    assert Schema.parse(text, "dtd").validate("<b/>")
    assert not Schema.parse(text, "dtd", roots={"a"}).validate("<b/>")


def test_catalogs(monkeypatch):
    Path("main.rnc").write_text("external 'urn:example:frog'")
    Path("frog.rnc").write_text("element frog { empty }")
    Path("catalog.xml").write_text(
        "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>"
        "<uri name='urn:example:frog' uri='frog.rnc'/></catalog>"
    )
    assert Schema.load("main.rnc", catalogs=[Path("catalog.xml")]).validate("<frog/>")
    monkeypatch.setenv("XML_CATALOG_FILES", "catalog.xml")
    assert Schema.load("main.rnc").validate("<frog/>")
    with pytest.raises(SchemaError):
        Schema.load("main.rnc", ignore_system_catalogs=True)


def test_namespaces_of_a_dtd():
    text = "<!ELEMENT a (p:b)> <!ELEMENT p:b EMPTY>"
    rnc = Schema.parse(text, "dtd", dtd_namespace="urn:a", dtd_prefixes={"p": "urn:b"}).convert("rnc").text
    assert 'default namespace = "urn:a"' in rnc
    assert 'namespace p = "urn:b"' in rnc


def test_closed_attributes():
    def rnc(**options):
        return Schema.load("grammars/weather.rlx", **options).convert("rnc").text

    assert "attribute *" in rnc()
    assert "attribute *" not in rnc(closed_attributes=True)


def test_a_lone_module_loads_with_a_warning():
    schema = Schema.parse("leaf = element leaf { vein }", "rnc", allow_module=True)
    assert "not a whole, correct schema" in schema.warnings[0].message
    assert '<ref name="vein"/>' in schema.convert("rng").text


def test_a_breach_has_its_place():
    text = "<schema xmlns='http://www.w3.org/2001/XMLSchema'>\n<element name='a' minOccurs='0'/></schema>"
    (breach,) = Schema.parse(text, "xsd").breaches
    assert (breach.location.file, breach.location.line) == (Path("<string>"), 2)
    assert "<element name='a' minOccurs='0'/>" in str(breach)


def test_inference_takes_every_form_of_document():
    Path("a.xml").write_text("<shelf><a/></shelf>")
    Path("b.xml").write_text("<shelf><b/></shelf>")
    documents = ["<shelf><c/></shelf>", b"<shelf><d/></shelf>", Path("a.xml")]
    with open("b.xml", "rb") as stream:
        schema = Schema.infer(iter([*documents, stream]))
    assert all(schema.validate(f"<shelf><{name}/></shelf>") for name in "abcd")
    assert not schema.validate("<shelf><e/></shelf>")
    assert schema.simplify().syntax == "rnc"


def test_inference_reads_external_entities_on_request():
    Path("part.ent").write_text("<part/>")
    Path("a.xml").write_text("<!DOCTYPE a [<!ENTITY part SYSTEM 'part.ent'>]><a>&part;</a>")
    assert Schema.infer([Path("a.xml")], external_entities=True).validate("<a><part/></a>")
