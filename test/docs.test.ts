import { cpSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, dirname } from "node:path";
import { PassThrough } from "node:stream";
import { CommanderError } from "commander";
import { expect, it } from "vitest";
import { BUILT_IN, type Entry } from "../src/cli/registry.js";
import { run } from "../src/cli/run.js";
import { wordsOf } from "../src/plugins/completion/line.js";
import { PythonSession } from "./imports/python-session.js";
import { serve } from "./support/http.js";
import { Place } from "./support/place.js";
import { jsonl } from "./transcripts/support.js";

const SERVICES = BUILT_IN.flatMap(({ name, provider }) => (provider ? name : [])).join("|");

/** Every other example is run. */
const ONLY_PARSED: Record<string, RegExp> = {
  "needs a service": new RegExp(
    `^(?:${SERVICES}|search) |^read (?:granola:|https://(?:github.com|docs.google.com|\\w+.slack.com|example.atlassian.net|grafana.))`,
  ),
  "needs a model": /^memory extract|^memory pending \w+ --accept|^polish (?!.*--estimate)|^recall --semantic/,
  "needs an agent": /^actor launch (?!.*--dry-run)|^actor signoff/,
  "needs a terminal, or runs until it is stopped": /^ui\b|^commit -i$|^memory amend \w+$/,
};

interface Example {
  /** One command, without its quotes, comment and redirection. */
  words: string[];
  input: string | undefined;
  /** The lines that follow it in a console block. */
  shown: string[];
}

const PAGES = ["README.md", ...readdirSync("docs", { recursive: true }).map((name) => `docs/${name}`)]
  // The reference has the examples of --help, which the test of the help checks.
  .filter((path) => path.endsWith(".md") && path !== "docs/reference.md")
  .map((path) => ({ path, examples: examplesIn(readFileSync(path, "utf8")) }))
  .filter(({ examples }) => examples.some(({ words }) => words[0] === "gotta"));

