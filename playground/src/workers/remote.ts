// Calling the functions of a worker. One that has crashed is replaced at the next call.

import type { Methods, Reply } from "./serve";

const NOT_LOADED =
  "error: a part of the page could not be loaded\n" +
  "help: check the connection, and try again. The browser must also allow WebAssembly.";

interface Waiting {
  resolve: (result: never) => void;
  reject: (error: Error) => void;
}

export class Remote<M extends Methods> {
  #worker: Worker | undefined;
  readonly #waiting: Waiting[] = [];
  readonly #create: () => Worker;
  /** What the present worker was last told to work on. A new worker knows nothing. */
  subject: unknown;

  constructor(create: () => Worker) {
    this.#create = create;
    this.#worker = this.#start();
  }

  call<N extends keyof M>(name: N, ...parameters: Parameters<M[N]>): Promise<ReturnType<M[N]>> {
    this.#worker ??= this.#start();
    this.#worker.postMessage({ name, parameters });
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  #start(): Worker {
    const worker = this.#create();
    worker.onerror = () => this.#drop(NOT_LOADED);
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (data === "not loaded") this.#drop(NOT_LOADED);
      else if ("crash" in data)
        this.#drop(`error: the work was stopped, perhaps for lack of memory (${data.crash})`);
      else if ("refusal" in data) this.#waiting.shift()?.reject(new Error(data.refusal));
      else this.#waiting.shift()?.resolve(data.result as never);
    };
    return worker;
  }

  #drop(message: string): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.subject = undefined;
    for (const { reject } of this.#waiting.splice(0)) reject(new Error(message));
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
