import type { VNode } from "preact";

/** A message of the library, in which code stands between backticks. */
export function Sentence({ text }: { text: string }): VNode {
  // A value may hold backticks of its own, so only one at the end of a word closes it.
  const parts = text.split(/`(.+?)`(?=$|[\s,:;.)?])/);
  return <>{parts.map((part, index) => (index % 2 === 0 ? part : <code key={index}>{part}</code>))}</>;
}
