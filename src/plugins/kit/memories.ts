import type { Command } from "commander";
import { formatTime, parseMoment } from "../../core/time.js";
import { pathInRepository } from "../../gitstore/code/worktree.js";
import { actorId, type Oid, sessionId } from "../../gitstore/names.js";
import { withLibrary } from "../../history/library.js";
import { type Doubt, diffCommand, displayId, type MemoryView, withModel } from "../../memory/describe.js";
import type { MemoryFilter } from "../../memory/filters.js";
import type { Library } from "../../memory/library.js";
import type { UsedSource } from "../../memory/sources.js";
import { standingWord } from "../../memory/standing-word.js";
import { choice } from "./options.js";
import type { Context } from "./plugin.js";
import { bold, dim, highlight, indent, oneLine, sourceLine } from "./style.js";

export interface FilterOptions {
  kind?: string;
  path?: string;
  tag?: string;
  branch?: string;
  since?: string;
  until?: string;
}

export async function inLibrary<T>(
  context: Context,
  query: (library: Library, head: Oid | undefined) => T | Promise<T>,
): Promise<T> {
  return withLibrary((await context.session()).store, context.progress, query);
}

export function withMemoryFilters(command: Command, kinds: readonly string[]): Command {
  return command
    .addOption(choice("--kind <kind>", "only this kind", kinds))
    .option("--path <path>", "only what is pinned to this file or folder, or linked to a commit that changed it")
    .option("--tag <tag>", "only memories with this tag")
    .option("--branch <name>", "only what was remembered or committed on this branch")
    .option("--since <when>", "only from this date or age on, such as 2026-03-01 or 30d")
    .option("--until <when>", "only before this date or age");
}

/** `--session` and `--actor` narrow these commands, which otherwise cover the whole repository. */
export async function filterOf(
  context: Context,
  { kind, path, tag, branch, since, until, allRepos }: FilterOptions & { allRepos?: boolean },
): Promise<MemoryFilter> {
  const session = await context.session();
  const { store, who } = session;
  // Only the session must exist: --actor may name someone of any session.
  if (!allRepos && (await session.isUnknown())) await session.existingHeads();
  const moment = (text: string | undefined): number | undefined =>
    text === undefined ? undefined : parseMoment(text, context.now());
  const name = path === undefined ? undefined : pathInRepository(store.repo, context.cwd, path);
  return {
    ...{ kind, tag, branch, since: moment(since), until: moment(until) },
    path: name,
    formerPaths:
      name && store.repo.workTree
        ? await (await import("../../history/why-target.js")).formerNames(store.repo, name)
        : undefined,
    actor: who.onlyActor && actorId(who.onlyActor),
    session: who.selectedBy === "--session" && !who.directory ? sessionId(who.session) : undefined,
  };
}

export function renderStanding(memory: MemoryView): string[] {
  const { status, supersededBy, supersededBecause, conflictsWith } = memory;
  const names = (ids: string[]): string => ids.map(displayId).join(", ");
  if (status === "conflict") return [`in conflict with ${names(conflictsWith)}`];
  const because = supersededBecause ? `: ${oneLine(supersededBecause, 300)}` : "";
  return status === "superseded"
    ? [(supersededBy.length > 0 ? `superseded by ${names(supersededBy)}` : standingWord(memory)) + because]
    : [];
}

export function renderDoubt({ message, command }: Doubt): string {
  return `${highlight("!")} ${oneLine(message, 300)}${command ? `\n  ${command}` : ""}`;
}

export function renderSource(used: UsedSource, withChange: boolean): string {
  const { locator, artifactLocator, contentLocator, state, title, time, changed } = used;
  if (state === "forgotten") return dim("evidence that was forgotten");
  if (state === "missing")
    return `${contentLocator.slice(0, "content:".length + 12)}  ${dim("(in a session that is not here; try gotta pull)")}${locator ? `\n${sourceLine(locator)}` : ""}`;
  const warning =
    changed && withChange
      ? [indent(renderDoubt({ signal: "source-changed", message: "it has changed since", command: diffCommand(used) }))]
      : [];
  return [
    `${artifactLocator}  ${oneLine(title ?? "", 80)}`.trimEnd(),
    `${sourceLine(locator ?? "")}  ${dim(`read ${formatTime(time ?? "")}`)}`,
    ...warning,
  ].join("\n");
}

export function labelled(label: string, text: string): string {
  return `${dim(oneLine(label, 30).padEnd(10))} ${indent(text, " ".repeat(11)).trimStart()}`;
}

export function quoteLine(quote: string): string {
  return labelled("quote", `“${oneLine(quote, 1000)}”`);
}

export function memoryHeading(memory: Pick<MemoryView, "id" | "kind" | "text">, width = 200): string {
  return `${bold(`${oneLine(memory.kind, 20)} ${displayId(memory.id)}`)}  ${oneLine(memory.text, width)}`;
}

/** A memory with all its reasons. `whole` adds what only matters when it is the subject itself. */
export function renderMemory(memory: MemoryView, { whole = false, note = "" } = {}): string {
  const [first = "", ...rest] = memory.text.split("\n");
  const where = memory.session ? `session ${memory.session}` : `trailers of ${memory.commit?.slice(0, 7)}`;
  const list = (label: string, texts: readonly string[]): string[] =>
    whole && texts.length > 0 ? [labelled(label, texts.map((text) => oneLine(text, 200)).join(", "))] : [];
  const lines = [
    ...rest,
    ...renderStanding(memory).map((text) => `${highlight("!")} ${text}`),
    ...(memory.why ? [labelled("why", memory.why)] : []),
    ...memory.constraints.map((text) => labelled("constraint", text)),
    ...memory.rejected.map(({ option, reason }) => labelled("rejected", reason ? `${option} — ${reason}` : option)),
    ...memory.directives.map((text) => labelled("directive", text)),
    ...memory.details.map(({ label, text }) => labelled(label.toLowerCase(), text)),
    ...memory.cites.flatMap((cite) => [
      ...(cite.quote ? [quoteLine(cite.quote)] : []),
      labelled("cites", renderSource(cite, false)),
    ]),
    ...list(
      "files",
      memory.files.slice(0, 20).map(({ path }) => path || "."),
    ),
    ...list("tags", memory.tags),
    ...list("confidence", memory.confidence ? [memory.confidence] : []),
    ...list("supersedes", memory.supersedes.map(displayId)),
    ...list("depends on", memory.dependsOn.map(displayId)),
    ...list("related", memory.related.map(displayId)),
    ...memory.doubts.map(renderDoubt),
    ...(memory.session || whole
      ? [dim(`${withModel(oneLine(memory.author, 60), memory.model)}, ${formatTime(memory.time)}, ${where}${note}`)]
      : []),
  ];
  return [memoryHeading({ ...memory, text: first }, 2000), ...lines.map((line) => indent(line))].join("\n");
}
