// Drawing a machine: its stack, registers, arrays and calls.

import { counted, fill, make, setText } from "./dom";
import type { Frame, Page, Value } from "./protocol";

/** Asks for a list to be shown from another item on. */
let turnTo: (list: string, start: number) => void;

export function setUpPaging(turn: typeof turnTo): void {
  turnTo = turn;
}

export function showMachine(frame: Frame | undefined): void {
  const focused = document.activeElement?.closest(".pager [id]")?.id;
  showStack(frame);
  const registers = frame?.registers ?? [];
  fill("registers", ...registers.map(({ name, value }) => pair(name, literal(value))));
  fill("arrays", ...(frame?.arrays.map(array) ?? []));
  fill(
    "calls",
    ...(frame ? [...frame.calls.items.flatMap(call), ...pager(frame.calls, "calls")] : []),
  );
  if (focused) document.getElementById(focused)?.focus();
}

function showStack(frame: Frame | undefined): void {
  const { stack, lastStep } = frame ?? {};
  setText("depth", stack?.length ? `${counted(stack.length, "value")}, top first` : "");
  const list = make("ol", "", ...(stack?.items.map((value) => literal(value, "li")) ?? []));
  fill("stack", ...(stack?.length ? [list, ...pager(stack, "values")] : []));
  if (!lastStep) {
    fill("exchange");
    return;
  }

  const { text, taken, left } = lastStep;
  const took = taken.length ? [" took ", ...taken.map((it) => literal(it))] : [];
  const gave = [taken.length ? " and" : "", " left ", make("mark", "", counted(left, "value"))];
  fill("exchange", make("code", "", text), ...took, ...(left ? gave : []));
}

function literal({ type, number, isNew }: Value, tag = "span"): HTMLElement {
  const parts = [
    make("span", "type", `${type}(`),
    make("b", "", number),
    make("span", "type", ")"),
  ];
  return make(tag, `value ${type}${isNew ? " new" : ""}`, ...parts);
}

function pair(name: string, content: HTMLElement): HTMLElement {
  return make("p", "pair", make("code", "", name), " ", content);
}

function call({ text, line, locals }: Frame["calls"]["items"][number]): HTMLElement[] {
  const rows = locals.map(({ name, value }) =>
    pair(`local ${name}`, value ? literal(value) : make("span", "muted", "empty")),
  );
  return [pair(text, make("span", "muted", `line ${line ?? "?"}`)), ...rows];
}

function array({ name, type, elements }: Frame["arrays"][number]): HTMLElement {
  const cell = ({ number, isNew }: Value, index: number) =>
    make("li", isNew ? "new" : "", make("small", "", String(elements.start + index)), " ", number);
  const size = make("span", "muted", `${elements.length.toLocaleString("en")} × ${type}`);
  const cells = make("ol", "", ...elements.items.map(cell));
  return make("div", "array", pair(name, size), ...pager(elements, `elements of ${name}`), cells);
}

/** Returns the controls for a list of which only a part is shown. */
function pager({ list, start, length, items }: Page<unknown>, noun: string): HTMLElement[] {
  if (items.length === length) return [];
  const control = <T extends HTMLElement>(element: T, label: string) => {
    element.id = `${label} ${noun}`.replaceAll(" ", "-");
    element.ariaLabel = `${label} ${noun}`;
    return element;
  };
  const button = (sign: string, label: string, step: number) => {
    const element = control(make("button", "", sign), label);
    element.onclick = () => turnTo(list, Math.max(0, start + step));
    return element;
  };
  const field = control(document.createElement("input"), "First of the shown");
  Object.assign(field, { type: "number", min: 0, max: length - 1, value: start });
  field.onchange = () => turnTo(list, Math.max(0, Math.trunc(field.valueAsNumber) || 0));
  const rest = `and ${(length - items.length).toLocaleString("en")} more`;
  const parts = [button("‹", "Earlier", -items.length), field, button("›", "Later", items.length)];
  return [make("p", "pager muted", ...parts, " ", rest)];
}
