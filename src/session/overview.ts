import { compareText, groupBy } from "../core/collections.js";
import { firstPage, type Page, type Paging } from "../core/paging.js";
import { mapPooled } from "../core/pool.js";
import { CHARTER_STREAM, type CharterKind } from "../gitstore/format/charter.js";
import { streamAt } from "../gitstore/format/layout.js";
import { splitLines } from "../gitstore/format/records.js";
import { listSegments } from "../gitstore/format/streams.js";
import { refOf } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import { type RemoteStanding, standings } from "../gitstore/sync/standing.js";
import { listHeads } from "../gitstore/sync/tracking.js";
import { type Head, isDeleted, lastWrite, readEach, type Tip } from "../gitstore/tips.js";
import { ABOUT_STREAM, foldAbout, tagOf } from "./about.js";
import { founderOf, inForce, type Version } from "./charter.js";
import { type Held, readRecords, type Session } from "./session.js";
import { foldTodos, TODO_STREAM } from "./todos.js";

interface Described {
  tags: string[];
  summary: string | null;
}

export interface SessionDetails extends Described {
  session: string;
  actor: string;
  selectedBy: string;
  /** The git folder that holds it. */
  repository: string;
  /** Set when the session has a repository of its own. */
  directory: string | null;
  want: string | null;
  goal: string | null;
  openTodos: number;
  actors: { actor: string; ref: string; updatedAt: string; records: Record<string, number> }[];
  /** Empty for a private session. */
  remotes: RemoteStanding[];
}

export interface SessionSummary extends Described {
  session: string;
  current: boolean;
  deleted: boolean;
  actors: string[];
  /** Null for a session that is deleted, or only on a remote. */
  updatedAt: string | null;
  goal: string | null;
  /** Of the first conversation that was imported into it. */
  title: string | null;
  remotes: RemoteStanding[];
}

export async function describeSession(session: Session): Promise<SessionDetails> {
  const { store, who } = session;
  const heads = await session.existingHeads();
  const charter = await readRecords(store, heads, CHARTER_STREAM);
  const todos = foldTodos(await readRecords(store, heads, TODO_STREAM));
  const actors = await readEach(store, heads, async (tip) => {
    return {
      actor: tip.actor,
      ref: refOf(tip),
      updatedAt: new Date(lastWrite(tip)).toISOString(),
      records: await countRecords(store, tip),
    };
  });
  return {
    session: who.session,
    actor: who.actor,
    selectedBy: who.selectedBy,
    repository: store.repo.commonDir,
    directory: who.directory ?? null,
    want: statement(charter, "want", who.actor),
    goal: statement(charter, "goal", who.actor),
    ...(await described(store, heads)),
    openTodos: todos.filter((todo) => todo.status === "open").length,
    actors,
    remotes: (await standings(store, heads, false)).get(who.session) ?? [],
  };
}

/** Every session of the store, the most recently written first. */
export async function listSessions(
  current: Session,
  paging: Paging,
  askRemotes: boolean,
  titleOf: (store: Store, tips: readonly Tip[]) => Promise<string | null>,
  tag?: string,
): Promise<Page<SessionSummary>> {
  const { store } = current;
  const heads = await listHeads(store);
  const remotes = await standings(store, heads, askRemotes);
  const local = await liveSessions(store, heads);
  const known = new Set<string>(await readEach(store, heads, async (tip) => tip.session));
  // A deleted session stays in the list until its remotes have heard of that.
  const elsewhere = [...remotes].filter(
    ([name, all]) => !local.has(name) && all.some(({ state }) => state !== "in-step"),
  );
  const every = [...local.keys(), ...elsewhere.map(([name]) => name)];
  const hasTag = async (name: string): Promise<boolean> =>
    tag === undefined || (await described(store, local.get(name) ?? [])).tags.includes(tagOf(tag));
  const tagged = await mapPooled(every, 16, hasTag);
  const names = every.filter((_, index) => tagged[index]);
  const latest = (name: string): number => Math.max(0, ...(local.get(name) ?? []).map(lastWrite));
  const page = firstPage(
    names.sort((a, b) => latest(b) - latest(a) || compareText(a, b)),
    paging,
  );
  const items = await mapPooled(page.items, 16, async (name): Promise<SessionSummary> => {
    const tips = local.get(name) ?? [];
    const charter = await readRecords(store, tips, CHARTER_STREAM);
    return {
      session: name,
      current: name === current.id,
      deleted: known.has(name) && tips.length === 0,
      actors: tips.map((tip) => tip.actor),
      updatedAt: tips.length > 0 ? new Date(latest(name)).toISOString() : null,
      goal: statement(charter, "goal", current.who.actor) ?? statement(charter, "want", current.who.actor),
      title: await titleOf(store, tips),
      ...(await described(store, tips)),
      remotes: remotes.get(name) ?? [],
    };
  });
  return { ...page, items };
}

/** Tips by session, without the refs of which only tombstones are left. */
export async function liveSessions(store: Store, heads: readonly Head[]): Promise<Map<string, Tip[]>> {
  const tips = await readEach(store, heads, async (tip) => ((await isDeleted(store.objects, tip)) ? [] : [tip]));
  return groupBy(tips.flat(), ({ session }) => session as string);
}

async function described(store: Store, heads: readonly Head[]): Promise<Described> {
  const { tags, summary } = foldAbout(await readRecords(store, heads, ABOUT_STREAM));
  return { tags, summary: summary?.text ?? null };
}

/** The actor's own current text, else that of whoever began the session, else the first of anyone's. */
function statement(records: readonly Held[], kind: CharterKind, actor: string): string | null {
  const current = inForce(records, kind);
  const of = (name: string | undefined): Version | undefined => current.findLast((version) => version.actor === name);
  return (of(actor) ?? of(founderOf(records)) ?? current[0])?.text ?? null;
}

async function countRecords(store: Store, tip: Tip): Promise<Record<string, number>> {
  const counts = new Map<string, number>();
  await mapPooled(await listSegments(store.objects, tip.tree), 32, async ([path, oid]) => {
    const lines = splitLines(await store.objects.blob(oid)).length;
    counts.set(streamAt(path) as string, (counts.get(streamAt(path) as string) ?? 0) + lines);
  });
  return Object.fromEntries([...counts].sort(([a], [b]) => compareText(a, b)));
}
