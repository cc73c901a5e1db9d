import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { createRedactor } from "../../src/evidence/redact/index.js";
import { Support } from "../../src/polish/claims.js";
import { compare } from "../../src/polish/compare.js";
import { arbitrate } from "../../src/polish/duplicates.js";
import { asDocument, edited, toLines } from "../../src/polish/edits.js";
import { frontMatterOf } from "../../src/polish/front-matter.js";
import { hunksOf } from "../../src/polish/hunks.js";
import { fencesOf, linesIn, sectionsOf } from "../../src/polish/markdown.js";
import { pageOf, wordingOf } from "../../src/polish/memory-page.js";
import { piecesOf } from "../../src/polish/pieces.js";
import { cleanReply, whyIncomplete } from "../../src/polish/reply.js";
import { Masked } from "../../src/polish/secrets.js";
import { statusEdits } from "../../src/polish/status.js";
import { TextFile } from "../../src/polish/text-file.js";
import { fakeGithubToken, fakePem } from "../support/tokens.js";

const hunks = (before: string, after: string) => hunksOf(toLines(before), compare(toLines(before), toLines(after)));

describe("hunks", () => {
  it("lead to the reply, and any choice of them leaves the fences closed", () => {
    const line = fc.constantFrom("", "", "## A", "## B", "one two", "one two three", "- x", "```", "```js", "~~~");
    const text = fc.array(line, { maxLength: 14 }).filter((lines) => !fencesOf(lines).at(-1));
    const property = fc.property(text, text, fc.nat(), (before, after, choice) => {
      const edits = compare(before, after);
      expect(edited(before, edits)).toEqual(after);
      const some = edits.filter((_, index) => (choice >> index) & 1);
      expect(fencesOf(edited(before, some)).at(-1)).toBe("");
    });
    fc.assert(property, { seed: 8, numRuns: 500 });
  });

  it("tell a new paragraph from the rewritten one after it", () => {
    const found = hunks("# T\n\nwe retry the call\n\nEnd.", "# T\n\nSomething new.\n\nWe retry the call.\n\nEnd.");
    expect(found).toMatchObject([
      { kind: "addition", lines: ["Something new.", ""] },
      { kind: "modification", removed: ["we retry the call"], under: "# T" },
    ]);
  });

  it.each([
    ["a  b\nc", "a b c", "cosmetic", []],
    ["a  \nb", "a\nb", "modification", []],
    ["- a\n  - b", "- a\n- b", "modification", []],
    ["```\nif a:\n  b\n```", "```\nif a:\nb\n```", "modification", []],
    ["x\n\n## Why\n\n```\na\n```\n\ny", "x\n\ny", "deletion", ["the section ## Why", "1 code block"]],
    ["|a|\n|-|\n|1|\n|2|\n|3|", "|a|\n|-|\n|1|", "deletion", ["2 table rows"]],
    ["## why\n\nx", "## Why\n\nx", "modification", []],
    ["line\n".repeat(20), "short", "deletion", ["19 lines more than it adds"]],
  ])("class %j to %j as %s", (before, after, kind, losses) => {
    expect(hunks(before, after)).toMatchObject([{ kind, losses }]);
  });
});

it("cuts a long text between sections and paragraphs, and never in code", () => {
  const code = "```\n# no heading\n\nmore code here\n```";
  const lines = toLines(
    `# A\n\na\n\n# B\n\nb\n\n# C\n\n${"c".repeat(18)}\n\n${code}\n\n\`\`\`\n${"x".repeat(60)}\n\`\`\`\n\nd`,
  );
  const { pieces, tooLong } = piecesOf(lines, sectionsOf(lines), { usual: 25, most: 50, count: (text) => text.length });
  const texts = pieces.map((piece) => linesIn(lines, piece).join("\n"));
  expect(texts).toEqual(["# A\n\na\n\n# B\n\nb", `# C\n\n${"c".repeat(18)}`, code, "d"]);
  expect(tooLong).toHaveLength(1);
});

