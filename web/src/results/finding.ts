// Errors, losses and changes in one shape, so that lists and editors can show them all.

import type { Change, Loss, Message, Place, Problem } from "../engine/protocol";

export interface Witness {
  label: "Now accepted" | "Now rejected";
  document: string;
}

export interface Finding {
  severity: "error" | "warning" | "info";
  /** A word or a name that comes before the text. */
  tag: string;
  text: string;
  help?: string;
  places: Place[];
  witnesses: Witness[];
}

/** A finding at one of its places. */
export interface Mark {
  finding: Finding;
  place: Place;
}

/** The user's step from a list to a line. */
export interface Visit extends Mark {
  /** Where Escape leads back to. */
  origin: HTMLElement;
}

function witnesses(rejected: string | null, accepted: string | null): Witness[] {
  return [
    ...(rejected === null ? [] : [{ label: "Now rejected", document: rejected } as const]),
    ...(accepted === null ? [] : [{ label: "Now accepted", document: accepted } as const]),
  ];
}

export function ofMessage({ severity, text, help, place }: Message): Finding {
  return { severity, tag: severity, text, help: help ?? undefined, places: place ? [place] : [], witnesses: [] };
}

/** A rule's finding leads to the document, and to the rule. */
export function ofProblem(problem: Problem): Finding {
  const finding = ofMessage(problem);
  const { id, place } = problem.rule ?? {};
  return { ...finding, tag: id ?? finding.tag, places: place ? [...finding.places, place] : finding.places };
}

export function ofLoss(loss: Loss): Finding {
  return {
    severity: "warning",
    tag: loss.kind,
    text: loss.element === null ? loss.message : `in \`${loss.element}\`, ${loss.message}`,
    help: loss.witness === null ? "No document was found that shows it." : undefined,
    places: [loss.place],
    witnesses: loss.direction === "wider" ? witnesses(null, loss.witness) : witnesses(loss.witness, null),
  };
}

export function ofChange(change: Change): Finding {
  return {
    severity: change.isBreaking === false ? "info" : "warning",
    tag: change.definition,
    text: change.message,
    places: [change.old, change.new].filter((place) => place !== null),
    witnesses: witnesses(change.onlyOld, change.onlyNew),
  };
}
