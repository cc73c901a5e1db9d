import type { Command, Option } from "commander";
import { plural } from "../../core/collections.js";
import { usageError } from "../../core/errors.js";
import type { Page } from "../../core/paging.js";
import { parseMoment } from "../../core/time.js";
import { appendEntries, type Entry, type Journal, listEntries } from "../../session/entries.js";
import { parseList } from "../../session/markdown-list.js";
import { otherSessions } from "./elsewhere.js";
import {
  bareCommand,
  type PagingOptions,
  pagingOf,
  refuseSubcommand,
  withExamples,
  withPaging,
  withText,
} from "./options.js";
import { type Context, definePlugin, type Plugin, type TextOptions } from "./plugin.js";
import { dim, indent, oneLine, shortId, signature } from "./style.js";

export interface JournalCommand {
  journal: Journal;
  /** What one entry is called, and several. */
  noun: [one: string, many: string];
  limit: number;
  /** One flag for each of the journal's fields. They set it on a write, and filter by it on a read. */
  fieldOptions?(): Option[];
  examples: string[];
}

type Options = TextOptions & PagingOptions & { filter?: string; since?: string } & Record<string, unknown>;

/** `show`, `append` and `extend` over a journal of free text. */
export function journalPlugin(spec: JournalCommand): Plugin {
  const withFields = (command: Command): Command =>
    (spec.fieldOptions?.() ?? []).reduce((all, option) => all.addOption(option), command);
  const withFilters = (command: Command): Command =>
    withPaging(command, spec.limit)
      .option("--filter <pattern>", "only entries that match this regular expression, in any case")
      .option("--since <when>", "only entries since a date or an age, such as 2026-03-01 or 2d");

  return definePlugin({
    register(command, context) {
      withExamples(command, ...spec.examples);
      withFilters(withFields(command.command("show")))
        .description(`Show the latest ${spec.noun[1]} of every actor, or of --actor`)
        .action((options: Options) => show(spec, context, options));

      withText(withFields(command.command("append [text...]")))
        .description(`Add one ${spec.noun[0]}; bare text does the same`)
        .action(async (words: string[], options: Options) =>
          write(spec, context, [await context.text(words, options)], options),
        );

      withText(withFields(command.command("extend [text...]")))
        .description(`Add one ${spec.noun[0]} for each line or list item`)
        .action(async (words: string[], options: Options) => {
          const items = parseList(await context.text(words, options));
          if (items.length === 0) throw usageError("that text holds no list items");
          await write(
            spec,
            context,
            items.map(({ section, text }) => (section ? `${section}: ${text}` : text)),
            options,
          );
        });

      withText(withFilters(withFields(bareCommand(command)))).action(async (words: string[], options: Options) => {
        refuseSubcommand(command, words);
        const reading = ["filter", "since", "limit", "offset", "all"].find((name) => name in options);
        if (reading && (words.length > 0 || options.stdin || options.fromFile)) {
          throw usageError(`--${reading} is for showing ${spec.noun[1]}, and text is for adding one`);
        }
        const text = reading ? undefined : await context.optionalText(words, options);
        await (text === undefined ? show(spec, context, options) : write(spec, context, [text], options));
      });
    },
  });
}

function fieldsOf({ journal }: JournalCommand, options: Options): Record<string, string | undefined> {
  return Object.fromEntries(journal.fields.map((name) => [name, options[name] as string | undefined]));
}

async function write(spec: JournalCommand, context: Context, texts: string[], options: Options): Promise<void> {
  const session = await context.session();
  const items = await appendEntries(session, spec.journal, texts, fieldsOf(spec, options));
  const what =
    items.length === 1 ? `${spec.noun[0]} ${shortId(items[0]?.id ?? "")}` : plural(items.length, ...spec.noun);
  context.print({ session: session.id, items }, () => `Added ${what} to ${session.id}/${session.who.actor}.`);
}

async function show(spec: JournalCommand, context: Context, options: Options): Promise<void> {
  const session = await context.session();
  const since = options.since === undefined ? undefined : parseMoment(options.since, context.now());
  const query = { ...pagingOf(options, spec.limit), filter: options.filter, since, fields: fieldsOf(spec, options) };
  const filtered = [query.filter, since, ...Object.values(query.fields)].some((value) => value !== undefined);
  const page = await listEntries(session, spec.journal, query);
  const elsewhere = page.total === 0 ? await otherSessions(session) : "";
  const render = ({ items, total }: Page<Entry>): string => {
    if (total > 0) return items.map((entry) => renderEntry(spec.journal, entry)).join("\n");
    if (filtered) return `No ${spec.noun[1]} match.`;
    return `No ${spec.noun[1]} in session ${session.id} yet. Add one: gotta ${spec.journal.stream} append <text>${elsewhere}`;
  };
  context.printPage({ session: session.id, ...page }, render, { fromEnd: true });
}

function renderEntry(journal: Journal, entry: Entry): string {
  const label = (name: string): string => name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  const fields = journal.fields.flatMap((name) =>
    entry[name] ? [`${dim(`${label(name)}:`)} ${oneLine(entry[name], 2000)}`] : [],
  );
  return `${signature(entry)}\n${indent([entry.text, ...fields].join("\n"))}`;
}
