import type { VNode } from "preact";

import { exampleDocuments } from "../files/examples";
import { blankProject, type Held, withFiles } from "../files/project";
import { Choice } from "./Choice";
import { ExampleChoice } from "./ExampleChoice";
import { InputPane } from "./InputPane";
import { type Marked, ProjectEditor } from "./ProjectEditor";
import { replaceProject } from "./replace-project";

/** The file that is shown is the one that is validated. */
export function DocumentPane({ held, ...marked }: Marked & { held: Held }): VNode {
  const { project, update } = held;
  return (
    <InputPane
      title="Document"
      pickers={[{ label: "Open files", picks: "files" }]}
      onFiles={(files) => update((current) => withFiles(current, files, []))}
      controls={
        <>
          <button onClick={() => replaceProject(held, blankProject("document"))}>Clear</button>
          <ExampleChoice examples={exampleDocuments} held={held} />
        </>
      }
    >
      <div class="bar">
        <Choice
          label="File"
          value={project.shown}
          options={project.files.map(({ path }) => [path, path] as const)}
          onChoose={(shown) => update((current) => ({ ...current, shown }))}
        />
      </div>
      <ProjectEditor
        {...marked}
        pane="document"
        held={held}
        title="Document"
        placeholder="Paste an XML document here, or drop one."
      />
    </InputPane>
  );
}
