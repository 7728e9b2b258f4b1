// Errors with their fixes, and help on a word.

import { type Diagnostic, linter, lintKeymap } from "@codemirror/lint";
import { type Extension, StateEffect, type Text } from "@codemirror/state";
import { type EditorView, hoverTooltip, keymap, ViewPlugin } from "@codemirror/view";

import { ask } from "../analyser";
import { make, prose } from "../dom";
import { notify } from "../notice";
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
    keymap.of([{ key: "F1", run: explainAtCursor }, ...lintKeymap]),
    fixOnEnter,
  ];
}

/** The list of errors takes Enter for itself, even on the button of a fix. */
const fixOnEnter = ViewPlugin.define(({ dom }) => {
  const fix = (event: KeyboardEvent) => {
    const target = event.target as HTMLElement;
    const list = target.closest(".cm-panel-lint ul");
    const button =
      target.closest<HTMLElement>(".cm-diagnosticAction") ??
      list?.querySelector<HTMLElement>("[aria-selected] .cm-diagnosticAction");
    if (event.key !== "Enter" || event.ctrlKey || event.metaKey || !button) return;
    event.preventDefault();
    event.stopPropagation();
    button.click();
  };
  dom.addEventListener("keydown", fix, { capture: true });
  return { destroy: () => dom.removeEventListener("keydown", fix, { capture: true }) };
});

function diagnostic(
  { from, to, severity, code, message, help, fixes }: Problem,
  doc: Text,
): Diagnostic {
  const actions = fixes.map(({ title, ...changes }) => ({
    name: title.replaceAll("`", ""),
    apply(view: EditorView) {
      // After an edit its offsets are wrong, and a new check is on its way.
      if (view.state.doc === doc) view.dispatch({ changes });
      view.focus();
    },
  }));
  // The list draws an entry again only if its `message` differs, so that has the line too.
  const text = `Line ${doc.lineAt(from).number}: ${message}`;
  const renderMessage = () =>
    make("div", "", make("p", "", ...prose(text)), make("p", "muted", ...prose(help ?? "")));
  return { from, to, severity, source: code, message: text, renderMessage, actions };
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
