import { expect, type Page } from "@playwright/test";

import { editor, expectVerdict, paste, show, test } from "./page";

/** Each of its elements uses up the budget for a deterministic form. Together they take minutes. */
function slowSchema(): string {
  const element = (index: number): string => `element e${index} { (a | b)*, a${", (a | b)".repeat(15 + index)} }`;
  const elements = Array.from({ length: 100 }, (_, index) => element(index));
  return `start = element r { ${elements.join(", ")} }\na = element a { empty }\nb = element b { empty }`;
}

/** Gives the end of the worker that has the job. */
async function startSlowJob(page: Page): Promise<{ ended: Promise<unknown> }> {
  const [worker] = page.workers();
  const ended = worker?.waitForEvent("close") ?? Promise.reject(new Error("there is no worker"));
  await paste(page, "Schema", slowSchema());
  // Longer than the pause in typing that starts a job.
  await page.waitForTimeout(1000);
  await expect(page.getByText("Working…")).toBeVisible();
  return { ended };
}

test("a long job leaves the page usable, and can be cancelled", async ({ page }) => {
  const { ended } = await startSlowJob(page);
  await expect(page.getByRole("button", { name: "Download" })).toBeDisabled();
  await page.getByText("Syntax, roots and other options").click();
  await expect(page.getByLabel("Roots")).toBeVisible();
  await page.getByRole("button", { name: "Cancel" }).press("Enter");
  await expectVerdict(page, "cancelled");
  await ended;
  await page.keyboard.press("Enter");
  await expect(page.getByText("Working…")).toBeVisible();
});

test("an edit takes the place of a long job, with no need of the server", async ({ page, context }) => {
  const { ended } = await startSlowJob(page);
  await context.route(/^http/, (route) => route.abort());
  await paste(page, "Schema", "element newer { empty }");
  await expectVerdict(page, "exact");
  await ended;
  await expectVerdict(page, "exact");
  await expect(editor(page, "Output")).toContainText('name="newer"');
});

test("a trap is reported, and the next job gets a new worker", async ({ page }) => {
  // Within the library's limits, but deeper than the stack that a browser gives a worker.
  const chain = Array.from({ length: 3300 }, (_, index) => `d${index} = element b { empty }, d${index + 1}`);
  await paste(page, "Schema", `start = element a { d0 }\n${chain.join("\n")}\nd3300 = empty`);
  await expectVerdict(page, "stopped: The input nests too deeply");
  await paste(page, "Schema", "element a { ".repeat(100) + "empty" + " }".repeat(100));
  await expectVerdict(page, "exact");
  await show(page, "Validate");
  await expectVerdict(page, "invalid");
});
