import { readFileSync, type Stats, statSync } from "node:fs";
import { isObject } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import { sha256 } from "../../gitstore/names.js";
import { TranscriptFile } from "../files/file.js";
import { LONGEST_STRING } from "../files/json-stream.js";
import type { Json } from "../reader.js";
import { objectOf } from "../turns.js";

// The files around a transcript. One that is absent, closed or damaged only means that less is known.

/** Undefined for anything but a regular file, since reading a pipe would never end. */
export function statsOf(path: string): Stats | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? stats : undefined;
  } catch {
    return undefined;
  }
}

export async function opened(path: string): Promise<TranscriptFile | undefined> {
  return statsOf(path) && TranscriptFile.open(path).catch(() => undefined);
}

/** The object in a file. Its top lists may lack all but their first items. */
export async function objectAt(path: string): Promise<Json> {
  try {
    const size = statsOf(path)?.size;
    if (!size) return {};
    const bytes = size <= LONGEST_STRING ? readFileSync(path) : undefined;
    const text = bytes?.toString();
    const plain = text?.includes("\ufffd") ? undefined : parseJson(text);
    return objectOf(plain ?? (await (await opened(path))?.outline()));
  } catch {
    return {};
  }
}

/** The fields around a document's `messages`, if they fit. They usually come first, so a cut file has them too. */
export async function headerOf(file: TranscriptFile, fits: (header: Json) => boolean): Promise<Json | undefined> {
  const list = file.head.search(/"messages"\s{0,9}:\s{0,9}\[/);
  if (list < 0) return undefined;
  const first = parseJson(`${file.head.slice(file.head.indexOf("{"), list)}"messages":[]}`);
  if (isObject(first) && fits(first)) return first;
  const whole = await file.outline();
  return isObject(whole) && Array.isArray(whole.messages) && fits(whole) ? whole : undefined;
}

/** An id for a conversation whose file has lost the name that told it. */
export function idFrom(opening: unknown): string {
  return sha256(JSON.stringify(opening) ?? "").slice(0, 16);
}
