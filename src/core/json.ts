import { isObject } from "./collections.js";

/** Undefined if it is not JSON text. The parser's error would quote the text, which may hold a token. */
export function parseJson(text: unknown): unknown {
  try {
    // Trimming takes a byte-order mark too.
    return typeof text === "string" ? JSON.parse(text.trim()) : undefined;
  } catch {
    return undefined;
  }
}

/** Undefined if it is not a JSON object. */
export function parseObject(text: string): Record<string, unknown> | undefined {
  const value = parseJson(text);
  return isObject(value) ? value : undefined;
}
