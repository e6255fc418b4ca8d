import type { VNode } from "preact";

import type { Following } from "../engine/protocol";
import { exampleDocuments } from "../files/examples";
import { blankProject, type Held, withFiles } from "../files/project";
import { Choice } from "./Choice";
import { ExampleChoice } from "./ExampleChoice";
import { InputPane } from "./InputPane";
import { type Marked, ProjectEditor } from "./ProjectEditor";
import { replaceProject } from "./replace-project";
import { TextField } from "./TextField";
import { Toggle } from "./Toggle";

/** If so, the files are parts of the main one. If not, the file that is shown is the one that is validated. */
export function followsAny({ xinclude, externalEntities }: Following): boolean {
  return xinclude || externalEntities;
}

interface Props extends Marked {
  held: Held;
  following: Following;
  onFollowing: (following: Following) => void;
}

export function DocumentPane({ held, following, onFollowing, ...marked }: Props): VNode {
  const { project, update } = held;
  const paths = project.files.map(({ path }) => [path, path] as const);
  const follow = (change: Partial<Following>): void => {
    // The document that was being validated stays the same.
    if (!followsAny(following)) {
      update((current) => ({ ...current, main: current.shown }));
    }
    onFollowing({ ...following, ...change });
  };
  return (
    <InputPane
      title="Document"
      pickers={[
        { label: "Open files", picks: "files" },
        { label: "Open folder", picks: "folder" },
      ]}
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
          options={paths}
          onChoose={(shown) => update((current) => ({ ...current, shown }))}
        />
        {followsAny(following) && paths.length > 1 && (
          <Choice
            label="Main file"
            value={project.main}
            options={paths}
            onChoose={(main) => update((current) => ({ ...current, main, shown: main }))}
          />
        )}
        <Toggle label="XInclude" isOn={following.xinclude} onToggle={(xinclude) => follow({ xinclude })} />
        <Toggle
          label="External entities"
          isOn={following.externalEntities}
          onToggle={(externalEntities) => follow({ externalEntities })}
        />
        <Toggle
          label="Schematron rules"
          isOn={following.rules}
          onToggle={(rules) => onFollowing({ ...following, rules, phase: null })}
        />
        {following.rules && (
          <TextField
            label="Phase"
            value={following.phase ?? ""}
            placeholder="#DEFAULT"
            size={10}
            onType={(phase) => onFollowing({ ...following, phase: phase.trim() || null })}
          />
        )}
      </div>
      <ProjectEditor
        {...marked}
        pane="document"
        held={held}
        title="Document"
        placeholder="Paste an XML document here, or drop files or a folder."
      />
    </InputPane>
  );
}
