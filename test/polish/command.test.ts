import { execFileSync } from "node:child_process";
import { chmodSync, lstatSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import iconv from "iconv-lite";
import { expect, it } from "vitest";
import { APIS, FAULTS, type Fault, MODEL, mockModel } from "../models/support.js";
import { CLI, Place } from "../support/place.js";
import { fakeGithubToken } from "../support/tokens.js";

const FRONT = '---\ntitle:   "Retries" # private\nstatus: draft\n---\n';
const BODY =
  "# Retries\n\nwe retry three times\n\n## Limits\n\nthe gateway drops calls\n\n## Owner\n\nThe payments team.\n";
const better = (text: string): string =>
  text
    .replace("we retry three times", "We retry 3 times.")
    .replace("the gateway drops calls", "The gateway drops calls.");

const textOf = (place: Place, name = "doc.md"): string => readFileSync(place.path(name), "utf8");
const results = async (place: Place): Promise<string[]> =>
  (await place.texts("logs")).map((text) => /: (.*);/.exec(text)?.[1] as string);

async function setUp(api: (typeof APIS)[number] = "openai", settings = {}) {
  const model = await mockModel();
  const place = model.setUp(api, { settings });
  place.write("doc.md", FRONT + BODY);
  model.reply(({ user }) => better(user));
  return { model, place };
}

it.each(APIS)("leaves the file untouched by each failure of %s, and logs each run once", async (api) => {
  const { model, place } = await setUp(api);
  await place.gotta("config", "set", "http.retries", "0");
  const faults: Fault[] = ["rate-limit", "timeout", "mid-stream", "truncated"];
  for (const fault of faults) {
    model.fail(fault);
    await place.gotta("config", "set", "model.timeout_seconds", fault === "timeout" ? "1" : "30");
    const { status, stderr } = await place.run(["polish", "doc.md", "--yes", "--set-status", "done"]);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`[${FAULTS[fault]}]`)]);
    expect(textOf(place)).toBe(FRONT + BODY);
  }
  const { usage, ...done } = await place.json("polish", "doc.md", "--yes");
  expect(done).toMatchObject({ result: "written", changes: { applied: 2 }, unsupported: [], model: MODEL });
  expect(textOf(place)).toBe(FRONT + better(BODY));
  expect(await results(place)).toEqual([...faults.map((fault) => `failed (${FAULTS[fault]})`), "written"]);
  expect((await place.texts("logs")).at(-1)).toContain(
    `${MODEL}, ${usage.inputTokens} tokens in and ${usage.outputTokens} out`,
  );
  expect(JSON.stringify(model.sent) + place.allObjects()).not.toContain("private");
  expect(place.allObjects()).not.toContain("gateway");
});

it("spends nothing on an estimate, without a terminal, or on a file that it cannot use", async () => {
  const { model, place } = await setUp("anthropic", { input_price: 3000, output_price: 15000 });
  expect((await place.gotta("polish", "doc.md", "--estimate")).stdout).toMatch(/tokens in .*\$\d.*at 127\.0\.0\.1/);
  expect(place.refs()).toBe("");
  place.write("corrupt.md", "---\ntitle: [\n---\ntext\n");
  place.write("binary.md", Buffer.from([0x89, 0x50, 0, 0, 1, 2, 0, 0xff, 0]));
  place.write("huge.md", "word ".repeat(220_000));
  place.write("merge.md", "<<<<<<< HEAD\na\n=======\nb\n>>>>>>> other\n");
  const refusals = {
    doc: "usage",
    corrupt: "bad-front-matter",
    binary: "not-text",
    huge: "too-large",
    merge: "conflict",
  };
  for (const [name, code] of Object.entries(refusals))
    expect((await place.run(["polish", `${name}.md`, ...(name === "doc" ? [] : ["--yes"])])).stderr).toContain(
      `[${code}]`,
    );
  expect(model.sent).toEqual([]);
  expect(await results(place)).toEqual(Object.values(refusals).map((code) => `failed (${code})`));

  const refs = place.refs();
  const dry = await place.gotta("polish", "doc.md", "--dry-run");
  expect(dry.stdout).toBe(FRONT + better(BODY));
  expect(dry.stderr).toMatch(/^Estimate: .*-we retry three times\n\+We retry 3 times\./s);
  expect([textOf(place), place.refs()]).toEqual([FRONT + BODY, refs]);
});

