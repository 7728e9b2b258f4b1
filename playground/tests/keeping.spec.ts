// Files, links, and never losing text.

import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";

import { expect, type Page } from "@playwright/test";

import { Playground, test } from "./page";

async function download(page: Page, button: string): Promise<[string, Buffer]> {
  const started = page.waitForEvent("download");
  await page.getByRole("button", { name: button }).click();
  const file = await started;
  return [file.suggestedFilename(), readFileSync(await file.path())];
}

async function open(page: Page, name: string, buffer: Buffer): Promise<void> {
  await page.locator("#file").setInputFiles({ name, mimeType: "text/plain", buffer });
}

test("it opens a source in UTF-16, and gives the bytes that avmc writes", async ({
  playground,
  page,
}) => {
  const source = readFileSync("../tests/fixtures/v3/everything.avm", "utf8");
  await open(page, "everything.avm", Buffer.from(`\ufeff${source}`, "utf16le"));
  await expect(playground.box("Source")).toContainText("read byte");
  const bytecode = readFileSync("../tests/fixtures/v3/everything.avmb");
  expect(await download(page, "Download .avmb")).toEqual(["everything.avmb", bytecode]);
  expect(await download(page, "Save .avm")).toEqual(["everything.avm", Buffer.from(source)]);

  await open(page, "picture.png", Buffer.alloc(200, 1));
  await expect(playground.output).toContainText("not a text file");
  await expect(playground.box("Source")).toContainText("read byte");
});

test("a link holds the program and its input", async ({ playground, page, browser }) => {
  await playground.write('read int8|text "é <img src=x>"|write|exit');
  await playground.box("Input").fill("7");
  await playground.press("Share");
  await expect(page).toHaveURL(/#p=/);

  const visitor = new Playground(await browser.newPage());
  await visitor.page.goto(page.url());
  await expect(visitor.box("Input")).toHaveValue("7");
  await visitor.press("Run");
  await expect(visitor.output).toHaveText("é <img src=x>7");
  await visitor.page.close();
});

test("the text survives a reload, a link and a sample", async ({ playground, page }) => {
  await playground.press("Share");
  await expect(page).toHaveURL(/#p=/);
  const link = page.url();
  await playground.write("; mine|exit");
  await page.reload();
  await expect(playground.box("Source")).toContainText("; mine");

  await page.goto(link);
  await expect(playground.box("Source")).toContainText("Hello!");
  await page.goto("./");
  await expect(playground.box("Source")).toContainText("; mine");

  await page.goto(link);
  await expect(playground.box("Source")).toContainText("Hello!");
  await playground.write("; changed|exit");
  const menu = page.getByRole("combobox", { name: "Programs" });
  await menu.selectOption("gcd.avm");
  await page.reload();
  await expect(playground.box("Source")).toContainText("Euclid");
  await expect(menu.locator("[label=Yours] option")).toHaveText([/; changed/, /; mine/]);
  await menu.selectOption({ index: 2 });
  await expect(playground.box("Source")).toContainText("; mine");
});

test("two tabs do not overwrite each other", async ({ playground, page, context }) => {
  await playground.write("; first");
  await page.reload();
  const other = new Playground(await context.newPage());
  await other.page.goto("./");
  await other.write("; second");
  await other.page.reload();
  await playground.write("; third");
  await page.reload();
  await expect(page.locator("[label=Yours] option")).toHaveText([/; third/, /; second/]);
});

test("a bad link leaves the page working, and says why", async ({ playground, page }) => {
  await playground.write("; mine|exit");
  await playground.press("Share");
  await expect(page).toHaveURL(/#p=/);
  const good = new URL(page.url()).hash;
  const packed = (text: string) => `#p=${deflateSync(text).toString("base64url")}`;
  for (const [fragment, reason] of [
    [good.slice(0, -6), "damaged"],
    [packed(" ".repeat(50_000_000)), "too large"],
    [packed('{"source": 1}'), "damaged"],
    [`#p=${"A".repeat(200_000)}`, "too large"],
    ["#%<>", "damaged"],
  ] as const) {
    await page.goto(`./${fragment}`);
    await expect(playground.notice).toContainText(reason);
    await expect(playground.box("Source")).toContainText("; mine");
  }
  await playground.write(randomBytes(100_000).toString("hex").replace(/.{50}/g, "; $&|"));
  await playground.press("Share");
  await expect(playground.notice).toContainText("too large for a link");
});

test("it says so if the browser cannot keep the text", async ({ playground, page }) => {
  await page.evaluate(() => {
    Storage.prototype.setItem = () => {
      throw new DOMException("full", "QuotaExceededError");
    };
  });
  await playground.write("exit");
  await expect(playground.notice).toContainText("Save it as a file");
});
