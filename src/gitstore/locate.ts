import { existsSync, realpathSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import type { Env } from "../core/environment.js";
import { readIfPresent } from "../core/files.js";

/** A repository as its files describe it. Where there is no git, this is all there is to go by. */
export interface Reading {
  gitDir: string;
  commonDir: string;
  workTree: string | undefined;
  config: Map<string, string>;
  /** Nothing here could make git find another repository, or refuse this one. */
  plainPlace: boolean;
  /** Nothing here could make git read the config differently. */
  plainConfig: boolean;
}

const MOVES_THE_PLACE = /^GIT_(?:WORK_TREE|COMMON_DIR|OBJECT_DIRECTORY|DISCOVERY_ACROSS_FILESYSTEM|TEST_.*)$/;
const ADDS_CONFIG = /^GIT_CONFIG(?:_PARAMETERS|_COUNT|_SYSTEM)?$/;

export function isGitDirectory(directory: string): boolean {
  return ["HEAD", "objects", "refs"].every((name) => existsSync(join(directory, name)));
}

export function hasGit(env: Env): boolean {
  const path = Object.entries(env).find(([name]) => name.toUpperCase() === "PATH")?.[1] ?? "/usr/bin";
  const program = process.platform === "win32" ? "git.exe" : "git";
  return path.split(delimiter).some((folder) => folder && existsSync(join(folder.replaceAll('"', ""), program)));
}

/** Finds the repository as git does, without starting git. */
export function readRepository(cwd: string, env: Env): Reading | undefined {
  const found = env.GIT_DIR ? { gitDir: real(resolve(cwd, env.GIT_DIR)), workTree: undefined } : search(cwd, env);
  if (!found) return undefined;
  const commonDir = commonDirOf(found.gitDir);
  const files = [...sharedConfigFiles(env), join(commonDir, "config")].map(readConfig);
  const config = new Map(files.flatMap(({ entries }) => entries));
  const keys = [...config.keys()];
  const names = Object.keys(env);
  const owned = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.uid === process.getuid?.();

  const { workTree, gitDir } = found;
  const plainPlace =
    (workTree
      ? owned(workTree) && owned(join(workTree, ".git")) && statSync(cwd).dev === statSync(workTree).dev
      : env.GIT_DIR !== undefined) &&
    owned(gitDir) &&
    isGitDirectory(commonDir) &&
    files.every((file) => file.understood) &&
    config.get("core.bare") === String(!workTree) &&
    config.get("core.repositoryformatversion") === "0" &&
    !keys.some((key) => key === "core.worktree" || key.startsWith("extensions.")) &&
    !names.some((name) => MOVES_THE_PLACE.test(name));
  const plainConfig =
    !keys.some((key) => key.startsWith("include")) &&
    !names.some((name) => ADDS_CONFIG.test(name)) &&
    // Only git knows where its system-wide file is on other platforms, and an identity could be in it.
    (process.platform === "linux" || (config.has("user.name") && config.has("user.email")));
  return { ...found, commonDir, config, plainPlace, plainConfig };
}

/** Of the work trees of the repository around `cwd`, the innermost that `path` is in. */
export function workTreeHolding(path: string, cwd: string): string | undefined {
  const current = search(cwd, {});
  if (!current) return undefined;
  const commonDir = real(commonDirOf(current.gitDir));
  for (let folder = path; ; folder = dirname(folder)) {
    const gitDir = gitDirOf(folder);
    if (gitDir && real(commonDirOf(gitDir)) === commonDir) return folder;
    if (dirname(folder) === folder) return undefined;
  }
}

/** Undefined unless `folder` is the root of a work tree. */
function gitDirOf(folder: string): string | undefined {
  const dotGit = join(folder, ".git");
  if (!existsSync(dotGit)) return undefined;
  if (!statSync(dotGit).isFile()) return isGitDirectory(dotGit) ? real(dotGit) : undefined;
  return real(resolve(folder, /^gitdir: (.+)/.exec(String(readIfPresent(dotGit)))?.[1]?.trim() ?? ".git"));
}

function commonDirOf(gitDir: string): string {
  return resolve(gitDir, readIfPresent(join(gitDir, "commondir"))?.toString().trim() ?? ".");
}

function real(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : path;
}

function search(cwd: string, env: Env): { gitDir: string; workTree: string | undefined } | undefined {
  const ceilings = env.GIT_CEILING_DIRECTORIES?.split(delimiter) ?? [];
  for (let folder = real(cwd); ; folder = dirname(folder)) {
    const gitDir = gitDirOf(folder);
    if (gitDir) return { gitDir, workTree: folder };
    if (isGitDirectory(folder)) return { gitDir: folder, workTree: undefined };
    if (dirname(folder) === folder || ceilings.includes(dirname(folder))) return undefined;
  }
}

function sharedConfigFiles(env: Env): string[] {
  const home = env.HOME ?? homedir();
  const system = /^(?:1|true|yes|on)$/i.test(env.GIT_CONFIG_NOSYSTEM ?? "") ? [] : ["/etc/gitconfig"];
  if (env.GIT_CONFIG_GLOBAL !== undefined) return [...system, env.GIT_CONFIG_GLOBAL];
  return [...system, join(env.XDG_CONFIG_HOME || join(home, ".config"), "git", "config"), join(home, ".gitconfig")];
}

/** Reads the everyday part of git's config syntax, and says whether the file kept to that. */
function readConfig(path: string): { entries: [string, string][]; understood: boolean } {
  const entries: [string, string][] = [];
  let text: string;
  try {
    text = readIfPresent(path)?.toString() ?? "";
  } catch {
    return { entries, understood: false };
  }
  let understood = true;
  let section = "";
  for (const line of text.split(/\r?\n/)) {
    const header = /^\s*\[([\w.-]+)(?:\s+"([^"\\]*)")?\]\s*(?:[#;].*)?$/.exec(line);
    const pair = /^\s*([a-z][\w-]*)\s*(?:=((?:"(?:[^"\\]|\\["\\])*"|[^"#;\\]|\\["\\])*))?(?:[#;].*)?$/i.exec(line);
    if (header) section = `${header[1]?.toLowerCase()}${header[2] === undefined ? "" : `.${header[2]}`}`;
    else if (pair)
      entries.push([`${section}.${pair[1]?.toLowerCase()}`, pair[2]?.trim().replace(/\\(.)|"/g, "$1") ?? "true"]);
    else understood &&= /^\s*(?:[#;].*)?$/.test(line);
  }
  return { entries, understood };
}
