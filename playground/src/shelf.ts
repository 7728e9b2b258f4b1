// The visitor's programs, kept in the browser.
//
// Each has a key of its own. A sample, a file or a link gets a new key when it is first edited. So
// opening one overwrites nothing, and the earlier program stays in the menu.

import { toWork, type Work } from "./work";

const PREFIX = "avm-program-";
const TAB = "avm-tab";

/** A program, and its key if it is on the shelf. */
export interface Entry {
  key?: string;
  work: Work;
  savedAt: number;
}

/** Storage can be full, or forbidden altogether. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function read(storage: () => Storage, key: string): Entry | undefined {
  const entry = attempt(() => JSON.parse(storage().getItem(key) ?? "") as Entry | null);
  const work = toWork(entry?.work);
  return entry && work ? { ...entry, work } : undefined;
}

/** Returns all programs, the latest first. */
export function entries(): Entry[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  const ours = keys.filter((key) => key.startsWith(PREFIX));
  const found = ours.flatMap((key) => read(() => localStorage, key) ?? []);
  return found.sort((a, b) => b.savedAt - a.savedAt);
}

/** Returns what this tab showed before a reload, or else the latest program. */
export function lastEntry(): Entry | undefined {
  return read(() => sessionStorage, TAB) ?? entries()[0];
}

/** Makes a reload of this tab show `entry`. */
export function remember(entry: Entry): void {
  attempt(() => {
    sessionStorage.removeItem(TAB);
    sessionStorage.setItem(TAB, JSON.stringify(entry));
  });
}

/** Keeps the next version of a program. Returns its entry, unless the browser refused. */
export function keep(earlier: Entry, work: Work): Entry | undefined {
  // If another tab has changed this program meanwhile, both versions stay.
  const stored = earlier.key === undefined ? undefined : read(() => localStorage, earlier.key);
  const ownKey = stored?.savedAt === earlier.savedAt ? earlier.key : undefined;
  const key = ownKey ?? PREFIX + Math.random().toString(36).slice(2);
  const entry = { key, work, savedAt: Date.now() };
  remember(entry);
  return attempt(() => {
    if (work.source === "") localStorage.removeItem(key);
    else localStorage.setItem(key, JSON.stringify(entry));
    return entry;
  });
}
