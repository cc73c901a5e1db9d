import dns from "node:dns";
import { createServer } from "node:net";
import { expect, it, onTestFinished, vi } from "vitest";
import { expectOk } from "../../src/net/status.js";
import type { HttpOptions } from "../../src/net/types.js";
import { listen, serve } from "../support/http.js";
import { client, failure, get, SECRET, serveRaw, trickle, withLogin } from "./client.js";

/** The failure as the user sees it, checked to come without a retry and to show no credentials. */
async function shown(url: string, options: Partial<HttpOptions> = {}): Promise<string> {
  const onRetry = vi.fn();
  const request = get(`${withLogin(url)}/page?key=${SECRET}`, { retries: 2, onRetry, ...options });
  const error = await failure(request.then(expectOk));
  const text = [error.code, error.message, ...error.hints].join(" | ");
  expect(text).not.toContain(SECRET);
  expect(onRetry).not.toHaveBeenCalled();
  return text;
}

it.each(["ftp://127.0.0.1", "http://127.0.0.1:port", "//127.0.0.1"])("refuses the URL %s", async (url) => {
  expect(await shown(url)).toMatch(/^bad-url/);
});

it("names a refused connection", async () => {
  const server = await serve(() => undefined);
  await server.close();
  expect(await shown(server.url)).toMatch(/^network-error \| 127.0.0.1:\d+ refused the connection/);
});

it("names a host that does not resolve", async () => {
  const { port } = new URL((await serve((_, response) => response.end())).url);
  const lookup = vi.spyOn(dns, "lookup").mockImplementation((...args: unknown[]) => {
    setImmediate(args.at(-1) as (error: Error) => void, Object.assign(new Error("no name"), { code: "ENOTFOUND" }));
  });
  onTestFinished(() => lookup.mockRestore());
  expect(await shown(`http://localhost:${port}`)).toMatch(/^network-error \| cannot find localhost/);
});

it("names a failed TLS handshake", async () => {
  const server = await serve(() => undefined);
  expect(await shown(server.url.replace("http", "https"))).toMatch(/^network-error \| the TLS handshake/);
});

it("reports a server that does not speak HTTP", async () => {
  expect(await shown((await serveRaw("220 mail ready\r\n")).url)).toMatch(/^network-error .*HTTP/);
});

it.each(["http", "https"])("times out on a silent %s server", async (scheme) => {
  const url = (await listen(createServer())).url.replace("http", scheme);
  expect(await shown(url, { timeoutMs: 100 })).toMatch(/^timeout .* did not answer in 0.1 s/);
});

// On a busy machine a pause of this process can set off the wrong time-out, hence the retries.
it("times out on a body that stalls", { retry: 2 }, async () => {
  const server = await serve((_, response) => response.write("start"));
  expect(await shown(server.url, { timeoutMs: 400 })).toMatch(/^timeout .* stopped sending for 0.4 s/);
});

it("gives up on a server that trickles for ever", { retry: 2 }, async () => {
  const server = await serve((_, response) => trickle(response));
  expect(await shown(server.url, { timeoutMs: 150 })).toMatch(/^timeout .* too slow/);
});

it("does not show a header value that cannot be sent", async () => {
  const { url } = await serve((_, response) => response.end());
  const error = await failure(client().request({ url, headers: { authorization: `${SECRET}\n` } }));
  expect(error.message).toMatch(/: invalid authorization header$/);
});

it.each([
  [401, "401 Unauthorized", /credentials/],
  [403, "403 Forbidden", /denies access/],
  [404, "404 Not Found", /Check the address/],
  [429, "429 Too Many Requests", /limiting/],
  [500, "500 Internal Server Error", /later/],
  [302, "302 Found", /browser/],
  [206, "206 Partial Content", /only a part/],
])("explains status %i without quoting the server", async (status, name, hint) => {
  const server = await serve((_, response) => response.writeHead(status, SECRET).end(SECRET));
  const text = await shown(server.url, { retries: 0 });
  expect(text).toContain(`http-error | ${server.url}/page answered ${name} |`);
  expect(text).toMatch(hint);
});

it("accepts a 206 that was asked for", async () => {
  const { url } = await serve((_, response) => response.writeHead(206).end("pa"));
  expect(expectOk(await client().request({ url, headers: { Range: "bytes=0-1" } })).body.toString()).toBe("pa");
});
