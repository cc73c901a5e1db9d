import { Command, Help, Option } from "commander";
import { examplesOf } from "../plugins/kit/examples.js";
import type { Entry } from "./registry.js";
import type { Streams } from "./streams.js";
import { VERSION } from "./version.js";

/** The root command, with an empty subcommand for each plugin. Only the one that runs is filled in. */
export function createProgram(plugins: readonly Entry[], streams: Streams): Command {
  const program: Command = new Command("gotta")
    .description("Keep the evidence behind your commits in git: what was read, run and decided.")
    .usage("<command> [options]")
    .option("--session <session>", "use this session: an id, id/actor, or a directory")
    .option("--actor <actor>", "write as this actor, or show only theirs")
    .option("--output <format>", "text, json, or another that the command lists")
    .addOption(new Option("--json", "short for --output json").conflicts("output"))
    .option("--quiet", "no receipts or progress")
    .option("--full-output", "do not cut long text")
    .option("--help-all", "help for every subcommand")
    .version(VERSION, "--version", "show the version")
    .helpOption("-h, --help", "show this help")
    .helpCommand(false)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => streams.out.write(text),
      writeErr: (text) => streams.err.write(text),
      outputError: () => {},
    })
    .configureHelp({
      showGlobalOptions: true,
      subcommandTerm: (command) =>
        command.parent?.parent ? new Help().subcommandTerm(command).replace(" [options]", "") : command.name(),
      visibleGlobalOptions: (command) =>
        command.parent ? program.options.filter(({ long }) => long !== "--version") : [],
      visibleCommands: (command) => new Help().visibleCommands(command).filter((child) => child.name() !== "help"),
      visibleOptions(command) {
        // `gotta notes --help` is where people look for the flags of bare `gotta notes`.
        const bare = command.commands.find((child) => child.name() === "default");
        return new Help().visibleOptions(bare ?? command);
      },
    })
    .addHelpText("after", "\nStart with: gotta read <url>     More on a command: gotta <command> --help")
    .addHelpText("afterAll", ({ command }) => {
      const examples = examplesOf(command);
      return examples.length > 0 ? ["\nExamples:", ...examples].join("\n  ") : "";
    });
  for (const { name, summary, group, hidden } of plugins) {
    program.command(name, { hidden }).description(summary).helpGroup(`${group}:`);
  }
  return program;
}

/** The help of a command and of every subcommand below it, with the flags that they all take only once. */
export function allHelp(command: Command): void {
  command.outputHelp();
  for (const child of command.createHelp().visibleCommands(command)) {
    child.configureHelp({ ...child.configureHelp(), showGlobalOptions: false });
    command.configureOutput().writeOut?.("\n");
    allHelp(child);
  }
}
