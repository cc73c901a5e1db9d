import { groupBy } from "../core/collections.js";
import type { Redactor } from "../evidence/redact/index.js";
import { findPrivateKeys } from "../evidence/redact/private-keys.js";
import type { Edit } from "./edits.js";
import { linesIn } from "./markdown.js";

const FOUND = /("?)\[REDACTED:([a-z][a-z-]{0,30})\]\1/g;
const MARKER = /\[REDACTED:[a-z-]+\]/g;
/** Also what a model may make of a marker. */
const MENTION = /\[REDACTED:[a-z-]+\]|REDACTED/gi;

/** A text as a model may see it, with a marker for each secret, and the way back. */
export class Masked {
  readonly lines: string[];
  private readonly secrets = new Map<string, string>();
  /** The real line at which each masked one begins. A private key has many lines, and one marker. */
  private readonly starts = [0];

  constructor(real: readonly string[], redactor: Redactor) {
    const text = real.join("\n");
    const { plain, hidden } = align(text, redactor.text(text).value);
    const markers = new Map<string, string>();
    for (const [kind, same] of groupBy(hidden, ({ kind }) => kind)) {
      const values = [...new Set(same.map(({ value }) => value))];
      for (const [index, value] of values.entries()) {
        const marker = `[REDACTED:${values.length > 1 ? `${kind.slice(0, 26)}-${inLetters(index)}` : kind}]`;
        this.secrets.set(marker, value);
        markers.set(value, marker);
      }
    }
    const masked = plain.map((part, index) => part + (markers.get(hidden[index]?.value as string) ?? ""));
    this.lines = masked.join("").split("\n");
    for (const line of this.lines) this.starts.push((this.starts.at(-1) as number) + this.revealed(line).length);
  }

  /** The same edit of the real text. Undefined if it would drop, alter, copy or move a secret. */
  unmask(edit: Edit): Edit | undefined {
    const mentions = (lines: string[]): string => (lines.join("\n").match(MENTION) ?? []).sort().join();
    if (mentions(linesIn(this.lines, edit)) !== mentions(edit.lines)) return undefined;
    const lines = edit.lines.flatMap((line) => this.revealed(line));
    return { start: this.realLine(edit.start), end: this.realLine(edit.end), lines };
  }

  realLine(index: number): number {
    return this.starts[index] as number;
  }

  private revealed(line: string): string[] {
    return line.replace(MARKER, (marker) => this.secrets.get(marker) ?? marker).split("\n");
  }
}

/** What stands behind each marker, and the text around them. A marker that the text already had stands for itself. */
function align(text: string, redacted: string): { plain: string[]; hidden: { kind: string; value: string }[] } {
  const parts = redacted.split(FOUND);
  const plain = parts.filter((_, index) => index % 3 === 0);
  const keyEnds = new Map(findPrivateKeys(text).map(({ start, end }) => [start, end]));
  let at = (parts[0] as string).length;
  const hidden = plain.slice(1).map((next, index) => {
    const [quote = "", kind = ""] = parts.slice(3 * index + 1, 3 * index + 3);
    const own = `${quote}[REDACTED:${kind}]${quote}`;
    // Between two keys there may be only a line break, and the first has those inside it too.
    const keyEnd = kind === "private-key" ? keyEnds.get(at) : undefined;
    const least = keyEnd ?? at + (text.startsWith(own + next, at) ? own.length : 1);
    const end = index === plain.length - 2 ? text.length - next.length : text.indexOf(next, least);
    let value = text.slice(at, end);
    at = end + next.length;
    // The redactor adds quotes of its own to a number in JSON.
    if (quote && /^".+"$/s.test(value)) {
      value = value.slice(1, -1);
      plain.splice(index, 2, `${plain[index]}"`, `"${next}`);
    }
    return { kind, value };
  });
  return { plain, hidden };
}

/** A marker may hold no digit, or the redactor would not know it when it sees the prompt. */
function inLetters(index: number): string {
  return [...index.toString(26)].map((digit) => String.fromCharCode(97 + Number.parseInt(digit, 26))).join("");
}
