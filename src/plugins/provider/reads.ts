import type { Command } from "commander";
import { GottaError, usageError } from "../../core/errors.js";
import { closest } from "../../core/suggest.js";
import { type Reading, readFrom } from "../../evidence/read.js";
import { facts } from "../../providers/kit/markdown.js";
import type { Provider, Query, Reader } from "../../providers/kit/provider.js";
import { dataOf, type Listed } from "../../providers/kit/resources.js";
import { guarded, notOurs, queryLocator, sourceOf } from "../../providers/kit/source.js";
import type { Context } from "../kit/plugin.js";
import { described, noteReading, present, type ReadingOptions, withStoring, withViews } from "../kit/reading.js";
import { withFlags } from "./flags.js";

type Options = ReadingOptions & Record<string, unknown>;

export function registerReader(parent: Command, context: Context, provider: Provider, verb: string): void {
  const reader = provider.readers[verb] as Reader;
  const command = parent.command(verb, { isDefault: verb === "get" }).description(reader.help);
  withStoring(withViews(withFlags(command, reader.flags)), "store it even if it was forgotten");
  context
    .formats(command, "markdown", "meta", ...Object.keys(reader.formats ?? {}))
    // `gotta jira serch x` arrives here too.
    .allowExcessArguments()
    .argument("[target]", reader.argument)
    .action(async (word: string | undefined, options: Options) => {
      if (word === undefined && verb === "get" && parent.args.length === 0) return parent.help();
      if (word === undefined)
        throw usageError(`${verb} needs ${reader.argument}`, [
          "It reads:",
          ...provider.forms.map((form) => `  ${form}`),
        ]);
      const named = await targetOf(context, provider, word, parent);
      if (command.args.length > 1) throw usageError(`${verb} takes one target`, `See: gotta ${provider.name} --help`);
      const target = reader.target?.(named, options, context) ?? named;
      const reading = await readFrom(context, sourceOf(provider), target, options);
      noteReading(context, reading, options);
      await guarded(provider, () => show(context, reading, reader, target, options));
    });
}

async function targetOf(context: Context, provider: Provider, word: string, parent: Command): Promise<string> {
  const verbs = parent.commands.map((sibling) => sibling.name());
  // LINK-1 is an issue, however close to a command.
  const meant = parent.args[0] === word && !/\d/.test(word) ? closest(word, verbs) : undefined;
  if (meant)
    throw usageError(`unknown command ${JSON.stringify(word)}`, `Did you mean: gotta ${provider.name} ${meant}`);
  const target = [word, `${provider.name}:${word}`].find((form) => provider.locate(form, context) !== undefined);
  if (target) return target;
  const owner = (await context.sources()).slice(0, -1).find((source) => source.locate(word, context) !== undefined);
  if (owner && owner.name !== provider.name)
    throw usageError(`that is for ${owner.name}, not ${provider.name}`, "gotta read takes the links of every service.");
  // Throws if the link is unknown only because no site is set up.
  if (/^https?:/.test(word)) provider.access.account(context, {});
  throw notOurs(provider, word);
}

async function show(
  context: Context,
  reading: Reading,
  reader: Reader,
  target: string,
  options: Options,
): Promise<void> {
  const { output } = context.options;
  if (output === "meta") return context.print(described(reading), () => renderMeta(reading));
  const format = reader.formats?.[output];
  if (format && reading.artifact?.withheld)
    throw new GottaError(
      "credential-found",
      `only the redacted text of this was kept, so it has no --output ${output}`,
    );
  if (format) return context.printRaw(format(await reading.raw(), options, target));
  const text =
    reading.artifact?.withheld || options.diff ? undefined : reader.view?.(await reading.raw(), options, target);
  if (text === undefined || options.raw) return present(context, reading, options);
  // A view has other lines than the stored text, so it cannot be continued by line number.
  const { excerpt } = await import("../../evidence/excerpt.js");
  const shown = excerpt(text, options).text;
  context.print({ ...described(reading), text: shown }, () => shown);
}

function renderMeta({ locator, artifact }: Reading): string {
  return facts({
    Locator: locator,
    Title: artifact?.title,
    Link: artifact?.details.url as string | undefined,
    Visibility: artifact?.visibility,
    Created: artifact?.sourceCreatedAt,
    Updated: artifact?.sourceUpdatedAt,
    Incomplete: artifact?.details.incomplete as string[] | undefined,
    Artifact: artifact?.artifactLocator,
  });
}

export function registerQuery(parent: Command, context: Context, provider: Provider, verb: string): void {
  const { help, text, textIsOptional, flags, lookup } = provider.queries[verb] as Query;
  const command = context.formats(withFlags(parent.command(verb).description(help), flags), "markdown");
  if (text) command.argument(textIsOptional ? "[text...]" : "<text...>", text);
  withQueryOptions(command, lookup).action(() => {
    const words = (command.processedArgs[0] ?? []) as string[];
    return runQuery(context, provider, verb, words.join(" "), command.opts());
  });
}

export function withQueryOptions(command: Command, lookup = false): Command {
  return withStoring(command, lookup ? "store the list" : "store it even if it was forgotten").option(
    "--raw",
    "print the stored bytes instead of their rendering",
  );
}

export async function runQuery(
  context: Context,
  provider: Provider,
  verb: string,
  text: string,
  options: Options,
): Promise<void> {
  const { lookup } = provider.queries[verb] as Query;
  const wanted = options.saveAs !== undefined || options.restricted;
  const save = options.save ?? (lookup && !wanted ? false : undefined);
  const reading = await readFrom(context, sourceOf(provider), queryLocator(provider, verb, text.trim(), options), {
    ...options,
    save,
  });
  noteReading(context, reading, options);
  const { items, total } = reading.artifact?.withheld ? ({} as Listed) : dataOf<Listed>(await reading.raw());
  if (reading.again || options.raw) return present(context, reading, { raw: options.raw }, { items, total });
  context.print({ locator: reading.locator, stored: false, text: reading.text, items, total }, () => reading.text);
}
