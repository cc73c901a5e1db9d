import type { Command } from "commander";
import { closest } from "../../core/suggest.js";
import { pathOf } from "./examples.js";

/** Other programs' words for one job. A guess stands for the first of its row that the command has. */
const SYNONYMS = [
  ["list", "show", "get", "ls", "view", "status"],
  ["append", "rewrite", "bind", "create", "set", "add", "new"],
  ["bind", "switch", "use", "checkout"],
  ["delete", "drop", "remove", "rm"],
  ["check", "done", "finish"],
];

/** Jobs that a flag or another command does. */
const ELSEWHERE: readonly (readonly [guess: RegExp, ...meant: string[]])[] = [
  [/^gotta version$/, "--version"],
  [/^gotta status$/, "brief", "session show"],
  [/^gotta (?:want|goal) history$/, "<parent> --history"],
  [/^gotta memory (?:delete|drop|remove|rm|forget)$/, "memory supersede <id>", "forget <id>"],
  [/^gotta (?:notes|logs|oops) (?:delete|remove|rm)$/, "forget <id>"],
];

export function subcommandsOf(parent: Command): string[] {
  return parent
    .createHelp()
    .visibleCommands(parent)
    .map((child) => child.name());
}

/** The command lines that do what `word` says, though `parent` has no subcommand of that name. */
export function synonymsOf(parent: Command, word: string): string[] {
  const [, ...elsewhere] = ELSEWHERE.find(([guess]) => guess.test(`${pathOf(parent)} ${word}`)) ?? [];
  if (elsewhere.length > 0) return elsewhere.map((words) => `gotta ${words.replace("<parent>", parent.name())}`);
  const names = subcommandsOf(parent);
  const name = SYNONYMS.flatMap((row) => (row.includes(word) ? row : [])).find((each) => names.includes(each));
  return name ? [`${pathOf(parent)} ${name}`] : [];
}

export function didYouMean(lines: readonly string[]): string | undefined {
  return lines.length > 0 ? `Did you mean: ${lines.join(", or: ")}` : undefined;
}

/** The hint for a word that is a subcommand misspelt. */
export function respelt(parent: Command, word: string): string | undefined {
  const meant = closest(word, subcommandsOf(parent));
  return meant && (parent.parent ? didYouMean([`${pathOf(parent)} ${meant}`]) : `Did you mean ${meant}?`);
}

/** The subcommand that does what bare text does, for a command that stores its words. */
export function writerOf(parent: Command): string | undefined {
  const names = parent.commands.map((child) => child.name());
  const writer = names.includes("append") ? "append" : "rewrite";
  return names.includes("default") ? `${pathOf(parent)} ${writer}` : undefined;
}
