// The worker that runs programs. Each call works for a moment, and returns where the run is.

import { Session } from "../generated/avm";
import type { Frame } from "../protocol";
import { BLANK, type Program } from "../program";
import { serve } from "./serve";

const MILLISECONDS_PER_CALL = 40;

export type Action =
  | { kind: "run" | "step" | "back" | "stop" | "reset" | "proceed" }
  | { kind: "go to"; step: number }
  | { kind: "type"; text: string; isLast: boolean }
  | { kind: "look"; list: string; start: number };

export interface Picture extends Frame {
  output: { text: string; isTyped: boolean }[];
}

let program = BLANK;
let session: Session | undefined;
let breakpoints = new Uint32Array();

function close(): void {
  session?.free();
  session = undefined;
}

function restart(): Session {
  close();
  const { name, source, isStrict, flags, input } = program;
  session = new Session(name, source, isStrict, flags);
  session.set_breakpoints(breakpoints);
  if (input) session.set_input(new TextEncoder().encode(input.replace(/\n?$/, "\n")));
  return session;
}

function begin(action: Action): void {
  if (action.kind === "reset") restart();
  if (action.kind === "run") (session && !session.has_ended() ? session : restart()).run();
  if (action.kind === "step") (session ?? restart()).step();
  if (action.kind === "back") session?.back();
  if (action.kind === "go to") session?.go_to(action.step);
  if (action.kind === "stop") session?.stop();
  if (action.kind === "type") session?.type_text(action.text, action.isLast);
  if (action.kind === "look") session?.look(action.list, action.start);
}

/** Puts the typed lines between the printed bytes. */
function interleave(printed: Uint8Array, typed: Frame["typed"]): Picture["output"] {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  return [...typed, { at: printed.length, text: "" }].flatMap(({ at, text }, index) => [
    { text: decoder.decode(printed.subarray(typed[index - 1]?.at, at)), isTyped: false },
    ...(text ? [{ text, isTyped: true }] : []),
  ]);
}

const methods = {
  setProgram(next: Program): void {
    close();
    program = next;
  },
  setBreakpoints(lines: number[]): void {
    breakpoints = Uint32Array.from(lines);
    session?.set_breakpoints(breakpoints);
  },
  perform(action: Action): Picture | undefined {
    begin(action);
    if (!session) return undefined;
    const end = performance.now() + MILLISECONDS_PER_CALL;
    while (session.proceed() && performance.now() < end);
    const frame = JSON.parse(session.frame()) as Frame;
    return { ...frame, output: interleave(session.output(), frame.typed) };
  },
};

export type RunMethods = typeof methods;
serve(methods);
