import { asText } from "../core/collections.js";
import { MANIFEST_STREAM } from "../evidence/manifest.js";
import { NOTES } from "../session/entries.js";
import type { Session } from "../session/session.js";
import type { ActorState } from "../synthesis/actor-states.js";
import { CHARTER_KINDS, type Charter, charterOf } from "./bind.js";
import { hasCommand } from "./presets.js";
import { boundActor, filesOf, ownRecords } from "./roster.js";

export interface ActorStatus extends Charter {
  session: string;
  actor: string;
  state: ActorState;
  detail: string;
  /** From the latest report that has one. */
  summary: string | null;
  /** Of the latest launch, as it was recorded. */
  command: string | null;
  branch: string | null;
  launchedAt: string | null;
  endedAt: string | null;
  exitStatus: number | null;
  signal: string | null;
  /** The locator of its stored output. */
  output: string | null;
  /** Known only in the clone that launched it, and only until the run is stored. */
  local: {
    pid: number | null;
    supervisorPid: number;
    directory: string;
    log: string;
    lastActiveAt: string | null;
  } | null;
  artifacts: number;
  notes: number;
  lastNote: string | null;
  /** Commands to run next. */
  next: string[];
}

/** `command` makes a gotta command that reaches this session. `agents` are the commands in the settings. */
export async function statusOf(
  session: Session,
  command: (...words: string[]) => string,
  agents: ReadonlyMap<string, string[]>,
): Promise<ActorStatus> {
  const [found, charter, notes, captures] = await Promise.all([
    boundActor(session),
    charterOf(session),
    ownRecords(session, NOTES.stream),
    ownRecords(session, MANIFEST_STREAM),
  ]);
  const { actor, state, detail, launch, reports, run, processes, lastActive } = found;
  const exit = launch?.exit;
  const read = exit?.output ? [command("read", exit.output)] : [];
  const act = (verb: string): string => command("actor", verb, actor);
  const start = hasCommand(actor, agents) ? act("launch") : `${act("launch")} -- <command>`;
  const rewrites = CHARTER_KINDS.filter((kind) => !charter[kind]).map(
    (kind) => `${command(kind, "--actor", actor)} <text>`,
  );
  const steps: Partial<Record<ActorState, string[]>> = {
    bound: [...rewrites, start],
    running: [command("notes", "show", "--actor", actor)],
    stalled: [act(run ? "stop" : "fail")],
    unknown: run ? [] : [command("pull")],
    completed: [...read, `${act("signoff")} --summary <text>`],
    "signed-off": [],
  };
  return {
    ...{ session: session.id, actor, state, detail, ...charter },
    summary: reports.findLast(({ text }) => text)?.text ?? null,
    command: launch?.command ?? null,
    branch: launch?.branch ?? null,
    launchedAt: launch?.time ?? null,
    endedAt: exit?.time ?? null,
    exitStatus: exit?.exitStatus ?? null,
    signal: exit?.signal ?? null,
    output: exit?.output ?? null,
    local: run
      ? {
          pid: run.agent?.pid ?? null,
          supervisorPid: run.supervisor.pid,
          directory: run.cwd,
          log: filesOf(session).log,
          lastActiveAt: lastActive === undefined ? null : new Date(lastActive).toISOString(),
        }
      : null,
    artifacts: captures.length,
    notes: notes.length,
    lastNote: asText(notes.at(-1)?.text) ?? null,
    next: processes === "gone" ? [act("settle")] : (steps[state] ?? [...read, ...rewrites, start]),
  };
}
