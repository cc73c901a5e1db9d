import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { codeOf, GottaError, usageError } from "../core/errors.js";
import { type BlamedLine, blame } from "../gitstore/code/blame.js";
import { type CodeCommit, commitsOnceKnown, log } from "../gitstore/code/log.js";
import { lineReference, pastedPath, pathInRepository } from "../gitstore/code/worktree.js";
import type { Repository } from "../gitstore/repository.js";

/** What `gotta why` was asked about, and the commits behind it. */
export interface Subject {
  kind: "line" | "file" | "folder" | "commit" | "range" | "locator";
  label: string;
  /** Newest first. */
  commits: CodeCommit[];
  /** Every name that the file or folder has had, the present one first. */
  paths?: string[];
  lines?: BlamedLine[];
}

/** A path that exists wins, then a revision, then a path that once existed, then one from the root. */
export async function findSubject(repo: Repository, cwd: string, target: string): Promise<Subject> {
  const exists = (typed: string): boolean => existsSync(resolve(cwd, typed));
  const line = lineReference(target);
  if (line && !exists(target)) return lineSubject(repo, pastedPath(repo, cwd, line.file), line.range);
  if (exists(target)) return pathSubject(repo, pathInRepository(repo, cwd, target));

  const isRange = /\.\.(?!\/)|\^[!@-]/.test(target);
  const commits = await log(repo, { options: isRange ? ["--topo-order"] : ["--no-walk"], revisions: [target] }).catch(
    undefinedIfUnknown,
  );
  const [first] = commits ?? [];
  if (commits && isRange) return { kind: "range", label: target, commits };
  // A merge is made for what it brings in.
  if (first)
    return {
      kind: "commit",
      label: target,
      commits:
        first.parents.length > 1
          ? await log(repo, { options: ["--topo-order"], revisions: [`${first.oid}^-`] })
          : [first],
    };

  for (const path of new Set([pathInRepository(repo, cwd, target), pastedPath(repo, cwd, target)])) {
    const subject = await pathSubject(repo, path);
    if (subject.commits.length > 0) return subject;
  }
  throw new GottaError(
    "unknown-target",
    `${JSON.stringify(target.slice(0, 200))} is not a path, a commit or a range here`,
    {
      hint: "Ask like this: gotta why src/retry.ts:42. To search by words: gotta recall <words>",
    },
  );
}

function undefinedIfUnknown(error: unknown): undefined {
  if (codeOf(error) !== "unknown-revision") throw error;
  return undefined;
}

async function lineSubject(repo: Repository, path: string, range: [number, number]): Promise<Subject> {
  if (range[0] < 1 || range[1] < range[0])
    throw usageError("lines count from 1, and a range goes upwards, as in file:40-60");
  const { lines, commits } = await blameWithCommits(repo, path, range);
  const label = `${path}:${range[0]}${range[1] > range[0] ? `-${range[1]}` : ""}`;
  return { kind: "line", label, commits, lines, paths: namesIn(path, lines) };
}

/** The commits are newest first. */
export async function blameWithCommits(
  repo: Repository,
  path: string,
  range: readonly [number, number] | undefined,
): Promise<{ lines: BlamedLine[]; commits: CodeCommit[] }> {
  const blamed = blame(repo, path, range);
  const oids = blamed.then((lines) => [...new Set(lines.flatMap(({ commit }) => commit ?? []))]);
  const commits = await commitsOnceKnown(repo, oids);
  return { lines: await blamed, commits: commits.sort((a, b) => b.committedAt - a.committedAt) };
}

export function namesIn(path: string, lines: readonly BlamedLine[]): string[] {
  return [...new Set([path, ...lines.map(({ origin }) => origin.path)])];
}

/** The names that a file had before its renames. A folder has none. */
export async function formerNames(repo: Repository, path: string): Promise<string[]> {
  if (repo.backend === "js" || isFolderAt(repo, path)) return [];
  return (await pathSubject(repo, path)).paths?.slice(1) ?? [];
}

function isFolderAt({ workTree }: Repository, path: string): boolean {
  const full = join(workTree ?? "", path);
  return !path || (existsSync(full) && statSync(full).isDirectory());
}

async function pathSubject(repo: Repository, path: string): Promise<Subject> {
  const isFolder = isFolderAt(repo, path);
  const options = isFolder ? [] : ["--follow", "--name-status"];
  const commits =
    (await log(repo, { options, revisions: ["HEAD"], paths: path ? [path] : [] }).catch(undefinedIfUnknown)) ?? [];
  // --follow also follows a copy, but a copy has reasons of its own.
  const copied = commits.findIndex(({ files }) => files.some(({ status }) => status === "C"));
  const own = copied < 0 ? commits : commits.slice(0, copied + 1);
  const earlier = own.flatMap(({ files }) => files.flatMap(({ from }) => from ?? []));
  return {
    kind: isFolder ? "folder" : "file",
    label: path || ".",
    commits: own,
    paths: [...new Set([path, ...earlier])],
  };
}

/** The commits that changed a line before the one that last did, newest first. */
export async function earlierChanges(repo: Repository, { commit, origin }: BlamedLine): Promise<CodeCommit[]> {
  if (!commit) return [];
  const options = ["--no-patch", "--max-count=11", `-L${origin.line},${origin.line}:${origin.path}`];
  return (await log(repo, { options, revisions: [commit] })).filter(({ oid }) => oid !== commit);
}
