import io
from pathlib import Path

import pytest

from hedgerow import FileError, Schema, SchemaError

SOUP = Path("grammars/documents/soup.xml")
BURNT = Path("grammars/documents/burnt.xml")


@pytest.fixture
def recipe():
    return Schema.load("grammars/recipe.rnc")


@pytest.mark.parametrize(
    "form",
    [
        Path,
        Path.read_bytes,
        lambda path: path.read_text(encoding="utf-8"),
        lambda path: memoryview(path.read_bytes()),
        lambda path: io.BytesIO(path.read_bytes()),
    ],
)
def test_a_document_may_have_any_form(recipe, form):
    assert recipe.validate(form(SOUP)).is_valid
    found = recipe.validate(form(BURNT))
    assert not found
    assert str(found.problems[0]) == '3:19: element `serves` has the value "0"; expected positiveInteger'


def test_a_str_is_never_a_path(recipe):
    (problem,) = recipe.validate(str(SOUP)).problems
    assert "name a file with a `Path`" in problem.message


@pytest.mark.parametrize("document", ["", "<recipe", "<a>\ud800</a>", b"\xff\x00"])
def test_an_ill_formed_document_is_invalid(recipe, document):
    assert not recipe.validate(document)


def test_a_stream_is_read_to_its_end():
    schema = Schema.parse("element a { text }", "rnc")
    found = schema.validate(io.BytesIO(b"<a>" + b"many words\n" * 250_000 + b"<b/></a>"))
    assert [problem.line for problem in found.problems] == [250_001]


def test_what_a_stream_raises_reaches_the_caller(recipe):
    stream = SOUP.open("rb")
    stream.close()
    with pytest.raises(ValueError, match="closed file"):
        recipe.validate(stream)


def test_many_files_come_back_in_order(recipe):
    results = recipe.validate_files(iter([str(SOUP), BURNT]))
    assert [(path, found.is_valid) for path, found in results.items()] == [(SOUP, True), (BURNT, False)]
    with pytest.raises(FileError, match=r"absent\.xml"):
        recipe.validate_files([SOUP, "absent.xml"])


def test_problems_past_a_hundred_are_counted():
    found = Schema.parse("element a { element b { xsd:int }* }", "rnc").validate(f"<a>{'<b>x</b>' * 130}</a>")
    assert (len(found.problems), found.unlisted) == (100, 30)


def test_types():
    schema = Schema.parse("start = Top  Top = element a { Leaf }  Leaf = element b { empty }", "rnc")
    elements = schema.validate("<a>\n<b/></a>", types=True).elements
    assert [(one.name, one.line, one.depth, one.types) for one in elements] == [
        ("a", 1, 0, ("Top",)),
        ("b", 2, 1, ("Leaf",)),
    ]


def test_ignore_ids():
    schema = Schema.parse("<!ELEMENT a EMPTY> <!ATTLIST a to IDREF #REQUIRED>", "dtd")
    assert not schema.validate("<a to='nowhere'/>")
    assert schema.validate("<a to='nowhere'/>", ignore_ids=True)


def test_encoding():
    schema = Schema.parse("element café { empty }", "rnc")
    assert schema.validate("<café/>".encode("cp1252"), encoding="windows-1252")


def test_external_entities():
    Path("part.ent").write_text("<part/>")
    Path("a.xml").write_text("<!DOCTYPE a [<!ENTITY part SYSTEM 'part.ent'>]><a>&part;</a>")
    assert Schema.parse("element a { element part { empty } }", "rnc").validate(Path("a.xml"), external_entities=True)


def test_xinclude():
    Path("part.xml").write_text("\n<part>stray</part>")
    Path("a.xml").write_text("<a><include xmlns='http://www.w3.org/2001/XInclude' href='part.xml'/></a>")
    schema = Schema.parse("element a { element part { attribute * { text }* } }", "rnc")
    found = schema.validate(Path("a.xml"), xinclude=True, types=True)
    assert str(found.problems[0]).startswith("part.xml:2:")
    assert [element.included for element in found.elements] == [None, Path("part.xml")]


def test_a_document_names_its_schema():
    Path("a.xml").write_text("<?xml-model href='grammars/recipe.rnc'?><recipe/>")
    assert Schema.for_document(Path("a.xml")).validate(SOUP)
    Path("a.xml").write_text("<recipe/>")
    with pytest.raises(SchemaError, match="names no schema"):
        Schema.for_document("a.xml")


def test_samples_are_valid_and_follow_the_seed(recipe):
    documents = recipe.sample(4, seed=7)
    assert [recipe.validate(document).is_valid for document in documents] == [True] * 4
    assert documents == recipe.sample(4, seed=7) != recipe.sample(4, seed=8)


def test_minimal_and_full_samples():
    schema = Schema.parse("element a { element b { empty }?, (element c { empty } | element d { empty }) }", "rnc")
    assert (schema.minimal_sample().document or "").endswith("<a>\n  <c/>\n</a>\n")
    assert "<d/>" in (schema.minimal_sample("d").document or "")
    full = schema.full_sample()
    assert (full.document or "").endswith("<a>\n  <b/>\n  <c/>\n</a>\n")
    assert (full.left_out, full.other_roots, full.notes) == (("d",), (), ())


def test_a_cover_uses_every_element():
    cover = Schema.parse("element a { element b { empty } | element c { attribute d { text }? } }", "rnc").cover()
    assert cover.missed == ()
    assert all(part in "".join(cover.documents) for part in ["<b", "<c", " d="])
