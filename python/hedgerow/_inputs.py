"""Python's many forms of a file, brought to the few that the native module takes."""

import codecs
import io
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Protocol, TypeAlias


class BinaryFile(Protocol):
    """Anything that is read as `open(path, "rb")` is."""

    def read(self, size: int, /) -> bytes: ...


StrPath: TypeAlias = str | os.PathLike[str]
Content: TypeAlias = str | bytes | bytearray | memoryview
Document: TypeAlias = Content | os.PathLike[str] | BinaryFile
# The keys of a `Mapping` are invariant, so each kind of key needs its own.
Files: TypeAlias = Mapping[str, Content] | Mapping[Path, Content] | Callable[[Path], Content]
NativeDocument: TypeAlias = bytes | str | Callable[[int], bytes]

_DECLARES_UTF_16 = re.compile(r"""<\?xml\s[^>]*encoding\s*=\s*["']utf-16""", re.IGNORECASE)


def encoded(content: Content) -> bytes:
    """The bytes of a file. A `str` gets a byte-order mark, which overrules the encoding that it once had."""
    if isinstance(content, bytes):
        return content
    if isinstance(content, bytearray | memoryview):
        return bytes(content)
    if not isinstance(content, str):
        raise TypeError(f"expected `str` or `bytes`, not `{type(content).__name__}`")
    text = content.removeprefix("\ufeff")
    # A mark of another width than the declaration's would make it ill-formed. The parser reports a lone surrogate.
    if _DECLARES_UTF_16.match(text):
        return text.encode("utf-16", "surrogatepass")
    return codecs.BOM_UTF8 + text.encode("utf-8", "surrogatepass")


def native_document(document: Document) -> NativeDocument:
    """The document's bytes, its path as a `str`, or the function that reads it."""
    if isinstance(document, str | bytes | bytearray | memoryview):
        return encoded(document)
    if isinstance(document, os.PathLike):
        return os.fsdecode(document)
    if isinstance(document, io.TextIOBase) or not hasattr(document, "read"):
        raise TypeError(f"a document is `str`, `bytes`, a `Path` or a binary file, not `{type(document).__name__}`")
    return document.read


def reader(files: Files) -> Callable[[Path], bytes]:
    """A function that gives the bytes of each file, or raises `FileNotFoundError`."""
    if not isinstance(files, Mapping):
        return lambda path: encoded(files(path))
    contents = {os.path.normpath(path): content for path, content in files.items()}

    def read(path: Path) -> bytes:
        try:
            return encoded(contents[os.path.normpath(path)])
        except KeyError:
            raise FileNotFoundError(path) from None

    return read
