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

test("it opens a source in UTF-16, and gives the bytes that avmc writes", async ({
  playground,
  page,
}) => {
  const source = readFileSync("../tests/fixtures/v3/everything.avm", "utf8");
  await playground.openFile("everything.avm", Buffer.from(`\ufeff${source}`, "utf16le"));
  await expect(playground.box("Source")).toContainText("read byte");
  const bytecode = readFileSync("../tests/fixtures/v3/everything.avmb");
  expect(await download(page, "Download .avmb")).toEqual(["everything.avmb", bytecode]);
  expect(await download(page, "Save .avm")).toEqual(["everything.avm", Buffer.from(source)]);

  await playground.openFile("picture.png", Buffer.alloc(200, 1));
  await expect(playground.notice).toContainText("not a text file");
  await expect(playground.box("Source")).toContainText("read byte");

  await playground.openFile("everything.avmb", bytecode);
  await expect(playground.box("Name")).toHaveValue("everything.disassembled.avm");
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
  const { menu } = playground;
  await menu.selectOption("gcd.avm");
  await page.reload();
  await expect(playground.box("Source")).toContainText("Euclid");
  await expect(playground.own).toHaveText([/; changed/, /; mine/]);
  await menu.selectOption({ index: 2 });
  await expect(playground.box("Source")).toContainText("; mine");
});

test("a second tab does not take the program of the first", async ({
  playground,
  page,
  context,
}) => {
  await playground.write("; first");
  await expect(playground.own).toHaveCount(1);
  const other = new Playground(await context.newPage());
  await other.page.goto("./");
  await other.expectSource("; first");
  await other.write("; second");
  await expect(other.own).toHaveText([/; second/, /; first/]);
  await playground.menu.selectOption("gcd.avm");
  await page.reload();
  await expect(playground.own).toHaveText([/; second/, /; first/]);
});

test("new programs get names of their own, and can be renamed", async ({ playground, page }) => {
  await playground.press("New");
  await playground.box("Input").fill("input before any source");
  await playground.press("New");
  await page.keyboard.type("; two");
  await expect(playground.box("Name")).toHaveValue("program-2.avm");
  await playground.box("Name").fill("sums");
  expect(await download(page, "Save .avm")).toEqual(["sums.avm", Buffer.from("; two")]);
  await page.reload();
  await expect(playground.own).toHaveText([/^sums,/, /^program.avm,/]);
  await playground.menu.selectOption({ index: 2 });
  await playground.box("Input").fill("");
  await page.reload();
  await expect(playground.own).toHaveText([/^sums,/]);
});

test("undo stays in its box, and in its program", async ({ playground, page }) => {
  for (const name of ["Input", "Flags"]) {
    await playground.press("New");
    await playground.box(name).pressSequentially("first");
    await playground.keys("ControlOrMeta+a Delete ControlOrMeta+z");
    await expect(playground.box(name)).toHaveValue("first");
    await playground.keys("ControlOrMeta+Shift+z");
    await expect(playground.box(name)).toHaveValue("");

    await playground.press("New");
    await page.keyboard.type("; second");
    for (const focused of [playground.box(name), playground.output]) {
      await focused.focus();
      await playground.keys("ControlOrMeta+z ControlOrMeta+z ControlOrMeta+z");
    }
    await expect(playground.box(name)).toHaveValue("");
    await playground.expectSource("; second");
  }
});

test("a notice about a link goes when that is no longer true", async ({ playground, page }) => {
  await playground.press("Share");
  await expect(playground.notice).toContainText("address bar");
  await playground.write("exit");
  await expect(playground.notice).toHaveText("");
  await page.goto("./#p=cut");
  await expect(playground.notice).toContainText("damaged");
  await playground.openFile("other.avm", Buffer.from("exit"));
  await expect(playground.notice).toHaveText("");
  expect(page.url()).not.toContain("#");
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

test("a program that the browser cannot keep is replaced only after a question", async ({
  playground,
  page,
}) => {
  await page.evaluate(() => {
    for (let size = 1 << 23; size >= 1; size >>= 1) {
      try {
        localStorage.setItem(`filler-${size}`, "x".repeat(size));
      } catch {
        // A smaller piece may still fit.
      }
    }
  });
  await playground.write("; mine");
  await expect(playground.notice).toContainText("Save it as a file");
  const questions: string[] = [];
  page.on("dialog", (dialog) => {
    questions.push(dialog.type());
    void (dialog.type() === "confirm" ? dialog.dismiss() : dialog.accept());
  });
  await page.reload();
  await playground.menu.selectOption("gcd.avm");
  await expect.poll(() => questions).toContain("confirm");
  await playground.expectSource("; mine");

  await page.evaluate(() => localStorage.clear());
  await playground.write("; mine, again");
  await expect(playground.notice).toHaveText("");
});
