import { lstatSync, mkdirSync, readlinkSync, realpathSync, rmSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { parse } from "smol-toml";
import { codeOf, GottaError, messageOf } from "../core/errors.js";
import { writeUserFile } from "../core/user-file.js";
import { decodeText, encodeText } from "./encoding.js";
import { type ConfigFile, readConfigFile } from "./file.js";
import { formatKey, type KeyPath, leavesOf, startsWith, type Table, valueAt } from "./tables.js";

export interface Change {
  path: KeyPath;
  /** What the key must read as afterwards; undefined when it is removed. */
  value: unknown;
  rewrite(text: string): string;
}

const STALE_LOCK_MS = 10_000;

/** Reads the file, and replaces it with the change that `plan` gives. Parallel commands take turns. */
export async function saveChange(path: string, plan: (table: Table) => Change): Promise<Change> {
  try {
    const target = followLinks(path);
    if (statSync(target, { throwIfNoEntry: false })?.isFile() === false) throw new Error("it is not a regular file");
    mkdirSync(dirname(target), { recursive: true, mode: 0o700 });
    return await withLock(`${target}.lock`, () => {
      const file = readConfigFile(path);
      const change = plan(file.table);
      writeUserFile(target, changedBytes(file, change), 0o600);
      return change;
    });
  } catch (error) {
    if (error instanceof GottaError) throw error;
    throw new GottaError("bad-config", `cannot write ${path}: ${messageOf(error)}`, {
      hint: "Make the file and its folder writable, or name another file in GOTTA_CONFIG_FILE.",
      cause: error,
    });
  }
}

/** A second parser reads the new bytes back, and must find that one key changed and no other. */
function changedBytes(file: ConfigFile, { path, value, rewrite }: Change): Buffer {
  const others = (table: Table): Map<string, unknown> =>
    new Map(
      leavesOf(table)
        .filter((leaf) => !startsWith(leaf.path, path) && !startsWith(path, leaf.path))
        .map((leaf) => [formatKey(leaf.path), leaf.value]),
    );
  try {
    const bytes = encodeText(rewrite(file.text), file.format);
    const table = parse(decodeText(bytes).text);
    if (isDeepStrictEqual([valueAt(table, path), others(table)], [value, others(file.table)])) return bytes;
  } catch {
    // The parsers' errors quote the file, which may hold a token.
  }
  throw new GottaError("bad-config", `cannot change ${formatKey(path)} in ${file.path} without damaging the file`, {
    hint: "Nothing was written. Make the change in an editor.",
  });
}

/** Unlike realpath, this also follows a link to a file that does not exist yet. */
function followLinks(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })) return realpathSync(path);
  if (!lstatSync(path, { throwIfNoEntry: false })) return path;
  return followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)));
}

async function withLock<T>(lock: string, work: () => T): Promise<T> {
  while (!takeLock(lock)) await sleep(20);
  try {
    return work();
  } finally {
    rmSync(lock, { recursive: true, force: true });
  }
}

function takeLock(lock: string): boolean {
  try {
    mkdirSync(lock);
    return true;
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw error;
    const taken = lstatSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - taken) > STALE_LOCK_MS) rmSync(lock, { recursive: true, force: true });
    return false;
  }
}
