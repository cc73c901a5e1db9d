import { execSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { serve } from "../support/http.js";
import { Place } from "../support/place.js";
import { fakeGithubToken, fakeRandom } from "../support/tokens.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const EXAMPLES = ["gotta-plugin-discourse", "gotta-plugin-llm"];

/** Laid out as `npm install -g` leaves it, with the examples beside gotta. */
let installed: Place;

beforeAll(() => {
  const scratch = Place.scratch();
  installed = scratch.at("lib/node_modules");
  const own = installed.at("gotta");
  // From a copy, because npm 10 runs `prepare` even so, and npm looks through every installed package.
  const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const source = scratch.at("source");
  source.write("package.json", JSON.stringify({ ...manifest, scripts: {} }));
  for (const folder of manifest.files) cpSync(join(ROOT, folder), source.path(folder), { recursive: true });
  const options = { cwd: source.dir, env: source.env, stdio: "pipe" } as const;
  const tarball = execSync("npm pack --ignore-scripts --offline --no-update-notifier", options).toString().trim();
  execSync(`tar -xzf ${tarball} --strip-components=1 -C ../lib/node_modules/gotta`, options);
  for (const name of [...Object.keys(manifest.dependencies), "@libsql"]) {
    mkdirSync(dirname(own.path("node_modules", name)), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), own.path("node_modules", name), "junction");
  }
  for (const name of EXAMPLES) cpSync(join(ROOT, "examples", name), installed.path(name), { recursive: true });
});

function user(...packages: string[]) {
  const place = Place.repo();
  place.write("../home/gotta.toml", `[plugins]\npackages = ${JSON.stringify(packages)}\n`);
  const gotta = (args: string[], input?: string) =>
    place.spawn(process.execPath, [installed.path("gotta/dist/gotta.cjs"), ...args], input);
  return { place, gotta };
}

