import type { Command } from "commander";
import { plural } from "../../core/collections.js";
import { firstPage } from "../../core/paging.js";
import { parseMoment } from "../../core/time.js";
import type { CitedSource } from "../../history/stale.js";
import { displayId, type MemoryView } from "../../memory/describe.js";
import type { Refreshed } from "../../memory/refresh.js";
import { MEMORY_KINDS } from "../../session/memories.js";
import {
  type FilterOptions,
  filterOf,
  inLibrary,
  memoryHeading,
  renderDoubt,
  withMemoryFilters,
} from "../kit/memories.js";
import { type PagingOptions, pagingOf, wholeNumber, withPaging } from "../kit/options.js";
import type { Context } from "../kit/plugin.js";
import { repeatable } from "../kit/remembering.js";
import { dim, indent, oneLine } from "../kit/style.js";

const LIMIT = 50;
const DIFF_LINES = 30;
const MISSED_LINES = 20;

interface Options extends FilterOptions, PagingOptions {
  olderThan?: string;
  drift?: number;
  refresh?: boolean;
  allowHost?: string[];
}

type Item = MemoryView & { diffs: { locator: string; diff: string }[] };

export function registerStale(command: Command, context: Context): void {
  withPaging(withMemoryFilters(command.command("stale"), MEMORY_KINDS), LIMIT)
    .description("List the memories in force that deserve another look")
    .option("--refresh", "first fetch the cited sources again, and show how they have changed")
    .addOption(repeatable("--allow-host <host>", "let --refresh contact a host that only a teammate has read from"))
    .option("--older-than <age>", "the age at which a memory counts as old (default: memory.stale_after_days)")
    .option("--drift <n>", "how many later commits a file may have (default: memory.drift_commits)", wholeNumber)
    .action(async (options: Options) => {
      const { store } = await context.session();
      const { staleAfterDays, driftCommits } = context.settings().memory;
      const filter = await filterOf(context, options);
      const now = context.now();
      const query = {
        ...filter,
        now,
        oldBefore: parseMoment(options.olderThan ?? `${staleAfterDays}d`, now),
        driftCommits: options.drift ?? driftCommits,
      };
      const { citedSources, staleMemories } = await import("../../history/stale.js");
      const cited = options.refresh ? await inLibrary(context, (library) => citedSources(library, filter)) : [];
      const refreshed = options.refresh ? await refresh(context, cited, options.allowHost ?? []) : [];
      const page = firstPage(
        await inLibrary(context, (library, head) => staleMemories(library, store, head, query, refreshed)),
        pagingOf(options, LIMIT),
      );
      const items: Item[] = [];
      for (const memory of page.items)
        items.push({ ...memory, diffs: options.refresh ? await diffsOf(context, memory) : [] });

      context.printPage({ ...page, items, refreshed }, (shown) => {
        const head = headline(shown.total, options.refresh ? refreshed : undefined);
        return [
          head,
          ...shown.items.map(renderItem),
          ...(options.refresh ? [renderRefreshed(refreshed, cited)] : []),
        ].join("\n\n");
      });
      // What could not be fetched may have changed too.
      if (refreshed.some(({ status }) => status === "failed" || status === "gone")) context.setExitCode(1);
    });
}

const isUnchecked = ({ status }: Refreshed): boolean => status === "skipped" || status === "failed";

function headline(total: number, refreshed: readonly Refreshed[] | undefined): string {
  const found = `${plural(total, "memory deserves", "memories deserve")} another look`;
  if (!refreshed) return total > 0 ? `${found}:` : "Nothing is stale. To check the cited sources too, add --refresh.";
  const unchecked = refreshed.filter(isUnchecked).length;
  if (unchecked === 0) return total > 0 ? `${found}:` : "Nothing is stale.";
  const gap = `${unchecked} of ${plural(refreshed.length, "cited source")} could not be checked`;
  return total > 0 ? `${found}, and ${gap}:` : `${gap}. There is no other sign of a stale memory.`;
}

async function refresh(
  context: Context,
  cited: readonly CitedSource[],
  allowed: readonly string[],
): Promise<Refreshed[]> {
  const { refreshSources } = await import("../../memory/refresh.js");
  const sources = cited.flatMap(({ last }) => last ?? []);
  const absent = cited.filter(({ last }) => !last);
  const refreshed = await refreshSources(context, sources, async (host) => {
    return (
      allowed.includes(host) ||
      ((await context.confirm(`Only a teammate's record names ${host}. Contact it?`)) ?? false)
    );
  });
  const reason = "its capture is in a session that is not here; try gotta pull";
  return [...refreshed, ...absent.map(({ locator }) => ({ locator, status: "skipped" as const, reason }))];
}

async function diffsOf(context: Context, { cites }: MemoryView): Promise<Item["diffs"]> {
  const [{ read }, { unifiedDiff }] = await Promise.all([
    import("../../evidence/read.js"),
    import("../../evidence/revisions.js"),
  ]);
  const text = async (locator: string): Promise<string> => (await read(context, locator, { depth: 1 })).text;
  const diffs: Item["diffs"] = [];
  for (const { locator, artifactLocator: cited, changed } of cites) {
    if (!locator || !cited || !changed) continue;
    const latest = changed.artifactLocator;
    diffs.push({ locator, diff: await unifiedDiff([cited, latest], await text(cited), await text(latest)) });
  }
  return diffs;
}

function renderItem(item: Item): string {
  const diffs = item.diffs.map(({ diff }) => {
    const lines = diff
      .trimEnd()
      .split("\n")
      .slice(2)
      .map((line) => (line.length > 300 ? `${line.slice(0, 300)}…` : line));
    const more = lines.length > DIFF_LINES ? [dim(`… ${plural(lines.length - DIFF_LINES, "more line")}`)] : [];
    return indent([...lines.slice(0, DIFF_LINES), ...more].join("\n"), "    ");
  });
  return [memoryHeading(item), ...item.doubts.map((doubt) => indent(renderDoubt(doubt))), ...diffs].join("\n");
}

function renderRefreshed(refreshed: readonly Refreshed[], cited: readonly CitedSource[]): string {
  const missed = refreshed.filter(({ reason }) => reason !== null);
  const lines = missed.slice(0, MISSED_LINES).map(({ locator, status, reason }) => {
    const ids = cited.find((one) => one.locator === locator)?.citedBy.map(displayId) ?? [];
    return `  ${status}: ${oneLine(locator)}: ${oneLine(reason ?? "", 300)}  ${dim(`(cited by ${oneLine(ids.join(", "))})`)}`;
  });
  if (missed.length > lines.length) lines.push(dim(`  and ${missed.length - lines.length} more; --json has all`));
  return [
    `Fetched ${refreshed.length - missed.length} of ${plural(refreshed.length, "cited source")} again.`,
    ...lines,
  ].join("\n");
}
