// A program with all that belongs to it. This is what is kept, shared and run.

export interface Program {
  /** The name of its file. */
  name: string;
  source: string;
  input: string;
  flags: string;
  isStrict: boolean;
}

export const BLANK: Program = {
  name: "program.avm",
  source: "",
  input: "",
  flags: "",
  isStrict: false,
};

/** The most that a file or a link may hold. */
export const MAX_BYTES = 16 << 20;

/** Returns the program in data from a link or from storage, which may be anything. */
export function toProgram(data: unknown): Program | undefined {
  const { name, source, input, flags, isStrict } = { ...(data as Record<string, unknown>) };
  const isValid =
    typeof name === "string" &&
    typeof source === "string" &&
    typeof input === "string" &&
    typeof flags === "string" &&
    typeof isStrict === "boolean";
  return isValid ? { name: name.slice(0, 255), source, input, flags, isStrict } : undefined;
}

export function isSameProgram(a: Program, b: Program): boolean {
  return (Object.keys(BLANK) as (keyof Program)[]).every((key) => a[key] === b[key]);
}
