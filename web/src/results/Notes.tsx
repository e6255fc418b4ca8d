import type { VNode } from "preact";

import { Sentence } from "./Sentence";

/** Sentences that have no place in a file. */
export function Notes({ heading, notes }: { heading: string; notes: string[] }): VNode | null {
  if (notes.length === 0) {
    return null;
  }
  return (
    <>
      <h3>{heading}</h3>
      <ul class="notes" aria-label={heading}>
        {notes.map((note, index) => (
          <li key={index}>
            <Sentence text={note} />
          </li>
        ))}
      </ul>
    </>
  );
}
