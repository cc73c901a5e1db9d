import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, cpSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { CLI, Place, team } from "../support/place.js";
import { fakeGithubToken } from "../support/tokens.js";
import { claudeLines, jsonl } from "./support.js";

/** Writes a conversation where Claude Code would keep it. */
function converse(place: Place, id: string, cwd = place.dir, start?: string) {
  const lines = claudeLines(id, cwd, start);
  const path = place.write(`../home/.claude/projects/${cwd.replace(/[^a-zA-Z0-9]/g, "-")}/${id}.jsonl`, "");
  return { ...lines, path, add: (...records: object[]) => appendFileSync(path, jsonl(...records)) };
}

const added = async (place: Place, ...args: string[]) =>
  (await place.json("import", ...args)).items.map((item: { added: { turn?: number } }) => item.added.turn ?? 0);
const hits = async (place: Place, ...words: string[]) => (await place.json("recall", ...words)).total;

describe("import", () => {
  test("a conversation shows in the brief by its title and both its days, and in the views of its agent", async () => {
    const place = Place.repo().with({ GOTTA_SESSION: undefined });
    const talk = converse(place, "one");
    talk.add(talk.user("Rotate the pelican keys"));
    const [{ session }] = (await place.json("import")).items;
    const day = /\d{4}-\d\d-\d\d/.exec((await place.gotta("session", "list")).stdout)?.[0];
    expect((await place.json("brief")).text).toContain(
      `${session}  # 2026-03-02, imported ${day}\n  "Claude Code: Rotate the pelican keys" [RESTRICTED]`,
    );

    await place.gotta("notes", "No pelican here", "--session", session, "--actor", "codex");
    for (const view of ["session timeline", "session manifest", "session graph", "recall keys"]) {
      const total = async (actor: string) =>
        (await place.json(...view.split(" "), "--session", session, "--actor", actor)).total;
      expect([await total("claude"), await total("codex")], view).toEqual([1, view === "session timeline" ? 1 : 0]);
    }
  });

  test("takes this repository's conversations only, redacted and restricted, and then only what is new", async () => {
    const {
      origin,
      clones: [place],
    } = team("ana");
    const token = fakeGithubToken();
    const here = converse(place, "one");
    const elsewhere = converse(place, "two", place.at("../ana-tools").dir);
    elsewhere.add(elsewhere.user("Polish the zeppelin"));
    here.add(here.user(`Rotate ${token} today`), here.use("Bash", { command: "gotta brief" }), here.result("walrus"));
    here.add(here.use("Read", {}), here.use("mcp__gotta__recall", {}), here.result("a heron"));
    const cut = jsonl(here.say("The pelican is rotated"));
    appendFileSync(here.path, cut.slice(0, 60));

    expect([await added(place, "--dry-run"), place.refs()]).toEqual([[5], ""]);
    const first = await place.gotta("import", "--json");
    expect([JSON.parse(first.stdout).items.length, first.receipt]).toEqual([1, { redactions: 1 }]);
    const refs = place.refs();
    expect([await added(place), await added(place, here.path), place.refs()]).toEqual([[], [0], refs]);
    expect(place.allObjects()).not.toMatch(new RegExp(`${token}|zeppelin|walrus`));

    appendFileSync(here.path, cut.slice(60));
    expect(await added(place)).toEqual([1]);
    const [{ session }] = JSON.parse(first.stdout).items;
    const { items } = await place.json("session", "manifest", "--session", session);
    expect(items).toMatchObject(
      Array(2).fill({ visibility: "restricted", provider: "claude-code", actor: "claude.transcript" }),
    );
    expect((await place.gotta("read", "transcript:claude-code:one")).stdout).toMatch(/Rotate .*REDACTED.*pelican/s);
    expect([await hits(place, "pelican", "--tool", "claude"), await hits(place, "pelican", "--tool", "codex")]).toEqual(
      [1, 0],
    );
    expect([
      await hits(place, "pelican", "--until", "2026-03-03"),
      await hits(place, "pelican", "--since", "2026-03-03"),
    ]).toEqual([1, 0]);
    expect((await place.run(["push", "origin", "--session", session])).stderr).toContain("[restricted]");

    await place.gotta("remember", "Rotate monthly", "--session", `${session}/claude`);
    expect((await place.json("push", "origin", "--session", session, "--skip-restricted")).pushed).toMatchObject([
      { ref: `${session}/claude`, status: "pushed" },
      { ref: `${session}/claude.transcript`, status: "withheld" },
    ]);
    expect(origin.allObjects()).not.toContain("pelican");
  });

  test("goes to the named session, else the bound one, else that of the agent's own commands", async () => {
    const place = Place.repo();
    const talks = ["named", "bound", "free"].map((id) => converse(place, id));
    for (const talk of talks) talk.add(talk.user("Hello"));
    const own = (await place.with({ CLAUDE_CODE_SESSION_ID: "free" }).json("session", "show")).session;
    await place.with({ CLAUDE_CODE_SESSION_ID: "bound" }).gotta("session", "bind", "review/scout");
    await place.gotta("import", talks[0].path, "--session", "archive");
    for (const talk of talks) talk.add(talk.say("Hi"));
    expect(await added(place)).toEqual([2, 2, 1]);
    expect(place.git("for-each-ref", "--format=%(refname:lstrip=3)", "refs/gotta/").split("\n")).toEqual([
      "archive/claude.transcript",
      `${own}/claude.transcript`,
      "review/scout",
      "review/scout.transcript",
    ]);
  });

  test("what was forgotten or deleted does not come back, and two imports at once store one copy", async () => {
    const place = Place.repo();
    const [talk, other] = [converse(place, "one"), converse(place, "two")];
    talk.add(talk.user("The door code is in the marzipan"));
    other.add(other.user("Count the walruses"));
    expect((await Promise.all([added(place), added(place)])).sort()).toEqual([[], [1, 1]]);
    await place.gotta("forget", "transcript:claude-code:one", "--yes");
    const { session } = (await place.json("recall", "walruses")).items[0];
    await place.gotta("session", "delete", session, "--yes");

    talk.add(talk.say("Noted"));
    place.write(".git/gotta/transcripts.json", "damaged");
    expect([await added(place), await added(place, talk.path, "--session", "copy")]).toEqual([[1, 0], [1]]);
    await place.gotta("gc");
    expect([await hits(place, "marzipan"), await hits(place, "walruses")]).toEqual([0, 0]);
    expect(await added(place, other.path)).toEqual([1]);
  });

  test("a file of another kind is named in an error, and the others are still imported", async () => {
    const place = Place.repo();
    const talk = converse(place, "one");
    talk.add(talk.user("Hello"));
    appendFileSync(talk.path, '}{ broken\n{"type":"us');
    const others = {
      "a.json": '{"name":"x"}',
      "b.jsonl": '{"level":1}\n{"level":2}\n',
      "c.png": "\x89PNG\0\0\0",
      d: "",
    };
    for (const [name, text] of Object.entries(others)) place.write(name, text);
    const { status, stdout, stderr } = await place.run(["import", ...Object.keys(others), "absent", talk.path]);
    expect([status, stderr.match(/\[[a-z-]+\]$/gm)]).toEqual([
      1,
      [...Array(4).fill("[unknown-format]"), "[unreadable-file]"],
    ]);
    expect(stderr).toMatch(/skipped 1 malformed record.*ends in the middle of a record/s);
    expect(stdout).toContain("1 turn,");
    expect((await place.run(["import", talk.path, "--tool", "codex"])).stderr).toContain(
      "is from Claude Code, not Codex",
    );
  });

  test("a folder gives its decisions and its transcripts, but none that a link leads out to", async () => {
    const place = Place.repo();
    place.write("docs/adr/0001-queues.md", "# 1. Use queues\n\n## Status\n\nAccepted\n\n## Decision\n\nWe do.\n");
    const talk = (id: string) => jsonl(claudeLines(id, place.dir).user("Hello"));
    place.write("chats/one.jsonl", talk("one"));
    symlinkSync(place.write("../private.jsonl", talk("two")), place.path("chats/two.jsonl"));
    const { stdout, stderr } = await place.gotta("import", ".", "--json");
    expect(JSON.parse(stdout).items).toMatchObject([{ kind: "decisions" }, { locator: "transcript:claude-code:one" }]);
    expect(stderr).toContain("two.jsonl: it leads out");
  });

  test("an Aider reply waits until something follows it or it is old, and is stored once", async () => {
    const place = Place.repo();
    const opening = "\n# aider chat started at 2026-05-04 09:00:00\n\n> Aider v0.86.1  \n\n#### Cap it  \n\nFirst\n\n";
    const path = place.write(".aider.chat.history.md", opening);
    expect((await place.gotta("import", path)).stderr).toContain("ends in a reply that may go on");
    appendFileSync(path, "Second\n\n> Tokens: 1k sent  \n\n#### Again  \n\nThird");
    expect(await added(place)).toEqual([2]);
    const skew = place.write("../later.cjs", "const now = Date.now; Date.now = () => now() + 2 * 3600e3;");
    expect(await added(place.with({ NODE_OPTIONS: `--require ${JSON.stringify(skew)}` }))).toEqual([1]);
    const { stdout } = await place.gotta("read", "transcript:aider:2026-05-04-09-00-00");
    expect(stdout.match(/First|Second|Third/g)).toEqual(["First", "Second", "Third"]);
  });

  test("a session is listed by its conversation's title, until that is forgotten", async () => {
    const place = Place.repo();
    const talk = converse(place, "one");
    talk.add(talk.user("Polish the zeppelin"));
    await place.gotta("import");
    expect((await place.gotta("session", "list")).stdout).toContain("Claude Code: Polish the zeppelin");
    await place.gotta("forget", "transcript:claude-code:one", "--yes");
    expect((await place.json("session", "list")).items).toMatchObject([{ title: null }]);
  });

  test("--watch follows a conversation that starts later", async () => {
    const place = Place.repo();
    const child = spawn(process.execPath, [CLI, "import", "--watch"], { cwd: place.dir, env: place.env });
    onTestFinished(async () => void (await (child.kill() && once(child, "exit"))));
    let output = "";
    child.stdout.on("data", (chunk) => (output += chunk));
    await vi.waitFor(() => expect(output).toContain("Watching"), 30_000);
    const talk = converse(place, "one");
    talk.add(talk.user("Feed the capybara"));
    await vi.waitFor(() => expect(output).toContain("1 turn  Claude Code: Feed the capybara"), 30_000);
    expect(await hits(place, "capybara")).toBe(1);
  });

  const samples = fileURLToPath(new URL("../../../shared/transcripts/", import.meta.url));
  test("every phrase of the public samples is recalled, and a second import adds no commit", async ({ skip }) => {
    if (!existsSync(samples)) skip("the public sample transcripts are not on this machine");
    const place = Place.repo();
    cpSync(samples, place.path("../samples"), { recursive: true });
    const expected = JSON.parse(readFileSync(`${samples}expected.json`, "utf8")) as Record<string, string>[];
    await place.gotta("import", ...expected.map(({ file }) => `../samples/${file}`));
    for (const { phrase, tool } of expected)
      expect(await place.json("recall", `"${phrase}"`, "--tool", tool), phrase).toMatchObject({
        total: 1,
        match: "all",
      });
    await place.gotta("import", "../samples");
    const refs = place.refs();
    await place.gotta("import", "../samples");
    expect(place.refs()).toBe(refs);
  });
});

