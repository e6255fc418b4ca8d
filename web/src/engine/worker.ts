// Runs the library, off the page's thread.

import * as library from "../../generated/engine.js";
import { bytesOf } from "../files/encoding";
import type { FromWorker, InputFile, Request, Source, ToWorker } from "./protocol";

let panic: string | undefined;

function reportPanic(message: string): void {
  panic = message;
}

/** The library frees it, once it is handed over. */
function folderOf(files: InputFile[]): library.Folder {
  const folder = new library.Folder();
  for (const file of files) {
    folder.add(file.path, bytesOf(file.content));
  }
  return folder;
}

function withSource(source: Source, work: (loaded: library.Source) => string): string {
  const loaded = new library.Source(folderOf(source.files), JSON.stringify(source.reading));
  // After a trap nothing is freed: the module's state is then unsound, and the whole worker is thrown away.
  const answer = work(loaded);
  loaded.free();
  return answer;
}

function answer(request: Request): string {
  switch (request.job) {
    case "syntaxes":
      return library.syntaxes();
    case "convert":
      return withSource(request.source, (source) => library.convert(source, JSON.stringify(request.writing)));
    case "simplify":
      return withSource(request.source, (source) =>
        library.simplify(source, folderOf(request.examples), JSON.stringify(request.how)),
      );
    case "validate":
      return withSource(request.source, (source) =>
        library.validate(source, folderOf(request.documents), JSON.stringify(request.checking)),
      );
    case "compare": {
      const baseline = request.baseline && bytesOf(request.baseline.content);
      return withSource(request.old, (old) =>
        withSource(request.new, (revision) => library.compare(old, revision, JSON.stringify(request.how), baseline)),
      );
    }
  }
}

function explain(error: unknown): string {
  if (panic !== undefined) {
    return `This is a bug in Hedgerow: ${panic}`;
  }
  // Browsers differ in the class of this error, and in its words.
  const isOverflow = /call stack|recursion|out of bounds/i.test(String(error));
  const cause = isOverflow ? "The input nests too deeply for this browser's stack" : "The memory may have run out";
  return `${cause} (${String(error)}). The \`hedgerow\` command has more room.`;
}

function reply(message: FromWorker): void {
  self.postMessage(message);
}

Object.assign(self, { reportPanic });
self.addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  try {
    if ("job" in data) {
      reply({ json: answer(data) });
    } else {
      library.initSync({ module: data });
    }
  } catch (error) {
    reply({ failure: explain(error) });
  }
});
