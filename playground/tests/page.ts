// The page as a visitor finds things on it: by their names.

import { test as base, expect, type Page } from "@playwright/test";

export class Playground {
  constructor(readonly page: Page) {}

  box(name: string) {
    return this.page.getByRole("textbox", { name });
  }

  region(name: string) {
    return this.page.getByRole("region", { name });
  }

  get output() {
    return this.region("Output");
  }

  get status() {
    return this.page.locator("#status");
  }

  get notice() {
    return this.page.getByRole("status");
  }

  async press(...names: string[]): Promise<void> {
    for (const name of names) await this.page.getByRole("button", { name }).click();
  }

  /** Replaces the source, as a paste does. `|` stands for a line end. */
  async write(source: string): Promise<void> {
    await this.box("Source").focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.box("Source").evaluate(
      (editor, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
      },
      source.replaceAll("|", "\n"),
    );
  }

  async run(source: string): Promise<void> {
    await this.write(source);
    await this.press("Run");
  }

  async expectStack(...values: string[]): Promise<void> {
    await expect(this.region("Stack").getByRole("listitem")).toHaveText(values);
  }
}

/** Every test also checks that nothing throws, and that nothing is asked of another place. */
export const test = base.extend<{ playground: Playground }>({
  playground: async ({ page, baseURL }, use) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => {
      const isOwn =
        request.url().startsWith(String(baseURL)) || /^(blob|data):/.test(request.url());
      if (!isOwn) faults.push(request.url());
    });
    await page.goto("./");
    await use(new Playground(page));
    expect(faults).toEqual([]);
  },
});
