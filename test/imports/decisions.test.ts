import { readdirSync, readFileSync, renameSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { dateIn } from "../../src/imports/decisions/dates.js";
import { readPage } from "../../src/imports/decisions/page.js";
import { parseDecision } from "../../src/imports/decisions/parse.js";
import { statusIn } from "../../src/imports/decisions/status.js";
import type { MemoryView } from "../../src/memory/describe.js";
import { Place } from "../support/place.js";
import { fakeGithubToken } from "../support/tokens.js";

function nygard(title: string, status: string, date = "2024-01-05"): string {
  return `# ${title}\n\nDate: ${date}\n\n## Status\n\n${status}\n\n## Context\n\nThe bank locks accounts.\n\n## Decision\n\nWe do so.\n`;
}

const MADR = `---
status: accepted
date: 2024-06-01
decision-makers: [ana, ben]
tags: storage, queues
---
# Where jobs wait

## Context and Problem Statement

Jobs are lost in a restart.

## Considered Options <!-- optional -->

* Redis
* Redis Streams
* A table in Postgres

## Decision Outcome

Chosen option: "Redis Streams", because it acknowledges, unlike Redis.

### Consequences

* Good, because nothing is lost

## Pros and Cons of the Options

### Redis

* Good, because it is there
* Bad, because a popped job
  is gone
* Bad, because it has no groups

### A table in Postgres

\`\`\`sql
# Status
\`\`\`
`;

const parse = (text: string, name = "0001-x.md") => parseDecision(readPage(text), name);

async function memories(repo: Place): Promise<Record<string, MemoryView>> {
  const items: MemoryView[] = (await repo.json("memory", "list", "--all")).items;
  return Object.fromEntries(items.reverse().map((memory) => [memory.text, memory]));
}

test("reads a MADR record", () => {
  expect(parse(MADR)).toMatchObject({
    status: "accepted",
    time: "2024-06-01T12:00:00.000Z",
    author: "ana, ben",
    memory: {
      text: "Where jobs wait",
      why: 'Chosen option: "Redis Streams", because it acknowledges, unlike Redis.\n\nJobs are lost in a restart.',
      impact: "* Good, because nothing is lost",
      tags: ["storage", "queues"],
      rejected: [
        { option: "Redis", reason: "a popped job is gone; it has no groups" },
        { option: "A table in Postgres", reason: null },
      ],
    },
  });
});

test.each([
  ["## Alternatives Considered\n- Cron — drifts\n- **Polling**: too slow", ["Cron|drifts", "Polling|too slow"]],
  ["## Alternatives\n| Option | Cons | Pros |\n|-|-|-|\n| Cron | drifts | simple |", ["Cron|drifts"]],
  ["## Options\n### A. Cron\n**Pros:**\n- simple\n\n**Cons:**\n- drifts\n### B. Timers (chosen)", ["Cron|drifts"]],
  ["## Considered Options\n- Option 1: Cron\n- Option 2: Timers\n## Decision\nWe take option 2.", ["Cron|null"]],
  ["## Considered Options\n- Cron\n- Timers\n## Decision\nUse timers instead of cron.", ["Cron|null"]],
  ["## Considered Options\n- Cron\n- Timers\n## Decision\nThe second is best.", []],
  ["## Alternatives\nNone.", []],
])("finds what was rejected in %j", (body, expected) => {
  const { rejected = [] } = parse(`# Schedule\n\n${body}\n`)?.memory ?? {};
  expect(rejected.map(({ option, reason }) => `${option}|${reason}`)).toEqual(expected);
});

test.each([
  ["* Status: superseded by [ADR-0005](0005-open-api.md)", { status: "superseded", supersededBy: ["0005-open-api"] }],
  ["**Status:** Superceded by ADR-12", { status: "superseded", supersededBy: ["12"] }],
  ["| **Status** | Rejected |\n| **Date** | 3 March 2024 |", { status: "rejected", time: "2024-03-03T12:00:00.000Z" }],
  [
    "- Status: draft\n\n## Links\n\n- Supersedes [old](20200926-old.md)",
    { status: "proposed", supersedes: ["20200926-old"] },
  ],
  ["## Status\n\nAccepted. Partially supersedes ADR-3.", { status: "accepted", supersedes: [], related: ["3"] }],
  ["> **Note:** This ADR has been superseded by ADR-9.\n\nStatus: Accepted", { status: "superseded" }],
  ["Status: Accepted\nSuperseded by: none", { status: "accepted" }],
  ["Status\n------\n\nDeprecated", { status: "deprecated" }],
  ["## Status\n\n[Superseded by ADR-5](0005-x.md)", { status: "superseded", supersededBy: ["0005-x"] }],
  ["| Status | Deciders |\n|-|-|\n| Accepted | Bo, Cy |", { status: "accepted", author: "Bo, Cy", doubts: [] }],
  ["Status:\nDate:\n\nOpen files leak.", { status: "accepted", doubts: [] }],
  ["Status: entschieden", { status: "accepted", doubts: [expect.stringContaining("entschieden")] }],
])("reads the standing in %j", (body, expected) => {
  expect(parse(`# ADR-0007: Use timers\n\n${body}\n`)).toMatchObject({ ...expected, memory: { text: "Use timers" } });
});

test.each([
  "| Status | Date |\n|---|---|\n| Rejected | 2024-08-01 |",
  "**ID** | **Date** | **Status**\n:-: | :-- | --\n7 | 2024-08-01 | ❌ Rejected",
  "| Status | Rejected |\n|---|---|\n| Ticket | PAY-1 |\n| Creation date | 2024-08-01 |",
  "| Status | Rejected | Date | 2024-08-01 |\n|-|-|-|-|",
  "## Metadata\n\n| Field | Value |\n|---|---|\n| **Status:** | Rejected |\n| Date | 2024-08-01 |",
  "## Status\n\n| Date | Note | Status |\n|-|-|-|\n| 2024-08-01 | | Rejected |\n| 2024-07-01 | done | Accepted |",
  "## Status\n\n- **Status:** Rejected\n- **Date:** 2024-08-01",
  "## Status: Rejected\n## Date: 2024-08-01",
  "- 🚦 __Status:__ :x: Rejected\n- 📅 Date: 2024-08-01",
  "<b>Date:</b> 2024-08-01<br>**Status** Rejected",
  "Date: 2024-08-01, Status: [Rejected](../README.md#statuses)",
  "**Status**\n\nRejected\n\nDate:\n2024-08-01",
  "![status](https://img.shields.io/badge/status-rejected-red)\n\nDate: 2024-08-01",
  "Date: 2024-08-01\n\n## Status\n\nProposed | Accepted | **Rejected** | Superseded",
  "| ADR | Status |\n|-|-|\n| 1 | Accepted |\n| 2 | Proposed |\n\nStatus: Rejected\nDate: 2024-08-01",
])("reads the status and the date in %j", (body) => {
  const expected = { status: "rejected", time: "2024-08-01T12:00:00.000Z", doubts: [] };
  expect(parse(`# Use timers\n\n${body}\n\n## Context\n\nCron drifts.\n`)).toMatchObject(expected);
});

test.each([
  ["- 2024-05-24: Accepted\n- 2025-03-03: Superseded by [18](18.md)", "superseded"],
  ["- 2025-03-03: Accepted\n- 2024-05-24: Proposed", "accepted"],
  ["~~Accepted~~ Deprecated", "deprecated"],
  ["Accepted\nAmends [2. Rejected payments](0002.md)", "accepted"],
  ["Accepted, although the first draft was rejected", "accepted"],
  ["Accepted (partially superseded by ADR-9)", "accepted"],
  ["Not accepted", "rejected"],
])("the status %j is %s", (text, status) => {
  expect(statusIn(text.split("\n"))).toBe(status);
});

test("takes a date only where it is unambiguous", () => {
  const dates = ["March 4th, 2024", "04.03.2024", "2024/3/4", "20240304-x", "3/14/2024", "03/04/2024", "2024-02-31"];
  expect(dates.map((date) => dateIn(date)?.slice(5, 10))).toEqual([
    ...Array(4).fill("03-04"),
    "03-14",
    undefined,
    undefined,
  ]);
});

test("a repository's decisions become memories that stand as their files say, through edits and forgetting", async () => {
  const repo = Place.repo();
  const token = fakeGithubToken();
  const commit = repo.commit({ "src/limit.ts": "export const bucket = 5000;\n" }, "Add a limiter");
  const lore = (id: string) =>
    `---\ntype: bugfix\ndate: "2026-02-14"\ncommit: ${id}\nstatus: draft\n---\n# Token bucket ${id.length}\n\n## Why\nWindows cost memory; ${token}\n`;
  const five = nygard("1. Retry five times", "Superseded by [2. Retry three times](0002-three.md)");
  repo.commit({
    ".adr-dir": "records\n",
    "records/0001-five.md": five,
    "records/0002-three.md": nygard("2. Retry three times", "Accepted", "2024-02-01"),
    "records/0003-never.md": nygard("3. Never retry", "Proposed\n\nSupersedes [2](0002-three.md)", "2024-03-01"),
    "records/queues/0004-jobs.md": MADR,
    "records/README.md": nygard("Read me", "Accepted"),
    "records/adr-template.md": nygard("Title", "Accepted"),
    ".lore/docs/bucket.md": lore(commit.slice(0, 7)),
    ".lore/docs/elsewhere.md": lore("abcdef012"),
  });
  symlinkSync(repo.write("../outside.md", nygard("Outside", "Accepted")), repo.path("records/0009-link.md"));

  expect((await repo.json("import", ".", "--dry-run")).items).toHaveLength(2);
  expect(repo.refs()).toBe("");
  const first = await repo.gotta("import", ".", "--json");
  expect(first.stderr).toContain("0009-link.md: it leads out");
  expect(JSON.parse(first.stdout).items).toMatchObject([
    { kind: "decisions", session: "decisions", added: { memory: 2, link: 1 } },
    { path: repo.path("records"), added: { memory: 4 } },
  ]);
  let all = await memories(repo);
  expect(all).toMatchObject({
    "Retry five times": { status: "superseded", supersededBy: [all["Retry three times"]?.id], author: "ana" },
    "Retry three times": {
      status: "active",
      time: "2024-02-01T12:00:00.000Z",
      why: "We do so.\n\nThe bank locks accounts.",
    },
    "Never retry": { status: "superseded", supersededBy: [], tags: ["proposed"] },
    "Token bucket 7": { status: "active", kind: "bugfix" },
  });
  expect((await repo.gotta("read", all["Retry five times"]?.cites[0]?.artifactLocator as string, "--raw")).stdout).toBe(
    five,
  );
  expect((await repo.gotta("why", "src/limit.ts:1")).stdout).toContain("Windows cost memory");
  expect(repo.git("log", "-p", "--glob=refs/gotta/*")).not.toContain(token);

  // Neither another session, nor other line ends, nor another name makes a file new.
  const refs = repo.refs();
  repo.write("records/0001-five.md", Buffer.from(`\ufeff${five.replaceAll("\n", "\r\n")}`, "utf16le"));
  await repo.gotta("import", ".", "--session", "other");
  expect(repo.refs()).toBe(refs);
  renameSync(repo.path("records/0003-never.md"), repo.path("records/0003-no-retries.md"));
  expect((await repo.json("import", "records")).items[0].added).toEqual({});

  await repo.gotta("forget", `record:${all["Where jobs wait"]?.id}`, "--yes");
  repo.write("records/queues/0004-jobs.md", `${MADR}\nOne more line.\n`);
  repo.write("records/0003-no-retries.md", nygard("3. Retry by hand", "Accepted\n\nSupersedes ADR-2", "2024-03-01"));
  expect((await repo.json("import", "records")).items[0].added).toEqual({ memory: 1 });
  all = await memories(repo);
  expect(all["Where jobs wait"]).toBeUndefined();
  expect(all["Retry by hand"]?.status).toBe("active");
  for (const text of ["Retry five times", "Retry three times", "Never retry"])
    expect(all[text]).toMatchObject({ status: "superseded", supersededBy: [all["Retry by hand"]?.id] });
});

test("every view has the same word for how a decision stands, and age alone is not stale", async () => {
  const repo = Place.repo().with({ GOTTA_SESSION: undefined });
  const kafka = (status: string) => repo.write("adr/0001-kafka.md", nygard("Use Kafka", status));
  repo.write("adr/0002-sql.md", nygard("Use SQL", "Accepted\n\nDeciders: Bo, Cy", "2020-08-01"));
  kafka("Proposed");
  expect((await repo.gotta("import", "adr", "--dry-run")).stdout).toContain(
    "  in force      Use SQL\n  not in force  Use Kafka  (proposed)\n",
  );
  for (const status of ["Proposed", "Accepted", "Proposed"]) {
    kafka(status);
    await repo.gotta("import", "adr");
  }
  for (const view of ["memory list", "recall Kafka", "session timeline", "session graph"]) {
    const { stdout } = await repo.gotta(...view.split(" "), "--session", "decisions");
    expect(
      stdout
        .match(/\w+(?=\]$)/gm)
        ?.filter((word) => /^[sw]/.test(word))
        .sort(),
      view,
    ).toEqual(["superseded", "superseded", "withdrawn"]);
  }
  expect((await repo.json("brief")).text).toContain("(Bo, Cy) [since 2020-08]: Use SQL");

  repo.write("adr/0003-files.md", nygard("Use files", "Accepted\n\nSupersedes ADR-2"));
  expect((await repo.json("import", "adr", "--dry-run")).items[0].memories).toEqual(
    expect.arrayContaining([
      { title: "Use SQL", inForce: false, reason: "superseded" },
      { title: "Use files", inForce: true, reason: null },
    ]),
  );
});

