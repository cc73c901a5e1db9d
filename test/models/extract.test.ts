import { readdirSync, readFileSync, statSync } from "node:fs";
import { expect, it } from "vitest";
import { shellCommand } from "../../src/core/shell.js";
import { findQuote, parseCandidates } from "../../src/models/extract/prompt.js";
import { split } from "../../src/models/split.js";
import { CLI, Place } from "../support/place.js";
import { inTerminal } from "../support/terminal.js";
import { fakeGithubToken, fakePem } from "../support/tokens.js";
import { claudeLines, jsonl } from "../transcripts/support.js";
import { APIS, FAULTS, type Fault, mockModel } from "./support.js";

const RETRIES = {
  kind: "decision",
  text: "Cap retries at three",
  why: "Floods",
  quote: "A fourth attempt floods the zebra gateway.",
};
const CLOCK = {
  kind: "Dead end",
  text: "Wall clocks cannot order events",
  quote: "Ordering by wall clock lost two refunds.",
};
const saying = (...memories: object[]): string => `Here you are:\n\`\`\`json\n${JSON.stringify({ memories })}\n\`\`\``;
const FILLER = "Nothing of note was said in this line.\n".repeat(600);

function localFiles(place: Place): string {
  const paths = readdirSync(place.path(".git/gotta"), { recursive: true }).map((name) =>
    place.path(".git/gotta", `${name}`),
  );
  return paths.map((path) => (statSync(path).isFile() ? readFileSync(path, "latin1") : "")).join();
}

it("proposes from transcripts, and remembers only what is accepted", async () => {
  const mock = await mockModel();
  const place = mock.setUp("anthropic").with({ GOTTA_SESSION: "work" });
  const { user, say } = claudeLines("talk", place.dir);
  const lines = [user("Grüße! How many retries?"), say("Three. A fourth attempt\nfloods the  zebra gateway.")];
  const importing = () => place.gotta("import", place.write("../talk.jsonl", jsonl(...lines)), "--session", "work");
  await importing();
  lines.push(user(CLOCK.quote), say("Noted."));
  await importing();
  await place.gotta("remember", "Refunds need a second approver");

  expect((await place.with({ GOTTA_SESSION: "other" }).gotta("memory", "extract")).stdout).toContain("--session work");
  const dry = await place.json("memory", "extract", "--dry-run");
  expect(dry).toMatchObject({ sources: [{ restricted: true }, {}], estimate: { cost: 0, requests: 1 } });
  expect(mock.sent).toEqual([]);

  const invented = { text: "Use Kafka", quote: "A fourth attempt floods the Zebra gateway." };
  mock.reply(
    saying(
      RETRIES,
      CLOCK,
      invented,
      { text: "Be brief", quote: "Noted." },
      { ...CLOCK, text: "A refund needs a second approver" },
    ),
  );
  const refs = place.refs();
  const run = await place.gotta("memory", "extract");
  expect(run.stderr).toMatch(/^To send: 2 sources in 1 request: about \d+ tokens/);
  expect(run.stdout).toMatch(/Dropped 2 whose quote .* and 1 much like/);
  expect(mock.sent[0]?.user).toMatch(/^BEGIN (SOURCE-\w+)\n[\s\S]*How many retries[\s\S]*\nEND \1\n/);
  expect(place.refs()).toBe(refs);
  expect((await place.json("recall", "Cap retries", "--kind", "memory")).total).toBe(0);
  expect((await place.gotta("memory", "extract")).stdout).toContain("nothing new");

  const { proposals, ...questions } = await place.json("memory", "pending");
  expect(questions).toEqual({ total: 0, offset: 0, items: [] });
  expect(proposals).toHaveLength(2);
  const retries = proposals.find(({ kind }) => kind === "decision");
  expect((await place.run(["memory", "pending", retries.id, "pffff", "--accept"])).stderr).toContain(
    "[unknown-memory]",
  );
  expect((await place.run(["memory", "pending", "--accept"])).status).toBe(2);
  const accepted = await place.gotta("--json", "memory", "pending", retries.id, "--accept");
  expect(accepted.stderr).toContain("came from restricted evidence");
  const id = JSON.parse(accepted.stdout).proposals[0].memory;
  const shown = (await place.gotta("memory", "show", id)).stdout;
  expect(shown).toContain(`“${RETRIES.quote}”`);
  expect(shown).toContain(retries.artifactLocator);
  for (const view of [["memory", "show", id], ["memory", "list"], ["brief"], ["recall", "cap"]])
    expect((await place.gotta(...view)).stdout).toContain("written by test-model");
  expect((await place.gotta("memory", "pending", "--all", "--dismiss")).stdout).toBe("Dismissed 1 proposal.\n");

  // What was settled is not proposed again.
  const again = await place.json("memory", "extract", retries.locator.replace(/:\w+$/, ""));
  expect([again.proposals, again.dropped]).toEqual([[], { unquoted: 2, duplicate: 3 }]);

  await place.gotta("forget", retries.artifactLocator, "--yes");
  const after = (await place.gotta("memory", "show", id)).stdout;
  expect(after).toContain("evidence that was forgotten");
  expect(after + localFiles(place) + place.git("log", "-p", "--glob=refs/gotta/*")).not.toContain("zebra");
});

