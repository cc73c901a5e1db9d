import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { shellCommand } from "../../src/core/shell.js";
import { sectionsOf } from "../../src/history/trailers.js";
import { CLI, Place } from "../support/place.js";
import { inTerminal } from "../support/terminal.js";
import { fakeGithubToken } from "../support/tokens.js";

const LORE = resolve("node_modules/lore-protocol/bin/lore.js");
const lore = (place: Place, args: string[], input?: string) =>
  place.with({ LORE_NO_UPDATE_CHECK: "1" }).spawn(process.execPath, [LORE, "--json", ...args], input);

let count = 0;
function stage(place: Place, path = `file${count}.ts`): Place {
  place.write(path, `export const value = ${count++};\n`);
  place.git("add", "-A");
  return place;
}
const commit = async (place: Place, input: object, path?: string) =>
  JSON.parse((await stage(place, path).run(["commit", "--from-json", "-", "--json"], JSON.stringify(input))).stdout)
    .id as string;
const raw = (place: Place, message: string) => stage(place).git("commit", "-qm", message);
const rules = async (place: Place, ...args: string[]) => {
  const { status, stdout } = await place.run(["trailers", "validate", "--json", ...args]);
  return [status, ...JSON.parse(stdout).items.flatMap((item) => item.violations.map(({ rule }) => rule))];
};

const FULL = {
  intent: "Cap retries at three",
  body: "The bank locks a card after four.",
  trailers: {
    Constraint: ["No retry after a decline"],
    Rejected: ["five with jitter | still locks"],
    Directive: "Revisit [until:2020-01]",
    Tested: ["unit"],
    Confidence: "low",
    "Scope-risk": "narrow",
    Reversibility: "clean",
    Ticket: ["PAY-12"],
  },
};

describe.concurrent("with lore-protocol", () => {
  test("it validates and reads gotta's commits, squashes included", async () => {
    const place = Place.repo();
    raw(place, "Start");
    const id = await commit(place, FULL, "retry.ts");
    await commit(place, {
      intent: "Go on",
      body: "Because.\n\nBREAKING CHANGE: the API\nSigned-off-by: Ana <ana@example.test>",
      trailers: { "Depends-on": [id] },
    });
    expect((await lore(place, ["validate", "HEAD~2..HEAD", "--strict"])).status).toBe(0);
    expect((await lore(place, ["why", "retry.ts:1"])).stdout).toMatch(
      new RegExp(`${id}[\\s\\S]*No retry after a decline[\\s\\S]*five with jitter \\| still locks`),
    );
    expect(place.git("log", "-1", "--format=%(trailers:key=Signed-off-by)")).toContain("Ana");

    await place.sh(
      "gotta trailers squash HEAD~2..HEAD > ../message && git reset -q --soft HEAD~2 && git commit -qF ../message",
    );
    expect([(await lore(place, ["validate", "--strict"])).status, await rules(place, "--strict")]).toEqual([0, [0]]);
  });

  test.each(["sha1", "sha256"])(
    "gotta reads its commits in why, recall, trace and stale, with no import (%s)",
    async (format) => {
      const place = Place.repo(`--object-format=${format}`);
      expect((await lore(stage(place, "retry.ts"), ["commit"], JSON.stringify(FULL))).status).toBe(0);
      const id = place.git("log", "-1", "--format=%(trailers:key=Lore-id,valueonly)");
      await lore(stage(place), ["commit"], JSON.stringify({ intent: "Build on it", trailers: { "Depends-on": [id] } }));
      expect((await place.json("why", "retry.ts:1")).items[0].memories).toMatchObject([
        {
          id,
          basis: "trailers",
          why: FULL.body,
          constraints: FULL.trailers.Constraint,
          rejected: [{ option: "five with jitter", reason: "still locks" }],
          confidence: "low",
        },
      ]);
      expect((await place.json("recall", "jitter")).items).toMatchObject([{ id, session: null }]);
      expect((await place.json("memory", "trace", id)).edges).toMatchObject([
        { type: "needed-by", target: { text: "Build on it" } },
      ]);
      expect((await place.json("memory", "stale")).items).toMatchObject([
        { id, doubts: [{ signal: "expired" }, { signal: "low-confidence" }] },
      ]);
      expect(place.refs()).toBe("");
    },
  );
});

