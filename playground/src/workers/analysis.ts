// The worker that reads sources. It runs no program, so it answers while one runs.

import { Analysis, assemble, is_bytecode, reference, text_of } from "../generated/avm";
import type { Completions, Help, Marks, Problem, ReferenceRow } from "../protocol";
import type { Program } from "../program";
import { serve } from "./serve";

let current: Analysis | undefined;

function analysis(): Analysis {
  return (current ??= new Analysis(""));
}

const bytecode = ({ name, source, isStrict }: Program) => assemble(name, source, isStrict);

const methods = {
  setSource(source: string): void {
    current?.free();
    current = new Analysis(source);
  },
  problems: (isStrict: boolean) => JSON.parse(analysis().problems(isStrict)) as Problem[],
  marks: (from: number, to: number) => JSON.parse(analysis().marks(from, to)) as Marks,
  help: (at: number) => JSON.parse(analysis().help(at)) as Help,
  completions: (at: number, isStrict: boolean) =>
    JSON.parse(analysis().completions(at, isStrict)) as Completions,
  reference: () => JSON.parse(reference()) as ReferenceRow[],
  bytecode: (program: Program) => new Blob([bytecode(program).slice()]),
  disassembly: (program: Program) => text_of(program.name, bytecode(program)),
  textOf: (name: string, file: Uint8Array) => ({
    source: text_of(name, file),
    isBytecode: is_bytecode(file),
  }),
};

export type AnalysisMethods = typeof methods;
serve(methods);
