import { type Command, InvalidArgumentError, Option } from "commander";
import { usageError } from "../../core/errors.js";
import type { Paging } from "../../core/paging.js";
import { closest } from "../../core/suggest.js";
import { didYouMean, respelt, subcommandsOf, synonymsOf, writerOf } from "./guesses.js";

export { withExamples } from "./examples.js";

export interface PagingOptions {
  limit?: number;
  offset?: number;
  all?: boolean;
}

export const INCLUDE_RESTRICTED = ["--include-restricted", "include restricted evidence without asking"] as const;

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

export function lineRange(text: string): [number, number] {
  const [, from, separator, to] = /^(\d*)(?:([-:,])(\d*))?$/.exec(text) ?? [];
  const first = Number(from || 1);
  const last = separator ? Number(to || Number.POSITIVE_INFINITY) : first;
  if (!(from || to) || first < 1 || last < first)
    throw new InvalidArgumentError("Write it like 40-80, 200- or 7; lines count from 1.");
  return [first, last];
}

export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}

/** An open list: a kind that gotta does not know may come with a pull, but a near miss is a typo. */
export function kindOption(description: string, kinds: readonly string[]): Option {
  return new Option("--kind <kind>", description).argParser((kind) => {
    if (kinds.includes(kind) || !closest(kind, kinds)) return kind;
    throw new InvalidArgumentError(`It is one of ${kinds.join(", ")}.`);
  });
}

/** Lets a flag go by a second name, which help does not show. Commander takes any flag as an option's short one. */
export function aliased(flags: string, alias: string, description: string): Option {
  return Object.assign(new Option(flags, description), { short: alias });
}

export function withPaging(command: Command, limit: number): Command {
  return command
    .option("--limit <n>", `show at most this many (default: ${limit})`, wholeNumber)
    .option("--offset <n>", "skip this many first", wholeNumber)
    .addOption(new Option("--all", "show every one").conflicts("limit"));
}

/** A limit of 0 means no limit, as it does in the Python gotta. */
export function pagingOf({ limit, offset = 0, all }: PagingOptions, usual: number): Paging {
  return { offset, limit: all || limit === 0 ? Number.POSITIVE_INFINITY : (limit ?? usual) };
}

export function withText(command: Command): Command {
  return command
    .addOption(new Option("--stdin", "take the text from standard input").conflicts("fromFile"))
    .option("--from-file <path>", "take the text from a file")
    .option("--encoding <name>", "that input's encoding, where it cannot be detected");
}

/** For a default subcommand that takes no words: any that came are a mistyped subcommand. */
export function refuseOperands(parent: Command, [word]: readonly string[], otherwise: string): void {
  if (word === undefined) return;
  throw usageError(
    `unknown command ${JSON.stringify(word.slice(0, 40))}`,
    didYouMean(synonymsOf(parent, word)) ?? respelt(parent, word) ?? otherwise,
  );
}

/** The subcommand that runs when none is named. It takes the words that follow as text. */
export function bareCommand(parent: Command): Command {
  return parent.command("default [text...]", { isDefault: true, hidden: true });
}

const GUESSES = /^(?:list|ls|history|help|clear|delete|remove|rm|search|tail|edit|resolve|set|get)$/;

/** Before more text, only dropped, doubled or swapped letters count: "extent" and "how" start a sentence. */
function misspeltVerb(word: string, names: readonly string[]): string | undefined {
  const verbs = names.filter((name) => name !== "show" && !word.startsWith(name) && word !== "extent");
  return closest(
    word,
    verbs.filter((name) => [...word].every((letter) => name.includes(letter))),
  );
}

/** Bare words are stored as text, so a mistyped or misplaced subcommand must be caught first. */
export function refuseSubcommand(parent: Command, words: readonly string[]): void {
  const names = subcommandsOf(parent);
  const [first = ""] = words;
  const usage = `gotta ${parent.name()}`;
  if (names.includes(first))
    throw usageError(`"${first}" must come right after ${usage}`, `Write: ${usage} ${first} [options]`);
  const guessed = words.length <= 2 && GUESSES.test(first);
  const meant = words.length === 1 ? closest(first, names) : misspeltVerb(first, names);
  if (!meant && !guessed && !(first === "add" && words.length > 1)) return;
  const writer = writerOf(parent);
  const lines = meant ? [`${usage} ${meant}`] : synonymsOf(parent, first);
  if (lines[0] === writer) throw usageError(`unknown command "${first}"`, didYouMean([`${writer} <text>`]));
  throw usageError(`unknown command "${first}"`, [
    didYouMean(lines) ?? `The commands are: ${names.join(", ")}. To take a record back: gotta forget <id>`,
    `If it is text: ${writer} <text>`,
  ]);
}
