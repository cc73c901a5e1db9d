import {
  chmodSync,
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { codeOf } from "./errors.js";

export function isMissing(error: unknown): boolean {
  return codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR";
}

export function readIfPresent(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

/** git marks the folders of a repository that a group shares. A folder made inside one is shared too. */
const GROUP_SHARED = 0o2020;

export function makeDirectory(path: string): void {
  const first = mkdirSync(path, { recursive: true });
  const mode = first ? statSync(dirname(first)).mode : 0;
  if (!first || (mode & GROUP_SHARED) !== GROUP_SHARED) return;
  for (let made = path; made.length >= first.length; made = dirname(made)) chmodSync(made, mode);
}

export function removeFile(path: string): void {
  try {
    unlinkSync(path);
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
}

/** Local state can be rebuilt, so a file that is absent or damaged reads as empty. */
export function readState(path: string): Record<string, unknown> {
  const bytes = readIfPresent(path);
  if (!bytes) return {};
  try {
    const value: unknown = JSON.parse(bytes.toString());
    return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
  } catch {
    return {};
  }
}

export function writeState(path: string, value: object): void {
  writeAtomic(path, `${JSON.stringify(value)}\n`);
}

/** Replaces a file with flushed bytes; a reader or a crash sees the old file or the new one. */
export function writeAtomic(path: string, data: string | Uint8Array, options: { mode?: number } = {}): void {
  // git clears abandoned files with this prefix out of its object folders.
  const temporary = `${dirname(path)}/tmp_obj_${process.pid}_${Math.random().toString(36).slice(2)}`;
  const fd = createFile(temporary, options.mode);
  try {
    try {
      writeFileSync(fd, data);
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
    renameOver(temporary, path);
  } catch (error) {
    removeFile(temporary);
    throw error;
  }
}

const IN_USE = /^(?:EPERM|EACCES|EBUSY)$/;
const IN_USE_WAITS_MS = [1, 5, 10, 20, 40, 80, 160, 320, 640];

/** Renames over a file. Windows refuses that while a reader or a virus scanner has either one open, so there it waits. */
export function renameOver(from: string, to: string): void {
  for (let attempt = 0; ; attempt++) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      const wait = IN_USE_WAITS_MS[attempt];
      if (process.platform !== "win32" || !IN_USE.test(codeOf(error) ?? "") || wait === undefined) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
    }
  }
}

function createFile(path: string, mode: number | undefined): number {
  for (let attempt = 0; ; attempt++) {
    try {
      return openSync(path, "wx", mode);
    } catch (error) {
      // More than once, because a git that is packing removes the folders that it has emptied.
      if (codeOf(error) !== "ENOENT" || attempt >= 3) throw error;
      makeDirectory(dirname(path));
    }
  }
}

/** Makes a rename in `directory` survive a power cut, where the platform can. */
export function flushDirectory(directory: string): void {
  let fd: number | undefined;
  try {
    fd = openSync(directory, "r");
    fsyncSync(fd);
  } catch {
    // Windows cannot flush a folder, and a reftable repository has no folder for the ref.
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
