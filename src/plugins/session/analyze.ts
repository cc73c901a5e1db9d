import type { Command } from "commander";
import type { AnalysisMode } from "../../synthesis/analyze.js";
import { otherSessions } from "../kit/elsewhere.js";
import { choice, type PagingOptions, pagingOf, withPaging } from "../kit/options.js";
import type { Context } from "../kit/plugin.js";
import { NODE_LIMIT, omitted } from "./graph.js";
import { withCommands } from "./leads.js";
import { FOCUS_OPTION, nothingYet, SOURCE_FILTER_OPTION } from "./views.js";

const LIMIT = 8;
const MODES: AnalysisMode[] = ["all", "lineage", "semantic"];

export function registerAnalyze(command: Command, context: Context): void {
  withPaging(context.formats(command.command("analyze"), "markdown", "mermaid"), LIMIT)
    .description("Show the central sources, what has changed, the topics, the best leads, and what decisions rest on")
    .addOption(
      choice("--mode <mode>", "lineage leaves out the topics, and semantic the changes and decisions", MODES).default(
        "all",
      ),
    )
    .option(...FOCUS_OPTION)
    .option(...SOURCE_FILTER_OPTION)
    .action(async (options: PagingOptions & { mode: AnalysisMode; focus?: string; filter?: string }) => {
      const [
        { inWeb, focusOf, inSession, warnOfRestricted },
        { graph, select },
        { analyze },
        { analysisText, analysisMarkdown },
      ] = await Promise.all([
        import("../kit/web.js"),
        import("../../synthesis/graph-choice.js"),
        import("../../synthesis/analyze.js"),
        import("./analysis-text.js"),
      ]);
      const { id: session, who } = await context.session();
      const [{ output }, { mode, focus, filter }] = [context.options, options];
      const narrowing = { focus: await focusOf(context, focus), filter, actor: who.onlyActor };
      const isNarrowed = Object.values(narrowing).some((value) => value !== undefined);
      const none = isNarrowed ? `Nothing in session ${session} matches.` : nothingYet(session);
      const [analysis, drawing] = await inWeb(context, async (web) => {
        const selection = select(web, narrowing);
        warnOfRestricted(context, web, selection.scope);
        const found = await analyze(web, selection, mode, pagingOf(options, LIMIT), context.now());
        const drawn = mode === "semantic" ? { ...selection, memories: [], commits: [] } : selection;
        return [
          found,
          output === "mermaid" || output === "markdown"
            ? graph(web, drawn, { offset: 0, limit: NODE_LIMIT })
            : undefined,
        ] as const;
      });

      const diagram =
        drawing &&
        (await import("../../synthesis/diagrams.js")).mermaid({
          nodes: drawing.items,
          edges: drawing.edges,
          groups: analysis.topics?.items.map(({ label, sources }) => ({
            label,
            ids: sources.map(({ locator }) => locator),
          })),
          note: drawing.total === 0 ? none : omitted(drawing),
        });
      if (output === "mermaid") return context.printRaw(diagram ?? "");
      const result = {
        session,
        ...analysis,
        leads: { ...analysis.leads, items: await withCommands(context, analysis.leads.items) },
      };
      const isEmpty = result.sources + result.searches + (result.lineage?.total ?? 0) === 0;
      const run = (...words: string[]): string => inSession(context, ...words);
      const elsewhere = isEmpty ? await otherSessions(await context.session()) : "";
      if (output === "markdown") context.printRaw(isEmpty ? `${none}\n` : analysisMarkdown(result, run, diagram ?? ""));
      else context.print(result, () => (isEmpty ? none + elsewhere : analysisText(result, run)));
    });
}
