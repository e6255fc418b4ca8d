// What the views that write a schema say of it.

import type { Conversion, Loss, Writing } from "../engine/protocol";
import { titleOf } from "../panes/syntax-titles";
import type { Verdict } from "../results/ResultPane";

const TONES: Record<Conversion["fidelity"], Verdict["tone"]> = {
  exact: "good",
  wider: "warning",
  narrower: "error",
  different: "error",
  unproven: "warning",
};

export function verdictOn({ fidelity, meaning }: Conversion): Verdict {
  return { tone: TONES[fidelity], word: fidelity, meaning };
}

export function notesOn(conversion: Conversion, writing: Writing): string[] {
  const mayBeSaid = ({ direction, kind }: Loss): boolean =>
    direction === "wider" && kind !== "assertion" && kind !== "root";
  const needsConditions = conversion.to === "xsd" && !writing.schematron && conversion.losses.some(mayBeSaid);
  return [
    `the source was read as ${titleOf(conversion.from)}`,
    ...conversion.notes,
    ...(conversion.acceptsNothing ? ["the result is empty: it accepts no document"] : []),
    ...(needsConditions ? ["conditions can say what XSD 1.0 cannot: try XSD 1.1, or add Schematron"] : []),
  ];
}
