import { closeSync, openSync, readSync, statSync } from "node:fs";
import { formatBytes, KIB, MIB } from "../core/sizes.js";
import { redactBytes } from "../evidence/capture.js";
import { detectEncoding } from "../evidence/decode.js";
import type { Redacted, Redactor } from "../evidence/redact/index.js";

const CHUNK = MIB;
/** Redaction looks this far past a cut, so that it sees the whole of a key that the cut runs through. */
const MARGIN = 32 * KIB;

function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

function readRange(path: string, from: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  if (length === 0) return bytes;
  const fd = openSync(path, "r");
  try {
    return bytes.subarray(0, readSync(fd, bytes, 0, length, from));
  } finally {
    closeSync(fd);
  }
}

/** Follows a growing file by whole lines, in bounded memory. */
export class LogReader {
  private offset = 0;
  private end: number | undefined;

  constructor(private readonly path: string) {}

  /** Takes the file as it is now for the whole, whose last line needs no line end. */
  close(): this {
    this.end = sizeOf(this.path);
    return this;
  }

  /** The next lines, or undefined when there are none yet. */
  next(): string[] | undefined {
    const ended = this.end !== undefined;
    const waiting = Math.max(0, (this.end ?? sizeOf(this.path)) - this.offset);
    const bytes = readRange(this.path, this.offset, Math.min(waiting, CHUNK));
    const length = bytes.lastIndexOf(10) + 1 || (ended || bytes.length === CHUNK ? bytes.length : 0);
    if (length === 0) return undefined;
    this.offset += length;
    return bytes
      .toString("utf8", 0, length)
      .replace(/\r?\n$/, "")
      .split(/\r?\n/);
  }
}

/** A log as it is stored: redacted, and if it is over `limit`, only its start and its end. */
export async function excerptOf(
  path: string,
  limit: number,
  redactor: Redactor,
): Promise<{ text: string; redactions: number; incomplete: string | undefined }> {
  const clean = async (from: number, to: number): Promise<Redacted<Buffer>> => {
    const bytes = readRange(path, from, to - from);
    const encoding = await detectEncoding(bytes);
    const { value, kinds } = redactBytes(bytes, encoding, redactor);
    // A few stray bytes must not turn an agent's UTF-8 into another code page, or into no text at all.
    const text = encoding && !/[^\0-\x7f\ufffd]/.test(value.toString()) ? encoding.decode(value) : value.toString();
    return { value: Buffer.from(text.replaceAll("\0", "")), kinds };
  };
  const size = sizeOf(path);
  if (size <= limit) {
    const { value, kinds } = await clean(0, size);
    return { text: value.toString(), redactions: kinds.length, incomplete: undefined };
  }

  const [first, last] = [Math.floor(limit / 4), Math.floor((3 * limit) / 4)];
  const [headEnd, tailStart] = [Math.min(size, first + MARGIN), Math.max(0, size - last - MARGIN)];
  const [before, after] = [await clean(0, headEnd), await clean(tailStart, size)];
  // A margin's far edge may cut a key too, so all of it goes, however much the rest has shrunk.
  const headMargin = (await clean(first, headEnd)).value.length;
  const tailMargin = (await clean(tailStart, size - last)).value.length;
  const head = before.value.subarray(0, Math.max(0, before.value.length - headMargin)).subarray(0, first);
  const tail = after.value.subarray(tailMargin).subarray(-last);
  const redactions = before.kinds.length + after.kinds.length;
  const incomplete = `${formatBytes(size - limit)} in the middle of the output is left out`;
  const start = head.subarray(0, head.lastIndexOf(10) + 1 || head.length);
  const end = tail.subarray(tail.subarray(0, MARGIN).indexOf(10) + 1);
  return { text: `${start}\n[gotta: ${incomplete}]\n\n${end}`, redactions, incomplete };
}
