import { GottaError } from "../core/errors.js";
import { mapPooled } from "../core/pool.js";
import { hostOf, ownHosts } from "../evidence/hosts.js";
import { type ReadContext, readFrom } from "../evidence/read.js";
import type { Source } from "../evidence/source.js";
import { sha256 } from "../gitstore/names.js";
import { appendLines, readLines } from "../session/worktree-state.js";
import type { Lead } from "../synthesis/leads.js";
import { findCredential } from "./kit/logins.js";
import { WIDTH } from "./kit/pages.js";
import type { Provider } from "./kit/provider.js";

export interface Followed {
  locator: string;
  status: "read" | "failed" | "skipped";
  artifactLocator: string | null;
  title: string | null;
  /** Why it failed or was skipped. */
  reason: string | null;
}

type Providers = ReadonlyMap<string, () => Promise<Provider>>;

const NOT_SET_UP = " is not set up";

/** The service that must be set up before a skipped lead can be read, if that is why it was skipped. */
export function serviceLacking({ reason }: Followed): string | undefined {
  return reason?.endsWith(NOT_SET_UP) ? reason.slice(0, -NOT_SET_UP.length) : undefined;
}

/** Reads the first `count` leads that may be read unasked. Whoever wrote the evidence chose them, and not the user. */
export async function followLeads(
  context: ReadContext,
  providers: Providers,
  leads: readonly Lead[],
  count: number,
): Promise<Followed[]> {
  const sources = await context.sources();
  const { store } = await context.session();
  const hosts = new Set(ownHosts(store));
  // By digest, so that nothing is left here of a source that is forgotten.
  const failures = store.localPath("failed-leads");
  const failed = new Set(readLines(failures));
  const hasFailed = ({ locator }: Lead): number => Number(failed.has(sha256(locator)));
  const sites = new Map<string, string | undefined>();

  async function permit(locator: string): Promise<Source | string> {
    const source = sources.find((candidate) => candidate.locate(locator, context) !== undefined);
    const host = hostOf(locator);
    if (!source || !host) return "only services and the web are followed";
    if (source.isQuery?.(locator)) return "a query is run only when you ask for it";
    if (hosts.has(host)) return source;
    const load = providers.get(source.name);
    if (load && !sites.has(source.name)) sites.set(source.name, await loggedInSite(context, await load()));
    const site = sites.get(source.name);
    if (site !== undefined && (host === source.name || host === site)) return source;
    return host === source.name ? host + NOT_SET_UP : `you have not read from ${host} here`;
  }

  const plans: [Lead, Source | string][] = [];
  let wanted = count;
  for (const lead of leads.toSorted((a, b) => hasFailed(a) - hasFailed(b))) {
    if (wanted === 0) break;
    const plan = await permit(lead.locator);
    plans.push([lead, plan]);
    if (typeof plan !== "string") wanted--;
  }
  return mapPooled(plans, WIDTH, async ([{ locator, contexts }, plan]): Promise<Followed> => {
    const nothing = { locator, artifactLocator: null, title: null };
    if (typeof plan === "string") return { ...nothing, status: "skipped", reason: plan };
    try {
      const via = contexts.map(({ contentLocator }) => contentLocator.slice("content:".length));
      const { artifact } = await readFrom(context, plan, locator, { via });
      return {
        locator,
        status: "read",
        artifactLocator: artifact?.artifactLocator ?? null,
        title: artifact?.title ?? null,
        reason: null,
      };
    } catch (error) {
      if (!(error instanceof GottaError)) throw error;
      if (!failed.has(sha256(locator))) appendLines(failures, [sha256(locator)]);
      return { ...nothing, status: "failed", reason: error.message };
    }
  });
}

async function loggedInSite(context: ReadContext, { access }: Provider): Promise<string | undefined> {
  try {
    const account = access.account(context, {});
    return (await findCredential(context, account)) && account.site;
  } catch (error) {
    if (error instanceof GottaError) return undefined;
    throw error;
  }
}
