import { constants } from "node:os";
import type { Readable, Writable } from "node:stream";
import { isatty } from "node:tty";
import spawn from "cross-spawn";
import type { Environment } from "../../core/environment.js";
import { codeOf, GottaError, messageOf } from "../../core/errors.js";
import { isMissing } from "../../core/files.js";
import type { Run } from "./command.js";
import { closeWriters, openPipes, type Pipe } from "./pipes.js";

export interface Terminal {
  stdout: Writable;
  stderr: Writable;
}

/** The command could not be started. The status is the one that a shell would give. */
export class NotStarted extends GottaError {
  readonly status: number;

  constructor(program: string, cause: unknown) {
    const missing = isMissing(cause);
    const reason = missing
      ? "there is no such command"
      : codeOf(cause) === "EACCES"
        ? "it is not executable"
        : messageOf(cause);
    super("cannot-run", `cannot run ${JSON.stringify(program)}: ${reason}`, {
      hint: /[\s|&;<>]/.test(program) ? "gotta starts no shell. For a pipeline: gotta exec -- sh -c '<command>'" : [],
    });
    this.status = missing ? 127 : 126;
  }
}

const FORWARDED = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** After this, the user is told why gotta still waits although the command has exited. */
const LINGER_MS = 2000;

/** Runs a command, passing its output through while keeping up to `limit` bytes. Past that, `overflowed` is set. */
export async function runCommand(
  [program = "", ...args]: readonly string[],
  { cwd, env, now, warn }: Environment,
  terminal: Terminal,
  limit: number,
): Promise<Run & { overflowed: boolean }> {
  const startedAt = now();
  const pipes = openPipes();
  const child = start(program, args, { cwd, env }, pipes);
  const streams = (pipes?.map(({ reader }) => reader) ?? [child.stdout, child.stderr]) as Readable[];
  const drained = Promise.all(streams.map((stream) => new Promise((resolve) => stream.on("close", resolve))));
  const kept: [Buffer[], Buffer[]] = [[], []];
  let size = 0;
  for (const [index, destination] of [terminal.stdout, terminal.stderr].entries()) {
    const stream = streams[index] as Readable;
    stream.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size <= limit) kept[index]?.push(chunk);
    });
    stream.pipe(destination, { end: false });
    // When the reader leaves, as `head` does, the command gets a closed pipe of its own.
    destination.once("error", () => stream.destroy());
  }

  // A terminal sends Ctrl-C to the command itself, and a second one would make many programs quit uncleanly.
  // On Windows every signal comes from the console that both share, and passing one on would kill outright.
  const forward = (signal: NodeJS.Signals): void => {
    if (child.exitCode !== null || child.signalCode !== null) for (const stream of streams) stream.destroy();
    else if (process.platform !== "win32" && (signal !== "SIGINT" || !isatty(0))) child.kill(signal);
  };
  for (const signal of FORWARDED) process.on(signal, forward);
  let linger: NodeJS.Timeout | undefined;
  try {
    const [code, signal] = await new Promise<[number | null, NodeJS.Signals | null]>((resolve, reject) => {
      child.on("error", (error) => reject(new NotStarted(program, error)));
      child.on("exit", (...status) => resolve(status));
    });
    // As in any pipeline, the output ends when the last process that holds it does. After a signal nobody wants to wait.
    linger = setTimeout(() => {
      if (signal) for (const stream of streams) stream.destroy();
      else if (!streams.some((stream) => stream.isPaused()))
        warn("the command has exited, and something that it left running still has its output; Ctrl-C stops waiting");
    }, LINGER_MS);
    await drained;
    const [stdout, stderr] = kept.map((chunks) => Buffer.concat(chunks)) as [Buffer, Buffer];
    const exitStatus = code ?? 128 + (signal ? constants.signals[signal] : 0);
    return {
      argv: [program, ...args],
      cwd,
      exitStatus,
      signal,
      startedAt,
      finishedAt: now(),
      stdout,
      stderr,
      overflowed: size > limit,
    };
  } finally {
    clearTimeout(linger);
    for (const stream of streams) stream.destroy();
    for (const signal of FORWARDED) process.off(signal, forward);
  }
}

function start(
  program: string,
  args: string[],
  place: Pick<Environment, "cwd" | "env">,
  pipes: [Pipe, Pipe] | undefined,
): ReturnType<typeof spawn> {
  try {
    return spawn(program, args, {
      ...place,
      stdio: ["inherit", pipes?.[0].writer ?? "pipe", pipes?.[1].writer ?? "pipe"],
    });
  } catch (error) {
    // Node reports only a few causes as an event. It throws for the rest, such as a script with no #! line on macOS.
    for (const { reader } of pipes ?? []) reader.destroy();
    throw new NotStarted(program, error);
  } finally {
    closeWriters(pipes);
  }
}
