import { displayId, type MemoryView } from "./describe.js";
import type { UsedSource } from "./sources.js";
import { standingWord } from "./standing-word.js";

/** Stored text as literal text on one line: no markup, no HTML, and no mention or issue link on a host. */
export function escapeMarkdown(text: string): string {
  return text
    .replace(/\s+/g, " ")
    .trim()
    .replace(/[\\`*[\]<>|~&$]|(?<!\w)_|_(?!\w)/g, "\\$&")
    .replace(/^([#+-]|\d+(?=[.)]))/, (lead) => (/\d/.test(lead) ? `${lead}\\` : `\\${lead}`))
    .replace(/(?<!\w)([@#])(?=\w)/g, "$1&#8203;");
}

export function code(text: string): string {
  const fence = "`".repeat(1 + Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length)));
  const pad = fence.length > 1 ? " " : "";
  return `${fence}${pad}${text.replace(/\s+/g, " ")}${pad}${fence}`;
}

/** Markdown is made to be pasted elsewhere, so restricted evidence goes by its digest alone. */
export function sourceMarkdown(used: UsedSource): string {
  const { locator, artifactLocator, contentLocator, title, time, visibility, changed } = used;
  const short = code(contentLocator.slice(0, "content:".length + 12));
  if (visibility === "restricted") return `restricted evidence (${short})`;
  if (artifactLocator === null) return `${short} (${used.state === "forgotten" ? "forgotten" : "not in this clone"})`;
  const name = escapeMarkdown(title ?? locator ?? "");
  const linked = /^https?:\/\/[^\s<>\\]+$/.test(locator ?? "") ? `[${name}](<${locator}>)` : name;
  return `${linked}, read ${escapeMarkdown(time?.slice(0, 10) ?? "")} (${code(artifactLocator)})${changed ? " — **changed since**" : ""}`;
}

/** The labelled statements of a memory, each as a line of Markdown without its bullet. */
export function memoryBullets(memory: MemoryView): string[] {
  const line = (label: string, text: string): string => `${label}: ${escapeMarkdown(text)}`;
  return [
    ...(memory.why ? [line("Why", memory.why)] : []),
    ...memory.constraints.map((text) => line("Constraint", text)),
    ...memory.rejected.map(({ option, reason }) => line("Rejected", reason ? `${option} — ${reason}` : option)),
    ...memory.directives.map((text) => line("Directive", text)),
    ...memory.details.map(({ label, text }) => line(escapeMarkdown(label), text)),
    ...memory.cites.map((cite) => `Source: ${sourceMarkdown(cite)}`),
    ...memory.doubts
      .filter(({ signal }) => signal !== "source-changed")
      .map(({ message }) => line("**Check**", message)),
  ];
}

export function memoryItem(memory: MemoryView): string {
  const text = escapeMarkdown(memory.text);
  const lead = memory.status === "superseded" ? `~~${text}~~ (${standingWord(memory)})` : text;
  return [
    `- **${escapeMarkdown(memory.kind)}:** ${lead} (${code(displayId(memory.id))})`,
    ...memoryBullets(memory).map((bullet) => `  - ${bullet}`),
  ].join("\n");
}
