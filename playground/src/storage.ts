// The visitor's programs, kept in the browser.
//
// Each has a key of its own. A sample, a file or a link gets a new key when it is first edited. So
// opening one overwrites nothing, and the earlier program stays in the menu.
//
// Another tab can change the storage, and a write can fail. So only a look at the storage says
// whether a program is kept.

import { isSameProgram, type Program, toProgram } from "./program";

const PREFIX = "avm-program-";
const TAB = "avm-tab";

/** A program, and its key once the visitor has edited it. Browsers have these fields in store. */
export interface Entry {
  key?: string;
  work: Program;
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
  const work = toProgram(entry?.work);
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

/** Makes sure that the present version of a program is kept. Returns its entry, unless refused. */
export function keep(earlier: Entry, work: Program): Entry | undefined {
  const isEdited = !isSameProgram(earlier.work, work);
  if (!isEdited && earlier.key === undefined) return earlier;
  const copies = entries().filter((entry) => isSameProgram(entry.work, earlier.work));
  // If another tab has changed this program meanwhile, both versions stay.
  const own = copies.find(({ key }) => key === earlier.key);
  if (!isEdited && copies.length) return own ?? copies[0];

  const key = own?.key ?? PREFIX + Math.random().toString(36).slice(2);
  const entry = { key, work, savedAt: isEdited ? Date.now() : earlier.savedAt };
  remember(entry);
  return attempt(() => {
    if (work.source || work.input || work.flags) localStorage.setItem(key, JSON.stringify(entry));
    else localStorage.removeItem(key);
    return entry;
  });
}
