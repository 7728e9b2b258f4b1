// The program that is open: its fields on the page, and keeping it safe.

import { EditorView } from "@codemirror/view";

import { find } from "./dom";
import { checkAgain } from "./editor/assistance";
import { stateFor } from "./editor/editor";
import { dropPassingNotice, notify, withdraw } from "./notice";
import { BLANK, type Program } from "./program";
import { type Entry, entries, keep, remember } from "./storage";
import { setField } from "./undo";

const MILLISECONDS_UNTIL_SAVE = 300;

const NO_ROOM =
  "This browser has no room to keep this program. Save it as a file before you leave.";
const SAFARI_FORGETS =
  "Safari erases the programs on this page after seven days without a visit. To keep one, use Save.";

/** Every browser on an iPhone or an iPad is Safari inside. */
const IS_SAFARI = /AppleWebKit(?!.*Chrome\/)/.test(navigator.userAgent);

export interface Listener {
  /** The program was edited, or another was opened. */
  onChange: (wasOpened: boolean) => void;
  /** The programs that the browser keeps may have changed. */
  onSave: () => void;
  onBreakpoint: () => void;
}

export class OpenProgram {
  readonly view = new EditorView({ parent: find("editor", HTMLElement) });
  readonly #name = find("name", HTMLInputElement);
  readonly #input = find("input", HTMLTextAreaElement);
  readonly #flags = find("flags", HTMLInputElement);
  readonly #strict = find("strict", HTMLInputElement);
  readonly #listener: Listener;
  #entry: Entry | undefined;
  #timer: number | undefined;
  #mustWarnOfSafari = IS_SAFARI && entries().length === 0;

  constructor(listener: Listener) {
    this.#listener = listener;
    for (const field of [this.#name, this.#input, this.#flags, this.#strict]) {
      field.addEventListener("input", () => this.#noteEdit());
    }
    this.#strict.addEventListener("input", () =>
      this.view.dispatch({ effects: checkAgain.of(null) }),
    );
    // Another tab may have overwritten this program.
    addEventListener("storage", () => this.save());
    // A phone may close a hidden page without any further event.
    document.addEventListener("visibilitychange", () => this.save());
    addEventListener("beforeunload", (event) => {
      if (!this.save()) event.preventDefault();
    });
  }

  program(): Program {
    return {
      name: this.#name.value.trim() || BLANK.name,
      source: this.view.state.doc.toString(),
      input: this.#input.value,
      flags: this.#flags.value,
      isStrict: this.#strict.checked,
    };
  }

  /** Shows a sample, a file or a link. Returns false if the visitor keeps the present program. */
  openNew(program: Program, isFromLink = false): boolean {
    return this.open({ work: program, savedAt: 0 }, isFromLink);
  }

  /** A program from a link is not remembered, since the link itself has it. */
  open(entry: Entry, isFromLink = false): boolean {
    if (!this.save() && !confirm("This browser cannot keep your program. Replace it anyway?")) {
      return false;
    }
    const { name, source, input, flags, isStrict } = entry.work;
    setField(this.#name, name);
    setField(this.#input, input);
    setField(this.#flags, flags);
    this.#strict.checked = isStrict;
    this.view.setState(
      stateFor(source, {
        isStrict: () => this.#strict.checked,
        onEdit: () => this.#noteEdit(),
        onBreakpoint: this.#listener.onBreakpoint,
      }),
    );
    this.view.scrollDOM.scrollTop = 0;
    // The fields have unified the line ends, which is no edit.
    this.#entry = { ...entry, work: this.program() };
    if (!isFromLink) remember(this.#entry);
    notify("");
    this.#listener.onChange(true);
    this.save();
    return true;
  }

  /** Keeps the program in the browser, and returns whether it is safe. */
  save(): boolean {
    clearTimeout(this.#timer);
    if (!this.#entry) return true;
    const entry = keep(this.#entry, this.program());
    this.#listener.onSave();
    if (!entry) {
      notify(NO_ROOM, true);
      return false;
    }
    withdraw(NO_ROOM);
    if (this.#mustWarnOfSafari && entry.key !== undefined) {
      this.#mustWarnOfSafari = false;
      notify(SAFARI_FORGETS, true);
    }
    this.#entry = entry;
    return true;
  }

  #noteEdit(): void {
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => this.save(), MILLISECONDS_UNTIL_SAVE);
    dropPassingNotice();
    this.#listener.onChange(false);
  }
}
