import { spawnSync } from "node:child_process";
import { beforeAll, expect, test } from "vitest";
import { withScheme } from "../../src/evidence/sources/web.js";
import { connect } from "../mcp/client.js";
import { CLI, Place } from "../support/place.js";
import { inTerminal } from "../support/terminal.js";

let place: Place;
let memory: string;

beforeAll(async () => {
  place = Place.repo();
  place.commit({ "src/retry.ts": "retry(3)\n", "plan.md": "See jira:PAY-12\n", ".gitignore": "*.log\n" });
  const flags = ["--rejected", "none | unsafe", "--cite", "plan.md", "--session", "second"];
  await place.gotta("remember", "Use three", ...flags);
  memory = (await place.json("memory", "list")).items[0].id.slice(0, 8);
});

test.each([
  ["session switch x", 2, "Did you mean: gotta session bind\n"],
  ["memory delete 619f5abe", 2, "gotta memory supersede <id>, or: gotta forget <id>"],
  ["version", 2, "Did you mean: gotta --version"],
  ["status", 2, "gotta brief, or: gotta session show"],
  ["todo list", 2, "Did you mean: gotta todo show"],
  ["notes list", 2, "Did you mean: gotta notes show"],
  ["config show", 2, "Did you mean: gotta config list"],
  ["notes show the graph to bob", 2, "If it is text: gotta notes append <text>"],
  ["notes set the limit --nope", 2, "If it is text, put -- before it."],
  ["goal add retries to the worker", 2, /\[usage]\n {2}Did you mean: gotta goal rewrite <text>\n$/],
  ["blame src", 1, /is a folder.*gotta why src\n/s],
  ["blame src/retry.ts:1", 1, "gotta blame src/retry.ts --lines 1\n"],
  ["remember x --file src/retry.ts:1", 1, "Write: --file src"],
  ["why 0123abcd", 1, "[unknown-target]"],
  ["read example.com/x", 1, "gotta read https://example.com/x"],
  ["recall Use --tag nope", 0, /Try it without --tag\.\n$/],
  ["recall Use --session secnod", 1, /unknown-session.*Did you mean second\?/s],
  ["recall Use --session second --actor bob", 0, "without --session or --actor"],
  ["todo", 0, "gotta session bind second"],
  ["notes show", 0, "gotta session bind second"],
  ["session analyze", 0, "gotta session bind second"],
  ["todo --session second", 0, /append <text>\n$/],
  ["session leads --follow 1 --session second", 0, /is not set up\n\n.*gotta jira status\n$/],
  ["session export x.md --all", 2, /--all and --all-sessions are for a bundle/],
  ["gc", 0, /Search index.*not counted above/],
])("gotta %s points the right way", async (line, status, expected) => {
  const result = await place.run(line.split(" "));
  expect(result.stdout + result.stderr).toMatch(expected);
  expect(result.status).toBe(status);
});

test.each([
  ["127.0.0.1:44293/limits", "http://127.0.0.1:44293/limits"],
  ["localhost:3000", "http://localhost:3000"],
  ["example.com", "https://example.com"],
  ["notes.md", undefined],
  ["src/retry.ts", undefined],
  ["retry.ts:42", undefined],
])("the link for %s is %s", (target, link) => expect(withScheme(target)).toBe(link));

test("takes back the paths and ids that it prints", async () => {
  const inner = place.at("src");
  for (const target of ["src/retry.ts:1", "src/retry.ts"])
    expect(await inner.json("why", target)).toEqual(await place.json("why", target));
  expect((await inner.json("blame", "src/retry.ts")).path).toBe("src/retry.ts");
  expect((await inner.run(["why", "./src/retry.ts"])).status).toBe(1);
  expect(await place.json("why", memory)).toEqual(await place.json("why", `record:${memory}`));
  expect((await place.gotta("read", memory)).stdout).toContain("rejected: none | unsafe\ncites: file:plan.md\n");
});

