import { GottaError } from "../core/errors.js";
import { removeFile, writeAtomic } from "../core/files.js";
import { shellCommand } from "../core/shell.js";
import { type Started, startLogged } from "../evidence/sources/agent.js";
import { identify, processSpace } from "../evidence/sources/processes.js";
import { findProgram } from "../evidence/sources/programs.js";
import { NotStarted } from "../evidence/sources/run.js";
import { worktreeFor } from "../gitstore/code/add-worktree.js";
import type { StoredRecord } from "../gitstore/format/records.js";
import { type Repository, withoutLocation } from "../gitstore/repository.js";
import type { Run } from "../session/actor-runs.js";
import { ACTOR_STREAM } from "../session/actors.js";
import type { Session } from "../session/session.js";
import { CHARTER_KINDS, charterOf } from "./bind.js";
import { type Host, inTurn, storeRun } from "./finish.js";
import { type AgentCommand, type CommandChoice, chooseCommand, fillIn } from "./presets.js";
import { promptFor } from "./prompt.js";
import { boundActor, filesOf } from "./roster.js";
import { agentEnv, type Worktree, worktreeOf } from "./surroundings.js";

export interface LaunchRequest extends Omit<CommandChoice, "actor"> {
  /** The repository to give it a worktree of. */
  worktreeOf: Repository | undefined;
  stallAfterSeconds: number;
  /** The command that runs this gotta. */
  gotta: readonly string[];
  brief(): Promise<string>;
  /** A gotta command for the user to run, which reaches this session. */
  command(...words: string[]): string;
}

export interface Plan extends AgentCommand {
  prompt: string;
  worktree: Worktree | undefined;
}

export interface Launched extends Started {
  run: Run;
  time: string;
}

/** What a launch would do. It changes nothing. */
export async function planLaunch(host: Host, session: Session, request: LaunchRequest): Promise<Plan> {
  const { actor } = session.who;
  await boundActor(session);
  const charter = await charterOf(session);
  const missing = CHARTER_KINDS.filter((kind) => !charter[kind]);
  if (missing.length > 0) {
    throw new GottaError(
      "not-ready",
      `${actor} cannot be launched until its ${missing.join(" and ")} ${missing.length > 1 ? "are" : "is"} rewritten`,
      {
        hint: missing.map((kind) => `${request.command(kind, "--actor", actor)} <text>`),
      },
    );
  }
  return {
    ...chooseCommand({ ...request, actor }, host.settings().agentCommands, host),
    prompt: promptFor(session.who, charter, await request.brief()),
    worktree: request.worktreeOf && worktreeOf(request.worktreeOf, session.who),
  };
}

/** Records the launch and starts the agent. The caller is its supervisor from then on. */
export async function launch(host: Host, session: Session, request: LaunchRequest, plan: Plan): Promise<Launched> {
  const files = filesOf(session);
  const [name = "", ...args] = plan.argv[0] === "gotta" ? [...request.gotta, ...plan.argv.slice(1)] : plan.argv;
  // Found now, so that ./agent.sh means the same in a worktree, and a missing program leaves no record.
  const program = findProgram(name, host);
  if (!program) {
    throw new GottaError("cannot-run", `cannot run ${JSON.stringify(name)}: there is no such command`, {
      hint: `Install it, or give another program and its arguments: gotta actor launch ${session.who.actor} -- <command>`,
    });
  }
  return inTurn(session, async () => {
    await makeWay(host, session, request);
    const { worktree, events, prompt } = plan;
    const cwd = worktree
      ? await worktreeFor(request.worktreeOf as Repository, worktree.branch, worktree.path)
      : host.cwd;
    // Inside a git hook, the variables would point the agent's git at the launcher's worktree.
    const env = agentEnv(worktree ? withoutLocation(host.env) : host.env, session.who, files, request.gotta, cwd);
    const { stallAfterSeconds } = request;
    const run: Run = { space: processSpace(), supervisor: identify(process.pid), stallAfterSeconds, events, cwd };
    for (const path of [files.log, files.stop]) removeFile(path);
    writeAtomic(files.heartbeat, "");
    files.write(run);
    try {
      writeAtomic(files.prompt, prompt, { mode: 0o600 });
      // The record comes first, or a quick agent's report would belong to the launch before.
      const fields = { command: shellCommand(host.redactor().argv(plan.argv).value), branch: worktree?.branch };
      const [record] = await session.append([{ stream: ACTOR_STREAM, type: "launch", fields }], { background: true });
      const { id, time } = record as StoredRecord;
      run.launch = id;
      const { argv, piped } = fillIn(args, prompt, files.prompt);
      const input = piped ? files.prompt : undefined;
      const started = await startLogged([program, ...argv], { cwd, env, input, log: files.log });
      run.agent = identify(started.pid);
      files.write(run);
      return { ...started, run, time };
    } catch (error) {
      if (error instanceof NotStarted)
        await storeRun(host, session, {
          ...run,
          ending: { outcome: "failed", exitStatus: error.status, signal: null },
        });
      else if (!run.launch) files.close(run);
      throw error;
    }
  });
}

/** Refuses while an earlier launch may still run, and settles one that has died. */
async function makeWay(host: Host, session: Session, { command }: LaunchRequest): Promise<void> {
  const { actor, state, processes, run } = await boundActor(session);
  const another = `To run a second one beside it: ${command("actor", "bind", "--new", actor)}`;
  if (processes === "alive") {
    throw new GottaError("busy", `${actor} is already running`, {
      hint: [`To end it: ${command("actor", "stop", actor)}`, another],
    });
  }
  if (state === "unknown") {
    throw new GottaError("busy", `${actor} was launched elsewhere, and may still be running there`, {
      hint: [`Fetch its end with gotta pull. If it is over, say so: ${command("actor", "fail", actor)}`, another],
    });
  }
  const local = run ?? filesOf(session).read();
  if (local && !local.stored) await storeRun(host, session, local);
}
