import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

import { expect } from "@playwright/test";

import {
  choose,
  cursorLine,
  downloaded,
  editor,
  expectVerdict,
  GRAMMARS,
  items,
  pane,
  paste,
  show,
  test,
} from "./page";

const BADGE =
  "# A badge.\n\nstart = badge\nbadge = element badge { attribute icon { text } | element drawing { text } }";

test("a pasted schema is converted, and a loss leads to its line", async ({ page }) => {
  await paste(page, "Schema", BADGE + "\n# More.".repeat(200));
  await expectVerdict(page, "wider");
  await expect(editor(page, "Output")).toContainText('<xs:element name="badge"');
  const loss = items(page, "Losses");
  await expect(loss).toContainText([/attribute-choice.*badge = element badge.*Now accepted: <badge\/>/]);

  await loss.getByRole("button", { name: "schema:4:25" }).click();
  await expect(editor(page, "Schema")).toBeFocused();
  await expect(cursorLine(page, "Schema")).toContainText("badge = element badge");
  await expect(cursorLine(page, "Schema")).toBeInViewport();
  await expect(editor(page, "Schema").getByText("<badge/>")).toBeInViewport();
  expect(Object.keys(await downloaded(page))).toEqual(["schema.xsd"]);
  expect((await downloaded(page, "Save report"))["report.json"]).toContain('"witness": "<badge/>"');
});

test("Schematron makes it exact, and comes in the zip", async ({ page }) => {
  await page.getByLabel("with Schematron").check();
  await expectVerdict(page, "exact");
  const files = await downloaded(page);
  expect(Object.keys(files)).toEqual(["recipe.xsd", "recipe.xml.xsd", "recipe.sch"]);
  expect(files["recipe.sch"]).toContain("count(@grams | @pieces) = 1");

  await choose(page, "Target", "XSD 1.1");
  await expectVerdict(page, "exact");
  await expect(page.getByLabel("with Schematron")).toBeHidden();
  expect((await downloaded(page))["recipe.xsd"]).toContain("<xs:assert");
});

test("every target is written, and is known again when it is pasted", async ({ page }) => {
  const targets = await page.getByRole("combobox", { name: "Target" }).getByRole("option").allTextContents();
  expect(targets.length).toBeGreaterThanOrEqual(9);
  for (const target of targets) {
    await paste(page, "Schema", "element pond { element frog { text }+ }");
    await choose(page, "Target", target);
    await expectVerdict(page, "(exact|wider)");
    await paste(page, "Schema", Object.values(await downloaded(page)).join());
    await expect(items(page, "Notes").first()).toContainText(`read as ${target}`);
  }
});

test("every file of grammars/ is an example that converts", async ({ page }) => {
  const names = readdirSync(GRAMMARS).filter((name) => name.includes("."));
  await choose(page, "Target", "RELAX NG compact");
  for (const name of names) {
    await choose(page, "Example", name);
    await expect(editor(page, "Schema")).toContainText(readFileSync(join(GRAMMARS, name), "utf8").slice(0, 15));
    await expectVerdict(page, "(exact|wider)");
  }
});

test("roots are chosen, and a schema is inferred from a document", async ({ page }) => {
  await choose(page, "Target", "RELAX NG compact");
  await paste(page, "Schema", "<!ELEMENT pond (frog)> <!ELEMENT frog EMPTY>");
  await page.getByText("Syntax, roots and other options").click();
  await page.getByLabel("Roots").fill("frgo");
  await expectVerdict(page, "error: the schema has no element frgo");
  await page.getByLabel("Roots").fill("frog");
  await expectVerdict(page, "exact");
  await expect(editor(page, "Output")).toContainText("start = frog");

  await page.getByLabel("Roots").clear();
  await paste(page, "Schema", "<pond><newt/><newt/></pond>");
  await choose(page, "Syntax -I", "Example document");
  await expect(editor(page, "Output")).toContainText("element newt");
});

test("an error is shown at its place, and takes the output away", async ({ page }) => {
  await paste(page, "Schema", "start = pond\n\npond = element pond { attribute a { '🐸🐸' }, frog }");
  await expectVerdict(page, "error: .*frog");
  await expect(page.getByRole("button", { name: "Download" })).toBeHidden();
  await expect(pane(page, "Schema").locator(".cm-lintRange-error")).toHaveText("frog");
  await items(page, "Messages").getByRole("button", { name: "schema:3:45" }).click();
  await expect(cursorLine(page, "Schema")).toContainText("pond = element pond");
});

test("markup in a comment, a value or a file's name stays text", async ({ page }) => {
  const markup = "<img src=x onerror=alert(1)><b id=planted>bold</b>";
  page.once("dialog", (dialog) => void dialog.accept("<img src=x>.rnc"));
  await page.getByRole("button", { name: "Rename" }).click();
  await paste(
    page,
    "Schema",
    `## ${markup}\nelement a { attribute k { "${markup}" } | element b { empty } } # ${markup}`,
  );
  await expectVerdict(page, "wider");
  await items(page, "Losses").getByRole("button", { name: "<img src=x>.rnc:2" }).click();
  await expect(items(page, "Losses")).toContainText(`# ${markup}`);
  await expect(editor(page, "Schema")).toContainText(`## ${markup}`);
  await expect(page.locator("img:not(.cm-widgetBuffer), #planted")).toHaveCount(0);

  await choose(page, "Target", "RELAX NG compact");
  await expect(editor(page, "Output")).toContainText(`## ${markup}`);
  await show(page, "Validate");
  await paste(page, "Document", '<a k="other"/>');
  await expect(items(page, "Problems").first()).toContainText("<img src=x onerror");
  await expect(page.locator("img:not(.cm-widgetBuffer), #planted")).toHaveCount(0);
});
