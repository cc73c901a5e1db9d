import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { serve } from "../support/http.js";
import { Place, team } from "../support/place.js";

const SECRET = "quokkaphrase";
const PAGE = `<title>The ${SECRET} plan</title><p>It is ${SECRET}, as agreed.</p>`;
const session = () => Place.repo().with({ GOTTA_SESSION: "review" });

/** Whether anything is left in the clone once git has dropped what nothing reaches. */
function holds(place: Place, text: string): boolean {
  place.git("gc", "-q", "--prune=now");
  const local = readdirSync(place.path(".git/gotta"), { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  return (
    place.allObjects().includes(text) ||
    local.some((entry) => readFileSync(`${entry.parentPath}/${entry.name}`).includes(text))
  );
}

describe.concurrent("forget", () => {
  test("previews, and then removes payload, rendering, title and index entry from every session", async () => {
    const place = session();
    place.git("config", "core.logAllRefUpdates", "always");
    await place.gotta("notes", "stays");
    const { artifactLocator } = await place.save("plan.html", PAGE);
    await place.save("copy.html", `${PAGE}<script>nonce</script>`, "--session", "other");
    expect((await place.json("session", "scan", SECRET, "--all-sessions")).total).toBe(2);

    const before = place.refs();
    expect((await place.gotta("forget", artifactLocator)).stdout).toMatch(
      /^Would forget 2 records[\s\S]*Out of reach[\s\S]*--yes\.\n$/,
    );
    expect([place.refs(), holds(place, SECRET)]).toEqual([before, true]);
    await place.gotta("forget", artifactLocator, "--yes");
    expect(holds(place, SECRET)).toBe(false);
    expect((await place.json("session", "scan", SECRET, "--all-sessions")).total).toBe(0);
    expect((await place.run(["read", artifactLocator])).stderr).toContain("[unknown-locator]");
    expect(await place.texts("notes")).toEqual(["stays"]);
  });

  test("a clone that still has the secret syncs its new note, and cannot bring the secret back", async () => {
    const {
      origin,
      clones: [ana, other],
    } = team("ana", "other");
    const laptop = other.with({ GOTTA_ACTOR: "ana" });
    const { artifactLocator } = await ana.save("plan.html", PAGE);
    await ana.gotta("push", "origin");
    await laptop.gotta("pull");
    await laptop.gotta("session", "scan", SECRET);

    const { stdout } = await ana.gotta("forget", artifactLocator, "--yes");
    expect(holds(ana, SECRET)).toBe(false);
    expect((await ana.gotta("session", "list")).stdout).toContain("origin: ahead");
    expect((await ana.sh(/gotta push .*/.exec(stdout)?.[0] as string)).stdout).toContain("history replaced");

    await laptop.gotta("notes", "written while it had the secret");
    await laptop.save("again.html", PAGE);
    expect((await laptop.gotta("sync", "origin")).stdout).toContain("forgot 2 records, as asked by ana");
    const mirror = origin.clone(origin.dir, "mirror", "--mirror", "--no-local");
    expect(await mirror.texts("notes")).toEqual(["written while it had the secret"]);
    expect([mirror.allObjects().includes(SECRET), holds(laptop, SECRET)]).toEqual([false, false]);
  });

  test("another actor's copy of the same bytes goes too, although it had not been pushed", async () => {
    const {
      origin,
      clones: [ana, ben],
    } = team("ana", "ben");
    const { artifactLocator } = await ana.save("plan", SECRET);
    await ana.gotta("push", "origin");
    await ben.save("plan", SECRET);
    await ben.gotta("notes", "stays");
    await ana.sh(`gotta forget ${artifactLocator} --yes && gotta push`);
    expect((await ben.gotta("sync", "origin")).stdout).toMatch(/review\/ben.*forgot 1 record, as asked by ana/);
    expect(origin.clone(origin.dir, "mirror", "--mirror", "--no-local").allObjects()).not.toContain(SECRET);
    expect([await origin.texts("notes"), holds(ben, SECRET)]).toEqual([["stays"], false]);
    expect((await ben.run(["read", "-", "--actor", "cy"], SECRET)).stderr).toContain("[forgotten]");
  });

  test.each([
    ["a mirror push has copied the fetched refs", "gotta push origin && git push -q --mirror origin"],
    ["sessions are branches", "gotta init --remote origin --branch-prefix gotta && gotta push && git fetch -q"],
  ])("leaves nothing on either side when %s", async (_, share) => {
    const {
      origin,
      clones: [ana],
    } = team("ana");
    await ana.save("plan", SECRET);
    expect((await ana.sh(`${share} && gotta forget plan --yes && gotta push origin`)).status).toBe(0);
    expect([
      origin.clone(origin.dir, "mirror", "--mirror", "--no-local").allObjects().includes(SECRET),
      holds(ana, SECRET),
    ]).toEqual([false, false]);
  });

  test("takes a target as read took it, and any text with --containing", async () => {
    const place = session();
    await place.gotta("read", place.write("my plan.txt", "harmless"), "--save");
    expect((await place.json("forget", "./my plan.txt")).records).toMatchObject([{ summary: "file:my plan.txt" }]);
    await place.save("page.html", `<p>Hello</p><script>${SECRET}</script>`);
    await place.save(`${SECRET}.txt`, "named after it");
    await place.gotta("todo", "append", "rotate", "--section", SECRET, "--session", "other");
    const { stdout } = await place.run(["forget", "--containing", "-", "--yes"], `${SECRET}\n`);
    expect([stdout.split(",")[0], holds(place, SECRET), holds(place, "harmless")]).toEqual([
      "Forgot 3 records",
      false,
      true,
    ]);
  });

  test("a secret in a link takes that capture, and not the same page as read by a clean one", async () => {
    const place = session();
    const { url } = await serve((_, response) => response.end("the limit is 4"));
    await place.gotta("read", `${url}/limits`);
    await place.gotta("read", `${url}/limits?k=${SECRET}`);
    expect((await place.json("forget", "--containing", SECRET, "--yes")).records).toHaveLength(1);
    expect(holds(place, SECRET)).toBe(false);
    expect((await place.gotta("read", `${url}/limits`, "--offline")).stdout).toContain("the limit is 4");
  });

  test("two clones that each forget something else end with neither", async () => {
    const {
      origin,
      clones: [ana, ben],
    } = team("ana", "ben");
    const [first, second] = (await ana.json("notes", "extend", `first ${SECRET}\nsecond ${SECRET}\nthird`)).items;
    await ana.gotta("push", "origin");
    await ben.gotta("pull");
    await ana.gotta("forget", first.id.slice(0, 8), "--yes");
    await ben.gotta("forget", `record:${second.id}`, "--yes");
    for (const clone of [ana, ben, ana]) await clone.gotta("sync", "origin");
    expect(await ana.texts("notes")).toEqual(["third"]);
    expect(origin.clone(origin.dir, "mirror", "--mirror", "--no-local").allObjects()).not.toContain(SECRET);
  });

  test("takes a todo's edits with it, and one version out of a goal's history", async () => {
    const place = session();
    const [todo] = (await place.json("todo", "append", `rotate ${SECRET}`)).items;
    await place.gotta("todo", "edit", todo.id, `revoke ${SECRET}`, "--actor", "ben");
    await place.gotta("goal", "first");
    const middle = await place.json("goal", `use ${SECRET}`);
    await place.gotta("goal", "last");
    await place.gotta("forget", todo.id, middle.id, "--yes");
    expect(holds(place, SECRET)).toBe(false);
    expect(await place.json("goal", "--history")).toMatchObject({
      text: "last",
      concurrent: false,
      versions: [{ text: "first" }, { text: "last" }],
    });
  });

  test("says when other revisions stay, and takes a source for all of them", async () => {
    const place = session();
    const { artifactLocator } = await place.save("plan", `one ${SECRET}`);
    await place.save("plan", `two ${SECRET}`);
    expect((await place.gotta("forget", artifactLocator)).stdout).toContain("To forget all: gotta forget stdin:plan");
    expect((await place.run(["forget", "artifact:plan", "--yes"])).stderr).toContain("[ambiguous-locator]");
    expect((await place.run(["forget", "stdin:plan", "absent", "--yes"])).stderr).toContain("[unknown-locator]");
    expect((await place.json("forget", "stdin:plan", "--yes")).records).toHaveLength(2);
  });

  test("forgotten bytes are stored again only on purpose, and then survive a sync", async () => {
    const {
      clones: [ana, ben],
    } = team("ana", "ben");
    const { artifactLocator } = await ana.save("plan", SECRET);
    await ana.gotta("push", "origin");
    await ben.gotta("pull");
    await ana.gotta("forget", artifactLocator, "--yes");
    expect((await ana.run(["read", "-"], SECRET)).stderr).toMatch(/\[forgotten\]\n.*--save/);
    await ana.save("plan", SECRET, "--save");
    await ben.gotta("notes", "--actor", "ana", "meanwhile");
    for (const clone of [ben, ana, ben]) await clone.gotta("sync", "origin");
    expect((await ben.gotta("read", artifactLocator, "--raw")).stdout).toBe(SECRET);
  });
});

describe.concurrent("session delete and prune", () => {
  test("deleting reaches every clone, and the name can be used again", async () => {
    const {
      clones: [ana, ben],
    } = team("ana", "ben");
    await ana.save("plan", SECRET);
    await ana.gotta("push", "origin");
    await ben.gotta("notes", "extend", Array.from({ length: 600 }, () => SECRET).join("\n"));
    await ben.gotta("sync", "origin");
    expect((await ben.gotta("session", "delete", "review")).stdout).toMatch(
      /^Would delete 1 session.*\n {2}review {2}601 records/,
    );
    await ben.gotta("session", "delete", "review", "--yes");
    expect((await ben.gotta("session", "list")).stdout).toMatch(/review +deleted +origin: ahead/);
    await ben.gotta("push");
    await ana.gotta("pull");
    expect([(await ana.json("session", "list")).total, holds(ana, SECRET)]).toEqual([0, false]);

    await ana.save("plan", SECRET);
    for (const clone of [ana, ben]) await clone.gotta("sync");
    expect((await ben.gotta("read", "artifact:plan")).stdout).toBe(`${SECRET}\n`);
  });

  test("prune takes only sessions that every actor has left, and a remote never learns their names", async () => {
    const {
      origin,
      clones: [ana],
    } = team("ana");
    const skew = ana.write("../skew.cjs", "const now = Date.now; Date.now = () => now() - 100 * 86400e3;");
    const longAgo = ana.with({ NODE_OPTIONS: `--require ${JSON.stringify(skew)}` });
    for (const name of ["old", "review"]) await longAgo.gotta("notes", "--session", name, "long ago");
    await ana.gotta("notes", "--actor", "ben", "today");
    expect(await ana.json("session", "prune", "--older-than", "90d")).toMatchObject({
      deleted: false,
      sessions: [{ session: "old" }],
    });
    expect((await ana.json("session", "list")).total).toBe(2);
    expect((await ana.run(["session", "prune", "--older-than", "90", "--yes"])).status).toBe(2);
    await ana.gotta("session", "prune", "--older-than", "90d", "--yes");
    expect((await ana.json("session", "list")).items).toMatchObject([{ session: "review" }]);
    await ana.gotta("push", "origin", "--all");
    expect(origin.refs()).not.toContain("/old/");
  });
});

test("forget empties a reflog that an earlier setting began", async () => {
  const place = session();
  place.git("config", "core.logAllRefUpdates", "always");
  await place.gotta("notes", SECRET);
  place.git("config", "core.logAllRefUpdates", "true");
  await place.gotta("forget", "--containing", SECRET, "--yes");
  expect(holds(place, SECRET)).toBe(false);
});
