import type { Database } from "../catalog/database.js";
import { conditions, type ItemFilter, type Where } from "../catalog/filters.js";
import type { JournalItem } from "../catalog/ingest.js";
import { type Matches, searchLiteral, searchPattern, searchWords, wordTerms } from "../catalog/search.js";
import { usageError } from "../core/errors.js";
import type { Page, Paging } from "../core/paging.js";
import { userPattern } from "../core/patterns.js";
import type { Artifact } from "../evidence/manifest.js";
import type { Memory } from "../session/memories.js";
import { type Snippet, snippetsOf } from "./snippets.js";

export type MatchMode = "words" | "literal" | "regex";

export interface ScanQuery extends ItemFilter, Paging {
  text: string;
  /** Undefined tries words, and then the text as a substring. */
  match: MatchMode | undefined;
  caseSensitive: boolean;
  context: number;
  snippets: number;
}

export interface ScanHit {
  /** The source of an artifact, or else the record. */
  locator: string;
  artifactLocator: string | null;
  /** `evidence` or `discovery` for an artifact; else the journal record's type. */
  kind: string;
  title: string | null;
  session: string;
  actor: string;
  time: string;
  snippets: Snippet[];
}

export interface Scan extends Page<ScanHit> {
  query: string;
  /** The mode that gave these hits. */
  match: MatchMode;
}

const MAX_QUERY_LENGTH = 1000;
/** These scripts put no spaces between words, so the word index cannot split them. */
const UNSPACED =
  /[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u2e80-\u9fff\uac00-\ud7af\uf900-\ufaff\uff66-\uff9f\ud840-\ud8bf]/;

export function checkedQuery(text: string): string {
  if (!text.trim()) throw usageError("there is nothing to search for");
  if (text.length > MAX_QUERY_LENGTH) throw usageError(`the text to search for is over ${MAX_QUERY_LENGTH} characters`);
  return text.normalize("NFC");
}

/** The word index cannot split unspaced scripts, and would take C++ or F# for a single letter. */
export function needsSubstrings(text: string): boolean {
  return UNSPACED.test(text) || /^\W*\w[+#]+$/.test(text);
}

/** Searches evidence and journals. */
export function scan(db: Database, query: ScanQuery): Scan {
  const text = checkedQuery(query.text);
  const filter = conditions(db, query);
  // An actor's own fetch must show even if someone else's later one reads the same.
  const where = query.actor ? filter : { ...filter, sql: `${filter.sql} AND NOT repeated` };
  const [match, matches] = search(db, { ...query, text }, where);
  const items = matches.page.map(({ item }) => hitOf(db, item, matches, query));
  return { query: query.text, match, total: matches.total, offset: query.offset, items };
}

function search(db: Database, query: ScanQuery, where: Where): [MatchMode, Matches] {
  const { text, match, caseSensitive } = query;
  if (match === "regex")
    return [match, searchPattern(db, userPattern(text, caseSensitive ? "gm" : "gim"), where, query)];
  if (match === "words" && caseSensitive) throw usageError("--case-sensitive needs --match literal or --match regex");
  const words = match === "words" || (!match && !caseSensitive && !needsSubstrings(text)) ? wordTerms(text) : [];
  const ranked = words.length > 0 ? searchWords(db, words.join(" "), where, query) : undefined;
  if (ranked && (ranked.total > 0 || match === "words")) return ["words", ranked];
  return ["literal", searchLiteral(db, text, caseSensitive, where, query)];
}

function hitOf(db: Database, item: number, matches: Matches, query: ScanQuery): ScanHit {
  const [row] = db.all<{ locator: string; kind: string; doc: number; json: string }>(
    "SELECT locator, kind, doc, json FROM items WHERE id = ?",
    [item],
  );
  const { locator, kind, doc, json } = row as NonNullable<typeof row>;
  const found = JSON.parse(json) as Artifact | JournalItem;
  const { body, ranges } = matches.marks(doc);
  const snippets = snippetsOf(body, ranges, query.snippets, query.context);
  const { session, time } = found;
  const actor = "actor" in found ? found.actor : (found as Memory).author;
  const named =
    "artifactLocator" in found
      ? { artifactLocator: found.artifactLocator, title: found.title }
      : { artifactLocator: null, title: null };
  return { locator, ...named, kind, session, actor, time, snippets };
}
