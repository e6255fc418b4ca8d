#!/usr/bin/env python3
"""Times whole processes of Hedgerow beside Trang, Jing and xmllint, and prints Markdown tables.

Needs Debian's trang, jing, libxml2-utils, docbook5-xml and time.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
DOCBOOK = Path("/usr/share/xml/docbook/schema/rng/5.0/docbook.rnc")
Command = list[str | Path]


@dataclass
class Cost:
    seconds: float
    megabytes: float
    code: int

    def __str__(self) -> str:
        return f"{self.seconds * 1000:.0f} ms, {self.megabytes:.0f} MB" + (f" (exit {self.code})" if self.code else "")


@dataclass
class Bench:
    hedgerow: Path
    work: Path
    runs: int
    schemas: list[Path]
    peers: Path | None

    def measure(self, command: Command) -> Cost:
        """The median time of some runs, and the peak memory of one more, which also warms the caches."""
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        code = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", self.work / "peak", *command], **quiet).returncode
        times = []
        for _ in range(self.runs):
            # Hedgerow leaves an unchanged file alone, which would flatter it.
            for output in self.work.glob("out*"):
                output.unlink()
            start = time.perf_counter()
            subprocess.run(command, **quiet)
            times.append(time.perf_counter() - start)
        return Cost(statistics.median(times), int((self.work / "peak").read_text().split()[-1]) / 1024, code)

    def convert(self, schema: Path, *flags: str | Path, to: str = "xsd") -> Cost:
        return self.measure([self.hedgerow, "convert", schema, self.work / f"out.{to}", *flags])

    def write(self, name: str, text: str) -> Path:
        (self.work / name).write_text(text, encoding="utf-8")
        return self.work / name


def table(heads: list[str], rows: Iterable[list[object]]) -> None:
    print("\n| " + " | ".join(heads) + " |\n" + "|---" * len(heads) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def convert(bench: Bench) -> None:
    rows, ratios = [], []
    for schema in [DOCBOOK, *bench.schemas]:
        ours, reported = bench.convert(schema), bench.convert(schema, "--report", bench.work / "out.json")
        trang = bench.measure(["trang", schema, bench.work / "out.xsd"])
        has_both = ours.code == trang.code == 0
        ratios += [trang.seconds / ours.seconds] if has_both else []
        rows.append([schema.name, ours, reported, trang, f"{ratios[-1]:.1f}" if has_both else "-"])
    table(["To XSD", "Hedgerow", "With `--report`", "Trang", "Times faster"], rows)
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.1f} times; least: {min(ratios):.1f} times.")


def article(bench: Bench, size: int) -> Path:
    section = """<section><title>On hedges</title>
<para role="lead">A hedge is a <emphasis>row</emphasis> of trees, and each tree holds a <link xlink:href="h.xml">hedge</link>
of its own. Lay it in winter, when the sap is down, and cut each stem <quote>nearly</quote> through.</para>
<itemizedlist><listitem><para>Hawthorn, for <code>thorns</code>.</para></listitem>
<listitem><para>Hazel, for the stakes and the binders.</para></listitem></itemizedlist>
<programlisting language="sh">lay --stems 12 &amp;&amp; bind</programlisting></section>
"""
    start = '<article xmlns="http://docbook.org/ns/docbook" xmlns:xlink="http://www.w3.org/1999/xlink"><title>Hedges</title>'
    return bench.write("large.xml", start + section * (size // len(section)) + "</article>")


def infer(bench: Bench) -> None:
    def costs(size: int) -> list[Cost]:
        document, out = article(bench, size), bench.work / "out.rnc"
        return [bench.measure([bench.hedgerow, "infer", document, "--out", out]), bench.measure(["trang", document, out])]

    table(["Infer from DocBook", "Hedgerow", "Trang"], ([f"{size} MB", *costs(size * 1_000_000)] for size in (5, 50)))


def validate(bench: Bench) -> None:
    document = article(bench, 50_000_000)
    xsd = DOCBOOK.parents[2] / "xsd/5.0/docbook.xsd"
    commands: dict[str, Command] = {
        "Hedgerow": [bench.hedgerow, "validate", DOCBOOK, document],
        "Jing": ["jing", "-c", DOCBOOK, document],
        "`xmllint --stream --schema`": ["xmllint", "--noout", "--stream", "--schema", xsd, document],
    }
    table(["Validate 50 MB of DocBook", "Cost"], ([name, bench.measure(command)] for name, command in commands.items()))
    if bench.peers:
        peers(bench, xsd, document)


def peers(bench: Bench, docbook: Path, article: Path) -> None:
    schema = bench.write("orders.xsd", """<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:orders" elementFormDefault="qualified">
