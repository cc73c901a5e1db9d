import { existsSync } from "node:fs";
import { format, parse } from "node:path";
import type { ReadContext } from "../evidence/read.js";
import type { Edit } from "./edits.js";

/** A file or a memory, as Markdown. Its edits are of `lines`. */
export interface Subject {
  kind: "file" | "memory";
  /** As the user knows it. */
  name: string;
  /** As the log knows it, from any folder or clone. */
  locator: string;
  /** All that may be sent. */
  lines: string[];
  /** How many lines of front matter stand before those. */
  offset: number;
  /** With its front matter. */
  whole: string;
  /** What else it says, which bears claims out. */
  unsent?: string[];
  /** The locators of the evidence that it cites. */
  cited(): string[];
  /** What a model must heed in this kind of text. */
  rules: string[];
  /** Throws if it could not be saved, so that nothing is spent on it. */
  checkWritable(): void;
  /** The whole text after the edits, and the bytes that would be written. */
  preview(edits: readonly Edit[]): { text: string; bytes: Buffer };
  /** Undefined if there was nothing to write. */
  save(edits: readonly Edit[], model: string | undefined): Promise<{ name: string; locator: string } | undefined>;
  /** Writes the result to a new file because it cannot be saved, and says where: in `spare`, if nowhere nearer. */
  setAside(edits: readonly Edit[], spare: string): string;
}

/** Keeps a result that cannot be saved, and says where. */
export async function keepResult(context: ReadContext, subject: Subject, edits: readonly Edit[]): Promise<string> {
  return subject.setAside(edits, (await context.session()).store.cachePath("polish"));
}

/** `doc.md` and `cto` give `doc.cto.md`, or `doc.cto-2.md` if that is taken. */
export function freeName(path: string, label: string): string {
  const { dir, name, ext } = parse(path);
  for (let count = 1; ; count++) {
    const free = format({ dir, name: `${name}.${label}${count > 1 ? `-${count}` : ""}`, ext });
    if (!existsSync(free)) return free;
  }
}
