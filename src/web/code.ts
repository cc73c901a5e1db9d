import { lstatSync, type Stats } from "node:fs";
import { join, posix } from "node:path";
import { under } from "../catalog/facets.js";
import { compareText, groupBy } from "../core/collections.js";
import { GottaError } from "../core/errors.js";
import { firstPage } from "../core/paging.js";
import { formatBytes, MIB } from "../core/sizes.js";
import { unknownRevision } from "../gitstore/code/log.js";
import { trackedFiles } from "../gitstore/code/worktree.js";
import { decodedLines } from "../history/source-text.js";
import type { Story } from "../history/story.js";
import { ask, type Host, inLibrary } from "./host.js";
import { type Answers, FILE_LINES, FOLDER_ENTRIES, type SourceFile } from "./shapes.js";

const LARGEST_FILE = 4 * MIB;

export function commitAt(id: string): string {
  if (/^[0-9a-f]{7,64}$/.test(id)) return id;
  throw unknownRevision(id);
}

/** What git tracks in a folder, with the number of commits, memories and edits that are recorded for each entry. */
export async function folderAt(host: Host, path: string, offset: number): Promise<Answers["folder"]> {
  const lead = path ? `${path}/` : "";
  const nameOf = (file: string): string => file.slice(lead.length).split("/", 1)[0] as string;
  const files = [...(await trackedFiles(host.store.repo))].filter((file) => file.startsWith(lead));
  const { sql, values } = under("value", path);
  const from = `FROM facets WHERE facet IN ('changes', 'pin', 'path', 'edit') AND ${sql}`;
  const recorded = await inLibrary(host, ({ db }) => db.rows<[string, string]>("value, source", from, values));
  const reasons = groupBy(recorded, ([file]) => nameOf(file));
  const entries = [...groupBy(files, nameOf)].map(([name, [first]]) => ({
    name,
    isFolder: first !== lead + name,
    reasons: new Set(reasons.get(name)?.map(([, source]) => source)).size,
  }));
  entries.sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || compareText(a.name, b.name));
  return firstPage(entries, { offset, limit: FOLDER_ENTRIES });
}

/** git's index still lists the files of a folder that has been replaced by a link. */
function statPastNoLink(root: string, path: string): Stats | undefined {
  const folder = posix.dirname(path);
  if (folder !== "." && !statPastNoLink(root, folder)?.isDirectory()) return undefined;
  return lstatSync(join(root, path), { throwIfNoEntry: false });
}

/** A stretch of a tracked file, from the line `first`. */
export async function fileAt(host: Host, path: string, first: number): Promise<SourceFile> {
  const { repo } = host.store;
  const tracked = await trackedFiles(repo);
  if ([...tracked].some((file) => file.startsWith(`${path}/`)))
    throw new GottaError("bad-directory", `${path} is a folder`);
  const stats = tracked.has(path) ? statPastNoLink(repo.workTree as string, path) : undefined;
  if (!stats?.isFile()) throw new GottaError("untracked-file", `${path} is not a regular file that git tracks here`);
  if (stats.size > LARGEST_FILE)
    throw new GottaError("too-large", `${path} is over the ${formatBytes(LARGEST_FILE)} that the viewer shows`, {
      hint: "Ask about one line: gotta why <file>:<line>",
    });
  if (stats.size === 0) return { path, lines: [], commits: [], next: null };
  const texts = await decodedLines(join(repo.workTree as string, path));
  if (!texts) throw new GottaError("not-text", `${path} is not text whose lines git can follow`);
  type Blame = Pick<SourceFile, "lines"> & { commits: Story[] };
  const { lines, commits } = await ask<Blame>(
    host,
    "blame",
    { lines: `${first}-${first + FILE_LINES - 1}` },
    `./${path}`,
  );
  const shown = lines.flatMap((line) => {
    const text = texts[line.line - 1];
    return text === undefined ? [] : { ...line, text };
  });
  return { path, lines: shown, commits, next: texts.length >= first + FILE_LINES ? first + FILE_LINES : null };
}
