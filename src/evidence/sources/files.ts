import {
  createReadStream,
  type Dirent,
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  type Stats,
  statSync,
} from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { compareText } from "../../core/collections.js";
import { codeOf, GottaError } from "../../core/errors.js";
import { isMissing } from "../../core/files.js";
import { formatBytes, readBounded, tooLarge } from "../../core/sizes.js";
import { workTreeHolding } from "../../gitstore/locate.js";
import type { Fetched } from "../source.js";

/** Listed, but never entered. */
const OPAQUE_FOLDERS = new Set([".git", "node_modules"]);
const MAX_LISTED = 50_000;

/** Reads a file, a pipe or a device, up to `limit`. */
export async function readLocalFile(path: string, limit: number): Promise<Buffer> {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) return await readBounded(createReadStream(path), limit, path);
    if (stats.size > limit) throw tooLarge(`${path} (${formatBytes(stats.size)})`, limit);
    return readFileSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** A file's bytes, or a directory's listing to `depth` levels. */
export async function fetchPath(path: string, cwd: string, limit: number, depth: number): Promise<Fetched> {
  let stats: Stats;
  try {
    stats = statSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
  const common = {
    provider: "file",
    locator: fileLocator(path, cwd),
    name: basename(path),
    visibility: "local",
  } as const;
  if (!stats.isDirectory()) {
    const sourceUpdatedAt = stats.isFile() ? stats.mtime.toISOString() : undefined;
    return { ...common, payload: await readLocalFile(path, limit), sourceUpdatedAt };
  }
  const lines: string[] = [];
  list(path, "", depth, lines);
  return { ...common, payload: Buffer.from(lines.map((line) => `${line}\n`).join("")), mediaType: "text/x-listing" };
}

/** A path as teammates know it: from the root, if it is in the repository around `cwd`. Any other is absolute. */
export function portablePath(path: string, cwd: string): string {
  // The last part is left alone, so a link goes by its own name.
  const real = existsSync(dirname(path)) ? join(realpathSync(dirname(path)), basename(path)) : path;
  const root = workTreeHolding(real, cwd);
  const portable = root ? relative(root, real) || "." : real;
  return portable.replaceAll(sep, "/");
}

export function fileLocator(path: string, cwd: string): string {
  return `file:${portablePath(path, cwd)}`;
}

function list(folder: string, prefix: string, depth: number, lines: string[]): void {
  let entries: Dirent[];
  try {
    entries = readEntries(folder);
  } catch (error) {
    if (!prefix) throw unreadable(folder, error);
    lines.push(`${prefix} (cannot be read)`);
    return;
  }
  for (const entry of entries) {
    if (lines.length >= MAX_LISTED) {
      throw new GottaError("too-large", `the listing has over ${MAX_LISTED} entries`, { hint: "Lower --max-depth." });
    }
    const name = `${prefix}${entry.name}${entry.isDirectory() ? "/" : ""}`;
    lines.push(name.replaceAll("\n", "\\n"));
    if (entry.isDirectory() && depth > 1 && !OPAQUE_FOLDERS.has(entry.name))
      list(join(folder, entry.name), name, depth - 1, lines);
  }
}

function readEntries(folder: string): Dirent[] {
  return readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
}

function unreadable(path: string, error: unknown): unknown {
  if (error instanceof GottaError || !codeOf(error)) return error;
  const reasons: Record<string, string> = { EACCES: "permission denied", EISDIR: "it is a directory" };
  const reason = isMissing(error) ? "there is no such file" : (reasons[codeOf(error) as string] ?? codeOf(error));
  return new GottaError("unreadable-file", `cannot read ${path}: ${reason}`, {
    hint: "Check the path and its permissions.",
  });
}
