import { asText, isObject } from "../core/collections.js";
import { parseJson } from "../core/json.js";
import type { Json, Turn } from "./reader.js";

// What the readers share: most tools pass on the shapes of the models' own interfaces.

/** The characters that are kept of each argument of a call, and of its result. */
const KEPT = { edit: 4000, argument: 2000, result: 2000 };
const MOST_ARGUMENTS = 30;

const EDITING =
  /^(?:(?:multi|notebook)_?edit|edit(?:or)?|write|create|replace|patch|str_?replace\w*|(?:search_(?:and_)?|single_find_and_)replace|(?:edit|write|create|delete|replace_in|write_to|create_new|edit_existing|replace_string_in|insert_edit_into)_?file(?:_v2)?|delete|apply_?(?:diff|patch)|insert_content|undo_edit)$/i;
const PATH_KEYS = "file_path filePath filepath path notebook_path target_file relativeWorkspacePath".split(" ");
const PATCHED = /^\*\*\* (?:(?:Add|Update|Delete) File|Move to): (.+)$/gm;
/** The line by which git announces a commit. */
const COMMITTED = /^\[(?:[^\]\s]+|detached HEAD)(?: \(root-commit\))? ([0-9a-f]{7,40})\] /m;
/** How the tools that have no flag for it begin the result of an edit that was not made. */
const FAILED =
  /^(?:\[[^\n]*\] Result:\s*)?(?:error\b|failed\b|rejected\b|cancelled\b|apply_patch verification failed|(?:patch|exec command) rejected|the user (?:denied|rejected)|the tool execution failed|permission denied)/i;

export function objectOf(value: unknown): Json {
  return isObject(value) ? value : {};
}

export function objectsOf(value: unknown): Json[] {
  return Array.isArray(value) ? value.filter(isObject) : [];
}

/** Milliseconds, from an ISO time or from seconds or milliseconds since 1970. */
export function timeOf(value: unknown): number | undefined {
  const time = typeof value === "number" ? value * (value < 1e11 ? 1000 : 1) : Date.parse(asText(value) ?? "");
  return time > 0 && time < 1e14 ? Math.round(time) : undefined;
}

/** The text of a string, or of a list of parts. Images and other parts are left out. */
export function textOf(content: unknown): string {
  const parts = Array.isArray(content) ? content : [content];
  return parts.flatMap((part) => asText(part) ?? asText(objectOf(part).text) ?? []).join("\n\n");
}

/** Empty for a value that is nested too deeply to be written. */
export function jsonOf(value: unknown): string {
  try {
    return JSON.stringify(value) ?? "";
  } catch {
    return "";
  }
}

/** Without these elements and what is in them. */
export function withoutTags(text: string, ...names: string[]): string {
  let rest = text;
  for (const name of names) {
    const kept: string[] = [];
    let from = 0;
    for (let open = rest.indexOf(`<${name}>`); open >= 0; open = rest.indexOf(`<${name}>`, from)) {
      const close = rest.indexOf(`</${name}>`, open);
      if (close < 0) break;
      kept.push(rest.slice(from, open));
      from = close + name.length + 3;
    }
    rest = kept.join("") + rest.slice(from);
  }
  return rest.trim();
}

/** What is inside the first such element. */
export function insideTag(text: string, name: string): string | undefined {
  const open = new RegExp(`<${name}(?: [^<>]{0,200})?>`).exec(text);
  const close = open ? text.indexOf(`</${name}>`, open.index) : -1;
  return open && close >= 0 ? text.slice(open.index + open[0].length, close).trim() : undefined;
}

/** The start of a text. It ends between words, since half a credential could not be recognised. */
export function clipped(text: string, most: number): string {
  if (text.length <= most) return text;
  let end = most;
  while (end > 0 && !/[\s",]/.test(text[end] as string)) end--;
  return `${text.slice(0, end)}\n[${text.length - end} more characters]`;
}

/** A tool call. `input` is an object of arguments, its JSON, or plain text. */
export function call(name: unknown, input: unknown): Turn {
  const tool = asText(name) ?? "tool";
  const given = asText(input)?.trimStart().startsWith("{") ? (parseJson(input) ?? input) : input;
  const entries: [string, unknown][] = isObject(given) ? Object.entries(given) : [["", given ?? ""]];
  const texts = entries.slice(0, MOST_ARGUMENTS).map(([key, value]): [string, string] => {
    const words = Array.isArray(value) && value.every((word) => typeof word === "string");
    return [key, words ? value.join(" ") : (asText(value) ?? jsonOf(value))];
  });
  const patched = texts.flatMap(([, text]) =>
    text.includes("*** Begin Patch") ? [...text.matchAll(PATCHED)].map((match) => (match[1] as string).trim()) : [],
  );
  const fields = objectOf(given);
  const named =
    EDITING.test(tool) && fields.command !== "view" ? PATH_KEYS.flatMap((key) => asText(fields[key]) ?? []) : [];
  const edits = [...new Set([...named.slice(0, 1), ...patched])];
  const lines = texts.map(([key, text]) => {
    const shown = clipped(text, edits.length > 0 ? KEPT.edit : KEPT.argument);
    return key ? `${key}:${shown.includes("\n") ? "\n" : " "}${shown}` : shown;
  });
  return { role: "call", tool, text: lines.join("\n"), edits };
}

/** The start of what a tool gave back. */
export function result(output: unknown): Turn {
  const text = textOf(output) || (isObject(output) ? jsonOf(output) : "");
  return {
    role: "result",
    text: clipped(text, KEPT.result),
    commit: COMMITTED.exec(text)?.[1],
    failed: FAILED.test(text.slice(0, 300)),
  };
}

/** The turns of a message whose content is a string, or blocks of `text`, `tool_use` and `tool_result`. */
export function turnsOfBlocks(role: "user" | "assistant", content: unknown, clean = (text: string) => text): Turn[] {
  const blocks = typeof content === "string" ? [{ type: "text", text: content }] : objectsOf(content);
  return blocks.flatMap((block: Json): Turn[] => {
    if (block.type === "text") return [{ role, text: clean(textOf(block)) }];
    if (/^(?:server_|mcp_)?tool_use$/.test(asText(block.type) ?? ""))
      return [{ ...call(block.name, block.input), callId: asText(block.id) }];
    if (block.type !== "tool_result") return [];
    const answer = result(clean(textOf(block.content)));
    return [{ ...answer, callId: asText(block.tool_use_id), failed: answer.failed || block.is_error === true }];
  });
}

/** Gives the turns of one message its time, and ids made from its id. */
export function stamped(turns: readonly Turn[], id: unknown, time: unknown): Turn[] {
  const known = typeof id === "string" || typeof id === "number";
  return turns.map((turn, index) => ({ ...turn, id: known ? `${id}/${index}` : undefined, time: timeOf(time) }));
}
