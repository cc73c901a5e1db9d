import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";

/** It goes by the text alone. A folder is inside itself. */
export function isInside(folder: string | undefined, path: string): boolean {
  const way = folder === undefined ? ".." : relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** The real path, or the same one if nothing is there. */
export function pastLinks(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : path;
}
