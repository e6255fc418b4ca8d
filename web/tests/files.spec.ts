import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

import { expect, type Page } from "@playwright/test";

import { choose, cursorLine, downloaded, editor, expectVerdict, items, open, pane, paste, show, test } from "./page";

const POND = {
  "pond/a/frog.rnc": "\n\nfrog = element frog { attribute spots { text } | element stripe { empty } }",
  "pond/z/main.rnc": "include '../a/frog.rnc'\nstart = element pond { frog+ }",
  "pond/.git/HEAD": "hidden",
};

function writePond(): string {
  const folder = test.info().outputPath();
  for (const [path, text] of Object.entries(POND)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return join(folder, "pond");
}

async function expectPond(page: Page): Promise<void> {
  const main = page.getByRole("combobox", { name: "Main file" });
  await expect(main.getByRole("option")).toHaveText(["pond/a/frog.rnc", "pond/z/main.rnc"]);
  await expect(main).toHaveValue("pond/z/main.rnc");
  await expectVerdict(page, "wider");
}

test("a folder is opened, and a loss in a module opens that file", async ({ page }) => {
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: "Open folder" }).click(),
  ]);
  await chooser.setFiles(writePond());
  await expectPond(page);
  await items(page, "Losses").getByRole("button", { name: "pond/a/frog.rnc:3" }).click();
  await expect(editor(page, "Schema")).toHaveAccessibleName("Schema: pond/a/frog.rnc");
  await expect(cursorLine(page, "Schema")).toContainText("element frog");

  await choose(page, "Target", "RELAX NG XML");
  expect(Object.keys(await downloaded(page))).toEqual(["main.rng", "frog.rng"]);
  await choose(page, "Modules", "Flatten");
  expect(Object.keys(await downloaded(page))).toEqual(["main.rng"]);
  await choose(page, "Main file", "pond/a/frog.rnc");
  expect(Object.keys(await downloaded(page))).toEqual(["frog.rng"]);
});

test("a folder is dropped on the editor", async ({ page }) => {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [writePond()], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await session.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
  }
  await expectPond(page);
});

test("a missing module is added later, through a catalog", async ({ page }) => {
  await open(page, "Schema", { "main.rnc": "element pond { external 'http://example.org/frog.rnc' }" });
  await expectVerdict(page, "error: no catalog maps");
  await open(page, "Schema", {
    "frog.rnc": "element frog { empty }",
    "catalog.xml": `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
      <uri name="http://example.org/frog.rnc" uri="frog.rnc"/></catalog>`,
  });
  await page.getByText("Syntax, roots and other options").click();
  await choose(page, "Catalog -C", "catalog.xml");
  await expectVerdict(page, "exact");
  expect((await downloaded(page))["main.xsd"]).toContain('name="frog"');

  page.once("dialog", (dialog) => void dialog.accept());
  await page.getByRole("button", { name: "Remove" }).click();
  await expectVerdict(page, "error: cannot read frog.rnc");
});

test("files reach the library as their bytes", async ({ page }) => {
  await choose(page, "Target", "RELAX NG compact");
  const latin = '<?xml version="1.0" encoding="ISO-8859-1"?>\r\n<!ELEMENT purée EMPTY>';
  const files = {
    "latin.dtd": Buffer.from(latin, "latin1"),
    "wide.rnc": Buffer.from("\uFEFF# Soup\r\nelement purée { empty }", "utf16le"),
    "marked.rnc": Buffer.from("\uFEFF# Soup\relement purée { empty }"),
  };
  for (const [name, bytes] of Object.entries(files)) {
    await open(page, "Schema", { [name]: bytes });
    await expect(editor(page, "Schema").locator(".cm-line").nth(1)).toContainText("purée");
    expect((await downloaded(page))[name.replace(".dtd", ".rnc")]).toContain("element purée");
  }

  // An edit makes it Unicode, whatever it still declares.
  await choose(page, "Main file", "latin.dtd");
  await paste(page, "Schema", latin.replace("purée", "żurek"));
  expect((await downloaded(page))["latin.rnc"]).toContain("element żurek");

  await open(page, "Schema", { "bare.rnc": Buffer.from("element crème { empty }", "latin1") });
  await expectVerdict(page, "error: the file is not UTF-8");
  await page.getByText("Syntax, roots and other options").click();
  await page.getByLabel("Encoding").fill("windows-1252");
  await expect(editor(page, "Schema")).toContainText("crème");
  await expect(editor(page, "Output")).toContainText("element crème");
});

test("the user's text outlasts a change of view, and is not discarded unasked", async ({ page }) => {
  await paste(page, "Schema", "element mine { empty }");
  await show(page, "Validate");
  page.once("dialog", (dialog) => void dialog.dismiss());
  await choose(pane(page, "Schema"), "Example", "memo.dtd");
  await expect(pane(page, "Schema").getByRole("combobox", { name: "Example" })).toHaveValue("");
  await expect(editor(page, "Schema")).toHaveText("element mine { empty }");
  await editor(page, "Schema").press("ControlOrMeta+z");
  await expect(editor(page, "Schema")).toContainText("A cookbook's recipes");
});
