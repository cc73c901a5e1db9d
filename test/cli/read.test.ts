import { createHash, randomBytes } from "node:crypto";
import { truncateSync } from "node:fs";
import { PassThrough } from "node:stream";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { BUILT_IN } from "../../src/cli/registry.js";
import { run } from "../../src/cli/run.js";
import { makeDocx, makePdf } from "../support/documents.js";
import { serve } from "../support/http.js";
import { Place } from "../support/place.js";
import { tamper } from "../support/store.js";
import { fakeGithubToken } from "../support/tokens.js";

const session = () => Place.repo().with({ GOTTA_SESSION: "review" });
const sha256 = (bytes: string | Buffer) => createHash("sha256").update(bytes).digest("hex");
const page = (budget: string, nonce = "") =>
  `<!doctype html><title>Runbook</title><script>${nonce}</script><h1>Runbook</h1><h2>Retries</h2><p>The budget is ${budget}.</p><h2>Rollback</h2><p>Revert.</p>`;
const html = (body: () => string) =>
  serve((_, response) => response.setHeader("content-type", "text/html").end(body()));

describe("reading a URL", () => {
  test("stores the payload and its rendering whole, whatever is shown", async () => {
    const [place, server] = [session(), await html(() => page("three"))];
    const { stdout, receipt } = await place.gotta("read", `${server.url}/ops/runbook#retries`, "--section", "retries");
    const digest = sha256(page("three"));
    expect(stdout).toBe("## Retries\n\nThe budget is three.\n\n");
    expect(receipt).toMatchObject({
      artifactLocator: `artifact:runbook@${digest.slice(0, 12)}`,
      contentLocator: `content:${digest}`,
    });
    await server.close();

    for (const locator of [
      receipt.artifactLocator,
      receipt.contentLocator,
      "artifact:runbook",
      "runbook",
      digest.slice(0, 10),
    ]) {
      expect((await place.gotta("read", locator, "--raw")).stdout).toBe(page("three"));
    }
    expect((await place.sh(receipt.followCommand)).stdout).toMatch(/^# Runbook\n[\s\S]*Revert\.\n$/);
    expect((await place.gotta("read", `${server.url}/ops/runbook`, "--offline", "--tail", "1")).stdout).toBe(
      "Revert.\n",
    );
    expect((await place.json("session", "manifest")).items).toMatchObject([
      { locator: `${server.url}/ops/runbook`, title: "Runbook", mediaType: "text/html", provider: "web", fetches: 1 },
    ]);
  });

  test("says whether a refetch changed, ignores volatile markup, and shows the change", async () => {
    let body = page("three");
    const [place, { url }] = [session(), await html(() => body)];
    const first = (await place.gotta("read", url)).receipt;
    expect(first.changed).toBeUndefined();
    expect((await place.gotta("read", url)).receipt).toMatchObject({
      changed: false,
      contentLocator: first.contentLocator,
    });
    body = page("three", "nonce=1");
    expect((await place.gotta("read", url, "--diff")).stdout).toMatch(/^Unchanged since/);

    body = page("five");
    const { stdout, receipt } = await place.gotta("read", url, "--diff");
    expect(stdout).toContain("-The budget is three.\n+The budget is five.\n");
    expect(receipt.changed).toBe(true);
    expect((await place.sh(receipt.diffCommand)).stdout).toBe(stdout);
    expect((await place.gotta("read", first.artifactLocator)).stdout).toContain("three");
    expect((await place.json("session", "manifest")).items.map((row) => row.fetches)).toEqual([1, 1, 2]);
    expect((await place.json("session", "scan", "three")).total).toBe(1);

    const ambiguous = await place.run(["read", "artifact:127.0.0.1"]);
    expect(ambiguous.stderr).toMatch(/matches 3 artifacts \[ambiguous-locator\]/);
    expect((await place.sh(/gotta read \S+/.exec(ambiguous.stderr)?.[0] as string)).stdout).toContain("five");
  });

  test("stores no error page, login page or oversized body", async () => {
    const place = session();
    const bomb = gzipSync(Buffer.alloc(40 * 2 ** 20));
    const { url } = await serve(({ url }, response) => {
      if (url === "/private") response.writeHead(302, { location: "/login?next=/private" }).end();
      else if (url === "/bomb") response.writeHead(200, { "content-encoding": "gzip" }).end(bomb);
      else
        response
          .writeHead(url === "/gone" ? 404 : 200, { "content-type": "text/html" })
          .end('<form><input type="password"></form>');
    });
    for (const [path, message] of [
      ["/gone", /404.*\[http-error\]/],
      ["/private", /\[login-required\]/],
      ["/bomb", /32 MiB.*\[too-large\]/],
    ] as const) {
      expect(await place.run(["read", url + path])).toMatchObject({
        status: 1,
        stdout: "",
        stderr: expect.stringMatching(message),
      });
    }
    expect((await place.run(["read", `${url}/never`, "--offline"])).stderr).toContain("has not been captured here");
    expect(place.refs()).toBe("");
  });

  test("keeps credentials out of the payload, the locator and the recorded arguments", async () => {
    const [token, signature, password] = [
      fakeGithubToken(),
      randomBytes(32).toString("hex"),
      `pw${randomBytes(8).toString("hex")}`,
    ];
    const [place, server] = [session(), await html(() => `<title>${token}</title><p>export GH=${token}</p>`)];
    const { stdout, receipt } = await place.gotta(
      "read",
      `${server.url.replace("//", `//ana:${password}@`)}/doc?X-Amz-Signature=${signature}`,
    );
    expect(server.requests[0]).toMatchObject({
      url: `/doc?X-Amz-Signature=${signature}`,
      headers: { authorization: expect.stringMatching(/^Basic /) },
    });
    expect(stdout).toContain("export GH=[REDACTED:github-token]");
    expect(receipt.redactions).toBeGreaterThanOrEqual(3);
    for (const secret of [token, signature, password]) expect(place.allObjects()).not.toContain(secret);

    const [{ locator, digest }] = (await place.json("session", "manifest")).items;
    expect(sha256((await place.gotta("read", locator, "--raw")).bytes)).toBe(digest);
    expect(server.requests).toHaveLength(1);
  });

  test("asks plugins who owns a target before it takes a URL for a plain page", async () => {
    const place = session();
    const source = {
      locate: (target: string) =>
        /^(?:tickets:|https:\/\/tickets\.test\/)(\d+)$/.exec(target)?.[1]?.replace(/^/, "tickets:"),
      fetch: async () => ({
        provider: "tickets",
        locator: "tickets:7",
        name: "ticket-7",
        visibility: "internal" as const,
        payload: Buffer.from('{"t":"Retry"}'),
        render: (payload: Buffer) => `# ${JSON.parse(String(payload)).t}\n`,
      }),
    };
    const entry = {
      name: "tickets",
      group: "Gather",
      summary: "",
      routes: true,
      load: async () => ({ default: { register() {}, source } }),
    };
    const [stdin, stdout, stderr] = [new PassThrough(), new PassThrough(), new PassThrough()] as never[];
    const status = await run({
      argv: ["read", "https://tickets.test/7"],
      cwd: place.dir,
      env: place.env,
      streams: { stdin, stdout, stderr, out: stdout, err: stderr },
      plugins: [...BUILT_IN, entry],
    });
    expect(status).toBe(0);
    expect((await place.gotta("read", "tickets:7")).stdout).toBe("# Retry\n");
  });
});

describe.concurrent("reading files and stdin", () => {
  test("stores a local file only with --save, under its path in the repository", async () => {
    const place = session();
    place.write("docs/plan.md", "one\ntwo\nthree\nfour\n");
    const docs = place.at("docs");
    expect(await docs.gotta("read", "plan.md", "--lines", "2-3")).toMatchObject({ stdout: "two\nthree\n", stderr: "" });
    expect(place.refs()).toBe("");
    await docs.gotta("read", "plan.md", "--save", "--head", "1");
    place.write("docs/plan.md", "one\n2\nthree\nfour\n");
    expect((await docs.gotta("read", "plan.md", "--diff")).stdout).toContain("-two\n+2\n");
    expect((await place.gotta("read", "file:docs/plan.md")).stdout).toBe("one\ntwo\nthree\nfour\n");
    expect(
      place.git("ls-tree", "-r", "--name-only", "refs/gotta/sessions/review/ana", "content").split("\n"),
    ).toHaveLength(1);
  });

  test("lists a directory, to the depth asked", async () => {
    const place = session();
    place.write("a/b/c.txt", "");
    expect((await place.gotta("read", ".")).stdout).toBe(".git/\na/\n");
    expect((await place.gotta("read", ".", "--recursive")).stdout).toBe(".git/\na/\na/b/\na/b/c.txt\n");
    expect(
      (await place.gotta("read", ".", "--recursive", "--max-depth", "2", "--save")).receipt.artifactLocator,
    ).toMatch(/^artifact:work@/);
  });

  test.each([
    ["report.pdf", () => makePdf(["The retry budget"]), "## Page 1\n\nThe retry budget\n"],
    ["report.docx", () => makeDocx(["The retry budget"]), "The retry budget\n"],
    ["report.json", () => Buffer.from('{"retry":1.10}'), '"retry": 1.10'],
    ["report.csv", () => Buffer.from("name;value\r\nretry;3\r\n"), "| retry | 3 |"],
    ["report.bin", () => Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0, 255]), "Binary content: PNG image, 7 B"],
  ])("renders %s, and gives its bytes back", async (name, make, shown) => {
    const [place, bytes] = [session(), make()];
    const { stdout, receipt } = await place.gotta("read", place.write(name, bytes), "--save");
    expect(stdout).toContain(shown);
    expect((await place.gotta("read", receipt.contentLocator, "--raw")).bytes).toEqual(bytes);
  });

  test("reads and scans text as people save it like clean text, and redacts it in its own encoding", async () => {
    const [place, token] = [session(), fakeGithubToken()];
    const saved = `The café’s rétry budget\r\n${token}\r\n`;
    const forms = {
      bom: Buffer.from(`\ufeff${saved}`),
      utf16: Buffer.from(`\ufeff${saved}`, "utf16le"),
      legacy: iconv.encode(saved, "windows-1252"),
    };
    for (const [name, bytes] of Object.entries(forms)) {
      expect((await place.gotta("read", place.write(name, bytes), "--save")).stdout).toBe(
        "The café’s rétry budget\n[REDACTED:github-token]\n",
      );
    }
    expect((await place.gotta("read", "artifact:utf16", "--raw")).bytes.toString("utf16le")).toBe(
      `\ufeff${saved.replace(token, "[REDACTED:github-token]")}`,
    );
    expect((await place.json("session", "scan", "CAFÉ’S", "--match", "literal")).total).toBe(3);
    expect(place.allObjects().replaceAll("\0", "")).not.toContain(token);
  });

  test.each([
    ["secret.docx", (token: string) => makeDocx([`Use ${token} to deploy`])],
    ["secret.html", (token: string) => `<p>Use ${token.slice(0, 10)}<span>${token.slice(10)}</span> to deploy</p>`],
  ])("keeps only the redacted text of %s, whose credential cannot be cut out", async (name, make) => {
    const place = session();
    const { stderr, receipt } = await place.gotta("read", place.write(name, make(fakeGithubToken())), "--save");
    expect(stderr).toContain("only its redacted text is kept");
    expect((await place.gotta("read", receipt.contentLocator, "--raw")).stdout).toBe(
      "Use [REDACTED:github-token] to deploy\n",
    );
  });

  test("stores credentials as they are when redaction is off", async () => {
    const [place, token] = [session(), fakeGithubToken()];
    await place.gotta("config", "set", "redaction.enabled", "false");
    expect((await place.gotta("read", (await place.save("env", token)).contentLocator, "--raw")).stdout).toBe(token);
  });

  test("refuses what is over the limit, also from a stream without end, and stores nothing", async () => {
    const place = session();
    truncateSync(place.write("huge.bin", ""), 5 * 2 ** 30);
    expect((await place.run(["read", "huge.bin", "--save"])).stderr).toMatch(
      /huge\.bin \(5 GiB\) is over the 32 MiB limit/,
    );
    await place.gotta("config", "set", "limits.max_object_size", "64KiB");
    expect((await place.sh("yes | gotta read -")).stderr).toMatch(/standard input is over the 64 KiB limit/);
    expect(place.refs()).toBe("");
  });

  test.each([
    ["absent.md", 1, "unknown-locator"],
    ["artifact:nothing@0123", 1, "unknown-locator"],
    ["content:xyz", 2, "bad-locator"],
    ["record:00000000", 1, "unknown-locator"],
    ["exec:.::touch ran", 1, "unknown-locator"],
    ["http://", 2, "bad-url"],
  ])("names the cause when %s cannot be read", async (target, status, code) => {
    expect(await session().run(["read", target, "--json"])).toMatchObject({ status, receipt: { error: { code } } });
  });

  test("lists the headings when a section is not there, and ignores those inside code", async () => {
    const place = session();
    place.write("doc.md", "# Top\n```sh\n# Inside\n```\n## Below\n");
    expect((await place.run(["read", "doc.md", "--section", "inside"])).stderr).toContain(
      "The headings are: Top; Below",
    );
  });

  test("refuses stored bytes that do not match their digest", async () => {
    const place = session();
    const { contentLocator } = await place.save("doc", "true\n");
    tamper(place, "refs/gotta/sessions/review/ana", {
      [`content/${sha256("true\n").slice(0, 2)}/${sha256("true\n")}`]: "false\n",
    });
    expect(await place.run(["read", contentLocator])).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining("another digest"),
    });
  });
});
