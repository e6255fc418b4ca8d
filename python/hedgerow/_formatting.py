"""Laying out schema files, as `hedgerow fmt` does."""

from typing import Literal, TypeAlias, TypedDict, Unpack, overload

from hedgerow import _native
from hedgerow._inputs import Content, StrPath, encoded

FormatSyntax: TypeAlias = Literal["rnc", "rng", "xsd", "xsd11", "rtg"]


class FormatOptions(TypedDict, total=False):
    """How to lay out a schema.

    Attributes:
        indent: Spaces for each level; 2 by default, and at most 16.
        width: The width at which lines wrap where they can; 100 by default.
        encoding: The encoding of bytes that neither mark nor declare one, if not UTF-8.
    """

    indent: int
    width: int
    encoding: str | None


@overload
def format_text(text: str, syntax: FormatSyntax, **options: Unpack[FormatOptions]) -> str: ...
@overload
def format_text(
    text: bytes | bytearray | memoryview, syntax: FormatSyntax, **options: Unpack[FormatOptions]
) -> bytes: ...
def format_text(text: Content, syntax: FormatSyntax, **options: Unpack[FormatOptions]) -> str | bytes:
    """The text of one schema file, with nothing changed but white space that means nothing.

    It may be a lone module. Its line ends and byte-order mark stay, and bytes keep their encoding.
    """
    if not isinstance(text, str):
        return _native.format_bytes(encoded(text), syntax, options)
    # The mark overrules the encoding that the text declares. The parser reports a lone surrogate.
    marked = "\ufeff" + text.removeprefix("\ufeff")
    result = _native.format_bytes(marked.encode("utf-8", "surrogatepass"), syntax, options).decode()
    return result if text.startswith("\ufeff") else result.removeprefix("\ufeff")


def format_file(
    path: StrPath, syntax: FormatSyntax | None = None, *, check: bool = False, **options: Unpack[FormatOptions]
) -> bool:
    """Lay out a file in place, in the syntax of its extension unless one is named. Return whether that changes it.

    The file is replaced whole or not at all, and only if it changes. With `check`, it is never written.
    """
    return _native.format_file(path, syntax, check, options)
