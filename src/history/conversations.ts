import type { Database } from "../catalog/database.js";
import { facetsWith, under } from "../catalog/facets.js";
import { groupBy } from "../core/collections.js";
import type { Artifact } from "../evidence/manifest.js";
import { detailsOf } from "../evidence/transcript.js";
import { checkedOut } from "../gitstore/code/head.js";
import { type CodeCommit, log } from "../gitstore/code/log.js";
import type { Repository } from "../gitstore/repository.js";
import type { Store } from "../gitstore/store.js";
import { artifactByDigest } from "../memory/sources.js";
import { type Made, remadeCommits } from "./remade.js";

/** A part of a conversation that probably led to a commit. */
export interface Lead {
  artifact: Artifact;
  /** `commit-id`: the part shows the commit being made. `edits`: it changed the commit's files just before. */
  basis: "commit-id" | "edits";
  /** The time in which those edits were made, for each file. */
  files: Map<string, [from: number, to: number]>;
  /** The id by which the part knows the commit. */
  made?: string;
}

/** A commit's time has no fraction of a second. */
const SLACK_MS = 999;
/** An edit that waits longer for a commit was probably thrown away. */
const LONGEST_WAIT_MS = 7 * 86_400_000;
const MOST_PATHS = 200;

/**
 * An edit belongs to the next commit that changed its file. That goes by the author's time, which a rebase keeps.
 * `paths` are the files or folders that the question is about.
 */
export async function conversationsBehind(
  db: Database,
  store: Store,
  commits: readonly CodeCommit[],
  paths: readonly string[] = [""],
): Promise<Map<string, Lead[]>> {
  const leads = new Map<string, Lead[]>();
  if (db.all("SELECT 1 FROM facets WHERE facet IN ('edit', 'made') LIMIT 1").length === 0) return leads;
  const leadOf = (commit: string, digest: string): Lead | undefined => {
    const known = leads.get(commit)?.find(({ artifact }) => artifact.digest === digest);
    const artifact = known ? undefined : artifactByDigest(db, digest);
    if (artifact) leads.set(commit, [...(leads.get(commit) ?? []), { artifact, basis: "edits", files: new Map() }]);
    return known ?? (artifact && leads.get(commit)?.at(-1));
  };

  const asked = new Set<string>(commits.map(({ oid }) => oid));
  const times = commits.map(({ authoredAt }) => authoredAt).sort((a, b) => a - b);
  const edits = editsIn(db, paths, (times[0] ?? 0) - LONGEST_WAIT_MS, (times.at(-1) ?? 0) + SLACK_MS);
  const named = commitsNamed(db, commits);
  const placed = new Set<string>(named.flatMap(({ commit, made }) => [commit, made]));
  const unnamed = commits.filter(({ oid }) => !placed.has(oid));
  const [changes, remade] = await Promise.all([
    changesSince(store.repo, commits, edits),
    remadeCommits(db, store, unnamed, placed),
  ]);
  for (const { path, digest, from, to } of edits) {
    for (const { oid, authoredAt } of changes.get(path) ?? []) {
      if (authoredAt + SLACK_MS < from) continue;
      const files = asked.has(oid) && authoredAt - to <= LONGEST_WAIT_MS ? leadOf(oid, digest)?.files : undefined;
      const [first, last] = files?.get(path) ?? [from, to];
      files?.set(path, [Math.min(first, from), Math.max(last, to)]);
      if (authoredAt + SLACK_MS >= to) break;
    }
  }

  for (const { commit, part, made } of [...named, ...remade]) {
    const lead = leadOf(commit, part.digest);
    if (lead) Object.assign(lead, { basis: "commit-id", made });
  }
  return leads;
}

function commitsNamed(db: Database, commits: readonly CodeCommit[]): Made[] {
  const byPrefix = groupBy(commits, ({ oid }) => oid.slice(0, 7));
  return facetsWith(db, "made", [...byPrefix.keys()]).flatMap(({ value, subject }) => {
    const part = artifactByDigest(db, subject);
    return (byPrefix.get(value) ?? []).flatMap(({ oid }) => {
      const made = part && detailsOf(part).commits.find((id) => oid.startsWith(id));
      return part && made ? [{ commit: oid, part, made }] : [];
    });
  });
}

/** The other way round: the commits of the checked-out history that a part led to, newest first. */
export async function commitsAfter(db: Database, store: Store, part: Artifact): Promise<CodeCommit[]> {
  const { commit: head } = await checkedOut(store);
  const since = Math.floor(((Date.parse(part.sourceCreatedAt ?? "") || 0) - SLACK_MS) / 1000);
  const later = await log(store.repo, { options: [`--max-age=${Math.max(since, 0)}`], revisions: head ? [head] : [] });
  const paths = [...new Set(detailsOf(part).edits.map(([path]) => path))];
  const leads = await conversationsBehind(db, store, later, paths);
  return later.filter(({ oid }) => leads.get(oid)?.some(({ artifact }) => artifact.digest === part.digest));
}

interface Edit {
  path: string;
  digest: string;
  from: number;
  to: number;
}

function editsIn(db: Database, paths: readonly string[], earliest: number, latest: number): Edit[] {
  return paths.flatMap((wanted) => {
    const { sql, values } = under("value", wanted);
    const from = `FROM facets WHERE facet = 'edit' AND ${sql} AND subject ->> 2 >= ? AND subject ->> 1 <= ?`;
    return db
      .rows<[string, [string, number, number]]>("value, json(subject)", from, [...values, earliest, latest])
      .map(([path, [digest, from, to]]) => ({ path, digest, from, to }));
  });
}

/** For each edited file, the commits up to these that changed it, oldest first. */
async function changesSince(
  repo: Repository,
  commits: readonly CodeCommit[],
  edits: readonly Edit[],
): Promise<Map<string, CodeCommit[]>> {
  if (edits.length === 0) return new Map();
  const since = Math.floor((edits.reduce((least, { from }) => Math.min(least, from), Infinity) - SLACK_MS) / 1000);
  const edited = [...new Set(edits.map(({ path }) => path))];
  const history = await log(repo, {
    options: [`--max-age=${Math.max(since, 0)}`, "--name-status", "--no-renames", "--full-history", "--ignore-missing"],
    revisions: commits.map(({ oid }) => oid),
    paths: edited.length <= MOST_PATHS ? edited : [],
  });
  const changes = history
    .reverse()
    .sort((a, b) => a.authoredAt - b.authoredAt)
    .flatMap((commit) => commit.files.map(({ path }) => ({ path, commit })));
  return new Map(
    [...groupBy(changes, ({ path }) => path)].map(([path, all]) => [path, all.map(({ commit }) => commit)]),
  );
}
