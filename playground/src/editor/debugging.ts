// Breakpoints, and the line that the run is at.

import { type EditorState, RangeSet, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  GutterMarker,
  gutterLineClass,
  keymap,
  lineNumbers,
} from "@codemirror/view";

const BREAKPOINT = new (class extends GutterMarker {
  override elementClass = "breakpoint";
})();

/** Takes the offset of a line's start. */
export const toggleBreakpoint = StateEffect.define<number>();

const breakpoints = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty as RangeSet<GutterMarker>,
  update(old, { changes, effects, newDoc, startState }) {
    const replaced: [number, number][] = [];
    changes.iterChangedRanges((start, end) => replaced.push([start, end]));
    // A breakpoint follows the text of its line, and goes when all of that is replaced.
    const isKept = (at: number) => {
      const { from, to } = startState.doc.lineAt(at);
      return !replaced.some(([start, end]) => start <= from && end >= Math.max(to, from + 1));
    };
    const kept = offsets(old).filter(isKept);
    const starts = new Set(kept.map((at) => newDoc.lineAt(changes.mapPos(at, 1)).from));
    for (const effect of effects) {
      if (effect.is(toggleBreakpoint) && !starts.delete(effect.value)) starts.add(effect.value);
    }
    return RangeSet.of(
      Array.from(starts, (at) => BREAKPOINT.range(at)),
      true,
    );
  },
  provide: (field) => gutterLineClass.from(field),
});

function offsets(set: RangeSet<GutterMarker>): number[] {
  const found = [];
  const cursor = set.iter();
  while (cursor.value) {
    found.push(cursor.from);
    cursor.next();
  }
  return found;
}

export function breakpointLines(state: EditorState): number[] {
  return offsets(state.field(breakpoints)).map((at) => state.doc.lineAt(at).number);
}

function toggleAt(view: EditorView, at: number): boolean {
  view.dispatch({ effects: toggleBreakpoint.of(view.state.doc.lineAt(at).from) });
  return true;
}

const setPlace = StateEffect.define<DecorationSet>();

const place = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, { docChanged, effects }) =>
    effects.find((effect) => effect.is(setPlace))?.value ?? (docChanged ? Decoration.none : old),
  provide: (field) => EditorView.decorations.from(field),
});

/** Marks a line, or none, and scrolls the editor to it. The page itself stays where it is. */
export function showPlace(view: EditorView, line: number | undefined, hasFailed: boolean): void {
  if (line === undefined || line > view.state.doc.lines) {
    view.dispatch({ effects: setPlace.of(Decoration.none) });
    return;
  }
  const { from } = view.state.doc.line(line);
  const mark = Decoration.line({ class: hasFailed ? "failed-line" : "next-line" });
  view.dispatch({ effects: setPlace.of(Decoration.set(mark.range(from))) });

  const { top, bottom, height } = view.lineBlockAt(from);
  const { scrollTop, clientHeight } = view.scrollDOM;
  if (top < scrollTop || bottom + height > scrollTop + clientHeight) {
    view.scrollDOM.scrollTop = top - clientHeight / 2;
  }
}

export const debugging = [
  breakpoints,
  place,
  lineNumbers({ domEventHandlers: { click: (view, line) => toggleAt(view, line.from) } }),
  keymap.of([{ key: "F9", run: (view) => toggleAt(view, view.state.selection.main.head) }]),
];
