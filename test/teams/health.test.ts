import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Database } from "../../src/catalog/database.js";
import { SCHEMA_VERSION } from "../../src/catalog/schema.js";
import { append } from "../../src/gitstore/append.js";
import { Place, team } from "../support/place.js";
import { note, openStore, tamper, WRITER } from "../support/store.js";

const digest = createHash("sha256").update("true\n").digest("hex");
const CONTENT = `content/${digest.slice(0, 2)}/${digest}`;
const INDEX = `.git/gotta/cache/index-${SCHEMA_VERSION}.db`;

describe.concurrent("what is pulled is not trusted", () => {
  const FLAWS: Record<string, [files: Parameters<typeof tamper>[2], report: RegExp]> = {
    digest: [{ [CONTENT]: "false\n" }, /digest\/ana.*does not have the digest/],
    huge: [
      { "state/notes/000002.jsonl": `${"x".repeat(3 * 2 ** 20)}\n` },
      /huge\/ana.*000002\.jsonl has a line of 3 MiB/,
    ],
    link: [{ "GOAL.md": ["120000", "../../elsewhere"] }, /link\/ana.*GOAL\.md is a symbolic link/],
    newer: [{ "session.json": '{"format":2}' }, /newer\/ana.*format 2.*Upgrade gotta/],
    path: [{ "state/a\\b/1.jsonl": "" }, /path\/ana.*not a safe file name/],
    stolen: [{ "session.json": '{"format":1,"session":"review","actor":"ana"}' }, /stolen\/ana.*names another session/],
  };

  test.each(["gotta pull", "git fetch"])(
    "after %s, each bad ref is reported by name, and every other session reads",
    async (how) => {
      const {
        origin,
        clones: [ben],
      } = team("ben");
      const server = origin.with({ GOTTA_ACTOR: "ana" });
      for (const name of ["review", ...Object.keys(FLAWS)])
        await server.gotta("notes", "--session", name, `in ${name}`);
      for (const [name, [files]] of Object.entries(FLAWS)) tamper(server, `refs/gotta/sessions/${name}/ana`, files);
      for (const name of ["Bad_Name/ana", "flat", "too/many/parts"])
        origin.git("update-ref", `refs/gotta/sessions/${name}`, "refs/gotta/sessions/review/ana");

      const { status, stderr } = await ben.sh(
        how === "gotta pull" ? how : "gotta init >/dev/null && git fetch -q && gotta session list",
      );
      expect(status).toBe(how === "gotta pull" ? 1 : 0);
      for (const report of [
        ...Object.values(FLAWS).map(([, pattern]) => pattern),
        /Bad_Name\/ana: not a valid/,
        /flat: not a valid/,
        /too\/many\/parts: not a valid/,
      ]) {
        expect(stderr).toMatch(report);
      }
      expect(await ben.gotta("session", "scan", "in", "--all-sessions")).toMatchObject({
        stderr: "",
        stdout: expect.stringMatching(/^1 hit[\s\S]*in review/),
      });
      expect(ben.refs().split("\n")).toHaveLength(1);
      expect((await ben.run(["doctor"])).stdout).toContain("9 faults found");
    },
  );

  test("a bad copy on the remote neither harms nor is overwritten by the local one", async () => {
    const {
      origin,
      clones: [ana],
    } = team("ana");
    await ana.sh("gotta notes one && gotta push origin && gotta notes two");
    const theirs = tamper(origin, "refs/gotta/sessions/review/ana", { "session.json": '{"format":2}' });
    expect(await ana.run(["sync"])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/review\/ana: the remote's copy cannot be merged/),
    });
    expect([origin.refs().slice(0, 40), await ana.texts("notes")]).toEqual([theirs, ["one", "two"]]);
  });
});

