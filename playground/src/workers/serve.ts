// The worker's side of a call. `remote.ts` is the page's side.

import initialise from "../generated/avm";
import moduleAddress from "../generated/avm_bg.wasm?url";

export interface Request {
  name: string;
  parameters: unknown[];
}

/** A `refusal` is an error message from the toolchain. After the last two, the worker is of no use. */
export type Reply = { result: unknown } | { refusal: string } | { crash: string } | "not loaded";

export type Methods = Record<string, (...parameters: never[]) => unknown>;

/** Answers each request, in order. */
export function serve(methods: Methods): void {
  const isLoaded = initialise({ module_or_path: moduleAddress }).then(
    () => true,
    () => false,
  );
  const answer = async ({ name, parameters }: Request): Promise<Reply> => {
    if (!(await isLoaded)) return "not loaded";
    try {
      return { result: methods[name]?.(...(parameters as never[])) };
    } catch (error) {
      return typeof error === "string" ? { refusal: error } : { crash: String(error) };
    }
  };
  addEventListener("message", ({ data }: MessageEvent<Request>) => {
    void answer(data).then((reply) => postMessage(reply));
  });
}
