import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { GottaError } from "../core/errors.js";
import { exchange } from "./exchange.js";
import { firstHop, isRedirect, nextHop } from "./hops.js";
import { planRetry } from "./retry.js";
import { formatDuration } from "./status.js";
import { createTransport } from "./transport.js";
import type { HttpClient, HttpOptions, HttpRequest, HttpResponse } from "./types.js";
import { shownUrl } from "./urls.js";

const MAX_REDIRECTS = 10;
const TIMEOUTS_PER_REQUEST = 10;

export function createHttpClient(defaults: HttpOptions): HttpClient {
  const closing = new AbortController();
  // Every open socket listens to this signal.
  setMaxListeners(0, closing.signal);
  const transport = createTransport(defaults.timeoutMs, closing.signal);

  async function request(input: HttpRequest): Promise<HttpResponse> {
    const options = { ...defaults, ...input.overrides };
    const first = firstHop(input, options.userAgent);
    let hop = first;
    let deadline = performance.now() + options.timeoutMs * TIMEOUTS_PER_REQUEST;
    let redirects = 0;
    let retried = 0;
    for (;;) {
      if (closing.signal.aborted) throw cancelled(hop.url);
      const outcome = await exchange(transport, hop, options, deadline - performance.now()).catch((e: Error) => e);
      if (closing.signal.aborted) throw cancelled(hop.url);
      const final = !(outcome instanceof Error) && input.isFinal?.(outcome);
      const repeatable = !final && (input.repeatable ?? (hop.method === "GET" || hop.method === "HEAD"));
      const retry = repeatable && retried < options.retries ? planRetry(hop, outcome, retried) : undefined;
      if (retry) {
        retried++;
        deadline += retry.waitMs;
        options.onRetry?.(`${retry.reason}; retrying in ${formatDuration(retry.waitMs)}`);
        await sleep(retry.waitMs, undefined, { signal: closing.signal }).catch(() => undefined);
      } else if (outcome instanceof Error) {
        throw outcome;
      } else if (!final && isRedirect(outcome)) {
        if (++redirects > MAX_REDIRECTS) throw tooManyRedirects(first.url);
        hop = nextHop(hop, outcome);
      } else {
        return { ...outcome, url: hop.url.href, redirected: redirects > 0, ranged: "range" in hop.headers };
      }
    }
  }

  async function close(): Promise<void> {
    const destroyed = transport.destroy();
    closing.abort();
    await destroyed;
  }

  return { request, close };
}

function cancelled(url: URL): GottaError {
  return new GottaError("network-error", `the request to ${url.host} was cancelled`);
}

function tooManyRedirects(url: URL): GottaError {
  return new GottaError("too-many-redirects", `${shownUrl(url)} redirects more than ${MAX_REDIRECTS} times`, {
    hint: "The page may need a login or cookies. Save it from a browser and read the file.",
  });
}
