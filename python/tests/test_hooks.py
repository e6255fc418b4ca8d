"""Runs each hook's command line as pre-commit puts it together: the entry, the user's `args`, then the files."""

import re
import shlex
from pathlib import Path

import pytest
import yaml


@pytest.fixture
def hook(checkout, command):
    hooks = {hook["id"]: hook for hook in yaml.safe_load((checkout / ".pre-commit-hooks.yaml").read_text())}

    def run(name, args, changed):
        chosen = hooks[name]
        program, *entry = shlex.split(chosen["entry"])
        files = [file for file in changed if re.search(chosen.get("files", ""), file)]
        assert program == "hedgerow"
        return command(*entry, *args, *(files if chosen.get("pass_filenames", True) else []))

    return run


def test_check(hook, command):
    args = ["grammars/recipe.rnc", "recipe.xsd"]
    command("convert", *args)
    assert hook("hedgerow-check", args, args).returncode == 0
    Path("recipe.xsd").write_text("stale\n")
    done = hook("hedgerow-check", args, args)
    assert (done.returncode, Path("recipe.xsd").read_text()) == (1, "stale\n")
    assert "-stale" in done.stdout


def test_fmt(hook):
    Path("pot.rnc").write_text("element pot{text}")
    changed = ["pot.rnc", "grammars/memo.dtd"]
    assert hook("hedgerow-fmt", ["--check"], changed).returncode == 1
    assert hook("hedgerow-fmt", [], changed).returncode == 0
    assert Path("pot.rnc").read_text() == "element pot { text }\n"


def test_validate(hook):
    args = ["grammars/recipe.rnc"]
    assert hook("hedgerow-validate", args, ["grammars/documents/soup.xml", "grammars/memo.dtd"]).returncode == 0
    done = hook("hedgerow-validate", args, ["grammars/documents/burnt.xml"])
    assert done.returncode == 1
    assert "grammars/documents/burnt.xml:3:19: error" in done.stderr


def test_validate_without_a_schema(hook):
    Path("good.xml").write_text("<!DOCTYPE a [<!ELEMENT a EMPTY>]><a/>")
    Path("bad.xml").write_text("<!DOCTYPE a [<!ELEMENT a EMPTY>]><a>text</a>")
    assert hook("hedgerow-validate", [], ["good.xml"]).returncode == 0
    assert hook("hedgerow-validate", [], ["good.xml", "bad.xml"]).returncode == 1
