import type { Range } from "./markdown.js";

/** Puts `lines` in the place of a range. A list of edits is in order, and no two overlap. */
export interface Edit extends Range {
  lines: string[];
}

export function spliced<T>(items: readonly T[], edits: readonly Edit[], make: (edit: Edit) => T[]): T[] {
  const parts = edits.flatMap((edit, index) => [items.slice(edits[index - 1]?.end ?? 0, edit.start), make(edit)]);
  return [...parts, items.slice(edits.at(-1)?.end ?? 0)].flat();
}

export function edited(lines: readonly string[], edits: readonly Edit[]): string[] {
  return spliced(lines, edits, (edit) => edit.lines);
}

export function inOrder(edits: readonly Edit[]): Edit[] {
  return edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
}

export function shifted<T extends Range>(range: T, by: number): T {
  return { ...range, start: range.start + by, end: range.end + by };
}

/** Several edits as one, which takes in the lines between them. */
export function joined(lines: readonly string[], edits: readonly Edit[]): Edit {
  const [start, end] = [edits[0]?.start ?? 0, edits.at(-1)?.end ?? 0];
  const inside = edits.map((edit) => shifted(edit, -start));
  return { start, end, lines: edited(lines.slice(start, end), inside) };
}

export function asDocument(lines: readonly string[]): string {
  return lines.map((line) => `${line}\n`).join("");
}

export function toLines(text: string): string[] {
  return text === "" ? [] : text.replace(/(?:\r\n?|\n)$/, "").split(/\r\n?|\n/);
}
