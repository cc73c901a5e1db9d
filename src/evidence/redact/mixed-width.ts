import type { Redacted, Redactor } from "./index.js";

// One file or stream can hold both widths: Windows PowerShell's `>>` appends UTF-16 to anything, and `cat` joins files.

const NARROW_RUN = /((?=[\t-~]{8})[\t-~]+)/;
const WIDE_RUN = /((?=(?:[\t-~]\0){8})(?:[\t-~]\0)+)/;

/** Redacts the stretches of one-byte ASCII in UTF-16 or UTF-32 text. */
export function redactNarrowRuns(bytes: Buffer, redactor: Redactor): Redacted<Buffer> {
  // The wide characters after a run must stay aligned.
  const aligned = (text: string, run: string): string => text + " ".repeat((run.length - text.length) & 3);
  return redactRuns(bytes, redactor, NARROW_RUN, (run) => run, aligned);
}

/** Redacts the stretches of UTF-16 in any other bytes. */
export function redactWideRuns(bytes: Buffer, redactor: Redactor): Redacted<Buffer> {
  if (!bytes.includes(0)) return { value: bytes, kinds: [] };
  const decode = (run: string): string => Buffer.from(run, "latin1").toString("utf16le");
  return redactRuns(bytes, redactor, WIDE_RUN, decode, (text) => Buffer.from(text, "utf16le").toString("latin1"));
}

function redactRuns(
  bytes: Buffer,
  redactor: Redactor,
  pattern: RegExp,
  decode: (run: string) => string,
  encode: (text: string, run: string) => string,
): Redacted<Buffer> {
  const parts = bytes.toString("latin1").split(pattern);
  const runs = parts.filter((_, index) => index % 2 === 1).map(decode);
  // A program or a Japanese text has very many short runs, and one search of them all is far cheaper.
  if (redactor.text(runs.join("\n")).kinds.length === 0) return { value: bytes, kinds: [] };
  const { value, kinds } = redactor.json(runs);
  const redacted = parts.map((part, index) => (index % 2 === 1 ? encode(value[index >> 1] as string, part) : part));
  return { value: Buffer.from(redacted.join(""), "latin1"), kinds };
}
