import { rmSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { SCHEMA_VERSION } from "../../src/catalog/schema.js";
import { Place } from "../support/place.js";

const session = () => Place.repo().with({ GOTTA_SESSION: "review" });
const INDEX = `.git/gotta/cache/index-${SCHEMA_VERSION}.db`;

async function found(place: Place, ...args: string[]): Promise<string[]> {
  return (await place.json("session", "scan", ...args)).items.map((hit) =>
    (hit.artifactLocator ?? hit.locator).replace(/^artifact:|@.*/g, "").replace(/^record:.*/, hit.kind),
  );
}

describe.concurrent("scan and manifest", () => {
  let place: Place;
  beforeAll(async () => {
    place = session();
    await place.save("passing", `${"Nothing of note here.\n".repeat(60)}A retry is mentioned, and later a budget.\n`);
    await place.save("policy", "# Policy\nThe retry budget is three.\nRetries spend the budget.\n");
    await place.save("code", "const maxRetryCount = a[0] * 100%;\nÉCOLE_normale\n", "--actor", "ben");
    await place.save("japanese", "再試行の予算は三回です。\n");
    await place.gotta("todo", "append", "ask about the budget");
  });

  test("ranks whole words in any inflection, with snippets whose lines read back", async () => {
    const { items } = await place.json("session", "scan", "retry", "budget");
    expect(items.map((hit) => hit.locator)).toEqual(["stdin:policy", "stdin:passing"]);
    expect(items[0].snippets).toEqual([
      [
        {
          line: 2,
          text: "The retry budget is three.",
          matches: [
            [4, 9],
            [10, 16],
          ],
        },
        {
          line: 3,
          text: "Retries spend the budget.",
          matches: [
            [0, 7],
            [18, 24],
          ],
        },
      ],
    ]);
    const [[line]] = items[1].snippets;
    expect((await place.gotta("read", items[1].artifactLocator, "--lines", String(line.line))).stdout).toBe(
      `${line.text}\n`,
    );
  });

  test.each([
    [["etryCoun", "--match", "literal"], ["code"]],
    [["etrycoun"], ["code"]],
    [["予算"], ["japanese"]],
    [["予", "--match", "literal"], ["japanese"]],
    [["école_N", "--match", "literal"], ["code"]],
    [["[0] * 100%", "--match", "literal"], ["code"]],
    [["r_try", "--match", "literal"], []],
    [["Retries", "--case-sensitive"], ["policy"]],
    [["max\\w+count", "--match", "regex"], ["code"]],
    [["^retries", "--match", "regex", "--case-sensitive"], []],
    [['"retry budget"'], ["policy"]],
    [['NEAR(a b) OR "* title:'], []],
    [["budget", "--kind", "todo"], ["todo"]],
    [["budget", "--locator", "pol.cy"], ["policy"]],
    [["retry", "--match", "literal", "--actor", "ben"], ["code"]],
  ])("scan %j finds %j", async (args, names) => {
    expect(await found(place, ...args)).toEqual(names);
  });

  test("opens a journal hit by its locator", async () => {
    const [{ locator }] = (await place.json("session", "scan", "ask")).items;
    expect((await place.gotta("read", locator)).stdout).toMatch(/^todo by ana at .*\n\nask about the budget\n$/);
  });

  test("refuses a broken pattern, and stops one that backtracks without end", async () => {
    expect(await place.run(["session", "scan", "(", "--match", "regex"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("[bad-pattern]"),
    });
    expect((await place.run(["session", "scan", "([\\s\\S]*)*!!", "--match", "regex"])).stderr).toContain(
      "[slow-pattern]",
    );
  });

  test("the manifest lists newest first, with tallies, filters and pages", async () => {
    const names = async (...args: string[]) =>
      (await place.json("session", "manifest", ...args)).items.map((row) => row.name);
    expect(await place.json("session", "manifest")).toMatchObject({
      total: 4,
      providers: [{ name: "stdin", count: 4 }],
      actors: [
        { name: "ana", count: 3 },
        { name: "ben", count: 1 },
      ],
    });
    expect(await names("--limit", "2", "--offset", "1")).toEqual(["code", "policy"]);
    expect(await names("--filter", "^artifact:P")).toEqual(["policy", "passing"]);
    expect(await names("--actor", "ben")).toEqual(["code"]);
    expect(await names("--plugin", "jira")).toEqual([]);
  });

  test("covers other sessions only when asked", async () => {
    const other = place.with({ GOTTA_SESSION: "other" });
    expect((await other.gotta("session", "scan", "予算")).stdout).toContain("--all-sessions");
    expect(await found(other, "予算", "--all-sessions")).toEqual(["japanese"]);
  });
});

describe.concurrent("the index", () => {
  test("follows new writes, and refs that plain git moves back or deletes", async () => {
    const [place, ref] = [session(), "refs/gotta/sessions/review/ana"];
    await place.save("one", "shared word");
    expect(await found(place, "shared")).toEqual(["one"]);
    await place.save("two", "shared term");
    expect(await found(place, "shared")).toEqual(["two", "one"]);
    place.git("update-ref", ref, `${ref}~`);
    expect(await found(place, "shared")).toEqual(["one"]);
    place.git("update-ref", "-d", ref);
    expect(await found(place, "shared")).toEqual([]);
  });

  test("is built again when it is deleted or damaged, and writes never need it", async () => {
    const place = session();
    await place.save("one", "shared word");
    await found(place, "shared");
    writeFileSync(place.path(INDEX), "not a database ".repeat(500));
    expect((await place.gotta("notes", "shared note")).stderr).toBe("");
    expect(await place.gotta("session", "scan", "shared")).toMatchObject({
      stderr: "",
      stdout: expect.stringContaining("2 hits"),
    });
    rmSync(place.path(INDEX));
    expect(await found(place, "shared")).toHaveLength(2);
  });

  test("gives whole answers to readers that build it at once", async () => {
    const place = session();
    await place.run(["notes", "extend"], Array.from({ length: 500 }, (_, index) => `shared ${index}`).join("\n"));
    const results = await Promise.all(
      Array.from({ length: 6 }, () => place.gotta("session", "scan", "shared", "--limit", "1")),
    );
    for (const result of results)
      expect(result).toMatchObject({ stderr: "", stdout: expect.stringContaining("500 hits") });
  });
});
