import { asText, isObject } from "../core/collections.js";
import { GottaError } from "../core/errors.js";
import { parseJson } from "../core/json.js";
import type { Redactor } from "../evidence/redact/index.js";
import { formatDuration, retryAfterMs } from "../net/status.js";
import type { Answer } from "../net/types.js";
import { shownUrl } from "../net/urls.js";
import type { Endpoint } from "./endpoint.js";

export function fieldsOf(value: unknown): Record<string, unknown> {
  return isObject(value) ? value : {};
}

/** A server's own words for a failure. They can echo what was sent, the token included. */
export function explanation(body: unknown, { token }: Endpoint, redactor: Redactor): string {
  const { error, message, detail } = fieldsOf(Array.isArray(body) ? body[0] : body);
  const said = asText(fieldsOf(error).message) ?? asText(error) ?? asText(message) ?? asText(detail) ?? "";
  const { value } = redactor.text(token ? said.replaceAll(token, "[token]") : said);
  const line = value
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .slice(0, 300);
  return line && `: ${line}`;
}

export function refusedRequest(endpoint: Endpoint, answer: Answer, redactor: Redactor): GottaError {
  const { api, name, root, section, token, tokenVariable } = endpoint;
  const { status } = answer;
  const head = `${root.host} answered ${status}`;
  const said = head + explanation(parseJson(answer.body.toString()), endpoint, redactor);
  const address = `${section}.base_url (now ${shownUrl(root)})`;
  if (status === 401 || status === 403) {
    const hint = token ? `Check the token in ${tokenVariable}.` : `Put its token in the variable ${tokenVariable}.`;
    // Some servers quote the ends of a token that they refuse, which no redactor would know.
    return new GottaError(token ? "login-failed" : "login-required", status === 401 ? head : said, { hint });
  }
  if (status === 429) {
    const wait = retryAfterMs(answer);
    const hint = wait ? `Try again in ${formatDuration(wait)}.` : "Try again later, or check your account's quota.";
    return new GottaError("rate-limited", said, { hint });
  }
  if (status === 404) {
    const pull = api === "ollama" ? [`To download the model: ollama pull ${name}`] : [];
    return new GottaError("not-found", said, { hint: [`Check ${section}.name and ${address}.`, ...pull] });
  }
  if (status < 400)
    return new GottaError("http-error", `${head}, a redirect, which is not followed`, { hint: `Check ${address}.` });
  if (status >= 500 || status === 408)
    return new GottaError("http-error", said, { hint: "The trouble is at the server. Try again later." });
  return new GottaError("rejected", said, { hint: `Check the settings under [${section}]: gotta config` });
}

export function notUnderstood({ api, root, section }: Endpoint): GottaError {
  return new GottaError("bad-response", `what ${root.host} sent is not an answer of the ${api} API`, {
    hint: `Check ${section}.api and ${section}.base_url.`,
  });
}
