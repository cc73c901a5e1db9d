import { facetsWith, under } from "../catalog/facets.js";
import { type CodeCommit, subjectOf } from "../gitstore/code/log.js";
import type { Store } from "../gitstore/store.js";
import { describeMemory, type MemoryView } from "../memory/describe.js";
import type { Library } from "../memory/library.js";
import { type UsedSource, usedSource } from "../memory/sources.js";
import { conversationsBehind } from "./conversations.js";
import { lineHash, splitHashes } from "./fingerprint.js";
import type { Conversation } from "./quotes.js";
import { type Attachment, type Basis, isInferred, Links } from "./resolve.js";
import { revertsAmong } from "./reverts.js";
import { ID_KEY, trailerMemories } from "./trailers.js";

/** How something is tied to a commit. */
export interface Tie {
  /** `successor`: it is in force in the place of a memory that is tied to the commit. */
  basis: Basis | "trailers" | "successor";
  inferred: boolean;
  /** The commit that it was first linked to. */
  linkedTo: string;
}

/** One commit, and the reasons behind it. */
export interface Story {
  commit: string;
  subject: string;
  author: string;
  time: string;
  memories: (MemoryView & Tie)[];
  evidence: (UsedSource & Tie)[];
  conversations: Conversation[];
  /** Linked memories that are in a session which is not here. */
  missingMemories: number;
  /** The commit that undid this one, if the question came across it. */
  revertedBy: string | null;
}

export interface Question {
  paths: readonly string[] | undefined;
  /** The text of the line that is asked about. */
  line?: string | undefined;
  /** For changes before a line's own: the commits since, which gave the line another text. */
  later?: readonly CodeCommit[] | undefined;
  now: number;
}

/** Finds which of the commits have anything behind them. `story` then tells one in full, which costs more. */
export async function storiesOf(
  library: Library,
  store: Store,
  commits: readonly CodeCommit[],
  { paths, line, later, now }: Question,
): Promise<{ telling: CodeCommit[]; story(commit: CodeCommit): Promise<Story> }> {
  const { db } = library;
  const attached = await new Links(db, store.repo).resolve(commits, paths);
  const leads = await conversationsBehind(db, store, commits, paths);
  const revertOf = revertsAmong([...(later ?? []), ...commits]);
  return {
    telling: commits.filter(
      ({ oid, message }) => attached.get(oid)?.length || leads.has(oid) || message.includes(`${ID_KEY}:`),
    ),
    async story(commit) {
      const told = storyOf(library, commit, attached.get(commit.oid) ?? [], now, { line, paths });
      const story = { ...told, revertedBy: revertOf(idsOf(told)) };
      const found = leads.get(commit.oid);
      if (!found) return story;
      const { quoteConversations } = await import("./quotes.js");
      const quoted = await quoteConversations(db, store, commit, found, line);
      return { ...story, conversations: later ? quoted.map((one) => ({ ...one, wroteLine: null })) : quoted };
    },
  };
}

/** A revert's message keeps the id that its commit had before a rebase. A squash is more than any one of its commits. */
export function idsOf({ commit, memories, evidence }: Story): string[] {
  const originals = new Set([...memories, ...evidence].map(({ linkedTo }) => linkedTo));
  return originals.size === 1 ? [commit, ...originals] : [commit];
}

/**
 * `line` puts first what was linked to the commit that added it, which matters in a squash. Then come
 * the memories that are pinned to one of `paths`.
 */
