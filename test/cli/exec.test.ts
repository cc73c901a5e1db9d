import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { shellCommand } from "../../src/core/shell.js";
import { CLI, Place } from "../support/place.js";
import { inTerminal } from "../support/terminal.js";
import { fakeGithubToken } from "../support/tokens.js";

const session = () => Place.repo().with({ GOTTA_SESSION: "review" });
const node = (script: string) => ["exec", "--", process.execPath, "-e", script];
const payload = async (place: Place, locator: string) =>
  JSON.parse((await place.gotta("read", locator, "--raw")).stdout);

describe.concurrent("exec", () => {
  test("passes input and output through, stores them with the arguments, and exits as the child did", async () => {
    const place = session();
    const script =
      "console.log(fs.readFileSync(0, 'utf8') + process.argv[1]); console.error('\\x1b[31mwarn\\x1b[0m'); process.exit(7)";
    const { status, stdout, stderr, receipt } = await place.at("src").run([...node(script), "--", "--quiet"], "in ");
    expect([status, stdout, stderr.split("\n")[0]]).toEqual([7, "in --quiet\n", "\x1b[31mwarn\x1b[0m"]);
    expect(await payload(place, receipt.artifactLocator)).toMatchObject({
      argv: [process.execPath, "-e", script, "--", "--quiet"],
      cwd: "src",
      exitStatus: 7,
      stdout: { text: "in --quiet\n" },
    });
    expect((await place.sh(receipt.followCommand)).stdout).toMatch(
      /Exit status 7, in src[\s\S]*## stderr\n\n```\nwarn\n```/,
    );
  });

  test("gives every flag after the program's name to the program, even without --", async () => {
    expect((await session().gotta("exec", "--save-as", "said", "echo", "--json", "--help")).stdout).toBe(
      "--json --help\n",
    );
  });

  test("its printed locator opens the stored run, and never runs the command again", async () => {
    const place = session();
    await place.gotta("exec", "--", "sh", "-c", "echo 'it ran' >> runs; cat runs");
    const locator = (await place.gotta("session", "manifest")).stdout.split("\n")[3];
    expect((await place.sh(`gotta read ${locator}; cat runs`)).stdout).toMatch(/```\nit ran\n```\nit ran\n$/);
  });

  test("streams while the command runs, and stores what came before a signal", async () => {
    const place = session();
    const child = spawn(process.execPath, [CLI, ...node("console.log('started'); setInterval(() => {}, 1000)")], {
      cwd: place.dir,
      env: place.env,
    });
    await once(child.stdout, "data");
    child.kill("SIGTERM");
    expect(await once(child, "exit")).toEqual([143, null]);
    const [{ artifactLocator }] = (await place.json("session", "manifest")).items;
    expect(await payload(place, artifactLocator)).toMatchObject({ signal: "SIGTERM", stdout: { text: "started\n" } });
  });

  test("redacts arguments, text, binary output and values from the environment", async () => {
    const [token, own] = [fakeGithubToken(), `q7Zr${"x9K2".repeat(2)}mW4tLp`];
    const place = session().with({ DEPLOY_TOKEN: own });
    const script =
      "console.log(process.env.DEPLOY_TOKEN); process.stderr.write(Buffer.concat([Buffer.alloc(99), Buffer.from(process.argv[1] + '\\n')]))";
    const { stdout, receipt } = await place.gotta(...node(script), token);
    expect(stdout).toBe(`${own}\n`);
    const stored = await payload(place, receipt.artifactLocator);
    expect(Buffer.from(stored.stderr.base64, "base64").toString()).toContain("[REDACTED:github-token]");
    for (const secret of [token, own]) expect(place.allObjects()).not.toContain(secret);
    expect(receipt.redactions).toBe(3);
  });

  test("exits 127 for a missing program, and runs nothing when the session is invalid", async () => {
    const place = session();
    expect(await place.run(["exec", "--", "no-such-program"])).toMatchObject({
      status: 127,
      stderr: expect.stringContaining("no such command"),
    });
    expect((await place.run(["exec", "--session", "Bad", "--", "touch", "ran"])).status).toBe(2);
    expect([place.refs(), existsSync(place.path("ran"))]).toEqual(["", false]);
  });

  test("passes on output that is over the limit, but stores none and fails", async () => {
    const place = session();
    await place.gotta("config", "set", "limits.max_object_size", "64KiB");
    const { status, stdout, stderr } = await place.run(node("console.log('x'.repeat(200000))"));
    expect([status, stdout.length, place.refs()]).toEqual([1, 200_001, ""]);
    expect(stderr).toContain("[too-large]");
  });

  test("gives the command real pipes: /dev/stderr opens, late output is kept, and a reader can leave", async () => {
    const place = session();
    const { stdout, receipt } = await place.gotta(
      "exec",
      "--",
      "sh",
      "-ec",
      "echo warn >/dev/stderr; (sleep 1; echo late) & echo early",
    );
    expect(stdout).toBe("early\nlate\n");
    expect(await payload(place, receipt.artifactLocator)).toMatchObject({
      stdout: { text: stdout },
      stderr: { text: "warn\n" },
    });
    expect(await place.sh("gotta exec -- yes | head -1")).toMatchObject({
      stdout: "y\n",
      receipt: { exitStatus: 141 },
    });
  });

  test.skipIf(spawnSync("tmux", ["-V"]).error)(
    "Ctrl-C stores the output so far, and stops the loop around it",
    async () => {
      const place = session();
      const loop = `for i in 1 2; do ${shellCommand([process.execPath, CLI])} exec -- sh -c 'echo started; exec sleep 600'; echo next; done`;
      expect(await inTerminal(place, shellCommand(["bash", "-c", loop]), [["started", "C-c"]])).not.toContain("next");
      expect((await place.json("session", "manifest")).items).toMatchObject([{ details: { signal: "SIGINT" } }]);
    },
  );
});

test("exec says that a path through a file is no command", async () => {
  const place = session();
  place.write("file", "");
  const { status, stderr } = await place.run(["exec", "--", "./file/program"]);
  expect([status, stderr]).toEqual([127, expect.stringContaining("there is no such command [cannot-run]")]);
});
