import { GottaError } from "../../core/errors.js";
import type { SourceContext } from "../../evidence/source.js";
import { isRedirect } from "../../net/hops.js";
import { expectOk } from "../../net/status.js";
import type { Answer, HttpResponse } from "../../net/types.js";
import { parseHttpUrl, shownUrl } from "../../net/urls.js";
import { encode } from "../../providers/kit/api.js";
import { badResponse } from "../../providers/kit/troubles.js";
import type { RequestOptions, RequestResult } from "../kit/public.js";
import { asOurs } from "./blame.js";

/** What a provider adds to a request to its own site. */
export interface Signature {
  headers: Record<string, string>;
  /** The error for an answer that is a failure. */
  explain(response: HttpResponse, about: string): GottaError | undefined;
}

export async function request(
  context: SourceContext,
  address: string,
  options: RequestOptions = {},
  sign?: (url: URL) => Promise<Signature | undefined>,
): Promise<RequestResult> {
  const url = parseHttpUrl(address);
  if (!url)
    throw new GottaError("bad-url", "the plugin asked for an address that is not an http or https URL", {
      hint: "Check its settings: gotta config list",
    });
  url.search = [url.search.slice(1), encode(options.query ?? {})].filter(Boolean).join("&");
  const { json, tolerate = [] } = options;
  const given = json === undefined ? options.body : JSON.stringify(json);
  const body = given === undefined ? undefined : Buffer.from(given as Uint8Array);
  const signature = await sign?.(url);
  const headers = {
    ...(json !== undefined && { "content-type": "application/json" }),
    ...signature?.headers,
    ...options.headers,
  };
  const method = options.method?.toUpperCase() ?? (body ? "POST" : "GET");
  // A redirect would turn a change into a GET that seems to succeed, or take its body to another address.
  const isTurnedAway = (answer: Answer): boolean => method !== "GET" && method !== "HEAD" && isRedirect(answer);
  const isFinal = (answer: Answer): boolean => tolerate.includes(answer.status) || isTurnedAway(answer);
  const http = await asOurs(context.http());
  const response = await http.request({ url: url.href, method, headers, body, isFinal });
  if (!tolerate.includes(response.status)) {
    if (isTurnedAway(response))
      throw new GottaError(
        "http-error",
        `${shownUrl(url)} answered a ${method} with ${response.status}, a redirect, which is not followed`,
        {
          hint: "Check the address and the login. If it was a change, look whether it was made before you send it again.",
        },
      );
    const error = signature?.explain(response, url.pathname);
    if (error) throw error;
    expectOk(response);
  }
  const text = (): string => response.body.toString().replace(/^\ufeff/, "");
  return {
    ...{ status: response.status, headers: response.headers, body: response.body, text },
    json() {
      try {
        return JSON.parse(text());
      } catch {
        throw badResponse({ title: url.host, about: shownUrl(url) }, "something that is not JSON");
      }
    },
  };
}