test("the examples, and the plugin in the docs as ESM and CommonJS, compile against the packed types and run", async () => {
  const author = installed.at("../author");
  const shown = /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/plugins.md"), "utf8"))?.[1] as string;
  author.write("words.mts", shown);
  author.write("copy.cts", shown.replace("words: {", "copy: {"));
  author.write(
    "strict.mts",
    `import { GottaError, type PluginPackage, type Provider } from "gotta";
    // @ts-expect-error
    export const incomplete: Provider = { title: "T", summary: "", forms: [], locate: () => undefined };
    export default { apiVersion: 1, commands: { refuse: { summary: "", register(command, context) {
      // @ts-expect-error
      context.workspace;
      command.action(() => context.read("artifact:none").then(() => {}, (error: unknown) => {
        if (error instanceof GottaError) throw new GottaError("not-found", error.code, { hint: "Look elsewhere." });
      }));
    } } } } satisfies PluginPackage;`,
  );
  const config = JSON.parse(readFileSync(installed.path(EXAMPLES[0], "tsconfig.json"), "utf8"));
  const compilerOptions = { ...config.compilerOptions, noEmit: false, rootDir: "..", outDir: "out" };
  const examples = [`../node_modules/${EXAMPLES[0]}/index.mjs`, `../node_modules/${EXAMPLES[1]}/index.cjs`];
  author.write(
    "tsconfig.json",
    JSON.stringify({
      compilerOptions: { ...compilerOptions, skipLibCheck: false, skipDefaultLibCheck: true },
      files: ["words.mts", "copy.cts", "strict.mts", ...examples],
    }),
  );
  const tsc = await author.spawn(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc")]);
  expect([tsc.stdout, tsc.status]).toEqual(["", 0]);

  const { place, gotta } = user(
    ...["words.mjs", "copy.cjs", "strict.mjs"].map((file) => author.path("out/author", file)),
  );
  place.write("a.txt", "one two three\n");
  expect(await gotta(["words", "a.txt"])).toMatchObject({ stdout: "3 words\n", stderr: "" });
  expect(await gotta(["refuse"])).toMatchObject({
    status: 1,
    stderr: "gotta: unknown-locator [not-found]\n  Look elsewhere.\n",
  });
});

test("the example provider is set up from a link, logs in, reads every post, searches and gives leads", async () => {
  const [key, leaked] = [fakeRandom(64), fakeGithubToken()];
  const forum = await serve(({ url, headers }, response) => {
    const { pathname, searchParams } = new URL(url, "http://forum");
    const post = (id: number) => ({
      ...{ id, post_number: id, username: "ana", created_at: "2026-03-01T10:00:00.000Z" },
      raw: id === 25 ? `See ${forum.url}/t/backoff/8/3 and use ${leaked}` : `Post ${id}`,
    });
    const stream = Array.from({ length: 25 }, (_, index) => index + 1);
    const body = {
      "/session/current.json": { current_user: { username: "ana" } },
      "/t/7.json": { title: "Retries", archetype: "private_message", post_stream: { stream, posts: [post(1)] } },
      "/t/7/posts.json": { post_stream: { posts: searchParams.getAll("post_ids[]").map(Number).map(post) } },
      "/search.json": {
        posts: [{ topic_id: 8 + Number(searchParams.get("page")), username: "ana", blurb: searchParams.get("q") }],
        topics: [{ id: 9, title: "Budgets" }],
        grouped_search_result: { more_full_page_results: searchParams.get("page") === "1" },
      },
    }[pathname];
    response.writeHead(headers["api-key"] !== key ? 403 : body ? 200 : 404).end(JSON.stringify(body));
  });
  const { place, gotta } = user(EXAMPLES[0]);
  const link = `${forum.url}/t/retries/7/2?u=ana`;

  expect((await gotta(["discourse", "7"])).stderr).toMatch(/not-configured.*gotta config discourse <a link/s);
  expect((await gotta(["config", "discourse", link])).stdout).toContain(`GOTTA_DISCOURSE_BASE_URL = "${forum.url}"`);
  expect((await gotta(["discourse", "auth"], `${key}\n`)).stdout).toMatch(/^Logged in to 127.* as ana/);
  const read = await gotta(["read", link, "--json"]);
  const topic = JSON.parse(read.stdout);
  expect(topic).toMatchObject({
    provider: "discourse",
    locator: "discourse:7",
    visibility: "restricted",
    redactions: 1,
  });
  expect(topic.text.match(/^## \d+\. ana/gm)).toHaveLength(25);
  const found = JSON.parse((await gotta(["search", "discourse:retry in:title", "--json"])).stdout);
  expect(found).toMatchObject({
    total: 2,
    items: [{ locator: "discourse:9", title: "Budgets", snippet: 'retry "in:title"' }, { locator: "discourse:10" }],
  });
  const { items } = JSON.parse((await gotta(["session", "leads", "--json"])).stdout);
  expect(items.map(({ locator }: { locator: string }) => locator).sort()).toEqual(
    [10, 8, 9].map((id) => `discourse:${id}`),
  );
  expect((await gotta(["read", "discourse:8"])).stderr).toMatch(/Discourse cannot find .* \[not-found\]/);
  expect([key, leaked].filter((secret) => place.allObjects().includes(secret))).toEqual([]);
});

test("the example ask surface sends only redacted text, and its answer is evidence that reopens without asking", async () => {
  const leaked = fakeGithubToken(1);
  const model = await serve((_, response) =>
    response.end(JSON.stringify({ model: "small", choices: [{ message: { content: `Five, says ${leaked}` } }] })),
  );
  const { place, gotta } = user(EXAMPLES[1]);
  Object.assign(place.env, { GOTTA_LLM_BASE_URL: `${model.url}/v1`, GOTTA_LLM_MODEL: "small" });
  place.write("policy.md", `Retry five times with ${leaked}\n`);

  expect((await gotta(["ask", "--help-all"])).stdout).toMatch(/Usage: gotta ask llm.*--with <target>/s);
  const asked = await gotta(["ask", "llm", "--with", "policy.md", "--session", "review"], `How many, ${leaked}?\n`);
  expect(asked.stdout).toMatch(/^# How many, .*Five, says \[REDACTED.*model small, from artifact:policy.md@/s);
  expect(asked.receipt).toMatchObject({ artifactKind: "evidence", session: "review" });
  const locator = "ask:llm:How many, [REDACTED:github-token]?";
  expect((await gotta(["read", locator])).stdout).toBe(asked.stdout);
  expect(model.requests).toMatchObject([{ url: "/v1/chat/completions", body: expect.stringContaining("five times") }]);
  expect(model.requests[0].body + place.allObjects()).not.toContain(leaked);
  expect(place.refs()).toMatch(/^[^\n]*sessions\/review\/[^\n]*$/);
});
