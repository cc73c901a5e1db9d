import { rmSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { investigate } from "../../examples/incident/run.mjs";
import { mapPooled } from "../../src/core/pool.js";
import { Place } from "../support/place.js";
import { expectWholeBriefs } from "./support.js";

const LIMITS = "http://docs.tollbridge.test/rate-limits";
let place: Place;
let close: () => Promise<void>;

beforeAll(async () => {
  const runGotta = (args, { cwd, env }) => new Place(cwd, env).gotta(...args);
  const made = await investigate({ folder: Place.scratch().dir, runGotta });
  [place, close] = [new Place(made.dir, made.env), made.close];
}, 300_000);

afterAll(() => close());

const view = (...args: string[]) => place.json("session", ...args);
const column = (items: Record<string, unknown>[], name: string) => items.map((item) => item[name]);

test("the brief holds the goal, the todos and the decisions in force at every budget", () =>
  expectWholeBriefs(place, "Find the cause of the 10 March checkout outage"));

test("the brief marks what is stale, leaves out what was reversed, and gives a newcomer the first goal", async () => {
  const { text, sections } = await place
    .with({ GOTTA_ACTOR: "newcomer" })
    .json("brief", "--session", "checkout-outage");
  expect(text).toMatch(/\(claude\) \[STALE: its source has changed\]: Throttle calls/);
  expect(text).not.toContain("from 20 to 80");
  expect(text).toContain("Goal (oncall): Find the cause");
  expect(sections.find(({ name }) => name === "actors").shown.sort()).toEqual(["claude", "codex", "oncall"]);
  const { omitted } = sections.find(({ name }) => name === "anchors");
  expect(text).toContain(`- ${omitted} sources: gotta session analyze --session checkout-outage`);
});

test("a focus of words or a path puts what fits first", async () => {
  const firstOf = async (focus: string) => (await place.gotta("brief", "--focus", focus)).stdout;
  expect(await firstOf("rolling back")).toMatch(/in force\n- dead-end.*Central sources[^\n]*\n- artifact:REL-140/s);
  expect(await firstOf("src/retry.js")).toMatch(/in force\n- decision \w+ \(claude\)/);
});

test("the timeline has the change, the reversal and the commits in order, and pages back from the latest", async () => {
  const { items, total } = await view("timeline", "--all");
  const turns = items.filter(
    ({ kind, action, supersedes, status }) =>
      kind === "commit" || action === "changed" || supersedes.length || status === "superseded",
  );
  expect(
    turns.map(({ kind, status, locator, artifactLocator }) => (artifactLocator ? locator : (status ?? kind))),
  ).toEqual(["commit", "superseded", "commit", "active", "commit", LIMITS]);
  expect((await view("timeline", "--limit", "3", "--offset", "2")).items).toEqual(items.slice(total - 5, total - 2));
  expect(column((await view("timeline", "--filter", "nine?fold", "--actor", "oncall")).items, "action")).toEqual([
    "added",
    "done",
  ]);
  expect((await view("timeline", "--kind", "memory")).total).toBe(7);
});

test("the timeline places sources by their own times, and counts those that have none", async () => {
  const created = await view("timeline", "--mode", "created", "--all");
  expect(created.total + created.undated).toBe(40);
  expect(column(created.items, "time")).toEqual(column(created.items, "time").sort());
  const day = await view("timeline", "--mode", "created", "--since", "2026-03-10", "--until", "2026-03-11");
  expect(day.items).toEqual(created.items.filter(({ time }) => time.startsWith("2026-03-10")));
  expect(column(day.items, "locator")).toContain("jira:INC-88");
  const best = await view("timeline", "--mode", "best-effort");
  expect(best.kinds).toEqual(
    expect.arrayContaining([
      { name: "evidence", count: 40 },
      { name: "commit", count: 3 },
    ]),
  );
});

test("the leads are the eleven that were never read, the most cited first", async () => {
  const { items, unread } = await view("leads");
  expect(items.slice(0, 4).map(({ locator, citedBy }) => [locator, citedBy])).toEqual([
    ["jira:PAY-377", 4],
    ["http://docs.tollbridge.test/idempotency", 4],
    ["confluence:4090", 3],
    ["http://git.acme.test/acme/payments/issues/190", 3],
  ]);
  expect([unread, items[10].artifactLocator, items[11].locator]).toEqual([11, null, LIMITS]);
  expect(items[0].contexts[0].sentence).toMatch(/^Until PAY-377 is done, .* keep timeouts rare\.$/);
  expect(column((await view("leads", "jira:PAY-415")).items, "locator")[0]).toBe("jira:FIN-66");
  expect(column((await view("leads", "--filter", "^grafana")).items, "provider")).toEqual(["grafana", "grafana"]);
});

test("the analysis finds the anchor, the change and what it affects, and the subjects", async () => {
  const { anchors, changed, topics, lineage } = await view("analyze");
  expect(anchors.items[0]).toMatchObject({ locator: LIMITS, citedBy: 11, memories: 1 });
  const throttle = lineage.items.find(({ text }) => text.startsWith("Throttle"));
  expect(changed.items).toMatchObject([{ removed: expect.stringContaining("100 requests"), affects: [throttle.id] }]);
  expect(throttle.commits).toHaveLength(1);
  const homeOf = (locator: string) =>
    topics.items.find(({ sources }) => column(sources, "locator").includes(locator)).label;
  expect(["jira:DB-231", "jira:SUP-902", "jira:REL-140", "jira:PAY-412"].map(homeOf)).toEqual(
    [/pool.*postgres$/, /refund/, /release/, /retry/].map((word) => expect.stringMatching(word)),
  );
  expect(await view("analyze", "--mode", "semantic", "--focus", "refund")).toMatchObject({
    changed: null,
    topics: {
      items: expect.arrayContaining([expect.objectContaining({ label: expect.stringMatching(/refund|duplicate/) })]),
    },
  });
});

test("the graph has every kind of node and edge, and its pages add up to the whole", async () => {
  const whole = await view("graph", "--all");
  expect(new Set(column(whole.items, "type"))).toEqual(
    new Set(["memory", "commit", "source", "revision", "search", "lead"]),
  );
  expect(new Set(column(whole.edges, "type"))).toEqual(
    new Set(["supersedes", "cites", "linked", "references", "found", "revision-of", "revises"]),
  );
  const pages = [await view("graph"), await view("graph", "--offset", "40")];
  expect([pages[0].total, pages.flatMap(({ items }) => items)]).toEqual([whole.items.length, whole.items]);
  expect(pages.flatMap(({ edges }) => edges)).toHaveLength(whole.edges.length);
  const around = await view("graph", "--focus", "http://jira.acme.test/browse/DB-231");
  expect(around.items[0].id).toBe("jira:DB-231");
  expect(around.total).toBeLessThan(whole.total / 2);
});

test("a teammate who has set no service up gets the same leads and anchors, and the same goal", async () => {
  const unset = Object.keys(place.env).filter((name) => /^GOTTA_.*_(?:URL|TOKEN|DEPLOYMENT)$/.test(name));
  const teammate = place.with({ ...Object.fromEntries(unset.map((name) => [name, undefined])), GOTTA_ACTOR: "ben" });
  for (const args of [["leads", "--all"], ["analyze"]])
    expect(await teammate.json("session", ...args, "--session", "checkout-outage")).toEqual(
      await view(...args, "--session", "checkout-outage"),
    );
  expect((await teammate.json("session", "show", "--session", "checkout-outage")).goal).toMatch(/^Find the cause/);
});

test("an index that grew step by step gives the same views as a new one", async () => {
  await place.gotta("session", "leads", "--follow", "2");
  const all = () =>
    Promise.all([["leads", "--all"], ["graph", "--all"], ["analyze"], ["timeline"]].map((args) => view(...args)));
  const grown = await all();
  rmSync(place.path(".git/gotta/cache"), { recursive: true });
  expect(await all()).toEqual(grown);
  const [leads, graph, , timeline] = grown;
  expect(column(leads.items.slice(0, leads.unread), "locator")).not.toContain("jira:PAY-377");
  expect(graph.edges).toContainEqual({ from: "confluence:4101", to: "jira:PAY-377", type: "led-to" });
  expect(timeline.items.find(({ locator }) => locator === "jira:PAY-377").via).toContainEqual(
    expect.stringMatching(/^artifact:confluence-4101@/),
  );
});

test("every command and locator that a view prints works", { timeout: 300_000 }, async () => {
  const views = [
    "brief --budget 10000",
    "brief --budget 1000",
    "session timeline",
    "session leads",
    "session analyze",
    "session graph",
  ];
  const printed = await Promise.all(views.map(async (words) => (await place.gotta(...words.split(" "))).stdout));
  const text = [...printed, (await place.with({ GOTTA_SESSION: "other" }).gotta("brief")).stdout].join("\n");
  const commands = text.match(/gotta (?!read\)|why <)[a-z][^\n#\]]*/g) as string[];
  const graphNames = printed[5].match(
    /(?<= {2})(?:'[^']+'|(?:https?|jira|confluence|slack|file|record):\S+)/g,
  ) as string[];
  const locators = [...(text.match(/\b(?:artifact|record):\S+/g) as string[]), ...graphNames];
  const opened = (await view("graph", "--all")).items.map(({ followCommand }) => followCommand);
  const lines = new Set([
    ...commands.map((line) => line.trim()),
    ...locators.map((locator) => `gotta read ${locator}`),
    ...opened,
  ]);
  expect(lines.size).toBeGreaterThan(100);
  const failures = await mapPooled([...lines], 3, async (line) => {
    // A shell would only split a line that has nothing else.
    const isPlain = /^[\w @:/.=-]+$/.test(line);
    const { status, stdout, stderr } = await (isPlain ? place.run(line.split(/ +/).slice(1)) : place.sh(line));
    return status === 0 && stdout.length > 0 ? [] : [`${line}: ${stderr}`];
  });
  expect(failures.flat()).toEqual([]);
});
