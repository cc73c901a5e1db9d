import { compareText, groupBy } from "../../core/collections.js";
import { GottaError } from "../../core/errors.js";
import { mapPooled } from "../../core/pool.js";
import type { RefUpdate } from "../backend/backend.js";
import { spreadTombstones } from "../forget.js";
import { mergeTrees } from "../format/merge.js";
import { nextClock } from "../format/records.js";
import { type Tombstone, Tombstones } from "../format/tombstones.js";
import { type Oid, refOf, writerName } from "../names.js";
import type { Draft } from "../objects.js";
import type { Store } from "../store.js";
import { currentTip, type Head, isAncestor, openTip, type Tip } from "../tips.js";
import { countChanges } from "./changes.js";
import { Cleanup } from "./cleanup.js";
import { verifyTree } from "./verify.js";

/** What came of one incoming tip. `oid` is empty where a ref changed, or was refused, without a commit coming for it. */
export interface Absorbed extends Head {
  status: "new" | "updated" | "merged" | "unchanged" | "refused";
  /** Records gained, and records removed by tombstones that arrived. */
  added: number;
  forgotten: number;
  tombstones: Tombstone[];
  /** The incoming tip holds something forgotten, so it is no ancestor of the result and must be replaced. */
  outdated: boolean;
  error?: GottaError;
}

const NOTHING = { added: 0, forgotten: 0, tombstones: [], outdated: false };

/** Verifies tips from elsewhere and merges them into the local refs, all in one transaction. */
export async function absorb(store: Store, incoming: readonly Head[]): Promise<Absorbed[]> {
  const settled: Absorbed[] = [];
  const verified: Tip[] = [];
  await mapPooled(incoming, 8, async (head) => {
    try {
      if ((await store.backend.resolve(refOf(head))) === head.oid) settled.push(outcome(head, "unchanged"));
      else verified.push(await verifyIncoming(store, head));
    } catch (error) {
      settled.push(refusal(head, error));
    }
  });
  if (verified.length > 0) settled.push(...(await mergeAndClean(store, verified)));
  // Unchanged sessions too: an earlier command may have been killed between the merge and this.
  const sessions = [...new Set(settled.filter(({ error }) => !error).map(({ session }) => session))];
  const spread = sessions.length > 0 ? await spreadTombstones(store, sessions) : [];
  for (const { tombstones, forgotten, ...writer } of spread) {
    const own = settled.filter((result) => writerName(result) === writerName(writer) && !result.error);
    for (const result of own)
      Object.assign(result, {
        outdated: true,
        forgotten: result.forgotten + forgotten,
        tombstones: [...result.tombstones, ...tombstones],
      });
    if (own.length === 0) settled.push({ ...outcome({ ...writer, oid: "" as Oid }, "updated"), forgotten, tombstones });
  }
  return settled.sort((a, b) => compareText(writerName(a), writerName(b)));
}

/** Opens a tip from elsewhere, and checks all that it has beyond the local ref. */
export async function verifyIncoming(store: Store, head: Head): Promise<Tip> {
  const theirs = await openTip(store.objects, head);
  const ours = await currentTip(store, head);
  for (const path of await verifyTree(store.objects, theirs.tree, ours?.tree)) {
    store.options.warn(`${writerName(head)}: ${path} has a malformed line, which is kept and skipped`);
  }
  return theirs;
}

async function mergeAndClean(store: Store, tips: readonly Tip[]): Promise<Absorbed[]> {
  const cleanup = new Cleanup(store);
  const merged = await store.transact(async (draft) => {
    const plan = await mergeAll(store, draft, tips);
    cleanup.note(
      plan.result.flatMap(({ session, actor, forgotten, tombstones: [first] }) =>
        forgotten > 0 && first ? { session, actor, tombstone: first.id, records: [] } : [],
      ),
    );
    return plan;
  });
  if (cleanup.refs.length > 0) await cleanup.finish();
  return merged;
}

async function mergeAll(
  store: Store,
  draft: Draft,
  tips: readonly Tip[],
): Promise<{ updates: RefUpdate[]; result: Absorbed[] }> {
  const updates: RefUpdate[] = [];
  const result: Absorbed[] = [];
  await mapPooled([...groupBy(tips, refOf)], 8, async ([ref, group]) => {
    const start = await currentTip(store, group[0] as Tip, draft);
    let ours = start;
    for (const theirs of group) {
      try {
        const { tip, status, outdated } = await combine(store, draft, ours, theirs);
        const changes = await countChanges(draft, ours?.tree, tip.tree);
        const [known, now] = [await Tombstones.of(draft, ours?.tree), await Tombstones.of(draft, tip.tree)];
        const tombstones = ours ? now.missingFrom(known) : [];
        const forgotten = tombstones.length > 0 ? changes.removed : 0;
        result.push({ ...outcome(theirs, status), added: changes.added, forgotten, tombstones, outdated });
        ours = tip;
      } catch (error) {
        result.push(refusal(theirs, error));
      }
    }
    if (ours?.oid !== start?.oid) updates.push({ ref, from: start?.oid, to: ours?.oid });
  });
  return { updates, result };
}

async function combine(
  store: Store,
  draft: Draft,
  ours: Tip | undefined,
  theirs: Tip,
): Promise<{ tip: Tip; status: Absorbed["status"]; outdated: boolean }> {
  if (!ours) return { tip: theirs, status: "new", outdated: false };
  const { tree, clean } = await mergeTrees(draft, ours.tree, theirs.tree);
  const outdated = !clean[1];
  if (tree === ours.tree && (outdated || (await isAncestor(draft, theirs, ours)))) {
    return { tip: ours, status: "unchanged", outdated };
  }
  // Records live in the tree, not in the history, so a tip that has them all can simply be adopted.
  if (tree === theirs.tree) return { tip: theirs, status: tree === ours.tree ? "unchanged" : "updated", outdated };

  const parents = [ours, theirs].filter((_, side) => clean[side]).map((tip) => tip.oid);
  const clock = nextClock(0, Math.max(ours.clock, theirs.clock));
  const oid = await store.commit(draft, { tree, parents, clock, subject: "merge" });
  return { tip: { ...ours, oid, tree, parents, clock }, status: tree === ours.tree ? "unchanged" : "merged", outdated };
}

function outcome({ session, actor, oid }: Head, status: Absorbed["status"]): Absorbed {
  return { session, actor, oid, status, ...NOTHING };
}

export function refusal(head: Head, error: unknown): Absorbed {
  if (!(error instanceof GottaError)) throw error;
  return { ...outcome(head, "refused"), error };
}
