// Drawing a run: its output, its stack, the rest of its memory, and where it is.

import { counted, fill, find, make, setText } from "./dom";
import type { Frame, Value } from "./protocol";
import type { Picture } from "./workers/run";

export function showRun(picture: Picture | undefined, error: string): void {
  showOutput(picture, error);
  showStack(picture?.stack);
  showMemory(picture);
  showPosition(picture);
  showStatus(picture?.status, picture ? statusText(picture) : error ? "Not started" : "Ready");
}

/** Sets the status, and with it whether the page asks for a line. */
export function showStatus(status: Frame["status"] | undefined, text: string): void {
  document.body.dataset.status = status ?? "";
  // A count that changes many times a second must not be read out.
  find("status", HTMLElement).ariaBusy = String(status === "running");
  setText("status", text);

  const prompt = find("prompt", HTMLFormElement);
  const hadFocus = prompt.contains(document.activeElement);
  prompt.hidden = status !== "waiting";
  if (status === "waiting") find("line", HTMLInputElement).focus();
  else if (hadFocus) find("output", HTMLElement).focus();
}

function statusText({ status, steps, line }: Frame): string {
  const done = counted(steps, "step");
  return {
    running: `Running, ${done}`,
    waiting: "Waiting for input",
    paused: `Paused before line ${line ?? "?"}, after ${done}`,
    exited: `Finished after ${done}`,
    failed: `Failed on line ${line ?? "?"}, after ${done}`,
  }[status];
}

function showOutput(picture: Picture | undefined, error: string): void {
  const hidden = picture?.hiddenBytes ?? 0;
  setText("hidden-output", hidden ? `${counted(hidden, "earlier byte")} not shown` : "");
  const hasNewText = setText("printed", picture?.output ?? "");
  const hasNewError = setText("error", picture?.error ?? error);
  const output = find("output", HTMLElement);
  // Of a run the end matters most, and of several assembly errors the first.
  if (hasNewText || hasNewError) output.scrollTop = picture ? output.scrollHeight : 0;
}

function showPosition(frame: Frame | undefined): void {
  const slider = find("position", HTMLInputElement);
  slider.max = String(frame?.furthestStep ?? 0);
  // While the run follows the slider, the slider must not follow the run.
  if (frame?.status !== "running" || document.activeElement !== slider) {
    slider.value = String(frame?.steps ?? 0);
  }
}

function literal({ type, number, isNew }: Value, tag = "span"): HTMLElement {
  const parts = [
    make("span", "type", `${type}(`),
    make("b", "", number),
    make("span", "type", ")"),
  ];
  return make(tag, `value ${type}${isNew ? " new" : ""}`, ...parts);
}

function more(count: number): HTMLElement[] {
  return count > 0 ? [make("p", "muted", `and ${count.toLocaleString("en")} more`)] : [];
}

function showStack(stack: Frame["stack"] | undefined): void {
  const { depth, values, last, taken } = stack ?? { depth: 0, values: [], last: null, taken: [] };
  setText("depth", depth ? `${counted(depth, "value")}, top first` : "");
  const list = make("ol", "", ...values.map((value) => literal(value, "li")));
  fill("stack", ...(depth ? [list, ...more(depth - values.length)] : []));

  const left = values.filter(({ isNew }) => isNew).length;
  const took = taken.length ? [" took ", ...taken.toReversed().map((it) => literal(it))] : [];
  const gave = left
    ? [taken.length ? " and" : "", " left ", make("mark", "", counted(left, "value"))]
    : [];
  fill("exchange", ...(last === null ? [] : [make("code", "", last), ...took, ...gave]));
}

function showMemory(frame: Frame | undefined): void {
  const { registers = [], arrays = [], calls = [], callDepth = 0 } = frame ?? {};
  const row = (name: string, content: Node | string) =>
    make("p", "pair", make("code", "", name), " ", content);
  fill("registers", ...registers.map(({ name, value }) => row(name, literal(value))));
  fill("arrays", ...arrays.map(array));
  const callers = calls.flatMap(({ text, line, locals }) => [
    row(text, make("span", "muted", `line ${line ?? "?"}`)),
    ...locals.map(({ name, value }) =>
      row(`local ${name}`, value ? literal(value) : make("span", "muted", "empty")),
    ),
  ]);
  fill("calls", ...callers, ...more(callDepth - calls.length));
}

function array({ name, type, length, start, values }: Frame["arrays"][number]): HTMLElement {
  const cell = ({ number, isNew }: Value, index: number) =>
    make("li", isNew ? "new" : "", make("small", "", String(start + index)), " ", number);
  const title = make(
    "p",
    "pair",
    make("code", "", name),
    " ",
    make("span", "muted", `${length.toLocaleString("en")} × ${type}`),
  );
  return make("div", "array", title, make("ol", "", ...values.map(cell)));
}
