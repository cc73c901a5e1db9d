import type { Command } from "commander";
import { plural } from "../../core/collections.js";
import { formatTime } from "../../core/time.js";
import { type MatchMode, type Scan, type ScanHit, scan } from "../../synthesis/scan.js";
import type { SnippetLine } from "../../synthesis/snippets.js";
import { choice, type PagingOptions, pagingOf, wholeNumber, withPaging } from "../kit/options.js";
import type { Context } from "../kit/plugin.js";
import { bold, dim, marked, oneLine, sourceLine } from "../kit/style.js";
import { scopeName, type ViewOptions, view, withItemFilters } from "./views.js";

const LIMIT = 20;
const KINDS = ["evidence", "discovery", "note", "todo", "log", "oops", "want", "goal"];

interface Options extends ViewOptions, PagingOptions {
  match?: MatchMode;
  caseSensitive?: boolean;
  context: number;
  snippets: number;
}

export function registerScan(command: Command, context: Context): void {
  withPaging(withItemFilters(command.command("scan <text...>"), KINDS), LIMIT)
    .description("Search the evidence and the journals")
    .addOption(
      choice("--match <mode>", "ranked words, any substring, or a pattern (default: words, then substring)", [
        "words",
        "literal",
        "regex",
      ]),
    )
    .option("--case-sensitive", "match upper and lower case exactly")
    .option("--context <n>", "lines around each match", wholeNumber, 0)
    .option("--snippets <n>", "snippets for each hit", wholeNumber, 3)
    .action(async (words: string[], options: Options) => {
      const { match, caseSensitive = false, snippets } = options;
      const query = {
        text: words.join(" "),
        match,
        caseSensitive,
        context: options.context,
        snippets,
        ...pagingOf(options, LIMIT),
      };
      context.printPage(await view(context, options, (db, filter) => scan(db, { ...filter, ...query })), render);
    });
}

function render({ session, query, match, total, items }: Scan & { session: string | null }): string {
  const what = `${JSON.stringify(query)} in ${scopeName(session)}`;
  if (total === 0)
    return `Nothing matches ${what}.${session ? " To search the other sessions too, add --all-sessions." : ""}`;
  const head = `${plural(total, "hit")} for ${what}${dim(match === "words" ? ", best first" : ", newest first")}`;
  return [head, ...items.map((hit) => renderHit(hit, session === null))].join("\n\n");
}

function renderHit(hit: ScanHit, withSession: boolean): string {
  const who = `${withSession ? `${hit.session}/` : ""}${hit.actor}, ${formatTime(hit.time)}`;
  const isRecord = hit.artifactLocator === null;
  const title = isRecord ? oneLine(hit.kind, 40) : oneLine(hit.title ?? "");
  const lines = hit.snippets.flat();
  const width = String(lines.at(-1)?.line).length;
  const number = (line: SnippetLine): string =>
    dim(`${String(line.line).padStart(width)}${line.matches.length > 0 ? ":" : " "} `);
  return [
    [bold(hit.artifactLocator ?? hit.locator), title, dim(`(${who})`)].filter(Boolean).join("  "),
    ...(isRecord ? [] : [sourceLine(hit.locator)]),
    ...lines.map((line) => `  ${isRecord ? "" : number(line)}${marked(line)}`),
  ].join("\n");
}
