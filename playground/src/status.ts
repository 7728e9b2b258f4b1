// Where a run is: the slider, and the words beside it.

import { counted, find, setText } from "./dom";
import type { Frame } from "./protocol";

/** What is shown while there is neither a run nor anything else to say. */
let idleText = "Loading…";

export function setIdleText(text: string): void {
  if (find("status", HTMLElement).textContent === idleText) setText("status", text);
  idleText = text;
}

/** Without a run, `text` says why there is none. */
export function showStatus(frame: Frame | undefined, text = idleText): void {
  if (frame) idleText = "Ready";
  const isRunning = frame?.status === "running";
  document.body.dataset.status = frame?.status ?? "";
  // A count that changes many times a second must not be read out.
  find("status", HTMLElement).ariaBusy = String(isRunning);
  setText("status", frame ? describe(frame) : text);

  const slider = find("position", HTMLInputElement);
  slider.max = String(frame?.furthestStep ?? 0);
  // While the run follows the slider, the slider must not follow the run.
  if (!isRunning || document.activeElement !== slider) slider.value = String(frame?.steps ?? 0);
}

function describe({ status, steps, line, isAtBreakpoint }: Frame): string {
  const done = counted(steps, "step");
  return {
    running: `Running, ${done}`,
    waiting: "Waiting for input",
    paused: `${isAtBreakpoint ? "Breakpoint" : "Paused"} before line ${line ?? "?"}, after ${done}`,
    exited: `Finished after ${done}`,
    failed: `Failed on line ${line ?? "?"}, after ${done}`,
  }[status];
}
