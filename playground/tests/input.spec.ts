// The box Input, and typing as in a terminal.

import { expect } from "@playwright/test";

import { test } from "./page";

const SUM = 'push int32(0)|next: text "? "|read int32 else end|add|jmp next|end: dump|exit';

test("a filled box is the whole input", async ({ playground }) => {
  await playground.box("Input").fill("1\n2");
  await playground.run(SUM);
  await expect(playground.output).toHaveText("? ? ? 3");
});

test("with an empty box it asks, shows each line, and ends at Ctrl-D", async ({
  playground,
  page,
}) => {
  await playground.run(SUM);
  await expect(playground.box("Next line")).toBeFocused();
  await page.keyboard.type("1\n\n20\n300");
  await playground.keys("Control+d");
  await expect(playground.output).toHaveText("? 1 ? 20 ? 300? 321");
});

test("the slider repeats the answers, and Run asks for new ones", async ({ playground, page }) => {
  await playground.run(SUM);
  await playground.answer("1\n20\n");
  await playground.press("End input");
  await expect(playground.output).toHaveText("? 1 ? 20 ? 21");
  await page.getByRole("slider").press("Home");
  await expect(playground.output).toHaveText("");
  await page.getByRole("slider").press("End");
  await expect(playground.output).toHaveText("? 1 ? 20 ? 21");

  await page.getByRole("slider").fill("4");
  await playground.press("Run");
  await playground.answer("oops\n");
  await expect(playground.output).toContainText("? 1 ? oops error[bad-input]");
  await playground.press("Back", "Run");
  await playground.answer("5\n");
  await playground.press("End input");
  await expect(playground.output).toHaveText("? 1 ? 5 ? 6");
});

test("keys that are typed while the program computes are kept", async ({ playground, page }) => {
  await playground.run(
    "next: read int32 else end|push int32(0)|wait: push int8(1)|add|dup|push int32(9000000)|jlt wait|" +
      "pop|jmp next|end: dump|exit",
  );
  await expect(playground.box("Next line")).toBeFocused();
  await page.keyboard.type("1\n23456\n789\n", { delay: 25 });
  await playground.keys("Control+d");
  await expect(playground.status).toContainText("Finished");
  await playground.expectStack("int32(789)", "int32(23456)", "int32(1)");
});

test("pasted lines stay lines", async ({ playground }) => {
  await playground.run(SUM);
  await playground.paste("Next line", "1|20|300");
  await expect(playground.output).toHaveText("? 1 ? 20 ?");
  await expect(playground.box("Next line")).toHaveValue("300");
});

test("text that was not sent reaches no other run", async ({ playground }) => {
  await playground.run(SUM);
  for (const leave of [
    () => playground.press("Reset"),
    () => playground.menu.selectOption("guess.avm"),
  ]) {
    await playground.box("Next line").fill("7");
    await leave();
    await playground.press("Run");
    await expect(playground.status).toContainText("Waiting");
    await expect(playground.box("Next line")).toHaveValue("");
  }
});
