import { describe, expect, test } from "vitest";
import { wroteLine } from "../../src/history/written.js";
import { call } from "../../src/transcripts/turns.js";
import { serve } from "../support/http.js";
import { Place } from "../support/place.js";
import { claudeLines, jsonl } from "../transcripts/support.js";

async function started(): Promise<Place> {
  const place = Place.repo().with({ GOTTA_SESSION: "review" });
  place.commit({ "r.ts": "const cap = 5;\n" }, "Start");
  await place.gotta("init");
  return place;
}
const out = async (place: Place, ...args: string[]) => (await place.gotta(...args)).stdout;
const stored = async (place: Place, ...args: string[]) => (await place.json(...args)).items[0];
const texts = async (place: Place, ...args: string[]) => (await place.json(...args)).items.map(({ text }) => text);

describe("what is in force", () => {
  test("an amended memory stands in for the old one, and a revert is marked until it is undone", async () => {
    const place = await started();
    const old = (await stored(place, "remember", "Cap at 3", "--kind", "constraint")).id;
    const commit = place.commit({ "r.ts": "const cap = 3;\n" }, "Cap");
    const { id } = await stored(place, "memory", "amend", old, "--why", "bank locks");
    expect((await stored(place, "why", "r.ts:1")).memories).toMatchObject([
      { id: old, status: "superseded" },
      { id, basis: "successor", why: "bank locks" },
    ]);
    for (const command of [
      "why r.ts:1",
      "why r.ts --output markdown",
      "why r.ts --only constraints",
      "blame r.ts",
      "memory list --path r.ts",
      "memory export --release-notes HEAD~..HEAD",
    ])
      expect(await out(place, ...command.split(" ")), command).toContain("bank locks");
    expect(await stored(place, "why", `record:${id}`)).toMatchObject({ commit });

    place.git("revert", "--no-edit", "HEAD");
    const revertedBy = place.git("rev-parse", "HEAD").trim();
    expect(await out(place, "why", "r.ts:1")).toContain(`! reverted by ${revertedBy.slice(0, 7)}`);
    expect(await stored(place, "why", commit)).toMatchObject({ revertedBy });
    expect(await out(place, "why", "r.ts", "--only", "constraints")).toContain("its commit was reverted");
    place.git("revert", "--no-edit", "HEAD");
    expect(await out(place, "why", "r.ts")).not.toContain("reverted by");
  });

  test("new text keeps files and tags, --path follows a rename, and lists no other file's conflict", async () => {
    const place = await started();
    place.commit({ "a.ts": "const other = 1;\n", "gone.ts": "x\n" });
    const about = "--kind constraint --file r.ts --file gone.ts --tag net --why old --cite a.ts".split(" ");
    const old = (await stored(place, "remember", "Timeout 10s", ...about)).id;
    place.git("rm", "-q", "gone.ts");
    place.write("r.ts", "const cap = 6;\n");
    expect(await stored(place, "memory", "supersede", old, "Timeout 20s")).toMatchObject({
      ...{ kind: "constraint", tags: ["net"], cites: [], why: null },
      files: [{ path: "r.ts", blob: place.git("hash-object", "r.ts").trim() }],
    });
    const rival = await stored(place, "memory", "supersede", old, "Timeout 30s", "--tag", "slow", "--file", "r.ts");
    expect(rival.tags).toEqual(["slow"]);

    const plain = place.with({ GOTTA_SESSION: "other" });
    plain.git("-c", "core.hooksPath=none", "commit", "-qam", "Change");
    plain.git("mv", "r.ts", "s.ts");
    plain.git("-c", "core.hooksPath=none", "commit", "-qm", "Rename");
    expect(await texts(place, "memory", "list", "--path", "s.ts")).toEqual([
      "Timeout 30s",
      "Timeout 20s",
      "Timeout 10s",
    ]);
    expect((await place.json("recall", "timeout", "--path", "s.ts")).total).toBe(3);
    expect((await place.json("memory", "list", "--path", "s.ts")).conflicts).toHaveLength(1);
    expect((await place.json("memory", "list", "--path", "a.ts")).conflicts).toEqual([]);
  });

  test("an earlier capture is named when cited, and --refresh tells of what is gone or unchecked", async () => {
    let status = 200;
    const { url } = await serve((_, response) => response.writeHead(status).end("four tries"));
    const place = await started();
    expect(await out(place, "remember", "Page", "--cite", url)).not.toContain("as read on");
    expect(await out(place, "remember", "Again", "--cite", url)).toMatch(/It cites artifact:\S+, as read on \d{4}-/);
    const refresh = async () => (await place.run(["memory", "stale", "--refresh"])).stdout;
    status = 403;
    expect(await refresh()).toMatch(/^1 of 1 cited source could not be checked\.[\s\S]*cited by \w{8}, \w{8}/);

    status = 404;
    await place.gotta("remember", "File", "--cite", "r.ts");
    place.git("mv", "r.ts", "s.ts");
    expect(await refresh()).toMatch(/^3 memories deserve[\s\S]*File\n.*gone: file:r\.ts[\s\S]*Page\n.*it answered 404/);
    place.git("-c", "core.hooksPath=none", "commit", "-qm", "Rename");
    expect(await refresh()).toContain("file:r.ts (it was moved to s.ts)");
  });
});

