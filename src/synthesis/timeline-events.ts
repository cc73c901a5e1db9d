import { factsById } from "../catalog/facets.js";
import { asText, asTexts } from "../core/collections.js";
import type { Artifact } from "../evidence/manifest.js";
import type { StoredRecord } from "../gitstore/format/records.js";
import { displayId } from "../memory/describe.js";
import type { MemoryStatus } from "../memory/library.js";
import { describeActorRecord } from "../session/actors.js";
import { recordLocator } from "../session/find-record.js";
import type { Link } from "../session/links.js";
import type { Memory } from "../session/memories.js";
import type { BoundActors } from "./web/actors.js";
import { titleOf, type Web } from "./web/web.js";

export interface TimelineEvent {
  time: string;
  actor: string;
  /** `evidence` or `discovery`, a journal record's type, a memory's kind, `commit` or `actor`. */
  kind: string;
  /** What happened to a source, a todo or an actor. */
  action: string | null;
  /** A title, a subject, or the record's own text. */
  text: string;
  /** The source of an artifact, or else the record. */
  locator: string;
  artifactLocator: string | null;
  provider: string | null;
  commit: string | null;
  /** Of a memory, now. */
  status: MemoryStatus | null;
  /** Of a memory that is out of force with none in its place. */
  withdrawn: boolean;
  supersedes: string[];
  /** The artifacts whose references were followed to it. */
  via: string[];
}

export interface Row {
  at: number;
  clock: number;
  record: string;
  actor: string;
  stream: string;
  kind: string;
  item: number | null;
  subject: string | null;
  whole: string | null;
  /** Which of a source's own times `at` is. */
  basis: string | null;
}

export function eventOf(web: Web, row: Row, bound: BoundActors): TimelineEvent {
  const { at, actor, kind, record } = row;
  const nothing = {
    action: null,
    artifactLocator: null,
    provider: null,
    commit: null,
    status: null,
    withdrawn: false,
    supersedes: [],
    via: [],
  };
  return {
    time: new Date(at).toISOString(),
    actor,
    kind,
    text: "",
    locator: recordLocator(record),
    ...nothing,
    ...(kind === "actor" && row.whole ? actorDetails(row, bound) : detailsOf(web, row)),
  };
}

/** No record says that a process has died or hangs, so a launch that has no end yet says how it stands now. */
function actorDetails({ actor, record, whole }: Row, bound: BoundActors): Partial<TimelineEvent> {
  const { action, text } = describeActorRecord(JSON.parse(whole as string) as StoredRecord);
  const { launch, state } = bound.get(actor) ?? {};
  return { action, text: launch?.id === record && !launch.exit ? `[now ${state}] ${text}` : text };
}

function detailsOf(web: Web, row: Row): Partial<TimelineEvent> {
  const { db, library } = web;
  const { record, stream, subject, whole } = row;
  if (stream === "manifest") return captureDetails(web, row);
  if (stream === "links") return { text: factsById<Link>(db, [record])[0]?.subject ?? "", commit: subject };
  const fields = JSON.parse(whole ?? "{}") as Partial<StoredRecord>;
  const textOf = (id: string): string =>
    db.all<{ body: string }>("SELECT body FROM items JOIN docs ON docs.id = doc WHERE digest = ?", [id])[0]?.body ?? "";
  if (stream === "memory" && !whole) {
    const { text, supersedes } = library.byIds([record])[0] as Memory;
    const { status, withdrawn } = library.standing(record);
    return { text, supersedes, status, withdrawn };
  }
  if (stream === "memory") {
    const supersedes = asTexts(fields.supersedes);
    const texts = library.byIds(supersedes).map(({ text }) => text);
    return { supersedes, text: asText(fields.why) ?? (texts.join("; ") || supersedes.map(displayId).join(", ")) };
  }
  if (fields.type === "tag")
    return { action: fields.removed ? "removed" : "added", text: asTexts(fields.tags).join(" ") };
  const text = asText(fields.text) ?? textOf(subject ?? record);
  if (stream !== "todo") return { text };
  const status = asText(fields.status)?.replace(/^open$/, "reopened");
  return { text, action: fields.type === "todo" ? "added" : (status ?? "edited") };
}

function captureDetails(web: Web, { clock, item, subject, basis, kind }: Row): Partial<TimelineEvent> {
  const { db, session } = web;
  const [[artifact, before]] = db.rows<[Artifact, string | null]>(
    `json(json), (SELECT json ->> 'renderingDigest' FROM events INDEXED BY events_by_subject JOIN items AS old ON old.id = item
       WHERE events.session = ? AND events.stream = 'manifest' AND subject = ? AND events.clock < ? ORDER BY events.clock DESC LIMIT 1)`,
    "FROM items WHERE id = ?",
    [session, subject, clock, item],
  ) as [[Artifact, string | null]];
  const { artifactLocator, locator, provider, renderingDigest } = artifact;
  const again = before === null || provider === "stdin" ? "read" : before === renderingDigest ? "reread" : "changed";
  const action = basis ?? (kind === "discovery" ? "searched" : provider === "exec" ? "ran" : again);
  const owners = action === "read" && artifact.via.length > 0 ? web.owners(artifact.via) : undefined;
  const led = owners ? web.sources(artifact.via.flatMap((digest) => owners.get(digest) ?? [])) : [];
  const via = led.map((source) => source.artifact.artifactLocator);
  return { action, text: titleOf(artifact), locator, artifactLocator, provider, via };
}
