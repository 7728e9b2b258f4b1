// Opening a file, and giving the source or its bytecode as one.

import { analyser } from "./analyser";
import { find, onClick } from "./dom";
import { notify } from "./notice";
import type { OpenProgram } from "./open-program";
import { BLANK, MAX_BYTES } from "./program";
import { dropLink } from "./sharing";
import { messageOf } from "./workers/remote";

/** `showErrors` shows why the program has no bytecode. */
export function setUpFiles(current: OpenProgram, showErrors: (message: string) => void): void {
  const picker = find("file", HTMLInputElement);
  const open = async (file: File) => {
    if (file.size > MAX_BYTES) throw new Error(`error: ${file.name} is over the limit of 16 MiB`);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const { source, isBytecode } = await analyser.call("textOf", file.name, bytes);
    // Saving a disassembly must not overwrite the real source.
    const name = withExtension(file.name, isBytecode ? "disassembled.avm" : "avm");
    if (current.openNew({ ...BLANK, name, source })) dropLink();
  };
  onClick("open", () => picker.click());
  picker.addEventListener("change", () => {
    for (const file of picker.files ?? [])
      open(file).catch((error: unknown) => notify(messageOf(error)));
    picker.value = "";
  });
  onClick("save", () => {
    const { name, source } = current.program();
    offer(withExtension(name, "avm"), source);
  });
  onClick("download", () => {
    const program = current.program();
    analyser.call("bytecode", program).then(
      (bytes) => offer(withExtension(program.name, "avmb"), bytes),
      (error: unknown) => showErrors(messageOf(error)),
    );
  });
}

function withExtension(name: string, extension: string): string {
  return `${name.replace(/\.[a-z]*$/i, "")}.${extension}`;
}

function offer(name: string, content: Blob | string): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
