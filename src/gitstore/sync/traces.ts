import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { codeOf, GottaError } from "../../core/errors.js";
import { readIfPresent, removeFile } from "../../core/files.js";
import { mapPooled } from "../../core/pool.js";
import { Tombstones } from "../format/tombstones.js";
import { runGit } from "../git.js";
import { isDead } from "../locks.js";
import { type Oid, parseWriter, refOf, SESSION_REFS, TRACKING_REFS, type Writer, writerName } from "../names.js";
import type { Store } from "../store.js";
import { currentTip } from "../tips.js";
import { listFiles } from "../trees.js";
import { knownRemotes, noteStale } from "./destinations.js";

/** After records were forgotten in these refs, removes all else here that could quote or reach them. */
export async function dropTraces(store: Store, writers: readonly Writer[]): Promise<void> {
  dropCache(store);
  await dropCopies(store, writers);
  await dropProposals(store, writers);
  releasePacks(store);
}

/** A view can make a file there while the folder is emptied, and Node's own retries do not list it again. */
function dropCache(store: Store, tries = 5): void {
  try {
    rmSync(store.cachePath(), { recursive: true, force: true, maxRetries: 3 });
  } catch (error) {
    if (codeOf(error) !== "ENOTEMPTY" || tries === 1) throw error;
    dropCache(store, tries - 1);
  }
}

/** A fetch that was killed leaves its pack marked as one to keep, and `git gc` then never drops anything from it. */
function releasePacks({ repo }: Store): void {
  const folder = join(repo.commonDir, "objects", "pack");
  for (const name of existsSync(folder) ? readdirSync(folder) : []) {
    const mark = name.endsWith(".keep") ? readIfPresent(join(folder, name))?.toString() : undefined;
    const [, pid, host] = /^(?:fetch|receive)-pack (\d+) on (\S+)/.exec(mark ?? "") ?? [];
    if (pid && isDead(`${pid} ${host}`)) removeFile(join(folder, name));
  }
}

/** What a model proposed from this ref's evidence: a file for each piece of evidence, named by its digest. */
export function proposalsFolder(store: Store, { session, actor }: Writer): string {
  return store.localPath("proposals", session, actor);
}

async function dropProposals(store: Store, writers: readonly Writer[]): Promise<void> {
  for (const writer of writers) {
    const folder = proposalsFolder(store, writer);
    if (!existsSync(folder)) continue;
    const tip = await currentTip(store, writer);
    const paths = tip ? (await listFiles(store.objects, tip.tree, "content")).keys() : [];
    const kept = new Set([...paths].map((path) => path.slice(-64)));
    for (const name of readdirSync(folder)) if (!kept.has(name)) rmSync(join(folder, name), { force: true });
  }
}

/** Deletes the fetched copies of these refs that lack a tombstone, and empties every reflog that could reach one. */
export async function dropCopies(store: Store, writers: readonly Writer[]): Promise<void> {
  const { repo } = store;
  const remotes = knownRemotes(store);
  // With a branch prefix, git keeps copies of its own among the remote's branches.
  const asBranches = remotes
    .filter(({ prefix }) => prefix !== SESSION_REFS)
    .map(({ target, prefix }) => prefix.replace("refs/heads/", `refs/remotes/${target}/`));
  const names = new Set(writers.map(writerName));
  const copies = [...(await store.backend.listRefs([TRACKING_REFS, ...asBranches]))].flatMap(([ref, oid]) => {
    const writer = parseWriter(ref.split("/").slice(-2).join("/"));
    return writer && names.has(writerName(writer)) ? [{ ...writer, ref, oid }] : [];
  });
  const stale = (
    await mapPooled(copies, 8, async (copy) => ((await lacksTombstones(store, copy, copy.oid)) ? [copy] : []))
  ).flat();
  for (const remote of remotes) {
    noteStale(
      store,
      remote,
      stale.filter(({ ref }) => ref.startsWith(remote.tracking)).map(({ session }) => session),
    );
  }
  if (repo.backend === "js") {
    if (stale.length > 0)
      store.options.warn("without git, the fetched copies under refs/gotta-remotes/ stay until the next push");
    return;
  }
  if (stale.length > 0) {
    await store.transact(async () => {
      const current = await mapPooled(stale, 8, async ({ ref, oid }) =>
        (await store.backend.resolve(ref)) === oid ? [{ ref, from: oid, to: undefined }] : [],
      );
      return { updates: current.flat(), result: undefined };
    });
  }
  if (asBranches.length > 0 || mayHaveReflogs(store)) {
    const kept = copies.filter((copy) => !stale.includes(copy)).map(({ ref }) => ref);
    await runGit(repo.place, ["reflog", "expire", "--expire=all", ...kept, ...writers.map(refOf)]);
  }
}

/** git goes on writing a reflog that exists, whatever the setting is now. A reftable hides whether one does. */
function mayHaveReflogs({ repo }: Store): boolean {
  return [`logs/${SESSION_REFS}`, `logs/${TRACKING_REFS}`, "reftable"].some((path) =>
    existsSync(join(repo.commonDir, path)),
  );
}

/** Whether the commit `other` has not heard of something that the local ref has forgotten. */
export async function lacksTombstones(store: Store, writer: Writer, other: Oid): Promise<boolean> {
  const { objects } = store;
  try {
    const ours = await Tombstones.of(objects, (await currentTip(store, writer))?.tree);
    return (
      ours.all.length > 0 &&
      ours.missingFrom(await Tombstones.of(objects, (await objects.commit(other)).tree)).length > 0
    );
  } catch (error) {
    if (error instanceof GottaError) return false;
    throw error;
  }
}
