import { existsSync } from "node:fs";
import { plural } from "../../core/collections.js";
import type { Page } from "../../core/paging.js";
import { formatTime } from "../../core/time.js";
import type { Store } from "../../gitstore/store.js";
import { remoteNames } from "../../gitstore/sync/remotes.js";
import type { Conversation } from "../../history/quotes.js";
import { hasReasons, replacedAmong, type Story, type Tie } from "../../history/story.js";
import type { Statement, Why } from "../../history/why.js";
import { displayId } from "../../memory/describe.js";
import { labelled, renderDoubt, renderMemory, renderSource } from "../kit/memories.js";
import { bold, dim, highlight, indent, oneLine } from "../kit/style.js";

const INFERENCES: Record<string, string> = {
  message: "an id in its message",
  "patch-id": "its patch id",
  content: "its files and added lines",
};
const MAX_EVIDENCE = 12;
const MAX_PINNED = 10;

export function describeInference({ basis, linkedTo }: Tie): string {
  return `inferred from ${INFERENCES[basis]}; first linked to ${linkedTo.slice(0, 7)}`;
}

/** A successor shares the link of the memory that it replaced, which says how that was inferred. */
export function tiesOf({ memories, evidence }: Story): Tie[] {
  return [...memories, ...evidence].filter(({ basis }) => basis !== "successor");
}

export const NOT_ITS_LINE = "no edit in it wrote this line, which may have come from a person or a command";

export function renderWhy(why: Why, store: Store): string {
  const { target, lineText, items, pinned, earlier, kind, silence } = why;
  const about = kind === "locator" ? "Cited by:" : `Also recorded about this ${kind === "folder" ? "folder" : "file"}:`;
  const more = pinned.length > MAX_PINNED ? [dim(`  and ${pinned.length - MAX_PINNED} more; --json has all`)] : [];
  return [
    lineText === null ? bold(target) : `${bold(target)}  ${oneLine(lineText, 160)}`,
    ...items.map((story) => renderStory(story, kind === "commit")),
    ...(earlier
      ? [
          `Nothing is recorded for that commit. An earlier change to this line${earlier.revertedBy ? ", since reverted," : ""} has reasons:`,
          renderStory(earlier, false),
        ]
      : []),
    ...(pinned.length > 0
      ? [about, ...pinned.slice(0, MAX_PINNED).map((memory) => indent(renderMemory(memory))), ...more]
      : []),
    ...(silence && !earlier && (pinned.length === 0 || silence === "uncommitted") ? [renderSilence(why, store)] : []),
  ].join("\n\n");
}

function renderStory(story: Story, whole: boolean): string {
  const { commit, subject, author, time, memories, evidence, missingMemories, revertedBy } = story;
  const head = `${bold(commit.slice(0, 7))}  ${oneLine(subject, 120)}  ${dim(`(${oneLine(author, 40)}, ${formatTime(time).slice(0, 10)})`)}`;
  if (!hasReasons(story)) return head;
  const cited = new Set(memories.flatMap(({ cites }) => cites.map(({ contentLocator }) => contentLocator)));
  const others = evidence.filter(({ contentLocator }) => !cited.has(contentLocator));
  const ties = tiesOf(story);
  const inferences = [...new Set(ties.filter(({ inferred }) => inferred).map(describeInference))];
  // With one way for the whole commit, it is said once.
  const uniform = inferences.length === 1 && ties.every(({ inferred }) => inferred);
  const note = (tie: Tie): string => (tie.inferred && !uniform ? `; ${describeInference(tie)}` : "");
  const shown = whole ? others : others.slice(0, MAX_EVIDENCE);
  const sources = shown.map((used) => renderSource(used, true) + (note(used) && `\n  ${dim(describeInference(used))}`));
  const parts = [
    ...memories.map((memory) => {
      if (memory.basis !== "successor") return renderMemory(memory, { note: note(memory) });
      const replaced = replacedAmong(memories, memory).map(({ id }) => displayId(id));
      return `In force in place of ${replaced.join(", ")}:\n${renderMemory(memory)}`;
    }),
    ...(sources.length > 0 ? [labelled(cited.size > 0 ? "also read" : "read", sources.join("\n"))] : []),
    ...(shown.length < others.length
      ? [dim(`and ${others.length - shown.length} more: gotta why ${commit.slice(0, 10)}`)]
      : []),
    ...story.conversations.map(renderConversation),
    ...(missingMemories > 0
      ? [
          dim(
            `${plural(missingMemories, "linked memory is", "linked memories are")} in a session that is not here; try gotta pull`,
          ),
        ]
      : []),
  ];
  const marks = [
    ...(revertedBy ? [`${highlight("!")} reverted by ${revertedBy.slice(0, 7)}`] : []),
    ...(uniform ? [dim(`link ${inferences[0]}`)] : []),
  ];
  return [[head, ...marks].join("\n  "), ...parts.map((part) => indent(part))].join("\n\n");
}

export function describeBasis({ basis }: Conversation): string {
  return `inferred from ${basis === "edits" ? "the files that it edited, and when" : "the commit's id in it"}`;
}

function renderConversation(conversation: Conversation): string {
  const { title, tool, time, quotes, artifactLocator, wroteLine } = conversation;
  return [
    `${bold("conversation")}  ${oneLine(title ?? tool, 110)}  ${dim(`(${formatTime(time)}; ${describeBasis(conversation)})`)}`,
    ...(wroteLine === false ? [indent(`${highlight("!")} ${NOT_ITS_LINE}`)] : []),
    ...quotes.map(({ role, text }) => indent(labelled(role === "user" ? "user" : "agent", `"${oneLine(text, 400)}"`))),
    indent(labelled("read", artifactLocator)),
  ].join("\n");
}

function renderSilence({ silence, kind, items }: Why, store: Store): string {
  if (silence === "uncommitted") return "This is not committed yet, so there is no commit to explain it.";
  if (silence === "no-commits")
    return kind === "range" ? "That range has no commits." : "No commit has changed it yet.";
  if (kind === "locator") return "No commit is linked to it, and no memory cites it.";
  const one = items.length === 1 ? items[0]?.commit.slice(0, 7) : undefined;
  const cause =
    silence === "no-records"
      ? "This clone has no memories, links or trailers at all."
      : `Nothing is linked to ${one ? "that commit" : "the commits behind it"}.`;
  return [
    cause,
    ...(remoteNames(store.repo).length > 0
      ? ["A teammate may have the reasons, and git clone does not bring them: gotta pull"]
      : []),
    ...(existsSync(store.localPath("hooks", "post-commit"))
      ? []
      : ["To link commits to what was read as you make them: gotta init"]),
    ...(one ? [`To add the reason now: gotta remember <text>, and then gotta link ${one}`] : []),
  ].join("\n");
}

export function renderStatements({ target, only, items }: Page<Statement> & { target: string; only: string }): string {
  if (items.length === 0) return `No ${only === "rejected" ? "rejected options" : only} are recorded for ${target}.`;
  const lines = items.map(({ text, reason, memory, doubts }) =>
    [
      `${dim(displayId(memory))}  ${oneLine(text, 1000)}${reason ? ` — ${oneLine(reason, 1000)}` : ""}`,
      ...doubts.map((doubt) => indent(renderDoubt(doubt), " ".repeat(10))),
    ].join("\n"),
  );
  return lines.join("\n");
}
