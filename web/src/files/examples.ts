// The repository's `grammars/`, which the build puts into the page.

import type { InputFile } from "../engine/protocol";
import { blankProject, type Kind, type Project, projectOf } from "./project";
import { reachedFrom } from "./references";

const FOLDER = "../../../grammars/";
const texts = import.meta.glob<string>("../../../grammars/**/*", { query: "?raw", import: "default", eager: true });
const files: InputFile[] = Object.entries(texts).map(([path, content]) => ({
  path: path.slice(FOLDER.length),
  content,
}));

export const exampleSchemas: InputFile[] = files.filter((file) => !file.path.includes("/"));
export const exampleDocuments: InputFile[] = files.filter((file) => file.path.startsWith("documents/"));

/** The example, with its modules. */
export function exampleProject(path: string, kind: Kind): Project {
  const main = files.find((file) => file.path === path);
  return main === undefined ? blankProject(kind) : projectOf([...reachedFrom(main, files)], path, kind);
}
