// The program that is being worked on: its fields on the page, and keeping it safe.

import { EditorView } from "@codemirror/view";

import { find, notify, setText } from "./dom";
import { checkAgain } from "./editor/assistance";
import { stateFor } from "./editor/editor";
import { type Entry, keep, remember } from "./shelf";
import { BLANK, type Work } from "./work";

const MILLISECONDS_UNTIL_SAVE = 300;

export interface DeskListener {
  /** The program was edited, or another was opened. */
  onChange: (wasOpened: boolean) => void;
  onBreakpoint: () => void;
}

export class Desk {
  readonly view = new EditorView({ parent: find("editor", HTMLElement) });
  readonly #input = find("input", HTMLTextAreaElement);
  readonly #flags = find("flags", HTMLInputElement);
  readonly #strict = find("strict", HTMLInputElement);
  readonly #listener: DeskListener;
  #entry: Entry = { work: BLANK, savedAt: 0 };
  #timer: number | undefined;
  #isUnsaved = false;

  constructor(listener: DeskListener) {
    this.#listener = listener;
    for (const field of [this.#input, this.#flags, this.#strict]) {
      field.addEventListener("input", () => this.#noteEdit());
    }
    this.#strict.addEventListener("input", () =>
      this.view.dispatch({ effects: checkAgain.of(null) }),
    );
    // A phone may close a hidden page without any further event.
    document.addEventListener("visibilitychange", () => this.save());
    addEventListener("beforeunload", (event) => {
      if (!this.save()) event.preventDefault();
    });
  }

  work(): Work {
    return {
      name: this.#entry.work.name,
      source: this.view.state.doc.toString(),
      input: this.#input.value,
      flags: this.#flags.value,
      isStrict: this.#strict.checked,
    };
  }

  /** Shows another program. One from a link is not remembered, since the link itself has it. */
  open(entry: Entry, isFromLink = false): void {
    if (!this.save() && !confirm("This browser cannot keep your program. Replace it anyway?"))
      return;
    this.#entry = entry;
    this.#isUnsaved = false;
    const { name, source, input, flags, isStrict } = entry.work;
    setText("name", name);
    this.#input.value = input;
    this.#flags.value = flags;
    this.#strict.checked = isStrict;
    this.view.setState(
      stateFor(source, {
        isStrict: () => this.#strict.checked,
        onEdit: () => this.#noteEdit(),
        onBreakpoint: this.#listener.onBreakpoint,
      }),
    );
    this.view.scrollDOM.scrollTop = 0;
    if (!isFromLink) remember(entry);
    this.#listener.onChange(true);
  }

  /** Keeps any edits in the browser, and returns whether they are safe. */
  save(): boolean {
    clearTimeout(this.#timer);
    if (!this.#isUnsaved) return true;
    const entry = keep(this.#entry, this.work());
    if (!entry) {
      notify("This browser has no room to keep this program. Save it as a file before you leave.");
      return false;
    }
    this.#entry = entry;
    this.#isUnsaved = false;
    return true;
  }

  #noteEdit(): void {
    this.#isUnsaved = true;
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => this.save(), MILLISECONDS_UNTIL_SAVE);
    this.#listener.onChange(false);
  }
}
