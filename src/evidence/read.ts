import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { asText, groupBy } from "../core/collections.js";
import { GottaError } from "../core/errors.js";
import { shellQuote } from "../core/shell.js";
import { formatTime } from "../core/time.js";
import { readContent } from "../gitstore/tips.js";
import { type FoundLine, findRecord, recordLocator } from "../session/find-record.js";
import { memoryOf } from "../session/memories.js";
import type { Session } from "../session/session.js";
import { type Captured, capture, prepare } from "./capture.js";
import type { Trim } from "./excerpt.js";
import {
  type Located,
  nearestFirst,
  parseStoredLocator,
  resolveAlias,
  resolveSource,
  resolveStored,
  unknownLocator,
} from "./locators.js";
import { type Artifact, artifactOf } from "./manifest.js";
import { isRedacted } from "./redact/index.js";
import { NO_REDACTION } from "./redaction.js";
import type { Fetched, Source, SourceContext } from "./source.js";
import { fetchPath, fileLocator } from "./sources/files.js";
import { asLink, withScheme } from "./sources/web.js";
import { isConversation, partsOf } from "./transcript.js";

const LONGEST_SUGGESTED = 2000;

export interface ReadContext extends SourceContext {
  session(): Promise<Session>;
  /** Every plugin's source, in the order in which they are asked. */
  sources(): Promise<Source[]>;
  stdin(): Promise<Buffer>;
  /** The command's arguments, redacted. */
  invocation(): string[];
  readonly guard?: ReadGuard | undefined;
}

/** Limits what is read for a caller that the user does not watch. Each check throws to refuse. */
export interface ReadGuard {
  /** A file or a folder that exists. */
  file(path: string): Promise<void>;
  fetch(context: ReadContext, source: Source, locator: string): Promise<void>;
}

export interface ReadOptions {
  /** Undefined stores what cannot be read again later: everything but local files. */
  save?: boolean | undefined;
  saveAs?: string | undefined;
  restricted?: boolean | undefined;
  offline?: boolean | undefined;
  encoding?: string | undefined;
  /** The digests of the artifacts that led to it. */
  via?: readonly string[];
  /** How many levels of a directory to list. */
  depth: number;
}

export interface Reading {
  /** Where it came from. */
  locator: string;
  text: string;
  raw(): Promise<Buffer>;
  /** A target that gives the same text again, if any does. */
  again: string | undefined;
  /** Set for stored evidence, whether it was stored now or before. */
  artifact?: Artifact;
  /** Set when this reading stored it. */
  captured?: Captured;
  /** Set when it was served from the store. */
  located?: Located;
  /** The part to show, unless the user asks for another. */
  focus?: Trim | undefined;
}

/** Reads any target: stdin, a stored locator, something that a plugin owns, or a path. */
export async function read(context: ReadContext, target: string, options: ReadOptions): Promise<Reading> {
  try {
    return await readTarget(context, target, options);
  } catch (error) {
    if (!(error instanceof GottaError) || error.code !== "unknown-locator") throw error;
    throw await (await import("./forgotten.js")).explainAbsence(await context.session(), target, error);
  }
}

async function readTarget(context: ReadContext, target: string, options: ReadOptions): Promise<Reading> {
  if (target === "-" && !context.guard)
    return take(context, await fetchStdin(context, options.saveAs), options, true, undefined);
  if (target.startsWith("record:")) return readRecord(await context.session(), target);
  const stored = parseStoredLocator(target);
  if (isConversation(target)) return readConversation(context, target);
  if (stored) {
    const session = await context.session();
    return reopen(session, (await resolveStored(session, target, stored)) ?? fail(unknownLocator(target)));
  }

  const path = target.startsWith("file://") ? pathOfUrl(target) : resolve(context.cwd, target);
  if (target && existsSync(path)) {
    if (options.offline) return lastCapture(context, fileLocator(path, context.cwd));
    await context.guard?.file(path);
    const fetched = await fetchPath(path, context.cwd, context.maxBytes(), options.depth);
    return take(context, fetched, options, false, target);
  }
  const sources = await context.sources();
  const source = sources.find((candidate) => candidate.locate(target, context) !== undefined);
  if (!source) return readByName(context, target, path, options);
  const advice =
    source === sources.at(-1) && !options.offline && sources.map((other) => other.advise?.(target)).find(Boolean);
  if (advice) context.warn(advice);
  return readFrom(context, source, target, options);
}

