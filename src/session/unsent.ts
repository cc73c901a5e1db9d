import { groupBy } from "../core/collections.js";
import { checkedOut, reachedFrom } from "../gitstore/code/head.js";
import { readStream } from "../gitstore/format/streams.js";
import { SESSION_REFS, type SessionId, writerName } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import type { Remote } from "../gitstore/sync/remotes.js";
import { trackedIn } from "../gitstore/sync/tracking.js";
import { headsIn, readEach } from "../gitstore/tips.js";
import { LINK_STREAM, linkOf } from "./links.js";

/** A session with the reasons for commits that are checked out, which a remote lacks. */
export interface Unsent {
  session: SessionId;
  commits: number;
}

/**
 * Each terminal and each agent's conversation has a session of its own, so the reasons for a branch's commits are often
 * not in the one that is pushed. This goes by what the remote had at the last fetch or push.
 */
export async function unsentReasons(
  store: Store,
  remote: Remote,
  wanted: (session: SessionId) => boolean,
): Promise<Unsent[]> {
  const { objects } = store;
  const refs = await store.backend.listRefs([SESSION_REFS, remote.tracking]);
  const sent = new Map(trackedIn(refs, remote).tracked.map((head) => [writerName(head), head.oid]));
  const ahead = headsIn(store, refs).filter((head) => wanted(head.session) && sent.get(writerName(head)) !== head.oid);
  const found = await readEach(store, ahead, async (tip) => {
    const theirs = sent.get(writerName(tip));
    const known = theirs ? await readStream(objects, (await objects.commit(theirs)).tree, LINK_STREAM) : [];
    const ids = new Set(known.map(({ id }) => id));
    const records = await readStream(objects, tip.tree, LINK_STREAM);
    return records
      .filter(({ id, type }) => type === "link" && !ids.has(id))
      .flatMap((record) => linkOf(record, tip) ?? []);
  });
  const links = found.flat();
  const head = links.length > 0 ? (await checkedOut(store)).commit : undefined;
  if (!head) return [];
  const reached = await reachedFrom(store.repo, head, [...new Set(links.map(({ commit }) => commit))]);
  const bySession = groupBy(
    links.filter(({ commit }) => reached.has(commit)),
    ({ session }) => session as SessionId,
  );
  return [...bySession].map(([session, own]) => ({ session, commits: new Set(own.map(({ commit }) => commit)).size }));
}
