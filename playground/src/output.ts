// What a run has printed, what the visitor typed in between, and the error.

import { counted, fill, find, make, onClick, setText } from "./dom";
import type { Picture } from "./workers/run";

const output = find("output", HTMLElement);

/** The pieces that are shown, and whether the prompt is. */
let shown = "";

export function showOutput(picture: Picture | undefined, error: string): void {
  const hidden = picture?.hiddenBytes ?? 0;
  setText("output-remark", hidden ? `${counted(hidden, "earlier byte")} not shown` : "");
  output.classList.remove("old");

  const pieces = picture?.output ?? [];
  const wanted = JSON.stringify([pieces, find("prompt", HTMLElement).hidden]);
  const hasNewText = wanted !== shown;
  shown = wanted;
  if (hasNewText) {
    fill("printed", ...pieces.map(({ text, isTyped }) => (isTyped ? make("kbd", "", text) : text)));
  }
  if (setText("error", picture?.error ?? error) || hasNewText) scrollToNews();
}

/** Of the output the end matters most, and of an error the start. */
function scrollToNews(): void {
  const error = find("error", HTMLElement);
  output.scrollTop = error.textContent ? error.offsetTop - 8 : output.scrollHeight;
}

export function markOutputAsOld(): void {
  if (!output.textContent.trim()) return;
  setText("output-remark", "from before the change");
  output.classList.add("old");
}

onClick("enlarge", () => {
  const isLarge = document.body.classList.toggle("large-output");
  find("enlarge", HTMLElement).ariaPressed = String(isLarge);
});
