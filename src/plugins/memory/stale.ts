import type { Command } from "commander";
import { plural } from "../../core/collections.js";
import { firstPage } from "../../core/paging.js";
import { parseMoment } from "../../core/time.js";
import type { MemoryView } from "../../memory/describe.js";
import type { MemoryFilter } from "../../memory/filters.js";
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
      const { staleMemories } = await import("../../history/stale.js");
      const refreshed = options.refresh ? await refresh(context, filter, options.allowHost ?? []) : [];
      const page = firstPage(
        await inLibrary(context, (library, head) => staleMemories(library, store, head, query)),
        pagingOf(options, LIMIT),
      );
      const items: Item[] = [];
      for (const memory of page.items)
        items.push({ ...memory, diffs: options.refresh ? await diffsOf(context, memory) : [] });

      context.printPage({ ...page, items, refreshed }, (shown) => {
        const advice = options.refresh ? "" : " To check the cited sources too, add --refresh.";
        const head =
          shown.total > 0
            ? `${plural(shown.total, "memory deserves", "memories deserve")} another look:`
            : `Nothing is stale.${advice}`;
        return [head, ...shown.items.map(renderItem), ...(options.refresh ? [renderRefreshed(refreshed)] : [])].join(
          "\n\n",
        );
      });
      // What could not be fetched may have changed too.
      if (refreshed.some(({ status }) => status === "failed")) context.setExitCode(1);
    });
}

async function refresh(context: Context, filter: MemoryFilter, allowed: readonly string[]): Promise<Refreshed[]> {
  const [{ citedSources }, { refreshSources }] = await Promise.all([
    import("../../history/stale.js"),
    import("../../memory/refresh.js"),
  ]);
  const sources = await inLibrary(context, (library) => citedSources(library, filter));
  return refreshSources(context, sources, async (host) => {
    return (
      allowed.includes(host) ||
      ((await context.confirm(`Only a teammate's record names ${host}. Contact it?`)) ?? false)
    );
  });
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

function renderRefreshed(refreshed: readonly Refreshed[]): string {
  const missed = refreshed.filter(({ reason }) => reason !== null);
  const lines = missed
    .slice(0, 20)
    .map(({ locator, status, reason }) => `  ${status}: ${oneLine(locator)}: ${oneLine(reason ?? "", 300)}`);
  return [
    `Fetched ${refreshed.length - missed.length} of ${plural(refreshed.length, "cited source")} again.`,
    ...lines,
  ].join("\n");
}
