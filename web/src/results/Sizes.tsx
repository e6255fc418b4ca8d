import type { VNode } from "preact";

import type { Size } from "../engine/protocol";

const MEASURES = [
  ["definitions", "Definitions"],
  ["elements", "Elements"],
  ["patterns", "Patterns"],
  ["bytes", "Bytes"],
] as const;

export function Sizes({ before, after }: { before: Size; after: Size }): VNode {
  return (
    <table class="sizes" aria-label="Sizes">
      <thead>
        <tr>
          <th scope="col">Size</th>
          <th scope="col">Before</th>
          <th scope="col">After</th>
        </tr>
      </thead>
      <tbody>
        {MEASURES.map(([measure, words]) => (
          <tr key={measure}>
            <th scope="row">{words}</th>
            <td>{before[measure].toLocaleString("en")}</td>
            <td>{after[measure].toLocaleString("en")}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
