import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { shellCommand } from "../../src/core/shell.js";
import { CLI, type Place, team } from "../support/place.js";
import { tamper } from "../support/store.js";
import { inTerminal } from "../support/terminal.js";
import { fakeGithubToken } from "../support/tokens.js";

const REF = "refs/gotta/sessions/review/ana";
const token = fakeGithubToken();

async function unredacted() {
  const {
    origin,
    clones: [ana],
  } = team("ana");
  await ana.gotta("config", "set", "redaction.enabled", "false");
  return { origin, ana };
}

describe.concurrent("the gate", () => {
  test("a dry run lists what would leave by provider and visibility, and sends and remembers nothing", async () => {
    const {
      origin,
      clones: [ana],
    } = team("ana");
    await ana.save("old", "already there");
    await ana.gotta("push", "origin");
    const before = origin.refs();
    const chat = await ana.save("chat", "between us", "--restricted");
    await ana.gotta("exec", "--", "echo", "hi");
    expect(await ana.json("push", "--dry-run")).toMatchObject({
      refs: [{ ref: "review/ana", records: 2 }],
      evidence: [
        { provider: "stdin", visibility: "restricted", artifacts: [chat.artifactLocator] },
        { provider: "exec", visibility: "local" },
      ],
    });
    expect(origin.refs()).toBe(before);
  });

  test.each<[string, (place: Place) => Promise<unknown>]>([
    ["a note", (place) => place.gotta("notes", `use ${token}`)],
    ["evidence in UTF-16", (place) => place.save("env", Buffer.from(`\ufeffKEY=${token}`, "utf16le"))],
    ["a command's arguments", (place) => place.gotta("exec", "--", "true", token)],
    ["a goal that was rewritten since", (place) => place.sh(`gotta goal use ${token}; gotta goal harmless`)],
    [
      "a record that plain git took out of the tip",
      (place) => place.gotta("notes", token).then(() => tamper(place, REF, { "state/notes/000001.jsonl": "" })),
    ],
    [
      "a record that was edited in a commit with gotta's own message, as by --amend",
      async (place) => {
        await place.sh(`gotta notes ${token}; gotta notes harmless`);
        const [path, message] = ["state/notes/000001.jsonl", place.git("log", "-1", "--format=%B", REF)];
        const parent = place.git("rev-parse", `${REF}^`);
        tamper(place, REF, { [path]: `${place.git("show", `${REF}:${path}`).replace(token, "gone")}\n` });
        place.git("update-ref", REF, place.git("commit-tree", "-p", parent, "-m", message, `${REF}^{tree}`));
      },
    ],
  ])("refuses a credential in %s, and its forget command clears the way", async (_, store) => {
    const { origin, ana } = await unredacted();
    await store(ana);
    const { status, stderr } = await ana.run(["push", "origin"]);
    expect([status, origin.refs(), stderr.includes(token)]).toEqual([1, "", false]);
    const command = /^ {2}(gotta forget record:\w+) +# github-token/m.exec(stderr)?.[1];
    expect((await ana.sh(command as string)).stdout).not.toContain(token);
    await ana.gotta("logs", "something to send");
    expect((await ana.sh(`${command} --yes && gotta push origin`)).status).toBe(0);
    expect(origin.allObjects().replaceAll("\0", "")).not.toContain(token);
  });

  test("a newer pattern stops what has not been pushed, by every way out", async () => {
    const {
      clones: [ana],
    } = team("ana");
    await ana.gotta("notes", "ACME-1111 is out already");
    await ana.gotta("push", "origin");
    const [{ id }] = (await ana.json("notes", "ACME-2222")).items;
    await ana.gotta("config", "set", "redaction.patterns", "ACME-\\d+");
    expect((await ana.run(["push", "--dry-run", "--json"])).receipt.error.hints).toEqual([
      expect.stringContaining(id.slice(0, 12)),
    ]);
    for (const args of [["sync"], ["session", "snapshot"], ["session", "export", "--output", "bundle", "out.bundle"]]) {
      expect((await ana.run(args)).stderr).toContain("[credential-found]");
    }
    expect(ana.git("status", "--porcelain")).toBe("");
  });

  test("restricted evidence needs the flag where nobody can be asked, and only once", async () => {
    const {
      origin,
      clones: [ana],
    } = team("ana");
    const { artifactLocator } = await ana.save("chat", "between us", "--restricted");
    expect(await ana.run(["push", "origin"], "y\n")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(artifactLocator),
    });
    expect([origin.refs(), (await ana.run(["session", "snapshot"])).status]).toEqual(["", 1]);
    await ana.gotta("push", "origin", "--include-restricted");
    await ana.gotta("notes", "later");
    await ana.gotta("push");
    expect(origin.refs()).toBe(ana.refs());
  });

  test("a source that was marked restricted stays so when it is read again", async () => {
    const {
      clones: [ana],
    } = team("ana");
    await ana.save("chat", "between us", "--restricted");
    await ana.gotta("push", "origin", "--include-restricted");
    await ana.save("chat", "between us, and more");
    expect((await ana.run(["push"])).stderr).toContain("[restricted]");
  });

  test.skipIf(spawnSync("tmux", ["-V"]).error).each([
    ["gotta push", shellCommand([process.execPath, CLI, "push", "origin"])],
    ["git push", `git push origin ${REF}`],
  ])("on a terminal, %s asks before restricted evidence leaves", async (_, command) => {
    const {
      origin,
      clones: [ana],
    } = team("ana");
    await ana.gotta("init");
    await ana.save("chat", "between us", "--restricted");
    expect(await inTerminal(ana, command, [["[y/N]", "n"]])).toMatch(/could read 1 restricted artifact[\s\S]*exit 1/);
    expect(origin.refs()).toBe("");
    expect(await inTerminal(ana, command, [["[y/N]", "y"]])).toContain("exit 0");
    expect(origin.refs()).toBe(ana.refs());
  });
});

