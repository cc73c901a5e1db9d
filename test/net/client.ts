import type { ServerResponse } from "node:http";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";
import { GottaError } from "../../src/core/errors.js";
import { createHttpClient } from "../../src/net/http.js";
import type { HttpClient, HttpOptions, HttpResponse } from "../../src/net/types.js";
import { type Listener, listen } from "../support/http.js";

export const SECRET = ["open", "sesame"].join("-");

export function client(options: Partial<HttpOptions> = {}): HttpClient {
  const defaults = { env: {}, timeoutMs: 20_000, retries: 0, maxBytes: 1 << 20, userAgent: "gotta-test" };
  const http = createHttpClient({ ...defaults, ...options });
  onTestFinished(() => http.close());
  return http;
}

export function get(url: string, options?: Partial<HttpOptions>): Promise<HttpResponse> {
  return client(options).request({ url });
}

export async function failure(work: Promise<unknown>): Promise<GottaError> {
  const outcome = await work.catch((error: unknown) => error);
  if (outcome instanceof GottaError) return outcome;
  throw new Error(`expected a GottaError, got ${outcome instanceof Error ? outcome.stack : JSON.stringify(outcome)}`);
}

export function withLogin(url: string, user = "ada"): string {
  return url.replace("//", `//${user}:${SECRET}@`);
}

export function basic(credentials: string): string {
  return `Basic ${Buffer.from(credentials).toString("base64")}`;
}

/** Answers every connection with these bytes, then closes it. */
export function serveRaw(bytes: string | Buffer): Promise<Listener> {
  return listen(createServer((socket) => socket.once("data", () => socket.end(bytes))));
}

/** Writes for as long as the client reads. */
export function flood(response: ServerResponse): void {
  response.write(Buffer.alloc(1 << 16), (error) => error || setImmediate(flood, response));
}

export function trickle(response: ServerResponse): void {
  const timer = setInterval(() => response.write("."), 10);
  response.on("close", () => clearInterval(timer));
}
