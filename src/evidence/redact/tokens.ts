import { matchAt, mayHold, runEnd, startsWord, trimEnd } from "./escapes.js";
import type { Span } from "./spans.js";
import { TOKEN_FORMATS, type TokenFormat } from "./token-formats.js";

const FORMATS = new Map(TOKEN_FORMATS.flatMap((format) => format.prefixes.map((prefix) => [prefix, format] as const)));
const PREFIXES: readonly string[] = [...FORMATS.keys()];
const TRIGGERS: readonly string[] = [...PREFIXES, "\\", "%2"];
const MASK = /^[\w-]{0,8}?(?:x{8}[x_.-]*|X{8}[X_.-]*)$|(?:^|[_/-])(?:your|YOUR)[_-]/;
// The console's credentials file has the secret key right after its id, with no name beside it.
const AWS_SECRET = /[\s,:]{1,4}(?![\da-f]{40})([A-Za-z\d+/]{40})(?![\w+/=])/y;
const ENCODED_PATH = /[\w%-]*/y;

let anyPrefix: RegExp | undefined;

/** Tokens that announce themselves with a prefix, however random the rest is. */
export function findTokens(text: string): Span[] {
  // Once the expression is compiled, it is faster than a search for each prefix.
  if (!anyPrefix && !mayHold(text, TRIGGERS)) return [];
  anyPrefix ??= new RegExp(
    PREFIXES.toSorted((a, b) => b.length - a.length)
      .map(spellings)
      .join("|"),
    "g",
  );
  const spans: Span[] = [];
  // Reading a rejected run again, from each prefix inside it, would take quadratic time.
  const rejectedUpTo = new Map<TokenFormat, number>();
  anyPrefix.lastIndex = 0;
  for (let match = anyPrefix.exec(text); match; match = anyPrefix.exec(text)) {
    const prefix = FORMATS.has(match[0]) ? match[0] : decodeURIComponent(match[0].replaceAll("\\", ""));
    const format = FORMATS.get(prefix);
    if (!format || match.index < (rejectedUpTo.get(format) ?? 0)) continue;
    const bodyStart = anyPrefix.lastIndex;
    if (!startsWord(text, match.index)) continue;
    const webhook = format.kind === "slack-webhook";
    const body = webhook && match[0].includes("%") ? ENCODED_PATH : format.body;
    const end = trimEnd(text, bodyStart, runEnd(text, bodyStart, body), ".");
    const followsToken = match.index - 1 === spans.at(-1)?.end;
    if (!fits(format, text.slice(bodyStart, end)) || (!followsToken && isInBase64(text, match.index, prefix))) {
      rejectedUpTo.set(format, end);
      continue;
    }
    spans.push({ start: webhook ? bodyStart : match.index, end, kind: format.kind });
    anyPrefix.lastIndex = end;
    const secret = format.kind === "aws-key-id" ? matchAt(AWS_SECRET, text, end) : null;
    if (secret) spans.push({ start: AWS_SECRET.lastIndex - 40, end: AWS_SECRET.lastIndex, kind: "aws-secret-key" });
  }
  return spans;
}

/** A prefix as an expression that also takes its Markdown, JSON and URL escapes. */
function spellings(prefix: string): string {
  return prefix.replaceAll(".", "\\.").replaceAll("_", "\\\\?_").replaceAll("/", "(?:\\\\?/|%2F)");
}

function fits({ shortest, shape }: TokenFormat, whole: string): boolean {
  if (whole.length < shortest) return false;
  const body = whole.slice(0, 8192).replaceAll("\\", "");
  if (MASK.test(body.slice(0, 256))) return false;
  // A shape with no anchor is tried at every position, so it gets only the start.
  return !shape || shape.test(shape.source.startsWith("^") ? body : body.slice(0, 64));
}

/** A short prefix turns up by chance in any large image or archive. */
function isInBase64(text: string, index: number, prefix: string): boolean {
  if (prefix.length > 5 || index < 40 || !"+/_-".includes(text.charAt(index - 1))) return false;
  const lead = text.slice(index - 40, index) + prefix;
  return /^(?:[A-Za-z\d+/]+|[\w-]+)$/.test(lead) && /[a-z][A-Z].*[a-z][A-Z]|AAAA|\/{4}/.test(lead);
}
