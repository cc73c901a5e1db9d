import { facetsWith } from "../catalog/facets.js";
import { firstPage, type Page, type Paging } from "../core/paging.js";
import { TRANSCRIPT_KIND } from "../evidence/transcript.js";
import { type CodeCommit, commitsById, subjectOf } from "../gitstore/code/log.js";
import type { Oid } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import { type Doubt, describeMemory, type MemoryView } from "../memory/describe.js";
import type { Library } from "../memory/library.js";
import { artifactByDigest } from "../memory/sources.js";
import { commitsAfter } from "./conversations.js";
import { type Attachment, Links } from "./resolve.js";
import { revertsAfter, revertsAmong } from "./reverts.js";
import { legible } from "./source-text.js";
import { hasReasons, idsOf, pinnedTo, type Story, storiesOf, storyOf } from "./story.js";
import { earlierChanges, type Subject } from "./why-target.js";

export type Silence = "uncommitted" | "no-commits" | "no-records" | "not-linked";

/** The page is of the commits that have reasons, newest first. A line's or a revision's own is there even without. */
export interface Why extends Page<Story> {
  target: string;
  kind: Subject["kind"];
  /** The text of a single line that was asked about. */
  lineText: string | null;
  /** Memories that are tied to the target by something other than these commits. */
  pinned: MemoryView[];
  /** When the line's own commit has no reasons: the latest earlier change to the line that has. */
  earlier: Story | null;
  /** Why there is nothing to tell, if there is not. */
  silence: Silence | null;
}

export async function explain(
  library: Library,
  store: Store,
  subject: Subject,
  paging: Paging,
  now: number,
): Promise<Why> {
  const { kind, commits, paths, lines } = subject;
  const line = lines?.length === 1 ? lines[0] : undefined;
  const tell = (some: readonly CodeCommit[], later?: readonly CodeCommit[]) =>
    storiesOf(library, store, some, { paths, line: line?.text, later, now });
  const { telling, story } = await tell(commits);
  const page = firstPage(
    kind === "line" || (kind === "commit" && telling.length === 0)
      ? commits.slice(0, kind === "line" ? undefined : 1)
      : telling,
    paging,
  );
  const items = await Promise.all(page.items.map(story));
  // The other kinds of target have a revert among their own commits.
  if (kind === "commit" && commits[0] && items.some(hasReasons)) {
    const revertOf = revertsAmong([...(await revertsAfter(store.repo, commits[0])), ...commits]);
    for (const told of items) told.revertedBy ??= revertOf(idsOf(told));
  }

  const hasRecords =
    library.db.all("SELECT 1 FROM facets WHERE facet IN ('commit', 'name', 'edit', 'made') LIMIT 1").length > 0;
  const before =
    line && hasRecords && !items.some(hasReasons)
      ? await tell(await earlierChanges(store.repo, line), commits)
      : undefined;
  const earlier = (await Promise.all(before?.telling.map(before.story) ?? [])).find(hasReasons) ?? null;

  const shown = new Set([...items, earlier].flatMap((told) => told?.memories ?? []).map(({ id }) => id));
  const pinned = paths && paging.offset === 0 ? pinnedTo(library, paths, now).filter(({ id }) => !shown.has(id)) : [];
  const nothing = telling.length === 0 || (page.total === items.length && !items.some(hasReasons));
  const cause: Silence =
    commits.length === 0 ? (lines ? "uncommitted" : "no-commits") : hasRecords ? "not-linked" : "no-records";
  return {
    target: subject.label,
    kind,
    lineText: (line && paths?.[0] && (await legible(store.repo, paths[0], [line]))[0]?.text) ?? null,
    ...page,
    items,
    pinned,
    earlier,
    silence: nothing ? cause : null,
  };
}

/** The commits that evidence or a memory is linked to, each as git last rewrote it, newest first. */
export async function commitsUsing(
  library: Library,
  store: Store,
  name: string,
): Promise<{ commit: CodeCommit; attachments: Attachment[] }[]> {
  const { db } = library;
  const links = new Links(db, store.repo);
  const holders = new Set(facetsWith(db, "holds", [name]).map(({ subject }) => subject));
  const replaced = new Set<string>();
  for (const commit of holders) {
    for (const { subject } of facetsWith(db, "rewrites", [commit])) {
      holders.add(subject);
      replaced.add(commit);
    }
  }
  const current = [...holders].filter(
    (commit) => !replaced.has(commit) && links.recorded(commit).some((held) => held.name === name),
  ) as Oid[];
  const present = new Map(
    (store.repo.backend === "git" ? await commitsById(store.repo, current) : []).map((commit) => [commit.oid, commit]),
  );
  const commits = current.map((oid): CodeCommit => {
    const { subject = "", authoredAt = 0 } = links.on([oid]).find(({ type }) => type === "link") ?? {};
    const absent = {
      oid,
      tree: oid,
      parents: [],
      author: "not in this clone",
      email: "",
      authoredAt,
      committedAt: authoredAt,
    };
    return present.get(oid) ?? { ...absent, message: subject, left: false, action: "", files: [] };
  });
  return commits
    .sort((a, b) => b.committedAt - a.committedAt)
    .map((commit) => ({ commit, attachments: links.recorded(commit.oid) }));
}

