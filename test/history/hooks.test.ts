import { spawnSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { shellCommand } from "../../src/core/shell.js";
import { CLI, Place } from "../support/place.js";
import { inTerminal } from "../support/terminal.js";

async function initialised(...flags: string[]): Promise<Place> {
  const place = Place.repo().with({ GIT_EDITOR: "true" });
  place.commit({ "base.txt": "the base\n" });
  await place.gotta("init", ...flags);
  return place;
}

let count = 0;
const change = (place: Place) =>
  place.commit({ [`file${count++}.txt`]: `distinct line number ${count}\n` }, `Change ${count}`);
const linked = async (place: Place, revision = "HEAD") =>
  (await place.json("why", revision)).items.flatMap((story) => story.memories.map(({ text }) => text));

describe.concurrent("the post-commit hook", () => {
  test("links what was gathered since the previous link, which then reads both ways", async () => {
    const place = await initialised();
    const { artifactLocator } = await place.save("ticket", "PAY-12\n");
    const [{ id }] = (await place.json("remember", "first")).items;
    const first = change(place);
    await place.gotta("remember", "second");
    change(place);
    change(place);
    expect([await linked(place, first), await linked(place, "HEAD~"), await linked(place)]).toEqual([
      ["first"],
      ["second"],
      [],
    ]);
    expect((await place.json("why", artifactLocator)).items).toMatchObject([{ commit: first }]);
    expect((await place.json("memory", "show", id)).commits).toMatchObject([{ commit: first }]);
  });

  test("takes the session of its own terminal, and from an editor the one last written in this worktree", async () => {
    const place = await initialised();
    place.git("worktree", "add", "-q", "../other");
    const [one, two] = ["1", "2"].map((id) => place.with({ TERM_SESSION_ID: `terminal ${id}` }));
    await one.gotta("remember", "in one");
    await two.gotta("remember", "in two");
    await place.at("../other").gotta("remember", "in the other worktree");
    expect(await linked(place, change(one))).toEqual(["in one"]);
    expect(await linked(place, change(place))).toEqual(["in two"]);
    expect(await linked(place, change(place))).toEqual([]);
    expect(await linked(place, change(place.at("../other")))).toEqual(["in the other worktree"]);
  });

  test("lets a memory wait that was made for another branch, or by another for other files", async () => {
    const place = await initialised();
    place.git("checkout", "-qb", "experiment");
    await place.gotta("remember", "on the branch");
    place.git("checkout", "-q", "main");
    place.write("typo.txt", "mended\n");
    const { stderr } = await place.sh("git add -A && git commit -qm Typo");
    expect(stderr).toMatch(/^gotta: memory \w{8} waits for a commit on experiment; if it is for this one: gotta link/);
    expect(await linked(place)).toEqual([]);
    place.git("checkout", "-q", "experiment");
    place.git("checkout", "-qb", "sequel");
    expect(await linked(place, change(place))).toEqual(["on the branch"]);

    const agent = place.with({ CODEX_THREAD_ID: "thread" });
    await agent.gotta("remember", "about the base", "--file", "base.txt");
    expect(await linked(place, change(place))).toEqual([]);
    expect(await linked(place, place.commit({ "base.txt": "another base\n" }))).toEqual(["about the base"]);
    await agent.gotta("remember", "its own commit", "--file", "base.txt");
    expect(await linked(place, change(agent))).toEqual(["its own commit"]);
  });

  test("never gives today's evidence to a replayed commit, and keeps it for the next new one", async () => {
    const place = await initialised();
    const branches = ["picked", "merged", "squashed", "rebased"];
    for (const name of branches) [place.git("switch", "-qc", name, "main"), change(place)];
    place.git("switch", "-q", "main");
    change(place);
    await place.gotta("remember", "today");
    const replays =
      "git cherry-pick picked && git commit --amend -m Reworded && git merge --no-ff merged && git merge --squash squashed && git commit && git rebase main rebased";
    expect((await place.sh(replays)).status).toBe(0);
    expect((await place.json("why", ".")).total).toBe(0);
    expect(await linked(place, change(place))).toEqual(["today"]);
  });

  test("starts no Node when there is nothing to link, and never fails a commit", async () => {
    const place = await initialised();
    await place.gotta("notes", "a note is not linked");
    const started = place.path("../started");
    const watched = place.with({
      NODE_OPTIONS: `--require ${JSON.stringify(place.write("../spy.cjs", `require("fs").writeFileSync(${JSON.stringify(started)}, "");`))}`,
    });
    change(watched);
    watched.git("commit", "-q", "--amend", "-m", "Reworded");
    expect(existsSync(started)).toBe(false);

    await place.gotta("remember", "waiting");
    const config = place.write("../home/gotta.toml", "[broken");
    change(watched);
    expect(existsSync(started)).toBe(true);
    rmSync(config);
    await place.gotta("link", "HEAD");
    expect(await linked(place)).toEqual(["waiting"]);
    expect((await place.run(["link", "HEAD"])).stderr).toContain("[nothing-to-link]");
  });
});

describe.concurrent("asking at commit time", () => {
  const stage = (place: Place, files: number) => {
    for (let file = 0; file < files; file++)
      place.write(
        `src/part${count++}.ts`,
        Array.from({ length: 20 }, (_, line) => `export const value${line} = ${count};\n`).join(""),
      );
    place.git("add", "-A");
    return place;
  };
  const pending = async (place: Place) => (await place.json("memory", "pending")).items.map(({ subject }) => subject);
  const terminal = test.skipIf(spawnSync("tmux", ["-V"]).error);

  terminal("a significant commit asks why, with type and subject filled in", async () => {
    const place = stage(await initialised("--ask"), 1);
    const screen = await inTerminal(place, "git commit -qm 'fix(pay): stop double charges'", [
      ["Type [bugfix]", ""],
      ["What [stop double charges]", ""],
      ["Why?", "the bank retries too"],
    ]);
    expect(screen).toMatch(/remembered \w{8}[\s\S]*exit 0/);
    expect((await place.json("why", "HEAD")).items[0].memories).toMatchObject([
      { kind: "bugfix", text: "stop double charges", why: "the bank retries too" },
    ]);
    expect(await pending(place)).toEqual([]);
  });

  terminal("a large one asks for alternatives and impact too", async () => {
    const place = stage(await initialised("--ask"), 6);
    await inTerminal(place, "git commit -qm 'feat: add a queue'", [
      ["Type", "trade"],
      ["What", "Queue the charges"],
      ["Why?", "spikes"],
      ["Alternative", "threads | too much memory\r"],
      ["Impact", "a new service to run"],
    ]);
    expect((await place.json("why", "HEAD")).items[0].memories).toMatchObject([
      {
        kind: "tradeoff",
        text: "Queue the charges",
        rejected: [{ option: "threads", reason: "too much memory" }],
        details: [{ label: "Impact", text: "a new service to run" }],
      },
    ]);
  });

  terminal("Ctrl-C keeps the commit and leaves the question, which can be answered later", async () => {
    const place = stage(await initialised("--ask"), 1);
    expect(
      await inTerminal(place, "git commit -qm 'feat: add a queue'", [
        ["Type", ""],
        ["What", "C-c"],
      ]),
    ).toContain("exit 0");
    expect(await pending(place)).toEqual(["add a queue"]);
    await inTerminal(place, shellCommand([process.execPath, CLI, "memory", "pending", "HEAD"]), [
      ["Type", ""],
      ["What", ""],
      ["Why?", "spikes"],
    ]);
    expect([await pending(place), await linked(place)]).toEqual([[], ["add a queue"]]);
  });

  test("without a terminal the question waits, and follows its commit through an amend", async () => {
    const place = stage(await initialised("--ask"), 2);
    place.git("commit", "-qm", "feat: add a queue");
    place.git("commit", "-q", "--amend", "-m", "feat: add the queue");
    expect((await place.json("memory", "pending")).items).toMatchObject([{ commit: place.git("rev-parse", "HEAD") }]);
    expect((await place.run(["memory", "pending", "HEAD"])).status).toBe(2);
    await place.gotta("memory", "pending", "HEAD", "--why", "spikes");
    expect([await pending(place), await linked(place)]).toEqual([[], ["add a queue"]]);
  });

  test("skips slight commits, [doc-skip], CI, replays, explained commits, and what is under the threshold", async () => {
    const place = await initialised("--ask");
    place.commit({ "README.md": "words\n" }, "docs: fix a typo");
    stage(place, 3).git("commit", "-qm", "feat: skipped [doc-skip]");
    stage(place, 3).with({ CI: "true" }).git("commit", "-qm", "feat: by a robot");
    await place.sh(
      "git switch -qc copy HEAD~2 && git cherry-pick main && git switch -q main && git merge --no-ff copy",
    );
    await place.gotta("remember", "Explained already");
    stage(place, 3).git("commit", "-qm", "feat: explained");
    await place.gotta("config", "set", "ask.threshold", "95");
    stage(place, 3).git("commit", "-qm", "feat: under the threshold");
    await place.gotta("config", "set", "ask.threshold", "0");
    place.commit({ "README.md": "more\n" }, "docs: anything");
    expect(await pending(place)).toEqual(["anything"]);
    await place.sh("gotta memory pending HEAD --dismiss && gotta init --no-ask");
    stage(place, 3).git("commit", "-qm", "feat: switched off");
    expect(await pending(place)).toEqual([]);
  });
});
