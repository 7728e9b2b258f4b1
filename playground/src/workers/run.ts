// The worker that runs programs. Each call works for a moment, and returns where the run is.

import { Session } from "../generated/avm";
import type { Frame } from "../protocol";
import { BLANK, type Work } from "../work";
import { serve } from "./serve";

const MILLISECONDS_PER_CALL = 40;

export type Action =
  | { kind: "run" | "step" | "back" | "stop" | "reset" | "proceed" | "end input" }
  | { kind: "go to"; step: number }
  | { kind: "line"; text: string };

export interface Picture extends Frame {
  output: string;
}

let work = BLANK;
let session: Session | undefined;
let breakpoints = new Uint32Array();

function close(): void {
  session?.free();
  session = undefined;
}

function restart(): Session {
  close();
  session = new Session(work.name, work.source, work.isStrict, work.flags);
  session.set_breakpoints(breakpoints);
  const isEnded = work.input === "" || work.input.endsWith("\n");
  session.give_input(new TextEncoder().encode(isEnded ? work.input : `${work.input}\n`));
  return session;
}

function begin(action: Action): void {
  switch (action.kind) {
    case "run":
      if (session && !session.has_ended()) session.run();
      // A run passes the breakpoint that it starts from, but must not pass one on its first line.
      else if (!restart().is_at_breakpoint()) session?.run();
      break;
    case "step":
      (session ?? restart()).step();
      break;
    case "reset":
      restart();
      break;
    case "back":
      session?.back();
      break;
    case "go to":
      session?.go_to(action.step);
      break;
    case "stop":
      session?.stop();
      break;
    case "line":
      session?.give_input(new TextEncoder().encode(`${action.text}\n`));
      break;
    case "end input":
      session?.end_input();
      break;
    case "proceed":
  }
}

const methods = {
  setWork(next: Work): void {
    close();
    work = next;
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
    const output = new TextDecoder("utf-8", { ignoreBOM: true }).decode(session.output());
    return { ...(JSON.parse(session.frame()) as Frame), output };
  },
};

export type RunMethods = typeof methods;
serve(methods);
