// The line under the output, where the visitor types a program's input as in a terminal.

import { find, onClick } from "./dom";
import type { Frame } from "./protocol";
import { setField } from "./undo";

const prompt = find("prompt", HTMLFormElement);
const line = find("line", HTMLInputElement);

/** `send` gets each typed line, and whether the input ends after it. */
export function setUpPrompt(send: (text: string, isLast: boolean) => void): void {
  const submit = (ending: string) => {
    send(line.value + ending, ending === "");
    clearPrompt();
  };
  prompt.addEventListener("submit", (event) => {
    event.preventDefault();
    submit("\n");
  });
  onClick("end", () => submit(""));
  line.addEventListener("keydown", (event) => {
    if (!event.ctrlKey || event.key !== "d") return;
    event.preventDefault();
    submit("");
  });
  // The field would join pasted lines.
  line.addEventListener("paste", (event) => {
    const pasted = event.clipboardData?.getData("text/plain") ?? "";
    const lines = pasted.split(/\r\n|\r|\n/);
    if (lines.length === 1) return;
    event.preventDefault();
    const after = line.value.slice(line.selectionEnd ?? 0);
    const before = line.value.slice(0, line.selectionStart ?? 0);
    setField(line, `${lines.pop() ?? ""}${after}`);
    send(`${before}${lines.join("\n")}\n`, false);
  });
}

export function clearPrompt(): void {
  setField(line, "");
}

/** The line stays while the program computes, so that the visitor can type ahead. */
export function showPrompt(frame: Frame | undefined): void {
  const isWaiting = frame?.status === "waiting";
  const isShown = isWaiting || (frame?.status === "running" && frame.mayAsk);
  const hadFocus = prompt.contains(document.activeElement);
  const appears = isShown && prompt.hidden;
  prompt.hidden = !isShown;
  if (isWaiting || appears) line.focus();
  else if (hadFocus && !isShown) find("output", HTMLElement).focus({ preventScroll: true });
  if (!frame?.mayAsk) clearPrompt();
}
