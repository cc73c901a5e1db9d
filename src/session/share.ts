import { GottaError } from "../core/errors.js";
import { shellQuote } from "../core/shell.js";
import { isSlug, type SessionId, writerName } from "../gitstore/names.js";
import { SNAPSHOTS } from "../gitstore/snapshot/folder.js";
import { absorbSnapshots } from "../gitstore/snapshot/snapshot.js";
import type { Store } from "../gitstore/store.js";
import type { Absorbed } from "../gitstore/sync/absorb.js";
import { isFile, pullBundle } from "../gitstore/sync/bundle.js";
import { noteStale, rememberPush, staleOn } from "../gitstore/sync/destinations.js";
import { type Pulled, pull } from "../gitstore/sync/pull.js";
import { type Pushed, type PushOptions, push } from "../gitstore/sync/push.js";
import { findRemote, type Remote } from "../gitstore/sync/remotes.js";
import { listHeads } from "../gitstore/sync/tracking.js";
import { noRemote, rememberedRemote, sessionsElsewhere, usualRemote } from "./destination.js";
import type { Session } from "./session.js";
import { type Unsent, unsentReasons } from "./unsent.js";
import { noteRepository } from "./worktree-state.js";

/** What a pull did to one ref. */
export interface Received {
  ref: string;
  from: "remote" | "snapshot";
  status: Absorbed["status"];
  records: number;
  /** Records removed because someone else forgot them, and who did. */
  forgotten: number;
  forgottenBy: string[];
  reason: string | null;
}

/** What a push did to one ref. */
export interface Sent {
  ref: string;
  status: Pushed["status"];
  records: number;
  reason: string | null;
}

export interface Exchange {
  remote: string;
  ok: boolean;
  pulled: Received[];
  pushed: Sent[];
}

export interface PushRequest extends Pick<PushOptions, "pullAll" | "dryRun" | "gate" | "withhold" | "runHooks"> {
  /** What the user typed, if anything. */
  remote: string | undefined;
  cwd: string;
  all: boolean;
  /** Also the sessions that have the reasons for commits that are checked out. */
  linked: boolean;
}

export interface Push extends Exchange {
  /** What `linked` would have added. */
  unsent: Unsent[];
}

const NOTHING: Pulled = { results: [], badNames: [] };

/** Takes in the work tree's snapshots, and then a remote or a bundle. */
export async function pullSessions(
  store: Store,
  given: string | undefined,
  cwd: string,
  only: SessionId | undefined,
): Promise<Exchange> {
  const remote = given === undefined ? usualRemote(store) : findRemote(store.repo, given, cwd);
  noteRepository(store.repo);
  const snapshots = await absorbSnapshots(store, only);
  if (!remote) {
    if (snapshots.results.length + snapshots.badNames.length > 0) return exchange(SNAPSHOTS, snapshots);
    throw noRemote(store, "pull", "there is no remote to pull from");
  }
  try {
    return exchange(remote.label, snapshots, await (isFile(remote) ? pullBundle : pull)(store, remote, only));
  } catch (error) {
    const taken = snapshots.results.filter(({ status }) => status !== "unchanged" && status !== "refused");
    if (taken.length > 0) store.options.warn(`took in the snapshots of ${taken.map(writerName).join(", ")}`);
    throw error;
  }
}

