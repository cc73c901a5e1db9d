import * as z from "zod/v4";
import { MEMORY_KINDS } from "../../../session/memories.js";
import { fitted, rendered, resultOf } from "../results.js";
import { ACTOR, count, defineTool, flags, PAGING, place, refuseUnused, SESSION, SINCE, word } from "./tool.js";

const JOURNAL_KINDS = ["note", "log", "oops", "todo", "want", "goal"] as const;

export const MEMORY_FILTERS = {
  path: place("Only what is about this file or folder.").optional(),
  tag: word("Only memories with this tag.").optional(),
  ...SINCE,
  session: word("Only this session, by its id. Leave it out for all.").optional(),
};

export const brief = defineTool({
  name: "brief",
  title: "Catch up",
  description:
    "Catch up on the work: goal, open todos, decisions, dead ends, recent notes, key evidence and unread leads. Call it " +
    "when you start or resume a task, or have lost context. With nothing in the session yet, it covers the repository.",
  effect: "reads",
  input: {
    focus: place("Put first what is about these words or this path.").optional(),
    budget: count("The most tokens that it may take (default: 2000).", 250, 20_000),
    ...SESSION,
  },
  async run(input, { run }) {
    const called = await run(["brief", ...flags(input)]);
    const text = rendered(called);
    return resultOf(called, text, { ...(called.data as object), text, sections: undefined });
  },
});

export const recall = defineTool({
  name: "recall",
  title: "Search what is known",
  description:
    "Search all that this repository knows, best first: decisions, lessons, notes, evidence and past conversations, of " +
    "every session and teammate. Use it before you design, decide or debug, to learn whether it was settled or tried. " +
    "For a file or a line use why; for an exact string or a pattern, scan; for a live service, search.",
  effect: "reads",
  input: {
    query: word("A few words, such as a component or an error message."),
    kind: z
      .enum(["memory", ...MEMORY_KINDS, "evidence", "transcript", ...JOURNAL_KINDS])
      .describe("Only this kind. memory stands for every kind of memory.")
      .optional(),
    tool: word("Only conversations with this coding agent, such as claude or codex.").optional(),
    ...MEMORY_FILTERS,
    ...PAGING,
  },
  run: async ({ query, ...rest }, { run }, step) => fitted(await run(["recall", ...flags(rest), "--", query]), step),
});

export const why = defineTool({
  name: "why",
  title: "Explain code",
  description:
    "Show why code is as it is: its commits, with the decisions, constraints, rejected options and sources behind " +
    "them. Call it before you change or remove code that you did not write in this conversation.",
  effect: "reads",
  input: {
    target: place("path:42, path:40-60, a file, a folder, a commit or a range; or a locator, for what rests on it."),
    only: z.enum(["constraints", "rejected", "directives"]).describe("List just these.").optional(),
    ...PAGING,
  },
  async run({ target, ...rest }, { run, redact }, step) {
    const called = await run(["why", ...flags(rest), "--", target]);
    // One line of a file cannot be redacted by itself, and commit messages have never been.
    return fitted({ ...called, data: await redact({ ...(called.data as object), lineText: null }) }, step);
  },
});

export const scan = defineTool({
  name: "scan",
  title: "Find lines in the evidence",
  description:
    "Like grep, over the stored evidence and journals of the current session: matching lines with their numbers, for " +
    "read to open. Use it to find an exact string, id or pattern in what was gathered. It contacts no service.",
  effect: "reads",
  input: {
    query: word("Words, a substring or a regular expression."),
    match: z.enum(["words", "literal", "regex"]).describe("Default: words, and then literal.").optional(),
    caseSensitive: z.boolean().optional(),
    context: count("Lines to show around each match.", 0, 20),
    kind: z.enum(["evidence", "discovery", ...JOURNAL_KINDS]).optional(),
    allSessions: z.boolean().describe("Cover every session.").optional(),
    ...SESSION,
    ...PAGING,
  },
  run: async ({ query, ...rest }, { run }, step) =>
    fitted(await run(["session", "scan", ...flags(rest), "--", query]), step),
});

export const leads = defineTool({
  name: "leads",
  title: "What to read next",
  description:
    "List the tickets, threads and pages that the session's evidence refers to, the unread and most cited first, each " +
    "with the sentence that mentions it. Use it to choose what to read next. It fetches nothing.",
  effect: "reads",
  input: {
    target: place("Only the references in this artifact.").optional(),
    filter: word("Only leads whose locator or provider matches this regular expression.").optional(),
    ...SESSION,
    ...PAGING,
  },
  run: async ({ target, ...rest }, { run }, step) =>
    fitted(await run(["session", "leads", ...flags(rest), "--", ...(target ? [target] : [])]), step),
});

export const sessions = defineTool({
  name: "sessions",
  title: "Browse sessions",
  description:
    "A session is one piece of work. List the repository's sessions, to find the id that other tools take, or look " +
    "into one.",
  effect: "reads",
  input: {
    view: z
      .enum(["list", "show", "manifest", "timeline"])
      .describe(
        "list: every session (the default without session). show: one's goal and actors. manifest: its evidence. " +
          "timeline: what happened in it, in order.",
      )
      .optional(),
    ...SESSION,
    ...ACTOR,
    ...PAGING,
  },
  async run({ view, session, actor, limit, offset }, { run }, step) {
    const chosen = view ?? (session ? "show" : "list");
    if (chosen === "list") refuseUnused("the list of sessions", { actor });
    const paging = chosen === "show" ? {} : { limit, offset };
    return fitted(await run(["session", chosen, ...flags({ session, actor, ...paging })]), step);
  },
});
