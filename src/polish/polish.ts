import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { codeOf, GottaError, messageOf, usageError } from "../core/errors.js";
import type { ReadContext } from "../evidence/read.js";
import { fullRedactor } from "../evidence/redaction.js";
import { unifiedDiff } from "../evidence/revisions.js";
import { fileLocator } from "../evidence/sources/files.js";
import { type Model, openModel, type Usage } from "../models/index.js";
import { type Claim, distinct } from "./claims.js";
import type { Decisions } from "./decide.js";
import { type Edit, edited, inOrder } from "./edits.js";
import { openFile } from "./file.js";
import type { Voice } from "./instructions.js";
import { keysOf, lastKeys, logRun, type Run } from "./log.js";
import { type Judging, judgeExamples, judgeRewrite } from "./propose.js";
import { type Estimate, Rewrite } from "./rewrite.js";
import { keepResult, type Subject } from "./subject.js";

export interface Request extends Voice, Judging {
  target: string;
  /** Where changes come from, besides the status. */
  by: "model" | "examples" | "nothing";
  status?: string | undefined;
  encoding?: string | undefined;
  estimateOnly?: boolean | undefined;
  incremental?: boolean | undefined;
  /** With an audience: the original is changed, and no copy is made. */
  inPlace?: boolean | undefined;
  /** Throws if the command cannot go on, once its target is known to be sound and before anything is sent. */
  approve(estimate: Estimate): Promise<void>;
  onEstimate(model: Model, estimate: Estimate): void;
}

export interface Polished {
  target: string;
  kind: Subject["kind"];
  result: "written" | "unchanged" | "previewed" | "estimated";
  /** The file, or the new memory's id. */
  written: string | null;
  changes: { applied: number; rejected: number; left: number };
  /** In the changes that were applied. */
  unsupported: Claim[];
  /** What those changes take away. */
  losses: string[];
  model: string | null;
  host: string | null;
  estimate: Estimate | null;
  usage: (Usage & { cost: number | null }) | null;
  /** Of a dry run. */
  text: string | null;
  diff: string | null;
}

/** What a run has got to, for the log, however it ends. */
type Trail = Pick<Run, "target" | "written" | "keys"> & { model?: Model };

export interface Outcome {
  polished: Polished;
  model: Model | undefined;
  /** What a dry run would write. */
  bytes?: Buffer;
}

const MEMORY_ID = /^(?:record:.+|[\da-f]{4,24})$/i;

export async function polish(context: ReadContext, request: Request): Promise<Outcome> {
  const path = resolve(context.cwd, request.target);
  const isMemory = MEMORY_ID.test(request.target) && !existsSync(path);
  const trail: Trail = {
    target: isMemory ? request.target.replace(/^(?:record:)?/, "record:") : fileLocator(path, context.cwd),
  };
  const work = async (): Promise<Outcome> =>
    polishSubject(context, request, await open(context, request, isMemory), trail);
  if (request.dryRun || request.estimateOnly) return work();

  const session = await context.session();
  const log = ({ model, ...run }: Trail, ending: Pick<Run, "result" | "error">): Promise<void> =>
    logRun(session, { ...run, ...ending, model: model?.name ?? null, usage: model?.used() ?? null }).catch(
      (error: unknown) => context.warn(`this run is not in the log: ${messageOf(error)}`),
    );
  try {
    const outcome = await work();
    await log(trail, { result: trail.written ? "written" : "unchanged" });
    return outcome;
  } catch (thrown) {
    const error = thrown instanceof GottaError ? thrown.code : (codeOf(thrown) ?? "internal");
    await log(trail, error === "cancelled" ? { result: error } : { result: "failed", error });
    throw thrown;
  }
}

async function open(context: ReadContext, request: Request, isMemory: boolean): Promise<Subject> {
  const { target, audience, inPlace, status, encoding, by } = request;
  if (!isMemory) return openFile(context.cwd, target, { encoding, status, copyFor: inPlace ? undefined : audience });
  if (by !== "model" || status !== undefined)
    throw usageError("--synthesize and --set-status are for files, not memories");
  if (audience && !inPlace && !request.dryRun && !request.estimateOnly)
    throw usageError("a memory has no file to copy for an audience", [
      "To print that version: add --dry-run",
      "To let it supersede the memory: add --in-place",
    ]);
  return (await import("./memory.js")).openMemory(await context.session(), target, context.progress);
}

