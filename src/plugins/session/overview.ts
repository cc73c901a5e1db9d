import type { Command } from "commander";
import type { Page } from "../../core/paging.js";
import { formatTime } from "../../core/time.js";
import type { RemoteStanding } from "../../gitstore/sync/standing.js";
import type { SessionSummary } from "../../session/overview.js";
import type { SessionOverview } from "../../synthesis/overview.js";
import { type PagingOptions, pagingOf, refuseOperands, withPaging } from "../kit/options.js";
import type { Context } from "../kit/plugin.js";
import { bold, dim, oneLine, table } from "../kit/style.js";
import { LOCATION_FORMATS, printLocation } from "./location.js";

const LIMIT = 50;

export function registerOverview(command: Command, context: Context): void {
  context
    .formats(command.command("show", { isDefault: true }), ...LOCATION_FORMATS)
    .description("Show the current session: its charter, its actors and what they hold")
    .allowExcessArguments()
    .action(async (_: unknown, { args }: Command) => {
      refuseOperands(command, args, "To show another session, name it with --session.");
      const session = await context.session();
      if (printLocation(context, session)) return;
      const { describeSession } = await import("../../synthesis/overview.js");
      context.print(await describeSession(session), renderDetails);
    });

  withPaging(command.command("list"), LIMIT)
    .description("List the sessions of this repository, and how each stands against its remotes")
    .option("--refresh", "ask the remotes, instead of going by the last fetch or push")
    .option("--tag <tag>", "only sessions with this tag")
    .action(async (options: PagingOptions & { refresh?: boolean; tag?: string }) => {
      const { listSessions } = await import("../../session/overview.js");
      const { firstTitle } = await import("../../evidence/transcript.js");
      const { refresh = false, tag } = options;
      context.printPage(
        await listSessions(await context.session(), pagingOf(options, LIMIT), refresh, firstTitle, tag),
        (page) => (page.total === 0 && options.tag ? "No session has that tag." : renderList(page)),
      );
    });
}

function renderSharing(remotes: readonly RemoteStanding[]): string {
  return remotes.map(({ remote, state }) => `${remote}: ${state.replace("-", " ")}`).join(", ") || "private";
}

function renderDetails(details: SessionOverview): string {
  const facts = table(
    [
      ["Session", `${bold(details.session)} ${dim(`(${details.selectedBy})`)}`],
      ["Actor", details.actor],
      ["Stored in", details.repository],
      ["Sharing", renderSharing(details.remotes)],
      ["Want", oneLine(details.want ?? "", 200)],
      ["Goal", oneLine(details.goal ?? "", 200)],
      ["Summary", oneLine(details.summary ?? "", 200)],
      ["Tags", oneLine(details.tags.join(", "), 200)],
      ["Open todos", details.openTodos > 0 ? String(details.openTodos) : ""],
    ].filter(([, value]) => value),
  );
  if (details.actors.length === 0)
    return `${facts}\n\nNothing is stored yet. Start with: gotta read <url>, or gotta notes <text>`;
  const counts = (records: Record<string, number>): string =>
    Object.entries(records)
      .map(([stream, count]) => `${oneLine(stream, 40)} ${count}`)
      .join(", ") || "none";
  const rows = [
    ["ACTOR", "STATE", "LAST WRITE", "RECORDS"].map(dim),
    ...details.actors.map(({ actor, state, updatedAt, records }) => [
      actor,
      state ?? "",
      formatTime(updatedAt),
      counts(records),
    ]),
  ];
  return `${facts}\n\n${table(details.actors.some(({ state }) => state) ? rows : rows.map((row) => row.toSpliced(1, 1)))}`;
}

function renderList({ items, total }: Page<SessionSummary>): string {
  if (total === 0)
    return "No sessions here yet. Start one with gotta session bind <name>, or fetch teammates' with gotta pull.";
  const rows = items.map(({ session, current, deleted, actors, updatedAt, remotes, goal, summary, title, tags }) => [
    current ? `* ${bold(session)}` : `  ${session}`,
    updatedAt ? formatTime(updatedAt) : deleted ? "deleted" : "not fetched",
    oneLine(actors.join(", "), 40),
    renderSharing(remotes),
    [oneLine(summary ?? goal ?? title ?? "", 60), ...tags.slice(0, 5).map((tag) => dim(`#${oneLine(tag, 30)}`))]
      .join(" ")
      .trim(),
  ]);
  return table([["  SESSION", "LAST WRITE", "ACTORS", "SHARING", "SUMMARY OR GOAL"].map(dim), ...rows]);
}
