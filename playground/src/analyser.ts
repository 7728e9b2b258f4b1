// The page's way to the worker that reads sources.

import type { Text } from "@codemirror/state";

import type { AnalysisMethods } from "./workers/analysis";
import { Remote } from "./workers/remote";

export const analyser = new Remote<AnalysisMethods>(
  () => new Worker(new URL("./workers/analysis.ts", import.meta.url), { type: "module" }),
);

/** Asks about a version of the source. If that fails, the editor just has no help for it. */
export async function ask<N extends "problems" | "marks" | "help" | "completions">(
  source: Text,
  name: N,
  ...parameters: Parameters<AnalysisMethods[N]>
): Promise<ReturnType<AnalysisMethods[N]> | undefined> {
  if (analyser.subject !== source) {
    analyser.subject = source;
    analyser.call("setSource", source.toString()).catch(() => undefined);
  }
  return analyser.call(name, ...parameters).catch(() => undefined);
}
