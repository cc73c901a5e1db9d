import { open } from "node:fs/promises";
import { KIB } from "../../core/sizes.js";

const CHUNK_BYTES = 256 * KIB;
/** Small, since one push gives all that it unpacks to. */
const PACKED_BYTES = 4 * KIB;

export async function* chunksOf(path: string, start: number, onRead?: (at: number) => void): AsyncGenerator<Buffer> {
  const file = await open(path, "r");
  try {
    for (let at = start; ; ) {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(CHUNK_BYTES), 0, CHUNK_BYTES, at);
      if (bytesRead === 0) return;
      at += bytesRead;
      onRead?.(at);
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

export function isZstd(start: Buffer): boolean {
  return start.toString("hex", 0, 4) === "28b52ffd";
}

/** Stops where the data is damaged, and says so. */
export async function* unpacked(chunks: AsyncIterable<Buffer>, onDamage: () => void): AsyncGenerator<Buffer> {
  const { Decompress } = await import("fzstd");
  const ready: Buffer[] = [];
  const stream = new Decompress((bytes) => ready.push(Buffer.from(bytes)));
  const push = (bytes: Buffer): boolean => {
    try {
      stream.push(bytes, bytes.length === 0);
      return true;
    } catch {
      onDamage();
      return false;
    }
  };
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PACKED_BYTES) {
      if (!push(chunk.subarray(at, at + PACKED_BYTES))) return;
      yield* ready.splice(0);
    }
  }
  push(Buffer.alloc(0));
  yield* ready;
}

export async function* asUtf8(chunks: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const decoder = (await import("iconv-lite")).default.getDecoder(encoding as "utf8");
  let half = "";
  for await (const chunk of chunks) {
    const text = half + decoder.write(chunk);
    half = /[\ud800-\udbff]$/.test(text) ? text.slice(-1) : "";
    yield Buffer.from(half ? text.slice(0, -1) : text);
  }
  yield Buffer.from(decoder.end() ?? "");
}

/** Turns each CR that no LF follows into one, byte for byte, so that offsets stay true. */
export async function* withNewlines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held = "";
  for await (const chunk of chunks) {
    const text = held + chunk.toString("latin1");
    held = text.endsWith("\r") ? "\r" : "";
    yield Buffer.from(text.slice(0, text.length - held.length).replace(/\r(?!\n)/g, "\n"), "latin1");
  }
  if (held) yield Buffer.from("\n");
}

/** At least the first `bytes`, if there are so many. */
export async function startOf(chunks: AsyncIterable<Buffer>, bytes: number): Promise<Buffer> {
  const taken: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    taken.push(chunk);
    size += chunk.length;
    if (size >= bytes) break;
  }
  return Buffer.concat(taken);
}
