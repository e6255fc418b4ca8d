// Holds the built page against the command: the time to convert a schema to XSD, the bytes, and the download's size.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, parse, resolve } from "node:path";
import { brotliCompressSync, gzipSync } from "node:zlib";

import { chromium, type Page } from "@playwright/test";
import { unzipSync } from "fflate";

import { DIST, launchOptions, serve } from "./browser";

const RUNS = 11;
const BROWSERS = 11;

type Files = Record<string, Uint8Array>;

interface Runs {
  /** Each conversion in turn, in milliseconds. */
  times: number[];
  files: Files;
}

interface Visit extends Runs {
  loaded: string[];
}

function median(values: number[]): number {
  return values.toSorted((one, other) => one - other)[values.length >> 1] ?? NaN;
}

function runCommand(hedgerow: string, schema: string, flags: string[]): Runs {
  const folder = mkdtempSync(join(tmpdir(), "hedgerow-"));
  const args = ["convert", schema, `${parse(schema).name}.xsd`, ...flags];
  const times = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    execFileSync(hedgerow, args, { cwd: folder, stdio: "pipe" });
    return performance.now() - start;
  });
  const names = readdirSync(folder).filter((name) => name.endsWith(".xsd"));
  const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))]));
  rmSync(folder, { recursive: true });
  return { times, files };
}

/** Waits for the conversion with this number, and gives the time that the page noted for it. */
async function timeOfConversion(page: Page, index: number): Promise<number> {
  const noted = await page.waitForFunction((at) => performance.getEntriesByName("convert")[at]?.duration, index, {
    polling: 200,
  });
  return Number(await noted.jsonValue());
}

async function downloadOutput(page: Page): Promise<Files> {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Download" }).click(),
  ]);
  const name = download.suggestedFilename();
  const bytes = readFileSync(await download.path());
  return name.endsWith(".zip") ? unzipSync(bytes) : { [name]: bytes };
}

/** A new browser, which has compiled nothing yet. */
async function visit(address: string, paths: string[]): Promise<Visit> {
  const browser = await chromium.launch(launchOptions());
  const page = await browser.newPage();
  const loaded: string[] = [];
  page.on("request", (request) => loaded.push(request.url()));
  await page.goto(address);
  // The page opens with an example, which it converts.
  await timeOfConversion(page, 0);
  await page.locator("input[type=file]").first().setInputFiles(paths);
  const times = [await timeOfConversion(page, 1)];
  while (times.length < RUNS) {
    await page.getByRole("button", { name: "Run again" }).click();
    times.push(await timeOfConversion(page, times.length + 1));
  }
  const files = await downloadOutput(page);
  await browser.close();
  const fromServer = loaded.filter((url) => url.startsWith(address));
  return { times, files, loaded: fromServer.map((url) => url.slice(address.length) || "index.html") };
}

function differingNames(ours: Files, theirs: Files): string[] {
  const isSame = (one?: Uint8Array, other?: Uint8Array): boolean => !!one && !!other && !Buffer.compare(one, other);
  return Object.keys({ ...ours, ...theirs }).filter((name) => !isSame(ours[name], theirs[name]));
}

// npm runs a script in the package's folder, and says where it was called.
const [hedgerow, schema, ...modules] = process.argv.slice(2).map((path) => resolve(process.env.INIT_CWD ?? ".", path));
if (hedgerow === undefined || schema === undefined) {
  console.error("usage: npm run measure -- HEDGEROW SCHEMA [MODULE...]");
  process.exit(2);
}

// The command and the page take turns, since a machine's speed drifts.
const site = await serve();
const rounds: { reporting: Runs; plain: Runs; page: Visit }[] = [];
while (rounds.length < BROWSERS) {
  rounds.push({
    reporting: runCommand(hedgerow, schema, ["--report", "report.json"]),
    plain: runCommand(hedgerow, schema, []),
    page: await visit(site.address, [schema, ...modules]),
  });
}
site.close();

const visits = rounds.map(({ page }) => page);
const reportingTime = median(rounds.flatMap(({ reporting }) => reporting.times));
const plainTime = median(rounds.flatMap(({ plain }) => plain.times));

function describeTime(times: number[]): string {
  const ratio = (native: number): string => (median(times) / native).toFixed(1);
  return `${median(times).toFixed(0)} ms, ${ratio(reportingTime)} times (${ratio(plainTime)} times without)`;
}

const differing = new Set(rounds.flatMap(({ page, reporting }) => differingNames(page.files, reporting.files)));
const loaded = [...new Set(visits.flatMap((one) => one.loaded))].map((name) => readFileSync(join(DIST, name)));
const total = (pack: (bytes: Buffer) => Buffer): number => loaded.reduce((sum, bytes) => sum + pack(bytes).length, 0);

console.log(`command      ${reportingTime.toFixed(0)} ms with --report (${plainTime.toFixed(0)} ms without)`);
console.log(`page, first  ${describeTime(visits.flatMap(({ times }) => times.slice(0, 1)))}`);
console.log(`page, again  ${describeTime(visits.flatMap(({ times }) => times.slice(1)))}`);
console.log(`output       ${differing.size === 0 ? "the same bytes" : `differs in ${[...differing].join(", ")}`}`);
console.log(`download     ${total((bytes) => bytes)} bytes in ${loaded.length} files`);
console.log(`  gzip -9    ${total((bytes) => gzipSync(bytes, { level: 9 }))} bytes`);
console.log(`  brotli     ${total(brotliCompressSync)} bytes`);
process.exitCode = differing.size === 0 ? 0 : 1;
