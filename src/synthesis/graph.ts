import type { Page, Paging } from "../core/paging.js";
import type { Artifact } from "../evidence/manifest.js";
import { displayId } from "../memory/describe.js";
import type { MemoryStatus } from "../memory/library.js";
import { recordLocator } from "../session/find-record.js";
import type { Memory } from "../session/memories.js";
import { followWords } from "./leads.js";
import type { LinkedCommit } from "./web/commits.js";
import { type Source, titleOf, type Web } from "./web/web.js";

export interface GraphNode {
  /** A locator, or a commit's id. */
  id: string;
  /** A lead is a reference that has not been read. A source has revisions only if it has changed. */
  type: "memory" | "commit" | "source" | "revision" | "search" | "lead";
  label: string;
  /** A provider, or a memory's kind. */
  kind: string | null;
  status: MemoryStatus | null;
  /** Of a memory that is out of force with none in its place. */
  withdrawn: boolean;
  /** The arguments for gotta that open it. */
  open: string[];
}

export interface GraphEdge {
  from: string;
  to: string;
  type: "supersedes" | "cites" | "linked" | "references" | "led-to" | "found" | "revision-of" | "revises";
}

/** Each edge has one end among these nodes, and the other among these or those before the offset. */
export interface Graph extends Page<GraphNode> {
  edges: GraphEdge[];
}

/** A node, with all that its edges are made from. */
export type Part =
  | { source: Source }
  | { revision: Artifact; of: Source; previous: Artifact | undefined }
  | { lead: { id: number; locator: string; provider: string } }
  | { memory: Memory }
  | { commit: LinkedCommit };

export function idOf(part: Part): string {
  if ("source" in part) return part.source.artifact.locator;
  if ("revision" in part) return part.revision.artifactLocator;
  if ("lead" in part) return part.lead.locator;
  return "memory" in part ? recordLocator(part.memory.id) : part.commit.commit;
}

/** `parts` are the nodes up to the end of the page. */
export function graphOf(web: Web, parts: readonly Part[], total: number, { offset }: Paging): Graph {
  const items = parts.slice(offset).map((part) => nodeOf(web, part));
  const onPage = new Set(items.map(({ id }) => id));
  const edges = edgesOf(web, parts).filter(({ from, to }) => onPage.has(from) || onPage.has(to));
  return { total, offset, items, edges };
}

function nodeOf({ library }: Web, part: Part): GraphNode {
  const common = { id: idOf(part), kind: null, status: null, withdrawn: false };
  if ("memory" in part) {
    const { id, kind, text } = part.memory;
    const { status, withdrawn } = library.standing(id);
    return { ...common, type: "memory", label: text, kind, status, withdrawn, open: ["memory", "show", displayId(id)] };
  }
  if ("commit" in part)
    return { ...common, type: "commit", label: part.commit.subject, open: ["why", common.id.slice(0, 12)] };
  if ("lead" in part) {
    const { locator, provider } = part.lead;
    return {
      ...common,
      type: "lead",
      label: locator,
      kind: provider,
      open: followWords({ locator, artifactLocator: null }),
    };
  }
  const artifact = "source" in part ? part.source.artifact : part.revision;
  const open = ["read", artifact.artifactLocator];
  if ("revision" in part) {
    const label = `${titleOf(artifact)}, as read at ${artifact.time.slice(0, 19).replace("T", " ")} UTC`;
    return { ...common, type: "revision", label, kind: artifact.provider, open };
  }
  return {
    ...common,
    type: part.source.isSearch ? "search" : "source",
    label: titleOf(artifact),
    kind: artifact.provider,
    open,
  };
}

function edgesOf(web: Web, parts: readonly Part[]): GraphEdge[] {
  const shown = new Set(parts.map(idOf));
  const sources = new Map(parts.flatMap((part) => ("source" in part ? [[part.source.id, part.source] as const] : [])));
  const leads = new Map(parts.flatMap((part) => ("lead" in part ? [[part.lead.id, part.lead.locator] as const] : [])));
  const revisions = new Map<string, string>(
    parts.flatMap((part) => ("revision" in part ? [[part.revision.digest, idOf(part)] as const] : [])),
  );
  const edges = new Map<string, GraphEdge>();
  const add = (from: string | undefined, type: GraphEdge["type"], to: string | undefined): void => {
    if (from && to && from !== to && shown.has(from) && shown.has(to)) edges.set(`${from}\n${to}`, { from, to, type });
  };
  const sourceId = (id: number | null | undefined): string | undefined => sources.get(id ?? -1)?.artifact.locator;
  const toEvidence = (from: string, type: GraphEdge["type"], digests: readonly string[]): void => {
    const owners = web.owners(digests);
    for (const digest of digests) add(from, type, revisions.get(digest) ?? sourceId(owners.get(digest)));
  };

  const outgoing = web.outgoing([...sources.keys()]);
  const order = new Map([...sources.keys()].map((id, index) => [id, index]));
  for (const [from, target, to] of outgoing.sort(([a], [b]) => (order.get(a) as number) - (order.get(b) as number)))
    add(
      sourceId(from),
      sources.get(from)?.isSearch ? "found" : "references",
      to === null ? leads.get(target) : sourceId(to),
    );
  for (const part of parts) {
    const id = idOf(part);
    if ("source" in part) for (const from of web.ledFrom(part.source)) add(sourceId(from), "led-to", id);
    else if ("revision" in part) {
      add(id, "revision-of", part.of.artifact.locator);
      add(id, "revises", part.previous?.artifactLocator);
    } else if ("commit" in part) {
      for (const memory of part.commit.memories) add(id, "linked", recordLocator(memory));
      toEvidence(id, "linked", part.commit.evidence);
    } else if ("memory" in part) {
      toEvidence(
        id,
        "cites",
        part.memory.cites.map(({ digest }) => digest),
      );
      for (const old of web.library.replacedBy(part.memory.id)) add(id, "supersedes", recordLocator(old));
    }
  }
  return [...edges.values()];
}

/** The session's memories: those in force, the latest first, and then the others. */
export function memoryIds({ library, db, session }: Web): string[] {
  const from =
    "FROM (SELECT digest FROM items WHERE session = ? AND stream = 'memory' ORDER BY clock DESC, record DESC)";
  const ids = db.rows<[string]>("digest", from, [session]).flat();
  const superseded = new Set(library.supersededIds());
  return [...ids.filter((id) => !superseded.has(id)), ...ids.filter((id) => superseded.has(id))];
}
