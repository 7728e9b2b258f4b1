import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

import { defineConfig } from "@playwright/test";

/** The browser that CHROMIUM names, or the one on the PATH, or else Playwright's own. */
const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));

// The tests serve the page from a folder, as many hosts do.
const address = "http://localhost:4179/some/folder/";

export default defineConfig({
  testDir: "tests",
  timeout: 90_000,
  expect: { timeout: 20_000 },
  reporter: "list",
  use: { baseURL: address, launchOptions: { executablePath } },
  webServer: { command: "vite preview --port 4179 --base /some/folder/", url: address },
});