describe("why", () => {
  const at = (place: Place, time: string) => place.with({ GIT_AUTHOR_DATE: `2026-03-${time}:00Z` });

  test("quotes the turns behind a line, for the next commit that changed the file and no other", async () => {
    const {
      clones: [ana, ben],
    } = team("ana", "ben");
    at(ana, "01T09:00").commit({ "src/retry.ts": "before\n", "notes.md": "one\n" });
    const talk = converse(ana, "one");
    const edit = (file: string, text: string) => talk.use("Edit", { file_path: ana.path(file), new_string: text });
    talk.add(talk.user("Cards are locked after five retries, so bring the number down"), talk.say("Two or three?"));
    await ana.gotta("import");
    talk.add(talk.user("Three"), talk.say("The bank allows four."), edit("src/retry.ts", "const tries = 3;"));
    talk.add(talk.say("It stops at three now."), talk.user("Now please add a pause between the tries as well"));
    talk.add(edit("src/retry.ts", "const pause = 9;"), edit("notes.md", "never committed"));
    const commit = at(ana, "02T10:30").commit({ "src/retry.ts": "before\nconst tries = 3;\nconst pause = 9;\n" });
    appendFileSync(ana.path("src/retry.ts"), "after\n");
    at(ana, "02T11:00").commit({});
    at(ana, "20T11:00").commit({ "notes.md": "two\n" });
    const [{ session }] = (await ana.json("import")).items;
    ana.git("push", "-q", "origin", "main");
    await ana.gotta("push", "origin", "--session", session, "--include-restricted");
    ben.git("pull", "-q", "origin", "main");
    await ben.gotta("pull");

    const behind = async (target: string) =>
      (await ben.json("why", target)).items.flatMap((story: { conversations: object[] }) => story.conversations);
    const [told] = await behind("src/retry.ts:2");
    expect(told).toMatchObject({ basis: "edits", inferred: true, tool: "claude-code", files: ["src/retry.ts"] });
    expect(told.quotes.map(({ text }: { text: string }) => text)).toEqual([
      "Cards are locked after five retries, so bring the number down",
      "Three",
      "The bank allows four.",
      "It stops at three now.",
    ]);
    expect((await behind("src/retry.ts:3"))[0].quotes).toMatchObject([{ text: expect.stringContaining("a pause") }]);
    for (const target of ["src/retry.ts:1", "src/retry.ts:4", "notes.md"]) expect(await behind(target)).toEqual([]);
    expect((await ben.gotta("why", commit)).stdout).toMatch(/inferred from the files that it edited.*"Three"/s);
    expect((await ben.gotta("why", commit, "--output", "markdown")).stdout).not.toContain("Cards");
    expect((await ben.gotta("blame", "src/retry.ts")).stdout).toContain("(1 conversation, inferred)");
    expect((await ben.json("why", told.artifactLocator)).items).toMatchObject([{ commit }]);
    expect(await hits(ben, "bank", "--path", "src")).toBe(1);
  });

  test("a commit that a conversation made is tied to it, but not a refused edit, or another repository's file", async () => {
    const place = Place.repo();
    const [made, unrelated] = ["a.txt", "b.txt"].map((name) => at(place, "02T10:30").commit({ [name]: "x\n" }));
    const talk = converse(place, "one");
    talk.add(
      talk.user("Commit it"),
      talk.use("Bash", { command: "git commit" }),
      talk.result(`[main ${made.slice(0, 7)}] x`),
    );
    const other = converse(place, "two", place.at("../other").dir);
    other.add(other.use("Write", { file_path: "b.txt" }));
    const use = (id: string, file: string) => ({ type: "tool_use", id, name: "Edit", input: { file_path: file } });
    talk.add({ ...talk.say(""), message: { content: [use("refused", "b.txt"), use("made", "c.txt")] } });
    talk.add(talk.user([{ type: "tool_result", tool_use_id: "made" }]));
    talk.add(talk.user([{ type: "tool_result", tool_use_id: "refused", is_error: true, content: "No" }]));
    await place.gotta("import", talk.path, other.path);
    expect(await hits(place, "commit", "--path", "c.txt")).toBe(1);
    expect((await place.json("why", made)).items[0].conversations).toMatchObject([
      { basis: "commit-id", quotes: [{ text: "Commit it" }] },
    ]);
    expect((await place.json("why", unrelated)).silence).toBe("not-linked");
  });
});
