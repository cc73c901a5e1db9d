import { groupBy } from "../core/collections.js";
import { GottaError } from "../core/errors.js";
import type { Removal } from "../gitstore/forget.js";
import { TOMBSTONE_STREAM } from "../gitstore/format/tombstones.js";
import { type SessionId, TRACKING_REFS } from "../gitstore/names.js";
import { listSnapshots, SNAPSHOTS } from "../gitstore/snapshot/folder.js";
import type { Store } from "../gitstore/store.js";
import { destinations, knownRemotes, staleOn } from "../gitstore/sync/destinations.js";
import { withoutCredentials } from "../gitstore/sync/remotes.js";
import { standings } from "../gitstore/sync/standing.js";
import { listHeads, trackedIn } from "../gitstore/sync/tracking.js";
import { lastWrite, type Tip } from "../gitstore/tips.js";
import { findLines } from "./find-record.js";
import { liveSessions } from "./overview.js";

export interface DeletedSession {
  session: string;
  actors: string[];
  records: number;
  updatedAt: string;
}

export interface DeletionPlan {
  removals: Removal[];
  sessions: DeletedSession[];
}

/** Where copies of some sessions are, that forgetting here does not change. */
export interface Copies {
  /** `arrived` is false if the remote had none of the records when it was last pushed to or pulled from. */
  remotes: { remote: string; session: string; arrived: boolean }[];
  snapshots: string[];
}

export async function planDeletion(store: Store, session: SessionId): Promise<DeletionPlan> {
  const live = await liveSessions(store, await listHeads(store, session));
  if (live.size > 0) return plan(store, [...live.values()].flat());
  throw new GottaError("unknown-session", `there is no session named ${session}`, {
    hint: "See the sessions with: gotta session list",
  });
}

/** The sessions to which no actor has written since `before`. */
export async function planPruning(store: Store, before: number): Promise<DeletionPlan> {
  const live = await liveSessions(store, await listHeads(store));
  return plan(store, [...live.values()].filter((tips) => tips.every((tip) => lastWrite(tip) < before)).flat());
}

/** Names records and no digests, so the same page can be read into a later session of that name. */
async function plan(store: Store, tips: readonly Tip[]): Promise<DeletionPlan> {
  const removals: Removal[] = [];
  for (const tip of tips) {
    const lines = await findLines(store, [tip], ({ stream }) => stream !== TOMBSTONE_STREAM);
    removals.push({ session: tip.session, actor: tip.actor, records: lines.map(({ id }) => id), digests: [] });
  }
  const counts = groupBy(removals, ({ session }) => session);
  const sessions = [...groupBy(tips, ({ session }) => session)].map(([session, own]) => ({
    session,
    actors: own.map(({ actor }) => actor),
    records: (counts.get(session) ?? []).reduce((sum, { records }) => sum + records.length, 0),
    updatedAt: new Date(Math.max(...own.map(lastWrite))).toISOString(),
  }));
  return { removals, sessions };
}

export async function copiesOf(store: Store, removals: readonly Removal[]): Promise<Copies> {
  const sessions = [...new Set(removals.map(({ session }) => session))];
  const [known, pushed] = [await standings(store, await listHeads(store), false), destinations(store)];
  const snapshots = new Set(listSnapshots(store.repo.workTree).writers.map(({ session }) => session));
  const spared = await sparedOn(store, removals);
  return {
    remotes: sessions.flatMap((session) => {
      const names = [
        ...(known.get(session) ?? []).map(({ remote }) => remote),
        ...(pushed.get(session) ?? []).map(withoutCredentials),
      ];
      return [...new Set(names)].map((remote) => ({ remote, session, arrived: !spared.has(`${remote} ${session}`) }));
    }),
    snapshots: sessions.filter((session) => snapshots.has(session)).map((session) => `${SNAPSHOTS}/${session}`),
  };
}

/** "<remote> <session>" for each fetched copy of a session that has none of the records. */
async function sparedOn(store: Store, removals: readonly Removal[]): Promise<Set<string>> {
  const refs = await store.backend.listRefs([TRACKING_REFS]);
  const ids = new Set(removals.flatMap(({ records }) => records));
  const spared = new Set<string>();
  for (const remote of knownRemotes(store)) {
    // An earlier forget has dropped the copies of these.
    const unknown = staleOn(store, remote);
    const copies = groupBy(trackedIn(refs, remote).tracked, ({ session }) => session);
    for (const session of new Set(removals.map((removal) => removal.session))) {
      const heads = unknown.includes(session) ? undefined : copies.get(session);
      if (heads && (await findLines(store, heads, ({ id }) => ids.has(id))).length === 0)
        spared.add(`${remote.label} ${session}`);
    }
  }
  return spared;
}
