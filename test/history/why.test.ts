import { beforeAll, describe, expect, test } from "vitest";
import { Place, team } from "../support/place.js";

describe.concurrent("why and blame", () => {
  let place: Place;
  let old: string;
  beforeAll(async () => {
    place = Place.repo().with({ GOTTA_SESSION: "review" });
    await place.gotta("init");
    place.commit({ "README.md": "Payments\n" }, "Start");
    const chat = await place.save("chat", "# Salary talk\n", "--restricted");
    old = (
      await place.json(
        "remember",
        "Use <b>five</b> tries, says @ben",
        "--why",
        "it was the default",
        "--rejected",
        "no retries | too brittle",
        "--cite",
        chat.artifactLocator,
      )
    ).items[0].id;
    place.commit({ "lib/retry.ts": "const tries = 5;\nconst delayMs = 250;\n" }, "Add retries");
    await place.gotta(
      "remember",
      "Never retry a decline",
      "--kind",
      "constraint",
      "--why",
      "it locks the card",
      "--file",
      "lib/retry.ts",
    );
    await place.gotta("remember", "Ask payments before changing this", "--kind", "directive", "--file", "lib");
    await place.gotta("session", "bind", "other");
    await place.sh("unset GOTTA_SESSION; git mv lib/retry.ts 'lib/re try é.ts' && git commit -qm Rename");
    await place.gotta("remember", "Use three tries", "--supersedes", old, "--rejected", "five | locks the card");
    place.commit({ "lib/re try é.ts": "const tries = 3;\nconst delayMs = 250;\n" }, "Fewer tries");
    place.commit({ "lib/re try é.ts": "const tries = 3; // tidy\nconst delayMs = 250;\n" }, "Tidy");
    place.write("lib/re try é.ts", "const tries = 3; // tidy\nconst delayMs = 250;\nconst fresh = true;\n");
  });
  const subjects = async (...args: string[]) => (await place.json("why", ...args)).items.map(({ subject }) => subject);

  test("a line shows its commit, the decision, what was rejected, and that it was superseded", async () => {
    const { stdout } = await place.at("lib").gotta("why", "re try é.ts:2");
    expect(stdout).toMatch(/^lib\/re try é\.ts:2 {2}const delayMs = 250;\n\n\w{7} {2}Add retries/);
    expect(stdout).toMatch(
      /superseded by \w{8}\n +why +it was the default\n +rejected +no retries — too brittle\n +cites +artifact:chat@/,
    );
    expect(stdout).toMatch(/Also recorded about this file:[\s\S]*Never retry a decline/);
  });

  test("a line that a later commit only touched leads to the earlier change", async () => {
    expect(await place.json("why", "lib/re try é.ts#L1")).toMatchObject({
      items: [{ subject: "Tidy", memories: [] }],
      earlier: { subject: "Fewer tries" },
    });
  });

  test("takes a file through its renames, a folder, a commit, a range and a file that is gone", async () => {
    expect(await subjects("lib/re try é.ts")).toEqual(["Fewer tries", "Add retries"]);
    expect(await subjects("lib", "--limit", "1", "--offset", "1")).toEqual(["Add retries"]);
    expect(await subjects("HEAD~")).toEqual(["Fewer tries"]);
    expect(await subjects("HEAD~2..HEAD")).toEqual(["Fewer tries"]);
    expect(await subjects("lib/retry.ts")).toEqual(["Add retries"]);
  });

  test("--only lists one aspect of what is in force", async () => {
    const only = async (aspect: string) =>
      (await place.json("why", "lib/re try é.ts", "--only", aspect)).items.map(({ text }) => text);
    expect([await only("constraints"), await only("rejected"), await only("directives")]).toEqual([
      ["Never retry a decline"],
      ["five"],
      ["Ask payments before changing this"],
    ]);
  });

  test("Markdown keeps text as text, and names no restricted evidence", async () => {
    const { stdout } = await place.gotta("why", "HEAD~4..HEAD", "--output", "markdown");
    expect(stdout).toMatch(/### `\w{7}` Add retries[\s\S]*### `\w{7}` Fewer tries/);
    expect(stdout).toContain("~~Use \\<b\\>five\\</b\\> tries, says @&#8203;ben~~");
    expect(stdout).not.toMatch(/Salary|chat/);
    expect((await place.sh(`gotta read ${/content:\w+/.exec(stdout)?.[0]}`)).stdout).toBe("# Salary talk\n");
  });

  test("blame leads each run of lines with its decision", async () => {
    expect((await place.gotta("blame", "lib/re try é.ts")).stdout).toMatch(
      /^\w{7} 1 {3}const tries.*\n +┌ decision \w{8} {2}Use three tries {2}\(in place of \w{8}.*\n\w{7} 2 │ const delayMs.*\nnot yet 3 {3}const fresh/,
    );
  });

  test.each([
    ["lib/re try é.ts:3", 0, /not committed yet/],
    ["README.md:1", 0, /Nothing is linked to that commit.*\n.*gotta link \w{7}/],
    ["README.md:9", 2, /there is no line 9: README.md has 1/],
    ["absent.ts:1", 1, /\[untracked-file\]/],
    ["nonsense", 1, /\[unknown-target\]/],
    ["../elsewhere", 1, /outside this repository/],
  ])("with nothing to show for %s, it says why", async (target, status, message) => {
    const result = await place.run(["why", target]);
    expect([result.status, result.stdout + result.stderr]).toEqual([status, expect.stringMatching(message)]);
  });
});

test("a fresh clone is told to pull, and after a forget the link shows nothing of the evidence", async () => {
  const {
    origin,
    clones: [ana],
  } = team("ana");
  await ana.gotta("init");
  const { artifactLocator } = await ana.save("plan", "# Regretted title\n");
  await ana.gotta("remember", "Follow the plan", "--cite", artifactLocator);
  ana.commit({ "a.txt": "a line that matters\n" });
  await ana.sh("git push -q origin main && gotta push origin");
  const ben = origin.clone(origin.dir, "ben");
  expect((await ben.gotta("why", "a.txt:1")).stdout).toMatch(/no memories, links or trailers at all.\n.*gotta pull/);

  await ana.sh(`gotta forget ${artifactLocator} --yes && gotta push`);
  await ben.gotta("pull");
  const { stdout } = await ben.gotta("why", "a.txt:1");
  expect(stdout).toMatch(/Follow the plan\n +cites +evidence that was forgotten/);
  expect(stdout).not.toMatch(/Regretted|gotta pull/);
});
