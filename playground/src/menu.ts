// The menu of programs, and the button New.

import { find, onClick } from "./dom";
import type { OpenProgram } from "./open-program";
import { BLANK } from "./program";
import { SAMPLES } from "./samples";
import { dropLink } from "./sharing";
import { entries, type Entry } from "./storage";

const menu = find("programs", HTMLSelectElement);
const offered = new Map<string, Entry>();

export function setUpMenu(current: OpenProgram): void {
  menu.addEventListener("focus", () => {
    current.save();
    fillMenu();
  });
  menu.addEventListener("change", () => {
    const entry = offered.get(menu.value);
    if (entry && current.open(entry)) dropLink();
    else menu.value = "";
  });
  onClick("new", () => {
    current.save();
    if (!current.openNew({ ...BLANK, name: unusedName() })) return;
    dropLink();
    current.view.focus();
  });
}

/** Brings the menu up to date, unless the visitor is choosing from it. */
export function refreshMenu(): void {
  if (document.activeElement !== menu) fillMenu();
}

function fillMenu(): void {
  offered.clear();
  const samples = SAMPLES.map((work) => ({ work, savedAt: 0 }));
  menu.replaceChildren(
    new Option("Programs…", ""),
    ...group("Yours", entries()),
    ...group("Samples", samples),
  );
}

function group(label: string, items: Entry[]): HTMLElement[] {
  const element = document.createElement("optgroup");
  element.label = label;
  for (const entry of items) {
    const value = entry.key ?? entry.work.name;
    offered.set(value, entry);
    element.append(new Option(entry.key === undefined ? value : describe(entry), value));
  }
  return items.length ? [element] : [];
}

function describe({ work, savedAt }: Entry): string {
  const time = new Date(savedAt).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
  const firstLine = /\S.{0,27}/.exec(work.source)?.[0] ?? "";
  return `${work.name}, ${time}: ${firstLine}`;
}

function unusedName(): string {
  const used = new Set(entries().map(({ work }) => work.name));
  let name = BLANK.name;
  for (let number = 2; used.has(name); number++) name = BLANK.name.replace(".", `-${number}.`);
  return name;
}
