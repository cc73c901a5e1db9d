import type { Value } from "../catalog/database.js";
import { under } from "../catalog/facets.js";
import { heldBy, type Where } from "../catalog/filters.js";

export interface MemoryFilter {
  /** A memory's kind, `memory` for all of those, or another record's type. */
  kind?: string | undefined;
  /** From the repository's root. */
  path?: string | undefined;
  /** The names that the file had before. */
  formerPaths?: readonly string[] | undefined;
  tag?: string | undefined;
  /** The coding agent whose transcripts are wanted. */
  tool?: string | undefined;
  actor?: string | undefined;
  branch?: string | undefined;
  session?: string | undefined;
  /** Milliseconds. */
  since?: number | undefined;
  until?: number | undefined;
}

/** SQLite takes 500 terms in a compound query. */
const MOST_NAMES = 200;

/** Adds to the digests of `found` the memories that superseded one. Each step goes by an index. */
const withSuccessors = (found: string): string => `WITH RECURSIVE found(id) AS (${found}
  UNION SELECT edge.subject FROM found CROSS JOIN items AS old ON old.digest = found.id AND +old.stream = 'memory'
  CROSS JOIN facets AS name ON name.source = old.record AND +name.facet = 'name' AND +name.subject = found.id
  CROSS JOIN facets AS edge ON edge.facet = 'supersedes' AND edge.value = name.value) SELECT id FROM found`;

/**
 * A condition on `items`. Evidence has a path or a branch by the commits that it is linked to, and a memory has the
 * paths of those that it superseded.
 */
export function memoryConditions(filter: MemoryFilter): Where {
  const { kind, path, formerPaths = [], tag, tool, actor, branch, session, since, until } = filter;
  const parts: string[] = [];
  const values: Value[] = [];
  const add = (sql: string, ...more: Value[]): void => {
    parts.push(sql);
    values.push(...more);
  };
  const ownOrLinked = (own: string, linked: string, test: Where): Where => ({
    sql: `SELECT iif(facet = 'edit', subject ->> 0, subject) FROM facets WHERE facet IN (${own}) AND ${test.sql}
      UNION SELECT value FROM facets WHERE +facet = 'holds' AND source IN (SELECT source FROM facets WHERE facet = '${linked}' AND ${test.sql})`,
    values: [...test.values, ...test.values],
  });
  if (kind === "memory") add("stream = 'memory'");
  else if (kind !== undefined) add("kind = ?", kind);
  if (path !== undefined) {
    const names = [path, ...formerPaths.slice(0, MOST_NAMES)];
    const found = names.map((name) => ownOrLinked("'pin', 'path', 'edit'", "changes", under("value", name)));
    const any = found.map(({ sql }) => sql).join(" UNION ");
    add(`items.digest IN (${withSuccessors(any)})`, ...found.flatMap(({ values }) => values));
  }
  if (branch !== undefined) {
    const found = ownOrLinked("'branch'", "on", { sql: "value = ?", values: [branch] });
    add(`items.digest IN (${found.sql})`, ...found.values);
  }
  if (tag !== undefined)
    add("items.digest IN (SELECT subject FROM facets WHERE facet = 'tag' AND value = ?)", tag.toLowerCase());
  if (actor !== undefined) add(heldBy(actor).sql, ...heldBy(actor).values);
  if (session !== undefined) add("session = ?", session);
  if (tool !== undefined) add("provider = ?", tool);
  // What was imported has the clock of the import, and its own time.
  const iso = (time: number): string => new Date(Math.max(time, 0)).toISOString();
  if (since !== undefined) add("clock >= ? AND json ->> 'time' >= ?", since * 1000, iso(since));
  if (until !== undefined) add("(clock < ? OR json ->> 'time' < ?)", until * 1000, iso(until));
  return { sql: parts.join(" AND ") || "1", values };
}
