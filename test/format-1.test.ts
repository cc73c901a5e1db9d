// The fixture stands for what users have stored. When this fails, mend the code; scripts/fixture.ts tells its story.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { sha256 } from "../src/gitstore/names.js";
import { Place } from "./support/place.js";

const BUNDLE = fileURLToPath(new URL("./fixtures/format-1.bundle", import.meta.url));
const AUTHOR = "refs/gotta/sessions/retries/author";

type Fields = Record<string, unknown>;

function opened(backend = "git"): Place {
  const place = Place.repo().as("author").with({ GOTTA_SESSION: "retries", GOTTA_GIT_BACKEND: backend });
  place.git("pull", "-q", BUNDLE, "main");
  place.git("fetch", "-q", BUNDLE, "refs/gotta/*:refs/gotta/*", "refs/stale/*:refs/stale/*");
  return place;
}

const textsOf = (items: Fields[]): unknown[] => items.map(({ text }) => text);
const named = (items: Fields[], key: string) => Object.fromEntries(items.map((item) => [item[key], item]));

it("holds every type and field that the format's page names, and no other", () => {
  const place = opened();
  const refs = place.git("for-each-ref", "--format=%(refname)", "refs/gotta").split("\n");
  const stored = new Set<string>();
  for (const line of place.git("grep", "-e", "", ...refs, "--", "state").split("\n")) {
    const [, stream, json = ""] = /:state\/(\w+)\/\d+\.jsonl:(.*)/.exec(line) ?? [];
    const { id, clock, time, author, type, ...fields } = JSON.parse(json);
    stored.add(`stream ${stream}`).add(type);
    for (const [field, value] of Object.entries(fields)) {
      stored.add(`${type}.${field}`);
      // What a provider puts in `details` is its own.
      for (const part of field === "details" ? [] : [value].flat())
        if (part && typeof part === "object")
          for (const key of Object.keys(part)) stored.add(`${type}.${field}.${key}`);
    }
  }

  const names = (text = ""): string[] => [...text.matchAll(/`([\w-]+)`/g)].map((match) => match[1] as string);
  const table = /^\| Stream \|.*\n.*\n((?:\|.*\n)+)/m.exec(readFileSync("docs/format.md", "utf8"))?.[1] ?? "";
  const documented = new Set<string>();
  for (const [, streams, types, fields = ""] of table.split("\n").map((row) => row.split("|"))) {
    for (const stream of names(streams)) documented.add(`stream ${stream}`);
    for (const type of names(types)) {
      documented.add(type);
      for (const [, field = "", inside] of fields.matchAll(/`(\w+)`(?: \((.*?)\))?/g)) {
        documented.add(`${type}.${field}`);
        const areValues = /^(?:status|result|outcome|reason|command)$/.test(field);
        for (const key of areValues ? [] : names(inside)) documented.add(`${type}.${field}.${key}`);
      }
    }
  }
  expect([...stored].sort()).toEqual([...documented].sort());
});

