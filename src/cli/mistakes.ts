import type { Command, CommanderError } from "commander";
import { type GottaError, usageError } from "../core/errors.js";
import { closest } from "../core/suggest.js";
import { pathOf } from "../plugins/kit/examples.js";
import { didYouMean, respelt, synonymsOf, writerOf } from "../plugins/kit/guesses.js";
import { firstOperand, takesText } from "./arguments.js";

const BAD_CHOICE = /argument '(.*)' is invalid\. (?:Allowed choices are|It is one of) (.*)\.$/;

/** The innermost command that the line names, and the word after it. */
export function namedCommand(command: Command, argv: readonly string[], start = 0): [Command, string | undefined] {
  const at = firstOperand(argv, start, lineage(command));
  const child = command.commands.find((each) => each.name() === argv[at]);
  return child ? namedCommand(child, argv, at + 1) : [command, argv[at]];
}

function lineage(command: Command): Command[] {
  return command.parent ? [command, ...lineage(command.parent)] : [command];
}

/** The error for a word that is nearly the name of a subcommand, or another word for one, if this line has one. */
export function mistypedCommand(program: Command, argv: readonly string[]): GottaError | undefined {
  const [command, word] = namedCommand(program, argv);
  // LINK-1 is an issue, however close to a command.
  if (!word || /\d/.test(word)) return undefined;
  const hint = didYouMean(writerOf(command) ? [] : synonymsOf(command, word)) ?? respelt(command, word);
  if (!hint) return undefined;
  return usageError(`unknown command ${JSON.stringify(word)}`, [hint, `See: ${pathOf(command)} --help`]);
}

/** Puts what commander refused into gotta's words, with the likeliest correction. */
export function explain(error: CommanderError, program: Command, argv: readonly string[], service: boolean): Error {
  // A default subcommand takes a mistyped one for its argument, and then stumbles over what follows.
  const mistyped = mistypedCommand(program, argv);
  if (mistyped) return mistyped;
  const [command] = namedCommand(program, argv);
  const [problem = "", suggestion] = error.message.replace(/^error: |\0/g, "").split("\n");
  const [, value, choices = ""] = BAD_CHOICE.exec(problem) ?? [];
  const meant = value && closest(value, choices.split(", "));
  const hint = suggestion?.slice(1, -1) ?? (meant ? `Did you mean ${meant}?` : !service && asText(error, command));
  const help = command.parent && command.commands.length > 0 ? "--help-all" : "--help";
  return usageError(problem, [...(hint ? [hint] : []), `See: ${pathOf(command)} ${help}`]);
}

/** How to write the line if what was taken for a flag or a subcommand is a word of the text. */
function asText({ code }: CommanderError, command: Command): string | undefined {
  if (!command.parent) return undefined;
  if (code === "commander.unknownOption" && takesText(command)) return "If it is text, put -- before it.";
  const writer = code === "commander.excessArguments" ? writerOf(command.parent) : undefined;
  return writer && `If it is text: ${writer} <text>`;
}

export function unknownFormat(format: string, allowed: readonly string[]): GottaError {
  const meant = closest(format, allowed);
  return usageError(`this command has no --output ${format}`, [
    ...(meant ? [`Did you mean ${meant}?`] : []),
    `It has: ${allowed.join(", ")}`,
  ]);
}
