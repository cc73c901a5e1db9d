import { asText, groupBy } from "../core/collections.js";
import { GottaError, usageError } from "../core/errors.js";
import { mapPooled } from "../core/pool.js";
import { type Removal, TO_FINISH } from "../gitstore/forget.js";
import { contentOf } from "../gitstore/format/records.js";
import { TOMBSTONE_STREAM, Tombstones } from "../gitstore/format/tombstones.js";
import { handEdits } from "../gitstore/history.js";
import { sha256, writerName } from "../gitstore/names.js";
import { listHeads } from "../gitstore/sync/tracking.js";
import { type Head, readEach } from "../gitstore/tips.js";
import { listFiles } from "../gitstore/trees.js";
import { type FoundLine, findLines, findRecord, recordLocator } from "../session/find-record.js";
import { freeValues } from "../session/free-fields.js";
import type { Session } from "../session/session.js";
import { matchStored, onlyOne, parseStoredLocator, unknownLocator } from "./locators.js";
import { artifactOf, type Capture, capturesOf } from "./manifest.js";
import { isConversation, partsOf } from "./transcript.js";

/** One record that a forget takes back. */
export interface Doomed {
  ref: string;
  locator: string;
  artifactLocator: string | null;
  type: string;
  time: string | null;
  /** Its text, or its source. */
  summary: string;
}

export interface ForgetPlan {
  removals: Removal[];
  records: Doomed[];
  /** Sources of which other revisions stay. */
  otherRevisions: string[];
}

/** Many artifacts have no text, and have nothing else in common. */
const EMPTY = sha256("");
/** Shorter text is in too much by chance. */
const MIN_TEXT = 4;

/** All that must go, in every session, for these targets to be gone. Each target is a list of its spellings. */
export async function planForget(
  session: Session,
  targets: readonly (readonly string[])[],
  containing?: string,
): Promise<ForgetPlan> {
  const { store } = session;
  const heads = await listHeads(store);
  const doomed = new Map<string, FoundLine>();
  const add = (lines: readonly FoundLine[]): void => {
    for (const line of lines) doomed.set(`${writerName(line.tip)} ${line.id}`, line);
  };
  const holding = containing === undefined ? [] : await linesContaining(session, heads, containing);
  add(holding.filter(({ onlyInAddress }) => !onlyInAddress));
  for (const spellings of targets) {
    const [target = ""] = spellings;
    const find = async (among: readonly Head[]): Promise<FoundLine[]> => {
      const found: FoundLine[] = [];
      for (const spelling of spellings) if (found.length === 0) found.push(...(await named(session, among, spelling)));
      return found;
    };
    let lines = await find(heads);
    if (lines.length === 0) {
      const earlier = (
        await handEdits(
          store,
          heads.map((head) => ({ head })),
        )
      ).map(({ before }) => before);
      lines = await find(earlier);
    }
    if (lines.length === 0) throw await perhapsForgotten(session, heads, unknownLocator(target));
    if (lines.some(({ stream }) => stream === TOMBSTONE_STREAM)) {
      throw new GottaError("bad-locator", `${target} is a tombstone, which holds no text and cannot be forgotten`, {
        usage: true,
      });
    }
    add(lines);
  }

  // The same bytes can have been captured again or elsewhere, and an edit repeats a todo's text.
  const digests = new Set<string>();
  for (let size = 0; size < doomed.size; ) {
    size = doomed.size;
    const ids = new Set([...doomed.values()].map(({ id }) => id));
    for (const { record } of doomed.values())
      for (const digest of record ? contentOf(record) : []) if (digest !== EMPTY) digests.add(digest);
    const follows = ({ record }: FoundLine): boolean =>
      record !== undefined &&
      (ids.has(record.todo as string) || contentOf(record).some((digest) => digests.has(digest)));
    add(await findLines(store, heads, follows));
  }

  // A secret in a link says nothing against the page, which others may have read by a clean one.
  add(holding);
  const lines = [...doomed.values()];
  const removals = [...groupBy(lines, ({ tip }) => writerName(tip)).values()].map((group): Removal => {
    const { session, actor } = (group[0] as FoundLine).tip;
    return { session, actor, records: group.map(({ id }) => id), digests: [...digests] };
  });
  return { removals, records: lines.map(describe), otherRevisions: await otherRevisions(session, heads, lines) };
}

