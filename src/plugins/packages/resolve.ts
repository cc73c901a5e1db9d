/** From a name in the settings to a file, without running anything. */
import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { configPath } from "../../config/paths.js";
import { isObject } from "../../core/collections.js";
import { messageOf } from "../../core/errors.js";
import { shellCommand } from "../../core/shell.js";
import { distrust, packageFolders, type Whereabouts } from "./places.js";

/** Why a package, or a part of one, is left out. */
export interface Problem {
  /** As the settings name it. */
  plugin: string;
  message: string;
  hint: string;
}

export interface Resolved {
  plugin: string;
  /** The folder or file that was named. */
  root: string;
  file: string;
}

const PACKAGE_NAME = /^(?:@\w[\w.~-]*\/)?\w[\w.~-]*$/;
const CONDITIONS = ["node", "import", "require", "default"];
/** Node looks only for the first of these. */
const INDEXES = ["index.js", "index.mjs", "index.cjs"];

export function resolvePackages(where: Whereabouts, names: readonly string[]): (Resolved | Problem)[] {
  const reason = distrust(where);
  return [...new Set(names)].map((plugin) =>
    reason
      ? {
          plugin,
          message: `is not loaded from ${configPath(where.env)}, because ${reason}`,
          hint: "Name it in your own gotta.toml: outside the repository, and by an absolute path in GOTTA_CONFIG_FILE.",
        }
      : resolvePackage(where, plugin),
  );
}

export function orRemove({ env }: Whereabouts): string {
  return `or take it out of plugins.packages in ${configPath(env)}`;
}

function resolvePackage(where: Whereabouts, plugin: string): Resolved | Problem {
  const problem = (message: string, remedy: string): Problem => ({
    plugin,
    message,
    hint: `${remedy}, ${orRemove(where)}`,
  });
  const path = plugin.replace(/^~(?=[\\/])/, () => homedir());
  if (!isAbsolute(path) && !PACKAGE_NAME.test(plugin))
    return problem("is neither a package's name nor an absolute path", "Write its whole path");
  const places = isAbsolute(path)
    ? [resolve(path)]
    : packageFolders(where, import.meta.url).map((folder) => join(folder, plugin));
  const root = places.find(existsSync);
  if (!root && isAbsolute(path)) return problem("does not exist", "Correct the path");
  if (!root) {
    const install = ["npm", "install", "--prefix", dirname(configPath(where.env)), plugin];
    return problem("is not installed", `Run \`${shellCommand(install)}\``);
  }
  try {
    return { plugin, root, file: entryOf(root) };
  } catch (error) {
    return problem(`has no entry point: ${messageOf(error).split("\n", 1)[0]}`, "Build it or install it again");
  }
}

/** Node resolves `exports` only by name, through every node_modules above, and for `require` without `import`. */
function entryOf(root: string): string {
  const { resolve: find } = createRequire(import.meta.url);
  if (!statSync(root).isDirectory()) return find(root);
  const manifest = join(root, "package.json");
  const { exports, main } = JSON.parse(existsSync(manifest) ? readFileSync(manifest, "utf8").trimStart() : "{}");
  if (exports === undefined || exports === null) {
    const index = main ? `${root}/` : INDEXES.map((name) => join(root, name)).find(existsSync);
    if (!index) throw new Error(`it has none of ${INDEXES.join(", ")}, and no package.json that names another file`);
    return find(index);
  }
  const target = targetOf(isObject(exports) && "." in exports ? exports["."] : exports);
  if (!target) throw new Error('its package.json exports nothing as "."');
  return find(join(root, target));
}

function targetOf(exported: unknown): string | undefined {
  if (typeof exported === "string") return exported;
  if (Array.isArray(exported)) return exported.map(targetOf).find(Boolean);
  if (!isObject(exported)) return undefined;
  return targetOf(Object.keys(exported).flatMap((key) => (CONDITIONS.includes(key) ? [exported[key]] : [])));
}

/** Changes when a package is named, installed, replaced or taken out. */
export function packagesState(where: Whereabouts, names: readonly string[]): string[] {
  const changedAt = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.ctimeMs;
  return resolvePackages(where, names).flatMap((found) =>
    "file" in found ? [[found.file, changedAt(found.file), changedAt(found.root)].join()] : [],
  );
}
