import type { VNode } from "preact";

import type { Syntax, Writing } from "../engine/protocol";
import { Choice } from "../panes/Choice";
import { titleOf } from "../panes/syntax-titles";
import { Toggle } from "../panes/Toggle";

interface Props {
  syntaxes: Syntax[];
  writing: Writing;
  onWriting: (writing: Writing) => void;
  hasModules: boolean;
  /** Whether the target may be left to the source. */
  offersSame?: boolean;
}

export function WritingOptions({ syntaxes, writing, onWriting, hasModules, offersSame }: Props): VNode {
  const targets = syntaxes.filter(({ isTarget }) => isTarget).map(({ name }) => [name, titleOf(name)] as const);
  targets.sort((one, other) => one[1].localeCompare(other[1], "en"));
  const takesSchematron = syntaxes.some((syntax) => syntax.name === writing.target && syntax.takesSchematron);
  return (
    <>
      <Choice
        label="Target"
        value={writing.target}
        options={offersSame === true ? [["", "As the source"], ...targets] : targets}
        onChoose={(target) => onWriting({ ...writing, target })}
      />
      {takesSchematron && (
        <Toggle
          label="with Schematron"
          isOn={writing.schematron}
          onToggle={(schematron) => onWriting({ ...writing, schematron })}
        />
      )}
      {(hasModules || writing.layout !== "usual") && (
        <Choice<Writing["layout"]>
          label="Modules"
          value={writing.layout}
          options={[
            ["usual", "Default"],
            ["flatten", "Flatten"],
            ["modules", "A file each"],
          ]}
          onChoose={(layout) => onWriting({ ...writing, layout })}
        />
      )}
    </>
  );
}
