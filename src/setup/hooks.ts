import {
  existsSync,
  lstatSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve } from "node:path";
import { makeDirectory, removeFile, writeAtomic } from "../core/files.js";
import { isInside, pastLinks } from "../core/paths.js";
import { hooksFolder } from "../gitstore/git-config.js";
import type { Repository } from "../gitstore/repository.js";
import { type Change, fileChange, readText, type SetupPlan, shown } from "./changes.js";
import { blockFor, isShellScript, withBlock, withoutBlock } from "./hook-block.js";

export const HOOKS = ["pre-push", "post-commit", "post-rewrite", "commit-msg"] as const;

/** Choices that the commit hooks read as empty files, since asking git for a setting would cost more than they do. */
export type Switch = "ask" | "trailer";

export function switchPath(repo: Repository, name: Switch): string {
  return join(scriptsFolder(repo), `${name}.on`);
}

export function hooksNeeded(trailer: boolean): string[] {
  return HOOKS.filter((hook) => hook !== "commit-msg" || trailer);
}

/** Marks a file that exists only for gotta, so that uninstalling removes it whole. */
const OWN_HEAD = "#!/bin/sh\n# gotta made this file. Lines that you add below its block are kept.\n";
/** Beside the hooks folder, so that a hook moved there keeps its name and its way to everything outside. */
const ASIDE = "-before-gotta";

/** Where a hook must go for git to reach it. */
export interface HookSite {
  /** The file that git runs. */
  entry: string;
  /** The file to edit, which with husky is another. */
  file: string;
  /** It serves other repositories too. */
  shared: boolean;
}

export async function siteOf(repo: Repository, hook: string): Promise<HookSite> {
  const { path, fromSharedConfig } = await hooksFolder(repo);
  const mainWorkTree = basename(repo.commonDir) === ".git" ? dirname(repo.commonDir) : undefined;
  const own = [repo.commonDir, repo.workTree, mainWorkTree].some((folder) => isInside(folder, pastLinks(path)));
  // husky makes its "_" folder anew on every install, and runs the scripts beside it.
  const husky = basename(path) === "_" && (basename(dirname(path)) === ".husky" || existsSync(join(path, "h")));
  return { entry: join(path, hook), file: join(husky ? dirname(path) : path, hook), shared: fromSharedConfig || !own };
}

export function isLefthooks(path: string): boolean {
  return /\bLEFTHOOK\b/.test(readText(path) ?? "");
}

export function callsGotta(path: string): boolean {
  return readText(path)?.includes("gotta/hooks/") ?? false;
}

export function planHook(repo: Repository, hook: string, { entry, file, shared }: HookSite): SetupPlan {
  const name = shown(repo, file);
  if (shared) {
    const note = `${name} serves other repositories too, so gotta left it alone. To run gotta's hook, put this at its top:\n\n${blockFor(hook)}`;
    return { changes: [], notes: callsGotta(file) ? [] : [note] };
  }
  const text = readText(file);
  const stats = lstatSync(file, { throwIfNoEntry: false });
  const runs = file !== entry || process.platform === "win32" || ((stats?.mode ?? 0) & 0o100) !== 0;
  // .git/hooks is often a link to a folder that is committed.
  const tracked = !isInside(repo.commonDir, pastLinks(dirname(file)));
  const plan = (changes: Change[]): SetupPlan => {
    const note = `${name} is in the work tree. It is safe to commit: it does nothing in a clone without gotta init.`;
    return { changes, notes: tracked && changes.length > 0 ? [note] : [] };
  };
  if (!stats) return plan(fileChange(file, OWN_HEAD + blockFor(hook), `add ${name}`, 0o755));
  if (text?.startsWith(OWN_HEAD)) {
    const wanted = OWN_HEAD + blockFor(hook) + withoutBlock(text).slice(OWN_HEAD.length);
    const apply = (): void => writeAtomic(file, Buffer.from(wanted, "latin1"), { mode: 0o755 });
    return plan(runs && wanted === text ? [] : [{ description: `update ${name}`, apply }]);
  }
  if (text !== undefined && runs && isShellScript(text)) {
    return plan(fileChange(file, withBlock(text, hook), `add gotta's lines to the top of ${name}`));
  }
  // A link, a program in another language, or a hook that is switched off: it is moved whole, unless teammates have it too.
  const aside = asidePath(file);
  if (tracked || lstatSync(aside, { throwIfNoEntry: false })) {
    const note = `gotta cannot add its lines to ${name}. Have that hook run this, with the same arguments and input:\n\n${blockFor(hook)}`;
    return { changes: [], notes: callsGotta(file) ? [] : [note] };
  }
  const apply = (): void => {
    move(file, aside);
    writeAtomic(file, OWN_HEAD + blockFor(hook) + chainLine(file), { mode: 0o755 });
  };
  return plan([{ description: `move ${name} to ${shown(repo, aside)}, and run it after gotta's hook`, apply }]);
}