/** Reads a target that `source` owns. */
export async function readFrom(
  context: ReadContext,
  source: Source,
  target: string,
  options: Omit<ReadOptions, "depth">,
): Promise<Reading> {
  const locator = source.locate(target, context) ?? target;
  const focus = source.focus?.(target);
  // An address that lost its credential cannot be fetched again.
  if (options.offline || isRedacted(target)) return { ...(await lastCapture(context, locator, target)), focus };
  const fetch = async (): Promise<Fetched> => {
    await context.guard?.fetch(context, source, locator);
    return source.fetch(target, context);
  };
  const fetched = await fetch().catch((error) => offerCapture(context, locator, error));
  // A short link, a shortcut or an old name leads to another locator, and must still open offline.
  const askedAs = fetched.locator === locator ? undefined : locator;
  // So must the link itself, for a teammate who has not set its site up.
  const link = [locator, fetched.locator].includes(asLink(target) ?? locator) ? undefined : asLink(target);
  const details = askedAs || link ? { ...fetched.details, askedAs, link } : fetched.details;
  return { ...(await take(context, { ...fetched, details }, options, true, undefined)), focus };
}

/** Someone with no login or no network may still have what a teammate read. */
async function offerCapture(context: ReadContext, locator: string, error: unknown): Promise<never> {
  if (!(error instanceof GottaError)) throw error;
  const stored = await lastCapture(context, locator).catch(() => undefined);
  if (!stored?.artifact) throw error;
  const { actor, time, artifactLocator } = stored.artifact;
  const hint = [...error.hints, `As ${actor} read it on ${formatTime(time)}: gotta read ${artifactLocator}`];
  throw new GottaError(error.code, error.message, { hint, usage: error.exitCode === 2, cause: error.cause });
}

/** Renders what was fetched, and stores it if it should be. */
export async function take(
  context: ReadContext,
  fetched: Fetched,
  options: Omit<ReadOptions, "depth">,
  saveByDefault: boolean,
  again: string | undefined,
): Promise<Reading> {
  const { saveAs, restricted, encoding } = options;
  const save = options.save ?? (saveByDefault || saveAs !== undefined || restricted === true);
  const redactor = save || context.guard ? context.redactor() : NO_REDACTION;
  const prepared = await prepare(fetched, { maxBytes: context.maxBytes(), redactor, encoding, warn: context.warn });
  const reading = {
    locator: prepared.fetched.locator,
    text: prepared.rendering.text,
    raw: async () => prepared.payload,
    again,
  };
  if (!save) return reading;

  const name = saveAs === undefined ? undefined : redactor.text(saveAs).value;
  const invocation = context.invocation();
  const captured = await capture(await context.session(), prepared, {
    invocation,
    name,
    restricted,
    revive: options.save,
    via: options.via,
  });
  return { ...reading, again: captured.artifact.artifactLocator, artifact: captured.artifact, captured };
}

async function fetchStdin(context: ReadContext, name = "stdin"): Promise<Fetched> {
  return { provider: "stdin", locator: `stdin:${name}`, name, payload: await context.stdin(), visibility: "local" };
}

async function reopen(session: Session, located: Located): Promise<Reading> {
  const { artifact, tree, digest } = located;
  const { objects } = session.store;
  const text = (await readContent(objects, tree, artifact.renderingDigest)).toString();
  const raw = (): Promise<Buffer> => readContent(objects, tree, digest);
  return { locator: artifact.locator, text, raw, again: artifact.artifactLocator, artifact, located };
}

async function lastCapture(context: ReadContext, locator: string, typed = locator): Promise<Reading> {
  const session = await context.session();
  const redacted = isRedacted(typed) ? typed : context.redactor().text(locator).value;
  const located = (await resolveSource(session, redacted)) ?? (await resolveAlias(session, redacted));
  return reopen(session, located ?? fail(unknownLocator(redacted, "has not been captured here")));
}

