import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";

import type { Comparing, InputFile } from "../engine/protocol";
import { readPicked } from "../files/incoming";
import { Choice } from "../panes/Choice";
import { TextField } from "../panes/TextField";

/** The controls of the view, as the user has set them. */
export interface Terms {
  /** The pairs as they were typed. */
  namespaces: string;
  require: Comparing["require"];
  baseline: InputFile | null;
}

export const NO_TERMS: Terms = { namespaces: "", require: null, baseline: null };

interface Props {
  terms: Terms;
  onTerms: (change: (current: Terms) => Terms) => void;
}

function BaselineChoice({ terms, onTerms }: Props): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [complaint, setComplaint] = useState<string>();
  const setBaseline = (baseline: InputFile | null): void => onTerms((current) => ({ ...current, baseline }));
  const onChange = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    void readPicked(Array.from(currentTarget.files ?? [])).then(({ files: [file], complaints }) => {
      setComplaint(complaints[0]);
      if (file !== undefined) {
        setBaseline(file);
      }
    });
    // Otherwise picking the same file again would be no change.
    currentTarget.value = "";
  };
  return (
    <>
      {/* One button for both, so that it keeps the focus. */}
      <button onClick={() => (terms.baseline ? setBaseline(null) : input.current?.click())}>
        {terms.baseline ? `Remove baseline ${terms.baseline.path}` : "Open baseline"}
      </button>
      <input ref={input} type="file" hidden onChange={onChange} />
      {complaint !== undefined && <span role="alert">{complaint}</span>}
    </>
  );
}

export function CompareOptions({ terms, onTerms }: Props): VNode {
  const set = (change: Partial<Terms>): void => onTerms((current) => ({ ...current, ...change }));
  // A baseline alone requires `wider`, as in the command.
  const choices = [["", "Nothing"] as const].filter(() => terms.baseline === null);
  return (
    <>
      <TextField
        label="Map namespaces"
        value={terms.namespaces}
        placeholder="OLD=NEW OLD=NEW"
        size={20}
        onType={(namespaces) => set({ namespaces })}
      />
      <Choice<NonNullable<Terms["require"]> | "">
        label="Require"
        value={terms.require ?? (terms.baseline ? "wider" : "")}
        options={[...choices, ["wider", "Wider"], ["narrower", "Narrower"], ["equal", "Equal"]]}
        onChoose={(require) => set({ require: require === "" ? null : require })}
      />
      <BaselineChoice terms={terms} onTerms={onTerms} />
    </>
  );
}
