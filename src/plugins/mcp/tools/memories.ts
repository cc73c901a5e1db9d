import * as z from "zod/v4";
import { usageError } from "../../../core/errors.js";
import { CONFIDENCES, MEMORY_KINDS, parseRejection } from "../../../session/memories.js";
import { fitted } from "../results.js";
import { acknowledged } from "./journals.js";
import { MEMORY_FILTERS } from "./looking.js";
import { defineTool, flags, PAGING, place, refuseUnused, SESSION, word } from "./tool.js";

const ids = (description: string) => z.array(word("A memory's id.")).describe(description).optional();

/** An agent that has seen --rejected writes "option | reason". */
function asRejection(given: unknown): unknown {
  if (typeof given !== "string") return given;
  const { option, reason } = parseRejection(given);
  return { option, reason: reason ?? undefined };
}

export const remember = defineTool({
  name: "remember",
  title: "Record a decision or lesson",
  description:
    "Record a decision, constraint, gotcha, dead end or procedure as soon as you have it, with the reason. It is " +
    "linked to the next commit, and later work finds it through brief, recall and why. Record what the code cannot " +
    "show, in concrete terms. When a memory is outdated, name it in supersedes. Progress belongs in journal_write.",
  effect: "writes",
  openWorld: true,
  input: {
    text: word("The decision or lesson, in a sentence. Required, except with by or withdraw.").optional(),
    kind: z.enum(MEMORY_KINDS).describe("Default: that of the memory it supersedes, else decision.").optional(),
    why: word("The reason.").optional(),
    rejected: z
      .array(z.preprocess(asRejection, z.strictObject({ option: z.string(), reason: z.string().optional() })))
      .describe("The options that were turned down.")
      .optional(),
    cites: z.array(place("A locator, a URL or a path.")).describe("The evidence that it rests on.").optional(),
    files: z.array(place("A path.")).describe("The files or folders that it is about.").optional(),
    tags: z.array(z.string()).optional(),
    confidence: z.enum(CONFIDENCES).optional(),
    dependsOn: ids("Memories that it holds only as long as."),
    supersedes: ids("Memories that it replaces."),
    by: word("Instead of text: the existing memory that replaces the one in supersedes.").optional(),
    withdraw: z.boolean().describe("Instead of text: retire the one in supersedes, for the reason in why.").optional(),
    ...SESSION,
  },
  async run({ session, by, withdraw, ...memory }, { run, permit }) {
    if (by === undefined && !withdraw) {
      if (!memory.text?.trim()) throw usageError("text is missing", "Give the decision or lesson in a sentence.");
      for (const file of memory.files ?? []) await permit(file);
      return acknowledged(
        await run(["remember", ...flags({ session, fromJson: "-", encoding: "utf-8" })], JSON.stringify(memory)),
      );
    }
    const { supersedes: [old, ...others] = [], why, ...rest } = memory;
    refuseUnused(by ? "a call with by" : "a withdrawal", { ...rest, withdraw: by && withdraw });
    if (!old || others.length > 0)
      throw usageError("supersedes must name one memory", "Call again for each other one.");
    if (!by && !why) throw usageError("why is missing", "Say why the memory no longer holds.");
    return acknowledged(await run(["memory", "supersede", ...flags({ session, by, why }), "--", old]));
  },
});

export const memory = defineTool({
  name: "memory",
  title: "Browse memories",
  description:
    "Open one memory in full by its id, or list the recorded decisions and lessons, such as every constraint on a " +
    "folder. To search by words use recall; to add or replace one, remember.",
  effect: "reads",
  input: {
    view: z
      .enum(["list", "show", "trace", "stale"])
      .describe(
        "list: newest first (the default without id). show: one, with its reasons, sources and commits. trace: what " +
          "one supersedes and depends on. stale: those whose code or sources have changed, or that are old.",
      )
      .optional(),
    id: word("For show and trace: a memory's id, or its start.").optional(),
    kind: z.enum(MEMORY_KINDS).optional(),
    status: z.enum(["active", "superseded", "conflict"]).describe("For list.").optional(),
    ...MEMORY_FILTERS,
    ...PAGING,
  },
  async run({ view, id, ...rest }, { run }, step) {
    const chosen = view ?? (id ? "show" : "list");
    if (chosen === "list" || chosen === "stale") {
      refuseUnused(chosen, { id, status: chosen === "stale" && rest.status });
      return fitted(await run(["memory", chosen, ...flags(rest)]), step);
    }
    if (!id) throw usageError(`${chosen} needs the id of a memory`, "recall and the list view give ids.");
    return fitted(await run(["memory", chosen, "--", id]), step);
  },
});
