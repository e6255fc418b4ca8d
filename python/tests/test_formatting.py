from pathlib import Path

import pytest

import hedgerow
from hedgerow import format_file, format_text


def test_a_text_comes_back_in_its_own_form():
    assert format_text("é=b # Why.\r\n", "rnc") == "é = b # Why.\r\n"
    assert format_text("\ufeffa=b", "rnc") == "\ufeffa = b\n"
    assert format_text("é=b".encode("utf-16"), "rnc") == "é = b\n".encode("utf-16")
    assert format_text(bytearray(b"\xc9=B"), "rtg", encoding="latin1") == b"\xc9 = B\n"
    assert format_text("element a{text}", "rnc", indent=1, width=10) == "element a {\n text\n}\n"


@pytest.mark.parametrize("declared", ["ISO-8859-1", "UTF-16"])
def test_a_str_is_not_decoded_again(declared):
    text = f"<?xml version='1.0' encoding='{declared}'?>\n<schema xmlns='http://www.w3.org/2001/XMLSchema' id='€'/>\n"
    assert format_text(text.replace("\n", ""), "xsd") == text


def test_a_file_is_formatted_in_place():
    path = Path("pot.rnc")
    path.write_text("include'absent.rnc'")
    assert (format_file(path, check=True), path.read_text()) == (True, "include'absent.rnc'")
    assert (format_file(path), path.read_text()) == (True, "include 'absent.rnc'\n")
    assert format_file("pot.rnc", "rnc") is False


def test_errors():
    Path("open.rnc").write_text("a =\n (b")
    with pytest.raises(hedgerow.SchemaError) as raised:
        format_file("open.rnc")
    assert (raised.value.file, raised.value.line, raised.value.column) == (Path("open.rnc"), 2, 4)
    with pytest.raises(hedgerow.UsageError, match="only rnc, rng, xsd and rtg"):
        format_file("grammars/memo.dtd")
    with pytest.raises(TypeError, match="unexpected keyword argument `flatten`"):
        format_text("a = b", "rnc", flatten=True)
