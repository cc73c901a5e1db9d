import { groupBy } from "../../core/collections.js";
import type { NewRecord } from "../../gitstore/append.js";
import { MEMORY_STREAM } from "../../session/memories.js";
import type { Piece } from "../batches.js";
import type { ImportedMemory } from "../folder.js";
import type { Entry } from "./entries.js";
import type { Status } from "./status-words.js";
import type { Succession } from "./succession.js";

const NOT_IN_FORCE: Record<Status, string | undefined> = {
  accepted: undefined,
  proposed: "its file says that it is only proposed",
  rejected: "its file says that it was rejected",
  deprecated: "its file says that it is deprecated",
  superseded: "its file says that it is superseded",
};

/** How each memory that the import adds or supersedes stands after it. */
export function outcomesOf(entries: readonly Entry[], { successors }: Succession): ImportedMemory[] {
  return entries
    .filter((entry) => entry.source || successors.has(entry))
    .map((entry) => {
      const { memory, status } = entry.decision;
      const reason = successors.has(entry) ? "superseded" : status === "accepted" ? null : status;
      return { title: memory.text.split("\n", 1)[0] as string, inForce: reason === null, reason };
    });
}

/** For each file that is new or edited: its memory, the file as the source of that, and what takes it out of force. */
export function piecesOf(entries: readonly Entry[], succession: Succession): Piece[] {
  const { successors } = succession;
  const predecessors = groupBy(successors.keys(), (old) => successors.get(old));
  return entries.flatMap((entry): Piece[] => {
    const { id, origin, keys, source, decision } = entry;
    if (!source) return entry.moved ? [{ origin, keys, records: [] }] : [];
    const ids = (some: readonly Entry[]): string[] => some.map((other) => other.id as string);
    const replaced = predecessors.get(entry) ?? [];
    const next = successors.get(entry);
    const mentioned = succession.named(entry, [...decision.related, ...decision.supersedes, ...decision.supersededBy]);
    const { locator, content } = source.record.fields as { locator: string; content: Record<string, string> };
    const fields = Object.entries({
      ...decision.memory,
      cites: [{ locator, digest: content.payload, rendering: content.rendering }],
      supersedes: [entry.previous ?? [], ids(replaced)].flat(),
      dependsOn: ids(succession.named(entry, decision.dependsOn)),
      related: ids(mentioned.filter((other) => other !== next && !replaced.includes(other))),
      seen: keys[0],
    }).filter(([, value]) => !Array.isArray(value) || value.length > 0);

    const when = { original: { time: decision.time, author: decision.author }, backdated: true };
    const memory = { stream: MEMORY_STREAM, type: "memory", id, fields: Object.fromEntries(fields), ...when };
    const why = NOT_IN_FORCE[decision.status];
    // A successor that is new says so itself.
    const ending: NewRecord[] = (next ? !next.source : why)
      ? [{ stream: MEMORY_STREAM, type: "supersede", fields: { supersedes: [id], by: next?.id, why } }]
      : [];
    return [
      { origin, keys, records: [{ ...memory, noun: "memory" }, source.record, ...ending], content: source.content },
    ];
  });
}
