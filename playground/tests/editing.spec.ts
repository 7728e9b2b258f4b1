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
    await playground.complete(typed.trim());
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
  await page.getByRole("button", { name: "Write push" }).click();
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
    await playground.keys(keys);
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

test("a completed literal is closed once, however it is ended", async ({ playground, page }) => {
  await playground.write("exit");
  for (const rest of ["1)\n", "2\n", "')')\n"]) {
    await playground.keys("Control+End Home Enter ArrowUp");
    await page.keyboard.type("push int1");
    await playground.complete("int16");
    await page.keyboard.type(rest);
    await playground.keys("Backspace");
  }
  await playground.expectSource("push int16(1)|push int16(2)|push int16(')')|exit");
});

test("completion works before a word and inside one", async ({ playground, page }) => {
  await playground.write("exit");
  await playground.keys("Home p u s");
  await playground.complete("push");
  await playground.expectSource("pushexit");
  await playground.write("push it16(1)");
  await playground.keys("Home ArrowRight ArrowRight ArrowRight ArrowRight ArrowRight ArrowRight n");
  await playground.complete("int8");
  await playground.expectSource("push int8(1)");

  await page.getByRole("checkbox", { name: "Strict" }).check();
  await playground.write("exit|");
  await playground.keys("d u");
  await expect(page.getByRole("listbox").getByRole("option")).toHaveText([/^dump/]);
});

test("the list of errors has lines, and Enter applies a fix", async ({ playground, page }) => {
  await playground.write("dump|psuh int8(1)|exit");
  await expect(page.locator(".cm-lintRange-error")).toHaveCount(1);
  await playground.keys("ControlOrMeta+Shift+M");
  await expect(page.locator(".cm-panel-lint")).toContainText("Line 2: ");
  await playground.keys("Enter");
  await playground.expectSource("dump|push int8(1)|exit");
});

test("hints leave comments in their column", async ({ playground, page }) => {
  await playground.write("push int8(1) ; one|dup          ; two|exit");
  await expect(page.locator(".hint")).toHaveCount(3);
  const lefts = await page
    .locator(".is-comment")
    .evaluateAll((all) => all.map((it) => Math.round(it.getBoundingClientRect().left)));
  expect(lefts).toEqual([lefts[0], lefts[0]]);
});

test("a Mac is told of Cmd", async ({ page }) => {
  await page.addInitScript(() =>
    Object.defineProperty(navigator, "platform", { value: "MacIntel" }),
  );
  await page.goto("./");
  await expect(page.locator("footer")).toContainText("Cmd+Shift+M");
});