/** The README's first example, as far as the first output that it shows. */
const README = PAGES[0]?.examples ?? [];
const OPENING = README.slice(0, README.findIndex(({ shown }) => shown.some((line) => /^[^#]/.test(line))) + 1);

function examplesIn(markdown: string): Example[] {
  const examples: Example[] = [];
  for (const [, kind, block = ""] of markdown.matchAll(/^ *```(sh|console)\n(.*?)^ *```/gms)) {
    const lines = block.replaceAll("\\\n", "").split("\n");
    for (let line = lines.shift(); line !== undefined; line = lines.shift()) {
      if (kind === "console" && !line.startsWith("$ ")) {
        examples.at(-1)?.shown.push(line);
        continue;
      }
      const end = /<<'(\w+)'/.exec(line)?.[1];
      const input =
        end &&
        lines
          .splice(0, lines.indexOf(end) + 1)
          .slice(0, -1)
          .join("\n");
      const marked = line
        .replace(/^\$ /, "")
        .replace(/'[^']*'|"[^"]*"|(?:^| )#.*| (?:<<|[<>] ).*| (?:&&|\|) /g, (it) => (/^['"]/.test(it) ? it : "\0"));
      for (const command of marked.split("\0").filter((it) => it.trim()))
        examples.push({ words: wordsOf(command.trim(), "bash"), input, shown: [] });
    }
  }
  return examples;
}

const isOnlyParsed = (args: string[]): boolean => Object.values(ONLY_PARSED).some((it) => it.test(args.join(" ")));

/** The real commands, each of which stops just before its action. */
const INERT = BUILT_IN.map(
  (entry): Entry => ({
    ...entry,
    load: async () => ({
      default: {
        async register(command, context) {
          await (await entry.load()).default.register(command, context);
          command.hook("preAction", () => Promise.reject(new CommanderError(0, "parsed", "")));
        },
      },
    }),
  }),
);

async function complaintAbout(argv: string[], { dir: cwd, env }: Place): Promise<string> {
  const stream = new PassThrough();
  await run({ argv, cwd, env, plugins: INERT, streams: { stdin: stream, out: stream, err: stream } as never });
  return String(stream.read() ?? "");
}

it("parses the examples that cannot be run here", async () => {
  const place = Place.scratch();
  const lines = PAGES.flatMap(({ examples }) => examples).flatMap(({ words: [program, ...args] }) =>
    program === "gotta" && isOnlyParsed(args) ? [args] : [],
  );
  for (const args of lines) expect.soft(await complaintAbout(args, place), args.join(" ")).toBe("");
  for (const [reason, pattern] of Object.entries(ONLY_PARSED))
    expect(
      lines.some((args) => pattern.test(args.join(" "))),
      reason,
    ).toBe(true);
  expect(await complaintAbout(["jira", "status", "--no-such-flag"], place)).toContain("unknown option");
});

/** A clone with a remote and a change to commit. Its proxy is the loopback site, so no request can go further. */
async function project(): Promise<{ place: Place; site: string }> {
  const { url: site } = await serve((_, response) =>
    response
      .setHeader("content-type", "text/html")
      .end('<title>Bank API limits</title><p>The retry budget is 4. See <a href="/errors">errors</a>.</p>'),
  );
  const env = { GOTTA_SESSION: "retry-review", HTTP_PROXY: site, HTTPS_PROXY: site, NO_PROXY: "127.0.0.1" };
  const place = Place.scratch().with(env).init("author");
  place.at("../origin.git").init("server", "--bare");
  place.git("remote", "add", "origin", "../origin.git");
  place.commit({ "src/retry.ts": "export const RETRIES = 5;\n" }, "Add retries");
  place.git("push", "-qu", "origin", "main");
  place.write("src/retry.ts", "export const RETRIES = 3;\n");
  return { place, site };
}

it("gives the output that the README's first example shows", async () => {
  const { place: author, site } = await project();
  const teammate = author.clone("../origin.git", "teammate");
  let [place, stdout] = [author, ""];
  for (const { words, shown } of OPENING) {
    const [program, ...args] = words.map((word) => word.replace("https://example.com", site));
    stdout = program === "git" ? place.git(...args) : (await place.gotta(...args)).stdout;
    if (shown.some((line) => /^#.*teammate/.test(line))) place = teammate;
  }
  const general = (text: string): string =>
    text
      .replaceAll(site, "https://example.com")
      .replace(/\b[0-9a-f]{7,}\b|\d{4}-\d\d-\d\d|\d\d:\d\d/g, (it) => "0".repeat(it.length))
      .trim();
  expect(place).toBe(teammate);
  expect(general(stdout)).toBe(general(OPENING.at(-1)?.shown.join("\n") ?? ""));
});

/** Makes all that the examples mention, and returns what stands for each of their made-up names. */
async function furnish(place: Place, site: string): Promise<Record<string, string>> {
  const files = {
    "src/retry.ts": "// Retries\n".repeat(60),
    "CLAUDE.md": "# Notes for the agent\n",
    "app.log": "ERROR the pool is dry\n",
    "docs/retries.md": "# Retries\n\nWe retry three times.\n",
    "docs/adr/0001-queue.md": "# 1. Queue the charges\n\n## Status\n\nAccepted\n\n## Decision\n\nIt evens out peaks.\n",
    "rollout.jsonl": jsonl(
      { timestamp: "2026-03-02T10:00:00Z", type: "session_meta", payload: { id: "talk", cwd: place.dir } },
      { type: "event_msg", payload: { type: "user_message", message: "What is the retry budget?" } },
      {
        type: "response_item",
        payload: { type: "message", role: "assistant", content: [{ type: "output_text", text: "Three." }] },
      },
    ),
  };
  place.git("tag", "v1.0");
  place.git("checkout", "-qb", "retries");
  place.commit(files, "Add the docs");
  await place.gotta("init", "--ask");
  await place.gotta("config", "set", "ask.threshold", "0");
  const commit = place
    .with({ GOTTA_SESSION: "asking" })
    .commit({ "src/pool.ts": "export const SIZE = 20;\n" }, "feat: add a pool");
  await place.gotta("init", "--no-ask");
  for (const [key, value] of Object.entries({ api: "ollama", name: "unasked", base_url: site }))
    await place.gotta("config", "set", `model.${key}`, value);
  for (const program of ["npm", "aider"]) place.write(`../bin/${program}`, "#!/bin/sh\necho passed\n", 0o755);
  place.write("../home/plugin.mjs", "export default { apiVersion: 1 };\n");
  const python = new PythonSession(place.at("../home/.local/share/gotta/sessions/3f2a9c01b7de"));
  python.actor("claude");
  python.fetch({ data: "An old ticket\n", name: "PAY-1.md", locator: "jira:PAY-1", minute: 1, actor: "claude" });
  await place.gotta("read", `${site}/limits`);
  return {
    "https://example.com": site,
    "jira:PAY-12": `${site}/limits`,
    "jira:INC-88": `${site}/limits`,
    "artifact:runbook@0123deadbeef": (await place.save("runbook", "Restart the pool.\n")).artifactLocator,
    "artifact:deploy.log@0123deadbeef": (await place.save("deploy.log", "Door code 4711\n")).artifactLocator,
    "transcript:codex:<id>": "transcript:codex:talk",
    "<package>": "~/plugin.mjs",
    $WS: "../workspace",
    a1b2c3d: commit,
  };
}

/** Most examples retire the memory that they name, so each gets a new one. */
const MEMORY = /^(?:619f5abe|77c0ffee)$/;

it("runs every other example, page by page", { timeout: 300_000 }, async () => {
  const { place: template, site } = await project();
  const names = Object.entries(await furnish(template, site));
  const pages = PAGES.map(({ path, examples }) => ({
    path,
    examples: examples.filter(
      (it) => it.words[0] === "gotta" && !isOnlyParsed(it.words.slice(1)) && !OPENING.includes(it),
    ),
  }));
  let ran = 0;
  for (const { path, examples } of pages.filter((page) => page.examples.length > 0)) {
    const scratch = Place.scratch();
    cpSync(dirname(template.dir), dirname(scratch.dir), { recursive: true });
    const PATH = scratch.path("../bin") + delimiter + scratch.env.PATH;
    const place = new Place(scratch.dir, { ...template.env, ...scratch.env, PATH });
    for (const { words, input } of examples) {
      const args: string[] = [];
      for (const word of words.slice(1)) {
        if (MEMORY.test(word)) args.push(await newMemory(place, `${ran}-${args.length}`));
        else
          args.push(
            names.reduce((it, [name, real]) => it.replace(name, real), word).replace(/^~/, `${place.env.HOME}`),
          );
      }
      if (args[0] === "commit") place.git("add", place.write("staged.txt", `${ran}\n`));
      const { status, stderr } = await place.run(args, input);
      // A review that finds fault exits with 1, and prints no error.
      const allowed = args.join(" ").startsWith("memory review --") && stderr === "" ? [0, 1] : [0];
      expect.soft(allowed, `${path}: ${words.join(" ")}\n${stderr}`).toContain(status);
      ran++;
    }
  }
  expect(ran).toBeGreaterThan(80);
});

async function newMemory(place: Place, unique: string): Promise<string> {
  return (await place.json("remember", `Retry policy ${unique}`)).items[0].id.slice(0, 8);
}
