// What the Rust side returns as JSON. `wasm/src` writes each of these.

/** Offsets in the source. */
export interface Span {
  from: number;
  to: number;
}

export interface Problem extends Span {
  severity: "error" | "warning";
  code: string;
  message: string;
  help: string | null;
  fixes: (Span & { title: string; insert: string })[];
}

export interface Marks {
  colours: (Span & { kind: string })[];
  hints: { at: number; text: string }[];
}

export type Help = (Span & { text: string }) | null;

export type Completions = {
  from: number;
  choices: { word: string; detail: string; lacksNumber: boolean }[];
} | null;

export interface ReferenceRow {
  group: string;
  example: string;
  summary: string;
}

export interface Value {
  type: string;
  number: string;
  /** Whether the last move made or changed it. */
  isNew: boolean;
}

/** The part of a list that is shown. Stacks go from the top down. */
export interface Page<T> {
  /** The name by which another part is asked for. */
  list: string;
  start: number;
  length: number;
  items: T[];
}

/** A run at one moment. */
export interface Frame {
  status: "running" | "waiting" | "paused" | "exited" | "failed";
  steps: number;
  furthestStep: number;
  /** The line of the next instruction, or of the one that failed. */
  line: number | null;
  isAtBreakpoint: boolean;
  /** Whether the program may yet want a typed line. */
  mayAsk: boolean;
  /** What was typed, and after how many bytes of the output that is shown. */
  typed: { at: number; text: string }[];
  /** The bytes of output that came before those that are shown. */
  hiddenBytes: number;
  error: string;
  lastStep: { text: string; taken: Value[]; left: number } | null;
  stack: Page<Value>;
  registers: { name: string; value: Value }[];
  arrays: { name: string; type: string; elements: Page<Value> }[];
  calls: Page<{
    text: string;
    line: number | null;
    locals: { name: string; value: Value | null }[];
  }>;
}
