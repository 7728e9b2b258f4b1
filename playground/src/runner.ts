// Steering a run. The worker works only when asked, so stopping means no longer asking.

import type { Work } from "./work";
import { messageOf, Remote } from "./workers/remote";
import type { Action, Picture, RunMethods } from "./workers/run";

export interface Surroundings {
  work(): Work;
  breakpoints(): number[];
  /** Shows a run, or the reason why there is none, or neither. */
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

  updateBreakpoints(): void {
    this.#remote.call("setBreakpoints", this.#page.breakpoints()).catch(() => undefined);
  }

  async perform(action: Action): Promise<void> {
    const own = ++this.#latest;
    if (this.#remote.subject === undefined) {
      const work = this.#page.work();
      this.#remote.subject = work;
      // If this fails, so does the call after it.
      this.#remote.call("setWork", work).catch(() => undefined);
      this.updateBreakpoints();
    }
    try {
      let picture = await this.#remote.call("perform", action);
      // Without a run there is nothing new, and the errors that prevented one must stay.
      while (picture && own === this.#latest) {
        this.#page.show(picture, "");
        if (picture.status !== "running") break;
        picture = await this.#remote.call("perform", { kind: "proceed" });
      }
    } catch (error) {
      if (own === this.#latest) this.#page.show(undefined, messageOf(error));
    }
  }
}
