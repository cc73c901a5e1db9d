import { asText, asTexts, compareText, plural } from "../core/collections.js";
import { GottaError } from "../core/errors.js";
import { mapPooled } from "../core/pool.js";
import { isDerived } from "../gitstore/format/charter.js";
import { digestAt, HEADER_FILE, streamAt } from "../gitstore/format/layout.js";
import { contentOf, idOfLine, type Line, type StoredRecord } from "../gitstore/format/records.js";
import { TOMBSTONE_STREAM } from "../gitstore/format/tombstones.js";
import { handEdits } from "../gitstore/history.js";
import { writerName } from "../gitstore/names.js";
import type { Objects } from "../gitstore/objects.js";
import type { Store } from "../gitstore/store.js";
import { visitChanges } from "../gitstore/sync/changes.js";
import type { Outgoing } from "../gitstore/sync/push.js";
import { diffTrees } from "../gitstore/trees.js";
import { recordLocator } from "../session/find-record.js";
import { freeFields } from "../session/free-fields.js";
import { redactBytes } from "./capture.js";
import { detectEncoding } from "./decode.js";
import { type Artifact, artifactOf } from "./manifest.js";
import { isSecretName, type Redactor } from "./redact/index.js";

/** A credential in something that is about to leave. */
export interface Finding {
  ref: string;
  /** What to read, and what to forget. */
  locator: string;
  /** The record's type, or the artifact's name. */
  what: string;
  kinds: string[];
}

export interface Inspection {
  /** How many records would leave each ref. */
  refs: { ref: string; records: number }[];
  artifacts: Artifact[];
  credentials: Finding[];
}

/** Reads all that would leave: what the tips have beyond their bases, and what only their unpushed history has. */
export async function inspect(
  store: Store,
  outgoing: readonly Outgoing[],
  redactor: Redactor,
  objects = store.objects,
): Promise<Inspection> {
  const inspection = await inspectTrees(objects, outgoing, redactor);
  const ranges = outgoing.flatMap(({ tip, known, withoutHistory }) => (withoutHistory ? [] : [{ head: tip, known }]));
  const dropped = await mapPooled(await handEdits(store, ranges), 4, async ({ before, after }) => {
    return { tip: { ...before, ...(await objects.commit(before.oid)) }, base: (await objects.commit(after)).tree };
  });
  inspection.credentials.push(...(await inspectTrees(objects, dropped, redactor)).credentials);
  return inspection;
}

async function inspectTrees(objects: Objects, outgoing: readonly Outgoing[], redactor: Redactor): Promise<Inspection> {
  const inspection: Inspection = { refs: [], artifacts: [], credentials: [] };
  await mapPooled(outgoing, 4, async ({ tip, base }) => {
    const ref = writerName(tip);
    const owners = new Map<string, Finding>();
    const findings = new Map<string, Finding>();
    const note = (finding: Finding, kinds: readonly string[]): void => {
      const known = findings.get(finding.locator)?.kinds ?? [];
      if (kinds.length > 0) findings.set(finding.locator, { ...finding, kinds: [...new Set([...known, ...kinds])] });
    };
    let records = 0;
    await visitChanges(objects, base, tip.tree, ({ stream, added }) => {
      if (stream !== TOMBSTONE_STREAM) records += added.length;
      const suspect = credentialsInLines(added, redactor).length > 0;
      for (const line of added) {
        const artifact = line.record && artifactOf(line.record, tip);
        const what = artifact?.name ?? asText(line.record?.type) ?? "malformed line";
        const finding = { ref, locator: recordLocator(idOfLine(line)), what, kinds: [] };
        if (artifact) inspection.artifacts.push(artifact);
        for (const digest of line.record ? contentOf(line.record) : []) owners.set(digest, finding);
        if (suspect) note(finding, credentialsInLines([line], redactor));
      }
    });
    await mapPooled(await diffTrees(objects, base, tip.tree), 8, async ({ path, after }) => {
      if (!after || streamAt(path) || isDerived(path) || path === HEADER_FILE) return;
      const digest = digestAt(path);
      const owner = (digest && owners.get(digest)) || {
        ref,
        locator: digest ? `content:${digest}` : path,
        what: "file",
        kinds: [],
      };
      note(owner, await credentialsInBytes(await objects.blob(after.oid), redactor));
    });
    inspection.refs.push({ ref, records });
    inspection.credentials.push(...findings.values());
  });
  inspection.refs.sort((a, b) => compareText(a.ref, b.ref));
  inspection.artifacts.sort((a, b) => compareText(a.time, b.time));
  inspection.credentials.sort((a, b) => compareText(a.ref + a.locator, b.ref + b.locator));
  return inspection;
}

function credentialsInLines(lines: readonly Line[], redactor: Redactor): string[] {
  const invocations = lines.flatMap(({ record }) => redactor.argv(asTexts(record?.invocation)).kinds);
  return [
    ...redactor.json(lines.map(({ record, bytes }) => (record ? writtenIn(record) : bytes.toString()))).kinds,
    ...invocations,
  ];
}

/** A plain field name is the format's own word, whatever pattern it matches. Any other may be, or mark, a secret. */
function writtenIn(record: StoredRecord): unknown[] {
  return Object.entries(freeFields(record)).map(([name, value]) =>
    /^[a-zA-Z]+$/.test(name) && !isSecretName(name) ? value : { [name]: value },
  );
}

async function credentialsInBytes(bytes: Buffer, redactor: Redactor): Promise<string[]> {
  return redactBytes(bytes, await detectEncoding(bytes), redactor).kinds;
}

export function credentialsError(
  findings: readonly Finding[],
  verb: string,
  command: (...words: string[]) => string,
): GottaError {
  const lines = findings
    .slice(0, 10)
    .map(({ ref, locator, what, kinds }) => `${command("forget", locator)}   # ${kinds.join(", ")} in ${what}, ${ref}`);
  const [holds, them] = findings.length === 1 ? ["holds a credential", "it"] : ["hold credentials", "them"];
  const message = `nothing was ${verb}: ${plural(findings.length, "record")} ${holds}; take ${them} back first`;
  const more = findings.length > 10 ? [`and ${findings.length - 10} more`] : [];
  return new GottaError("credential-found", message, { hint: [...lines, ...more] });
}

export function restrictedIn({ artifacts }: Inspection): Artifact[] {
  return artifacts.filter(({ visibility }) => visibility === "restricted");
}

export function describeRestricted(artifacts: readonly Artifact[]): string[] {
  const lines = [
    ...new Set(artifacts.map(({ artifactLocator, session, actor }) => `${artifactLocator}   (${session}/${actor})`)),
  ];
  return [...lines.slice(0, 10), ...(lines.length > 10 ? [`and ${lines.length - 10} more`] : [])];
}
