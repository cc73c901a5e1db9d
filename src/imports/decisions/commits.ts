import { groupBy } from "../../core/collections.js";
import { pathWithin } from "../../core/paths.js";
import { checkedOut } from "../../gitstore/code/head.js";
import { type CodeCommit, log } from "../../gitstore/code/log.js";
import { visitPatches } from "../../gitstore/code/patches.js";
import type { Oid } from "../../gitstore/names.js";
import type { Store } from "../../gitstore/store.js";
import { linkRecord } from "../../history/link.js";
import { importKey } from "../../session/imported.js";
import type { Piece } from "../batches.js";
import type { Entry } from "./entries.js";
import type { Known } from "./known.js";

/** The commit that each file names, where it is in this repository. */
export async function namedCommits({ repo }: Store, entries: readonly Entry[]): Promise<Map<Entry, CodeCommit>> {
  const naming = repo.backend === "git" ? entries.filter(({ id, decision }) => id && decision.commit) : [];
  const revisions = naming.map(({ decision }) => `${decision.commit}^{commit}`);
  const commits = await log(repo, { options: ["--no-walk=unsorted", "--ignore-missing"], revisions });
  return new Map(
    naming.flatMap((entry) => {
      const commit = commits.find(({ oid }) => oid.startsWith(entry.decision.commit as string));
      return commit ? [[entry, commit] as const] : [];
    }),
  );
}

/** The commit that added each file below `folder`, by its path in the repository. */
export async function addingCommits(store: Store, folder: string): Promise<Map<string | undefined, CodeCommit>> {
  const { repo } = store;
  const path = repo.backend === "git" && repo.workTree && pathWithin(repo.workTree, folder);
  const { commit } = await checkedOut(store);
  if (!path || !commit) return new Map();
  const options = ["--name-status", "--no-renames", "--diff-filter=A"];
  const commits = await log(repo, { options, revisions: [commit], paths: [folder] });
  return new Map(commits.flatMap((adding) => adding.files.map((file) => [file.path, adding] as const)));
}

/** The links that have not been made yet. They have keys of their own, since a commit may be fetched later. */
export async function linksFor(
  { repo }: Store,
  named: ReadonlyMap<Entry, CodeCommit>,
  known: Known,
): Promise<Map<Oid, Piece>> {
  const keyOf = ([{ id }, { oid }]: [Entry, CodeCommit]): string => importKey("link", id as string, oid);
  const isWanted = (pair: [Entry, CodeCommit]): boolean =>
    !known.has(keyOf(pair)) && (pair[0].source !== undefined || !pair[0].seal);
  const byCommit = groupBy([...named].filter(isWanted), ([, { oid }]) => oid);
  const pieces = new Map<Oid, Piece>();
  const add: Parameters<typeof visitPatches>[2] = (oid, patch) => {
    const pairs = byCommit.get(oid) ?? [];
    const commit = pairs[0]?.[1];
    if (!commit) return;
    const record = linkRecord(commit, patch, { memories: pairs.map(([{ id }]) => id) });
    const original = { time: new Date(commit.authoredAt).toISOString() };
    pieces.set(oid, {
      origin: importKey("links"),
      keys: pairs.map(keyOf),
      records: [{ ...record, original, noun: "link" }],
    });
  };
  if (byCommit.size > 0) await visitPatches(repo, [...byCommit.keys()], add);
  // A merge or an empty commit has no patch.
  for (const oid of byCommit.keys()) if (!pieces.has(oid)) add(oid, []);
  return pieces;
}
