import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { dataDir } from "../config/paths.js";
import { asText, asTexts, isObject } from "../core/collections.js";
import type { Env } from "../core/environment.js";
import { makeDirectory, readIfPresent, removeFile, writeAtomic } from "../core/files.js";
import { parseObject } from "../core/json.js";
import type { StoredRecord } from "../gitstore/format/records.js";
import { takeTurn } from "../gitstore/locks.js";
import { isSlug, type SessionId } from "../gitstore/names.js";
import type { Repository } from "../gitstore/repository.js";
import type { Identification } from "./session.js";

// Plain lines, because the commit hook reads these files in the shell to decide whether Node is needed at all.

/** Evidence or a memory from this worktree that no commit has been linked to yet. */
export interface Unlinked {
  kind: "evidence" | "memories";
  name: string;
  actor: string;
  /** Where a memory was made, and the files that it pins. */
  made?: { branch: string | undefined; paths: string[] };
}

const REMEMBERED_CONTEXTS = 20;

export function readLines(path: string): string[] {
  return (readIfPresent(path)?.toString() ?? "").split("\n").filter(Boolean);
}

export function appendLines(path: string, lines: readonly string[]): void {
  if (lines.length === 0) return;
  makeDirectory(dirname(path));
  appendFileSync(path, lines.map((line) => `${line}\n`).join(""));
}

function writeLines(path: string, lines: readonly string[]): void {
  if (lines.length > 0) writeAtomic(path, lines.map((line) => `${line}\n`).join(""));
  else removeFile(path);
}

/** A rewrite of one of these files would lose a line that another process adds meanwhile. */
async function inTurn(repo: Repository, change: () => void): Promise<void> {
  const turn = await takeTurn(join(repo.gitDir, "gotta", "state-turn"));
  try {
    change();
  } finally {
    turn.release();
  }
}

function unlinkedPath(repo: Repository, session: SessionId): string {
  return join(repo.gitDir, "gotta", "unlinked", session);
}

export const HEARTBEAT_FILE = "heartbeat";

export function actorFolder(repo: Repository, session: string, actor: string): string {
  return join(repo.commonDir, "gotta", "actors", session, actor);
}

/** Each line has a session, and the variable and value of a context that last wrote to it; the latest is last. */
export function writersPath(repo: Repository): string {
  return join(repo.gitDir, "gotta", "writers");
}

/** Notes that the author is active, which session this context wrote to last, and what the next commit is linked to. */
export async function noteWrite(
  repo: Repository,
  { session, actor, author, context, selectedBy }: Identification,
  records: readonly StoredRecord[],
): Promise<void> {
  const path = writersPath(repo);
  const line = `${session} ${context.replaceAll("\n", " ")}`;
  if (readLines(path).at(-1) !== line) {
    const isOther = (other: string): boolean => other.slice(other.indexOf(" ")) !== line.slice(line.indexOf(" "));
    await inTurn(repo, () => writeLines(path, [...readLines(path).filter(isOther), line].slice(-REMEMBERED_CONTEXTS)));
    noteRepository(repo);
    if (selectedBy === "default" && context.startsWith("-"))
      writeLines(join(repo.gitDir, "gotta", "default"), [session]);
  }
  const gathered = records.flatMap(({ type, id, content, branch, files }) => {
    if (type === "capture" && isObject(content)) return `evidence ${content.payload} ${actor}`;
    const made = { branch, paths: [files].flat().flatMap((file) => (isObject(file) ? [file.path] : [])) };
    return type === "memory" ? `memories ${id} ${actor} ${JSON.stringify(made)}` : [];
  });
  if (repo.workTree && gathered.length > 0)
    await inTurn(repo, () => appendLines(unlinkedPath(repo, session), gathered));
  const heartbeat = join(actorFolder(repo, session, author), HEARTBEAT_FILE);
  if (existsSync(heartbeat)) writeFileSync(heartbeat, "\n");
}

/** Whether this environment is one that wrote to the session, and not merely in the same worktree. */
export function wroteTo(repo: Repository, session: string, env: Env): boolean {
  return readLines(writersPath(repo)).some((line) => {
    const [name, variable = "", ...value] = line.split(" ");
    return name === session && (variable === "-" || env[variable] === value.join(" "));
  });
}

/** The session that an agent's conversation last wrote to from this worktree. */
export function sessionWrittenBy(repo: Repository, conversation: string): SessionId | undefined {
  const writers = readLines(writersPath(repo)).map((line) => line.split(" "));
  return writers.find(([session = "", , id]) => id === conversation && isSlug(session))?.[0] as SessionId | undefined;
}

/** The worktree's default session is named after its path, and must outlive a move of its folder. */
export function keptDefault(repo: Repository): SessionId | undefined {
  return readLines(join(repo.gitDir, "gotta", "default")).find(isSlug) as SessionId | undefined;
}

export function unlinked(repo: Repository, session: SessionId): Unlinked[] {
  return readLines(unlinkedPath(repo, session)).flatMap((line) => {
    const [kind, name, actor, ...rest] = line.split(" ");
    const json = parseObject(rest.join(" "));
    const made = json && { made: { branch: asText(json.branch), paths: asTexts(json.paths) } };
    return (kind === "evidence" || kind === "memories") && name && actor ? [{ kind, name, actor, ...made }] : [];
  });
}

export function markLinked(repo: Repository, session: SessionId, names: readonly string[]): Promise<void> {
  return inTurn(repo, () => dropUnlinked(repo, session, names));
}

function dropUnlinked(repo: Repository, session: SessionId, names: readonly string[]): void {
  const linked = new Set(names);
  const path = unlinkedPath(repo, session);
  writeLines(
    path,
    readLines(path).filter((line) => !linked.has(line.split(" ")[1] as string)),
  );
}

/** Lets what an actor gathered in one session wait for the next commit of another. */
export function carryUnlinked(repo: Repository, from: SessionId, to: SessionId, actor: string): Promise<void> {
  return inTurn(repo, () => {
    const own = unlinked(repo, from).filter((item) => item.actor === actor);
    appendLines(
      unlinkedPath(repo, to),
      own.map(({ kind, name, made }) => `${kind} ${name} ${actor}${made ? ` ${JSON.stringify(made)}` : ""}`),
    );
    dropUnlinked(
      repo,
      from,
      own.map(({ name }) => name),
    );
  });
}

/** The folders in which this user has used gotta. */
export function knownRepositories(): string[] {
  return [...new Set(readLines(join(dataDir(), "repositories")))];
}

export function noteRepository({ workTree, commonDir }: Repository): void {
  const folder =
    workTree && commonDir.endsWith(".git") && dirname(commonDir) !== workTree ? commonDir : (workTree ?? commonDir);
  try {
    if (!knownRepositories().includes(folder)) appendLines(join(dataDir(), "repositories"), [folder]);
  } catch {
    // A sandbox may allow no writes outside the repository. Only `recall --all-repos` is the poorer for it.
  }
}
