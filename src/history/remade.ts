import type { Database } from "../catalog/database.js";
import type { Artifact } from "../evidence/manifest.js";
import { detailsOf } from "../evidence/transcript.js";
import { type CodeCommit, commitsById, subjectOf } from "../gitstore/code/log.js";
import type { Oid } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import type { StoredTurn } from "../transcripts/parts.js";

/** A commit that a part shows being made. */
export interface Made {
  commit: Oid;
  part: Artifact;
  /** The id that the part shows, which a rewrite has perhaps changed since. */
  made: string;
}

/** A part can begin with the result of a command whose hooks ran for a while. */
const NEAR_MS = 600_000;
/** A commit's time has no fraction of a second. */
const SLACK_MS = 999;
const MOST_PARTS_READ = 100;

/**
 * A rebase and an amend keep the author's time, so only a part that made commits at that time can show the original.
 * Without such a part, git is not asked.
 */
export async function remadeCommits(
  db: Database,
  store: Store,
  commits: readonly CodeCommit[],
  /** Ids that are accounted for. */
  placed: ReadonlySet<string>,
): Promise<Made[]> {
  const candidates = partsAround(db, commits).flatMap((part) => {
    const [from, to] = [part.sourceCreatedAt, part.sourceUpdatedAt].map((time) => Date.parse(time ?? "")) as Span;
    const near = commits.filter(({ authoredAt }) => authoredAt >= from - NEAR_MS && authoredAt <= to + NEAR_MS);
    const ids = detailsOf(part).commits.filter((id) => /^[0-9a-f]{7,64}$/.test(id) && !placed.has(id));
    return near.length > 0 && ids.length > 0 ? [{ part, near, ids }] : [];
  });
  if (candidates.length === 0) return [];
  const wanted = new Set(candidates.flatMap(({ near, ids }) => [...near.map(({ oid }) => oid), ...ids]));
  const known = await commitsById(store.repo, [...wanted] as Oid[], ["--name-status", "--no-renames"]);
  const byId = (id: string): CodeCommit | undefined => known.find(({ oid }) => oid.startsWith(id));

  const found: Made[] = [];
  let read = 0;
  for (const { part, near, ids } of candidates) {
    const needsTurns = !ids.every(byId) && read++ < MOST_PARTS_READ;
    const turns = needsTurns ? await (await import("./quotes.js")).turnsOf(db, store, part) : [];
    for (const made of ids) {
      const original = byId(made);
      const same = near.filter((commit) =>
        original ? isRewrite(original, byId(commit.oid) ?? commit) : isAnnounced(turns, made, commit),
      );
      found.push(...same.map(({ oid }) => ({ commit: oid, part, made })));
    }
  }
  return found;
}

type Span = [number, number];

/** The parts that made commits while these were written, the latest first. */
function partsAround(db: Database, commits: readonly CodeCommit[]): Artifact[] {
  const times = commits.flatMap(({ authoredAt }) => (authoredAt < 1e14 ? authoredAt : [])).sort((a, b) => a - b);
  if (times.length === 0) return [];
  const span = [(times[0] as number) - NEAR_MS, (times.at(-1) as number) + NEAR_MS];
  const from = `FROM (SELECT json FROM items WHERE digest IN (SELECT subject FROM facets WHERE facet = 'made')
    AND json ->> 'sourceUpdatedAt' >= ? AND json ->> 'sourceCreatedAt' <= ? GROUP BY digest ORDER BY clock DESC)`;
  const limits = span.map((time) => new Date(time).toISOString());
  return db.rows<[Artifact]>("json(json)", from, limits).flat();
}

/** A script can make two commits in a second, so the author and the time are not enough. */
function isRewrite(old: CodeCommit, now: CodeCommit): boolean {
  if (old.email !== now.email || old.authoredAt !== now.authoredAt) return false;
  if (old.parents.includes(now.oid) || now.parents.includes(old.oid)) return false;
  const filesOf = ({ files }: CodeCommit): string => files.map(({ path }) => path).join("\0");
  return subjectOf(old.message) === subjectOf(now.message) || (old.files.length > 0 && filesOf(old) === filesOf(now));
}

/** Where the original is not in this clone: git announced this subject, from a command that ran at the author's time. */
function isAnnounced(turns: readonly StoredTurn[], made: string, { message, authoredAt }: CodeCommit): boolean {
  const at = turns.findIndex(({ commit }) => commit === made);
  const result = turns[at];
  if (!result?.text.split("\n").some((line) => line.trimEnd().endsWith(` ${made}] ${subjectOf(message)}`)))
    return false;
  const call = turns.slice(0, at).findLast(({ role }) => role === "call") ?? result;
  return authoredAt + SLACK_MS >= Date.parse(call.time ?? "") && authoredAt <= Date.parse(result.time ?? "");
}
