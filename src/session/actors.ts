import { asText } from "../core/collections.js";
import type { StoredRecord } from "../gitstore/format/records.js";

export const ACTOR_STREAM = "actor";

const OUTCOMES = ["completed", "failed", "stopped", "incomplete"] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** The records in which someone says how an actor's work went, and the state that each gives it. */
export const REPORTS = { complete: "completed", fail: "failed", signoff: "signed-off" } as const;
export type ReportType = keyof typeof REPORTS;

/** How a launched process ended. Both numbers are null when nothing was there to see it. */
export interface Ending {
  outcome: Outcome;
  exitStatus: number | null;
  signal: string | null;
}

export interface Launch {
  id: string;
  time: string;
  author: string;
  /** For display only. It is never run. */
  command: string;
  branch: string | null;
  exit: (Ending & { time: string; output: string | null }) | undefined;
}

export interface Report {
  type: ReportType;
  time: string;
  author: string;
  text: string | null;
}

/** What the records say of a bound actor. Whether its process lives is in no record. */
export interface Actor {
  actor: string;
  /** The latest. */
  launch: Launch | undefined;
  /** Those since that launch, in order. */
  reports: Report[];
}

export function foldActors(records: readonly (StoredRecord & { actor: string })[]): Actor[] {
  const actors = new Map<string, Actor>();
  for (const record of records) {
    const { id, type, time, author } = record;
    const actor = actors.get(record.actor) ?? { actor: record.actor, launch: undefined, reports: [] };
    actors.set(record.actor, actor);
    if (type === "launch") {
      const [command, branch] = [asText(record.command) ?? "", asText(record.branch) ?? null];
      actor.launch = { id, time, author, command, branch, exit: undefined };
      actor.reports = [];
    } else if (type === "exit" && actor.launch && actor.launch.id === record.launch) {
      const output = /^artifact:[\w.-]{1,100}@[0-9a-f]{1,64}$/.exec(asText(record.output) ?? "")?.[0] ?? null;
      actor.launch.exit = { ...endingOf(record), time, output };
    } else if (Object.hasOwn(REPORTS, type)) {
      actor.reports.push({ type: type as ReportType, time, author, text: asText(record.text) ?? null });
    }
  }
  return [...actors.values()];
}

function endingOf({ outcome, exitStatus, signal }: Readonly<Record<string, unknown>>): Ending {
  return {
    outcome: OUTCOMES.find((known) => known === outcome) ?? "incomplete",
    exitStatus: Number.isInteger(exitStatus) ? (exitStatus as number) : null,
    signal: /^SIG[A-Z0-9]{1,12}$/.exec(asText(signal) ?? "")?.[0] ?? null,
  };
}

export function describeEnding({ outcome, exitStatus, signal }: Ending): string {
  if (signal) return `${outcome === "stopped" ? "ended" : "killed"} by ${signal}`;
  return exitStatus === null ? "exit status unknown" : `exit status ${exitStatus}`;
}

/** A record of the stream as a line of the timeline. */
export function describeActorRecord(record: StoredRecord): { action: string; text: string } {
  const { type, author } = record;
  if (type === "launch") return { action: "launched", text: asText(record.command) ?? "" };
  if (type === "exit") {
    const ending = endingOf(record);
    return { action: ending.outcome === "completed" ? "exited" : ending.outcome, text: describeEnding(ending) };
  }
  const action = Object.hasOwn(REPORTS, type) ? REPORTS[type as ReportType] : type === "bind" ? "bound" : type;
  return { action, text: asText(record.text) ?? `by ${author}` };
}
