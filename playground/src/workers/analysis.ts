// The worker that reads sources. It runs no program, so it answers while one runs.

import { Analysis, assemble, reference, text_of } from "../generated/avm";
import type { Completions, Help, Marks, Problem, ReferenceRow } from "../protocol";
import type { Work } from "../work";
import { serve } from "./serve";

let current: Analysis | undefined;

function analysis(): Analysis {
  return (current ??= new Analysis(""));
}

const bytecode = ({ name, source, isStrict }: Work) => assemble(name, source, isStrict);

const methods = {
  setSource(source: string): void {
    current?.free();
    current = new Analysis(source);
  },
  problems: (isStrict: boolean) => JSON.parse(analysis().problems(isStrict)) as Problem[],
  marks: (from: number, to: number) => JSON.parse(analysis().marks(from, to)) as Marks,
  help: (at: number) => JSON.parse(analysis().help(at)) as Help,
  completions: (at: number) => JSON.parse(analysis().completions(at)) as Completions,
  reference: () => JSON.parse(reference()) as ReferenceRow[],
  bytecode: (work: Work) => new Blob([bytecode(work).slice()]),
  disassembly: (work: Work) => text_of(work.name, bytecode(work)),
  textOf: text_of,
};

export type AnalysisMethods = typeof methods;
serve(methods);