describe.concurrent("the pre-push hook", () => {
  const push = (place: Place, ...args: string[]) => place.spawn("git", ["push", ...args]);

  test("applies the gate to a plain git push, under any refspec and with --mirror", async () => {
    const { origin, ana } = await unredacted();
    await ana.gotta("init");
    const [{ id }] = (await ana.json("notes", token)).items;
    for (const args of [["refs/gotta/sessions/review/*"], [`${REF}:refs/heads/backup`], ["--mirror"]]) {
      expect(await push(ana, "origin", ...args)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining(`gotta forget record:${id.slice(0, 12)}`),
      });
    }
    await ana.gotta("forget", id, "--yes");
    await ana.save("chat", "between us", "--restricted");
    expect((await push(ana, "origin", "--mirror")).stderr).toContain("[restricted]");
    expect(origin.git("for-each-ref")).toBe("");
    expect((await push(ana.with({ GOTTA_INCLUDE_RESTRICTED: "1" }), "origin", "--mirror")).status).toBe(0);
  });

  test("stops a forced push from bringing back what a teammate forgot", async () => {
    const {
      origin,
      clones: [ana, ben],
    } = team("ana", "ben");
    await ben.gotta("init");
    const [{ id }] = (await ana.json("notes", "extend", "regretted\nkept")).items;
    await ana.gotta("push", "origin");
    await ben.gotta("pull");
    await ana.sh(`gotta forget ${id} --yes && gotta push`);
    expect((await push(ben, "origin", "--mirror")).stderr).toContain("[push-unsafe]");
    expect(await origin.texts("notes")).toEqual(["kept"]);
  });

  test("starts no Node for any other push", async () => {
    const {
      clones: [ana],
    } = team("ana");
    await ana.gotta("init");
    await ana.gotta("notes", "hello");
    ana.commit({ "a.txt": "a" });
    const spy = ana.write("../spy.cjs", `require("fs").writeFileSync(${JSON.stringify(ana.path("../started"))}, "");`);
    const watched = ana.with({ NODE_OPTIONS: `--require ${JSON.stringify(spy)}` });
    expect([(await push(watched, "origin", "main")).status, existsSync(ana.path("../started"))]).toEqual([0, false]);
    expect([(await push(watched, "origin", REF)).status, existsSync(ana.path("../started"))]).toEqual([0, true]);
  });
});

test("a pattern that matches a field's name neither drops the field nor stops the push", async () => {
  const [ana] = team("ana").clones;
  await ana.gotta("config", "set", "redaction.patterns", "Extranet|text$", "ame\\b", "\\b[A-Za-z]{15}\\b");
  await ana.gotta("notes", "ask Extranet");
  ana.write("a.md", "hi\n");
  expect((await ana.gotta("read", "a.md", "--save")).receipt.artifactLocator).toMatch(/^artifact:a\.md@/);
  expect(await ana.texts("notes")).toEqual(["ask [REDACTED:custom]"]);
  await ana.gotta("push", "origin");
});
