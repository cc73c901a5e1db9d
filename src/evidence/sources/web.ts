import { unescape as percentDecode } from "node:querystring";
import { GottaError } from "../../core/errors.js";
import { expectOk } from "../../net/status.js";
import type { HttpResponse } from "../../net/types.js";
import { parseHttpUrl, shownUrl } from "../../net/urls.js";
import type { Source } from "../source.js";

const ACCEPT = "text/markdown, text/html;q=0.9, */*;q=0.8";
const LARGEST_FORM = 500_000;
const MOST_LETTERS_OF_A_FORM = 300;
const LOGIN_PATH = /(?:^|[/._-])(?:log-?[io]n|sign[_-]?in|sso|saml2?|authorize|ServiceLogin)(?:$|[/._-])/i;

/** Any http(s) URL. It is asked last, after every provider. */
export const webSource: Source = {
  name: "web",
  locate(target) {
    if (!/^https?:\/\//i.test(target)) return undefined;
    return canonical(target).href;
  },

  async fetch(target, context) {
    const url = canonical(target);
    const http = await context.http();
    const response = expectOk(await http.request({ url: target, headers: { accept: ACCEPT } }));
    refuseLoginPage(url, response);
    const modified = Date.parse(response.headers["last-modified"] ?? "");
    return {
      provider: "web",
      locator: url.href,
      name: percentDecode(url.pathname.split("/").findLast(Boolean) ?? url.hostname),
      payload: response.body,
      mediaType: response.headers["content-type"],
      url: response.url,
      visibility: "unknown",
      sourceUpdatedAt: Number.isNaN(modified) ? undefined : new Date(modified).toISOString(),
      details: response.redirected ? { finalUrl: response.url } : undefined,
    };
  },
};

/** The locator that a target has as a plain web page, if it is a link. */
export function asLink(target: string): string | undefined {
  return parseHttpUrl(target) && canonical(target).href;
}

/** The link that an address without a scheme stands for. A bare name such as notes.md is likelier a file. */
export function withScheme(target: string): string | undefined {
  if (/^(?:localhost|\d+(?:\.\d+){3}|\[[\da-f:]+\])(?::\d+)?(?:[/?#]|$)/i.test(target)) return `http://${target}`;
  const isAddress = /^(?:[a-z\d-]+\.)+(?:[a-z]{2,}(?::\d+)?\/|(?:com|org|net|io|dev)(?::\d+)?$)/i.test(target);
  return isAddress ? `https://${target}` : undefined;
}

function canonical(target: string): URL {
  const url = parseHttpUrl(target);
  if (!url)
    throw new GottaError("bad-url", "that is not a well-formed URL", { usage: true, hint: "Check its host and port." });
  Object.assign(url, { username: "", password: "", hash: "" });
  return url;
}

/** A private page often answers 200 with its login form, or with a redirect to that. That form is not the evidence. */
function refuseLoginPage(asked: URL, { redirected, url, headers, body }: HttpResponse): void {
  const landed = new URL(url);
  if (LOGIN_PATH.test(asked.pathname) || !headers["content-type"]?.includes("html")) return;
  const html = body.toString("latin1");
  const asksForPassword = /<input[^>]{0,500}type=["']?password/i.test(html);
  const moved = redirected && landed.pathname !== asked.pathname;
  const leadsBack = percentDecode(landed.search).includes(asked.pathname) && asked.pathname !== "/";
  const signs = moved
    ? [LOGIN_PATH.test(landed.pathname), asksForPassword, leadsBack]
    : [asksForPassword, asksForPassword && asked.pathname !== "/" && saysLittle(html)];
  if (signs.filter(Boolean).length < 2) return;
  const how = moved ? `redirects to a login page, ${shownUrl(landed)}` : "answers with a login page";
  throw new GottaError("login-required", `${shownUrl(asked)} ${how}`, {
    hint: "Nothing was stored. Save the page from a browser where you are logged in, then: gotta read <file> --save",
  });
}

/** A page with a login box beside its content has more words than a form alone. */
function saysLittle(html: string): boolean {
  if (html.length > LARGEST_FORM) return false;
  const scriptless = html.split(/<\/(?:script|style)>/i).map((part) => part.split(/<(?:script|style)\b/i, 1)[0]);
  return scriptless.join("").replace(/<[^<>]*>|\s+/g, "").length < MOST_LETTERS_OF_A_FORM;
}
