"""The library's enums, as the strings that the command line and its JSON use. A later release may add to each."""

from typing import Literal, TypeAlias

Syntax: TypeAlias = Literal["rnc", "rng", "xsd", "dtd", "rtg", "xsd11", "trex", "rlx", "xduce"]
InputSyntax: TypeAlias = Literal[Syntax, "dsd", "xml", "wsdl", "sch"]
Fidelity: TypeAlias = Literal["exact", "wider", "narrower", "different", "unproven"]
Severity: TypeAlias = Literal["error", "warning", "information"]
Relation: TypeAlias = Literal["equal", "wider", "narrower", "different", "unknown"]
Requirement: TypeAlias = Literal["equal", "wider", "narrower"]
Section: TypeAlias = Literal["breaking", "undecided", "widening", "xsi-type", "defaults-and-keys", "neutral"]
Class: TypeAlias = Literal["ltg", "stg", "rcg", "urcg", "grcg", "usg", "rtg"]
Pass: TypeAlias = Literal["nf1", "reduce", "merge", "determinize", "disambiguate", "grcg", "urcg", "rcg", "stg", "ltg"]
LossKind: TypeAlias = Literal[
    "competing-types",
    "nondeterministic-content",
    "interleave",
    "attribute-choice",
    "mixed-content",
    "wildcard",
    "root",
    "root-wildcard",
    "datatype",
    "counter",
    "budget",
    "namespace",
    "assertion",
    "xsi-type",
    "subset",
]
ChangeKind: TypeAlias = Literal[
    "element-added",
    "element-removed",
    "attribute-added",
    "attribute-removed",
    "attribute-required",
    "attribute-optional",
    "value-added",
    "value-removed",
    "text-added",
    "text-removed",
    "count-narrowed",
    "count-widened",
    "count-changed",
    "range-narrowed",
    "range-widened",
    "range-changed",
    "type-changed",
    "type-added",
    "type-removed",
    "type-renamed",
    "base-changed",
    "order-changed",
    "root-added",
    "root-removed",
    "wildcard-changed",
    "namespace-changed",
    "rule-added",
    "rule-removed",
    "rule-changed",
    "default-changed",
    "id-changed",
    "key-added",
    "key-removed",
    "key-changed",
    "content-changed",
]
