import type { Value } from "../catalog/database.js";
import { LISTED, limitTo, rowsMatching } from "../catalog/filters.js";
import type { Page, Paging } from "../core/paging.js";
import type { Store } from "../gitstore/store.js";
import { withTranscript } from "../session/transcript-actor.js";
import { type Tally, tally, totalOf } from "./tallies.js";
import { eventOf, type Row, type TimelineEvent } from "./timeline-events.js";
import { boundActors } from "./web/actors.js";
import { NOT_REWRITTEN } from "./web/commits.js";
import type { Web } from "./web/web.js";

export interface TimelineQuery extends Paging {
  mode: "acquired" | "created" | "updated" | "best-effort";
  since?: number | undefined;
  until?: number | undefined;
  actor?: string | undefined;
  provider?: string | undefined;
  kind?: string | undefined;
  filter?: string | undefined;
}

/** The latest events, oldest first; the offset counts back. */
export interface Timeline extends Page<TimelineEvent> {
  mode: TimelineQuery["mode"];
  /** Sources that lack the time that the mode goes by. */
  undated: number;
  actors: Tally[];
  providers: Tally[];
  kinds: Tally[];
}

const EVENTS = `SELECT at, clock, record, actor, stream, kind, provider, item, subject, whole, NULL AS basis
  FROM events WHERE session = ?1 AND ${NOT_REWRITTEN}`;

const OWN_TIMES = {
  created: ["created", "'created'"],
  updated: ["updated", "'updated'"],
  "best-effort": [
    "coalesce(created, updated, acquired)",
    "iif(created NOTNULL, 'created', iif(updated NOTNULL, 'updated', 'read'))",
  ],
} as const;

const ROW_OF =
  "coalesce(item, (SELECT id FROM items WHERE digest = iif(t.stream = 'todo', coalesce(subject, t.record), t.record)))";
const TEXT_OF = `coalesce(iif(t.stream = 'actor', subject, NULL),
  (SELECT coalesce(label, (SELECT body FROM docs WHERE docs.id = doc)) FROM items WHERE id = ${ROW_OF}),
  (SELECT json ->> 'subject' FROM facts WHERE id = t.record), '')`;

export async function timeline(web: Web, store: Store, query: TimelineQuery): Promise<Timeline> {
  const { db, session } = web;
  const { mode, offset, limit } = query;
  const [time, basis] = mode === "acquired" ? [] : OWN_TIMES[mode];
  const sources = `SELECT ${time} AS at, clock, record, actor, 'manifest' AS stream, 'evidence' AS kind, provider, item,
    locator AS subject, NULL AS whole, ${basis} AS basis FROM sources NOT INDEXED WHERE session = ?1 AND NOT search AND ${time} NOTNULL`;
  const all = !time
    ? EVENTS
    : mode === "best-effort"
      ? `${sources} UNION ALL ${EVENTS} AND stream != 'manifest'`
      : sources;

  const tests = [
    ["at >= ?", query.since],
    ["at < ?", query.until],
    [`actor IN ${LISTED}`, query.actor && JSON.stringify(withTranscript(query.actor))],
    ["provider = ?", query.provider?.toLowerCase()],
    ["? IN (kind, iif(stream = 'memory', 'memory', ''))", query.kind?.toLowerCase()],
  ].filter((test): test is [string, string | number] => test[1] !== undefined);
  let from = `FROM (${all}) AS t WHERE ${tests.map(([sql]) => sql).join(" AND ") || "1"}`;
  const values: Value[] = [session, ...tests.map(([, value]) => value)];
  if (query.filter !== undefined) {
    const texts = db.rows<[string, string]>(`record, kind || char(10) || ${TEXT_OF}`, from, values);
    from += ` AND record IN ${LISTED}`;
    values.push(JSON.stringify(rowsMatching(texts, query.filter).map(([record]) => record)));
  }

  const counting =
    values.length > 1 ? `SELECT actor, kind, provider, count(*) AS count ${from} GROUP BY 1, 2, 3` : countsOf(mode);
  const groups = db.all<{ actor: string; kind: string; provider: string | null; count: number }>(counting, values);
  const rows = db.all<Row>(
    `SELECT * ${from} ORDER BY at DESC, clock DESC, record DESC ${limitTo(limit, offset)}`,
    values,
  );
  const bound = await boundActors(web, store, store.options.now());
  const dated = mode === "best-effort" ? "coalesce(created, updated)" : time;
  const undated = `SELECT count(*) AS count FROM sources INDEXED BY sources_by_reader WHERE session = ? AND search = 0 AND ${dated} ISNULL`;
  return {
    mode,
    total: totalOf(groups),
    offset,
    items: rows.reverse().map((row) => eventOf(web, row, bound)),
    undated: dated ? totalOf(db.all(undated, [session])) : 0,
    actors: tally(groups, ({ actor }) => [actor]),
    providers: tally(groups, ({ provider }) => [provider]),
    kinds: tally(groups, ({ kind }) => [kind]),
  };
}

/** The counts of a whole timeline, without a walk through it. */
function countsOf(mode: TimelineQuery["mode"]): string {
  const events = `SELECT actor, kind, nullif(provider, '') AS provider, count FROM event_tallies
    WHERE session = ?1 AND stream != 'links' ${mode === "acquired" ? "" : "AND stream != 'manifest'"}
    UNION ALL SELECT actor, kind, NULL, count(*) FROM events INDEXED BY events_by_subject
    WHERE session = ?1 AND stream = 'links' AND subject NOTNULL AND ${NOT_REWRITTEN} GROUP BY 1, 2`;
  if (mode === "acquired") return events;
  const sources = `SELECT actor, 'evidence' AS kind, provider, count(*) AS count FROM sources INDEXED BY sources_by_reader
    WHERE session = ?1 AND search = 0 AND ${OWN_TIMES[mode][0]} NOTNULL GROUP BY actor, provider`;
  return mode === "best-effort" ? `${sources} UNION ALL ${events}` : sources;
}
