import { expect } from "@playwright/test";

import { cursorLine, expectVerdict, items, open, paste, show, test } from "./page";

const RULES = `<schema xmlns="http://purl.oclc.org/dsdl/schematron">
<pattern><rule context="dose">
<assert id="known" test="@unit = document('units.xml')//unit">No such unit.</assert>
<report role="warning" test=". > 9">That is much.</report>
</rule></pattern></schema>`;

test("rules read their code list, and a finding leads to its rule", async ({ page }) => {
  await show(page, "Validate");
  await open(page, "Schema", { "dose.sch": RULES, "units.xml": "<units><unit>mg</unit></units>" });
  await paste(page, "Document", "<dose unit='lb'>10</dose>");
  await expectVerdict(page, "invalid: 1 problem");
  await items(page, "Problems").getByRole("button", { name: "dose.sch:3" }).click();
  await expect(cursorLine(page, "Schema")).toContainText("No such unit.");

  await paste(page, "Document", "<dose unit='mg'>10</dose>");
  await expectVerdict(page, "valid");
  await expect(items(page, "Warnings")).toContainText("That is much.");
});

test("pasted rules are known by their content", async ({ page }) => {
  await show(page, "Validate");
  await paste(page, "Schema", RULES.replace("document('units.xml')//unit", "'mg'"));
  await paste(page, "Document", "<dose/>");
  await expectVerdict(page, "invalid: 1 problem");
  await expect(items(page, "Problems")).toContainText("No such unit.");
});

test("embedded rules run when they are asked for", async ({ page }) => {
  await show(page, "Validate");
  const rule = 's:pattern [ s:rule [ context = "a" s:assert [ test = "@b" "No b." ] ] ]';
  await paste(page, "Schema", `namespace s = "http://purl.oclc.org/dsdl/schematron"\n[ ${rule} ] element a { empty }`);
  await paste(page, "Document", "<a/>");
  await expectVerdict(page, "valid");
  await expect(page.getByText("which were not run")).toBeVisible();
  await page.getByRole("checkbox", { name: "Schematron rules" }).check();
  await expectVerdict(page, "invalid: 1 problem");
  await expect(items(page, "Problems")).toContainText("No b.");
});
