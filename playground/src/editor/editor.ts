// The editor of the source.

import {
  defaultKeymap,
  history,
  historyKeymap,
  insertNewlineKeepIndent,
} from "@codemirror/commands";
import { EditorState } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, type ViewUpdate } from "@codemirror/view";

import { assistance } from "./assistance";
import { completion } from "./completion";
import { debugging, toggleBreakpoint } from "./debugging";
import { marks } from "./marks";

export interface Listener {
  isStrict: () => boolean;
  onEdit: () => void;
  onBreakpoint: () => void;
}

/** Returns the editor's state for a source, with no history and no breakpoints. */
export function stateFor(
  source: string,
  { isStrict, onEdit, onBreakpoint }: Listener,
): EditorState {
  const report = ({ docChanged, transactions }: ViewUpdate) => {
    if (docChanged) onEdit();
    if (transactions.some(({ effects }) => effects.some((it) => it.is(toggleBreakpoint))))
      onBreakpoint();
  };
  const extensions = [
    EditorView.contentAttributes.of({ "aria-label": "Source", tabindex: "0" }),
    EditorView.updateListener.of(report),
    history(),
    highlightSpecialChars(),
    marks,
    debugging,
    assistance(isStrict),
    completion(isStrict),
    keymap.of([
      // The page runs the program for this key, so it must not also add a line.
      { key: "Mod-Enter", run: () => true },
      { key: "Enter", run: insertNewlineKeepIndent },
      ...defaultKeymap,
      ...historyKeymap,
    ]),
  ];
  return EditorState.create({ doc: source, extensions });
}