describe("conversations", () => {
  test("one that made a commit keeps it through a rewrite, and says when it did not write the line", async () => {
    const place = Place.repo();
    const then = place.with({ GIT_AUTHOR_DATE: "2026-03-02T10:00:02Z" });
    const base = then.commit({ "base.ts": "base\n" }, "Base");
    const made = then.commit({ "a.ts": "const one = 1;\nconst two = 2;\n" }, "Add a");
    const { user, use, result } = claudeLines("one", place.dir);
    const lines = [
      user("Write it and commit"),
      use("Write", { file_path: place.path("a.ts"), content: "const one = 1;\n" }),
      use("Bash", { command: "git commit -am 'Add a'" }),
      result(`[main ${made.slice(0, 7)}] Add a\n 1 file changed`),
    ];
    await place.gotta("import", place.write("../talk.jsonl", jsonl(...lines)));
    const behind = async (target: string) => (await stored(place, "why", target)).conversations;
    expect(await behind("a.ts:1")).toMatchObject([{ wroteLine: true }]);
    expect(await out(place, "why", "a.ts:2")).toContain("no edit in it wrote this line");

    place.git("commit", "--amend", "-qm", "Reworded");
    expect(await behind("HEAD")).toMatchObject([{ basis: "commit-id", wroteLine: null }]);
    expect(await behind(base)).toEqual([]);
    place.git("commit", "--amend", "-qm", "Add a", "-m", "With a body.");
    place.git("reflog", "expire", "--expire=now", "--all");
    place.git("gc", "-q", "--prune=now");
    expect(() => place.git("cat-file", "-e", made)).toThrow();
    expect(await behind("HEAD")).toMatchObject([{ basis: "commit-id" }]);
    expect(await behind(base)).toEqual([]);
  });

  test.each([
    ["Write", { content: "let a = 'x'\nlet b = 22" }, '  let a = "x";', true],
    ["MultiEdit", { edits: [{ old_string: "", new_string: 'first\n\tsay("hi");' }] }, 'say("hi");', true],
    ["apply_patch", { input: "*** Begin Patch\n*** Add File: a.ts\n+two\n*** End Patch" }, "two", true],
    ["Edit", { old_string: "5", new_string: "3" }, "const cap = 3;", null],
    ["Write", { content: "word ".repeat(1000) }, "const cap = 3;", null],
    ["Write", { content: "one\n" }, "a", false],
    ["Write", { content: "one\n" }, "two", false],
  ])("whether %s wrote a line, case %#", (tool, input, line, expected) => {
    const edits = [call(tool, { file_path: "a.ts", ...input })].map(({ role, text }) => ({ role, text }));
    expect(wroteLine(edits, edits, line)).toBe(expected);
  });
});
