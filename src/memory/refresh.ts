import { realpathSync } from "node:fs";
import { join } from "node:path";
import { codeOf, GottaError } from "../core/errors.js";
import { isMissing } from "../core/files.js";
import { mapPooled } from "../core/pool.js";
import { capture, prepare } from "../evidence/capture.js";
import { hostOf, ownHosts } from "../evidence/hosts.js";
import type { Artifact } from "../evidence/manifest.js";
import type { ReadContext } from "../evidence/read.js";
import { isRedacted } from "../evidence/redact/index.js";
import type { Fetched } from "../evidence/source.js";
import { fetchPath } from "../evidence/sources/files.js";
import { trackedFiles } from "../gitstore/code/worktree.js";
import { sha256 } from "../gitstore/names.js";

export interface Refreshed {
  locator: string;
  /** `changed` is against the last capture. */
  status: "unchanged" | "changed" | "skipped" | "failed";
  reason: string | null;
}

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
        return fetchPath(path, context.maxBytes(), 1);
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
      return { locator, status: "failed", reason: reasonOf(error) };
    }
  });
}

function reasonOf(error: unknown): string {
  if (isMissing(error)) return "the file is gone";
  if (error instanceof GottaError || codeOf(error) === "EACCES") return (error as Error).message;
  throw error;
}
