import { facetsWith } from "../catalog/facets.js";
import { limitTo } from "../catalog/filters.js";
import { firstPage, type Page, type Paging } from "../core/paging.js";
import type { Artifact } from "../evidence/manifest.js";
import { describeMemory } from "../memory/describe.js";
import type { MemoryStatus } from "../memory/library.js";
import type { Selection } from "./graph-choice.js";
import { type Lead, leads } from "./leads.js";
import { type Tally, tally, totalOf } from "./tallies.js";
import { type Anchor, anchors } from "./web/anchors.js";
import { commitIds, linkedCommit } from "./web/commits.js";
import { type Source, titleOf, type Web, within } from "./web/web.js";

export type AnalysisMode = "all" | "lineage" | "semantic";

interface Named {
  locator: string;
  artifactLocator: string;
  title: string;
  visibility: string;
}

export interface Change extends Named {
  time: string;
  /** The revision before the latest. */
  previous: string;
  /** The first line that went, and the first that came. */
  removed: string | null;
  added: string | null;
  /** The memories in force that cite an earlier revision. */
  affects: string[];
}

export interface Topic {
  label: string;
  size: number;
  /** The most typical of them. */
  sources: Named[];
}

/** A memory, what it rests on, and what came of it. */
export interface Line {
  id: string;
  kind: string;
  text: string;
  author: string;
  model: string | null;
  status: MemoryStatus;
  supersededBy: string[];
  withdrawn: boolean;
  cites: { artifactLocator: string; title: string | null; changed: boolean }[];
  /** How many more it cites that were forgotten, or are in a session that is not here. */
  missingCites: number;
  commits: { commit: string; subject: string }[];
}

/** A part that the mode leaves out is null. */
export interface Analysis {
  mode: AnalysisMode;
  sources: number;
  searches: number;
  providers: Tally[];
  actors: Tally[];
  anchors: Page<Anchor>;
  changed: Page<Change> | null;
  topics: Page<Topic> | null;
  leads: Page<Lead>;
  lineage: Page<Line> | null;
}

const SOURCES_OF_A_TOPIC = 12;
const LEAD_IN = 40;

export async function analyze(
  web: Web,
  selection: Selection,
  mode: AnalysisMode,
  paging: Paging,
  now: number,
): Promise<Analysis> {
  const { scope } = selection;
  const { offset, limit } = paging;
  const { sql, values } = within(scope);
  const groups = web.db.all<{ provider: string; actor: string; count: number }>(
    `SELECT provider, actor, count(*) AS count FROM sources WHERE session = ? AND search = 0 AND ${sql} GROUP BY actor, provider`,
    [web.session, ...values],
  );
  const central = anchors(web, scope, offset + limit).map(({ id: _, ...anchor }) => anchor);
  const { total, items } = leads(web, { ...paging, scope, unreadOnly: true, contexts: 1 });
  return {
    mode,
    sources: totalOf(groups),
    searches: web.count(true, scope),
    providers: tally(groups, ({ provider }) => [provider]),
    actors: tally(groups, ({ actor }) => [actor]),
    anchors: { total: totalOf(groups), offset, items: central.slice(offset) },
    changed: mode === "semantic" ? null : changes(web, selection, paging),
    topics: mode === "lineage" ? null : await topics(web, selection, paging),
    leads: { total, offset, items },
    lineage: mode === "semantic" ? null : lineage(web, selection, paging, now),
  };
}

function named(artifact: Artifact): Named {
  return {
    locator: artifact.locator,
    artifactLocator: artifact.artifactLocator,
    title: titleOf(artifact),
    visibility: artifact.visibility,
  };
}

export function changes(web: Web, { scope }: Pick<Selection, "scope">, { offset, limit }: Paging): Page<Change> {
  const from = `FROM sources INDEXED BY changed_sources WHERE session = ? AND revisions > 1 AND ${within(scope).sql}`;
  const values = [web.session, ...within(scope).values];
  const ids = web.db.all<{ id: number }>(
    `SELECT id ${from} ORDER BY clock DESC, record DESC ${limitTo(limit, offset)}`,
    values,
  );
  const total = totalOf(web.db.all(`SELECT count(*) AS count ${from}`, values));
  return { total, offset, items: web.sources(ids.map(({ id }) => id)).map((source) => changeOf(web, source)) };
}

function changeOf(web: Web, source: Source): Change {
  const revisions = web.revisions(source);
  const [before, after] = revisions.slice(-2) as [Artifact, Artifact];
  const [old, current] = [before, after].map((artifact) => web.text(artifact).split("\n")) as [string[], string[]];
  const only = (lines: string[], others: string[]): string | null => {
    const known = new Set(others);
    const own = lines.filter((line) => line.trim() && !known.has(line));
    // A date of last change says least of what has changed.
    return (own.find((line) => !line.endsWith(" UTC") && !/^- Updated: /.test(line)) ?? own[0])?.trim() ?? null;
  };
  const [removed, added] = fromDifference(only(old, current), only(current, old));
  const earlier = revisions.filter(({ renderingDigest }) => renderingDigest !== after.renderingDigest);
  const citing = facetsWith(
    web.db,
    "cites",
    earlier.map(({ digest }) => digest),
  ).map(({ subject }) => subject);
  return {
    ...named(after),
    time: after.time,
    previous: before.artifactLocator,
    removed,
    added,
    affects: [...new Set(citing)].filter((id) => web.library.standing(id).status !== "superseded").sort(),
  };
}

/** A paragraph is one line, so what both start with is cut, up to a few words before they part. */
function fromDifference(old: string | null, current: string | null): [string | null, string | null] {
  let same = 0;
  while (old && current && same < old.length && old[same] === current[same]) same++;
  const start = same > 2 * LEAD_IN ? (old?.indexOf(" ", same - LEAD_IN) ?? 0) + 1 : 0;
  const from = start > 0 && start <= same ? start : same > 2 * LEAD_IN ? same - LEAD_IN : 0;
  const cut = (line: string | null): string | null => line && (from > 0 ? "…" : "") + line.slice(from, from + 2000);
  return [cut(old), cut(current)];
}

async function topics(web: Web, { scope }: Selection, paging: Paging): Promise<Page<Topic>> {
  const page = firstPage((await import("./topics.js")).clusters(web, scope), paging);
  const items = page.items.map(({ terms, size, members }) => {
    const sources = web.sources(members.slice(0, SOURCES_OF_A_TOPIC)).map(({ artifact }) => named(artifact));
    return { label: terms.join(", ") || (sources[0]?.title ?? ""), size, sources };
  });
  return { ...page, items };
}

function lineage(web: Web, { memories }: Selection, paging: Paging, now: number): Page<Line> {
  const page = firstPage(memories, paging);
  const items = web.library.byIds(page.items).map((memory): Line => {
    const { id, kind, text, author, model, status, supersededBy, withdrawn, cites } = describeMemory(
      web.library,
      memory,
      now,
    );
    const commits = commitIds(web, [id]).map((commit) => linkedCommit(web, commit));
    return {
      ...{ id, kind, text, author, model, status, supersededBy, withdrawn },
      cites: cites.flatMap(({ artifactLocator, title, changed }) =>
        artifactLocator ? { artifactLocator, title, changed: changed !== null } : [],
      ),
      missingCites: cites.filter(({ state }) => state !== "stored").length,
      commits: commits.filter((one) => one.memories.includes(id)).map(({ commit, subject }) => ({ commit, subject })),
    };
  });
  return { ...page, items };
}
