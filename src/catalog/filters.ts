import { guarded, userPattern } from "../core/patterns.js";
import { withTranscript } from "../session/transcript-actor.js";
import type { Database, Value } from "./database.js";

export interface ItemFilter {
  /** Undefined for every session. */
  session: string | undefined;
  actor?: string | undefined;
  provider?: string | undefined;
  kind?: string | undefined;
  /** A regular expression for the source's locator. */
  locator?: string | undefined;
  /** A regular expression for the locators, name, title or provider. */
  filter?: string | undefined;
}

/** A condition on `items`, and its values. */
export interface Where {
  sql: string;
  values: Value[];
}

/** The conditions that need no pattern. `tallies` has the same columns as `items` for these. */
export function exactConditions({ session, actor, provider, kind }: ItemFilter): Where {
  const conditions = [
    ["session = ?", session],
    // What comes from commit messages belongs to no session.
    ["session > ?", session === undefined ? "" : undefined],
    ["provider = ?", provider?.toLowerCase()],
    ["kind = ?", kind?.toLowerCase()],
  ].filter((condition): condition is [string, string] => condition[1] !== undefined);
  const all = [...conditions.map(([sql, value]) => ({ sql, values: [value] })), ...(actor ? [heldBy(actor)] : [])];
  return { sql: all.map(({ sql }) => sql).join(" AND ") || "1", values: all.flatMap(({ values }) => values) };
}

/** What an actor's ref holds, or that of its transcripts. */
export function heldBy(actor: string): Where {
  return { sql: "(instr(actors, ?) OR instr(actors, ?))", values: withTranscript(actor).map((name) => ` ${name} `) };
}

export function hasPatterns({ locator, filter }: ItemFilter): boolean {
  return locator !== undefined || filter !== undefined;
}

/** SQLite has no regular expressions of its own, so those run here and come back as a list of ids. */
export function conditions(db: Database, filter: ItemFilter): Where {
  const exact = exactConditions(filter);
  if (!hasPatterns(filter)) return exact;
  let rows = db.rows<[id: number, locator: string, label: string]>(
    `id, locator, coalesce(label, locator)`,
    `FROM items WHERE ${exact.sql}`,
    exact.values,
  );
  for (const [source, column] of [
    [filter.locator, 1],
    [filter.filter, 2],
  ] as const) {
    if (source === undefined) continue;
    const pattern = userPattern(source, "im");
    // A pasted URL is meant as it stands, question mark and all.
    rows = guarded(pattern, () => rows.filter((row) => row[column].includes(source) || pattern.test(row[column])));
  }
  return { sql: "items.id IN (SELECT value FROM json_each(?))", values: [JSON.stringify(rows.map(([id]) => id))] };
}

/** The values of a JSON list that is given as a parameter, for `IN`. */
export const LISTED = "(SELECT value FROM json_each(?))";

export function limitTo(count: number, offset = 0): string {
  return `LIMIT ${Number.isFinite(count) ? count : -1} OFFSET ${offset}`;
}

/** The rows whose second column has the user's text as it stands, or matches it as a pattern. */
export function rowsMatching<Row extends readonly [unknown, string, ...unknown[]]>(rows: Row[], source: string): Row[] {
  const pattern = userPattern(source, "im");
  return guarded(pattern, () => rows.filter(([, text]) => text.includes(source) || pattern.test(text)));
}
