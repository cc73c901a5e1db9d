import { symlinkSync, utimesSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { readIfPresent } from "../../src/core/files.js";
import { serve } from "../support/http.js";
import { Place } from "../support/place.js";
import { fakeGithubToken } from "../support/tokens.js";
import { type Answer, type ClientOptions, connect } from "./client.js";

/** Every answer that goes through here is checked against the budget. */
async function start(place: Place, options?: ClientOptions) {
  const { client, call } = await connect(place, options);
  const strays: Error[] = [];
  client.onerror = (error) => strays.push(error);
  onTestFinished(async () => {
    await client.close();
    expect(strays).toEqual([]);
  });
  const checked = async (...args: Parameters<typeof call>): Promise<Answer> => {
    const answer = await call(...args);
    expect(Buffer.byteLength(answer.text)).toBeLessThanOrEqual(9728);
    expect(answer.text.split("\n").length).toBeLessThanOrEqual(256);
    expect(Buffer.byteLength(JSON.stringify(answer.data))).toBeLessThanOrEqual(9728);
    return answer;
  };
  const ok = async (...args: Parameters<typeof call>): Promise<Answer> => {
    const answer = await checked(...args);
    expect(answer.failed, answer.text).toBe(false);
    return answer;
  };
  const refusal = async (name: string, input: object): Promise<string> => {
    const { failed, text, data } = await checked(name, input);
    expect(failed, text).toBe(true);
    expect(text).toContain(`[${data.error.code}]`);
    return text;
  };
  /** Follows `next` to the end. */
  const all = async (name: string, input: object): Promise<Answer["data"][]> => {
    const { text, data } = await ok(name, input);
    if (!data.next) return [data];
    expect(text).toContain(`${data.next.tool} ${JSON.stringify(data.next.arguments)}]`);
    return [data, ...(await all(data.next.tool, data.next.arguments))];
  };
  return { client, ok, refusal, all };
}

describe("gotta mcp", () => {
  test("takes an agent from a search to a decision that its commit carries, through every tool", async () => {
    const site = await serve(({ url }, response) => {
      const issue = { number: 7, title: "Bank locks cards", state: "open", html_url: `${site.url}/pay/api/issues/7` };
      const items = url.includes("/issues") ? [{ ...issue, repository_url: `${site.url}/repos/pay/api` }] : [];
      const account = url.includes("/orgs") ? [] : { login: "ana" };
      const body = url.includes("/user") ? account : { total_count: items.length, items };
      response.setHeader("content-type", "application/json").end(JSON.stringify(body));
    });
    const repo = Place.repo().with({ GOTTA_GITHUB_BASE_URL: site.url, GOTTA_GITHUB_TOKEN: fakeGithubToken() });
    repo.commit({ "retry.ts": "const tries = 5;\n" });
    await repo.gotta("init");
    const docs = await serve((_, response) =>
      response
        .setHeader("content-type", "text/markdown")
        .end(`# Limits\n\nFour tries lock a card. See ${docs.url}/more`),
    );
    const { client, ok } = await start(repo);

    const { tools } = await client.listTools();
    const writers = tools.filter(({ annotations }) => !annotations?.readOnlyHint).map(({ name }) => name);
    expect(writers).toEqual(["remember", "read", "search", "journal_write"]);
    expect(client.getServerVersion()?.version).toBe((await repo.gotta("--version")).stdout.trim());
    expect(client.getInstructions()).toContain("Never record a secret");

    expect((await ok("search", { provider: "github", query: "get --limit" })).data.text).toContain("Bank locks cards");
    expect(decodeURIComponent(site.requests.map(({ url }) => url).join())).toMatch(/get.*--limit/);
    const page = await ok("read", { target: `${docs.url}/limits` });
    expect(page.text).toContain(page.data.artifactLocator);
    expect(page.data.text).toContain("Four tries");
    const decide = { why: "four lock the card", cites: [page.data.artifactLocator], files: ["retry.ts"] };
    const [{ id: old }] = (await ok("remember", { text: "Try twice", ...decide })).data.items;
    const rejected = [{ option: "jitter", reason: "still locks" }];
    const [{ id }] = (await ok("remember", { text: "Cap tries at 3", ...decide, rejected, supersedes: [old] })).data
      .items;
    await ok("journal_write", { journal: "goal", text: "stop the lock-outs" });
    await ok("journal_write", { journal: "oops", text: "logs expire", severity: "high" });
    await ok("journal_write", { journal: "todo", text: "- read the limits\n- lower the cap" });
    await ok("journal_write", { journal: "todo", id: "limits", status: "done" });
    await ok("journal_write", { journal: "todo", id: "cap", text: "lower the cap to 3" });
    repo.commit({ "retry.ts": "const tries = 3;\n" }, `Lower the cap. Tested with ${fakeGithubToken(1)}`);

    const before = repo.refs();
    const seen: [tool: string, input: object, expected: string][] = [
      ["brief", {}, "stop the lock-outs"],
      ["recall", { query: "cap tries", kind: "decision" }, "Cap tries at 3"],
      ["why", { target: "retry.ts:1" }, "four lock the card"],
      ["why", { target: "retry.ts", only: "rejected" }, "still locks"],
      ["memory", { id }, "Lower the cap"],
      ["memory", { status: "superseded" }, "Try twice"],
      ["memory", { view: "trace", id }, "Try twice"],
      ["memory", { view: "stale" }, "Nothing is stale"],
      ["scan", { query: "lock a c.rd", match: "regex" }, "Four tries"],
      ["leads", { target: page.data.artifactLocator }, `${docs.url}/more`],
      ["sessions", {}, "stop the lock-outs"],
      ["sessions", { view: "show" }, "claude"],
      ["sessions", { view: "manifest" }, page.data.artifactLocator],
      ["sessions", { view: "timeline" }, "logs expire"],
      ["journal_read", { journal: "todo", status: "open" }, "lower the cap to 3"],
      ["journal_read", { journal: "oops", filter: null, since: "" }, "high"],
      ["journal_read", { journal: "goal" }, "stop the lock-outs"],
    ];
    for (const [tool, input, expected] of seen) {
      const { text, data } = await ok(tool, input);
      expect(text, tool).toContain(expected);
      expect(JSON.stringify(data), tool).toContain(expected);
    }
    expect(repo.refs()).toBe(before);
    expect(new Set([...writers, ...seen.map(([tool]) => tool)])).toEqual(new Set(tools.map(({ name }) => name)));
    const commit = JSON.stringify(await ok("why", { target: "HEAD" }));
    expect(commit).toContain("Tested with");
    expect(commit).not.toContain(fakeGithubToken(1));

    await ok("remember", { supersedes: [id], withdraw: true, why: "the bank changed" });
    expect((await ok("memory", { id })).data.status).toBe("superseded");
  });

  test("takes every argument as a value, and gives long results in parts that add up", async () => {
    const repo = Place.repo();
    const { ok, all, refusal } = await start(repo);
    const texts = ["--help", "-", "show", "--session x", "--", "- a\n- b"];
    for (const text of texts) {
      await ok("journal_write", { journal: "notes", text });
      await ok("scan", { query: text, match: "literal" });
    }
    expect(await repo.texts("notes")).toEqual(texts);
    expect((await ok("recall", { query: "--session x" })).data.items).toHaveLength(1);
    await ok("remember", { text: "--help", why: "-" });
    expect((await ok("memory", {})).data.items).toMatchObject([{ text: "--help", why: "-" }]);
    for (const target of ["-", "--help"]) expect(await refusal("read", { target })).toContain("[unknown-locator]");

    const long = '"é😀 '.repeat(25_000).trim();
    await ok("journal_write", { journal: "logs", text: "first" });
    expect((await ok("journal_write", { journal: "logs", text: long })).text.length).toBeLessThan(100);
    const parts = await all("journal_read", { journal: "logs" });
    expect(parts.pop().items).toMatchObject([{ text: "first" }]);
    expect(parts.map(({ text }) => text).join("")).toContain(long);

    const todos = Array.from({ length: 300 }, (_, index) => `step ${index}`);
    await ok("journal_write", { journal: "todo", text: todos.map((todo) => `- ${todo}`).join("\n") });
    const pages = await all("journal_read", { journal: "todo" });
    expect(pages.flatMap(({ items }) => items.map(({ text }: { text: string }) => text))).toEqual(todos);

    const log = `${todos.join("\n")}\n${long.slice(0, 20_000)}\n${todos.join("\n")}\n`;
    repo.write("build.txt", log);
    expect((await all("read", { target: "build.txt", save: true })).map(({ text }) => text).join("")).toBe(log);
    expect((await ok("read", { target: "build.txt", lines: "2-3" })).data).toMatchObject({
      text: "step 1\nstep 2\n",
      lines: { from: 2, to: 3, total: 601 },
    });

    expect(await refusal("recall", { words: "x" })).toMatch(/query: it is missing.*words.*\n.*recall takes: query/);
    expect(await refusal("recall", { query: "a\0b" })).toContain("NUL");
    expect(await refusal("recall", { query: "x".repeat(5000) })).toContain("[too-large]");
    expect(await refusal("journal_write", { journal: "notes", text: "x".repeat(2 ** 21) })).toContain("[too-large]");
    expect(await refusal("journal_write", { journal: "notes", text: "x", severity: "low" })).toContain("not apply");
    expect(await refusal("remember", { supersedes: ["abcd"], why: "forgot the text" })).toContain("text is missing");
    expect(await refusal("brief", { session: repo.dir })).toContain("[bad-name]");
    expect(await refusal("brief", { session: "typo" })).toContain("[unknown-session]");
  });

  test("reads only the project's own files, redacted, and with --allow-host contacts only known hosts", async () => {
    const repo = Place.repo();
    const outside = repo.write("../private.txt", "not for tools");
    symlinkSync(repo.path(".."), repo.path("up"), "junction");
    repo.write(".gitignore", ".env\n");
    repo.write(".env", "not for tools");
    repo.write("setup.md", `Log in with ${fakeGithubToken()}\n`);
    const site = await serve((_, response) => response.end("a page"));
    const allowed = await serve((_, response) => response.end("an allowed page"));
    const { ok, refusal } = await start(repo, { args: ["--allow-host", allowed.url] });

    const targets = [outside, "../private.txt", "file:../private.txt", pathToFileURL(outside).href, "up/private.txt"];
    for (const target of [...targets, "..", ".git/config", ".env", site.url, "grafana:query --datasource d select 1"]) {
      expect(await refusal("read", { target })).toContain("[not-allowed]");
      expect(await refusal("remember", { text: "x", cites: [target] })).toContain("[not-allowed]");
    }
    for (const file of [".env", ".git/config", "up/private.txt"])
      expect(await refusal("remember", { text: "x", files: [file] })).toContain("[not-allowed]");
    expect([repo.refs(), site.requests]).toEqual(["", []]);

    const local = await ok("read", { target: "setup.md" });
    expect(local.text).toContain("Log in with");
    expect(JSON.stringify(local)).not.toContain(fakeGithubToken());
    expect((await ok("read", { target: "." })).text).toContain("setup.md");
    expect((await ok("read", { target: allowed.url })).data.text).toContain("an allowed page");
    await repo.gotta("read", site.url);
    expect((await ok("read", { target: `${site.url}/other` })).data.text).toContain("a page");
  });

  test("shares the store with other processes, and serves its evidence as resources", async () => {
    const repo = Place.repo();
    const { client, ok } = await start(repo);
    expect((await ok("recall", { query: "heron" })).data.total).toBe(0);
    await repo.gotta("session", "bind", "review/reviewer");
    await repo.gotta("notes", "a heron came by");
    expect((await repo.json("recall", "heron")).total).toBe(1);
    repo.write("../home/gotta.toml", '[redaction]\npatterns = ["ACME-\\\\d+"]\n');

    const answers = await Promise.all(
      Array.from({ length: 12 }, (_, index) =>
        index % 2
          ? ok("recall", { query: "heron" })
          : ok("journal_write", { journal: "notes", text: `heron ACME-1 ${index}` }),
      ),
    );
    expect(answers.filter((_, index) => index % 2).map(({ data }) => data.total)).toEqual([2, 3, 4, 5, 6, 7]);
    expect(answers[0]?.text).toContain("review/reviewer");
    expect(repo.allObjects()).not.toContain("ACME-1");

    // Its writes must cope with packing, a rival writer and a lock left behind.
    repo.git("gc", "-q");
    await repo.gotta("logs", "append", "from the shell");
    await ok("journal_write", { journal: "logs", text: "after packing" });
    utimesSync(repo.write(".git/refs/gotta/sessions/review/reviewer.lock", ""), 1, 1);
    await ok("journal_write", { journal: "logs", text: "after a crash" });
    expect(await repo.texts("logs")).toEqual(["from the shell", "after packing", "after a crash"]);

    const image = Buffer.concat([Buffer.from("89504e470d0a1a0a0000000d49484452", "hex"), Buffer.alloc(40, 0xfe)]);
    const html = "<html><body><h1>Plan</h1><p>Ship it.</p></body></html>";
    await repo.save("shot.png", image);
    const { contentLocator } = await repo.save("plän.html", html);
    const { resources, nextCursor } = await client.listResources();
    expect([resources.map(({ name }) => name), nextCursor]).toEqual([["plän.html", "shot.png"], undefined]);
    const contents = async (uri = "") => (await client.readResource({ uri })).contents[0];
    expect(await contents(resources[0]?.uri)).toMatchObject({ text: expect.stringContaining("# Plan") });
    expect(await contents(resources[1]?.uri)).toMatchObject({ mimeType: "image/png", blob: image.toString("base64") });
    expect(await contents(`gotta://${contentLocator.replace(":", "/")}`)).toMatchObject({
      mimeType: "text/html",
      text: html,
    });
    expect((await client.listResources({ cursor: "1" })).resources).toEqual([resources[1]]);
    expect((await client.listResourceTemplates()).resourceTemplates).toHaveLength(2);
    await expect(contents("gotta://artifact/none@0123")).rejects.toMatchObject({ code: -32002 });
    await expect(contents(pathToFileURL(repo.dir).href)).rejects.toThrow("bad-locator");
  });

  test("writes to the session of the agent's own shell, though its conversation id is stale or missing", async () => {
    const repo = Place.repo();
    await repo.gotta("init");
    const note = { journal: "notes", text: "here" };
    const shell = async (env: Place["env"]): Promise<string> => (await repo.with(env).json("notes", "there")).session;
    const claude = (id: string): Place["env"] => ({ CLAUDE_CODE_SESSION_ID: id });

    const first = await start(repo.with(claude("one")));
    const second = await start(repo.with(claude("two")));
    const sessionOf = async ({ ok }: typeof first): Promise<string> => (await ok("journal_write", note)).data.session;
    const [one, two] = [await sessionOf(first), await sessionOf(second)];
    expect(await shell(claude("two"))).toBe(two);
    expect(await sessionOf(first)).toBe(one);
    await first.ok("remember", { text: "Decided before the clear" });
    const cleared = await shell(claude("three"));
    expect(await sessionOf(first)).toBe(cleared);
    expect(await sessionOf(second)).toBe(two);
    repo.with(claude("three")).commit({ a: "1" });
    expect((await first.ok("why", { target: "HEAD" })).text).toContain("Decided before the clear");

    const cursor = await start(repo, { name: "cursor-vscode" });
    await cursor.ok("remember", { text: "Decided with no id" });
    const chat = await shell({ CURSOR_CONVERSATION_ID: "chat" });
    await expect.poll(() => readIfPresent(repo.path(".git/gotta/unlinked", chat)), { timeout: 20_000 }).toBeDefined();
    expect((await cursor.ok("journal_write", note)).text).toContain(`${chat}/cursor`);
    repo.with({ CURSOR_CONVERSATION_ID: "chat" }).commit({ a: "2" });
    expect((await cursor.ok("why", { target: "HEAD" })).text).toContain("Decided with no id");

    const codex = await start(repo.at("../elsewhere"), {
      name: "codex-mcp-client",
      roots: [pathToFileURL(repo.dir).href],
    });
    const { text } = await codex.ok("journal_write", note, { threadId: "t1" });
    expect(text).toContain(`${await shell({ CODEX_THREAD_ID: "t1" })}/codex`);
  });

  test("refuses a request past the limit, wherever its id is, and goes on", async () => {
    const params = { id: 9, text: '"id":8,'.repeat(1_200_000), _meta: { id: 7 } };
    const messages = [
      { id: "first", method: "ping", params },
      { method: "ping", params, id: 2 },
      { method: "notifications/progress", params },
      { id: 3, method: "ping" },
    ];
    const input = messages.map((message) => `${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`).join("");
    const { status, stdout } = await Place.repo().run(["mcp"], input);
    const error = { code: -32600, message: expect.stringContaining("10 MiB") };
    expect([
      status,
      ...stdout
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ]).toMatchObject([0, { id: "first", error }, { id: 2, error }, { id: 3, result: {} }]);
  });

  test("answers what was piped in, with nothing else on stdout, and ends with its input", async () => {
    const repo = Place.repo();
    const elsewhere = repo.at("../elsewhere");
    const request = (id: number, method: string, params: object): string =>
      `${JSON.stringify({ jsonrpc: "2.0", id, method, params })}\r\n`;
    const input = [
      request(1, "initialize", {
        protocolVersion: "2025-06-18",
        capabilities: {},
        clientInfo: { name: "My Editor", version: "1" },
      }),
      "not json\n",
      request(2, "tools/call", { name: "journal_write", arguments: { journal: "notes", text: "piped" } }),
      request(3, "tools/call", { name: "exec", arguments: {} }),
    ].join("");
    const { status, stdout } = await elsewhere.run(["mcp", repo.dir, "--session", "named"], input);
    const replies = stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line))
      .sort((a, b) => a.id - b.id);
    expect([status, replies.length, replies[2].error.code]).toEqual([0, 3, -32602]);
    expect(repo.refs()).toContain("refs/gotta/sessions/named/my-editor");
    expect((await elsewhere.run(["mcp"], input)).stdout).toContain("gotta mcp <directory>");
    expect((await elsewhere.run(["mcp", "missing"])).stderr).toContain("[bad-directory]");
  });
});
