import type { Where } from "../catalog/filters.js";
import type { JournalItem } from "../catalog/ingest.js";
import { type Matches, searchLiteral, searchWords, wordTerms } from "../catalog/search.js";
import type { Page, Paging } from "../core/paging.js";
import type { Artifact } from "../evidence/manifest.js";
import { displayId } from "../memory/describe.js";
import { type MemoryFilter, memoryConditions } from "../memory/filters.js";
import type { Library, MemoryStatus } from "../memory/library.js";
import { isStopWord } from "../memory/similar.js";
import type { Memory } from "../session/memories.js";
import { checkedQuery, needsSubstrings } from "./scan.js";
import { type Snippet, snippetsOf } from "./snippets.js";

export interface RecallQuery extends MemoryFilter, Paging {
  text: string;
  now: number;
  /** When each memory was last looked at in this clone. */
  uses: ReadonlyMap<string, number>;
}

export interface RecallHit {
  /** A memory's kind, a journal record's type, or `evidence`. */
  kind: string;
  /** A memory's id, or a locator. */
  id: string;
  /** The source of evidence, or else the record. */
  locator: string;
  artifactLocator: string | null;
  title: string | null;
  /** Null for what is not a memory. */
  status: MemoryStatus | null;
  /** Of a memory that is out of force with none in its place. */
  withdrawn: boolean;
  /** Null for what comes from a commit's trailers. */
  session: string | null;
  /** Whose ref holds it. Null for a memory, which belongs to the repository. */
  actor: string | null;
  /** Who wrote it. Null for evidence. */
  author: string | null;
  /** The language model that wrote a memory. */
  model: string | null;
  time: string;
  snippets: Snippet[];
  /** With `--semantic`: the cosine to the query, or null for a hit by its words alone. */
  similarity?: number | null;
  /** The arguments for gotta that open it. */
  open: string[];
}

export interface Recall extends Page<RecallHit> {
  /** Whether the hits have every word, only some, the text as a substring, or only its meaning. */
  match: "all" | "some" | "literal" | "semantic";
}

const DAY_MS = 86_400_000;
const WEIGHTS = { memory: 2, journal: 1.2, evidence: 1, superseded: 0.4, inUse: 1.3, longUnused: 0.75 };
const IN_USE_DAYS = 30;
const UNUSED_DAYS = 180;

/** Searches memories, journals and evidence of every session, and the trailers in history. */
export function recall(library: Library, query: RecallQuery): Recall {
  const { match, matches } = keywordMatches(library, query);
  const items = matches?.page.map(({ item }) => hitOf(library, item, matches.marks)) ?? [];
  return { match, total: matches?.total ?? 0, offset: query.offset, items };
}

/** The items that a query's filters let through. */
export function scopeOf(query: MemoryFilter): Where {
  const filter = memoryConditions(query);
  // The same page read in ten sessions is one hit.
  const newer =
    "SELECT 1 FROM items AS newer WHERE newer.doc = items.doc AND newer.clock > items.clock AND (newer.digest = items.digest OR newer.locator = items.locator)";
  return filter.sql === "1"
    ? { sql: `NOT EXISTS (${newer})`, values: [] }
    : { ...filter, sql: `${filter.sql} AND NOT repeated` };
}

export function keywordMatches(library: Library, query: RecallQuery): { match: Recall["match"]; matches?: Matches } {
  const { db } = library;
  const text = checkedQuery(query.text);
  const where = scopeOf(query);
  const all = wordTerms(text);
  const telling = all.filter((term) => !isStopWord(term.replaceAll('"', "")));
  const terms = needsSubstrings(text) ? [] : telling.length > 0 ? telling : all;
  const weight = weightOf(library, query);
  const attempts: [Recall["match"], () => Matches | undefined][] = [
    ["all", () => (terms.length > 0 ? searchWords(db, terms.join(" "), where, query, weight) : undefined)],
    ["some", () => (terms.length > 1 ? searchWords(db, terms.join(" OR "), where, query, weight) : undefined)],
    ["literal", () => searchLiteral(db, text, false, where, query)],
  ];
  for (const [match, attempt] of attempts) {
    const matches = attempt();
    if (matches?.total) return { match, matches };
  }
  return { match: "all" };
}

export function weightOf(library: Library, { uses, now }: RecallQuery): { sql: string; values: (string | number)[] } {
  const usedWithin = (days: number): string =>
    JSON.stringify([...uses].filter(([, time]) => now - time < days * DAY_MS).map(([id]) => id));
  const listed = "items.digest IN (SELECT value FROM json_each(?))";
  const memory = `CASE WHEN ${listed} THEN ${WEIGHTS.superseded} WHEN ${listed} THEN ${WEIGHTS.inUse} WHEN clock > ? OR ${listed} THEN 1 ELSE ${WEIGHTS.longUnused} END`;
  return {
    sql: `CASE stream WHEN 'memory' THEN ${WEIGHTS.memory} * ${memory} WHEN 'manifest' THEN ${WEIGHTS.evidence} ELSE ${WEIGHTS.journal} END`,
    values: [
      JSON.stringify(library.supersededIds()),
      usedWithin(IN_USE_DAYS),
      (now - UNUSED_DAYS * DAY_MS) * 1000,
      usedWithin(UNUSED_DAYS),
    ],
  };
}

export function hitOf(library: Library, item: number, marks: Matches["marks"]): RecallHit {
  type Row = { stream: string; kind: string; locator: string; doc: number; json: string };
  const { stream, kind, locator, doc, json } = library.db.all<Row>(
    "SELECT stream, kind, locator, doc, json FROM items WHERE id = ?",
    [item],
  )[0] as Row;
  const { body, ranges } = marks(doc);
  const common = {
    kind,
    locator,
    artifactLocator: null,
    actor: null,
    author: null,
    title: null,
    status: null,
    withdrawn: false,
    model: null,
    snippets: snippetsOf(body, ranges, 2, 0),
  };
  if (stream === "memory") {
    const { id, text, session, author, model, time } = JSON.parse(json) as Memory;
    const { status, withdrawn } = library.standing(id);
    return {
      ...common,
      id,
      title: text,
      status,
      withdrawn,
      session,
      author,
      model,
      time,
      open: ["memory", "show", displayId(id)],
    };
  }
  const found = JSON.parse(json) as Artifact | JournalItem;
  const who = { session: found.session, actor: found.actor, time: found.time };
  if (!("artifactLocator" in found))
    return { ...common, ...who, author: found.author, id: locator, open: ["read", locator] };
  return {
    ...common,
    ...who,
    id: found.artifactLocator,
    artifactLocator: found.artifactLocator,
    title: found.title ?? found.name,
    open: ["read", found.artifactLocator],
  };
}
