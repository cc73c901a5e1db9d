import type { Page, Paging } from "../core/paging.js";
import type { Memory } from "../session/memories.js";
import { type MemoryFilter, memoryConditions } from "./filters.js";
import type { Conflict, Library, MemoryStatus } from "./library.js";

export interface ListQuery extends MemoryFilter {
  /** `active` includes those in conflict, which are in force too. */
  status?: MemoryStatus | undefined;
}

export const EVERYTHING: Paging = { offset: 0, limit: Number.POSITIVE_INFINITY };

/** Newest first. */
export function listMemories(library: Library, query: ListQuery, { offset, limit }: Paging): Page<Memory> {
  const ids = matchingIds(library, query);
  return { total: ids.length, offset, items: library.byIds(ids.slice(offset, offset + limit)) };
}

/** The open conflicts in which a memory that the filter lets through has a part. */
export function conflictsAmong(library: Library, filter: MemoryFilter): Conflict[] {
  const all = library.conflicts();
  const ids = new Set(all.length > 0 ? matchingIds(library, filter) : []);
  return all.filter(({ memory, rivals }) => [memory, ...rivals].some((id) => ids.has(id)));
}

function matchingIds(library: Library, query: ListQuery): string[] {
  const { sql, values } = memoryConditions(query);
  const listed =
    query.status === "conflict" ? library.conflicts().flatMap(({ rivals }) => rivals) : library.supersededIds();
  const status = query.status
    ? `AND digest ${query.status === "active" ? "NOT" : ""} IN (SELECT value FROM json_each(?))`
    : "";
  const from = `FROM (SELECT digest FROM items WHERE stream = 'memory' AND ${sql} ${status} ORDER BY clock DESC, id DESC)`;
  return [
    ...new Set(
      library.db.rows<[string]>("digest", from, query.status ? [...values, JSON.stringify(listed)] : values).flat(),
    ),
  ];
}
