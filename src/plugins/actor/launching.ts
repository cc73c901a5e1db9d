import { type LaunchRequest, launch, type Plan, planLaunch } from "../../actors/launch.js";
import { supervise } from "../../actors/supervise.js";
import { identityOf } from "../../actors/surroundings.js";
import { asText, asTexts, isObject } from "../../core/collections.js";
import { GottaError } from "../../core/errors.js";
import { parseObject } from "../../core/json.js";
import { shellCommand } from "../../core/shell.js";
import { startAway } from "../../evidence/sources/agent.js";
import { STALL_AFTER_SECONDS } from "../../session/actor-runs.js";
import type { Session } from "../../session/session.js";
import type { Context } from "../kit/plugin.js";
import { thisProgram } from "../kit/program.js";
import { captureReceipt } from "../kit/receipts.js";
import { indent, table } from "../kit/style.js";
import type { LaunchOptions } from "./launch.js";
import { commandIn, status, target } from "./target.js";
import { renderChange, renderStatus } from "./text.js";

export async function runLaunch(
  context: Context,
  name: string | undefined,
  words: string[],
  options: LaunchOptions,
): Promise<void> {
  const session = await target(context, name);
  const { node, script } = thisProgram();
  const request: LaunchRequest = {
    words,
    agent: options.agent,
    worktreeOf: options.worktree ? (await context.workspace().repository()).repo : undefined,
    stallAfterSeconds: options.stallAfter ?? STALL_AFTER_SECONDS,
    gotta: [node, script],
    brief: async () => (await context.call(["brief"], { env: identityOf(session.who) })).text,
    command: commandIn(context),
  };
  if (options.detach && !options.dryRun) return detach(context, session, request);
  const plan = await planLaunch(context, session, request);
  if (options.dryRun) return showPlan(context, session, plan);

  const launched = await launch(context, session, request, plan);
  const { stdout, stderr } = context.terminal;
  const shown = context.options.output === "json" ? stderr : stdout;
  const supervised = supervise(context, session, launched, (text) => options.supervisor || shown.write(text));
  if (options.supervisor) {
    stdout.write("started\n");
    return void (await supervised);
  }
  const { exitStatus, captured } = await supervised;
  const result = await status(context, session);
  context.receipt({ ...(captured && captureReceipt(context, captured)), exitStatus });
  context.print(result, renderChange);
  context.setExitCode(exitStatus || Number(result.state === "failed" || result.state === "stopped"));
}

function showPlan(context: Context, { who }: Session, { argv, prompt, worktree }: Plan): void {
  const command = context.redactor().argv(argv).value;
  const [directory, branch] = [worktree?.path ?? context.cwd, worktree?.branch ?? null];
  const facts = table([
    ["Would run", shellCommand(command)],
    ["In", directory],
    ...(branch ? [["On branch", branch]] : []),
  ]);
  context.print(
    { session: who.session, actor: who.actor, argv: command, directory, branch, prompt },
    () => `${facts}\n\nPrompt:\n${indent(prompt)}`,
    { more: undefined },
  );
}

/** Has another gotta do the launch, and waits until that has started the agent or failed to. */
async function detach(context: Context, session: Session, request: LaunchRequest): Promise<void> {
  const { actor } = session.who;
  const flags = [
    ...(context.options.session === undefined ? [] : [`--session=${context.options.session}`]),
    ...(request.agent === undefined ? [] : [`--agent=${request.agent}`]),
    ...(request.worktreeOf ? ["--worktree"] : []),
    `--stall-after=${request.stallAfterSeconds}`,
  ];
  const argv = [...request.gotta, "actor", "launch", actor, "--supervisor", "--json", ...flags, "--", ...request.words];
  const { stdout, stderr } = await startAway(argv, context);
  for (const line of stderr.split("\n")) {
    const warning = asText(parseObject(line)?.warning);
    if (warning) context.warn(warning);
  }
  if (stdout) return context.print(await status(context, session), renderStatus);
  const error = parseObject(stderr.slice(Math.max(0, stderr.search(/^\{\s*"error"/m))))?.error;
  if (!isObject(error)) throw new GottaError("cannot-run", `the supervisor of ${actor} ended before it had started it`);
  const [code, hint] = [String(error.code), asTexts(error.hints)];
  throw new GottaError(code, String(error.message), { hint, usage: code === "usage" });
}
