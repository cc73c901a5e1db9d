import fs from "node:fs";
import { dirname, join } from "node:path";
import { codeOf } from "../../core/errors.js";
import { renameOver } from "../../core/files.js";
import { needsGit } from "../git.js";
import type { Backend, Contention, RefUpdate } from "./backend.js";

/** Compare-and-swap by git's own protocol: take `<ref>.lock`, compare, and rename the lock into place. */
export async function swapRefs(
  gitDir: string,
  updates: readonly RefUpdate[],
  resolve: Backend["resolve"],
): Promise<Contention | undefined> {
  if (updates.some((update) => !update.to)) throw needsGit("deleting a ref");
  const held = new Set<string>();
  try {
    for (const { ref, from, to } of updates) {
      const lock = `${join(gitDir, ref)}.lock`;
      if (!createLock(lock, `${to}\n`)) return { reason: `${lock} is held by another process`, lock };
      held.add(lock);
      if ((await resolve(ref)) !== from) return { reason: `${ref} was moved by another process` };
    }
    for (const lock of held) {
      renameOver(lock, lock.slice(0, -".lock".length));
      held.delete(lock);
    }
    return undefined;
  } finally {
    for (const lock of held) fs.rmSync(lock, { force: true });
  }
}

function createLock(path: string, content: string): boolean {
  fs.mkdirSync(dirname(path), { recursive: true });
  let fd: number;
  try {
    fd = fs.openSync(path, "wx");
  } catch (error) {
    // ENOENT: `git pack-refs` has just removed the empty folder.
    if (codeOf(error) === "EEXIST" || codeOf(error) === "ENOENT") return false;
    throw error;
  }
  try {
    fs.writeFileSync(fd, content);
    fs.fsyncSync(fd);
  } catch (error) {
    fs.rmSync(path, { force: true });
    throw error;
  } finally {
    fs.closeSync(fd);
  }
  return true;
}
