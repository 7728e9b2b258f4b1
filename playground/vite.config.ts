import { join } from "node:path";

import { defineConfig } from "vite";

import { appendCrateNotices } from "./licenses.ts";

const NOTICES = "licenses.txt";

export default defineConfig({
  // Relative addresses let the page work from any folder.
  base: "./",
  worker: { format: "es" },
  build: { license: { fileName: NOTICES } },
  plugins: [
    { name: "crates", writeBundle: ({ dir = "" }) => appendCrateNotices(join(dir, NOTICES)) },
  ],
});
