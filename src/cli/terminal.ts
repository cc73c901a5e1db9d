import type { Env } from "../core/environment.js";
import { MARKS } from "../plugins/kit/style.js";
import type { Sink } from "./streams.js";

const COLOURS: Record<string, string> = {
  [MARKS.reset]: "\x1b[0m",
  [MARKS.bold]: "\x1b[1m",
  [MARKS.dim]: "\x1b[2m",
  [MARKS.match]: "\x1b[1;33m",
};

/** Makes control characters visible, so that stored text can never drive a terminal. */
export function disarm(text: string): string {
  return text.replace(/[\0-\x08\x0b-\x1f\x7f-\x9f\u202d\u202e]/g, (control) =>
    control < " " ? String.fromCharCode(0x2400 + control.charCodeAt(0)) : "\ufffd",
  );
}

export function paint(text: string, colour: boolean): string {
  return text.replace(/[\ufdd0-\ufdd3]/g, (mark) => (colour ? (COLOURS[mark] as string) : ""));
}

export function wantsColour(stream: Sink, env: Env): boolean {
  return stream.isTTY === true && !env.NO_COLOR && env.TERM !== "dumb";
}

/** JSON escapes the first block of control characters itself, but not the second. */
export function toJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(
    /[\x7f-\x9f]/g,
    (control) => `\\u00${control.charCodeAt(0).toString(16)}`,
  );
}
