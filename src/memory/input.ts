import { isObject } from "../core/collections.js";
import { GottaError } from "../core/errors.js";
import { closest } from "../core/suggest.js";
import { cleanText } from "../evidence/decode.js";
import { stripAnsi } from "../evidence/render/text.js";
import { CONFIDENCES, MEMORY_KINDS, parseRejection, type Rejection } from "../session/memories.js";

/** A memory as the user gave it, by flags or as JSON. */
export interface MemoryInput {
  text: string;
  kind?: string | undefined;
  why?: string | undefined;
  confidence?: string | undefined;
  rejected: Rejection[];
  cites: string[];
  files: string[];
  tags: string[];
  supersedes: string[];
  dependsOn: string[];
  related: string[];
}

const LISTS = ["cites", "files", "tags", "supersedes", "dependsOn", "related"] as const;
const FIELDS = ["text", "kind", "why", "confidence", "rejected", ...LISTS];

export function badJson(message: string, hint: string): GottaError {
  return new GottaError("bad-json", message, { hint });
}

export function parseJson(text: string): unknown {
  try {
    // Models like to wrap JSON in a code fence.
    return JSON.parse(text.replace(/^```\w*\n(.*)\n```$/s, "$1"));
  } catch (error) {
    const position = /position (\d+)/.exec(String(error))?.[1];
    const line = position ? ` at line ${text.slice(0, Number(position)).split("\n").length}` : "";
    throw badJson(`the input is not valid JSON${line}`, "Nothing was stored.");
  }
}

/** JSON's escapes hide colour codes and CRs from the cleaning that all input gets. */
function plain(text: string): string {
  return cleanText(stripAnsi(text));
}

/** One object, or a list of them. A field that would be dropped is an error. */
export function memoriesFromJson(text: string): MemoryInput[] {
  const value = parseJson(text);
  const items = Array.isArray(value) ? value : [value];
  const hint = `Give an object, or a list of objects, with these fields: ${FIELDS.join(", ")}`;
  if (items.length === 0) throw badJson("the list is empty", hint);
  return items.map((item: unknown, index) => {
    const wrong = (problem: string): GottaError =>
      badJson(`${Array.isArray(value) ? `item ${index + 1}: ` : ""}${problem}`, hint);
    if (!isObject(item)) throw wrong("a memory must be an object");
    const unknown = Object.keys(item).find((name) => !FIELDS.includes(name));
    if (unknown !== undefined) {
      const meant = closest(unknown, FIELDS);
      throw wrong(`there is no field ${JSON.stringify(unknown)}${meant ? `; did you mean "${meant}"?` : ""}`);
    }
    const one = (name: string, choices?: readonly string[]): string | undefined => {
      const given = item[name] ?? undefined;
      const field = typeof given === "string" ? plain(given) : given;
      if (field === undefined || (typeof field === "string" && (!choices || choices.includes(field)))) return field;
      throw wrong(`"${name}" must be ${choices ? `one of ${choices.join(", ")}` : "a string"}`);
    };
    const many = (name: string): string[] => {
      const list = [item[name] ?? []].flat();
      if (list.every((entry) => typeof entry === "string")) return list.map(name === "tags" ? plain : stripAnsi);
      throw wrong(`"${name}" must be a list of strings`);
    };
    const rejected = [item.rejected ?? []].flat().map((entry: unknown): Rejection => {
      if (typeof entry === "string") return parseRejection(plain(entry));
      if (isObject(entry) && typeof entry.option === "string" && typeof (entry.reason ?? "") === "string") {
        return { option: plain(entry.option), reason: typeof entry.reason === "string" ? plain(entry.reason) : null };
      }
      throw wrong('each of "rejected" must be "option | reason", or {"option", "reason"}');
    });
    const words = one("text")?.trim();
    if (!words) throw wrong('"text" is missing');
    const lists = Object.fromEntries(LISTS.map((name) => [name, many(name)])) as Pick<
      MemoryInput,
      (typeof LISTS)[number]
    >;
    return {
      text: words,
      kind: one("kind", MEMORY_KINDS),
      why: one("why"),
      confidence: one("confidence", CONFIDENCES),
      rejected,
      ...lists,
    };
  });
}
