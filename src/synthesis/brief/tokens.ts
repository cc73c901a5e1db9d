import { PLAIN_WORDS } from "../common-words.js";

const PIECE = /[A-Z]?[a-z]+|[A-Z]+(?![a-z])| +|./gsu;
/** Letters that tokenizers seldom have whole pieces for, and what is left of a word that has no vowel near. */
const AWKWARD = /[jqxzvkw]|(?<=[^aeiouy]{2})[^aeiouy]|(?<=[aeiouy]{2})[aeiouy]/gi;

/**
 * More tokens than a model's tokenizer makes of a text, without that tokenizer. Only the commonest English words are
 * taken for one token. Outside ASCII it counts bytes, which no byte-level tokenizer exceeds.
 */
export function estimateTokens(text: string): number {
  return Math.ceil(measure(text, Number.POSITIVE_INFINITY).tokens);
}

/** Stops at the piece that takes it past `most`. */
function measure(text: string, most: number): { tokens: number; length: number } {
  let tokens = 0;
  let length = 0;
  for (const piece of text.match(PIECE) ?? []) {
    tokens += costOf(piece, text, length);
    if (tokens > most) break;
    length += piece.length;
  }
  return { tokens, length };
}

function costOf(piece: string, text: string, index: number): number {
  if (piece[0] === " ") {
    // One space joins the word or sign that follows, but not a digit.
    return piece.length === 1 && /[!-/:-~]/.test(text[index + 1] ?? "") ? 0 : 1 + (piece.length >> 2);
  }
  if (piece.length === 1 && piece < "\x80") return 1;
  if (piece >= "\x80") return /[\u3041-\u30ff]/.test(piece) ? 2 : Buffer.byteLength(piece);
  if (/[A-Z]$/.test(piece)) return 0.5 + 0.75 * piece.length;
  if (PLAIN_WORDS.has(piece.toLowerCase()) && text[index - 1] === " ")
    return piece[0] === piece[0]?.toLowerCase() ? 1 : 1.5;
  return Math.min(piece.length, 0.75 + piece.length / 2.7 + 0.6 * (piece.match(AWKWARD)?.length ?? 0));
}

/** A text on one line, cut between words if it would take more than `most` tokens. */
export function clip(text: string, most: number): string {
  const line = text
    .slice(0, 16 * most)
    .replace(/[\s\p{Cc}\u202a-\u202e\u2066-\u2069\ufdd0-\ufdd3]+/gu, " ")
    .trim();
  // No text takes more tokens than bytes.
  const length = Buffer.byteLength(line) <= most ? line.length : measure(line, most).length;
  if (length < line.length) return `${line.slice(0, length || most).replace(/ [!-~]{0,20}$/, "")}...`;
  return text.length > 16 * most ? `${line}...` : line;
}
