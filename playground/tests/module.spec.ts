// The WebAssembly module without the page: the language's test scripts, and the size of it all.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

import { expect, test } from "@playwright/test";

import { initSync, Session, text_of } from "../src/generated/avm";
import type { Frame } from "../src/protocol";

function filesIn(folder: string): string[] {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  return entries.filter((it) => it.isFile()).map((it) => join(it.parentPath, it.name));
}

/** Returns the bytes for the text of a directive, each as one character. */
function unescape(text: string): string {
  const letters: Record<string, string> = { n: "\n", t: "\t", r: "\r", 0: "\0", e: "\x1b" };
  const byte = (_: string, escape: string) =>
    escape.length > 1
      ? String.fromCharCode(parseInt(escape.slice(1), 16))
      : (letters[escape] ?? escape);
  return Buffer.from(text)
    .toString("latin1")
    .replace(/\\(x..|.)/g, byte);
}

/** A missing `exit` belongs to the end of a run, and not to one line. */
function located(code: string, line: number): string {
  return code === "no-exit" ? code : `${code} on ${line}`;
}

/** Reads the comments that `docs/testing.md` describes. */
function parse(source: string) {
  const script = { output: "", errors: [] as string[], flags: "", input: "" };
  for (const [index, line] of source.split("\n").entries()) {
    const [, key, rest = ""] = /;\s*(out|text|error|flags|avm-input):(.*)$/.exec(line) ?? [];
    const value = rest.trim();
    if (key === "out") script.output += `${Buffer.from(value).toString("latin1")}\n`;
    if (key === "text") script.output += unescape(value);
    if (key === "error") script.errors.push(located(value, index + 1));
    if (key === "flags") script.flags += ` ${value}`;
    if (key === "avm-input") script.input += unescape(value);
  }
  return script;
}

function run(source: string, flags: string, input: string): [string, string] {
  let session;
  try {
    session = new Session("p", source, flags.includes("--strict"), flags.replace("--strict", ""));
  } catch (error) {
    if (typeof error === "string") return ["", error];
    throw error;
  }
  session.set_input(Buffer.from(input, "latin1"));
  session.run();
  while (session.proceed());
  const output = Buffer.from(session.output()).toString("latin1");
  const { error } = JSON.parse(session.frame()) as Frame;
  session.free();
  return [output, error];
}

test("the language's scripts pass", () => {
  initSync({ module: readFileSync("src/generated/avm_bg.wasm") });
  let count = 0;
  for (const path of filesIn("../tests/language")) {
    const source = text_of(path, readFileSync(path));
    // Those are about `;;`, which ends only standard input.
    if (source.includes("; via: stdin")) continue;
    const script = parse(source);
    const [output, report] = run(source, script.flags, script.input);
    const found = report.matchAll(/^error\[(.*?)\].*\n *--> p:(\d+)/gm);
    const errors = Array.from(found, ([, code = "", line = ""]) => located(code, Number(line)));
    expect.soft({ output, errors }, path).toEqual({ output: script.output, errors: script.errors });
    count += 1;
  }
  expect(count).toBeGreaterThan(400);
});

test("all of the page is under 1 MB, compressed", () => {
  const sizes = filesIn("dist").map((path) => gzipSync(readFileSync(path)).length);
  expect(sizes.length).toBeGreaterThan(4);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(1_000_000);
});

test("the page carries the licence of each package that it bundles", () => {
  const notices = readFileSync("dist/licenses.txt", "utf8");
  for (const name of ["@codemirror/view", "style-mod", "pxfm", "clap_builder", "Rust standard"]) {
    expect(notices).toMatch(new RegExp(`^## .*${name}`, "m"));
  }
  expect(notices).toContain("Permission is hereby granted");
});
