import { expect, type Page } from "@playwright/test";

import { choose, cursorLine, downloaded, expectVerdict, items, open, paste, show, test } from "./page";

const ATTRIBUTES = "attribute id { text }?, attribute lang { text }?, attribute dir { text }?";
const POND = `start = pond
## A small pond.
pond = element pond { ${ATTRIBUTES}, frog*, newt* }
frog = element frog { ${ATTRIBUTES} }
newt = element newt { ${ATTRIBUTES}, text }
toad = element toad { empty }`;

const SHELF = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="shelf"><xs:complexType><xs:sequence>
    <xs:element ref="book"/><xs:element ref="vase" minOccurs="0"/>
  </xs:sequence></xs:complexType></xs:element>
  <xs:element name="book" type="xs:string"/>
  <xs:element name="vase" type="xs:string"/>
</xs:schema>`;

/** The size before and after. */
async function sizes(page: Page, measure: string): Promise<number[]> {
  const cells = await page.getByRole("row", { name: measure }).getByRole("cell").allTextContents();
  return cells.map((cell) => Number(cell.replaceAll(",", "")));
}

async function output(page: Page, verdict: string): Promise<string> {
  await expectVerdict(page, verdict);
  return Object.values(await downloaded(page)).join("");
}

test.beforeEach(async ({ page }) => {
  await show(page, "Simplify");
  await paste(page, "Schema", POND);
  await expectVerdict(page, "exact");
});

test("a schema is simplified in its own syntax, and further by Smallest and Strip", async ({ page }) => {
  const plain = await downloaded(page);
  expect(Object.keys(plain)).toEqual(["schema.rnc"]);
  expect(plain["schema.rnc"]).toContain("## A small pond.");
  expect(plain["schema.rnc"]).not.toContain("toad");
  expect(await sizes(page, "Definitions")).toEqual([4, 3]);
  expect(await sizes(page, "Bytes")).toEqual([POND.length, plain["schema.rnc"]?.length]);

  await page.getByLabel("Smallest").check();
  expect(await output(page, "exact")).toContain("id.lang.dir.attributes =");
  await choose(page, "Strip", "Documentation");
  expect(await output(page, "exact")).not.toContain("A small pond.");
  await choose(page, "Target", "XSD 1.0");
  expect(await output(page, "exact")).toContain('<xs:attributeGroup name="id.lang.dir.attributes">');
});

test("names are dropped, and an unknown one is an error", async ({ page }) => {
  await page.getByLabel("Drop").fill("newt @lang");
  const subset = await output(page, "narrower");
  expect(subset).toContain("frog");
  expect(subset).not.toMatch(/newt|lang/);
  await expect(items(page, "Losses")).toContainText([/subset/]);

  await page.getByLabel("Drop").fill("heron");
  await expectVerdict(page, "error: .*heron");
});

test("a subset keeps what all the examples use, and an invalid one leads to its line", async ({ page }) => {
  await page.getByLabel("Only what examples use").check();
  await open(page, "Examples", { "a.xml": "<pond><frog/></pond>", "b.xml": '<pond id="b"/>' });
  const subset = await output(page, "narrower");
  expect(subset).toMatch(/attribute id.*frog/s);
  expect(subset).not.toMatch(/newt|lang/);

  await paste(page, "Examples", "<pond>\n<heron/></pond>");
  await expectVerdict(page, "error: the schema rejects this example");
  await items(page, "Messages")
    .getByRole("button", { name: /a\.xml:2/ })
    .click();
  await expect(cursorLine(page, "Examples")).toContainText("<heron/>");

  await paste(page, "Examples", " ");
  await expectVerdict(page, "narrower");
  await page.getByLabel("Only what examples use").uncheck();
  expect(await output(page, "exact")).toContain("newt");
});

test("the elements of an XSD's subset can stay global", async ({ page }) => {
  await paste(page, "Schema", SHELF);
  await expectVerdict(page, "exact");
  await expect(page.getByLabel("Keep global")).toBeHidden();
  await page.getByLabel("Only what examples use").check();
  await paste(page, "Examples", "<shelf><book/></shelf>");
  expect(await output(page, "narrower")).not.toMatch(/ref="book"|vase/);
  await page.getByLabel("Keep global").check();
  expect(await output(page, "narrower")).toContain('ref="book"');
});
