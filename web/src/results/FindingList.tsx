import type { VNode } from "preact";
import { useState } from "preact/hooks";

import type { Finding, Mark } from "./finding";
import { FindingCard } from "./FindingCard";
import type { Guide } from "./use-guide";

/** Thousands at once would freeze the page. */
const PAGE_SIZE = 100;
const LONGEST_QUOTE = 160;

/** A schema may be one long line. */
function around(line: string, column: number): string {
  const start = line.length > LONGEST_QUOTE ? Math.max(0, column - 1 - LONGEST_QUOTE / 4) : 0;
  const end = start + LONGEST_QUOTE;
  return `${start > 0 ? "…" : ""}${line.slice(start, end).trim()}${end < line.length ? "…" : ""}`;
}

function SourceLine({ mark, guide }: { mark: Mark; guide: Guide }): VNode {
  const { place } = mark;
  const name = `${guide.versionOf(place)}${place.path}:${place.line}:${place.column}`;
  const line = guide.lineAt(place);
  if (line === undefined) {
    return <p class="source-line">{name}</p>;
  }
  return (
    <p class="source-line">
      <button class="link" onClick={(event) => guide.follow({ ...mark, origin: event.currentTarget })}>
        {name}
      </button>
      <code>{around(line, place.column)}</code>
    </p>
  );
}

interface Props {
  heading: string;
  findings: Finding[];
  guide: Guide;
}

export function FindingList({ heading, findings, guide }: Props): VNode | null {
  const [shown, setShown] = useState(PAGE_SIZE);
  if (findings.length === 0) {
    return null;
  }
  return (
    <>
      <h3>
        {heading} ({findings.length})
      </h3>
      <ul class="findings" aria-label={heading}>
        {findings.slice(0, shown).map((finding, index) => (
          <li key={index}>
            <FindingCard finding={finding}>
              {finding.places.map((place) => (
                <SourceLine key={place.pane} mark={{ finding, place }} guide={guide} />
              ))}
            </FindingCard>
          </li>
        ))}
      </ul>
      {findings.length > shown && (
        <button onClick={() => setShown(shown + PAGE_SIZE)}>Show more ({findings.length - shown} left)</button>
      )}
    </>
  );
}
