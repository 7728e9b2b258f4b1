// Programs coming and going: the menu, files and links.

import { analyser } from "./analyser";
import type { Desk } from "./desk";
import { find, notify, onClick } from "./dom";
import { fromFragment, toFragment } from "./link";
import { SAMPLES } from "./samples";
import { entries, type Entry } from "./shelf";
import { BLANK, isSameWork, MAX_BYTES, type Work } from "./work";
import { messageOf } from "./workers/remote";

/** Removes a link that no longer holds what the page shows. */
export function dropLink(): void {
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
}

export function setUpMenu(desk: Desk): void {
  const menu = find("programs", HTMLSelectElement);
  const offered = new Map<string, Entry>();
  const group = (label: string, items: [string, Entry][]) => {
    const element = document.createElement("optgroup");
    element.label = label;
    for (const [text, entry] of items) {
      const value = entry.key ?? text;
      offered.set(value, entry);
      element.append(new Option(text, value));
    }
    return items.length ? [element] : [];
  };
  const refresh = () => {
    desk.save();
    const samples = [...SAMPLES, BLANK].map((work): [string, Entry] => {
      return [work === BLANK ? "an empty program" : work.name, { work, savedAt: 0 }];
    });
    const own = entries().map((entry): [string, Entry] => [describe(entry), entry]);
    menu.replaceChildren(
      new Option("Programs…", ""),
      ...group("Yours", own),
      ...group("Samples", samples),
    );
  };
  refresh();
  menu.addEventListener("focus", refresh);
  menu.addEventListener("change", () => {
    const entry = offered.get(menu.value);
    if (!entry) return;
    dropLink();
    notify("");
    desk.open(entry);
  });
}

function describe({ work, savedAt }: Entry): string {
  const time = new Date(savedAt).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
  const firstLine = /\S.{0,27}/.exec(work.source)?.[0] ?? "";
  return `${work.name}, ${time}: ${firstLine}`;
}

export function setUpFiles(desk: Desk, showError: (message: string) => void): void {
  const picker = find("file", HTMLInputElement);
  const report = (error: unknown) => showError(messageOf(error));
  const open = async (file: File) => {
    if (file.size > MAX_BYTES) throw new Error(`error: ${file.name} is over the limit of 16 MiB`);
    const source = await analyser.call(
      "textOf",
      file.name,
      new Uint8Array(await file.arrayBuffer()),
    );
    dropLink();
    desk.open({ work: { ...BLANK, name: withExtension(file.name, "avm"), source }, savedAt: 0 });
  };
  onClick("open", () => picker.click());
  picker.addEventListener("change", () => {
    for (const file of picker.files ?? []) open(file).catch(report);
    picker.value = "";
  });
  onClick("save", () => offer(desk.work(), "avm", new Blob([desk.work().source])));
  onClick("download", () => {
    const work = desk.work();
    analyser.call("bytecode", work).then((bytes) => offer(work, "avmb", bytes), report);
  });
}

function withExtension(name: string, extension: string): string {
  return `${name.replace(/\.[^.]*$/, "")}.${extension}`;
}

function offer({ name }: Work, extension: string, content: Blob): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = withExtension(name, extension);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function setUpLinks(desk: Desk): void {
  const report = (error: unknown) => notify(messageOf(error));
  const share = async () => {
    history.replaceState(null, "", await toFragment(desk.work()));
    notify("The link is in the address bar.");
    try {
      await navigator.clipboard.writeText(location.href);
      notify("The link is copied, and is also in the address bar.");
    } catch {
      // Not every page may use the clipboard.
    }
  };
  const follow = async () => {
    if (!location.hash) return;
    const work = await fromFragment(location.hash);
    if (isSameWork(work, desk.work())) return;
    desk.open({ work, savedAt: 0 }, true);
    notify(entries().length ? "This program is from a link. Your own are in the menu." : "");
  };
  onClick("share", () => share().catch(report));
  addEventListener("hashchange", () => void follow().catch(report));
  follow().catch(report);
}
