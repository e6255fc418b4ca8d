import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";

import { Editor } from "../editor/Editor";
import type { Conversion } from "../engine/protocol";
import { download } from "../files/download";
import { Choice } from "./Choice";

interface Props {
  conversion: Conversion | undefined;
  /** Whether it was made from other input than the page now has. */
  isStale: boolean;
}

export function OutputPane({ conversion, isStale }: Props): VNode {
  const [chosen, choose] = useState("");
  const file = conversion?.files.find(({ name }) => name === chosen) ?? conversion?.files[0];
  const name = file?.name;
  const identity = useMemo(() => ({ name }), [name]);
  return (
    <section class="pane output" aria-label="Output" aria-busy={isStale}>
      <div class="bar">
        <h2>Output</h2>
        {conversion && file && (
          <>
            <Choice
              label="File"
              value={file.name}
              options={conversion.files.map((other) => [other.name, other.name] as const)}
              onChoose={choose}
            />
            <button class="primary" disabled={isStale} onClick={() => download(conversion.files)}>
              {conversion.files.length === 1 ? "Download" : `Download ${conversion.files.length} files as zip`}
            </button>
            <button disabled={isStale} onClick={() => download([{ name: "report.json", text: conversion.report }])}>
              Save report
            </button>
          </>
        )}
      </div>
      <Editor identity={identity} text={file?.text ?? ""} label={name === undefined ? "Output" : `Output: ${name}`} />
    </section>
  );
}
