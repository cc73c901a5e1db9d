import type { Environment } from "../core/environment.js";
import { GottaError, usageError } from "../core/errors.js";
import { findProgram } from "../evidence/sources/programs.js";

/** A command line, still with its placeholders. */
export interface AgentCommand {
  argv: string[];
  /** It prints JSON events. */
  events: boolean;
}

export interface CommandChoice {
  actor: string;
  agent: string | undefined;
  /** What came after `--`: a command, or flags to add to the agent's own. */
  words: readonly string[];
}

/**
 * Each reads its prompt from standard input, where `ps` does not show it and no shell or length limit applies.
 * Asked for text, Claude Code and Cursor print nothing until they end, and would look stalled.
 */
const PRESETS: ReadonlyMap<string, { programs: string[]; args: string[] }> = new Map([
  ["claude", { programs: ["claude"], args: ["-p", "--output-format", "stream-json", "--verbose"] }],
  ["codex", { programs: ["codex"], args: ["exec"] }],
  ["gemini", { programs: ["gemini"], args: ["-p", "Do the work that is described above."] }],
  ["copilot", { programs: ["copilot"], args: [] }],
  ["opencode", { programs: ["opencode"], args: ["run"] }],
  ["cursor", { programs: ["cursor-agent", "agent"], args: ["-p", "--output-format", "stream-json"] }],
]);

export const PRESET_NAMES = [...PRESETS.keys()];

/** Only the command line, the user's own settings and the presets decide. No record is read. */
export function chooseCommand(
  { actor, agent, words }: CommandChoice,
  configured: ReadonlyMap<string, string[]>,
  place: Environment,
): AgentCommand {
  const isOwn = words.length > 0 && !words[0]?.startsWith("-");
  if (isOwn && agent !== undefined) throw usageError("give either --agent or a command after --");
  const argv = [...(isOwn ? [] : knownCommand(actor, agent, configured, place)), ...words];
  const embedded = argv.find((word) => word.includes("{prompt}") && !/^(?:--?[\w-]+=)?\{prompt\}$/.test(word));
  if (embedded !== undefined) {
    throw usageError("{prompt} must be an argument of its own, or a shell could run what the prompt holds", [
      'In a script, read standard input or the file "$GOTTA_PROMPT_FILE".',
    ]);
  }
  if (!argv[0]) throw usageError("the command is empty");
  return { argv, events: argv.some((word) => /^(?:--output-format=)?stream-json$/.test(word)) };
}

/** Whether the actor's name is enough to launch it. */
export function hasCommand(actor: string, configured: ReadonlyMap<string, string[]>): boolean {
  return agentNames(actor).some((name) => configured.has(name) || PRESETS.has(name));
}

function agentNames(actor: string): string[] {
  const parts = actor.split("-");
  return parts.map((_, drop) => parts.slice(0, parts.length - drop).join("-"));
}

function knownCommand(
  actor: string,
  agent: string | undefined,
  configured: ReadonlyMap<string, string[]>,
  place: Environment,
): string[] {
  for (const name of agent === undefined ? agentNames(actor) : [agent]) {
    const [own, preset] = [configured.get(name), PRESETS.get(name.toLowerCase())];
    if (own) return own;
    if (!preset) continue;
    const { programs, args } = preset;
    return [programs.find((program) => findProgram(program, place)) ?? (programs[0] as string), ...args];
  }
  const known = [...new Set([...PRESET_NAMES, ...configured.keys()])].join(", ");
  throw new GottaError("not-configured", `there is no command for an agent named ${agent ?? actor}`, {
    hint: [
      `Choose one with --agent: ${known}`,
      `Or give one: gotta actor launch ${actor} -- <command>`,
      `Or keep one: gotta config set agents.${(agent ?? actor).replace(/.*\..*/, `'"$&"'`)}.command -- <command>`,
    ],
  });
}

/** Linux allows one argument 128 KiB. */
const LONGEST_ARGUMENT = 100_000;

/** The arguments as the program gets them, and whether it is left to read the prompt from standard input. */
export function fillIn(
  argv: readonly string[],
  prompt: string,
  file: string,
  platform: string = process.platform,
): { argv: string[]; piped: boolean } {
  // A .cmd shim ends its arguments at the first line break, and takes 8,191 characters in all.
  const fits = platform !== "win32" && Buffer.byteLength(prompt) < LONGEST_ARGUMENT;
  const text = fits ? prompt : `Read the file ${file} and do what it says.`;
  const filled = argv.map((word) => word.replace(/\{prompt(-file)?\}/g, (_, named) => (named ? file : text)));
  return { argv: filled, piped: filled.every((word, index) => word === argv[index]) };
}
