import type { VNode } from "preact";

import type { Simplifying, Syntax } from "../engine/protocol";
import { Choice } from "../panes/Choice";
import { TextField } from "../panes/TextField";
import { Toggle } from "../panes/Toggle";
import { WritingOptions } from "./WritingOptions";

/** The controls of the view, as the user has set them. */
export interface Wishes extends Omit<Simplifying, "drop"> {
  /** The names as they were typed. */
  drop: string;
  usesExamples: boolean;
}

export const NO_WISHES: Wishes = {
  writing: { target: "", schematron: false, layout: "usual" },
  smallest: false,
  strip: null,
  drop: "",
  keepGlobal: false,
  usesExamples: false,
};

interface Props {
  syntaxes: Syntax[];
  wishes: Wishes;
  onWishes: (wishes: Wishes) => void;
  hasModules: boolean;
  /** Whether the result is a subset of an XSD, in which elements can become local. */
  canLocalize: boolean;
}

export function SimplifyOptions({ syntaxes, wishes, onWishes, hasModules, canLocalize }: Props): VNode {
  const set = (change: Partial<Wishes>): void => onWishes({ ...wishes, ...change });
  return (
    <>
      <WritingOptions
        syntaxes={syntaxes}
        writing={wishes.writing}
        onWriting={(writing) => set({ writing })}
        hasModules={hasModules}
        offersSame
      />
      <Toggle label="Smallest" isOn={wishes.smallest} onToggle={(smallest) => set({ smallest })} />
      <Choice<NonNullable<Wishes["strip"]> | "">
        label="Strip"
        value={wishes.strip ?? ""}
        options={[
          ["", "Nothing"],
          ["documentation", "Documentation"],
          ["annotations", "All annotations"],
        ]}
        onChoose={(strip) => set({ strip: strip === "" ? null : strip })}
      />
      <TextField
        label="Drop"
        value={wishes.drop}
        placeholder="element @attribute"
        size={16}
        onType={(drop) => set({ drop })}
      />
      <Toggle
        label="Only what examples use"
        isOn={wishes.usesExamples}
        onToggle={(usesExamples) => set({ usesExamples })}
      />
      {(canLocalize || wishes.keepGlobal) && (
        <Toggle label="Keep global" isOn={wishes.keepGlobal} onToggle={(keepGlobal) => set({ keepGlobal })} />
      )}
    </>
  );
}
