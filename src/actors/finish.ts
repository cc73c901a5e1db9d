import { existsSync } from "node:fs";
import { codeOf, messageOf } from "../core/errors.js";
import { MIB } from "../core/sizes.js";
import { type Captured, capture, prepare } from "../evidence/capture.js";
import type { SourceContext } from "../evidence/source.js";
import { transcriptActor } from "../evidence/transcript.js";
import { takeTurn } from "../gitstore/locks.js";
import { actorId } from "../gitstore/names.js";
import { explainWriteFailure } from "../gitstore/store.js";
import type { Run } from "../session/actor-runs.js";
import { ACTOR_STREAM, type Ending, foldActors, type Outcome } from "../session/actors.js";
import type { Session } from "../session/session.js";
import { obeyDirectives } from "./directives.js";
import { outcomeIn, readableLines } from "./events.js";
import { excerptOf, LogReader } from "./log.js";
import { filesOf, ownRecords } from "./roster.js";

export type Host = SourceContext & { invocation(): string[] };

const MOST_STORED = 4 * MIB;
/** Checking out a large worktree takes a while. A turn whose process has died is taken over at once. */
const TURN_MS = 600_000;

/** Only one process at a time starts, stops or stores an actor's run. */
export async function inTurn<T>(session: Session, work: () => Promise<T>): Promise<T> {
  const turn = await takeTurn(filesOf(session).turn, TURN_MS).catch(explainWriteFailure);
  try {
    return await work();
  } finally {
    turn.release();
  }
}

/** Stores the output and the ending of a run whose agent is gone, and then removes its files. Needs the turn. */
export async function storeRun(host: Host, session: Session, run: Run): Promise<Captured | undefined> {
  const records = await ownRecords(session, ACTOR_STREAM);
  // A supervisor can die between writing the record and noting its id.
  const latest = foldActors(records)[0]?.launch;
  const id = run.launch ?? (latest?.exit ? undefined : latest?.id);
  const launch = records.find((record) => record.id === id);
  let { ending } = run;
  let captured: Captured | undefined;
  if (launch && !records.some((record) => record.type === "exit" && record.launch === id)) {
    ending ??= await recover(host, session, run, launch.time);
    captured = await storeOutput(host, session, run, launch.id, ending);
    const { outcome, exitStatus, signal } = ending;
    const output = captured?.artifact.artifactLocator;
    const fields = { launch: id, outcome, exitStatus: exitStatus ?? undefined, signal: signal ?? undefined, output };
    await session.append([{ stream: ACTOR_STREAM, type: "exit", fields }], { background: true });
  }
  filesOf(session).close({ ...run, ending });
  return captured;
}

/** Reads a log that no supervisor followed to its end, and infers what it can. */
async function recover(host: Host, session: Session, { events }: Run, since: string): Promise<Ending> {
  const files = filesOf(session);
  const reader = new LogReader(files.log).close();
  let stated: Outcome | undefined;
  for (let lines = reader.next(); lines; lines = reader.next()) {
    if (events) stated = lines.map(outcomeIn).findLast(Boolean) ?? stated;
    await obeyDirectives(session, events ? lines.flatMap(readableLines) : lines, since, host.redactor());
  }
  const reports = foldActors(await ownRecords(session, ACTOR_STREAM))[0]?.reports ?? [];
  const report = reports.findLast(({ type }) => type !== "signoff");
  const reported = report && (report.type === "complete" ? "completed" : "failed");
  const outcome = existsSync(files.stop) ? "stopped" : (reported ?? stated ?? "incomplete");
  return { outcome, exitStatus: null, signal: null };
}

async function storeOutput(
  host: Host,
  session: Session,
  { events }: Run,
  launch: string,
  { exitStatus, signal }: Ending,
): Promise<Captured | undefined> {
  const { actor } = session.who;
  const [redactor, maxBytes] = [host.redactor(), host.maxBytes()];
  // A byte that is no text becomes three.
  const limit = Math.min(MOST_STORED, Math.floor(maxBytes / 4));
  const { text, redactions, incomplete } = await excerptOf(filesOf(session).log, limit, redactor);
  if (!text.trim()) return undefined;
  try {
    const prepared = await prepare(
      {
        provider: "exec",
        locator: `exec:actor:${actor}/${launch.slice(0, 8)}`,
        name: `${actor}-output`,
        title: `Output of actor ${actor}`,
        payload: Buffer.from(text),
        mediaType: "text/x-log",
        ...(events && {
          render: (bytes) => `${bytes.toString().trimEnd().split("\n").flatMap(readableLines).join("\n")}\n`,
        }),
        visibility: "restricted",
        details: { exitStatus: exitStatus ?? undefined, signal: signal ?? undefined, incomplete },
      },
      { maxBytes, redactor, warn: host.warn, encoding: "utf-8" },
    );
    const counted = { ...prepared, redactions: prepared.redactions + redactions };
    // In a ref of its own, it does not keep the actor's decisions from being pushed without it.
    const apart = session.into(actorId(transcriptActor(actor)));
    return await capture(apart, counted, { invocation: host.invocation(), background: true });
  } catch (error) {
    // Trying again would not help, and the actor would never end.
    if (codeOf(error) !== "forgotten" && codeOf(error) !== "too-large") throw error;
    host.warn(`the output of ${actor} is not kept: ${messageOf(error)}`);
    return undefined;
  }
}
