import { lstatSync, readFileSync } from "node:fs";
import { relative } from "node:path";
import { removeFile, writeAtomic } from "../core/files.js";
import { isInside } from "../core/paths.js";
import { writeUserFile } from "../core/user-file.js";
import { addConfig, removeConfig } from "../gitstore/git-config.js";
import type { Repository } from "../gitstore/repository.js";

/** One difference between how the repository is and how it should be. Planning changes nothing. */
export interface Change {
  description: string;
  apply(): void | Promise<void>;
}

export interface SetupPlan {
  changes: Change[];
  /** What gotta leaves for the user to do, or chose not to do. */
  notes: string[];
}

/** A path as the user would type it from the repository's root. */
export function shown(repo: Repository, path: string): string {
  return isInside(repo.place.cwd, path) ? relative(repo.place.cwd, path).replaceAll("\\", "/") : path;
}

/** A regular file's text, one character a byte, so that editing it keeps any encoding. */
export function readText(path: string): string | undefined {
  return lstatSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, "latin1") : undefined;
}

/** Makes a file hold `text`, or removes it. No change if it already does. */
export function fileChange(path: string, text: string | undefined, description: string, mode?: number): Change[] {
  if (readText(path) === text) return [];
  const apply = (): void => {
    if (text === undefined) removeFile(path);
    else if (mode === undefined) writeUserFile(path, Buffer.from(text, "latin1"));
    else writeAtomic(path, Buffer.from(text, "latin1"), { mode });
  };
  return [{ description, apply }];
}

/** Makes `wanted` the only value of `key` among `present`, or removes them all. */
export function configChange(
  repo: Repository,
  key: string,
  present: readonly string[],
  wanted: string | undefined,
  purpose = "",
): Change[] {
  const unwanted = present.filter((value) => value !== wanted);
  const missing = wanted !== undefined && !present.includes(wanted);
  if (unwanted.length === 0 && !missing) return [];
  const what = key.endsWith(".fetch") ? `gotta's own ${key} refspec` : key;
  const apply = async (): Promise<void> => {
    for (const value of unwanted) await removeConfig(repo, key, value);
    if (missing) await addConfig(repo, key, wanted);
  };
  return [
    {
      description: missing ? `set ${what} in git's config, so that ${purpose}` : `remove ${what} from git's config`,
      apply,
    },
  ];
}