test("says when a name starts a session, or picks an actor", async () => {
  const own = Place.repo();
  const write = async (session: string) => (await own.gotta("notes", "hello", "--session", session)).stderr;
  expect(await write("second")).toMatch(/started a new session, second\n$/);
  expect(await write("second")).toBe("");
  expect(await write("secnod")).toContain("started a new session, secnod. Did you mean second?");
  const { stdout } = await own.gotta("session", "bind", "feature/login");
  expect(stdout).toMatch(/as login, not as ana.*bind feature-login/s);
});

test("suggests a launch that can work, and warns of a line that it does not record", async () => {
  const own = Place.repo();
  const { actors } = await own.json("actor", "bind", "bad", "claude-2");
  expect(actors.map(({ next }: { next: string[] }) => next.at(-1))).toEqual([
    "gotta actor launch bad -- <command>",
    "gotta actor launch claude-2",
  ]);
  for (const kind of ["want", "goal"]) await own.gotta(kind, "--actor", "bad", "something");
  const script = `console.log('@@gotta {"surface":"todo","message":"x"}'); process.exitCode = 7`;
  const { stdout, stderr } = await own.run(["actor", "launch", "bad", "--", process.execPath, "-e", script]);
  expect(stdout).toContain("gotta actor launch bad -- <command>");
  expect(stderr).toContain("a @@gotta line was not recorded");
});

test("loads a plugin folder by its index.mjs, and names what an empty one lacks", async () => {
  const own = Place.repo();
  const commands = `{ hi: { summary: "Greet", register: (command, { print }) => command.action(() => print(1, () => "hello")) } }`;
  await own.gotta("config", "set", "plugins.packages", "--add", own.at("../plugin").dir);
  expect((await own.run(["hi"])).stderr).toContain("none of index.js, index.mjs, index.cjs");
  own.write("../plugin/index.mjs", `export default { apiVersion: 1, commands: ${commands} };`);
  expect((await own.with({ TEST_COLD: "1" }).gotta("hi")).stdout).toBe("hello\n");
});

test("warns of a trailer that is nearly a Lore key", async () => {
  const input = JSON.stringify({ intent: "Cap", trailers: { Rejectd: "5 | locks", tested: "yes", Ticket: "7" } });
  const { stderr } = await place.run(["commit", "--from-json", "-", "--dry-run"], input);
  expect(stderr).toBe("gotta: warning: Rejectd is not a Lore trailer. Did you mean Rejected?\n");
});

test("init says when an import takes the place of the instructions", async () => {
  const own = Place.repo();
  await own.gotta("init", "--agents", "claude");
  const { stdout } = await own.gotta("init", "--agents", "copilot");
  expect(stdout).toContain("replace instructions with an import of AGENTS.md in CLAUDE.md");
});

test("MCP takes a rejection as --rejected does, and advises only the read that was asked for", async () => {
  const own = Place.repo();
  own.commit({ ".gitignore": "*.log\n" });
  own.write("app.log", "started\n");
  const { client, call } = await connect(own);
  try {
    await call("remember", { text: "Cap retries", rejected: ["none | unsafe", "five", { option: "ten" }] });
    expect((await own.json("memory", "list")).items[0].rejected).toEqual([
      { option: "none", reason: "unsafe" },
      { option: "five", reason: null },
      { option: "ten", reason: null },
    ]);
    expect((await call("read", { target: "app.log" })).text).toMatch(/gotta read \S*app\.log'?$/m);
  } finally {
    await client.close();
  }
});

test.skipIf(spawnSync("tmux", ["-V"]).error)("says that a local file was not stored, on a terminal only", async () => {
  expect(await inTerminal(place, `"${process.execPath}" "${CLI}" read plan.md`, [])).toContain("add --save");
  expect((await place.gotta("read", "plan.md")).stderr).toBe("");
});
