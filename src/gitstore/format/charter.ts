import { asText, asTexts, compareText } from "../../core/collections.js";
import type { Oid } from "../names.js";
import type { Draft, TreeEntry } from "../objects.js";
import { editTree } from "../trees.js";
import type { StoredRecord } from "./records.js";
import { readStream } from "./streams.js";

export const CHARTER_STREAM = "charter";

/** The files that are derived from the charter stream, and the record type behind each. */
export const DERIVED_FILES = { "WANT.md": "want", "GOAL.md": "goal" } as const;

const CONCURRENT = "<!-- concurrent version -->\n";

export type CharterKind = (typeof DERIVED_FILES)[keyof typeof DERIVED_FILES];

export function isDerived(path: string): path is keyof typeof DERIVED_FILES {
  return Object.hasOwn(DERIVED_FILES, path);
}

/** Of one kind's versions, in order, those that no other replaces: several after concurrent rewrites. */
export function currentVersions<T extends StoredRecord>(versions: readonly T[]): T[] {
  const known = new Set(versions.map((version) => version.id));
  const replaced = new Set(versions.flatMap((version) => asTexts(version.replaces)));
  // A version that replaces a forgotten one stands for all before it, or the gap would revive them.
  const gap = versions.findLastIndex((version) => asTexts(version.replaces).some((id) => !known.has(id)));
  return versions.filter((version, index) => index >= gap && !replaced.has(version.id));
}

function derivedFile(records: readonly StoredRecord[], kind: CharterKind): Buffer | undefined {
  const current = currentVersions(records.filter((record) => record.type === kind));
  if (current.length === 0) return undefined;
  return joinVersions(current.map((version) => asText(version.text) ?? ""));
}

/** A derived file names no record, so that the merge driver can make the same bytes from two such files alone. */
export function joinVersions(texts: readonly string[]): Buffer {
  const distinct = [...new Set(texts)].sort(compareText);
  return Buffer.from(distinct.map((text) => `${distinct.length > 1 ? CONCURRENT : ""}${text}\n`).join("\n"));
}

export function splitVersions(file: Buffer): string[] {
  const text = file.toString().replaceAll("\r\n", "\n");
  const sections = text.startsWith(CONCURRENT) ? `\n${text}`.split(`\n${CONCURRENT}`) : [text];
  return sections.filter(Boolean).map((section) => section.replace(/\n$/, ""));
}

/** The tree with its derived files made anew from its charter stream. */
export async function regenerate(draft: Draft, tree: Oid): Promise<Oid> {
  const records = await readStream(draft, tree, CHARTER_STREAM);
  const edits = new Map<string, TreeEntry | undefined>();
  for (const [path, kind] of Object.entries(DERIVED_FILES)) {
    const bytes = derivedFile(records, kind);
    edits.set(path, bytes && draft.addBlob(bytes));
  }
  return editTree(draft, tree, edits);
}
