import { readdirSync, readFileSync, statSync } from "node:fs";
import { OAuth2Server } from "oauth2-mock-server";
import { expect, onTestFinished, test } from "vitest";
import { fakeRandom } from "../support/tokens.js";
import { start } from "./github/service.js";
import { failure } from "./support/desk.js";
import { logInThroughBrowser, startLogin } from "./support/oauth.js";

/** GitHub stands for every provider: they share this code. Like a real server, this one rotates refresh tokens. */
async function startWithOAuth() {
  const server = new OAuth2Server();
  await server.issuer.keys.generate("ES256");
  await server.start(0, "127.0.0.1");
  onTestFinished(() => server.stop());
  const base = `http://127.0.0.1:${server.address().port}`;
  const bench = await start();
  const grants: Record<string, string>[] = [];
  let current: string | undefined;
  server.service.on("beforeResponse", (response, { body }) => {
    grants.push(body);
    if (body.grant_type === "refresh_token" && body.refresh_token !== current)
      return Object.assign(response, { statusCode: 400, body: { error: "invalid_grant" } });
    [bench.token, current] = [response.body.access_token, response.body.refresh_token];
  });
  const place = bench.place.with({
    GOTTA_GITHUB_TOKEN: undefined,
    GOTTA_GITHUB_OAUTH_CLIENT_ID: "gotta-test",
    GOTTA_GITHUB_OAUTH_AUTHORIZE_URL: `${base}/authorize`,
    GOTTA_GITHUB_OAUTH_TOKEN_URL: `${base}/token`,
  });
  const revoke = () => {
    current = undefined;
  };
  return { bench, place, grants, revoke };
}

test("logs in through the browser with state and PKCE, and keeps the token in a private file", async () => {
  const { bench, place, grants } = await startWithOAuth();
  const login = await startLogin(place, "github", "auth");
  const callback = new URL(login.url.searchParams.get("redirect_uri") as string);
  expect([callback.hostname, login.url.searchParams.get("code_challenge_method")]).toEqual(["127.0.0.1", "S256"]);
  expect((await fetch(`${callback}?code=stale&state=of-an-earlier-tab`)).status).toBe(400);
  await fetch(login.url);
  expect(await login.finish()).toMatchObject({ status: 0, output: expect.stringContaining("as ana") });
  expect(grants).toMatchObject([{ grant_type: "authorization_code", code_verifier: expect.any(String) }]);

  await place.gotta("read", `${bench.home}/issues/1`);
  const folder = place.path("../home/.local/state/gotta/auth");
  const [file] = readdirSync(folder);
  expect(statSync(`${folder}/${file}`).mode & 0o777).toBe(0o600);
  expect(readFileSync(`${folder}/${file}`, "utf8")).toContain(bench.token);
  await place.gotta("github", "auth", "logout");
  expect(readdirSync(folder)).toEqual([]);
});

test("with no browser it takes the pasted address, but not another login's", async () => {
  const { place, grants } = await startWithOAuth();
  const landing = async (url: URL) => (await fetch(url, { redirect: "manual" })).headers.get("location") as string;
  const [one, other] = await Promise.all([1, 2].map(() => startLogin(place, "github", "auth", "--no-browser")));
  const address = await landing(one.url);
  expect(await other.finish(address)).toMatchObject({ status: 1, output: expect.stringContaining("another login") });
  expect(grants).toEqual([]);
  expect((await one.finish(address)).status).toBe(0);
});

test("six processes with one expired token refresh it once; a revoked login says how to log in", async () => {
  const { bench, place, grants, revoke } = await startWithOAuth();
  await logInThroughBrowser(place, "github", "auth");
  bench.token = "expired";
  await Promise.all([1, 2, 3, 4, 5, 6].map(() => place.gotta("read", `${bench.home}/issues/1`, "--no-save")));
  expect(grants.map((grant) => grant.grant_type)).toEqual(["authorization_code", "refresh_token"]);

  bench.token = "expired";
  revoke();
  expect(await failure(place, "read", `${bench.home}/issues/1`)).toMatchObject({
    code: "login-expired",
    hints: ["Log in again: gotta github auth"],
  });
});

test("saves a piped token, also from a UTF-16 file, only if it works, and uses it for its own site alone", async () => {
  const [bench, other] = [await start(), await start()];
  const place = bench.place.with({ GOTTA_GITHUB_TOKEN: undefined });
  expect((await place.run(["github", "auth"], fakeRandom(40))).stderr).toContain("[login-failed]");
  expect(await place.json("github", "status")).toMatchObject({ login: null });
  expect((await place.run(["github", "auth"], Buffer.from(`\ufeff${bench.token}\r\n`, "utf16le"))).status).toBe(0);
  expect(await place.json("github", "status")).toMatchObject({ login: "gotta auth", user: "ana" });
  await place.with({ GOTTA_GITHUB_BASE_URL: other.fake.url }).gotta("read", `${other.home}/issues/1`);
  expect(other.fake.calls.filter(({ headers }) => headers.authorization)).toEqual([]);
});

test("config takes the site from a link, and does not move a token to another site unasked", async () => {
  const bench = await start();
  const place = bench.place.with({ GOTTA_GITHUB_BASE_URL: undefined });
  expect(await place.json("config", "github", `${bench.home}/pull/2`)).toMatchObject({
    settings: { GOTTA_GITHUB_BASE_URL: bench.fake.url },
  });
  expect((await place.json("github", "status")).ready).toBe(true);
  expect((await failure(place, "config", "github", "https://git.example.com/a/b")).hints.join()).toContain("--replace");
});

test("config says so when a token that was for the usual site will go to another", async () => {
  const bench = await start();
  const place = bench.place.with({ GOTTA_GITHUB_BASE_URL: undefined });
  const warnings = async (link: string) => (await place.gotta("config", "github", link)).stderr;
  expect(await warnings("https://github.com/a/b")).toBe("");
  expect(await warnings(bench.home)).toContain(
    `the token in GOTTA_GITHUB_TOKEN will now be sent to ${new URL(bench.home).host}`,
  );
  expect([await warnings(bench.home), bench.fake.calls]).toEqual(["", []]);
});

test("a saved token with no known shape is redacted and never posted, and auth does not repeat one", async () => {
  const bench = await start();
  const place = bench.place.with({ GOTTA_GITHUB_TOKEN: undefined });
  bench.token = fakeRandom(44, 7);
  expect(JSON.stringify(await failure(place, "github", "auth", bench.token))).not.toContain(bench.token);
  await place.run(["github", "auth"], bench.token);
  await place.gotta("notes", `tried ${bench.token} first`);
  const posting = ["github", "comment", "acme/pay#1", "--body", `try ${bench.token}`, "--apply"];
  expect((await failure(place, ...posting)).code).toBe("not-ready");
  expect(place.allObjects()).not.toContain(bench.token);
});
