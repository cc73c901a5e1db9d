import { lstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { facetsWith } from "../catalog/facets.js";
import { groupBy, plural } from "../core/collections.js";
import { MIB } from "../core/sizes.js";
import { type CodeCommit, log } from "../gitstore/code/log.js";
import { trackedFiles } from "../gitstore/code/worktree.js";
import type { Oid } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import type { Doubt } from "../memory/describe.js";
import type { Library } from "../memory/library.js";
import type { Link } from "../session/links.js";
import type { Memory, Pin } from "../session/memories.js";
import { Links } from "./resolve.js";

/** A file that has lost or gained this share of its lines is no longer the one that was pinned. */
const REWRITTEN_FROM = 0.25;
const MAX_COMPARED_BYTES = 4 * MIB;

/** What later commits did to a file. */
interface Since {
  commits: number;
  /** Its name now. */
  path: string;
  deleted: boolean;
}

/** For each memory whose files have moved on, the file that has moved furthest. */
export async function driftOf(
  library: Library,
  store: Store,
  head: Oid | undefined,
  memories: readonly Memory[],
  maxCommits: number,
  /** How many commits to look back, where a quick answer matters more than a whole one. */
  depth?: number,
): Promise<Map<string, Doubt>> {
  const doubts = new Map<string, Doubt>();
  const withFiles = memories.filter(({ files }) => files.length > 0);
  if (!head || withFiles.length === 0 || store.repo.backend === "js") return doubts;
  const [commits, tracked] = await Promise.all([
    log(store.repo, {
      options: ["--name-status", "-M", "--date-order", ...(depth ? [`-n${depth}`] : [])],
      revisions: [head],
    }),
    withFiles.some(({ files }) => files.some(({ blob }) => blob)) ? trackedFiles(store.repo) : new Set(),
  ]);
  const ids = withFiles.map(({ id }) => id);
  const holders = groupBy(facetsWith(library.db, "holds", ids), ({ value }) => value);
  const holdersOf = (id: string): string[] => (holders.get(id) ?? []).map(({ subject }) => subject);
  const links = new Links(library.db, store.repo);
  // One query for all, which `links` keeps.
  links.on(ids.flatMap(holdersOf));
  const linksOf = ({ id }: Memory): Link[] => links.on(holdersOf(id));
  const positions = new Map(commits.map(({ oid }, index) => [oid as string, index]));

  // A memory starts at its own commit, so the change that it explains is no drift.
  const startOf = (memory: Memory): number => {
    const own = [memory.commit, ...(memory.origin === "session" ? linksOf(memory).map(({ commit }) => commit) : [])];
    const known = own.flatMap((commit) => positions.get(commit ?? "") ?? []);
    const older =
      known.length > 0
        ? Math.min(...known)
        : commits.findIndex(({ committedAt }) => committedAt < Date.parse(memory.time));
    return older < 0 ? commits.length : older;
  };
  const waiting = groupBy(withFiles, startOf);
  const since = new Map<string, Since>();
  for (let index = 0; index <= commits.length; index++) {
    for (const memory of waiting.get(index) ?? []) {
      for (const pin of memory.files) {
        const later = since.get(pin.path) ?? { commits: 0, path: pin.path, deleted: false };
        const committed = pin.blob
          ? linksOf(memory).flatMap(({ files }) => files.find(({ path }) => path === pin.path)?.blob ?? [])
          : [];
        const message = later.deleted
          ? `${pin.path} was deleted`
          : later.commits > maxCommits
            ? `${later.path} has had ${plural(later.commits, "commit")} since`
            : tracked.has(later.path) && (await rewrittenShare(store, pin, committed, later.path));
        if (message) doubts.set(memory.id, doubts.get(memory.id) ?? { signal: "drift", message, command: null });
      }
    }
    if (commits[index]) goBack(since, commits[index] as CodeCommit);
  }
  return doubts;
}

function goBack(since: Map<string, Since>, { files }: CodeCommit): void {
  const folders = new Set<string>();
  for (const { status, path, from } of files) {
    const later = since.get(path) ?? { commits: 0, path, deleted: status === "D" };
    if (from) since.delete(path);
    since.set(from ?? path, { ...later, commits: later.commits + 1 });
    for (let at = path.indexOf("/"); at > 0; at = path.indexOf("/", at + 1)) folders.add(path.slice(0, at));
  }
  for (const path of folders) since.set(path, { path, deleted: false, commits: (since.get(path)?.commits ?? 0) + 1 });
}

/** Compares the work tree's file with the pinned one, and with what the memory's own commits made of it. */
async function rewrittenShare(
  { repo, backend, objects }: Store,
  { blob }: Pin,
  committed: readonly Oid[],
  path: string,
): Promise<string | undefined> {
  const file = join(repo.workTree ?? "", path);
  const stats = blob ? lstatSync(file, { throwIfNoEntry: false }) : undefined;
  if (!blob || (stats && (!stats.isFile() || stats.size > MAX_COMPARED_BYTES))) return undefined;
  if (!stats) return `${path} was deleted`;
  const bytes = readFileSync(file);
  const versions = [blob, ...committed];
  const unconverted = Buffer.from(bytes.toString("latin1").replaceAll("\r\n", "\n"), "latin1");
  if ([bytes, unconverted].some((form) => versions.includes(objects.idOf("blob", form)))) return undefined;

  const linesOf = (text: Buffer): Set<string> =>
    new Set(
      text
        .toString("latin1")
        .split("\n")
        .map((line) => line.trim())
        .filter(Boolean),
    );
  const now = linesOf(bytes);
  const shares = (await Promise.all(versions.map((oid) => backend.read(oid).catch(() => undefined)))).flatMap(
    (object) => {
      const then = object && linesOf(object.body);
      return then ? [1 - [...then].filter((line) => now.has(line)).length / (Math.max(then.size, now.size) || 1)] : [];
    },
  );
  // Content that was pinned and never committed is known only by its id.
  if (shares.length === 0) return `${path} is not as it was pinned`;
  return Math.min(...shares) >= REWRITTEN_FROM
    ? `${Math.round(100 * Math.min(...shares))}% of ${path} has changed since`
    : undefined;
}
