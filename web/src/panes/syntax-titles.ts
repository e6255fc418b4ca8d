const TITLES: Record<string, string> = {
  rnc: "RELAX NG compact",
  rng: "RELAX NG XML",
  xsd: "XSD 1.0",
  xsd11: "XSD 1.1",
  rlx: "RELAX Core",
  xduce: "XDuce",
  sch: "Schematron",
  xml: "Example document",
};

/** The other syntaxes are known by their initials. */
export function titleOf(syntax: string): string {
  return TITLES[syntax] ?? syntax.toUpperCase();
}
