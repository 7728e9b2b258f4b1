// The one message under the run buttons. It goes when it may no longer be true.

import { find, onClick, setText } from "./dom";

let isLasting = false;

/** Shows a message until the program changes. One that `lasts` stays while that is only edited. */
export function notify(message: string, lasts = false): void {
  isLasting = lasts;
  setText("notice", message);
  find("notice", HTMLElement).parentElement?.classList.toggle("shown", message !== "");
}

export function dropPassingNotice(): void {
  if (!isLasting) notify("");
}

export function withdraw(message: string): void {
  if (find("notice", HTMLElement).textContent === message) notify("");
}

onClick("close-notice", () => notify(""));
