import type { ComponentChildren, VNode } from "preact";

import type { Syntax } from "../engine/protocol";
import { exampleSchemas } from "../files/examples";
import { blankProject, type Held, withFiles } from "../files/project";
import { ExampleChoice } from "./ExampleChoice";
import { FileBar } from "./FileBar";
import { InputPane } from "./InputPane";
import { type Marked, ProjectEditor } from "./ProjectEditor";
import { ReadingOptions } from "./ReadingOptions";
import { replaceProject } from "./replace-project";

interface Props extends Marked {
  title: string;
  pane: "schema" | "revision";
  held: Held;
  syntaxes: Syntax[];
  controls?: ComponentChildren;
}

export function SchemaPane({ syntaxes, controls, ...editor }: Props): VNode {
  const { title, held } = editor;
  return (
    <InputPane
      title={title}
      pickers={[
        { label: "Open files", picks: "files" },
        { label: "Open folder", picks: "folder" },
      ]}
      onFiles={(files) => held.update((project) => withFiles(project, files, syntaxes))}
      controls={
        <>
          <button onClick={() => replaceProject(held, blankProject("schema"))}>Clear</button>
          {controls ?? <ExampleChoice examples={exampleSchemas} held={held} />}
        </>
      }
    >
      <FileBar held={held} syntaxes={syntaxes} />
      <ReadingOptions held={held} syntaxes={syntaxes} />
      <ProjectEditor {...editor} placeholder="Paste a schema here, or drop files or a folder." />
    </InputPane>
  );
}
