/** Where packages may come from. Nothing here may depend on a file that a repository can hold. */
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { configPath } from "../../config/paths.js";
import type { Environment } from "../../core/environment.js";
import { isInside, pastLinks } from "../../core/paths.js";

export type Whereabouts = Pick<Environment, "cwd" | "env">;

/** Why the settings in use may name no plugins, if they may not. */
export function distrust({ cwd, env }: Whereabouts): string | undefined {
  const [given, path] = [env.GOTTA_CONFIG_FILE, configPath(env)];
  if (!isAbsolute(path) || (given && !isAbsolute(given) && !/^~[\\/]/.test(given)))
    return "it is named by a relative path";
  // The usual place may well be a link into a repository of dotfiles.
  if (dirname(path) === join(homedir(), ".config", "gotta")) return undefined;
  const spellings = [path, join(pastLinks(dirname(path)), basename(path))];
  const inside = workTrees(cwd).some((root) => spellings.some((spelling) => isInside(root, spelling)));
  return inside ? "it is inside this repository" : undefined;
}

/** The node_modules folders in which a package's name is looked up. `program` is the path of dist/gotta.cjs. */
export function packageFolders({ cwd, env }: Whereabouts, program: string): string[] {
  const beside = dirname(dirname(dirname(pastLinks(program))));
  return [join(dirname(configPath(env)), "node_modules"), ...(isGlobal(beside, cwd) ? [beside] : [])];
}

/** Where gotta is a project's dependency, its neighbours are whatever that project chose. */
function isGlobal(folder: string, cwd: string): boolean {
  const prefix = dirname(folder);
  return (
    basename(folder) === "node_modules" &&
    (process.platform === "win32" || basename(prefix) === "lib") &&
    !prefix.split(sep).includes("node_modules") &&
    !existsSync(join(prefix, "package.json")) &&
    !workTrees(cwd).some((root) => isInside(root, folder))
  );
}

/** Every work tree around `cwd`, so a submodule's parent too. One that holds the home folder is the user's own. */
function workTrees(cwd: string): string[] {
  const home = pastLinks(homedir());
  const found: string[] = [];
  for (let folder = pastLinks(cwd); !isInside(folder, home); folder = dirname(folder)) {
    if (existsSync(join(folder, ".git"))) found.push(folder);
    if (folder === dirname(folder)) break;
  }
  return found;
}
