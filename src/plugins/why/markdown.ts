import type { Page } from "../../core/paging.js";
import { hasReasons, type Story } from "../../history/story.js";
import type { Statement, Why } from "../../history/why.js";
import { displayId } from "../../memory/describe.js";
import { code, escapeMarkdown, memoryItem, sourceMarkdown } from "../../memory/markdown.js";
import { toolTitle } from "../../transcripts/tools.js";
import { describeBasis, describeInference } from "./text.js";

export function renderMarkdown({ target, kind, items, earlier, pinned }: Why): string {
  // A pull request reads from its first commit on.
  const stories = [...(kind === "range" ? [...items].reverse() : items), ...(earlier ? [earlier] : [])].filter(
    hasReasons,
  );
  const parts = [
    ...stories.map(renderStory),
    ...(pinned.length > 0 ? [`### Also recorded\n\n${pinned.map(memoryItem).join("\n")}`] : []),
  ];
  return [`## Why ${code(target)}`, ...(parts.length > 0 ? parts : ["No reasons are recorded."])].join("\n\n");
}

function renderStory({ commit, subject, memories, evidence, conversations }: Story): string {
  const cited = new Set(memories.flatMap(({ cites }) => cites.map(({ contentLocator }) => contentLocator)));
  const inferences = new Set([...memories, ...evidence].filter(({ inferred }) => inferred).map(describeInference));
  const bullets = [
    ...memories.map(memoryItem),
    ...evidence
      .filter(({ contentLocator }) => !cited.has(contentLocator))
      .map((used) => `- Source: ${sourceMarkdown(used)}`),
    // This is pasted into pull requests, so it does not quote what is restricted.
    ...conversations.map(
      (one) =>
        `- Conversation in ${escapeMarkdown(toolTitle(one.tool))}, ${describeBasis(one)}: ${code(one.artifactLocator)}`,
    ),
  ];
  return [
    `### ${code(commit.slice(0, 7))} ${escapeMarkdown(subject)}`,
    ...[...inferences].map((text) => `_Link ${text}._`),
    bullets.join("\n"),
  ].join("\n\n");
}

export function renderStatementsMarkdown({ items }: Page<Statement>): string {
  return items
    .map(
      ({ text, reason, memory }) =>
        `- ${escapeMarkdown(reason ? `${text} — ${reason}` : text)} (${code(displayId(memory))})`,
    )
    .join("\n");
}
