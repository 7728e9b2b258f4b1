// A program as the fragment of a link. A browser sends no fragment to any server.

import { MAX_BYTES, toProgram, type Program } from "./program";

const PREFIX = "#p=";
const MAX_LENGTH = 100_000;

/** This format has a checksum, so a link that was cut or changed is noticed. */
const FORMAT = "deflate";

export class LinkError extends Error {}

export async function toFragment(program: Program): Promise<string> {
  const plain = new Blob([JSON.stringify(program)]);
  const packed = await readAll(plain.stream().pipeThrough(new CompressionStream(FORMAT)));
  const binary = Array.from(packed ?? [], (byte) => String.fromCharCode(byte)).join("");
  const text = btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (!packed || plain.size > MAX_BYTES || text.length > MAX_LENGTH) {
    throw new LinkError("This program is too large for a link. Save it, and send the file.");
  }
  return PREFIX + text;
}

export async function fromFragment(fragment: string): Promise<Program> {
  const tooLarge = new LinkError("This link is too large to open.");
  if (fragment.length > PREFIX.length + MAX_LENGTH) throw tooLarge;
  try {
    const binary = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(binary, (each) => each.charCodeAt(0))]);
    const plain = await readAll(packed.stream().pipeThrough(new DecompressionStream(FORMAT)));
    if (!plain) throw tooLarge;
    const program = toProgram(JSON.parse(new TextDecoder().decode(plain)));
    if (program && fragment.startsWith(PREFIX)) return program;
  } catch (error) {
    if (error === tooLarge) throw tooLarge;
  }
  throw new LinkError("This link is damaged, so it could not be opened. Was all of it copied?");
}

/** Returns the bytes of a stream, unless there are too many. A short link can unpack to a lot. */
async function readAll(stream: ReadableStream<Uint8Array<ArrayBuffer>>) {
  const reader = stream.getReader();
  const pieces = [];
  let length = 0;
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    length += piece.value.length;
    if (length > MAX_BYTES) {
      await reader.cancel();
      return undefined;
    }
    pieces.push(piece.value);
  }
  return new Uint8Array(await new Blob(pieces).arrayBuffer());
}
