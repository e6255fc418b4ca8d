import { expect } from "@playwright/test";

import { choose, cursorLine, downloaded, editor, expectVerdict, items, open, pane, paste, show, test } from "./page";

test("a document's problems lead to their lines", async ({ page }) => {
  await show(page, "Validate");
  await expectVerdict(page, "invalid");
  await items(page, "Problems")
    .filter({ hasText: "stpe" })
    .first()
    .getByRole("button", { name: "burnt.xml:5" })
    .click();
  await expect(cursorLine(page, "Document")).toContainText("<stpe>");

  await choose(pane(page, "Document"), "Example", "soup.xml");
  await expectVerdict(page, "valid");
  await paste(page, "Document", "<recipe");
  await expectVerdict(page, "invalid: 1 problem");
});

test("a document in UTF-16 is valid, also after an edit", async ({ page }) => {
  await paste(page, "Schema", "element dish { 'purée' }");
  await show(page, "Validate");
  const text = '\uFEFF<?xml version="1.0" encoding="UTF-16"?>\r\n<dish>purée</dish>';
  await open(page, "Document", { "dish.xml": Buffer.from(text, "utf16le").swap16() });
  await expectVerdict(page, "valid");
  await expect(editor(page, "Document")).toContainText("<dish>purée</dish>");
  await editor(page, "Document").press("ControlOrMeta+End");
  await page.keyboard.press("Enter");
  await expectVerdict(page, "valid");
});

test("a book is validated with the files that it includes", async ({ page }) => {
  await paste(page, "Schema", "element book { element part { xsd:int }+ }");
  await show(page, "Validate");
  const inclusion = '<include xmlns="http://www.w3.org/2001/XInclude" href="a-part.xml"/>';
  await open(page, "Document", {
    "a-part.xml": "<!-- The first -->\n<part>one</part>",
    "book.xml": `<book>${inclusion}</book>`,
  });
  await expect(items(page, "Problems").first()).toContainText("include");

  await page.getByRole("checkbox", { name: "XInclude" }).check();
  await items(page, "Problems").getByRole("button", { name: "a-part.xml:2" }).click();
  await expect(cursorLine(page, "Document")).toContainText("<part>one</part>");
  await paste(page, "Document", "<part>1</part>");
  await expectVerdict(page, "valid");
});

test("external entities are read only when asked for, from either pane", async ({ page }) => {
  await open(page, "Schema", { "dish.rnc": "element dish { 'stew' }", "names.ent": '<!ENTITY name "stew">' });
  await show(page, "Validate");
  await paste(page, "Document", '<!DOCTYPE dish SYSTEM "names.ent"><dish>&name;</dish>');
  await expect(pane(page, "Result")).toContainText("names.ent");
  await page.getByRole("checkbox", { name: "External entities" }).check();
  await expectVerdict(page, "valid");
});

test("two versions give a change log with witnesses", async ({ page }) => {
  await paste(page, "Schema", "start = tap\ntap = element tap { attribute flow { 'on' | 'off' } }");
  await show(page, "Compare");
  await page.getByRole("button", { name: "Copy the old version" }).click();
  await expectVerdict(page, "equal");

  await paste(
    page,
    "New version",
    "start = tap\n\ntap = element tap { attribute flow { 'on' }, element drip { empty }? }",
  );
  await expectVerdict(page, "different");
  const breaking = items(page, "Changes that reject old documents");
  await expect(breaking).toContainText([/value off removed/]);
  await expect(breaking.locator("pre")).toBeHidden();
  await breaking.getByText("Now rejected").click();
  await expect(breaking.locator("pre")).toHaveText('<tap flow="off"/>');
  await expect(breaking.locator("mark")).toHaveText('flow="off"');
  const wider = items(page, "Changes that only allow more");
  await wider.getByText("Now accepted").click();
  expect(await wider.locator("pre").innerText()).toBe('<tap flow="on">\n  <drip/>\n</tap>');
  await breaking.getByRole("button", { name: "new schema:3" }).click();
  await expect(cursorLine(page, "New version")).toContainText("drip");
  await breaking.getByRole("button", { name: "old schema:2" }).click();
  await expect(cursorLine(page, "Old version")).toContainText("'off'");
  expect((await downloaded(page, "Save as Markdown"))["changes.md"]).toContain("value `off` removed");

  await paste(page, "New version", "start = tpa");
  await expectVerdict(page, "error");
  await expect(pane(page, "New version").locator(".cm-lintRange-error")).toHaveText("tpa");
  await expect(pane(page, "Old version").locator(".cm-lintRange-error")).toHaveCount(0);
});

test("a moved namespace is found or mapped, and a value with backticks stays whole", async ({ page }) => {
  await paste(page, "Schema", "default namespace = 'urn:1' element tap { attribute flow { 'on' | 'a` `<b>' } }");
  await show(page, "Compare");
  await paste(page, "New version", "default namespace = 'urn:2' element tap { attribute flow { 'on' } }");
  await expectVerdict(page, "different");
  const breaking = items(page, "Changes that reject old documents");
  await expect(breaking).toContainText([/urn:1.*urn:2/, /removed/]);
  await expect(breaking.last().locator("p > code").getByText("a` `<b>", { exact: true })).toBeVisible();

  await page.getByRole("textbox", { name: "Map namespaces" }).fill("urn:1=urn:2");
  await expectVerdict(page, "narrower");
  await page.getByRole("textbox", { name: "Map namespaces" }).fill("urn:one=urn:2");
  await expectVerdict(page, "error: the old version has no namespace urn:one");
});

test("the saved JSON is a baseline that lets only its own breaks pass", async ({ page }) => {
  await paste(page, "Schema", "element app { attribute version { '1' } }");
  await show(page, "Compare");
  await paste(page, "New version", "element app { attribute version { '2' } }");
  await choose(page, "Require", "Wider");
  await expect(pane(page, "Result")).toContainText("failed: the requirement wider does not hold");
  const known = (await downloaded(page, "Save as JSON"))["changes.json"] ?? "";
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: "Open baseline" }).click(),
  ]);
  await chooser.setFiles({ name: "known.json", mimeType: "text/plain", buffer: Buffer.from(known, "utf16le") });
  await expect(pane(page, "Result")).toContainText("passed: the requirement wider holds");

  await paste(page, "New version", "element app { attribute version { '2' }, attribute id { text } }");
  await expect(items(page, "In the way of the requirement")).toContainText([/attribute id/]);
  await page.getByRole("button", { name: "Remove baseline known.json" }).click();
  await expect(items(page, "In the way of the requirement")).toHaveCount(0);
});
