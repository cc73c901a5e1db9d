import { existsSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { serve } from "../support/http.js";
import { Place, team } from "../support/place.js";
import { fakeGithubToken } from "../support/tokens.js";

const session = () => Place.repo().with({ GOTTA_SESSION: "review" });
const remember = async (place: Place, ...args: string[]) =>
  (await place.json("remember", ...args)).items[0].id as string;
const statuses = async (place: Place) =>
  (await place.json("memory", "list")).items.map(({ text, status }) => `${text}: ${status}`).sort();
const signals = async (place: Place, ...args: string[]) =>
  (await place.json("memory", "stale", ...args)).items.flatMap(({ doubts }) => doubts.map(({ signal }) => signal));
const shifted = (place: Place, days: number) =>
  place.with({
    NODE_OPTIONS: `--require ${JSON.stringify(place.write(`../skew${days}.cjs`, `const now = Date.now; Date.now = () => now() + ${days} * 86400e3;`))}`,
  });

describe.concurrent("memories", () => {
  test("flags and JSON store the same memory, with its sources and files pinned", async () => {
    const place = session();
    place.commit({ "src/retry.ts": "const tries = 3;\n" });
    await place.gotta("config", "set", "redaction.patterns", "[0-9a-f]{30}");
    const { artifactLocator, contentLocator } = await place.save("limits", "four tries\n");
    const why = `see ${fakeGithubToken()}`;
    await place
      .at("src")
      .gotta(
        "remember",
        "Three tries",
        "--kind",
        "tradeoff",
        "--why",
        why,
        "--rejected",
        "five | locks",
        "--cite",
        artifactLocator,
        "--file",
        "retry.ts",
        "--tag",
        "pay,retry",
      );
    const input = {
      text: "Three tries",
      kind: "tradeoff",
      why,
      rejected: [{ option: "five", reason: "locks" }],
      cites: [contentLocator],
      files: "src/retry.ts",
      tags: ["pay", "retry"],
    };
    await place.run(["remember", "--from-json", "-"], JSON.stringify([input]));
    const expected = {
      kind: "tradeoff",
      why: "see [REDACTED:github-token]",
      rejected: input.rejected,
      tags: input.tags,
      branch: "main",
      cites: [{ artifactLocator, locator: "stdin:limits" }],
      files: [{ path: "src/retry.ts", blob: place.git("rev-parse", "HEAD:src/retry.ts") }],
    };
    expect((await place.json("memory", "list")).items).toMatchObject([expected, expected]);
  });

  test.each([
    [["x", "--kind", "hunch"], "usage"],
    [["x", "--cite", "artifact:absent"], "unknown-locator"],
    [["x", "--file", "absent.ts"], "unreadable-file"],
    [["x", "--supersedes", "ffffffff"], "unknown-memory"],
    [["--from-json", "-"], "bad-json"],
  ])("refuses %j, and stores nothing", async (args, code) => {
    const place = session();
    expect((await place.run(["remember", ...args], '{"text": "x", "wy": "typo"}')).stderr).toContain(`[${code}]`);
    expect(place.refs()).toBe("");
  });

  test("colour codes and CRs that JSON escapes are removed", async () => {
    const memory = (paint: (text: string) => string, end: string) => ({
      text: paint("Cap retries"),
      why: `It${end}${paint("locks")}`,
      rejected: [{ option: paint("five"), reason: paint("too many") }],
      tags: [paint("pay")],
    });
    const input = JSON.stringify(memory((text) => `\x1b[31m${text}\x1b[0m`, "\r\n"));
    const { stdout } = await session().run(["remember", "--from-json", "-", "--json"], input);
    expect(JSON.parse(stdout).items).toMatchObject([memory(String, "\n")]);
  });

  test("a near-duplicate gets a hint whose command works, and the superseded one stays, marked", async () => {
    const place = session();
    await remember(place, "Cap payment retries at three attempts", "--session", "other");
    expect((await place.json("remember", "Log every payment attempt")).similar).toBeNull();
    const { stdout } = await place.gotta("remember", "Payment retry is capped at three attempts");
    await place.sh(/gotta memory supersede .*/.exec(stdout)?.[0] as string);
    expect(await statuses(place)).toEqual([
      "Cap payment retries at three attempts: superseded",
      "Log every payment attempt: active",
      "Payment retry is capped at three attempts: active",
    ]);
  });

  test("two teammates who supersede one memory have an open conflict, until it is consolidated", async () => {
    const {
      clones: [ana, ben],
    } = team("ana", "ben");
    const old = await remember(ana, "Five");
    await ana.gotta("push", "origin");
    await ben.gotta("pull");
    const ids = [
      await remember(ana, "Three", "--supersedes", old, "--tag", "bank"),
      await remember(ben, "Two", "--supersedes", old, "--rejected", "four | locks"),
    ];
    for (const clone of [ana, ben, ana]) await clone.gotta("sync", "origin");
    expect(await statuses(ana)).toEqual(["Five: superseded", "Three: conflict", "Two: conflict"]);
    expect((await ben.gotta("memory")).stdout).toMatch(/1 open conflict:\n.* each supersede /);

    const [merged] = (await ana.json("memory", "consolidate", ...ids, "--text", "Two, then ask")).items;
    expect(merged).toMatchObject({ tags: ["bank"], rejected: [{ option: "four" }] });
    expect(await ana.json("memory", "list", "--status", "active")).toMatchObject({
      items: [{ text: "Two, then ask" }],
      conflicts: [],
    });
    expect((await ana.json("memory", "show", old)).supersededBy).toEqual([merged.id]);
  });

  test("memories that supersede each other in two clones both stay in force, and one can be withdrawn", async () => {
    const {
      clones: [ana, ben],
    } = team("ana", "ben");
    const [a, b] = [await remember(ana, "Left"), await remember(ana, "Right")];
    await ana.gotta("push", "origin");
    await ben.sh(`gotta pull && gotta memory supersede ${a} ${b} && gotta push origin`);
    await ana.sh(`gotta memory supersede ${b} --by ${a} && gotta pull`);
    expect(await statuses(ana)).toEqual(["Left: conflict", "Right: conflict"]);
    const lone = await remember(ana, "Lone");
    await ana.gotta("memory", "supersede", lone, "--why", "the service is gone");
    expect((await ana.gotta("memory", "show", lone)).stdout).toContain("withdrawn: the service is gone");
  });
});

describe("stale", () => {
  test("--refresh names the decision and shows the change, and why still opens the original bytes", async () => {
    let [budget, nonce] = ["four", 0];
    const page = () => `<title>Limits</title><script>${nonce++}</script><p>A card locks after ${budget} tries.</p>`;
    const { url } = await serve((_, response) => response.setHeader("content-type", "text/html").end(page()));
    const place = session();
    await place.sh(`gotta init && gotta read ${url} && gotta remember Cap retries at three --cite ${url}`);
    place.commit({ "retry.ts": "const tries = 3;\n" });
    const before = place.refs();
    expect([await signals(place, "--refresh"), place.refs()]).toEqual([[], before]);

    budget = "two";
    expect((await place.gotta("memory", "stale", "--refresh")).stdout).toMatch(
      /Cap retries at three\n.*source has changed[\s\S]*-A card locks after four tries\.\n +\+A card locks after two/,
    );
    const { stdout } = await place.gotta("why", "retry.ts:1");
    expect(stdout).toContain("! a cited source has changed since: Limits");
    expect((await place.gotta("read", /artifact:\S+/.exec(stdout)?.[0] as string, "--raw")).stdout).toBe(
      "<title>Limits</title><script>0</script><p>A card locks after four tries.</p>",
    );
    expect((await place.sh(/gotta read .*/.exec(stdout)?.[0] as string)).stdout).toContain("+A card locks after two");
    place.commit({ "other.ts": "const unrelated = 1;\n" });
    expect((await place.json("why", "HEAD")).silence).toBe("not-linked");

    budget = "four";
    expect(await signals(place, "--refresh")).toEqual([]);
  });

  test("--refresh runs no command, reads no untracked file, and contacts a teammate's host only when allowed", async () => {
    const server = await serve((_, response) => response.end("text"));
    const {
      clones: [ana, ben],
    } = team("ana", "ben");
    const { receipt } = await ana.gotta("exec", "--", "touch", "ran");
    await ana.gotta(
      "remember",
      "Rests on three things",
      "--cite",
      server.url,
      "--cite",
      receipt.artifactLocator,
      "--cite",
      ana.write("notes.env", "public"),
    );
    await ana.gotta("push", "origin");
    ben.write("notes.env", "private to ben");
    await ben.gotta("pull");
    const outcomes = async (...args: string[]) =>
      JSON.parse((await ben.run(["memory", "stale", "--refresh", "--json", ...args])).stdout).refreshed.map(
        ({ status }) => status,
      );
    expect([await outcomes(), server.requests.length, existsSync(ben.path("ran"))]).toEqual([
      ["skipped", "skipped", "skipped"],
      1,
      false,
    ]);
    expect(await outcomes("--allow-host", new URL(server.url).host)).toEqual(["skipped", "skipped", "unchanged"]);
    await server.close();
    expect(await ana.run(["memory", "stale", "--refresh"])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("failed: http"),
    });
  });

  test("finds age, an expired hint, low confidence and a superseded dependency", async () => {
    const place = session();
    const base = await remember(place, "Base");
    await remember(place, "Keep the flag [until:2999-01]", "--depends-on", base);
    expect(await signals(place)).toEqual([]);
    await remember(shifted(place, -200), "Old", "--session", "old");
    await remember(place, "Drop the flag [until:2020-02-29]", "--confidence", "low");
    await remember(place, "New base", "--supersedes", base);
    expect((await signals(place)).sort()).toEqual(["age", "expired", "low-confidence", "superseded-dependency"]);
  });

  test("a pinned file drifts when it is rewritten or deleted, not by its own commit, a small edit or a rename", async () => {
    const place = session();
    const lines = (word: string, from = 0) =>
      Array.from({ length: 20 }, (_, index) => `const ${index < from ? "kept" : word}${index} = 1;\n`).join("");
    place.commit({ "a.ts": lines("before") });
    await place.sh("gotta init && gotta remember Rewrite it --file a.ts");
    place.commit({ "a.ts": lines("kept") });
    place.commit({ "a.ts": lines("small", 18) });
    await place.sh("git mv a.ts b.ts && git commit -qm Rename");
    expect(await signals(place)).toEqual([]);
    place.write("b.ts", lines("large", 10));
    expect((await place.gotta("memory", "stale")).stdout).toContain("50% of b.ts has changed since");
    await place.sh("git rm -qf b.ts && git commit -qm Remove");
    expect((await place.gotta("memory", "stale")).stdout).toContain("a.ts was deleted");
  });
});

