import type { VNode } from "preact";

import { exampleDocuments } from "../files/examples";
import { blankProject, type Held, withFiles } from "../files/project";
import { Choice } from "./Choice";
import { ExampleChoice } from "./ExampleChoice";
import { InputPane } from "./InputPane";
import { type Marked, ProjectEditor } from "./ProjectEditor";
import { replaceProject } from "./replace-project";

/** The documents that a subset is to accept. All of them count, whichever is shown. */
export function ExamplesPane({ held, ...marked }: Marked & { held: Held }): VNode {
  const { project, update } = held;
  return (
    <InputPane
      title="Examples"
      pickers={[
        { label: "Open files", picks: "files" },
        { label: "Open folder", picks: "folder" },
      ]}
      onFiles={(files) => update((current) => withFiles(current, files, []))}
      controls={
        <>
          <button onClick={() => replaceProject(held, blankProject("document"))}>Clear</button>
          <ExampleChoice examples={exampleDocuments} held={held} />
          <Choice
            label="File"
            value={project.shown}
            options={project.files.map(({ path }) => [path, path] as const)}
            onChoose={(shown) => update((current) => ({ ...current, shown }))}
          />
        </>
      }
    >
      <ProjectEditor
        {...marked}
        pane="document"
        held={held}
        title="Examples"
        placeholder="Paste a valid document here, or drop files or a folder."
      />
    </InputPane>
  );
}
