import { closeSync, openSync, readSync, statSync } from "node:fs";
import { isAbsolute } from "node:path";
import { GottaError } from "../../core/errors.js";
import { git } from "../git.js";
import { type Oid, refOf, type Writer } from "../names.js";
import type { Store } from "../store.js";
import { type Head, headsIn } from "../tips.js";
import { type Pulled, pull } from "./pull.js";
import type { Remote } from "./remotes.js";

/** Writes these refs, with their whole history, to a git bundle. Returns the tips that went in. */
export async function createBundle(store: Store, writers: readonly Writer[], path: string): Promise<Head[]> {
  await git(
    store.repo.place,
    ["bundle", "create", "--quiet", path, "--stdin"],
    writers.map((writer) => `${refOf(writer)}\n`).join(""),
  );
  const lines = (await git(store.repo.place, ["bundle", "list-heads", path])).split("\n").filter(Boolean);
  return headsIn(store, new Map(lines.map((line) => line.split(" ").reverse() as [string, Oid])));
}

/** A path is always absolute here, so a remote is never taken for a file of the same name. */
export function isFile({ target }: Remote): boolean {
  return isAbsolute(target) && (statSync(target, { throwIfNoEntry: false })?.isFile() ?? false);
}

export function isBundle(path: string): boolean {
  const start = Buffer.alloc(16);
  const fd = openSync(path, "r");
  try {
    readSync(fd, start);
  } finally {
    closeSync(fd);
  }
  return /^# v\d git bundle/.test(start.toString());
}

/** Merges a bundle's sessions. Unlike a remote, it leaves no fetched copies behind. */
export async function pullBundle(
  store: Store,
  bundle: Remote,
  session: Writer["session"] | undefined,
): Promise<Pulled> {
  if (!isBundle(bundle.target)) {
    throw new GottaError("unknown-remote", `${bundle.label} is not a git bundle`, {
      hint: "Make one with: gotta session export --output bundle <file>",
    });
  }
  try {
    return await pull(store, bundle, session);
  } finally {
    await store.transact(async () => {
      const copies = [...(await store.backend.listRefs([bundle.tracking]))];
      return { updates: copies.map(([ref, from]) => ({ ref, from, to: undefined })), result: undefined };
    });
  }
}