describe.concurrent("recall", () => {
  const found = async (place: Place, ...args: string[]) =>
    (await place.json("recall", ...args)).items.map((hit) => hit.title ?? hit.kind);

  test("ranks memories, notes and evidence of every session, filters them, and opens each hit", async () => {
    const {
      clones: [ana, ben],
    } = team("ana", "ben");
    await ana.sh("gotta init; git switch -qc feature");
    await ana.save("guide", "Set the timeout with care.\n");
    await remember(ana, "Set the timeout to 5 s", "--tag", "Net");
    ana.commit({ "src/net/client.ts": "const timeoutMs = 5000;\n" });
    await ana.gotta("push", "origin");
    await ben.sh(
      "gotta pull; gotta notes --session other the timeout bit us again; gotta remember --session other --kind gotcha 再試行のtimeout が短い",
    );

    const { items } = await ben.json("recall", "why", "the", "timeouts");
    expect(items.map(({ kind }) => kind)).toEqual(["decision", "note", "evidence"]);
    for (const { followCommand } of items) expect((await ben.sh(followCommand)).stdout).toContain("timeout");
    expect(await found(ben, "timeout", "--path", "src")).toEqual(["Set the timeout to 5 s", "guide"]);
    expect(await found(ben, "timeout", "--branch", "feature", "--kind", "evidence")).toEqual(["guide"]);
    expect([await found(ben, "timeout", "--tag", "net"), await found(ben, "timeout", "--actor", "ben")]).toEqual([
      ["Set the timeout to 5 s"],
      ["note"],
    ]);
    expect([await found(ben, "timeout", "--until", "1d"), await found(ben, "再試行")]).toEqual([
      [],
      ["再試行のtimeout が短い"],
    ]);
    expect(await ben.json("recall", "timeout", "zeppelin")).toMatchObject({ match: "some", total: 3 });
  });

  test("a memory in use ranks above one long unused, and a superseded one comes last", async () => {
    const place = session();
    const longAgo = shifted(place, -400);
    const [first, , third] = [
      await remember(longAgo, "cache alpha"),
      await remember(longAgo, "cache bravo"),
      await remember(longAgo, "cache delta"),
    ];
    await place.gotta("memory", "supersede", third, "--why", "wrong");
    expect(await found(place, "cache")).toEqual(["cache bravo", "cache alpha", "cache delta"]);
    await place.gotta("memory", "show", first);
    expect(await found(place, "cache")).toEqual(["cache alpha", "cache bravo", "cache delta"]);
  });

  test("--all-repos covers the user's other repositories, with commands that work from here", async () => {
    const here = Place.repo();
    await remember(here.at("../second").init("ana"), "Rotate the signing key");
    await remember(here.at("../gone").init("ana"), "Rotate nothing");
    await here.sh("rm -rf ../gone/.git");
    expect(await found(here, "rotate")).toEqual([]);
    const { items } = await here.json("recall", "rotate", "--all-repos");
    expect(items).toMatchObject([{ repository: here.path("../second") }]);
    expect((await here.sh(items[0].followCommand)).stdout).toContain("Rotate the signing key");
  });
});

