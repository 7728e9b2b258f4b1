// Steering a run. The worker works only when asked, so stopping means no longer asking.

import type { Program } from "./program";
import { messageOf, Remote } from "./workers/remote";
import type { Action, Picture, RunMethods } from "./workers/run";

export interface Surroundings {
  program(): Program;
  breakpoints(): number[];
  /** Shows a run, or the reason why there is none. */
  show(picture: Picture | undefined, error: string): void;
}

export class Runner {
  readonly #remote = new Remote<RunMethods>(
    () => new Worker(new URL("./workers/run.ts", import.meta.url), { type: "module" }),
  );
  readonly #page: Surroundings;
  /** Only the latest action may show its pictures, and go on. */
  #latest = 0;

  constructor(page: Surroundings) {
    this.#page = page;
  }

  /** Drops the run, because its program has changed. */
  forget(): void {
    this.#latest += 1;
    this.#remote.subject = undefined;
  }

  /** It is fulfilled once the worker is loaded. */
  updateBreakpoints(): Promise<void> {
    return this.#remote.call("setBreakpoints", this.#page.breakpoints());
  }

  async perform(action: Action): Promise<void> {
    const own = ++this.#latest;
    if (this.#remote.subject === undefined) {
      const program = this.#page.program();
      this.#remote.subject = program;
      // If these fail, so does the call after them.
      this.#remote.call("setProgram", program).catch(() => undefined);
      this.updateBreakpoints().catch(() => undefined);
    }
    try {
      let picture = await this.#remote.call("perform", action);
      // Without a run there is nothing new, and the errors that prevented one must stay.
      while (picture && own === this.#latest) {
        // The worker goes on while the page draws.
        const isRunning: boolean = picture.status === "running";
        const next = isRunning ? this.#remote.call("perform", { kind: "proceed" }) : undefined;
        this.#page.show(picture, "");
        picture = await next;
      }
    } catch (error) {
      if (own === this.#latest) this.#page.show(undefined, messageOf(error));
    }
  }
}
