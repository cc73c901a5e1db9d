import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve } from "node:path";
import { GottaError } from "../../core/errors.js";
import { git, runGit } from "../git.js";
import type { Oid } from "../names.js";
import type { Repository } from "../repository.js";

/** A path that the user typed, from the work tree's root and with forward slashes; "" for the root. */
export function pathInRepository(repo: Repository, cwd: string, typed: string): string {
  if (!repo.workTree) return typed.replace(/^\.(?:\/|$)|\/+$/g, "");
  const real = (path: string): string =>
    existsSync(path)
      ? realpathSync.native(path)
      : dirname(path) === path
        ? path
        : join(real(dirname(path)), basename(path));
  const full = resolve(cwd, typed);
  // The last part is left alone, so a link goes by its own name.
  for (const candidate of [join(real(dirname(full)), basename(full)), real(full)]) {
    const path = relative(repo.workTree, candidate).replaceAll("\\", process.platform === "win32" ? "/" : "\\");
    if (!/^\.\.(?:\/|$)/.test(path) && !isAbsolute(path)) return path;
  }
  throw new GottaError("untracked-file", `${typed} is outside this repository`, {
    hint: `Its root is ${repo.workTree}.`,
  });
}

/** As `pathInRepository`, but a path that is only found from the root, as gotta prints them, is taken from there. */
export function pastedPath(repo: Repository, cwd: string, typed: string): string {
  const file = lineReference(typed)?.file ?? typed;
  const isIn = (folder: string): boolean => [typed, file].some((path) => existsSync(resolve(folder, path)));
  const { workTree = cwd } = repo;
  return pathInRepository(repo, /^\.\.?[\\/]/.test(typed) || isIn(cwd) || !isIn(workTree) ? cwd : workTree, typed);
}

/** Reads file:42 and file:40-60, and also as compilers and hosts write them: file:42:7 and file#L42-L50. */
export function lineReference(typed: string): { file: string; range: [number, number] } | undefined {
  const [, file, from, to] = /^(.+?)(?::|#L)(\d+)(?:[-,]L?(\d+)|:\d+:?)?$/.exec(typed) ?? [];
  return file ? { file, range: [Number(from), Number(to ?? from)] } : undefined;
}

/** The id that each of these files would have if it were committed now. */
export async function blobIds(repo: Repository, paths: readonly string[]): Promise<Map<string, Oid>> {
  if (paths.length === 0) return new Map();
  const quoted = paths.map((path) => `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"\n`);
  const ids = (await git(repo.place, ["hash-object", "--stdin-paths"], quoted.join(""))).split("\n");
  return new Map(paths.map((path, index) => [path, ids[index] as Oid]));
}

/** The paths of the regular files in git's index. */
export async function trackedFiles(repo: Repository): Promise<Set<string>> {
  if (!repo.workTree || repo.backend === "js") return new Set();
  const entries = (await git(repo.place, ["ls-files", "--stage", "-z"])).split("\0");
  return new Set(
    entries.filter((entry) => entry.startsWith("100")).map((entry) => entry.slice(entry.indexOf("\t") + 1)),
  );
}

/** Whether git ignores this path, given from the work tree's root. A tracked file is never ignored. */
export async function isIgnored(repo: Repository, path: string): Promise<boolean> {
  if (repo.backend === "js") return false;
  return (await runGit(repo.place, ["check-ignore", "--stdin", "-z"], `./${path}\0`)).status === 0;
}

export async function hasStagedChanges(repo: Repository): Promise<boolean> {
  return (await runGit(repo.place, ["diff", "--cached", "--quiet"])).status === 1;
}

/** Runs the user's own `git commit`, with their hooks, signing and terminal. Its output goes to stderr. */
export async function commitStaged(repo: Repository, messageFile: string): Promise<boolean> {
  const { cwd, env, options = [] } = repo.place;
  const child = spawn("git", [...options, "commit", "--quiet", "--cleanup=whitespace", "--file", messageFile], {
    cwd,
    env,
    stdio: ["inherit", 2, 2],
  });
  return (await once(child, "close"))[0] === 0;
}
