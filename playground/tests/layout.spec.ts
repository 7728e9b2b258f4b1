// What is on the screen, on a desktop and on a phone, and for a screen reader.

import AxeBuilder from "@axe-core/playwright";
import { expect } from "@playwright/test";

import { test } from "./page";

const SCREENS = { desktop: { width: 1280, height: 720 }, phone: { width: 360, height: 640 } };
const LONG = 'text "line\\n"|'.repeat(60);

for (const [name, viewport] of Object.entries(SCREENS)) {
  test.describe(`on a ${name}`, () => {
    test.use({ viewport });

    test("the source and the stack show together while stepping", async ({ playground, page }) => {
      await playground.menu.selectOption("sort.avm");
      await playground.press("Run");
      await expect(playground.status).toContainText("Finished");
      await playground.press("Reset", "Step", "Step");
      await expect(page.locator(".next-line")).toBeInViewport({ ratio: 0.2 });
      await expect(page.locator("#stack li").first()).toBeInViewport({ ratio: 1 });
    });

    test("the question and the start of an error are in sight", async ({ playground, page }) => {
      await playground.run(`${LONG}read int8|text "Last? "|read int8|exit`);
      await playground.answer("1\n");
      await expect(playground.output).toContainText("Last?");
      const hidden = await playground.output.evaluate(
        (it) => it.scrollHeight - it.scrollTop - it.clientHeight,
      );
      expect(hidden).toBeLessThan(2);
      await expect(playground.box("Next line")).toBeInViewport();

      await playground.run(`${LONG}text "${"long ".repeat(100)}"|f: call f|exit`);
      await expect(playground.output).toContainText("call-limit");
      const error = await page.getByRole("alert").boundingBox();
      const output = await playground.output.boundingBox();
      expect(error?.y).toBeGreaterThanOrEqual(output?.y ?? NaN);
      await expect(page.getByRole("alert")).toBeInViewport();
      expect(await playground.output.evaluate((it) => it.scrollWidth - it.clientWidth)).toBe(0);
      await page.getByText("Instructions", { exact: true }).click();
      await expect(page.locator("#reference")).toContainText("push");
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(viewport.width);
    });

    test("a notice is in sight, covers no button, and closes", async ({ playground, page }) => {
      await playground.openFile("picture.png", Buffer.alloc(200, 1));
      await expect(playground.notice).toContainText("not a text file");
      await playground.press("Run");
      await expect(playground.status).toContainText("Finished");
      await expect(playground.notice).toBeInViewport({ ratio: 1 });
      await page.getByRole("button", { name: "Step" }).click({ trial: true, timeout: 1000 });
      await playground.press("Close the notice");
      await expect(playground.notice).toHaveText("");
    });

    for (const colorScheme of ["light", "dark"] as const) {
      test(`axe finds no fault in ${colorScheme}`, async ({ playground, page }) => {
        await page.emulateMedia({ colorScheme });
        for (const box of await page.locator("summary").all()) await box.click();
        await playground.write(
          "push int8(99)|push float(0)|alloc a|push int8(1) ; one|store n|call f|exit|f: read int8|read int8|pop|pop|pop|ret",
        );
        await playground.press("Share", "Run");
        for (const status of ["Waiting", "Waiting", "Failed"]) {
          await expect(playground.status).toContainText(status);
          const { violations } = await new AxeBuilder({ page }).analyze();
          expect(
            violations.map(({ nodes: [first] }) => [first?.html, first?.failureSummary]),
          ).toEqual([]);
          if (status === "Waiting") await playground.answer("1\n");
        }
      });
    }
  });
}

test("Output can be made larger", async ({ playground }) => {
  const before = await playground.output.boundingBox();
  await playground.press("Enlarge");
  const after = await playground.output.boundingBox();
  expect(after?.height).toBeGreaterThan(1.5 * (before?.height ?? NaN));
});
