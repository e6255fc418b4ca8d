"""Random schemas that use the constructs of XSD 1.1 side by side. Many are incorrect, and the caller draws again."""

import itertools
from random import Random

SIMPLE_TYPES = ["xs:int", "xs:string", "xs:dateTimeStamp", "xs:dayTimeDuration", "xs:anyURI", "t:Small", "t:Either"]
WILDCARDS = [
    "namespace='##other'",
    "namespace='urn:x'",
    "namespace='##any'",
    "notNamespace='##targetNamespace'",
    "notNamespace='urn:x ##local'",
    "notQName='##defined'",
    "notQName='t:a ##definedSibling'",
]
COUNTS = ["", "", "", "minOccurs='0'", "minOccurs='0'", "maxOccurs='2'", "minOccurs='0' maxOccurs='unbounded'"]

# No edit has a reason to touch this, so it must come out as it went in.
BYSTANDER = """
<xs:element name='bystander' type='t:Bystander'>
  <xs:key name='untouched'><xs:selector xpath='t:item'/><xs:field xpath='@number'/></xs:key>
</xs:element>
<xs:complexType name='Bystander'><xs:openContent mode='none'/>
<xs:sequence><xs:element name='item' maxOccurs='3'><xs:complexType>
  <xs:attribute name='number' type='xs:int' use='required'/>
</xs:complexType></xs:element></xs:sequence></xs:complexType>
"""
SIMPLE = """
<xs:simpleType name='Small'>
  <xs:restriction base='xs:int'><xs:assertion test='$value le 9'/></xs:restriction>
</xs:simpleType>
<xs:simpleType name='Either'><xs:union memberTypes='t:Small xs:boolean'/></xs:simpleType>
"""


class Writer:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.numbers = itertools.count(1)
        # Each complex type with its compositor, which its extensions must keep if it is `all`.
        self.types: dict[str, str] = {}
        self.bases: dict[str, str] = {}
        self.groups: list[str] = []

    def sometimes(self, chance: float, text: str) -> str:
        return text if self.random.random() < chance else ""

    def wildcard(self, counts: str = "") -> str:
        mode = self.random.choice(["skip", "lax", "strict"])
        return f"<xs:any {self.random.choice(WILDCARDS)} processContents='{mode}' {counts}/>"

    def element(self, counts: str, depth: int) -> str:
        random = self.random
        # A name that others have too brings up conflicts; a fresh one keeps enough schemas correct.
        name = random.choice("ab") if random.random() < 0.15 else f"e{next(self.numbers)}"
        if random.random() < 0.15:
            return f"<xs:element ref='t:{random.choice(['head', 'second'])}' {counts}/>"
        if self.types and random.random() < 0.3:
            return self.typed_element(f"name='{name}' {counts}")
        if depth < 1 and random.random() < 0.15:
            body = self.model(random.choice(["sequence", "all"]), depth + 1) + self.attributes()
            return f"<xs:element name='{name}' {counts}><xs:complexType>{body}</xs:complexType></xs:element>"
        kind = self.sometimes(0.95, f"type='{random.choice(SIMPLE_TYPES)}'")
        return f"<xs:element name='{name}' {kind} {counts}/>"

    def typed_element(self, attributes: str) -> str:
        random = self.random
        declared = random.choice(list(self.types))
        if random.random() < 0.6:
            return f"<xs:element {attributes} type='t:{declared}'/>"
        is_untyped = random.random() < 0.4
        others = [kind for kind in self.types if is_untyped or self.bases.get(kind) == declared]
        chosen = random.sample(others, min(2, len(others)))
        tests = [f"<xs:alternative test=\"@k = '{number}'\" type='t:{kind}'/>" for number, kind in enumerate(chosen)]
        if is_untyped:
            return f"<xs:element {attributes}>{''.join(tests)}<xs:alternative type='t:{declared}'/></xs:element>"
        return f"<xs:element {attributes} type='t:{declared}'>{''.join(tests)}</xs:element>"

    def model(self, compositor: str, depth: int) -> str:
        parts = []
        for _ in range(self.random.randint(1, 3)):
            counts, roll = self.random.choice(COUNTS), self.random.random()
            if roll < 0.1:
                parts.append(self.wildcard(counts))
            elif roll < 0.2 and compositor != "all" and self.groups:
                parts.append(f"<xs:group ref='t:{self.random.choice(self.groups)}' {counts}/>")
            elif roll < 0.3 and compositor != "all" and depth < 2:
                parts.append(self.model(self.random.choice(["sequence", "choice"]), depth + 1))
            else:
                parts.append(self.element(counts, depth))
        return f"<xs:{compositor}>{''.join(parts)}</xs:{compositor}>"

    def attributes(self) -> str:
        first, second = (f"n{next(self.numbers)}" for _ in range(2))
        kind = self.random.choice(["xs:int", "xs:int", "xs:ID"])
        pair = "".join(f"<xs:attribute name='{name}' type='{kind}'/>" for name in (first, second))
        test = self.random.choice([f"@{first} or not(@{second})", f"not(@{first} gt @{second})"])
        wildcard = f"<xs:anyAttribute {self.random.choice(WILDCARDS[:6])} processContents='lax'/>"
        if self.random.random() < 0.5:
            return self.sometimes(0.2, wildcard)
        return pair + self.sometimes(0.2, wildcard) + self.sometimes(0.4, f"<xs:assert test='{test}'/>")

    def complex_type(self, name: str) -> str:
        random = self.random
        mode = random.choice(["interleave", "suffix"])
        open_content = self.sometimes(0.2, f"<xs:openContent mode='{mode}'>{self.wildcard()}</xs:openContent>")
        base = random.choice(list(self.types)) if self.types and random.random() < 0.55 else None
        compositor = self.types[base] if base else random.choice(["sequence", "sequence", "choice", "all"])
        body = open_content + self.sometimes(0.85, self.model(compositor, 0))
        if base:
            self.bases[name] = base
            step = f"<xs:extension base='t:{base}'>{body}{self.attributes()}</xs:extension>"
            body = f"<xs:complexContent>{step}</xs:complexContent>"
        else:
            body += "<xs:attribute name='k' type='xs:string'/>" + self.attributes()
        self.types[name] = compositor
        return f"<xs:complexType name='{name}'>{body}</xs:complexType>"

    def schema(self) -> str:
        parts = [self.sometimes(0.15, f"<xs:defaultOpenContent>{self.wildcard()}</xs:defaultOpenContent>")]
        parts.append(f"<xs:group name='g'>{self.model('sequence', 0)}</xs:group>")
        self.groups.append("g")
        parts += [self.complex_type(f"T{number}") for number in range(self.random.randint(2, 4))]
        heads = self.random.choice(["t:head", "t:head t:second"])
        parts.append("<xs:element name='head' type='xs:int'/><xs:element name='second' type='xs:decimal'/>")
        parts.append(f"<xs:element name='member' type='t:Small' substitutionGroup='{heads}'/>")
        parts += [self.typed_element(f"name='{name}'") for name in ("root", "other")]
        return (
            "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' targetNamespace='urn:t' "
            "xmlns:vc='http://www.w3.org/2007/XMLSchema-versioning' vc:minVersion=\"1.1\" "
            "elementFormDefault='qualified'>\n" + "\n".join(parts) + SIMPLE + BYSTANDER + "</xs:schema>\n"
        )