describe("a reply", () => {
  const piece =
    "# T\n\nWe retry each call, because the gateway drops some.\n\n```sh\nrun\n```\n\nAfter that we give up, and page someone.";
  it.each([
    `\`\`\`markdown\n${piece}\n\`\`\``,
    `\`\`\`\n${piece}\n\`\`\`\n`,
    `---\ntitle: x\n---\n\n${piece}`,
    `Here is the polished version:\n\n\`\`\`\`md\n+++\ntitle = "x"\n+++\n${piece}\n\`\`\`\`\n\nLet me know what you think!`,
    piece.replaceAll("\n", "\r\n").replace("retry", "re\x1btry"),
  ])("is cleaned of what is around it: %j", (reply) => {
    const cleaned = cleanReply(reply, toLines(piece));
    expect(cleaned.join("\n")).toBe(piece);
    expect(whyIncomplete(cleaned, toLines(piece), false)).toBeUndefined();
  });

  it.each(["```\ncode\n```", "```text\na\n```\n\nb\n\n```\nc\n```", "---\na: b\n---", "Here is the new version:\n\nx"])(
    "keeps what the piece has: %j",
    (text) => expect(cleanReply(text, toLines(text)).join("\n")).toBe(text),
  );

  it.each([
    [piece.slice(0, piece.indexOf("run") + 3), "inside a code block"],
    [`\`\`\`markdown\n${piece}`, "inside a code block"],
    ["# T\n\nWe retry.", "most of the text"],
    [piece.slice(0, -14), "middle of a sentence"],
    [piece.replace(/After.*/, "Then we give up and"), "middle of a sentence"],
    [piece.replace(/After.*/, "## Next"), "heading"],
    [piece.replace(/After.*/, "[Rest of the document unchanged]"), "leaves part"],
  ])("is incomplete: %j", (reply, reason) => {
    expect(whyIncomplete(cleanReply(reply, toLines(piece)), toLines(piece), false)).toContain(reason);
  });
});

it("takes a reply that lacks its last sections for cut off, unless it is for another audience", () => {
  const piece = toLines("# T\n\nA first paragraph that is long enough.\n\n## A\n\nOne.\n\n## B\n\nTwo.");
  expect(whyIncomplete(piece.slice(0, 3), piece, false)).toContain("last sections");
  expect(whyIncomplete(piece.slice(0, 3), piece, true)).toBeUndefined();
});

it("takes a refusal for no reply, and a timestamp for no support of a number", () => {
  expect(whyIncomplete(["I am sorry, but I cannot help."], ["# T", "we retry."], false)).toContain("declined");
  const support = new Support("Created: 2026-03-10 09:48 UTC. Allow 3 attempts.");
  expect(support.lacks(["Allow 9 attempts.", "It began at 09:48, on 10 March."])).toEqual([
    { kind: "number", text: "9" },
  ]);
});

describe("duplicates", () => {
  const settle = async (before: string, after: string, rule: "first" | "second" | "both") =>
    (await arbitrate(toLines(before), toLines(after), async () => rule)).join("\n");
  const twice = "## Why\n\none\n\n## Why\n\ntwo";

  it("are settled by the rule, unless the original has them too", async () => {
    expect(await settle("## Why\n\nx", twice, "first")).toBe("## Why\n\none");
    expect(await settle("## Why\n\nx", twice, "second")).toBe("## Why\n\ntwo");
    expect(await settle("## Why\n\nx", twice, "both")).toBe(twice);
    expect(await settle(twice, twice, "first")).toBe(twice);
    const nested = "## A\n### Example\n## B\n### Example";
    expect(await settle("## A\n## B", nested, "first")).toBe(nested);
  });

  it("keep the rest of the document under a repeated title", async () => {
    expect(await settle("# T\n## A\n## B", "# T\n## A\n# T\n## B", "first")).toBe("# T\n## A\n## B");
  });
});

describe("the check of claims", () => {
  const support = new Support(
    "On 2026-03-01 we moved to Postgres 15.3 and node 20.18.1.\n7. we retry three times, for 1000 jobs, after 30 s\n10k rows, 45%, twenty-five hosts, max_retries, python 3.10",
  );
  it.each([
    "We retry 3 times. Afterwards, 1,000 jobs wait for thirty seconds.",
    "4. Since March 1, 2026, PostgreSQL v15.3 holds 10,000 rows, or 45 percent.",
    "## 2.1 Rollout Plan",
    "- **Main Risk:** There are two reasons why the API on Node 20 has 25 hosts[^4]; see `max_retries`.",
    "| Retry Count | One of a thousand |",
  ])("passes %j", (line) => expect(support.lacks([line])).toEqual([]));

  it.each([
    ["It takes 200ms, or 30 ms, in 7 regions.", ["200ms", "30 ms", "7"]],
    ["We need v2.0 and Python 3.1.", ["v2.0", "3.1"]],
    ["Redis helps, says Contoso, with gRPC and S3.", ["Redis", "Contoso", "gRPC", "S3"]],
    ["Wait five minutes; see https://example.test/x.", ["five minutes", "https://example.test/x"]],
  ])("flags %j", (line, texts) => expect(support.lacks([line]).map(({ text }) => text)).toEqual(texts));
});

