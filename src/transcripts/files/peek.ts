import { closeSync, openSync, readSync, statSync } from "node:fs";
import { asText } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import { KIB } from "../../core/sizes.js";
import type { Project } from "../project.js";
import type { Candidate } from "../reader.js";

const GLANCE_BYTES = 4 * KIB;

/** The first or last bytes of a regular file, as text. Empty if it cannot be read. */
export function peek(path: string, bytes: number, side: "start" | "end" = "start"): string {
  let fd: number | undefined;
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile()) return "";
    const buffer = Buffer.allocUnsafe(Math.min(bytes, stats.size));
    fd = openSync(path, "r");
    const length = readSync(fd, buffer, 0, buffer.length, side === "start" ? 0 : stats.size - buffer.length);
    return buffer.toString("utf8", 0, length);
  } catch {
    return "";
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/**
 * For a tool that keeps all projects' files together: drops those that name another folder near their start or end.
 * `lead` matches what comes before the folder's JSON string.
 */
export function notElsewhere(project: Project, paths: readonly string[], lead: RegExp): Candidate[] {
  const field = new RegExp(`${lead.source}\\s*("(?:[^"\\\\]|\\\\.){1,1000}")`);
  const held = new Map<string, boolean>();
  return paths.flatMap((path) => {
    const match = field.exec(peek(path, GLANCE_BYTES)) ?? field.exec(peek(path, GLANCE_BYTES, "end"));
    const cwd = asText(parseJson(match?.[1]));
    // Only the reader knows what an editor's address for a remote folder means.
    if (cwd === undefined || /^(?!file:)[\w-]+:\/\//.test(cwd)) return [{ path }];
    if (!held.has(cwd)) held.set(cwd, project.holds(cwd));
    return held.get(cwd) ? [{ path }] : [];
  });
}
