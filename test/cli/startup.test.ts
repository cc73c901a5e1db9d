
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
