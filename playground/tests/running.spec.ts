// Running, stepping and giving input.

import { readdirSync } from "node:fs";

import { expect } from "@playwright/test";

import { test } from "./page";

test("it opens on a sample that is ready to run", async ({ playground }) => {
  await playground.press("Run");
  await expect(playground.output).toHaveText("Hello! 6 * 7 = 42");
});

test("every sample runs from the menu", async ({ playground, page }) => {
  for (const name of readdirSync("../samples").filter((it) => it.endsWith(".avm"))) {
    await page.getByRole("combobox", { name: "Programs" }).selectOption(name);
    await expect(playground.status).toHaveText("Ready");
    await playground.press("Run");
    await expect(playground.status).toHaveText(/Finished|Failed|Waiting/);
    if (await playground.box("Next line").isVisible()) await playground.press("End input");
    await expect(playground.status).toHaveText(name === "overflow.avm" ? /Failed/ : /Finished/);
  }
});

test("it steps forward and back, and marks what was taken and left", async ({
  playground,
  page,
}) => {
  await playground.write("push int8(1)|push int8(6)|push float(0.5)|mul|dump|exit");
  await playground.press("Step", "Step", "Step", "Step");
  await playground.expectStack("float(3)", "int8(1)");
  await expect(page.locator("#stack .new")).toHaveText(["float(3)"]);
  await expect(page.locator("#exchange")).toHaveText("mul took int8(6)float(0.5) and left 1 value");
  await expect(page.locator(".next-line")).toHaveText("dump");
  await playground.press("Run");
  await expect(playground.output).toHaveText("3 1");
  await playground.press("Back", "Back", "Back");
  await playground.expectStack("float(0.5)", "int8(6)", "int8(1)");
  await expect(playground.output).toHaveText("");
  await page.getByRole("slider").fill("1");
  await playground.expectStack("int8(1)");
  await playground.press("Reset");
  await playground.expectStack();
});

test("a run stops at breakpoints, and starts again once it has ended", async ({
  playground,
  page,
}) => {
  await playground.write("push int8(2)|dup|alloc a|call f|exit|f:|len a|store n|ret");
  await page.locator(".cm-lineNumbers").getByText("1", { exact: true }).click();
  await playground.box("Source").press("F9");
  await playground.press("Run");
  await expect(playground.status).toContainText("before line 1,");
  await playground.press("Run");
  await expect(playground.status).toContainText("before line 9,");
  await expect(playground.region("Registers")).toHaveText("n int32(2)");
  await expect(playground.region("Arrays")).toContainText("2 × int8");
  await expect(playground.region("Calls")).toHaveText("call f line 4");
  await playground.press("Run");
  await expect(playground.status).toContainText("Finished");
  await playground.press("Run");
  await expect(playground.status).toContainText("before line 1,");
});

test("a trap reads as in a terminal, and marks its line", async ({ playground, page }) => {
  await playground.run('text "<b>a</b>"|push int8(100)|dup|add|exit');
  await expect(playground.output).toContainText("<b>a</b> error[overflow]: int8(100) + int8(100)");
  await expect(playground.output).toContainText("--> hello.avm:4 | 4 | add | ^^^ | = help: int8");
  await expect(page.locator(".failed-line")).toHaveText("add");
  await playground.run("psuh int8(1)|exit");
  await expect(playground.output).toContainText("error[unknown-instruction]");
  await playground.press("Stop", "Back");
  await expect(playground.output).toContainText("error[unknown-instruction]");
  await playground.box("Flags").fill("--sett n=1");
  await playground.run("exit");
  await expect(playground.output).toContainText("unexpected argument '--sett'");
});

test("it reads the box, then asks for lines, and replays them", async ({ playground, page }) => {
  await playground.box("Input").fill("1\n2");
  await playground.run("next: read int8 else end|jmp next|end: dump|exit");
  await playground.expectStack("int8(2)", "int8(1)");
  await expect(playground.box("Next line")).toBeFocused();
  await page.keyboard.type("3\n");
  await playground.expectStack("int8(3)", "int8(2)", "int8(1)");
  await playground.press("End input");
  await expect(playground.output).toHaveText("3 2 1");
  await page.getByRole("slider").fill("0");
  await playground.expectStack();
  await playground.press("Run");
  await expect(playground.output).toHaveText("3 2 1");
});

test("no program hangs the page", async ({ playground, page }) => {
  await playground.run('again: text "endless "|jmp again');
  await expect(page.locator("#hidden-output")).toContainText("earlier bytes not shown");
  await playground.press("Stop");
  await expect(playground.status).toContainText("Paused");
  await playground.run("again: jmp again");
  await expect(playground.status).toContainText("Running");
  for (const [source, code] of [
    ["push int32(2000000000)|push double(1)|alloc a|exit", "memory-limit"],
    ["f: call f", "call-limit"],
    ["again: push int8(1)|jmp again", "stack-limit"],
  ] as const) {
    await playground.run(source);
    await expect(playground.output).toContainText(`error[${code}]`);
  }
  await playground.box("Flags").fill("--max-memory 4000000000");
  await playground.run("push int32(490000000)|push double(1)|alloc a|exit");
  await expect(playground.output).toContainText("out of memory");
  await playground.run("push int32(0)|" + "push int8(1)|add|".repeat(50_000) + "dump|exit");
  await expect(playground.output).toHaveText("50000");
  await page.reload();
  await playground.press("Run");
  await expect(playground.output).toHaveText("50000");
});
