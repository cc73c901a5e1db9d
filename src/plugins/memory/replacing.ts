import type { Command } from "commander";
import { usageError } from "../../core/errors.js";
import { displayId } from "../../memory/describe.js";
import { markSuperseded } from "../../memory/remember.js";
import { inLibrary } from "../kit/memories.js";
import type { Context } from "../kit/plugin.js";
import { inputOf, type MemoryOptions, storeMemories, withMemoryFields } from "../kit/remembering.js";

export function registerReplacing(command: Command, context: Context): void {
  withMemoryFields(command.command("supersede <id> [text...]"))
    .description("Replace a memory with new text, or with another memory; with only --why, withdraw it")
    .addHelpText(
      "after",
      "\nNew text keeps the old memory's kind, files and tags unless you give others, but not its reasons or sources.",
    )
    .option("--by <id>", "the existing memory that replaces it")
    .action(async (id: string, words: string[], { by, ...options }: MemoryOptions & { by?: string }) => {
      const successor =
        by ?? (words.length === 1 && /^(?:record:)?[0-9a-f]{6,24}$/.test(words[0] as string) ? words.pop() : undefined);
      const hasText = words.length > 0 || options.stdin || options.fromFile !== undefined;
      if (hasText && successor) throw usageError("give new text or --by, not both");
      if (hasText)
        return storeMemories(context, [inputOf(await context.text(words, options), { ...options, supersedes: [id] })]);
      if (Object.keys(options).some((name) => name !== "why"))
        throw usageError("those flags describe a new memory, so they need its text");
      if (!successor && !options.why)
        throw usageError("say what replaces it", "Give new text, or --by <id>, or only --why to withdraw it.");

      const [old, next] = await inLibrary(context, (library) => {
        const pair = [library.find(id), successor === undefined ? undefined : library.find(successor)] as const;
        const { status, supersededBy } = library.standing(pair[1]?.id ?? "");
        if (pair[0].id === pair[1]?.id) throw usageError("a memory cannot supersede itself");
        if (status === "superseded") {
          throw usageError(
            `${successor} is itself superseded${supersededBy.length > 0 ? ` by ${supersededBy.map(displayId).join(", ")}` : ""}`,
            "To go back to it, give its text as a new memory.",
          );
        }
        return pair;
      });
      await markSuperseded(await context.session(), old, next, options.why);
      context.print(
        { id: old.id, supersededBy: next?.id ?? null },
        () => `${displayId(old.id)} is now ${next ? `superseded by ${displayId(next.id)}` : "withdrawn"}.`,
      );
    });

  withMemoryFields(command.command("consolidate <ids...>"))
    .description("Replace several memories with one that keeps their sources, files, tags and rejected options")
    .option("--text <text>", "the new memory")
    .action(async (ids: string[], { text, ...options }: MemoryOptions & { text?: string }) => {
      if (new Set(ids).size < 2)
        throw usageError("name at least two memories", "Write: gotta memory consolidate <id> <id> --text <text>");
      const words = await context.text(text === undefined ? [] : [text], options);
      await storeMemories(context, [inputOf(words, { ...options, supersedes: ids })], { merging: true });
    });
}
