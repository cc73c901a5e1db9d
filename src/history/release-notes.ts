import { groupBy } from "../core/collections.js";
import { code, escapeMarkdown } from "../memory/markdown.js";
import { replacedAmong, type Story } from "./story.js";

const HEADINGS: Readonly<Record<string, string>> = {
  decision: "Decisions",
  tradeoff: "Decisions",
  bugfix: "Fixes",
  constraint: "Constraints and directives",
  directive: "Constraints and directives",
};

/** An amended memory still says what its commit did. One that decides otherwise does not. */
function describes(memory: Story["memories"][number], { memories, revertedBy }: Story): boolean {
  if (revertedBy || memory.status === "superseded") return false;
  const opening = ({ text }: { text: string }): string | undefined => text.split("\n", 1)[0];
  return (
    memory.basis !== "successor" || replacedAmong(memories, memory).some((old) => opening(old) === opening(memory))
  );
}

/** The memories in force behind a range's commits, by kind, and then the commits that have none. */
export function releaseNotes(
  range: string,
  stories: readonly Story[],
  others: readonly Pick<Story, "commit" | "subject">[],
): string {
  const told = stories.flatMap((story) =>
    story.memories.filter((memory) => describes(memory, story)).map((memory) => ({ memory, story })),
  );
  const entries = [...groupBy(told, ({ memory }) => memory.id).values()].map((same) => {
    const { kind, text, why } = (same[0] as (typeof told)[number]).memory;
    const commits = same.map(({ story }) => code(story.commit.slice(0, 7))).join(", ");
    const heading = Object.hasOwn(HEADINGS, kind) ? (HEADINGS[kind] as string) : "Lessons";
    return { heading, line: `- ${escapeMarkdown(text)} (${commits})${why ? `\n  - ${escapeMarkdown(why)}` : ""}` };
  });
  const explained = new Set(told.map(({ story }) => story.commit));
  const rest = others
    .filter(({ commit }) => !explained.has(commit))
    .map(({ commit, subject }) => ({
      heading: "Other changes",
      line: `- ${escapeMarkdown(subject)} (${code(commit.slice(0, 7))})`,
    }));
  const groups = groupBy([...entries, ...rest], ({ heading }) => heading);
  const sections = [...new Set([...Object.values(HEADINGS), "Lessons", "Other changes"])].flatMap((heading) => {
    const lines = groups.get(heading)?.map(({ line }) => line);
    return lines ? [`## ${heading}\n\n${lines.join("\n")}`] : [];
  });
  return `${[`# Changes in ${escapeMarkdown(range)}`, ...(sections.length > 0 ? sections : ["There are none."])].join("\n\n")}\n`;
}