<element name="orders"><complexType><sequence><element name="order" maxOccurs="unbounded"><complexType><sequence>
<element name="name" type="string"/><element name="date" type="date"/><element name="price" type="decimal" maxOccurs="unbounded"/>
</sequence><attribute name="count" type="int" use="required"/></complexType></element></sequence></complexType></element></schema>""")
    order = '<order count="12"><name>Hawthorn, for thorns</name><date>2024-02-29</date><price>12.50</price><price>3.25</price></order>\n'
    orders = bench.write("orders.xml", '<orders xmlns="urn:orders">' + order * (50_000_000 // len(order)) + "</orders>")

    def costs(xsd: Path, document: Path, namespace: str) -> dict[str, Cost]:
        # Xerces-C's samples find the schema only through the document.
        hint = f' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="{namespace} {xsd}">'
        hinted = bench.write("hinted.xml", document.read_text(encoding="utf-8").replace(">", hint, 1))
        commands: dict[str, Command] = {
            "Hedgerow": [bench.hedgerow, "validate", xsd, document],
            "Xerces-C": ["SAX2Count", "-v=always", hinted],
            **{f"`{name}`": [str(bench.peers), name, xsd, document] for name in ("xsd-schema", "fastxml", "xmloxide")},
        }
        return {name: bench.measure(command) for name, command in commands.items()}

    columns = [costs(docbook, article, "http://docbook.org/ns/docbook"), costs(schema, orders, "urn:orders")]
    table(["Validate 50 MB by an XSD", "DocBook", "Typed records"], ([name, *(column[name] for column in columns)] for name in columns[0]))


def scale(bench: Bench) -> None:
    def docbooks(copies: int) -> Path:
        text = DOCBOOK.read_text(encoding="utf-8")
        for copy in range(copies):
            bench.write(f"copy{copy}.rnc", text.replace("http://docbook.org/ns/docbook", f"urn:copy:{copy}"))
        return bench.write("scaled.rnc", " | ".join(f'external "copy{copy}.rnc"' for copy in range(copies)))

    def members(separator: str, member: str) -> Callable[[int], Path]:
        return lambda factor: bench.write("scaled.rnc", f"element r {{ {separator.join(member % n for n in range(2000 * factor))} }}")

    shapes = {
        "DocBook 5": docbooks,
        "A choice of 2,000": members(" | ", "element e%d { text }"),
        "A sequence of 2,000": members(", ", "element e%d { text }?"),
        "An enumeration of 2,000": members(" | ", '"v%d"'),
    }
    table(["To XSD", "Once", "Ten times the size"], ([name, bench.convert(make(1)), bench.convert(make(10))] for name, make in shapes.items()))


def wildcards(bench: Bench) -> None:
    def lax(count: int) -> Path:
        one = """<xs:element name="e{0}" type="T{0}"/><xs:complexType name="T{0}"><xs:sequence><xs:element name="c{0}" type="xs:string"
minOccurs="0"/></xs:sequence><xs:attribute name="a{0}" type="xs:int"/><xs:attribute name="id" type="xs:ID"/></xs:complexType>"""
        return bench.write("lax.xsd", f"""<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="open"><xs:complexType>
<xs:sequence><xs:any processContents="lax" minOccurs="0" maxOccurs="unbounded"/></xs:sequence></xs:complexType></xs:element>
{"".join(map(one.format, range(count)))}</xs:schema>""")

    def compare(count: int) -> Cost:
        subprocess.run([bench.hedgerow, "convert", "--quiet", lax(count), bench.work / "lax.rng"], check=True)
        return bench.measure([bench.hedgerow, "compare", bench.work / "lax.xsd", bench.work / "lax.rng"])

    def beside(count: int) -> Path:
        common = ", ".join(f"attribute a{n} {{ text }}?" for n in range(count))
        parts = " | ".join(f"element p{n} {{ common, attribute own{n} {{ text }}?, part* }}" for n in range(30))
        return bench.write("beside.rnc", f"""start = element page {{ part* }}  common = {common}
part = {parts} | element extra {{ common, (part* | any*) }}  any = element * {{ (attribute * {{ text }} | text | any)* }}""")

    jobs: dict[str, Callable[[int], Cost]] = {
        "Global elements under a lax wildcard, to RELAX NG": lambda count: bench.convert(lax(count), to="rng"),
        "The same, compared with that result": compare,
        "Optional attributes on 30 elements beside a wildcard, to XSD": lambda count: bench.convert(beside(count)),
    }
    costs = ((name, job(400), job(4000)) for name, job in jobs.items())
    table(["Beside a wildcard", "400", "4,000", "Times as long"], ([name, few, many, f"{many.seconds / few.seconds:.1f}"] for name, few, many in costs))


def hard(bench: Bench) -> None:
    targets, schemas = ["xsd", "rng", "dtd"], sorted((PROJECT / "tests/hard").iterdir())
    table(["`tests/hard/`", *(f"To `{to}`" for to in targets)], ([schema.name, *(bench.convert(schema, to=to) for to in targets)] for schema in schemas))


def main() -> None:
    parts = {part.__name__: part for part in (convert, validate, infer, scale, wildcards, hard)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("schemas", nargs="*", type=Path, help="RELAX NG schemas to convert besides DocBook 5")
    parser.add_argument("--hedgerow", type=Path, default=PROJECT / "target/release/hedgerow", help="the binary")
    parser.add_argument("--peers", type=Path, help="the binary of benches/peers, to time other validators too; needs libxerces-c-samples")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--only", choices=parts, action="append")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        for name in options.only or parts:
            parts[name](Bench(options.hedgerow, Path(work), options.runs, options.schemas, options.peers))


if __name__ == "__main__":
    main()
