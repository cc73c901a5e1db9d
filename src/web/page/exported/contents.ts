import { groupBy } from "../../../core/collections.js";
import * as shapes from "../../shapes.js";
import { Refused } from "../state.js";

type Evidence = Omit<shapes.Artifact, "artifactLocator" | "session" | "invocation"> & {
  contentLocator: string;
  text: string;
};

/** What `gotta session export --json` writes. */
export interface Exported extends Pick<shapes.Overview, "summary" | "tags" | "todos"> {
  session: string;
  want: (shapes.Entry & { current: boolean })[];
  goal: (shapes.Entry & { current: boolean })[];
  memories: (Omit<shapes.Memory, "cites" | "doubts"> & { cites: { contentLocator: string; forgotten: boolean }[] })[];
  commits: { commit: string; subject: string; time: string; evidence: string[]; memories: string[] }[];
  notes: shapes.Entry[];
  logs: shapes.Entry[];
  oops: shapes.Entry[];
  evidence: Evidence[];
  restrictedLeftOut: number;
}

type Stored = shapes.Artifact & Evidence;

/** An export in the shapes of the page, and ways to look things up in it. */
export interface Contents {
  artifacts: Stored[];
  bySource: Map<string, Stored[]>;
  byContent: Map<string, Stored>;
  find(locator: string): Stored | undefined;
  stored(locator?: string): Stored;
  used(contentLocator: string): shapes.Source;
  /** The latest first. */
  memories: shapes.Memory[];
  commits: (Exported["commits"][number] & shapes.Commit)[];
  entries: shapes.Entry[];
  events: (shapes.Event & { body: string })[];
}

export function absent(what: string): never {
  throw new Refused({ code: "unknown-locator", message: `${what} is not in this export`, hints: [] });
}

export function pageOf<T>(all: readonly T[], params: shapes.Params, size = shapes.PAGE_SIZE): shapes.Page<T> {
  const offset = shapes.offsetOf(params);
  return { total: all.length, offset, items: all.slice(offset, offset + size) };
}

export function isKind(event: shapes.Event, kind?: string): boolean {
  return !kind || event.kind === kind || (kind === "memory" && event.status !== null);
}

export function contentsOf(data: Exported): Contents {
  const { session } = data;
  const artifacts = data.evidence.map((one) => ({
    ...one,
    artifactLocator: one.contentLocator,
    session,
    invocation: [],
  }));
  const bySource = groupBy(artifacts, ({ locator }) => locator);
  const byContent = new Map(artifacts.map((one) => [one.contentLocator, one]));
  const find = (locator: string): Stored | undefined => {
    const prefix = /^(?:content:|artifact:.+@)([0-9a-f]{4,})$/.exec(locator)?.[1];
    return prefix ? artifacts.findLast(({ digest }) => digest.startsWith(prefix)) : bySource.get(locator)?.at(-1);
  };
  const stored = (locator = ""): Stored => find(locator) ?? absent(locator);
  const used = (contentLocator: string): shapes.Source => {
    const found = byContent.get(contentLocator);
    const unknown = { locator: null, artifactLocator: null, title: null, time: null, visibility: null, changed: null };
    if (!found) return { ...unknown, contentLocator, state: "missing" };
    const latest = stored(found.locator);
    const differs = latest.text !== found.text && !["exec", "stdin"].includes(found.provider);
    const changed = differs ? { artifactLocator: latest.artifactLocator, time: latest.time } : null;
    return { ...found, state: "stored", changed };
  };
  const memories = data.memories
    .map(
      (memory): shapes.Memory => ({
        ...memory,
        doubts: [],
        cites: memory.cites.map((cite) => ({
          ...used(cite.contentLocator),
          ...(cite.forgotten && { state: "forgotten" }),
        })),
      }),
    )
    .reverse();
  const commits = data.commits.map((commit) => ({ ...commit, author: null }));
  const journals = {
    note: data.notes,
    log: data.logs,
    oops: data.oops,
    todo: data.todos,
    want: data.want,
    goal: data.goal,
  };
  const entries = Object.entries(journals).flatMap(([kind, all]) => all.map((entry) => ({ ...entry, kind })));

  const none = { action: null, artifactLocator: null, commit: null, status: null };
  const events: (shapes.Event & { body: string })[] = [
    ...entries.map(({ id, time, actor, kind, text }) => ({
      ...none,
      time,
      actor,
      kind,
      text,
      body: text,
      locator: `record:${id}`,
    })),
    ...memories.map(({ id, time, author: actor, kind, text, status, why, rejected }) => ({
      ...{ ...none, time, actor, kind, text, status, locator: `record:${id}` },
      body: [text, why, ...rejected.map(({ option, reason }) => `${option}: ${reason}`)].join("\n"),
    })),
    ...commits.map(({ commit, subject: text, time }) => ({
      ...none,
      time,
      actor: "",
      kind: "commit",
      text,
      body: text,
      commit,
      locator: commit,
    })),
    ...artifacts.map(({ time, actor, artifactKind: kind, title, locator, artifactLocator, text: body }) => ({
      ...{ ...none, time, actor, kind, locator, artifactLocator, body },
      text: title ?? locator,
      action: kind === "discovery" ? "searched" : "read",
    })),
  ].sort((a, b) => (a.time < b.time ? -1 : 1));
  return { artifacts, bySource, byContent, find, stored, used, memories, commits, entries, events };
}
