// The editor, and the reference under it.

import { expect } from "@playwright/test";

import { test } from "./page";

test("it colours, shows the stack's types, and explains a word", async ({ playground, page }) => {
  await playground.write('text "😀"|push int8(1) ; one|push float(2)|add|exit');
  await expect(page.locator(".is-type")).toHaveText(["int8", "float"]);
  await expect(page.locator(".is-text")).toHaveText('"😀"');
  await expect(page.locator(".hint").nth(2)).toHaveAttribute("data-text", "[int8, float]");
  await page.locator(".is-keyword", { hasText: "add" }).hover();
  await expect(page.locator(".help")).toContainText("after: [float]");
});

test("it completes with Tab, and Enter still ends a line", async ({ playground, page }) => {
  await playground.box("Source").fill("");
  for (const typed of ["pus", " dou"]) {
    await page.keyboard.type(typed);
    await expect(page.getByRole("listbox").getByRole("option").first()).toContainText(typed.trim());
    // The editor ignores a key that comes right after the list has opened.
    await page.waitForTimeout(200);
    await page.keyboard.press("Tab");
  }
  await page.keyboard.type("1.5");
  await page.keyboard.press("End");
  await page.keyboard.type("\ndump\nexit", { delay: 60 });
  await page.keyboard.press("Control+Enter");
  await expect(playground.output).toHaveText("1.5");
  await expect(page.locator(".cm-line")).toHaveText(["push double(1.5)", "dump", "exit"]);
});

test("an error comes with its fix, and the strict grammar is a switch", async ({
  playground,
  page,
}) => {
  await playground.write("psuh int8(1)|dup|exit");
  await page.locator(".cm-lintRange-error").hover();
  await playground.press("Write push");
  await expect(page.locator(".cm-line").first()).toHaveText("push int8(1)");
  await expect(page.locator(".cm-lintRange-error")).toHaveCount(0);
  await page.getByRole("checkbox", { name: "Strict" }).check();
  await expect(page.locator(".cm-lintRange-error")).toHaveText("dup");
  await playground.press("Run");
  await expect(playground.output).toContainText("error[not-strict]");
});

test("a breakpoint follows its line, and goes with it", async ({ playground, page }) => {
  const breakpoints = page.locator(".cm-lineNumbers .breakpoint");
  await playground.write("dump|clear|exit");
  for (const [keys, lines] of [
    ["F9", ["3"]],
    ["Home Enter", ["4"]],
    ["Control+Home Shift+ArrowDown Delete", ["3"]],
    ["Control+Home F9", ["1", "3"]],
    ["ControlOrMeta+a Delete", []],
  ] as const) {
    for (const key of keys.split(" ")) await page.keyboard.press(key);
    await expect(breakpoints).toHaveText(lines);
  }
});

test("it has a reference and a disassembly", async ({ playground, page }) => {
  await page.getByText("Instructions", { exact: true }).click();
  await expect(page.locator("#reference")).toContainText("read int32 else done");
  await page.getByText("Disassembly").click();
  await playground.write("push int8(0x10)|exit");
  await expect(page.locator("#disassembly")).toContainText("push int8(16)");
});

test("it fits a phone", async ({ playground, page }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await page.getByText("Instructions", { exact: true }).click();
  await playground.run(`text "${"long ".repeat(100)}"|pop|exit`);
  await expect(playground.output).toContainText("empty-stack");
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});
