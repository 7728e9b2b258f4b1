import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses let the page work from any folder.
  base: "./",
  worker: { format: "es" },
});