export async function pushSessions(session: Session, request: PushRequest): Promise<Push> {
  const { store } = session;
  const named = request.remote === undefined ? undefined : findRemote(store.repo, request.remote, request.cwd);
  const remote = named ?? rememberedRemote(store, request.all ? undefined : session.id);
  const apart = await sessionsElsewhere(store, remote);
  const elsewhere = named ? new Map<string, string[]>() : apart;
  const home = elsewhere.get(session.id);
  if (home && !request.all) {
    const message = `session ${session.id} is on ${home.join(", ") || "another remote"} and not on ${remote.label}, so this push must name its remote`;
    throw noRemote(store, request.pullAll ? "sync" : "push", message, home.length > 0 ? home : undefined);
  }

  const snapshots = request.pullAll && !request.dryRun ? await absorbSnapshots(store) : NOTHING;
  // A sync may be what first brings the session here.
  const own = request.pullAll ? [session.who] : request.all ? [] : await session.existingHeads();
  const writers = request.all ? await listHeads(store) : own;
  const chosen = [...new Set(writers.map((writer) => writer.session))].filter((id) => {
    if (elsewhere.has(id))
      store.options.warn(`left out ${id}, which is on another remote; name ${remote.label} to send it there too`);
    return !elsewhere.has(id);
  });
  const alone = request.all || (session.who.selectedBy === "--session" && !request.linked);
  // What was forgotten must not stay on the remote because another session is the current one.
  const forgetting = alone ? [] : (staleOn(store, remote).filter(isSlug) as SessionId[]);
  const isLeft = (id: SessionId): boolean => ![...chosen, ...forgetting].includes(id) && !apart.has(id);
  const reasons = alone ? [] : await unsentReasons(store, remote, isLeft);
  const [linked, unsent] = request.linked ? [reasons.map((one) => one.session), []] : [[], reasons];
  const sessions = [...new Set([...chosen, ...forgetting, ...linked])];
  if (sessions.length === 0 && !request.pullAll && !request.linked) {
    throw new GottaError(
      "nothing-to-push",
      request.all ? "there are no sessions here" : `session ${session.id} is empty`,
      {
        hint:
          unsent.length > 0
            ? `Other sessions have the reasons for this branch's commits: gotta push ${shellQuote(remote.label)} --linked`
            : "See the sessions with gotta session list, and choose one with gotta session bind <name>.",
      },
    );
  }
  return { ...(await send(store, remote, { ...request, sessions }, snapshots)), unsent };
}

/** Pushes, and remembers where each session went. */
export async function send(store: Store, remote: Remote, options: PushOptions, snapshots = NOTHING): Promise<Exchange> {
  const { pulled, pushed } = await push(store, remote, options);
  if (!options.dryRun) {
    const stayed = ({ status }: Pushed): boolean => status === "failed" || status === "withheld";
    const failed = new Set(pushed.filter(stayed).map(({ session }) => session));
    const arrived = [...new Set(pushed.filter((one) => !stayed(one)).map(({ session }) => session))];
    if (arrived.length > 0 || pushed.length === 0) await rememberPush(store, remote, arrived);
    noteStale(
      store,
      remote,
      [],
      options.sessions.filter((session) => !failed.has(session)),
    );
  }
  return exchange(remote.label, snapshots, pulled, pushed);
}

function exchange(remote: string, snapshots: Pulled, fetched = NOTHING, pushed: readonly Pushed[] = []): Exchange {
  const pulled = [...received(snapshots, "snapshot"), ...received(fetched, "remote")];
  const sent = pushed.map(
    ({ status, records, reason = null, ...writer }): Sent => ({ ref: writerName(writer), status, records, reason }),
  );
  const ok = !pulled.some(({ status }) => status === "refused") && !sent.some(({ status }) => status === "failed");
  return { remote, ok, pulled, pushed: sent };
}

function received({ results, badNames }: Pulled, from: Received["from"]): Received[] {
  const merged = results.map((result): Received => {
    const { status, added, forgotten, tombstones, error } = result;
    const forgottenBy = [...new Set(tombstones.map(({ author }) => author))];
    const reason = error ? [error.message, ...(error.code === "damaged" ? [] : error.hints)].join(". ") : null;
    return { ref: writerName(result), from, status, records: added, forgotten, forgottenBy, reason };
  });
  const misnamed = { from, status: "refused" as const, records: 0, forgotten: 0, forgottenBy: [] };
  return [...merged, ...badNames.map((ref) => ({ ref, ...misnamed, reason: "not a valid <session>/<actor> name" }))];
}
