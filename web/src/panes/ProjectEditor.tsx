import type { VNode } from "preact";
import { useMemo } from "preact/hooks";

import { Editor } from "../editor/Editor";
import type { Pane, Place } from "../engine/protocol";
import { textOf } from "../files/open-file";
import { edited, type Held, shownFile } from "../files/project";
import type { Finding, Visit } from "../results/finding";

export interface Marked {
  /** Those of all panes. The list must keep its identity until there is a new answer. */
  findings: Finding[];
  visit: Visit | undefined;
}

interface Props extends Marked {
  pane: Pane;
  held: Held;
  title: string;
  placeholder: string;
}

/** The editor for the file of a project that is shown, with the findings that lie in it. */
export function ProjectEditor({ pane, held, title, placeholder, findings, visit }: Props): VNode {
  const file = shownFile(held.project);
  const { path } = file;
  const marks = useMemo(() => {
    const isHere = (place: Place): boolean => place.pane === pane && place.path === path;
    return findings.flatMap((finding) => finding.places.filter(isHere).map((place) => ({ finding, place })));
  }, [findings, pane, path]);
  return (
    <Editor
      identity={file.identity}
      text={textOf(file, held.project.settings.encoding)}
      label={`${title}: ${path}`}
      placeholder={placeholder}
      onEdit={(text, isAllNew) => held.update((project) => edited(project, text, isAllNew))}
      marks={marks}
      visit={visit?.place.pane === pane && visit.place.path === path ? visit : undefined}
    />
  );
}
