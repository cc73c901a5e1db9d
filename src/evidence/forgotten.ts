import { GottaError } from "../core/errors.js";
import { formatTime } from "../core/time.js";
import { Tombstones } from "../gitstore/format/tombstones.js";
import { listHeads } from "../gitstore/sync/tracking.js";
import { readEach } from "../gitstore/tips.js";
import { importKey, readImported } from "../session/imported.js";
import type { Session } from "../session/session.js";
import { matchStored, parseStoredLocator } from "./locators.js";
import { isConversation } from "./transcript.js";

/** Fewer digits fit a tombstone by chance. */
const SHORTEST_PREFIX = 6;

/** Says why a target is not there, if a tombstone tells. Otherwise it is the `unknown` error. */
export async function explainAbsence(session: Session, target: string, unknown: GottaError): Promise<GottaError> {
  const { store } = session;
  const heads = await listHeads(store);
  const tombstones = (
    await readEach(store, heads, async ({ tree }) => (await Tombstones.of(store.objects, tree)).all)
  ).flat();
  if (tombstones.length === 0) return unknown;

  const prefix = parseStoredLocator(target)?.prefix ?? /^(?:record:)?([0-9a-f]+)$/.exec(target)?.[1] ?? "";
  const isNamed = !isConversation(target) && prefix.length < SHORTEST_PREFIX;
  // A tombstone holds ids and digests, and no names.
  if (isNamed)
    return new GottaError(unknown.code, unknown.message, {
      hint: [...unknown.hints, "If it was stored once, it may have been forgotten; no pull brings that back."],
    });

  const prefixes = isConversation(target)
    ? (await readImported(store, heads, importKey(target))).flatMap(({ evidence }) => evidence || [])
    : [prefix];
  const fits = (id: string): boolean => prefixes.some((one) => id.startsWith(one));
  const tombstone = tombstones.findLast(({ records, digests }) => records.some(fits) || digests.some(fits));
  // The bytes may have been stored again, under another name.
  if (!tombstone || (prefix && (await matchStored(session, heads, { prefix })).length > 0)) return unknown;
  const fate = tombstone.reason === "delete" ? "deleted with its session" : "forgotten";
  return new GottaError(unknown.code, `${target.slice(0, 300)} was ${fate} on ${formatTime(tombstone.time)}`, {
    hint: "What it held is gone from this clone, and goes from each other one when that syncs.",
  });
}
