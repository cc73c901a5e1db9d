import { chmodSync, chownSync, statSync } from "node:fs";
import { writeAtomic } from "./files.js";

/** Writes one of the user's own files. If it exists, it keeps its mode whatever the umask, and its owner. */
export function writeUserFile(path: string, bytes: Uint8Array, modeIfNew?: number): void {
  const old = statSync(path, { throwIfNoEntry: false });
  writeAtomic(path, bytes, { mode: old ? old.mode & 0o777 : modeIfNew });
  if (!old) return;
  try {
    chmodSync(path, old.mode & 0o7777);
    chownSync(path, old.uid, old.gid);
  } catch {
    // Only root may give a file away, and some file systems have no modes.
  }
}
