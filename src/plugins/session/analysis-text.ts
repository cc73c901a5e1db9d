import { plural } from "../../core/collections.js";
import type { Page } from "../../core/paging.js";
import { displayId, withModel } from "../../memory/describe.js";
import { code, escapeMarkdown } from "../../memory/markdown.js";
import { standingWord } from "../../memory/standing-word.js";
import type { Analysis } from "../../synthesis/analyze.js";
import type { Anchor } from "../../synthesis/web/anchors.js";
import { bold, dim, highlight, MARKS, oneLine } from "../kit/style.js";
import { type Followable, leadStanding } from "./leads.js";
import { topOf } from "./views.js";

type Shown = Omit<Analysis, "leads"> & { session: string; leads: Page<Followable> };
type Run = (...words: string[]) => string;

/** How a format writes stored text, something to type, a warning, and an aside. */
interface Style {
  text(text: string, width?: number): string;
  literal(text: string): string;
  warn(text: string): string;
  aside(text: string): string;
}

/** A heading, and items that each have a first line and lines below it. */
type Part = [heading: string, items: string[][]];

const SOURCES_OF_A_TOPIC = 3;

export function analysisText(analysis: Shown, run: Run): string {
  const style: Style = {
    text: (text, width = 80) => oneLine(text, width),
    literal: (text) => text,
    warn: highlight,
    aside: dim,
  };
  const parts = partsOf(analysis, run, style).map(([heading, items]) =>
    [bold(heading), ...items.map((lines) => `  ${lines.join("\n    ")}`)].join("\n"),
  );
  return [headOf(analysis), ...(parts.length > 0 ? parts : ["There is nothing past that offset."])].join("\n\n");
}

export function analysisMarkdown(analysis: Shown, run: Run, diagram: string): string {
  const printable = (text: string): string => text.replace(/\p{Cc}/gu, " ");
  const style: Style = {
    text: (text, width = 200) => escapeMarkdown(printable(oneLine(text, width))),
    literal: (text) => code(printable(text)),
    warn: (text) => `**${text}**`,
    aside: (text) => `(${text.replace(/^# /, "")})`,
  };
  const parts = partsOf(analysis, run, style).map(
    ([heading, items]) => `## ${heading}\n\n${items.map((lines) => `- ${lines.join("\n  - ")}`).join("\n")}`,
  );
  const head = style.text(headOf(analysis).replace(MARKS.dim, "").replace(MARKS.reset, ""), 1000);
  return `${[`# Session ${analysis.session}`, head, ...parts, `## Graph\n\n\`\`\`mermaid\n${diagram}\`\`\``].join("\n\n")}\n`;
}

function headOf({ session, sources, searches, providers, actors }: Shown): string {
  const searched = searches > 0 ? ` and ${plural(searches, "search", "searches")}` : "";
  return `${plural(sources, "source")}${searched} in session ${session} ${sources > 0 ? topOf(providers, actors) : ""}`.trimEnd();
}

function partsOf(
  { anchors, changed, topics, leads, lineage }: Shown,
  run: Run,
  { text, literal, warn, aside }: Style,
): Part[] {
  const part = <T>(heading: string, page: Page<T> | null, lines: (item: T) => (string | false | null)[]): Part[] => {
    if (!page?.items.length) return [];
    const { total, offset, items } = page;
    const count =
      items.length < total
        ? ` (${offset > 0 ? `${offset + 1} to ${offset + items.length}` : items.length} of ${total})`
        : "";
    return [[heading + count, items.map((item) => lines(item).filter((line) => typeof line === "string"))]];
  };
  const source = ({ artifactLocator, title }: { artifactLocator: string; title: string | null }): string =>
    `${text(title ?? "")}  ${literal(artifactLocator)}`.trim();
  return [
    ...part("Anchors", anchors, (anchor) => [source(anchor), aside(centrality(anchor))]),
    ...part("Changed since it was first read", changed, (change) => [
      source(change),
      change.removed && `was: ${text(change.removed, 200)}`,
      change.added && `now: ${text(change.added, 200)}`,
      change.affects.length > 0 && warn(`the old text is cited by ${change.affects.map(displayId).join(", ")}`),
      literal(run("read", change.artifactLocator, "--diff", "--against", change.previous)),
    ]),
    ...part("Topics", topics, ({ label, size, sources }) => [
      `${text(label)}  ${aside(plural(size, "source"))}`,
      ...sources.slice(0, SOURCES_OF_A_TOPIC).map(source),
    ]),
    ...part("Best leads", leads, (lead) => [
      `${literal(lead.followCommand)}  ${aside(`# ${leadStanding(lead)}`)}`,
      `"${text(lead.contexts[0]?.sentence ?? "", 160)}"`,
    ]),
    ...part(
      "What was decided, and on what",
      lineage,
      ({ id, kind, author, status, supersededBy, cites, missingCites, commits, ...memory }) => [
        `${text(kind)} ${displayId(id)}  ${text(memory.text, 140)}  ${aside(withModel(text(author, 40), memory.model))}`,
        status !== "active" &&
          warn(
            status === "conflict"
              ? "in conflict"
              : supersededBy.length > 0
                ? `superseded by ${supersededBy.map(displayId).join(", ")}`
                : standingWord({ ...memory, status }),
          ),
        ...cites.map(
          (cite) => `from ${literal(cite.artifactLocator)}${cite.changed ? `  ${warn("changed since")}` : ""}`,
        ),
        missingCites > 0 && warn(`from ${plural(missingCites, "source")} that was forgotten or is not here`),
        ...commits.map(({ commit, subject }) => `in commit ${commit.slice(0, 7)}  ${text(subject)}`),
      ],
    ),
  ];
}

function centrality({ citedBy, memories, refersTo }: Anchor): string {
  const citers = [
    citedBy > 0 && plural(citedBy, "source"),
    memories > 0 && plural(memories, "memory", "memories"),
  ].filter(Boolean);
  return citers.length > 0
    ? `cited by ${citers.join(" and ")}`
    : refersTo > 0
      ? `refers to ${plural(refersTo, "source")}`
      : "among the latest";
}