it("goes by section, fails as a whole, and later sends only what changed", async () => {
  const { model, place } = await setUp("ollama", { max_output_tokens: 300 });
  const long = [..."ABC"].map((name) => `## ${name}\n\n${"so we wait here. ".repeat(20)}Done.\n`).join("\n");
  place.write("doc.md", long);
  model.reply(({ user }) => user.replace("so", "So"));
  model.fail("ok", "unfinished");
  expect((await place.run(["polish", "doc.md", "--yes"])).status).toBe(1);
  expect(textOf(place)).toBe(long);
  model.reply(({ user }) => user.slice(0, 60));
  expect((await place.run(["polish", "doc.md", "--yes"])).stderr).toContain("[truncated]");

  model.reply(({ user }) => user.replace("so", "So"));
  expect((await place.json("polish", "doc.md", "--yes", "--incremental")).estimate.requests).toBe(3);
  place.write("doc.md", textOf(place).replace("## B\n", "## B\n\nso new.\n"));
  model.sent.length = 0;
  await place.at("sub").gotta("polish", "../doc.md", "--yes", "--incremental", "--session", "other");
  expect(model.sent.map(({ user }) => user.match(/^## ./gm))).toEqual([["## B"]]);
  expect((await place.gotta("polish", "doc.md", "--yes", "--incremental")).stderr).toContain("no section has changed");
  expect(model.sent).toHaveLength(1);
});

it("keeps secrets, code page, line ends, mode and link, and never loses a result", async () => {
  const { model, place } = await setUp();
  const [kept, reworded, dropped] = [1, 2, 3].map(fakeGithubToken);
  const text = `Le café est déjà prêt à côté: ${kept}\r\n\r\nuse ${reworded}\n\r\nor ${dropped}\r\n\r\nwe retry three times`;
  chmodSync(place.write("real.md", iconv.encode(text, "windows-1252")), 0o664);
  symlinkSync("real.md", place.path("link.md"));
  await place.gotta("config", "set", "redaction.enabled", "false");
  model.reply(({ user }) =>
    better(user)
      .replace("use", "Use")
      .replace(/or \[.*/, "Or <token>."),
  );
  const { stdout, stderr } = await place.gotta("polish", "link.md", "--yes");
  expect([stdout, stderr]).toEqual([
    expect.stringContaining("2 changes applied"),
    expect.stringContaining("line 5 is left out"),
  ]);
  expect(JSON.stringify(model.sent)).not.toContain("ghp_");
  const polished = iconv.encode(better(text).replace("use", "Use"), "windows-1252");
  expect(readFileSync(place.path("real.md"))).toEqual(polished);
  expect([lstatSync(place.path("link.md")).isSymbolicLink(), statSync(place.path("real.md")).mode & 0o777]).toEqual([
    true,
    0o664,
  ]);

  model.reply(({ user }) => user.replace("Use", "→ Use"));
  expect((await place.run(["polish", "real.md", "--yes"])).stderr).toMatch(/cannot hold "→".*real\.polished\.md/s);
  expect(readFileSync(place.path("real.md"))).toEqual(polished);

  model.reply(({ user }) => {
    place.write("doc.md", "edited meanwhile\n");
    return better(user);
  });
  expect((await place.run(["polish", "doc.md", "--yes"])).stderr).toMatch(/\[conflict\].*doc\.polished\.md/s);
  expect([textOf(place), textOf(place, "doc.polished.md")]).toEqual(["edited meanwhile\n", FRONT + better(BODY)]);
});

it("keeps the result when the system refuses to save it, elsewhere if the folder takes no file", async () => {
  const { model, place } = await setUp();
  for (const obstacle of ["one/doc.md/in-the-way", "two"]) {
    const folder = obstacle.slice(0, 3);
    place.write(`${folder}/doc.md`, BODY);
    model.reply(({ user }) => {
      rmSync(place.path(folder), { recursive: true });
      place.write(obstacle, "");
      return better(user);
    });
    const { status, stderr } = await place.run(["polish", `${folder}/doc.md`, "--yes"]);
    const kept = /polished text is in (.*doc\.polished\.md)/.exec(stderr)?.[1];
    expect([status === 0, kept && readFileSync(resolve(place.dir, kept), "utf8")]).toEqual([false, better(BODY)]);
  }
});

it("decides by kind with --auto, and checks claims against cited evidence that is not sent", async () => {
  const { model, place } = await setUp();
  const { artifactLocator } = await place.save("ticket.md", "Stripe answers within 250 ms.\n");
  const front = `---\nsources: ["${artifactLocator}"]\n---\n`;
  place.write("doc.md", front + BODY);
  const backed = (text: string) => text.replace("## Limits", "We wait 250ms for Stripe.\n\n## Limits");
  model.reply(({ user }) =>
    backed(better(user))
      .replace("# Retries", "# Retries\n\nRedis cuts it by 45%.")
      .replace(/\n\n## Owner.*/s, ""),
  );
  const { stdout, stderr } = await place.gotta("polish", "doc.md", "-a");
  expect(stdout).toContain("1 change applied, 1 rejected, 3 left undecided");
  expect(stderr).toContain("3 changes need a review");
  expect(textOf(place)).toBe(front + backed(BODY));

  place.write("doc.md", front + BODY);
  expect(await place.json("polish", "doc.md", "--yes")).toMatchObject({
    unsupported: [{ text: "45%" }, { kind: "name", text: "Redis" }],
    losses: ["the section ## Owner"],
  });
  expect(JSON.stringify(model.sent)).not.toContain("answers within");
});

it("arbitrates duplicates by rule, and writes an audience's version beside the original", async () => {
  const { model, place } = await setUp();
  model.reply(({ user }) => `${user}\n\n## Owner\n\nThe team for payments.`);
  expect((await place.run(["polish", "doc.md", "--yes"])).stderr).toContain("--arbitrate-rule");
  expect((await place.run(["polish", "doc.md", "--yes", "--arbitrate-rule=abort"])).stderr).toContain("[cancelled]");
  const copy = await place.json(
    "polish",
    "doc.md",
    "--for",
    "../Équipe CTO",
    "--auto",
    "--persona",
    "architect",
    "--arbitrate-rule",
    "second",
  );
  expect(copy.written).toBe("doc.équipe-cto.md");
  expect(textOf(place, copy.written)).toBe(FRONT + BODY.replace("payments team", "team for payments"));
  expect(model.sent.at(-1)?.system).toMatch(/Équipe CTO.*software architect/s);
  expect(textOf(place)).toBe(FRONT + BODY);
  expect(await results(place)).toEqual(["failed (conflict)", "cancelled", "written as file:doc.équipe-cto.md"]);
});

it("supersedes a memory, and leads its commits to the polished one", async () => {
  const { model, place } = await setUp();
  const { artifactLocator } = await place.save("ticket.md", "The gateway allows 12 calls.\n");
  const commit = place.commit({ "retry.ts": "retry(3);\n" });
  const fields = [
    "--kind",
    "lesson",
    "--why",
    "the gateway drops calls",
    "--rejected",
    "a queue | too slow",
    "--tag",
    "pay",
  ];
  const [old] = (
    await place.json("remember", "we retry three times", ...fields, "--cite", artifactLocator, "--file", "retry.ts")
  ).items;
  await place.gotta("link", commit);
  model.reply(({ user }) => better(user).replace("too slow", "too slow for 12 calls in 9 s"));
  const { written, unsupported } = await place.json("polish", old.id.slice(0, 8), "--yes");
  expect(unsupported).toEqual([{ kind: "number", text: "9 s" }]);
  const { memories } = (await place.json("why", "retry.ts:1")).items[0];
  expect(memories.filter(({ status }: { status: string }) => status === "active")).toMatchObject([
    {
      ...{ id: expect.stringContaining(written), text: "We retry 3 times.", why: "The gateway drops calls." },
      ...{ kind: "lesson", tags: ["pay"], files: old.files, cites: [{ artifactLocator }] },
      ...{
        rejected: [{ option: "a queue", reason: "too slow for 12 calls in 9 s" }],
        model: MODEL,
        supersedes: [old.id],
      },
    },
  ]);
  expect((await place.run(["polish", old.id, "--yes"])).stderr).toContain(`gotta polish ${written}`);
  expect(model.sent).toHaveLength(1);

  model.reply(({ user }) => {
    execFileSync(process.execPath, [CLI, "memory", "supersede", written, "--why", "wrong"], {
      cwd: place.dir,
      env: place.env,
    });
    return user.replace("We retry", "Retry");
  });
  const late = await place.run(["polish", written, "--yes"]);
  expect(late.stderr).toContain("has been withdrawn");
  expect(readFileSync(/text is in (.*)/.exec(late.stderr)?.[1] as string, "utf8")).toContain("Retry 3 times.");
});

const API =
  "# Orders\n\n## Endpoints\n\n| Method | Path |\n| --- | --- |\n| POST | /orders |\n\n## Fields\n\n| Field | Required |\n| --- | --- |\n| month | yes |\n";

it("adds examples and sets the status with no model", async () => {
  const place = Place.scratch();
  place.write("doc.md", API);
  const preview = (await place.gotta("polish", "doc.md", "--synthesizer-dry-run")).stdout;
  expect([preview, textOf(place)]).toEqual([expect.stringContaining("{{month}}"), API]);
  await place.gotta("polish", "doc.md", "--synthesize", "--set-status", "reviewed");
  expect(textOf(place)).toBe(`---\nstatus: reviewed\n---\n${preview}`);
  expect((await place.json("polish", "doc.md", "--synthesize")).result).toBe("unchanged");

  place.write("doc.md", `${textOf(place)}| year | yes |\n`);
  expect(await place.json("polish", "doc.md", "--synthesize")).toMatchObject({
    result: "unchanged",
    changes: { left: 1 },
  });
  await place.gotta("polish", "doc.md", "--synthesize", "--yes");
  const before = textOf(place);
  expect(before).toContain("{{year}}");
  await place.gotta("polish", "doc.md", "--set-status", "published");
  expect(textOf(place)).toBe(before.replace("reviewed", "published"));
  expect(readdirSync(place.dir)).toEqual(["doc.md"]);
});
