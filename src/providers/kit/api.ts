import { isObject } from "../../core/collections.js";
import { codeOf, GottaError, messageOf } from "../../core/errors.js";
import { parseJson } from "../../core/json.js";
import { sleep } from "../../core/pool.js";
import { tooLarge } from "../../core/sizes.js";
import { isRedirect } from "../../net/hops.js";
import { backOffMs } from "../../net/retry.js";
import { formatDuration, isSuccess } from "../../net/status.js";
import type { Answer, HttpResponse } from "../../net/types.js";
import { isLoopback } from "../../net/urls.js";
import type { Account, Credential, ProviderContext } from "./provider.js";
import { badResponse, errorOf, loginPage, type Situation, type Trouble, troubleOf, unconfirmed } from "./troubles.js";

/** How to talk to one service. */
export interface Service {
  title: string;
  account: Account;
  /** Paths are added to this. The credential goes to its origin and to no other. */
  base: string;
  headers?: Record<string, string>;
  /** The Authorization header, if it is not `Bearer <token>`. */
  authorize?(credential: Credential): string;
  /** The message in an error's JSON. */
  reason(body: Record<string, unknown>): string | undefined;
  /** Corrects what the status alone says. It also sees answers that look like a success. */
  diagnose?(answer: Answer, body: Record<string, unknown>, usual: Trouble | undefined): Trouble | undefined;
}

type Parameter = string | number | boolean | undefined;

export interface Call {
  /** What is asked for, for errors: "issue PAY-12". */
  about: string;
  /** Undefined values are left out. */
  query?: Record<string, Parameter | Parameter[]>;
  /** Either body makes it a POST. */
  json?: unknown;
  form?: Record<string, Parameter>;
  headers?: Record<string, string>;
  /** Keys that the answer must have, or "list" if it must be an array. */
  expect?: readonly string[] | "list";
}

/** Slack and GitHub ask for a minute. */
const LONGEST_WAIT_MS = 65_000;
const NOTICEABLE_MS = 5000;
/** The parts of one resource may add up to this many times the size of the object that they become. */
const TOTAL_FACTOR = 4;

/** Requests to one service: the credential, its renewal, rate limits, and an error for each kind of failure. */
export class Api {
  private received = 0;

  constructor(
    readonly context: ProviderContext,
    readonly service: Service,
    public credential: Credential | undefined,
  ) {}

  /** Reads JSON. It is repeated after a passing failure, even as a POST. */
  async get<T>(path: string, call: Call): Promise<T> {
    return (await this.getWithHeaders<T>(path, call)).body;
  }

  async getWithHeaders<T>(path: string, call: Call): Promise<{ body: T; headers: Record<string, string> }> {
    const response = await this.read(path, { ...call, headers: { accept: this.accept(), ...call.headers } }, true);
    return { body: this.parse<T>(response, call), headers: response.headers };
  }

