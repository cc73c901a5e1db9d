import { isUtf8 } from "node:buffer";
import { tooLarge } from "../core/sizes.js";
import type { NewRecord } from "../gitstore/append.js";
import type { StoredRecord } from "../gitstore/format/records.js";
import { Tombstones } from "../gitstore/format/tombstones.js";
import { sha256 } from "../gitstore/names.js";
import { readEach } from "../gitstore/tips.js";
import type { Session } from "../session/session.js";
import type { Encoding } from "./decode.js";
import { UTF8_WITH_STRAYS } from "./decode-codecs.js";
import { noteHost } from "./hosts.js";
import {
  type Artifact,
  artifactName,
  artifactOf,
  CAPTURE_TYPE,
  type Capture,
  capturesOf,
  MANIFEST_STREAM,
} from "./manifest.js";
import type { Redacted, Redactor } from "./redact/index.js";
import { redactNarrowRuns, redactWideRuns } from "./redact/mixed-width.js";
import { encodingOf, type RenderInput, type Rendering, render } from "./render/index.js";
import type { Fetched } from "./source.js";

const LONGEST_TITLE = 300;

export interface PrepareOptions {
  maxBytes: number;
  redactor: Redactor;
  /** The user's --encoding. */
  encoding?: string | undefined;
  warn(message: string): void;
}

/** A source's bytes and their rendering, as they would be stored. */
export interface Prepared {
  fetched: Fetched;
  payload: Buffer;
  rendering: Rendering;
  redactions: number;
  withheld: boolean;
}

export interface CaptureOptions {
  /** The command's arguments, already redacted. */
  invocation: readonly string[];
  /** Replaces the source's own name. */
  name?: string | undefined;
  restricted?: boolean | undefined;
  via?: readonly string[] | undefined;
  /** Store even what was forgotten. */
  revive?: boolean | undefined;
  /** gotta fetched it for its own purposes, so it is no part of the next commit. */
  background?: boolean;
  /** A capture in another session that this one must follow, whatever the clocks say. */
  after?: Pick<Artifact, "time">;
}

export interface Captured {
  artifact: Artifact;
  /** The capture of the same source before this one. */
  previous: Capture | undefined;
}

/** Redacts text in its own encoding, and any part in the other width. Bytes with no credential come back untouched. */
export function redactBytes(bytes: Buffer, encoding: Encoding | undefined, redactor: Redactor): Redacted<Buffer> {
  const own = redactAs(bytes, encoding, redactor);
  const other = (/^utf-(?:16|32)/.test(encoding?.name ?? "") ? redactNarrowRuns : redactWideRuns)(own.value, redactor);
  return { value: other.value, kinds: own.kinds.concat(other.kinds) };
}

function redactAs(bytes: Buffer, encoding: Encoding | undefined, redactor: Redactor): Redacted<Buffer> {
  const codec = encoding?.name === "utf-8" && !isUtf8(bytes) ? UTF8_WITH_STRAYS : encoding;
  const { value, kinds } = redactor.text(codec ? codec.decode(bytes) : bytes.toString("latin1"));
  if (kinds.length === 0) return { value: bytes, kinds };
  return { value: codec ? codec.encode(value) : Buffer.from(value, "latin1"), kinds };
}

/** Redacts the payload, then renders what is left, so that nothing is hashed before it is redacted. */
export async function prepare(source: Fetched, options: PrepareOptions): Promise<Prepared> {
  const { maxBytes, redactor } = options;
  const { value: names, kinds } = redactNames(source, redactor);
  const fetched = { ...source, ...names };
  if (source.payload.length > maxBytes) throw tooLarge(fetched.name, maxBytes);

  const input: RenderInput = {
    ...names,
    bytes: source.payload,
    mediaType: source.mediaType,
    encoding: options.encoding,
    maxBytes,
  };
  const encoding = await encodingOf(input);
  const text = encoding ? redactBytes(input.bytes, encoding, redactor) : { value: input.bytes, kinds: [] };
  // The replacements must not tip a guess about the encoding another way.
  const pinned = text.kinds.length > 0 ? encoding?.name : options.encoding;
  const rendering = await renderWith(fetched, { ...input, bytes: text.value, encoding: pinned });
  for (const warning of rendering.warnings) options.warn(warning);

  // What is found from here on is compressed, escaped or inside a binary format, where it cannot be cut out.
  const unchanged = encoding?.name === "utf-8" && Buffer.from(rendering.text).equals(text.value);
  const shown = unchanged ? { value: rendering.text, kinds: [] } : redactor.text(rendering.text);
  const title = redactor.text(rendering.title ?? "");
  const raw = encoding?.name === "utf-8" ? [] : redactBytes(text.value, undefined, redactor).kinds;
  const hidden = Math.max(shown.kinds.length, title.kinds.length, raw.length);
  if (hidden > 0) {
    options.warn(`${fetched.name} holds a credential that cannot be cut out of it, so only its redacted text is kept`);
  }
  return {
    fetched,
    payload: hidden > 0 ? Buffer.from(shown.value) : text.value,
    rendering: { ...rendering, text: shown.value, title: title.value || undefined },
    redactions: Math.min(kinds.length, 1) + text.kinds.length + hidden,
    withheld: hidden > 0,
  };
}

