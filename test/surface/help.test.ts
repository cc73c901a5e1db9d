import { readFileSync } from "node:fs";
import type { Command } from "commander";
import { expect, test } from "vitest";
import { bareInvocation, commandTree, everyCommand, visibleBelow } from "../../scripts/lib/command-tree.js";
import { reference } from "../../scripts/lib/reference.js";
import { BUILT_IN, type Entry } from "../../src/cli/registry.js";
import { run } from "../../src/cli/run.js";
import type { Streams } from "../../src/cli/streams.js";
import { examplesOf, pathOf } from "../../src/plugins/kit/examples.js";
import { Place } from "../support/place.js";

const tree = await commandTree();
const commands = visibleBelow(tree.program);

/** Runs a line through the real declarations and parser, and stops where the action would start. */
async function parse(argv: string[]): Promise<{ status: number; text: string; reached?: Command }> {
  const result: { text: string; reached?: Command } = { text: "" };
  const plugins = BUILT_IN.map((entry): Entry => {
    const register = async (command: Command, context: never): Promise<void> => {
      await (await entry.load()).default.register(command, context);
      for (const each of everyCommand(command))
        if (visibleBelow(each).length === 0) each.action(() => void Object.assign(result, { reached: each }));
    };
    return { ...entry, load: async () => ({ default: { register } }) };
  });
  const sink = { write: (text: string) => Object.assign(result, { text: result.text + text }) };
  const streams = { out: sink, err: sink } as unknown as Streams;
  const status = await run({ ...bareInvocation(argv, streams), plugins });
  return { status, ...result };
}

/** The arguments of the gotta command in a line of shell. */
function argvOf(line: string): string[] {
  const words: string[] = line.replace(/^eval "\$\((.*)\)".*/, "$1").match(/(?:'[^']*'|"[^"]*"|[^\s'"])+/g) ?? [];
  const rest = words.slice(words.lastIndexOf("gotta") + 1);
  const end = rest.findIndex((word) => /^[|<>]$/.test(word));
  return (end < 0 ? rest : rest.slice(0, end)).map((word) => word.replace(/^(['"])(.*)\1$/, "$2"));
}

test("the help of every command and subcommand ends with an example of it", async () => {
  expect(commands.length).toBeGreaterThan(150);
  const without: string[] = [];
  for (const path of commands.map(pathOf)) {
    const { text } = await parse([...argvOf(path), "--help"]);
    if (!text.split("\nExamples:\n")[1]?.includes(path)) without.push(path);
  }
  expect(without).toEqual([]);
});

test("every example parses, and reaches a command that takes all of its words", async () => {
  const problemOf = async (line: string): Promise<string | undefined> => {
    const { status, text, reached } = await parse(argvOf(line));
    if (status !== 0 || !reached) return `${line}: ${text}`;
    const { args, registeredArguments: taken } = reached;
    // The surfaces of ask come from plugins.
    const fits = args.length <= taken.length || taken.at(-1)?.variadic || reached.name() === "ask";
    return fits ? undefined : `${line}: too many words`;
  };
  const problems = await Promise.all([...new Set(commands.flatMap(examplesOf))].map(problemOf));
  expect(problems.filter(Boolean)).toEqual([]);
  for (const wrong of ["gotta todo show --state open", "gotta todo list", "gotta why a --output dot"])
    expect(await problemOf(wrong)).toBeDefined();
});

test("--help-all gives the common flags once, and starts at the command that is named", async () => {
  expect((await parse(["--help-all"])).text.match(/^ {2}--full-output/gm)).toHaveLength(1);
  expect((await parse(["session", "--help-all"])).text.match(/^ {2}--full-output/gm)).toHaveLength(1);
  expect((await parse(["session", "scan", "--help-all"])).text.match(/^Usage: /gm)).toHaveLength(1);
});

test("a typo in any command, flag or choice gets a suggestion", async () => {
  const slip = (word: string): string => word + word.at(-1);
  const cases = commands.flatMap((command): [string[], string][] => {
    const path = argvOf(pathOf(command));
    const flags = command.options.filter(({ hidden }) => !hidden);
    const needed = flags.filter(({ mandatory }) => mandatory).map(({ long }) => `${long}=1`);
    const flag = flags[0]?.long ?? "--quiet";
    return [
      [[...path.slice(0, -1), slip(command.name()), "--help"], command.name()],
      [[...path, ...needed, slip(flag)], flag],
      ...flags.flatMap(({ long, argChoices: [value] = [] }): [string[], string][] =>
        value ? [[[...path, `${long}=${slip(value)}`], value]] : [],
      ),
    ];
  });
  const missed: string[] = [];
  for (const [argv, meant] of cases) {
    const { status, text } = await parse(argv);
    if (status !== 2 || !/Did you mean.*/.exec(text)?.[0].includes(meant)) missed.push(`${argv.join(" ")}: ${text}`);
  }
  expect(missed).toEqual([]);
});

test("a typo gets a suggestion also where a default subcommand or free text would take it", async () => {
  const place = Place.repo();
  const cases = {
    "config lst": ": gotta config list",
    "session scna --match regex x": ": gotta session scan",
    "memory shwo 619f5abe": ": gotta memory show",
    "jira serch retry --project PAY": ": gotta jira search",
    "jira auth logut": ": gotta jira auth logout",
    "notes apend the worker retries": ": gotta notes append",
    "notes --sinse 2h": " --since?",
    "session graph --output mermiad": " mermaid?",
    "session scan x --kind notes": " note?",
    "import --tool codx": " codex?",
    "help sesion": " session?",
  };
  for (const [line, meant] of Object.entries(cases)) {
    const { status, stderr } = await place.run(line.split(" "));
    expect([line, status, stderr]).toEqual([line, 2, expect.stringContaining(`Did you mean${meant}`)]);
  }
  const sentences = ["how retries work", "extent of the outage", "appended a header"];
  for (const sentence of sentences) await place.gotta("notes", ...sentence.split(" "));
  expect(await place.texts("notes")).toEqual(sentences);
});

test("the second name of a flag sets the same value", async () => {
  const optionsOf = async (line: string) => (await parse(line.split(" "))).reached?.opts();
  for (const view of ["manifest", "timeline", "scan x"])
    expect(await optionsOf(`session ${view} --plugin=jira`)).toMatchObject({ provider: "jira" });
  for (const command of ["push", "sync", "session export"])
    expect(await optionsOf(`${command} --all`)).toMatchObject({ allSessions: true });
});

test("docs/reference.md is up to date", () => {
  const written = readFileSync("docs/reference.md", "utf8").replaceAll("\r\n", "\n");
  expect(written, "Run: npm run reference").toBe(reference(tree));
});
