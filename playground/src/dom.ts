// Finding and making elements. Text is only ever added as text, never as markup.

export function find<T extends HTMLElement>(id: string, type: new () => T): T {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} "${id}"`);
  return element;
}

export function make(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** Replaces the content of the element with this id. */
export function fill(id: string, ...children: (Node | string)[]): void {
  find(id, HTMLElement).replaceChildren(...children);
}

/** Sets a text only if it differs, so that a selection stays, and a screen reader keeps quiet. */
export function setText(id: string, text: string): boolean {
  const element = find(id, HTMLElement);
  const differs = element.textContent !== text;
  if (differs) element.textContent = text;
  return differs;
}

export function onClick(id: string, action: () => unknown): void {
  find(id, HTMLElement).addEventListener("click", () => void action());
}

/** Returns a message with what stands in backticks as code. */
export function prose(text: string): (Node | string)[] {
  return text.split("`").map((piece, index) => (index % 2 ? make("code", "", piece) : piece));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Scrolls the page as little as brings these elements on the screen. On a desktop they all are. */
export function reveal(...selectors: string[]): void {
  for (const each of selectors) document.querySelector(each)?.scrollIntoView({ block: "nearest" });
}
