import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { GottaError } from "../core/errors.js";
import { makeDirectory } from "../core/files.js";
import { mapPooled } from "../core/pool.js";
import { writerName } from "../gitstore/names.js";
import type { Objects } from "../gitstore/objects.js";
import { SNAPSHOTS, workTreeOf } from "../gitstore/snapshot/folder.js";
import { absorbSnapshots, readSnapshot, writeSnapshot } from "../gitstore/snapshot/snapshot.js";
import { createBundle } from "../gitstore/sync/bundle.js";
import type { Outgoing } from "../gitstore/sync/push.js";
import { listHeads } from "../gitstore/sync/tracking.js";
import { type Head, openTip } from "../gitstore/tips.js";
import type { Session } from "./session.js";

/** Sees what would leave, and throws to refuse it. */
export type Gate = (outgoing: readonly Outgoing[], to: { label: string; objects?: Objects }) => Promise<void>;

/** Writes the session to the work tree, after taking in what the snapshot there already has. */
export async function takeSnapshot(session: Session, gate: Gate): Promise<{ folder: string; changed: string[] }> {
  const { store } = session;
  const workTree = workTreeOf(store.repo);
  const refused = (await absorbSnapshots(store, session.id)).results.find(({ error }) => error);
  if (refused?.error) {
    const message = `the snapshot of ${writerName(refused)} in the work tree cannot be read: ${refused.error.message}`;
    throw new GottaError(refused.error.code, message, {
      hint: "Restore or remove that file, and run the command again.",
    });
  }
  const draft = store.draft();
  const outgoing = await mapPooled(nonEmpty(session, await session.existingHeads()), 4, async (head) => {
    return {
      tip: await openTip(draft, head),
      base: (await readSnapshot(store, draft, workTree, head))?.tree,
      withoutHistory: true,
    };
  });
  await gate(outgoing, { label: "this branch", objects: draft });
  const changed: string[] = [];
  for (const { tip } of outgoing) changed.push(...(await writeSnapshot(store, draft, workTree, tip, tip.tree)));
  return { folder: `${SNAPSHOTS}/${session.id}`, changed };
}

/** Makes a git bundle of the session, or of all, and hands it to `deliver` once it has passed the gate. */
export async function exportBundle(
  session: Session,
  all: boolean,
  gate: Gate,
  deliver: (path: string) => Promise<void>,
): Promise<string[]> {
  const { store } = session;
  const wanted = nonEmpty(session, all ? await listHeads(store) : await session.existingHeads());
  // In the cache, so that a forget also takes the copy that an interrupted export leaves.
  makeDirectory(store.cachePath());
  const folder = mkdtempSync(store.cachePath("bundle-"));
  try {
    // The gate sees the tips that are in the file, not ones that a writer has moved since.
    const heads = await createBundle(store, wanted, join(folder, "bundle"));
    await gate(
      await mapPooled(heads, 8, async (head) => ({ tip: await openTip(store.objects, head), base: undefined })),
      { label: "the bundle" },
    );
    await deliver(join(folder, "bundle"));
    return heads.map(writerName);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function nonEmpty(session: Session, heads: Head[]): Head[] {
  if (heads.length > 0) return heads;
  throw new GottaError("nothing-to-push", `session ${session.id} is empty`, {
    hint: "See the sessions with: gotta session list",
  });
}
