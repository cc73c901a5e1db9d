import { once } from "node:events";
import { renameSync, symlinkSync } from "node:fs";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { serve } from "../support/http.js";
import { Place } from "../support/place.js";
import { viewer } from "./support.js";

async function get(url: URL, path: string, headers = {}, method = "GET") {
  const [response] = await once(
    request({ host: url.hostname, port: url.port, path, headers, method }).end(),
    "response",
  );
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

test("answers only its own page, with its token, on loopback", async () => {
  const place = Place.repo();
  await place.gotta("notes", "hello");
  const url = await viewer(place);
  const api = `/api/sessions${url.search}`;
  expect([url.hostname, (await get(url, api)).status]).toEqual(["127.0.0.1", 200]);
  expect((await get(url, `/${url.search}`)).headers["content-security-policy"]).toMatch(
    /^default-src 'none'(?!.*unsafe)/,
  );
  const refused = [
    get(url, "/"),
    get(url, "/api/sessions?token=guess"),
    get(url, "/?ticket="),
    get(url, api, { host: `rebound.example.test:${url.port}` }),
    get(url, api, { origin: "http://localhost:1" }),
    get(url, api, { origin: "null" }),
    get(url, api, { "sec-fetch-site": "cross-site" }),
    get(url, api, {}, "POST"),
    get(url, `/api/constructor${url.search}`),
    get(url, `/../package.json${url.search}`),
  ];
  expect((await Promise.all(refused)).map(({ status }) => status)).toEqual([...Array(7).fill(403), 405, 404, 404]);
  expect((await place.run(["ui", "--port", url.port])).stderr).toContain("another program has it");
});

test("shows only what is stored or tracked, and fetches and writes nothing", async () => {
  const place = Place.repo();
  const outside = place.write("../private.txt", "not for the page");
  symlinkSync(outside, place.path("link"));
  place.write("wide.txt", Buffer.from("\ufeffcafé\r\ntwo\r\n", "utf16le"));
  place.commit({
    ".gitignore": ".env\n",
    "a.txt": "tracked\n",
    "image.png": "\0\0",
    "moved/a": "a\n",
    "moved/b": "b\n",
  });
  renameSync(place.path("moved"), place.path("../moved"));
  symlinkSync(place.path("../moved"), place.path("moved"));
  place.write("../moved/b", "");
  place.write(".env", "not for the page");
  await place.gotta("notes", "--", "--help me");
  const site = await serve((_, response) => response.end("not for the page"));
  const [url, refs] = [await viewer(place), place.refs()];
  const ask = async (question: string, params: Record<string, string>) =>
    JSON.parse((await get(url, `/api/${question}${url.search}&${new URLSearchParams(params)}`)).body);

  expect((await ask("file", { path: "a.txt" })).answer.lines).toMatchObject([{ text: "tracked" }]);
  expect((await ask("file", { path: "wide.txt" })).answer.lines).toMatchObject([{ text: "café" }, { text: "two" }]);
  expect((await ask("search", { q: "--help" })).answer.total).toBe(1);
  const refusals = [
    ...[".env", "../private.txt", outside, "link", ".git/config", "image.png"].map((path) => ask("file", { path })),
    ...["moved/a", "moved/b"].map((path) => ask("file", { path })),
    ...[site.url, ".env", outside, `file:${outside}`, "-", "--save"].map((locator) => ask("read", { locator })),
    ask("overview", { session: place.dir }),
    ask("commit", { id: "--all" }),
  ];
  for (const reply of await Promise.all(refusals))
    expect(reply).toEqual({ failure: expect.objectContaining({ code: expect.not.stringMatching("internal") }) });
  expect([place.refs(), site.requests]).toEqual([refs, []]);
});