/** What is left is a source that is never fetched again, such as a command, or a bare digest, id or name. */
async function readByName(context: ReadContext, target: string, path: string, options: ReadOptions): Promise<Reading> {
  const session = await context.session();
  const hex = /^[0-9a-f]{6,64}$/.test(target);
  const located =
    (await resolveSource(session, /^[a-z][\w-]+:/.test(target) ? target : fileLocator(path, context.cwd))) ??
    (hex ? await resolveStored(session, target, { prefix: target }) : undefined) ??
    (target ? await resolveStored(session, target, { name: target, prefix: "" }) : undefined);
  if (located) {
    const { artifactLocator, locator } = located.artifact;
    if (locator.startsWith("file:") && locator !== target && !hex)
      context.warn(`no such file here; showing the stored ${artifactLocator}`);
    return reopen(session, located);
  }
  if (hex) return readRecord(session, target);
  // A file that evidence links to has a locator before it is stored.
  const linked = target.startsWith("file:") && resolve(session.store.repo.workTree ?? "", target.slice("file:".length));
  if (linked && existsSync(linked) && !options.offline) return readTarget(context, linked, options);
  if (linked && !options.offline)
    throw new GottaError("unknown-locator", `${target} is not stored, and there is no such file`);
  const { code, message, hints } = unknownLocator(JSON.stringify(target), "is not a file, a URL or a stored locator");
  const link = target.length <= LONGEST_SUGGESTED && withScheme(target);
  throw new GottaError(code, message, {
    hint: link ? `A URL needs its scheme: gotta read ${shellQuote(link)}` : hints,
  });
}

/** The parts of a conversation as one text, from the session that has them all if it was imported into several. */
async function readConversation(context: ReadContext, locator: string): Promise<Reading> {
  const session = await context.session();
  const { store } = session;
  const found = await nearestFirst(session, (heads) => partsOf(store, heads, locator));
  const copies = groupBy(found, ({ artifact }) => artifact.session);
  // Each whole copy begins at part 1. Without a second, the sessions hold one stretch each.
  const starts = found.filter(({ artifact }) => artifact.details.part === 1);
  const parts = (starts.length > 1 && copies.get(starts.at(-1)?.artifact.session ?? "")) || found;
  const [first] = parts;
  if (!first) throw unknownLocator(locator);
  if (parts.length === 1) return reopen(session, { ...first, digest: first.artifact.digest });
  if (parts.reduce((sum, { artifact }) => sum + artifact.bytes, 0) > context.maxBytes())
    throw new GottaError("too-large", `${locator} is too long to show at once`, {
      hint: `List its ${parts.length} parts with: gotta session manifest --session ${first.artifact.session}`,
    });
  const all = (digest: "digest" | "renderingDigest"): Promise<Buffer[]> =>
    Promise.all(parts.map(({ tree, artifact }) => readContent(store.objects, tree, artifact[digest])));
  const text = (await all("renderingDigest")).join("\n");
  return { locator, text, raw: async () => Buffer.concat(await all("digest")), again: locator };
}

async function readRecord(session: Session, target: string): Promise<Reading> {
  const [line] = await nearestFirst(session, (heads) =>
    findRecord(session.store, heads, target.replace(/^record:/, "")),
  );
  if (!line) throw unknownLocator(target);
  const artifact = line.record && artifactOf(line.record, line.tip);
  if (artifact)
    return reopen(session, { artifact, tree: line.tip.tree, clock: line.record?.clock ?? 0, digest: artifact.digest });
  const locator = recordLocator(line.id);
  return {
    locator,
    text: describeRecord(line),
    raw: async () => Buffer.concat([line.bytes, Buffer.from("\n")]),
    again: locator,
  };
}

function describeRecord({ record, bytes, tip, stream }: FoundLine): string {
  const where = `${stream} of ${tip.session}/${tip.actor}`;
  if (!record) return `A malformed line in the ${where}:\n\n${bytes.toString()}\n`;
  const { id: _id, clock: _clock, time, author, type, text, ...fields } = record;
  const memory = memoryOf(record, tip);
  // The digests that go with these are for gotta; --raw has them.
  const plain = new Map([
    ["rejected", memory?.rejected.map(({ option, reason }) => (reason ? `${option} | ${reason}` : option))],
    ["cites", memory?.cites.map(({ locator }) => locator)],
    ["files", memory?.files.map(({ path }) => path)],
  ]);
  const rest = Object.entries(fields).flatMap(([name, value]) =>
    [plain.get(name) ?? value].flat().map((item) => `${name}: ${asText(item) ?? JSON.stringify(item)}\n`),
  );
  return [`${type} by ${author} at ${time}, in the ${where}\n`, text ? `${text}\n` : "", rest.join("")]
    .filter(Boolean)
    .join("\n");
}

function pathOfUrl(url: string): string {
  try {
    return fileURLToPath(url);
  } catch {
    throw new GottaError("bad-url", `${url} does not name a file on this machine`, { usage: true });
  }
}

function fail(error: GottaError): never {
  throw error;
}
