import { asText, isObject } from "../core/collections.js";
import { parseObject } from "../core/json.js";
import type { Outcome } from "../session/actors.js";

/** The arguments that say most about a tool call. */
const TELLING = ["command", "file_path", "path", "pattern", "url", "description"];

/** A line of `stream-json` output as lines to read: what the agent said, and a line for each tool that it called. */
export function readableLines(line: string): string[] {
  const event = eventOf(line);
  if (!event) return [line];
  if (event.type === "result") return event.is_error ? [`Error: ${asText(event.result) ?? asText(event.subtype)}`] : [];
  if (event.type === "tool_call") {
    const [name, call] = Object.entries(isObject(event.tool_call) ? event.tool_call : {})[0] ?? [];
    return event.subtype === "started" ? [toolLine(name, isObject(call) && call.args)] : [];
  }
  if (/^(?:system|user|thinking|stream_event|rate_limit_event|tool_progress)$/.test(event.type)) return [];
  const content = event.type === "assistant" && isObject(event.message) ? event.message.content : undefined;
  if (!Array.isArray(content)) return [line];
  return content.filter(isObject).flatMap((block) => {
    if (block.type === "tool_use") return toolLine(block.name, block.input);
    return block.type === "text" ? (asText(block.text)?.split("\n") ?? []) : [];
  });
}

/** The outcome that the agent's own last event states, if this is one. */
export function outcomeIn(line: string): Outcome | undefined {
  const event = eventOf(line);
  if (event?.type === "result") return event.is_error || event.subtype !== "success" ? "failed" : "completed";
  return undefined;
}

function eventOf(line: string): (Record<string, unknown> & { type: string }) | undefined {
  const value = line.startsWith("{") ? parseObject(line) : undefined;
  return typeof value?.type === "string" ? { ...value, type: value.type } : undefined;
}

function toolLine(name: unknown, input: unknown): string {
  const subject = isObject(input) ? TELLING.map((key) => asText(input[key])).find(Boolean) : undefined;
  return `[${asText(name) ?? "tool"}] ${subject?.split("\n", 1)[0] ?? ""}`.trimEnd();
}
