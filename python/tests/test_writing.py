import dataclasses
import io
import os
import pickle
from pathlib import Path
from typing import get_args

import pytest

import hedgerow
from hedgerow import FileError, Report, Schema, UsageError

RECIPE = "grammars/recipe.rnc"
BADGE = "element badge { attribute icon { text } | element drawing { text } }"
WILD = "element a { element b { attribute id { text }, attribute xml:id { text } }, element * - b { any } }"
WILD = f"start = {WILD}\nany = (attribute * {{ text }} | text | element * {{ any }})*"


def contents(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in Path(folder).iterdir()}


@pytest.mark.parametrize("syntax", get_args(hedgerow.Syntax))
def test_the_module_writes_what_the_command_does(command, syntax):
    output = Schema.load("grammars/memo.dtd").convert(syntax, folder="theirs")
    output.write_to("ours")
    main = next(iter(output.files))
    assert command("convert", "grammars/memo.dtd", f"theirs/{main}", "-O", syntax, "--report", "r.json").returncode == 0
    assert contents("ours") == contents("theirs") == output.files
    assert (output.syntax, output.text) == (syntax, output.files[main])
    assert output.report.to_json() == Path("r.json").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("source", "syntax", "options", "flags"),
    [
        (RECIPE, "rng", {"indent": 5}, "--indent 5"),
        (RECIPE, "rnc", {"width": 40}, "--width 40"),
        (RECIPE, "xsd", {"global_elements": True}, "--global-elements"),
        (RECIPE, "xsd", {"schematron": "r.sch"}, "--schematron out/r.sch"),
        (RECIPE, "xsd", {"schematron": "r.sch", "binding": "xslt2"}, "--schematron out/r.sch --binding xslt2"),
        (RECIPE, "xsd", {"embedded_schematron": "r.sch"}, "--embedded-schematron out/r.sch"),
        ("grammars/seeds.rng", "rnc", {"flatten": True}, "--flatten"),
        ("grammars/seeds.rng", "xsd", {"modules": True}, "--modules"),
        ("grammars/invoice.xsd", "rnc", {"plain": True}, "--plain"),
        ("wild.rnc", "xsd", {"jaxb": True}, "--jaxb"),
        ("wild.rnc", "xsd", {"process_contents": "lax"}, "--process-contents lax"),
    ],
)
def test_a_keyword_does_what_its_flag_does(command, source, syntax, options, flags):
    Path("wild.rnc").write_text(WILD)
    schema = Schema.load(source)
    assert command("convert", source, f"out/schema.{syntax}", *flags.split()).returncode == 0
    assert schema.convert(syntax, **options).files == contents("out") != schema.convert(syntax).files


def test_a_loss_has_a_place_and_a_witness():
    source = Schema.load(RECIPE)
    output = source.convert("xsd", file_name="recipe.xsd")
    result = Schema.load("recipe.xsd", files=output.files)
    assert output.report.fidelity == "wider"
    assert [(loss.kind, loss.direction, loss.element) for loss in output.report.losses] == [
        ("attribute-choice", "wider", "ingredient"),
        ("mixed-content", "wider", "note"),
    ]
    for loss in output.report.losses:
        assert loss.location.file == Path(RECIPE)
        assert str(loss).startswith(f"{RECIPE}:{loss.location.line}:{loss.location.column}: ")
        assert result.validate(loss.witness)
        assert not source.validate(loss.witness)


def test_schematron_makes_it_exact():
    output = Schema.parse(BADGE, "rnc").convert("xsd", schematron="badge.sch")
    assert output.schematron == output.files["badge.sch"]
    assert output.embedded_schematron is None
    assert repr(output) == "<Output files=['schema.xsd', 'badge.sch'] fidelity='exact' losses=0>"


def test_no_file_takes_the_place_of_another():
    with pytest.raises(UsageError, match="two files"):
        Schema.parse(BADGE, "rnc").convert("xsd", schematron="schema.xsd")


def test_losses_past_the_limit_are_counted():
    parts = ", ".join(f"element {name} {{ attribute {name} {{ text }} | attribute y {{ text }} }}" for name in "abcdef")
    schema = Schema.parse(f"element all {{ {parts} }}", "rnc")
    partial = schema.convert("xsd", losses_per_kind=1)
    assert schema.convert("xsd").unexamined == {}
    assert len(partial.report.losses) + partial.unexamined["attribute-choice"] == 6


def test_a_report_is_stored_and_serves_as_a_baseline():
    report = Schema.load(RECIPE).convert("xsd").report
    assert Report.from_json(report.to_json()) == report
    assert report.losses_since(report) == ()
    assert report.losses_since(dataclasses.replace(report, losses=report.losses[:1])) == report.losses[1:]
    with pytest.raises(FileError, match="not a report"):
        Report.from_json("{}")


