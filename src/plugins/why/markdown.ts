import type { Page } from "../../core/paging.js";
import { hasReasons, replacedAmong, type Story } from "../../history/story.js";
import type { Statement, Why } from "../../history/why.js";
import { displayId } from "../../memory/describe.js";
import { code, escapeMarkdown, memoryItem, sourceMarkdown } from "../../memory/markdown.js";
import { toolTitle } from "../../transcripts/tools.js";
import { describeBasis, describeInference, NOT_ITS_LINE, tiesOf } from "./text.js";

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

function renderStory(story: Story): string {
  const { commit, subject, memories, evidence, conversations, revertedBy } = story;
  const cited = new Set(memories.flatMap(({ cites }) => cites.map(({ contentLocator }) => contentLocator)));
  const inferences = new Set(
    tiesOf(story)
      .filter(({ inferred }) => inferred)
      .map(describeInference),
  );
  const bullets = [
    ...memories.map((memory) => {
      const replaced = replacedAmong(memories, memory).map(({ id }) => code(displayId(id)));
      return memoryItem(memory) + (replaced.length > 0 ? `\n  - In force in place of ${replaced.join(", ")}` : "");
    }),
    ...evidence
      .filter(({ contentLocator }) => !cited.has(contentLocator))
      .map((used) => `- Source: ${sourceMarkdown(used)}`),
    // This is pasted into pull requests, so it does not quote what is restricted.
    ...conversations.map(
      (one) =>
        `- Conversation in ${escapeMarkdown(toolTitle(one.tool))}, ${describeBasis(one)}: ${code(one.artifactLocator)}${one.wroteLine === false ? ` — ${NOT_ITS_LINE}` : ""}`,
    ),
  ];
  return [
    `### ${code(commit.slice(0, 7))} ${escapeMarkdown(subject)}`,
    ...(revertedBy ? [`**Reverted** by ${code(revertedBy.slice(0, 7))}.`] : []),
    ...[...inferences].map((text) => `_Link ${text}._`),
    bullets.join("\n"),
  ].join("\n\n");
}

export function renderStatementsMarkdown({ items }: Page<Statement>): string {
  return items
    .flatMap(({ text, reason, memory, doubts }) => [
      `- ${escapeMarkdown(reason ? `${text} — ${reason}` : text)} (${code(displayId(memory))})`,
      // A changed source is named by its title, which may be restricted.
      ...doubts
        .filter(({ signal }) => signal !== "source-changed")
        .map(({ message }) => `  - **Check**: ${escapeMarkdown(message)}`),
    ])
    .join("\n");
}
