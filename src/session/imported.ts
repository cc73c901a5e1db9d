import { asText } from "../core/collections.js";
import type { NewRecord } from "../gitstore/append.js";
import { sha256 } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import type { Head } from "../gitstore/tips.js";
import { type Held, readRecords } from "./session.js";

// What has been imported is noted apart from the things themselves. So one that is forgotten stays noted, and the
// next import does not bring it back.

const IMPORT_STREAM = "imports";
const KEY_LENGTH = 12;

/** The keys of some things that were taken from one origin. */
export interface Imported extends Pick<Held, "session" | "actor" | "tree"> {
  origin: string;
  keys: string[];
  /** The digest of the evidence that holds them, if one does. */
  evidence: string | undefined;
}

/** A key for an origin, or for a thing within its origin. It is too short to give the text away. */
export function importKey(...identity: (string | number)[]): string {
  return sha256(identity.join("\0")).slice(0, KEY_LENGTH);
}

/** Goes into the same commit as the things themselves. `origin` is a key too. */
export function importRecord(origin: string, keys: readonly string[], evidence?: string): NewRecord {
  return { stream: IMPORT_STREAM, type: "import", fields: { seen: { origin, keys: keys.join(""), evidence } } };
}

/** In order. Without `origin`, those of every origin. */
export async function readImported(store: Store, heads: readonly Head[], origin?: string): Promise<Imported[]> {
  const records = await readRecords(store, heads, IMPORT_STREAM, origin);
  return records.flatMap(({ type, seen, session, actor, tree }) => {
    const fields = (seen ?? {}) as Record<string, unknown>;
    const from = asText(fields.origin);
    if (type !== "import" || from === undefined || (origin !== undefined && from !== origin)) return [];
    const keys = asText(fields.keys)?.match(new RegExp(`.{${KEY_LENGTH}}`, "g")) ?? [];
    return [{ session, actor, tree, origin: from, keys, evidence: asText(fields.evidence) }];
  });
}
