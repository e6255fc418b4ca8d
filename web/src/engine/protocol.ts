// What the page and its worker say to each other. The answers are made in `rust/engine`.

export interface Syntax {
  name: string;
  extension: string;
  isTarget: boolean;
  takesSchematron: boolean;
}

/** The bytes of a file as it came, or its text once it has been edited. */
export type Content = Uint8Array | string;

export interface InputFile {
  path: string;
  content: Content;
}

export interface Reading {
  main: string;
  syntax: string | null;
  roots: string[];
  catalog: string | null;
  encoding: string | null;
  dtdNamespace: string | null;
  dtdPrefixes: [string, string][];
}

export interface Source {
  files: InputFile[];
  reading: Reading;
}

export interface Writing {
  target: string;
  schematron: boolean;
  layout: "usual" | "flatten" | "modules";
}

export interface Simplifying {
  /** With the target "", the result is in the syntax of the source. */
  writing: Writing;
  smallest: boolean;
  strip: "documentation" | "annotations" | null;
  /** The elements and attributes to take out wherever they are optional. */
  drop: string[];
  keepGlobal: boolean;
}

/** Which references to other files are followed in a document, and which rules are run. */
export interface Following {
  xinclude: boolean;
  externalEntities: boolean;
  /** Whether the Schematron rules are run that the schema embeds or the document names. */
  rules: boolean;
  phase: string | null;
}

export interface Checking extends Following {
  main: string;
}

export type Pane = "schema" | "revision" | "document";

/** Lines and columns count from 1, and columns are in code points. */
export interface Place {
  pane: Pane;
  path: string;
  line: number;
  column: number;
}

export interface Message {
  severity: "error" | "warning" | "info";
  text: string;
  help: string | null;
  place: Place | null;
}

export interface OutputFile {
  name: string;
  text: string;
}

export interface Loss {
  kind: string;
  direction: "wider" | "narrower";
  element: string | null;
  message: string;
  witness: string | null;
  place: Place;
}

export interface Conversion {
  from: string;
  to: string;
  files: [OutputFile, ...OutputFile[]];
  fidelity: "exact" | "wider" | "narrower" | "different" | "unproven";
  meaning: string;
  losses: Loss[];
  notes: string[];
  acceptsNothing: boolean;
  report: string;
}

export interface Size {
  definitions: number;
  elements: number;
  patterns: number;
  bytes: number;
}

export interface Simplification extends Conversion {
  before: Size;
  after: Size;
}

export interface Problem extends Message {
  /** The Schematron rule that found it. */
  rule: { id: string | null; place: Place | null } | null;
}

export interface Validation {
  problems: Problem[];
  warnings: Problem[];
  notes: string[];
  unlisted: number;
}

export interface Comparing {
  /** Each is `OLD=NEW`. */
  namespaces: string[];
  require: "equal" | "wider" | "narrower" | null;
}

/** An indented document, cut around the part that matters. */
export interface Evidence {
  label: string;
  before: string;
  marked: string;
  after: string;
}

export interface Change {
  definition: string;
  message: string;
  isBreaking: boolean | null;
  old: Place | null;
  new: Place | null;
  /** Whether the baseline lets it pass. */
  isAccepted: boolean;
  witnesses: Evidence[];
}

export interface Comparison {
  relation: "equal" | "wider" | "narrower" | "different" | "unknown";
  summary: string;
  /** A sentence for each pair that is treated as one. */
  namespaces: string[];
  gate: { isMet: boolean | null; summary: string; obstacles: string[] } | null;
  sections: { heading: string; changes: Change[] }[];
  caveats: string[];
  markdown: string;
  json: string;
}

/** Without a result, the first message says why. */
export interface Answer<Result> {
  result: Result | null;
  messages: Message[];
}

export type Request =
  | { job: "syntaxes" }
  | { job: "convert"; source: Source; writing: Writing }
  | { job: "simplify"; source: Source; examples: InputFile[]; how: Simplifying }
  | { job: "validate"; source: Source; documents: InputFile[]; checking: Checking }
  | { job: "compare"; old: Source; new: Source; how: Comparing; baseline: InputFile | null };

interface Answers {
  syntaxes: Syntax[];
  convert: Answer<Conversion>;
  simplify: Answer<Simplification>;
  validate: Answer<Validation>;
  compare: Answer<Comparison>;
}

export type AnswerTo<Asked extends Request> = Answers[Asked["job"]];

/** A worker gets the module first, and requests from then on. */
export type ToWorker = WebAssembly.Module | Request;

export type FromWorker = { json: string } | { failure: string };
