import type { SessionId } from "../names.js";
import type { Store } from "../store.js";
import { type Absorbed, absorb } from "./absorb.js";
import type { Remote } from "./remotes.js";
import { markSeen, scopeOf, trackedIn } from "./tracking.js";
import { fetchSessions, isPartialClone } from "./transport.js";

export interface Pulled {
  results: Absorbed[];
  /** Refs on the remote whose names are not `<session>/<actor>`. */
  badNames: string[];
}

/** Fetches one session or all from `remote`, and merges each ref that passes verification. */
export async function pull(store: Store, remote: Remote, session?: SessionId): Promise<Pulled> {
  await fetchSessions(store.repo, remote, { session });
  const pulled = await absorbTracked(store, remote, session);
  const incomplete = pulled.results.filter((result) => result.error?.code === "missing-object");
  if (incomplete.length === 0 || !isPartialClone(store.repo, remote)) return pulled;

  // A filtered `git fetch` brought the commits without their files, and git now thinks that it has both.
  await fetchSessions(store.repo, remote, { session, refetch: true });
  const complete = pulled.results.filter((result) => !incomplete.includes(result));
  return { ...pulled, results: [...complete, ...(await absorb(store, incomplete))] };
}

async function absorbTracked(store: Store, remote: Remote, session?: SessionId): Promise<Pulled> {
  const { tracked, badNames } = trackedIn(await store.backend.listRefs([remote.tracking + scopeOf(session)]), remote);
  const results = await absorb(store, tracked);
  markSeen(store, [...tracked, ...[...badNames].map(([name, oid]) => ({ ref: remote.tracking + name, oid }))]);
  return { results, badNames: [...badNames.keys()] };
}
