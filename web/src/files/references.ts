// Guesses how files belong together, from the file names that they quote. The user has the last word.

import type { InputFile } from "../engine/protocol";
import { nameOf, textOf } from "./open-file";

/** For a file, the others that it names. */
type References = (file: InputFile) => InputFile[];

function namesIn(file: InputFile): Set<string> {
  const quoted = textOf(file, "").matchAll(/["']([^"'<>\n]{1,500}\.\w{1,5})["']/g);
  const names = new Set(Array.from(quoted, (match) => nameOf(match[1] ?? "").replaceAll("%20", " ")));
  names.delete(nameOf(file.path));
  return names;
}

function referencesAmong(files: InputFile[]): References {
  const byName = new Map<string, InputFile[]>();
  for (const file of files) {
    byName.set(nameOf(file.path), [...(byName.get(nameOf(file.path)) ?? []), file]);
  }
  const known = new Map<InputFile, InputFile[]>();
  return (file) => {
    const named = known.get(file) ?? [...namesIn(file)].flatMap((name) => byName.get(name) ?? []);
    known.set(file, named);
    return named;
  };
}

function closure(start: InputFile, references: References): Set<InputFile> {
  const reached = new Set([start]);
  for (const file of reached) {
    references(file).forEach((other) => reached.add(other));
  }
  return reached;
}

/** The files that `start` leads to, itself among them. */
export function reachedFrom(start: InputFile, files: InputFile[]): Set<InputFile> {
  return closure(start, referencesAmong(files));
}

/**
 * Of the files with such an extension, one that no other names; of several, the one that leads to most files, and then
 * the one nearest the top.
 */
export function likelyMain(files: InputFile[], extensions: string[]): InputFile | undefined {
  const references = referencesAmong(files);
  const candidates = files.filter(({ path }) => extensions.some((end) => path.toLowerCase().endsWith(`.${end}`)));
  const named = new Set(candidates.flatMap(references));
  const unnamed = candidates.filter((file) => !named.has(file));
  const ranked = (unnamed.length > 0 ? unnamed : candidates).map((file) => ({
    file,
    reach: closure(file, references).size,
    depth: file.path.split("/").length,
  }));
  return ranked.sort((one, other) => other.reach - one.reach || one.depth - other.depth)[0]?.file;
}