describe.each(["git", "js"])("with the %s back end", (backend) => {
  it("reads the journals, the charter and the actors", async () => {
    const place = opened(backend);
    expect(await place.texts("notes")).toEqual([
      "The storm starts in the worker: Grüße, 再試行",
      "Written on the laptop",
    ]);
    expect(await place.texts("logs")).toEqual([
      "Read the limits",
      expect.stringContaining("failed (bad-response)"),
      "polish file:guide.md: written; stand-in, 120 tokens in and 30 out",
    ]);
    expect((await place.json("oops", "show")).items).toMatchObject([
      {
        ...{ text: "Staging keeps an hour of logs", severity: "high", kind: "docs", surface: "grafana" },
        ...{ command: "tail app.log", affordance: "a longer window", workaround: "ask production" },
        ...{ reproducibility: "reliable", resolutionState: "open" },
      },
    ]);
    expect((await place.json("todo", "show", "--status", "all", "--actor", "author")).items).toMatchObject([
      { text: "read the backoff", section: "Worker", status: "done" },
      { text: "find the ticket", status: "done" },
      { text: "write to the bank", status: "open" },
    ]);
    expect(textsOf((await place.json("todo", "show", "--status", "dropped")).items)).toEqual(["add jitter"]);
    const goal = await place.json("goal", "show", "--actor", "author");
    expect([goal.concurrent, textsOf(goal.versions)]).toEqual([true, ["Ask the bank", "Measure the limit"]]);
    expect((await place.json("want", "show")).text).toBe("No locked accounts");
    expect((await place.json("session", "list")).items).toMatchObject([
      { session: "retries", tags: ["payments"], summary: "Retries locked accounts" },
      { session: "earlier", goal: "Read the old ticket" },
    ]);
    expect((await place.json("actor", "status")).items).toMatchObject([
      {
        ...{ actor: "finisher", state: "signed-off", summary: "Checked against the ticket", exitStatus: 0 },
        ...{ want: "The want of finisher", command: "echo 'Checked the worker'", branch: "actor/retries/finisher" },
        output: "artifact:finisher-output@fee638cd9f9e",
      },
      { actor: "crasher", state: "failed", summary: "It was killed", signal: "SIGTERM" },
    ]);
  });

  it("reads the evidence and the memories", async () => {
    const place = opened(backend);
    const read = (...args: string[]) => place.gotta("read", ...args);
    const artifacts = named((await place.json("session", "manifest", "--all")).items, "name");
    expect(artifacts).toMatchObject({
      limits: {
        ...{ provider: "web", title: "Bank API limits", mediaType: "text/html", bytes: 269, visibility: "unknown" },
        ...{ sourceCreatedAt: "2026-01-05T09:00:00.000Z", sourceUpdatedAt: "2026-02-06T10:00:00.000Z" },
      },
      errors: { via: [sha256((await read("artifact:limits", "--raw")).bytes)] },
      login: { withheld: true, redactions: 1 },
      "menu.txt": { visibility: "restricted" },
      "claude-ce7611e7-1": { artifactKind: "transcript", details: { part: 1, turns: 6 } },
    });
    expect((await read("artifact:menu.txt")).stdout).toBe("Café crème\n");
    expect((await read("artifact:menu.txt", "--raw")).bytes).toEqual(Buffer.from("Café crème\n", "latin1"));
    expect((await read("transcript:claude-code:talk")).stdout).toMatch(
      /at the timeout.*How long.*timeout\.ts.*floods/s,
    );
    // The name and the digest that it had before it was imported and redacted.
    expect((await read("artifact:old notes.txt@c38fb06c")).stdout).toMatch(/^Log in with \[REDACTED/);

    const memories = named((await place.json("memory", "list", "--all")).items, "text");
    const idOf = (text: string): unknown => memories[text]?.id;
    expect(memories).toMatchObject({
      "Cap retries at 3": {
        ...{ kind: "decision", why: "one attempt to spare", confidence: "high", tags: ["retries"], branch: "main" },
        ...{ dependsOn: [idOf("The bank locks after 4")], related: [idOf("A lock lasts a day")] },
        rejected: [{ option: "5 with jitter", reason: "still locks" }],
        cites: [{ state: "stored", title: "Bank API limits" }],
        files: [{ path: "retry.ts", blob: place.git("rev-parse", "main:retry.ts") }],
        commit: place.git("rev-parse", "main~2"),
      },
      "Floods come from attempt four": {
        model: "stand-in",
        cites: [{ quote: "A fourth attempt floods the gateway." }],
      },
      "Queue the charges": { details: [{ label: "Impact", text: "Charges take longer." }] },
    });
    const supersededBy = [idOf("Cap retries at 3")];
    expect(named((await place.json("memory", "list", "--status", "superseded")).items, "text")).toMatchObject({
      "Cap retries at 4": { supersededBy },
      "Retry for ever": { supersededBy, supersededBecause: "it locks" },
    });
  });

  it("appends, and merges a stale clone without bringing back what was forgotten", async () => {
    const place = opened(backend);
    await place.gotta("goal", "rewrite", "Ship the cap");
    expect(place.git("show", `${AUTHOR}:GOAL.md`)).toBe("Ship the cap");
    expect(place.git("rev-list", "--merges", "--count", AUTHOR)).toBe("1");
    expect(place.git("grep", "-h", "door code", "refs/stale/retries/author")).toBe("The door code is 4711.");

    // As a plain git fetch leaves it.
    place.git("remote", "add", "origin", "../stale");
    place.git("update-ref", "refs/gotta-remotes/origin/retries/author", "refs/stale/retries/author");
    await place.gotta("notes", "append", "Written today");
    expect((await place.texts("notes")).slice(1)).toEqual([
      "Written in a stale clone",
      "Written on the laptop",
      "Written today",
    ]);
    expect(place.git("log", "-p", "--text", AUTHOR)).not.toMatch(/door code|to take back/);
    expect((await place.gotta("read", "artifact:kept.txt")).stdout).toBe("Forgotten, and stored again.\n");
    const again = await place.run(["read", "-", "--save-as", "deploy.log"], "The door code is 4711.\n");
    expect(again.stderr).toContain("[forgotten]");
  });
});

it("follows the links to the commits, and does not import again", async () => {
  const place = opened();
  const why = async (target: string) => (await place.json("why", target)).items[0];
  const capped = await why("retry.ts:1");
  expect(capped.memories[0]).toMatchObject({ text: "Cap retries at 3", basis: "rewritten", inferred: false });
  expect(JSON.stringify(capped)).not.toMatch(/A lock lasts a day|artifact:errors/);
  expect((await why(place.git("rev-parse", "main~2")))?.memories ?? []).toEqual([]);
  expect(await why("timeout.ts:1")).toMatchObject({
    evidence: [{ title: "Login", basis: "recorded" }, { locator: "stdin:menu.txt" }],
    conversations: [{ locator: "transcript:claude-code:talk", basis: "commit-id" }],
  });

  // Only the hashes in the link can tell that this is the same change.
  place.git("checkout", "-qb", "elsewhere", "main~2");
  place.commit({ "retry.ts": "export const RETRIES = 3;\n" }, "Squashed");
  expect((await why("retry.ts:1")).memories[0]).toMatchObject({ text: "Cap retries at 3", inferred: true });

  const before = place.refs();
  const message = { content: "How long should a charge wait?" };
  place.write("../talk.jsonl", `${JSON.stringify({ type: "user", uuid: "u2", sessionId: "talk", message })}\n`);
  await place.gotta("import", "../talk.jsonl", "--session", "retries");
  expect(place.refs()).toBe(before);
});
