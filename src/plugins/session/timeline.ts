import type { Command } from "commander";
import { groupBy, plural } from "../../core/collections.js";
import { formatTime, parseMoment } from "../../core/time.js";
import { displayId } from "../../memory/describe.js";
import { standingWord } from "../../memory/standing-word.js";
import type { Timeline, TimelineQuery } from "../../synthesis/timeline.js";
import type { TimelineEvent } from "../../synthesis/timeline-events.js";
import { otherSessions } from "../kit/elsewhere.js";
import { choice, kindOption, type PagingOptions, pagingOf, withPaging } from "../kit/options.js";
import type { Context } from "../kit/plugin.js";
import { bold, dim, highlight, oneLine, table } from "../kit/style.js";
import { providerOption, topOf } from "./views.js";

const LIMIT = 100;
const KINDS = ["evidence", "discovery", "note", "todo", "log", "oops", "want", "goal", "memory", "commit"];
const MODES: TimelineQuery["mode"][] = ["acquired", "created", "updated", "best-effort"];

interface Options extends PagingOptions {
  mode: TimelineQuery["mode"];
  since?: string;
  until?: string;
  provider?: string;
  kind?: string;
  filter?: string;
}

export function registerTimeline(command: Command, context: Context): void {
  withPaging(command.command("timeline"), LIMIT)
    .description("Show what was read, noted, decided and committed, in order of time")
    .addOption(
      choice("--mode <mode>", "place sources by when they were read, or by their own times", MODES).default("acquired"),
    )
    .option("--since <when>", "only from this date or age on, such as 2026-03-01 or 2h")
    .option("--until <when>", "only before this date or age")
    .addOption(providerOption())
    .addOption(kindOption("only this kind, such as evidence, note, todo, memory or commit", KINDS))
    .option("--filter <pattern>", "only events whose text, title or locator matches this regular expression")
    .action(async (options: Options) => {
      const [{ inWeb }, { timeline }] = await Promise.all([
        import("../kit/web.js"),
        import("../../synthesis/timeline.js"),
      ]);
      const { id: session, who, store } = await context.session();
      const { mode, provider, kind, filter } = options;
      const [since, until] = [options.since, options.until].map((text) =>
        text === undefined ? undefined : parseMoment(text, context.now()),
      );
      const narrowing = { since, until, provider, kind, filter, actor: who.onlyActor };
      const query = { mode, ...narrowing, ...pagingOf(options, LIMIT) };
      const result = await inWeb(context, (web) => timeline(web, store, query), { references: false });
      const narrowed = Object.values(narrowing).some((value) => value !== undefined);
      const elsewhere = result.total === 0 ? await otherSessions(await context.session()) : "";
      context.printPage({ session, ...result }, (page) => render(page, narrowed) + elsewhere, { fromEnd: true });
    });
}

function render(
  { session, mode, total, items, undated, actors, kinds, providers }: Timeline & { session: string },
  narrowed: boolean,
): string {
  const own =
    mode === "best-effort"
      ? "time of their own, and are placed by when they were read"
      : `${mode} time; --mode best-effort includes them`;
  const gaps = undated > 0 ? [`${undated} of the sources have no ${own}.`] : [];
  if (total === 0) {
    const empty = `Nothing has happened in session ${session} yet. Start with: gotta read <link>, or gotta notes <text>`;
    return [narrowed ? `No event in session ${session} matches.` : "", ...gaps].join("\n").trim() || empty;
  }
  const rows = table(
    items.map((event) => [dim(formatTime(event.time).slice(11)), whoOf(event, mode), verbOf(event), "|"]),
  ).split("\n");
  const lines = items.map((event, index) => ({
    day: formatTime(event.time).slice(0, 10),
    line: `  ${rows[index]?.slice(0, -1)}${describe(event)}`,
  }));
  const days = [...groupBy(lines, ({ day }) => day)].map(([day, some]) =>
    [bold(day), ...some.map(({ line }) => line)].join("\n"),
  );
  const head = `${plural(total, "event")} in session ${session} ${topOf(actors, mode === "created" || mode === "updated" ? providers : kinds)}`;
  return [[head, ...gaps].join("\n"), ...days].join("\n\n");
}

/** An actor read a source, and did not create it. */
function whoOf({ actor, provider }: TimelineEvent, mode: Timeline["mode"]): string {
  return mode !== "acquired" && provider ? oneLine(provider, 20) : actor;
}

function verbOf({ kind, action, artifactLocator }: TimelineEvent): string {
  if (artifactLocator !== null) return action === "changed" ? highlight(action) : (action ?? "");
  return oneLine(action === null || action === "added" ? kind : kind === "tag" ? "untag" : action, 12);
}

function describe(event: TimelineEvent): string {
  const { text, locator, artifactLocator, commit, status, supersedes, via, kind } = event;
  if (artifactLocator !== null)
    return `${oneLine(text, 60)}  ${dim(artifactLocator)}${via[0] ? dim(`  via ${via[0]}`) : ""}`;
  if (commit !== null) return `${commit.slice(0, 7)}  ${oneLine(text, 100)}`.trimEnd();
  const replaces =
    supersedes.length > 0
      ? `  [${kind === "supersede" ? "ends" : "replaces"} ${supersedes.map(displayId).join(", ")}]`
      : "";
  const id = status ? `${locator.slice("record:".length, "record:".length + 8)}  ` : "";
  const shown = oneLine(text, 110);
  const standing =
    status && status !== "active"
      ? highlight(`  [${status === "conflict" ? "in conflict" : `later ${standingWord(event)}`}]`)
      : "";
  return id + shown + replaces + standing + (!status && shown.endsWith("…") ? `  ${dim(locator)}` : "");
}
