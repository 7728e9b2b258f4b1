// Errors with their fixes, help on a word, and completion.

import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  moveCompletionSelection,
  snippetCompletion,
} from "@codemirror/autocomplete";
import { type Diagnostic, linter, lintKeymap } from "@codemirror/lint";
import { type Extension, StateEffect, type Text } from "@codemirror/state";
import { type EditorView, hoverTooltip, keymap } from "@codemirror/view";

import { ask } from "../analyser";
import { make, notify, prose } from "../dom";
import type { Problem } from "../protocol";

/** Has the source checked again, though it has not changed. */
export const checkAgain = StateEffect.define();

export function assistance(isStrict: () => boolean): Extension {
  const check = async ({ state: { doc } }: EditorView) => {
    const problems = await ask(doc, "problems", isStrict());
    return problems?.map((problem) => diagnostic(problem, doc)) ?? [];
  };
  return [
    linter(check, {
      delay: 400,
      needsRefresh: ({ transactions }) =>
        transactions.some(({ effects }) => effects.some((it) => it.is(checkAgain))),
    }),
    hoverTooltip(explain),
    // Nothing is selected at first, so Enter after a whole word starts a new line.
    autocompletion({ override: [complete], selectOnOpen: false, icons: false }),
    keymap.of([
      { key: "Tab", run: (view) => acceptCompletion(view) || acceptFirst(view) },
      { key: "F1", run: explainAtCursor },
      ...lintKeymap,
    ]),
  ];
}

function diagnostic(
  { from, to, severity, code, message, help, fixes }: Problem,
  doc: Text,
): Diagnostic {
  const actions = fixes.map(({ title, ...changes }) => ({
    name: title.replaceAll("`", ""),
    apply(view: EditorView) {
      // After an edit its offsets are wrong, and a new check is on its way.
      if (view.state.doc === doc) view.dispatch({ changes });
    },
  }));
  const renderMessage = () =>
    make("div", "", make("p", "", ...prose(message)), make("p", "muted", ...prose(help ?? "")));
  return { from, to, severity, source: code, message, renderMessage, actions };
}

async function explain(view: EditorView, at: number) {
  const help = await ask(view.state.doc, "help", at);
  if (!help) return null;
  const dom = make("div", "help", ...prose(help.text));
  return { pos: help.from, end: help.to, above: true, create: () => ({ dom }) };
}

function explainAtCursor({ state }: EditorView): boolean {
  void ask(state.doc, "help", state.selection.main.head).then((help) => {
    notify(help?.text.replaceAll("`", "") ?? "There is no help for this place.");
  });
  return true;
}

async function complete({ state, pos, explicit }: CompletionContext) {
  const found = await ask(state.doc, "completions", pos);
  const isLineBlank = state.doc.lineAt(pos).text.trim() === "";
  if (!found || (isLineBlank && !explicit)) return null;
  const options = found.choices.map(({ word: label, detail, lacksNumber }, index) => {
    const option = { label, detail, sortText: String(index).padStart(6, "0") };
    return lacksNumber ? snippetCompletion(`${label}(\${})`, option) : option;
  });
  const tail = /^\w*/.exec(state.sliceDoc(pos, state.doc.lineAt(pos).to))?.[0] ?? "";
  return {
    from: found.from,
    to: found.from < pos ? pos + tail.length : pos,
    options,
    validFor: /^\w*$/,
  };
}

function acceptFirst(view: EditorView): boolean {
  return moveCompletionSelection(true)(view) && acceptCompletion(view);
}
