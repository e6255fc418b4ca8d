"""The keyword arguments that several methods share. Every key is optional."""

from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict

from hedgerow._inputs import Document, StrPath


class InferOptions(TypedDict, total=False):
    """Those of the `LoadOptions` that count for example documents."""

    roots: Iterable[str]
    catalogs: Iterable[StrPath]
    ignore_system_catalogs: bool
    encoding: str | None


class LoadOptions(InferOptions, total=False):
    """How to read a schema.

    Attributes:
        roots: The elements that may be the root: `name`, `prefix:name` or `{namespace}name`.
        catalogs: OASIS XML catalogs, which map URLs to local files.
        ignore_system_catalogs: Leave out those of `XML_CATALOG_FILES`, or else the system's.
        encoding: The encoding of files that neither mark nor declare one, if not UTF-8.
        dtd_namespace: The default namespace of a DTD that has none, or leaves it open.
        dtd_prefixes: The namespace for each prefix that a DTD does not declare, or leaves open.
        allow_module: Load RELAX NG that is no whole schema, which can then go between `rnc` and `rng` only.
        closed_attributes: In RELAX Core, forbid the attributes that are not declared.
        rules: Heed the Schematron rules that the schema embeds, and those that a document's `xml-model` names.
        rules_from: Further files whose rules count: Schematron, or schemas that embed it.
        phase: The phase of the rules, if not their default one. `#ALL` makes every pattern active.
    """

    dtd_namespace: str | None
    dtd_prefixes: Mapping[str, str]
    allow_module: bool
    closed_attributes: bool
    rules: bool
    rules_from: Iterable[StrPath]
    phase: str | None


class OutputOptions(TypedDict, total=False):
    """How to write a schema.

    Attributes:
        file_name: The name of the main file, by which the others refer to it; `schema` and the extension by default.
        folder: Where the files will be, if not beside the source. A DTD finds its external entities from there.
        flatten: Put modules into one file. An XSD still has one for each namespace.
        modules: Give each module of the source a file, also in another family of syntaxes.
        plain: From an XSD, leave out the `xsi:type` alternatives that no abstract type needs.
        schematron: The name of a file of rules for what an XSD 1.0 or a DTD cannot say. The verdict then covers both.
        binding: The language of that file: `xslt` for XPath 1.0, which is the default, or `xslt2`.
        embedded_schematron: The name of a file for the rules in the source's annotations.
        indent: Spaces for each level, up to 16; 2 by default.
        width: Where lines wrap; 100 by default.
        process_contents: How an XSD's element wildcards treat what they match; `skip` by default.
        global_elements: In an XSD, declare globally every element that can be.
        standard_attributes: Keep an XSD loadable after the usual xml.xsd and xlink.xsd, even if it is then not exact.
        jaxb: In an XSD, add JAXB 2 annotations where xjc would give two members one name.
        keep_lax_wildcards: In a subset of an XSD, keep every declaration that a lax wildcard could look up.
        keep_roots: In an XSD of an inferred schema, make no element global but the roots of the examples.
        losses_per_kind: Stop examining a kind of loss once so many have a witness. That is faster on large schemas.
        read_back: Read the result again, and prove that it says what was meant; true by default.
    """

    file_name: str
    folder: StrPath | None
    flatten: bool
    modules: bool
    plain: bool
    schematron: str | None
    binding: Literal["xslt", "xslt2"]
    embedded_schematron: str | None
    indent: int
    width: int
    process_contents: Literal["skip", "lax", "strict"]
    global_elements: bool
    standard_attributes: bool
    jaxb: bool
    keep_lax_wildcards: bool
    keep_roots: bool
    losses_per_kind: int | None
    read_back: bool


class ValidateOptions(TypedDict, total=False):
    """How to validate documents.

    Attributes:
        ignore_ids: Do not check IDs, their references, or an XSD's keys.
        types: Record each element's definitions in `Validation.elements`.
        external_entities: Read a document's external DTD and entities, from local files and the schema's catalogs.
        xinclude: Resolve XInclude first, from those too. A document that is no `Path` includes from the current folder.
        svrl: Write what Schematron rules find as SVRL too, in `Validation.svrl`.
        encoding: The encoding of documents that neither mark nor declare one, if not UTF-8.
    """

    ignore_ids: bool
    types: bool
    external_entities: bool
    xinclude: bool
    svrl: bool
    encoding: str | None


class SimplifyOptions(OutputOptions, total=False):
    """How to simplify a schema, beside the `OutputOptions`. With `examples` or `drop`, the result is a subset.

    Attributes:
        smallest: Write definitions out where that is shorter, and give a definition to each part that is repeated.
        strip: Leave out documentation and comments, or those and all other annotations.
        examples: Keep only what these documents use, and what the schema requires. A `str` is XML, and a `Path` may be
            a folder.
        validation: How the examples are read and validated.
        drop: Take these elements and attributes out wherever they are optional. `@name` means only the attribute.
        keep_global: In a subset of an XSD, leave global elements global, although each may then be the root.
    """

    smallest: bool
    strip: Literal["documentation", "annotations"] | None
    examples: Iterable[Document]
    validation: ValidateOptions
    drop: Iterable[str]
    keep_global: bool
