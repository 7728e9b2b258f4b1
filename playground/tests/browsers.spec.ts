// A short visit in Firefox and in WebKit. Playwright drives only its own builds of those, so this uses
// WebDriver. It needs `geckodriver` and `WebKitWebDriver` on the PATH, and a display for the second.

import { spawn } from "node:child_process";

import { expect, test } from "@playwright/test";
import { Builder, By, Key, type WebDriver } from "selenium-webdriver";

const PORT = 4180;

const BROWSERS = {
  Firefox: {
    command: "geckodriver",
    capabilities: { browserName: "firefox", "moz:firefoxOptions": { args: ["-headless"] } },
  },
  WebKit: { command: "WebKitWebDriver", capabilities: { browserName: "MiniBrowser" } },
};

async function visit(driver: WebDriver, address: string, isWebKit: boolean): Promise<void> {
  const element = (id: string) => driver.findElement(By.id(id));
  const textOf = (id: string) =>
    expect.poll(() => driver.executeScript(`return document.getElementById("${id}").textContent`));
  await driver.get(address);
  await textOf("status").toBe("Ready");
  await element("run").click();
  await textOf("printed").toContain("6 * 7 = 42");

  await element("new").click();
  const source = "read int8|dup|mul|dump|exit".replaceAll("|", Key.ENTER);
  await driver.findElement(By.css(".cm-content")).sendKeys(source);
  if (isWebKit) await textOf("notice").toContain("seven days");
  await element("run").click();
  await textOf("status").toBe("Waiting for input");
  await element("line").sendKeys("9", Key.ENTER);
  await textOf("printed").toBe("9\n81\n");
  await element("back").click();
  await textOf("status").toContain("Paused before line 5");

  await driver.navigate().refresh();
  await textOf("editor").toContain("mul");
  await element("share").click();
  await textOf("notice").toContain("The link is copied");
}

for (const [name, { command, capabilities }] of Object.entries(BROWSERS)) {
  test(`a visit in ${name} runs, asks, keeps and shares`, async ({ baseURL }) => {
    const server = spawn(command, [`--port=${PORT}`], { stdio: "ignore" });
    const address = `http://127.0.0.1:${PORT}`;
    try {
      await expect(() => fetch(`${address}/status`)).toPass();
      const driver = await new Builder()
        .usingServer(address)
        .withCapabilities(capabilities)
        .build();
      await visit(driver, String(baseURL), name === "WebKit").finally(() => driver.quit());
    } finally {
      server.kill();
      await new Promise((resolve) => server.once("close", resolve));
    }
  });
}
