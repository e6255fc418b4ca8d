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
  await expect(breaking).toContainText([/value off removed.*Now rejected: <tap flow="off"\/>/]);
  await expect(items(page, "Changes that only allow more")).toContainText([/Now accepted: <tap flow="on"><drip\/>/]);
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