async function polishSubject(context: ReadContext, request: Request, subject: Subject, trail: Trail): Promise<Outcome> {
  trail.target = subject.locator;
  const model = request.by === "model" ? openModel(context) : undefined;
  // A model gets redacted text even where the user has turned redaction off for the store.
  const redactor = fullRedactor(context.settings(), context.env);
  let decisions: Decisions = { accepted: [], rejected: [], left: [] };
  let rewrite: Rewrite | undefined;
  const outcome = (result: Polished["result"], more: Partial<Polished> = {}): Outcome => {
    const { accepted, rejected, left } = decisions;
    const used = model && result !== "estimated" ? model.used() : null;
    const usage = used && { ...used, cost: model?.cost(used) ?? null };
    const polished: Polished = {
      ...{ target: subject.name, kind: subject.kind, result, written: null },
      changes: { applied: accepted.length, rejected: rejected.length, left: left.length },
      unsupported: distinct(accepted.flatMap(({ unsupported }) => unsupported)),
      losses: accepted.flatMap(({ losses }) => losses),
      ...{ model: model?.name ?? null, host: model?.host ?? null, estimate: rewrite?.estimate ?? null, usage },
      ...{ text: null, diff: null, ...more },
    };
    return { polished, model };
  };

  if (model) {
    trail.model = model;
    const skip =
      (request.incremental && (await lastKeys(await context.session(), subject.locator))) || new Set<string>();
    rewrite = new Rewrite(subject, model, { ...request, redactor, skip, warn: context.warn });
    if (request.estimateOnly) return outcome("estimated");
    request.onEstimate(model, rewrite.estimate);
  }
  if (!request.dryRun) subject.checkWritable();
  if (rewrite) {
    await request.approve(rewrite.estimate);
    const version = await unlessInterrupted(rewrite.ask(context.progress));
    decisions = await judgeRewrite(context, subject, { rewrite, version }, request);
  } else if (request.by === "examples") decisions = await judgeExamples(context, subject, request);

  const { accepted, left } = decisions;
  if (request.dryRun) {
    const { text, bytes } = subject.preview(accepted);
    const labels = [subject.name, `${subject.name} (polished)`] as const;
    const diff = text === subject.whole ? "" : await unifiedDiff(labels, subject.whole, text);
    return { ...outcome("previewed", { text, diff }), bytes };
  }
  const saved = await subject.save(accepted, model?.name).catch(async (error: unknown) => {
    throw model && accepted.length > 0 ? await withResultKept(context, error, subject, accepted) : error;
  });
  trail.written = saved?.locator;
  if (model && (saved || !request.audience)) {
    // A section with a change that nobody judged is not finished.
    const finished = new Set(keysOf(edited(subject.lines, inOrder([...accepted, ...left])), redactor));
    trail.keys = keysOf(edited(subject.lines, accepted), redactor).filter((key) => finished.has(key));
  }
  return outcome(saved ? "written" : "unchanged", { written: saved?.name ?? null });
}

/** The result was paid for and reviewed, so it outlives a failure to save it. */
async function withResultKept(
  context: ReadContext,
  error: unknown,
  subject: Subject,
  edits: readonly Edit[],
): Promise<unknown> {
  try {
    const where = await keepResult(context, subject, edits);
    if (error instanceof GottaError)
      return new GottaError(error.code, error.message, { hint: [...error.hints, `The polished text is in ${where}`] });
    context.warn(`${subject.name} could not be saved; the polished text is in ${where}`);
  } catch (second) {
    context.warn(`the polished text could not be kept elsewhere either: ${messageOf(second)}`);
  }
  return error;
}

/** Turns Ctrl-C into an error, so that the run is still logged. */
function unlessInterrupted<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(cancelled());
    process.once("SIGINT", stop);
    work.then(resolve, reject).finally(() => process.off("SIGINT", stop));
  });
}

export function cancelled(): GottaError {
  return new GottaError("cancelled", "stopped; nothing was changed");
}
