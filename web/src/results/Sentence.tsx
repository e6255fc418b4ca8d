import type { VNode } from "preact";

const PARTS = new RegExp(
  [
    // A value that has backticks of its own stands in a longer fence, with a space inside each end.
    "(?<fence>`{3,}) (?<fenced>.*?) \\k<fence>",
    // Any other code ends at a backtick that ends a word. It may be empty.
    "`(?<plain>.*?)`(?=$|[\\s,:;.)?])",
    // Backticks in a document's value, which stands in double quotes, are just text.
    '"(?:[^"\\\\]|\\\\.)*"|[^`"]+|.',
  ].join("|"),
  "gs",
);

/** A message of the library, in which code stands between backticks. */
export function Sentence({ text }: { text: string }): VNode {
  const parts = Array.from(text.matchAll(PARTS), (part, index) => {
    const code = part.groups?.fenced ?? part.groups?.plain;
    if (code === "") {
      return <em key={index}>(empty)</em>;
    }
    return code === undefined ? part[0] : <code key={index}>{code}</code>;
  });
  return <>{parts}</>;
}
