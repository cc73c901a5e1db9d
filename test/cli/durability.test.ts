import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, utimesSync } from "node:fs";
import { hostname } from "node:os";
import { expect, onTestFinished, test } from "vitest";
import { tracesOf } from "../../scripts/lib/faults/fixtures.js";
import { Ledger } from "../../scripts/lib/faults/ledger.js";
import { SCENARIOS } from "../../scripts/lib/faults/scenarios.js";
import { Trial } from "../../scripts/lib/faults/trial.js";
import { CLI, Place, team } from "../support/place.js";

const session = () => Place.repo().with({ GOTTA_SESSION: "review" });
const has = (program: string) => !spawnSync(program, ["-V"]).error;

const posix = test.skipIf(process.platform === "win32");

posix.for(Object.entries(SCENARIOS))(
  "a short run of the %s fault scenario finds nothing",
  async ([, scenario], { skip }) => {
    const { counts, problems, skipped } = await new Trial(0.01, 1).run(scenario);
    if (skipped) skip(skipped);
    expect(problems).toEqual([]);
    expect(Math.max(...Object.values(counts))).toBeGreaterThan(0);
  },
);

test("the fault scenarios notice a write that is lost, and one that is doubled", async () => {
  const [place, trial] = [session(), new Trial(1, 1)];
  const ledger = new Ledger(trial);
  const note = await ledger.write(place);
  await ledger.write(place);
  place.git("update-ref", "refs/gotta/sessions/review/ana", "refs/gotta/sessions/review/ana^");
  await place.gotta(...note.args);
  await ledger.verify(place);
  expect(trial.outcome.problems).toEqual(["write-0 is there 2 times", "write-1 was acknowledged, and is lost"]);
});

posix("the next command finishes a forget that was killed between two refs", async () => {
  const [place] = team("ana").clones;
  const { artifactLocator } = await place.save("payroll", "zebrapayroll");
  await place.save("payroll", "zebrapayroll", "--actor", "agent");
  await place.gotta("push", "origin");
  await place.gotta("session", "scan", "zebrapayroll");
  const ref = "refs/gotta/sessions/review/agent";
  const before = place.git("rev-parse", ref);
  // The turn file starts with the id of the gotta that this test started.
  const hook = '#!/bin/sh\n[ "$1" != committed ] || { rm "$0"; kill -9 $(cut -d" " -f1 .git/gotta/turn); }\n';
  place.write(".git/hooks/reference-transaction", hook.replace(".git", place.path(".git")), 0o755);
  const forget = ["forget", artifactLocator, "--yes"];
  expect((await place.with({ TEST_COLD: "1" }).run(forget)).status).toBeNull();
  place.git("update-ref", ref, before);

  const again = await place.run(forget);
  expect(again.stderr).toMatch(/finished a forget that was interrupted.*An earlier forget may have taken it/s);
  place.git("gc", "-q", "--prune=now");
  expect(tracesOf("zebrapayroll", place)).toEqual([]);
  expect((await place.gotta("session", "manifest")).stderr).toBe("");
});

test("what a killed git leaves does not keep git gc from dropping a secret", async () => {
  const place = session();
  await place.gotta("notes", "zebrapayroll");
  place.git("gc", "-q");
  const pack = readdirSync(place.path(".git/objects/pack")).find((name) => name.endsWith(".pack")) as string;
  const dead = spawnSync("git", ["--version"]).pid;
  place.write(`.git/objects/pack/${pack.replace(".pack", ".keep")}`, `fetch-pack ${dead} on ${hostname()}\n`);
  await place.gotta("forget", "--containing", "zebrapayroll", "--yes");
  for (const name of ["lock", "new"]) utimesSync(place.write(`.git/packed-refs.${name}`, ""), 1, 1);

  expect((await place.gotta("doctor", "--offline")).stdout).toMatch(
    /packed-refs.lock\s+To remove it: gotta doctor --fix/,
  );
  await place.gotta("doctor", "--offline", "--fix");
  place.git("gc", "-q", "--prune=now");
  expect(tracesOf("zebrapayroll", place)).toEqual([]);
});

test("first commands that race outside a repository agree on one store", async () => {
  const place = Place.scratch();
  await Promise.all(Array.from({ length: 8 }, (_, index) => place.gotta("notes", `note ${index}`)));
  expect(await place.texts("notes")).toHaveLength(8);
});

test.skipIf(!has("strace")).each(["git", "js"])(
  "the %s back end flushes objects, then the ref, before it answers",
  async (backend) => {
    const place = session().with({ GOTTA_GIT_BACKEND: backend });
    const log = place.path("../calls");
    await place.spawn("strace", [
      "-f",
      "-y",
      "-o",
      log,
      "-e",
      "trace=fsync,write,writev",
      process.execPath,
      CLI,
      "notes",
      "hello",
    ]);
    const steps = readFileSync(log, "utf8")
      .split("\n")
      .flatMap((call) => {
        if (call.includes("Added note")) return "answer";
        if (!call.includes("fsync(")) return [];
        return call.includes("/objects/")
          ? "object"
          : call.includes("ana.lock>")
            ? "ref"
            : call.includes("/review>")
              ? "folder"
              : [];
      });
    expect(steps).toEqual([
      ...Array(place.git("rev-list", "--objects", "--all").split("\n").length).fill("object"),
      "ref",
      "folder",
      "answer",
    ]);
  },
);

test.skipIf(process.platform === "win32")(
  "a read-only repository can be read and searched, and a write says why it cannot be done",
  async () => {
    const place = session();
    await place.gotta("notes", "the retry budget");
    const before = place.refs();
    // Permissions do not bind root, so root runs the command as nobody, from a copy that nobody can reach.
    const root = process.getuid?.() === 0;
    const cli = root ? place.path("../app/dist/gotta.cjs") : CLI;
    if (root) {
      for (const path of ["dist", "node_modules/@libsql"]) {
        if (existsSync(path)) cpSync(path, place.path("../app", path), { recursive: true });
      }
      for (const folder of [process.env.TEST_ROOT as string, place.path("..")]) chmodSync(folder, 0o755);
      place.git("config", "--global", "safe.directory", "*");
    } else {
      await place.spawn("chmod", ["-R", "a-w", ".git"]);
      onTestFinished(async () => void (await place.spawn("chmod", ["-R", "u+w", ".git"])));
    }
    const run = (...args: string[]) =>
      spawnSync(process.execPath, [cli, ...args], {
        cwd: place.dir,
        env: place.env,
        encoding: "utf8",
        ...(root && { uid: 65534, gid: 65534 }),
      });

    expect(run("notes", "another")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/not writable.*\[read-only\]/),
    });
    expect(run("session", "scan", "retry")).toMatchObject({
      status: 0,
      stderr: "",
      stdout: expect.stringContaining("the retry budget"),
    });
    expect(place.refs()).toBe(before);
  },
);
