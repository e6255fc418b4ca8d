"""The class at which everything starts."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Unpack, final, get_args

from hedgerow import _native
from hedgerow._classification import Classification
from hedgerow._comparison import Comparison
from hedgerow._diagnostics import Diagnostic
from hedgerow._documents import Cover, Sample, Validation
from hedgerow._inputs import Content, Document, Files, NativeDocument, StrPath, native_document, reader
from hedgerow._names import InputSyntax, Pass, Requirement, Syntax
from hedgerow._options import InferOptions, LoadOptions, OutputOptions, SimplifyOptions, ValidateOptions
from hedgerow._output import Output, Simplified


@final
class Schema:
    """A schema in any syntax, with all that it includes. Make one with `load`, `parse`, `for_document` or `infer`.

    It never changes, and its methods release the interpreter lock, so threads can share it. Methods that write a
    schema take the keywords of `OutputOptions`. Where their `syntax` is optional, it is this schema's own, or `rnc`
    if that is only read.
    """

    __slots__ = ("__weakref__", "_loaded")

    def __init__(self, loaded: _native.Schema, /) -> None:
        if not isinstance(loaded, _native.Schema):
            raise TypeError("make a `Schema` with `Schema.load(path)` or `Schema.parse(text, syntax)`")
        self._loaded = loaded

    @staticmethod
    def load(
        path: StrPath, syntax: InputSyntax | None = None, *, files: Files | None = None, **options: Unpack[LoadOptions]
    ) -> Schema:
        """Load the schema in a file, in the syntax of its extension unless one is named.

        With `files`, nothing is read from the disk. That is a mapping from paths to contents, or a function that gives
        the content for a `Path` and raises `FileNotFoundError` if there is none.
        """
        return Schema(_native.Schema.load(path, syntax, None if files is None else reader(files), options))

    @staticmethod
    def parse(text: Content, syntax: InputSyntax, **options: Unpack[LoadOptions]) -> Schema:
        """Read a schema that is one text, and refers to no other. Messages call it `<string>`."""
        return Schema.load("<string>", syntax, files={"<string>": text}, **options)

    @staticmethod
    def for_document(path: StrPath, **options: Unpack[LoadOptions]) -> Schema:
        """Load the schema that the document in a file names, by `xml-model`, `xsi:schemaLocation` or its DOCTYPE.

        With several `xml-model` instructions it is the first one's schema, but validates against them all.
        """
        return Schema(_native.Schema.for_document(path, options))

    @staticmethod
    def infer(
        documents: Iterable[Document], *, external_entities: bool = False, **options: Unpack[InferOptions]
    ) -> Schema:
        """Learn a schema that accepts all these documents. Each is given as for `validate`, so a `str` is XML."""
        return Schema(_native.Schema.infer(_documents("documents", documents), external_entities, options))

    @property
    def syntax(self) -> InputSyntax:
        """The syntax that it was read in."""
        return self._loaded.syntax()

    @property
    def files(self) -> tuple[Path, ...]:
        """Every file that was read: the schema first, then its modules and catalogs."""
        return self._loaded.files()

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What is amiss in it, but did not stop the reading."""
        return self._loaded.warnings()

    @property
    def breaches(self) -> tuple[Diagnostic, ...]:
        """Where it breaks its specification, though its meaning is clear. These are the last of the `warnings` too."""
        return self._loaded.breaches()

    def convert(self, syntax: Syntax, **options: Unpack[OutputOptions]) -> Output:
        """Write it in a syntax. What that cannot say is no error, but a loss in the output's `report`."""
        return self._loaded.convert(syntax, options)

    def simplify(self, syntax: Syntax | None = None, **options: Unpack[SimplifyOptions]) -> Simplified:
        """Write a smaller schema that accepts the same documents, or with `examples` or `drop` a subset."""
        examples = _documents("examples", options.pop("examples", ()))
        return self._loaded.simplify(self._target(syntax), examples, options)

    def rewrite(
        self, passes: Pass | Iterable[Pass], syntax: Syntax | None = None, **options: Unpack[OutputOptions]
    ) -> Output:
        """Run a pass, or several in order, and write the result."""
        names = [passes] if isinstance(passes, str) else list(passes)
        return self._loaded.rewrite(names, self._target(syntax), options)

    def union(self, other: Schema, syntax: Syntax | None = None, **options: Unpack[OutputOptions]) -> Output:
        """Write a schema for the documents that either accepts."""
        return self._loaded.union(_operand(other), self._target(syntax), options)

    def intersect(self, other: Schema, syntax: Syntax | None = None, **options: Unpack[OutputOptions]) -> Output:
        """Write a schema for the documents that both accept."""
        return self._loaded.intersect(_operand(other), self._target(syntax), options)

    def subtract(self, other: Schema, syntax: Syntax | None = None, **options: Unpack[OutputOptions]) -> Output:
        """Write a schema for the documents that this one accepts and the other does not."""
        return self._loaded.subtract(_operand(other), self._target(syntax), options)

    def compare(
        self,
        new: Schema,
        *,
        limit: int = 10,
        namespaces: Mapping[str, str] | Iterable[tuple[str, str]] = (),
        require: Requirement | None = None,
        baseline: Comparison | Content | os.PathLike[str] | None = None,
    ) -> Comparison:
        """Compare this schema, as the old one, with a new one: every change, and `limit` differences each way.

        Args:
            namespaces: Old namespaces, each with the new one that is to count as the same, for the relation too.
                `""` is no namespace.
            require: What `Comparison.gate` is to check. With a baseline, the default is `wider`.
            baseline: An earlier comparison, whose changes do not count against the requirement. A `str` or `bytes` is
                its JSON, and a `Path` names a file that holds that.
        """
        pairs = list(namespaces.items() if isinstance(namespaces, Mapping) else namespaces)
        if isinstance(baseline, Comparison):
            baseline = baseline.to_json()
        if not isinstance(baseline, Content | os.PathLike | None):
            raise TypeError(f"a baseline is a `Comparison`, its JSON or a `Path`, not `{type(baseline).__name__}`")
        known = None if baseline is None else native_document(baseline)
        return self._loaded.compare(_operand(new), limit, pairs, require, known)

    def validate(self, document: Document, **options: Unpack[ValidateOptions]) -> Validation:
        """Validate one document. One that is invalid or ill-formed gives a false result, and no exception.

        A `str` or `bytes` is the document itself, never a path. A `Path` or an open binary file is streamed.
        """
        found = self._loaded.validate(native_document(document), options)
        if isinstance(document, str) and "<" not in document:
            hint = " (a `str` is the document itself; name a file with a `Path`)"
            return replace(found, problems=tuple(replace(one, message=one.message + hint) for one in found.problems))
        return found

    def validate_files(self, paths: Iterable[StrPath], **options: Unpack[ValidateOptions]) -> dict[Path, Validation]:
        """Validate files on all cores, and give the results in their order. The first unreadable one raises."""
        if isinstance(paths, str | os.PathLike):
            raise TypeError("`paths` must be a list of paths, not one")
        return self._loaded.validate_files(list(paths), options)

    def classify(self) -> Classification:
        """Find the classes of the grammar and of its language, its ambiguity, and its nondeterministic models."""
        return self._loaded.classify()

    def sample(self, count: int = 1, *, seed: int = 0) -> list[str]:
        """Make valid documents, the same for the same seed. There are fewer than `count` only if none is found."""
        return self._loaded.sample(count, seed)

    def cover(self, *, seed: int = 0) -> Cover:
        """Make a small set of valid documents that uses every element and every attribute."""
        return self._loaded.cover(seed)

    def minimal_sample(self, element: str | None = None, *, seed: int = 0) -> Sample:
        """Make a valid document with only what is required, or the smallest one that has the `element`."""
        return self._loaded.minimal_sample(element, seed)

    def full_sample(self, *, seed: int = 0) -> Sample:
        """Make a valid document with every optional part once. Its notes say where that would have been vast."""
        return self._loaded.full_sample(seed)

    def graph(self, element: str | None = None) -> str:
        """Graphviz DOT of which elements hold which, or of the automaton of one element's children."""
        return self._loaded.graph(element)

    def __repr__(self) -> str:
        return f"<Schema file={str(self.files[0])!r} syntax={self.syntax!r}>"

    def _target(self, syntax: Syntax | None) -> str:
        if syntax is not None:
            return syntax
        return self.syntax if self.syntax in get_args(Syntax) else "rnc"


def _documents(parameter: str, documents: Iterable[Document]) -> Iterable[NativeDocument]:
    if isinstance(documents, str | bytes | os.PathLike) or hasattr(documents, "read"):
        raise TypeError(f"argument `{parameter}` must be a list of documents, not one")
    if not isinstance(documents, Iterable):
        raise TypeError(f"argument `{parameter}` must be a list of documents, not `{type(documents).__name__}`")
    return map(native_document, documents)


def _operand(schema: Schema) -> _native.Schema:
    if not isinstance(schema, Schema):
        raise TypeError(f"expected a `Schema`, not `{type(schema).__name__}`")
    return schema._loaded
