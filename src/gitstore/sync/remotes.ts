import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { GottaError } from "../../core/errors.js";
import { closest } from "../../core/suggest.js";
import { SESSION_REFS, sha256, TRACKING_REFS } from "../names.js";
import type { Repository } from "../repository.js";

export interface Remote {
  /** A remote's name, a URL or an absolute path, as git takes it. */
  target: string;
  /** Where to fetch from, if that must be another URL than git would use. */
  source?: string | undefined;
  /** The same without credentials, for people. */
  label: string;
  /** Where sessions are on the remote. */
  prefix: string;
  /** Where fetched copies of them are here. */
  tracking: string;
}

export function remoteNames(repo: Repository): string[] {
  return [...repo.config.keys()].flatMap((key) => /^remote\.(.+)\.url$/.exec(key)?.[1] ?? []);
}

export function remoteOf(repo: Repository, target: string): Remote {
  const named = repo.config.has(`remote.${target}.url`);
  const folder = named ? target.replaceAll("/", "%2F") : `url-${sha256(target).slice(0, 12)}`;
  const branches = repo.config.get(`gotta.${target}.branchprefix`);
  return {
    target,
    label: withoutCredentials(target),
    prefix: branches ? `refs/heads/${branches}/` : SESSION_REFS,
    tracking: `${TRACKING_REFS}${folder}/`,
  };
}

export function withoutCredentials(text: string): string {
  return text.replace(/(https?:\/\/)[^/\s]*@/gi, "$1");
}

/** Reads what the user typed: a remote's name, a URL, or a path from `cwd`. */
export function findRemote(repo: Repository, given: string, cwd: string): Remote {
  const names = remoteNames(repo);
  if (names.includes(given)) return remoteOf(repo, given);
  if (given && existsSync(resolve(cwd, given))) {
    if (![repo.workTree, repo.commonDir].includes(realpathSync.native(resolve(cwd, given))))
      return remoteOf(repo, resolve(cwd, given));
    throw new GottaError("unknown-remote", `${given} is this repository itself`, { hint: "Name another one." });
  }
  if (/^[^-/][^/]+:/.test(given)) return remoteOf(repo, given);
  const meant = closest(given, names);
  throw new GottaError("unknown-remote", `${JSON.stringify(given)} is not a remote, a URL or a path`, {
    hint: meant
      ? `Did you mean ${meant}?`
      : names.length > 0
        ? `The remotes here are: ${names.join(", ")}`
        : "Add one with: git remote add <name> <url>",
  });
}
