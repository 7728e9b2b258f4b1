// The project's samples. The comment at the top of each has the command that runs it.

import { BLANK, type Program } from "./program";

const FILES = import.meta.glob<string>("../../samples/*.avm", {
  query: "?raw",
  import: "default",
  eager: true,
});

const COMMAND = /^; +(?:echo (?<input>.*) \| )?avm samples\/\S+ ?(?<flags>.*)$/m;

export const SAMPLES: Program[] = Object.entries(FILES).map(([path, source]) => {
  const { input = "", flags = "" } = COMMAND.exec(source)?.groups ?? {};
  return { ...BLANK, name: path.slice(path.lastIndexOf("/") + 1), source, input, flags };
});

export const FIRST_SAMPLE = SAMPLES.find(({ name }) => name === "hello.avm") ?? BLANK;
