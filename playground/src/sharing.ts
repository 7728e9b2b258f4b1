// The button Share, and following a link. `link.ts` has the format.

import { onClick } from "./dom";
import { fromFragment, toFragment } from "./link";
import { notify } from "./notice";
import type { OpenProgram } from "./open-program";
import { isSameProgram } from "./program";
import { entries } from "./storage";
import { messageOf } from "./workers/remote";

/** Removes a link that no longer holds what the page shows. */
export function dropLink(): void {
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
}

export function setUpLinks(current: OpenProgram): void {
  const report = (error: unknown) => notify(messageOf(error));
  const share = async () => {
    const address = toFragment(current.program()).then((fragment) => {
      history.replaceState(null, "", fragment);
      return location.href;
    });
    const [link, isCopied] = await Promise.all([address, copy(address)]);
    if (link !== location.href) return;
    notify(`The link is ${isCopied ? "copied, and is also " : ""}in the address bar.`);
  };
  const follow = async () => {
    const program = location.hash ? await fromFragment(location.hash) : undefined;
    if (!program || isSameProgram(program, current.program())) notify("");
    else if (!current.openNew(program, true)) dropLink();
    else if (entries().length) notify("This program is from a link. Your own are in the menu.");
  };
  onClick("share", () => share().catch(report));
  addEventListener("hashchange", () => void follow().catch(report));
  if (location.hash) follow().catch(report);
}

/** WebKit allows the clipboard only during a click, so this must not wait for the text first. */
async function copy(text: Promise<string>): Promise<boolean> {
  try {
    const blob = text.then((it) => new Blob([it], { type: "text/plain" }));
    blob.catch(() => undefined);
    await navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
    return true;
  } catch {
    // Not every page may use the clipboard.
    return false;
  }
}
