import type { Command } from "commander";
import { plural } from "../../core/collections.js";
import type { Page } from "../../core/paging.js";
import { formatTime } from "../../core/time.js";
import { describeMemory, displayId, type MemoryView, withModel } from "../../memory/describe.js";
import type { Conflict, MemoryStatus } from "../../memory/library.js";
import { conflictsAmong, listMemories } from "../../memory/list.js";
import { type TraceEdge, trace } from "../../memory/trace.js";
import { noteUse } from "../../memory/usage.js";
import { MEMORY_KINDS } from "../../session/memories.js";
import {
  type FilterOptions,
  filterOf,
  inLibrary,
  labelled,
  memoryHeading,
  renderMemory,
  renderStanding,
  withMemoryFilters,
} from "../kit/memories.js";
import { choice, type PagingOptions, pagingOf, refuseOperands, wholeNumber, withPaging } from "../kit/options.js";
import type { Context } from "../kit/plugin.js";
import { dim, highlight, indent, oneLine, table } from "../kit/style.js";

const LIMIT = 50;

export function registerBrowsing(command: Command, context: Context): void {
  withPaging(withMemoryFilters(command.command("list", { isDefault: true }), MEMORY_KINDS), LIMIT)
    .description("List the memories of every session, and those in commit trailers, newest first")
    .addOption(choice("--status <status>", "only these", ["active", "superseded", "conflict"]))
    .allowExcessArguments()
    .action(async (options: FilterOptions & PagingOptions & { status?: MemoryStatus }, { args }: Command) => {
      refuseOperands(command, args, "To add a memory: gotta remember <text>. To search: gotta recall <words>");
      const query = { ...(await filterOf(context, options)), status: options.status };
      const page = await inLibrary(context, (library) => {
        const { items, ...rest } = listMemories(library, query, pagingOf(options, LIMIT));
        return {
          ...rest,
          items: items.map((memory) => describeMemory(library, memory, context.now())),
          conflicts: conflictsAmong(library, query),
        };
      });
      const filtered = Object.values(query).some((value) => value !== undefined);
      context.printPage(page, (shown) =>
        shown.total > 0
          ? renderList(shown)
          : filtered
            ? "No memory matches."
            : "No memories yet. Add one with gotta remember <text>, or fetch teammates' with gotta pull.",
      );
    });

  command
    .command("show <id>")
    .description("Show one memory, with its sources and its commits")
    .action(async (id: string) => {
      const { store } = await context.session();
      const { briefly, commitsUsing } = await import("../../history/why.js");
      const shown = await inLibrary(context, async (library) => {
        const memory = library.find(id);
        const commits = (await commitsUsing(library, store, memory.id)).map(({ commit }) => briefly(commit));
        return { ...describeMemory(library, memory, context.now()), commits };
      });
      noteUse(store, [shown.id], context.now());
      const commits = shown.commits.map(({ commit, subject }) =>
        indent(labelled("commit", `${commit.slice(0, 7)}  ${oneLine(subject)}`)),
      );
      context.print(shown, () => [renderMemory(shown, { whole: true }), ...commits].join("\n"));
    });

  command
    .command("trace <id>")
    .description("Follow what a memory supersedes and depends on, and what does so to it")
    .option("--max-depth <n>", "how many steps", wholeNumber, 10)
    .action(async (id: string, { maxDepth }: { maxDepth: number }) => {
      const result = await inLibrary(context, (library) => {
        const root = library.find(id);
        return { root: describeMemory(library, root, context.now()), edges: trace(library, root, maxDepth) };
      });
      context.print(result, ({ root, edges }) =>
        [
          memoryHeading(root),
          ...(edges.length > 0 ? renderBranches(edges, root.id, 1) : ["  It has no relations."]),
        ].join("\n"),
      );
    });
}

function renderList({ items, conflicts }: Page<MemoryView> & { conflicts: Conflict[] }): string {
  const successors = new Set(items.flatMap(({ supersededBy }) => supersededBy));
  const rows = items.map((memory) => {
    const marks = [
      ...renderStanding({ ...memory, supersededBecause: null }),
      ...(memory.doubts.length > 0 ? ["stale"] : []),
    ];
    // An amended memory differs from the old one only in its reason.
    const reason = memory.why && successors.has(memory.id) ? ` — ${oneLine(memory.why, 60)}` : "";
    const text =
      oneLine(memory.text, 90) + reason + (marks.length > 0 ? `  ${highlight(`[${marks.join("; ")}]`)}` : "");
    return [
      dim(displayId(memory.id)),
      formatTime(memory.time).slice(0, 10),
      oneLine(memory.kind, 12),
      withModel(oneLine(memory.author, 16), memory.model),
      text,
    ];
  });
  const open = conflicts.slice(0, 5).map(({ memory, rivals }) => {
    const ids = rivals.map(displayId);
    return `  ${ids.join(" and ")} each supersede ${displayId(memory)}. To settle it: gotta memory supersede ${ids[0]} --by ${ids[1]}, or consolidate them`;
  });
  return [
    table(rows),
    ...(open.length > 0 ? [`${plural(conflicts.length, "open conflict")}:\n${open.join("\n")}`] : []),
  ].join("\n\n");
}

function renderBranches(edges: readonly TraceEdge[], from: string, depth: number): string[] {
  return edges
    .filter((edge) => edge.from === from && edge.depth === depth)
    .flatMap((edge) => {
      const { type, to, target } = edge;
      const what = target
        ? memoryHeading({ id: to, ...target }, 90) + (target.status === "active" ? "" : dim(`  [${target.status}]`))
        : `${oneLine(to, 30)}  ${dim("[not here]")}`;
      const reachedHere = edges.find((other) => other.to === to) === edge;
      return [
        `${"  ".repeat(depth)}${type.replace("-", " ")} ${what}`,
        ...(reachedHere ? renderBranches(edges, to, depth + 1) : []),
      ];
    });
}
