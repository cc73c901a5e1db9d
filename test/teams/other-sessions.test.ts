import { describe, expect, test } from "vitest";
import { team } from "../support/place.js";

describe.concurrent("a push from one session", () => {
  test("names the others that explain this branch's commits, and sends them only with --linked", async () => {
    const { origin, clones } = team("ana", "ben");
    const [ana, ben] = clones.map((clone) => clone.with({ GOTTA_SESSION: undefined }));
    const inSession = (name: string) => ana.with({ GOTTA_SESSION: name });
    const decide = async (name: string) => {
      await inSession(name).gotta("remember", `decided in ${name}`);
      await inSession(name).gotta("link", ana.commit({ [`${name}.ts`]: `export const ${name} = 1;\n` }));
    };
    await decide("agent");
    ana.git("checkout", "-qb", "experiment");
    await decide("unmerged");
    ana.git("checkout", "-q", "main");
    await inSession("private").gotta("notes", "for nobody");
    const sessions = () => origin.git("for-each-ref", "--format=%(refname:strip=3)", "refs/gotta").split("\n");

    expect((await inSession("mine").run(["push", "origin"])).stderr).toContain("gotta push origin --linked");
    await inSession("mine").gotta("notes", "hello");
    const { stdout } = await inSession("mine").gotta("push", "origin");
    expect(stdout).toMatch(/lacks the reasons.*\n {2}agent +1 commit\n.*gotta push origin --linked\n$/);
    expect((await inSession("mine").json("push", "--dry-run")).unsent).toEqual([{ session: "agent", commits: 1 }]);
    expect(sessions()).toEqual(["mine/ana"]);

    ana.git("push", "-q", "origin", "main");
    expect(await inSession("empty").json("push", "--linked")).toMatchObject({ ok: true, unsent: [] });
    expect(sessions()).toEqual(["agent/ana", "mine/ana"]);
    expect((await inSession("mine").gotta("push")).stdout).toBe("Nothing new; in step with origin.\n");
    ben.git("pull", "-q", "origin", "main");
    await ben.gotta("pull");
    expect((await ben.gotta("why", "agent.ts:1")).stdout).toContain("decided in agent");
  });

  test("takes off the remote what was forgotten in another, and a forget says what never got there", async () => {
    const { origin, clones } = team("ana");
    const [ana] = clones;
    const other = ana.with({ GOTTA_SESSION: "other" });
    await ana.gotta("notes", "the word is zebra99");
    await ana.gotta("push", "origin");
    await ana.gotta("notes", "the word is lion99");
    expect((await other.gotta("forget", "--containing", "lion99")).stdout).toContain("did not have it");
    expect((await other.gotta("forget", "--containing", "zebra99", "--yes")).stdout).toContain("takes it off");
    await other.gotta("notes", "unrelated");
    await other.gotta("push");
    origin.git("gc", "-q", "--prune=now");
    expect(origin.allObjects()).not.toContain("zebra99");
  });
});
