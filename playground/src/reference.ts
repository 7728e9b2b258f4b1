// The two texts under the page that are made when they are opened.

import { analyser } from "./analyser";
import { fill, find, make, setText } from "./dom";
import type { Program } from "./program";
import { messageOf } from "./workers/remote";

/** A longer text would make the page slow. */
const MAX_DISASSEMBLY_LINES = 2000;

export function setUpReference(): void {
  const show = async () => {
    const groups = new Map<string, HTMLElement>();
    for (const { group, example, summary } of await analyser.call("reference")) {
      const list = groups.get(group) ?? make("dl", "");
      list.append(make("dt", "", make("code", "", example)), make("dd", "", summary));
      groups.set(group, list);
    }
    fill(
      "reference",
      ...Array.from(groups, ([name, list]) => make("div", "", make("h3", "", name), list)),
    );
  };
  find("reference-box", HTMLDetailsElement).addEventListener("toggle", () => {
    show().catch((error: unknown) => setText("reference", messageOf(error)));
  });
}

/** Returns the function to call when the program changes. */
export function setUpDisassembly(program: () => Program): () => void {
  const box = find("disassembly-box", HTMLDetailsElement);
  const show = async () => {
    if (!box.open) return;
    const text = await analyser.call("disassembly", program()).catch(messageOf);
    const lines = text.split("\n", MAX_DISASSEMBLY_LINES + 1);
    if (lines.length > MAX_DISASSEMBLY_LINES) lines.push("; `avmrt --disassemble` shows the rest");
    setText("disassembly", lines.join("\n"));
  };
  box.addEventListener("toggle", () => void show());
  let timer: number | undefined;
  return () => {
    clearTimeout(timer);
    timer = window.setTimeout(() => void show(), 400);
  };
}
