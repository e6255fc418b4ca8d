// Opens the built page for each test, and works it by the names that a user sees or hears.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { expect, type Locator, type Page, test as plainTest } from "@playwright/test";
import { strFromU8, unzipSync } from "fflate";

import { serve, type Site } from "../scripts/browser";

export const GRAMMARS = join(import.meta.dirname, "../../grammars");

/** Every test also fails if the page throws, logs an error, or asks another server for anything. */
export const test = plainTest.extend<object, { site: Site }>({
  site: [
    // Playwright reads the first parameter's pattern to learn what a fixture needs.
    // eslint-disable-next-line no-empty-pattern
    async ({}, provide) => {
      const site = await serve();
      await provide(site);
      site.close();
    },
    { scope: "worker" },
  ],
  page: async ({ page, site }, provide) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on(
      "request",
      (request) =>
        request
          .url()
          .replace(/^blob:/, "")
          .startsWith(new URL(site.address).origin) || faults.push(request.url()),
    );
    await page.goto(site.address);
    await expectVerdict(page, "wider");
    await provide(page);
    expect(faults).toEqual([]);
  },
});

export function pane(page: Page, title: string): Locator {
  return page.getByRole("region", { name: title, exact: true });
}

export function editor(page: Page, title: string): Locator {
  return page.getByRole("textbox", { name: new RegExp(`^${title}:`) });
}

export function items(page: Page, heading: string): Locator {
  return page.getByRole("list", { name: heading }).getByRole("listitem");
}

export function cursorLine(page: Page, title: string): Locator {
  return pane(page, title).locator(".cm-activeLine");
}

export async function show(page: Page, view: string): Promise<void> {
  await page.getByRole("tab", { name: view }).click();
}

export async function choose(within: Page | Locator, name: string, label: string): Promise<void> {
  await within.getByRole("combobox", { name, exact: true }).selectOption({ label });
}

/** Waits for the job's end first, since the verdict before stays in sight until then. */
export async function expectVerdict(page: Page, start: string): Promise<void> {
  await expect(page.getByRole("button", { name: "Run again" })).toBeVisible();
  await expect(page.getByRole("status")).toHaveText(new RegExp(`^${start}`));
}

export async function paste(page: Page, title: string, text: string): Promise<void> {
  await editor(page, title).press("ControlOrMeta+a");
  await editor(page, title).evaluate((element, pasted) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", pasted);
    element.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
  }, text);
}

export async function open(page: Page, title: string, files: Record<string, string | Buffer>): Promise<void> {
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    pane(page, title).getByRole("button", { name: "Open files" }).click(),
  ]);
  await chooser.setFiles(
    Object.entries(files).map(([name, content]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(content) })),
  );
  const choices = pane(page, title).getByRole("combobox", { name: "File", exact: true });
  await expect(choices).toContainText(Object.keys(files)[0] ?? "");
}

/** The texts of what the button gives, by name. A zip is unpacked. */
export async function downloaded(page: Page, button = "Download"): Promise<Record<string, string>> {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: button }).click(),
  ]);
  const name = download.suggestedFilename();
  const bytes = readFileSync(await download.path());
  const files = name.endsWith(".zip") ? unzipSync(bytes) : { [name]: bytes };
  return Object.fromEntries(Object.entries(files).map(([path, content]) => [path, strFromU8(content)]));
}
