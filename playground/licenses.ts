// Writes the notices of the crates in the WebAssembly module after those that Vite has collected.

import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

interface Crate {
  name: string;
  version: string;
  license: string | null;
  authors: string[];
  manifest_path: string;
  /** The project's own crates have none. */
  source: string | null;
}

function run(command: string, flags: string): string {
  return execFileSync(command, flags.split(" "), { encoding: "utf8", maxBuffer: 1 << 26 });
}

function bundledCrates(): Crate[] {
  const own = "--locked --manifest-path wasm/Cargo.toml";
  const target = "wasm32-unknown-unknown";
  const tree = run(
    "cargo",
    `tree ${own} --target ${target} --edges normal,no-proc-macro --prefix none`,
  );
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  const metadata = run("cargo", `metadata ${own} --format-version 1 --filter-platform ${target}`);
  const { packages } = JSON.parse(metadata) as { packages: Crate[] };
  return packages.filter(
    ({ name, version, source }) => source && linked.has(`${name} v${version}`),
  );
}

function filesIn(folder: string, pattern: RegExp): string[] {
  const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  const found = entries.filter((entry) => entry.isFile() && pattern.test(entry.name));
  return found.map(({ name }) => readFileSync(join(folder, name), "utf8").trim());
}

export function appendCrateNotices(path: string): void {
  // Most crates have the same long texts, so each stands once.
  const firstUsers = new Map<string, string>();
  const append = (title: string, credit: string, texts: string[]) => {
    const shortened = texts.map((text) => {
      const first = firstUsers.get(text);
      firstUsers.set(text, first ?? title);
      return first ? `As for ${first}: "${text.split("\n", 1).join()}"` : text;
    });
    appendFileSync(path, `\n## ${[title, credit, ...shortened].filter(Boolean).join("\n\n")}\n`);
  };
  const rust = join(run("rustc", "--print sysroot").trim(), "share/doc/rust/licenses");
  append(
    "The Rust standard library (MIT OR Apache-2.0, and Unicode-3.0)",
    "Copyright (c) The Rust Project Contributors",
    filesIn(rust, /^(MIT|Apache|Unicode)/),
  );
  for (const { name, version, license, authors, manifest_path } of bundledCrates()) {
    const texts = filesIn(dirname(manifest_path), /^(licen[cs]e|copying|copyright|notice)/i);
    const credit = texts.length ? "" : `By ${authors.join(", ")}`;
    append(`${name} - ${version} (${license ?? "see below"})`, credit, texts);
  }
}