it("hides each secret behind its own marker, and lets no edit lose or move one", () => {
  const [a, b] = [fakeGithubToken(1), fakeGithubToken(2)];
  const real = toLines(`use ${a} or "${b}"\n${fakePem()}\n{"password": 12345678}\n[REDACTED:jwt] was there\nend`);
  const masked = new Masked(real, createRedactor());
  expect(masked.lines.join()).not.toMatch(/ghp_|BEGIN|12345678/);
  const whole = masked.unmask({ start: 0, end: masked.lines.length, lines: masked.lines });
  expect(whole).toEqual({ start: 0, end: real.length, lines: real });
  const [first, second] = masked.lines[0]?.match(/\[.*?\]/g) ?? [];
  const instead = (line: string) => masked.unmask({ start: 0, end: 1, lines: [line] })?.lines;
  expect(instead(`Use \`${second}\`, or ${first}.`)).toEqual([`Use \`${b}\`, or ${a}.`]);
  for (const line of [
    `${first}`,
    `${first} ${second} ${first}`,
    `${first} [redacted]`,
    `${first} [REDACTED:github-token]`,
  ])
    expect(instead(line)).toBeUndefined();
});

it("puts a line that is added between two private keys after the whole of the first", () => {
  const [first, second] = [toLines(fakePem()), toLines(fakePem("EC PRIVATE KEY", 1))];
  const masked = new Masked([...first, ...second], createRedactor());
  const lines = ["The second key:"];
  expect(masked.unmask({ start: 1, end: 1, lines })).toEqual({ start: first.length, end: first.length, lines });
});

describe("a file", () => {
  const text = "Le café est déjà très prêt, à côté\r\nold\nlast é";
  it.each([
    ["utf-8", ""],
    ["utf-8", "\ufeff"],
    ["utf-16le", "\ufeff"],
    ["utf-16be", "\ufeff"],
    ["utf-32le", "\ufeff"],
    ["windows-1252", ""],
  ])("keeps its bytes in %s %j", async (encoding, bom) => {
    const bytes = (content: string) => iconv.encode(bom + content, encoding, { addBOM: false });
    const file = await TextFile.of("a.md", bytes(text));
    expect(file.with([])).toEqual(bytes(text));
    const edits = [
      { start: 1, end: 2, lines: ["né", "w"] },
      { start: 3, end: 3, lines: ["more"] },
    ];
    expect(file.with(edits)).toEqual(bytes(`${text.replace("old", "né\nw")}\nmore`));
  });

  const withStatus = (text: string, status: string): string => {
    const lines = toLines(text);
    return asDocument(edited(lines, statusEdits("a.md", lines, frontMatterOf("a.md", lines), status)));
  };
  it.each([
    ["---\na:   1\nstatus:  draft # c\n---\n", "done", "---\na:   1\nstatus:  done # c\n---\n"],
    ["---\nstatus: 'draft'\n---\n", "it's", "---\nstatus: 'it''s'\n---\n"],
    ["---\nstatus:\nb: 1\n---\n", "no", '---\nstatus: "no"\nb: 1\n---\n'],
    ["---\nstatus: >\n  long\nb: 1\n---\n", "1.0", '---\nstatus: "1.0"\nb: 1\n---\n'],
    ["---\nstatus:\n- a\nb: 1\n---\n", "x", "---\nstatus: x\nb: 1\n---\n"],
    ["---\na:\n  status: x\n---\n", "a: b", '---\na:\n  status: x\nstatus: "a: b"\n---\n'],
    ["---\n---\n", "done", "---\nstatus: done\n---\n"],
    ["# T\n", "done", "---\nstatus: done\n---\n# T\n"],
    ["+++\nstatus = 'a' # c\nd = 2026-01-01\n+++\n", "b", "+++\nstatus = 'b' # c\nd = 2026-01-01\n+++\n"],
    ['+++\n[p]\nstatus = "a"\n+++\n', "b", '+++\nstatus = "b"\n[p]\nstatus = "a"\n+++\n'],
  ])("gets its status in %j", (before, status, after) => expect(withStatus(before, status)).toBe(after));

  it.each(["---\na: [1\n---", "---\na: 1\nbody", "---\na: 1\na: 2\n---", "+++\na = \n+++", "---\n- a\n---"])(
    "is corrupt with %j",
    (text) => expect(() => frontMatterOf("a.md", toLines(text))).toThrow("front matter of a.md"),
  );

  it("may begin with a horizontal rule", () => {
    expect(frontMatterOf("a.md", toLines("---\n\nSlide one\n\n---\n\nSlide two"))).toBeUndefined();
  });
});

it("reads a memory back from its page, whatever its fields hold", () => {
  const rejected = [
    { option: "a | b", reason: null },
    { option: "c", reason: "two\n- lines" },
  ];
  const memory = { text: "Do it\n## Why\nnot", why: "so\n\n**Rejected**", rejected };
  expect(wordingOf(pageOf(memory), memory)).toEqual(memory);
});
