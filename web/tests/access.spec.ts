import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Locator, type Page } from "@playwright/test";

import { choose, cursorLine, editor, expectVerdict, items, paste, show, test } from "./page";

async function tabTo(page: Page, target: Locator): Promise<void> {
  for (let presses = 0; presses < 40; presses++) {
    await page.keyboard.press("Tab");
    if (await target.evaluate((element) => element === document.activeElement)) {
      return;
    }
  }
  throw new Error(`Tab does not reach ${target.toString()}`);
}

test("the keyboard follows a loss, comes back, and changes the target and the view", async ({ page }) => {
  const link = items(page, "Losses").getByRole("button", { name: "recipe.rnc:44" });
  await tabTo(page, link);
  await page.keyboard.press("Enter");
  await expect(editor(page, "Schema")).toBeFocused();
  await expect(cursorLine(page, "Schema")).toContainText("note = element note");
  await page.keyboard.press("Escape");
  await expect(link).toBeFocused();

  await tabTo(page, page.getByRole("combobox", { name: "Target" }));
  await page.keyboard.press("ArrowDown");
  await expectVerdict(page, "exact");
  await tabTo(page, page.getByRole("tab", { name: "Convert" }));
  await page.keyboard.press("ArrowRight");
  await expect(page.getByRole("table", { name: "Sizes" })).toBeVisible();
  await page.keyboard.press("ArrowRight");
  await expectVerdict(page, "invalid");
});

for (const [width, colorScheme] of [
  [1280, "light"],
  [320, "dark"],
] as const) {
  test(`each view fits ${width} pixels and passes axe, in ${colorScheme} colours`, async ({ page }) => {
    await page.setViewportSize({ width, height: 700 });
    await page.emulateMedia({ colorScheme });
    for (const view of ["Convert", "Simplify", "Validate", "Compare"]) {
      await show(page, view);
      if (view === "Simplify") {
        await choose(page, "Target", "XSD 1.0");
        await page.getByLabel("Only what examples use").check();
        await expect(page.getByLabel("Keep global")).toBeVisible();
        await expectVerdict(page, "different");
      }
      if (view === "Compare") {
        await paste(page, "New version", "element recipe { empty }");
      }
      await page.getByText("Syntax, roots and other options").first().click();
      await page
        .getByRole("button", { name: /:\d+:\d+$/ })
        .first()
        .click();
      await expect(page.locator(".cm-focused .cm-activeLine")).toBeInViewport();
      const cutOff = await page
        .locator("html, .pane, .report")
        .evaluateAll((all) => all.filter((one) => one.scrollWidth > one.clientWidth).map((one) => one.ariaLabel));
      expect(cutOff).toEqual([]);
      expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
    }
  });
}

test("the policy forbids other origins, in the worker too", async ({ page, site }) => {
  // The same server under another name, which would answer.
  const elsewhere = site.address.replace("127.0.0.1", "localhost");
  const reaches = (address: string): Promise<boolean> =>
    fetch(address, { mode: "no-cors" }).then(
      () => true,
      () => false,
    );
  const other = await page.context().newPage();
  await other.goto(site.address);
  await expectVerdict(other, "wider");
  expect(await other.evaluate(reaches, site.address)).toBe(true);
  expect(await other.evaluate(reaches, elsewhere)).toBe(false);
  expect(await other.workers()[0]?.evaluate(reaches, site.address)).toBe(true);
  expect(await other.workers()[0]?.evaluate(reaches, elsewhere)).toBe(false);
});