/** As a list, because a user's pattern could match a key. */
function redactNames(
  source: Fetched,
  redactor: Redactor,
): Redacted<Pick<Fetched, "locator" | "name" | "url" | "title">> {
  const texts = [source.locator.replaceAll("\n", "\\n"), source.name, source.url ?? "", source.title ?? ""] as const;
  const { value, kinds } = redactor.json(texts);
  const [locator, name, url, title] = value;
  return { value: { locator, name, url: source.url && url, title: source.title && title }, kinds };
}

async function renderWith(source: Fetched, input: RenderInput): Promise<Rendering> {
  if (!source.render) return render(input);
  const mediaType = source.mediaType ?? "application/octet-stream";
  const title = source.title?.slice(0, LONGEST_TITLE);
  return { text: await source.render(input.bytes), mediaType, binary: false, title, warnings: [] };
}

/** The manifest record for prepared evidence, and the objects that it owns. */
export function manifestEntry(prepared: Prepared, options: CaptureOptions): { record: NewRecord; content: Buffer[] } {
  const { fetched, payload, rendering, redactions, withheld } = prepared;
  const text = Buffer.from(rendering.text);
  const fields = {
    provider: fetched.provider,
    artifactKind: fetched.artifactKind ?? "evidence",
    locator: fetched.locator,
    name: artifactName(options.name ?? fetched.name),
    title: rendering.title ?? fetched.title,
    mediaType: withheld ? "text/markdown" : rendering.mediaType,
    encoding: withheld || rendering.encoding === "utf-8" ? undefined : rendering.encoding,
    bytes: payload.length,
    content: { payload: sha256(payload), rendering: sha256(text) },
    visibility: options.restricted ? "restricted" : fetched.visibility,
    sourceCreatedAt: fetched.sourceCreatedAt ?? rendering.createdAt,
    sourceUpdatedAt: rendering.updatedAt ?? fetched.sourceUpdatedAt,
    redactions: redactions || undefined,
    withheld: withheld || undefined,
    invocation: options.invocation,
    via: options.via,
    details: fetched.details,
  };
  return { record: { stream: MANIFEST_STREAM, type: CAPTURE_TYPE, fields }, content: [payload, text] };
}

/** Stores prepared evidence in the session, in one commit. */
export async function capture(session: Session, prepared: Prepared, options: CaptureOptions): Promise<Captured> {
  const { store } = session;
  const heads = await session.heads();
  const previous = (await capturesOf(store, heads, prepared.fetched.locator)).at(-1);
  const others = heads.filter(({ actor }) => actor !== session.who.actor);
  const forgotten = (
    await readEach(store, others, async ({ tree }) => (await Tombstones.of(store.objects, tree)).all)
  ).flat();
  // A source that was marked restricted stays so.
  const restricted = options.restricted || previous?.artifact.visibility === "restricted";
  const { record, content } = manifestEntry(prepared, { ...options, restricted });
  const { revive, background } = options;
  const after = Math.max(previous?.clock ?? 0, (Date.parse(options.after?.time ?? "") + 1) * 1000 || 0);
  const [stored] = await session.append([record], { content, revive, forgotten, background, after });
  if (!background) noteHost(session.store, prepared.fetched.locator);
  return { artifact: artifactOf(stored as StoredRecord, session.who) as Artifact, previous };
}

/** Sources are compared by what a reader sees, so a nonce or a timestamp in the payload is no change. */
export function hasChanged({ artifact, previous }: Captured): boolean | null {
  return previous ? previous.artifact.renderingDigest !== artifact.renderingDigest : null;
}