def test_a_path_need_not_be_utf_8():
    path = Path(os.fsdecode(b"caf\xe9.rnc"))
    path.write_text(BADGE)
    report = Schema.load(path).convert("xsd").report
    assert report.losses[0].location.file == path
    assert "caf\ufffd.rnc" in report.to_json()


def test_an_input_is_never_overwritten():
    before = Path(RECIPE).read_bytes()
    with pytest.raises(FileError, match="one of the inputs"):
        Schema.load(RECIPE).convert("rnc", file_name="recipe.rnc", indent=7).write_to(Path("grammars"))
    assert Path(RECIPE).read_bytes() == before


def test_a_schema_in_memory_protects_no_file():
    for name in "ab":
        Schema.parse(f"element {name} {{ empty }}", "rnc").simplify().write_to(".")
        assert f"element {name}" in Path("schema.rnc").read_text()


def test_an_output_can_go_to_another_process():
    output = Schema.load(RECIPE).convert("xsd")
    assert pickle.loads(pickle.dumps(output)) == output


def test_simplify():
    small = Schema.load("grammars/ferry.rtg").simplify()
    assert (small.syntax, small.report.fidelity) == ("rtg", "exact")
    assert small.after.elements < small.before.elements
    assert (small.before.class_, small.after.class_) == ("rtg", "urcg")


POND = """start = pond
## Still water.
pond = element pond { attribute depth { text }?, animals }
animals = element frog { attribute id { xsd:ID }? }*, element newt { empty }*, element toad { empty }*"""


def test_the_smallest_form_without_documentation():
    pond = Schema.parse(POND, "rnc")
    assert "animals" in pond.simplify().text
    assert "Still water" in pond.simplify(strip=None).text
    assert "animals" not in pond.simplify(smallest=True).text
    assert "Still water" not in pond.simplify(strip="documentation").text
    with pytest.raises(UsageError, match="`all` is not one of"):
        pond.simplify(strip="all")


def test_examples_are_texts_paths_folders_and_files():
    Path("ponds").mkdir()
    Path("ponds/a.xml").write_text("<pond><newt/></pond>")
    examples = ["<pond><frog/></pond>", Path("ponds"), io.BytesIO(b"<pond depth='1'/>")]
    subset = Schema.parse(POND, "rnc").simplify(examples=iter(examples), indent=4)
    assert all(name in subset.text for name in ["frog", "newt", "depth"])
    assert "toad" not in subset.text
    assert [(loss.kind, loss.direction) for loss in subset.report.losses] == [("subset", "narrower")]
    assert Path("ponds/a.xml") in subset.inputs


def test_an_example_must_be_valid():
    pond = Schema.parse(POND, "rnc")
    twins = "<pond><frog id='a'/><frog id='a'/></pond>"
    with pytest.raises(FileError, match=r"<example 1>:1:27: the schema rejects this example.*--no-ids"):
        pond.simplify(examples=[twins])
    assert "newt" not in pond.simplify(examples=[twins], validation={"ignore_ids": True}).text
    with pytest.raises(TypeError, match="`examples` must be a list"):
        pond.simplify(examples=twins)


def test_dropped_names_and_scope():
    assert "toad" not in Schema.parse(POND, "rnc").simplify(drop=["toad"]).text
    xsd = Schema.parse(POND, "rnc").convert("xsd", global_elements=True).text
    pond = Schema.parse(xsd, "xsd", roots=["pond"])
    assert 'ref="frog"' in pond.simplify(keep_global=True).text
    assert 'ref="frog"' not in pond.simplify().text


def test_rewrite():
    choir = Schema.load("grammars/choir.rtg")
    output = choir.rewrite(["determinize", "stg"], "rnc")
    assert [line.split(":")[0] for line in output.trace] == ["determinize", "stg"]
    assert (output.syntax, output.report.losses[0].kind) == ("rnc", "competing-types")
    assert choir.rewrite("stg") == choir.rewrite(["stg"])


@pytest.mark.parametrize(
    ("operation", "accepted"), [(Schema.union, "abc"), (Schema.intersect, "b"), (Schema.subtract, "a")]
)
def test_set_operations(operation, accepted):
    first = Schema.parse("element a { empty } | element b { empty }", "rnc")
    second = Schema.parse("<!ELEMENT b EMPTY> <!ELEMENT c EMPTY>", "dtd")
    output = operation(first, second)
    result = Schema.parse(output.text, "rnc")
    assert [name for name in "abc" if result.validate(f"<{name}/>")] == list(accepted)
    assert not output.accepts_nothing


def test_an_empty_result_says_so():
    schema = Schema.parse(BADGE, "rnc")
    assert schema.subtract(schema).accepts_nothing
