import { rmSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { aider } from "../../../src/transcripts/readers/aider.js";
import { Place } from "../../support/place.js";
import { candidates, readTranscript } from "../support.js";
import { readInSteps } from "./checks.js";

// Each writes what Aider appends at once.
const start = (time: string) => `\n# aider chat started at ${time}\n\n`;
const out = (...messages: string[]) => messages.map((message) => `${`> ${message}`.trimEnd()}  \n`).join("");
const ask = (text: string) => `\n${text.replace(/^.*$/gm, "#### $&  ")}\n`;
const reply = (text: string) => `\n${text}\n\n`;

const FENCED =
  "notes.md\n```\n#### Not a prompt\n\n> Applied edit to no.ts\n# aider chat started at 2020-01-01 00:00:00\n```";
const OPENING = [
  start("2026-05-04 09:00:00"),
  out("/usr/bin/aider --api-key hidden", "Aider v0.86.1"),
  ask("/add retry.ts"),
  out("Added retry.ts to the chat"),
  ask("/code Cap it\nat five"),
  ask("Cap it\nat five"),
  reply(`<thinking-content-0a>\nHmm\n</thinking-content-0a>\n\n${FENCED}`),
  out("Tokens: 1k sent, 9 received.", "notes.md", "Create new file? (Y)es/(N)o [Yes]: y", "Applied edit to notes.md"),
  out("Commit 1a2b3c4 feat: Cap", "You can use /undo to undo and discard each aider commit."),
  ask("Again"),
  reply("Interrupted\n```ts\nconst"),
  ask("/undo"),
  out("Removed: 1a2b3c4 feat: Cap", "Now at:  5d6e7f8 Start"),
].join("");
const OPENING_LINES = [
  "user: /code Cap it\nat five",
  `assistant: ${FENCED}`,
  "call edit",
  "call commit",
  "user: Again",
  "assistant: Interrupted\n```ts\nconst",
  "user: /undo",
  "result: Removed: 1a2b3c4 feat: Cap",
];

describe("Aider", () => {
  const place = Place.repo();
  const read = (text: string | Buffer) => readTranscript(place.write("copy.txt", text));

  it("reads prompts, replies, edits and commits, however the file was saved", async () => {
    const windows = Buffer.from(`\ufeff${OPENING.replaceAll("\n", "\r\n")}`, "utf16le");
    const mac = OPENING.replaceAll("\n", "\r");
    const continued = mac.slice(0, 200) + OPENING.slice(200).replaceAll("\n", "\r\n");
    for (const text of [OPENING, OPENING.replace(/ +$/gm, "").trim(), windows, mac, continued]) {
      const found = await read(text);
      expect(found).toMatchObject({ tool: "aider", lines: OPENING_LINES, edits: ["notes.md"] });
      expect(found?.said.flatMap(({ turn }) => turn.commit ?? [])).toEqual(["1a2b3c4"]);
    }
  });

  it("tells a reply's headings and quotations from its own lines, and bounds each conversation", async () => {
    const prose = "#### Plan\n\n> A quotation\n\n#### Steps  \nFirst this";
    const lint = "retry.ts:1 unused\n\nretry.ts:2 unused";
    const second = [start("2026-05-04 10:00:00"), ask("Why?"), reply(prose), out("Running lint", lint), reply("Fixed")];
    const found = await read([OPENING, ...second, start("2026-09-01 10:00:00")].join(""));
    expect(found?.lines.slice(OPENING_LINES.length)).toEqual([
      "user: Why?",
      `assistant: ${prose}`,
      "call run",
      `result: ${lint}`,
      "assistant: Fixed",
    ]);
    const [nine, ten] = [new Date(2026, 4, 4, 9).getTime(), new Date(2026, 4, 4, 10).getTime()];
    expect(found?.conversations).toEqual([
      { id: "2026-05-04-09-00-00", startedAt: nine, endedAt: ten },
      { id: "2026-05-04-10-00-00", startedAt: ten, endedAt: ten + 86_400_000 },
    ]);
  });

  it("gives the same turns as it grows, and waits for a line that is cut", async () => {
    const text = [start("2026-05-04 09:00:00"), out("Aider v0.86.1"), ask("Cap it"), reply("Capped it")];
    text.push(out("Applied edit to retry.ts", "Commit 1a2b3c4 feat: Cap", "One warning", "And another"), ask("Thanks"));
    const { whole, stepped } = await readInSteps(aider, place, text.join(""));
    expect(whole).toHaveLength(6);
    expect(stepped).toEqual(whole);
  });

  it("takes an excerpt, but not a page that shows one", async () => {
    expect((await read(`The end of a reply\n${OPENING}`))?.lines).toEqual([
      "assistant: The end of a reply",
      ...OPENING_LINES,
    ]);
    expect(await read(`# Logs\n\n~~~\n${OPENING}\n~~~\n`)).toBeUndefined();
    expect(await read("#### Heading\n\n> Quotation\n")).toBeUndefined();
  });

  it("finds the history and the one that the environment names, but follows no link or setting of the repository", async () => {
    const [path, moved] = [place.write(".aider.chat.history.md", OPENING), place.write("../private.md", OPENING)];
    place.write(".aider.conf.yml", `chat-history-file: ${moved}\n`);
    const paths = async (named?: string) =>
      (await candidates(aider, place.with({ AIDER_CHAT_HISTORY_FILE: named }))).map((one) => one.path);
    expect(await paths()).toEqual([path]);
    expect(await paths(moved)).toEqual([path, moved]);
    expect(await paths("copy.txt")).toEqual([path, place.path("copy.txt")]);
    rmSync(path);
    symlinkSync(moved, path);
    expect(await paths()).toEqual([]);
  });
});
