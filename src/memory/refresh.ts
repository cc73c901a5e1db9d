import { realpathSync } from "node:fs";
import { join } from "node:path";
import { codeOf, GottaError, messageOf } from "../core/errors.js";
import { isMissing } from "../core/files.js";
import { mapPooled } from "../core/pool.js";
import { capture, prepare } from "../evidence/capture.js";
import { hostOf, ownHosts } from "../evidence/hosts.js";
import type { Artifact } from "../evidence/manifest.js";
import type { ReadContext } from "../evidence/read.js";
import { isRedacted } from "../evidence/redact/index.js";
import type { Fetched } from "../evidence/source.js";
import { fetchPath } from "../evidence/sources/files.js";
import { log } from "../gitstore/code/log.js";
import { trackedFiles } from "../gitstore/code/worktree.js";
import { sha256 } from "../gitstore/names.js";
import type { Store } from "../gitstore/store.js";
import { lostFiles } from "./review/files.js";

export interface Refreshed {
  locator: string;
  /** `changed` is against the last capture. `gone`: the file was deleted or moved, or the server knows it no more. */
  status: "unchanged" | "changed" | "gone" | "skipped" | "failed";
  reason: string | null;
}

const FILE_GONE = "it is no longer in the work tree";

/**
 * Fetches each source again, given its last capture, and stores those that now read differently.
 * `mayContact` is asked once for each host that this clone has never read from.
 */
export async function refreshSources(
  context: ReadContext,
  last: readonly Artifact[],
  mayContact: (host: string) => Promise<boolean>,
): Promise<Refreshed[]> {
  const session = await context.session();
  const { repo } = session.store;
  const sources = await context.sources();
  const tracked = last.some(({ provider }) => provider === "file") ? await trackedFiles(repo) : new Set();
  const files = last.flatMap(({ locator }) => /^file:(.+)/s.exec(locator)?.[1] ?? []);
  const fates = await fatesOf(session.store, files);
  const allowed = new Map(ownHosts(session.store).map((host) => [host, true]));

  /** How to fetch it, or why not. */
  const plan = async ({ locator }: Artifact): Promise<(() => Promise<Fetched>) | string> => {
    if (locator.startsWith("exec:")) return "a command is never run again";
    if (isRedacted(locator)) return "its address held a credential, which was not kept";
    if (locator.startsWith("file:")) {
      // A teammate's record must not be able to pull a private file into the session.
      const path = join(repo.workTree ?? "", locator.slice("file:".length));
      if (!tracked.has(locator.slice("file:".length))) return "only files that git tracks are read again";
      return async () => {
        if (realpathSync.native(path) !== path) throw new GottaError("unreadable-file", `${locator} is now a link`);
        return fetchPath(path, repo.place.cwd, context.maxBytes(), 1);
      };
    }
    const source = sources.find((candidate) => candidate.locate(locator, context) !== undefined);
    if (!source) return "nothing here can fetch it";
    if (source.isQuery?.(locator)) return "a query is never run again";
    const host = hostOf(locator);
    if (host && !allowed.has(host)) allowed.set(host, await mayContact(host));
    if (host && !allowed.get(host))
      return `only a teammate's record names ${host}; to contact it, add --allow-host ${host}`;
    return () => source.fetch(locator, context);
  };

  const plans: [Artifact, Awaited<ReturnType<typeof plan>>][] = [];
  for (const artifact of last) plans.push([artifact, await plan(artifact).catch(reasonOf)]);
  return mapPooled(plans, 4, async ([artifact, fetch]): Promise<Refreshed> => {
    const { locator } = artifact;
    const fate = fates.get(locator);
    if (fate) return { locator, status: "gone", reason: fate };
    if (typeof fetch === "string") return { locator, status: "skipped", reason: fetch };
    try {
      const prepared = await prepare(await fetch(), {
        maxBytes: context.maxBytes(),
        redactor: context.redactor(),
        warn: context.warn,
      });
      const same =
        sha256(prepared.payload) === artifact.digest || sha256(prepared.rendering.text) === artifact.renderingDigest;
      if (same) return { locator, status: "unchanged", reason: null };
      const restricted = artifact.visibility === "restricted";
      await capture(session, prepared, {
        invocation: context.invocation(),
        name: artifact.name,
        restricted,
        background: true,
        after: artifact,
      });
      return { locator, status: "changed", reason: null };
    } catch (error) {
      // The report has the address already.
      const reason = reasonOf(error).replace(/^(\S+) (?=answered )/, (lead, url) =>
        locator.startsWith(url) ? "it " : lead,
      );
      return { locator, status: isGone(error) ? "gone" : "failed", reason };
    }
  });
}

/** By locator, what became of the files that the checked-out history had and the work tree has not. */
async function fatesOf(store: Store, paths: readonly string[]): Promise<Map<string, string>> {
  const fates = new Map<string, string>();
  for (const [path, { wasHere, renamedTo }] of await lostFiles(store, new Set(paths))) {
    if (!wasHere && !(await isCommitted(store, path))) continue;
    fates.set(`file:${path}`, renamedTo ? `it was moved to ${renamedTo}` : wasHere ? "it was deleted" : FILE_GONE);
  }
  return fates;
}

/** A removal that is only staged is not in the history yet. */
async function isCommitted({ repo }: Store, path: string): Promise<boolean> {
  if (repo.backend === "js" || /^\/|^[a-z]:|\.\.|\0/i.test(path)) return false;
  const options = ["--ignore-missing", "--max-count=1"];
  return (await log(repo, { options, revisions: ["HEAD"], paths: [path] })).length > 0;
}

function isGone(error: unknown): boolean {
  const code = codeOf(error);
  return (
    isMissing(error) ||
    code === "not-found" ||
    (code === "http-error" && /^\S+ answered 4(?:04|10)\b/.test(messageOf(error)))
  );
}

function reasonOf(error: unknown): string {
  if (isMissing(error)) return FILE_GONE;
  if (error instanceof GottaError || codeOf(error) === "EACCES") return (error as Error).message;
  throw error;
}
