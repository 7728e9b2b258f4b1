// Colours, and the stack's types beside each line. Only the lines on the screen get them.

import { StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  ViewPlugin,
  type ViewUpdate,
  WidgetType,
} from "@codemirror/view";

import { ask } from "../analyser";
import { make } from "../dom";
import type { Marks } from "../protocol";

class Hint extends WidgetType {
  constructor(readonly text: string) {
    super();
  }

  override eq(other: Hint): boolean {
    return other.text === this.text;
  }

  /** The style sheet draws the text, so that it is no part of the source for any reader. */
  toDOM(): HTMLElement {
    const element = make("span", "hint");
    element.dataset.text = this.text;
    element.ariaHidden = "true";
    return element;
  }
}

const setMarks = StateEffect.define<Marks>();

const decorations = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(old, { changes, effects }) {
    const marks = effects.find((effect) => effect.is(setMarks))?.value;
    if (!marks) return old.map(changes);
    const colours = marks.colours
      .filter(({ from, to }) => from < to)
      .map(({ from, to, kind }) => Decoration.mark({ class: `is-${kind}` }).range(from, to));
    const hints = marks.hints.map(({ at, text }) =>
      Decoration.widget({ widget: new Hint(text), side: 1 }).range(at),
    );
    return Decoration.set([...colours, ...hints], true);
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** Has one question under way at a time, so that typing in a large file builds no queue. */
class Refresher {
  #isAsking = false;
  #isStale = true;

  constructor(readonly view: EditorView) {
    void this.#refresh();
  }

  update({ docChanged, viewportChanged }: ViewUpdate): void {
    this.#isStale ||= docChanged || viewportChanged;
    if (!this.#isAsking) void this.#refresh();
  }

  async #refresh(): Promise<void> {
    this.#isAsking = true;
    while (this.#isStale) {
      this.#isStale = false;
      const { doc } = this.view.state;
      const marks = await ask(doc, "marks", this.view.viewport.from, this.view.viewport.to);
      if (marks && doc === this.view.state.doc) this.view.dispatch({ effects: setMarks.of(marks) });
    }
    this.#isAsking = false;
  }
}

export const marks = [decorations, ViewPlugin.fromClass(Refresher)];
