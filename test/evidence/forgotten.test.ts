import { expect, test } from "vitest";
import { Place } from "../support/place.js";
import { claudeLines, jsonl } from "../transcripts/support.js";

test("reading what was forgotten says so, and advises a pull only for what may be elsewhere", async () => {
  const place = Place.repo();
  const { artifactLocator, contentLocator } = await place.save("plan", "Sell the zeppelin");
  const [{ id }] = (await place.json("remember", "Keep the hangar")).items;
  await place.gotta("import", place.write("../one.jsonl", jsonl(claudeLines("one", place.dir).user("Hello"))));
  const targets = [artifactLocator, `record:${id}`, "transcript:claude-code:one"];
  await place.gotta("forget", ...targets, "--yes");

  const failure = async (target: string) => (await place.run(["read", target])).stderr;
  for (const target of [...targets, contentLocator]) {
    const said = await failure(target);
    expect(said).toMatch(/ was forgotten on \d{4}-.*\[unknown-locator\]/);
    expect(said).not.toContain("gotta pull");
  }
  expect(await failure("artifact:plan")).toMatch(/gotta pull.*may have been forgotten/s);
  expect(await failure("content:0123456789ab")).toMatch(/matches nothing.*gotta pull\.\n$/s);
});
