// Guesses how files belong together, from the file names that they quote. The user has the last word.

import type { InputFile, Syntax } from "../engine/protocol";
import { nameOf, textOf } from "./open-file";

function namesIn(file: InputFile): Set<string> {
  const quoted = textOf(file, "").matchAll(/["']([^"'<>\n]{1,500}\.\w{1,5})["']/g);
  const names = new Set(Array.from(quoted, (match) => nameOf(match[1] ?? "").replaceAll("%20", " ")));
  names.delete(nameOf(file.path));
  return names;
}

function isSchema(file: InputFile, syntaxes: Syntax[]): boolean {
  // A file of XML is far more often a document or a catalog than an example to infer from.
  return syntaxes.some(({ name, extension }) => name !== "xml" && file.path.toLowerCase().endsWith(`.${extension}`));
}

/** The files that `start` leads to, itself among them. */
export function reachedFrom(start: InputFile, files: InputFile[]): Set<InputFile> {
  const reached = new Set([start]);
  for (const file of reached) {
    const names = namesIn(file);
    files.filter((other) => names.has(nameOf(other.path))).forEach((other) => reached.add(other));
  }
  return reached;
}

/** A schema that no other names; of several, one in the top folder, and then the one that names most others. */
export function likelyMain(files: InputFile[], syntaxes: Syntax[]): InputFile | undefined {
  const schemas = files.filter((file) => isSchema(file, syntaxes)).map((file) => ({ file, names: namesIn(file) }));
  const present = new Set(files.map((file) => nameOf(file.path)));
  const named = new Set(schemas.flatMap(({ names }) => [...names]));
  const ranked = schemas.map(({ file, names }) => ({
    file,
    isNamed: Number(named.has(nameOf(file.path))),
    depth: file.path.split("/").length,
    modules: [...names].filter((name) => present.has(name)).length,
  }));
  ranked.sort((one, other) => one.isNamed - other.isNamed || one.depth - other.depth || other.modules - one.modules);
  return ranked[0]?.file;
}
