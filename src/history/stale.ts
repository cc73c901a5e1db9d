import { facetsWith } from "../catalog/facets.js";
import { groupBy, plural } from "../core/collections.js";
import type { Artifact } from "../evidence/manifest.js";
import type { Oid } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import { type Doubt, describeMemory, type MemoryView } from "../memory/describe.js";
import type { MemoryFilter } from "../memory/filters.js";
import type { Library } from "../memory/library.js";
import { EVERYTHING, listMemories } from "../memory/list.js";
import type { Refreshed } from "../memory/refresh.js";
import { latestCapture } from "../memory/sources.js";
import type { Memory } from "../session/memories.js";
import { driftOf } from "./drift.js";

export type StaleQuery = MemoryFilter & Staleness;

export interface Staleness {
  now: number;
  /** A memory from before this moment is old. */
  oldBefore: number;
  driftCommits: number;
  depth?: number;
}

function inForce(library: Library, filter: MemoryFilter): Memory[] {
  return listMemories(library, { ...filter, status: "active" }, EVERYTHING).items;
}

/** The memories in force that deserve another look. Those that are merely old come last. */
export async function staleMemories(
  library: Library,
  store: Store,
  head: Oid | undefined,
  query: StaleQuery,
  refreshed: readonly Refreshed[] = [],
): Promise<MemoryView[]> {
  const gone = refreshed.filter(({ status }) => status === "gone");
  const memories = inForce(library, query);
  const lostBy = ({ cites }: Memory): Doubt[] =>
    gone
      .filter(({ locator }) => cites.some((cite) => cite.locator === locator))
      .map(({ locator, reason }) => ({
        signal: "source-changed",
        message: `a cited source is gone: ${locator} (${reason})`,
        command: null,
      }));
  const weight = ({ doubts }: MemoryView): number =>
    doubts.reduce((sum, { signal }) => sum + (signal === "source-changed" ? 100 : signal === "age" ? 1 : 10), 0);
  return (await withAllDoubts(library, store, head, memories, query))
    .map((view, index) => ({ ...view, doubts: [...lostBy(memories[index] as Memory), ...view.doubts] }))
    .filter(({ doubts }) => doubts.length > 0)
    .sort((a, b) => weight(b) - weight(a));
}

/** As `describeMemory`, with age and drift too. */
export async function withAllDoubts(
  library: Library,
  store: Store,
  head: Oid | undefined,
  memories: readonly Memory[],
  query: Staleness,
): Promise<MemoryView[]> {
  const drift = await driftOf(library, store, head, memories, query.driftCommits, query.depth);
  return memories.map((memory) => {
    const view = describeMemory(library, memory, query.now);
    const written = Date.parse(memory.time);
    const age: Doubt = {
      signal: "age",
      message: `it is ${plural(Math.floor((query.now - written) / 86_400_000), "day")} old`,
      command: null,
    };
    return {
      ...view,
      doubts: [...view.doubts, ...[drift.get(memory.id) ?? []].flat(), ...(written < query.oldBefore ? [age] : [])],
    };
  });
}

export interface CitedSource {
  locator: string;
  /** Undefined if it is in a session that is not here. */
  last: Artifact | undefined;
  /** The ids of the memories that cite it. */
  citedBy: string[];
}

/** Each source that a memory in force cites, but for those that were forgotten, which are not to be named. */
export function citedSources(library: Library, filter: MemoryFilter): CitedSource[] {
  const cites = inForce(library, filter).flatMap(({ id, cites }) => cites.map((cite) => ({ ...cite, id })));
  const digests = cites.map(({ digest }) => digest);
  const forgotten = new Set(facetsWith(library.db, "forgotten", digests).map(({ value }) => value));
  return [...groupBy(cites, ({ locator }) => locator)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([locator, same]) => {
      const last = latestCapture(library.db, locator);
      if (!last && same.every(({ digest }) => forgotten.has(digest))) return [];
      return { locator, last, citedBy: [...new Set(same.map(({ id }) => id))] };
    });
}
