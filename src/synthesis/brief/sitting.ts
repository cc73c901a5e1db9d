import type { Oid } from "../../gitstore/names.js";
import type { Store } from "../../gitstore/store.js";
import type { Staleness } from "../../history/stale.js";
import type { Signed } from "../../session/entries.js";
import type { Matched } from "../web/focus.js";
import type { Web } from "../web/web.js";
import { clip } from "./tokens.js";

/** What each part of a brief is made from. */
export interface Sitting {
  web: Web;
  store: Store;
  head: Oid | undefined;
  branch: string | undefined;
  /** Who is being briefed. */
  actor: string;
  budget: number;
  staleness: Staleness;
  /** What fits the focus, if there is one. */
  matched: Matched | undefined;
  /** A gotta command that reaches this session. */
  command(...words: string[]): string;
  /** One that covers the whole repository. */
  globalCommand(...words: string[]): string;
}

/** More entries than this cannot fit, if each takes `least` tokens. */
export function room({ budget }: Sitting, least: number): number {
  return Math.ceil(budget / least);
}

/** A name, or several with commas, without what could pass for part of the line around it. */
export function plainName(name: string): string {
  return name.replace(/[^\p{L}\p{N}.,_ -]+/gu, "").slice(0, 40);
}

/** A record names its own author, so the ref that holds it is given too if that is another's. */
export function by({ actor, author }: Pick<Signed, "actor" | "author">): string {
  const name = plainName(author);
  return name === actor ? actor : `${name} for ${actor}`;
}

/** What a source says, in quotes that it cannot close. */
export function quoted(text: string, width: number): string {
  return JSON.stringify(clip(text, width));
}

/** Those that fit the focus first, in the order of their fit. */
export function focusFirst<T extends { id: string }>(items: readonly T[], ids: readonly string[] = []): T[] {
  const places = new Map(ids.map((id, index) => [id, index]));
  return items.toSorted((a, b) => (places.get(a.id) ?? ids.length) - (places.get(b.id) ?? ids.length));
}