  /** Reads bytes. A web page is taken for a login form, unless `html` says that it may be the content. */
  async download(path: string, call: Call & { html?: boolean }): Promise<HttpResponse> {
    const response = await this.read(path, call, false);
    const asksForPassword = (): boolean =>
      /<input[^>]{0,500}type=["']?password/i.test(response.body.toString("latin1"));
    if (
      response.headers["content-type"]?.includes("text/html") &&
      (!call.html || (response.redirected && asksForPassword()))
    )
      throw loginPage(this.situation(call, response));
    return response;
  }

  /** Sends a change once. It follows no redirect, which would turn it into a GET that seems to succeed. */
  async write<T>(method: "POST" | "PUT" | "PATCH" | "DELETE", path: string, call: Call): Promise<T> {
    const doubt = (cause: string): GottaError => unconfirmed({ title: this.service.title, about: call.about }, cause);
    const headers = { accept: this.accept(), ...call.headers };
    const response = await this.send(method, path, { ...call, headers }, () => true).catch((error) => {
      throw ["timeout", "network-error"].includes(codeOf(error) ?? "") ? doubt(messageOf(error)) : error;
    });
    if (isRedirect(response)) throw loginPage(this.situation(call, response));
    const trouble = this.diagnose(response, true);
    if (trouble?.kind === "server") throw doubt(`it answered ${response.status}`);
    if (trouble) throw this.explain(trouble, call, response);
    if (response.body.length === 0 && !call.expect) return undefined as T;
    try {
      return this.parse<T>(response, call);
    } catch (error) {
      throw codeOf(error) === "bad-response" ? doubt("its answer cannot be read") : error;
    }
  }

  private async read(path: string, call: Call, json: boolean): Promise<HttpResponse> {
    const method = call.json === undefined && !call.form ? "GET" : "POST";
    const isLimit = (answer: Answer): boolean =>
      !isSuccess(answer.status) && this.diagnose(answer, json)?.kind === "limit";
    let renewed = false;
    for (let waits = 0; ; ) {
      const used = this.credential;
      const response = await this.send(method, path, call, isLimit, true);
      const trouble = this.diagnose(response, json);
      if (!trouble) return response;
      const waitMs = trouble.waitMs ?? backOffMs(waits + 1);
      if (trouble.kind === "login" && used?.renew && !renewed) {
        this.credential = await used.renew();
        renewed = true;
      } else if (
        trouble.kind === "limit" &&
        waitMs <= LONGEST_WAIT_MS &&
        waits++ < this.context.settings().http.retries
      ) {
        const message = `${this.service.title} is limiting requests; waiting ${formatDuration(waitMs)}`;
        if (waitMs > NOTICEABLE_MS) this.context.warn(message);
        else this.context.progress(message);
        await sleep(waitMs);
      } else throw this.explain(trouble, call, response);
    }
  }

  private async send(
    method: string,
    path: string,
    call: Call,
    isFinal: (answer: Answer) => boolean,
    repeatable = false,
  ): Promise<HttpResponse> {
    const { context, service, credential } = this;
    const url = this.address(path, call);
    if (credential && url.protocol === "http:" && !isLoopback(url))
      context.warn(`${url.host} is set up with http, so its token travels unencrypted`);
    const authorization = credential && (service.authorize?.(credential) ?? `Bearer ${credential.token}`);
    const body = call.form ? encode(call.form) : call.json === undefined ? undefined : JSON.stringify(call.json);
    const headers = {
      ...service.headers,
      ...(authorization && { authorization }),
      ...(body !== undefined && { "content-type": `application/${call.form ? "x-www-form-urlencoded" : "json"}` }),
      ...call.headers,
    };
    const response = await (await context.http()).request({
      url: url.href,
      method,
      headers,
      body,
      repeatable,
      isFinal,
    });
    this.received += response.body.length;
    if (this.received > TOTAL_FACTOR * context.maxBytes()) throw tooLarge(call.about, context.maxBytes());
    return { ...response, body: without(response.body, [credential?.token, authorization?.split(" ").at(-1)]) };
  }

  /** `path` may be a whole URL that the service gave, such as that of the next page. */
  private address(path: string, call: Call): URL {
    const { base, title } = this.service;
    const text = path.startsWith("/") ? base + path : path;
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (url?.origin !== new URL(base).origin) throw badResponse({ title, about: call.about }, "a link to another host");
    // A name such as .. in a locator would lead to another endpoint.
    if (/\/(?:\.|%2e){1,2}(?:\/|$)/i.test(text.split("?", 1)[0] as string))
      throw new GottaError("bad-locator", `${call.about} is not a possible name`, { usage: true });
    url.search = [url.search.slice(1), encode(call.query ?? {})].filter(Boolean).join("&");
    return url;
  }

  private accept(): string {
    return this.service.headers?.accept ?? "application/json";
  }

  private diagnose(answer: Answer, json: boolean): Trouble | undefined {
    const parsed = json || !isSuccess(answer.status) ? jsonIn(answer.body) : undefined;
    const body = isObject(parsed) ? parsed : {};
    const usual = troubleOf(answer, isSuccess(answer.status) ? undefined : this.service.reason(body));
    return this.service.diagnose ? this.service.diagnose(answer, body, usual) : usual;
  }

  private explain(trouble: Trouble, call: Call, response: HttpResponse): GottaError {
    const words = trouble.reason?.slice(0, 2000).replace(/\s+/g, " ");
    const reason = words && this.context.redactor().text(words).value.slice(0, 400);
    return errorOf({ ...trouble, reason }, this.situation(call, response));
  }

  private parse<T>(response: HttpResponse, call: Call): T {
    const situation = this.situation(call, response);
    const value = jsonIn(response.body);
    if (value === undefined && /^\s*</.test(response.body.toString("utf8", 0, 200))) throw loginPage(situation);
    if (value === undefined) throw badResponse(situation, "malformed JSON");
    const { expect = [] } = call;
    const fits =
      expect === "list" ? Array.isArray(value) : expect.every((key) => isObject(value) && value[key] !== undefined);
    if (!fits || value === null) throw badResponse(situation, "JSON of another shape than its API has");
    return value as T;
  }

  private situation({ about }: Call, { status }: Answer): Situation {
    return { title: this.service.title, account: this.service.account, credential: this.credential, about, status };
  }
}

/** A template for paths, in which each value is one segment. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw({ raw: parts }, ...values.map((value) => encodeURIComponent(value)));
}

/** For a part of a resource that it is worth having without: these errors give undefined. */
export async function unless<T>(codes: readonly string[], request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof GottaError && codes.includes(error.code)) return undefined;
    throw error;
  }
}

export function encode(parameters: Record<string, Parameter | readonly Parameter[]>): string {
  const pairs = Object.entries(parameters).flatMap(([name, values]) =>
    [values].flat().flatMap((value): [string, string][] => (value === undefined ? [] : [[name, String(value)]])),
  );
  // Not every server reads + as a space.
  return new URLSearchParams(pairs).toString().replaceAll("+", "%20");
}

function jsonIn(body: Buffer): unknown {
  return parseJson(body.toString().replace(/^\ufeff/, ""));
}

/** A service that echoes a request must not get its token into a ref or an error, even with redaction off. */
function without(body: Buffer, secrets: readonly (string | undefined)[]): Buffer {
  const found = secrets.filter(
    (secret): secret is string => secret !== undefined && secret.length >= 12 && body.includes(secret),
  );
  if (found.length === 0) return body;
  const text = found.reduce((rest, secret) => rest.replaceAll(secret, "[REDACTED:secret]"), body.toString("latin1"));
  return Buffer.from(text, "latin1");
}
