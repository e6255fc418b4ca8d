import type { VNode } from "preact";

import type { Syntax } from "../engine/protocol";
import { isBlank } from "../files/open-file";
import {
  fileAt,
  type Held,
  type Project,
  shownFile,
  withMain,
  withNewFile,
  withoutShown,
  withShownRenamed,
} from "../files/project";
import { Choice } from "./Choice";

/** A path that the project does not have yet, unless the user gives up. */
function askForPath(project: Project, suggestion: string): string | undefined {
  let question = "The file's path, as the other files name it:";
  for (;;) {
    const path = prompt(question, suggestion)?.trim();
    if (path === undefined || path === "" || path === suggestion) {
      return undefined;
    }
    if (fileAt(project, path) === undefined) {
      return path;
    }
    question = `There is a file ${path} already. Another path:`;
  }
}

/** Chooses the file that is shown and the main one, and adds, renames and removes files. */
export function FileBar({ held, syntaxes }: { held: Held; syntaxes: Syntax[] }): VNode {
  const { project, update } = held;
  const paths = project.files.map(({ path }) => [path, path] as const);
  const withPath = (suggestion: string, change: (project: Project, path: string) => Project): void => {
    const path = askForPath(project, suggestion);
    if (path !== undefined) {
      update((current) => change(current, path));
    }
  };
  const remove = (): void => {
    if (project.isUntouched || isBlank(shownFile(project)) || confirm(`Remove ${project.shown} from the page?`)) {
      update((current) => withoutShown(current, syntaxes));
    }
  };
  return (
    <div class="bar">
      <Choice
        label="File"
        value={project.shown}
        options={paths}
        onChoose={(shown) => update((current) => ({ ...current, shown }))}
      />
      {paths.length > 1 && (
        <Choice
          label="Main file"
          value={project.main}
          options={paths}
          onChoose={(main) => update((current) => ({ ...withMain(current, main), shown: main }))}
        />
      )}
      <span class="group">
        <button onClick={() => withPath("", withNewFile)}>New file</button>
        <button onClick={() => withPath(project.shown, withShownRenamed)}>Rename</button>
        <button onClick={remove}>Remove</button>
      </span>
    </div>
  );
}
