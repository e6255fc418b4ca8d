import type { VNode } from "preact";

import type { InputFile } from "../engine/protocol";
import { exampleProject } from "../files/examples";
import { nameOf } from "../files/open-file";
import type { Held } from "../files/project";
import { Choice } from "./Choice";
import { replaceProject } from "./replace-project";

export function ExampleChoice({ examples, held }: { examples: InputFile[]; held: Held }): VNode {
  const { isUntouched, main, kind } = held.project;
  const current = isUntouched && examples.some(({ path }) => path === main) ? main : "";
  const options = examples.map(({ path }) => [path, nameOf(path)] as const);
  return (
    <Choice
      label="Example"
      value={current}
      options={current === "" ? [["", "Choose…"], ...options] : options}
      onChoose={(path) => replaceProject(held, exampleProject(path, kind))}
    />
  );
}
