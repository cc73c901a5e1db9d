import { closeSync, fstatSync, openSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { writeAtomic } from "../core/files.js";

/** A chunk of the CLI, and what V8 has compiled of it. */
export interface Cached {
  /** ASCII, which has the cheapest decoding. */
  source: string;
  code: Buffer;
}

const UNUSED_AFTER_MS = 7 * 86_400_000;

/** V8 copies code that does not start at a multiple of eight. */
const aligned = (offset: number): number => (offset + 7) & ~7;

/** The file is a line of JSON with each chunk's name and two lengths, then all the sources, then each one's code. */
export function readCache(path: string): Map<string, Cached> {
  let fd: number | undefined;
  try {
    fd = openSync(path, "r");
    // Under sudo, another user's file must not become code.
    if (process.getuid && fstatSync(fd).uid !== process.getuid()) return new Map();
    const bytes = readFileSync(fd);
    const start = bytes.indexOf(10) + 1;
    const index = JSON.parse(bytes.toString("latin1", 0, start)) as [name: string, source: number, code: number][];
    let at = index.reduce((sum, [, length]) => sum + length, start);
    // The garbage collector would copy many small strings, but leaves a large one where it is.
    let sources = bytes.toString("latin1", start, at);
    const found = new Map<string, Cached>();
    for (const [name, source, code] of index) {
      at = aligned(at) + code;
      found.set(name, { source: sources.slice(0, source), code: bytes.subarray(at - code, at) });
      sources = sources.slice(source);
    }
    return at === bytes.length ? found : new Map();
  } catch {
    return new Map();
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export function writeCache(path: string, chunks: readonly (readonly [name: string, Cached])[]): void {
  const index = JSON.stringify(chunks.map(([name, { source, code }]) => [name, source.length, code.length]));
  const parts: Buffer[] = [Buffer.from(`${index}\n${chunks.map(([, { source }]) => source).join("")}`, "latin1")];
  let at = (parts[0] as Buffer).length;
  for (const [, { code }] of chunks) {
    parts.push(Buffer.alloc(aligned(at) - at), code);
    at = aligned(at) + code.length;
  }
  writeAtomic(path, Buffer.concat(parts), { mode: 0o600 });
}

/** Another build, or another Node, may still be in use beside this one. */
export function dropOtherBuilds(folder: string, build: string): void {
  for (const name of readdirSync(folder)) {
    const path = join(folder, name);
    if (!name.startsWith(build) && Date.now() - statSync(path).mtimeMs > UNUSED_AFTER_MS) rmSync(path);
  }
}
