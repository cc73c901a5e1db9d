import { asText, isObject } from "../../core/collections.js";
import { parseJson } from "../../core/json.js";
import { importKey } from "../../session/imported.js";
import type { Json, Turn } from "../reader.js";
import { call, insideTag, objectOf, result, textOf, withoutTags } from "../turns.js";

type Speaker = "user" | "assistant";

/** What must be known of earlier lines, since Codex writes most things twice: for the model, and as an event. */
export interface Recent {
  /** The folder of the current turn. */
  cwd?: string | undefined;
  isSubagent?: boolean;
  /** For each speaker, the key of the latest message, and whether any was more than an event. */
  user?: { key: string; fromItems: boolean };
  assistant?: { key: string; fromItems: boolean };
  /** The ids of the latest calls that named the files they change. */
  patches?: string[];
}

const INJECTED_TAG =
  /^<([\w-]{0,60}[_-](?:context|instructions|notification)|skill|turn_aborted|user_action|recommended_plugins|hook_prompt|system-reminder)[ >]/;
const INJECTED_TEXT =
  /^(?:# AGENTS\.md instructions|<\/?image\b[^<>]{0,1000}>$|Warning: (?:apply_patch was requested|The maximum number of unified exec|Your account was flagged)|The following is the Codex agent history)/;
const EDITOR_CONTEXT = /^# (?:Context from my IDE setup|Files mentioned by the user|In app browser|Selected text)/;
const REQUEST = /^## My request(?: for Codex)?:/m;
const SUMMARY_PREFACE = /^Another language model started to solve this problem.*\n/;
const SHELL_HEADER = /^(?:Chunk ID:|Exit code:|Wall time|Script completed).*\n(?:.*\n){0,5}?Output:(?:\n|$)/;
const TUNING = new Set(["max_output_tokens", "yield_time_ms", "timeout_ms", "timeout"]);
const MOST_PATCHES = 16;

export function turnsOf(type: unknown, payload: Json, recent: Recent): Turn[] {
  if (type === "response_item") return ofItem(payload, recent);
  if (type === "event_msg")
    return ofEvent(payload.type === "item_completed" ? objectOf(payload.item) : payload, recent);
  if (type !== "compacted") return [];
  const text = textOf(payload.message).replace(SUMMARY_PREFACE, "").trim();
  return importKey(text) === recent.assistant?.key ? [] : [{ role: "summary", text }];
}

/** A path as seen from a folder, whichever system wrote them. */
export function from(folder: string | undefined, path: string): string {
  return !folder || /^(?:[a-z]:)?[\\/]/i.test(path) ? path : `${folder}/${path}`;
}

function ofItem(item: Json, recent: Recent): Turn[] {
  switch (item.type ?? "message") {
    case "message":
      return item.role === "user" || item.role === "assistant" ? message(item.role, item.content, true, recent) : [];
    case "agent_message":
      return [recent.isSubagent ? { role: "user", text: textOf(item.content) } : result(item.content)];
    case "function_call":
    case "custom_tool_call":
      return called(item, recent);
    case "local_shell_call":
      return called({ ...item, name: "shell", arguments: { command: objectOf(item.action).command } }, recent);
    case "web_search_call": {
      const { query, url, pattern } = objectOf(item.action);
      return (query ?? url) ? [call("web_search", textOf([query, url, pattern]))] : [];
    }
    case "function_call_output":
    case "custom_tool_call_output":
    case "local_shell_call_output":
      return [result(outputOf(item.output))];
    default:
      return [];
  }
}

function ofEvent(event: Json, recent: Recent): Turn[] {
  switch (event.type) {
    case "user_message":
    case "UserMessage":
      return message("user", event.message ?? event.content, false, recent);
    case "agent_message":
    case "AgentMessage":
      return message("assistant", event.message ?? event.content, false, recent);
    case "patch_apply_end":
    case "FileChange":
      return changed(event, recent);
    default:
      return [];
  }
}

/** Events count only until the first item, which is enough for a file that has been cut down to its events. */
function message(role: Speaker, content: unknown, isItem: boolean, recent: Recent): Turn[] {
  const before = recent[role];
  if (before?.fromItems && !isItem) return [];
  const parts = (Array.isArray(content) ? content : [content]).map((part) => textOf(part).trim());
  const own = parts.map((part) => (role === "user" ? typed(part) : withoutTags(part, "oai-mem-citation")));
  const text = own.filter(Boolean).join("\n\n");
  if (!text) return [];
  const key = importKey(text);
  recent[role] = { key, fromItems: isItem };
  return isItem && before?.fromItems === false && before.key === key ? [] : [{ role, text }];
}

/** What the user typed, without what Codex sends in the user's name. */
function typed(text: string): string {
  let rest = text;
  for (let tag = INJECTED_TAG.exec(rest)?.[1]; tag; tag = INJECTED_TAG.exec(rest)?.[1]) {
    const close = rest.indexOf(`</${tag}>`);
    rest = close < 0 ? "" : rest.slice(close + tag.length + 3).trimStart();
  }
  if (rest.startsWith("<user_shell_command>")) return `! ${insideTag(rest, "command") ?? ""}`;
  const request = EDITOR_CONTEXT.test(rest) || rest !== text ? REQUEST.exec(rest) : null;
  if (request) return rest.slice(request.index + request[0].length).trim();
  return INJECTED_TEXT.test(rest) ? "" : rest;
}

function called(item: Json, recent: Recent): Turn[] {
  const raw = item.arguments ?? item.input;
  const given = parseJson(raw) ?? raw;
  const { chars, workdir } = objectOf(given);
  // It only waits for a command that is still running.
  if (item.name === "write_stdin" && !chars) return [];
  const telling = ([key, value]: [string, unknown]): boolean =>
    !TUNING.has(key) && !(key === "workdir" && value === recent.cwd);
  const input = isObject(given) ? Object.fromEntries(Object.entries(given).filter(telling)) : raw;
  const server = asText(item.namespace)?.startsWith("mcp_") ? `${item.namespace}__`.replace(/_{4}$/, "__") : "";
  const turn = call(server + (asText(item.name) ?? "tool"), input);
  if (turn.edits?.length) recent.patches = [...(recent.patches ?? []), asText(item.call_id) ?? ""].slice(-MOST_PATCHES);
  return [{ ...turn, edits: turn.edits?.map((path) => from(asText(workdir), path)) }];
}

/** A patch that a script applied is known only from its event. */
function changed({ call_id, id, changes, success, status }: Json, recent: Recent): Turn[] {
  const failed = success === false || /^(?:failed|declined)$/i.test(asText(status) ?? "");
  if (failed || recent.patches?.includes(asText(call_id ?? id) ?? "")) return [];
  const edits = Object.entries(objectOf(changes)).flatMap(([path, change]) => {
    const moved = asText(objectOf(change).move_path);
    return moved ? [path, moved] : [path];
  });
  return edits.length > 0 ? [{ ...call("apply_patch", edits.join("\n")), edits }] : [];
}

/** Without the timings and counts that Codex puts around a command's output. */
function outputOf(output: unknown): string {
  const whole = textOf(output) || textOf(objectOf(output).content);
  const wrapped = whole.startsWith('{"output":') ? objectOf(parseJson(whole)) : {};
  const text = asText(wrapped.output) ?? whole;
  const header = SHELL_HEADER.exec(text)?.[0] ?? "";
  const code = objectOf(wrapped.metadata).exit_code ?? Number(/(?:Exit code:|with code) (-?\d+)/.exec(header)?.[1]);
  return `${typeof code === "number" && code ? `Exit code ${code}\n` : ""}${text.slice(header.length)}`;
}
