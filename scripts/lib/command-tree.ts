import { join } from "node:path";
import type { Command } from "commander";
import type { Invocation, Shell } from "../../src/cli/context.js";
import { declare } from "../../src/cli/declare.js";
import { Printer } from "../../src/cli/output.js";
import { createProgram } from "../../src/cli/program.js";
import { BUILT_IN } from "../../src/cli/registry.js";
import { OWN_STREAMS, type Streams } from "../../src/cli/streams.js";

export interface CommandTree {
  program: Command;
  /** What a command takes for `--output`, besides text and json. */
  formats: Map<Command, string[]>;
}

/** A command line that sees no settings, and so none of the user's plugins. */
export function bareInvocation(argv: readonly string[], streams: Streams = OWN_STREAMS): Invocation {
  const env = { GOTTA_CONFIG_FILE: join(process.cwd(), "no-such-folder", "gotta.toml") };
  return { argv, cwd: process.cwd(), env, streams, plugins: BUILT_IN };
}

/** Every built-in command, declared as `gotta --help-all` declares them. */
export async function commandTree(): Promise<CommandTree> {
  const invocation = bareInvocation(["--help-all"]);
  const { argv, env, plugins, streams } = invocation;
  const options = { output: "text", quiet: true, fullOutput: false };
  const printer = new Printer(streams, env, argv, options);
  const shell: Shell = { options, printer, formats: new Map(), cleanUps: [], fail() {}, setExitCode() {} };
  const program = createProgram(plugins, streams);
  await declare(invocation, shell, program, argv, -1);
  return { program, formats: shell.formats };
}

/** A command and all below it, hidden ones too. */
export function everyCommand(command: Command): Command[] {
  return [command, ...command.commands.flatMap(everyCommand)];
}

/** All below a command that help shows. */
export function visibleBelow(command: Command): Command[] {
  return command
    .createHelp()
    .visibleCommands(command)
    .flatMap((child) => [child, ...visibleBelow(child)]);
}

/** The subcommand that runs when none is named. Commander has no getter for it. */
export function defaultOf(command: Command): Command | undefined {
  const { _defaultCommandName: name } = command as Command & { _defaultCommandName?: string };
  return command.commands.find((child) => child.name() === name);
}
