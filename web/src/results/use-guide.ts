// Leads from a list of findings to the editors.

import { useState } from "preact/hooks";

import type { Pane, Place } from "../engine/protocol";
import { lineOf } from "../files/open-file";
import { fileAt, type Held } from "../files/project";
import type { Visit } from "./finding";

export interface Guide {
  visit: Visit | undefined;
  follow: (visit: Visit) => void;
  /** The text of that line, if the page has the file. */
  lineAt: (place: Place) => string | undefined;
  /** Which version the place is in, if there are two. */
  versionOf: (place: Place) => string;
}

export function useGuide(panes: Partial<Record<Pane, Held>>): Guide {
  const [visit, setVisit] = useState<Visit>();
  return {
    visit,
    follow: (next) => {
      panes[next.place.pane]?.update((project) => ({ ...project, shown: next.place.path }));
      setVisit(next);
    },
    lineAt: (place) => {
      const project = panes[place.pane]?.project;
      const file = project && fileAt(project, place.path);
      return file && lineOf(file, project.settings.encoding, place.line);
    },
    versionOf: (place) => (panes.revision === undefined ? "" : place.pane === "revision" ? "new " : "old "),
  };
}
