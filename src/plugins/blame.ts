import { plural } from "../core/collections.js";
import type { BlamedLine } from "../gitstore/code/blame.js";
import { pastedPath } from "../gitstore/code/worktree.js";
import { withLibrary } from "../history/library.js";
import { legible } from "../history/source-text.js";
import { hasReasons, replacedAmong, type Story, storiesOf } from "../history/story.js";
import { blameWithCommits, namesIn } from "../history/why-target.js";
import { displayId } from "../memory/describe.js";
import { standingWord } from "../memory/standing-word.js";
import { memoryHeading } from "./kit/memories.js";
import { lineRange, withExamples } from "./kit/options.js";
import { definePlugin } from "./kit/plugin.js";
import { dim, highlight, oneLine } from "./kit/style.js";

export default definePlugin({
  register(command, context) {
    withExamples(command, "gotta blame src/retry.ts", "gotta blame src/retry.ts --lines 30-60")
      .argument("<file>", "a committed file")
      .option("--lines <from-to>", "only these lines, such as 40-80 or 200-", lineRange)
      .action(async (file: string, { lines: range }: { lines?: [number, number] }) => {
        const store = await context.workspace().repository();
        const path = pastedPath(store.repo, context.cwd, file);
        const { commits, ...found } = await blameWithCommits(store.repo, path, range);
        const blamed = await legible(store.repo, path, found.lines);
        const stories = await withLibrary(store, context.progress, async (library) => {
          const { story } = await storiesOf(library, store, commits, {
            paths: namesIn(path, blamed),
            now: context.now(),
          });
          return Promise.all(commits.map(story));
        });

        const rows = layOut(blamed, new Map(stories.map((story) => [story.commit, story])));
        const closing = stories.some(hasReasons)
          ? []
          : [dim(`No line here has recorded reasons. To see why not: ${context.command("why", file)}`)];
        const last = range && Number.isFinite(range[1]) ? range[1] : "";
        const more = (shown: number): string =>
          context.command(
            "blame",
            file,
            "--lines",
            `${rows[shown]?.line ?? rows.at(-1)?.line}-${last}`,
            ...(shown <= 1 ? ["--full-output"] : []),
          );
        const lines = blamed.map(({ line, text, commit = null }) => ({ line, text, commit }));
        context.print(
          { path, lines, commits: stories },
          () => [...rows.map(({ text }) => text), ...closing].join("\n"),
          { more },
        );
      });
  },
});

/** Each run of lines from one commit is led by that commit's reasons, if it has any. */
function layOut(blamed: readonly BlamedLine[], stories: ReadonlyMap<string, Story>): { line: number; text: string }[] {
  const width = String(blamed.at(-1)?.line).length;
  return blamed.flatMap(({ line, text, commit }, index) => {
    const story = stories.get(commit ?? "");
    const explained = story !== undefined && hasReasons(story);
    const starts = index === 0 || blamed[index - 1]?.commit !== commit;
    const name = starts ? (commit?.slice(0, 7) ?? "not yet") : "";
    const row = {
      line,
      text: `${dim(`${name.padEnd(7)} ${String(line).padStart(width)}`)} ${explained ? "│" : " "} ${text}`.trimEnd(),
    };
    return starts && explained ? [{ line, text: `${" ".repeat(8 + width)} ┌ ${summary(story)}` }, row] : [row];
  });
}

function summary({ memories, evidence, conversations }: Story): string {
  const lead = memories.find(({ status }) => status !== "superseded") ?? memories[0];
  const replaced = lead ? replacedAmong(memories, lead) : [];
  const others = memories.length - replaced.length - 1;
  const stale = memories.some(({ doubts }) => doubts.length > 0) || evidence.some(({ changed }) => changed);
  const sources = new Set(
    [...evidence, ...memories.flatMap(({ cites }) => cites)].map(({ contentLocator }) => contentLocator),
  ).size;
  const facts = [
    replaced.length > 0 && `in place of ${replaced.map(({ id }) => displayId(id)).join(", ")}`,
    others > 0 && `${others} more`,
    sources > 0 && plural(sources, "source"),
    conversations.length > 0 && plural(conversations.length, "conversation"),
    [...memories, ...evidence, ...conversations].some(({ inferred }) => inferred) && "inferred",
  ].filter(Boolean);
  const warning = lead?.status === "superseded" ? standingWord(lead) : stale ? "stale" : "";
  const reason = replaced.length > 0 && lead?.why ? ` — ${oneLine(lead.why, 70)}` : "";
  return [
    lead ? memoryHeading(lead, 70) + reason : oneLine(conversations[0]?.title ?? "", 70),
    facts.length > 0 && dim(`(${facts.join(", ")})`),
    warning && highlight(`[${warning}]`),
  ]
    .filter(Boolean)
    .join("  ");
}