test("exported memories make no duplicates where they came from, and carry over to another repository", async () => {
  const repo = Place.repo();
  repo.write("docs/adr/0001-five.md", nygard("1. Retry five times", "Accepted"));
  const [{ locator }] = (await repo.json("import", "docs/adr/0001-five.md")).items;
  await repo.gotta(
    "remember",
    "Cap *all* retries at 3\nAlso for cards.",
    "--why",
    "it locks",
    "--rejected",
    "5 | too many",
    "--tag",
    "bank",
    "--supersedes",
    locator,
  );
  await repo.gotta("remember", "Rotate the key", "--kind", "procedure");
  await repo.gotta("memory", "export", "docs/adr", "--as", "adr");
  expect(readdirSync(repo.path("docs/adr"))).toEqual(["0001-five.md", "0002-cap-all-retries-at-3.md"]);
  await repo.gotta("memory", "export", "../vault");
  await repo.gotta("memory", "export", "../skills", "--as", "skills");
  const refs = repo.refs();
  expect((await repo.json("import", ".", "../vault", "../skills")).items).toHaveLength(3);
  expect(repo.refs()).toBe(refs);

  const other = repo.at("../other").init("ben");
  await other.gotta("import", "../vault");
  expect(await memories(other)).toMatchObject({
    "Retry five times": { status: "superseded", supersededBy: [expect.any(String)] },
    "Cap *all* retries at 3\nAlso for cards.": {
      status: "active",
      author: "ana",
      why: "it locks",
      tags: ["bank"],
      rejected: [{ option: "5", reason: "too many" }],
    },
    "Rotate the key": { kind: "procedure" },
  });

  const page = "docs/adr/0002-cap-all-retries-at-3.md";
  repo.write(page, readFileSync(repo.path(page), "utf8").replace("it locks", "the bank locks"));
  expect((await repo.json("import", ".")).items[0].added).toEqual({ memory: 1 });
  const active: MemoryView[] = (await repo.json("memory", "list", "--status", "active", "--kind", "decision")).items;
  expect(active.map(({ why }) => why)).toEqual(["the bank locks"]);
});
