// Hands files to the user.

import { strToU8, zipSync } from "fflate";

import type { OutputFile } from "../engine/protocol";

/** No event says when the browser has read the blob. */
const BLOB_LIFETIME_MS = 60_000;

function save(name: string, bytes: Uint8Array<ArrayBuffer>): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), BLOB_LIFETIME_MS);
}

/** One file as it is; several as a zip, since they refer to each other by name. */
export function download(files: [OutputFile, ...OutputFile[]]): void {
  const [main] = files;
  if (files.length === 1) {
    save(main.name, new TextEncoder().encode(main.text));
  } else {
    const entries = Object.fromEntries(files.map(({ name, text }) => [name, strToU8(text)]));
    save(`${main.name}.zip`, new Uint8Array(zipSync(entries)));
  }
}
