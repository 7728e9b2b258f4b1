// A program with all that belongs to it. This is what is kept, shared and run.

export interface Work {
  /** The name of its file. */
  name: string;
  source: string;
  input: string;
  flags: string;
  isStrict: boolean;
}

export const BLANK: Work = {
  name: "program.avm",
  source: "",
  input: "",
  flags: "",
  isStrict: false,
};

/** The most that a file or a link may hold. */
export const MAX_BYTES = 16 << 20;

/** Returns the work in data from a link or from storage, which may be anything. */
export function toWork(data: unknown): Work | undefined {
  const { name, source, input, flags, isStrict } = { ...(data as Record<string, unknown>) };
  const isValid =
    typeof name === "string" &&
    typeof source === "string" &&
    typeof input === "string" &&
    typeof flags === "string" &&
    typeof isStrict === "boolean";
  return isValid ? { name: name.slice(0, 255), source, input, flags, isStrict } : undefined;
}

export function isSameWork(a: Work, b: Work): boolean {
  return (Object.keys(BLANK) as (keyof Work)[]).every((key) => a[key] === b[key]);
}