/** Those, and the commits of the memories whose place it took, in a link or in trailers. */
async function commitsOfLineage(library: Library, store: Store, name: string): ReturnType<typeof commitsUsing> {
  const earlier = library.lineage(name);
  const using = await Promise.all([name, ...earlier].map((one) => commitsUsing(library, store, one)));
  const holders = library.byIds(earlier).flatMap(({ origin, commit }) => (origin === "commit" && commit) || []);
  const links = new Links(library.db, store.repo);
  const written = (await commitsById(store.repo, holders)).map((commit) => ({
    commit,
    attachments: links.recorded(commit.oid),
  }));
  return [...new Map([...using.flat(), ...written].map((use) => [use.commit.oid, use])).values()].sort(
    (a, b) => b.commit.committedAt - a.commit.committedAt,
  );
}

/** The other way round: from evidence or a memory to the commits and the memories that rest on it. */
export async function explainUse(
  library: Library,
  store: Store,
  label: string,
  name: string,
  paging: Paging,
  now: number,
): Promise<Why> {
  const using = await commitsOfLineage(library, store, name);
  const artifact = artifactByDigest(library.db, name);
  const isPart = artifact?.artifactKind === TRANSCRIPT_KIND && store.repo.backend === "git";
  const inferred = (isPart ? await commitsAfter(library.db, store, artifact) : []).filter(
    ({ oid }) => !using.some(({ commit }) => commit.oid === oid),
  );
  const { story } = await storiesOf(library, store, inferred, { paths: undefined, now });
  const page = firstPage([...using, ...inferred.map((commit) => ({ commit, attachments: undefined }))], paging);
  const items = await Promise.all(
    page.items.map(({ commit, attachments }) =>
      attachments ? storyOf(library, commit, attachments, now) : story(commit),
    ),
  );
  const shown = new Set(items.flatMap(({ memories }) => memories).map(({ id }) => id));
  const citing = library.byIds(
    facetsWith(library.db, "cites", [name])
      .map(({ subject }) => subject)
      .filter((id) => !shown.has(id)),
  );
  const pinned = citing.map((memory) => describeMemory(library, memory, now));
  return {
    target: label,
    kind: "locator",
    lineText: null,
    ...page,
    items,
    pinned,
    earlier: null,
    silence: page.total === 0 ? "not-linked" : null,
  };
}

export function briefly({
  oid,
  message,
  author,
  authoredAt,
}: CodeCommit): Pick<Story, "commit" | "subject" | "author" | "time"> {
  return { commit: oid, subject: subjectOf(message), author, time: new Date(authoredAt || 0).toISOString() };
}

export const ASPECTS = ["constraints", "rejected", "directives"] as const;
export type Aspect = (typeof ASPECTS)[number];

export interface Statement {
  text: string;
  reason: string | null;
  memory: string;
  /** Null for a memory that is only pinned. */
  commit: string | null;
  doubts: MemoryView["doubts"];
}

/** One aspect of all that is in force for the target. */
export function statementsOf({ items, earlier, pinned }: Why, aspect: Aspect): Statement[] {
  const told = [...items, ...(earlier ? [earlier] : [])].flatMap(({ commit, memories, revertedBy }) =>
    memories.map((memory) => ({ memory, commit, revertedBy })),
  );
  // A memory goes by its own commit, if it has one here.
  told.sort((a, b) => Number(a.memory.basis === "successor") - Number(b.memory.basis === "successor"));
  const all = [...pinned.map((memory) => ({ memory, commit: null, revertedBy: null })), ...told];
  const seen = new Set<string>();
  return all
    .filter(({ memory }) => memory.status !== "superseded" && !seen.has(memory.id) && seen.add(memory.id))
    .flatMap(({ memory, commit, revertedBy }) => {
      const reverted: Doubt[] = revertedBy
        ? [{ signal: "drift", message: `its commit was reverted by ${revertedBy.slice(0, 7)}`, command: null }]
        : [];
      const own =
        memory.kind === { constraints: "constraint", directives: "directive", rejected: "dead-end" }[aspect]
          ? [{ text: memory.text, reason: memory.why }]
          : [];
      const listed =
        aspect === "rejected"
          ? memory.rejected.map(({ option, reason }) => ({ text: option, reason }))
          : memory[aspect].map((text) => ({ text, reason: null }));
      return [...own, ...listed].map((statement) => ({
        ...statement,
        memory: memory.id,
        commit,
        doubts: [...memory.doubts, ...reverted],
      }));
    });
}