describe.concurrent("trailers", () => {
  test("reads whylog's dialect, and follows the history that is checked out", async () => {
    const place = Place.repo();
    raw(place, "Start");
    raw(
      place,
      "feat(cache): key by tenant\n\nLore-id: 1a2b3c4d5e\nRejected: Disable the cache; too expensive\nScope-risk: medium",
    );
    expect(await place.json("memory", "show", "1a2b3c4d5e")).toMatchObject({
      rejected: [{ option: "Disable the cache", reason: "too expensive" }],
      details: [{ text: "moderate" }],
    });
    expect(await rules(place, "--strict")).toEqual([0]);
    place.git("switch", "-qc", "other", "HEAD~");
    raw(place, "Another way\n\nLore-id: 00000001");
    expect((await place.json("memory", "list")).items.map(({ id }) => id)).toEqual(["00000001"]);
  });

  test("a trailer and a session's memory can supersede each other", async () => {
    const place = Place.repo();
    const [{ id: remembered }] = (await place.json("remember", "Five tries")).items;
    const written = await commit(place, { intent: "Three tries", trailers: { Supersedes: remembered } });
    await place.gotta("memory", "supersede", written, "Two", "tries");
    expect((await place.json("memory", "list", "--status", "active")).items).toMatchObject([{ text: "Two tries" }]);
    expect(await rules(place, "--strict")).toEqual([0]);
  });

  test.each([
    ["Do it\n\nLore-id: 0000000a\nConfidence: banana", "invalid-enum"],
    ["Do it", "lore-id-present"],
    ["Do it\n\nLore-id: XYZ", "lore-id-format"],
    ["Do it\n\nLore-id: 0000000a\n\nConstraint: apart from its id", "trailer-format"],
    [`Do it\n\nWith ${fakeGithubToken()}\n\nLore-id: 0000000a`, "credential"],
  ])("validate fails %j", async (message, rule) => {
    const place = Place.repo();
    raw(place, message);
    expect(await rules(place)).toEqual([1, rule]);
  });

  test("validate exempts merges, reverts and fixups, can skip plain commits, and fails warnings only when strict", async () => {
    const place = Place.repo();
    raw(place, "Start");
    raw(place, "Do it\n\nLore-id: 0000000a\nRelated: 0000000b\nCo-authored-by: Ben <ben@example.test>");
    raw(place, "fixup! Do it");
    await place.sh(
      "git revert --no-edit HEAD && git switch -qc side HEAD~3 && git commit -q --allow-empty -m Plain && git switch -q main && git merge --no-edit side",
    );
    const range = ["--range", "main~4..main"];
    expect(await rules(place, ...range, "--skip-unstructured")).toEqual([0, "reference-exists"]);
    expect(await rules(place, ...range, "--skip-unstructured", "--strict")).toEqual([1, "reference-exists"]);
    expect(await rules(place, "--rev", "side")).toEqual([1, "lore-id-present"]);
    expect((await place.run(["trailers", "validate", "--rev", "absent"])).stderr).toContain("[unknown-revision]");
  });

  test("a value with a blank line stays in the block, and bad input commits nothing", async () => {
    const place = Place.repo();
    const id = await commit(place, { intent: "Do it", trailers: { Constraint: "one\n\ntwo" } });
    expect(place.git("log", "-1", "--format=%(trailers)")).toBe(`Lore-id: ${id}\nConstraint: one two`);
    expect((await place.run(["commit", "--from-json", "-"], '{"intent": "x"}')).stderr).toContain("[nothing-staged]");
    stage(place);
    for (const [input, code] of [
      [{ intent: " " }, "bad-trailer"],
      [{ intent: "x", trailers: { Confidence: "banana" } }, "bad-trailer"],
      [{ intent: "x", trailers: { Supersedes: "that one" } }, "bad-trailer"],
      [{ intent: "x", trailers: { Constraint: [7] } }, "bad-json"],
      [{ intent: "x", body: fakeGithubToken() }, "credential-found"],
    ] as const) {
      expect((await place.run(["commit", "--from-json", "-"], JSON.stringify(input))).stderr).toContain(`[${code}]`);
    }
    place.write(".git/hooks/pre-commit", "#!/bin/sh\nexit 1\n", 0o755);
    const kept = /--file (\S+)/.exec(
      (await place.run(["commit", "--from-json", "-"], '{"intent": "Typed with care"}')).stderr,
    )?.[1];
    expect([readFileSync(kept as string, "utf8").split("\n")[0], place.git("rev-list", "--count", "HEAD")]).toEqual([
      "Typed with care",
      "1",
    ]);
  });

  test("squash keeps custom and foreign trailers, the most cautious ratings, and outside references", async () => {
    const place = Place.repo();
    raw(place, "Start");
    raw(
      place,
      "First\n\nLore-id: 0000000a\nConstraint: shared\nConfidence: low\nScope-risk: narrow\nGotta-Link: 0123456789ab\nSigned-off-by: Ana <ana@example.test>",
    );
    raw(
      place,
      "Second\n\nIts body.\n\nLore-id: 0000000b\nConstraint: shared\nDepends-on: 0000000a\nConfidence: high\nScope-risk: wide",
    );
    const { stdout } = await place.gotta("trailers", "squash", "HEAD~2..HEAD");
    expect(stdout.replace(/Lore-id: \w+/, "Lore-id")).toBe(
      "Second\n\nIts body.\n\nLore-id\nConstraint: shared\nConfidence: low\nScope-risk: wide\nGotta-Link: 0123456789ab\nSigned-off-by: Ana <ana@example.test>\nGotta-Squashed: 0000000a\nGotta-Squashed: 0000000b\n",
    );
    place.git("reset", "-q", "--soft", "HEAD~2");
    place.git("commit", "-qm", stdout);
    raw(place, "Later\n\nLore-id: 0000000c\nSupersedes: 0000000a");
    expect(await place.json("memory", "show", "0000000a")).toMatchObject({
      text: "Second",
      supersededBy: ["0000000c"],
    });
    expect((await place.run(["trailers", "squash", "HEAD..HEAD"])).status).toBe(1);
  });

  test("finds every record in a squashed message, as git and as a host write it", () => {
    const git = `Squashed commit of the following:\n\ncommit ${"a".repeat(40)}\nAuthor: Ana\nDate:   today\n\n    Second\n    \n    Lore-id: 0000000b\n\ncommit ${"b".repeat(40)}\nAuthor: Ana\nDate:   today\n\n    First\n    \n    Its body.\n    \n    Lore-id: 0000000a\n`;
    const host =
      "Title (#12)\r\n\r\n* Second\r\n\r\nLore-id: 0000000b\r\n\r\n* First\r\n\r\nIts body.\r\n\r\nLore-id: 0000000a\r\n\r\n---------\r\n\r\nCo-authored-by: Ben <b@example.test>";
    for (const message of [git, host]) {
      expect(sectionsOf(message).map(({ subject, body, trailers }) => [subject, body, trailers[0].value])).toEqual([
        ["Second", "", "0000000b"],
        ["First", "Its body.", "0000000a"],
      ]);
    }
  });

  test("trace stops at --max-depth, and survives cycles and missing targets", async () => {
    const place = Place.repo();
    for (const [id, next] of ["ab", "bc", "cd"])
      raw(
        place,
        `Step ${id}\n\nLore-id: 0000000${id}\nDepends-on: 0000000${next}${id === "c" ? "\nRelated: 0000000b" : ""}`,
      );
    const edges = async (...args: string[]) =>
      (await place.json("memory", "trace", "0000000a", ...args)).edges.map(
        ({ from, to, target }) => `${from.at(-1)}${to.at(-1)}${target ? "" : "?"}`,
      );
    expect([await edges("--max-depth", "1"), await edges()]).toEqual([["ab"], ["ab", "bc", "bc", "cd?"]]);
  });

  test("stale obeys the values of --older-than and --drift", async () => {
    const place = Place.repo();
    const tenDaysAgo = new Date(Date.now() - 10 * 86_400_000).toISOString();
    await commit(place.with({ GIT_AUTHOR_DATE: tenDaysAgo }), { intent: "Do it" }, "retry.ts");
    stage(place, "retry.ts").git("commit", "-qm", "Change it");
    await place.sh("git mv retry.ts policy.ts && git commit -qm Rename");
    const doubts = async (...args: string[]) =>
      (await place.json("memory", "stale", ...args)).items.flatMap((item) => item.doubts.map(({ message }) => message));
    expect([await doubts(), await doubts("--older-than", "11d", "--drift", "2")]).toEqual([[], []]);
    expect(await doubts("--older-than", "7d", "--drift", "1")).toEqual([
      "policy.ts has had 2 commits since",
      "it is 10 days old",
    ]);
  });

  test.skipIf(spawnSync("tmux", ["-V"]).error)("commit -i asks for each part on a terminal", async () => {
    const place = stage(Place.repo());
    const answers: [string, string][] = [
      ["Intent", "Cap retries"],
      ["Why", "It locks"],
      ["Constraint", "No retry after a decline\r"],
      ["Rejected", "five | locks\r"],
      ["Directive", ""],
      ["Tested", ""],
      ["Not tested", ""],
      ["Confidence", "banana\rhi"],
      ["Scope-risk", ""],
      ["Reversibility", ""],
    ];
    expect(await inTerminal(place, shellCommand([process.execPath, CLI, "commit", "-i"]), answers)).toContain("exit 0");
    expect(place.git("log", "-1", "--format=%B")).toMatch(
      /^Cap retries\n\nIt locks\n\nLore-id: \w{8}\nConstraint: No retry after a decline\nRejected: five \| locks\nConfidence: high$/,
    );
  });
});
