import { existsSync, lstatSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { GottaError } from "../core/errors.js";
import { shellQuote } from "../core/shell.js";
import { checkedOut } from "../gitstore/code/head.js";
import { blobIds, lineReference, pathInRepository, trackedFiles } from "../gitstore/code/worktree.js";
import type { StoredRecord } from "../gitstore/format/records.js";
import type { Store } from "../gitstore/store.js";
import { type Citation, MEMORY_STREAM, type Memory, memoryOf, type Pin, type Rejection } from "../session/memories.js";
import type { Session } from "../session/session.js";

/** A memory to be stored. Its references are whole ids, and its sources and files are pinned. */
export interface NewMemory {
  text: string;
  kind: string;
  why?: string | undefined;
  rejected?: Rejection[];
  cites?: Citation[];
  files?: Pin[];
  tags?: string[];
  supersedes?: string[];
  dependsOn?: string[];
  related?: string[];
  confidence?: string | undefined;
  impact?: string | undefined;
  /** The language model that wrote it. */
  model?: string | undefined;
}

/** Stores memories in one commit. With `background`, the next commit is not linked to them. */
export async function remember(
  session: Session,
  memories: readonly NewMemory[],
  options: { background?: boolean } = {},
): Promise<Memory[]> {
  const { commit: head, branch } = await checkedOut(session.store);
  const records = memories.map((memory) => {
    const given = Object.entries(memory).filter(([, value]) => !(Array.isArray(value) && value.length === 0));
    return { stream: MEMORY_STREAM, type: "memory", fields: { ...Object.fromEntries(given), branch, head } };
  });
  return (await session.append(records, options)).map(
    (record: StoredRecord) => memoryOf(record, session.who) as Memory,
  );
}

/** Marks a memory as superseded by one that exists, or by none. */
export async function markSuperseded(
  session: Session,
  old: Memory,
  by: Memory | undefined,
  why: string | undefined,
): Promise<void> {
  await session.append([
    { stream: MEMORY_STREAM, type: "supersede", fields: { supersedes: [old.id], by: by?.id, why } },
  ]);
}

/** Each file with the id of its present content. Only that id is kept, never the content. */
export async function pinFiles({ repo, objects }: Store, cwd: string, typed: readonly string[]): Promise<Pin[]> {
  const { workTree } = repo;
  if (typed.length === 0) return [];
  if (!workTree)
    throw new GottaError("no-work-tree", "--file needs a repository with a work tree", {
      hint: "To keep a file as evidence: --cite <path>",
    });
  const paths = [...new Set(typed.map((path) => pathInRepository(repo, cwd, path)))];
  const files = paths.filter((path) => {
    const stats = lstatSync(join(workTree, path), { throwIfNoEntry: false });
    if (!stats) throw cannotPin(workTree, cwd, path);
    return stats.isFile();
  });
  const blobs =
    repo.backend === "git"
      ? await blobIds(repo, files)
      : new Map(files.map((path) => [path, objects.idOf("blob", readFileSync(join(workTree, path)))]));
  return paths.map((path) => ({ path, blob: blobs.get(path) ?? null }));
}

function cannotPin(workTree: string, cwd: string, path: string): GottaError {
  const file = join(workTree, lineReference(path)?.file ?? path);
  const [reason, hint] = existsSync(file)
    ? ["a memory is pinned to a whole file, not to lines", `Write: --file ${shellQuote(relative(cwd, file))}`]
    : ["there is no such file", "Check the path."];
  return new GottaError("unreadable-file", `cannot pin ${path}: ${reason}`, { hint });
}

/**
 * The files of `pins` as they are now, through renames, and those that are gone. A pin comes from a ref, so only a file
 * that git tracks is read; any other keeps the pin that it had.
 */
export async function pinAnew(store: Store, pins: readonly Pin[]): Promise<{ files: Pin[]; gone: string[] }> {
  const { repo } = store;
  if (pins.length === 0 || !repo.workTree) return { files: [...pins], gone: [] };
  const { lostFiles } = await import("./review/files.js");
  const [lost, tracked] = await Promise.all([
    lostFiles(store, new Set(pins.map(({ path }) => path))),
    trackedFiles(repo),
  ]);
  const statOf = (path: string) => lstatSync(join(repo.workTree as string, path), { throwIfNoEntry: false });
  const files = new Map<string, Pin>();
  const gone = new Set<string>();
  for (const pin of pins) {
    const path = lost.has(pin.path) ? lost.get(pin.path)?.renamedTo : pin.path;
    if (path === undefined) gone.add(pin.path);
    else files.set(path, { ...pin, path });
  }
  const readable = [...files.keys()].filter((path) => tracked.has(path) && statOf(path)?.isFile());
  for (const [path, blob] of await blobIds(repo, readable)) files.set(path, { path, blob });
  return { files: [...files.values()], gone: [...gone] };
}

/** What a memory that replaces these should carry on. */
export function inherited(
  memories: readonly Memory[],
): Required<Pick<NewMemory, "rejected" | "cites" | "files" | "tags" | "dependsOn">> {
  const ids = memories.map(({ id }) => id);
  const union = <T>(pick: (memory: Memory) => T[]): T[] => [
    ...new Map(memories.flatMap(pick).map((item) => [JSON.stringify(item), item])).values(),
  ];
  return {
    rejected: union(({ rejected }) => rejected),
    cites: union(({ cites }) => cites),
    files: union(({ files }) => files),
    tags: union(({ tags }) => tags),
    dependsOn: union(({ dependsOn }) => dependsOn).filter((id) => !ids.includes(id)),
  };
}
