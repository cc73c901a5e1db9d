import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";

/** The path from `folder` to `path`, with forward slashes, if it is inside. It goes by the text alone. */
export function pathWithin(folder: string, path: string): string | undefined {
  const below = relative(folder, path);
  return isAbsolute(below) || below.split(sep)[0] === ".." ? undefined : below.replaceAll(sep, "/") || ".";
}

/** As `pathWithin`. A folder is inside itself. */
export function isInside(folder: string | undefined, path: string): boolean {
  return folder !== undefined && pathWithin(folder, path) !== undefined;
}

/** The real path, or the same one if nothing is there. */
export function pastLinks(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : path;
}
