import type { Command } from "commander";
import { groupBy, plural } from "../../core/collections.js";
import { shellQuote } from "../../core/shell.js";
import { standingWord } from "../../memory/standing-word.js";
import type { Graph, GraphEdge, GraphNode } from "../../synthesis/graph.js";
import { otherSessions } from "../kit/elsewhere.js";
import { type PagingOptions, pagingOf, withPaging } from "../kit/options.js";
import type { Context } from "../kit/plugin.js";
import { bold, dim, highlight, oneLine } from "../kit/style.js";
import { FOCUS_OPTION, nothingYet, SOURCE_FILTER_OPTION } from "./views.js";

export const NODE_LIMIT = 40;
const MOST_NAMED = 4;

const HEADINGS: Record<GraphNode["type"], string> = {
  memory: "Memories",
  commit: "Commits",
  source: "Sources",
  revision: "Revisions",
  search: "Searches",
  lead: "Unread",
};

export function registerGraph(command: Command, context: Context): void {
  withPaging(context.formats(command.command("graph"), "mermaid", "dot"), NODE_LIMIT)
    .description("Show how searches, sources, memories and commits lead to each other")
    .option(...FOCUS_OPTION)
    .option(...SOURCE_FILTER_OPTION)
    .action(async (options: PagingOptions & { focus?: string; filter?: string }) => {
      const [{ inWeb, focusOf, inSession, warnOfRestricted }, { graph, select }] = await Promise.all([
        import("../kit/web.js"),
        import("../../synthesis/graph-choice.js"),
      ]);
      const { id: session, who } = await context.session();
      const narrowing = { focus: await focusOf(context, options.focus), filter: options.filter, actor: who.onlyActor };
      const result = await inWeb(context, (web) => {
        const selection = select(web, narrowing);
        warnOfRestricted(context, web, selection.scope);
        return graph(web, selection, pagingOf(options, NODE_LIMIT));
      });
      const none = Object.values(narrowing).some((value) => value !== undefined)
        ? `Nothing in session ${session} matches.`
        : nothingYet(session);
      const { output } = context.options;
      if (output === "mermaid" || output === "dot") {
        const note = result.total === 0 ? none : omitted(result);
        return context.printRaw(
          (await import("../../synthesis/diagrams.js"))[output]({ nodes: result.items, edges: result.edges, note }),
        );
      }
      const items = result.items.map(({ open, ...node }) => ({ ...node, followCommand: inSession(context, ...open) }));
      const elsewhere = result.total === 0 ? await otherSessions(await context.session()) : "";
      context.printPage({ session, ...result, items }, (page) => (page.total > 0 ? render(page) : none + elsewhere));
    });
}

export function omitted({ total, items }: Graph): string | undefined {
  return items.length < total ? `${items.length} of ${total} nodes` : undefined;
}

type Shown = Omit<GraphNode, "open">;

function render({ session, total, items, edges }: Omit<Graph, "items"> & { session: string; items: Shown[] }): string {
  const here = new Map(items.map((node) => [node.id, node]));
  const [outgoing, byType] = [groupBy(edges, ({ from }) => from), groupBy(items, ({ type }) => type)];
  const incoming = groupBy(
    edges.filter(({ from }) => !here.has(from)),
    ({ to }) => to,
  );
  const describe = (node: Shown): string[] => [
    `  ${headOf(node)}`,
    ...related(outgoing.get(node.id), "→", "to"),
    ...related(incoming.get(node.id), "←", "from"),
  ];
  const groups = Object.entries(HEADINGS).flatMap(([type, heading]) => {
    const nodes = byType.get(type as GraphNode["type"]);
    return nodes ? [[bold(heading), ...nodes.flatMap(describe)].join("\n")] : [];
  });
  const count = items.length < total ? `${items.length} of ${total} nodes` : plural(total, "node");
  return [`${count} in session ${session}, and the edges between them`, ...groups].join("\n\n");
}

function headOf({ id, type, label, kind, status, withdrawn }: Shown): string {
  if (type === "lead") return nameOf(id);
  const standing = status && status !== "active" ? highlight(`  [${standingWord({ status, withdrawn })}]`) : "";
  return `${nameOf(id)}  ${type === "memory" ? `${oneLine(kind ?? "", 20)}: ` : ""}${oneLine(label, type === "revision" ? 200 : 90)}${standing}`;
}

function related(edges: readonly GraphEdge[] = [], arrow: string, end: "from" | "to"): string[] {
  return [...groupBy(edges, ({ type }) => type)].map(([type, some]) => {
    const names = some.slice(0, some.length > MOST_NAMED + 1 ? MOST_NAMED : undefined).map((edge) => nameOf(edge[end]));
    const rest = some.length > names.length ? dim(`  and ${some.length - names.length} more`) : "";
    return `    ${dim(`${arrow} ${type}`)}  ${names.join("  ")}${rest}`;
  });
}

function nameOf(id: string): string {
  return /^[0-9a-f]{40,}$/.test(id) ? id.slice(0, 7) : shellQuote(id.replaceAll("\n", "␊"));
}
