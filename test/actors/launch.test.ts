import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fakeGithubToken } from "../support/tokens.js";
import { chartered, sealed, standIn, statusOf } from "./support.js";

const said = (text: string) => JSON.stringify({ type: "assistant", message: { content: [{ type: "text", text }] } });

test("an actor is bound, refused until it has a charter, launched with it, and signed off", async () => {
  const place = sealed();
  const token = fakeGithubToken();
  standIn(
    place,
    "claude",
    `echo "$@" >../args; env >../env; cat >../prompt
     printf '%s\\n' '${said(`The key is ${token}\n@@gotta {"surface":"oops","message":"The wiki is down"}`)}'
     echo first; echo second >/dev/stderr
     gotta actor complete --summary 'The worker owns it' >/dev/null`,
  );
  expect((await place.gotta("actor", "bind", "Claude")).stdout).toContain("gotta want --actor claude <text>");
  const bound = place.refs();
  expect(place.git("rev-list", "--count", "refs/gotta/sessions/review/claude")).toBe("1");
  expect((await place.json("actor", "bind", "Claude")).actors).toMatchObject([{ actor: "claude", created: false }]);
  const early = (await place.gotta("brief")).stdout;
  expect(early).toContain("- claude [bound: not launched]");
  expect(early).not.toMatch(/placeholder|Goal|Open todos/);
  expect((await place.json("session", "show")).goal).toBeNull();
  expect((await place.run(["actor", "launch", "claude", "--detach"])).stderr).toMatch(/want and goal.*\[not-ready]/);
  expect(place.refs()).toBe(bound);

  await place.run(["want", "--actor", "claude", "--stdin"], "Trace retry ownership.\n");
  expect((await place.run(["actor", "launch", "claude"])).stderr).toContain("until its goal is rewritten");
  await place.run(["goal", "--actor", "claude", "--stdin"], "Start from the ticket.\n");
  await place.gotta("notes", "The storm starts in the worker");
  const parent = place.with({ CODEX_THREAD_ID: "parent", CLAUDECODE: "1" });
  const { stdout, receipt } = await parent.gotta("actor", "launch", "Claude", "--", "--model", "opus");

  const [args, env, prompt] = ["args", "env", "prompt"].map((name) => readFileSync(place.path("..", name), "utf8"));
  expect(args).toBe("-p --output-format stream-json --verbose --model opus\n");
  expect(env?.split("\n")).toEqual(expect.arrayContaining(["GOTTA_SESSION=review", "GOTTA_ACTOR=claude"]));
  expect(env).not.toMatch(/CODEX_THREAD_ID|CLAUDECODE/);
  expect(prompt).toMatch(/Trace retry ownership.*Start from the ticket.*# Brief.*Open todos.*The storm starts/s);
  expect(stdout).toMatch(/^The key is .*claude: completed \(exit status 0\)/s);
  expect((await place.gotta("read", receipt.artifactLocator)).stdout).toMatch(/^The key is \[REDACTED.*first\nsecond/s);
  expect(place.allObjects()).not.toContain(token);
  expect((await place.json("session", "manifest")).items).toMatchObject([{ visibility: "restricted" }]);
  expect((await place.json("oops", "show")).items).toMatchObject([{ text: "The wiki is down", author: "claude" }]);
  expect(readdirSync(place.path(".git/gotta/actors/review/claude")).sort()).toEqual(["bin", "run.json"]);

  expect((await place.run(["actor", "signoff", "claude"])).status).toBe(2);
  expect(await place.json("actor", "signoff", "claude", "--summary", "Checked")).toMatchObject({
    state: "signed-off",
    summary: "Checked",
    exitStatus: 0,
    output: receipt.artifactLocator,
  });
});

test("a command of one's own runs in a worktree that the next launch finds again", async () => {
  const place = sealed();
  await chartered(place, "reviewer");
  const launch = (...args: string[]) => place.run(["actor", "launch", "reviewer", ...args]);
  const before = place.refs();
  expect((await launch()).stderr).toContain("[not-configured]");
  expect((await launch("--agent", "codex")).stderr).toContain('cannot run "codex"');
  expect((await launch("sh")).stderr).toContain("put -- before");
  expect((await launch("--worktree", "--", "env")).stderr).toContain("needs a commit");

  const head = place.commit({ "a.txt": "a" });
  const script = place.write(
    "../agent",
    '#!/bin/sh\ncase $1 in "You are"*) pwd; git branch --show-current; esac; exit 7',
  );
  await place.gotta("config", "set", "agents.reviewer.command", "--", "sh", script, "{prompt}");
  const plan = await place.json("actor", "launch", "reviewer", "--worktree", "--dry-run");
  expect(plan).toMatchObject({ argv: ["sh", script, "{prompt}"], directory: `${place.dir}.worktrees/review/reviewer` });
  expect([place.refs(), place.git("branch")]).toEqual([before, "* main"]);

  for (const _ of [1, 2]) {
    const { status, stdout } = await launch("--worktree");
    expect([status, ...stdout.split("\n", 2)]).toEqual([7, plan.directory, "actor/review/reviewer"]);
  }
  expect(await statusOf(place, "reviewer")).toMatchObject({ state: "failed", exitStatus: 7, artifacts: 0 });
  expect([place.git("status", "--porcelain", "--branch"), place.git("rev-parse", "HEAD")]).toEqual(["## main", head]);
});

test("a second actor of one name gets a number, also when the first is the one who binds it", async () => {
  const place = sealed();
  const ids = async (from: typeof place, ...args: string[]) =>
    (await from.json("actor", "bind", ...args)).actors.map(({ actor }: { actor: string }) => actor);
  expect(await ids(place.with({ CODEX_THREAD_ID: "1" }), "Codex", "Gemini", "Gemini")).toEqual([
    "codex-2",
    "gemini",
    "gemini-2",
  ]);
  expect(await ids(place, "--new", "gemini")).toEqual(["gemini-3"]);
});
