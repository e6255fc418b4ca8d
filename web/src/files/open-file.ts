// A file that the page holds.

import type { InputFile } from "../engine/protocol";
import { decode } from "./encoding";

export interface OpenFile extends InputFile {
  /** Stays the same through edits and renaming. The editor keeps the file's history under it. */
  identity: object;
}

const texts = new WeakMap<InputFile, { encoding: string; text: string; lines?: string[] }>();

export function opened(file: InputFile): OpenFile {
  return { path: file.path, content: file.content, identity: {} };
}

function decoded(file: InputFile, encoding: string): { text: string; lines?: string[] } {
  const known = texts.get(file);
  if (known?.encoding === encoding) {
    return known;
  }
  const fresh = { encoding, text: decode(file.content, encoding) };
  texts.set(file, fresh);
  return fresh;
}

export function textOf(file: InputFile, encoding: string): string {
  return decoded(file, encoding).text;
}

export function lineOf(file: InputFile, encoding: string, line: number): string | undefined {
  const known = decoded(file, encoding);
  known.lines ??= known.text.split("\n");
  return known.lines[line - 1];
}

export function isBlank(file: InputFile): boolean {
  return typeof file.content === "string" ? !/\S/.test(file.content) : file.content.length === 0;
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
