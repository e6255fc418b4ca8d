import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";

import type { Evidence } from "../engine/protocol";
import type { Finding, Witness } from "./finding";
import { Sentence } from "./Sentence";

const LONGEST_WITNESS = 600;

function WitnessText({ witness }: { witness: Witness }): VNode {
  const [isWhole, setWhole] = useState(false);
  const { label, document } = witness;
  const isLong = document.length > LONGEST_WITNESS;
  return (
    <p class="witness">
      <span>{label}: </span>
      <code>{isLong && !isWhole ? `${document.slice(0, LONGEST_WITNESS)}…` : document}</code>{" "}
      {isLong && (
        <button class="link" onClick={() => setWhole(!isWhole)}>
          {isWhole ? "Show less" : "Show all"}
        </button>
      )}
    </p>
  );
}

function FoldedWitness({ evidence }: { evidence: Evidence }): VNode {
  const { label, before, marked, after } = evidence;
  return (
    <details class="evidence">
      <summary>{label}</summary>
      <pre>
        <code>
          {before}
          {marked !== "" && <mark>{marked}</mark>}
          {after}
        </code>
      </pre>
    </details>
  );
}

/** The children stand between the text and the witnesses. */
export function FindingCard({ finding, children }: { finding: Finding; children?: ComponentChildren }): VNode {
  return (
    <div class={`finding ${finding.severity}`}>
      <p>
        <span class="tag">{finding.tag}</span> <Sentence text={finding.text} />
      </p>
      {children}
      {finding.help !== undefined && (
        <p class="help">
          <Sentence text={finding.help} />
        </p>
      )}
      {finding.witnesses.map((witness) => (
        <WitnessText key={witness.label} witness={witness} />
      ))}
      {finding.evidence?.map((evidence) => (
        <FoldedWitness key={evidence.label} evidence={evidence} />
      ))}
    </div>
  );
}