function asidePath(file: string): string {
  return join(dirname(file) + ASIDE, basename(file));
}

function chainLine(file: string): string {
  const path = `"\${0%/*}${ASIDE}/${basename(file).replace(/\.old$/, "")}"`;
  return `[ ! -x ${path} ] || exec ${path} "$@"\n`;
}

/** A relative link is made anew, so that it still leads to the same file. */
function move(from: string, to: string): void {
  makeDirectory(dirname(to));
  const target = lstatSync(from).isSymbolicLink() ? readlinkSync(from) : undefined;
  if (target === undefined || isAbsolute(target)) renameSync(from, to);
  else {
    removeFile(to);
    symlinkSync(relative(dirname(to), resolve(dirname(from), target)), to);
    removeFile(from);
  }
  if (readdirSync(dirname(from)).length === 0 && dirname(from).endsWith(ASIDE)) rmdirSync(dirname(from));
}

export function planHookRemoval(repo: Repository, file: string): Change[] {
  const text = readText(file);
  if (text === undefined) return [];
  const name = shown(repo, file);
  const rest = withoutBlock(text);
  const aside = asidePath(file.replace(/\.old$/, ""));
  if (rest === OWN_HEAD + chainLine(file) && lstatSync(aside, { throwIfNoEntry: false })) {
    return [{ description: `move ${shown(repo, aside)} back to ${name}`, apply: () => move(aside, file) }];
  }
  if (rest === OWN_HEAD || rest === OWN_HEAD + chainLine(file)) return fileChange(file, undefined, `remove ${name}`);
  return fileChange(file, rest.replace(OWN_HEAD, "#!/bin/sh\n"), `take gotta's lines out of ${name}`);
}

/** The scripts that the hooks and the merge driver run, copied so that they outlive any one install of gotta. */
export function planScripts(repo: Repository, program: Program | undefined): Change[] {
  const folder = scriptsFolder(repo);
  const name = shown(repo, folder);
  if (!program) {
    const apply = (): void => rmSync(folder, { recursive: true });
    return statSync(folder, { throwIfNoEntry: false }) ? [{ description: `remove ${name}/`, apply }] : [];
  }
  const paths = Buffer.from(
    `${program.node}\n${program.script}\n`.replaceAll("\\", process.platform === "win32" ? "/" : "\\"),
  ).toString("latin1");
  const changes = [
    ...["gotta", "merge-driver", "probe", "unlinked", ...HOOKS].flatMap((script) =>
      fileChange(join(folder, script), readText(join(program.hooks, script)), ""),
    ),
    ...fileChange(join(folder, "paths"), paths, ""),
  ];
  const apply = async (): Promise<void> => {
    for (const change of changes) await change.apply();
  };
  return changes.length > 0
    ? [{ description: `write gotta's scripts, and where Node and gotta are, to ${name}/`, apply }]
    : [];
}

export function scriptsFolder(repo: Repository): string {
  return join(repo.commonDir, "gotta", "hooks");
}

/** Where this install of gotta is. */
export interface Program {
  node: string;
  script: string;
  /** The folder of the scripts that it ships. */
  hooks: string;
}
