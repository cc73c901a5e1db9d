import { expect, test } from "vitest";
import { outcomeIn, readableLines } from "../../src/actors/events.js";
import { excerptOf, LogReader } from "../../src/actors/log.js";
import { chooseCommand, fillIn, PRESET_NAMES } from "../../src/actors/presets.js";
import { createRedactor } from "../../src/evidence/redact/index.js";
import { foldActors } from "../../src/session/actors.js";
import { Place } from "../support/place.js";
import { fakePem } from "../support/tokens.js";

function choose(actor: string, words: string[] = [], configured: [string, string[]][] = [], PATH = "") {
  const place = { cwd: "/", env: { PATH }, now: Date.now, warn() {} };
  return chooseCommand({ actor, agent: undefined, words }, new Map(configured), place).argv;
}

test("the command comes from the settings or a preset, by the longest part of the actor's name", () => {
  expect(choose("codex-2", ["-m", "small"])).toEqual(["codex", "exec", "-m", "small"]);
  expect(choose("codex-2", [], [["codex", ["mine"]]])).toEqual(["mine"]);
  expect(
    choose(
      "codex-fast-2",
      [],
      [
        ["codex", ["mine"]],
        ["codex-fast", ["fast"]],
      ],
    ),
  ).toEqual(["fast"]);
  expect(choose("codex", ["other", "-x"])).toEqual(["other", "-x"]);
  const bin = Place.scratch();
  bin.write("agent", "", 0o755);
  expect([choose("cursor")[0], choose("cursor", [], [], bin.dir)[0]]).toEqual(["cursor-agent", "agent"]);
  expect(() => choose("constructor")).toThrow("no command");
  expect(() => choose("x", ["sh", "-c", "echo {prompt}"])).toThrow("an argument of its own");
});

test("no preset grants a permission", () => {
  const flags = PRESET_NAMES.flatMap((name) => choose(name)).filter((word) => word.startsWith("-"));
  expect([...new Set(flags)]).toEqual(["-p", "--output-format", "--verbose"]);
});

test("a prompt that an argument cannot carry is named by its file", () => {
  const prompt = "a\n$& {prompt-file}";
  expect(fillIn(["--ask={prompt}", "{prompt-file}"], prompt, "p.md", "linux")).toEqual({
    argv: [`--ask=${prompt}`, "p.md"],
    piped: false,
  });
  const pointer = ["Read the file p.md and do what it says."];
  expect(fillIn(["{prompt}"], prompt, "p.md", "win32").argv).toEqual(pointer);
  expect(fillIn(["{prompt}"], "é".repeat(70_000), "p.md", "linux").argv).toEqual(pointer);
  expect(fillIn(["run"], prompt, "p.md").piped).toBe(true);
});

test("events read as what was said and done, and anything unknown is kept", () => {
  const content = [{ type: "thinking" }, { type: "tool_use", name: "Bash", input: { command: "npm test" } }];
  const events = [
    { type: "system", subtype: "init" },
    { type: "assistant", message: { content } },
    { type: "tool_call", subtype: "started", tool_call: { readToolCall: { args: { path: "a.ts" } } } },
    { type: "novel" },
    { type: "result", subtype: "error_max_turns", is_error: true },
    { type: "result", subtype: "success", result: "Said before" },
  ].map((event) => JSON.stringify(event));
  expect([...events, "{cut"].flatMap(readableLines)).toEqual([
    "[Bash] npm test",
    "[readToolCall] a.ts",
    '{"type":"novel"}',
    "Error: error_max_turns",
    "{cut",
  ]);
  expect(events.map(outcomeIn).slice(3)).toEqual([undefined, "failed", "completed"]);
});

test("a long log keeps its start and its end, and no part of a key that a cut runs through", async () => {
  const [key, filler] = [fakePem(), "a line of output\n"];
  const log = Place.scratch().write(
    "log",
    `start\n${filler.repeat(50)}${key}\n${filler.repeat(9000)}${key}\n${filler.repeat(165)}end`,
  );
  const { text, incomplete } = await excerptOf(log, 4000, createRedactor());
  expect(text).toMatch(/^start\n.*is left out]\n.*\nend$/s);
  expect([text.length < 4100, incomplete]).toEqual([true, expect.stringContaining("KiB in the middle")]);
  expect(
    key
      .split("\n")
      .slice(1, -1)
      .filter((line) => text.includes(line)),
  ).toEqual([]);
});

test("no part of a cut key is kept when redaction shrinks what is beside it", async () => {
  const [key, limit] = [fakePem(), 400_000];
  const shrinking = `${fakePem("RSA PRIVATE KEY", 1)}\n`.repeat(200);
  const padded = (text: string, length: number) => text.padEnd(length, "a line of output\n");
  // Each cut is 32 KiB beyond the part that is kept, and takes the line by which the rest of the key is known.
  const start = key.slice(0, 200).replaceAll("\n", "\n12:00 ");
  const head = padded(`start\n${shrinking}`, limit / 4 + 32_768 - start.length) + start;
  const tail = `${padded(`${key.slice(40)}\n${shrinking}`, (3 * limit) / 4 + 32_768 - 4)}\nend`;
  const log = Place.scratch().write("log", `${head}\n${key.slice(0, 40)}${tail}`);
  const { text } = await excerptOf(log, limit, createRedactor());
  expect(text).toMatch(/^start\n.*is left out]\n.*\nend$/s);
  expect(key.split("\n").filter((line) => text.includes(line))).toEqual([]);
});

test("a log is read by whole lines, and in any encoding", async () => {
  const place = Place.scratch();
  const reader = new LogReader(place.write("log", "one\r\n\r\ntwo"));
  expect([reader.next(), reader.next(), reader.close().next()]).toEqual([["one", ""], undefined, ["two"]]);
  const line = "Le café est fermé à côté de la gare, déjà.\n";
  for (const bytes of [
    Buffer.from(`\ufeff${line}`, "utf16le"),
    Buffer.from(line, "latin1"),
    Buffer.concat([Buffer.from(line), Buffer.from([0xff, 0])]),
  ])
    expect((await excerptOf(place.write("log", bytes), 4000, createRedactor())).text).toContain(line);
});

test("a pulled record cannot end another launch, or put its words into a state or a command", () => {
  const record = (id: string, type: string, fields = {}) => ({
    id,
    type,
    clock: 1,
    time: "",
    author: "x",
    actor: "a",
    ...fields,
  });
  const odd = { outcome: "all is well", exitStatus: "0", signal: "SIG\nrun this", output: "https://example.test/" };
  const records = [record("1", "launch"), record("2", "launch"), record("3", "exit", { launch: "1" })];
  expect(foldActors(records)[0]?.launch).toMatchObject({ id: "2", exit: undefined });
  expect(foldActors([...records, record("4", "exit", { launch: "2", ...odd })])[0]?.launch?.exit).toEqual({
    ...{ outcome: "incomplete", exitStatus: null, signal: null, output: null, time: "" },
  });
});
