// Errors, losses and changes in one shape, so that lists and editors can show them all.

import type { Change, Evidence, Loss, Message, Place, Problem } from "../engine/protocol";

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
  /** Witnesses that are folded away. */
  evidence?: Evidence[];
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
  const label = loss.direction === "wider" ? "Now accepted" : "Now rejected";
  return {
    severity: "warning",
    tag: loss.kind,
    text: loss.element === null ? loss.message : `in \`${loss.element}\`, ${loss.message}`,
    help: loss.witness === null ? "No document was found that shows it." : undefined,
    places: [loss.place],
    witnesses: loss.witness === null ? [] : [{ label, document: loss.witness }],
  };
}

export function ofChange(change: Change): Finding {
  return {
    severity: change.isBreaking === false || change.isAccepted ? "info" : "warning",
    tag: change.definition,
    text: change.isAccepted ? `${change.message} (in the baseline)` : change.message,
    places: [change.old, change.new].filter((place) => place !== null),
    witnesses: [],
    evidence: change.witnesses,
  };
}
