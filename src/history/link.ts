import { join } from "node:path";
import { groupBy } from "../core/collections.js";
import { readIfPresent } from "../core/files.js";
import type { NewRecord } from "../gitstore/append.js";
import { type CodeCommit, commitsById, subjectOf } from "../gitstore/code/log.js";
import { type FilePatch, visitPatches } from "../gitstore/code/patches.js";
import { isSlug, type Oid } from "../gitstore/names.js";
import type { Repository } from "../gitstore/repository.js";
import type { Store } from "../gitstore/store.js";
import { LINK_STREAM, type Linked } from "../session/links.js";
import { asOid } from "../session/memories.js";
import { readRecords, type Session } from "../session/session.js";
import { appendLines, markLinked, readLines, type Unlinked } from "../session/worktree-state.js";
import { fingerprintOf } from "./fingerprint.js";
import { keysIn } from "./trailers.js";

/** Keeps a record well under the limit for one line. */
const NAMES_PER_LINK = 2000;

export async function patchesOf(repo: Repository, commits: readonly Oid[]): Promise<Map<Oid, FilePatch[]>> {
  const patches = new Map<Oid, FilePatch[]>();
  await visitPatches(repo, commits, (commit, files) => patches.set(commit, files));
  return patches;
}

export function linkedOf(items: readonly Unlinked[]): Linked {
  const names = (wanted: Unlinked["kind"]): string[] => [
    ...new Set(items.filter(({ kind }) => kind === wanted).map(({ name }) => name)),
  ];
  return { evidence: names("evidence"), memories: names("memories") };
}

export function linkRecord(commit: CodeCommit, patch: readonly FilePatch[], fields: object): NewRecord {
  const { oid, message, authoredAt } = commit;
  // Earlier ids in an amended message belong to earlier links.
  const keys = keysIn(message).slice(-1);
  const all = {
    commit: oid,
    subject: subjectOf(message).slice(0, 200),
    authoredAt,
    keys,
    ...fields,
    ...fingerprintOf(patch),
  };
  return {
    stream: LINK_STREAM,
    type: "link",
    fields: Object.fromEntries(Object.entries(all).filter(([, value]) => !Array.isArray(value) || value.length > 0)),
  };
}

export async function link(
  session: Session,
  commit: CodeCommit,
  patch: readonly FilePatch[],
  linked: Linked,
  extra: { branch?: string | undefined; after?: number } = {},
): Promise<void> {
  const count = Math.ceil(Math.max(linked.evidence.length, linked.memories.length) / NAMES_PER_LINK);
  const records = Array.from({ length: count }, (_, index) => {
    const part = (names: string[]): string[] => names.slice(index * NAMES_PER_LINK, (index + 1) * NAMES_PER_LINK);
    return linkRecord(commit, patch, {
      branch: extra.branch,
      evidence: part(linked.evidence),
      memories: part(linked.memories),
    });
  });
  await session.append(records, { background: true, after: extra.after });
  watchCommits(session.store, [commit.oid], `${session.id}/${session.who.actor}`);
  await markLinked(session.store.repo, session.id, [...linked.evidence, ...linked.memories]);
}

/** Takes `linked` away from a commit, or with none given, all that it has: recorded, inherited or inferred. */
export async function unlink(session: Session, commit: Oid, linked: Linked | undefined, after: number): Promise<void> {
  await session.append([{ stream: LINK_STREAM, type: "unlink", fields: { commit, ...(linked ?? { all: true }) } }], {
    background: true,
    after,
  });
}

/** Asks the post-rewrite hook to start gotta for these commits. It looks them up in the shell. */
export function watchCommits(store: Store, commits: readonly Oid[], writer = "-"): void {
  appendLines(
    store.localPath("linked"),
    commits.map((commit) => `${commit} ${writer}`),
  );
}

export interface Rewrite {
  old: Oid;
  now: CodeCommit;
}

/** What git handed the post-rewrite hook, without the commits that a rebase dropped, which it maps to a neighbour. */
export async function trueRewrites(repo: Repository, command: string, input: string): Promise<Rewrite[]> {
  const pairs = input.split("\n").flatMap((line) => {
    const [old, now] = line.trim().split(" ").map(asOid);
    return old && now ? [{ old, now }] : [];
  });
  const commits = new Map(
    (await commitsById(repo, [...new Set(pairs.flatMap(({ old, now }) => [old, now]))])).map((commit) => [
      commit.oid,
      commit,
    ]),
  );
  const state = (name: string): string =>
    ["rebase-merge", "rebase-apply"].map((folder) => readIfPresent(join(repo.gitDir, folder, name)) ?? "").join("");
  const steps = [...state("done").matchAll(/^(\w+)(?: -[Cc])? ([0-9a-f]{7,})/gm)];
  const stepOf = (old: Oid): string => steps.find(([, , oid]) => old.startsWith(oid as string))?.[1] ?? "pick";
  const onto = state("onto").trim();

  return [...groupBy(pairs, ({ now }) => now).values()].flatMap((group) =>
    group.flatMap(({ old, now }, index) => {
      const [before, after] = [commits.get(old), commits.get(now)];
      if (!before || !after || old === now) return [];
      const sameAuthorship = before.email === after.email && before.authoredAt === after.authoredAt;
      const replayed = index === 0 && now !== onto && (sameAuthorship || /^e/.test(stepOf(old)));
      return command === "amend" || /^[fs]/.test(stepOf(old)) || replayed ? [{ old, now: after }] : [];
    }),
  );
}

/** Records each rewrite of a linked commit, in the ref that holds the link. */
export async function recordRewrites(
  store: Store,
  rewrites: readonly Rewrite[],
  open: (writer: string) => Promise<Session>,
): Promise<void> {
  const olds = new Map(rewrites.map((rewrite) => [rewrite.old as string, rewrite]));
  const wanted = [...new Set(readLines(store.localPath("linked")))].flatMap((line) => {
    const [old = "", writer = ""] = line.split(" ");
    const rewrite = olds.get(old);
    return rewrite && writer.split("/").every(isSlug) ? [{ ...rewrite, writer }] : [];
  });
  const patches = await patchesOf(store.repo, [...new Set(wanted.map(({ now }) => now.oid))]);
  for (const [writer, own] of groupBy(wanted, ({ writer }) => writer)) {
    const session = await open(writer);
    // A session that was deleted since must not come back for this.
    if (
      (
        await readRecords(
          store,
          await session.heads(),
          LINK_STREAM,
          own.map(({ old }) => old),
        )
      ).length === 0
    )
      continue;
    const targets = groupBy(own, ({ now }) => now);
    const records = [...targets].map(([now, group]) =>
      linkRecord(now, patches.get(now.oid) ?? [], { rewrites: group.map(({ old }) => old) }),
    );
    await session.append(records, { background: true });
    watchCommits(
      store,
      [...targets.keys()].map(({ oid }) => oid),
      writer,
    );
  }
}