describe.concurrent("doctor", () => {
  const healthy = async () => {
    const {
      clones: [ana],
    } = team("ana");
    await ana.save("doc", "true\n");
    await ana.sh("gotta init && gotta push origin && gotta session scan true");
    return ana;
  };
  const statuses = async (place: Place, ...args: string[]) => {
    const { status, stdout } = await place.run(["doctor", "--json", ...args]);
    return [
      status,
      ...JSON.parse(stdout)
        .checks.filter((check) => !["ok", "skipped"].includes(check.status))
        .map((check) => `${check.name} ${check.status}`),
    ];
  };

  test("finds nothing wrong in a sound repository, set up or not, and changes nothing", async () => {
    const ana = await healthy();
    const before = [ana.refs(), readFileSync(ana.path(".git/config"), "utf8")];
    expect([await statuses(ana), await statuses(Place.repo(), "--fix"), await statuses(Place.scratch())]).toEqual([
      [0],
      [0],
      [0],
    ]);
    expect([ana.refs(), readFileSync(ana.path(".git/config"), "utf8")]).toEqual(before);
    expect((await ana.gotta("session", "doctor")).stdout).toContain("1 ref, 1 record, 1 digest verified");
  });

  test.each<[string, string[], (place: Place) => unknown]>([
    ["a hooks folder that has moved", ["hooks"], (place) => place.git("config", "core.hooksPath", ".githooks")],
    ["a hook that is not executable", ["hooks"], (place) => place.sh("chmod -x .git/hooks/pre-push")],
    [
      "a gotta that has moved",
      ["hooks", "merge driver"],
      (place) => place.write(".git/gotta/hooks/paths", `${process.execPath}\n${place.write("../empty.cjs", "")}\n`),
    ],
    [
      "a driver that does nothing",
      ["merge driver"],
      (place) => place.git("config", "merge.gotta-union.driver", "true"),
    ],
    [
      "a refspec that endangers sessions",
      ["refspecs"],
      (place) => place.git("config", "--add", "remote.origin.fetch", "refs/gotta/*:refs/gotta/*"),
    ],
    [
      "a damaged index",
      ["index"],
      (place) => writeFileSync(place.path(INDEX), readFileSync(place.path(INDEX)).fill(7, 20_000)),
    ],
    [
      "an index that lacks a row",
      ["index"],
      (place) => {
        const db = new Database(place.path(INDEX));
        db.exec("DELETE FROM items");
        db.close();
      },
    ],
  ])("finds %s, and --fix repairs it", async (_, checks, harm) => {
    const ana = await healthy();
    await harm(ana);
    expect(await statuses(ana)).toEqual([1, ...checks.map((name) => `${name} fault`)]);
    expect(await statuses(ana, "--fix")).toEqual([0, `${checks[0]} fixed`]);
    expect(await statuses(ana)).toEqual([0]);
  });

  test("finds a wrong digest, which its advice mends, and a remote that does not answer", async () => {
    const ana = await healthy();
    tamper(ana, "refs/gotta/sessions/review/ana", { [CONTENT]: "false\n" });
    const { status, stdout } = await ana.run(["doctor", "--fix"]);
    expect([status, stdout]).toEqual([1, expect.stringContaining("does not have the digest")]);
    await ana.sh(/git update-ref .* gotta pull/.exec(stdout)?.[0] as string);
    rmSync(ana.path("../origin.git"), { recursive: true });
    expect([await statuses(ana), await statuses(ana, "--offline")]).toEqual([[1, "remotes fault"], [0]]);
  });
});

describe("packing", () => {
  const withLooseObjects = async (appends: number) => {
    const place = Place.repo().with({ GOTTA_SESSION: "review" });
    const dangling = place.gitBytes(["hash-object", "-w", "--stdin"], "the user's lost work").toString().trim();
    await place.sh("find .git/objects -type f -exec touch -t 200101010000 {} +");
    const store = await openStore(place.with({ GOTTA_GIT_BACKEND: "js" }));
    for (let count = 0; count < appends; count++)
      await append(store, WRITER, { author: "ana", records: [note(`note ${count}`)] });
    return { place, dangling };
  };

  test("gc packs, reports sizes, and prunes nothing", async () => {
    const { place, dangling } = await withLooseObjects(40);
    const { before, after, sessions, sessionBytes } = await place.json("gc");
    expect([before.looseObjects > 200, after.looseObjects, sessions]).toEqual([true, 0, 1]);
    expect(sessionBytes).toBeLessThan(before.bytes / 10);
    expect(place.git("cat-file", "blob", dangling)).toBe("the user's lost work");
    expect(await place.texts("notes")).toHaveLength(40);
  });

  test("a write packs in the background once there are many loose objects, unless gc.auto is 0", async () => {
    const { place, dangling } = await withLooseObjects(1);
    // Objects whose ids fall in the folders that are sampled stand for some thousands.
    const texts = Array.from({ length: 4000 }, (_, index) => `${index}`).filter((text) =>
      createHash("sha1").update(`blob ${text.length}\0${text}`).digest("hex").startsWith("17"),
    );
    for (const text of texts) place.gitBytes(["hash-object", "-w", "--stdin"], text);
    const packs = () => /^packs: (\d+)/m.exec(place.git("count-objects", "-v"))?.[1];

    place.git("config", "gc.auto", "0");
    await place.gotta("notes", "one");
    expect(() => readFileSync(place.path(".git/gotta/packed"))).toThrow("ENOENT");
    place.git("config", "--unset", "gc.auto");
    await place.gotta("notes", "two");
    await expect.poll(packs, { timeout: 60_000 }).toBe("1");
    expect(place.git("cat-file", "blob", dangling)).toBe("the user's lost work");
    expect(await place.texts("notes")).toHaveLength(3);
  });
});
