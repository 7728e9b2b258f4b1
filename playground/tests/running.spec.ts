// Running and stepping.

import { readdirSync } from "node:fs";

import { expect } from "@playwright/test";

import { Playground, test } from "./page";

test("it opens on a sample that is ready to run", async ({ playground }) => {
  await playground.press("Run");
  await expect(playground.output).toHaveText("Hello! 6 * 7 = 42");
});

test("every sample does at the first click what its comment says", async ({ playground }) => {
  const unfinished: Record<string, RegExp> = { "overflow.avm": /Failed/, "guess.avm": /Waiting/ };
  for (const name of readdirSync("../samples").filter((it) => it.endsWith(".avm"))) {
    await playground.menu.selectOption(name);
    await expect(playground.status).toHaveText("Ready");
    await playground.press("Run");
    await expect(playground.status, name).toHaveText(unfinished[name] ?? /Finished/);
    await expect(playground.output, name).toHaveText(/\S/);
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
  for (const buttons of [["Run"], ["Reset", "Run"], ["Step", "Back", "Run"]]) {
    await playground.press(...buttons);
    await expect(playground.status).toContainText("Breakpoint before line 1,");
  }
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

test("an instruction that only looks at a value does not mark it", async ({ playground, page }) => {
  await playground.write("push int8(65)|assert int8(65)|print|write|dup|exit");
  await playground.press("Step");
  for (const text of ["assert int8(65)", "print", "write"]) {
    await playground.press("Step");
    await expect(page.locator("#exchange")).toHaveText(text);
    await expect(page.locator("#stack .new")).toHaveCount(0);
  }
  await playground.press("Step");
  await expect(page.locator("#exchange")).toHaveText("dup left 1 value");
});

test("the end of the slider is the failure", async ({ playground, page }) => {
  await playground.run("push int8(1)|pop|pop|exit");
  await expect(playground.status).toContainText("Failed");
  await page.getByRole("slider").press("Home");
  await expect(playground.output).toHaveText("");
  await page.getByRole("slider").press("End");
  await expect(playground.output).toContainText("error[empty-stack]");
});

test("all of a long array and of a deep stack can be seen", async ({ playground, page }) => {
  await playground.run(
    "push int16(1000)|push int8(0)|alloc a|push int16(900)|push int8(7)|put a|push int8(0)|get a|" +
      "again: dup|push int8(1)|add|dup|push int8(39)|jlt again|exit",
  );
  const elements = playground.region("Arrays").getByRole("listitem");
  await expect(playground.region("Arrays")).toContainText("and 968 more");
  await playground.press("Later elements of a");
  await expect(elements.first()).toHaveText("32 0");
  await page.getByRole("spinbutton", { name: "elements of a" }).fill("900");
  await playground.keys("Enter");
  await expect(elements.first()).toHaveText("900 7");
  await playground.press("Later values");
  await expect(playground.region("Stack").getByRole("listitem").last()).toHaveText("int8(0)");
});

test("an error that comes from Flags, or is mended there, names the box", async ({
  playground,
}) => {
  await playground.menu.selectOption("primes.avm");
  await playground.run("exit");
  await expect(playground.output).toContainText(/no register `n`.*box Flags/s);
  await playground.box("Flags").fill("");
  await playground.run("load n|exit");
  await expect(playground.output).toContainText(/--set n=.*box Flags/s);
});

test("after any edit, nothing of the old run looks alive", async ({ playground, page }) => {
  await playground.write('text "old"|push int8(1)|dup|exit');
  for (const box of ["Source", "Input", "Flags"]) {
    await playground.press("Step", "Step");
    await playground.expectStack("int8(1)");
    await playground.box(box).pressSequentially(" ");
    await playground.expectStack();
    await expect(page.locator(".next-line")).toHaveCount(0);
    await expect(page.getByRole("slider")).toHaveAttribute("max", "0");
    await expect(page.getByText("from before the change")).toBeVisible();
  }
});

test("it is not ready before its module is, and says if that does not come", async ({
  context,
  page,
}) => {
  let refuse = () => {};
  const isRefused = new Promise<void>((resolve) => (refuse = resolve));
  await context.route("**/*.wasm", (route) => isRefused.then(() => route.abort()));
  const playground = new Playground(page);
  await page.goto("./");
  await expect(playground.box("Source")).toContainText("Hello!");
  await expect(playground.status).toHaveText("Loading…");
  refuse();
  await expect(playground.output).toContainText("could not be loaded");
  await expect(playground.output).not.toContainText("memory");
  await context.unrouteAll();
  await playground.press("Run");
  await expect(playground.output).toHaveText("Hello! 6 * 7 = 42");
});

test("no program hangs the page", async ({ playground, page }) => {
  await playground.run('again: text "endless "|jmp again');
  await expect(page.locator("#output-remark")).toContainText("earlier bytes not shown");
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
