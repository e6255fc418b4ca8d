import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

import hedgerow
from hedgerow import Schema, _native


@pytest.mark.parametrize(("literal", "members"), _native.names())
def test_a_literal_has_the_members_of_its_enum(literal, members):
    assert sorted(get_args(getattr(hedgerow, literal))) == sorted(members)


@pytest.mark.parametrize(
    ("options", "call"),
    [
        (hedgerow.FormatOptions, lambda keywords: hedgerow.format_text("a = b", "rnc", **keywords)),
        (hedgerow.LoadOptions, lambda keywords: Schema.load("grammars/memo.dtd", **keywords)),
        (hedgerow.SimplifyOptions, lambda keywords: Schema.load("grammars/memo.dtd").simplify(**keywords)),
        (hedgerow.OutputOptions, lambda keywords: Schema.load("grammars/memo.dtd").convert("xsd", **keywords)),
        (hedgerow.ValidateOptions, lambda keywords: Schema.load("grammars/memo.dtd").validate("<a/>", **keywords)),
    ],
)
def test_every_typed_keyword_is_known_and_documented(options, call):
    inherited = hedgerow.OutputOptions.__doc__ if options is hedgerow.SimplifyOptions else ""
    for name in options.__annotations__:
        assert f"{name}:" in options.__doc__ + inherited
        with pytest.raises(TypeError, match=f"^argument `{name}`"):
            call({name: object()})


def test_the_package_lists_its_names():
    code = "import hedgerow; assert 'Schema' in dir(hedgerow)", "from hedgerow import *; Schema"
    for line in code:
        subprocess.run([sys.executable, "-c", line], check=True)
    assert not hasattr(hedgerow, "Scheme")


def test_a_users_type_checker_sees_the_types():
    lines = [
        "import hedgerow",
        "schema = hedgerow.Schema.load('a.rnc', roots=['a'], files={'a.rnc': ''})",
        "text: str = schema.convert('xsd', flatten=True).text",
        "schema.convert('xds')",
        "schema.convert('xsd', flaten=True)",
        "schema.convert('xsd').report.fidelity == 'exakt'",
        "hedgerow.Scheme",
    ]
    Path("user.py").write_text("\n".join(lines))
    printed = subprocess.run([sys.executable, "-m", "mypy", "--strict", "user.py"], capture_output=True, text=True)
    wrong = [line.split(":")[1] for line in printed.stdout.splitlines() if ": error:" in line]
    assert wrong == ["4", "5", "6", "7"], printed.stdout