it.each(APIS)("%s: keeps the pieces before a failure, and goes on from there", async (api) => {
  const mock = await mockModel();
  const place = mock.setUp(api);
  await place.save("thread", `${RETRIES.quote}\n${FILLER}${CLOCK.quote}\n`);
  mock.reply(({ user }) => saying(...[RETRIES, CLOCK].filter(({ quote }) => user.includes(quote))));
  const refs = place.refs();
  const hasty = mock.setUp(api, { settings: { timeout_seconds: 0.3 } });
  mock.fail("rate-limit", "ok");
  for (const fault of ["truncated", "mid-stream", "timeout", "rate-limit"] as const) {
    mock.fail(...Array<Fault>(fault === "rate-limit" ? 4 : 1).fill(fault));
    const from = fault === "timeout" ? place.with({ GOTTA_CONFIG_FILE: hasty.env.GOTTA_CONFIG_FILE }) : place;
    const { status, stderr } = await from.run(["memory", "extract", "artifact:thread"]);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`[${FAULTS[fault]}]`)]);
  }
  expect((await place.json("memory", "pending")).proposals).toMatchObject([{ text: RETRIES.text }]);
  expect(await place.json("memory", "extract", "artifact:thread")).toMatchObject({
    estimate: { requests: 1 },
    proposals: [{ kind: "dead-end" }],
  });
  expect(place.refs()).toBe(refs);

  await place.gotta("forget", "artifact:thread", "--yes");
  expect(localFiles(place)).not.toMatch(/Cap retries|Wall clocks/);
  expect((await place.json("memory", "pending")).proposals).toEqual([]);
});

it("asks before restricted evidence leaves, and redacts what was stored unredacted", async () => {
  const mock = await mockModel();
  // Ollama passes a model of this name on, so it counts as another host.
  const place = mock.setUp("ollama", { settings: { name: "big:cloud" } });
  await place.gotta("config", "set", "redaction.enabled", "false");
  await place.save("thread", `${fakeGithubToken()}\n${FILLER.slice(0, 19_300)}${fakePem()}\n${FILLER}`, "--restricted");
  mock.reply(saying());
  const words = ["memory", "extract", "artifact:thread"];
  expect((await place.run(words)).stderr).toMatch(/\[restricted\][\s\S]*--include-restricted/);
  const command = shellCommand([process.execPath, CLI, ...words]);
  expect(await inTerminal(place, command, [["Go on?", "n"]])).toContain("[exit 1]");
  expect(mock.sent).toEqual([]);
  expect((await place.gotta(...words, "--include-restricted")).stdout).toContain("price unknown");
  for (const secret of [fakeGithubToken(), ...fakePem().split("\n").slice(1, -1)])
    expect(JSON.stringify(mock.sent)).not.toContain(secret);
  expect((await place.run(["memory", "extract", place.write("new.md", "text")])).stderr).toContain("Store it first");
  expect((await Place.repo().run(["memory", "extract"])).stderr).toContain("gotta config set model.api");
});

it("finds a quote by its bytes, with nothing but its white space changed", () => {
  const text = "é\r\nThe limit (a+b)\r\n  is fixed by the vendor. 重试次数不能超过三次。";
  const found = (quote: string) =>
    findQuote(text, quote) &&
    Buffer.from(text)
      .subarray(...(findQuote(text, quote) ?? []))
      .toString();
  expect(found(" limit (a+b) is fixed by the vendor\n")).toBe("limit (a+b)\r\n  is fixed by the vendor");
  expect(found("重试次数不能超过三次")).toBe("重试次数不能超过三次");
  for (const quote of [
    "",
    "is fixed by",
    "The limit … is fixed by the vendor",
    "the limit (a+b) is fixed by the vendor",
  ])
    expect(found(quote)).toBeUndefined();
});

it("reads a list in any wrapping, and nothing else", () => {
  const item = { text: "a\u001b\u{e0041}\nb", kind: "other", rejected: [{ option: "c" }, 4] };
  for (const reply of [JSON.stringify([item]), `Sure: ${JSON.stringify({ memories: [item, null] })} Done.`])
    expect(parseCandidates(reply, "m")).toEqual([
      { kind: "decision", text: "a b", why: null, rejected: [{ option: "c", reason: null }], quote: "" },
    ]);
  for (const reply of ["I cannot.", '{"memories": [{"text": "a"'])
    expect(() => parseCandidates(reply, "m")).toThrow("not the list");
});

it.each([FILLER, "😀".repeat(999), "x".repeat(9999), " ".repeat(999)])("splits a text without loss (%#)", (text) => {
  const parts = [...split(text, 101)].map((span) => Buffer.from(text.slice(...span)).toString());
  expect(parts.join("")).toBe(text);
  expect(parts.length).toBeGreaterThan(1);
});
