import { defineConfig } from "vite";

// One file with the client in it, and the licence notices of what that bundles.
export default defineConfig({
  ssr: { noExternal: true },
  build: {
    ssr: "extension.ts",
    license: { fileName: "licenses.txt" },
    rolldownOptions: { external: ["vscode"], output: { format: "cjs" } },
  },
});
