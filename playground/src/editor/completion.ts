// Completion, and the closing parenthesis that it adds to a type.

import {
  acceptCompletion,
  autocompletion,
  type Completion,
  type CompletionContext,
  moveCompletionSelection,
} from "@codemirror/autocomplete";
import type { EditorState, Extension } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";

import { ask } from "../analyser";

/** The start of a line that ends inside a literal, after its number or its character. */
const OPEN_LITERAL = /^[^;"(]*\(([^'()]*|'(\\.+|[^\\])')$/u;

export function completion(isStrict: () => boolean): Extension {
  const override = [(context: CompletionContext) => complete(context, isStrict())];
  return [
    // Nothing is selected at first, so Enter after a whole word starts a new line.
    autocompletion({ override, selectOnOpen: false, icons: false }),
    EditorView.inputHandler.of((view, _from, _to, text) => text === ")" && passParenthesis(view)),
    keymap.of([
      { key: "Tab", run: (view) => acceptCompletion(view) || acceptFirst(view) },
      // The line still ends, after the parenthesis.
      { key: "Enter", run: (view) => passParenthesis(view) && false },
    ]),
  ];
}

async function complete({ state, pos, explicit }: CompletionContext, isStrict: boolean) {
  const found = await ask(state.doc, "completions", pos, isStrict);
  const isLineBlank = state.doc.lineAt(pos).text.trim() === "";
  if (!found || (isLineBlank && !explicit)) return null;
  const words = new Set(found.choices.map(({ word }) => word));
  const options = found.choices.map(({ word, detail, lacksNumber }, index): Completion => {
    const apply = (view: EditorView, _: Completion, from: number, to: number) => {
      // The rest of the word is replaced too, unless it is a word of its own, as in `pu|exit`.
      const tail = from < to ? tailAt(view.state, to) : "";
      const end = words.has(tail.toLowerCase()) && !word.endsWith(tail) ? to : to + tail.length;
      view.dispatch({
        changes: { from, to: end, insert: lacksNumber ? `${word}()` : word },
        selection: { anchor: from + word.length + Number(lacksNumber) },
        userEvent: "input.complete",
      });
    };
    return { label: word, detail, apply, sortText: String(index).padStart(6, "0") };
  });
  return { from: found.from, options, validFor: /^\w*$/ };
}

function tailAt(state: EditorState, at: number): string {
  return /^\w*/.exec(state.sliceDoc(at, state.doc.lineAt(at).to))?.[0] ?? "";
}

function acceptFirst(view: EditorView): boolean {
  return moveCompletionSelection(true)(view) && acceptCompletion(view);
}

/** Moves past the parenthesis that closes the literal at the cursor, if it is there already. */
function passParenthesis(view: EditorView): boolean {
  const { head, empty } = view.state.selection.main;
  const before = view.state.sliceDoc(view.state.doc.lineAt(head).from, head);
  const isThere = empty && view.state.sliceDoc(head, head + 1) === ")" && OPEN_LITERAL.test(before);
  if (isThere) view.dispatch({ selection: { anchor: head + 1 } });
  return isThere;
}
