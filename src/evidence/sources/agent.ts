import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { constants } from "node:os";
import spawn from "cross-spawn";
import type { Env } from "../../core/environment.js";
import { closeWriters, openPipes } from "./pipes.js";
import { findProgram } from "./programs.js";
import { NotStarted } from "./run.js";

export interface Exit {
  exitStatus: number;
  signal: string | null;
}

export interface Started {
  pid: number;
  exited: Promise<Exit>;
  /** Settles when all that it printed is in the log. Something that it left running can put that off for ever. */
  drained: Promise<unknown>;
}

interface Place {
  cwd: string;
  env: Env;
}

/** Starts a program in a process group of its own. Its output reaches `log` even after this process has died. */
export async function startLogged(
  [program = "", ...args]: readonly string[],
  { cwd, env, input, log }: Place & { input: string | undefined; log: string },
): Promise<Started> {
  const files = [openSync(log, "a", 0o600), ...(input === undefined ? [] : [openSync(input, "r")])];
  const [file, stdin = "ignore"] = files as [number, number?];
  // Given the file itself, a script that writes to /dev/stderr would empty it.
  const pipes = findProgram("cat", { cwd, env: process.env }) ? openPipes() : undefined;
  try {
    const copier = pipes && spawn("cat", [], { stdio: [pipes[0].reader, file, "ignore"], detached: true });
    const drained = copier ? once(copier, "exit").catch(() => undefined) : Promise.resolve();
    const output = pipes?.[0].writer ?? file;
    const detached = process.platform !== "win32";
    const child = spawn(program, args, { cwd, env, stdio: [stdin, output, output], detached, windowsHide: true });
    const exited = new Promise<Exit>((done) =>
      child.on("exit", (code, signal) =>
        done({ exitStatus: code ?? 128 + (signal ? constants.signals[signal] : 0), signal }),
      ),
    );
    for (const { reader } of pipes ?? []) reader.destroy();
    await once(child, "spawn");
    return { pid: child.pid as number, exited, drained };
  } catch (error) {
    throw new NotStarted(program, error);
  } finally {
    closeWriters(pipes);
    for (const fd of files) closeSync(fd);
  }
}

/** Starts a program that outlives this one and its terminal, and waits for its first output or its end. */
export async function startAway(
  [program = "", ...args]: readonly string[],
  { cwd, env }: Place,
): Promise<{ stdout: string; stderr: string }> {
  const child = spawn(program, args, {
    cwd,
    env,
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
    windowsHide: true,
  });
  const said = { stdout: "", stderr: "" };
  await new Promise<void>((done, fail) => {
    child.stdout?.setEncoding("utf8").on("data", (text: string) => {
      said.stdout += text;
      if (said.stdout.endsWith("\n")) done();
    });
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      said.stderr += text;
    });
    child.on("close", () => done()).on("error", (error) => fail(new NotStarted(program, error)));
  });
  child.stdout?.destroy();
  child.stderr?.destroy();
  child.unref();
  return said;
}
