"""Single edits of a RELAX NG or XSD schema, each with the kind of change that `compare` should list for it."""

import copy
from collections.abc import Callable
from dataclasses import dataclass

from lxml import etree

RNG = "http://relaxng.org/ns/structure/1.0"
XS = "http://www.w3.org/2001/XMLSchema"
PREFIXES = {"r": RNG, "xs": XS}

Node = etree._Element


@dataclass(frozen=True)
class Edit:
    kind: str
    # The nodes that it can be made on.
    xpath: str
    make: Callable[[Node], None]

    def places(self, root: Node) -> list[Node]:
        found = root.xpath(self.xpath, namespaces=PREFIXES)
        return [node for node in found if isinstance(node, Node)] if isinstance(found, list) else []


def remove(node: Node) -> None:
    parent = node.getparent()
    assert parent is not None
    parent.remove(node)


def swap(node: Node) -> None:
    node.addprevious(next(node.itersiblings(f"{{{RNG}}}*", f"{{{XS}}}*")))


def renamed(local: str) -> Callable[[Node], None]:
    return lambda node: setattr(node, "tag", f"{{{RNG}}}{local}")


def with_attribute(name: str, value: str) -> Callable[[Node], None]:
    return lambda node: node.set(name, value)


def parsed(markup: str) -> Node:
    return etree.fromstring(f'<all xmlns="{RNG}" xmlns:xs="{XS}">{markup}</all>')[0]


def followed_by(markup: str) -> Callable[[Node], None]:
    return lambda node: node.addnext(parsed(markup))


def holding(markup: str) -> Callable[[Node], None]:
    return lambda node: node.insert(0, parsed(markup))


def another_value(node: Node) -> None:
    other = copy.deepcopy(node)
    other.text = "added"
    node.addnext(other)


def shorter(node: Node) -> None:
    node.set("value", str(int(node.get("value", "1")) - 1))


TO_ELEMENT = "r:ref[@name = //r:define[r:element]/@name]"
# RELAX NG has no count on a reference, so `optional` and its like must hold just that.
ONLY = "[count(r:*) = 1]"
IN_ORDER = "//r:define//*[self::r:group or self::r:element]"

OF_RELAX_NG = [
    Edit("element-removed", f"//r:define//r:choice[count(r:*) > 2]/{TO_ELEMENT}", remove),
    Edit(
        "element-added",
        f"{IN_ORDER}/r:*[{TO_ELEMENT}]",
        followed_by('<optional><element name="added"><empty/></element></optional>'),
    ),
    Edit("attribute-required", f"//r:define//r:optional{ONLY}[r:attribute]", renamed("group")),
    Edit("attribute-removed", f"//r:define//*[count(r:*) > 2]/r:optional{ONLY}[r:attribute]", remove),
    Edit(
        "attribute-added",
        f"//r:define//r:optional{ONLY}[r:attribute][not(parent::r:choice)]",
        followed_by('<attribute name="added"/>'),
    ),
    Edit("value-removed", "//r:define//r:choice[count(r:value) > 2]/r:value", remove),
    Edit("value-added", "//r:define//r:choice[count(r:value) > 1]/r:value[not(@type)]", another_value),
    Edit("count-narrowed", f"//r:define//r:zeroOrMore{ONLY}[{TO_ELEMENT}]", renamed("oneOrMore")),
    Edit("count-widened", f"//r:define//r:oneOrMore{ONLY}[{TO_ELEMENT}]", renamed("zeroOrMore")),
    Edit("order-changed", f"{IN_ORDER}/r:*[{TO_ELEMENT}][following-sibling::r:*[1][{TO_ELEMENT}]]", swap),
    Edit(
        "range-narrowed",
        "//r:define//r:data[not(*)][contains(@type, 'nteger')]",
        holding('<param name="maxInclusive">99</param>'),
    ),
]

PARTICLE = "//xs:sequence/xs:element"
ATTRIBUTE = "//xs:*[not(self::xs:restriction or self::xs:schema)]/xs:attribute"

OF_XSD = [
    Edit("element-removed", PARTICLE, remove),
    Edit("element-added", PARTICLE, followed_by('<xs:element name="Added" type="xs:string" minOccurs="0"/>')),
    Edit("attribute-required", f"{ATTRIBUTE}[not(@default or @use = 'required')]", with_attribute("use", "required")),
    Edit("attribute-removed", ATTRIBUTE, remove),
    Edit("attribute-added", ATTRIBUTE, followed_by('<xs:attribute name="added" use="required"/>')),
    Edit("value-removed", "//xs:enumeration[preceding-sibling::xs:enumeration]", remove),
    Edit("count-narrowed", f"{PARTICLE}[@minOccurs = '0']", with_attribute("minOccurs", "1")),
    Edit("count-narrowed", f"{PARTICLE}[@maxOccurs = 'unbounded']", with_attribute("maxOccurs", "3")),
    Edit("count-widened", f"{PARTICLE}[not(@maxOccurs != '1')]", with_attribute("maxOccurs", "unbounded")),
    Edit("order-changed", f"{PARTICLE}[following-sibling::xs:*[1][self::xs:element]]", swap),
    Edit("range-narrowed", "//xs:maxLength[@value > 1]", shorter),
]


def definition_of(node: Node) -> str:
    """The name of the definition, or of the global component, that holds the node."""
    named = node.xpath("(ancestor::r:define[1] | ancestor::xs:*[parent::xs:schema])/@name", namespaces=PREFIXES)
    return str(named[0]) if isinstance(named, list) and named else "start"