/** Looks at every field and at the payloads, which a search does not. */
async function linesContaining(
  session: Session,
  heads: readonly Head[],
  text: string,
): Promise<(FoundLine & { onlyInAddress: boolean })[]> {
  const { store } = session;
  if (text.length < MIN_TEXT) throw usageError(`--containing needs at least ${MIN_TEXT} characters`);
  const forms = [text, JSON.stringify(text).slice(1, -1), encodeURIComponent(Buffer.from(text).toString())].map(
    (form) => Buffer.from(form),
  );
  const holds = (bytes: Buffer): boolean =>
    [...forms, Buffer.from(text, "utf16le")].some((form) => bytes.includes(form));
  const digests = new Set<string>();
  await readEach(store, heads, async ({ tree }) =>
    mapPooled(
      [...(await listFiles(store.objects, tree, "content"))],
      8,
      async ([path, { oid }]) => holds(await store.objects.blob(oid)) && digests.add(path.slice(-64)),
    ),
  );
  const isIn = (fields: Record<string, unknown>): boolean =>
    holds(Buffer.from(JSON.stringify(freeValues(fields)))) || contentOf(fields).some((digest) => digests.has(digest));
  const lines = await findLines(
    store,
    heads,
    ({ stream, record, bytes }) => stream !== TOMBSTONE_STREAM && (record ? isIn(record) : holds(bytes)),
  );
  const address = { locator: null, invocation: null, via: null, details: null };
  if (lines.length > 0)
    return lines.map((line) => ({
      ...line,
      onlyInAddress: line.record?.provider === "web" && !isIn({ ...line.record, ...address }),
    }));
  const nothing = new GottaError("unknown-locator", "nothing that is stored here holds that text", {
    hint: "Case matters. Teammates' sessions come with gotta pull.",
  });
  throw await perhapsForgotten(session, heads, nothing);
}

/** A forget that is run again after an interruption finds nothing, and must not let the user think that all is done. */
async function perhapsForgotten({ store }: Session, heads: readonly Head[], error: GottaError): Promise<GottaError> {
  const tombstones = await readEach(store, heads, ({ tree }) => Tombstones.of(store.objects, tree));
  if (tombstones.every(({ all }) => all.length === 0)) return error;
  const hint = [...error.hints, `An earlier forget may have taken it. ${TO_FINISH}`];
  return new GottaError(error.code, error.message, { hint });
}

async function named(session: Session, heads: readonly Head[], target: string): Promise<FoundLine[]> {
  const { store } = session;
  const linesOf = (captures: readonly Capture[]): Promise<FoundLine[]> => {
    const ids = new Set(captures.map(({ artifact }) => artifact.id));
    return ids.size > 0
      ? findLines(store, heads, ({ id }) => ids.has(id), ids.size === 1 ? [...ids][0] : undefined)
      : Promise.resolve([]);
  };
  if (target.startsWith("record:")) return findRecord(store, heads, target.slice("record:".length));
  const hex = /^[0-9a-f]{6,64}$/.test(target);
  const records = hex ? await findRecord(store, heads, target) : [];
  if (records.length > 0) return records;
  if (isConversation(target)) return linesOf(await partsOf(store, heads, target));
  if (/^(?!artifact:|content:)[a-z][\w+-]*:/.test(target)) return linesOf(await capturesOf(store, heads, target));
  const stored = parseStoredLocator(target) ?? (hex ? { prefix: target } : { name: target, prefix: "" });
  const matches = await matchStored(session, heads, stored);
  onlyOne(target, matches);
  return linesOf(matches);
}

function describe({ id, record, bytes, tip }: FoundLine): Doomed {
  const artifact = record && artifactOf(record, tip);
  return {
    ref: writerName(tip),
    locator: artifact?.locator ?? recordLocator(id),
    artifactLocator: artifact?.artifactLocator ?? null,
    type: record?.type ?? "malformed line",
    time: record?.time ?? null,
    summary: artifact?.locator ?? (record ? (asText(record.text) ?? "") : bytes.toString()),
  };
}

async function otherRevisions(
  { store }: Session,
  heads: readonly Head[],
  lines: readonly FoundLine[],
): Promise<string[]> {
  const ids = new Set(lines.map(({ id }) => id));
  const sources = new Set(lines.flatMap(({ record, tip }) => (record && artifactOf(record, tip)?.locator) || []));
  const staying =
    sources.size > 0
      ? await findLines(store, heads, ({ id, record }) => !ids.has(id) && sources.has(record?.locator as string))
      : [];
  return [...new Set(staying.map(({ record }) => record?.locator as string))];
}