export function storyOf(
  library: Library,
  commit: CodeCommit,
  attachments: readonly Attachment[],
  now: number,
  { line, paths = [] }: { line?: string | undefined; paths?: readonly string[] | undefined } = {},
): Story {
  const hash = line === undefined ? undefined : lineHash(line);
  const addedIt = ({ link }: Attachment): number =>
    Number(link.files.some(({ lines }) => splitHashes(lines).includes(hash as string)));
  const ordered = hash ? [...attachments].sort((a, b) => addedIt(b) - addedIt(a)) : attachments;
  const tie = ({ basis, link }: Attachment): Tie => ({ basis, inferred: isInferred(basis), linkedTo: link.commit });

  const linked = ordered.filter(({ kind }) => kind === "memories");
  const found = new Map(library.byIds(linked.map(({ name }) => name)).map((memory) => [memory.id, memory]));
  const isPinned = ({ name }: Attachment): number =>
    Number(found.get(name)?.files.some(({ path }) => paths.includes(path)) ?? false);
  linked.sort((a, b) => (hash ? addedIt(b) - addedIt(a) : 0) || isPinned(b) - isPinned(a));
  const written = trailerMemories(commit).map(({ memory }) => ({
    ...describeMemory(library, memory, now),
    basis: "trailers" as const,
    inferred: false,
    linkedTo: commit.oid,
  }));
  const remembered = linked.flatMap((attachment) => {
    const memory = found.get(attachment.name);
    return memory && !written.some(({ id }) => id === memory.id)
      ? [{ ...describeMemory(library, memory, now), ...tie(attachment) }]
      : [];
  });
  const absent = linked.filter(({ name }) => !found.has(name)).map(({ name }) => name);
  const evidence = ordered
    .filter(({ kind }) => kind === "evidence")
    .map((attachment) => ({
      ...usedSource(library.db, { digest: attachment.name }, attachment.link.session),
      ...tie(attachment),
    }));
  return {
    commit: commit.oid,
    subject: subjectOf(commit.message),
    author: commit.author,
    time: new Date(commit.authoredAt || 0).toISOString(),
    memories: withSuccessors(library, [...written, ...remembered], now),
    evidence: evidence.filter(({ state }) => state !== "forgotten"),
    conversations: [],
    missingMemories:
      absent.length - new Set(facetsWith(library.db, "forgotten", absent).map(({ value }) => value)).size,
    revertedBy: null,
  };
}

/** Follows each superseded memory with what is in force in its place. */
function withSuccessors(library: Library, memories: Story["memories"], now: number): Story["memories"] {
  const shown = new Set(memories.map(({ id }) => id));
  return memories.flatMap((memory) => {
    const { supersededBy, inferred, linkedTo } = memory;
    const successors = library.byIds(supersededBy.filter((id) => !shown.has(id) && shown.add(id)));
    const tie = { basis: "successor" as const, inferred, linkedTo };
    return [memory, ...successors.map((next) => ({ ...describeMemory(library, next, now), ...tie }))];
  });
}

/** Those of `memories` whose place this one has taken. */
export function replacedAmong(memories: readonly MemoryView[], { id }: Pick<MemoryView, "id">): MemoryView[] {
  return memories.filter(({ supersededBy }) => supersededBy.includes(id));
}

export function hasReasons({ memories, evidence, conversations, missingMemories }: Story): boolean {
  return memories.length + evidence.length + conversations.length + missingMemories > 0;
}

/**
 * The memories in force that pin one of these paths, something below it, or a folder above it. One that pins nothing
 * counts if it took the place of such a memory. Newest first.
 */
export function pinnedTo(library: Library, paths: readonly string[], now: number): MemoryView[] {
  const { db } = library;
  const below = paths.flatMap((path) => {
    const { sql, values } = under("value", path);
    return db.rows<[string]>("subject", `FROM facets WHERE facet = 'pin' AND ${sql}`, values).flat();
  });
  const folders = paths.flatMap((path) => path.split("/").map((_, depth, parts) => parts.slice(0, depth).join("/")));
  const ids = new Set([...below, ...facetsWith(db, "pin", folders).map(({ subject }) => subject)]);
  return library
    .byIds([...ids].flatMap((id) => library.headsOf(id)))
    .filter(({ id, files }) => ids.has(id) || files.length === 0)
    .sort((a, b) => (a.time < b.time ? 1 : -1))
    .map((memory) => describeMemory(library, memory, now));
}
