// What the tests and the measurement share: the built page on a local server, and the machine's own Chromium.

import { existsSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, join } from "node:path";

import type { LaunchOptions } from "@playwright/test";
import sirv from "sirv";

export const DIST = join(import.meta.dirname, "../dist");
/** Not the root, so that an absolute address in the page would fail. */
const FOLDER = "/some/folder";

export interface Site {
  address: string;
  close: () => void;
}

export async function serve(): Promise<Site> {
  const files = sirv(DIST);
  const server = createServer((request, response) => {
    if (request.url?.startsWith(`${FOLDER}/`)) {
      request.url = request.url.slice(FOLDER.length);
      files(request, response);
    } else {
      response.writeHead(404).end();
    }
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address() as AddressInfo;
  return { address: `http://127.0.0.1:${port}${FOLDER}/`, close: () => server.close() };
}

/** The browser that `CHROMIUM` names, or else one on the path, or else Playwright's own. */
export function launchOptions(): LaunchOptions {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const candidates = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return {
    executablePath: process.env.CHROMIUM ?? candidates.find((path) => existsSync(path)),
    args: ["--disable-gpu", "--disable-quic"],
  };
}
