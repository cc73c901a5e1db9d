import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import * as z from "zod/v4";
import { plural } from "../../../core/collections.js";
import { GottaError } from "../../../core/errors.js";
import type { Excerpt } from "../../../evidence/excerpt.js";
import type { Artifact } from "../../../evidence/manifest.js";
import type { Called } from "../../kit/plugin.js";
import { oneLine } from "../../kit/style.js";
import { cutText, resultOf } from "../results.js";
import { count, defineTool, flags, place, SESSION, SKIP, word } from "./tool.js";

/** What `gotta read` and `gotta search` give as JSON. A diff has no `lines`. */
type Shown = Partial<Artifact> & { locator: string; changed?: boolean | null; lines?: Omit<Excerpt, "text"> };

export const read = defineTool({
  name: "read",
  title: "Read a source",
  description:
    "Read a ticket, thread, document, dashboard or web page as Markdown, and keep it as evidence that remember can " +
    "cite. It opens any locator in a result; an artifactLocator never fetches. It reads files only inside the project.",
  effect: "fetches",
  input: {
    target: place("A URL, a locator (jira:PAY-12, artifact:name@digest, record:id) or a path."),
    section: word("Only the part under this heading.").optional(),
    lines: word("Only these lines: 40-80 or 200-.").optional(),
    offline: z.boolean().describe("Give the last capture instead of fetching.").optional(),
    diff: z.boolean().describe("Show how it changed since its previous capture.").optional(),
    against: place("With diff: compare with this artifact instead.").optional(),
    save: z.boolean().describe("Keep a local file as evidence too.").optional(),
    ...SESSION,
    ...SKIP,
  },
  run: async ({ target, ...rest }, { run }) =>
    excerptOf(await run(["read", ...flags(rest), "--", target]), { target, ...rest }),
});

export const search = defineTool({
  name: "search",
  title: "Search a service",
  description:
    "Search a live service that the user has set up, and get locators for read. Use it to find a ticket, thread or " +
    "document that is not stored yet; recall searches what is. The list is kept as evidence.",
  effect: "fetches",
  input: {
    provider: word("github, jira, confluence, slack, gdocs, gdrive, gsheets, grafana or granola."),
    query: word("Plain words. Nothing in them is an operator."),
    limit: count("The most results to fetch.", 1, 200),
    ...SESSION,
  },
  async run({ provider, query, ...rest }, { run }) {
    if (!/^[\w-]+$/.test(provider) || !query.trim())
      throw new GottaError("usage", "search takes a provider's name and some words", {
        hint: "Such as: jira, retry budget",
      });
    // After the verb, a first word such as "get" is text too.
    const called = await run(["search", ...flags(rest), "--", `${provider}:search ${query}`]);
    return excerptOf(called, { target: (called.data as Shown).locator, session: rest.session });
  },
});

/** The start of a reading, and the call of `read` that goes on from there without fetching it again. */
function excerptOf(called: Called, input: { target: string; skip?: number } & Record<string, unknown>): CallToolResult {
  const { artifactLocator, locator, title, changed, details, redactions, lines } = called.data as Shown;
  const { skip = 0 } = input;
  const whole = called.view?.render(called.data) ?? "";
  const incomplete = details?.incomplete ? oneLine([details.incomplete].flat().join("; "), 300) : undefined;
  const fields = {
    artifactLocator,
    locator: oneLine(locator, 300),
    title: title && oneLine(title),
    changed,
    incomplete,
  };
  const facts = [
    artifactLocator ? `${artifactLocator}, from ${fields.locator}` : fields.locator,
    changed && "changed since its last capture",
    incomplete && `incomplete: ${incomplete}`,
    redactions && `${redactions} redacted`,
  ];
  const again = { ...input, target: artifactLocator ?? input.target, save: undefined, offline: undefined };

  return cutText(whole.slice(skip), (shown, isAll) => {
    const end = skip + shown.length;
    const lineAt = (at: number): number => (lines?.from ?? 1) + whole.slice(0, at).split("\n").length - 1;
    const range = lines && { from: lineAt(skip), to: isAll ? lines.to : lineAt(end - 1), total: lines.total };
    const line = lineAt(end);
    const where = lines
      ? {
          lines: `${line}-${lines.to < lines.total ? lines.to : ""}`,
          skip: end - whole.lastIndexOf("\n", end - 1) - 1 || undefined,
        }
      : { skip: end };
    const rest = lines ? plural(lines.to - line + 1, "more line") : plural(whole.length - end, "more character");
    const part =
      range && (range.from > 1 || range.to < range.total) && `lines ${range.from}-${range.to} of ${range.total}`;
    return resultOf(
      called,
      `[${[...facts, part].filter(Boolean).join("; ")}]\n${shown.replace(/\n$/, "")}`,
      { ...fields, redactions: redactions || undefined, lines: range, text: shown },
      isAll ? undefined : { tool: "read", arguments: { ...again, ...where }, rest },
    );
  });
}
