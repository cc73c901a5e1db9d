import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Place } from "../support/place.js";

/** A command's code cache holds the source of every chunk that it ran. */
function cacheOf(place: Place, command: string): string {
  const folder = place.path("../home/.cache/gotta/code");
  return `${folder}/${readdirSync(folder).find((name) => name.endsWith(`-${command}`))}`;
}

test("notes append loads no provider and no HTTP client", async () => {
  const place = Place.repo().with({ XDG_CACHE_HOME: undefined, TEST_COLD: "1" });
  await place.gotta("notes", "append", "one");
  await place.gotta("github", "--help");
  const [notes, github] = ["notes", "github"].map((command) => readFileSync(cacheOf(place, command), "latin1"));
  const marks = ["x-github-api-version", "login-expired", "code_challenge"];
  expect(marks.filter((mark) => github.includes(mark))).toEqual(marks);
  expect([...marks, "llhttp"].filter((mark) => notes.includes(mark))).toEqual([]);
});

test("a code cache that was cut short is made again", async () => {
  const place = Place.repo().with({ XDG_CACHE_HOME: undefined, TEST_COLD: "1" });
  await place.gotta("notes", "append", "one");
  const whole = readFileSync(cacheOf(place, "notes"));
  for (const length of [0, 20, whole.length - 100]) {
    writeFileSync(cacheOf(place, "notes"), whole.subarray(0, length));
    await place.gotta("notes", "append", "more");
  }
  expect(await place.texts("notes")).toHaveLength(4);
});

test("what only the first search needed moves out of the cache that every search reads", async () => {
  const place = Place.repo().with({ XDG_CACHE_HOME: undefined, TEST_COLD: "1" });
  await place.gotta("notes", "append", "the retry budget");
  const indexes = (suffix = "") => readFileSync(cacheOf(place, "recall") + suffix, "latin1").includes("SAVEPOINT ref");
  await place.gotta("recall", "retry");
  expect(indexes()).toBe(true);
  await place.gotta("recall", "retry");
  expect([indexes(), indexes(".spare")]).toEqual([false, true]);

  await place.gotta("notes", "append", "another retry");
  expect((await place.json("recall", "retry")).total).toBe(2);
  expect((await place.gotta("recall", "retry")).stdout).toContain("another");
  expect(indexes()).toBe(false);
});
