import { asText, asTexts } from "../core/collections.js";
import type { Store } from "../gitstore/store.js";
import type { Head } from "../gitstore/tips.js";
import { readRecords } from "../session/session.js";
import { isTranscriptActor, transcriptActor } from "../session/transcript-actor.js";
import { type Artifact, type Capture, findCaptures, MANIFEST_STREAM } from "./manifest.js";

// A conversation is stored as parts, each a piece of evidence with a run of its turns.

export const TRANSCRIPT_KIND = "transcript";

/** When a file was edited, in milliseconds. A span, where the tool keeps no time for a turn. */
export type Edit = [path: string, from: number, to: number];

/** The `details` of a part's manifest record. */
export interface PartDetails {
  /** The locator of the whole. */
  conversation: string;
  part: number;
  turns: number;
  branch?: string | undefined;
  edits: Edit[];
  commits: string[];
}

export function detailsOf({ details, locator }: Artifact): PartDetails {
  const isEdit = (edit: unknown): edit is Edit =>
    Array.isArray(edit) && isTreePath(edit[0]) && Number.isFinite(edit[1]) && Number.isFinite(edit[2]);
  return {
    conversation: asText(details.conversation) ?? locator,
    part: Number(details.part) || 1,
    turns: Number(details.turns) || 0,
    branch: asText(details.branch),
    edits: Array.isArray(details.edits) ? details.edits.filter(isEdit) : [],
    commits: asTexts(details.commits),
  };
}

export { isTranscriptActor, transcriptActor };

export function isConversation(locator: string): boolean {
  return /^transcript:[^:]+:[^:]+$/.test(locator);
}

/** In the order in which they were imported. */
export async function partsOf(store: Store, heads: readonly Head[], conversation: string): Promise<Capture[]> {
  const captures = await findCaptures(store, heads, `${conversation}:`);
  return captures.filter(({ artifact }) => artifact.locator.startsWith(`${conversation}:`));
}

/** The title of the first conversation in these refs. No record copies it, so it goes with a forget. */
export async function firstTitle(store: Store, heads: readonly Head[]): Promise<string | null> {
  const own = heads.filter(({ actor }) => isTranscriptActor(actor));
  const openings = await readRecords(store, own, MANIFEST_STREAM, '"part":1,');
  return mainTitle(openings.flatMap(({ title }) => asText(title) ?? []));
}

/** Of conversations' titles in order, the first that is no subagent's. */
export function mainTitle(titles: readonly string[]): string | null {
  return titles.find((title) => !/^[^:]* subagent(?::|$)/.test(title)) ?? titles[0] ?? null;
}

function isTreePath(path: unknown): boolean {
  return typeof path === "string" && path.length < 1000 && !/^$|^\/|\0|^[a-z]:|(?:^|[\\/])\.\.(?:[\\/]|$)/i.test(path);
}
