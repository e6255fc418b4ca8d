// The files of one schema, or some documents, and what the user can do to them. A project is never changed in place.

import type { InputFile, Syntax } from "../engine/protocol";
import { isBlank, type OpenFile, opened } from "./open-file";
import { likelyMain, reachedFrom } from "./references";

/** As they were typed. An empty one is not set. */
export interface Settings {
  syntax: string;
  roots: string;
  catalog: string;
  encoding: string;
  dtdNamespace: string;
  dtdPrefixes: string;
}

/** Also the name of pasted text. That has no extension, so a schema's syntax is told from its content. */
export type Kind = "schema" | "document";

export interface Project {
  kind: Kind;
  /** Never empty, and in the order of their paths. */
  files: OpenFile[];
  main: string;
  /** The path of the file in the editor. */
  shown: string;
  settings: Settings;
  /** Whether it is an example or a copy as it came, which can be replaced without a question. */
  isUntouched: boolean;
}

/** A project, and the way to change it. */
export interface Held {
  project: Project;
  update: (change: (project: Project) => Project) => void;
}

const NO_SETTINGS: Settings = { syntax: "", roots: "", catalog: "", encoding: "", dtdNamespace: "", dtdPrefixes: "" };

function sorted(files: OpenFile[]): OpenFile[] {
  return files.toSorted((one, other) => one.path.localeCompare(other.path, "en"));
}

function mainExtensions(kind: Kind, syntaxes: Syntax[]): string[] {
  // Among schemas, a file of XML is far more often a document or a catalog than an example to infer from.
  return kind === "document"
    ? ["xml"]
    : syntaxes.filter(({ name }) => name !== "xml").map(({ extension }) => extension);
}

/** Rules beside a grammar are the main file only if the user says so. */
function likelyMainOf(files: InputFile[], kind: Kind, syntaxes: Syntax[]): InputFile | undefined {
  const grammars = syntaxes.filter(({ name }) => name !== "sch");
  return likelyMain(files, mainExtensions(kind, grammars)) ?? likelyMain(files, mainExtensions(kind, syntaxes));
}

export function projectOf(files: InputFile[], main: string, kind: Kind): Project {
  return { kind, files: sorted(files.map(opened)), main, shown: main, settings: NO_SETTINGS, isUntouched: true };
}

export function blankProject(kind: Kind): Project {
  return projectOf([{ path: kind, content: "" }], kind, kind);
}

export function copyOf(project: Project): Project {
  return { ...project, files: project.files.map(opened), isUntouched: true };
}

export function holdsWork(project: Project): boolean {
  return !project.isUntouched && !project.files.every(isBlank);
}

export function fileAt(project: Project, path: string): OpenFile | undefined {
  return project.files.find((file) => file.path === path);
}

export function shownFile(project: Project): OpenFile {
  const file = fileAt(project, project.shown);
  if (file === undefined) {
    throw new Error(`the project has no file ${project.shown}`);
  }
  return file;
}

/** `isAllNew` says that nothing is left of the text before. */
export function edited(project: Project, text: string, isAllNew: boolean): Project {
  const shown = shownFile(project);
  // What is pasted over an example need not be in that example's syntax.
  if (isAllNew && project.isUntouched && project.files.length === 1) {
    const path = project.kind;
    return { ...project, files: [{ ...shown, path, content: text }], main: path, shown: path, isUntouched: false };
  }
  const files = project.files.map((file) => (file === shown ? { ...file, content: text } : file));
  return { ...project, files, isUntouched: false };
}

export function withMain(project: Project, main: string): Project {
  return main === project.main ? project : { ...project, main, settings: { ...project.settings, syntax: "" } };
}

/** The files join the user's own, or take the place of an example. The main file stays if they are its modules. */
export function withFiles(project: Project, incoming: InputFile[], syntaxes: Syntax[]): Project {
  const likely = likelyMainOf(incoming, project.kind, syntaxes);
  const first = likely ?? incoming[0];
  if (first === undefined) {
    return project;
  }
  if (!holdsWork(project)) {
    return { ...projectOf(incoming, first.path, project.kind), isUntouched: false };
  }
  const paths = new Set(incoming.map((file) => file.path));
  const files = sorted([...project.files.filter((file) => !paths.has(file.path)), ...incoming.map(opened)]);
  const joined = { ...project, files, shown: first.path };
  const main = fileAt(joined, project.main);
  const needed = main === undefined ? [] : [...reachedFrom(main, files)];
  const isModule = likely === undefined || needed.some((file) => file.path === likely.path);
  return isModule ? joined : withMain(joined, likely.path);
}

export function withNewFile(project: Project, path: string): Project {
  const files = sorted([...project.files, opened({ path, content: "" })]);
  return { ...project, files, shown: path, isUntouched: false };
}

export function withShownRenamed(project: Project, path: string): Project {
  const renamed = (other: string): string => (other === project.shown ? path : other);
  return {
    kind: project.kind,
    files: sorted(project.files.map((file) => ({ ...file, path: renamed(file.path) }))),
    main: renamed(project.main),
    shown: path,
    settings: { ...project.settings, catalog: renamed(project.settings.catalog) },
    isUntouched: false,
  };
}

export function withoutShown(project: Project, syntaxes: Syntax[]): Project {
  const files = project.files.filter((file) => file.path !== project.shown);
  const main =
    files.find((file) => file.path === project.main) ?? likelyMainOf(files, project.kind, syntaxes) ?? files[0];
  if (main === undefined) {
    return blankProject(project.kind);
  }
  const catalog = project.settings.catalog === project.shown ? "" : project.settings.catalog;
  return withMain({ ...project, files, shown: main.path, settings: { ...project.settings, catalog } }, main.path);
}