describe.concurrent("export", () => {
  const front = (text: string) => parse(text.split("---\n")[1]);

  test("writes a vault whose links resolve, again without change, and never over an edit", async () => {
    const place = session();
    const old = await remember(
      place,
      '../../x: "five" <img src=x>',
      "--why",
      "![](http://example.test/pixel)",
      "--tag",
      "a: b",
    );
    await remember(place, "Three", "--supersedes", old);
    const { written } = await place.json("memory", "export", "vault");
    const [first, second] = written.map((name: string) => readFileSync(place.path("vault", name), "utf8"));
    expect(readdirSync(place.path("vault")).sort()).toEqual([...written].sort());
    expect(front(first)).toMatchObject({
      id: old,
      title: '../../x: "five" <img src=x>',
      status: "superseded",
      tags: ["a: b"],
    });
    expect(first.split("---\n")[2]).not.toMatch(/(?<!\\)(<img|!\[)/);
    expect(second).toContain(`Supersedes [[${written[0].replace(".md", "")}]]`);

    place.write(`vault/${written[1]}`, second.replace("# Three", "# Three, edited"));
    expect(await place.json("memory", "export", "vault")).toMatchObject({
      written: [],
      unchanged: [written[0]],
      kept: [written[1]],
    });
  });

  test("numbers decision records after those that are there, and writes procedures as skills", async () => {
    const place = session();
    place.write("adr/0007-by-hand.md", "# By hand\n");
    await remember(place, "Use a queue");
    await remember(
      place,
      "Rotate the key\n\n1. Run `rotate <name>`\n2. Restart",
      "--kind",
      "procedure",
      "--why",
      "Every quarter",
    );
    expect((await place.json("memory", "export", "adr", "--as", "adr")).written).toEqual(["0008-use-a-queue.md"]);
    const [skill] = (await place.json("memory", "export", "skills", "--as", "skills")).written;
    const text = readFileSync(place.path("skills", skill), "utf8");
    expect(front(text)).toEqual({ name: skill.replace("/SKILL.md", ""), description: "Rotate the key. Every quarter" });
    expect(text).toContain("1. Run `rotate <name>`\n2. Restart");
  });

  test("prints release notes for a range", async () => {
    const place = session();
    await place.sh(
      "gotta init && gotta remember Before the range && git commit -q --allow-empty -m Start && git tag v1",
    );
    await remember(place, "Stop double charges", "--kind", "bugfix", "--why", "The bank retries too");
    place.commit({ "a.ts": "const idempotent = true;\n" }, "Fix it");
    place.commit({ "b.ts": "const tidy = true;\n" }, "Tidy up");
    expect(
      (await place.gotta("memory", "export", "--release-notes", "v1..HEAD")).stdout.replace(/`\w{7}`/g, "ID"),
    ).toBe(
      "# Changes in v1..HEAD\n\n## Fixes\n\n- Stop double charges (ID)\n  - The bank retries too\n\n## Other changes\n\n- Tidy up (ID)\n",
    );
  });
});
