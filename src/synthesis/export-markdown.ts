import { asTexts, plural } from "../core/collections.js";
import { displayId, withModel } from "../memory/describe.js";
import { code, escapeMarkdown } from "../memory/markdown.js";
import { standingWord } from "../memory/standing-word.js";
import type { Signed } from "../session/entries.js";
import type { ExportedArtifact, ExportedMemory, SessionExport } from "./export.js";

export const MARKDOWN_START = "<!-- gotta session export -->";

/** All but the evidence, which follows piece by piece. */
export function recordsMarkdown(records: SessionExport): string {
  const { session, tags, summary, want, goal, todos, memories, commits, restrictedLeftOut } = records;
  const said = (entry: Signed & { text: string }): string => `- ${signature(entry)}: ${lines(entry.text)}`;
  const sections: [string, string[]][] = [
    ["Summary", summary ? [said(summary)] : []],
    ["Want", want.filter(({ current, placeholder }) => current && !placeholder).map(said)],
    ["Goal", goal.filter(({ current, placeholder }) => current && !placeholder).map(said)],
    [
      "Todos",
      todos.map(({ status, text, actor }) => {
        const words = status === "dropped" ? `~~${escapeMarkdown(text)}~~` : lines(text);
        return `- [${status === "open" ? " " : "x"}] ${words} (${escapeMarkdown(actor)})`;
      }),
    ],
    ["Memories", memories.map(memoryItem)],
    ["Commits", commits.map(({ commit, subject }) => `- ${code(commit.slice(0, 12))} ${escapeMarkdown(subject)}`)],
    ["Notes", records.notes.map(said)],
    [
      "Friction",
      records.oops.map(
        (oops) => said(oops) + (oops.workaround ? `\n  - Workaround: ${escapeMarkdown(oops.workaround)}` : ""),
      ),
    ],
    ["Log", records.logs.map(said)],
  ];
  return paragraphs(
    `${MARKDOWN_START}\n# Session ${escapeMarkdown(session)}`,
    tags.length > 0 ? `Tags: ${tags.map(code).join(", ")}` : "",
    ...sections.flatMap(([title, items]) => (items.length > 0 ? [`## ${title}`, items.join("\n")] : [])),
    "## Evidence",
    restrictedLeftOut > 0 ? `Left out: ${plural(restrictedLeftOut, "restricted artifact")}.` : "",
  );
}

export function artifactMarkdown({
  title,
  locator,
  contentLocator,
  actor,
  time,
  text,
  details,
}: ExportedArtifact): string {
  const ticks = "`".repeat((text.match(/`{3,}/g) ?? []).reduce((longest, run) => Math.max(longest, run.length + 1), 3));
  return paragraphs(
    `### ${escapeMarkdown(title ?? locator)}`,
    `${code(locator)}, read by ${signature({ actor, time })}: ${code(short(contentLocator))}`,
    ...asTexts(details.incomplete).map((gap) => `Incomplete: ${escapeMarkdown(gap)}`),
    `${ticks}text\n${text.replace(/\n$/, "")}\n${ticks}`,
  );
}

function memoryItem({
  id,
  kind,
  text,
  why,
  rejected,
  cites,
  status,
  supersededBy,
  withdrawn,
  author,
  model,
  time,
}: ExportedMemory): string {
  const standing =
    status === "superseded"
      ? ` (${supersededBy.length > 0 ? `superseded by ${supersededBy.map(displayId).join(", ")}` : standingWord({ status, withdrawn })})`
      : status === "conflict"
        ? " (in conflict)"
        : "";
  const bullets = [
    signature({ actor: withModel(author, model), time }),
    ...(why ? [`Why: ${escapeMarkdown(why)}`] : []),
    ...rejected.map(({ option, reason }) => `Rejected: ${escapeMarkdown(reason ? `${option} — ${reason}` : option)}`),
    ...cites.map(
      ({ contentLocator, locator, changed }) =>
        `Source: ${locator ? `${code(locator)}, ` : ""}${code(short(contentLocator))}${changed ? ", **changed since**" : ""}`,
    ),
  ];
  return [`- **${escapeMarkdown(kind)}** ${code(displayId(id))}${standing}: ${lines(text)}`, ...bullets].join("\n  - ");
}

function short(contentLocator: string): string {
  return contentLocator.slice(0, "content:".length + 12);
}

function signature({ actor, time }: Pick<Signed, "actor" | "time">): string {
  return escapeMarkdown(`${actor}, ${time.slice(0, 16).replace("T", " ")} UTC`);
}

function lines(text: string): string {
  return text.split("\n").map(escapeMarkdown).filter(Boolean).join("\\\n  ");
}

function paragraphs(...parts: string[]): string {
  return parts
    .filter(Boolean)
    .map((part) => `${part}\n\n`)
    .join("");
}
