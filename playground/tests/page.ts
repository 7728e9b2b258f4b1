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

  get menu() {
    return this.page.getByRole("combobox", { name: "Programs" });
  }

  /** The visitor's own programs in the menu. */
  get own() {
    return this.menu.locator("[label=Yours] option");
  }

  /** Types at the prompt, once the page has put the cursor there. */
  async answer(text: string): Promise<void> {
    await expect(this.box("Next line")).toBeFocused();
    await this.page.keyboard.type(text);
  }

  async keys(keys: string): Promise<void> {
    for (const key of keys.split(" ")) await this.page.keyboard.press(key);
  }

  /** Takes the first completion, once that has this text. */
  async complete(text: string): Promise<void> {
    await expect(this.page.getByRole("listbox").getByRole("option").first()).toContainText(text);
    // The editor ignores a key that comes right after the list has opened.
    await this.page.waitForTimeout(200);
    await this.keys("Tab");
  }

  async expectSource(source: string): Promise<void> {
    await expect(this.page.locator(".cm-line")).toHaveText(source.split("|"));
  }

  async press(...names: string[]): Promise<void> {
    for (const name of names) await this.page.getByRole("button", { name, exact: true }).click();
  }

  /** Replaces the source, as a paste does. `|` stands for a line end. */
  async write(source: string): Promise<void> {
    await this.box("Source").focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.paste("Source", source);
  }

  async paste(box: string, lines: string): Promise<void> {
    await this.box(box).focus();
    await this.box(box).evaluate(
      (element, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        element.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
      },
      lines.replaceAll("|", "\n"),
    );
  }

  async openFile(name: string, buffer: Buffer): Promise<void> {
    await this.page.locator("#file").setInputFiles({ name, mimeType: "text/plain", buffer });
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
